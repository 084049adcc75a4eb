"""Turns a page's cells, with their stored outputs, into HTML."""

import hashlib
import re
from html import escape
from pathlib import Path

from markdown_it import MarkdownIt
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from pygments.util import ClassNotFound

from . import BuildError, pictures, write
from .maths import Formulas
from .pages import Page, demo_of

STYLES = {"light": "a11y-high-contrast-light", "dark": "a11y-high-contrast-dark"}
COLOUR_CODES = re.compile(r"\x1b\[[\d;]*m")


def code_css() -> str:
    """The colours of code, in both themes."""
    rules = []
    for theme, style in STYLES.items():
        formatter = HtmlFormatter(style=style)
        rules += formatter.get_token_style_defs(f'[data-theme="{theme}"] pre')
    return "\n".join(rules)


def coloured(code: str, language: str, _options: str = "") -> str:
    try:
        return highlight(code, get_lexer_by_name(language), HtmlFormatter(nowrap=True))
    except ClassNotFound:
        return escape(code)


MARKDOWN = MarkdownIt("commonmark", {"highlight": coloured}).enable("table")


def printed(output: NotebookNode) -> str:
    """An output as plain text."""
    if output.output_type == "error":
        return f"{output.ename}: {output.evalue}"
    return COLOUR_CODES.sub("", output.get("text") or output.data.get("text/plain", "")).rstrip()


def body(page: Page, formulas: Formulas, out: Path) -> str:
    """The HTML of a page, with marks for its formulas. Its pictures are written to ``out``."""
    top, parts, before = "../" * page.address.count("/"), [], ""

    def image(output: NotebookNode, cell: NotebookNode) -> str:
        found = pictures.picture(output)
        name = f"pictures/{hashlib.sha256(found.png).hexdigest()[:16]}.png"
        write(out / name, found.png)
        size = f'width="{found.width}" height="{found.height}"'
        alt = escape(pictures.alt_text(cell.source, before))
        tag = f'<img src="{top}{name}" {size} loading="lazy" alt="{alt}">'
        if found.is_still and not demo_of(cell):
            tag += (
                "<figcaption>This is a still picture. Its sliders need the notebook.</figcaption>"
            )
        return tag

    def shown(output: NotebookNode, cell: NotebookNode) -> str:
        data = output.get("data", {})
        if "image/png" in data:
            return f"<figure>{image(output, cell)}</figure>"
        if "text/latex" in data:
            tex = data["text/latex"].strip().strip("$")
            return f'<div class="output">{formulas.displayed(tex, page.address)}</div>'
        if "text/html" in data:
            return f'<div class="output">{data["text/html"]}</div>'
        if unknown := set(data) - {"text/plain"}:
            raise BuildError(
                f"{page.address}: the website cannot show an output of {min(unknown)}."
            )
        return f'<pre class="output">{escape(printed(output))}</pre>'

    for cell in page.cells:
        if cell.cell_type == "markdown":
            parts.append(MARKDOWN.render(formulas.take_out(cell.source, page.address)))
            before = cell.source
        elif cell.cell_type == "code":
            demo = demo_of(cell)
            if not demo or "\n" in cell.source.strip():
                parts.append(f"<pre><code>{coloured(cell.source, 'python')}</code></pre>")
            if demo:
                stills = (image(o, cell) for o in cell.outputs if "image/png" in o.get("data", {}))
                link = f'<a href="{top}demos/{demo}.html">This demo on a page of its own</a>'
                parts.append(
                    f'<figure class="live" id="demo-{demo}">'
                    f'<div class="demo" data-demo="{demo}">{"".join(stills)}</div>'
                    f"{f'<figcaption>{link}</figcaption>' * page.is_notebook}</figure>"
                )
            else:
                parts += [shown(output, cell) for output in cell.outputs]
    return "\n".join(parts)
