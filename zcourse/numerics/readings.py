"""From the arrays that people hold to flat arrays of numbers: columns, dates and durations."""

import datetime
from typing import Any

import numpy as np

from . import checks, time_units
from .checks import Array

MOMENTS = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)
DAY = 86400.0


def signal(values: Any, name: str) -> Array:
    """Return a list, or an array of one row or one column, as a flat array of numbers."""
    flat = _flat(values)
    if _holds_times(flat):
        raise TypeError(f"{name} holds dates or durations. The order is t, u, y.")
    return checks.numbers(flat, name)


def times(values: Any, time_unit: str) -> Array:
    """Do the same for times. Dates count from the first, and they and durations are converted."""
    flat = _flat(values)
    if not _holds_times(flat):
        return checks.numbers(flat, "t")
    try:
        elapsed = seconds(flat)
    except (TypeError, ValueError, AttributeError):
        raise TypeError(
            "t has a gap, or mixes kinds of time. Give all dates, all durations or all numbers."
        ) from None
    if np.isnan(elapsed).any():
        raise ValueError(f"t[{np.isnan(elapsed).argmax()}] is missing (NaT). Leave that row out.")
    return elapsed / time_units.SECONDS[time_units.unit(time_unit)]


def seconds(values: np.ndarray) -> Array:
    """Return durations in seconds, or dates and clock times in seconds from the first."""
    if values.dtype.kind == "O" and isinstance(values[0], np.generic):
        values = np.array(values.tolist())
    if values.dtype.kind in "mM":
        return (values - values[0] if values.dtype.kind == "M" else values) / np.timedelta64(1, "s")
    if isinstance(values[0], datetime.time):
        clock = [3600 * v.hour + 60 * v.minute + v.second + v.microsecond / 1e6 for v in values]
        return np.unwrap(clock, period=DAY) - clock[0]  # through midnight
    if getattr(values[0], "tzinfo", None):  # Python subtracts within one zone by the wall clock
        values = np.array([v.astimezone(datetime.UTC) for v in values])
    origin = values[0] if isinstance(values[0], datetime.date) else datetime.timedelta()
    return np.array([(v - origin).total_seconds() for v in values])


def _flat(values: Any) -> Any:
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return values
    if array.ndim == 2 and 1 in array.shape:
        return array.ravel()
    return array if _holds_times(array) else values


def _holds_times(values: Any) -> bool:
    if not isinstance(values, np.ndarray) or values.ndim != 1 or values.size == 0:
        return False
    return isinstance(values[0], MOMENTS)
