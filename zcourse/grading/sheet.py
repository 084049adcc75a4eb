"""What a student's exercise notebook talks to."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..numerics.grid import Grid, Tabulated
from .hints import NO_HINTS, Shown, Tutor
from .private import Private, from_entry
from .problem_file import load_problems
from .questions import Given, Question, edition, normal_id, stock
from .verdict import BLANK, LOOKS, Verdict
from .written import ToMark, unguided

FORMAT = 1
MISSES_BEFORE_OFFER = 2


def _from_handout(name: str, entry: Mapping[str, Any], own: Mapping[str, Question]) -> Question:
    if "lesson" not in entry and name not in own:
        private = from_entry(name, entry)
        return replace(private, answer=unguided) if entry.get("written") else private
    known = stock(entry["lesson"]) if "lesson" in entry else own
    if name not in known:
        raise ValueError(f"This zcourse has no question {name!r}. Please update the course.")
    return replace(known[name], points=entry["points"])


class Asked(Given):
    """One student's numbers for a question, as attributes, with ``check`` and ``hint``."""

    __slots__ = ("_hint", "check")
    check: Callable[[Any], Verdict]
    _hint: Callable[[int | None], Shown]

    def hint(self, number: int | None = None) -> Shown:
        """Show the next hint, or the one with this number."""
        return self._hint(number) if hasattr(self, "_hint") else NO_HINTS

    def __repr__(self) -> str:
        shown = [f"    {k} = {brief(v)}" for k, v in vars(self).items() if not k.startswith("_")]
        return "\n".join(["Your numbers:", *shown]) if shown else "No numbers are needed here."


def _variable(asked: Asked) -> str:
    """What the notebook calls this question, such as q1."""
    names = vars(sys.modules["__main__"]).items()
    return next((name for name, value in names if value is asked and name[0] != "_"), "q")


def brief(value: Any) -> str:
    """A given value, short enough to show."""
    if isinstance(value, list | tuple | np.ndarray):
        many = len(value) > 12
        return f"{len(value)} values" if many else f"[{', '.join(map(brief, value))}]"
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
    problems : str
        In place of a lesson: the path of a lecturer's own problem file.
    questions : dict
        In place of a lesson: the questions of a handout, as ``zcourse assign`` writes them.
    version : int
        Of the notebook's format.
    hints : bool
        False in a handout that gives none.

    Examples
    --------
    >>> sheet = Sheet("sample-1", lesson=1)
    >>> q1 = sheet.question("nyquist_frequency")
    >>> q1.check(1000 / (2 * q1.dt_ms))
    ✓ Right.
    """

    def __init__(
        self,
        student_id: object,
        *,
        lesson: int | None = None,
        problems: str | Path | None = None,
        questions: Mapping[str, Mapping[str, Any]] | None = None,
        version: int = FORMAT,
        hints: bool = True,
    ) -> None:
        if version > FORMAT:
            raise ValueError("This sheet was made by a newer zcourse. Please update the course.")
        if lesson is None and problems is None and questions is None:
            raise TypeError("Say which sheet this is, as in Sheet(student_id, lesson=1).")
        self._id = student_id
        self._lesson = lesson if problems is None and questions is None else None
        self._asked: set[str] = set()
        self._questions: dict[str, Question] = {} if lesson is None else stock(lesson)
        own = {} if problems is None else load_problems(Path(problems))
        if questions is None:
            self._questions |= own
        else:
            self._questions = {n: _from_handout(n, entry, own) for n, entry in questions.items()}
            for name, entry in questions.items():
                if "hints" in entry:
                    self._questions[name] = replace(self._questions[name], hints=(*entry["hints"],))
            if not normal_id(student_id):
                print("Before you start, type your id between the quotes and run this cell again.")
        self._verdicts: dict[str, Verdict] = {}
        if not hints:
            self._questions = {n: replace(q, hints=()) for n, q in self._questions.items()}
        self._tutors = {n: Tutor(q.lesson, questions is None) for n, q in self._questions.items()}

    def question(self, name: str) -> Asked:
        """Return your numbers for a question. Its ``.check(answer)`` marks your answer."""
        if name not in self._questions:
            raise ValueError(f"This sheet has no {name!r}. It has: {', '.join(self._questions)}.")

        self._asked.add(name)
        question, tutor = self._questions[name], self._tutors[name]

        def check(answer: Any) -> Verdict:
            verdict = self._verdicts[name] = question.check(self._id, answer)
            if verdict.share == 1 or verdict.blank or not question.hints:
                return verdict
            tutor.misses += 1
            if verdict.vague:  # nothing names the mistake, so help the student to find it
                clue = Shown(question.hints_for(self._id)[-1], question.lesson)
                verdict = replace(verdict, details=(*verdict.details, f"To find the fault: {clue}"))
            if tutor.misses < MISSES_BEFORE_OFFER:
                return verdict
            offer = f"For a hint, run `{_variable(asked)}.hint()` in a new cell."
            return replace(verdict, details=(*verdict.details, offer))

        def hint(number: int | None) -> Shown:
            return tutor.hint(question.hints_for(self._id), number, _variable(asked))

        asked = Asked(**vars(question.given(self._id)))
        asked.check, asked._hint = check, hint
        return asked

    def summary(self) -> "Summary":
        """Show the latest check of each question, and the points so far."""
        names: Sequence[str] = list(self._questions)
        if self._lesson is not None:
            names = edition(self._lesson, names, self._asked)
        return Summary([(self._questions[n], self._verdicts.get(n, BLANK)) for n in names])


class Summary(Tabulated):
    """A table of points."""

    def __init__(self, results: list[tuple[Question, Verdict]]) -> None:
        self.score = sum(q.points * verdict.share for q, verdict in results)
        later = {q.name for q, v in results if isinstance(q, Private) or isinstance(v, ToMark)}
        self.max_score = sum(q.points for q, _ in results if q.name not in later)
        self._rows = [
            (f"{i}. {q.title}", "Marked later", f"? of {q.points:g}")
            if q.name in later
            else (
                f"{i}. {q.title}",
                LOOKS[verdict.status][0],
                f"{q.points * verdict.share:.3g} of {q.points:g}",
            )
            for i, (q, verdict) in enumerate(results, start=1)
        ]
        if self.max_score:
            total = f"{self.score:.3g} of {self.max_score:g}"
            self._rows.append(("Total of those checked here" if later else "Total", "", total))

    def _grid(self) -> Grid:
        return Grid(self._rows, "<<<")
