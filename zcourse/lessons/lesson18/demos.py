"""Predictive control: the plan at each sample, the three settings, and limits."""

import warnings
from functools import lru_cache
from typing import Any

import control as ct
import numpy as np

import zcourse as zc
from zcourse.lessons.shared import iae, sampled, show_run, travel, two_lags, unstable
from zcourse.live.controls import choice, log_slider, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.loop_poles import loop_poles
from zcourse.systems.run import Run
from zcourse.views.readouts import largest_pole
from zcourse.views.style import GREY

__all__ = ["mpc_plan", "mpc_tuning", "mpc_limits"]

PROCESSES = {
    "two lags": two_lags(),
    "crane": zc.Process(ct.tf([0.25], [1, 0.1, 0.25])),
    "inverse response": two_lags(lead=-4),
}


def mpc_plan() -> LiveFigure:
    """The receding horizon: what the controller expects and plans, one sample at a time."""
    process = two_lags(theta=2)
    top = Panel("", "output y", (-1, 40), (-0.1, 2.6), zoom=0)
    bottom = Panel("time (s)", "input u", (-1, 40), (-0.2, 3.6), zoom=1)

    @lru_cache(maxsize=1)
    def whole_run(moves: int) -> tuple[zc.MPC, Run]:
        mpc = zc.MPC(sampled(process), 12, moves, 0.1)
        load, path = [0.0] * 15 + [-0.5], ct.tf([1], [0.5, 1])
        return mpc, zc.simulate(process, mpc, 26, load=load, load_path=path, points=5)

    def draw(n: int, moves: int) -> Readout:
        mpc, run = whole_run(moves)
        mpc.reset()
        for y in run.measured[: n + 1].tolist():
            mpc.step(1.0, y)
        ahead, past = n + 3 + np.arange(12), run.t <= n
        top.line([0, 40], [1, 1], color=GREY, linestyle="--", linewidth=1.2)
        top.line(run.t[past], run.y[past], "so far")
        top.dots(run.tk[: n + 1], run.yk[: n + 1])
        top.dots(ahead, mpc.free, "free response", color="C3", marker="s", markersize=3.5)
        top.dots(ahead, mpc.prediction, "with the plan", color="C2")
        plan = np.append(mpc.plan, mpc.plan[-1])
        times = np.append(n + np.arange(moves), n + 12)
        bottom.stairs(times, plan, "plan", color="C2", linestyle=":")
        made = np.r_[0, run.uk[: n + 1], run.uk[n]]
        bottom.stairs(np.r_[0, 0 : n + 2], made, "u so far", color="C1")
        for panel in (top, bottom):
            panel.line([n, n], [-0.2, 3.6], color=GREY, linewidth=0.8)
        return {
            "u now": f"{mpc.plan[0]:.2f}",
            "next u, as planned": f"{plan[1]:.2f}",
            "next u, as it will be": f"{run.uk[n + 1]:.2f}",
            "y less the model's y": f"{round(mpc.terms['disturbance'], 3) + 0.0:.3f}",
        }

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {"n": slider("now: sample n", 0, 25, 0, 1), "moves": slider("moves m", 1, 8, 3, 1)},
        {
            "One sample later": {"n": 1},
            "Before the load": {"n": 15},
            "The load shows": {"n": 16},
            "One move": {"moves": 1},
        },
        height=4.4,
        height_ratios=[3, 2],
    )


def mpc_tuning() -> LiveFigure:
    """The weight, the horizon and the moves, on three processes."""
    top = Panel("", "output y", (0, 40), (-0.6, 1.8), zoom=0)
    bottom = Panel("time (s)", "input u", (0, 40), (-1, 4), zoom=3)
    plane = Panel.z_plane(1.4, columns=1)

    @lru_cache(maxsize=1)
    def design(name: str, horizon: int, moves: int, weight: float) -> zc.MPC:
        with warnings.catch_warnings(action="ignore", category=zc.DesignWarning):
            return zc.MPC(sampled(PROCESSES[name]), horizon, moves, weight)

    @lru_cache(maxsize=1)
    def true_process(name: str, late: float) -> zc.Process:
        return zc.Process(PROCESSES[name].G, late)

    def draw(weight: float, horizon: int, moves: int, late: float, name: str) -> Readout:
        moves = min(moves, horizon)
        mpc, process = design(name, horizon, moves, weight), true_process(name, late)
        run, poles = zc.simulate(process, mpc, 40, points=6), loop_poles(sampled(process), mpc)
        show_run(top, bottom, run)
        plane.poles(poles, "closed-loop poles", color="C3")
        return {
            "moves planned": str(moves),
            "first move u[0]": f"{run.uk[0]:.2f}",
            "IAE": iae(run, poles),
            "travel of u": "no limit" if unstable(poles) else travel(run),
            "largest pole": largest_pole(poles),
        }

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "weight": log_slider("move weight ρ", 1e-4, 100, 0.1),
            "horizon": slider("horizon h", 1, 30, 15, 1),
            "moves": slider("moves m (at most h)", 1, 10, 4, 1),
            "late": slider("dead time not in the model (s)", 0, 2, 0.0, 0.1),
            "name": choice("process", list(PROCESSES)),
        },
        {
            "Tiny weight": {"weight": 1e-4},
            "Tiny, 1.5 s late": {"weight": 1e-4, "late": 1.5},
            "Crane": {"name": "crane"},
            "Crane, one move": {"name": "crane", "moves": 1},
            "Inverse, h = 5": {"name": "inverse response", "horizon": 5},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )


def mpc_limits() -> LiveFigure:
    """Limits: clip an IMC, clip an MPC, or plan within them."""
    top = Panel("", "output y", (0, 24), (-0.1, 1.6), zoom=0)
    bottom = Panel("time (s)", "input u", (0, 24), (-1.2, 4.2), zoom=1)

    @lru_cache(maxsize=2)
    def unaware(name: str) -> dict[str, zc.IMC | zc.MPC]:
        HG = sampled(PROCESSES[name])
        return {"IMC, clipped": zc.IMC(HG, 0.3), "MPC, clipped": zc.MPC(HG, 12, 6, 0.001)}

    def draw(high: float, low: float, name: str) -> Readout:
        process, readout = PROCESSES[name], {}
        aware = zc.MPC(sampled(process), 12, 6, 0.001, limits=(low, high))
        for limit in (low, high):
            bottom.line([0, 24], [limit, limit], color=GREY, linestyle=":", linewidth=1)
        for i, (label, controller) in enumerate(
            (unaware(name) | {"MPC with limits": aware}).items()
        ):
            run = zc.simulate(process, controller, 24, limits=(low, high), points=6)
            if i == 0:
                top.setpoint(run)
            # The two MPCs often coincide, so one is a pale band under the other.
            look: dict[str, Any] = {"linewidth": 5, "alpha": 0.4} if i == 1 else {}
            top.line(run.t, run.y, label, color=f"C{i}", **look)
            bottom.stairs([0, *run.tk], [0, *run.uk], color=f"C{i}", **look)
            readout[label] = f"IAE {run.iae:.2f}\novershoot {run.overshoot:.1f} %"
        return readout

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "high": slider("upper limit", 1.1, 6, 2.0, 0.1),
            "low": slider("lower limit", -3, 0, 0.0, 0.1),
            "name": choice("process", ["two lags", "crane"]),
        },
        {
            "Strong heating, no cooling": {"high": 6.0},
            "Strong heating and cooling": {"high": 6.0, "low": -3.0},
            "Crane": {"name": "crane", "high": 3.0},
        },
        height=4.4,
        height_ratios=[3, 2],
    )
