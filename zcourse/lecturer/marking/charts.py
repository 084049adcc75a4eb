"""The small SVG plots in feedback. With matplotlib they would take longer than the marking."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...grading.verdict import Overlay

MAX_POINTS = 400
LEFT, RIGHT, TOP, BOTTOM = 64, 548, 28, 196  # of the axes, in a picture 560 by 240


def thin(sketch: Overlay) -> dict[str, Any]:
    """A sketch as plain data. A long curve keeps the highs and lows of each stretch."""
    curves = {}
    for name in ("yours", "target"):
        x, y = (np.real(np.ravel(values)).astype(float) for values in getattr(sketch, name))
        good = np.isfinite(x) & np.isfinite(y)
        x, y = x[good], np.clip(y[good], -1e12, 1e12)
        if len(x) > MAX_POINTS:
            parts = np.array_split(np.arange(len(x)), MAX_POINTS // 2)
            keep = sorted({p[pick(y[p])] for p in parts for pick in (np.argmin, np.argmax)})
            x, y = x[keep], y[keep]
        curves[name] = [[float(f"{value:.5g}") for value in values] for values in (x, y)]
    return {"xlabel": sketch.xlabel, "ylabel": sketch.ylabel, **curves}


def layout(sketch: dict[str, Any]) -> dict[str, Any]:
    """Where the ticks and points of a thinned sketch go."""
    places = {}
    scales = []
    for axis, (name, start, end) in enumerate([("x", LEFT, RIGHT), ("y", BOTTOM, TOP)]):
        values = [*sketch["yours"][axis], *sketch["target"][axis]] or [0.0]
        low, high = min(values), max(values)
        if high - low <= 1e-9 * max(abs(low), 1):
            low, high = low - max(abs(low), 1), high + max(abs(low), 1)
        ticks = np.array(MaxNLocator(7 - 2 * axis, steps=[1, 2, 5, 10]).tick_values(low, high))
        span = (ticks[0], ticks[-1]) if axis else (low, high)
        scales.append((span, (start, end)))
        inside = ticks[(ticks >= span[0]) & (ticks <= span[1])]
        places[name] = [(f"{t + 0:.4g}", round(np.interp(t, *scales[axis]), 1)) for t in inside]
    for name in ("yours", "target"):
        x, y = (np.interp(values, *scale).round(1) for values, scale in zip(sketch[name], scales))
        places[name] = list(zip(x.tolist(), y.tolist()))
    box = {"left": LEFT, "right": RIGHT, "top": TOP, "bottom": BOTTOM}
    return sketch | places | box
