"""What marking one notebook found. It is kept on disk, so that a run can go on where it stopped."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..files import TooNew, read_stored, write_stored

FORMAT = 1


@dataclass
class Mark:
    """One question. ``outcome`` is right, partial, wrong or blank."""

    name: str
    title: str
    points: float
    max_points: float
    outcome: str
    diagnosis: str = ""
    details: list[str] = field(default_factory=list)
    given: str = ""
    answer: str = ""
    sketch: dict[str, Any] | None = None


@dataclass
class Record:
    """One notebook.

    Attributes
    ----------
    status : str
        "graded", or a word for why not. Then any ``marks`` are only a guide for the lecturer.
    notes : list of str
        What the lecturer should know, and the student may.
    faults : list of (cell, line, reason)
    """

    status: str
    notes: list[str] = field(default_factory=list)
    student: str = ""
    title: str = ""
    marks: list[Mark] = field(default_factory=list)
    faults: list[Any] = field(default_factory=list)

    @property
    def score(self) -> float:
        """The sum of the points, each as it is shown."""
        return round(sum(mark.points for mark in self.marks), 6)

    @property
    def max_score(self) -> float:
        """What there was to earn."""
        return round(sum(mark.max_points for mark in self.marks), 6)

    def save(self, path: Path) -> None:
        """Write it."""
        write_stored(path, FORMAT, asdict(self))


def load_record(path: Path) -> Record | None:
    """Read a record. One that is missing or damaged is simply made again."""
    try:
        content = read_stored(path, FORMAT)
        content["marks"] = [Mark(**mark) for mark in content["marks"]]
        return Record(**content)
    except TooNew:
        raise
    except (OSError, ValueError, TypeError, KeyError):
        return None
