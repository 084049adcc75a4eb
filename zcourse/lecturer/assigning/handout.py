"""One notebook from the chosen questions of several."""

import ast
import base64
import mimetypes
import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_raw_cell

from ...grading.questions import Question
from ...grading.sheet import FORMAT
from ..blanking import is_solution
from .fairness import is_written
from .key import Key
from .sources import Section, Source

INSTRUCTIONS = """\
1. Type your student id between the quotes below, and run that cell **before you start**. It gives
   you numbers of your own, and your answers are marked against them.
2. In each question, put your answer in place of the three dots, and keep the name that it has.
3. When you have finished, choose *Kernel > Restart Kernel and Run All Cells* and look over the
   result. Then save this notebook and hand it in. It is marked by running it again."""
KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
ASK = re.compile(r"^\w+ *= *sheet\.question\(.*\)", re.MULTILINE)
MATHS_OR_CODE = r"(```.*?```|`[^`\n]*`|\$\$.*?\$\$|\$[^$\n]+\$)"
LOCAL = r"(?![a-zA-Z][\w+.-]+:|#|//)"


def _is_import(line: str) -> bool:
    return line.startswith(("import ", "from "))


def _is_shared(line: str) -> bool:
    """An imported name as short as n or dt is soon reused, so it is imported again when needed."""
    if line.startswith("from "):
        return all(len(name) > 2 for name in _imported(line))
    return _is_import(line) or line == "zc.style()"


def _imported(line: str) -> set[str]:
    aliases = getattr(ast.parse(line).body[0], "names", [])
    return {alias.asname or alias.name for alias in aliases}


def _own_setup(source: Source, sources: list[Source]) -> list[str]:
    """What only holds for this source's questions: in one lesson z is a symbol, in another not."""
    shared = {line for other in sources for line in other.setup if _is_shared(line)}
    imports = set(filter(_is_import, shared))
    clashing = {a for a in imports for b in imports - {a} if _imported(a) & _imported(b)}
    return [line for line in source.setup if line not in shared - clashing]


def setup_code(sources: list[Source]) -> str:
    """The imports of all the sources, and then the rest of the first one's set-up."""
    lines = {line for source in sources for line in source.setup} | {"import zcourse as zc"}
    own = {line for source in sources for line in _own_setup(source, sources)}
    chosen = sorted(lines - own) + _own_setup(sources[0], sources)
    imports = sorted(filter(_is_import, chosen), key=lambda x: ("zcourse" in x, x[0] == "f", x))
    rest = [line for line in chosen if not _is_import(line)]
    return "\n\n".join("\n".join(part) for part in (imports, rest) if part)


def prelude(sources: list[Source]) -> list[str]:
    """The code that gives every name which the handout defines before its answers."""
    sections = [section for source in sources for section in source.sections]
    asks = [
        line
        for number, section in enumerate(sections, start=1)
        for cell in _renumbered(section, number, section.question.points)
        if cell.cell_type == "code"
        for line in ASK.findall(cell.source)
    ]
    return [setup_code(sources), "sheet = zc.Sheet(student_id)", *asks]


def compose(
    sources: list[Source], key: Key, problems: str | None = None, hints: str = "stock"
) -> NotebookNode:
    """The solution notebook of an assignment. With ``problems``, private checks work in it too."""
    entries = "".join(
        f"        {name!r}: {_entry(question, key.lessons.get(name), hints == 'all')},\n"
        for name, question in key.questions.items()
    )
    sheet = (
        "# Leave the rest of this cell as it is.\n"
        f"sheet = zc.Sheet(\n    student_id,\n    version={FORMAT},\n"
        + (f'    problems="{problems}",\n' if problems else "")
        + "    hints=False,\n" * (hints == "none")
        + f"    questions={{\n{entries}    }},\n)"
    )
    opening = [_portable(cell, s.path) for s in sources for cell in s.opening]
    words = next((i for i, cell in enumerate(opening) if cell.cell_type == "code"), len(opening))
    cells = [
        new_markdown_cell(f"# {key.title}"),
        *opening[:words],
        new_markdown_cell(INSTRUCTIONS),
        new_code_cell(f'{setup_code(sources)}\n\nstudent_id = ""\n\n{sheet}'),
        *opening[words:],
    ]
    chosen = [(source, section) for source in sources for section in source.sections]
    previous = sources[0].path
    for number, (source, section) in enumerate(chosen, start=1):
        points = key.questions[section.question.name].points
        part = [_portable(cell, source.path) for cell in _renumbered(section, number, points)]
        again = _own_setup(source, sources)
        if again and source.path != previous:
            part.insert(1, new_code_cell("\n".join(["# Run this first.", *again])))
        cells += part
        previous = source.path
    cells += [new_markdown_cell("## Your marks"), new_code_cell("sheet.summary()")]
    cells += [_portable(cell, s.path) for s in sources for cell in s.closing]
    for number, cell in enumerate(cells, start=1):
        cell.id = f"cell-{number}"
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return new_notebook(cells=cells, metadata=metadata | {"zcourse": {"format": FORMAT}})


