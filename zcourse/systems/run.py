"""The result of a simulation, and the measures taken on its continuous output."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..numerics.checks import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SETTLING_BAND = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What ``simulate`` returns.

    Attributes
    ----------
    t, y : array
        The continuous output, on a fine grid.
    tk, yk, uk, rk, measured : array
        At the samples: time, output, the input held from then on, set point, and the output as
        the controller saw it, after noise and the ADC.
    diverged : bool
        The output ran away and the run ended early. Its measures are then infinite.
    """

    t: Array
    y: Array
    tk: Array
    yk: Array
    uk: Array
    rk: Array
    measured: Array
    dt: float
    diverged: bool
    _terms: list[Any] = field(default_factory=list)

    @property
    def overshoot(self) -> float:
        """How far y passes the final set point, in percent of it. NaN if that is zero."""
        if self.rk[-1] == 0:
            return math.nan
        return self._measure(max(0.0, 100 * ((self.y / self.rk[-1]).max() - 1)))

    @property
    def settling_time(self) -> float:
        """When y comes within 2 % of the final set point for good; infinite if it does not.

        If that set point is zero, the band is 2 % of the largest error.
        """
        error = np.abs(self.y - self.rk[-1])
        band = SETTLING_BAND * (abs(self.rk[-1]) or error.max())
        outside = np.flatnonzero(error > band)
        if outside.size == 0:
            return self._measure(0.0)
        i = outside[-1]
        if self.t[i] >= self.t[-1] - self.dt:  # it may only be passing through the band
            return math.inf
        return self._measure(np.interp(-band, -error[i : i + 2], self.t[i : i + 2]))

    @property
    def iae(self) -> float:
        """The integral of |r - y|."""
        return self._integral(np.abs(self._error()))

    @property
    def ise(self) -> float:
        """The integral of (r - y)^2."""
        return self._integral(self._error() ** 2)

    @property
    def itae(self) -> float:
        """The integral of t |r - y|."""
        return self._integral(np.abs(self._error()) * np.stack([self.t[:-1], self.t[1:]]))

    @property
    def ripple(self) -> float:
        """The furthest that y strays outside the range of the two samples on either side."""
        if len(self.tk) < 2:
            return math.inf
        between = self.y[:-1].reshape(len(self.tk) - 1, -1)
        above = between.max(axis=1) - np.maximum(self.yk[:-1], self.yk[1:])
        below = np.minimum(self.yk[:-1], self.yk[1:]) - between.min(axis=1)
        return self._measure(max(0.0, above.max(), below.max()))

    @property
    def movement(self) -> float:
        """The total travel of the actuator: the sum of |u[n] - u[n-1]|, starting from zero."""
        return self._measure(np.abs(np.diff(self.uk, prepend=0.0)).sum())

    @property
    def terms(self) -> dict[str, Array]:
        """The controller's own signals at the samples, such as the P, I and D terms of a PID."""
        if not self._terms:
            raise ValueError("This controller reports no terms. Use a zc.PID to see P, I and D.")
        return {name: np.array([row[name] for row in self._terms]) for name in self._terms[0]}

    def plot(self, *, terms: bool = False, time_unit: str = "s") -> "Figure":
        """Plot the output above the held input; with ``terms``, the controller's terms too."""
        from ..views.plots import plot  # on use only: this is the one call from systems to views

        return plot(self, terms=terms, time_unit=time_unit)

    def __repr__(self) -> str:
        if self.diverged:
            return f"Run(diverged at t = {self.tk[-1]:g}: the loop is unstable)"
        return (
            f"Run({len(self.tk)} samples, overshoot {self.overshoot:.1f} %, "
            f"settling time {self.settling_time:.3g}, IAE {self.iae:.3g})"
        )

    def _measure(self, value: Any) -> float:
        return math.inf if self.diverged else float(value)

    def _error(self) -> Array:
        """r - y at the start and at the end of each fine step, with r held through its sample."""
        r = np.repeat(self.rk[:-1], (len(self.y) - 1) // max(len(self.tk) - 1, 1))
        return np.stack([r - self.y[:-1], r - self.y[1:]])

    def _integral(self, ends: Array) -> float:
        return self._measure(ends.mean(axis=0) @ np.diff(self.t))
