"""A continuous process with dead time, and how it looks through a hold and a sampler."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import control as ct
import numpy as np
from scipy.linalg import expm, matrix_balance

from ..numerics import checks
from ..numerics.checks import Array, DesignWarning
from ..numerics.polynomials import delayed, zinv


@dataclass(frozen=True, eq=False, repr=False)
class Process:
    """A continuous process G(s) followed by an exact dead time.

    Parameters
    ----------
    G : TransferFunction, StateSpace or float
        The part without dead time. A number is a pure gain.
    delay : float
        The dead time, in the time unit of ``G``. It need not be a whole number of samples.

    Examples
    --------
    >>> Process(ct.tf([2], [5, 1]), delay=1.5)
    Process(ct.tf([2], [5, 1]), delay=1.5)
    """

    G: ct.TransferFunction
    delay: float = 0.0

    def __post_init__(self) -> None:
        G = checks.continuous(self.G, "The process")
        if len(G.num_array[0, 0]) > len(G.den_array[0, 0]):
            raise ValueError(
                "The process has more zeros than poles, so a step would give an infinite output. "
                "Add the lag that the real process has, such as 1 / (0.1*s + 1)."
            )
        object.__setattr__(self, "G", G)
        object.__setattr__(self, "delay", checks.non_negative(self.delay, "The dead time"))

    def __repr__(self) -> str:
        num, den = (
            ", ".join(f"{c:.6g}" for c in p[0, 0]) for p in (self.G.num_array, self.G.den_array)
        )
        return f"Process(ct.tf([{num}], [{den}]), delay={self.delay:g})"


def as_process(process: Any) -> Process:
    """Accept a continuous python-control system wherever a ``Process`` is wanted."""
    return process if isinstance(process, Process) else Process(process)


def in_samples(time: float, dt: float) -> tuple[int, float]:
    """Split a time into whole samples and a fraction of one. 0.3 / 0.1 gives (3, 0)."""
    ratio = time / dt
    if abs(ratio - round(ratio)) <= 1e-12 * max(ratio, 1.0):
        return round(ratio), 0.0
    return math.floor(ratio), ratio - math.floor(ratio)


class Held(NamedTuple):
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


def hold(process: Process, dt: float, points: int = 1) -> Held:
    """Advance ``process`` by matrix exponentials, in steps of ``dt / points``."""
    if process.delay / dt > checks.MAX_DELAY_SAMPLES:
        raise ValueError(
            f"The dead time is {process.delay / dt:.3g} samples, and the limit is "
            f"{checks.MAX_DELAY_SAMPLES:,}. Use a longer dt, and the same time unit for both."
        )
    # Time is counted in samples, which keeps the matrices well scaled at any dt.
    num, den = process.G.num_array[0, 0], process.G.den_array[0, 0]
    n = len(den) - 1
    scale = dt ** np.arange(n + 1) / den[0]
    b, a = delayed(num, n + 1 - len(num)) * scale, den * scale
    M = np.eye(n + 1, k=1)  # the companion form, with the held input as one more state
    if n:
        M[n - 1, :n] = -a[:0:-1]
    M, (units, _) = matrix_balance(M, permute=False, separate=True)
    C = (b - b[0] * a)[:0:-1] * units[:n] / units[n]

    delay, fraction = in_samples(process.delay, dt / points)
    with np.errstate(over="ignore", invalid="ignore"):
        rest = expm(M * (1 - fraction) / points)
        start = expm(M * fraction / points) if fraction else np.eye(n + 1)
        Phi, old = rest[:n, :n] @ start[:n, :n], rest[:n, :n] @ start[:n, n]
    if not np.isfinite(Phi).all():
        raise ValueError(f"This unstable process overflows within dt={dt:g}. Use a shorter dt.")
    return Held(Phi, rest[:n, n], old, C, float(b[0]), delay, fraction > 0)


def zoh(process: Process | ct.TransferFunction, dt: float) -> ct.TransferFunction:
    """Return the pulse transfer function HG(z): zero-order hold, process, sampler.

    It is exact at the samples, for whole and for fractional dead time.

    Warns
    -----
    DesignWarning
        When sampling is so fast that the coefficients can no longer tell the poles apart.

    Examples
    --------
    >>> from zcourse import coefficients
    >>> b, a = coefficients(zoh(Process(ct.tf([1], [5, 1]), delay=2), dt=1))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([0.0, 0.0, 0.0, 0.1813], [1.0, -0.8187])
    """
    process, dt = as_process(process), checks.sample_time(dt)
    held = hold(process, dt)
    poles = np.exp(np.roots(process.G.den_array[0, 0]) * dt)
    a = np.atleast_1d(np.poly(poles).real)
    warn_if_crowded(poles, dt)

    # B = A * HG, and the series of HG is the response to one pulse.
    pulse = [0.0 if held.late else held.D, held.C @ held.new + (held.D if held.late else 0.0)]
    x = held.Phi @ held.new + held.old
    for _ in poles:
        pulse.append(held.C @ x)
        x = held.Phi @ x
    b = np.convolve(a, np.array(pulse, dtype=float))[: len(a) + held.late]
    return zinv(delayed(b, held.delay), a, dt)


def warn_if_crowded(poles: np.ndarray, dt: float) -> None:
    """Warn when rounding the polynomial with these roots could change its gain by 0.1 %."""
    moving = poles[np.abs(poles - 1) > 1e-14]
    if np.prod(np.abs(1 - moving) / (1 + np.abs(moving))) < 1e3 * np.finfo(float).eps:
        warnings.warn(
            f"At dt={dt:g} the poles crowd so close to z = 1 that a polynomial cannot hold them: "
            "this transfer function may have the wrong gain or look unstable. Use a longer dt. "
            "zc.simulate is not affected, because it keeps the process in state space.",
            DesignWarning,
            stacklevel=3,
        )
