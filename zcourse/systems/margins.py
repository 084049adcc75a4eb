"""Gain and phase margins, read with the Nyquist criterion."""

import math
from dataclasses import dataclass
from typing import Any

import control as ct
import numpy as np

from ..numerics import checks, crossings
from ..numerics.circle import warn_of_rounding
from ..numerics.driver import sample_time_of
from ..numerics.frequency import Loop
from ..numerics.models import transfer_function_of
from ..numerics.w_plane import sampled_loop
from .process import Process, as_process


@dataclass(frozen=True, repr=False)
class Margins:
    """How far a loop is from the edge of stability.

    Attributes
    ----------
    gain, lower_gain : float
        The loop k L is stable for ``lower_gain < k < gain``. Both are ratios, not decibels.
        Both are 0 when no positive k makes it stable.
    phase : float
        In degrees: the least change of phase that takes L through -1. It is negative when the
        loop is unstable, and infinite when the size of L never crosses 1.
    phase_crossover, gain_crossover : float
        Where ``gain`` and ``phase`` are read, in radians per unit of time. NaN if nowhere.
    stable : bool
        Whether the closed loop is stable as it stands.
    """

    gain: float
    phase: float
    phase_crossover: float
    gain_crossover: float
    lower_gain: float
    stable: bool

    def __repr__(self) -> str:
        def at(omega: float) -> str:
            return "" if math.isnan(omega) else f" at {omega:.4g} rad/s"

        gain = f"gain margin {self.gain:.4g}{at(self.phase_crossover)}"
        if self.lower_gain:
            gain += f" (unstable below {self.lower_gain:.4g} times the gain)"
        phase = f"phase margin {round(self.phase, 6) + 0.0:.4g} degrees{at(self.gain_crossover)}"
        return (
            f"{'Stable' if self.stable else 'Unstable'}: "
            f"{gain if self.gain else 'no positive gain makes it stable'}, "
            f"{phase if math.isfinite(self.phase) else 'no gain crossover'}"
        )


def margins(
    L: Any, process: Process | ct.TransferFunction | None = None, *, dt: float | None = None
) -> Margins:
    """Return the gain and phase margins of the open loop L, under negative feedback.

    ``margins(controller, process)`` works from the two parts, and forms no product of polynomials.
    With the process in s, it is right however fast the sampling is.

    Crossovers at zero frequency and at z = -1 count, and dead time is exact.

    A loop may cross -180 degrees many times. ``gain`` is always the top of a range of stable
    gains: the range that the loop is in, or else the nearest one. So ``margins(HG).gain`` is the
    ultimate gain. Of several gain crossovers, ``phase`` takes the one closest to -1.

    Parameters
    ----------
    L : discrete or continuous system, Process, gain or controller
        The controller times the process, or the controller alone if ``process`` is given. A pole
        and a zero that cancel on the stability boundary are taken as absent. An unstable pole
        counts even when a zero cancels it.
    process : Process, or system in s or z, optional
        One in s gets a hold and a sampler, if the loop has a sample time.
    dt : float, optional
        The sample time, if neither part carries one.

    Returns
    -------
    Margins
        ``.gain``, ``.phase``, ``.phase_crossover``, ``.gain_crossover``, ``.lower_gain`` and
        ``.stable``.

    Warns
    -----
    DesignWarning
        When the rounding of coefficients in z could change the verdict, or a margin by 1 %.

    Examples
    --------
    >>> from zcourse import zoh
    >>> margins(2 * zoh(ct.tf([1], [1, 1]), dt=1))
    Stable: gain margin 1.082 at 3.142 rad/s, phase margin 37.93 degrees at 2.251 rad/s
    >>> margins(2, ct.tf([1], [1, 1]), dt=1)
    Stable: gain margin 1.082 at 3.142 rad/s, phase margin 37.93 degrees at 2.251 rad/s
    """
    loop = _open_loop(L, process, dt)
    if loop.gain == 0:
        raise ValueError("The loop L is zero, so it has no margins. Use a gain that is not zero.")
    v, response = crossings.sweep(loop)
    lower, upper, at_lower, at_upper = crossings.stable_range(loop, v, response)
    phase, at_one = crossings.least_turn(loop, v, response)
    stable = lower * (1 + 1e-10) < 1 < upper * (1 - 1e-10)
    if crossings.is_unsure(loop, v, response, np.array([at_lower, at_upper, at_one]), upper > 0):
        warn_of_rounding("change these margins, or even whether the loop is stable")
    phase_crossover, gain_crossover = float(loop.omega(at_upper)), float(loop.omega(at_one))
    return Margins(
        upper, phase if stable else -phase, phase_crossover, gain_crossover, lower, stable
    )


def _open_loop(controller: Any, process: Any, dt: float | None) -> Loop:
    if process is None:
        controller, process = 1.0, controller
        if checks.in_z(process):
            process = checks.discrete(process, "L", dt)
    if dt is None and not (_is_discrete(controller) or _is_discrete(process)):
        return Loop.from_s(as_process(process) * controller)
    dt = checks.shared_sample_time(
        controller=sample_time_of(controller, "The controller"),
        process=sample_time_of(process, "The process") if _is_discrete(process) else None,
        margins=dt,
    )
    if _is_discrete(process):
        return _factored(controller, dt) * _factored(process, dt)
    return _factored(controller, dt) * sampled_loop(as_process(process), dt)


def _is_discrete(part: Any) -> bool:
    return checks.in_z(part) or checks.has_tf(part)


def _factored(part: Any, dt: float) -> Loop:
    if hasattr(part, "_in_w"):  # a PID, whose settings say more than its rounded coefficients
        b, a = part._in_w()
        return Loop.from_w(b, a, 0, dt)
    return Loop.from_z(transfer_function_of(part, dt, "The controller"))
