"""A digital PID controller with the features that a real plant needs."""

# I is the integral term, as in the equation.
# ruff: noqa: E741

import copy
from dataclasses import KW_ONLY, dataclass, field, fields
from math import inf, isfinite
from typing import Any

import control as ct
import numpy as np

from ..firmware.law import Exportable, Law
from ..numerics import checks
from ..numerics.checks import Array, Limits
from ..numerics.models import Linear
from ..numerics.pid_settings import (
    checked_settings,
    from_gains,
    in_w,
    integral_gains,
    name_the_parallel_form,
)
from ..numerics.polynomials import add, zinv


@dataclass(slots=True)
class _Past:
    """What the controller remembers of the last sample."""

    r: float
    y: float
    ramp: float  # the rate-limited set point
    P: float
    I: float
    stepped: tuple[float, float, float]  # base, I and u, before any change of settings
    D: float = 0.0
    slope: float = 0.0  # the filtered rate of change that D acts on
    u: float = 0.0  # without the base: the bias and the feedforward
    started: bool = False


@name_the_parallel_form
@dataclass(slots=True, eq=False, repr=False)
class PID(Linear, Exportable):
    """u[n] = bias + Kc (e[n] + Δt/τI Σe + τD/Δt (e[n] - e[n-1])), starting at rest.

    Every setting can be assigned while the controller runs, as in ``pid.Kc = 3``. The I term
    takes up the change in P and D, so u does not jump. Without integral action the I term is a
    constant: zero until such a change, or a spell in manual, moves it.

    At rest, r and y are zero. On a plant that starts elsewhere, call ``reset(y)`` first.

    Parameters
    ----------
    Kc : float
        The gain, in units of u per unit of y. Negative if the process gain is negative.
    tau_i, tau_d : float, optional
        The integral time (``None`` for no integral action) and the derivative time.
    dt : float
        The sample time.
    form : "position" or "velocity"
        Compute u itself, or add a change to the last u.
    integral : "rectangular" or "trapezoidal"
    derivative_on : "error" or "measurement"
        On the measurement, a step in the set point gives no derivative kick.
    limits : (low, high), optional
        The range of u. Either may be ``None``.
    bias : float
        The output at rest.
    anti_windup : str
        What happens at a limit:

        - ``"auto"``: the position form suspends its sum; the velocity form goes on from the limit.
        - ``"none"``: the controller winds up.
        - ``"limit"``: the sum stops where it would hold u at the limit with no error.
        - ``"suspend"``: the sum skips any error that pushes u further past the limit.
        - ``"back-calculate"``: the error that just reaches the limit replaces the real one.
        - ``"tracking"``: the excess over the limit drains the sum, with time constant ``tau_t``.
    tau_t : float, optional
        The tracking time, ``dt`` or more. By default ``tau_i``.
    tau_f : float
        The time constant of the filter on the derivative. ``tau_d / 10`` is usual.
    p_weight, d_weight : float
        Set-point weights: P acts on ``p_weight * r - y``, and D on ``d_weight * r - y``.
    setpoint_rate : float, optional
        The fastest that the set point may move, in units of y per unit of time.
    manual : float, optional
        Set ``pid.manual = 40`` to hold u at 40, and ``pid.manual = None`` to go back to automatic
        without a bump.

    Examples
    --------
    >>> pid = PID(2, tau_i=4, dt=1, limits=(0, 100))
    >>> pid.step(r=10, y=0), pid.step(r=10, y=0)
    (25.0, 30.0)
    >>> pid.manual = 60
    >>> pid.step(r=10, y=8)
    60.0
    >>> pid.manual = None
    >>> pid.step(r=10, y=8)  # one step of integral action, and no bump
    61.0
    """

    Kc: float
    tau_i: float | None = None
    tau_d: float = 0.0
    _: KW_ONLY
    dt: float
    form: str = "position"
    integral: str = "rectangular"
    derivative_on: str = "error"
    limits: Limits = None
    bias: float = 0.0
    anti_windup: str = "auto"
    tau_t: float | None = None
    tau_f: float = 0.0
    p_weight: float = 1.0
    d_weight: float = 1.0
    setpoint_rate: float | None = None
    manual: float | None = None

    _low: float = field(init=False)
    _high: float = field(init=False)
    _cure: str = field(init=False)  # anti_windup, with "auto" worked out
    _gamma: float = field(init=False)  # the set-point weight in D
    _now: float = field(init=False)  # the I term grows by _now e[n] + _before e[n-1]
    _before: float = field(init=False)
    _free: bool = field(init=False)  # nothing acts on u or the sum while u is within the limits
    _past: _Past = field(init=False)  # set last: from then on, assignments are checked

    def __post_init__(self) -> None:
        self._adopt(checked_settings(self))
        self.reset()

    def reset(self, y: float = 0.0) -> None:
        """Go back to rest: no error, u at the bias, and the measurement steady at ``y``."""
        y = checks.number(y, "The measurement y")
        P = self.Kc * (self.p_weight * y - y) + 0.0
        self._past = _Past(r=y, y=y, ramp=y, P=P, I=0.0 - P, stepped=(self.bias, 0.0 - P, 0.0))

    def step(self, r: float, y: float, feedforward: float = 0.0) -> float:
        """Take the set point and the measurement, and return u.

        ``feedforward`` is added ahead of the limits. A NaN raises and changes nothing.
        """
        if not (type(r) is type(y) is type(feedforward) is float and isfinite(r + y + feedforward)):
            r, y = checks.number(r, "The set point r"), checks.number(y, "The measurement y")
            feedforward = checks.number(feedforward, "feedforward")
        past, Kc, dt, tau_f = self._past, self.Kc, self.dt, self.tau_f
        tau_i, tau_d = self.tau_i or inf, self.tau_d
        r = ramp = self._ramped(r, y) if self.setpoint_rate else r

        # With the default settings, these three are e[n], e[n] and e[n] - e[n-1].
        weighted = self.p_weight * r - y
        summed = r - y if self.integral == "rectangular" else (r - y + past.r - past.y) / 2
        change = (
            (self._gamma * (r - past.r) - (y - past.y) + tau_f * past.slope) * dt / (dt + tau_f)
        )

        P = Kc * weighted
        I = past.I + Kc * dt / tau_i * summed
        D = Kc * tau_d / dt * change

        # The velocity form, u[n-1] + ΔP + ΔI + ΔD, is the same sum. It differs only at a limit.
        base, slope = self.bias + feedforward, change / dt
        u = base + P + I + D
        if not (self._low <= u <= self._high and self._free and isfinite(u)):
            u, r, slope, P, I, D = self._limited(r, y, base, slope, P, I, D)

        past.r, past.y, past.ramp = r, y, ramp
        past.P, past.I, past.D = P, I, D
        past.slope, past.u, past.started = slope, P + I + D, True
        past.stepped = base, I, past.u
        return u

    def _ramped(self, r: float, y: float) -> float:
        """Move the set point no faster than ``setpoint_rate``. In manual it follows y."""
        most, last = (self.setpoint_rate or inf) * self.dt, self._past.ramp
        return _clip(r, last - most, last + most) if self.manual is None else y

    def _limited(
        self, r: float, y: float, base: float, slope: float, P: float, I: float, D: float
    ) -> tuple[float, ...]:
        """Hold u at a limit or in manual, and keep the sum from winding up."""
        past, Kc, dt, cure = self._past, self.Kc, self.dt, self._cure
        low, high, wanted = self._low, self._high, base + P + I + D
        if not isfinite(wanted):
            raise ValueError("The controller's output overflowed. Is the loop unstable?")
        u = high if wanted > high else low
        excess = wanted - u
        if self.manual is not None:
            if not past.started:  # one measurement says nothing about the slope
                slope = D = 0.0
            u = _clip(self.manual, low, high)
            I = u - base - P - D
        elif cure == "limit":
            steady = base + Kc * (self.p_weight * r - r)
            I = _clip(I, low - steady, high - steady)
            u = _clip(base + P + I + D, low, high)
        elif cure == "suspend" and excess * (I - past.I) > 0:
            I = past.I
        elif cure == "velocity":
            I -= excess
        elif cure == "tracking":
            I -= excess * dt / max(self.tau_t or self.tau_i or dt, dt)
        elif cure == "back-calculate" and Kc:
            # Move r, and so e, just far enough to put the output on the limit.
            to_slope = self._gamma / (self.tau_f + dt)
            shift = excess / (Kc * self.p_weight + self._now + Kc * self.tau_d * to_slope)
            r, slope = r - shift, slope - to_slope * shift
            P, D = Kc * (self.p_weight * r - y), Kc * self.tau_d * slope
            I -= self._now * shift
        return u, r, slope, P, I, D

    @property
    def terms(self) -> dict[str, float]:
        """The P, I and D terms as the last step left them, in units of u."""
        past = self._past
        return {"P": past.P, "I": past.I, "D": past.D}

    def tf(self) -> ct.TransferFunction:
        """Return Gc(z), also written D(z), from e to u while no limit is reached.

        If the set point is weighted or kept out of the derivative, this is the path from -y to u:
        the one that decides stability.

        Examples
        --------
        >>> from zcourse import coefficients
        >>> b, a = coefficients(PID(2, tau_i=4, tau_d=0.5, dt=1).tf())
        >>> b.tolist(), a.tolist()
        ([3.5, -4.0, 1.0], [1.0, -1.0])
        """
        b, a = pid_polynomials(self.Kc, self.tau_i, self.tau_d, self.dt, self.tau_f, self.integral)
        return zinv(b, a, self.dt)

    def _in_w(self) -> tuple[Array, Array]:
        return in_w(self.Kc, self._now, self._before, self.tau_d, self.tau_f, self.dt)

    @classmethod
    def parallel(
        cls, Kp: float, Ki: float = 0.0, Kd: float = 0.0, *, dt: float, **settings: Any
    ) -> "PID":
        """Make the PID u = Kp e + Ki ∫e dt + Kd de/dt, so that τI = Kp / Ki and τD = Kd / Kp.

        These are the gains of Arduino's PID library and of simple-pid. Both also use
        ``derivative_on="measurement"``. The other arguments are those of ``PID``.

        Examples
        --------
        >>> PID.parallel(2, Ki=0.5, Kd=1, dt=0.1)
        PID(Kc=2, tau_i=4, tau_d=0.5, dt=0.1)
        """
        return cls(*from_gains(Kp, Ki, Kd), dt=dt, **settings)

    @classmethod
    def from_dimensionless(
        cls, gain: float, *times: Any, y_span: float, u_span: float, **settings: Any
    ) -> "PID":
        """Make a PID from a gain in percent of the span of u per percent of the span of y.

        The other arguments are those of ``PID``.

        Examples
        --------
        >>> PID.from_dimensionless(2, tau_i=30, dt=1, y_span=200, u_span=16)  # 200 °C, 16 mA
        PID(Kc=0.16, tau_i=30, dt=1)
        """
        return cls(checks.number(gain, "gain") * _span_ratio(y_span, u_span), *times, **settings)

    def dimensionless_gain(self, *, y_span: float, u_span: float) -> float:
        """Return Kc in percent of the span of u per percent of the span of y.

        Examples
        --------
        >>> PID(0.16, dt=1).dimensionless_gain(y_span=200, u_span=16)
        2.0
        """
        return self.Kc / _span_ratio(y_span, u_span)

    def _c_law(self) -> Law:
        return Law("pid.h.j2", self.dt, (self._low, self._high), values={"pid": self})

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in _SETTINGS or not hasattr(self, "_past"):
            object.__setattr__(self, name, value)
            return
        self._adopt(checked_settings(self, **{name: value}))
        past = self._past = copy.copy(self._past)
        P, D = self.Kc * (self.p_weight * past.r - past.y), self.Kc * self.tau_d * past.slope
        # An excess over a limit may shrink unseen. To move it into the I term would be windup.
        base, I, u = past.stepped
        held, new = _clip(u, self._low - base, self._high - base), P + I + D
        past.u = _clip(new, min(u, held), max(u, held))
        past.P, past.I, past.D = P, I + (past.u - new), D

    def _adopt(self, settings: dict[str, Any]) -> None:
        for name, value in settings.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        shown = (
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, default in _SETTINGS.items()
            if (value := getattr(self, name)) != default
        )
        return f"PID({', '.join(shown)})"


_SETTINGS = {setting.name: setting.default for setting in fields(PID) if setting.init}


def pid_polynomials(
    Kc: float,
    tau_i: float | None,
    tau_d: float,
    dt: float,
    tau_f: float = 0.0,
    integral: str = "rectangular",
) -> tuple[Array, Array]:
    """Return b and a of Gc(z). An action that is absent adds no pole."""
    b, a = np.array([Kc], dtype=float), np.ones(1)
    if Kc and tau_i is not None:
        a = np.array([1.0, -1.0])
        b = Kc * a + integral_gains(Kc, tau_i, dt, integral)
    if gain := Kc * tau_d / (tau_f + dt):
        lag = [1.0, -tau_f / (tau_f + dt)]
        b, a = add(np.convolve(b, lag), np.convolve(a, [gain, -gain])), np.convolve(a, lag)
    return b, a


def _clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def _span_ratio(y_span: float, u_span: float) -> float:
    return checks.positive(u_span, "u_span") / checks.positive(y_span, "y_span")
