"""The Z-transform: shifts, poles and their sequences, the contour integral and a late loop."""

import numpy as np
from matplotlib.axes import Axes

import zcourse as zc
from zcourse.live.controls import choice, slider
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.views.style import GREY

__all__ = ["delay_and_advance", "pole_and_sequence", "contour_integral", "late_tank"]

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _power(exponent: int) -> str:
    return {0: "", 1: "z"}.get(exponent, "z" + str(exponent).translate(_RAISED))


def _fate(radius: float) -> str:
    if abs(radius - 1) < 1e-6:
        return "neither grows nor dies"
    return "dies away" if radius < 1 else "grows"


def delay_and_advance() -> LiveFigure:
    """Delay and advance: a shift to the left pushes samples out of the sum."""
    n = np.arange(24)
    sequences = {
        "decay": 3 * 0.8**n,
        "step": 2.0 + 0 * n,
        "hump": np.r_[0, 1, 2, 2, 3, 2, 1, np.zeros(17)],
    }

    def unseen(ax: Axes) -> None:
        ax.axvspan(-4.6, -0.5, color=GREY, alpha=0.12, linewidth=0)
        ax.text(-2.55, 3.3, "not in the sum", color=GREY, ha="center")
        ax.set_xticks(range(-4, 15, 2))

    panel = Panel("sample n", "value", (-4.6, 14.5), (-0.2, 3.6), zoom=0, backdrop=unseen)

    def draw(shift: int, sequence: str) -> Readout:
        f, lost = sequences[sequence], max(-shift, 0)
        kept = np.r_[np.zeros(max(shift, 0)), f[lost:]]
        panel.dots(n, f, "f[n]", color=GREY, markerfacecolor="none", markersize=9)
        panel.stems(np.arange(len(kept)), kept, "shifted")
        panel.stems(np.arange(-lost, 0), f[:lost], "lost", color="C1")
        terms = "".join(f" − {f[k]:.4g}{_power(-k)}" for k in range(lost) if f[k])
        inside = f"(F(z){terms})" if terms else "F(z)"
        return {
            "sequence": f"f[n {'−' if shift > 0 else '+'} {abs(shift)}]" if shift else "f[n]",
            "its transform": f"{_power(-shift)} {inside}".strip(),
        }

    return LiveFigure(
        draw,
        [[panel]],
        {
            "shift": slider("shift right (samples)", -4, 6, 2, 1),
            "sequence": choice("sequence", list(sequences)),
        },
        {
            "Delay by 4": {"shift": 4},
            "Advance by 2": {"shift": -2},
            "Nothing to lose": {"shift": -1, "sequence": "hump"},
        },
        height=3.0,
    )


def pole_and_sequence() -> LiveFigure:
    """A pole and its sequence: the radius sets the decay, and the angle sets the period."""
    plane = Panel.z_plane()
    time = Panel("sample n", "f[n]", (-0.8, 30.8), (-2.1, 2.1), zoom=0)
    n = np.arange(31)

    def draw(radius: float, angle: int) -> Readout:
        pole = radius * np.exp(1j * np.radians(angle))
        plane.line([0, pole.real], [0, pole.imag], color=GREY, linewidth=1)
        plane.poles([pole, pole.conjugate()], "poles")
        envelope = np.r_[radius**n, np.nan, -(radius**n)]
        time.line(np.r_[n, 0, n], envelope, "± radiusⁿ", color=GREY, linewidth=1, linestyle=":")
        time.stems(n, (pole**n).real, "radiusⁿ cos(angle × n)")
        readout = {
            "the sequence": _fate(radius),
            "period": f"{360 / angle:.3g} samples" if angle else "no oscillation",
        }
        if radius == 0:
            return {"the sequence": "is over after one sample", "period": "no oscillation"}
        if abs(radius - 1) > 1e-6:
            samples = abs(np.log(2) / np.log(radius))
            readout["halves in" if radius < 1 else "doubles in"] = f"{samples:.1f} samples"
        return readout

    return LiveFigure(
        draw,
        [[plane, time]],
        {
            "radius": slider("radius", 0, 1.2, 0.8, 0.01),
            "angle": slider("angle (degrees)", 0, 180, 0, 5),
        },
        {
            "A step": {"radius": 1},
            "A damped wave": {"radius": 0.9, "angle": 30},
            "Zigzag": {"radius": 0.9, "angle": 180},
            "Unstable": {"radius": 1.02, "angle": 45},
        },
        height=3.5,
        width_ratios=[2, 3],
    )


