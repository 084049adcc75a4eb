"""Whose row of the gradebook each submission belongs to."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from ..cells import folded, name_words, plain_id
from ..rows import LATE, Row
from .book import Gradebook

NOBODY = "no one row of the gradebook matches"


@dataclass
class Owners:
    """The submissions of each student of the gradebook, and those of nobody with the reason."""

    book: Gradebook
    work: dict[int, list[Row]] = field(default_factory=lambda: defaultdict(list))
    strays: list[tuple[Row, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def ids_of(book: Gradebook, student: int) -> set[str]:
    """Every id that the gradebook has for a student."""
    cells = (book.rows[student][column] for column in book.aliases)
    return {plain_id(one) for cell in cells for one in (cell, cell.partition("@")[0])} - {""}


def find_owners(book: Gradebook, rows: list[Row]) -> Owners:
    """Match the submissions, and note in them what the gradebook shows to be odd or late."""
    by_id, by_name, groups = defaultdict(set), defaultdict(set), defaultdict(list)
    for student in book.students.values():
        for one in ids_of(book, student):
            by_id[one].add(student)
        for name in book.names.get(student, []):
            by_name[tuple(name_words(name))].add(student)
    for name, members in book.groups.items():
        groups[_group(name)].append(members)
    typed = [row for row in rows if row.student]
    # The class may have been told to use an id that the gradebook does not hold.
    holds_ids = 3 * sum(plain_id(row.student) in by_id for row in typed) >= len(typed)
    owners = Owners(book)
    if not holds_ids:
        owners.warnings.append(
            f"Few of the ids typed in the notebooks, such as {typed[0].student}, are in the "
            "gradebook. So an id that is nobody's cannot be noted."
        )
    for row in rows:
        claimed = by_id.get(plain_id(row.student), set())
        named = by_name.get(tuple(name_words(row.name)), set())
        students, reason = _students(book, row, claimed, named, groups.get(_group(row.name), []))
        for student in students:
            owners.work[student].append(row)
        if not students:
            owners.strays.append((row, reason))
        if students and claimed and claimed.isdisjoint(students):
            row.notes.append("The id in it is another student's.")
        elif row.student and not claimed and holds_ids:
            row.notes.append("The id in it is nobody's in the gradebook.")
        if late := [book.late[student] for student in students if student in book.late]:
            row.notes.append(f"{LATE} Moodle says: {late[0].strip(' -')}.")
    return owners


def _students(
    book: Gradebook, row: Row, claimed: set[int], named: set[int], groups: list[list[int]]
) -> tuple[list[int], str]:
    """The platform's word for who sent a file counts for more than the id typed in it."""
    sender = row.sender
    if not sender or sender.platform != book.platform or sender.id.startswith("anon_"):
        return _one(claimed)
    if book.platform == "Brightspace":  # whose zip has an id that its gradebook lacks
        if len(named) == 1:
            return _one(named)
        return _one({i for i in named & claimed or claimed if _bears_name(row, book, i)})
    if groups:
        return (groups[0], "") if len(groups) == 1 else ([], "two groups have its name")
    own = book.students.get(plain_id(sender.id))
    if own is None:
        return [], NOBODY
    # Moodle names a group's files by the group's number, which may be some student's too.
    if book.platform == "Moodle" and not _bears_name(row, book, own):
        return [], "its row has another name, and no group in the worksheet has this one"
    return [own], ""


def _one(students: set[int]) -> tuple[list[int], str]:
    return (list(students), "") if len(students) == 1 else ([], NOBODY)


def _group(name: str) -> str:
    """A group's name as it comes out in the name of a folder."""
    return folded(re.sub(r"""[&<>"`|':\\/]""", "", name))


def _bears_name(row: Row, book: Gradebook, student: int) -> bool:
    """Say whether the file has all of the student's name. An old encoding leaves ? for a letter."""
    ours = name_words(row.name)
    return student not in book.names or any(
        words and all(any(fnmatchcase(one, word) for one in ours) for word in words)
        for words in map(name_words, book.names[student])
    )
