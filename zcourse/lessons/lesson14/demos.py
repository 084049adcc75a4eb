"""Dead-time compensation: the Smith predictor against PI, and forecasts of the load."""

from functools import lru_cache
from typing import Any

import control as ct

import zcourse as zc
from zcourse.lessons.shared import example, iae, lag, poles_of, sampled, true_process
from zcourse.live.controls import choice, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Complex
from zcourse.numerics.models import transfer_function_of
from zcourse.systems.run import Run
from zcourse.views.readouts import largest_pole

__all__ = ["smith_against_pi", "load_forecast", "forecast_model_error"]

COLORS = {"IMC": "C0", "AP": "C1", "GAP": "C2"}


def smith_against_pi() -> LiveFigure:
    """The Smith predictor against PI, as the process leaves its model."""
    top = Panel("", "output y", (0, 150), (-0.5, 1.8), zoom=0)
    bottom = Panel("time (s)", "held input u", (0, 150), (-2, 4), zoom=0)
    HG, pi = sampled(lag(theta=10)), zc.PID(0.5, 8.6, dt=1).tf()

    @lru_cache(maxsize=8)
    def smith(Kc: float) -> ct.TransferFunction:
        """With no limit on the valve, the predictor acts exactly as its transfer function."""
        return transfer_function_of(zc.SmithPredictor(zc.PID(Kc, 5, dt=1), HG), 1)

    @lru_cache(maxsize=8)
    def loop(Kc: float | None, process: zc.Process, load: bool) -> tuple[Run, Complex]:
        """The predictor with this gain, or without one the plain PI."""
        controller = smith(Kc) if Kc else pi
        run = zc.simulate(process, controller, 150, setpoint=1 - load, load=float(load), points=3)
        return run, poles_of(process, controller)

    def draw(Kc: float, load: bool, K: float, tau: float, theta: float) -> Readout:
        shown: dict[str, str] = {}
        for name, gain, color in [("PI", None, "C1"), ("Smith", Kc, "C0")]:
            run, poles = loop(gain, lag(K, tau, theta), load)
            top.line(run.t, run.y, name, color=color)
            bottom.input(run, color=color)
            shown |= {f"{name}: IAE": iae(run, poles), f"{name}: largest pole": largest_pole(poles)}
        top.setpoint(run)
        return shown

    true = true_process(10, 2)
    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "theta": true.pop("theta"),
            "Kc": slider("Smith's gain Kc", 0.3, 3, 2.0, 0.05),
            "load": choice("step in the", {"set point": False, "load": True}),
            **true,
        },
        {
            "Tight, 30 % late": {"theta": 13},
            "Tight, 30 % early": {"theta": 7},
            "Gentle, 30 % late": {"Kc": 1, "theta": 13},
            "Gentle, 30 % early": {"Kc": 1, "theta": 7},
            "A load": {"load": True},
        },
        height_ratios=[3, 2],
    )


@lru_cache(maxsize=16)
def _predictor(alpha: float, beta: float, horizon: int, tau: float) -> zc.AnalyticalPredictor:
    """The predictor of Example 26.8, for a load path with the time constant tau."""
    load_model = sampled(lag(1, tau, 0))
    return zc.AnalyticalPredictor(
        sampled(lag()), alpha, load_model=load_model, horizon=horizon, beta=beta
    )


def _design(name: str, alpha: float, beta: float, horizon: int = 3, tau: float = 1.0) -> Any:
    """IMC forecasts nothing, AP assumes the lag of the process, and GAP assumes tau."""
    if name == "IMC":
        return example(alpha)
    return _predictor(alpha, beta, horizon, 5.0 if name == "AP" else tau)


@lru_cache(maxsize=8)
def _load_response(process: zc.Process, controller: Any, tau: float, noise: float) -> Run:
    """A unit step in the load at t = 5, through a path with the time constant tau."""
    load, path = [0, 0, 0, 0, 0, 1], lag(1, tau, 0)
    return zc.simulate(
        process, controller, 30, setpoint=0, load=load, load_path=path, noise=noise, points=5
    )


def _load_panels() -> tuple[Panel, Panel]:
    top = Panel("", "output y", (0, 30), (-1.25, 1.25), zoom=0)
    return top, Panel("time (s)", "held input u", (0, 30), (-12, 6), zoom=0)


def load_forecast() -> LiveFigure:
    """IMC, AP and GAP: three guesses at what a load will do next."""
    top, bottom = _load_panels()

    def draw(true: float, assumed: float, horizon: int, beta: float, noise: float) -> Readout:
        shown: dict[str, str] = {}
        for name, color in COLORS.items():
            run = _load_response(lag(), _design(name, 0.0, beta, horizon, assumed), true, noise)
            top.output(run, name, color)
            bottom.input(run, color=color)
            shown[f"{name}: IAE"] = f"{run.iae:.2f}"
            shown[f"{name}: valve travel"] = f"{run.movement:.1f}"
        top.setpoint(run)
        return shown

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "true": slider("true load τL (s)", 0.5, 10, 1.0, 0.1),
            "assumed": slider("τL that GAP assumes (s)", 0.5, 10, 1.0, 0.1),
            "horizon": slider("horizon h (samples)", 0, 5, 3, 1),
            "beta": slider("load filter β", 0, 0.9, 0.0, 0.01),
            "noise": slider("sensor noise (rms)", 0, 0.05, 0.0, 0.002),
        },
        {
            "Horizon N": {"horizon": 2},
            "AP's own load": {"true": 5, "assumed": 5},
            "Noise": {"true": 5, "assumed": 5, "noise": 0.03},
            "Noise, filtered": {"true": 5, "assumed": 5, "noise": 0.03, "beta": 0.4},
        },
        height_ratios=[3, 2],
    )


def forecast_model_error() -> LiveFigure:
    """AP and GAP with a wrong model: a bold forecast is a fragile one."""
    top, bottom = _load_panels()
    plane = Panel.z_plane(1.6, "closed-loop poles")

    def draw(name: str, alpha: float, beta: float, K: float, tau: float, theta: float) -> Readout:
        process, controller = lag(K, tau, theta), _design(name, alpha, beta)
        promised, run = (_load_response(p, controller, 1.0, 0.0) for p in (lag(), process))
        poles = poles_of(process, controller)
        top.setpoint(run)
        top.line(promised.t, promised.y, "with a perfect model", color="C5", linewidth=1.2)
        top.output(run)
        bottom.input(run)
        plane.poles(poles)
        return {
            "IAE": iae(run, poles),
            "IAE with a perfect model": f"{promised.iae:.2f}",
            "largest pole": largest_pole(poles),
        }

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "name": choice("controller", ["GAP", "AP", "IMC"]),
            "alpha": slider("IMC filter α", 0, 0.9, 0.0, 0.01),
            "beta": slider("load filter β", 0, 0.9, 0.0, 0.01),
            **true_process(2, 2),
        },
        {
            "AP, gain 25 % high": {"name": "AP", "K": 1.25},
            "GAP, 0.5 s late": {"theta": 2.5},
            "IMC, 0.5 s late": {"name": "IMC", "theta": 2.5},
            "GAP, late but filtered": {"theta": 2.5, "beta": 0.5},
        },
        height_ratios=[3, 2],
        width_ratios=[2, 1],
    )
