"""Writes the pages, with their links, menu and search index."""

import json
import posixpath
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import jinja2
from bs4 import BeautifulSoup, Tag
from nbformat.v4 import new_markdown_cell

from . import NPM, ROOT, SITE, BuildError, cells, write
from .hosting import Host
from .maths import Formulas
from .pages import Page

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(SITE / "templates"), autoescape=True, trim_blocks=True
)
BORROWED = {
    "katex/katex.js": "katex/dist/katex.mjs",
    "katex/katex.min.css": "katex/dist/katex.min.css",
    "katex/LICENSE.txt": "katex/LICENSE",
    "minisearch.js": "minisearch/dist/es/index.js",
    "minisearch.LICENSE.txt": "minisearch/LICENSE.txt",
}
HEADINGS = ["h1", "h2", "h3", "h4"]


def copy_assets(out: Path) -> None:
    """Scripts, styles and fonts."""
    shutil.copytree(SITE / "assets", out / "assets")
    fonts = (NPM / "katex/dist/fonts").glob("*.woff2")
    for name, source in (BORROWED | {f"katex/fonts/{font.name}": font for font in fonts}).items():
        write(out / "assets" / name, (NPM / source).read_bytes())
    write(out / "assets/code.css", cells.code_css())


def relink(soup: BeautifulSoup, page: Page, pages: list[Page], host: Host | None) -> None:
    """Point links at pages. One to another file goes to the repository, or becomes plain text."""
    addresses = {other.source: other.address for other in pages}
    for link in soup.select("a[href]:not(figcaption a)"):
        parts = urlsplit(str(link["href"]))
        if parts.scheme or not parts.path:
            continue
        target = (page.source.parent / unquote(parts.path)).resolve()
        if target in addresses:
            path = posixpath.relpath(addresses[target], posixpath.dirname(page.address) or ".")
            link["href"] = path + f"#{parts.fragment}" * bool(parts.fragment)
        elif page.made is None and not (target.exists() and target.is_relative_to(ROOT)):
            raise BuildError(f"{page.source} links to {parts.path}, which is not in the course.")
        elif host and target.exists() and "solutions" not in target.relative_to(ROOT).parts:
            link["href"] = f"{host.repository}/tree/HEAD/{target.relative_to(ROOT).as_posix()}"
        else:
            link.unwrap()


def tidy(soup: BeautifulSoup, page: Page, formulas: Formulas, out: Path) -> None:
    """Name the headings as GitHub does, let tables scroll, and bring the text's own pictures."""
    taken: list[str] = []
    for heading in soup.find_all(HEADINGS):
        name = re.sub(r"[^\w -]", "", formulas.as_text(heading.text).lower()).replace(" ", "-")
        heading["id"] = f"{name}-{taken.count(name)}" if name in taken else name
        taken.append(name)
    for table in soup.find_all("table"):
        table.wrap(soup.new_tag("div", attrs={"class": "scrolls"}))
    for image in soup.select("img:not(figure img)"):
        source = (page.source.parent / str(image["src"])).resolve()
        if not (source.is_file() and source.is_relative_to(ROOT)):
            raise BuildError(f"{page.source} shows {image['src']}, which is not in the course.")
        name = f"pictures/{source.relative_to(ROOT).as_posix()}"
        write(out / name, source.read_bytes())
        image["src"] = "../" * page.address.count("/") + name


def sections(soup: BeautifulSoup, page: Page, formulas: Formulas) -> list[dict[str, str]]:
    """The page's entries in the search index."""
    found: list[dict[str, str]] = []
    for part in soup.children:
        text = " ".join(formulas.as_text(part.text).split())
        if isinstance(part, Tag) and part.name in HEADINGS:
            address = f"{page.address}#{part['id']}"
            found.append({"address": address, "page": page.title, "heading": text, "text": ""})
        elif found and text:
            found[-1]["text"] += f"{text} "
    return found


def build(out: Path, pages: list[Page], host: Host | None, pdf: str | None) -> None:
    """Write every page."""
    copy_assets(out)
    formulas, index, soups = Formulas(), [], {}
    for page in pages:
        soup = soups[page] = BeautifulSoup(cells.body(page, formulas, out), "html.parser")
        relink(soup, page, pages, host)
        tidy(soup, page, formulas, out)
        index += sections(soup, page, formulas) if page.group else []
    formulas.typeset_all()
    write(out / "search.json", json.dumps(index, ensure_ascii=False))
    search = Page("search.html", ROOT, made=[new_markdown_cell("# Search")])
    soups[search] = BeautifulSoup(TEMPLATES.get_template("search.html").render(), "html.parser")

    menu: dict[str, list[Page]] = {}
    for page in (page for page in pages if page.group):
        menu.setdefault(page.group, []).append(page)
    for page, soup in soups.items():
        row = [p for p in pages if p.is_lesson] if page.is_lesson else menu.get(page.group, [page])
        place = row.index(page)
        html = TEMPLATES.get_template("page.html").render(
            page=page,
            top="../" * page.address.count("/"),
            body=soup.decode(),
            menu=menu,
            sections=[(h["id"], h.text) for h in soup.select("h2[id]")],
            before=row[place - 1] if place else None,
            after=next(iter(row[place + 1 :]), None),
            colab=host and host.colab_link(page),
            pdf=pdf,
        )
        write(out / page.address, formulas.put_back(html))
