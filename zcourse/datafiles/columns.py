"""Find the block of readings in a table, and the names and units of its columns."""

import re
from collections import Counter

from ..numerics import checks, time_units
from .numbers_and_times import Column, clean_cell, is_missing, is_moment, is_number
from .tables import Table

SCANNED_ROWS = 2000
UNITS = re.compile(
    r"|[(\[].*[)\]]|-|%|[°º].*|deg ?[CF]|[mk]?[sVAWC]|sec|seconds|min|h|K|bar|rpm"
    r"|[a-zA-Z3]{1,3}/\w+|[hms:]{5,8}|(?i:volts?|amp(ere)?s?|second|sequence)"
)
SWITCH = {"on": "1", "off": "0", "true": "1", "false": "0", "high": "1", "low": "0"}
STAMP = re.compile(r"(\d\d:\d\d:\d\d[.:]\d{3}) -> ?(.*)")
LABELLED = re.compile(r"\s*([^\W\d][^:=\t]{0,40})[:=] ?([-+]?[\d.]+|nan)(?!\S)")


def find_columns(table: Table) -> list[Column]:
    """Return the columns that hold numbers or times, without titles, notes and totals."""
    rows = [
        (line, cells)
        for line, row in zip(table.lines, table.rows)
        if any(cells := [clean_cell(cell) for cell in row])
    ]
    rows = _from_serial_monitor(rows)
    patterns = [_values(cells) for _, cells in rows[:SCANNED_ROWS]]
    counts = Counter(p for p in patterns if p)
    if not counts:
        return []
    # Rows of one number are the readings only if they far outnumber the wider ones.
    usual = max(counts, key=lambda p: counts[p] / (1 if len(p) > 1 else 10))
    start = next(i for i, pattern in enumerate(patterns) if pattern >= usual)
    for i in range(start, min(start + 3, len(patterns) - 1)):
        if _is_header(rows[i][1], usual) and not any(_is_header(r, usual) for _, r in rows[:start]):
            start = i + 1  # the numbers above this header were the logger's settings
    for i in range(start, min(start + 40, len(patterns) - 1)):
        if _is_header(rows[i][1], usual) and rows[i][1] not in (r for _, r in rows[:start]):
            start = i + 1  # and so were those that each had a label
        elif not _is_label(rows[i][1][0]):
            break
    headers = [i for i in range(start) if _is_header(rows[i][1], usual)]
    enough = 1 if len(usual) == 2 and min(usual) > 0 else 2  # a label and a number is a setting
    for i in reversed(range(headers[-1] + 1 if headers else 0, start)):
        if min(usual) not in patterns[i] and len(patterns[i] & usual) < enough:
            break
        start = i  # a first row with a gap or a slip in it is still a row
    if start == 0 and rows[0][1] == [str(i) for i in range(len(usual))]:
        start = 1  # pandas heads unnamed columns 0, 1, 2

    above = [cells for _, cells in rows[:start] if _is_header(cells, usual)][-2:]
    if len(above) == 2 and not all(UNITS.fullmatch(cell) for cell in _over(above[1], usual)):
        del above[0]
    body = [  # without repeated headers and comments; #REF! is a faulty cell, not a comment
        (line, cells)
        for line, cells in rows[start:]
        if cells not in above and not re.match(r"//|#(?![A-Z/0]+[!?A]$|#+$)", cells[0])
    ]
    while body and not _is_reading(body[-1][1], usual):
        body.pop()
    if not body:
        return []
    if above and table.separator == " ":
        above = _regroup(above, max(len(list(filter(None, row))) for _, row in body))
    if above:
        _check_width(body, above[0], table)

    lines = [line for line, _ in body]
    columns: list[Column] = []
    numeric = [i for i in sorted(set().union(*patterns[start:])) if _holds_readings(body, i, usual)]
    switches = [i for i in range(len(body[0][1])) if len(numeric) < 3 and _is_switch(body, i)]
    for i in sorted(numeric + switches):
        cells = [_at(row, i) for _, row in body]
        cells = [SWITCH.get(cell.lower(), cell) for cell in cells] if i in switches else cells
        name, unit = ([_at(row, i) for row in above] + ["", ""])[:2]
        name = name.lstrip("#").strip() or ("#" if name else f"column {i + 1}")
        unit = unit.strip("()[]-")
        name += f" ({unit})" if unit and unit != split_unit(name)[1] else ""
        if name in (column.name for column in columns):
            name += f" (column {i + 1})"
        # A row such as "Second,Volt,Volt" gives units, and serves for names too.
        repeated = any(unit in column.aliases for column in columns)
        alias = f"{unit} (column {i + 1})" if repeated else unit
        columns.append(Column(name, cells, lines, (alias,) if unit else ()))
    return columns


