"""What single precision would do to a controller."""

from typing import Any

import numpy as np

from ..numerics.checks import Array
from ..numerics.polynomials import has_unit_root, integrators

ROUNDING = 2.0**-24  # the largest relative error in one float
TOLERANCE = 1e-3  # a relative change above this gets a warning
CURE = (
    'Design with a longer dt, or use precision="double" (which is no better on an 8-bit Arduino '
    "such as the Uno)."
)


def filter_faults(b: Array, a: Array) -> list[str]:
    """List what single precision would do to the filter b/a."""
    faults = []
    error = a.astype(np.float32) - a
    count, rest = integrators(a, tolerance=1e-14)
    poles = np.roots(rest)
    poles = poles[poles != 0]

    if count:
        # What is left of A(1) moves the pole off z = 1. Compare that with the next slowest pole.
        leak = (abs(error.sum() / rest.sum())) ** (1 / count)
        if leak > TOLERANCE * np.abs(1 - poles).min(initial=1.0):
            faults.append(f"lose the integral action: the pole at z = 1 moves by about {leak:.1g}")
        elif ROUNDING * np.abs(b).sum() > TOLERANCE * abs(b.sum()):
            faults.append("lose the integral action: it is the tiny sum of the e coefficients")
    elif not has_unit_root(b) and ROUNDING * np.abs(b).max() > TOLERANCE * abs(b.sum()):
        faults.append(
            "change the steady-state gain: it is the tiny sum of a numerator's coefficients"
        )

    # A pole matters through A(z) on the unit circle beside it, so measure the change there.
    gap = np.maximum(np.abs(1 - np.abs(poles)), TOLERANCE * np.abs(1 - poles))
    beside = np.exp(1j * (np.abs(np.angle(poles)) + np.minimum(gap, 1.0)))
    # The sums are rounded too, even where the coefficients happen to be exact.
    change = np.maximum(np.abs(np.polyval(error, beside)), ROUNDING)
    moved = change > TOLERANCE * np.abs(np.polyval(a, beside))
    if moved.any():
        pole = poles[moved][gap[moved].argmin()]
        faults.append(f"move the pole at z = {pole if pole.imag else pole.real:.8g}")
    return faults


def loop_faults(magnifies: float) -> list[str]:
    """Do the same for a controller whose closed loop magnifies its rounding this many times."""
    if ROUNDING * magnifies > TOLERANCE:
        return ["move the poles of the closed loop, or leave an offset"]
    return []


def pid_faults(pid: Any) -> list[str]:
    """List what single precision would do to a PID."""
    faults = []
    if pid.tau_i and pid.dt / pid.tau_i < ROUNDING / TOLERANCE:
        faults.append(
            f"lose the integral action: dt/tau_i is {pid.dt / pid.tau_i:.2g}, "
            "so small errors round away as they join the sum"
        )
    if pid.dt / (pid.tau_f + pid.dt) < ROUNDING / TOLERANCE:
        faults.append("move the pole of the derivative filter, which is very close to z = 1")
    return faults
