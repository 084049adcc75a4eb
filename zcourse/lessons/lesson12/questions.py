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
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.lessons.shared import distinct
from zcourse.numerics.models import transfer_function_of
from zcourse.numerics.polynomials import delayed
from zcourse.numerics.recursion import Recursion

GAINS = [0.4, 0.8, 1.5, 2.0, 2.5, 4.0]


@question(
    given={"K": GAINS, "tau": [8, 10, 12, 15], "dt": [0.5, 2.0], "lam": [3, 4, 5]},
    hints=[
        "[[Example 26.6: the dryer]] gives $G_c^*$ and its difference equation, for $K = 1$.",
        "At $n = 0$ the controller's input is 1 and it has no past. "
        "So drop every term in $z^{-1}$.",
        lambda q: (
            f"The pole of your process is $a = {math.exp(-q.dt / q.tau):.5f}$, and the "
            "numerator of "
            "its model is $K(1 - a)$."
        ),
    ],
)
def imc_first_move(q: Given) -> Number:
    """The first move."""
    a, alpha = math.exp(-q.dt / q.tau), math.exp(-q.dt / q.lam)
    move = zc.IMC(zc.zinv([0, q.K * (1 - a)], [1, -a], q.dt), alpha).step(1, 0)
    return distinct(
        Number(
            move,
            {
                "That is the move with no filter. Multiply by f.": move / (1 - alpha),
                "The gain K belongs to G-, so the controller must invert it too.": move * q.K,
                "The controller acts at once. The dead time delays y, and not u.": 0.0,
                "That is the filter's first output. Divide it by the numerator of G-.": 1 - alpha,
                "The numerator of the sampled model is K (1 - a), and x[-1] is zero. "
                "You have lost 1 - a.": move * (1 - a),
                "The numerator of the sampled model is K (1 - a), and not K a.": (
                    (1 - alpha) / (q.K * a)
                ),
                "That is u[1], the second move.": move * (alpha + 1 - a),
                "That is where u ends up. The first move is larger.": 1 / q.K,
                "The filter's numerator is 1 - α, so that its gain is 1.": (
                    move * alpha / (1 - alpha)
                ),
                "That is the continuous answer. Use the sampled model and filter.": (
                    q.tau / (q.lam * q.K)
                ),
                "You multiply by G-. The controller holds its inverse.": (
                    (1 - alpha) * q.K * (1 - a)
                ),
                "α comes from λ, and a from τ. You have changed them over.": (
                    (1 - a) / (q.K * (1 - alpha))
                ),
            },
        )
    )


def _zeros(q: Given) -> tuple[float, float]:
    """The zero to invert, and the zero to keep."""
    return (q.v1, q.v2) if 0 < q.v1 < 1 else (q.v2, q.v1)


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
    hints=[
        "[[Factoring the model]] has the rules, and [[Models with zeros]] has an example.",
        r"Think of each zero as a pole of $u$: would it ring or grow? That zero goes into "
        r"$G_+$, with all the delay. Then scale $G_+$ to a gain of 1.",
        lambda q: (
            f"At $z = 1$, the factor that you keep is worth {1 - _zeros(q)[1]:.4g}. "
            "Divide $G_+$ by "
            "that, and multiply $G_-$ by it."
        ),
    ],
)
def imc_factors(q: Given) -> Parts:
    """Factor a model."""
    A, lag = np.poly([q.p1, q.p2]), [1, -q.alpha]
    imc = zc.IMC(zc.zinv(delayed(q.b * np.poly([q.v1, q.v2]), q.N + 1), A, 1), q.alpha)
    good, bad = _zeros(q)
    both = np.poly([good, bad])

    def late(b: Any, delay: int = q.N + 1) -> ct.TransferFunction:
        return zc.zinv(delayed(b, delay), [1], 1)

    kept = np.array([1, -bad]) / (1 - bad)
    no_zero = zc.zinv([q.b * both.sum()], A, 1)
    wrong_zero = zc.zinv(q.b * (1 - good) * np.array([1, -bad]), A, 1)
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
                "You have kept the wrong zero. Which one would be harmless as a pole of u?": (
                    late(np.array([1, -good]) / (1 - good))
                ),
                "The delay belongs in G+, since it cannot be inverted.": late(kept, 0),
                "At z = 1 the factor is 1 - v. You divided by 1 + v.": (
                    late(kept * (1 - bad) / (1 + bad))
                ),
                "That is G-. G+ is the part that is kept: the delay and one zero.": imc.G_minus,
                "The gain b belongs in G-. G+ must be 1 at z = 1.": late([q.b, -q.b * bad]),
                "Divide the factor by its value at z = 1. You multiplied.": (
                    late(kept * (1 - bad) ** 2)
                ),
                "The factor of a zero v is 1 - v z⁻¹. Check the sign of v in yours.": (
                    late(np.array([1, bad]) / (1 + bad))
                ),
            },
        ),
        G_minus=Transfer(
            imc.G_minus,
            {
                "G+ times G- must give the model back. Where did the scaling of G+ go?": (
                    zc.zinv([q.b, -q.b * good], A, 1)
                ),
                "G- still holds a zero that must not be inverted.": zc.zinv(q.b * both, A, 1),
                "G+ was divided by 1 - v, so G- must be multiplied by it.": (
                    imc.G_minus / (1 - bad) ** 2
                ),
                "That is G+. G- is the part that is inverted.": imc.G_plus,
                "The gain b is missing. It belongs in G-.": imc.G_minus / q.b,
                "G- holds the wrong zero. It takes the one that is safe to invert.": wrong_zero,
                "G- has neither zero. The one that is safe to invert belongs here.": no_zero,
                "G- must have no delay at all, or its inverse would need the future.": (
                    imc.G_minus * late([1], 1)
                ),
            },
        ),
        Gc_star=Transfer(
            imc.Gc_star,
            {
                "That is the inverse of G- alone. Multiply by the filter.": 1 / imc.G_minus,
                "Your controller has a pole that would make u ring or run away.": (
                    zc.zinv((1 - q.alpha) * A, q.b * np.convolve(both, lag), 1)
                ),
                "That is the equivalent feedback controller. The question asks for Gc*.": (
                    transfer_function_of(imc, 1)
                ),
                "You multiply the filter by G-. Divide by it.": imc.f * imc.G_minus,
                "The filter has 1 - α on top, so that its gain is 1.": imc.Gc_star / (1 - q.alpha),
                "The gain of Gc* must be one over the model's. G- needs the factor 1 - v.": (
                    imc.Gc_star * (1 - bad)
                ),
                "Gc* inverts neither zero. One of them is safe, and belongs in G-.": (
                    imc.f / no_zero
                ),
                "Gc* inverts the wrong zero. Which would be harmless as a pole of u?": (
                    imc.f / wrong_zero
                ),
                "The gain b is missing from G-, and so from Gc*.": imc.Gc_star * q.b,
                "Gc* has no delay. All of that stays in G+.": imc.Gc_star * late([1]),
                "That is the closed loop, G+ f. The controller is f / G-.": imc.G_plus * imc.f,
            },
        ),
    )


@question(
    points=2,
    given={"K": GAINS, "tau": [4, 5, 6, 8], "dt": [0.5, 2.0], "alpha": [0.3, 0.4, 0.6, 0.7]},
    hints=[
        "[[The equivalent feedback controller]] gives $G_c$. Here $G_+$ is just $z^{-1}$.",
        "Write both controllers over $1 - z^{-1}$. "
        "Match the terms in $z^{-1}$ to get $K_c$, and then "
        "the constant terms.",
        lambda q: (
            "The constant term in your numerator is "
            f"{(1 - q.alpha) / (-q.K * math.expm1(-q.dt / q.tau)):.4g}. "
            r"It equals $K_c (1 + \Delta t/\tau_I)$."
        ),
    ],
)
def imc_as_pi(q: Given) -> Parts:
    """The equivalent PI controller."""
    a = math.exp(-q.dt / q.tau)
    Gc = zc.IMC(zc.zinv([0, q.K * (1 - a)], [1, -a], q.dt), q.alpha).tf()
    first, second = zc.coefficients(Gc)[0]
    Kc, tau_i = -second, -second * q.dt / (first + second)
    return Parts(
        Kc=distinct(
            Number(
                Kc,
                {
                    "That is the whole first move, which holds one step of the integral too.": (
                        first
                    ),
                    "The process gain K is missing.": Kc * q.K,
                    "That is the continuous rule, τ / (K λ). Match the coefficients in z⁻¹.": (
                        -q.tau * math.log(q.alpha) / (q.K * q.dt)
                    ),
                    "That is the integral gain, Kc dt / tau_i. Match the terms in z⁻¹.": (
                        first + second
                    ),
                    "The filter's factor 1 - α is missing.": Kc / (1 - q.alpha),
                },
            )
        ),
        tau_i=distinct(
            Number(
                tau_i,
                {
                    "That is the continuous answer. Match the coefficients in z⁻¹ exactly.": q.tau,
                    "That is in samples. The question asks for seconds.": tau_i / q.dt,
                    "Your sum leaves out the newest error. Use the PI in the question.": (
                        tau_i + q.dt
                    ),
                    "That is in samples, and for a sum that leaves out the newest error.": (
                        tau_i / q.dt + 1
                    ),
                    "That is dt / tau_i. Solve it for tau_i.": q.dt / tau_i,
                },
            )
        ),
    )


