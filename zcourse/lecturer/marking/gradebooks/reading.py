"""Opening the lecturer's gradebook, whichever platform it is from."""

from pathlib import Path

from ....datafiles.tables import read_tables
from ..cells import folded
from .book import Gradebook
from .exports import read_export
from .moodle import read_worksheet

MAX_ABOVE_HEADER = 50


def read_gradebook(path: Path, column: str | None = None, title: str = "") -> Gradebook:
    """Open a gradebook. ``column`` names the one to fill, where ``title`` does not settle it."""
    try:
        for table in read_tables(path):
            filled = [row for row in table.rows if any(map(folded, row))]
            for start in range(min(len(filled), MAX_ABOVE_HEADER)):
                width = max(map(len, filled[start:]))
                rows = [row + [""] * (width - len(row)) for row in filled[start:]]
                book = read_export(table, rows, column, title)
                if book := book or read_worksheet(table, rows, column):
                    return book
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None
    raise ValueError(
        f"{path.name} is neither a Moodle grading worksheet (with an Identifier column), nor the "
        "gradebook of Canvas (Student and ID), Blackboard (Username) or Brightspace (OrgDefinedId "
        "or Username, and End-of-Line Indicator). Give the file as it was downloaded."
    )
