"""Direct synthesis: ripple between the samples, the price of speed, and a wrong model."""

import numpy as np

import zcourse as zc
from zcourse.lessons.shared import show_run, travel, two_lags
from zcourse.live.controls import choice, slider, toggle
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.loop_poles import loop_poles
from zcourse.views.readouts import largest_pole, measures

__all__ = ["gamma_and_ripple", "deadbeat_effort", "synthesis_model_error"]


def gamma_and_ripple() -> LiveFigure:
    """Ripple: perfect samples, and the one target that is also calm between them."""
    process = two_lags()
    top = Panel("", "output y", (0, 15), (-0.1, 1.8), zoom=0)
    bottom = Panel("time (s)", "valve u", (0, 15), (-70, 70), zoom=0)
    plane = Panel.z_plane(1.6, columns=1)

    def draw(gamma: float, dt: float) -> Readout:
        HG = zc.zoh(process, dt)
        run = zc.simulate(process, zc.minimal_prototype(HG, gamma=gamma), 15 + dt, points=20)
        show_run(top, bottom, run)
        pole, zero = HG.zeros().real[0], (gamma - 1) / gamma
        plane.poles([pole], "pole of U/R", color="C1")
        plane.zeros([zero], "zero of the target", color="C2", markersize=12)
        return {
            "zero of HG": f"{pole:.3f}",
            "zero of the target": f"{zero:.3f}",
            "peak of the output": f"{run.y.max():.3f}",
            "first move u[0]": f"{run.uk[0]:.1f}",
            "valve travel": travel(run),
        }

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "gamma": slider("first step γ1", 0.4, 1.2, 1.0, 0.004),
            "dt": slider("sample time Δt (s)", 1, 3, 1.0, 0.1),
        },
        {
            "Half and half": {"gamma": 0.5},
            "No ripple": {"gamma": 0.544},
            "Overshoot on purpose": {"gamma": 1.2},
            "Slow sampling": {"dt": 3.0},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )


def deadbeat_effort() -> LiveFigure:
    """The price of deadbeat control: two samples, however short, if the valve can do it."""
    process, reach = two_lags(), 5
    top = Panel("", "output y", (0, 25), (-0.1, 1.4), zoom=0)
    bottom = Panel("time (s)", "valve u", (0, 25), (-22, 22), zoom=2)

    def draw(dt: float, limited: bool) -> Readout:
        Gc = zc.deadbeat(zc.zoh(process, dt))
        free = zc.simulate(process, Gc, 40, points=16)
        run = zc.simulate(process, Gc, 40, points=16, limits=(-reach, reach)) if limited else free
        show_run(top, bottom, run)
        stops = [reach, reach, np.nan, -reach, -reach] if limited else [np.nan] * 5
        bottom.line([0, 25, 25, 0, 25], stops, color="black", linestyle=":", linewidth=1)
        return {"first move asked for": f"{free.uk[0]:.1f}", **measures(run)}

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "dt": slider("sample time Δt (s)", 0.5, 6, 2.0, 0.1),
            "limited": toggle(f"valve stops at ±{reach}"),
        },
        {
            "Example 26.4": {"dt": 1.0},
            "Twice as fast": {"dt": 0.5},
            "A real valve": {"dt": 1.0, "limited": True},
            "Within its reach": {"dt": 2.4, "limited": True},
        },
        height_ratios=[3, 2],
    )


def synthesis_model_error() -> LiveFigure:
    """Model error: the controller stays as designed, and the process moves away."""
    model = zc.zoh(two_lags(theta=2), 1)
    designs = {"minimal prototype": zc.minimal_prototype(model), "deadbeat": zc.deadbeat(model)}
    top = Panel("", "output y", (0, 30), (-0.5, 2.5), zoom=0)
    bottom = Panel("time (s)", "valve u", (0, 30), (-80, 80), zoom=0)
    plane = Panel.z_plane(1.5, columns=1)

    def draw(design: str, K: float, tau: float, theta: float) -> Readout:
        process, Gc = two_lags(K, tau, theta), designs[design]
        run, poles = zc.simulate(process, Gc, 30, points=10), loop_poles(zc.zoh(process, 1), Gc)
        show_run(top, bottom, run)
        plane.poles(poles, "closed-loop poles", color="C3")
        return {
            "the model": "K = 1, τ = 5 s, θ = 2 s",
            "largest pole": largest_pole(poles),
            "valve travel": travel(run),
        }

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "design": choice("design", list(designs)),
            "K": slider("true gain K", 0.4, 2.4, 1.0, 0.02),
            "tau": slider("true lag τ (s)", 2, 8, 5.0, 0.1),
            "theta": slider("true dead time θ (s)", 1, 3, 2.0, 0.02),
        },
        {
            "Gain 30 % up": {"K": 1.3},
            "Gain doubled": {"K": 2.0},
            "A faster process": {"tau": 3.5},
            "0.1 s early": {"theta": 1.9},
            "Deadbeat, 0.1 s early": {"design": "deadbeat", "theta": 1.9},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )
