"""Internal model control: factoring, the equivalent controller, the loop in code, the filter."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import control as ct
import numpy as np

import zcourse as zc
from zcourse.grading import (
    Design,
    Findings,
    Function,
    Given,
    Number,
    Parts,
    Transfer,
    at_most,
    question,
    stable,
)
from zcourse.numerics.models import transfer_function_of
from zcourse.numerics.polynomials import delayed
from zcourse.numerics.recursion import Recursion

GAINS = [0.4, 0.8, 1.5, 2.0, 2.5, 4.0]


@question(given={"K": GAINS, "tau": [8, 10, 12, 15], "dt": [0.5, 2.0], "lam": [3, 4, 5]})
def imc_first_move(q: Given) -> Number:
    """The first move."""
    a, alpha = math.exp(-q.dt / q.tau), math.exp(-q.dt / q.lam)
    move = zc.IMC(zc.zinv([0, q.K * (1 - a)], [1, -a], q.dt), alpha).step(1, 0)
    return Number(
        move,
        {
            "That is the move with no filter. Multiply by f.": move / (1 - alpha),
            "The gain K belongs to G-, so the controller must invert it too.": move * q.K,
            "That is where u ends up. The first move is larger.": 1 / q.K,
            "The filter's numerator is 1 - α, so that its gain is 1.": move * alpha / (1 - alpha),
            "That is the continuous answer. Use the sampled model and filter.": (
                q.tau / (q.lam * q.K)
            ),
        },
    )


def _draw_zeros(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """One zero to invert and one to keep, in either order."""
    good = [0.2, 0.3, 0.4][rng.randint(3)]
    bad = [-1.6, -0.9, -0.8, -0.7, 1.25, 1.5, 1.8][rng.randint(7)]
    return dict(zip(["v1", "v2"], [good, bad][:: 1 if rng.randint(2) else -1]))


@question(
    points=3,
    given={
        "b": [0.05, 0.08, 0.12, 0.15],
        "N": [1, 2, 3],
        "p1": [0.8, 0.85, 0.9],
        "p2": [0.55, 0.6, 0.7],
        "alpha": [0.45, 0.5, 0.65, 0.75],
    },
    derive=_draw_zeros,
)
def imc_factors(q: Given) -> Parts:
    """Factor a model."""
    A, lag = np.poly([q.p1, q.p2]), [1, -q.alpha]
    imc = zc.IMC(zc.zinv(delayed(q.b * np.poly([q.v1, q.v2]), q.N + 1), A, 1), q.alpha)
    good, bad = (q.v1, q.v2) if 0 < q.v1 < 1 else (q.v2, q.v1)
    both = np.poly([good, bad])

    def late(b: Any, delay: int = q.N + 1) -> ct.TransferFunction:
        return zc.zinv(delayed(b, delay), [1], 1)

    kept = np.array([1, -bad]) / (1 - bad)
    return Parts(
        G_plus=Transfer(
            imc.G_plus,
            {
                "G+ must have a gain of 1. Put z = 1 in yours.": late([1, -bad]),
                "G+ takes all the delay, with the sample that the hold adds.": late(kept, q.N),
                "The delay is not all that must stay. What would each zero do as a pole of u?": (
                    late([1])
                ),
                "One of the two zeros is safe to invert.": late(both / both.sum()),
                "You have kept the wrong zero. Which one would be harmless as a pole of u?": late(
                    np.array([1, -good]) / (1 - good)
                ),
            },
        ),
        G_minus=Transfer(
            imc.G_minus,
            {
                "G+ times G- must give the model back. Where did the scaling of G+ go?": zc.zinv(
                    [q.b, -q.b * good], A, 1
                ),
                "G- still holds a zero that must not be inverted.": zc.zinv(q.b * both, A, 1),
            },
        ),
        Gc_star=Transfer(
            imc.Gc_star,
            {
                "That is the inverse of G- alone. Multiply by the filter.": 1 / imc.G_minus,
                "Your controller has a pole that would make u ring or run away.": zc.zinv(
                    (1 - q.alpha) * A, q.b * np.convolve(both, lag), 1
                ),
                "That is the equivalent feedback controller. The question asks for Gc*.": (
                    transfer_function_of(imc, 1)
                ),
            },
        ),
    )


@question(
    points=2,
    given={"K": GAINS, "tau": [4, 5, 6, 8], "dt": [0.5, 2.0], "alpha": [0.3, 0.4, 0.6, 0.7]},
)
def imc_as_pi(q: Given) -> Parts:
    """A PI controller in disguise."""
    a = math.exp(-q.dt / q.tau)
    Gc = zc.IMC(zc.zinv([0, q.K * (1 - a)], [1, -a], q.dt), q.alpha).tf()
    first, second = zc.coefficients(Gc)[0]
    Kc, tau_i = -second, -second * q.dt / (first + second)
    return Parts(
        Kc=Number(
            Kc,
            {
                "That is the whole first move, which holds one step of the integral too.": first,
                "The process gain K is missing.": Kc * q.K,
            },
        ),
        tau_i=Number(
            tau_i,
            {
                "That is the continuous answer. Match the coefficients in z⁻¹ exactly.": q.tau,
                "That is in samples. The question asks for seconds.": tau_i / q.dt,
                "Your sum leaves out the newest error. Use the PI in the question.": tau_i + q.dt,
            },
        ),
    )


@question(points=2, given={"K": GAINS, "alpha": [0.2, 0.25, 0.3, 0.45, 0.65, 0.7]})
def imc_gain_limits(q: Given) -> Parts:
    """How wrong may the gain be?"""
    none, one = 2 / (1 - q.alpha), (2 - q.alpha) / (1 - q.alpha)
    ratio = "That is the ratio to the model's gain. The question asks for the true gain itself."
    return Parts(
        no_dead_time=Number(
            q.K * none,
            {
                ratio: none,
                "That is the limit with no filter. Keep f in the equation.": 2 * q.K,
                "That is how much the gain may rise. Add the model's own.": q.K * (none - 1),
            },
        ),
        one_sample=Number(
            q.K * one,
            {
                "That is the limit with no dead time. The polynomial is now a quadratic.": (
                    q.K * none
                ),
                "That is the limit with no filter. The quadratic must have α in it.": 2 * q.K,
                "That is a ratio. Multiply by the model's gain.": one,
                "That is the rise in gain. The question asks for the gain.": q.K * (one - 1),
            },
        ),
    )


def _imc_law(fault: str = "") -> Callable[..., list[float]]:
    """IMC for a model with one kept zero, as blocks, with one of the usual faults or none."""

    def moves(
        r: Sequence[float],
        y: Sequence[float],
        b1: float,
        b2: float,
        a: float,
        N: int,
        alpha: float,
        u_max: float,
    ) -> list[float]:
        B = {"no b2": [b1], "lumped": [b1 + b2]}.get(fault, [b1, b2])
        inverted = {"inverts": [b1, b2], "unscaled": [b1]}.get(fault, [b1 + b2])
        model = Recursion(zc.zinv(delayed(B, N - (fault == "early")), [1, -a], 1))
        inverse = Recursion(zc.zinv([1, -a], inverted, 1))
        u, wanted = [0.0], 0.0
        for r_now, y_now in zip(r, y):
            y_model = model.step(wanted if fault == "unclipped" else u[-1])
            unfiltered = inverse.step(r_now - y_now + y_model * (fault != "error"))
            wanted = alpha * (u[-1] if fault == "forgets" else wanted) + (1 - alpha) * unfiltered
            u.append(wanted if fault == "no limit" else min(max(wanted, -u_max), u_max))
        return u[1:]

    return moves


@question(points=3)
def imc_moves(q: Given) -> Function:
    """Write an IMC."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        made = []
        for N, alpha, u_max in [(3, 0.0, 100), (2, 0.6, 100), (1, 0.5, 1.5), (4, 0.3, 2.0)]:
            b1, b2, a = rng.uniform([0.12, 0.05, 0.7], [0.2, 0.1, 0.8]).round(2).tolist()
            y = (np.linspace(0, 1, 16) + rng.normal(0, 0.1, 16)).round(2).tolist()
            made.append(([1.0] * 10 + [-1.0] * 6, y, b1, b2, a, N, alpha, u_max))
        return made

    faults = {
        "Gc* must act on r - (y - y_model). Yours acts on the plain error.": "error",
        "Your model is a sample early. u[n] first shows in it at n + N + 1.": "early",
        "You invert the zero, which makes u ring. It belongs in G+.": "inverts",
        "G+ must have a gain of 1. What does that leave as the numerator of G-?": "unscaled",
        "Your model has lost b2. It must behave like the process, zero and all.": "no b2",
        "Only Gc* comes from G-. The model that runs beside the process keeps its zero.": "lumped",
        "Your moves are never clipped.": "no limit",
        "The model must get the clipped move, as the process does.": "unclipped",
        "The filter must go on from its own last output, not from the clipped move.": "forgets",
    }
    return Function(_imc_law(), cases, {hint: _imc_law(fault) for hint, fault in faults.items()})


