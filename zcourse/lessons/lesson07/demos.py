"""The digital PID: its three terms, its two forms and its two rules for the integral."""

import control as ct
import numpy as np
from matplotlib.axes import Axes

import zcourse as zc
from zcourse.lessons.shared import measures_of_loop
from zcourse.live.controls import slider, toggle
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.signals import quantise

__all__ = ["pid_terms", "position_and_velocity", "integral_rules"]

TWO_LAG = zc.Process(ct.tf([1], [15, 8, 1]))
KC, TAU_I, TAU_D = 3.0, 6.0, 1.0


def pid_terms() -> LiveFigure:
    """The three terms of a PID: which does the work, and when."""
    top = Panel("", "output y", (0, 30), (-0.1, 1.9), zoom=1)
    bottom = Panel("time (s)", "u and its terms", (0, 30), (-3.5, 9), zoom=2)

    def draw(Kc: float, tau_i: float, tau_d: float, dt: float, integrate: bool) -> Readout:
        pid = zc.PID(Kc, tau_i if integrate else None, tau_d, dt=dt)
        run = zc.simulate(TWO_LAG, pid, 30 + dt, points=max(2, round(5 * dt)))
        terms, error = run.terms, round(1 - run.yk[-1], 2) + 0.0
        top.setpoint(run)
        top.output(run)
        bottom.input(run, "u = P + I + D", color="black")
        for name, color in zip("PID", ("C0", "C1", "C2")):
            bottom.stairs(run.tk, terms[name], name, color=color, linewidth=1.4)

        def at(n: int) -> str:
            return ", ".join(f"{round(terms[name][n], 2) + 0.0:.2f}" for name in "PID")

        return {
            **measures_of_loop(run, TWO_LAG, pid, dt),
            "P, I, D at the start": at(0),
            "P, I, D at the end": "diverged" if run.diverged else at(-1),
            "error at the end": "diverged" if run.diverged else f"{error:.2f}",
        }

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "Kc": slider("gain Kc", 0.2, 8, KC, 0.1),
            "tau_i": slider("integral time τI (s)", 1, 20, TAU_I, 0.5),
            "tau_d": slider("derivative time τD (s)", 0, 8, TAU_D, 0.1),
            "dt": slider("sample time Δt (s)", 0.2, 3, 1.0, 0.1),
            "integrate": toggle("integral action", True),
        },
        {
            "P only": {"tau_d": 0, "integrate": False},
            "PI": {"tau_d": 0},
            "Too much I": {"tau_i": 1.5},
            "Too much D": {"tau_d": 8},
        },
        height=4.6,
    )


class _Valve:
    """A PID and its valve, which moves in whole steps and misses the messages at some samples."""

    def __init__(self, pid: zc.PID, resolution: float, lost: range) -> None:
        self.pid, self.resolution, self.lost, self.dt = pid, resolution, lost, pid.dt
        self.n, self.asked, self.position = 0, 0.0, 0.0

    def step(self, r: float, y: float) -> float:
        before, self.asked = self.asked, self.pid.step(r, y)
        if self.n not in self.lost:
            if self.pid.form == "position":
                self.position = self._rounded(self.asked)
            else:
                self.position += self._rounded(self.asked - before)
        self.n += 1
        return self.position

    def _rounded(self, value: float) -> float:
        return quantise(value, self.resolution) if self.resolution else value


def position_and_velocity() -> LiveFigure:
    """Position and velocity forms: the same controller, until the valve fails to obey."""
    top = Panel("", "output y", (0, 50), (-0.1, 1.7), zoom=1)
    bottom = Panel("time (s)", "valve position u", (0, 50), (-0.5, 3.2), zoom=0)

    def draw(lost: int, resolution: float, integrate: bool) -> Readout:
        errors, moves = {}, []
        for form, color, style in (("position", "C0", "-"), ("velocity", "C1", "--")):
            pid = zc.PID(KC, TAU_I if integrate else None, TAU_D, dt=1, form=form)
            run = zc.simulate(TWO_LAG, _Valve(pid, resolution, range(3, 3 + lost)), 50, points=4)
            top.line(run.t, run.y, f"{form} form", color=color, linestyle=style)
            bottom.stairs(np.r_[0, run.tk], np.r_[0, run.uk], color=color, linestyle=style)
            errors[f"error at 50 s, {form}"] = f"{round(1 - run.yk[-1], 3) + 0.0:.3f}"
            moves.append(run.uk)
        top.setpoint(run)
        return {**errors, "largest gap in u": f"{abs(moves[0] - moves[1]).max():.3f}"}

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "lost": slider("messages lost from 3 s", 0, 4, 0, 1),
            "resolution": slider("one step of the valve", 0, 0.3, 0.0, 0.01),
            "integrate": toggle("integral action", True),
        },
        {
            "A lost message": {"lost": 1},
            "Lost, with no integral": {"lost": 1, "integrate": False},
            "A coarse valve": {"resolution": 0.15},
        },
        height_ratios=[3, 2],
    )


def integral_rules() -> LiveFigure:
    """Rectangles or trapezoids: two digital PIDs against the analogue one."""
    s = ct.tf("s")
    t = np.linspace(0, 30, 301)
    Gc = KC * (1 + 1 / (TAU_I * s) + TAU_D * s)
    analogue = ct.step_response(ct.feedback(Gc * TWO_LAG.G), t).outputs

    def original(ax: Axes) -> None:
        ax.plot(t, analogue, "k:", label="analogue")

    top = Panel("", "output y", (0, 30), (-0.1, 1.9), zoom=1, backdrop=original)
    bottom = Panel("time (s)", "gap to analogue", (0, 30), (-0.6, 0.8), zoom=1)

    def draw(dt: float) -> Readout:
        readout = {"overshoot, analogue": f"{100 * (analogue.max() - 1):.1f} %"}
        for rule, color in (("rectangular", "C0"), ("trapezoidal", "C1")):
            pid = zc.PID(KC, TAU_I, TAU_D, dt=dt, integral=rule)
            run = zc.simulate(TWO_LAG, pid, 30 + dt, points=max(1, round(8 * dt)))
            gap = run.y - np.interp(run.t, t, analogue)
            top.line(run.t, run.y, rule, color=color)
            bottom.line(run.t, gap, color=color)
            readout[f"overshoot, {rule}"] = measures_of_loop(run, TWO_LAG, pid, dt)["overshoot"]
            readout[f"largest gap, {rule}"] = f"{abs(gap).max():.3f}"
        top.setpoint(run)
        return readout

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {"dt": slider("sample time Δt (s)", 0.1, 4, 1.0, 0.1)},
        {"Fast sampling": {"dt": 0.2}, "Slow sampling": {"dt": 3}},
        height_ratios=[3, 2],
    )
