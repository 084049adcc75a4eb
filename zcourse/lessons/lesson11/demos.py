"""Dahlin and Vogel-Edgar: ringing and its removal, five designs compared, and a moving zero."""

import warnings
from functools import lru_cache

import control as ct
from matplotlib.axes import Axes

import zcourse as zc
from zcourse.lessons.shared import show_run, travel, two_lags, unstable
from zcourse.live.controls import slider, toggle
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Complex
from zcourse.numerics.circle import outside
from zcourse.numerics.loop_poles import loop_poles
from zcourse.views.readouts import largest_pole, measures
from zcourse.views.style import GREY

__all__ = ["dahlin_ringing", "five_designs", "moving_zero"]


def _modified(HG: ct.TransferFunction, lam: float) -> ct.TransferFunction:
    with warnings.catch_warnings(action="ignore", category=zc.DesignWarning):
        return zc.remove_ringing(zc.dahlin(HG, lam), HG, poles=HG.zeros())


def _fate(poles: Complex) -> str:
    """The word for a loop that does not settle."""
    return "unstable" if outside(poles).size else "marginal"


def dahlin_ringing() -> LiveFigure:
    """Ringing: Dahlin's λ, the valve that alternates, and the pole that causes it."""
    top = Panel("", "output y", (0, 24), (-0.1, 1.5), zoom=0)
    bottom = Panel("time (s)", "valve u", (0, 24), (-26, 26), zoom=2)
    plane = Panel.z_plane(1.2, columns=1)

    def draw(lam: float, dt: float, N: int, cure: bool) -> Readout:
        process = two_lags(theta=N * dt)
        HG = zc.zoh(process, dt)
        Gc = _modified(HG, lam) if cure else zc.dahlin(HG, lam)
        run = zc.simulate(process, Gc, 30, points=14)
        show_run(top, bottom, run)
        poles = loop_poles(HG, Gc)
        plane.poles(poles, "closed-loop poles", color="C3")
        never = {"overshoot": _fate(poles), "settling time": "never"}
        plane.zeros(HG.zeros(), "zero of HG", color="C2", markersize=13)
        return {
            "zero of HG": f"{HG.zeros().real[0]:.3f}",
            **(never if unstable(poles) else measures(run)),
            "first move u[0]": f"{run.uk[0]:.1f}",
            "valve travel": travel(run),
        }

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "lam": slider("target λ (s)", 0, 6, 1.0, 0.05),
            "dt": slider("sample time Δt (s)", 0.5, 2, 1.0, 0.1),
            "N": slider("dead time N (samples)", 0, 6, 0, 1),
            "cure": toggle("remove the ringing pole"),
        },
        {
            "Minimal prototype": {"lam": 0.0},
            "A slow target": {"lam": 4.0},
            "Faster sampling": {"dt": 0.5},
            "Ringing removed": {"cure": True},
            "Removed, with dead time": {"cure": True, "N": 4},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )


def five_designs() -> LiveFigure:
    """Five designs from one model, on a process that may differ from it."""
    model = zc.zoh(two_lags(theta=2), 1)
    fixed = {"minimal prototype": zc.minimal_prototype(model), "deadbeat": zc.deadbeat(model)}
    tuned = {"Dahlin": zc.dahlin, "modified Dahlin": _modified, "Vogel-Edgar": zc.vogel_edgar}

    @lru_cache(maxsize=1)
    def designs(lam: float) -> dict[str, ct.TransferFunction]:
        return fixed | {name: design(model, lam) for name, design in tuned.items()}

    def frame(ax: Axes) -> None:
        """Only the outer panels are numbered, since each row and column shares its scale."""
        if ax.get_title():
            ax.axhline(1, color=GREY, linestyle="--", linewidth=1.2)
            ax.title.set_fontsize(10)
        ax.set_xticks([0, 10, 20])
        ax.label_outer()

    columns = {
        name: (
            Panel("", "output y", (0, 24), (-0.2, 2.2), title=name, zoom=0, backdrop=frame),
            Panel("time (s)", "valve u", (0, 24), (-52, 52), zoom=0, backdrop=frame),
        )
        for name in fixed | tuned
    }

    def draw(lam: float, K: float, tau: float, theta: float, noise: float) -> Readout:
        process = two_lags(K, tau, theta)
        HG, readout = zc.zoh(process, 1), {}
        for i, (name, Gc) in enumerate(designs(lam).items()):
            run = zc.simulate(process, Gc, 24, noise=noise, points=6)
            top, bottom = columns[name]
            top.line(run.t, run.y, color=f"C{i}", linewidth=1.3)
            top.dots(run.tk, run.yk, color=f"C{i}", markersize=2.8)
            bottom.stairs([0, *run.tk], [0, *run.uk], color=f"C{i}", linewidth=1.1)
            poles = loop_poles(HG, Gc)
            readout[name] = (
                _fate(poles) if unstable(poles) else f"IAE {run.iae:.2f}, travel {run.movement:.0f}"
            )
        return {"the model": "K = 1, τ = 5 s, θ = 2 s", **readout}

    return LiveFigure(
        draw,
        list(zip(*columns.values())),
        {
            "lam": slider("target λ (s)", 0.2, 6, 1.0, 0.1),
            "noise": slider("sensor noise (rms)", 0, 0.1, 0.0, 0.005),
            "K": slider("true gain K", 0.4, 2.4, 1.0, 0.02),
            "tau": slider("true lag τ (s)", 2, 8, 5.0, 0.1),
            "theta": slider("true dead time θ (s)", 1, 3, 2.0, 0.02),
        },
        {
            "Gain 50 % up": {"K": 1.5},
            "0.3 s early": {"theta": 1.7},
            "Noisy": {"noise": 0.05},
            "All wrong": {"K": 1.3, "tau": 4.0, "theta": 2.8},
            "All wrong, λ = 4": {"K": 1.3, "tau": 4.0, "theta": 2.8, "lam": 4.0},
        },
        height=3.6,
        height_ratios=[3, 2],
    )


def moving_zero() -> LiveFigure:
    """Cancel the zero or keep it? Dahlin against Vogel-Edgar as the zero of HG moves."""
    top = Panel("", "output y", (0, 12), (-1.2, 2.2), zoom=0)
    bottom = Panel("time (s)", "valve u", (0, 12), (-26, 26), zoom=0)
    plane = Panel.z_plane(2.0, columns=1)
    designs = {"Dahlin": zc.dahlin, "Vogel-Edgar": zc.vogel_edgar}

    def draw(lead: float, lam: float) -> Readout:
        process = two_lags(lead=lead)
        HG = zc.zoh(process, 1)
        zero = HG.zeros().real[0]
        plane.zeros([zero], "zero of HG", color="C2", markersize=11)
        readout = {"zero of HG": f"{zero:.3f}" + " (off the map)" * bool(abs(zero) > 2)}
        for i, (name, design) in enumerate(designs.items()):
            with warnings.catch_warnings(action="ignore", category=zc.DesignWarning):
                Gc = design(HG, lam)
            run = zc.simulate(process, Gc, 12, points=14)
            if i == 0:
                top.setpoint(run)
            top.output(run, name, f"C{i}")
            bottom.input(run, color=f"C{i}")
            poles = loop_poles(HG, Gc)
            readout[f"{name}: largest pole"] = largest_pole(poles)
            overshoot = measures(run)["overshoot"] if abs(poles).max() < 1 else "no limit"
            readout[f"{name}: overshoot"] = overshoot
        return readout

    return LiveFigure(
        draw,
        [[top, plane], [bottom, plane]],
        {
            "lead": slider("process lead τa (s)", -3, 2.5, 0.0, 0.1),
            "lam": slider("target λ (s)", 0.2, 4, 1.0, 0.1),
        },
        {
            "Zero near the origin": {"lead": 0.5},
            "Positive, inside": {"lead": 2.0},
            "Inside, λ = 2": {"lead": 2.0, "lam": 2.0},
            "Positive, outside": {"lead": -2.0},
        },
        width_ratios=[2, 1.1],
        height_ratios=[3, 2],
    )
