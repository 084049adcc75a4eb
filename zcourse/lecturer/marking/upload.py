"""Putting the marks into a copy of the gradebook. A mark whose owner is unclear stays out."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, replace

from .gradebook import Gradebook, folded, plain_id, to_number
from .rows import Row, as_text, latest, number

FORMULA = re.compile(r"\s*([=@]|[+-].*[(|!]|[+-]\s*\d+\s*[-+*/])", re.DOTALL)
# Nothing, or the points from an earlier upload, which a new mark would contradict.
OWN_COMMENT = re.compile(r"(<p>)?(points:( q\d+ [\d.]+/[\d.]+[,.])+)?(</p>)?")


@dataclass(frozen=True)
class Filled:
    """The new file, how many marks went in, and what the lecturer must see to."""

    content: bytes
    count: int
    warnings: list[str]


def fill(book: Gradebook, rows: list[Row]) -> Filled:
    """Fill in the marks, scaled to the gradebook's maximum. The rest stays as it was."""
    cells = [[f"'{c}" if FORMULA.match(c) else c for c in row] for row in book.rows]
    if book.comment is not None:  # these go back to the students, word for word
        for new, old in zip(cells, book.rows):
            new[book.comment : book.comment + 1] = old[book.comment : book.comment + 1]
    warnings: list[str] = []
    count = replaced = 0
    for index, attempts in _by_student(book, rows, warnings).items():
        row, line = _counting(attempts), cells[index]
        line += [""] * (len(cells[0]) - len(line))
        if row is None or row.score is None or not row.max_score:
            files = " and ".join(attempt.file for attempt in attempts[:3])
            warnings.append(f"Not entered, as it is unclear which of these counts: {files}.")
        elif folded(line[book.grade]) == "ex":
            warnings.append(f"Not entered, as the student is excused: {row.file}.")
        else:
            most = to_number(book.maximum) or row.max_score
            mark = min(round(row.score / row.max_score * most, 2), most)
            replaced += bool(folded(line[book.grade])) and to_number(line[book.grade]) != mark
            comma = re.search(r",\d+$", book.maximum)
            line[book.grade] = f"{mark:.2f}".replace(".", "," if comma else ".")
            if book.comment is not None and OWN_COMMENT.fullmatch(folded(line[book.comment])):
                marks = row.record().marks
                parts = (
                    f"Q{i} {number(m.points)}/{number(m.max_points)}"
                    for i, m in enumerate(marks, 1)
                )
                line[book.comment] = as_text(f"Points: {', '.join(parts)}.")
            count += 1
    if not book.maximum:
        warnings.append("The gradebook states no maximum, so the marks are not scaled.")
    if replaced:
        warnings.append(f"Marks that were there already and have been replaced: {replaced}.")
    table = replace(book.table, preamble="\ufeff" * book.table.preamble.startswith("\ufeff"))
    if book.platform == "Canvas":  # which reads nothing else
        table = replace(table, encoding="utf-8", separator=";" if table.separator == ";" else ",")
    elif (table.encoding, table.separator) != ("utf-8", ","):
        warnings.append(
            f"The worksheet is still in {table.encoding}, with {table.separator!r} between cells. "
            "Choose those on Moodle's upload form."
        )
    return Filled(table.to_bytes(cells), count, warnings)


def _by_student(book: Gradebook, rows: list[Row], warnings: list[str]) -> dict[int, list[Row]]:
    """Match by the platform's own id where the file came from it, and else by the typed id."""
    aliases = defaultdict(set)
    for index in book.students.values():
        for cell in (book.rows[index][i] for i in book.aliases if i < len(book.rows[index])):
            for alias in (cell, cell.partition("@")[0]):
                aliases[plain_id(alias)].add(index)
    found = defaultdict(list)
    for row in rows:
        sender = row.sender if row.sender and row.sender.platform == book.platform else None
        matches = aliases[plain_id(row.student)] if row.student else set()
        if sender and not sender.id.startswith("anon_"):
            own = book.students.get(sender.id)
            # Moodle names a group's files by the group's number, which may be some student's too.
            if own is not None and not _named(row, book, own):
                if row.score is not None:
                    warnings.append(f"Not entered, as its row has another name: {row.file}.")
                continue
            if own is None:
                matches = set()
            else:
                if row.score is not None and matches and own not in matches:
                    warnings.append(f"Entered, but the id in it is another student's: {row.file}.")
                matches = {own}
        if len(matches) == 1:
            found[min(matches)].append(row)
        elif row.score is not None:
            warnings.append(f"Not entered, as no one row of the gradebook matches: {row.file}.")
    return {i: group for i, group in found.items() if any(r.score is not None for r in group)}


def _named(row: Row, book: Gradebook, index: int) -> bool:
    def words(text: str) -> set[str]:
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
        return set(re.findall(r"[a-z]{2,}", re.sub("['/]", "", plain)))  # Moodle drops these

    there = " ".join(cell for i, cell in enumerate(book.rows[index]) if i in book.names)
    if not words(row.name):  # it is in another script
        return not book.names or any(word in there for word in row.name.split())
    return not book.names or bool(words(row.name) & words(there))


def _counting(attempts: list[Row]) -> Row | None:
    """The latest that could be graded, or any if their marks agree."""
    graded = [row for row in attempts if row.score is not None]
    if len({row.title for row in graded}) > 1:
        return None
    return graded[0] if len({row.score for row in graded}) == 1 else latest(graded)
