"""Internal model control, and the model that runs beside the process."""

import math
from typing import NamedTuple

import control as ct
import numpy as np

from ..firmware.law import Exportable, Law
from ..numerics import checks
from ..numerics.cancellation import cancel
from ..numerics.checks import Array, Limits
from ..numerics.circle import ON_CIRCLE
from ..numerics.hidden_modes import warn_if_model_drifts, warn_if_unstable_alone
from ..numerics.models import (
    Linear,
    Model,
    controllable,
)
from ..numerics.polynomials import (
    ONE,
    delayed,
    divide,
    factor_of,
    first_order,
    one_minus,
    product,
    zinv,
)
from ..numerics.recursion import Recursion
from ..numerics.roots import roots
from .ringing import rings


class ModelBased(Linear, Exportable):
    """A controller that feeds its moves to a model and compares the result with y."""

    def __init__(self, HG: ct.TransferFunction, limits: Limits) -> None:
        self._model = B, A, delay, self.dt = controllable(HG)
        self._low, self._high = checks.bounds(limits)
        # One sample less delay than HG, because each step feeds it the move before.
        self._copy = Recursion(zinv(delayed(B, delay - 1), A, self.dt))
        warn_if_model_drifts(A)

    def reset(self) -> None:
        """Go back to rest."""
        self._copy.reset()
        self._u = 0.0
        self.terms: dict[str, float] = {}

    def step(self, r: float, y: float) -> float:
        """Take the set point and the measurement, and return the next move."""
        if not (type(r) is type(y) is float and math.isfinite(r + y)):
            r, y = checks.number(r, "The set point r"), checks.number(y, "The measurement y")
        y_model = self._copy.step(self._u)
        self.terms = {"model": y_model, "disturbance": y - y_model}
        self._u = min(max(self._move(r, y - y_model), self._low), self._high)
        return self._u

    def track(self, u: float) -> None:
        """Say what the actuator really did with the last move, so that the model gets it too."""
        self._u = u if type(u) is float and math.isfinite(u) else checks.number(u, "The input u")

    def _move(self, r: float, disturbance: float) -> float:
        raise NotImplementedError

    def _c_with(self, kind: str, inner: Law | None = None, **filters: Recursion) -> Law:
        limits, filters = (self._low, self._high), {"model": self._copy, **filters}
        return Law("model_based.h.j2", self.dt, limits, filters, inner, {"kind": kind})


class Inverse(NamedTuple):
    """B = kept * inverted, with G+ = z^-(N+1) kept / mirror and G- = inverted * mirror / A."""

    model: Model
    kept: Array
    inverted: Array
    mirror: Array
    alpha: float

    def controller(self) -> ct.TransferFunction:
        """Return Gc* = f / G-."""
        gain, lag = first_order(self.alpha)
        top, bottom = cancel(self.model.A, product(self.inverted, self.mirror, lag))
        return zinv(gain * top, bottom, self.model.dt)

    def feedback(self, check: bool, M: Array = ONE, W: Array = ONE) -> ct.TransferFunction:
        """Return Gc* A* / (1 - Gc* A* HG), where A* = M / W acts on the disturbance."""
        gain, lag = first_order(self.alpha)
        P, Q = gain * product(self.kept, M), product(self.mirror, lag, W)
        R = one_minus(P, Q, self.model.delay)
        if check:
            warn_if_unstable_alone(P, Q, R)
        top, bottom = cancel(product(self.model.A, M), product(self.inverted, R))
        return zinv(gain * top, bottom, self.model.dt)


def invert(
    model: Model, alpha: float, ringing_limit: float = 0.0, allpass: bool = False
) -> Inverse:
    """Split the zeros of the model into those to invert and those to live with."""
    kept, inverted, mirror = ONE, model.B, ONE
    zeros = roots(model.B)
    for zero, ringing in zip(zeros, rings(zeros)):
        stays = abs(zero) >= 1 - ON_CIRCLE or (ringing and abs(zero) > ringing_limit)
        if stays and zero.imag >= 0:
            factor = factor_of(zero)
            kept = product(kept, factor / factor.sum())
            inverted = divide(inverted, factor) * factor.sum()
            if allpass and not ringing and abs(zero) > 1 + ON_CIRCLE:
                mirror = product(mirror, factor[::-1] / factor.sum())
    return Inverse(model, kept, inverted, mirror, checks.fraction(alpha, "alpha"))


