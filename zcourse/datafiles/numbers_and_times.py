"""From columns of text cells to numbers and to seconds."""

import contextlib
import datetime
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numerics.checks import Array
from .ambiguity import Ambiguity

MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "#nv", "nan", "null", "none", "\\n"}
NUMBER = re.compile(
    r"(?P<number>[-+]?(?:\d+|(?=[.,]\d))(?:[.,]\d*|[ '’]\d{3})*(?:[eE][-+]?\d+)?)"
    r" ?(?P<unit>(?:[%°º]|[^\W\d_])(?:[°/]|[^\W\d_]){0,7}|m3/[hs])?"
)
CLOCK = re.compile(
    r"(?P<date>.*?)(?<![\d:])(?P<h>\d{1,6}):(?P<m>[0-5]?\d)(?::(?P<s>[0-5]?\d))?"
    r"(?:[.,:](?P<fraction>\d+))? ?(?P<half>[ap]\.? ?m\.?)? ?(?:Z|UTC|GMT)?"
    r"(?:(?P<sign>[-+])(?P<zone_h>\d\d):?(?P<zone_m>\d\d)?)?(?P<year> \d{4})?",
    re.IGNORECASE,
)
DATE = re.compile(r"\d{1,4}([-/. ])\w{1,9}\1\d{2,4}|[A-Za-z]{3,9} \d\d?, \d{4}")
DAY = 86400.0


class Column(NamedTuple):
    """A named column of cells, the line that each came from, and which of several files."""

    name: str
    cells: list[str]
    lines: list[int]
    aliases: tuple[str, ...] = ()
    file: int = 0

    def fault(self, row: int, problem: str, **guess: str | None) -> ValueError:
        """Return an error that points at one cell, with the arguments that may mend it."""
        text = (
            f"Line {self.lines[row]}, column {self.name!r:.60}: {self.cells[row]!r:.60} {problem}"
        )
        return Ambiguity(text, **guess) if any(guess.values()) else ValueError(text)


def clean_cell(cell: str) -> str:
    """Undo what spreadsheets add to a cell: odd spaces, minus signs and text markers."""
    cell = " ".join(cell.replace("\u200b", "").replace("\ufeff", "").split())
    cell = cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
    return cell.replace("−", "-").replace("–", "-").strip("'")


def is_missing(cell: str) -> bool:
    """Tell whether a cell is a usual way to write "no reading"."""
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    """Tell whether a cell looks like a number, with or without a unit after it."""
    return len(cell) < 64 and bool(NUMBER.fullmatch(cell)) and not DATE.fullmatch(cell)


