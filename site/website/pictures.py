"""A notebook's stored pictures, and the words that stand for them."""

import ast
import base64
import inspect
import io
import re
import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from nbformat import NotebookNode
from PIL import Image

import zcourse as zc
from zcourse.lessons.catalogue import drawings
from zcourse.live import still

from .maths import plain

# Calls whose text arguments, and keywords whose values, end up as words in a picture.
WRITERS = {"Panel", "block", "region", "set_title", "set_xlabel", "set_ylabel", "xlabel", "ylabel"}
KEYWORDS = {"label", "title", "xlabel", "ylabel"}
# A formula and a link's words are kept. Tags and the marks of Markdown go.
MARKUP = re.compile(r"(\$\$?[^$]+\$\$?)|\[([^][]*)\]\(.*?\)|</?\w+>|[*`#]")


class Picture(NamedTuple):
    png: bytes
    width: int  # as shown, in CSS pixels
    height: int
    is_still: bool


def picture(output: NotebookNode) -> Picture:
    """A demo's still loses the grey strip that tells the reader to run the cell."""
    png = base64.b64decode(output.data["image/png"])
    image: Image.Image = Image.open(io.BytesIO(png))
    if is_still := output.data.get("text/plain") == still.TEXT:
        edge = np.asarray(image.convert("L"))[:, 0]
        image = image.crop((0, 0, image.width, int(np.flatnonzero(edge != edge[-1])[-1]) + 1))
        image.save(file := io.BytesIO(), "png")
        png = file.getvalue()
    width = output.metadata.get("image/png", {}).get("width", image.width)
    return Picture(png, width, round(image.height * width / image.width), is_still)


def _tree(code: str) -> ast.Module:
    return ast.parse(re.sub(r"(?m)^\s*[%!].*|\?+$", "", textwrap.dedent(code)))


def _drawer(tree: ast.Module) -> tuple[str, Any]:
    """The kind of picture, and the course's function that the cell's last line draws it with."""
    match tree.body[-1:]:
        case [ast.Expr(ast.Call(ast.Attribute(owner, name), arguments))]:
            match ast.unparse(owner), name, arguments:
                case "zc", "diagram", [ast.Constant(str(which))]:
                    return "Block diagram", drawings()[which]
                case "zc.demos", _, _:
                    return "Demo", getattr(zc.demos, name)
                case "zc", _, _ if inspect.signature(getattr(zc, name)).return_annotation:
                    return "Plot", getattr(zc, name)
    return "Plot", None


def _labels(tree: ast.Module) -> Iterator[str]:
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        texts = [keyword.value for keyword in call.keywords if keyword.arg in KEYWORDS]
        texts += call.args if ast.unparse(call.func).split(".")[-1] in WRITERS else []
        for text in texts:
            if isinstance(text, ast.Constant) and isinstance(text.value, str) and text.value:
                yield plain(text.value)


def alt_text(code: str, before: str) -> str:
    """What draws the picture, the labels in its code, and the last words before it."""
    trees = [_tree(code)]
    kind, drawer = _drawer(trees[0])
    summary = (inspect.getdoc(drawer) or "").partition("\n")[0] if drawer else ""
    if kind != "Plot":
        trees.append(_tree(inspect.getsource(drawer)))
    labels = "; ".join(dict.fromkeys(label for tree in trees for label in _labels(tree)))
    prose = MARKUP.sub(lambda found: found[1] or found[2] or "", before).strip().split("\n\n")[-1]
    sentences = re.split(r"(?<=[.?!]) (?=[A-Z])", plain(prose))
    lead = " ".join(sentences[-1 if len(sentences[-1]) > 80 else -2 :])
    opening = summary if summary.startswith(kind) else f"{kind}. {summary}".strip()
    parts = [opening, labels and f"Labels: {labels}.", lead and f"It follows the words: {lead}"]
    return " ".join(filter(None, parts))
