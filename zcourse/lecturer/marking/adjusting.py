"""Giving each row of the lecturer's adjustments to the submission that it names."""

import re
from collections import defaultdict
from collections.abc import Iterable

from ...grading.questions import normal_id
from ..assigning.key import Key
from .adjust_file import Line, refuse
from .cells import folded, name_words, number, plain_id
from .changes import Change
from .gradebooks.owners import Owners, ids_of
from .records import Mark
from .rows import Row


class Directory:
    """Finds submissions by a file, an id or a name."""

    def __init__(self, rows: list[Row], owners: Owners | None) -> None:
        self._rows: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in rows:
            parts = row.file.split("/")
            self._add(row, "path", [row.file])
            self._add(row, "id", [row.student])
            self._add(row, "name", [row.name])
            self._add(row, "words", [row.name])
            self._add(row, "file", ["/".join(parts[i:]) for i in range(len(parts))])
            self._add(row, "platform", [row.sender.id if row.sender else ""])
        if owners:
            for student, work in owners.work.items():
                for row in work:
                    self._add(row, "id", ids_of(owners.book, student))
                    self._add(row, "words", owners.book.names.get(student, [])[:1])

    @staticmethod
    def _keys(text: str) -> dict[str, str]:
        """In the order in which they are tried."""
        path = text.strip().removeprefix("'").replace("\\", "/")
        return {
            "path": path,
            "id": plain_id(text),
            "name": folded(text),
            "words": " ".join(name_words(text)),
            "file": normal_id(path),
            "platform": plain_id(text).removeprefix("participant"),
        }

    def _add(self, row: Row, kind: str, texts: Iterable[str]) -> None:
        for key in {self._keys(text)[kind] for text in texts} - {""}:
            if row not in self._rows[kind, key][-1:]:
                self._rows[kind, key].append(row)

    def find(self, text: str) -> list[Row]:
        """The submissions that the text names. They may be several students'."""
        found = (self._rows.get(key) for key in self._keys(text).items())
        return list(dict.fromkeys(next(filter(None, found), [])))

    def handle(self, row: Row) -> str:
        """The shortest text that names this submission and no other."""
        inside = row.file.partition("/")[2]  # the next download may have another name
        texts = (row.student, row.name, inside)
        return next((text for text in texts if text and self.find(text) == [row]), row.file)


def adjust(lines: list[Line], directory: Directory, key: Key | None) -> None:
    """Apply the lines, or raise one ``ValueError`` for all that cannot be applied."""
    faults = []
    changes: dict[Row, list[Change]] = defaultdict(list)
    settled: dict[tuple[Row, str], Line] = {}
    for line in lines:
        try:
            for row in _meant(line, directory) if line.is_filled else ():
                change = _change(line, _marks(row, key))
                if change.question and change.amount is not None:
                    first = settled.setdefault((row, change.question), line)
                    if (first.amount, first.percent) != (line.amount, line.percent):
                        raise ValueError(f"{first.place} gives other points for the same answer.")
                if not (change.question and change in changes[row]):
                    changes[row].append(change)
        except ValueError as error:
            faults.append(f"{line.place}: {error}")
    for row, own in changes.items():
        given = [c for c in own if c.amount is not None]
        earns = any(c.question or (c.amount or 0) > 0 and not c.percent for c in given)
        if given and not earns and not row.record().marks:
            faults.append(
                f"{row.file} is {row.status}, and has no mark. Give its questions points."
            )
    refuse(faults)
    for row, own in changes.items():
        marks = _marks(row, key)
        row.adjust(own, marks)
        row.notes += [
            f"You gave {number(mark.points)} of {number(mark.max_points)} for {mark.name}."
            for mark in row.record().marks
            if mark.points > mark.max_points
        ]


def _meant(line: Line, directory: Directory) -> list[Row]:
    """Of one student's files, a blank or unreadable one is meant only if there is no better."""
    rows = directory.find(line.student)
    if not rows:
        raise ValueError(f"no submission has the id, name or file {line.student!r:.100}.")
    if len({row.sender.person if row.sender else row.file for row in rows}) > 1:
        files = " and ".join(row.file for row in rows[:3])
        raise ValueError(f"{line.student!r:.100} fits {files}. Name the one by its file.")
    ranks = [(row.answered, bool(row.points or row.waiting)) for row in rows]
    return [row for row, rank in zip(rows, ranks) if rank == max(ranks)]


def _marks(row: Row, key: Key | None) -> list[Mark]:
    """For what could not be run at all, these are the questions of the key, with no points."""
    if marks := row.record().marks:
        return marks
    if not key:
        raise ValueError(f"{row.file} is {row.status}. To mark it by hand, give --assignment.")
    said = "This could not be marked automatically."
    return [Mark(n, q.title, 0, q.points, "blank", said) for n, q in key.questions.items()]


def _change(line: Line, marks: list[Mark]) -> Change:
    asked = folded(line.question)
    if asked == "total":
        return Change("", line.amount, line.percent, line.comment)
    found = [mark for mark in marks if mark.name == line.question]
    found = found or [mark for mark in marks if asked == folded(mark.name)]
    found = found or [mark for mark in marks if asked == folded(mark.title)]
    if not found and (match := re.fullmatch(r"(?:q|question)? ?0*([1-9]\d{0,3})([.,]0*)?", asked)):
        found = marks[int(match[1]) - 1 : int(match[1])]
    if len(found) != 1:
        known = ", ".join(f"{i} {mark.name}" for i, mark in enumerate(marks, start=1))
        raise ValueError(f"there is no question {line.question!r:.60}. Use total, or: {known}.")
    if line.signed:
        raise ValueError(
            "a question's row sets its points, so they take no sign. To add or take away, put "
            "total for the question."
        )
    return Change(found[0].name, line.amount, line.percent, line.comment)
