"""Numbers in words, for the readout beside a live figure."""

import math

from ..systems.run import Run


def measures(run: Run, time_unit: str = "s") -> dict[str, str]:
    """Overshoot and settling time, in words for a readout."""
    if run.diverged:
        return {"overshoot": "diverged", "settling time": "never"}
    overshoot, settling = run.overshoot, run.settling_time
    unsettled = f"over {run.t[-1]:.3g} {time_unit}"
    return {
        "overshoot": "no set point" if math.isnan(overshoot) else f"{overshoot:.1f} %",
        "settling time": f"{settling:.2f} {time_unit}" if settling < math.inf else unsettled,
    }
