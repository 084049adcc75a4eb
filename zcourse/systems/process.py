"""A continuous process with dead time, and how it looks through a hold and a sampler."""

from dataclasses import dataclass
from typing import Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.circle import warn_if_crowded
from ..numerics.holding import hold, pulse_polynomials
from ..numerics.polynomials import delayed, zinv


@dataclass(frozen=True, eq=False, repr=False)
class Process:
    """A continuous process G(s) followed by an exact dead time.

    A product with a number, a system in s or another process is a ``Process``: dead times add.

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
    >>> 3 * Process(ct.tf([2], [5, 1]), delay=1.5) * Process(1, delay=2)
    Process(ct.tf([6], [5, 1]), delay=3.5)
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

    def frd(self, omega: ArrayLike) -> ct.FrequencyResponseData:
        """Return G(jω) exp(-jωθ) at the frequencies ``omega``, for ``ct.bode`` and ``ct.nyquist``.

        Warns
        -----
        DesignWarning
            If the frequencies are so far apart that a plot cannot follow the turning phase.

        Examples
        --------
        >>> Process(1, delay=2).frd([0.5, 1]).phase.round(3).tolist()
        [-1.0, -2.0]
        """
        omega = np.unique(checks.numbers(omega, "omega"))
        gap = np.diff(omega, prepend=0.0).max()
        if gap * self.delay >= np.pi:
            checks.warn(
                f"Between two of these frequencies the dead time turns the phase by "
                f"{np.degrees(gap * self.delay):.0f} degrees, so a plot will miss whole turns. "
                f"Keep them less than {np.pi / self.delay:.3g} apart, or stop at a lower frequency."
            )
        response = self.G(1j * omega) * np.exp(-1j * omega * self.delay)
        return ct.frd(response, omega, dt=0, sysname="the process")

    def __mul__(self, other: Any) -> "Process":
        if isinstance(other, Process):
            return Process(self.G * other.G, self.delay + other.delay)
        if checks.in_z(other) or checks.has_tf(other):
            raise ValueError(
                "A controller in z acts on a process through a hold. Multiply it by "
                "zc.zoh(process, dt), or pass the two to zc.margins(controller, process)."
            )
        return Process(self.G * checks.continuous(other, "A factor of a process"), self.delay)

    __rmul__ = __mul__
    __array_ufunc__ = None  # so that a numpy number leaves the product to this class

    def __truediv__(self, other: Any) -> "Process":
        return Process(self.G / checks.continuous(other, "A divisor of a process"), self.delay)

    def __neg__(self) -> "Process":
        return self * -1

    def __repr__(self) -> str:
        num, den = (
            ", ".join(f"{c:.6g}" for c in p[0, 0]) for p in (self.G.num_array, self.G.den_array)
        )
        return f"Process(ct.tf([{num}], [{den}]), delay={self.delay:g})"


def as_process(process: Any) -> Process:
    """Accept a continuous python-control system wherever a ``Process`` is wanted."""
    return process if isinstance(process, Process) else Process(process)


def zoh(process: Process | ct.TransferFunction, dt: float) -> ct.TransferFunction:
    """Return the pulse transfer function HG(z): zero-order hold, process, sampler.

    A held sample is a step, less the same step one sample later. So, as lesson 6 derives::

        HG(z) = (1 - z^-1) Z{ G(s) exp(-θs) / s }

    ``zc.symbolic.zoh`` works that out by partial fractions. In numbers, partial fractions lose
    their digits when two poles are close, so this function takes another way to the same result.
    Each pole p becomes exp(p Δt), which gives the denominator A. A matrix exponential gives the
    exact response to one held pulse, which is the series of HG, and the numerator is B = A HG.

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
    B, A, poles = pulse_polynomials(process, held, dt)
    warn_if_crowded(poles, dt)
    return zinv(delayed(B, held.delay), A, dt)
