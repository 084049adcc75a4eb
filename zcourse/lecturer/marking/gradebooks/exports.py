"""The gradebooks of Canvas, Blackboard and Brightspace, which have a column for each assignment."""

import re
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from ....datafiles.tables import Table
from ..cells import folded, plain_id
from .book import NO_MARK, NUMBER, Gradebook, index_of, to_number

END_OF_LINE = "End-of-Line Indicator"
CANVAS_IDS = r"sis ?(user|login)? ?id|integration ?id"
CANVAS_IDENTITY = rf"student|last ?name|first ?name|id|{CANVAS_IDS}|root account|section"
NOT_POINTS = r"percent|porcent|pourcent|prozent|letter|text|complete"


class Task(NamedTuple):
    """An assignment's column. ``names`` are its title, and its number on the platform."""

    column: int
    names: tuple[str, ...]
    maximum: str


def read_export(
    table: Table, rows: list[list[str]], column: str | None, title: str
) -> Gradebook | None:
    """Read the rows, if the first is the header of one of these platforms."""
    header = [folded(cell) for cell in rows[0]]
    found = _canvas(table, rows, header) or _brightspace(table, rows, header)
    if not (found := found or _blackboard(table, rows, header)):
        return None
    book, tasks = found
    task = _choose(book, tasks, column, title)
    if task.maximum and not to_number(task.maximum):
        raise ValueError(
            f"{rows[0][task.column]} takes no marks in points: it has {task.maximum!r}. In "
            f"{book.platform}, give it a number of points, show it as points, and download again."
        )
    excused = (
        i for i in book.students.values() if folded(rows[i][task.column]) in ("ex", "exempt")
    )
    barred = dict.fromkeys(excused, "the student is excused")
    return replace(book, grade=task.column, maximum=task.maximum, barred=barred)


def _choose(book: Gradebook, tasks: list[Task], column: str | None, title: str) -> Task:
    """A column with marks in it is never chosen just for being the only one."""
    header, wanted = book.rows[0], folded(column or title)
    chosen = [t for t in tasks if wanted and wanted in (folded(header[t.column]), *t.names)]
    if not column:  # one that the lecturer added has no number, and would make a new assignment
        chosen = [task for task in chosen if task.names]
    if len(chosen) == 1:
        return chosen[0]
    tasks = [task for task in tasks if task.names]
    if len(tasks) == 1 and not column:
        name = header[tasks[0].column].strip()
        cells = (folded(book.rows[i][tasks[0].column]) for i in book.students.values())
        if all(cell in NO_MARK for cell in cells):
            return tasks[0]
        raise ValueError(
            f"Its only assignment, {name}, has marks already, and not this handout's title. To "
            f'write over them, add --column "{name}". If it is another assignment, create this '
            f"one in {book.platform}, and download the gradebook again."
        )
    listed = "; ".join(header[task.column].strip() for task in tasks)
    raise ValueError(
        "Say with --column which assignment to fill in. There are: "
        f"{listed or f'none, so create one in {book.platform}'}."
    )


def _columns(header: list[str], pattern: str) -> list[int]:
    return [i for i, cell in enumerate(header) if re.fullmatch(pattern, cell)]


def _book(
    platform: str,
    table: Table,
    rows: list[list[str]],
    key: int,
    aliases: list[int],
    identity: list[int],
    names: list[int],
) -> Gradebook:
    students = index_of([plain_id(row[key]) for row in rows[1:]])
    called = {i: [" ".join(rows[i][c] for c in names)] for i in students.values() if names}
    return Gradebook(platform, table, rows, students, aliases, -1, "", called, identity)


def _canvas(
    table: Table, rows: list[list[str]], header: list[str]
) -> tuple[Gradebook, list[Task]] | None:
    if "id" not in header or not _columns(header, "student|last ?name"):
        return None
    identity = _columns(header, CANVAS_IDENTITY)
    above = takewhile(lambda row: not folded(row[header.index("id")]), rows[1:])
    numbered = [row for row in above if any(to_number(cell) is not None for cell in row)]
    named = [row for row in rows if "points possible" in map(folded, row)]
    possible = next(iter(named + numbered), None)
    tasks = []
    for i, cell in enumerate(header):
        parts = re.fullmatch(r"(.*?) ?\((\d+)\)", cell)
        if cell and i not in identity:
            tasks.append(Task(i, parts.groups() if parts else (), possible[i] if possible else ""))
    names = _columns(header, "student|(last|first) ?name")
    aliases = _columns(header, CANVAS_IDS)
    return _book("Canvas", table, rows, header.index("id"), aliases, identity, names), tasks


def _blackboard(
    table: Table, rows: list[list[str]], header: list[str]
) -> tuple[Gradebook, list[Task]] | None:
    """A column is ``Title [Total Pts: 15 Score] |123``. A calculated one has "up to 15"."""
    shapes = [re.fullmatch(r"(.*?) ?(?:\[([^\[\]]*)\])? ?\| ?(\d+)", cell) for cell in header]
    keys = _columns(header, "user ?name")
    if not keys and any(shape and shape[2] for shape in shapes[3:]):
        keys = [2]  # in another language: it follows the two names
    if not keys or not any(shapes) or "identifier" in header:
        return None
    tasks = []
    for i, shape in enumerate(shapes):
        if shape and "up to" not in (about := shape[2] or ""):
            points = re.fullmatch(rf"[^:]*: ?({NUMBER})( (?!{NOT_POINTS})\D*)?", about)
            tasks.append(Task(i, (shape[1], shape[3]), points[1] if points else about))
    identity = [i for i in range(next(i for i, s in enumerate(shapes) if s)) if header[i]]
    identity = sorted({keys[0], *identity})
    aliases = [keys[0], *_columns(header, "student ?id")]
    names = _columns(header, "(last|first) ?name")
    return _book("Blackboard", table, rows, keys[0], aliases, identity, names), tasks


def _brightspace(
    table: Table, rows: list[list[str]], header: list[str]
) -> tuple[Gradebook, list[Task]] | None:
    """A column is ``Title Points Grade <Numeric MaxPoints:15 Weight:5>``."""
    shapes = [re.fullmatch(r"(.+?) points grade ?(<.*>)?", cell) for cell in header]
    keys = _columns(header, "org ?defined ?id|user ?name")
    if not keys or not (any(shapes) or folded(END_OF_LINE) in header):
        return None
    tasks = []
    for i, shape in enumerate(shapes):
        if shape:
            points = re.search(r"max ?points: ?([^ >]+)", shape[2] or "")
            tasks.append(Task(i, (shape[1],), points[1] if points else ""))
    key = max(keys, key=lambda i: sum(bool(plain_id(row[i])) for row in rows))
    names, aliases = _columns(header, "(last|first) ?name"), keys + _columns(header, "email")
    identity = sorted(aliases + names)
    return _book("Brightspace", table, rows, key, aliases, identity, names), tasks
