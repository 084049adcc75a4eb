"""Questions that the lecturer marks."""

import inspect
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .answers import Answer
from .as_json import Unusable
from .private import Later
from .probing import Probe
from .verdict import BLANK, Verdict
from .work import MAX_FIGURES, MAX_PROSE

PNG = re.compile(r"iVBORw0KGgo[A-Za-z0-9+/]{0,4000000}={0,2}")  # in base64


@dataclass(frozen=True, repr=False)
class ToMark(Later):
    """A written answer, and the guide to mark it by. The diagnosis says what arrived."""

    guide: str = ""
    text: str = ""
    pictures: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        """Blank, or unmarked."""
        return "blank" if self.blank else "unmarked"


class Written(Answer):
    """Prose or a plot, which the lecturer reads and gives points to.

    The student's answer is a text, a matplotlib figure, or a list of both.

    Parameters
    ----------
    guide : str
        How to mark it. The class report shows it beside the answers. No student sees it.

    Examples
    --------
    >>> from zcourse.grading import question
    >>> @question(points=2)
    ... def why_filter(q):
    ...     '''Why filter before sampling?'''
    ...     return Written("1 point for aliasing. 1 for saying that it cannot be undone later.")
    >>> why_filter.check("sample-1", "Fast noise would look like a slow wave.")
    Your lecturer will mark this. It has 8 words.
    """

    def __init__(self, guide: str) -> None:
        if not isinstance(guide, str) or not guide.strip():
            raise TypeError(
                'Written needs the text of a marking guide, as in Written("1 for ...").'
            )
        super().__init__(None)
        self.guide = inspect.cleandoc(guide).strip()

    def probe(self, rng: np.random.RandomState) -> Probe:
        return {"written": True}

    def judge(self, answer: Any, probe: Probe) -> Verdict:
        if answer is ...:
            return ToMark(0, BLANK.diagnosis, blank=True, guide=self.guide)
        match answer:
            case {"text": str(text), "pictures": list(pictures)} if all(
                isinstance(picture, str) and PNG.fullmatch(picture) for picture in pictures
            ):
                counts = {"word": len(text.split()), "figure": len(pictures)}
                has = " and ".join(f"{n} {w}{'s' * (n > 1)}" for w, n in counts.items() if n)
                said = f"Your lecturer will mark this. It has {has}."
                text, shown = text[:MAX_PROSE], tuple(pictures[:MAX_FIGURES])
                return ToMark(0, said, guide=self.guide, text=text, pictures=shown)
        fault = answer.message if isinstance(answer, Unusable) else "It could not be read."
        return ToMark(0, f"⚠ {fault}", guide=self.guide)


def unguided(given: object) -> Written:
    """A written question as a handout has it."""
    return Written("The guide stays with the lecturer.")
