"""Feedforward on a distillation column: three designs, a lead-lag to tune, and timing."""

from functools import cache
from typing import Any

import control as ct
import numpy as np
from matplotlib.axes import Axes

import zcourse as zc
from zcourse.live.controls import choice, slider, toggle
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.polynomials import delayed
from zcourse.systems.run import Run
from zcourse.views.style import GREY

__all__ = ["lead_lag_tuning", "feedforward_timing", "feedforward_designs"]

# Example 26.7, in minutes.
DEAD_TIME, SENSOR, END = 4, 0.2, 50
COLUMN = zc.Process(ct.tf([-5], [15, 8, 1]), DEAD_TIME)


def _feed(delay: float = DEAD_TIME, gain: float = 1.5) -> zc.Process:
    """The load path."""
    return zc.Process(ct.tf([gain], [14, 9, 1]), delay)


def _load_step(Gf: ct.TransferFunction | float, feed: zc.Process, **options: Any) -> Run:
    usual: dict[str, Any] = {"controller": None, "load": 1.0, "load_sensor": SENSOR, "points": 4}
    return zc.simulate(
        COLUMN, t_end=END, dt=1, setpoint=0, load_path=feed, feedforward=Gf, **usual | options
    )


def _on_target(ax: Axes) -> None:
    ax.axhline(0, color=GREY, linestyle="--", linewidth=1.2, label="set point")


def _panels(y: tuple[float, float], u: tuple[float, float]) -> tuple[Panel, Panel]:
    return (
        Panel("", "composition y", (-1, END), y, zoom=3, backdrop=_on_target),
        Panel("time (min)", "reflux u", (-1, END), u),
    )


def _peak(run: Run) -> str:
    return f"{abs(run.y).max():.4f}"


def feedforward_designs() -> LiveFigure:
    """Three feedforward designs, and what model error leaves of their differences."""
    top, bottom = _panels((-0.1, 0.1), (0.25, 0.37))
    models = zc.zoh(COLUMN, 1), zc.zoh(_feed(), 1), SENSOR
    designs = {
        "dynamic": zc.feedforward(*models),
        "lead-lag": zc.feedforward(*models, kind="lead-lag", zero=0.89, pole=0.9),
        "steady-state": zc.feedforward(*models, kind="steady-state"),
    }
    pi = zc.PID(-0.12, 7, dt=1)

    def draw(gain: int, delay: float, feedback: bool) -> Readout:
        feed, controller = _feed(delay, 1.5 * (1 + gain / 100)), pi if feedback else None
        readout = {}
        for i, (name, Gf) in enumerate(designs.items()):
            run = _load_step(Gf, feed, controller=controller)
            top.line(run.t, run.y, name, color=f"C{i}")
            bottom.stairs(run.tk, run.uk, color=f"C{i}")
            readout[f"largest |y|, {name}"] = _peak(run)
        alone = _load_step(0, feed, controller=controller)
        return readout | {"with no feedforward": _peak(alone)}

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "gain": slider("load gain error (%)", -30, 30, 0, 1),
            "delay": slider("real θL (min)", 2, 6, 4.0, 0.1),
            "feedback": toggle("add PI feedback"),
        },
        {
            "Load 20 % stronger": {"gain": 20},
            "Stronger, with feedback": {"gain": 20, "feedback": True},
            "Load a minute early": {"delay": 3},
            "Right model, with feedback": {"feedback": True},
        },
        height_ratios=[3, 2],
    )


def lead_lag_tuning() -> LiveFigure:
    """Tuning a lead-lag: the gain, then the area, then the peak."""
    top, bottom = _panels((-0.15, 0.15), (0.1, 0.4))
    feed = _feed()
    models = zc.zoh(COLUMN, 1), zc.zoh(feed, 1), SENSOR
    ideal = _load_step(zc.feedforward(*models), feed)

    def draw(zero: float, pole: float, delay: int, Kf: float | None) -> Readout:
        if Kf is None:
            Gf = zc.feedforward(*models, kind="lead-lag", zero=zero, pole=pole, delay=delay)
        else:
            Gf = zc.zinv(delayed([Kf, -Kf * zero], delay), [1, -pole], 1)
        run = _load_step(Gf, feed)
        top.line(run.t, run.y, "output", color="C1")
        bottom.stairs(ideal.tk, ideal.uk, "dynamic design", color="C5")
        bottom.stairs(run.tk, run.uk, "lead-lag", color="C1")
        return {
            "Kf": f"{run.uk[delay] / SENSOR:.4f}",
            "largest |y|": _peak(run),
            f"area under y, to {END} min": f"{np.round(np.trapezoid(run.y, run.t), 2) + 0:.2f}",
            f"y at {END} min": f"{round(run.y[-1], 3) + 0:.3f}",
        }

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "zero": slider("zero", 0.5, 0.95, 0.9, 0.005),
            "pole": slider("pole", 0.5, 0.95, 0.9, 0.005),
            "delay": slider("wait Nf (samples)", 0, 3, 0, 1),
            "Kf": choice("gain Kf", {"set for no offset": None, "fixed at 1": 1.0}),
        },
        {
            "Example 26.7": {"zero": 0.89},
            "Too much lag": {"zero": 0.87},
            "A lower peak": {"zero": 0.935, "pole": 0.94},
            "A wrong gain": {"zero": 0.89, "Kf": 1.0},
        },
        height_ratios=[3, 2],
    )


def feedforward_timing() -> LiveFigure:
    """The race between the load and the corrective move."""
    top, bottom = _panels((-0.1, 0.5), (0, 0.4))
    top.xlim = bottom.xlim = (0, 30)
    HG, start = zc.zoh(COLUMN, 1), 2

    @cache
    def design(spare: int) -> ct.TransferFunction:
        """The dynamic design, less any look into the future."""
        return zc.feedforward(HG, zc.zoh(_feed(DEAD_TIME + max(spare, 0)), 1), SENSOR)

    def draw(load_delay: int, sensor_delay: int, early: float) -> Readout:
        spare, arrives = load_delay - sensor_delay - DEAD_TIME, start - early
        run = _load_step(
            design(spare),
            _feed(load_delay),
            load=lambda t: 1.0 * (t >= arrives),
            load_sensor=zc.zinv(delayed([SENSOR], sensor_delay), [1], 1),
            points=10,
        )
        acts = run.tk[np.flatnonzero(run.uk)[0]] + DEAD_TIME
        top.output(run)
        top.line([arrives + load_delay] * 2, [-0.1, 0.5], "load reaches y", color="C1")
        top.line([acts] * 2, [-0.1, 0.5], "move reaches y", color="black", linestyle=":")
        bottom.stairs([0, arrives, END], [0, SENSOR, SENSOR], "0.2 × load", color="C1")
        bottom.input(run, "reflux")
        return {
            "samples to spare": spare,
            "the exact design": "can be realised" if spare >= 0 else "needs the future",
            "largest |y|": _peak(run),
        }

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "load_delay": slider("load dead time θL (min)", 1, 8, 4, 1),
            "sensor_delay": slider("sensor delay θt (min)", 0, 3, 0, 1),
            "early": slider("load unseen for (min)", 0, 0.9, 0.0, 0.1),
        },
        {
            "Time to spare": {"load_delay": 7},
            "Slow analyser": {"sensor_delay": 2},
            "Between samples": {"early": 0.9},
        },
        height_ratios=[3, 2],
    )
