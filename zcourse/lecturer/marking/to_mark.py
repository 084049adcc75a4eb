"""The table of written answers that wait for points. One that is typed in is never touched."""

import itertools
import re
from pathlib import Path

from ..files import write_whole
from .adjust_file import COLUMNS, read_adjustments
from .adjusting import Directory
from .cells import as_text, csv_bytes, number
from .rows import Row

HEADER = (*COLUMNS, "out of", "name")


def tables_to_mark(out: Path) -> list[Path]:
    """Those that earlier runs wrote."""
    return sorted(p for p in out.glob("*.csv") if re.fullmatch(r"to-mark(-\d+)?", p.stem))


def write_to_mark(
    rows: list[Row], directory: Directory, out: Path, given: list[Path]
) -> tuple[Path | None, list[str]]:
    """List what no table in use lists. Return the table that was written, and warnings."""
    given = [path.resolve() for path in given]
    listed: set[tuple[Row, str]] = set()
    kept, warnings = set(), []
    for path in tables_to_mark(out):
        try:
            lines = read_adjustments(path)
            as_written = csv_bytes([HEADER]) in path.read_bytes()[:100]
            typed = not as_written or any(line.is_filled for line in lines)
        except ValueError:
            lines, typed = [], True
        if typed or path.resolve() in given:
            kept.add(path)
            listed |= {(r, line.question) for line in lines for r in directory.find(line.student)}
        else:
            path.unlink()
        if typed and path.resolve() not in given and any(row.waiting for row in rows):
            warnings.append(f"You have typed in {path}. To use it, add --adjust {path}.")
    waiting = [
        (row, place, mark.name, mark.max_points)
        for row in rows
        for place, mark in enumerate(row.record().marks if row.waiting else ())
        if mark.is_waiting and (row, mark.name) not in listed
    ]
    if not waiting:
        return None, warnings
    cells = [
        (as_text(directory.handle(row)), name, "", "", number(most), as_text(row.name))
        for row, _, name, most in sorted(waiting, key=lambda one: one[1])  # as in the report
    ]
    paths = (out / f"to-mark{f'-{n}' * (n > 1)}.csv" for n in itertools.count(1))
    path = next(path for path in paths if path not in kept)
    write_whole(path, csv_bytes([HEADER, *cells]))
    return path, warnings
