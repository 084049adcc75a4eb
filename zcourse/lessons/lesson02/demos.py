"""Sampling in the loop: a held gain, the L* approximation and design on the Nichols chart."""

from typing import Any

import control as ct
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import zcourse as zc
from zcourse.lessons.shared import measures_of_loop
from zcourse.live.controls import slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Array
from zcourse.systems.run import Run
from zcourse.views.style import GREY

__all__ = ["stale_error", "sampling_on_the_chart", "nichols_design"]


def _chart(L: ArrayLike) -> tuple[Array, Array]:
    """Phase, from -360 to 0 degrees, and gain in dB."""
    values = np.asarray(L)
    return np.angle(-values, deg=True) - 180, 20 * np.log10(abs(values))


def _contour(M: float) -> tuple[Array, Array]:
    """Where the closed loop has the gain M."""
    T = M * np.exp(1j * np.linspace(0.001, 2 * np.pi - 0.001, 600))
    return _chart(T / (1 - T))


def _starred(L: ArrayLike, w: Array, dt: float) -> Array:
    return np.asarray(L) * (1 - 1j * w * dt / 2)


def _bounds(overshoot: float, settling: float) -> tuple[float, float, float]:
    """M_A, M_B and the frequency up to which M_B holds."""
    log = np.log(overshoot / 100)
    zeta, c = -log / np.hypot(np.pi, log), 1 - 2 * 0.71**2
    bandwidth = 4 / (0.71 * settling) * np.sqrt(c + np.hypot(c, 1))
    return 1 / (2 * zeta * np.sqrt(1 - zeta**2)), 2**-0.5, bandwidth


def _critical_point(ax: Axes) -> None:
    ax.plot(-180, 0, "k+", markersize=12, markeredgewidth=2)
    ax.set_xticks(np.arange(-270, -89, 45))


def _response(panel: Panel, run: Run, dots: bool) -> None:
    panel.line(run.t, run.y, "true loop")
    if dots:
        panel.dots(run.tk, run.yk)


def stale_error() -> LiveFigure:
    """A gain round an integrator: how long may the controller act on an old error?"""
    process = zc.Process(ct.tf([2], [1, 0]))
    top = Panel("", "output y", (0, 1), (-0.6, 2.6), zoom=1)
    bottom = Panel("time (s)", "held input u", (0, 1), (-21, 21), zoom=1)
    t = np.linspace(0, 1, 150)

    def draw(dt: float, Kc: float) -> Readout:
        run = zc.simulate(process, Kc, t_end=1 + dt, dt=dt, points=1)
        top.setpoint(run)
        top.line(t, 1 - np.exp(-2 * Kc * t), "analogue loop", color="C1")
        top.output(run, "digital loop")
        bottom.input(run)
        factor = round(1 - run.yk[1], 6) + 0
        fate = "dies away" if factor > -1 else "never shrinks" if factor == -1 else "grows"
        return {"each sample multiplies the error by": f"{factor:.2f}", "the error": fate}

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "dt": slider("sample time Δt (s)", 0.01, 0.12, 0.02, 0.005),
            "Kc": slider("gain Kc", 2, 20, 10.0, 0.5),
        },
        {
            "Done in one": {"dt": 0.05},
            "Zigzag": {"dt": 0.08},
            "On the edge": {"dt": 0.1},
            "Unstable": {"dt": 0.105},
        },
        height_ratios=[3, 2],
    )


