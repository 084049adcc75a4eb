"""Dead-time compensation: the Smith predictor and the analytical predictors."""

import copy
from typing import Any

import control as ct
import numpy as np
from scipy.signal import lfilter

from ..firmware.law import Law, inner_law
from ..numerics import checks
from ..numerics.cancellation import cancel
from ..numerics.checks import Array, Limits, warn
from ..numerics.circle import named, not_inside
from ..numerics.driver import Driver, sample_time_of
from ..numerics.hidden_modes import warn_if_unstable_alone
from ..numerics.loop_poles import poles_of_loop
from ..numerics.models import (
    Model,
    is_linear,
    transfer_function_of,
)
from ..numerics.polynomials import (
    ONE,
    add,
    coefficients,
    delayed,
    first_order,
    one_minus,
    pad,
    product,
    zinv,
)
from ..numerics.recursion import Recursion
from ..systems.process import Process, zoh
from .imc import ModelBased, invert


class _InnerLoop:
    """Gc closed round HG* = z^-1 B / A, the model without its whole samples of dead time."""

    def __init__(self, Gc: Any, model: Model) -> None:
        if Gc is None or isinstance(Gc, type):
            raise TypeError(
                f"Gc is {Gc!r}. Give a gain, a discrete transfer function or a controller that "
                "you have made, such as zc.PID(2, tau_i=5, dt=1)."
            )
        checks.shared_sample_time(HG=model.dt, Gc=sample_time_of(Gc, "Gc"))
        self._model = B, A, _, dt = model
        self._undelayed = Recursion(zinv(B, A, dt))
        self._law: Recursion | Driver
        self._polynomials = None
        if is_linear(Gc):
            H = transfer_function_of(Gc, dt)
            S, R = self._polynomials = coefficients(H)
            poles = poles_of_loop(delayed(B, 1), A, S, R)
            if (unstable := not_inside(poles)).size:
                warn(
                    f"Even without the dead time, Gc gives the loop the {named('pole', unstable)}"
                    ". Lower its gain, and check that its sign matches the process."
                )
        if self._polynomials is not None and not hasattr(Gc, "step"):
            self._law = Recursion(H)
        else:
            self._original = copy.deepcopy(Gc)
        self.reset()

    def reset(self) -> None:
        self._undelayed.reset()
        self._started = False
        if hasattr(self, "_original"):
            self._law = Driver(self._original, self._model.dt)
        elif isinstance(self._law, Recursion):
            self._law.reset()

    def step(self, r: float, disturbance: float, last_move: float) -> tuple[float, float]:
        """Return the move, and the predicted output that Gc acted on."""
        prediction = self._undelayed.step(last_move) + disturbance
        if isinstance(self._law, Recursion):
            return self._law.step(r - prediction), prediction
        if self._started and self._law.track:
            self._law.track(last_move)
        self._started = True
        return self._law.step(r, prediction), prediction

    def c_parts(self) -> dict[str, Any]:
        if isinstance(self._law, Recursion):
            return {"undelayed": self._undelayed, "controller": self._law}
        return {"undelayed": self._undelayed, "inner": inner_law(self._original)}

    def feedback(self, check: bool, M: Array = ONE, W: Array = ONE) -> ct.TransferFunction:
        """Return Gc A* / (1 + Gc (HG* - A* HG)), where A* = M / W acts on the disturbance."""
        if self._polynomials is None:
            raise TypeError(
                "Gc has no .tf() method, so the predictor has no transfer function either. "
                "Use a gain, a discrete transfer function or a zc.PID as Gc."
            )
        (S, R), (B, A, delay, dt) = self._polynomials, self._model
        P, Q = product(S, B, M), product(W, add(product(R, A), delayed(product(S, B), 1)))
        top, bottom = cancel(product(S, M, A), one_minus(P, Q, delay))
        if check:
            warn_if_unstable_alone(P, Q, bottom)
        return zinv(top, bottom, dt)


