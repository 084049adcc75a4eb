"""Arithmetic and timing: rounded coefficients, a limit cycle, and a late and uneven clock."""

from dataclasses import dataclass

import control as ct
import numpy as np
from matplotlib.axes import Axes

import zcourse as zc
from zcourse.lessons.shared import unstable
from zcourse.live.controls import slider, toggle
from zcourse.live.figure import LiveFigure, Readout
from zcourse.live.panel import Panel
from zcourse.numerics.checks import Array
from zcourse.numerics.roots import roots
from zcourse.views.readouts import largest_pole
from zcourse.views.style import GREY, unit_circle

__all__ = ["bits_and_poles", "limit_cycle", "late_and_uneven"]

DT, KP, KD, SPEED = 0.01, 0.6, 0.04, 100.0  # the print head: seconds, gains, and mm/s


def _filtered(a: Array, signal: list[float]) -> list[float]:
    """The signal after the filter 1 / a."""
    weights, past, out = (-a[1:]).tolist(), [0.0] * (len(a) - 1), []
    for value in signal:
        for weight, old in zip(weights, past):
            value += weight * old
        past = [value, *past[:-1]]
        out.append(value)
    return out


def bits_and_poles() -> LiveFigure:
    """Rounded coefficients move the poles: one long equation against second-order sections."""

    def near_one(ax: Axes) -> None:
        unit_circle(ax)
        ax.set_xticks([0.6, 0.8, 1, 1.2])

    steps = Panel("time (ms)", "step response", (0, 200), (-0.1, 1.7), zoom=0, columns=2)
    plane = Panel("", "", (0.55, 1.25), (-0.4, 0.4), zoom=0, backdrop=near_one, columns=1)
    time = np.arange(201)

    def draw(bits: int, cutoff: int, order: int) -> Readout:
        angles = np.pi / 2 + np.pi * np.arange(1, order, 2) / (2 * order)
        upper = np.exp(2 * np.pi * cutoff / 1000 * np.exp(1j * angles))
        poles = np.r_[upper, upper.conj()]
        whole = np.poly(poles).real
        step = [float(whole.sum())] * len(time)
        wide = {"color": GREY, "linewidth": 4, "alpha": 0.4}
        steps.line(time, _filtered(whole, step), "as designed", **wide)
        plane.zeros(poles, "designed poles", color=GREY, markersize=10)

        readout = {}
        sections = [np.array([1, -2 * p.real, abs(p) ** 2]) for p in upper]
        for name, color, parts in [("one equation", "C1", [whole]), ("sections", "C0", sections)]:
            stored = [np.round(a * 2**bits) / 2**bits for a in parts]
            signal = step
            for a in stored:
                signal = _filtered(a, signal)
            moved = np.concatenate([roots(a) for a in stored])
            steps.line(time, np.clip(signal, -10, 10), name, color=color)
            plane.poles(moved, color=color, markersize=6)
            at_one = np.prod([a.sum() for a in stored])
            readout[f"{name}: largest pole"] = largest_pole(moved)
            settles = at_one > 0 and not unstable(moved)
            readout[f"{name}: gain"] = f"{whole.sum() / at_one:.3f}" if settles else "never settles"
        return readout

    return LiveFigure(
        draw,
        [[steps, plane]],
        {
            "bits": slider("fraction bits F", 6, 24, 14, 1),
            "cutoff": slider("cut-off (Hz)", 5, 60, 20, 1),
            "order": slider("order", 2, 6, 4, 2),
        },
        {
            "10 bits": {"bits": 10},
            "20 bits": {"bits": 20},
            "Half the cut-off": {"cutoff": 10},
            "Sixth order": {"order": 6},
        },
        height=3.6,
        width_ratios=[1.6, 1],
    )


@dataclass
class _DeadZonePI:
    """The spindle's PI at 20 ms, which takes no notice of an error within ``zone``."""

    zone: float
    integral: float = 0.0

    def step(self, r: float, y: float) -> float:
        e = r - y if abs(r - y) > self.zone else 0.0
        self.integral += 0.2 * e
        return 2 * e + self.integral