def _holds_readings(body: list[tuple[int, list[str]]], i: int, usual: frozenset[int]) -> bool:
    """Tell a column of numbers from one of notes, or of labelled settings beside the readings."""
    if i in usual:
        return True
    rows = [row for _, row in body[:SCANNED_ROWS] if not is_missing(_at(row, i))]
    labels = {row[i - 1] for row in rows if i and _is_label(row[i - 1])}
    numbers = len(_values([row[i] for row in rows]))
    return numbers > max(1, len(rows) / 2) and len(labels) < len(rows)


def _is_switch(body: list[tuple[int, list[str]]], i: int) -> bool:
    cells = (_at(row, i).lower() for _, row in body)
    return _at(body[0][1], i).lower() in SWITCH and all(c in SWITCH or not c for c in cells)


def _is_label(cell: str) -> bool:
    return not is_missing(cell) and not _values([cell])


def _over(header: list[str], usual: frozenset[int]) -> list[str]:
    return [_at(header, i) for i in usual]


def _from_serial_monitor(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Make plain rows of an Arduino's lines, such as ``14:55:00.123 -> Q1:50,T1:21.3``."""
    parts = []
    for line, cells in rows:
        stamp = STAMP.fullmatch(cells[0])
        parts.append((line, [stamp[1]], [stamp[2], *cells[1:]]) if stamp else (line, [], cells))

    scanned = [cells for _, _, cells in parts[:SCANNED_ROWS]]
    common = Counter(tuple(_labelled(cells)) for cells in scanned).most_common(1)
    if common and len(names := common[0][0]) > 1:
        readings = ((line, stamp, _labelled(cells)) for line, stamp, cells in parts)
        parts = [
            (line, stamp, [found.get(name, "") for name in names])
            for line, stamp, found in readings
        ]
        first = next(i for i, (_, _, cells) in enumerate(parts) if any(cells))
        parts[:first] = [(parts[first][0], parts[first][1], list(names))]
    # A stamp on a header or a message is not a reading.
    return [
        (line, (stamp if not stamp or _values(cells) else [""]) + cells)
        for line, stamp, cells in parts
    ]


def _labelled(cells: list[str]) -> dict[str, str]:
    """Return the values by name, if the row is nothing but ``name:value`` or ``name=value``."""
    text = "\t".join(cells)
    if len(text) > 1000 or LABELLED.sub("", text).strip():
        return {}
    return {name.strip(): value for name, value in LABELLED.findall(text)}


def _regroup(headers: list[list[str]], width: int) -> list[list[str]]:
    """Mend headers that were split at every space, such as ``# Time (s) u y``."""
    mended = []
    for header in headers:
        text = " ".join(header).strip()
        bare = text.lstrip("#/% ")
        ways = [
            text.split(),
            re.split(r" ?[,;] ?", bare),
            *(re.findall(r"\S+(?: [(\[][^()\[\]]*[)\]])?", t) for t in (bare, text)),
        ]
        names = next((way for way in ways if len(way) == width), header)
        if any(names[width:]):
            checks.warn(
                f"{text!r:.80} has more words than there are columns, so it was not used to name "
                "them. If it is the header, take the spaces out of each name."
            )
            return []
        mended.append(names)
    return mended


def _at(row: list[str], i: int) -> str:
    return row[i] if i < len(row) else ""


def _values(row: list[str]) -> frozenset[int]:
    return frozenset(i for i, cell in enumerate(row) if is_number(cell) or is_moment(cell))


def _is_header(row: list[str], usual: frozenset[int]) -> bool:
    words = sum(bool(_at(row, i)) for i in usual)
    return words >= max(min(2, len(usual)), len(usual) / 2) and not _values(row) & usual


def _is_reading(row: list[str], usual: frozenset[int]) -> bool:
    """Tell a last row of data from a note or a row of totals, which has a label or no time."""
    found = _values(row)
    labelled = any(not is_missing(_at(row, i)) for i in usual - found if i < max(found, default=0))
    return min(usual) in found and len(found) >= min(2, len(usual)) and not labelled


def _check_width(body: list[tuple[int, list[str]]], header: list[str], table: Table) -> None:
    for line, row in body:
        if table.sheet is None and _values(row[len(header) :]):
            raise ValueError(
                f"Line {line} has {len(row)} cells, but the header has {len(header)}. Name every "
                "column. If the numbers have decimal commas, save the file with semicolons."
            )


def split_unit(name: str) -> tuple[str, str]:
    """Split "Time (s)", "Time [s]", "Time / s" or "time_s" into the name and the unit."""
    match = re.fullmatch(
        r"(.+?) ?(?:[(\[](.*)[)\]]|(?:/|,| in ) ?(\S+)|_(m?s|sec|min|h))", name[:200]
    )
    return (match[1], match[2] or match[3] or match[4] or "") if match else (name, "")


def time_unit(name: str) -> str:
    """Return the unit in a name such as "Time (S)", "millis" or "timeMs", or "" if it has none."""
    stated = split_unit(name)[1]
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))
    for word in [stated] if stated else reversed(words):
        if unit := time_units.spelled(word):
            return unit
    return stated.strip("- ")
