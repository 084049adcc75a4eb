"""Internal model control: what to invert, the filter against model error, and a valve's limit."""

import math
import warnings
from functools import lru_cache
from typing import Any

import control as ct

import zcourse as zc
from zcourse.lessons.shared import example, lag, poles_of, sampled, true_process, unstable
from zcourse.live.controls import choice, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.models import model_of
from zcourse.numerics.roots import roots
from zcourse.views.readouts import largest_pole, measures

__all__ = ["imc_factoring", "imc_model_error", "imc_valve_limit"]


def imc_factoring() -> LiveFigure:
    """Factoring the model: which zeros may a controller invert?"""
    top = Panel("", "output y", (0, 25), (-1.2, 1.6), zoom=1)
    bottom = Panel("time (s)", "held input u", (0, 25), (-12, 20), zoom=1)
    plane = Panel.z_plane(1.9, columns=1)

    @lru_cache(maxsize=8)
    def with_zero(lead: float) -> zc.Process:
        return zc.Process(ct.tf([lead, 1], [15, 8, 1]))

    def draw(lead: float, alpha: float, rule: str) -> Readout:
        process = with_zero(lead)
        HG = sampled(process)
        zeros = roots(model_of(HG).B)
        controller: Any
        if rule == "invert":
            with warnings.catch_warnings(action="ignore", category=zc.DesignWarning):
                controller = zc.dahlin(HG, -1 / math.log(alpha) if alpha else 0)
            kept = False
        else:
            controller = zc.IMC(HG, alpha, allpass=rule == "all-pass")
            kept = len(model_of(controller.G_plus).B) > 1
        run = zc.simulate(process, controller, 25, points=10)
        top.setpoint(run)
        top.output(run)
        bottom.input(run)
        plane.zeros(zeros if kept else [], "zero kept in $G_+$", color="C2", markersize=10)
        plane.poles([] if kept else zeros, "zero inverted: a pole of u", color="C1")
        runaway = not kept and unstable(zeros)
        return {
            "zero of the model": f"{zeros[0].real:.3f}" if zeros.size else "none",
            "it is": "kept" if kept else "inverted",
            "lowest y": "y runs away" if runaway else f"{round(run.y.min(), 2) + 0:.2f}",
            "valve travel": "no limit" if runaway else f"{run.movement:.1f}",
            "settling time": "never" if runaway else measures(run)["settling time"],
        }

    rules = {"keep the bad ones": "keep", "keep, as all-pass": "all-pass", "invert all": "invert"}
    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "lead": slider("lead time τa (s)", -6, 2.5, 0.0, 0.1),
            "alpha": slider("filter pole α", 0, 0.9, 0.6, 0.01),
            "rule": choice("zeros", rules),
        },
        {
            "Invert a ringing zero": {"rule": "invert"},
            "A harmless zero": {"lead": 2},
            "Invert a zero outside": {"lead": -3, "rule": "invert"},
            "Keep it": {"lead": -3},
            "All-pass": {"lead": -3, "rule": "all-pass"},
        },
        height_ratios=[3, 2],
        width_ratios=[2, 1],
    )


def imc_model_error() -> LiveFigure:
    """IMC with a wrong model: the filter buys safety with speed."""
    top = Panel("", "output", (0, 40), (-0.6, 2.1), zoom=0, columns=2)
    bottom = Panel("time (s)", "held input u", (0, 40), (-5, 6.5), zoom=0)
    plane = Panel.z_plane(1.35, "closed-loop poles")

    def draw(alpha: float, K: float, tau: float, theta: float) -> Readout:
        process, controller = lag(K, tau, theta), example(alpha)
        run = zc.simulate(process, controller, 40, points=10)
        poles, terms = poles_of(process, controller), run.terms
        top.setpoint(run)
        top.output(run, "process $y$")
        top.line(run.tk, terms["model"], r"model $\tilde y$", color="C2", linestyle=":")
        top.line(run.tk, terms["disturbance"], r"fed back, $y - \tilde y$", color="C1")
        bottom.input(run)
        plane.poles(poles)
        never = {"overshoot": "keeps swinging", "settling time": "never"}
        return (never if unstable(poles) else measures(run)) | {"largest pole": largest_pole(poles)}

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {"alpha": slider("filter pole α", 0, 0.95, 0.0, 0.01), **true_process(2, 2.5)},
        {
            "Gain 50 % high": {"K": 1.5},
            "Gain doubled": {"K": 2},
            "One second late": {"theta": 3, "alpha": 0.25},
            "Late, but filtered": {"theta": 3, "alpha": 0.7},
            "All three wrong": {"K": 1.2, "tau": 4, "theta": 3, "alpha": 0.8},
        },
        height_ratios=[3, 2],
        width_ratios=[2, 1],
    )


def imc_valve_limit() -> LiveFigure:
    """A valve with a limit: one design, wired in two ways."""
    top = Panel("", "output y", (0, 50), (-0.05, 1.35), zoom=0)
    bottom = Panel("time (s)", "held input u", (0, 50), (-0.2, 3.2), zoom=0)

    def draw(limit: float, alpha: float) -> Readout:
        imc = example(alpha)
        shown: dict[str, str] = {}
        for name, controller, color in [("Dahlin", imc.tf(), "C1"), ("IMC", imc, "C0")]:
            run = zc.simulate(lag(), controller, 50, limits=(0, limit), points=5)
            top.output(run, name, color)
            bottom.input(run, color=color)
            shown |= {f"{name}: {key}": value for key, value in measures(run).items()}
        top.setpoint(run)
        bottom.line([0, 50], [limit] * 2, "limit", color="black", linestyle=":", linewidth=1.2)
        return shown

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "limit": slider("largest u", 1.05, 3, 3.0, 0.05),
            "alpha": slider("filter pole α", 0, 0.9, 0.5, 0.01),
        },
        {"The puzzle": {"limit": 1.2}, "Ask for less": {"limit": 1.2, "alpha": 0.8}},
        height_ratios=[3, 2],
    )