class IMC(ModelBased):
    """Internal model control: u = Gc* (r - (y - y_model)), with Gc* = f / G-.

    The model is split as HG = G+ G-. G+ has a gain of 1 and holds what must not be inverted:
    the delay, the zeros on or outside the unit circle, and the zeros that would make u ring.
    With a perfect model, Y/R = G+ f.

    Parameters
    ----------
    HG : TransferFunction
        The model, from ``zoh``. It may differ from the process that you simulate.
    alpha : float
        The pole of the filter f = (1 - α) / (1 - α z^-1), from 0 (fastest) to just below 1.
    ringing_limit : float
        A zero with a negative real part is inverted only if it lies within this distance of the
        origin. 0 inverts none; 1 inverts all that are stable, as Dahlin's controller does.
    allpass : bool
        Pair each zero v outside the circle, unless it rings, with a pole at 1/v in G+. That
        gives a smaller inverse response and a slower finish.
    limits : (low, high), optional
        Limits on the move. The model gets the limited move, so nothing winds up. In
        ``simulate`` it gets whatever the actuator delivers.

    Attributes
    ----------
    G_plus, G_minus, f, Gc_star : TransferFunction
        The two factors, the filter and the controller.
    terms : dict
        After each step, the ``"model"`` output and the ``"disturbance"``, y less that output.

    Warns
    -----
    DesignWarning
        If the model is unstable or integrating.

    Examples
    --------
    >>> imc = IMC(zinv([0, 0, 0, 0.2], [1, -0.8], dt=1), alpha=0)
    >>> [round(imc.step(r=1, y=0), 4) for _ in range(3)]
    [5.0, 1.0, 1.0]
    """

    def __init__(
        self,
        HG: ct.TransferFunction,
        alpha: float,
        *,
        ringing_limit: float = 0.0,
        allpass: bool = False,
        limits: Limits = None,
    ) -> None:
        super().__init__(HG, limits)
        radius = checks.non_negative(ringing_limit, "ringing_limit")
        self._inverse = invert(self._model, alpha, radius, allpass)
        self._controller = Recursion(self.Gc_star)
        self.reset()

    @property
    def G_plus(self) -> ct.TransferFunction:
        """The part of the model that is not inverted. Its gain is 1."""
        parts = self._inverse
        return zinv(delayed(parts.kept, self._model.delay), parts.mirror, self.dt)

    @property
    def G_minus(self) -> ct.TransferFunction:
        """The part of the model that is inverted."""
        parts = self._inverse
        return zinv(np.convolve(parts.inverted, parts.mirror), self._model.A, self.dt)

    @property
    def f(self) -> ct.TransferFunction:
        """The filter (1 - α) / (1 - α z^-1)."""
        return zinv(*first_order(self._inverse.alpha), self.dt)

    @property
    def Gc_star(self) -> ct.TransferFunction:
        """The controller f / G-."""
        return self._inverse.controller()

    def tf(self) -> ct.TransferFunction:
        """Return Gc* / (1 - Gc* HG): the feedback controller that acts alike within the limits.

        Unlike the IMC structure it can wind up. It warns if it is unstable on its own.
        """
        return self._feedback(check=True)

    def _feedback(self, check: bool) -> ct.TransferFunction:
        return self._inverse.feedback(check)

    def reset(self) -> None:
        """Go back to rest."""
        super().reset()
        self._controller.reset()

    def _move(self, r: float, disturbance: float) -> float:
        return self._controller.step(r - disturbance)

    def _c_law(self) -> Law:
        return self._c_with("an internal model controller", controller=self._controller)

    def __repr__(self) -> str:
        delay = checks.samples(self._model.delay)
        return f"IMC(alpha={self._inverse.alpha:g}, dt={self.dt:g}, model delay of {delay})"