def contour_integral() -> LiveFigure:
    """The contour integral: it finds the terms of just those poles that it goes round."""
    poles, n = np.array([1, 0.6, 0.4]), np.arange(16)
    Y = zc.zinv([0, 0, 0.24], np.poly(poles), 1)
    true = zc.inverse_z(Y, len(n))
    plane = Panel.z_plane(1.6)
    time = Panel(
        "sample n",
        "y[n]",
        (-0.6, 15.6),
        (-1.4, 2.2),
        zoom=0,
        backdrop=lambda ax: ax.set_xticks(n[::3]),
    )

    def draw(radius: float, points: int) -> Readout:
        z = radius * np.exp(2j * np.pi * (np.arange(points) + 0.5) / points)
        found = (z ** n[:, None] * Y(z)).mean(axis=1).real
        plane.dots(z.real, z.imag, "points", color="C1", markersize=3)
        plane.poles(poles, "poles")
        time.dots(n, true, "true samples", markerfacecolor="none", markersize=9)
        time.stems(n, found, "the integral", color="C1")
        inside = ", ".join(f"{p:g}" for p in poles if p < radius - 1e-9) or "none"
        on_it = np.isclose(poles, radius).any()
        error = abs(found - true).max()
        return {
            "poles inside": inside + ("; one is on the circle" if on_it else ""),
            "largest error": f"{error:.3g}" if error >= 1e-6 else "under 0.000001",
        }

    return LiveFigure(
        draw,
        [[plane, time]],
        {
            "radius": slider("radius of the circle", 0.2, 1.5, 1.3, 0.02),
            "points": slider("points on it", 16, 128, 64, 4),
        },
        {
            "Miss one pole": {"radius": 0.8},
            "Miss them all": {"radius": 0.3},
            "The unit circle": {"radius": 1},
            "Too few points": {"radius": 1.06, "points": 16},
        },
        height=3.5,
        width_ratios=[2, 3],
    )


def late_tank() -> LiveFigure:
    """Delay in a loop: each sample of it adds a pole, and lowers the gain that is safe."""
    n = np.arange(41)

    def setpoint(ax: Axes) -> None:
        ax.axhline(1, color=GREY, linestyle="--", linewidth=1.2, label="set point")

    plane = Panel.z_plane()
    time = Panel("sample n", "level y[n]", (-1, 41), (-0.7, 2.7), zoom=0, backdrop=setpoint)

    def draw(Kc: float, N: int) -> Readout:
        b = np.r_[np.zeros(N + 1), Kc]
        a = b + np.r_[1, -1, np.zeros(N)]
        poles = np.roots(a)
        y = zc.inverse_z(zc.zinv(b, np.convolve(a, [1, -1]), 1), len(n))
        plane.poles(poles, "poles of T")
        time.line(n, y, "level", marker="o", linewidth=1)
        slowest = poles[np.argmax(abs(poles))]
        angle = abs(np.angle(slowest, deg=True))
        return {
            "largest pole radius": f"{abs(slowest):.3f}",
            "its period": f"{360 / angle:.1f} samples" if angle > 0.01 else "no oscillation",
            "the error": _fate(abs(slowest)),
        }

    return LiveFigure(
        draw,
        [[plane, time]],
        {
            "Kc": slider("gain Kc", 0.02, 1.2, 0.24, 0.01),
            "N": slider("delay N (samples)", 0, 6, 1, 1),
        },
        {
            "No delay": {"Kc": 1, "N": 0},
            "The puzzle": {"Kc": 1},
            "Double pole": {"Kc": 0.25},
            "Half the gain": {"Kc": 0.5},
            "Three samples late": {"Kc": 0.5, "N": 3},
        },
        height=3.5,
        width_ratios=[2, 3],
    )
