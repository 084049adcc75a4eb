"""Reading the lecturer's Moodle worksheet or Canvas gradebook, and finding its columns."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from ...design.tables import Table, read_tables

FEEDBACK = r"feedback|comm?ent|komment|retroalim|opmerking|отзыв|komentar|フィードバック|反馈"
NUMBER = r"\d+(?:[.,]\d+)?|\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:[. ]\d{3})+,\d+"


@dataclass(frozen=True)
class Gradebook:
    """A gradebook and where things are in it.

    Attributes
    ----------
    rows : list of list of str
        From the header down.
    students : dict
        The index in ``rows`` of each of the platform's ids.
    aliases : list of int
        The columns with other ids, which students may have typed in their notebooks.
    maximum : str
        The full mark as it is written there, or "" if it is not.
    """

    platform: str
    table: Table
    rows: list[list[str]]
    students: dict[str, int]
    aliases: list[int]
    grade: int
    maximum: str
    comment: int | None = None


def tidy(cell: str) -> str:
    """A cell without its letter case and stray spaces."""
    text = "".join(
        c for c in unicodedata.normalize("NFKC", cell) if unicodedata.category(c) != "Cf"
    )
    return " ".join(text.casefold().replace("_", " ").split())


def to_number(cell: str) -> float | None:
    """Read a number whose last point or comma is the decimal mark, as both platforms write them."""
    if not re.fullmatch(NUMBER, text := tidy(cell)):
        return None
    *whole, last = re.split(r"[., ]", text)
    return float(f"{''.join(whole)}.{last}" if whole else last)


def read_gradebook(path: Path, column: str | None = None, title: str = "") -> Gradebook:
    """Open a gradebook. ``column`` names the one to fill, where ``title`` does not settle it."""
    try:
        for table in read_tables(path):
            for start, row in enumerate(table.rows[:50]):
                rows = [row for row in table.rows[start:] if any(map(tidy, row))]
                if book := any(map(tidy, row)) and (
                    _canvas(table, rows, column, title) or _moodle(table, rows, column)
                ):
                    return book
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None
    raise ValueError(
        f"{path.name} is neither a Moodle grading worksheet, with an Identifier column, nor a "
        "Canvas gradebook, with Student and ID columns. Give the file as it was downloaded."
    )


def _column(rows: list[list[str]], index: int) -> list[str]:
    return [tidy(row[index]) if index < len(row) else "" for row in rows[1:]]


def _index(ids: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for i, one in enumerate(ids, start=1):
        if one and found.setdefault(one, i) != i:
            raise ValueError(f"Two rows have the id {one}. Download the file again.")
    return found


def _pick(header: list[str], among: list[int], wanted: str) -> list[int]:
    """The columns with this name, this title before an id, or this id."""

    def names(cell: str) -> list[str]:
        parts = re.fullmatch(r"(.*?) ?\((\d+)\)", cell)
        return [cell, *(parts.groups() if parts else ())]

    return [i for i in among if tidy(wanted) in names(tidy(header[i]))]


def _canvas(
    table: Table, rows: list[list[str]], column: str | None, title: str
) -> Gradebook | None:
    header = [tidy(cell) for cell in rows[0]]
    if "id" not in header or not {"student", "lastname"} & set(header):
        return None
    tasks = [i for i, cell in enumerate(header) if re.search(r"\(\d+\)$", cell)]
    if column:
        chosen = _pick(rows[0], list(range(len(header))), column)
    else:
        chosen = tasks if len(tasks) == 1 else _pick(rows[0], tasks, title)
    if len(chosen) != 1:
        listed = "; ".join(rows[0][i].strip() for i in tasks) or "none, so create one in Canvas"
        raise ValueError(f"Say with --column which assignment to fill in. There are: {listed}.")
    grade, maximum = chosen[0], ""
    for row, cell in zip(rows[1:], _column(rows, grade)):
        if "points possible" in map(tidy, row):
            maximum = cell
            if cell and not to_number(cell):
                raise ValueError(
                    f"{rows[0][grade]} has {cell!r} possible points, so takes no marks."
                )
    ids = [re.sub(r"[.,]0+$", "", cell) for cell in _column(rows, header.index("id"))]
    aliases = [i for i, cell in enumerate(header) if re.fullmatch(r"sis .*id|integration id", cell)]
    return Gradebook("Canvas", table, rows, _index(ids), aliases, grade, maximum)


def _moodle(table: Table, rows: list[list[str]], column: str | None) -> Gradebook | None:
    """Headers are in the lecturer's language, so other than in English the content decides."""
    header = [tidy(cell) for cell in rows[0]]
    columns = [_column(rows, i) for i in range(len(header))]
    if "identifier" in header:
        where = header.index("identifier")
    else:
        where = next(i for i, cell in enumerate(header) if cell)
        words = {re.sub(r"\d+$", "#", cell) for cell in columns[where]}
        if len(header) < 5 or len(words) != 1 or not re.fullmatch(r"\D+#", words.pop()):
            return None
    ids = [match[0] if (match := re.search(r"\d+$", cell)) else "" for cell in columns[where]]
    columns = [[cell for cell, one in zip(cells, ids) if one] for cells in columns]
    if not any(ids):
        raise ValueError("The worksheet has no students in it.")
    # The maximum is the last number that is the same for all, and follows the grade.
    constant = [
        i for i, c in enumerate(columns) if to_number(c[0]) and len({*map(to_number, c)}) == 1
    ]
    if "maximum grade" in header:
        constant = [i for i in constant if header[i] == "maximum grade"]
    if not constant and ("identifier" not in header or {"scale", "maximum grade"} & set(header)):
        raise ValueError(
            "It needs one maximum grade for all. In Moodle, set the grade type to Point."
        )
    chosen = _pick(rows[0], list(range(len(header))), column or "grade")
    if not chosen and not column and constant and "identifier" not in header:
        chosen = [constant[-1] - 1]
    if len(chosen) != 1:
        raise ValueError(f"Say with --column which holds the grade: {'; '.join(rows[0])}.")
    comments = [i for i, cell in enumerate(header) if re.search(FEEDBACK, cell)]
    # Students' own comments come before the last date, and the lecturer's after it.
    comment = [i for i in comments if header[i] == "feedback comments" or i == len(header) - 1]
    aliases = [
        i
        for i, cell in enumerate(header)
        if re.search(r"id number|user ?name", cell) or any("@" in c for c in columns[i][:5])
        or "identifier" not in header and where + 1 < i < chosen[0]
    ]  # fmt: skip
    maximum = columns[constant[-1]][0] if constant else ""
    return Gradebook(
        "Moodle", table, rows, _index(ids), aliases, chosen[0], maximum, [*comment, None][0]
    )
