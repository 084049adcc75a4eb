"""Find the steps in the input of a logged test."""

from typing import NamedTuple, Protocol

import numpy as np

from . import checks, pasteable
from .checks import Array
from .fit_doubts import CHECK

MIN_ROWS = 8
FEW = 20  # so many changes, or levels, are not noise


class Log(Protocol):
    """What is needed here of a ``StepTest``."""

    @property
    def t(self) -> Array: ...
    @property
    def u(self) -> Array: ...
    @property
    def y(self) -> Array: ...


class Steps(NamedTuple):
    """When the input changes and by how much, its level before, and whether the user gave that."""

    starts: Array
    sizes: Array
    before: float
    stated: bool


def find_steps(data: Log, u0: float | None, order: int) -> Steps:
    """Return the steps of a test, or refuse one that gives a fit nothing to work on."""
    u = np.append(data.u[0] if u0 is None else checks.number(u0, "u0"), data.u)
    likely = 0.0 if data.u[0] else float(data.u[np.abs(data.u).argmax()]) or 1.0
    hint = f" If the step came just as the log began, {pass_u0(data, order, likely)}"
    if np.ptp(u) == 0:
        raise ValueError(f"There is no step: the input is {u[0]:g} on every row.{hint}")
    rows = np.flatnonzero(np.diff(u))
    levels = u[np.append(0, rows + 1)]
    if rows.size > FEW:
        if found := _under_noise(u):
            rows, levels = found
        elif _never_holds(u):
            raise ValueError(
                "There is no step to fit: the input keeps moving, and never holds still. Check "
                "that it is the right column, and that the controller was in manual."
                + hint
                * bool(u0 is None and np.ptp(u) < 0.3 * abs(u[0]))
            )
    starts = data.t[rows]
    if (after := len(np.unique(data.t[data.t > starts[0]]))) < MIN_ROWS:
        lead = data.y[data.t < starts[0]]
        moved = len(lead) >= MIN_ROWS and lead.std() > 2 * np.diff(lead).std()
        raise ValueError(
            f"Only {after} readings follow the step, and a fit needs {MIN_ROWS}. "
            f"Log until the output has settled.{hint * bool(moved)}"
        )
    if np.ptp(data.y) == 0:
        raise ValueError(f"There is no response: the output stays at {data.y[0]:g}. {CHECK}")
    return Steps(starts, np.diff(levels), float(levels[0]), u0 is not None)


def pass_u0(data: Log, order: int, u0: float) -> str:
    """Return the end of a message that asks for ``u0``, with a call that can be pasted."""
    name = pasteable.name_of(data, pasteable.MADE_BY.get(data, "data"))
    call = pasteable.written("fit_fopdt" if order == 1 else "fit_sopdt", name, u0=u0)
    return f"pass the input before it as u0. If that was {u0:g}:\n\n    {call}"


def _never_holds(u: Array) -> bool:
    """Tell noise, or a controller's moves, from steps that somebody chose."""
    moves, levels = np.diff(u), len(np.unique(u))
    if levels > FEW:
        return bool(np.count_nonzero(moves) > 0.6 * len(u))
    # A coarse converter flickers about one level: a few values, in no order, mostly the middle one.
    flickers = moves.var() > 1.5 * u.var() and 3 * u.std() < np.ptp(u) < 0.3 * abs(u.mean())
    return bool(levels > 2 and flickers)


def _under_noise(u: Array) -> tuple[np.ndarray, Array] | None:
    """Return the rows and levels of a measured input: the jumps that stand out, and the means."""
    jumps = np.abs(np.diff(u))
    for usual in (4 * np.quantile(jumps, 0.9), 8 * np.quantile(jumps, 0.3)):
        large = jumps > max(usual, 0.1 * np.ptp(u))
        rows, small = np.flatnonzero(large), np.flatnonzero(~large & (jumps > 0))
        # Small changes that last are steps too. Noise changes on one row after another.
        if rows.size == 0 or np.count_nonzero(np.diff(small) == 1) <= 0.1 * small.size:
            continue
        edges = np.append(0, rows + 1)
        lengths = np.diff(edges, append=len(u))
        levels = np.add.reduceat(u, edges) / lengths
        off = u - np.repeat(levels, lengths)
        if off.std() < 0.05 * np.ptp(levels):
            return rows, levels
    return None
