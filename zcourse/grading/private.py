"""Questions whose numbers are in the handout, and whose check stays with the lecturer."""

import html
import inspect
from collections.abc import Mapping
from typing import Any, NoReturn

from .as_json import encode
from .questions import Given, Question
from .verdict import BLANK, Verdict


class Later(Verdict):
    """What a check says where only the lecturer has the right answer."""

    def __repr__(self) -> str:
        return self.diagnosis

    def _repr_html_(self) -> str:
        return f"<div>{html.escape(self.diagnosis)}</div>"


class Private(Question):
    """Its answer is what its variable holds, so its check warns of anything else."""

    def check(self, student_id: object, attempt: Any) -> Verdict:
        if attempt is ...:
            return BLANK
        if not _same(attempt, _notebook_names().get(self.name, ...)):
            return Later(
                0,
                f"⚠ You checked something that is not in {self.name}. That variable is what is "
                f"marked after you hand in. Put your answer in {self.name}, and check it again.",
            )
        if self.answer is not withheld:  # a written answer: say what the lecturer will get
            return super().check(student_id, attempt)
        return Later(0, f"This is marked after you hand in. Keep your answer in {self.name}.")


def from_entry(name: str, entry: Mapping[str, Any]) -> Private:
    """The question that a handout describes."""
    return Private(name, entry["title"], entry["points"], entry["given"], None, withheld)


def withheld(given: Given) -> NoReturn:
    """Stands where the right answer would be worked out."""
    raise ValueError("Only the lecturer has the check of this question.")


def _notebook_names() -> Mapping[str, Any]:
    """The variables of the code that called the check."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("zcourse."):
        frame = frame.f_back
    return frame.f_globals if frame else {}


def _same(one: Any, other: Any) -> bool:
    if one is other:
        return True
    try:
        data = encode(one)
        # Two functions, or two expressions, are written alike.
        return bool(one == other if "'other'" in repr(data) else data == encode(other))
    except Exception:  # a student's object can raise anything
        return False
