"""From data to firmware: a fit by hand, and three controllers on tclab's heater."""

import contextlib
import io
import math
import random
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

import control as ct
import numpy as np
import tclab
from matplotlib.axes import Axes

import zcourse as zc
from zcourse.design.fitting import Fit
from zcourse.live.controls import choice, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.driver import Driver
from zcourse.numerics.loop_poles import loop_poles
from zcourse.numerics.responses import step_response
from zcourse.views.readouts import largest_pole
from zcourse.views.style import GREY

__all__ = ["fit_by_hand", "heater_design"]

STEP_AT, STEP = 20, 50
DT, LOAD_AT, END, LIMITS = 8, 480, 880, (0, 100)


@contextlib.contextmanager
def _lab() -> Iterator[tclab.TCLabModel]:
    """A cold, quiet heater with the lesson's noise, which tclab draws from ``random``."""
    state = random.getstate()
    random.seed(1)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            lab = tclab.TCLabModel(synced=False)
        yield lab
    finally:
        random.setstate(state)


@cache
def _fit() -> Fit:
    """The lesson's step test, fitted."""
    rows = []
    with _lab() as lab:
        for t in range(801):
            lab.update(t)
            rows.append((t, lab.Q1(STEP * (t >= STEP_AT)), round(lab.T1, 2)))
    return zc.fit_fopdt(zc.StepTest(*np.transpose(rows)))


def fit_by_hand() -> LiveFigure:
    """Fit the heater by hand: make the residuals look like noise."""
    best = _fit()
    t, y = best.data.t, best.data.y

    def readings(ax: Axes) -> None:
        ax.plot(t, y, ".", color="C5", markersize=4, label="readings")

    def level(ax: Axes) -> None:
        ax.axhline(0, color=GREY, linewidth=1)

    top = Panel("", "temperature (°C)", (0, 800), (18, 58), zoom=0, backdrop=readings)
    bottom = Panel("time (s)", "residual (°C)", (0, 800), (-1.2, 1.2), zoom=4, backdrop=level)

    def draw(K: float, tau: int, theta: float, lag: int) -> Readout:
        mean = math.sqrt(tau * lag) or tau
        zeta = (tau + lag) / (2 * mean) if lag else None
        model = best.y0 + K * STEP * step_response(t - STEP_AT, mean, theta, zeta)
        top.line(t[::4], model[::4], "your model", color="C1")
        bottom.line(t, y - model, linewidth=0.8)
        return {
            "rms residual": f"{np.sqrt(np.mean((y - model) ** 2)):.2f} °C",
            "largest residual": f"{abs(y - model).max():.2f} °C",
            "least rms with one lag": f"{best.rms:.2f} °C",
        }

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "K": slider("gain K (°C per %)", 0.5, 0.7, 0.55, 0.002),
            "tau": slider("time constant τ (s)", 80, 220, 110, 1),
            "theta": slider("dead time θ (s)", 0, 50, 5.0, 0.5),
            "lag": slider("second lag (s)", 0, 40, 0, 1),
        },
        {
            "Least squares": {"K": 0.596, "tau": 144, "theta": 16.5},
            "No dead time": {"K": 0.602, "tau": 165, "theta": 0},
            "Two lags": {"K": 0.594, "tau": 140, "theta": 2.5, "lag": 16},
        },
        height_ratios=[3, 2],
    )


@lru_cache(maxsize=256)
def _controller(kind: str, lam: int) -> Any:
    fit = _fit()
    if kind == "eased":
        return zc.PID(6, 80, dt=DT, limits=LIMITS)
    if kind == "table":
        pi = zc.tune(fit.K, fit.tau, fit.theta, dt=DT)
        pi.limits = LIMITS
        return pi
    HG = zc.zoh(zc.Process(fit.G, DT * round(fit.theta / DT)), DT)
    return (
        zc.dahlin(HG, lam) if kind == "Dahlin" else zc.IMC(HG, math.exp(-DT / lam), limits=LIMITS)
    )


def heater_design() -> LiveFigure:
    """Three controllers on the heater: the prediction, the limits, and a process that changes."""
    fit = _fit()

    def load(ax: Axes) -> None:
        ax.axvspan(LOAD_AT, END, color="#F4F4F4", zorder=0)
        ax.text(END - 8, 19.5, "second heater on", color=GREY, ha="right")

    top = Panel("", "temperature (°C)", (0, END), (18, 68), zoom=1, backdrop=load)
    bottom = Panel("time (s)", "heater (%)", (0, END), (-10, 110), zoom=3)
    t = np.arange(0, END + 1, DT)

    def draw(kind: str, r: int, lam: int, power: int, late: int) -> Readout:
        controller = _controller(kind, lam)
        step, seen, asked = Driver(controller).step, [], []
        with _lab() as lab:
            lab.P1 = power
            for n, now in enumerate(t.tolist()):
                lab.update(now)
                seen.append(lab.T1)
                asked.append(step(float(r), seen[max(n - late // DT, 0)]))
                lab.Q1(asked[-1])
                lab.Q2(100 * (now >= LOAD_AT))
        predicted = zc.simulate(
            fit, controller, LOAD_AT, setpoint=r - fit.y0, limits=LIMITS, points=1
        )
        error, warming = r - np.array(seen), t < LOAD_AT
        changed = zc.Process(ct.tf([fit.K * power / 200], [fit.tau, 1]), fit.theta + late)
        top.line([0, END], [r, r], "set point", color=GREY, linestyle="--", linewidth=1.2)
        top.line(predicted.t, fit.y0 + predicted.y, "predicted", color="C1")
        top.dots(t, seen, "measured", markersize=3)
        bottom.stairs(t, asked, "asked for", color="C3", linewidth=1.2)
        bottom.stairs(t, np.clip(asked, *LIMITS), "delivered")
        return {
            "overshoot": f"{max(0, -error[warming].min()):.1f} °C",
            "IAE, warming up": f"{DT * abs(error[warming]).sum():.0f} °C s",
            "IAE, under load": f"{DT * abs(error[~warming]).sum():.0f} °C s",
            "most asked for": f"{max(asked):.0f} %",
            "largest pole, by the model": largest_pole(loop_poles(zc.zoh(changed, DT), controller)),
        }

    kinds = {"PI, from the table": "table", "PI, eased": "eased", "Dahlin": "Dahlin", "IMC": "IMC"}
    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "kind": choice("controller", kinds),
            "r": slider("set point (°C)", 24, 62, 45, 1),
            "lam": slider("λ of Dahlin or IMC (s)", 4, 100, 20, 2),
            "power": slider("full power (of 255)", 140, 255, 200, 5),
            "late": slider("extra sensor delay (s)", 0, 32, 0, DT),
        },
        {
            "Dahlin winds up": {"kind": "Dahlin", "r": 58},
            "Gentle Dahlin": {"kind": "Dahlin", "lam": 60},
            "Small step": {"r": 26},
            "Changed process": {"power": 255, "late": 16},
            "Changed, eased PI": {"kind": "eased", "power": 255, "late": 16},
        },
        height=4.3,
        height_ratios=[3, 2],
    )
