"""Gain and phase margins, read with the Nyquist criterion."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import control as ct
import numpy as np

from ..numerics.checks import Array, Complex
from .frequency import Loop
from .process import Process


@dataclass(frozen=True, repr=False)
class Margins:
    """How far a loop is from the edge of stability.

    Attributes
    ----------
    gain, lower_gain : float
        The loop k L is stable for ``lower_gain < k < gain``. Both are ratios, not decibels.
        Both are 0 when no positive k makes it stable.
    phase : float
        In degrees: the least change of phase that takes L through -1. It is negative when the
        loop is unstable, and infinite when the size of L never crosses 1.
    phase_crossover, gain_crossover : float
        Where ``gain`` and ``phase`` are read, in radians per unit of time. NaN if nowhere.
    stable : bool
        Whether the closed loop is stable as it stands.
    """

    gain: float
    phase: float
    phase_crossover: float
    gain_crossover: float
    lower_gain: float
    stable: bool

    def __repr__(self) -> str:
        def at(omega: float) -> str:
            return "" if math.isnan(omega) else f" at {omega:.4g} rad/s"

        gain = f"gain margin {self.gain:.4g}{at(self.phase_crossover)}"
        if self.lower_gain:
            gain += f" (unstable below {self.lower_gain:.4g} times the gain)"
        phase = f"phase margin {round(self.phase, 6) + 0.0:.4g} degrees{at(self.gain_crossover)}"
        return (
            f"{'Stable' if self.stable else 'Unstable'}: "
            f"{gain if self.gain else 'no positive gain makes it stable'}, "
            f"{phase if math.isfinite(self.phase) else 'no gain crossover'}"
        )


def margins(L: ct.TransferFunction | Process) -> Margins:
    """Return the gain and phase margins of the open loop L, under negative feedback.

    Crossovers at zero frequency and at z = -1 count, and dead time is exact.

    A loop may cross -180 degrees many times. ``gain`` is always the top of a range of stable
    gains: the range that the loop is in, or else the nearest one. So ``margins(HG).gain`` is the
    ultimate gain. Of several gain crossovers, ``phase`` takes the one closest to -1.

    Parameters
    ----------
    L : discrete or continuous system, or Process
        The controller times the process. A pole and a zero that cancel on the stability boundary
        are taken as absent. An unstable pole counts even when a zero cancels it.

    Returns
    -------
    Margins
        ``.gain``, ``.phase``, ``.phase_crossover``, ``.gain_crossover``, ``.lower_gain`` and
        ``.stable``.

    Examples
    --------
    >>> from zcourse import zoh
    >>> margins(2 * zoh(ct.tf([1], [1, 1]), dt=1))
    Stable: gain margin 1.082 at 3.142 rad/s, phase margin 37.93 degrees at 2.251 rad/s
    """
    loop = Loop(L)
    if loop.gain == 0:
        raise ValueError("The loop L is zero, so it has no margins. Use a gain that is not zero.")
    v = loop.grid()
    if loop.dt or not (loop.roll_off or loop.delay):
        v = np.append(v, 1e20 * v[-1])  # z = -1, or s at infinity: L is real there
    response = loop.log(v)

    lower, upper, phase_crossover = _stable_range(loop, v, response)
    stable = lower * (1 + 1e-10) < 1 < upper * (1 - 1e-10)
    phase, gain_crossover = _least_turn(loop, v, response)
    return Margins(
        upper, phase if stable else -phase, phase_crossover, gain_crossover, lower, stable
    )


def _stable_range(loop: Loop, v: Array, response: Complex) -> tuple[float, float, float]:
    """Return the range of stable gains nearest to 1, and the frequency at its top."""
    gains, places, changes = _phase_crossings(loop, v, response)
    order = np.argsort(gains.astype(np.float32), kind="stable")  # ties: lowest frequency first
    edges = np.concatenate([[0.0], gains[order], [np.inf]])
    unstable_poles = loop.unstable_poles + np.concatenate([[0], np.cumsum(changes[order])])
    ranges = np.flatnonzero((unstable_poles == 0) & (edges[1:] > edges[:-1] * (1 + 1e-6)))
    if not ranges.size:
        return 0.0, 0.0, math.nan
    i = min(ranges, key=lambda i: max(edges[i], 1 / edges[i + 1]))
    omega = loop.omega(places[order[i]]) if edges[i + 1] < np.inf else math.nan
    return float(edges[i]), float(edges[i + 1]), float(omega)


def _phase_crossings(loop: Loop, v: Array, response: Complex) -> tuple[Array, Array, Array]:
    """Return each gain that puts closed-loop poles on the boundary, its v, and how many leave."""
    # Turns are whole numbers on the negative real axis. The first entry is zero frequency.
    turns = np.concatenate([[float(loop.gain < 0) / 2], response.imag / (2 * np.pi)]) + 0.5
    ends_real = v[-1] > 1e10 * v[-2]
    if ends_real:
        turns[-1] = round(2 * turns[-1]) / 2
    # Passing a whole number moves a pair of poles. Starting or ending on one moves a single pole.
    changes = -np.diff(np.floor(turns) + np.ceil(turns))
    found = np.flatnonzero(changes)

    places = v[found]
    inner = (found > 0) & (found < len(v) - ends_real)
    i = found[inner]
    # Where one step of the grid holds many crossings, the one with the largest |L| matters.
    first = response.real[i - 1] >= response.real[i] - 1e-12
    near, far = np.where(first, turns[i], turns[i + 1]), np.where(first, turns[i + 1], turns[i])
    target = 2 * np.pi * (np.where(far < near, np.floor(near), np.ceil(near)) - 0.5)
    places[inner] = _solve(lambda x: loop.log(x).imag - target, v[i - 1], v[i])
    gains = np.exp(np.minimum(-loop.log(places).real, 700))

    # At a pole on the boundary L is infinite, and at a zero it vanishes.
    for T, power in zip(loop.T[loop.undamped], loop.powers[loop.undamped]):
        if T.imag >= 0:
            step = np.searchsorted(v, 1 / T.imag) if T.imag else len(v) - 1
            cancelled = loop.powers[np.abs(loop.T - T) <= 1e-7 * abs(T)].sum() == 0
            if not cancelled:
                gains[found == step] = 0.0 if power < 0 else np.inf
    if found.size and found[0] == 0:
        places[0] = 0.0
        gains[0] = (np.inf, 1 / abs(loop.gain), 0.0)[np.sign(loop.integrators) + 1]
    if ends_real:
        places[found == len(v) - 1] = np.inf
    return gains, places, changes[found]


def _least_turn(loop: Loop, v: Array, response: Complex) -> tuple[float, float]:
    """Return the least angle between L and -1 where |L| = 1, and its frequency."""
    i = np.flatnonzero(np.diff(response.real > 1e-12))
    if not i.size:
        return math.inf, math.nan
    places = _solve(lambda x: loop.log(x).real, v[i], v[i + 1])
    angles = np.abs(np.degrees(loop.log(places).imag) % 360 - 180)
    return float(angles.min()), float(loop.omega(places[angles.argmin()]))


def _solve(f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Find a zero of f in each bracket, all at once, by secant steps in log v."""
    if not low.size:
        return low
    low, high = np.log(low), np.log(high)
    old, new = low, high
    f_old, f_new = f(np.exp(old)), f(np.exp(new))
    for _ in range(40):
        change = f_new - f_old
        step = f_new * (new - old) / np.where(change == 0, np.inf, change)
        old, f_old, new = new, f_new, np.minimum(np.maximum(new - step, low), high)
        if np.abs(new - old).max() < 1e-10:
            break
        f_new = f(np.exp(new))
    return np.exp(new)
