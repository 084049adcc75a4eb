"""Tustin's method: where each rule sends the s-plane, and what it does to frequencies."""

from typing import Any

import control as ct
import numpy as np
from matplotlib.axes import Axes

import zcourse as zc
from zcourse.live.controls import choice, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Array, Complex
from zcourse.numerics.polynomials import pad
from zcourse.views.style import GREY, unit_circle

__all__ = ["mapped_s_plane", "bode_of_each_rule", "prewarped_notch"]

LEAD = ct.tf([2, 4], [0.04, 1])
NOTCH = ct.tf([1, 0.4, 400], [1, 20, 400])


def _response(H: ct.TransferFunction, omega: Array) -> Complex:
    """The frequency response, in s or in z."""
    point = np.exp(1j * omega * H.dt) if H.dt else 1j * omega
    return np.polyval(H.num_array[0, 0], point) / np.polyval(H.den_array[0, 0], point)


def _decibels(response: Complex) -> Array:
    return 20 * np.log10(np.abs(response) + 1e-9)


def _written(pole: complex) -> str:
    real, imag = round(pole.real, 3) + 0.0, abs(round(pole.imag, 3))
    return f"{real:.3f} ± {imag:.3f}j" if imag else f"{real:.3f}"


def mapped_s_plane() -> LiveFigure:
    """The s-plane, mapped: where sampling sends a pole, and where each rule does."""

    def stable_half(ax: Axes) -> None:
        ax.axvspan(-45, 0, color="#F2F7FA", zorder=0)
        ax.set(aspect="equal", xticks=[-40, -20, 0])
        ax.grid(False)

    def z_plane(ax: Axes) -> None:
        unit_circle(ax)
        ax.set(ylabel="", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
        ax.grid(False)

    source = Panel(
        "σ (1/s)", "ω (rad/s)", (-43, 6), (-40, 40), title="s-plane", zoom=0, backdrop=stable_half
    )
    exact, approximate = (
        Panel("", "", (-1.7, 1.3), (-1.75, 1.75), title=title, zoom=0, backdrop=z_plane)
        for title in ("z-plane: exp(sΔt)", "z-plane: the rule")
    )
    up, across = np.linspace(-30j, 30j, 49), np.linspace(-40, 0, 17)
    verticals = np.concatenate([np.append(x + up, np.nan) for x in range(-40, 0, 10)])
    horizontals = np.concatenate([np.append(across + 1j * y, np.nan) for y in range(-30, 31, 10)])
    integrator = ct.tf([1], [1, 0])

    def draw(rule: str, dt: float, sigma: float, omega: float) -> Readout:
        # A rule's integrator is (new + old z^-1) / (1 - z^-1). Set that to 1/s and solve for z.
        new, old = pad(zc.coefficients(zc.discretize(integrator, dt, rule))[0], 2)
        pair = np.array([sigma + 1j * omega, sigma - 1j * omega])
        maps = {
            source: lambda s: s,
            exact: lambda s: np.exp(s * dt),
            approximate: lambda s: (1 + old * s) / (1 - new * s),
        }
        for panel, send in maps.items():
            for line, color, width in [(horizontals, "C5", 1), (verticals, "C2", 1), (up, "C1", 2)]:
                with np.errstate(invalid="ignore"):  # NaN lifts the pen between grid lines
                    image = send(line)
                panel.line(image.real, image.imag, color=color, linewidth=width)
            panel.poles(send(pair), color="black")
        true, made = maps[exact](pair[0]), maps[approximate](pair[0])
        approximate.zeros([true, true.conjugate()], color=GREY, markersize=11)
        size = round(abs(made), 9)
        return {
            "exact pole (ring)": _written(true),
            "the rule's pole (cross)": _written(made),
            "its distance from 0": f"{size:.3f}",
            "verdict": "stable" if size < 1 else "on the edge" if size == 1 else "unstable",
        }

    rules = {"Tustin": "tustin", "forward Euler": "forward", "backward Euler": "backward"}
    return LiveFigure(
        draw,
        [[source, exact, approximate]],
        {
            "rule": choice("rule", rules),
            "dt": slider("sample time Δt (s)", 0.01, 0.2, 0.05, 0.005),
            "sigma": slider("pole's real part σ (1/s)", -40, 0, -5, 1),
            "omega": slider("its frequency ω (rad/s)", 0, 30, 10, 1),
        },
        {
            "The puzzle": {"rule": "forward", "dt": 0.1, "sigma": -25, "omega": 0},
            "Forward, lightly damped": {"rule": "forward", "sigma": -2, "omega": 15},
            "Backward, undamped": {"rule": "backward", "sigma": 0, "omega": 15},
            "Tustin, undamped": {"dt": 0.1, "sigma": 0, "omega": 20},
        },
        height=3.6,
        width_ratios=[49 / 80, 3 / 3.5, 3 / 3.5],
    )


def bode_of_each_rule() -> LiveFigure:
    """Four ways into z: each one's Bode plot beside the analogue controller's."""
    controllers = {  # each with its range of gain and of phase
        "lead": (LEAD, (10, 46), (-5, 185)),
        "PI": (ct.tf([10, 10], [1, 0]), (18.5, 27.5), (-70, 5)),
        "lag": (ct.tf([5], [1, 1]), (-45, 16), (-185, 5)),
        "notch": (NOTCH, (-36, 14), (-125, 95)),
    }
    rules = {"Tustin": "C0", "forward": "C1", "backward": "C2", "matched": "C3"}

    def room(ax: Axes) -> None:
        ax.yaxis.set_label_coords(-0.08, 0.5)  # for the widest tick labels of any controller

    span = (0.5, 200)
    gain = Panel("", "gain (dB)", span, xscale="log", zoom=0, backdrop=room, columns=5)
    phase = Panel(
        "frequency ω (rad/s)", "phase (degrees)", span, xscale="log", zoom=0, backdrop=room
    )
    everywhere = np.union1d(np.geomspace(*span, 90), np.linspace(12, 22, 51))

    def draw(name: str, dt: float, omega: float) -> Readout:
        def bode(H: ct.TransferFunction, w: Array, label: str, **look: Any) -> None:
            response = _response(H, w)
            angle = np.angle(response, deg=True)
            angle[1:][np.abs(np.diff(angle)) > 200] = np.nan  # no line where the phase wraps
            gain.line(w, _decibels(response), label, **look)
            phase.line(w, angle, **look)

        Gc, gain.ylim, phase.ylim = controllers[name]
        nyquist, here = np.pi / dt, np.array([omega])
        below = np.append(everywhere[everywhere < 0.999 * nyquist], 0.999 * nyquist)
        bode(Gc, everywhere, "analogue", color="#BBBBBB", linewidth=4.5)
        readout = {"Nyquist frequency": f"{nyquist:.1f} rad/s"}
        for rule, color in rules.items():
            H, dashes = zc.discretize(Gc, dt, rule.lower()), "--" if rule == "matched" else "-"
            bode(H, below, rule, color=color, linewidth=1.5, linestyle=dashes)
            error = _response(H, here) / _response(Gc, here)
            dB, angle = (np.round(x[0], 1) + 0 for x in (_decibels(error), np.angle(error, True)))
            unstable = np.abs(np.roots(H.den_array[0, 0])).max() > 1 + 1e-9
            remark = "\nunstable" if unstable else ""
            readout[f"error of {rule}"] = f"{dB:+.1f} dB, {angle:+.1f}°{remark}"
        for panel in (gain, phase):
            panel.line([nyquist] * 2, [-185, 185], color="black", linestyle=":")
            panel.line([omega] * 2, [-185, 185], color=GREY, linewidth=0.8)
        return readout

    return LiveFigure(
        draw,
        [[gain], [phase]],
        {
            "name": choice("controller", list(controllers)),
            "dt": slider("sample time Δt (s)", 0.02, 0.15, 0.05, 0.005),
            "omega": slider("read errors at ω (rad/s)", 1, 20, 5, 0.5),
        },
        {
            "Fast sampling": {"dt": 0.02},
            "The puzzle": {"dt": 0.1},
            "A lag": {"name": "lag", "dt": 0.1},
            "A notch": {"name": "notch", "dt": 0.1, "omega": 20},
        },
        height=4.4,
    )


def prewarped_notch() -> LiveFigure:
    """Prewarping: putting a notch back on the resonance that it was meant to silence."""
    resonance = 20.0
    shaft = zc.Process(ct.tf([400], [1, 0.4, 400, 0]))
    Gc, omega = 2 * NOTCH, np.linspace(0, 35, 176)

    def design(ax: Axes) -> None:
        ax.plot(omega, _decibels(_response(Gc, omega)), color="#BBBBBB", lw=4.5, label="analogue")
        ax.axvline(resonance, color="black", linestyle=":", label="the shaft's resonance")

    gain = Panel("frequency ω (rad/s)", "gain (dB)", (0, 35), (-32, 10), zoom=0, backdrop=design)
    time = Panel("time (s)", "angle y (rad)", (0, 10), (-0.2, 2), zoom=0)

    def draw(dt: float, prewarp: float) -> Readout:
        H = zc.discretize(Gc, dt, prewarp=prewarp)
        notch = np.abs(np.angle(np.roots(H.num_array[0, 0])[0])) / dt
        w = np.sort(np.append(omega[omega < np.pi / dt], notch))
        gain.line(w, _decibels(_response(H, w)), "digital", color="C1")
        run = zc.simulate(shaft, H, 10 + dt, points=max(1, round(dt / 0.02)))
        time.setpoint(run)
        time.line(run.t, run.y, "output")
        return {
            "the notch lands at": f"{notch:.1f} rad/s",
            "gain at the resonance": f"{abs(_response(H, np.array([resonance]))[0]):.3f}",
            "shaking after 9 s": f"± {np.ptp(run.y[run.t >= 9]) / 2:.3f} rad",
        }

    return LiveFigure(
        draw,
        [[gain], [time]],
        {
            "dt": slider("sample time Δt (s)", 0.02, 0.12, 0.02, 0.005),
            "prewarp": slider("prewarp at (rad/s)", 0, 25, 0, 0.5),
        },
        {
            "The notch misses": {"dt": 0.1},
            "Prewarped": {"dt": 0.1, "prewarp": 20},
            "Prewarped at crossover": {"dt": 0.1, "prewarp": 2},
        },
        height=4.4,
    )
