"""The time of each reading, and one time base for an input and an output."""

from typing import NamedTuple

import numpy as np

from ..numerics.checks import Array
from ..numerics.time_units import SECONDS, spelled
from .columns import time_unit
from .numbers_and_times import Column, from_serial_dates, is_moment, to_numbers, to_seconds


class Times(NamedTuple):
    """Times and their unit, which is "" if nothing states it. A clock's have no fixed origin."""

    t: Array
    unit: str
    from_clock: bool = False

    def in_unit(self, unit: str) -> "Times":
        """Convert to another unit. Times that have none are taken to be in it."""
        old, new = spelled(self.unit), spelled(unit)
        if old and new:
            return self._replace(t=self.t * (SECONDS[old] / SECONDS[new]), unit=new)
        if self.unit and self.unit != unit:
            raise ValueError(f"Times in {self.unit!r} cannot be turned into {unit!r}.")
        return self._replace(unit=unit)


def read_times(clock: Column, mark: str | None, layout: str | None, notes: list[str]) -> Times:
    """Return the times in a column that has no gaps."""
    if layout or is_moment(clock.cells[0]):
        return Times(to_seconds(clock, layout), "s", True)
    t, unit = to_numbers(clock, mark)
    unit = spelled(unit) or unit or time_unit(clock.name)
    if not unit and (seconds := from_serial_dates(t)) is not None:
        notes.append(
            f"{clock.name!r} was read as a spreadsheet's day numbers, and turned into seconds. "
            'If that is wrong, put its unit in the header, as in "Time (s)".'
        )
        return Times(seconds, "s", True)
    return Times(t, unit)


def in_order(t: Array, clock: Column, notes: list[str]) -> slice:
    """Return the order in which to take the rows, since some loggers put new rows first."""
    rows = slice(None, None, -1 if (np.diff(t) <= 0).all() else 1)
    if (back := np.flatnonzero(np.diff(t[rows]) < 0)).size:
        raise clock.fault(
            back[0] + 1,
            "is earlier than the row above. Keep one test in the file, in order of time, "
            'or pass time="..." if this is the wrong column.',
        )
    if np.mean(np.diff(t[rows], prepend=-np.inf) == 0) > 0.4:
        notes.append(
            f"Many rows of {clock.name!r} share one time, so a fit will be rough. A spreadsheet "
            "may have rounded the times when it saved them. Use the logger's own file, or pass "
            "dt= if the rows are evenly spaced."
        )
    return rows


def merged(t_u: Array, u: Array, t_y: Array, y: Array) -> tuple[Array, Array, Array]:
    """Put an input on the output's times. A step between two readings gets a row of its own."""
    if np.array_equal(t_u, t_y):
        return t_y, u, y
    if t_u[0] >= t_y[-1] or t_u[-1] < t_y[0]:
        raise ValueError(
            f"The input runs from t = {t_u[0]:g} to {t_u[-1]:g}, and the output from {t_y[0]:g} "
            f"to {t_y[-1]:g}. Give two files of the same test, timed by one clock."
        )
    steps = t_u[1:][np.abs(np.diff(u)) > 0.1 * np.ptp(u)]
    t = np.union1d(t_y[t_y >= t_u[0]], steps[(steps > t_y[0]) & (steps < t_y[-1])])
    return t, u[np.searchsorted(t_u, t, side="right") - 1], np.interp(t, t_y, y)