def _entry(question: Question, lesson: int | None, hints: bool) -> str:
    if lesson is not None:
        return repr({"lesson": lesson, "points": question.points})
    if question.derive:
        raise ValueError(
            f"{question.name} uses derive, which is code, and a private question's code stays with "
            "you. Put the values in given, or work them out in a cell of the notebook."
        )
    given = {
        name: [_shown(choice) for choice in choices]
        for name, choices in question.options.items()
        if not name.startswith("_") or any(isinstance(choice, dict) for choice in choices)
    }
    entry: dict[str, Any] = {"title": question.title, "points": question.points}
    if is_written(question):
        entry["written"] = True
    if hints and (texts := [hint for hint in question.hints if isinstance(hint, str)]):
        entry["hints"] = texts
    text = repr(entry | {"given": given})
    try:
        ast.literal_eval(text)
    except (ValueError, SyntaxError):
        raise ValueError(
            f"The given values of {question.name} go into the handout, so they must be plain "
            "numbers, texts, lists and dicts. For a numpy array, use .tolist()."
        ) from None
    if re.search(r"'[^']* [^']*'", repr(given)) or len(text) < 70:
        return text
    head, _, lists = text.rpartition(" 'given': ")
    indent = " " * 12
    lines = textwrap.wrap(lists, 80, break_long_words=False, break_on_hyphens=False)
    return f"{head}\n{indent}'given': " + f"\n{indent}".join(lines)


def _shown(choice: Any) -> Any:
    if not isinstance(choice, Mapping):
        return choice
    return {name: value for name, value in choice.items() if not name.startswith("_")}


def _renumbered(section: Section, number: int, points: float) -> list[NotebookNode]:
    """The section with its new number, in its heading and in the name that holds its numbers."""
    cells = [NotebookNode(cell) for cell in section.cells]
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    if old := re.search(r"^(q\d+) *= *sheet\.question\(", code, re.MULTILINE):
        for cell in cells:
            cell.source = re.sub(rf"(?<![\w.]){old[1]}\b", f"q{number}", cell.source)
    title, text = section.question.title, ""
    if cells[0].cell_type == "markdown" and cells[0].source.lstrip().startswith("#"):
        first = cells.pop(0)
        line, _, text = first.source.lstrip().partition("\n")
        title = re.sub(r"^#+ *(\d+\. *)?| *\([\d.]+ points?\) *$", "", line)
    else:
        first = new_markdown_cell()
    worth = f"{points:g} point{'' if points == 1 else 's'}"
    first.source = f"## {number}. {title} ({worth})\n{text}".rstrip()
    return [first, *cells]


def _portable(cell: NotebookNode, origin: Path) -> NotebookNode:
    """A bare copy that needs no file beside it: pictures come along, and links become text."""
    metadata = {"tags": ["solution"]} if is_solution(cell) else {}
    if cell.cell_type != "markdown":
        make = new_code_cell if cell.cell_type == "code" else new_raw_cell
        return make(cell.source, metadata=metadata)
    attachments = dict(cell.get("attachments", {}))

    def picture(match: re.Match[str]) -> str:
        path = origin.parent / unquote(match[2])
        kind = mimetypes.guess_type(path)[0] or ""
        if not path.is_file() or not kind.startswith("image/"):
            raise ValueError(f"{origin} shows {match[2]}, but there is no such picture.")
        data = base64.b64encode(path.read_bytes()).decode()
        return f"{match[1]}data:{kind};base64,{data}"

    def plain(match: re.Match[str]) -> str:
        return match[1] or match[2]

    text = re.sub(
        rf"""(!\[[^\]]*\]\(|<img [^>]*src=["']){LOCAL}([^\s)"']+)""", picture, cell.source
    )
    link = rf"{MATHS_OR_CODE}|\[([^\[\]]+)\]\({LOCAL}[^)\s]*\)"
    made = new_markdown_cell(re.sub(link, plain, text, flags=re.DOTALL), metadata=metadata)
    if attachments:
        made.attachments = attachments
    return made
