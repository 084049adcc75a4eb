"""Which columns are the time, the input and the output."""

import re
from collections.abc import Callable

import numpy as np

from ..numerics import time_units
from ..numerics.checks import Array
from .ambiguity import Ambiguity
from .columns import split_unit
from .numbers_and_times import NUMBER, Column, clean_cell, is_missing, is_moment

UNNAMED = re.compile(r"column \d+|x", re.I)
COUNTER = re.compile(
    r"unnamed: ?\d+|index|idx|level_0|#|n[or]?\.?|[ik]|id|\.*\d|seq(uence)?|count(er)?"
    r"|(row|line|sample|scan|point|record|reading|frame|step|iteration)s?"
    r"([ _]?(#|no\.?|nr|num(ber)?|index))?",
    re.I,
)
NAMES = {  # the first pattern of each is the whole name, and the second is a word in it
    "time": (
        r"t|(?i:time)",
        r"time|timestamp|datetime|date|elapsed|seconds?|secs?|millis|minutes|tout|zeit|uhrzeit|temps|tiempo|tempo|tijd",
    ),
    "input": (r"(?i:u|input)", r"u|input|mv|op|heater|valve|pwm|duty|power"),
    "output": (r"(?i:y|output)", r"y|pv|temp|temperature|level|speed|measured|measurement"),
}
BYSTANDER = re.compile(r"(?<![a-z])(ambient|amb|room|outside|set|setpoint|sp|target|ref)(?![a-z])")
SHARP = 0.25  # an input's large jumps are at least this part of its range


def listing(columns: list[Column]) -> str:
    """Return a sentence that names the columns."""
    names = ", ".join(f'"{column.name[:60]}"' for column in columns[:40])
    return f"The columns with numbers are {names}{' ...' * (len(columns) > 40)}."


def named(columns: list[Column], role: str, name: str) -> Column:
    """Return the one column that the user's name stands for."""
    if not isinstance(name, str):
        raise TypeError(f"{role} must be the name of a column, in quotes. {listing(columns)}")
    if found := matches(columns, name):
        return found
    message = f"{role}={name!r:.60} does not name one column. {listing(columns)}"
    raise Ambiguity(message, **{role: None})


def matches(columns: list[Column], name: str) -> Column | None:
    """Match a name exactly, then without its unit, then in capitals or not."""

    def bare(text: str) -> str:
        return split_unit(clean_cell(text))[0]

    forms: list[Callable[[str], str]] = [str, clean_cell, bare, lambda text: bare(text).casefold()]
    for form in forms:
        for names in (lambda c: [c.name], lambda c: c.aliases):
            found = [c for c in columns if form(name) in map(form, names(c))]
            if len(found) == 1:
                return found[0]
    return None


def find_time(columns: list[Column], taken: list[Column], ask: bool) -> Column | None:
    """Return a file's column of times, or else of row numbers. ``ask`` allows a question."""
    free = [c for c in columns if c not in taken]
    counters = [c for c in free if counts_rows(c, columns)]
    free = [c for c in free if c not in counters]
    clocks = [c for c in free if _holds_moments(c) and ":" in "".join(c.cells[:2])]
    found = _by_name(free, "time")
    if any(c in clocks for c in found) or not found:
        found = [c for c in found if c in clocks] or clocks
    found = found or [c for c in free if _has_time_unit(c) and _rises(c)]
    if not found and free:
        # With no name to go by, time rises steadily, and comes first after any row numbers.
        steady = [c for c in free if _rises(c) and _is_even(c)]
        if len(steady) > 1 and steps_by_one(steady[0]):
            free.remove(steady.pop(0))
        first = next(c for c in columns if c in free or c in taken)
        if first in steady or (len(columns) >= 3 and first in free and _rises(first)):
            return first
        found = steady
        if len(found) == 1 and not ask:
            found = []
    elif len(found) == 1:
        return found[0]
    if found and ask:
        best = max(found, key=lambda c: (_rises(c), _changes(c)))
        message = f"The file does not say which column is the time. {listing(columns)}"
        raise Ambiguity(message, time=best.name)
    return next(iter(found or counters), None)


