"""Reading the lecturer's table of adjustments, as a spreadsheet saves it."""

import re
from pathlib import Path
from typing import NamedTuple

from ...datafiles.tables import Table, read_tables
from .cells import folded

COLUMNS = {
    "student": r"students?|student ?id|id",
    "question": r"questions?",
    "points": r"points?|marks?",
    "comment": r"comments?",
}
POINTS = re.compile(r"([-+]?)(\d{1,6}(?:[.,]\d*)?|[.,]\d+)(%?)")
MAX_LINES = 100_000
MAX_COMMENT = 10_000
MAX_FAULTS = 10


class Line(NamedTuple):
    """One row of the table. ``signed`` says that its points were written with + or -."""

    place: str
    student: str
    question: str
    amount: float | None
    percent: bool
    signed: bool
    comment: str

    @property
    def is_filled(self) -> bool:
        """A row that the lecturer has not come to yet does nothing."""
        return self.amount is not None or bool(self.comment)


def refuse(faults: list[str]) -> None:
    """Raise one error for all of these, if there are any."""
    if faults:
        more = [f"... and {len(faults) - MAX_FAULTS} more."] * (len(faults) > MAX_FAULTS)
        text = "\n".join(
            re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", f) for f in faults[:MAX_FAULTS] + more
        )
        raise ValueError(f"{text}\nNo marks were written. Mend that, and run the command again.")


def read_adjustments(path: Path) -> list[Line]:
    """Read every sheet that has the columns."""
    try:
        tables = read_tables(path)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None
    if sum(len(table.rows) for table in tables) > MAX_LINES:
        raise ValueError(f"{path.name} is over the limit of {MAX_LINES:,} rows.")
    faults: list[str] = []
    found = [lines for table in tables if (lines := _lines(path, table, faults)) is not None]
    if not found:
        raise ValueError(f"{path.name} needs a row of headings: {', '.join(COLUMNS)}.")
    refuse(faults)
    return [line for lines in found for line in lines]


def _header(row: list[str]) -> dict[str, list[int]] | None:
    cells = [folded(cell).strip(":*") for cell in row]
    found = {
        name: [i for i, cell in enumerate(cells) if cell == name]
        or [i for i, cell in enumerate(cells) if re.fullmatch(pattern, cell)]
        for name, pattern in COLUMNS.items()
    }
    return found if found["student"] and found["question"] and found["points"] else None


def _lines(path: Path, table: Table, faults: list[str]) -> list[Line] | None:
    start = next((i for i, row in enumerate(table.rows[:50]) if _header(row)), None)
    if start is None or not (header := _header(table.rows[start])):
        return None
    if twice := [name for name, columns in header.items() if len(columns) > 1]:
        raise ValueError(f"{path.name} has two columns for {twice[0]}. Keep one.")
    width = max(i for i, cell in enumerate(table.rows[start]) if cell.strip()) + 1
    lines = []
    for row, number in zip(table.rows[start + 1 :], table.lines[start + 1 :]):
        place = f"{path.name}, {f'{table.sheet}, row' if table.sheet else 'line'} {number}"
        row = row + [""] * (width - len(row))
        student, question, points, comment = (
            row[columns[0]].strip() if columns else "" for columns in header.values()
        )
        spilt = [cell for cell in row[width:] if cell.strip()]
        if not any(map(folded, (student, question, points, comment))) or _header(row):
            continue
        typed = re.sub("[−–—]", "-", folded(points)).replace(" ", "").lstrip("'=")
        match = POINTS.fullmatch(typed)
        # With commas between the cells, 1,5 without quotes is a mark of 1 and a comment of 5.
        split = table.separator == "," and not table.sheet and re.fullmatch(r"[-+]?\d+", typed)
        if split and re.fullmatch(r"\d+%?", comment):
            faults.append(f"{place}: is that {points}.{comment} points? Write it with a point.")
        elif spilt and header["comment"] != [width - 1]:
            faults.append(f"{place} has more cells than headings. Put text with commas in quotes.")
        elif typed and not match:
            faults.append(
                f"{place}: {points!r:.40} is no number of points, such as 2, 1.5 or -10%."
            )
        elif not student or not question:
            faults.append(f"{place} needs a student, and a question or the word total.")
        elif len(comment := f"{table.separator} ".join([comment, *spilt])) > MAX_COMMENT:
            faults.append(f"{place}: the comment is over the limit of {MAX_COMMENT:,} characters.")
        else:
            sign, digits, percent = match.groups() if match else ("", "", "")
            amount = float(sign + digits.replace(",", ".")) + 0.0 if match else None
            lines.append(Line(place, student, question, amount, bool(percent), bool(sign), comment))
    return lines
