"""The file to upload. A mark that is in any doubt stays out of it."""

import csv
import io
import re
from dataclasses import dataclass, replace
from typing import Literal

from ..cells import as_text, folded, number
from ..rows import TO_MARK, Row, latest
from .book import NO_MARK, Gradebook, to_number
from .exports import END_OF_LINE
from .owners import Owners

FORMULA = re.compile(r"\s*([=@]|[+-].*[(|!]|[+-]\s*\d+\s*[-+*/])", re.DOTALL)
# Nothing, or the points from an earlier upload, which a new mark would contradict.
OWN_COMMENT = re.compile(
    r"(<p>)?(points:( q\d+ [\d.]+/[\d.]+[,.])+( adjusted by [-+][\d.]+\.)?)?(</p>)?"
)
CAPPED = ("Moodle", "Brightspace")  # they refuse a mark above the maximum
TICK = (
    "Moodle skips a student whom it has had a mark for, unless you tick “Allow updating records "
    "that have been modified more recently in Moodle than in the spreadsheet” when you upload."
)


@dataclass(frozen=True)
class Filled:
    """The new file, how many marks went in, and what the lecturer must see to."""

    content: bytes
    count: int
    warnings: list[str]


def fill(owners: Owners, again: bool = False) -> Filled:
    """Enter the marks, scaled to the gradebook's maximum. ``again``: one was written before."""
    book = owners.book
    cells = [[f"'{c}" if FORMULA.match(c) else c for c in row] for row in book.rows]
    if book.comment is not None:  # these go back to the students, word for word
        for new, old in zip(cells, book.rows):
            new[book.comment] = old[book.comment]
    warnings = [
        f"Not entered, as {reason}: {row.file}."
        for row, reason in owners.strays
        if row.score is not None
    ]
    entered, replaced = set(), 0
    for student, attempts in owners.work.items():
        line, row = cells[student], _counting(attempts)
        if row is None:
            files = " and ".join(attempt.file for attempt in attempts[:3])
            warnings.append(f"Not entered, as it is unclear which of these counts: {files}.")
        elif row.score is None or not row.max_score:
            continue
        elif student in book.barred:
            whose = f" ({book.names[student][0]})" if book.groups else ""
            warnings.append(f"Not entered, as {book.barred[student]}: {row.file}{whose}.")
        else:
            most = to_number(book.maximum) or row.max_score
            mark = round(row.score / row.max_score * most, 2)
            if row.score <= row.max_score:
                mark = min(mark, most)
            elif book.platform in CAPPED and book.maximum:
                warnings.append(f"Cut to the maximum, as {book.platform} has one: {row.file}.")
                mark = most
            old_mark = folded(line[book.grade])
            replaced += old_mark not in NO_MARK and to_number(old_mark) != mark
            comma = re.search(r",\d+$", book.maximum)
            line[book.grade] = f"{mark:.2f}".replace(".", "," if comma else ".")
            if book.comment is not None and OWN_COMMENT.fullmatch(folded(line[book.comment])):
                line[book.comment] = _comment(row)
            entered.add(student)
    if not book.maximum:
        warnings.append("The gradebook states no maximum, so the marks are not scaled.")
    if replaced:
        warnings.append(f"Marks that were there already and have been replaced: {replaced}.")
    if book.platform != "Moodle":
        return Filled(_only(book, cells, entered), len(entered), warnings + owners.warnings)
    if entered and (again or entered & book.marked):
        warnings.append(TICK)
    table = replace(book.table, preamble=_mark(book))
    if (table.encoding, table.separator) != ("utf-8", ","):
        warnings.append(
            f"The worksheet is still in {table.encoding}, with {table.separator!r} between cells. "
            "Choose those on Moodle's upload form."
        )
    return Filled(table.to_bytes(cells), len(entered), warnings + owners.warnings)


def _counting(attempts: list[Row]) -> Row | None:
    """The submission whose mark counts, or None if that is unclear.

    A blank handout counts only if nothing else came, which may have been the work.
    """
    marked = [row for row in attempts if row.score is not None or row.status == TO_MARK]
    if not marked:
        return attempts[0]
    worked = [row for row in marked if row.answered]
    if not worked and any(row.answered for row in attempts if row not in marked):
        return None
    if len({row.title for row in marked}) > 1:
        return None
    last = latest(marked)
    if worked and not (last := [row for row in last if row.answered]):
        return None
    waiting = [row for row in last if row.score is None]
    return waiting[0] if waiting else last[0] if len({row.score for row in last}) == 1 else None


def _comment(row: Row) -> str:
    record = row.record()
    parts = (
        f"Q{i} {number(mark.points)}/{number(mark.max_points)}"
        for i, mark in enumerate(record.marks, 1)
    )
    extra = sum(points for _, points, _ in record.extras)
    return as_text(f"Points: {', '.join(parts)}." + f" Adjusted by {extra:+g}." * bool(extra))


def _mark(book: Gradebook) -> str:
    return "\ufeff" * book.table.preamble.startswith("\ufeff")


def _only(book: Gradebook, cells: list[list[str]], entered: set[int]) -> bytes:
    """Write nothing but the new marks. Any other cell, stale or empty, could undo a live mark."""
    heading = range(min(book.students.values()))  # with Canvas's row of possible points
    columns = [*book.identity, book.grade]
    lines = [[cells[i][column] for column in columns] for i in (*heading, *sorted(entered))]
    if book.platform == "Brightspace":
        lines = [[*line, "#" if i else END_OF_LINE] for i, line in enumerate(lines)]
    separator = ";" if (book.platform, book.table.separator) == ("Canvas", ";") else ","
    quoting: Literal[0, 1] = csv.QUOTE_ALL if book.platform == "Blackboard" else csv.QUOTE_MINIMAL
    csv.writer(out := io.StringIO(newline=""), delimiter=separator, quoting=quoting).writerows(
        lines
    )
    return (_mark(book) + out.getvalue()).encode()
