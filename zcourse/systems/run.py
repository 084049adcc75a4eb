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
    samples_only : bool
        The process was given in z, so ``t`` and ``y`` hold only the samples. The measures cannot
        see between them: the integrals join them with straight lines, and ``ripple`` is NaN.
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
    samples_only: bool = False

    @property
    def overshoot(self) -> float:
        """How far y passes the set point after its last step, in percent of that step.

        It is NaN if the set point stays at zero.
        """
        start, step = self._last_step()
        if step == 0:
            return math.nan
        # If y had not yet followed the step before, it comes from the other side.
        side = np.sign(self.rk[-1] - self.y[start - 1] if start else step) or np.sign(step)
        past = side * (self.y[start:] - self.rk[-1])
        return self._measure(max(0.0, 100 * past.max() / abs(step)))

    @property
    def settling_time(self) -> float:
        """How long y takes, after the last step of the set point, to stay within 2 % of that step.

        It is infinite if y does not. If the set point stays at zero, the band is 2 % of the largest
        error.
        """
        start, step = self._last_step()
        t, error = self.t[start:] - self.t[start], np.abs(self.y[start:] - self.rk[-1])
        band = SETTLING_BAND * (abs(step) or error.max())
        outside = np.flatnonzero(error > band)
        if outside.size == 0:
            return self._measure(0.0)
        i = outside[-1]
        if t[i] >= t[-1] - self.dt:  # it may only be passing through the band
            return math.inf
        if self.samples_only:
            return self._measure(t[i + 1])
        return self._measure(np.interp(-band, -error[i : i + 2], t[i : i + 2]))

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
        if self.samples_only:
            return self._measure(math.nan)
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
        only = " and nothing between them" * self.samples_only
        return (
            f"Run({len(self.tk)} samples{only}, overshoot {self.overshoot:.1f} %, "
            f"settling time {self.settling_time:.3g}, IAE {self.iae:.3g})"
        )

    def _last_step(self) -> tuple[int, float]:
        """Where on the fine grid the last step of the set point starts, and its size.

        A ramp counts as one step. From rest, the first set point is a step from zero.
        """
        changes = np.diff(self.rk, prepend=0.0)
        if not changes.any():
            return 0, 0.0
        last = np.flatnonzero(changes)[-1]
        first = np.flatnonzero(np.append(0, changes[:last]) * changes[last] <= 0)[-1]
        return int(np.searchsorted(self.t, self.tk[first])), changes[first : last + 1].sum()

    def _measure(self, value: Any) -> float:
        return math.inf if self.diverged else float(value)

    def _error(self) -> Array:
        """r - y at the start and at the end of each fine step, with r held through its sample."""
        r = np.repeat(self.rk[:-1], (len(self.y) - 1) // max(len(self.tk) - 1, 1))
        return np.stack([r - self.y[:-1], r - self.y[1:]])

    def _integral(self, ends: Array) -> float:
        return self._measure(ends.mean(axis=0) @ np.diff(self.t))