def limit_cycle() -> LiveFigure:
    """A limit cycle: the integrator looks for a level that the actuator does not have."""
    top = Panel("", "speed y (rpm)", (0, 3), (1022, 1044), zoom=0)
    bottom = Panel("time (s)", "drive u", (0, 3), (1016, 1064), zoom=2)
    spindle, base = zc.Process(ct.tf([1], [0.2, 1])), 1024  # a level of every DAC on the slider

    def draw(bits: int, setpoint: int, zone: int) -> Readout:
        step = 4096 / 2**bits
        controller, r = _DeadZonePI(zone), setpoint - base
        run = zc.simulate(spindle, controller, 3, dt=0.02, setpoint=r, adc=1, dac=step, points=4)
        levels = np.repeat(base + step * np.array([np.floor(r / step), np.ceil(r / step)]), 3)
        top.line([0, 3, np.nan] * 2, levels, "nearest DAC levels", color="C2", linewidth=1)
        top.line([0, 3], [setpoint] * 2, "set point", color=GREY, linestyle="--", linewidth=1.2)
        top.line(run.t, base + run.y, "true speed")
        bottom.stairs(run.tk, base + run.uk, color="C1", linewidth=1.2)
        return {
            "one DAC step": f"{step:g} rpm",
            "changes of u in the last second": int(np.count_nonzero(np.diff(run.uk[-51:]))),
            "largest error in that second": f"{abs(r - run.y[run.t >= 2]).max():.2f} rpm",
        }

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "bits": slider("DAC bits", 7, 13, 8, 1),
            "setpoint": slider("set point (rpm)", 1025, 1042, 1035, 1),
            "zone": slider("dead zone (± rpm)", 0, 10, 0, 1),
        },
        {
            "On a level": {"setpoint": 1040},
            "10 bits": {"bits": 10},
            "13 bits": {"bits": 13},
            "Dead zone": {"zone": 8},
        },
        height_ratios=[3, 2],
    )


def print_head(reads: Array, lost: Array, delay: float, stamps: bool) -> tuple[Array, ...]:
    """Follow a ramp that jumps 1 mm ahead. Return t, y, speed and u after each event."""
    events = sorted(
        (t + delay * writing, writing, n)
        for n, t in enumerate(reads.tolist())
        for writing in (0, 1)
    )
    t, y, speed, u = 0.0, -1.0, SPEED, 0.0
    reading, last_e, last_t = y, 0.0, -DT
    moves, rows = [0.0], []
    for when, writing, n in events:
        h, t = when - t, when
        y, speed = y + speed * h + 500 * u * h**2, speed + 1000 * u * h
        if writing:
            u = moves[n + 1]
        elif lost[n] and stamps:
            moves.append(moves[-1])
        else:
            reading = reading if lost[n] else y
            believed = t if stamps else n * DT
            e = SPEED * believed - reading
            moves.append(KP * e + KD * (e - last_e) / (believed - last_t))
            last_e, last_t = e, believed
        rows.append((t, y, speed, u))
    return tuple(np.transpose(rows))


def late_and_uneven() -> LiveFigure:
    """A print head under a clock that is late, uneven, or misses samples."""
    top = Panel("", "error r - y (mm)", (0, 1), (-1.2, 1.2), zoom=2)
    bottom = Panel("time (s)", "drive u (m/s²)", (0, 1), (-6, 6), zoom=2)
    rng = np.random.default_rng(0)
    wobble, luck = np.r_[0, rng.uniform(-1, 1, 101)], np.r_[100, rng.uniform(0, 100, 101)]

    def draw(jitter: float, delay: float, loss: int, stamps: bool) -> Readout:
        reads, lost = DT * np.arange(102) + wobble * jitter / 1000, luck < loss
        t, y, speed, u = print_head(reads, lost, delay / 1000, stamps)
        fine = np.linspace(0, t[-1], 607)
        i = np.searchsorted(t, fine, "right") - 1
        h = fine - t[i]
        error = SPEED * fine - (y[i] + speed[i] * h + 500 * u[i] * h**2)
        at_reads = np.interp(reads, fine, error)
        top.line(fine, error, "true error")
        top.dots(reads[~lost], at_reads[~lost], "samples", markersize=3)
        top.dots(reads[lost], at_reads[lost], "lost", color="C3", marker="x", markeredgewidth=2)
        bottom.stairs(t, u, color="C1")
        return {
            "overshoot": f"{max(0, -100 * error[fine < 0.3].min()):.0f} %",
            "rms error after 0.5 s": f"{np.sqrt(np.mean(error[fine > 0.5] ** 2)):.3f} mm",
            "rms of u after 0.5 s": f"{np.sqrt(np.mean(u[i][fine > 0.5] ** 2)):.2f} m/s²",
        }

    return LiveFigure(
        draw,
        [[top], [bottom]],
        {
            "jitter": slider("jitter J (± ms)", 0, 4, 0.0, 0.1),
            "delay": slider("computing delay θ (ms)", 0, 10, 0.0, 0.5),
            "loss": slider("samples lost (%)", 0, 30, 0, 1),
            "stamps": toggle("use time stamps"),
        },
        {
            "A sample late": {"delay": 10.0},
            "Jitter": {"jitter": 2.0},
            "Lost samples": {"loss": 10},
            "Both, with stamps": {"jitter": 2.0, "loss": 10, "stamps": True},
        },
        height_ratios=[3, 2],
    )
