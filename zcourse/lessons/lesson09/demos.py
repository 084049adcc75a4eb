"""Tuning a PID: the hold's half sample, the error surface, and pole placement."""

import math
import warnings
from functools import cache

import control as ct
import numpy as np
from matplotlib.figure import Figure

import zcourse as zc
from zcourse.design.optimise import error_integral
from zcourse.design.tuning import TABLE, from_table
from zcourse.live.controls import choice, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Array
from zcourse.numerics.circle import outside
from zcourse.numerics.loop_poles import loop_poles
from zcourse.systems.run import Run
from zcourse.views.readouts import measures
from zcourse.views.style import GREY

__all__ = ["half_sample_correction", "error_surface", "pole_placement"]

K, TAU, THETA, END = 2, 10, 2, 60
LAG = ct.tf([K], [TAU, 1])
PROCESS = zc.Process(LAG, THETA)
GAINS, TIMES = (0.2, 3.0), (1.0, 20.0)  # the part of the error surface that is drawn


def _score(value: float, process: zc.Process, pid: zc.PID) -> str:
    """The integral of an unstable loop says only how long it was run."""
    if outside(loop_poles(process, pid, pid.dt)).size:
        return "unstable"
    return f"{value:.3g}" if value < 999 else "over 1000"


def half_sample_correction() -> LiveFigure:
    """Reading the table at θ, and at θ + Δt/2."""
    top = Panel("", "output y, after a load", (0, END), (-0.9, 1.6), zoom=0)
    bottom = Panel("time (s)", "held input u", (0, END), (-3.2, 1.2), zoom=0)

    def draw(dt: float, theta: float, mode: str) -> Readout:
        process, shown = zc.Process(LAG, theta), {"Δt/τ": f"{dt / TAU:.3f}"}
        end = dt * math.ceil(END / dt)
        for name, allowed, color in (("θ", 0.0, "C1"), ("θ + Δt/2", dt, "C0")):
            pid = zc.PID(*from_table(K, TAU, theta, allowed, "itae-load", mode), dt=dt)
            run = zc.simulate(process, pid, end, setpoint=0, load=1, points=math.ceil(4 * dt))
            top.line(run.t, run.y, f"table read at {name}", color=color)
            bottom.input(run, color=color)
            settings = f"Kc = {pid.Kc:.2f}\nτI = {pid.tau_i:.2f} s"
            shown[f"read at {name}"] = f"{settings}\nITAE: {_score(run.itae, process, pid)}"
        return shown

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "dt": slider("sample time Δt (s)", 0.2, 5, 1.0, 0.1),
            "theta": slider("dead time θ (s)", 1, 8, 2.0, 0.1),
            "mode": choice("controller", ["PI", "PID"]),
        },
        {
            "Fast sampling": {"dt": 0.2},
            "Short dead time": {"theta": 1},
            "Long dead time": {"theta": 6},
            "PID": {"mode": "PID"},
        },
        height_ratios=[3, 2],
    )


def _test(pid: zc.PID, rule: str) -> Run:
    load = rule.endswith("load")
    return zc.simulate(PROCESS, pid, END, setpoint=float(not load), load=float(load), points=4)


@cache
def _surface(rule: str) -> tuple[list[Array], zc.PID, Run]:
    """The contours at 1.1, 1.5 and 3 times the least cost, the best PI and its response."""
    cost = error_integral(PROCESS, dt=1, rule=rule, t_end=END)
    best = zc.optimise_pid(PROCESS, dt=1, rule=rule, t_end=END)
    gains, times = np.linspace(*GAINS, 45), np.geomspace(*TIMES, 45)
    ratio = np.array([[cost(Kc, tau_i) for Kc in gains] for tau_i in times])
    ratio = np.minimum(ratio / cost(best.Kc, best.tau_i), 100)
    found = Figure().subplots().contour(gains, times, np.log(ratio), np.log([1.1, 1.5, 3]))
    gap = np.full((1, 2), np.nan)
    lines = [np.vstack([p for piece in level for p in (piece, gap)]) for level in found.allsegs]
    return lines, best, _test(best, rule)