@question(
    points=2,
    given={"K": GAINS, "alpha": [0.2, 0.25, 0.3, 0.45, 0.65, 0.7]},
    hints=[
        "[[When the model is wrong]] gives the equation for the poles, $1 + G_+ f m = 0$.",
        r"Let the true gain be $K(1 + m)$. Clear the fractions, to get a polynomial in $z$. "
        r"A single "
        "pole leaves the circle at $-1$, and a complex pair leaves when its product is 1.",
        lambda q: (
            f"With $N = 0$ your pole is at ${q.alpha:g} - {1 - q.alpha:.4g} m$. With $N = 1$ the "
            f"polynomial is $z^2 - {q.alpha:g} z + {1 - q.alpha:.4g} m$."
        ),
    ],
)
def imc_gain_limits(q: Given) -> Parts:
    """How wrong may the gain be?"""
    none, one = 2 / (1 - q.alpha), (2 - q.alpha) / (1 - q.alpha)
    ratio = "That is the ratio to the model's gain. The question asks for the true gain itself."
    return Parts(
        no_dead_time=distinct(
            Number(
                q.K * none,
                {
                    ratio: none,
                    "That is the limit with no filter. Keep f in the equation.": 2 * q.K,
                    "That gain puts the pole at the origin. It leaves the circle at -1.": (
                        q.K / (1 - q.alpha)
                    ),
                    "The pole leaves the circle at -1 as the gain rises. You put it at +1.": 0.0,
                    "m is a fraction of K, so the true gain is K (1 + m), and not K + m.": (
                        q.K + none - 1
                    ),
                    "That is how much the gain may rise. Add the model's own.": q.K * (none - 1),
                    "That is m, the relative error. The true gain is K (1 + m).": none - 1,
                },
            )
        ),
        one_sample=distinct(
            Number(
                q.K * one,
                {
                    "That is the limit with no dead time. The polynomial is now a quadratic.": (
                        q.K * none
                    ),
                    "That is the limit with no filter. The quadratic must have α in it.": 2 * q.K,
                    "You put z = -1. With N = 1 a complex pair leaves, when its product is 1.": (
                        -2 * q.alpha * q.K / (1 - q.alpha)
                    ),
                    "You added m to K. The true gain is K (1 + m).": q.K + one - 1,
                    "That is a ratio. Multiply by the model's gain.": one,
                    "That is the rise in gain. The question asks for the gain.": q.K * (one - 1),
                    "That is m. Add 1, and multiply by the model's gain.": one - 1,
                },
            )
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
        B = {"no b2": [b1], "lumped": [b1 + b2], "swapped": [b2, b1]}.get(fault, [b1, b2])
        inverted = {"inverts": [b1, b2], "unscaled": [b1]}.get(fault, [b1 + b2])
        wait = N + {"early": -1, "late": 1}.get(fault, 0)
        model = Recursion(zc.zinv(delayed(B, wait), [1, 0 if "pole" in fault else -a], 1))
        top = [1, {"no zero": 0, "plus": a}.get(fault, -a)]
        inverse = Recursion(zc.zinv(top, inverted, 1))
        gain = 1 if fault == "filter gain" else 1 - alpha
        low = {"one side": -math.inf, "zero": 0.0}.get(fault, -u_max)
        u, wanted = [0.0], 0.0
        for r_now, y_now in zip(r, y):
            y_model = model.step(wanted if fault == "unclipped" else u[-1])
            y_model += a * y_now * (fault == "pole on y")
            x = r_now - y_now + y_model * {"error": 0, "sign": -1}.get(fault, 1)
            wanted = alpha * (u[-1] if fault == "forgets" else wanted) + gain * inverse.step(x)
            u.append(wanted if fault == "no limit" else min(max(wanted, low), u_max))
        return u[1:]

    return moves


@question(
    points=3,
    hints=[
        "[[Example 26.6: the dryer]] has the loop, and [[The puzzle solved]] says where "
        "the limit goes.",
        "The zero is negative, so keep it. That leaves $b_1 + b_2$ as the numerator of $G_-$. "
        "In each "
        "sample, advance the model, form $x$, run $G_c^*$, and clip.",
        "In the example, the model's outputs start 0, 0, 0.45, and the unclipped first move is 2.",
    ],
)
def imc_moves(q: Given) -> Function:
    """Write an IMC."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        made = []
        for N, alpha, u_max in [(3, 0.0, 100), (2, 0.6, 100), (1, 0.5, 1.5), (4, 0.3, 2.0)]:
            b1, b2, a = rng.uniform([0.12, 0.05, 0.7], [0.2, 0.1, 0.8]).round(2).tolist()
            y = (np.linspace(0, 1, 16) + rng.normal(0, 0.1, 16)).round(2).tolist()
            rows = 6 if N == 1 else 16  # one case is short enough to read
            made.append((([1.0] * 10 + [-1.0] * 6)[:rows], y[:rows], b1, b2, a, N, alpha, u_max))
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
        "Your model is a sample late. u[n] first shows in it at n + N + 1.": "late",
        "In r - (y - y_model), the two minus signs make y_model positive.": "sign",
        "In the model, b1 goes with the newer move and b2 with the older.": "swapped",
        "Gc* needs the term -a x[n-1]. Do you store x at the end of each sample?": "no zero",
        "The numerator of Gc* is 1 - a z⁻¹, so the last x is subtracted.": "plus",
        "The filter has 1 - alpha on top, so that its gain is 1.": "filter gain",
        "Your model has lost its pole. Add a times its own last output.": "no pole",
        "The model runs on its own last output, and never sees the measurement.": "pole on y",
        "Clip at -u_max too.": "one side",
        "The lower limit is -u_max, not 0.": "zero",
    }
    mistakes = {hint: _imc_law(fault) for hint, fault in faults.items()}
    return Function(_imc_law(), cases, mistakes, forbid=[*READY_MADE_LOOPS, "zc.IMC"])


# Each IAE is that of a filter 15 % slower than the fastest that keeps to the overshoot.
SPECIFICATIONS = [
    {"theta": theta, "overshoot": overshoot, "iae": iae}
    for overshoot, limits in {5: [9.4, 11.7, 14.0, 18.4], 15: [7.4, 9.2, 10.7, 14.3]}.items()
    for theta, iae in zip([2, 3, 4, 6], limits)
]


@question(
    points=4,
    given={"K": GAINS, "tau": range(4, 10), "specification": SPECIFICATIONS},
    hints=[
        "The end of [[The small-gain theorem]] tunes an IMC on four processes like yours.",
        r"Design `zc.IMC` from the model, and simulate it on all four. "
        r"Raise $\alpha$ in steps of 0.01 "
        "until the worst overshoot passes. Then check the IAE.",
        lambda q: (
            f"The process that overshoots most has a gain of {1.2 * q.K:.4g} and a dead time of "
            f"{q.theta + 1} s. The slowest have a gain of {0.8 * q.K:.4g}."
        ),
    ],
)
def robust_alpha(q: Given) -> Design:
    """Choose the filter."""

    def process(scale: float, late: float) -> zc.Process:
        return zc.Process(ct.tf([scale * q.K], [q.tau, 1]), q.theta + late)

    def assess(alpha: float) -> Findings:
        if alpha >= 1:
            raise ValueError("α is a pole, below 1. If your number is λ, then α = exp(-dt / λ).")
        imc = zc.IMC(zc.zoh(process(1, 0), 1), alpha)
        corners = [process(k, late) for k in (0.8, 1.2) for late in (-1, 1)]
        runs = [zc.simulate(corner, imc, 100) for corner in corners]
        wildest, slowest = max(runs, key=lambda r: r.overshoot), max(runs, key=lambda r: r.iae)
        return [
            *(
                stable(zc.zoh(c, 1), imc, "For one process, the filter is far too weak. Raise α.")
                for c in corners
            ),
            at_most(
                "worst overshoot (%)",
                wildest.overshoot,
                q.overshoot,
                "One of the four processes overshoots too far: the filter is too weak for it. "
                "Raise α, and try all four.",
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
    return Design(example, assess, {"overshoots too far": 0.6, "too slow": 0.95}, within=(0, 1000))


@question(
    points=2,
    given={"g": [1.15, 1.2, 1.25, 1.3, 1.35, 1.5, 1.6]},
    hints=[
        "[[The small-gain theorem]] works the case of one more sample, with the right gain.",
        "The real process is $g z^{-1}$ times the model. Find $m$, and put $z = -1$ in both $m$ "
        "and the filter.",
        lambda q: (
            f"Your error is $m = {q.g:g} z^{{-1}} - 1$. "
            r"At $z = -1$, the filter's gain is $(1 - \alpha)/(1 + \alpha)$."
        ),
    ],
)
def small_gain_filter(q: Given) -> Parts:
    """A filter from the small-gain theorem."""
    m = 1 + q.g
    sizes = {
        "That is the error at z = 1. It is larger at high frequencies.": q.g - 1,
        "That is for the delay alone. The gain is wrong too.": 2.0,
        "That is the size of the real process over the model. Take away 1 first.": q.g,
        "Take away 1 after you multiply by g, and not before.": 2 * q.g,
        "That is the ceiling, one over the size of m.": 1 / m,
        "The two errors add in full at z = -1, and not as squares.": math.hypot(1, q.g),
    }
    return Parts(
        m=distinct(Number(m, sizes)),
        alpha=distinct(
            Number(
                (m - 1) / (m + 1),
                {
                    "That is for the delay alone. Use the m that has g in it.": 1 / 3,
                    "At z = -1 the filter's denominator is 1 + α. You left it out.": 1 - 1 / m,
                    "That is the filter's gain at z = -1. Solve for α.": 1 / m,
                    "That follows from m = 2 g. Take away 1 after you multiply by g.": (
                        (2 * q.g - 1) / (2 * q.g + 1)
                    ),
                    "That follows from the error at z = 1. Use the largest, at z = -1.": (
                        (q.g - 2) / q.g
                    ),
                    "A filter is needed: m is above 1 at high "
                    "frequencies, so α = 0 fails the test.": 0.0,
                    "That follows from adding the two errors as squares.": (
                        1 - 2 / (math.hypot(1, q.g) + 1)
                    ),
                    "You used the size of g z⁻¹. The error m is that, less 1.": (
                        (q.g - 1) / (q.g + 1)
                    ),
                },
            )
        ),
    )
