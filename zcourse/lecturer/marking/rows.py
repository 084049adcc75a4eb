"""The table of marks: a row for each submission, flags between rows, and grades.csv."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path

from .cells import as_text, csv_bytes, number
from .changes import Change, changed
from .platforms import Sender
from .records import Mark, Record, load_record

COLUMNS = ("student", "name", "file", "status", "score", "max_score", "note")
TO_MARK = "to-mark"  # graded, but for written answers
LATE = "Handed in late."


@dataclass(eq=False)
class Row:
    """One submission in brief. The rest stays on disk, at ``source``, until it is wanted.

    Attributes
    ----------
    waiting : dict
        The written questions that the lecturer has yet to mark, with their full points.
    page, notebook : str
        Where its feedback and its copy are, from the report.
    remarks : dict
        By written question, the text cells that the student added under it.
    """

    file: str
    sender: Sender | None
    source: Path | Record
    max_score: float | None
    student: str = ""
    title: str = ""
    status: str = ""
    score: float | None = None
    answered: bool = False
    points: dict[str, float] = field(default_factory=dict)
    waiting: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    page: str = ""
    notebook: str = ""
    remarks: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The student's name on the learning platform."""
        return self.sender.name if self.sender else ""

    @property
    def label(self) -> str:
        """What to call it in a list."""
        return self.name or self.student or self.file

    def record(self) -> Record:
        """All that marking found, with the lecturer's changes."""
        record = load_record(self.source) if isinstance(self.source, Path) else self.source
        record = record or Record("error", ["The result was lost. Run the command again."])
        return changed(record, self.changes) if self.changes else record

    def adjust(self, changes: list[Change], marks: list[Mark]) -> None:
        """Take the lecturer's changes. ``marks`` stand in if the notebook could not be run."""
        before = self.record()
        if not before.marks and any(c.question or c.amount is not None for c in changes):
            self.source = replace(before, marks=marks)
        self.changes = changes
        self.notes[: len(before.notes)] = self._sum_up().notes

    def _sum_up(self) -> Record:
        """Only what is graded, and has no written answer waiting, has a score."""
        record = self.record()
        marks = record.marks if record.status == "graded" else []
        self.student, self.title = record.student, record.title
        self.waiting = {mark.name: mark.max_points for mark in marks if mark.is_waiting}
        self.points = {mark.name: mark.points for mark in marks if not mark.is_waiting}
        self.status = TO_MARK if self.waiting else record.status
        self.score = record.score if self.status == "graded" else None
        self.max_score = record.max_score or self.max_score
        unread = record.status in ("unreadable", "refused", "timeout", "error")  # it may have some
        self.answered = (
            unread or record.score > 0 or any(m.outcome != "blank" for m in record.marks)
        )
        return record


def make_row(file: str, sender: Sender | None, source: Path | Record, most: float | None) -> Row:
    """Sum up a record."""
    row = Row(file, sender, source, most)
    row.notes = row._sum_up().notes + [LATE] * bool(sender and sender.late)
    return row


def flag_repeats(rows: list[Row]) -> None:
    """Note two submissions with one id, and several files or attempts from one student."""

    def groups(key: Callable[[Row], Hashable]) -> list[list[Row]]:
        found = defaultdict(list)
        for row in rows:
            found[key(row)].append(row)
        return [group for value, group in found.items() if value and len(group) > 1]

    for group in groups(lambda row: row.sender and row.sender.person):
        last = latest(group)
        for row in group:
            which = "the latest" if row in last else "an earlier"
            attempt = f" It is from {which} attempt." * (len(last) < len(group))
            row.notes.append(f"One of {len(group)} files from this student.{attempt}")
    for group in groups(lambda row: row.student and (row.student, row.title)):
        for row in group:
            others = (
                other.file
                for other in group
                if other is not row
                and not (row.sender and other.sender and row.sender.person == other.sender.person)
            )
            if first := next(others, None):
                more = f" ({len(group)} submissions have it)" if len(group) > 2 else ""
                row.notes.append(f"Duplicate id: it is also in {first}{more}.")


def latest(rows: list[Row]) -> list[Row]:
    """The files of one student's last attempt, or all of them if the platform does not tell."""
    times = [row.sender.time if row.sender else "" for row in rows]
    return [row for row, time in zip(rows, times) if time == max(times) or not all(times)]


def grades_csv(rows: list[Row], questions: list[str]) -> bytes:
    """The content of grades.csv. If any total is adjusted, the last column says by how much."""
    names = list(dict.fromkeys([*questions, *(name for row in rows for name in row.points)]))
    extra = ["added to total"] * any(not c.question for row in rows for c in row.changes)
    lines = [[*COLUMNS, *(f"{name}_" if name in COLUMNS else name for name in names), *extra]]
    for row in rows:
        added = None if row.score is None else round(row.score - sum(row.points.values()), 6)
        lines.append(
            [
                *map(as_text, (row.student, row.name, row.file, row.status)),
                *map(number, (row.score, row.max_score)),
                as_text(" ".join(row.notes)),
                *(number(row.points.get(name)) for name in names),
                *(number(added or None) for _ in extra),
            ]
        )
    return csv_bytes(lines)
