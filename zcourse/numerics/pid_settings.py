"""Which settings of a PID make sense, and the constants that follow from them."""

import functools
import math
from dataclasses import fields
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from . import checks
from .checks import Array, choice
from .polynomials import add

Class = TypeVar("Class", bound=type)

CURES = ("auto", "none", "limit", "suspend", "back-calculate", "tracking")


def checked_settings(pid: Any, **changes: Any) -> dict[str, Any]:
    """Return the attributes that ``pid`` should have after ``changes``, or raise."""
    given = {field.name: getattr(pid, field.name) for field in fields(pid) if field.init}
    s = SimpleNamespace(**(given | changes))
    s.Kc, s.bias = checks.number(s.Kc, "Kc"), checks.number(s.bias, "bias")
    s.dt = checks.sample_time(s.dt)
    if isinstance(s.tau_i, int | float) and s.tau_i in (0, math.inf):
        raise ValueError(f"tau_i is {s.tau_i}. For no integral action, use tau_i=None.")
    for name in ("tau_i", "tau_t", "setpoint_rate"):
        if getattr(s, name) is not None:
            setattr(s, name, checks.positive(getattr(s, name), name))
    for name in ("tau_d", "tau_f", "p_weight", "d_weight"):
        setattr(s, name, checks.non_negative(getattr(s, name), name))
    if s.manual is not None:
        s.manual = checks.number(s.manual, "manual (the output to hold, or None for automatic)")
    s.form = choice(s.form, "form", ("position", "velocity"))
    s.integral = choice(s.integral, "integral", ("rectangular", "trapezoidal"))
    s.derivative_on = choice(s.derivative_on, "derivative_on", ("error", "measurement"))
    switched_off = s.anti_windup is None or s.anti_windup is False
    s.anti_windup = "none" if switched_off else choice(s.anti_windup, "anti_windup", CURES)
    s._low, s._high = checks.bounds(s.limits)
    if s.limits is not None:
        s.limits = tuple(end if math.isfinite(end) else None for end in (s._low, s._high))
    _refuse_nonsense(s)

    s._cure = s.anti_windup
    if s._cure == "auto":
        s._cure = "none" if s.tau_i is None else "suspend" if s.form == "position" else "velocity"
    s._free = s.manual is None and s._cure != "limit"
    s._gamma = s.d_weight if s.derivative_on == "error" else 0.0
    s._now, s._before = integral_gains(s.Kc, s.tau_i, s.dt, s.integral)
    return vars(s)


def integral_gains(Kc: float, tau_i: float | None, dt: float, integral: str) -> tuple[float, float]:
    """Return what e[n] and e[n-1] are multiplied by as they join the I term."""
    gain = 0.0 if tau_i is None else Kc * dt / tau_i
    return (gain, 0.0) if integral == "rectangular" else (gain / 2, gain / 2)


def in_w(
    Kc: float, now: float, before: float, tau_d: float, tau_f: float, dt: float
) -> tuple[Array, Array]:
    """Return the PID's b and a in rising powers of w = (z - 1) / (z + 1). No digits cancel."""
    b, a = np.array([Kc]), np.ones(1)
    if now:
        b, a = np.array([now + before, 2 * Kc + now - before]), np.array([0.0, 2.0])
    if tau_d:
        lag = [dt, dt + 2 * tau_f]
        b, a = add(np.convolve(b, lag), np.convolve(a, [0, 2 * Kc * tau_d])), np.convolve(a, lag)
    return b, a


def from_gains(Kp: float, Ki: float, Kd: float) -> tuple[float, float | None, float]:
    """Return Kc, τI and τD."""
    Kp, Ki, Kd = checks.number(Kp, "Kp"), checks.number(Ki, "Ki"), checks.number(Kd, "Kd")
    if Kp == 0 and (Ki or Kd):
        raise ValueError(
            "Kp is 0, but a PID's times are Kp / Ki and Kd / Kp. Give a small Kp, or for integral "
            "action alone use zc.zinv([Ki * dt], [1, -1], dt)."
        )
    if Kp * Ki < 0 or Kp * Kd < 0:
        raise ValueError(
            f"Kp={Kp:g}, Ki={Ki:g} and Kd={Kd:g} differ in sign, so the terms would work against "
            "each other. For a process with a negative gain, make them all negative."
        )
    return Kp, Kp / Ki if Ki else None, Kd / Kp if Kd else 0.0


def name_the_parallel_form(pid: Class) -> Class:
    """Make ``PID(Kp=...)`` say where those gains belong."""
    init = vars(pid)["__init__"]

    @functools.wraps(init)
    def checked(self: Any, *arguments: Any, **settings: Any) -> None:
        if any(name.lower() in ("kp", "ki", "kd") for name in settings):
            raise TypeError(
                "PID takes Kc, tau_i and tau_d. For three gains, use "
                "zc.PID.parallel(Kp, Ki, Kd, dt=...)."
            )
        init(self, *arguments, **settings)

    pid.__init__ = checked  # type: ignore[misc]
    return pid


def _refuse_nonsense(s: SimpleNamespace) -> None:
    if s.anti_windup not in ("auto", "none"):
        cure = f'anti_windup="{s.anti_windup}"'
        if math.isinf(s._low) and math.isinf(s._high):
            raise ValueError(f"{cure} needs to know the limits. Add them, as in limits=(0, 100).")
        if s.tau_i is None:
            raise ValueError(f"{cure} has no sum to act on. Give tau_i, or leave anti_windup out.")
        if s.form == "velocity":
            raise ValueError(
                f"{cure} acts on the sum, and the velocity form has none. "
                'Leave anti_windup out, or use form="position".'
            )
    if s.tau_t is not None and s.anti_windup != "tracking":
        raise ValueError('tau_t is the tracking time. Add anti_windup="tracking", or leave it out.')
    if s.tau_t is not None and s.tau_t < s.dt:
        raise ValueError(
            f"tau_t={s.tau_t:g} would drain more than the whole excess in one sample. "
            f"Make it dt={s.dt:g} or more."
        )
    if s.tau_f and not s.tau_d:
        raise ValueError("tau_f filters the derivative, but tau_d is 0. Give tau_d, or tau_f=0.")
    if s.d_weight != 1 and not s.tau_d:
        raise ValueError("d_weight acts on the derivative, but tau_d is 0. Leave d_weight out.")
    if s.d_weight not in (0, 1) and s.derivative_on == "measurement":
        raise ValueError(
            'derivative_on="measurement" keeps the set point out of the derivative, '
            "so d_weight has nothing to weigh. Give only one of the two."
        )
    if s.p_weight == 0 and s.tau_i is None:
        raise ValueError(
            "With p_weight=0 and no integral action, the output would never follow the set point. "
            "Give tau_i, or a p_weight above 0."
        )