def error_surface() -> LiveFigure:
    """The error surface: find the best PI settings by hand."""
    surface = Panel("gain Kc", "integral time τI (s)", GAINS, (0, TIMES[1]), zoom=0, columns=3)
    response = Panel("time (s)", "output y", (0, END), (-0.5, 1.8), zoom=0, columns=2)

    def draw(Kc: float, tau_i: float, criterion: str, step: str) -> Readout:
        rule = f"{criterion.lower()}-{step}"
        contours, best, best_run = _surface(rule)
        row = [from_table(K, TAU, THETA, 1, rule, "PI")] if (rule, "PI") in TABLE else []
        pid = zc.PID(Kc, tau_i, dt=1)
        run = _test(pid, rule)
        for line, label, color in zip(contours, ("× 1.1", "× 1.5", "× 3"), ("C2", "C5", GREY)):
            surface.line(line[:, 0], line[:, 1], label, color=color, linewidth=1.2)
        surface.dots(best.Kc, best.tau_i or 0, "best", color="C2", marker="*", markersize=11)
        surface.dots([s[0] for s in row], [s[1] for s in row], "table", color="C1", marker="s")
        surface.dots(Kc, tau_i, "yours", markersize=8)
        response.setpoint(run)
        response.line(best_run.t, best_run.y, "best", color="C2", linewidth=1.2)
        response.line(run.t, run.y, "yours")
        yours, least = (getattr(r, criterion.lower()) for r in (run, best_run))
        return {
            f"your {criterion}": _score(yours, PROCESS, pid),
            f"least {criterion}": f"{least:.3g}",
            "best settings": f"Kc = {best.Kc:.2f}\nτI = {best.tau_i:.1f} s",
        }

    return LiveFigure(
        draw,
        [[surface, response]],
        {
            "Kc": slider("gain Kc", *GAINS, 0.6, 0.02),
            "tau_i": slider("integral time τI (s)", *TIMES, 10.0, 0.1),
            "criterion": choice("criterion", ["ITAE", "IAE", "ISE"]),
            "step": choice("step in the", {"load": "load", "set point": "setpoint"}),
        },
        {
            "Best for a load": {"Kc": 1.46, "tau_i": 6.0},
            "The same, on a set point": {"Kc": 1.46, "tau_i": 6.0, "step": "setpoint"},
            "Best for the ISE": {"Kc": 2.14, "tau_i": 7.6, "criterion": "ISE"},
            "Unstable": {"Kc": 2.8, "tau_i": 6.0},
        },
        height=3.8,
    )


def pole_placement() -> LiveFigure:
    """Pole placement: you choose the poles, but a zero comes with them."""
    process = ct.tf([1], [10, 1])
    HG = zc.zoh(process, dt=1)
    plane = Panel.z_plane(1.15)
    top = Panel("", "output y", (0, 20), (-0.05, 2.0), zoom=0, columns=2)
    bottom = Panel("time (s)", "held input u", (0, 20), (-10, 22), zoom=1)

    def draw(real: float, imaginary: float, weight: float) -> Readout:
        poles = [complex(real, imaginary), complex(real, -imaginary)]
        with warnings.catch_warnings(action="ignore", category=zc.DesignWarning):
            pid = zc.place_pid(HG, poles)
        pid.p_weight = weight
        zero = weight / (weight + pid.dt / (pid.tau_i or math.inf))
        run = zc.simulate(process, pid, 20, points=4)
        plane.poles(poles, "poles")
        plane.zeros([zero], "zero", color="C1")
        top.setpoint(run)
        top.output(run)
        bottom.input(run)
        settings = f"Kc = {pid.Kc:.2f}\nτI = {pid.tau_i:.2f} s"
        return {"settings": settings, "zero": f"{zero:.3f}", **measures(run)}

    return LiveFigure(
        draw,
        [[plane, top], [plane, bottom]],
        {
            "real": slider("poles: real part", 0, 0.85, 0.5, 0.01),
            "imaginary": slider("poles: imaginary part", 0, 0.4, 0.0, 0.01),
            "weight": slider("set-point weight wP", 0, 1, 1.0, 0.01),
        },
        {
            "Zero at the origin": {"weight": 0},
            "Zero on a pole": {"weight": 0.38},
            "Poles at the origin": {"real": 0},
            "Complex poles": {"real": 0.7, "imaginary": 0.4, "weight": 0},
        },
        height=3.8,
        width_ratios=[4, 5],
        height_ratios=[3, 2],
    )
