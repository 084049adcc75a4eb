"""The simulator's loop, written for speed. ``simulate`` shows the plain loop that it stands for."""

import math
from collections.abc import Callable
from itertools import chain, count
from typing import Any

import numpy as np

from . import checks
from .checks import Array
from .driver import Driver
from .signals import quantise
from .stepper import Stepper


def close_loop(
    stepper: Stepper,
    driver: Driver,
    inputs: tuple[Array, Array, Array],
    limits: tuple[float, float],
    adc: float | None,
    dac: float | None,
    runaway: float,
    has_diverged: Callable[[list[float]], bool],
) -> tuple[list[float], list[float], list[float], list[Any]]:
    """Close the loop, and return y, the measurement, u and the controller's terms by sample."""
    step, track, controller = driver.step, driver.track, driver.controller
    adds_feedforward = driver.adds_feedforward and inputs[2].any()
    has_terms = hasattr(controller, "terms")
    (low, high), (on_old, on_new) = limits, stepper.direct
    advance, old, new = stepper.advance.dot, stepper.order + 1, stepper.order + 2
    following = chain(stepper.rows[1:, :old], [np.empty(old)])
    # The rows again, end to end: single numbers are much quicker to reach without numpy.
    cells, starts = stepper.rows.data.cast("B").cast("d"), count(0, stepper.rows.shape[1])
    yk: list[float] = []
    measured: list[float] = []
    terms: list[Any] = []
    delay = min(stepper.delay, len(stepper.rows))
    u_line = [0.0] * (delay + 1)  # u[k] is u_line[k + delay + 1]

    signals = (signal.tolist() for signal in (*inputs, stepper.direct_load))
    for k, i, r, noise, f, y, row, next_row in zip(
        count(), starts, *signals, stepper.rows, following
    ):
        y += cells[i] + on_old * u_line[k]
        if on_new:
            y += on_new * u_line[k + 1]
        if k and not -runaway < y < runaway:
            if not abs(y) < 1e300 or has_diverged(u_line):
                break
            runaway = 2 * abs(y)
        seen = quantise(y + noise, adc) if adc else y + noise
        move = step(r, seen, feedforward=f) if adds_feedforward else step(r, seen)
        if type(move) is not float or move != move:
            move = _checked_move(move, k)
        u = move if adds_feedforward else move + f
        if dac and math.isfinite(u):
            u = quantise(u, dac)
        u = low if u < low else high if u > high else u
        if not -1e300 < u < 1e300:
            if k:
                break
            raise ValueError(f"The controller's first move is {u}. Look for a division by zero.")
        if track:
            track(u if adds_feedforward else u - f)
        if has_terms:
            terms.append(controller.terms)
        yk.append(y)
        measured.append(seen)
        u_line.append(u)
        cells[i + old], cells[i + new] = u_line[k], u_line[k + 1]
        advance(row, next_row)
    return yk, measured, u_line[delay + 1 :], terms


def _checked_move(move: Any, k: int) -> float:
    if move is None:
        raise TypeError("The controller returned None. End your function with `return u`.")
    if isinstance(move, float) and math.isinf(move):
        return float(move)
    return checks.number(move, f"The controller's output at sample {k}")
