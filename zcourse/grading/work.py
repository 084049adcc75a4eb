"""A written answer as plain data: its text, and its figures as pictures."""

import base64
import inspect
import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .as_json import decode, describe, encode

MAX_PROSE = 20_000  # characters
MAX_FIGURES = 4
MAX_PIXELS = 900  # along the longer side


def collect_work(answer: Any) -> Any:
    """Take a text, a figure, or a list of those. A figure's axes or lines stand for it."""
    texts: list[str] = []
    figures: dict[Figure, None] = {}
    for item in _items(answer, 0):
        figure = item if isinstance(item, Figure) else getattr(item, "figure", None)
        if isinstance(item, str):
            texts.append(inspect.cleandoc(item).strip())
        elif isinstance(figure, Figure):
            figures[figure] = None
        else:
            what = describe(decode(encode(item)))
            return _problem(f"This asks for text in quotes, or a figure. Your answer is {what}.")
    text = "\n\n".join(texts).strip()
    if len(text) > MAX_PROSE or len(figures) > MAX_FIGURES:
        return _problem(f"The limit is {MAX_PROSE:,} characters and {MAX_FIGURES} figures.")
    if any(not figure.axes for figure in figures):
        return _problem("Your figure is empty. Keep it in a name before you call `plt.show()`.")
    if not figures and not text.strip(". "):
        return encode(...)
    return {"dict": {"text": text, "pictures": [_picture(figure) for figure in figures]}}


def _problem(message: str) -> dict[str, str]:
    return {"problem": message}


def _items(answer: Any, depth: int) -> list[Any]:
    if isinstance(answer, np.ndarray) and answer.dtype == object:
        answer = list(answer.flat)
    if isinstance(answer, list | tuple) and depth < 3:
        return [item for part in answer for item in _items(part, depth + 1)]
    return [answer]


def _picture(figure: Figure) -> str:
    dpi = min(100, MAX_PIXELS / max(figure.get_size_inches()))
    figure.savefig(out := io.BytesIO(), format="png", dpi=dpi, bbox_inches="tight")
    return base64.b64encode(out.getvalue()).decode()
