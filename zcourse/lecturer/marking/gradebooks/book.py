"""A gradebook of any platform, and how its cells are read."""

import re
from dataclasses import dataclass, field

from ....datafiles.tables import Table
from ..cells import folded

NO_MARK = ("", "-", "needs grading", "in progress")
NUMBER = r"\d+(?:[.,]\d+)?|\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:[. ]\d{3})+,\d+"


@dataclass(frozen=True)
class Gradebook:
    """A gradebook and where things are in it. Students are known by their index in ``rows``.

    Attributes
    ----------
    rows : list of list of str
        From the header down, all of one length.
    students : dict
        By the id that the platform matches them with.
    aliases : list of int
        The columns with ids that students may have typed in their notebooks.
    maximum : str
        The full mark as it is written there, or "" if it is not.
    names : dict
        What the platform may call each student in its zip.
    identity : list of int
        Where there is a column for each assignment: those that say who a student is.
    groups : dict
        The members of each group, by its name.
    barred, late : dict
        Why a student's mark may not be changed, and what the platform says of late work.
    marked : set
        Those whom the platform has had a mark for.
    """

    platform: str
    table: Table
    rows: list[list[str]]
    students: dict[str, int]
    aliases: list[int]
    grade: int
    maximum: str
    names: dict[int, list[str]] = field(default_factory=dict)
    identity: list[int] = field(default_factory=list)
    comment: int | None = None
    groups: dict[str, list[int]] = field(default_factory=dict)
    barred: dict[int, str] = field(default_factory=dict)
    late: dict[int, str] = field(default_factory=dict)
    marked: set[int] = field(default_factory=set)

    @property
    def roll(self) -> dict[str, str]:
        """Each student's name, by the platform's id."""
        return {one: (self.names.get(i) or [""])[0] for one, i in self.students.items()}


def to_number(cell: str) -> float | None:
    """Read a number whose last point or comma is the decimal mark, as the platforms write them."""
    if not re.fullmatch(NUMBER, text := folded(cell).removeprefix("'")):
        return None
    *whole, last = re.split(r"[., ]", text)
    return float(f"{''.join(whole)}.{last}" if whole else last)


def index_of(ids: list[str]) -> dict[str, int]:
    """The row of each id. ``ids`` start below the header, and are empty where nobody is."""
    found: dict[str, int] = {}
    for i, one in enumerate(ids, start=1):
        if re.fullmatch(r"\d[.,]\d+e\+\d+", one):
            raise ValueError(f"A spreadsheet has cut an id to {one}. Download the file again.")
        if one and found.setdefault(one, i) != i:
            raise ValueError(f"Two rows have the id {one}. Download the file again.")
    if not found:
        raise ValueError("There are no students in it.")
    return found
