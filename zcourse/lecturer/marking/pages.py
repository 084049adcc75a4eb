"""The feedback pages and the class report. Each is one file, with no script and nothing fetched."""

import re
import statistics
import unicodedata
import zipfile
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from ...grading.verdict import LOOKS
from ..files import write_whole
from .charts import layout
from .records import Record
from .rows import Row, number

SIGNATURE = b'<meta name="generator" content="zcourse">'
WORDS = {
    "right": "✓ Right",
    "partial": "◐ Partly right",
    "wrong": "✗ Wrong",
    "blank": "○ Not answered",
}
BINS = 10


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    templates.filters.update(number=number, layout=layout, code=_with_code)
    templates.globals.update(words=WORDS, colours={name: look[1] for name, look in LOOKS.items()})
    return templates


def _with_code(text: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def write_feedback(rows: list[Row], folder: Path) -> None:
    """Write a page for each row, and remove those of an earlier run that no row has now."""
    taken: set[str] = set()
    for row in rows:
        words = unicodedata.normalize("NFC", row.student or row.name or Path(row.file).stem).lower()
        stem = re.sub(r"[^\w-]+", "-", words)[:50].strip("-") or "submission"
        stem += "_" * bool(re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem))  # Windows' devices
        names = (f"{stem}{f'.{i}' * (i > 1)}.html" for i in range(1, len(rows) + 1))
        name = next(name for name in names if name not in taken)
        taken.add(name)
        row.page = f"{folder.name}/{name}"
        page = _templates().get_template("feedback.html").render(record=row.record(), name=row.name)
        write_whole(folder / name, page)
    for path in folder.glob("*.html"):
        if unicodedata.normalize("NFC", path.name) not in taken and SIGNATURE in path.read_bytes():
            path.unlink()


def moodle_feedback(rows: list[Row], out: Path) -> bytes | None:
    """The pages in a zip, named so that Moodle gives each to its student."""
    seen: Counter[str] = Counter()
    with zipfile.ZipFile(data := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for row in rows:
            if row.sender and row.sender.platform == "Moodle":
                seen[row.sender.id] += 1
                count = seen[row.sender.id]
                owner = f"{row.name.replace('_', ' ')}_{row.sender.id}_assignsubmission_file_"
                name = f"{owner}/feedback{f'-{count}' * (count > 1)}.html"
                archive.writestr(name, (out / row.page).read_bytes())
    return data.getvalue() if seen else None


@dataclass
class Tally:
    """How the class did on one question."""

    title: str = ""
    earned: float = 0
    possible: float = 0
    outcomes: Counter[str] = field(default_factory=Counter)
    mistakes: Counter[str] = field(default_factory=Counter)

    @property
    def share(self) -> float:
        """Of the points that there were to earn."""
        return self.earned / self.possible


def write_report(rows: list[Row], path: Path, title: str) -> None:
    """Write the class report, with a part for each sheet that was handed in."""
    sheets = defaultdict(list)
    for row in rows:
        if row.score is not None:
            sheets[row.title].append(row)
    parts = [_summary(name, group) for name, group in sorted(sheets.items())]
    report = _templates().get_template("report.html")
    write_whole(path, report.render(title=title, rows=rows, sheets=parts))


def _summary(title: str, rows: list[Row]) -> dict[str, Any]:
    tallies: dict[str, Tally] = defaultdict(Tally)
    scores, bins, record = [], [0] * BINS, Record("")
    for record in map(Row.record, rows):
        scores.append(record.score)
        bins[min(int(BINS * record.score / record.max_score + 1e-9), BINS - 1)] += 1
        for i, mark in enumerate(record.marks, start=1):
            tally = tallies[mark.name]
            tally.title = f"{i}. {mark.title}"
            tally.earned += mark.points
            tally.possible += mark.max_points
            tally.outcomes[mark.outcome] += 1
            if mark.outcome in ("wrong", "partial"):
                tally.mistakes[mark.diagnosis] += 1
    mistakes = [(n, t.title, text) for t in tallies.values() for text, n in t.mistakes.items()]
    return {
        "title": title,
        "count": len(rows),
        "most": record.max_score,
        "figures": {
            "Lowest": min(scores),
            "median": round(statistics.median(scores), 2),
            "mean": round(statistics.mean(scores), 2),
            "highest": max(scores),
        },
        "bins": bins,
        "questions": sorted(tallies.values(), key=lambda tally: tally.share),
        "mistakes": sorted(mistakes, key=lambda mistake: (-mistake[0], *mistake[1:]))[:15],
    }
