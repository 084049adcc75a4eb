"""PID for a real plant: windup, kick and noise, and the switch from manual to automatic."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import control as ct
import numpy as np
from matplotlib.axes import Axes

import zcourse as zc
from zcourse.live.controls import choice, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.systems.run import Run
from zcourse.views.style import GREY

__all__ = ["windup_cures", "kick_and_noise", "manual_to_automatic"]

OVEN = zc.Process(ct.tf([1], np.convolve([40, 1], [5, 1])), delay=1)  # °C for each % of power


def _limits(ax: Axes) -> None:
    ax.axhline(0, color="black", linestyle=":", linewidth=1)
    ax.axhline(100, color="black", linestyle=":", linewidth=1, label="limits")


def _about(run: Run, level: float) -> Run:
    """The same run, for an oven that was steady at ``level`` °C and so at ``level`` % of power."""
    return replace(run, y=run.y + level, yk=run.yk + level, rk=run.rk + level, uk=run.uk + level)


def windup_cures() -> LiveFigure:
    """Windup, and five anti-windup methods."""
    drop, end = 200, 400
    top = Panel("", "temperature rise (°C)", (0, end), (-4, 126), zoom=0)
    bottom = Panel("time (s)", "power (%)", (0, end), (-135, 235), zoom=2, backdrop=_limits)

    @lru_cache(maxsize=4)
    def loop(method: str, r: int, Kc: float, tau_t: int | None) -> Run:
        pid = zc.PID(
            Kc,
            40,
            dt=1,
            limits=(0, 100),
            form="velocity" if method == "velocity" else "position",
            anti_windup="auto" if method == "velocity" else method,
            tau_t=tau_t,
        )
        return zc.simulate(OVEN, pid, end, setpoint=[r] * drop + [40], points=1)

    def draw(method: str, r: int, Kc: float, tau_t: int) -> Readout:
        run = loop(method, r, Kc, tau_t if method == "tracking" else None)
        bare, integral = loop("none", r, Kc, None), run.terms["I"]
        top.setpoint(run)
        top.line(bare.t, bare.y, "no anti-windup", color="C3")
        top.line(run.t, run.y, "your choice")
        bottom.line(run.tk, integral, "I term", color="C1")
        bottom.input(run, "held input u")
        full = run.uk[drop:] >= 100
        return {
            "overshoot": f"{max(0, 100 * (run.yk[:drop].max() / r - 1)):.1f} %",
            "largest I term": f"{integral.max():.0f} %",
            "smallest I term": f"{round(integral.min())} %",
            "full power after the drop": f"{np.argmin(np.append(full, False))} s",
        }

    methods = {
        "none": "none",
        "limit the sum": "limit",
        "suspend the sum": "suspend",
        "back-calculate the error": "back-calculate",
        "tracking": "tracking",
        "velocity form": "velocity",
    }
    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "method": choice("anti-windup method", methods),
            "r": slider("first set point (°C)", 10, 120, 75, 1),
            "Kc": slider("gain Kc (%/°C)", 1, 8, 3.0, 0.1),
            "tau_t": slider("τt, if tracking (s)", 1, 200, 40, 1),
        },
        {
            "Out of reach": {"r": 115},
            "Out of reach, suspended": {"r": 115, "method": "suspend"},
            "Tracking": {"method": "tracking"},
            "Tracking too hard": {"method": "tracking", "tau_t": 1},
        },
        height=4.2,
    )


def kick_and_noise() -> LiveFigure:
    """Derivative kick and noise: what the actuator is asked to do."""
    level, size, start, end = 50, 5, 8, 80
    top = Panel("", "temperature rise (°C)", (0, end), (41, 59), zoom=0)
    bottom = Panel("time (s)", "power u (%)", (0, end), (-6, 106), zoom=0, backdrop=_limits)
    methods: dict[str, dict[str, Any]] = {
        "none": {},
        "D on the measurement": {"derivative_on": "measurement"},
        "that, and P weight 0.5": {"derivative_on": "measurement", "p_weight": 0.5},
        "ramp of 0.5 °C/s": {"setpoint_rate": 0.5},
    }

    def draw(method: str, form: str, dt: float, tau_f: float, noise: float) -> Readout:
        limits = (-level, 100 - level)
        pid = zc.PID(4, 40, 4, dt=dt, form=form, tau_f=tau_f, limits=limits, **methods[method])
        run = zc.simulate(
            OVEN, pid, end + dt, setpoint=lambda t: size * (t >= start), noise=noise, points=2
        )
        run = _about(run, level)
        top.setpoint(run)
        top.line(run.t, run.y, "true output")
        bottom.stairs(run.tk, run.uk, "held input u", linewidth=1.2)
        return {
            "D gain, Kc τD/(τf + Δt)": f"{pid.Kc * pid.tau_d / (tau_f + dt):.1f} %/°C",
            "highest power": f"{run.uk.max():.0f} %",
            "lowest power": f"{run.uk.min():.0f} %",
            "late rms move of u": f"{np.diff(run.uk[run.tk >= 60]).std():.1f} %",
        }

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "method": choice("against the kick", list(methods)),
            "form": choice("form", ["position", "velocity"]),
            "dt": slider("sample time Δt (s)", 0.25, 4, 1.0, 0.25),
            "tau_f": slider("filter τf (s)", 0, 4, 0.0, 0.1),
            "noise": slider("sensor noise (°C rms)", 0, 0.3, 0.0, 0.01),
        },
        {
            "No kick": {"method": "D on the measurement"},
            "Wrong way": {"form": "velocity", "dt": 0.5},
            "Fast and noisy": {"method": "D on the measurement", "dt": 0.25, "noise": 0.1},
            "Filtered": {"method": "D on the measurement", "dt": 0.25, "noise": 0.1, "tau_f": 0.8},
        },
        height=4.2,
    )


def manual_to_automatic() -> LiveFigure:
    """From manual to automatic, with and without a bump."""
    r, end = 60, 240
    top = Panel("", "temperature rise (°C)", (0, end), (25, 85), zoom=1)
    bottom = Panel("time (s)", "power (%)", (0, end), (-25, 125), zoom=2, backdrop=_limits)

    def draw(method: str, manual: int, switch: int) -> Readout:
        pid = zc.PID(
            3, 40, dt=1, limits=(0, 100), anti_windup="none" if method == "sum" else "auto"
        )
        integral: list[float] = []

        def controller(_: float, change: float) -> float:
            by_hand = len(integral) < switch
            if method == "track":
                if pid.manual != (wanted := manual if by_hand else None):
                    pid.manual = wanted
            elif method == "zero" and by_hand:
                integral.append(0.0)
                return 0.0
            u = pid.step(float(r), manual + change)
            integral.append(pid.terms["I"])
            return 0.0 if by_hand else u - manual

        run = _about(
            zc.simulate(OVEN, controller, end, dt=1, setpoint=r - manual, points=1), manual
        )
        top.setpoint(run)
        top.line(run.t, run.y, "output")
        top.line([switch] * 2, [25, 85], "switch to automatic", color=GREY, linestyle=":")
        bottom.line(run.tk, integral, "I term", color="C1")
        bottom.stairs(run.tk, run.uk, "held input u")
        return {
            "error at the switch": f"{r - manual} °C",
            "I term just before it": f"{round(integral[switch - 1])} %",
            "jump in u": f"{round(run.uk[switch] - manual, 1) + 0:+.1f} %",
        }

    methods = {"stays at zero": "zero", "keeps summing": "sum", "tracks the operator": "track"}
    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "method": choice("in manual, the I term", methods),
            "manual": slider("manual power (%)", 40, 80, 55, 1),
            "switch": slider("switch at (s)", 10, 160, 40, 5),
        },
        {
            "No error at all": {"manual": 60},
            "Summing for long": {"method": "sum", "manual": 50, "switch": 120},
            "Bumpless": {"method": "track"},
            "Bumpless, large error": {"method": "track", "manual": 40},
        },
        height=4.2,
    )