# Each IAE is that of a filter 15 % slower than the fastest that keeps to the overshoot.
SPECIFICATIONS = [
    {"theta": theta, "overshoot": overshoot, "iae": iae}
    for overshoot, limits in {5: [9.4, 11.7, 14.0, 18.4], 15: [7.4, 9.2, 10.7, 14.3]}.items()
    for theta, iae in zip([2, 3, 4, 6], limits)
]


@question(points=4, given={"K": GAINS, "tau": range(4, 10), "specification": SPECIFICATIONS})
def robust_alpha(q: Given) -> Design:
    """Choose the filter."""

    def process(scale: float, late: float) -> zc.Process:
        return zc.Process(ct.tf([scale * q.K], [q.tau, 1]), q.theta + late)

    def assess(alpha: float) -> Findings:
        imc = zc.IMC(zc.zoh(process(1, 0), 1), alpha)
        corners = [process(k, late) for k in (0.8, 1.2) for late in (-1, 1)]
        runs = [zc.simulate(corner, imc, 100) for corner in corners]
        wildest, slowest = max(runs, key=lambda r: r.overshoot), max(runs, key=lambda r: r.iae)
        return [
            *(
                stable(zc.zoh(c, 1), imc, "For one process, the filter is far too weak.")
                for c in corners
            ),
            at_most(
                "worst overshoot (%)",
                wildest.overshoot,
                q.overshoot,
                "One of the four processes overshoots too far. Did you try them all?",
            ),
            at_most(
                "worst IAE",
                slowest.iae,
                q.iae,
                "Your loop is safe but too slow. The filter is stronger than it need be.",
            ),
            wildest if wildest.overshoot > q.overshoot else slowest,
        ]

    # With no overshoot and the low gain, the IAE is (θ + 1 / (1 - α)) / 0.8 - 0.5.
    example = 1 - 1.07 / (0.8 * (q.iae + 0.5) - q.theta)
    return Design(example, assess, {"overshoots too far": 0.6, "too slow": 0.95}, within=(0, 0.999))
