"""Polynomial design: choose the closed-loop poles, then solve for R, S and T."""

import math
from collections import deque
from operator import mul

import control as ct
from numpy.typing import ArrayLike

from ..firmware.law import Exportable, Law
from ..numerics import checks
from ..numerics.checks import Limits
from ..numerics.diophantine import check_design, check_shared_factor, solve, wanted_poles
from ..numerics.hidden_modes import warn_if_unstable_alone
from ..numerics.models import Linear, controllable
from ..numerics.polynomials import DIFFERENCE, ONE, add, delayed, product, zinv
from ..numerics.recursion import Recursion


class RST(Linear, Exportable):
    """The controller R u = T r - S y of least order that gives the closed loop these poles.

    With HG = z^-(N+1) B / A, it solves A R + z^-(N+1) B S = Ac Ao. It cancels nothing that you do
    not list, so the process may be unstable. The set-point response is z^-(N+1) B / Ac, scaled to
    a gain of 1.

    Parameters
    ----------
    HG : TransferFunction
        The model, from ``zoh`` or ``fit_arx``, with up to 1,000 samples of dead time and poles.
    poles : list of complex
        The roots of Ac, as values of z inside the unit circle. List both of a complex pair.
    observer_poles : list of complex
        The roots of Ao. T cancels them, so they show only after a load, noise or a model error.
        All further poles of the loop are at the origin.
    integral : bool
        Put the factor 1 - z^-1 in R, so that a steady load or a wrong gain leaves no offset.
    limits : (low, high), optional
        Limits on the move. The controller remembers the limited move, or in ``simulate``
        whatever the actuator delivers, and recovers with the observer poles.

    Attributes
    ----------
    R, S, T, Ao : array
        In rising powers of z^-1, with ``R[0] == 1``.

    Raises
    ------
    ValueError
        If A and B share a factor on or outside the unit circle.

    Warns
    -----
    DesignWarning
        If they share any other factor; if the peak of the sensitivity function is above 20, as
        it is when they nearly do; or if rounding could move the poles or change the gain.

    Examples
    --------
    >>> rst = RST(zinv([0, 0.5], [1, -1.2], dt=1), poles=[0.6], integral=True)
    >>> [p.round(4).tolist() for p in (rst.R, rst.S, rst.T)]
    [[1.0, -1.0], [3.2, -2.4], [0.8]]
    """

    def __init__(
        self,
        HG: ct.TransferFunction,
        poles: ArrayLike,
        observer_poles: ArrayLike = (),
        *,
        integral: bool = False,
        limits: Limits = None,
    ) -> None:
        self._model = B, A, delay, self.dt = controllable(HG)  # delay is N + 1
        self._low, self._high = checks.bounds(limits)
        check_shared_factor(HG, self._model)
        Ac, seen = wanted_poles(poles, "poles")
        Ao, unseen = wanted_poles(observer_poles, "observer_poles")
        fixed = DIFFERENCE if integral else ONE  # the part of R that is chosen beforehand

        self._P = product(Ac, Ao)
        rest_of_R, self.S = solve(product(A, fixed), delayed(B, delay), self._P)
        self.R, self.T, self.Ao = product(fixed, rest_of_R), Ac.sum() / B.sum() * Ao, Ao

        self._magnifies = check_design(self._model, self.R, self.S, self._P, [*seen, *unseen])
        for p in (self.R, self.S, self.T, self.Ao):
            p.flags.writeable = False  # a change would not reach step
        self._weights = [p.tolist() for p in (self.T, self.S, add(Ao, -self.R)[1:], Ao[1:])]
        self._cost = sum(map(len, self._weights))
        self.reset()

    def reset(self) -> None:
        """Go back to rest."""
        self._past = [deque([0.0], len(p) or 1) for p in self._weights]  # newest first

    def step(self, r: float, y: float) -> float:
        """Take the set point and the measurement, and return the next move.

        Ao v = T r - S y + (Ao - R) u, where u is v within the limits.
        """
        if not (type(r) is type(y) is float and math.isfinite(r + y)):
            r, y = checks.number(r, "The set point r"), checks.number(y, "The measurement y")
        (T, S, Ao_minus_R, Ao), (rs, ys, us, vs) = self._weights, self._past
        rs.appendleft(r)
        ys.appendleft(y)
        v = _dot(T, rs) - _dot(S, ys) + _dot(Ao_minus_R, us) - _dot(Ao, vs)
        vs.appendleft(v)
        us.appendleft(min(max(v, self._low), self._high))
        return us[0]

    def track(self, u: float) -> None:
        """Say what the actuator really did with the last move, so that nothing winds up."""
        u = u if type(u) is float and math.isfinite(u) else checks.number(u, "The input u")
        _, _, us, _ = self._past
        us[0] = u

    def tf(self) -> ct.TransferFunction:
        """Return S / R, the feedback from -y to u.

        It gives the same poles, margins and load response, but not the same set-point response,
        which comes through T / R. It warns if it is unstable on its own.
        """
        return self._feedback(check=True)

    def _feedback(self, check: bool) -> ct.TransferFunction:
        if check:
            warn_if_unstable_alone(product(self._model.B, self.S), self._P, self.R)
        return zinv(self.S, self.R, self.dt)

    def _c_law(self) -> Law:
        T, S, Ao_minus_R, _ = self._weights
        parts = {"t_r": (T, ONE), "s_y": (S, ONE), "memory": (Ao_minus_R or [0], ONE)}
        parts["v"] = [1], self.Ao
        filters = {name: Recursion(zinv(b, a, self.dt)) for name, (b, a) in parts.items()}
        limits = self._low, self._high
        return Law("rst.h.j2", self.dt, limits, filters, values={"magnifies": self._magnifies})

    def __repr__(self) -> str:
        R, S, T = (", ".join(f"{c + 0.0:.6g}" for c in p) for p in (self.R, self.S, self.T))
        return f"RST(R=[{R}], S=[{S}], T=[{T}], dt={self.dt:g})"


def _dot(weights: list[float], past: deque[float]) -> float:
    return sum(map(mul, weights, past), 0.0)
