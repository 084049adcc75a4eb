"""Set points, loads and noise as arrays, and the rounding that a converter does."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array

Signal = ArrayLike | Callable[[Any], Any]


def sampled(signal: Signal, t: Array, name: str) -> Array:
    """Read a number, a function of time or one value a sample (the last is held) at times t."""
    if not callable(signal):
        values = checks.numbers(signal, name)
        if len(values) > len(t):
            checks.warn(
                f"{name} has {len(values):,} values, but the run has {len(t):,} samples, so the "
                f"rest are not used. An array has one value a sample. To use them all, pass "
                f"t_end={(len(values) - 1) * t[1]:.12g}."
            )
            values = values[: len(t)]
        return np.concatenate([values, np.full(len(t) - len(values), values[-1])])
    # 3 * 0.3 is 0.8999..., which would make a step "at t >= 0.9" come a sample late.
    t = np.round(t, 13 - int(np.log10(t[-1] or 1.0)))
    try:
        at_once = signal(t.copy())
    except (TypeError, ValueError, AttributeError):  # written for one time, with `if` or `math`
        at_once = None
    if np.shape(at_once) != t.shape:
        at_once = [signal(time) for time in t.tolist()]
    return checks.numbers(at_once, f"What the {name} function returns")


def quantise(value: float, step: float) -> float:
    """Round to the nearest multiple of ``step``."""
    return step * round(value / step)


def warn_if_too_fast(signal: Callable[[Any], Any], t: Array, name: str) -> None:
    """Warn if a function of time does things between the points ``t`` that they do not show."""
    ends, between = sampled(signal, t, name), sampled(signal, t[:-1] + 0.382 * t[1], name)
    missed = between - (ends[:-1] + 0.382 * np.diff(ends))
    if np.median(np.abs(missed)) > 0.1 * np.abs(between).mean():
        checks.warn(
            f"{name} changes faster than the fine steps of {t[1]:.3g} can follow, so the sensor "
            "does not filter it rightly. Pass a larger points=, up to 1000."
        )
