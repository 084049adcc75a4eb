"""The lessons as one PDF. Pandoc turns their text into Typst, which sets it."""

import re
import tempfile
from pathlib import Path

import pypandoc
import typst

from . import SITE, BuildError, cells, pictures, write
from .maths import CODE_OR_MATHS, side_by_side
from .pages import Page

NAME = "zcourse.pdf"
READER = "markdown-raw_tex-citations-auto_identifiers-implicit_figures-yaml_metadata_block"


def _fenced(text: str, language: str) -> str:
    return f"``````{language}\n{text}\n``````"


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _inline(tex: str) -> str:
    """Pandoc rounds two of TeX's spaces to whole ems, so they are swapped for others."""
    tex = re.sub(r"\\.", lambda word: {r"\;": r"\:", r"\!": ""}.get(word[0], word[0]), tex)
    return f"${' '.join(tex.split())}{{}}$"


def _displayed(tex: str) -> str:
    """Typst breaks no displayed formula, so its parts are set as a line of text."""
    parts = [_inline(part) for part in side_by_side(tex)]
    return "`#formula[`{=typst}" + "`][`{=typst}".join(parts) + "`]/**/`{=typst}"


def _text(source: str) -> str:
    """Folds lie open, and links to other notebooks become plain words."""

    def maths(found: re.Match[str]) -> str:
        if found["shown"]:
            return _displayed(re.sub(r"\n> ", "\n", found["shown"]))
        return _inline(found["inline"]) if found["inline"] else found[0]

    text = CODE_OR_MATHS.sub(maths, source)
    text = re.sub(r"\[([^][]*)\]\((?!https?:)[^()\s]*\.(ipynb|md)[^()\s]*\)", r"\1", text)
    opening = _fenced("#fold[", "{=typst}") + "\n\n**\\1**"
    text = re.sub(r"<details>\s*<summary>(?:<b>)?(.*?)(?:</b>.*?)?</summary>", opening, text)
    return text.replace("</details>", _fenced("]", "{=typst}"))


def _markdown(page: Page, folder: Path) -> str:
    parts, before = [], ""
    for i, cell in enumerate(page.cells):
        if cell.cell_type == "markdown":
            parts.append(_text(before := cell.source))
        elif cell.cell_type == "code":
            parts.append(_fenced(cell.source, "python"))
        for k, output in enumerate(cell.get("outputs", [])):
            data = output.get("data", {})
            if "image/png" in data:
                found, name = pictures.picture(output), f"{page.source.stem}-{i}-{k}.png"
                write(folder / name, found.png)
                alt = _string(pictures.alt_text(cell.source, before))
                parts.append(_fenced(f'#picture("{name}", {found.width}, {alt})', "{=typst}"))
            elif "text/latex" in data:
                parts.append(_displayed(data["text/latex"].strip().strip("$")))
            else:
                parts.append(_fenced(f"#printed({_string(cells.printed(output))})", "{=typst}"))
    return "\n\n".join(parts)


def build(out: Path, pages: list[Page]) -> None:
    """Write the PDF. A formula that Pandoc cannot read stops the build."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        text = "\n\n".join(_markdown(page, folder) for page in pages)
        try:
            options = ["--fail-if-warnings", "--columns=9999"]
            body = pypandoc.convert_text(text, "typst", READER, extra_args=options)
            write(folder / "book.typ", (SITE / "templates/book.typ").read_bytes() + body.encode())
            typst.compile(str(folder / "book.typ"), str(out / NAME), ignore_system_fonts=True)
        except (RuntimeError, typst.TypstError) as error:
            raise BuildError(f"The PDF could not be made: {error}") from None
