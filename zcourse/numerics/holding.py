"""The exact motion of a process while its input is held."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import control as ct
import numpy as np
from scipy.linalg import expm, matrix_balance

from . import checks
from .checks import Array, Complex
from .polynomials import delayed, leading_zeros, pad
from .roots import check_degree, plain_roots

MAX_ORDER = 100

Coefficients = tuple[float, ...]


class Continuous(Protocol):
    """What is needed of a ``Process``."""

    @property
    def G(self) -> ct.TransferFunction: ...

    @property
    def delay(self) -> float: ...


def in_samples(time: float, dt: float) -> tuple[int, float]:
    """Split a time into whole samples and a fraction of one. 0.3 / 0.1 gives (3, 0)."""
    ratio = time / dt
    if abs(ratio - round(ratio)) <= 1e-12 * max(ratio, 1.0):
        return round(ratio), 0.0
    return math.floor(ratio), ratio - math.floor(ratio)


@dataclass(frozen=True, eq=False)
class Held:
    """The exact motion of a process whose input is held for each step. With N = ``delay``::

    x[i+1] = Phi x[i] + new u[i-N] + old u[i-N-1]
    y[i]   = C x[i] + D (u[i-N-1] if late else u[i-N])

    A fraction of a step of dead time (``late``) lets the old input act for part of each step.
    """

    Phi: Array
    new: Array
    old: Array
    C: Array
    D: float
    delay: int
    late: bool


def hold(process: Continuous, dt: float, points: int = 1) -> Held:
    """Advance ``process`` by matrix exponentials, in steps of ``dt / points``."""
    if process.delay / dt > checks.MAX_DELAY_SAMPLES:
        raise ValueError(
            f"The dead time is {process.delay / dt:.3g} samples, and the limit is "
            f"{checks.MAX_DELAY_SAMPLES:,}. Use a longer dt, and the same time unit for both."
        )
    num, den = process.G.num_array[0, 0], process.G.den_array[0, 0]
    return _held(tuple(num.tolist()), tuple(den.tolist()), process.delay, dt, points)


@lru_cache(maxsize=32)  # a sweep or a slider mostly leaves the process alone
def _held(top: Coefficients, bottom: Coefficients, theta: float, dt: float, points: int) -> Held:
    # Time is counted in samples, which keeps the matrices well scaled at any dt.
    num, den = np.array(top), np.array(bottom)
    _check_order(den)
    n = len(den) - 1
    scale = dt ** np.arange(n + 1) / den[0]
    b, a = delayed(num, n + 1 - len(num)) * scale, den * scale
    M = np.eye(n + 1, k=1)  # the companion form, with the held input as one more state
    if n:
        M[n - 1, :n] = -a[:0:-1]
    M, (units, _) = matrix_balance(M, permute=False, separate=True)
    C = (b - b[0] * a)[:0:-1] * units[:n] / units[n]

    delay, fraction = in_samples(theta, dt / points)
    with np.errstate(over="ignore", invalid="ignore"):
        rest = expm(M * (1 - fraction) / points)
        start = expm(M * fraction / points) if fraction else np.eye(n + 1)
        Phi, old = rest[:n, :n] @ start[:n, :n], rest[:n, :n] @ start[:n, n]
    if not np.isfinite(Phi).all():
        raise ValueError(f"This unstable process overflows within dt={dt:g}. Use a shorter dt.")
    return Held(Phi, rest[:n, n], old, C, float(b[0]), delay, fraction > 0)


def _check_order(den: Array) -> None:
    """Refuse a denominator so long that its rounded coefficients no longer fix its response."""
    order, doubt = len(den) - 1, 0.0
    if 12 < order <= MAX_ORDER and (corners := np.abs(np.roots(den))).any():
        # Just beside the frequency axis, so that an undamped pole does not count.
        s = np.multiply.outer(corners[corners > 0], np.exp([1.48j, 1.53j]))
        doubt = (np.polyval(abs(den), abs(s)) / abs(np.polyval(den, s))).min(axis=1).max()
    if order > MAX_ORDER or not doubt * np.finfo(float).eps < 1e-6:
        raise ValueError(
            f"The process has order {order}, which is too high for its rounded coefficients to fix "
            f"its poles. The limit is {MAX_ORDER}, or less if the poles lie close together. Keep "
            "the slowest lags, and let dead time stand for the rest: zc.Process(G, delay)."
        )


def hold_in_z(b: Array, a: Array) -> Held:
    """Put a pulse transfer function into the same form."""
    delay = max(leading_zeros(b) - 1, 0) if b.any() else 0
    n = max(len(b) - delay, len(a)) - 1
    check_degree(n)
    b, a = pad(b[delay:], n + 1), pad(a, n + 1)
    Phi = np.eye(n, k=1)
    Phi[:, :1] = -a[1:, None]
    return Held(Phi, (b - b[0] * a)[1:], np.zeros(n), np.eye(1, n)[0], float(b[0]), delay, False)


def pulse_polynomials(process: Continuous, held: Held, dt: float) -> tuple[Array, Array, Complex]:
    """Return B and A of HG without its whole samples of dead time, and the roots of A."""
    poles = np.exp(plain_roots(process.G.den_array[0, 0]) * dt)
    A = np.atleast_1d(np.poly(poles).real)
    # B = A * HG, and the series of HG is the response to one pulse.
    pulse = [0.0 if held.late else held.D, held.C @ held.new + (held.D if held.late else 0.0)]
    x = held.Phi @ held.new + held.old
    for _ in poles:
        pulse.append(held.C @ x)
        x = held.Phi @ x
    return np.convolve(A, np.array(pulse, dtype=float))[: len(A) + held.late], A, poles
