"""What more than one lesson uses. A student's notebook can read this, so it holds no answers.

The marker loads it with the questions, so it imports no widgets and no drawing until they are used.
"""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

import control as ct
import numpy as np

import zcourse as zc
from zcourse.numerics.checks import Complex
from zcourse.numerics.circle import not_inside
from zcourse.numerics.loop_poles import loop_poles
from zcourse.systems.run import Run

if TYPE_CHECKING:
    from ipywidgets import Widget

    from zcourse.grading import Number
    from zcourse.grading.answers import Answer
    from zcourse.live.panel import Panel
    from zcourse.views.diagram_kit import Diagram, Point


# Questions whose numbers can make two mistakes give one value.


def distinct(answer: "Number") -> "Number":
    """Name together the mistakes that give one value, and drop any that gives the right one."""
    groups: dict[complex, list[str]] = {answer.right: []}
    for words, value in answer.mistakes.items():
        alike = (x for x in groups if abs(x - value) <= answer.rtol * abs(x))
        groups.setdefault(next(alike, value), []).append(words)
    del groups[answer.right]
    answer.mistakes = {" Or else: ".join(words): value for value, words in groups.items()}
    return answer


# What to say of a wrong answer that is on no list.

Kind = TypeVar("Kind", bound="Answer")


def advised(answer: Kind, advice: str = "", **for_parts: str) -> Kind:
    """Say what to check next, wherever the check cannot name the mistake."""
    for name, words in for_parts.items():
        vars(answer)["parts"][name].next_step = words
    answer.next_step = advice
    return answer


def resembling(value: float, mistakes: dict[str, float], otherwise: str) -> str:
    """The words of the first mistake that puts a design's value within 3 % of this one."""
    alike = (words for words, x in mistakes.items() if abs(value - x) <= 0.03 * abs(x))
    return next(alike, otherwise)


# Lessons 0, 2 and 7: a controller round a process, at any sample time.


def measures_of_loop(run: Run, process: zc.Process, controller: Any, dt: float) -> dict[str, str]:
    """Overshoot and settling time for a readout. An unstable loop has neither."""
    from zcourse.views.readouts import measures

    if not_inside(loop_poles(process, controller, dt)).size:
        return {"overshoot": "unstable", "settling time": "never"}
    return measures(run)


# Lessons 12 and 14: a first-order process that leaves its model.


@lru_cache(maxsize=64)
def lag(K: float = 1.0, tau: float = 5.0, theta: float = 2.0) -> zc.Process:
    """A first-order process with dead time. The defaults are those of Example 26.6."""
    return zc.Process(ct.tf([K], [tau, 1]), theta)


@lru_cache(maxsize=8)
def sampled(process: zc.Process) -> ct.TransferFunction:
    """HG at one sample a second."""
    return zc.zoh(process, 1)


@lru_cache(maxsize=8)
def example(alpha: float) -> zc.IMC:
    """The controller of Example 26.6."""
    return zc.IMC(sampled(lag()), alpha)


def true_process(theta: float, most: float) -> dict[str, "Widget"]:
    """Sliders for the arguments of ``lag``, with a dead time that can double."""
    from zcourse.live.controls import slider

    return {
        "K": slider("true gain K", 0.4, most, 1.0, 0.05),
        "tau": slider("true time constant τ (s)", 2, 10, 5.0, 0.1),
        "theta": slider("true dead time θ (s)", 0, 2 * theta, theta, 0.1),
    }


def poles_of(process: zc.Process, controller: Any) -> Complex:
    """The poles of the loop round the true process."""
    return loop_poles(sampled(process), controller)


def unstable(poles: Complex) -> bool:
    """Say whether the loop will never settle."""
    return bool(not_inside(poles).size)


def iae(run: Run, poles: Complex) -> str:
    """The IAE of a run, for a readout. That of an unstable loop would only measure its length."""
    return "no limit" if unstable(poles) or run.diverged else f"{run.iae:.2f}"


# Lessons 10 and 11: a second-order process, and the valve that drives it.


def two_lags(K: float = 1, tau: float = 5, theta: float = 0, lead: float = 0) -> zc.Process:
    """The process of Example 26.4, or a relative: K (lead s + 1) / ((tau s + 1) (3 s + 1))."""
    return zc.Process(ct.tf([K * lead, K], np.convolve([tau, 1], [3, 1])), theta)


def travel(run: Run) -> str:
    """The movement of the valve, in words for a readout."""
    return f"{run.movement:.1f}" if run.movement < 1e4 else "over 10,000"


def show_run(top: "Panel", bottom: "Panel", run: Run) -> None:
    """Draw the continuous output under its samples, and the valve below."""
    top.setpoint(run)
    top.output(run, "output and samples")
    bottom.input(run, color="C1")


def first_order(K: float, tau: float, theta: float) -> zc.Process:
    """A first-order process with dead time."""
    return zc.Process(ct.tf([K], [tau, 1]), theta)


SECOND_ORDER: dict[str, list[Any]] = {
    "b1": [0.12, 0.15, 0.18, 0.24],
    "b2": [0.06, 0.08, 0.1],
    "poles": [
        {"a1": -1.3, "a2": 0.4},
        {"a1": -1.4, "a2": 0.48},
        {"a1": -1.2, "a2": 0.35},
        {"a1": -1.3, "a2": 0.42},
    ],
}


def three_of(
    rng: np.random.RandomState, *kinds: tuple[list[float], list[float]]
) -> dict[str, float]:
    """Processes A, B and C, each of another kind. A kind is its choice of poles and of zeros."""
    values = {}
    for name, kind in zip("ABC", rng.permutation(len(kinds))):
        poles, zeros = kinds[kind]
        values[f"pole_{name}"] = float(rng.choice(poles))
        values[f"zero_{name}"] = float(rng.choice(zeros))
    return values


# Lessons 12 and 14: the parts of a block diagram with a model in it.

MODEL = "model\n$\\widetilde{HG}$"


def draw_process(d: "Diagram", u: "Point", x: float) -> "Point":
    """Draw the process at x, with the load's effect after it. Return where y is measured."""
    process = d.block(x, 0, "process\n$HG$", 2.2, 1.4, digital=False)
    load = d.sum(x + 2.5, 0, W="+", N="+")
    path = d.block(x, 1.8, "$G_L$", 2.2, 1, digital=False)
    d.wire(u, process.W)
    d.wire(process.E, load.W)
    d.wire((x - 2.5, 1.8), path.W, label="$d$")
    d.wire(path.E, (load.x, 1.8), load.N, label="$w$")
    d.wire(load.E, (x + 5, 0))
    d.text(x + 4.6, 0.38, "$y$")
    return d.branch(x + 3.8, 0)


def draw_model_beside(d: "Diagram") -> "tuple[Point, Point]":
    """Draw Gc*, the process and the model. Return the two ends of the feedback path."""
    error = d.sum(1.6, 0, W="+", S="-")
    controller = d.block(4.4, 0, "controller\n$G_c^*$", 2.4, 1.4)
    model = d.block(9.6, -1.9, MODEL, 2.2, 1.4)
    gap = d.sum(13.4, -1.9, W="-", N="+")
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r$")
    d.wire(error.E, controller.W)
    d.wire(draw_process(d, controller.E, 9.6), gap.N)
    d.text(6.3, 0.38, "$u$")
    d.wire(d.branch(7, 0), (7, -1.9), model.W)
    d.wire(model.E, gap.W, label=r"$\tilde y$")
    return gap.S, error.S