class SmithPredictor(ModelBased):
    """Let Gc act on y + (HG* - HG) u: the output as it would be with no dead time.

    With a perfect model the set-point response is that of the delay-free loop, delayed. HG* is
    HG without its N whole samples of dead time; any fraction of a sample stays in it.

    Parameters
    ----------
    Gc : TransferFunction, float or controller
        Tuned for HG*. An object with ``.step(r, y)``, such as a ``PID``, is copied. Against
        windup, give a ``PID`` the limits too; an object with ``.track(u)`` is told the real input.
    HG : TransferFunction
        The model, with its dead time. It may differ from the process that you simulate.
    limits : (low, high), optional
        Limits on the move. The model gets the limited move, or in ``simulate`` whatever the
        actuator delivers.

    Attributes
    ----------
    terms : dict
        After each step: the ``"model"`` output, the ``"disturbance"`` (y less that output) and
        the ``"prediction"`` that Gc saw.

    Warns
    -----
    DesignWarning
        If the model is unstable or integrating, or the delay-free loop is unstable.

    Examples
    --------
    >>> smith = SmithPredictor(2, zinv([0, 0, 0, 0.2], [1, -0.8], dt=1))
    >>> [round(smith.step(r=1, y=0), 4) for _ in range(3)]
    [2.0, 1.2, 0.88]
    """

    def __init__(self, Gc: Any, HG: ct.TransferFunction, *, limits: Limits = None) -> None:
        super().__init__(HG, limits)
        self._inner = _InnerLoop(Gc, self._model)
        super().reset()

    def tf(self) -> ct.TransferFunction:
        """Return Gc / (1 + Gc (HG* - HG)): the feedback controller that acts alike.

        Unlike the predictor it can wind up. It warns if it is unstable on its own.
        """
        return self._feedback(check=True)

    def _feedback(self, check: bool) -> ct.TransferFunction:
        return self._inner.feedback(check)

    def reset(self) -> None:
        """Go back to rest."""
        super().reset()
        self._inner.reset()

    def _move(self, r: float, disturbance: float) -> float:
        u, self.terms["prediction"] = self._inner.step(r, disturbance, self._u)
        return u

    def _c_law(self) -> Law:
        return self._c_with("a Smith predictor", **self._inner.c_parts())

    def __repr__(self) -> str:
        dead_time = checks.samples(self._model.delay - 1)
        return f"SmithPredictor(dt={self.dt:g}, model dead time of {dead_time})"


