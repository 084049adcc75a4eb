"""The time between rows, where a logger states it once instead of writing a column."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..numerics import time_units
from .columns import split_unit
from .numbers_and_times import NUMBER, clean_cell, is_number
from .tables import Table

SCANNED_ROWS = 100
INTERVAL = re.compile(
    r"(x|t|time ?)?inc(rement)?|delta ?[xt]|dt|ts|time ?step|t?interval"
    r"|(sampl(e|ing)|time|log(ging)?) ?(interval|period|time)"
)
RATE = re.compile(r"fs|sampl(e|ing) ?(rate|frequency)")
START = re.compile(r"t?start|[xt]0")
HERTZ = re.compile(r"([kKMG]?)(?i:hz|sa?/s|sps)")
PREFIXES = {"": 1.0, "K": 1e3, "M": 1e6, "G": 1e9}


class Spacing(NamedTuple):
    """The time of the first row and the time between rows, in seconds."""

    start: float
    interval: float


def stated_spacing(table: Table) -> Spacing | None:
    """Return the spacing that the top of a table states, if it states just one."""
    rows = table.rows[:SCANNED_ROWS]
    if table.separator == " ":
        rows = [[" ".join(row)] for row in rows]
    intervals, start = set(), 0.0
    for name, value, unit in _settings(rows):
        seconds = time_units.SECONDS.get(time_units.spelled(unit or "s") or "")
        if INTERVAL.fullmatch(name) and seconds and value > 0:
            intervals.add(value * seconds)
        elif RATE.fullmatch(name) and (hertz := HERTZ.fullmatch(unit or "Hz")) and value > 0:
            intervals.add(1 / (value * PREFIXES[hertz[1].upper()]))
        elif START.fullmatch(name) and seconds:
            start = value * seconds
    if intervals and max(intervals) < 1.0001 * min(intervals):
        return Spacing(start, min(intervals))
    return None


def _settings(rows: list[list[str]]) -> Iterator[tuple[str, float, str]]:
    """Yield each name, number and unit. The number follows its name, or stands alone below it."""
    top = [[clean_cell(cell) for cell in row[:100]] for row in rows]

    def at(i: int, j: int) -> str:
        return top[i][j] if i < len(top) and j < len(top[i]) else ""

    for i, row in enumerate(top):
        for j, cell in enumerate(row):
            if not cell or is_number(cell):
                continue
            label, *rest = re.split(r" ?[:=] ?| (?=[-+]?\d)", cell.lstrip("#/% "), maxsplit=1)
            below = "" if is_number(at(i + 2, j)) else at(i + 1, j)
            text = next(filter(is_number, ["".join(rest), at(i, j + 1), below]), "")
            match = NUMBER.fullmatch(text)
            # 1,000 could be one or a thousand, so it states nothing.
            if not match or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match["number"]):
                continue
            try:
                value = float(match["number"].replace(",", "."))
            except ValueError:
                continue
            name, unit = split_unit(label)
            beside = at(i, j + 2) if text == at(i, j + 1) else ""
            beside = beside if time_units.spelled(beside) or HERTZ.fullmatch(beside) else ""
            yield name.lower().replace("_", " "), value, match["unit"] or unit or beside