def find_signals(
    columns: list[Column], free: list[Column], chosen: dict[str, Column], after: float | None
) -> tuple[Column | None, Column]:
    """Return the input and the output. With ``after``, the level stepped to, input is optional."""
    given, chosen = set(chosen), dict(chosen)

    def left() -> list[Column]:
        return [c for c in free if c not in chosen.values() and not _holds_moments(c)]

    for role in ("input", "output"):
        found = _by_name(left(), role)
        if role == "input":  # "Heater temperature" is no input
            found = [c for c in found if not _by_name([c], "output")]
        # "Ambient temp" may stand beside the true output, whose name says nothing.
        if role not in chosen and len(found) == 1 and not _is_bystander(found[0]):
            chosen[role] = found[0]
    rest = sorted((c for c in left() if not _is_index(c) and not _is_time(c)), key=_changes)
    if "output" not in chosen and not rest:
        if "input" in given or "input" not in chosen or _is_inputlike(chosen["input"]):
            raise ValueError(f"No column is left to be the output. {listing(columns)}")
        rest = [chosen.pop("input")]  # a lone "Power" or "mV" is what was measured

    if after is not None:
        held = [c for c in rest if _values(c)[0] == after and _is_inputlike(c)]
        if "input" not in chosen and held and len(rest) + len(chosen) > 1:
            chosen["input"] = held[0]
            rest.remove(held[0])
        if "output" not in chosen and len(rest) == 1:
            chosen["output"] = rest[0]
    elif len(rest) == 1 == len(chosen):
        if "input" in chosen or not _is_bystander(rest[0]) or _is_inputlike(rest[0]):
            chosen["output" if "input" in chosen else "input"] = rest[0]
    elif len(rest) == 2 and not chosen:
        first, second = sorted(rest, key=lambda c: c.file)
        if _holds_still(*rest) and (_changes(rest[0]) or not _is_bystander(rest[0])):
            chosen = {"input": rest[0], "output": rest[1]}
        elif first.file < second.file and _sharpness(first) > max(SHARP, _sharpness(second)):
            chosen = {"input": first, "output": second}

    if "output" not in chosen or ("input" not in chosen and after is None):
        raise _best_guess(columns, rest, chosen, after is None)
    u, y = chosen.get("input"), chosen["output"]
    if u and len(given) < 2 and _changes(y) and _holds_still(y, u):
        raise Ambiguity(
            f"{y.name!r:.60} is named like the output, but it steps like the input. "
            + listing(columns),
            input=y.name,
            output=u.name,
        )
    return u, y


def _best_guess(
    columns: list[Column], rest: list[Column], chosen: dict[str, Column], needs_input: bool
) -> Ambiguity:
    """The input is the column that jumps, and the output the one that stands out from noise."""
    guess: dict[str, object] = {}
    if needs_input and "input" not in chosen and len(rest) + len(chosen) > 1:
        inputs = [c for c in rest if _is_inputlike(c) and (_changes(c) or not _is_bystander(c))]
        if inputs:
            best = max(inputs, key=_input_rank)
            guess["input"], rest = best.name, [c for c in rest if c is not best]
    if "output" not in chosen:
        guess["output"] = max(rest, key=_output_rank).name
    message = ""
    if len(rest) > 1 and guess or "input" in guess:
        roles = " and which the ".join(guess)
        message = f"The file does not say which column is the {roles}. "
    if needs_input and "input" not in chosen and "input" not in guess:
        message += (
            "No column holds the input. If another file does, give both files in a list. If it "
            "stepped at the first row, give its two levels as step=(before, after): K is the "
            "change in the output, divided by their difference, and theta counts from that row. "
        )
        guess["step"] = (0, 1)
    return Ambiguity(message + listing(columns), **guess)


def _input_rank(column: Column) -> tuple[object, ...]:
    changes, live = _changes(column), bool(_values(column).any())
    hinted = live and bool(_by_name([column], "input") or re.match(r"[Qu]\d", column.name))
    holds = changes > 0 and (changes <= 20 or _roughness(column) < 0.5)
    sharp = round(_sharpness(column), 1)
    return not _is_bystander(column), hinted, holds, live and not changes, sharp, -changes


def _output_rank(column: Column) -> tuple[object, ...]:
    moves = not _is_inputlike(column)
    return moves, not _is_bystander(column), bool(_by_name([column], "output")), -_roughness(column)


def counts_rows(column: Column, columns: list[Column]) -> bool:
    """Tell whether a column surely numbers the rows, and so says nothing of time."""
    name, unit = split_unit(column.name)
    if not _whole_and_rising(column) or _has_time_unit(column):
        return False
    if COUNTER.fullmatch(name) or COUNTER.fullmatch(unit):
        return True
    headed = not all(UNNAMED.fullmatch(c.name) for c in columns)
    return headed and bool(UNNAMED.fullmatch(name)) and steps_by_one(column)


def may_count_rows(column: Column) -> bool:
    """Tell whether a column goes 0, 1, 2, with nothing to say that those are times."""
    return steps_by_one(column) and not _is_time(column)


