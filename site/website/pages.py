"""Which pages there are, and what each is made of."""

import importlib
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from tools.tables import table

from . import ROOT, BuildError, demos

README = ROOT / "README.md"
DEMO_CALL = re.compile(r"\bdemos\.(\w+)\(\)")
WELCOME = """\
Drag the slider. Every demo in the lessons works like this one, on a phone too, with nothing to
install. The first move fetches Python, which then runs in your browser. To run the lessons' code
and have your exercises marked, [install the course](README.md).

## Lessons

"""


@dataclass(eq=False)
class Page:
    """``source`` is its file, and where its links start from. ``made`` takes the file's place."""

    address: str
    source: Path
    group: str = ""  # its heading in the menu
    made: list[NotebookNode] | None = None

    @property
    def is_notebook(self) -> bool:
        return self.source.suffix == ".ipynb"

    @property
    def is_lesson(self) -> bool:
        return bool(re.match(r"notebooks/\d\d_", self.address))

    @cached_property
    def cells(self) -> list[NotebookNode]:
        if self.made is not None:
            return self.made
        if self.is_notebook:
            return nbformat.read(self.source, as_version=4).cells
        return [new_markdown_cell(self.source.read_text(encoding="utf-8"))]

    @cached_property
    def title(self) -> str:
        if not (found := re.match(r"# (.*)", self.cells[0].source)):
            raise BuildError(f"{self.source} must begin with a title, as in: # Sampling")
        return "About the course" if self.address == "about.html" else found[1]

    @property
    def demos(self) -> list[str]:
        return [name for cell in self.cells if (name := demo_of(cell))]


def demo_of(cell: NotebookNode) -> str | None:
    """The demo that a cell shows, if its last line calls one."""
    last = cell.source.strip().rpartition("\n")[2] if cell.cell_type == "code" else ""
    found = DEMO_CALL.search(last)
    return found[1] if found else None


def _from_file(path: Path, group: str) -> Page:
    return Page(path.relative_to(ROOT).with_suffix(".html").as_posix(), path, group)


def _demo_cell(name: str, pages: list[Page]) -> tuple[NotebookNode, Page | None]:
    """The cell of a notebook that shows a demo, with its still picture."""
    cells = ((cell, page) for page in pages for cell in page.cells if demo_of(cell) == name)
    return next(cells, (new_code_cell(f"zc.demos.{name}()"), None))


def listed(solutions: bool) -> list[Page]:
    """Every page, in the order of the menu."""
    pages = []
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        group = "Reference"
        if path.name[:2].isdigit():
            group = importlib.import_module(f"zcourse.lessons.lesson{path.name[:2]}").PART
        pages.append(_from_file(path, group or "To begin"))

    alone, links = [], []
    for name, lesson in demos.lessons().items():
        cell, home = _demo_cell(name, pages)
        heading = new_markdown_cell(f"# {demos.title(name)}")
        back = f"From [{home.title}](../notebooks/{home.source.name})." if home else ""
        made = [heading, cell, new_markdown_cell(back)]
        alone.append(Page(f"demos/{name}.html", ROOT / "demos" / name, made=made))
        links.append(f"| {lesson} | [{demos.title(name).replace('|', '&#124;')}]({name}) |")
    index = "# All the demos\n\nEach has a page of its own, to link to from a slide.\n\n"
    index += "\n".join(["| Lesson | Demo |", "|--:|:--|", *links])
    made = [new_markdown_cell(index)]
    pages.append(Page("demos/index.html", ROOT / "demos/index", "Reference", made))

    for folder in ["exercises", *["solutions"] * solutions]:
        pages += [_from_file(p, folder.title()) for p in sorted(ROOT.glob(f"{folder}/*.ipynb"))]
    pages.append(Page("about.html", README, "Manual"))
    pages += [_from_file(path, "Manual") for path in sorted(ROOT.glob("docs/*.md"))]

    summary = README.read_text(encoding="utf-8").split("\n\n")[1]
    front = [
        new_markdown_cell("# Digital control, with live sliders"),
        alone[0].cells[1],
        new_markdown_cell(f"{summary}\n\n{WELCOME}{table(ROOT, on_start_page=False)}"),
    ]
    return [Page("index.html", ROOT / "index", made=front), *pages, *alone]


def chosen(pages: list[Page], words: list[str]) -> list[Page]:
    """The pages whose address holds one of the words, and the front page. A number is a lesson."""
    keep = set(pages[:1] if words else pages)
    for word in words:
        part = f"/{int(word):02d}_" if word.isdecimal() else word
        if not (found := {page for page in pages if part in page.address}):
            raise BuildError(f"No page matches {word!r}. Give a lesson's number, or a name.")
        keep |= found
    shown = {f"demos/{name}.html" for page in keep for name in page.demos}
    return [page for page in pages if page in keep or page.address in shown]
