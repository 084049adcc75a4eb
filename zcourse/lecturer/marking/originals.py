"""A second look at the notebooks as they were handed in, for the report."""

import contextlib
from pathlib import Path

from ..blanking import ASKS
from ..files import write_whole
from ..notebook_file import MAX_BYTES, Cell, read_cells
from .copies import Copies
from .rows import Row
from .submissions import Submission

MAX_REMARKS = 20_000


def look_over(
    submissions: list[Submission], rows: list[Row], copies: Copies, folder: Path
) -> list[str]:
    """Put each notebook where the report can link to it, and note copies. Return warnings."""
    for submission, row in zip(submissions, rows):
        if not submission.read:
            continue
        with contextlib.suppress(ValueError):  # its row says why it cannot be read
            cells = read_cells(data := submission.read(MAX_BYTES + 1))
            name = f"{Path(row.page).stem}.ipynb"
            write_whole(folder / name, data)
            row.notebook = f"{folder.name}/{name}"
            marks = row.record().marks
            if names := [mark.name for mark in marks]:
                copies.add(row, cells, names)
            if written := {mark.name: mark.answer for mark in marks if mark.guide}:
                for question, text in written.items():
                    copies.add_prose(row, question, text)
                added = _added_text(cells, copies.reference(names).given)
                row.remarks = {name: added[name][:MAX_REMARKS] for name in written if name in added}
    current = {row.notebook for row in rows}
    for path in folder.glob("*.ipynb"):
        if f"{folder.name}/{path.name}" not in current:
            path.unlink()
    return copies.note_pairs()


def _added_text(cells: list[Cell], handout: list[Cell]) -> dict[str, str]:
    """By question, the student's own lines in text cells. A written answer often lands there."""
    known = {line.strip() for cell in handout for line in cell.source.splitlines()}
    added: dict[str, str] = {}
    name = ""
    for cell in cells if handout else ():
        if cell.is_code:
            name = (ASKS.findall(cell.source) or [name])[-1]
        elif lines := [line for line in cell.source.splitlines() if line.strip() not in known]:
            added[name] = "\n".join([added.get(name, ""), *lines]).strip()
    return added
