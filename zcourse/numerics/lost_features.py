"""Noticing that a controller does more than its transfer function says."""

import math
from typing import Any

from . import checks
from .driver import Driver
from .recursion import Recursion

# (r, y): at rest, a move of each alone, and then far past any limit on both sides.
_PROBE = [(0.0, 0.0), (1.0, 0.0), (1.0, 0.5), (-1.0, 0.5), (1e9, 0.0), (-1e12, 0.0), (1e15, 0.0)]


def warn_if_more_than_tf(controller: Any, H: Any) -> None:
    """Run a copy of a controller object beside H, its ``.tf()``, and warn if their moves differ."""
    if not (checks.has_tf(controller) and hasattr(controller, "step")):
        return
    whole, part, size = Driver(controller, H.dt), Recursion(H), 0.0
    for r, y in _PROBE:
        u = part.step(r - y)
        size = max(size, abs(u))
        if not math.isclose(whole.step(r, y), u, abs_tol=1e-6 * size):
            checks.warn(
                f"DifferenceEquation keeps only the transfer function of this "
                f"{type(controller).__name__}, and loses the rest: its limits, its bias or its own "
                "path for the set point. Use the controller itself, with its .step and .to_c. "
                "If you want only the transfer function, pass controller.tf()."
            )
            return
