"""The feedback pages. Like the report, each is one file, with no script and nothing fetched."""

import re
import unicodedata
import zipfile
from collections import Counter
from functools import cache
from io import BytesIO
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from ...grading.verdict import LOOKS
from ..files import write_whole
from .cells import number
from .charts import layout
from .rows import Row

SIGNATURE = b'<meta name="generator" content="zcourse">'
WORDS = {
    "right": "✓ Right",
    "partial": "◐ Partly right",
    "wrong": "✗ Wrong",
    "blank": "○ Not answered",
}


@cache
def templates() -> Environment:
    """Those of the feedback and the report."""
    found = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    found.filters.update(number=number, layout=layout, code=_with_code)
    found.globals.update(words=WORDS, colours={name: look[1] for name, look in LOOKS.items()})
    return found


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
        page = templates().get_template("feedback.html").render(record=row.record(), name=row.name)
        write_whole(folder / name, page)
    for path in folder.glob("*.html"):
        if unicodedata.normalize("NFC", path.name) not in taken and SIGNATURE in path.read_bytes():
            path.unlink()


def moodle_feedback(rows: list[Row], out: Path) -> bytes | None:
    """The pages in a zip, named so that Moodle gives each to its student. None is half marked."""
    seen: Counter[str] = Counter()
    with zipfile.ZipFile(data := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for row in rows:
            if row.sender and row.sender.platform == "Moodle" and not row.waiting:
                seen[row.sender.id] += 1
                count = seen[row.sender.id]
                owner = f"{row.name.replace('_', ' ')}_{row.sender.id}_assignsubmission_file_"
                name = f"{owner}/feedback{f'-{count}' * (count > 1)}.html"
                archive.writestr(name, (out / row.page).read_bytes())
    return data.getvalue() if seen else None
