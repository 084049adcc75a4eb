"""The settings of an Arduino sketch: its sample time and the range of its actuator."""

import math
from typing import Any

from ..numerics.checks import warn
from ..numerics.time_units import SECONDS
from .law import Law
from .rounding import TOLERANCE

USUAL_FULL = 100.0  # per cent


def sample_micros(dt: float, unit: str | None) -> int:
    """Return the sample time in whole microseconds."""
    seconds = dt * SECONDS[unit or "s"]
    if not 1e-6 <= seconds <= 3600:
        raise ValueError(
            f"A sketch keeps sample times from a microsecond to an hour, but dt is {dt:g} "
            f'{unit or "s"}. If dt is in another unit, name it, as in time_unit="ms".'
        )
    if unit is None and dt >= 1:
        warn(
            f"dt={dt:g} has no unit, so the sketch will take one sample every {dt:g} s. If that is "
            'right, pass time_unit="s". If your times are in milliseconds, pass time_unit="ms".'
        )
    micros = round(seconds * 1e6)
    if abs(micros / (seconds * 1e6) - 1) > TOLERANCE:
        warn(
            f"The sketch counts whole microseconds, so it samples every {micros} µs, "
            f"not {seconds * 1e6:g}. Design with dt={dt * micros / (seconds * 1e6):g}."
        )
    return micros


def actuator(law: Law) -> dict[str, Any]:
    """Return the u for no power and for full power, the u of a step test, and the directions.

    Only limits can ask for reverse power. Without them the actuator may be a heater, which would
    get hotter the more negative u is.
    """
    low, high = _range(law)
    reversible = -math.inf < low < 0 or high <= 0
    if low >= 0:
        off, full = (low, high) if high < math.inf else (0.0, max(USUAL_FULL, 2 * low))
    else:
        off, full = 0.0, max((abs(x) for x in (low, high) if math.isfinite(x)), default=0.0)
    full = full or USUAL_FULL
    top = min(high, full) if high > 0 else max(low, -full)
    return {
        "off": off,
        "full": full,
        "step": (min(max(off, low), high) + top) / 2,
        "may_be_negative": low < 0,
        "reversible": reversible,
    }


def _range(law: Law) -> tuple[float, float]:
    """The values that u can take: those of an inner controller, cut by the outer limits."""
    low, high = law.limits
    if law.inner is None:
        return low, high
    inner_low, inner_high = _range(law.inner)
    both = max(low, inner_low), min(high, inner_high)
    return both if both[0] < both[1] else (low, high)
