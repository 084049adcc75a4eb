"""What marking one notebook found. It is kept on disk, so that a run can go on where it stopped."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...grading.written import ToMark
from ..files import TooNew, read_stored, write_stored

FORMAT = 1


@dataclass
class Mark:
    """One question.

    Attributes
    ----------
    outcome : str
        right, partial, wrong, blank, or for a written answer unmarked.
    guide, pictures
        A written question's marking guide, which no student may see, and its PNGs in base64.
    before, comment
        The points that it had, if the lecturer has set them, and what the lecturer says.
    """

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
    guide: str = ""
    pictures: list[str] = field(default_factory=list)
    before: float | None = None
    comment: str = ""

    @property
    def is_waiting(self) -> bool:
        """Even a blank written answer waits for the lecturer: it may be in a text cell."""
        return bool(self.guide and self.max_points) and self.before is None

    def leave_to_lecturer(self, verdict: ToMark) -> None:
        """Hold a written answer. If none arrived, the reason stays."""
        self.guide, self.answer, self.pictures = verdict.guide, verdict.text, list(verdict.pictures)
        self.outcome = "blank" if self.outcome == "blank" else "unmarked"
        if self.answer or self.pictures:
            self.diagnosis = ""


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
    extras : list of (how, points, comment)
        What the lecturer adds to the total.
    """

    status: str
    notes: list[str] = field(default_factory=list)
    student: str = ""
    title: str = ""
    marks: list[Mark] = field(default_factory=list)
    faults: list[Any] = field(default_factory=list)
    extras: list[Any] = field(default_factory=list)

    @property
    def score(self) -> float:
        """The sum of the points, each as it is shown. No penalty takes it below zero."""
        extra = sum(points for _, points, _ in self.extras)
        return max(0, round(sum(mark.points for mark in self.marks) + extra, 6))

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