def is_moment(cell: str) -> bool:
    """Tell whether a cell looks like a clock time or a date."""
    return len(cell) < 64 and bool(CLOCK.fullmatch(cell) or DATE.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark of the first number that can be read only one way, as 1,234 cannot."""
    for cell in cells:
        if ("." in cell or "," in cell) and is_number(cell):
            marks = re.findall(r"[.,]", cell)
            if marks.count(marks[-1]) > 1:
                return "," if marks[-1] == "." else "."
            if not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}(?![\deE]).*", cell):
                return marks[-1]
    return None


def to_numbers(column: Column, mark: str | None) -> tuple[Array, str]:
    """Return the values, with NaN for a missing one, and the unit that the cells carry."""
    point, group = (",", ".") if mark == "," else (".", ",")
    form = re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{point}]\d*)?(?:[eE][-+]?\d+)?"
    )
    plain = str.maketrans(point, ".", group + " '’")
    values, units = np.full(len(column.cells), np.nan), set()
    for row, cell in enumerate(column.cells):
        if is_missing(cell):
            continue
        match = NUMBER.fullmatch(cell) if len(cell) < 64 else None
        if not match:
            raise column.fault(row, "is not a number. Correct that cell, or empty it.")
        if mark is None and re.search(r"[.,]", cell):
            raise column.fault(
                row,
                'may hold decimals or thousands. Pass decimal="," or decimal=".".',
                decimal="," if "," in cell else ".",
            )
        if not form.fullmatch(match["number"]):
            raise column.fault(
                row, f"is not a number with {point!r} as its decimal mark. Correct that cell."
            )
        units.add(match["unit"] or "")
        if len(units) > 1:
            raise column.fault(row, "does not have the unit of the cells above it. Correct it.")
        values[row] = float(match["number"].translate(plain))
        if np.isinf(values[row]):
            raise column.fault(row, "is too large a number. Correct that cell, or empty it.")
    return values, "".join(units)


def to_seconds(column: Column, time_format: str | None) -> Array:
    """Return the seconds from the first cell, for a column of clock times or dates."""
    if time_format:
        seconds = np.array([_by_format(column, i, time_format) for i in range(len(column.cells))])
        dated = re.search(r"%[djcx]", time_format)
        return _elapsed(
            seconds, None if dated else DAY if re.search("%[HIX]", time_format) else 3600.0
        )

    for row, cell in enumerate(column.cells):
        if not is_moment(cell):
            raise column.fault(
                row, 'is not a time. Correct it, or pass its layout, as in time_format="%H.%M.%S".'
            )
    matches = [CLOCK.fullmatch(cell) for cell in column.cells]
    dates = [
        m["date"].rstrip("T_,- ") + (m["year"] or "") if m else cell
        for m, cell in zip(matches, column.cells)
    ]
    if any(dates):
        return _with_dates(column, dates, np.array([_clock(m) if m else 0.0 for m in matches]))
    clocks = [m for m in matches if m]
    if all(m["s"] is None and not m["half"] for m in clocks) and _minutes_first(column, clocks):
        in_hour = [60 * int(m["h"]) + float(f"{m['m']}.{m['fraction'] or 0}") for m in clocks]
        return _elapsed(np.array(in_hour), 3600.0)
    return _elapsed(np.array([_clock(m) for m in clocks]), DAY)


def from_serial_dates(days: Array) -> Array | None:
    """Return seconds, if these are a spreadsheet's day numbers for a test in this century."""
    if days.min() > 36526 and days.max() < 73051 and np.ptp(days) < 10 and (days % 1).any():
        return ((days - days[0]) * DAY).round(3)
    return None


def _minutes_first(column: Column, clocks: list[re.Match[str]]) -> bool:
    """Tell 12:30 as minutes and seconds from 12:30 as hours and minutes."""
    if any(m["fraction"] for m in clocks) or re.search(r"\bm+(in)?:s", column.name.lower()):
        return True
    if re.search(r"\bh+:m", column.name.lower()):
        return False
    raise column.fault(
        0,
        "may be minutes and seconds, or hours and minutes. "
        'Pass time_format="%M:%S" or time_format="%H:%M".',
        time_format="%M:%S",
    )


def _clock(m: re.Match[str]) -> float:
    hours = int(m["h"]) % 12 + 12 * (m["half"][0] in "pP") if m["half"] else int(m["h"])
    zone = (3600 * int(m["zone_h"] or 0) + 60 * int(m["zone_m"] or 0)) * int(f"{m['sign'] or ''}1")
    return 3600 * hours + 60 * int(m["m"]) + float(f"{m['s'] or 0}.{m['fraction'] or 0}") - zone


def _by_format(column: Column, row: int, time_format: str) -> float:
    # A stopwatch runs past 59 minutes, which strptime does not allow.
    if time_format == "%M:%S" and (m := re.fullmatch(r"(\d+):([0-5]?\d)", column.cells[row])):
        return 60.0 * int(m[1]) + int(m[2])
    try:
        moment = datetime.datetime.strptime(column.cells[row], time_format)
    except (ValueError, re.error):
        raise column.fault(row, f"does not match time_format={time_format!r}.") from None
    return (
        moment - datetime.datetime(2000, 1, 1, tzinfo=moment.tzinfo and datetime.UTC)
    ).total_seconds()


def _elapsed(seconds: Array, period: float | None) -> Array:
    """Count from the first row. A clock with no date starts again after each ``period``."""
    if period and seconds.max() < period:
        steps = np.diff(seconds, prepend=seconds[0])
        turns = np.round(steps / period) * (np.abs(steps) > 0.75 * period)
        seconds = seconds - period * np.cumsum(turns)
    return (seconds - seconds[0]).round(6)


def _with_dates(column: Column, dates: list[str], clock: Array) -> Array:
    """Try the day first, the month first and the year first. Those that work must agree."""
    readings = []
    for order in ("day", "month", "year"):
        days = np.array([_day(date, order) for date in dates])
        if not np.isnan(days).any():
            readings.append(_elapsed((days - days[0]) * DAY + clock, None))
    if not readings:
        worst = next((i for i, date in enumerate(dates) if np.isnan(_day(date, "day"))), 0)
        raise column.fault(
            worst,
            "has no date that can be read. Correct it, or pass its layout, "
            'as in time_format="%d/%m/%Y %H:%M:%S".',
            time_format=_likely_layout(column),
        )
    yearly = all(np.median(np.abs(np.diff(t))) > 27 * DAY for t in readings)
    if yearly and (layout := _likely_layout(column)) == "%H.%M.%S":
        raise column.fault(0, "may be a date or a clock time.", time_format=layout)
    # A log that runs through midnight has no gap of a month in it.
    readings = [t for t in readings if (np.abs(np.diff(t)) < DAY / 2).all()] or readings
    for other in readings[1:]:
        if (other != readings[0]).any():
            raise column.fault(
                int(np.argmax(other != readings[0])),
                "may have the day or the month first. Pass its layout, as in "
                'time_format="%d/%m/%Y %H:%M" or time_format="%m/%d/%Y %H:%M".',
                time_format=_likely_layout(column),
            )
    return readings[0]


def _likely_layout(column: Column) -> str | None:
    """Return the layout that reads every cell, and makes the test shortest."""
    numbers, spans = re.findall(r"\d+", column.cells[0]), {}
    shape = re.sub(r"\d+", "%{}", re.sub(r"[{}%]", "", column.cells[0]))
    shape, halves = re.subn(r"(?i)[ap]m$", "%p", shape)
    for date in ("dmy", "mdy", "ymd", ""):
        codes = zip(numbers, date + ("IMSf" if halves else "HMSf") + "?" * len(numbers))
        layout = shape.format(*("Y" if c == "y" and len(n) == 4 else c for n, c in codes))
        with contextlib.suppress(ValueError):
            spans[layout] = np.abs(np.diff(to_seconds(column, layout))).sum()
    return min(spans, key=spans.__getitem__, default=None)


@lru_cache(maxsize=1024)
def _day(date: str, order: str) -> float:
    from dateutil.parser import parse

    if duration := re.fullmatch(r"(\d+) days?", date):
        return int(duration[1])
    dayfirst = order == "day" and not re.match(r"\d{4}", date)
    try:
        parsed = parse(
            date,
            default=datetime.datetime(2000, 1, 1),
            dayfirst=dayfirst,
            yearfirst=order == "year",
        )
    except (ValueError, OverflowError):
        return np.nan
    return parsed.toordinal()
