"""Numbers in words, for the readout beside a live figure."""

import math

import numpy as np

from ..numerics.checks import Complex
from ..numerics.circle import ON_CIRCLE, not_inside, outside
from ..systems.run import Run


def measures(run: Run, time_unit: str = "s") -> dict[str, str]:
    """Overshoot and settling time, in words for a readout."""
    if run.diverged:
        return {"overshoot": "diverged", "settling time": "never"}
    overshoot, settling = run.overshoot, run.settling_time
    unsettled = f"over {run.t[-1]:.3g} {time_unit}"
    only = " at the samples" * run.samples_only
    return {
        "overshoot": "no set point" if math.isnan(overshoot) else f"{overshoot:.1f} %{only}",
        "settling time": f"{settling:.2f} {time_unit}" if settling < math.inf else unsettled,
    }


def largest_pole(poles: Complex) -> str:
    """The size of the largest closed-loop pole, and what it means if the loop will not settle."""
    verdict = " (unstable)" if outside(poles).size else " (marginal)" * bool(not_inside(poles).size)
    radius = float(np.abs(poles).max(initial=0.0))
    # Three places, or as many as it takes to show that the pole is not on the circle.
    gap = abs(1 - radius)
    places = 3 if gap >= 5e-4 or gap <= ON_CIRCLE else 1 - math.floor(math.log10(gap))
    return f"{radius:.{places}f}{verdict}"
