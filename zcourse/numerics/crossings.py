"""Where a loop's response crosses -180 degrees and a size of 1, and how surely."""

import math
from collections.abc import Callable

import numpy as np

from .checks import Array, Complex
from .circle import ON_CIRCLE
from .frequency import Loop

TOLERANCE = 0.01  # of a margin. The noise is a bound, so the true error is several times less


def sweep(loop: Loop) -> tuple[Array, Complex]:
    """Return values of v that show every crossing, and log L at each."""
    v = loop.grid()
    if loop.dt or not (loop.roll_off or loop.delay):
        v = np.append(v, 1e20 * v[-1])  # z = -1, or s at infinity: L is real there
    return v, loop.log(v)


def is_unsure(loop: Loop, v: Array, response: Complex, read_at: Array, has_range: bool) -> bool:
    """Say whether rounding could change the verdict, or a margin read at these values of v."""
    if not loop.stored:
        return False
    v, read_at = v[:-1], read_at[~np.isnan(read_at)].clip(v[0], v[-2])
    log = np.concatenate([loop.log(read_at), response[:-1]])
    L = np.exp(log.real.clip(-200, 200) + 1j * log.imag)
    above, below = loop.rounding(np.concatenate([read_at, v]))
    share = above + below
    # The closed loop's polynomial is a (1 + L). No pole can cross while it exceeds its noise.
    crosses = (below + np.abs(L) * above > np.abs(1 + L)) & (share > ON_CIRCLE)
    # If no gain seems stable, a stable range may be lost in the noise beside z = 1.
    hidden = not has_range and any(
        noise > TOLERANCE * np.exp(np.log(np.abs(1 - found[found != 1])).sum())
        for _, found, noise in loop.stored
    )
    return bool(crosses.any() or (share[: len(read_at)] > TOLERANCE).any() or hidden)


def stable_range(loop: Loop, v: Array, response: Complex) -> tuple[float, float, float, float]:
    """Return the range of stable gains nearest to 1, and v at each of its ends."""
    gains, places, changes = _phase_crossings(loop, v, response)
    order = np.argsort(gains.astype(np.float32), kind="stable")  # ties: lowest frequency first
    edges = np.concatenate([[0.0], gains[order], [np.inf]])
    unstable_poles = loop.unstable_poles + np.concatenate([[0], np.cumsum(changes[order])])
    ranges = np.flatnonzero((unstable_poles == 0) & (edges[1:] > edges[:-1] * (1 + 1e-6)))
    if not ranges.size:
        return 0.0, 0.0, math.nan, math.nan
    i = min(ranges, key=lambda i: max(edges[i], 1 / edges[i + 1]))
    bottom = places[order[i - 1]] if edges[i] else math.nan
    top = places[order[i]] if edges[i + 1] < np.inf else math.nan
    return float(edges[i]), float(edges[i + 1]), float(bottom), float(top)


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


def least_turn(loop: Loop, v: Array, response: Complex) -> tuple[float, float]:
    """Return the least angle between L and -1 where |L| = 1, and its v."""
    i = np.flatnonzero(np.diff(response.real > 1e-12))
    if not i.size:
        return math.inf, math.nan
    places = _solve(lambda x: loop.log(x).real, v[i], v[i + 1])
    angles = np.abs(np.degrees(loop.log(places).imag) % 360 - 180)
    return float(angles.min()), float(places[angles.argmin()])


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
