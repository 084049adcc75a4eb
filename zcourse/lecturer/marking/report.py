"""The class report."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..files import write_whole
from .pages import templates
from .records import Mark
from .rows import Row

BINS = 10
MAX_MISTAKES = 15


@dataclass
class Tally:
    """How the class did on one question. ``answers`` are those to a written one."""

    name: str = ""
    number: int = 0
    title: str = ""
    most: float = 0
    shares: list[float] = field(default_factory=list)
    outcomes: Counter[str] = field(default_factory=Counter)
    mistakes: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    answers: list[tuple[Row, Mark]] = field(default_factory=list)

    def add(self, row: Row, mark: Mark) -> None:
        """Count one answer. Where there are no points, it earns all if it is right."""
        if mark.guide:
            self.answers.append((row, mark))
        elif mark.outcome in ("wrong", "partial"):
            self.mistakes[mark.diagnosis].append(row)
        if not mark.guide or mark.before is not None:
            self.shares.append(mark.points / self.most if self.most else mark.outcome == "right")
            self.outcomes[mark.outcome] += 1

    @property
    def share(self) -> float:
        """Of the points that there were to earn."""
        return statistics.fmean(self.shares)

    @property
    def guide(self) -> str:
        """The marking guide, unless it varies with the student's numbers."""
        guides = {mark.guide for _, mark in self.answers}
        return min(guides) if len(guides) == 1 else ""


def write_report(rows: list[Row], path: Path, title: str, handle: Callable[[Row], str]) -> None:
    """Write it, with a part for each sheet. ``handle`` names a row as the adjustments do."""
    sheets = defaultdict(list)
    for row in rows:
        if row.points or row.waiting:
            sheets[row.title].append(row)
    parts = [_summary(name, group) for name, group in sorted(sheets.items())]
    report = templates().get_template("report.html")
    write_whole(path, report.render(title=title, rows=rows, sheets=parts, handle=handle))


def _summary(title: str, rows: list[Row]) -> dict[str, Any]:
    tallies: dict[str, Tally] = {}
    for row in rows:
        for i, mark in enumerate(row.record().marks, start=1):
            if mark.name not in tallies:
                tallies[mark.name] = Tally(mark.name, i, f"{i}. {mark.title}", mark.max_points)
            tallies[mark.name].add(row, mark)
    scores, most = [row.score for row in rows if row.score is not None], rows[0].max_score or 1
    tenths = Counter(min(int(BINS * score / most + 1e-9), BINS - 1) for score in scores)
    mistakes = [(t.title, text, who) for t in tallies.values() for text, who in t.mistakes.items()]
    return {
        "title": title,
        "rows": rows,
        "count": len(scores),
        "most": most,
        "figures": _figures(scores) if scores else {},
        "bins": [tenths[i] for i in range(BINS)],
        "questions": list(tallies.values()),
        "ranked": sorted((t for t in tallies.values() if t.shares), key=lambda tally: tally.share),
        "mistakes": sorted(mistakes, key=lambda m: (-len(m[2]), *m[:2]))[:MAX_MISTAKES],
    }


def _figures(scores: list[float]) -> dict[str, float]:
    return {
        "Lowest": min(scores),
        "median": round(statistics.median(scores), 2),
        "mean": round(statistics.mean(scores), 2),
        "highest": max(scores),
    }
