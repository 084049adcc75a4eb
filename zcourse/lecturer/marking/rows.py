"""The table of marks: a row for each submission, flags between rows, and grades.csv."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from pathlib import Path

from .platforms import Sender
from .records import Record, load_record

COLUMNS = ("student", "name", "file", "status", "score", "max_score", "note")


@dataclass
class Row:
    """One submission in brief. The rest stays on disk, at ``source``, until it is wanted."""

    file: str
    sender: Sender | None
    source: Path | Record
    student: str
    title: str
    status: str
    score: float | None
    max_score: float | None
    points: dict[str, float]
    notes: list[str]
    page: str = ""

    @property
    def name(self) -> str:
        """The student's name on the learning platform."""
        return self.sender.name if self.sender else ""

    def record(self) -> Record:
        """All that marking found."""
        return _open(self.source)


def _open(source: Path | Record) -> Record:
    record = load_record(source) if isinstance(source, Path) else source
    return record or Record("error", ["The result was lost. Run the command again."])


def make_row(file: str, sender: Sender | None, source: Path | Record, most: float | None) -> Row:
    """Sum up a record. Only a graded one has a score."""
    record = _open(source)
    graded = record.status == "graded"
    return Row(
        file,
        sender,
        source,
        record.student,
        record.title,
        record.status,
        record.score if graded else None,
        record.max_score or most,
        {mark.name: mark.points for mark in record.marks} if graded else {},
        record.notes + ["Handed in late."] * bool(sender and sender.late),
    )


def flag_repeats(rows: list[Row]) -> None:
    """Note two submissions with one id, and two attempts by one student."""

    def groups(key: Callable[[Row], Hashable]) -> list[list[Row]]:
        found = defaultdict(list)
        for row in rows:
            found[key(row)].append(row)
        return [group for value, group in found.items() if value and len(group) > 1]

    for group in groups(lambda row: row.sender and row.sender.person):
        last = latest(group)
        for row in group:
            which = (
                ""
                if last is None
                else " This is the latest."
                if row is last
                else " This is an earlier one."
            )
            row.notes.append(f"One of {len(group)} attempts by this student.{which}")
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


def latest(attempts: list[Row]) -> Row | None:
    """The last attempt, where the platform tells."""
    times = [row.sender.time if row.sender else "" for row in attempts]
    return (
        attempts[times.index(max(times))] if all(times) and times.count(max(times)) == 1 else None
    )


def as_text(cell: str) -> str:
    """Keep a spreadsheet from taking text for a formula."""
    cell = re.sub(r"[\x00-\x1f\x7f]", " ", cell)
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell


def number(value: float | None) -> str:
    """A mark as it is written, or nothing."""
    return "" if value is None else f"{value:.10g}"


def grades_csv(rows: list[Row], questions: list[str]) -> bytes:
    """The content of grades.csv."""
    names = list(dict.fromkeys([*questions, *(name for row in rows for name in row.points)]))
    out = io.StringIO(newline="")
    writer = csv.writer(out)
    writer.writerow([*COLUMNS, *(f"{name}_" if name in COLUMNS else name for name in names)])
    for row in rows:
        writer.writerow(
            [
                *map(as_text, (row.student, row.name, row.file, row.status)),
                *map(number, (row.score, row.max_score)),
                as_text(" ".join(row.notes)),
                *(number(row.points.get(name)) for name in names),
            ]
        )
    # Excel needs the byte-order mark to show accents, and other readers are better without it.
    return out.getvalue().encode("ascii" if out.getvalue().isascii() else "utf-8-sig", "replace")
