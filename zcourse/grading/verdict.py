"""What a check says about one answer."""

import base64
import html
import io
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

# A symbol and a word go with each colour, for readers who cannot tell colours apart.
LOOKS = {
    "right": ("✓ Right", "#009E73"),
    "partial": ("◐ Partly right", "#E69F00"),
    "wrong": ("✗ Not yet", "#D55E00"),
    "blank": ("○ Not answered yet", "#999999"),
}


class Overlay(NamedTuple):
    """The student's response beside its target, each as ``(x, y)``."""

    xlabel: str
    ylabel: str
    yours: tuple[Any, Any]
    target: tuple[Any, Any]

    def png(self) -> bytes:
        """Draw it."""
        import matplotlib as mpl
        from matplotlib.figure import Figure

        from ..views.style import GREY, RC, legend

        with mpl.rc_context(RC):
            fig = Figure(figsize=(5.6, 2.3))
            ax = fig.subplots()
            x, y = self.yours[0], np.clip(self.yours[1], -1e12, 1e12)
            ax.plot(*self.target, "--", color=GREY, label="target")
            ax.plot(x, y, "o-" if len(x) <= 60 else "-", lw=1.2, label="yours")
            ax.set(xlabel=self.xlabel, ylabel=self.ylabel)
            legend(ax)
            out = io.BytesIO()
            fig.savefig(out, format="png", dpi=130)
        return out.getvalue()


@dataclass(frozen=True, repr=False)
class Verdict:
    """The share of the points earned, and why.

    ``diagnosis`` is worded alike for all who make one mistake, so that a class report can count
    it. ``details`` are the lines that belong to this answer alone. A ``vague`` one gives way to
    any slip that explains the answer. ``withheld`` is a further share that the lecturer's marking
    gives, and that a check must not show.
    """

    share: float
    diagnosis: str = ""
    details: tuple[str, ...] = ()
    sketch: Overlay | None = None
    blank: bool = False
    vague: bool = False
    withheld: float = field(default=0.0, compare=False)

    @property
    def status(self) -> str:
        """One of right, partial, wrong and blank."""
        if self.blank:
            return "blank"
        return "right" if self.share == 1 else "partial" if self.share else "wrong"

    def __repr__(self) -> str:
        return "\n".join([f"{LOOKS[self.status][0]}. {self.diagnosis}".strip(), *self.details])

    def _repr_html_(self) -> str:
        word, colour = LOOKS[self.status]
        body = "<br>".join(
            [f"<b>{word}.</b> {_marked_up(self.diagnosis)}", *map(_marked_up, self.details)]
        )
        if self.sketch:
            png = base64.b64encode(self.sketch.png()).decode()
            source = f"data:image/png;base64,{png}"
            body += f'<br><img width="560" alt="Your response and its target" src="{source}">'
        style = f"border-left: 5px solid {colour}; padding: 6px 12px; line-height: 1.5"
        style += "; overflow-wrap: anywhere"
        classes = f"zc-verdict zc-{self.status} tex2jax_ignore mathjax_ignore"
        return f'<div class="{classes}" style="{style}">{body}</div>'


def _marked_up(text: str) -> str:
    """Escape text, and set what stands between backticks as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))


RIGHT = Verdict(1.0)
BLANK = Verdict(0.0, "Put your answer in place of the three dots, and run the cell.", blank=True)
