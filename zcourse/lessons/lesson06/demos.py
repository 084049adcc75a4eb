"""Pulse transfer functions: the sampled process, Jury's triangle and the root locus."""

import math
from functools import cache

import control as ct
import numpy as np
from matplotlib.axes import Axes
from scipy.signal import lfilter

import zcourse as zc
from zcourse.live.controls import choice, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Array, Complex
from zcourse.numerics.holding import in_samples
from zcourse.numerics.locus import closed_loop_poles, locus
from zcourse.numerics.polynomials import leading_zeros
from zcourse.systems.margins import Margins
from zcourse.views.style import GREY, unit_circle

__all__ = ["pulse_transfer_function", "stability_triangle", "locus_and_response"]

LAGS = {
    1: ct.tf([1], [5, 1]),
    2: ct.tf([1], [15, 8, 1]),
    3: ct.tf([1], [30, 31, 10, 1]),
}
NAMES = {"two lags (5 s, 3 s)": 2, "one lag (5 s)": 1, "three lags (5 s, 3 s, 2 s)": 3}


def _listed(values: Array) -> str:
    return ", ".join(f"{value:.4g}" for value in values) or "none"


def pulse_transfer_function() -> LiveFigure:
    """The pulse transfer function: what sample time and dead time do to its poles and zeros."""
    time = Panel("time (s)", "step response", (0, 20), (-0.05, 1.05), zoom=0)
    plane = Panel("", "", (-5.6, 1.3), (-1.1, 1.1), zoom=0, backdrop=unit_circle)
    t = np.linspace(0, 20, 101)
    response = {n: ct.step_response(G, t).outputs for n, G in LAGS.items()}

    def draw(lags: int, dt: float, theta: float) -> Readout:
        b, a = zc.coefficients(zc.zoh(zc.Process(LAGS[lags], theta), dt))
        tk, delay = np.arange(0, 20 + dt, dt), leading_zeros(b)
        poles, zeros = np.sort(np.roots(a).real), np.sort(np.roots(b[delay:]).real)
        time.line(np.r_[0, t + theta], np.r_[0, response[lags]], "the process", color="C5")
        time.dots(tk, lfilter(b, a, np.ones(len(tk))), "HG(z)", color="black", markersize=3.5)
        plane.poles(poles, "poles", color="C1")
        plane.poles([0] * (len(b) > len(a)), "poles of the dead time", color=GREY)
        plane.zeros(zeros, "zeros", color="C2")
        N, fraction = in_samples(theta, dt)
        return {
            "dead time in samples": f"N = {N}, f = {fraction:.2f}",
            "u[0] first shows in": f"y[{delay}]",
            "numerator, after the delay": _listed(b[delay:]),
            "poles": _listed(poles),
            "zeros": _listed(zeros),
            "gain HG(1)": f"{b.sum() / a.sum():.3f}",
        }

    return LiveFigure(
        draw,
        [[time], [plane]],
        {
            "dt": slider("sample time Δt (s)", 0.1, 5, 1.0, 0.1),
            "theta": slider("dead time θ (s)", 0, 5, 0.0, 0.05),
            "lags": choice("process", NAMES),
        },
        {
            "Fast sampling": {"dt": 0.1},
            "Slow sampling": {"dt": 5},
            "One lag, 2.4 samples": {"lags": 1, "theta": 2.4},
            "One lag, 2.7 samples": {"lags": 1, "theta": 2.7},
            "Three lags": {"lags": 3},
        },
        height=4.8,
        height_ratios=[2, 3],
    )


