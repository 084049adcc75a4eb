"""Polynomial design: the observer poles, a levitated ball, and an ARX fit under noise."""

import math
import warnings
from functools import lru_cache

import control as ct
import numpy as np
from matplotlib.axes import Axes
from scipy.signal import lfilter

import zcourse as zc
from zcourse.lessons.shared import two_lags, unstable
from zcourse.live.controls import slider, toggle
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Array
from zcourse.numerics.loop_poles import loop_poles
from zcourse.views.readouts import largest_pole
from zcourse.views.style import GREY

__all__ = ["rst_observer", "rst_ball", "arx_fit"]

ANGLES = np.geomspace(0.01, np.pi, 200)  # ω Δt


def _on_circle(p: Array) -> Array:
    return abs(np.polyval(p, np.exp(1j * ANGLES)))


def _sensitivity(HG: ct.TransferFunction, rst: zc.RST, poles: list[complex]) -> Array:
    """The size of A R / P."""
    return _on_circle(np.convolve(zc.coefficients(HG)[1], rst.R)) / _on_circle(np.poly(poles))


def _at_one(ax: Axes) -> None:
    ax.axhline(1, color=GREY, linewidth=1)


def rst_observer() -> LiveFigure:
    """The observer poles: a quick answer to a load, or a quiet motor."""
    dish = zc.Process(ct.tf([1], [1, 1, 0]))
    HG, poles = zc.zoh(dish, 0.5), np.exp(0.5 * np.roots([1, 1.4, 1])).tolist()
    load = [0.0] * 24 + [-0.3]
    top = Panel("", "angle y (rad)", (0, 36), (-0.1, 1.3), zoom=0)
    bottom = Panel("time (s)", "voltage u (V)", (0, 36), (-0.7, 1.3), zoom=1)
    side = Panel(
        "frequency (rad/s)",
        "sensitivity |AR/P|",
        (0.02, 2 * np.pi),
        (0, 2.2),
        xscale="log",
        zoom=0,
        backdrop=_at_one,
    )

    def draw(pole: float, noise: float, integral: bool) -> Readout:
        observer = [pole] * (1 + integral)
        rst = zc.RST(HG, poles, observer, integral=integral)
        run = zc.simulate(dish, rst, 36, load=load, noise=noise, points=4)
        top.setpoint(run)
        top.line(run.t, run.y, "output; a load comes at 12 s")
        top.dots(run.tk, run.yk, markersize=3)
        bottom.input(run, color="C1")
        sensitivity = _sensitivity(HG, rst, poles + observer)
        side.line(ANGLES / 0.5, sensitivity, color="C2")
        to_u = _on_circle(np.convolve(zc.coefficients(HG)[1], rst.S))[-1]
        to_u /= _on_circle(np.poly(poles + observer))[-1]
        return {
            "largest error after the load": f"{abs(1 - run.y[run.t >= 12]).max():.2f} rad",
            "noise gain at z = -1": f"{to_u:.1f}",
            "sensitivity peak Ms": f"{sensitivity.max():.2f}",
        }

    return LiveFigure(
        draw,
        [[top, side], [bottom, side]],
        {
            "pole": slider("observer poles", 0, 0.9, 0.2, 0.02),
            "noise": slider("sensor noise (rad, rms)", 0, 0.04, 0.0, 0.002),
            "integral": toggle("integral action", True),
        },
        {
            "Fast and noisy": {"pole": 0.0, "noise": 0.02},
            "Slow and quiet": {"pole": 0.8, "noise": 0.02},
            "In between": {"pole": 0.5, "noise": 0.02},
            "No integral action": {"integral": False},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )


def rst_ball() -> LiveFigure:
    """A levitated ball: the poles are yours to choose, but the robustness is not."""
    top = Panel("", "height y (mm)", (0, 1), (-0.5, 2), zoom=2)
    bottom = Panel("time (s)", "voltage u (V)", (0, 1), (-3, 2), zoom=1)
    plane = Panel.z_plane(1.5, columns=1)
    load = [0.0] * 50 + [-0.1]

    @lru_cache(maxsize=8)
    def ball(gain: float, N: int) -> tuple[zc.Process, ct.TransferFunction]:
        process = zc.Process(ct.tf([900 * gain], [1, 0, -900]), 0.01 * N)
        return process, zc.zoh(process, 0.01)

    @lru_cache(maxsize=1)
    def design(omega: float, N: int) -> tuple[zc.RST, float]:
        poles, (_, model) = [complex(math.exp(-0.01 * omega))] * 4, ball(1.0, N)
        with warnings.catch_warnings(action="ignore", category=zc.DesignWarning):
            rst = zc.RST(model, poles[:2], poles[2:], integral=True)
        return rst, _sensitivity(model, rst, poles).max()

    def draw(omega: float, gain: float, N: int) -> Readout:
        (rst, peak), (process, HG) = design(omega, N), ball(gain, N)
        run = zc.simulate(process, rst, 1, load=load, points=4)
        top.setpoint(run)
        top.line(run.t, run.y, "output; a load comes at 0.5 s")
        top.dots(run.tk, run.yk, markersize=2.5)
        bottom.input(run, color="C1")
        poles = loop_poles(HG, rst)
        plane.poles(np.exp([0.3, -0.3]), "poles of the ball", color=GREY, marker="+")
        plane.poles(poles, "closed-loop poles", color="C3")
        return {
            "sensitivity peak Ms": f"{peak:.1f}",
            "largest pole": largest_pole(poles),
            "the ball": "is lost" if unstable(poles) else "floats",
        }

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "omega": slider("speed of the poles ω (rad/s)", 10, 150, 40, 2),
            "gain": slider("true gain / model's gain", 0.6, 1.6, 1.0, 0.01),
            "N": slider("known dead time N (samples)", 0, 6, 0, 1),
        },
        {
            "Magnet 20 % weak": {"gain": 0.8},
            "Weak, slow poles": {"gain": 0.8, "omega": 14},
            "Dead time": {"N": 4},
            "Weak, dead time": {"gain": 0.8, "N": 4},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )


def arx_fit() -> LiveFigure:
    """An ARX fit: sensor noise gives the wrong poles, however long the test is."""
    process = two_lags()
    HG, true = zc.zoh(process, 1), zc.simulate(process, None, 40, dt=1, load=1, points=5)
    bits = [1] * 7
    while len(bits) < 127:
        bits.append(bits[-7] ^ bits[-6])
    period = np.repeat(2.0 * np.array(bits) - 1, 4)
    white = np.random.RandomState(0).normal(size=8 * len(period))

    def fixed(ax: Axes) -> None:
        ax.plot(true.t, true.y, color=GREY, label="process")

    top = Panel("time (s)", "the log", (100, 260), (-1.3, 1.3), zoom=0)
    bottom = Panel("time (s)", "step response", (0, 40), (0, 1.4), zoom=0, backdrop=fixed)
    plane = Panel.z_plane(1.2, columns=1)

    def draw(noise: float, periods: int, pole: float) -> Readout:
        u = np.tile(period, periods)
        y = lfilter(*zc.coefficients(HG), u) + noise * white[: len(u)]
        u, y = (lfilter([(1 - pole) ** 2], [1, -2 * pole, pole**2], x) for x in (u, y))
        with warnings.catch_warnings(action="ignore", category=zc.DesignWarning):
            model = zc.fit_arx(zc.StepTest(np.arange(float(len(u))), u, y), na=2, nb=2)
        b, a = zc.coefficients(model)
        shown = np.arange(100, 261)
        top.stairs(shown, u[shown], "input u", color="C1", linewidth=1.1)
        top.dots(shown, y[shown], "measured y", markersize=2.5)
        bottom.dots(np.arange(41), lfilter(b, a, np.ones(41)), "fitted model", color="C3")
        poles = np.sort(np.roots(a))[::-1]
        plane.poles(np.exp([-1 / 5, -1 / 3]), "true poles", color=GREY, marker="+", markersize=11)
        plane.poles(poles, "fitted poles", color="C3")
        return {
            "true poles": "0.819, 0.717",
            "fitted poles": ", ".join(f"{p:.3f}" for p in poles),
            "fitted gain (true: 1)": f"{b.sum() / a.sum():.3f}",
            "rows in the log": str(len(u)),
        }

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "noise": slider("sensor noise (rms)", 0, 0.1, 0.02, 0.002),
            "periods": slider("periods of the PRBS", 1, 8, 1, 1),
            "pole": slider("poles of the filter", 0, 0.9, 0.0, 0.02),
        },
        {
            "No noise": {"noise": 0.0},
            "More noise": {"noise": 0.05},
            "More noise, long test": {"noise": 0.05, "periods": 8},
            "More noise, filtered": {"noise": 0.05, "pole": 0.8},
        },
        height=4.4,
        width_ratios=[2, 1.1],
    )