class AnalyticalPredictor(ModelBased):
    """Forecast the disturbance across the dead time, and act on that: u = Gc* (r - A* d).

    Here d = y - y_model and Gc* is the controller of ``IMC``. The forecast takes the load to be
    constant. For a load model with one pole a, and a horizon h::

        A* = a^h + (1 - a^h) / (1 - a) * (1 - β) / (1 - β z^-1) * (1 - a z^-1)

    Parameters
    ----------
    HG : TransferFunction
        The model. It may differ from the process that you simulate.
    alpha : float
        The pole of the IMC filter, from 0 (fastest) to just below 1.
    load_model : TransferFunction or Process, optional
        The path from the load to y, in s or in z, of any order. Only its poles matter. With it
        this is the generalized predictor (GAP). Without it this is the plain one (AP), which
        takes the load to pass through the process.
    horizon : int, optional
        How many samples ahead to forecast. The default is N + 1, when a move first shows in y,
        or N if ``Gc`` is given. Zero forecasts nothing.
    beta : float
        The pole of the filter on the load estimate, from 0 (none) to just below 1.
    Gc : TransferFunction, float or controller, optional
        A feedback controller to use in place of Gc* and ``alpha``. It acts on HG* u + A* d, as
        in ``SmithPredictor``.
    limits : (low, high), optional
        Limits on the move. The model gets the limited move, or in ``simulate`` whatever the
        actuator delivers.

    Attributes
    ----------
    A_star : TransferFunction
        The filter that makes the forecast. Its gain is 1.
    terms : dict
        After each step: the ``"model"`` output, the ``"disturbance"`` d and its ``"forecast"``.

    Warns
    -----
    DesignWarning
        As ``SmithPredictor`` does.

    Examples
    --------
    >>> HG = zinv([0, 0, 0, 0.2], [1, -0.8], dt=1)
    >>> gap = AnalyticalPredictor(HG, load_model=zinv([0, 0.5], [1, -0.5], dt=1))
    >>> coefficients(gap.A_star)[0].round(4).tolist()
    [1.875, -0.875]
    """

    def __init__(
        self,
        HG: ct.TransferFunction,
        alpha: float = 0.0,
        *,
        load_model: ct.TransferFunction | Process | None = None,
        horizon: int | None = None,
        beta: float = 0.0,
        Gc: Any = None,
        limits: Limits = None,
    ) -> None:
        super().__init__(HG, limits)
        if horizon is None:
            horizon = self._model.delay if Gc is None else self._model.delay - 1
        self._horizon = checks.whole(horizon, "horizon", 0, checks.MAX_DELAY_SAMPLES + 1)
        lags = self._model.A if load_model is None else _load_denominator(load_model, self.dt)
        self._M, self._W = _forecaster(lags, self._horizon, checks.fraction(beta, "beta"))
        self._forecast = Recursion(self.A_star)
        self._controller: Recursion | _InnerLoop
        if Gc is None:
            self._inverse = invert(self._model, alpha)
            self._controller = Recursion(self._inverse.controller())
        elif alpha:
            raise ValueError("Give alpha or Gc, not both: Gc replaces the filter that alpha tunes.")
        else:
            self._controller = _InnerLoop(Gc, self._model)
        super().reset()

    @property
    def A_star(self) -> ct.TransferFunction:
        """The filter from the disturbance to its forecast."""
        return zinv(self._M, self._W, self.dt)

    def tf(self) -> ct.TransferFunction:
        """Return the equivalent feedback controller, from -y to u.

        It gives the same poles and the same load response. The set point skips A*, so for the
        same set-point response r must first be divided by ``A_star``. It warns if it is unstable
        on its own, which the predictor is not.
        """
        return self._feedback(check=True)

    def _feedback(self, check: bool) -> ct.TransferFunction:
        design = self._controller if isinstance(self._controller, _InnerLoop) else self._inverse
        return design.feedback(check, self._M, self._W)

    def reset(self) -> None:
        """Go back to rest."""
        super().reset()
        self._forecast.reset()
        self._controller.reset()

    def _move(self, r: float, disturbance: float) -> float:
        forecast = self.terms["forecast"] = self._forecast.step(disturbance)
        if isinstance(self._controller, _InnerLoop):
            return self._controller.step(r, forecast, self._u)[0]
        return self._controller.step(r - forecast)

    def _c_law(self) -> Law:
        Gc = self._controller
        parts: dict[str, Any] = Gc.c_parts() if isinstance(Gc, _InnerLoop) else {"controller": Gc}
        return self._c_with("an analytical predictor", forecast=self._forecast, **parts)

    def __repr__(self) -> str:
        return f"AnalyticalPredictor(horizon={self._horizon}, dt={self.dt:g})"


def _load_denominator(load_model: Any, dt: float) -> Array:
    if not isinstance(load_model, Process | ct.LTI):
        raise TypeError(
            f"load_model must be a transfer function, but it is {load_model!r:.60}. "
            "For a time constant tau, use ct.tf([1], [tau, 1])."
        )
    if isinstance(load_model, Process) or not load_model.dt:
        load_model = zoh(load_model, dt)
    return coefficients(transfer_function_of(load_model, dt, "load_model"))[1]


def _forecaster(A: Array, horizon: int, beta: float) -> tuple[Array, Array]:
    """Return the numerator and denominator of A*, for a load model with denominator A.

    Under a constant load, A d is a constant c. Long division gives 1 = E A + z^-h F, and so
    d[k+h] = F d[k] + E(1) c, with c estimated by filtering A d.
    """
    if horizon == 0:
        return ONE, ONE
    E = lfilter(ONE, A, pad(ONE, horizon))
    if not np.abs(E).max() < 1e100:
        raise ValueError(
            f"The load model is unstable, and its forecast overflows within {horizon} samples. "
            "Use a stable load_model or a shorter horizon."
        )
    F = -np.convolve(pad(E, horizon + 1), A)[horizon:]
    gain, W = first_order(beta)
    return add(np.convolve(F, W), E.sum() * gain * A), W
