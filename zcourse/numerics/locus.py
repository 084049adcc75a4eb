"""Poles and zeros in the z-plane, and how the closed-loop poles move with the gain."""

from typing import NamedTuple

import control as ct
import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from . import checks
from .checks import Array, Complex
from .circle import warn_if_inexact
from .polynomials import coefficients, pad
from .roots import grouped_roots, plain_roots

MAX_BRANCHES = 400
MAX_GAINS = 5000
_STRIDE = 0.04  # the furthest that a pole moves from one chosen gain to the next
_SMALL = 16  # up to this degree, finding roots afresh is quicker than following them


class Locus(NamedTuple):
    """Row i of ``poles`` holds the closed-loop poles at ``gains[i]``. A column is one branch."""

    gains: Array
    poles: Complex


def _in_z(H: ct.TransferFunction, name: str) -> tuple[Array, Array]:
    b, a = coefficients(checks.discrete(H, name))
    size = max(len(b), len(a))
    return pad(b, size), pad(a, size)


def poles_and_zeros(
    H: ct.TransferFunction,
) -> tuple[list[tuple[complex, int]], list[tuple[complex, int]]]:
    """Return the poles and the zeros, each once, with how often it repeats."""
    b, a = _in_z(H, "H")
    return grouped_roots(a), grouped_roots(np.trim_zeros(b, "f")) if b.any() else []


def closed_loop_poles(L: ct.TransferFunction, gain: float) -> Complex:
    """Return the roots of 1 + gain L(z)."""
    b, a = _in_z(L, "L")
    characteristic = _characteristic(b, a, checks.number(gain, "gain"))
    poles = plain_roots(characteristic)
    warn_if_inexact(characteristic, poles, "the closed loop")
    return poles


def _characteristic(b: Array, a: Array, gain: float) -> Array:
    p = a + gain * b
    p[0] = p[0] or 1e-15  # a pole that is passing through infinity
    return p


def locus(L: ct.TransferFunction, gains: ArrayLike | None = None) -> Locus:
    """Follow the roots of 1 + K L(z), at the given gains or from K = 0 up in smooth steps."""
    b, a = _in_z(L, "L")
    if len(a) == 1 or not b.any():
        raise ValueError("L is a plain gain or zero, so no poles move. Pass the whole open loop.")
    if len(a) - 1 > MAX_BRANCHES:
        raise ValueError(
            f"This locus has {len(a) - 1:,} branches, and the limit is {MAX_BRANCHES}. "
            "Use a longer dt, so that the dead time is fewer samples."
        )
    if gains is None:
        return _traced(b, a)
    gains = checks.numbers(gains, "gains")
    checks.whole(len(gains), "The number of gains", 1, MAX_GAINS)
    rows = [plain_roots(_characteristic(b, a, gains[0]))]
    for gain in gains[1:]:
        rows.append(_follow(_characteristic(b, a, gain), rows[-1]))
    return Locus(gains, np.array(rows))


def _traced(b: Array, a: Array) -> Locus:
    """Come down from a large gain. N poles of delay leave z = 0 as K^(1/N), so K gets tiny."""
    gains = [1e4 * np.abs(a).sum() / np.abs(b).sum()]
    rows = [plain_roots(_characteristic(b, a, gains[0]))]
    start = np.array([root for root, count in grouped_roots(a) for _ in range(count)])
    step = 0.5  # in log K
    while gains[-1] > 1e-150 * gains[0] and len(gains) < MAX_GAINS:
        gain = gains[-1] * np.exp(-step)
        poles = _follow(_characteristic(b, a, gain), rows[-1])
        move = np.max(np.abs(poles - rows[-1]) / np.maximum(np.abs(poles) ** 2, 1))
        # Where branches meet on the real axis they turn sharply, so take short steps there.
        real = [np.sum(np.abs(row.imag) < 1e-9) for row in (poles, rows[-1])]
        stride = _STRIDE if real[0] == real[1] else _STRIDE / 15
        if move > stride and step > 1e-6:
            step /= 2
            continue
        gains.append(gain)
        rows.append(poles)
        step = min(step * min(0.7 * _STRIDE / (move + 1e-12), 2), 0.3 + len(a) / 20)
        step = max(step, 1e-6)
        left = np.abs(poles[:, None] - start).min(axis=1)
        if gain < 1e-8 * gains[0] and np.all((left < 0.005) | (np.abs(poles) < _STRIDE)):
            break
    rows.append(_matched(start, rows[-1]))
    return Locus(np.array([*gains, 0.0])[::-1], np.array(rows)[::-1])


def _follow(p: Array, previous: Complex) -> Complex:
    """Return the roots of p, each in the place of the previous root that it continues."""
    found = _aberth(p, previous) if len(previous) > _SMALL else None
    return _matched(plain_roots(p) if found is None else found, previous)


def _matched(poles: Complex, previous: Complex) -> Complex:
    return poles[linear_sum_assignment(np.abs(previous[:, None] - poles) ** 2)[1]]


def _aberth(p: Array, guess: Complex) -> Complex | None:
    """Improve a guess at all the roots by Aberth's method. Return None if it does not settle."""
    used = np.flatnonzero(p)
    powers = len(p) - 1 - used
    z = guess * (1 + 1e-4j)  # off the real axis, so that two real roots can become a pair
    with np.errstate(all="ignore"):
        for _ in range(25):
            # Dividing through by the largest power keeps a distant root from overflowing.
            shifted = powers - np.where(np.abs(z) > 1, powers[0], 0)[:, None]
            terms = p[used] * np.exp(shifted * np.log(z)[:, None])
            newton = z * terms.sum(axis=1) / (terms @ powers)
            gaps = z[:, None] - z
            np.fill_diagonal(gaps, np.inf)
            change = newton / (1 - newton * (1 / gaps).sum(axis=1))
            z = z - change
            if not np.isfinite(z).all():
                return None
            if np.abs(change / z).max() < 1e-7:
                return z
    return None