def steps_by_one(column: Column) -> bool:
    """Tell whether a column of whole numbers nearly always rises by one."""
    return _whole_and_rising(column) and np.mean(np.abs(np.diff(_values(column, 200))) == 1) > 0.9


def _says_time(column: Column) -> bool:
    """Tell whether a column's name or cells say that it holds times."""
    return bool(_by_name([column], "time")) or _has_time_unit(column) or _holds_moments(column)


def dated(time: Column, others: list[Column]) -> Column:
    """Join a column of clock times to the column of dates beside it."""
    dates = [c for c in others if _holds_moments(c) and c.cells[0].count(":") == 0]
    if len(dates) != 1 or not re.match(r"\d+:", time.cells[0]) or not all(dates[0].cells):
        return time
    return time._replace(cells=[t and f"{d} {t}" for d, t in zip(dates[0].cells, time.cells)])


def _by_name(columns: list[Column], role: str) -> list[Column]:
    whole, word = NAMES[role]
    bare = [(split_unit(c.name)[0].rpartition(": ")[2], c) for c in columns]
    return [c for name, c in bare if re.fullmatch(rf"(\w+\.)*(?:{whole})", name)] or [
        c for name, c in bare if re.search(rf"(?<![a-z])({word})(?![a-z])", name.lower())
    ]


def _is_bystander(column: Column) -> bool:
    return bool(BYSTANDER.search(column.name.lower()))


def _holds_moments(column: Column) -> bool:
    return any(is_moment(cell) for cell in column.cells[:5])


def _has_time_unit(column: Column) -> bool:
    cell = NUMBER.fullmatch(column.cells[0][:64])
    name, unit = split_unit(column.name)
    words = [cell["unit"] or "" if cell else "", unit, *re.split(r"[ _]", name)]
    return any(map(time_units.spelled, words))


def _is_time(column: Column) -> bool:
    return _says_time(column) and _rises(column) and (_holds_moments(column) or _is_even(column))


def _is_index(column: Column) -> bool:
    name = split_unit(column.name)[0].rpartition(": ")[2]
    if COUNTER.fullmatch(name) or UNNAMED.fullmatch(name):
        return _whole_and_rising(column)
    return len(column.cells) >= 8 and steps_by_one(column) and _values(column).min() in (0, 1)


def _whole_and_rising(column: Column) -> bool:
    for rows in (20, None):  # the first few rule out most columns
        values = _values(column, rows)
        moves = np.diff(values)
        if not moves.size or (values % 1).any() or not ((moves > 0).all() or (moves < 0).all()):
            return False
    return True


def _rises(column: Column) -> bool:
    """Tell whether a column moves on nearly every row, and one way: the newest may come first."""
    if _changes(column) <= max(0.9 * len(column.cells) - 2, 0):
        return False
    moves = np.diff(_values(column))
    return _holds_moments(column) or min((moves < 0).sum(), (moves > 0).sum()) <= len(moves) / 10


def _is_even(column: Column) -> bool:
    moves = np.abs(np.diff(_values(column)))
    return moves.size > 0 and np.quantile(moves, 0.8) < 3 * np.quantile(moves, 0.2)


def _holds_still(column: Column, other: Column) -> bool:
    return _changes(column) <= min(2, _changes(other) / 4)


def _is_inputlike(column: Column) -> bool:
    return not _changes(column) or _sharpness(column) > SHARP


def _changes(column: Column) -> int:
    cells = [cell for cell in column.cells if not is_missing(cell)]
    return sum(a != b for a, b in zip(cells, cells[1:]))


def _sharpness(column: Column) -> float:
    """Return the size of the large jumps, as a part of the range."""
    jumps = np.diff(_unit_range(column))
    return float(np.sqrt((jumps**4).sum() / (jumps**2).sum())) if jumps.any() else 0.0


def _roughness(column: Column) -> float:
    """Return about 2 for noise, and about 0 for a curve that stands out from it."""
    values = _unit_range(column)
    return float(np.mean(np.diff(values) ** 2) / values.var()) if values.any() else np.inf


def _unit_range(column: Column) -> Array:
    values = _values(column)
    return (values - values.min()) / (np.ptp(values) or 1)


def _values(column: Column, rows: int | None = None) -> Array:
    """Return the numbers roughly, to judge a column by. Cells that give trouble are left out."""
    found = []
    for cell in column.cells[:rows]:
        try:
            found.append(float(cell))
        except ValueError:
            if match := NUMBER.fullmatch(cell[:64]):
                digits = re.sub(r"[ '’]|[.,](?=.*[.,])", "", match["number"])
                found.append(float(digits.replace(",", ".")))
    values = np.array(found)
    values = values[np.abs(values) < 1e150]
    return values if values.size else np.zeros(1)