def stability_triangle() -> LiveFigure:
    """Jury's triangle: three sides, and three ways for a pole to leave the unit circle."""

    def triangle(ax: Axes) -> None:
        ax.fill([-2, 2, 0], [1, 1, -1], facecolor="#F2F7FA", edgecolor=GREY, zorder=0)
        x = np.linspace(-2, 2, 41)
        ax.plot(x, x**2 / 4, ":", color=GREY, linewidth=1.2, label="complex roots above this")
        sides = {"$c_2 = 1$": (0, 1.2), "$P(1) = 0$": (-1.6, -0.4), "$P(-1) = 0$": (1.6, -0.4)}
        for text, (c1, c2) in sides.items():
            ax.text(c1, c2, text, ha="center", va="center")

    chart = Panel("$c_1$", "$c_2$", (-2.3, 2.3), (-1.4, 1.4), zoom=0, backdrop=triangle)
    plane = Panel.z_plane(1.5)
    time = Panel("sample n", "pulse response", (-0.5, 30.5), (-3, 3), zoom=0)
    n = np.arange(31)

    def draw(c1: float, c2: float) -> Readout:
        P = np.round([1, c1, c2], 9)
        chart.dots(c1, c2, "your polynomial", color="C1", markersize=9)
        roots = np.roots(P)
        plane.poles(roots, "its roots", color="C1")
        time.stems(n, lfilter([1], P, 1.0 * (n == 0)))
        test = zc.jury(P)
        return {
            "P(1) = 1 + c₁ + c₂": f"{round(1 + c1 + c2, 2) + 0.0:.2f}",
            "P(−1) = 1 − c₁ + c₂": f"{round(1 - c1 + c2, 2) + 0.0:.2f}",
            "1 − c₂": f"{round(1 - c2, 2) + 0.0:.2f}",
            "largest root size": f"{abs(roots).max():.3f}",
            "verdict": "stable" if test.stable else "unstable" if test.outside else "on the edge",
        }

    return LiveFigure(
        draw,
        [[chart, plane], [time, time]],
        {
            "c1": slider("coefficient c₁", -2.2, 2.2, -1.0, 0.05),
            "c2": slider("coefficient c₂", -1.2, 1.2, 0.5, 0.05),
        },
        {
            "Top side": {"c2": 1},
            "Left side": {"c1": -1.4, "c2": 0.4},
            "Right side": {"c1": 1.4, "c2": 0.4},
            "Both roots at zero": {"c1": 0, "c2": 0},
        },
        height=4.6,
        width_ratios=[8, 5],
        height_ratios=[2, 1],
    )


@cache
def _loop(lags: int, dt: float, theta: float) -> tuple[ct.TransferFunction, Complex, Margins]:
    """What the gain does not change: HG, its locus as one broken line, and its margins."""
    HG = zc.zoh(zc.Process(LAGS[lags], theta), dt)
    branches = locus(HG).poles.T
    broken = np.c_[branches, np.full(len(branches), np.nan)].ravel()
    return HG, np.where(abs(broken) < 4, broken, np.nan), zc.margins(HG)


def locus_and_response() -> LiveFigure:
    """The root locus: the closed-loop poles and the step response, as the gain rises."""
    plane = Panel.z_plane(1.4)
    top = Panel("", "output y", (0, 40), (-0.5, 2.5), zoom=0)
    bottom = Panel("time (s)", "held input u", (0, 40), (-5, 7), zoom=3)

    def draw(Kc: float, lags: int, dt: float, theta: float) -> Readout:
        HG, branches, edge = _loop(lags, dt, theta)
        b, poles = zc.coefficients(HG)[0], closed_loop_poles(HG, Kc)
        plane.line(branches.real, branches.imag, "root locus", color="C5")
        plane.poles(closed_loop_poles(HG, 0), "poles of HG", color="C1")
        plane.zeros(np.roots(b), "zeros of HG", color="C2")
        plane.dots(poles.real, poles.imag, "closed loop", color="black", marker="s", markersize=6)
        run = zc.simulate(zc.Process(LAGS[lags], theta), Kc, 40, dt=dt, points=round(4 * dt))
        top.setpoint(run)
        top.output(run)
        bottom.input(run)
        return {
            "largest pole size": f"{abs(poles).max():.3f}",
            "offset": f"{100 / (1 + Kc):.1f} %" if Kc < edge.gain else "unstable",
            "ultimate gain": f"{edge.gain:.2f}",
            "ultimate period": f"{2 * math.pi / edge.phase_crossover:.2f} s",
        }

    return LiveFigure(
        draw,
        [[plane, top], [plane, bottom]],
        {
            "Kc": slider("gain Kc", 0.05, 25, 2.0, 0.05),
            "lags": choice("process", NAMES),
            "dt": choice("sample time Δt (s)", {"1": 1.0, "0.5": 0.5, "2": 2.0, "4": 4.0}),
            "theta": choice("dead time θ (s)", {f"{x:g}": x for x in (0.0, 0.5, 1.0, 2.0, 4.0)}),
        },
        {
            "On the edge": {"Kc": 17.65},
            "The puzzle": {"Kc": 20},
            "Dead time": {"theta": 2.0},
            "One lag, one step": {"lags": 1, "Kc": 4.5},
            "One lag, near the edge": {"lags": 1, "Kc": 10},
        },
        height_ratios=[3, 2],
    )
