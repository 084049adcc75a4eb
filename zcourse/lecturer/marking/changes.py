"""What the lecturer's adjustments do to one result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from .cells import number
from .records import Record


class Change(NamedTuple):
    """Sets a question's points, or with no ``question`` adds to the total.

    With no ``amount`` it is only a comment.
    """

    question: str
    amount: float | None
    percent: bool
    comment: str


def changed(record: Record, changes: Sequence[Change]) -> Record:
    """A copy of the record, adjusted. Points given to one that had no mark accept it."""
    marks = {mark.name: replace(mark) for mark in record.marks}
    for name, amount, percent, comment in (change for change in changes if change.question):
        mark = marks[name]
        mark.comment = f"{mark.comment}\n{comment}".strip()
        if amount is not None:
            mark.before = mark.points if mark.before is None else mark.before
            mark.points = round(amount * mark.max_points / 100, 2) if percent else amount
            if mark.guide:
                full = mark.points >= mark.max_points
                mark.outcome = "right" if full else "partial" if mark.points else "wrong"
    result = replace(record, marks=list(marks.values()), extras=[])
    earned = result.score
    for _, amount, percent, comment in (change for change in changes if not change.question):
        how = f"{amount:+g} % of {number(earned)}" if percent else ""
        points = round((amount or 0) * earned / 100, 2) if percent else amount or 0
        result.extras.append((how, points, comment))
    if record.status != "graded" and any(change.amount is not None for change in changes):
        result.status = "graded"
        result.notes = [f"Accepted by you, though it was {record.status}.", *record.notes[1:]]
    return result
