"""Difference equations: one sample at a time, in a loop, and with rounded coefficients."""

from typing import Any

import control as ct
import numpy as np
from matplotlib.axes import Axes
from scipy.signal import lfilter

import zcourse as zc
from zcourse.live.controls import choice, log_slider, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.latex import rounded
from zcourse.numerics.polynomials import add
from zcourse.views.readouts import measures
from zcourse.views.style import GREY

__all__ = ["one_sample_at_a_time", "digital_against_analogue", "rounded_coefficients"]

LAG = ct.tf([5], [1, 1])
ANALOGUE: dict[str, Any] = {"color": "#BBBBBB", "linewidth": 4.5}


def one_sample_at_a_time() -> LiveFigure:
    """The update equation, one sample at a time: what it remembers and what it adds up."""
    designs = {"lag": LAG, "PI": ct.tf([1, 0.7], [1, 0]), "second order": ct.tf([14], [1, 1.6, 4])}
    equations = {name: zc.coefficients(zc.discretize(Gc, 0.3)) for name, Gc in designs.items()}
    k = np.arange(-2, 17)  # two samples of rest come first
    inputs = {"step": 1.0 * (k >= 0), "three samples long": 1.0 * ((k >= 0) & (k < 3))}

    def whole_numbers(ax: Axes) -> None:
        ax.set_xticks(k[::2])

    span = (-2.6, 16.6)
    top = Panel("", "error e", span, (-0.25, 1.25), backdrop=whole_numbers)
    bottom = Panel("sample n", "output u", span, (-1.2, 5.6), zoom=0, backdrop=whole_numbers)

    def draw(n: int, name: str, shape: str, fault: str) -> Readout:
        (b, a), e, now = equations[name], inputs[shape], n + 2
        right = lfilter(b, a, e)
        lags = np.arange(len(a))
        held = np.minimum(lags, 1) if fault == "order" else lags  # the sample that each slot holds
        a = np.r_[1, -a[1:]] if fault == "sign" else a
        u = lfilter(np.bincount(held, b), np.bincount(held, a), e)

        ring = {"color": "C1", "markersize": 12}
        top.stems(k[: now + 1], e[: now + 1], "so far", color="C2")
        top.zeros(n - held + 1j * e[now - held], "in use", **ring)
        bottom.dots(k, right, "correct", color="#BBBBBB", markersize=8)
        bottom.stems(k[:now], u[:now], "so far")
        bottom.zeros(n - held[1:] + 1j * u[now - held[1:]], "in use", **ring)
        bottom.stems([n], [u[now]], "new", color="black", markersize=7)

        terms = [("u", i, -a[i], u[now - held[i]]) for i in lags[1:]]
        terms += [("e", i, b[i], e[now - held[i]]) for i in lags]
        readout = {
            f"weight × {x}[n{-i or ''}]": f"{weight:.3f} × {value:.3f} = {weight * value + 0:.3f}"
            for x, i, weight, value in terms
        }
        return readout | {f"their sum, u[{n}]": f"{u[now]:.3f}"}

    faults = {"correct": "", "wrong sign on past u": "sign", "shifts in wrong order": "order"}
    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "n": slider("sample n", 0, 16, 2, 1),
            "name": choice("controller", list(designs)),
            "shape": choice("error", list(inputs)),
            "fault": choice("code", faults),
        },
        {
            "The lag forgets": {"n": 12, "shape": "three samples long"},
            "The PI remembers": {"n": 12, "name": "PI", "shape": "three samples long"},
            "The puzzle": {"n": 12, "fault": "sign"},
            "Wrong order": {"n": 12, "name": "second order", "fault": "order"},
        },
        height_ratios=[1, 3],
    )