def sampling_on_the_chart() -> LiveFigure:
    """L* against the exact sampled loop, as the sample time grows."""
    L = ct.tf([50], [1, 10, 0])
    process, w, marks = zc.Process(L), np.geomspace(0.5, 300, 90), np.array([2.0, 10.0])
    analogue, marked = L(1j * w), L(1j * marks)

    def backdrop(ax: Axes) -> None:
        _critical_point(ax)
        ax.plot(*_chart(analogue), color=GREY, label="analogue L")
        ax.plot(*_chart(marked), "o", color=GREY)
        for omega, place in zip(marks, zip(*_chart(marked))):
            ax.annotate(f"{omega:g} rad/s", place, (4, -12), textcoords="offset points", color=GREY)

    chart = Panel(
        "phase (degrees)", "gain (dB)", (-270, -60), (-24, 16), zoom=0, backdrop=backdrop, columns=2
    )
    time = Panel("time (s)", "output y", (0, 5), (-1.7, 3.7), zoom=0, columns=2)

    def draw(dt: float) -> Readout:
        HG = zc.zoh(process, dt)
        run = zc.simulate(process, 1.0, t_end=5 + dt, dt=dt, points=int(np.clip(50 * dt, 1, 30)))
        below_nyquist = np.linspace(0.5**0.5, (np.pi / dt) ** 0.5, 80) ** 2
        chart.line(*_chart(_starred(analogue, w, dt)), "L*", color="C1")
        chart.dots(*_chart(_starred(marked, marks, dt)), color="C1")
        chart.line(*_chart(HG(np.exp(1j * below_nyquist * dt))), "exact")
        chart.dots(*_chart(HG(np.exp(1j * marks[marks < np.pi / dt] * dt))))
        time.setpoint(run)
        _response(time, run, dots=dt >= 0.12)

        def verdict(gain: float) -> str:
            word = "on the edge" if abs(gain - 1) < 5e-3 else "stable" if gain > 1 else "unstable"
            return f"{gain:.2f}: {word}"

        exact = zc.margins(HG)
        return {
            "zero of L*": f"s = +{2 / dt:.3g}",
            "gain margin of L*": verdict(0.4 / dt),  # from s^2 + (10 - 25 dt) s + 50
            "exact gain margin": verdict(exact.gain),
            "exact phase margin": f"{exact.phase:.1f}°" if exact.stable else "none",
        }

    return LiveFigure(
        draw,
        [[chart, time]],
        {"dt": slider("sample time Δt (s)", 0.02, 0.9, 0.05, 0.01)},
        {
            "Stable": {"dt": 0.18},
            "The edge for L*": {"dt": 0.4},
            "The true edge": {"dt": 0.6},
            "Unstable": {"dt": 0.85},
        },
    )


def nichols_design() -> LiveFigure:
    """Design between two bounds on the Nichols chart, and see what the true loop does."""
    G = ct.tf([10], [1, 2, 0])
    M_A, M_B, w0 = _bounds(overshoot=25, settling=5)
    w = np.union1d(np.geomspace(0.02, 60, 300), [w0])
    process, response, slow = zc.Process(G), G(1j * w), w <= w0

    def bounds(ax: Axes) -> None:
        ax.fill(*_contour(M_A), color="C3", alpha=0.35, linewidth=0, label="above $M_A$")
        phase, gain = _contour(M_B)
        ax.fill_between(phase, gain, -40, color="C2", alpha=0.2, linewidth=0, label="below $M_B$")
        _critical_point(ax)

    def specification(ax: Axes) -> None:
        wall: dict[str, Any] = {"color": GREY, "alpha": 0.18, "linewidth": 0}
        ax.fill_between([0, 5, 5, 20], [1.25, 1.25, 1.02, 1.02], 1.8, label="off limits", **wall)
        ax.fill_between([5, 20], 0.98, -0.1, **wall)

    chart = Panel(
        "phase (degrees)", "gain (dB)", (-250, -80), (-18, 16), zoom=0, backdrop=bounds, columns=2
    )
    time = Panel(
        "time (s)", "output y", (0, 20), (-0.1, 1.8), zoom=0, backdrop=specification, columns=2
    )

    def draw(Kc: float, dt: float) -> Readout:
        L = _starred(Kc * response, w, dt)
        T = abs(L / (1 + L))
        run = zc.simulate(process, Kc, t_end=30, dt=dt, points=int(np.clip(20 * dt, 1, 30)))
        chart.line(*_chart(L[::3]), "L*", color="C1")
        chart.dots(*_chart(L[slow][-1]), "L* at $\\omega_0$", color="black", markersize=7)
        _response(time, run, dots=dt > 0.4)
        stable = 5 * Kc * dt < 2 - 1e-9  # from s^2 + (2 - 5 Kc dt) s + 10 Kc
        peak = f"{T.max():.2f}: {'meets' if T.max() <= M_A else 'breaks'} {M_A:.2f}"
        least = f"{T[slow].min():.2f}: {'meets' if T[slow].min() >= M_B else 'breaks'} {M_B:.2f}"
        measures = measures_of_loop(run, process, Kc, dt)
        return {
            "peak of |T*|": peak if stable else "T* is unstable",
            "least |T*| up to ω₀": least if stable else "T* is unstable",
            **{f"true {name}": value for name, value in measures.items()},
        }

    return LiveFigure(
        draw,
        [[chart, time]],
        {
            "Kc": slider("gain Kc", 0.04, 0.4, 0.17, 0.005),
            "dt": slider("sample time Δt (s)", 0.05, 2, 1.5, 0.05),
        },
        {
            "Between the bounds": {"Kc": 0.1},
            "A lucky gain": {"Kc": 0.07},
            "A faster computer": {"Kc": 0.2, "dt": 0.25},
        },
        height=4.2,
    )
