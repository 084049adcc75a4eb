"""A transfer function as the update equation that a computer runs."""

import math

import control as ct
import numpy as np

from ..firmware.law import Exportable, Law
from ..numerics import checks, latex
from ..numerics.checks import Limits
from ..numerics.latex import Maths
from ..numerics.lost_features import warn_if_more_than_tf
from ..numerics.models import Linear
from ..numerics.polynomials import zinv
from ..numerics.recursion import Recursion


class DifferenceEquation(Recursion, Linear, Exportable):
    """u[n] = b[0] e[n] + b[1] e[n-1] + ... - a[1] u[n-1] - ..., starting from rest.

    It displays as its equation, and ``simulate`` takes it as a controller.

    Parameters
    ----------
    H : TransferFunction
        A causal transfer function in z, from e to u.
    limits : (low, high), optional
        The range of u. The past moves in the equation are the limited ones, so it cannot wind up.
        What a limit cuts off is lost: y may then creep, or the next move go the wrong way.
        As with a ``PID``, the ``limits`` of ``simulate`` are no substitute.

    Attributes
    ----------
    b, a : array
        The coefficients in ascending powers of z^-1, with ``a[0] == 1``.
    dt : float
        The sample time.

    Examples
    --------
    >>> controller = DifferenceEquation(ct.tf([10.5, -9.5], [1, -1], 0.1))
    >>> controller
    u[n] = u[n-1] + 10.5 e[n] - 9.5 e[n-1]
    >>> [controller.step(1) for _ in range(3)]
    [10.5, 11.5, 12.5]
    """

    def __init__(self, H: ct.TransferFunction, *, limits: Limits = None) -> None:
        self._low, self._high = checks.bounds(limits)
        super().__init__(H)
        warn_if_more_than_tf(H, self.tf())
        self.b.flags.writeable = self.a.flags.writeable = False  # a change would not reach step

    def step(self, e: float) -> float:
        """Take e[n] and return u[n]. A bad ``e`` is refused, and the past is left as it was."""
        if type(e) is not float or not math.isfinite(e):
            e = checks.number(e, "The input e")
        u = self._u[self._n] = min(max(super().step(e), self._low), self._high)
        return u

    def tf(self) -> ct.TransferFunction:
        """Return the transfer function that it runs while no limit is reached."""
        return zinv(self.b, self.a, self.dt)

    def _c_law(self) -> Law:
        limits = self._low, self._high
        return Law("difference_equation.h.j2", self.dt, limits, values={"equation": self})

    def _written(self) -> Maths:
        b, a = latex.significant(self.b), latex.significant(self.a)
        terms = [(-a[i], latex.sample("u", i)) for i in np.flatnonzero(a).tolist() if i]
        terms += [(b[i], latex.sample("e", i)) for i in np.flatnonzero(b).tolist()]
        right = latex.weighted_sum(terms, latex.enough_digits(b, a))
        span = f"{self._low:g} to {self._high:g}"
        note = "" if span == "-inf to inf" else f", limited to the range {span}"
        return Maths(
            f"u[n] = {right.latex}" + (note and rf"\text{{{note}}}"), f"u[n] = {right.text}{note}"
        )

    def __repr__(self) -> str:
        return self._written().text

    def _repr_latex_(self) -> str:
        return self._written()._repr_latex_()