def digital_against_analogue() -> LiveFigure:
    """The digital loop against its analogue design, as the sample time grows."""
    G, t = ct.tf([0.5], [1, 0]), np.linspace(0, 15, 601)
    y, u = (ct.step_response(T, t).outputs for T in (ct.feedback(LAG * G), ct.feedback(LAG, G)))
    top = Panel(
        "",
        "output y",
        (0, 15),
        (-0.5, 2.5),
        zoom=0,
        backdrop=lambda ax: ax.plot(t, y, label="analogue", **ANALOGUE),
    )
    bottom = Panel(
        "time (s)",
        "held input u",
        (0, 15),
        (-4.5, 4.5),
        zoom=0,
        backdrop=lambda ax: ax.plot(t, u, **ANALOGUE),
    )
    process = zc.Process(G)

    def draw(dt: float, rule: str, late: bool) -> Readout:
        b, a = zc.coefficients(zc.discretize(LAG, dt, rule))
        Gc = zc.zinv(np.r_[0, b] if late else b, a, dt)
        run = zc.simulate(
            process, Gc, 15 + dt, points=1
        )  # an integrator runs straight between samples
        top.setpoint(run)
        top.output(run, "digital")
        bottom.input(run)
        B, A = zc.coefficients(zc.zoh(process, dt))
        b, a = zc.coefficients(Gc)
        radius = round(np.abs(np.roots(add(np.convolve(a, A), np.convolve(b, B)))).max(), 9)
        stable = measures(run)["overshoot"] if radius < 1 else "never settles"
        return {
            "update equation": repr(zc.DifferenceEquation(Gc))
            .replace(" + ", "\n+ ")
            .replace(" - ", "\n- "),
            "digital overshoot": stable,
            "analogue overshoot": f"{100 * (y.max() - 1):.1f} %",
            "the loop is": "stable" if radius < 1 else "on the edge" if radius == 1 else "unstable",
        }

    rules = {"Tustin": "tustin", "backward Euler": "backward", "forward Euler": "forward"}
    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "dt": slider("sample time Δt (s)", 0.02, 1, 0.3, 0.02),
            "rule": choice("rule", rules),
            "late": choice("u is sent", {"at once": False, "one sample late": True}),
        },
        {
            "Fast sampling": {"dt": 0.02},
            "On the edge": {"dt": 0.8},
            "One sample late": {"late": True},
            "Backward Euler": {"rule": "backward"},
        },
        height_ratios=[3, 2],
    )


def rounded_coefficients() -> LiveFigure:
    """Rounded coefficients: how a PI controller loses its integral action."""
    PI, process = ct.tf([50, 10], [5, 0]), zc.Process(ct.tf([1], [5, 1]))
    t = np.linspace(0, 15, 301)
    y = ct.step_response(ct.feedback(PI * process.G), t).outputs

    def design(ax: Axes) -> None:
        ax.axhline(1, color=GREY, linestyle="--", linewidth=1.2, label="set point")
        ax.plot(t, y, label="analogue", **ANALOGUE)

    time = Panel("time (s)", "output y", (0, 15), (0.7, 1.2), zoom=0, backdrop=design)

    def draw(dt: float, figures: int) -> Readout:
        exact, a = zc.coefficients(zc.discretize(PI, dt))
        b = np.array([float(rounded(c, figures)) for c in exact])
        B, A = zc.coefficients(zc.zoh(process, dt))
        forward, n = np.convolve(b, B), np.arange(round(15 / dt) + 1)
        output = lfilter(forward, add(np.convolve(a, A), forward), np.ones(len(n)))
        shown = slice(None, None, max(1, len(n) // 400))
        time.line(dt * n[shown], output[shown], "digital, rounded")
        return {
            "exact b0, b1": f"{exact[0]:.7g}, {exact[1]:.7g}",
            "as typed": f"{b[0]:.7g}, {b[1]:.7g}",
            "integral action": f"{100 * b.sum() / exact.sum():.0f} % of the design",
            "y after 15 s": f"{output[-1]:.3f}",
        }

    return LiveFigure(
        draw,
        [[time]],
        {
            "figures": slider("significant figures", 2, 7, 5, 1),
            "dt": log_slider("sample time Δt (s)", 0.001, 0.1, 0.001),
        },
        {
            "Four figures": {"figures": 4},
            "Three figures": {"figures": 3},
            "Three, sampled slowly": {"figures": 3, "dt": 0.1},
        },
        height=3.2,
    )
