"""Reading the lecturer's Moodle worksheet or Canvas gradebook, and finding its columns."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from ...datafiles.tables import Table, read_tables
from ...grading.questions import normal_id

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
    names : list of int
        The columns that hold what Moodle calls the student in its zip.
    """

    platform: str
    table: Table
    rows: list[list[str]]
    students: dict[str, int]
    aliases: list[int]
    grade: int
    maximum: str
    names: list[int] = field(default_factory=list)
    comment: int | None = None


def folded(cell: str) -> str:
    """A cell without its letter case and stray spaces."""
    text = "".join(
        c for c in unicodedata.normalize("NFKC", cell) if unicodedata.category(c) != "Cf"
    )
    return " ".join(text.casefold().replace("_", " ").split())


def plain_id(cell: str) -> str:
    """An id as it was before a spreadsheet took it for a number."""
    text = normal_id(cell).removeprefix("'")
    if match := re.fullmatch(r"(\d{1,3}(?:[.,]\d{3})+|\d+)(?:[.,]00?)?", text):
        return re.sub(r"\D", "", match[1]).lstrip("0") or "0"
    return text


def to_number(cell: str) -> float | None:
    """Read a number whose last point or comma is the decimal mark, as both platforms write them."""
    if not re.fullmatch(NUMBER, text := folded(cell)):
        return None
    *whole, last = re.split(r"[., ]", text)
    return float(f"{''.join(whole)}.{last}" if whole else last)


def read_gradebook(path: Path, column: str | None = None, title: str = "") -> Gradebook:
    """Open a gradebook. ``column`` names the one to fill, where ``title`` does not settle it."""
    try:
        for table in read_tables(path):
            for start, row in enumerate(table.rows[:50]):
                rows = [row for row in table.rows[start:] if any(map(folded, row))]
                if book := any(map(folded, row)) and (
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
    return [folded(row[index]) if index < len(row) else "" for row in rows[1:]]


def _index(ids: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for i, one in enumerate(ids, start=1):
        if one and found.setdefault(one, i) != i:
            raise ValueError(f"Two rows have the id {one}. Download the file again.")
    if not found:
        raise ValueError("There are no students in it.")
    return found


def _pick(header: list[str], among: list[int], wanted: str) -> list[int]:
    """The columns with this name, this title before an id, or this id."""

    def names(cell: str) -> list[str]:
        parts = re.fullmatch(r"(.*?) ?\((\d+)\)", cell)
        return [cell, *(parts.groups() if parts else ())]

    return [i for i in among if folded(wanted) in names(folded(header[i]))]


def _canvas(
    table: Table, rows: list[list[str]], column: str | None, title: str
) -> Gradebook | None:
    header = [folded(cell) for cell in rows[0]]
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
        if "points possible" in map(folded, row):
            maximum = cell
            if cell and not to_number(cell):
                raise ValueError(
                    f"{rows[0][grade]} has {cell!r} possible points, so takes no marks."
                )
    ids = [plain_id(cell) for cell in _column(rows, header.index("id"))]
    aliases = [i for i, cell in enumerate(header) if re.fullmatch(r"sis .*id|integration id", cell)]
    return Gradebook("Canvas", table, rows, _index(ids), aliases, grade, maximum)


def _identifiers(header: list[str], columns: list[list[str]]) -> int | None:
    """The column in which nearly all cells are one word and a number, as in Participant 12."""
    if "identifier" in header:
        return header.index("identifier")
    if sum(map(bool, header)) < 5 or any(re.search(r"\d", cell) for cell in header):
        return None
    for i, cells in enumerate(columns):
        words = Counter(m[1] for cell in cells if (m := re.fullmatch(r"(\D{3,})\d+", cell)))
        if 2 * max(words.values(), default=0) > len(set(cells)) > len(cells) / 2:
            return i
    return None


def _moodle(table: Table, rows: list[list[str]], column: str | None) -> Gradebook | None:
    """Headers are in the lecturer's language, so other than in English the content decides."""
    header = [folded(cell) for cell in rows[0]]
    english = "identifier" in header
    columns = [_column(rows, i) for i in range(len(header))]
    if (where := _identifiers(header, columns)) is None:
        return None
    ids = [match[0] if (match := re.search(r"\d+$", cell)) else "" for cell in columns[where]]
    students = _index(ids)
    columns = [[cell for cell, one in zip(cells, ids) if one] for cells in columns]
    # The maximum is the last number that is the same for all, and follows the grade.
    constant = [
        i for i, c in enumerate(columns) if len({*map(to_number, c)}) == 1 and to_number(c[0])
    ]
    if english:
        constant = [i for i in constant if header[i].startswith("max")]
    if not constant and (not english or {"scale", "maximum grade"} & set(header)):
        stated = columns[header.index("maximum grade")] if "maximum grade" in header else []
        found = " and ".join(repr(cell[:20]) for cell in list(dict.fromkeys(stated))[:3])
        raise ValueError(
            "It needs one maximum grade, the same number in every row"
            f"{f', but has {found}' * bool(found)}. In Moodle, set the grade type to Point, and "
            "download it again."
        )
    chosen = _pick(rows[0], list(range(len(header))), column or "grade")
    if not chosen and not column and not english and constant[-1] > where + 1:
        marks = columns[constant[-1] - 1]
        chosen = [constant[-1] - 1] * all(c in ("", "-") or to_number(c) is not None for c in marks)
    if len(chosen) != 1:
        raise ValueError(f"Say with --column which holds the grade: {'; '.join(rows[0])}.")
    if english:
        comments = [i for i, cell in enumerate(header) if cell == "feedback comments"]
        aliases = [i for i, c in enumerate(header) if re.search(r"id number|user ?name|email", c)]
    else:  # the lecturer's comments come after the maximum, a yes or no, and two dates
        comments = [i for i in range(chosen[0] + 5, len(header)) if re.search(FEEDBACK, header[i])]
        aliases = list(range(where + 1, chosen[0]))
    names = [where, header.index("full name") if "full name" in header else where + 1]
    maximum = columns[constant[-1]][0] if constant else ""
    comment = comments[-1] if comments else None
    return Gradebook("Moodle", table, rows, students, aliases, chosen[0], maximum, names, comment)
