"""Find the block of readings in a table, and which columns are time, input and output."""

import re
import warnings
from collections import Counter

from .numbers_and_times import Column, clean_cell, is_missing, is_moment, is_number
from .tables import Table

SCANNED_ROWS = 2000
UNITS = re.compile(
    r"|[(\[].*[)\]]|-|%|[°º].*|deg ?[CF]|[mk]?[sVAWC]|sec|seconds|min|h|K|bar|rpm"
    r"|[a-zA-Z3]{1,3}/\w+|[hms:]{5,8}"
)
COUNTER = re.compile(
    r"column \d+|unnamed: ?\d+|index|level_0|#|n[or]?\.?|id|row|sample|x|\.*\d", re.I
)
NAMES = {  # the first pattern of each is the whole name, and the second is a word in it
    "time": (
        r"t|(?i:time)",
        r"time|timestamp|datetime|date|elapsed|seconds|secs?|millis|minutes|zeit|uhrzeit|temps|tiempo|tempo|tijd",
    ),
    "input": (r"(?i:u|input)", r"u|input|mv|op|heater|valve|pwm|duty|power"),
    "output": (r"(?i:y|output)", r"y|pv|temp|temperature|level|speed|measured|measurement"),
}

BYSTANDER = re.compile(r"(?<![a-z])(ambient|amb|room|outside|set|setpoint|sp|target|ref)(?![a-z])")
TIME_UNITS = {
    "µs": r"[uµμ]s|usecs?|micros|microseconds?",
    "ms": r"ms|msecs?|millis|millisec(ond)?s?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
}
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
    common = Counter(p for p in patterns if len(p) > 1).most_common(1)
    if not common:
        return []
    usual = common[0][0]
    start = next(i for i, pattern in enumerate(patterns) if pattern >= usual)
    for i in range(start, min(start + 3, len(patterns) - 1)):
        if _is_header(rows[i][1], usual) and not any(_is_header(r, usual) for _, r in rows[:start]):
            start = i + 1  # the numbers above this header were the logger's settings
    headers = [i for i in range(start) if _is_header(rows[i][1], usual)]
    for i in reversed(range(headers[-1] + 1 if headers else 0, start)):
        if min(usual) not in patterns[i] and len(patterns[i] & usual) < 2:
            break
        start = i  # a first row with a gap or a slip in it is still a row
    if start == 0 and rows[0][1] == [str(i) for i in range(len(usual))]:
        start = 1  # pandas heads unnamed columns 0, 1, 2

    above = [cells for _, cells in rows[:start] if _is_header(cells, usual)][-2:]
    if len(above) == 2 and not all(UNITS.fullmatch(cell) for cell in above[1]):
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
    for i in sorted(set().union(*patterns[start:])):
        cells = [_at(row, i) for _, row in body]
        present = [cell for cell in cells[:SCANNED_ROWS] if not is_missing(cell)]
        if i in usual or len(_values(present)) > max(1, len(present) / 2):
            name, unit = ([_at(row, i) for row in above] + ["", ""])[:2]
            name = name.lstrip("#").strip() or ("#" if name else f"column {i + 1}")
            unit = unit.strip("()[]")
            name += f" ({unit})" if unit and unit != split_unit(name)[1] else ""
            if name in (column.name for column in columns):
                name += f" (column {i + 1})"
            columns.append(Column(name, cells, lines))
    return columns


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
            warnings.warn(
                f"{text!r:.80} has more words than there are columns, so it was not used to name "
                "them. If it is the header, take the spaces out of each name.",
                stacklevel=2,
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
    return words >= max(2, len(usual) / 2) and not _values(row) & usual


def _is_reading(row: list[str], usual: frozenset[int]) -> bool:
    """Tell a last row of data from a note or a row of totals, which has a label or no time."""
    found = _values(row)
    labelled = any(not is_missing(_at(row, i)) for i in usual - found if i < max(found, default=0))
    return min(usual) in found and len(found) > 1 and not labelled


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
        for unit, spellings in TIME_UNITS.items():
            if re.fullmatch(spellings, word, re.IGNORECASE):
                return unit
    return stated


def choose(columns: list[Column], wanted: dict[str, str | None]) -> dict[str, Column]:
    """Give each of time, input and output its column, or say what to pass."""
    chosen = {
        role: _named(columns, role, name) for role, name in wanted.items() if name is not None
    }
    if len({column.name for column in chosen.values()}) < len(chosen):
        raise ValueError(f"time, input and output must be different columns. {_listing(columns)}")

    def left() -> list[Column]:
        return [c for c in columns if all(c is not taken for taken in chosen.values())]

    if "time" not in chosen and len(found := _time_columns(left())) == 1:
        chosen["time"] = found[0]
    for role in ("input", "output"):
        signals = [c for c in left() if not _holds_moments(c)]
        found = _by_name(signals, role)
        if role == "input":  # "Heater temperature" is no input
            found = [c for c in found if not _by_name([c], "output")]
        # "Ambient temp" may stand beside the true output, whose name says nothing.
        if role not in chosen and len(found) == 1 and not BYSTANDER.search(found[0].name.lower()):
            chosen[role] = found[0]
    rest = [c for c in left() if not _holds_moments(c) and not _is_counter(c)]
    if "time" in chosen and len(rest) == 3 - len(chosen):
        rest.sort(key=_changes)  # the input is the one that holds still
        if len(rest) < 2 or _changes(rest[0]) <= min(2, _changes(rest[1]) / 4):
            chosen |= zip([role for role in wanted if role not in chosen], rest)

    if unknown := [role for role in wanted if role not in chosen]:
        raise ValueError(
            f"The file does not say which column is the {' and which the '.join(unknown)}. "
            f"{_listing(columns)} Pass "
            + " and ".join(f'{role}="..."' for role in unknown)
            + " with the names."
        )
    if not (wanted["input"] and wanted["output"]) and 0 < _changes(chosen["output"]) <= min(
        2, _changes(chosen["input"]) / 4
    ):
        raise ValueError(
            f"{chosen['output'].name!r} is named like the output, but it steps like the input. "
            f'{_listing(columns)} Pass input="..." and output="..." with the names.'
        )
    return chosen | {"time": _dated(chosen["time"], left())}


def _listing(columns: list[Column]) -> str:
    names = ", ".join(f'"{column.name[:60]}"' for column in columns[:40])
    return f"The columns with numbers are {names}{' ...' * (len(columns) > 40)}."


def _named(columns: list[Column], role: str, name: str) -> Column:
    if not isinstance(name, str):
        raise TypeError(f"{role} must be the name of a column, in quotes. {_listing(columns)}")

    def bare(text: str) -> str:
        return split_unit(clean_cell(text))[0]

    for form in (clean_cell, bare, lambda text: bare(text).casefold()):
        found = [column for column in columns if form(column.name) == form(name)]
        if len(found) == 1:
            return found[0]
    raise ValueError(f"{role}={name!r:.60} does not name one column. {_listing(columns)}")


def _by_name(columns: list[Column], role: str) -> list[Column]:
    whole, word = NAMES[role]
    named = [(split_unit(c.name)[0], c) for c in columns]
    return [c for name, c in named if re.fullmatch(whole, name)] or [
        c for name, c in named if re.search(rf"(?<![a-z])({word})(?![a-z])", name.lower())
    ]


def _time_columns(columns: list[Column]) -> list[Column]:
    clocks = [c for c in columns if _holds_moments(c) and ":" in "".join(c.cells[:2])]
    found = _by_name(columns, "time")
    if any(c in clocks for c in found) or not found:
        found = [c for c in found if c in clocks] or clocks
    if found:
        return found
    # With no name to go by, time is the first of three columns, if it moves on every row.
    rest = columns if len(columns) == 3 else [c for c in columns if not _is_counter(c)]
    return rest[:1] if len(rest) == 3 and _changes(rest[0]) > 0.9 * len(rest[0].cells) - 2 else []


def _holds_moments(column: Column) -> bool:
    return any(is_moment(cell) for cell in column.cells[:5])


def _is_counter(column: Column) -> bool:
    """Spot a leftover index, which has a name that says nothing and whole numbers that rise."""
    if not COUNTER.fullmatch(column.name) or not all(c.isdecimal() for c in column.cells):
        return False
    return all(int(a) < int(b) for a, b in zip(column.cells, column.cells[1:]))


def _changes(column: Column) -> int:
    cells = [cell for cell in column.cells if not is_missing(cell)]
    return sum(a != b for a, b in zip(cells, cells[1:]))


def _dated(time: Column, others: list[Column]) -> Column:
    """Join a column of clock times to the column of dates beside it."""
    dates = [c for c in others if _holds_moments(c) and c.cells[0].count(":") == 0]
    if len(dates) != 1 or not re.match(r"\d+:", time.cells[0]) or not all(dates[0].cells):
        return time
    return time._replace(cells=[t and f"{d} {t}" for d, t in zip(dates[0].cells, time.cells)])
