"""Start here: one loop, one slider."""

import control as ct

import zcourse as zc
from zcourse.lessons.shared import measures_of_loop
from zcourse.live.controls import slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel

__all__ = ["first_loop"]


def first_loop() -> LiveFigure:
    """One loop, one slider: how often must the controller look?"""
    motor = zc.Process(ct.tf([1], [1, 1, 0]))
    top = Panel("", "angle y (rad)", (0, 20), (-0.6, 2.6), zoom=1)
    bottom = Panel("time (s)", "held input u (V)", (0, 20), (-3.2, 3.2), zoom=1)

    def draw(dt: float) -> Readout:
        run = zc.simulate(motor, 2.0, t_end=20 + dt, dt=dt)
        top.setpoint(run)
        top.output(run, "output, with a dot at each sample")
        bottom.input(run)
        return {"samples per second": f"{1 / dt:.2f}", **measures_of_loop(run, motor, 2.0, dt)}

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {"dt": slider("sample time Δt (s)", 0.05, 1.6, 0.5, 0.01)},
        {"Fast sampling": {"dt": 0.05}, "On the edge": {"dt": 1.26}, "Unstable": {"dt": 1.5}},
        height_ratios=[3, 2],
    )
