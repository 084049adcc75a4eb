"""What a student's exercise notebook talks to."""

import html
from collections.abc import Callable
from typing import Any

import numpy as np

from .questions import Given, Question, stock
from .verdict import BLANK, LOOKS, Verdict

FORMAT = 1


class Asked(Given):
    """One student's numbers for a question, as attributes, and ``check``."""

    __slots__ = ("check",)
    check: Callable[[Any], Verdict]

    def __repr__(self) -> str:
        shown = [f"    {k} = {_brief(v)}" for k, v in vars(self).items() if not k.startswith("_")]
        return "\n".join(["Your numbers:", *shown]) if shown else "No numbers are needed here."


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        many = len(value) > 12
        return f"{len(value)} values" if many else f"[{', '.join(map(_brief, value))}]"
    if callable(value):
        return "(described in the question)"
    return f"{value:.10g}" if isinstance(value, float | np.number) else repr(value)


class Sheet:
    """A lesson's questions, with the numbers that belong to one student.

    Parameters
    ----------
    student_id : str
        Any text. Letter case and spaces do not matter.
    lesson : int
    version : int
        Of the notebook's format.

    Examples
    --------
    >>> sheet = Sheet("sample-1", lesson=1)
    >>> q1 = sheet.question("nyquist_frequency")
    >>> q1.check(1000 / (2 * q1.dt_ms))
    ✓ Right.
    """

    def __init__(self, student_id: object, *, lesson: int, version: int = FORMAT) -> None:
        if version > FORMAT:
            raise ValueError("This sheet was made by a newer zcourse. Please update the course.")
        self._id = student_id
        self._questions: dict[str, Question] = stock(lesson)
        self._verdicts: dict[str, Verdict] = {}

    def question(self, name: str) -> Asked:
        """Return your numbers for a question. Its ``.check(answer)`` marks your answer."""
        if name not in self._questions:
            raise ValueError(f"This sheet has no {name!r}. It has: {', '.join(self._questions)}.")

        def check(answer: Any) -> Verdict:
            self._verdicts[name] = self._questions[name].check(self._id, answer)
            return self._verdicts[name]

        asked = Asked(**vars(self._questions[name].given(self._id)))
        asked.check = check
        return asked

    def summary(self) -> "Summary":
        """Show the latest check of each question, and the points so far."""
        return Summary(
            [(q, self._verdicts.get(name, BLANK)) for name, q in self._questions.items()]
        )


class Summary:
    """A table of points."""

    def __init__(self, results: list[tuple[Question, Verdict]]) -> None:
        self.score = sum(q.points * verdict.share for q, verdict in results)
        self.max_score = sum(q.points for q, _ in results)
        self._rows = [
            (
                f"{i}. {q.title}",
                LOOKS[verdict.status][0],
                f"{q.points * verdict.share:.3g} of {q.points:g}",
            )
            for i, (q, verdict) in enumerate(results, start=1)
        ] + [("Total", "", f"{self.score:.3g} of {self.max_score:g}")]

    def __repr__(self) -> str:
        return "\n".join(
            f"{title:<50} {status:<19} {points}" for title, status, points in self._rows
        )

    def _repr_html_(self) -> str:
        cell = '<td style="text-align: left">{}</td>'.format
        rows = ("".join(cell(html.escape(text)) for text in row) for row in self._rows)
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
