"""Dahlin and Vogel-Edgar: controllers by hand, ringing, and a λ that survives model error."""

import math
from collections.abc import Callable

import control as ct
import numpy as np
from scipy.signal import lfilter

import zcourse as zc
from zcourse.grading import (
    Choice,
    Design,
    Findings,
    Function,
    Given,
    Number,
    Numbers,
    Parts,
    Transfer,
    at_most,
    question,
    stable,
)
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.lessons.shared import SECOND_ORDER, distinct, first_order, three_of
from zcourse.numerics.checks import Array
from zcourse.numerics.loop_poles import loop_poles
from zcourse.numerics.polynomials import add, delayed


@question(
    given={"tau": [12, 15, 20], "dt": [0.5, 1.5, 2], "lam": [3, 4, 5, 6, 8]},
    hints=[
        r"[[Dahlin's target]] defines $\alpha$.",
        r"The target has a pole at $s = -1/\lambda$. Sampling maps a pole $s$ to $e^{s \Delta t}$.",
        lambda q: f"Your target's pole in $s$ is {-1 / q.lam:.4g}. One given number is not needed.",
    ],
)
def dahlin_alpha(q: Given) -> Number:
    """The pole of the target."""
    alpha = math.exp(-q.dt / q.lam)
    return distinct(
        Number(
            alpha,
            {
                "That is the pole of the process. The target has a time constant of its own.": (
                    math.exp(-q.dt / q.tau)
                ),
                "The ratio in the exponent is upside down.": math.exp(-q.lam / q.dt),
                "That is 1 - α, the share of the gap that closes in each sample.": 1 - alpha,
                "A stable pole lies inside the unit circle. Check the sign of the exponent.": (
                    1 / alpha
                ),
                "α does not depend on τ. Its exponent holds the sample time and λ.": (
                    math.exp(-q.lam / q.tau)
                ),
                "You raised 10 to that power. Raise e to it.": 10 ** (-q.dt / q.lam),
                "That is the pole in s. Map it to z.": -1 / q.lam,
                "That is the exponent. Raise e to that power.": -q.dt / q.lam,
            },
        )
    )


@question(
    points=2,
    given={
        "K": [0.5, 2, 2.5, 4],
        "tau": [8, 10, 12, 15],
        "dt": [1, 2],
        "lam": [3, 4, 5],
        "_N": [2, 3, 4],
    },
    derive=lambda q, rng: {"theta": q._N * q.dt},
    hints=[
        "[[One lag and dead time]] derives this controller.",
        r"Find $N$, $a$ and $\alpha$. The denominator has three terms: 1, one in $z^{-1}$, and "
        r"one in $z^{-(N+1)}$. Put zeros between the last two.",
        lambda q: (
            f"You have $a = {math.exp(-q.dt / q.tau):.5f}$ and "
            rf"$\alpha = {math.exp(-q.dt / q.lam):.5f}$. "
            f"The denominator's list has {q._N + 2} entries, which sum to zero."
        ),
    ],
)
def dahlin_controller(q: Given) -> Transfer:
    """Dahlin's controller by hand."""

    samples = round(q.theta / q.dt)

    pole, alpha = math.exp(-q.dt / q.tau), math.exp(-q.dt / q.lam)

    def design(
        K: float = q.K, N: int = samples, pole: float = pole, alpha: float = alpha
    ) -> ct.TransferFunction:
        top = (1 - alpha) / (K * (1 - pole)) * np.array([1, -pole])
        return zc.zinv(top, add(np.array([1, -alpha]), delayed([alpha - 1], N + 1)), q.dt)

    Gc = zc.dahlin(zc.zoh(first_order(q.K, q.tau, samples * q.dt), q.dt), q.lam)
    b, a = zc.coefficients(Gc)
    target = zc.zinv(delayed([1 - alpha], samples + 1), a[:2], q.dt)
    for_one_second = design(pole=pole ** (1 / q.dt), alpha=alpha ** (1 / q.dt))
    return Transfer(
        Gc,
        {
            "Your target is a sample too quick. Count the dead time, and then the hold.": (
                design(N=samples - 1)
            ),
            "That is the controller for no dead time. Work out 1 - T again.": design(N=0),
            "You made α from τ. It comes from λ.": design(alpha=pole),
            "The process gain is missing. The controller holds the inverse of HG.": design(K=1),
            **({"The exponents of a and α both hold dt.": for_one_second} if q.dt != 1 else {}),
            "The gain multiplies both terms of the numerator.": zc.zinv([b[0], -pole], a, q.dt),
            "The last term of the denominator has 1 - α, and not α.": (
                zc.zinv(b, [*a[:-1], -alpha], q.dt)
            ),
            "The factor 1 - α is missing from the numerator.": zc.zinv(b / (1 + a[1]), a, q.dt),
            "That is the minimal prototype: λ has been left out.": design(alpha=0),
            "Your target is a sample too slow. The hold adds one sample to N, and no more.": (
                design(N=samples + 1)
            ),
            "That is the target T. Put it into the synthesis formula to get Gc.": target,
            "That is T / HG, which is U/R. Divide by 1 - T as well.": zc.zinv(b, a[:2], q.dt),
            "The delay in T cancels the delay in HG, so none is left on top.": (
                zc.zinv(delayed(b, samples + 1), a, q.dt)
            ),
            "The numerator of HG is K (1 - a). You have left out 1 - a.": (
                zc.zinv(b * (1 + b[1] / b[0]), a, q.dt)
            ),
            "In 1 - T, the term -α z⁻¹ comes from the denominator of T. You have lost it.": (
                zc.zinv(b, [1, 0, *a[2:]], q.dt)
            ),
            "α and 1 - α have changed places. The target's pole is α.": design(alpha=1 - alpha),
            "The denominator comes from 1 - T. Yours comes from 1 + T.": (
                zc.zinv(b, [*a[:-1], -a[-1]], q.dt)
            ),
            "The last term of the denominator has the factor 1 - α.": (
                zc.zinv(b, [*a[:-1], -1], q.dt)
            ),
            "a and α have changed places. The zero of Gc cancels the pole of the process.": (
                design(pole=alpha, alpha=pole)
            ),
        },
    )


@question(
    points=2,
    given={
        "K": [0.5, 2, 3],
        "dt": [1, 2, 4],
        "_tau": [4, 8],
        "_theta": [1.4, 1.45, 3.4, 3.45],
        "_lam": [0.5, 2],
    },
    derive=lambda q, rng: {
        name: round(getattr(q, f"_{name}") * q.dt, 2) for name in ("tau", "theta", "lam")
    },
    hints=[
        "See [[Ringing]], and then [[Which poles make the valve ring?]].",
        "The valve follows $U/R = T/HG$, so look at the zero of $HG$, from `zc.zoh`. "
        "For the count, take logarithms.",
        lambda q: (
            "The numerator of your $HG$ starts with "
            f"$b_1 = {-q.K * math.expm1(-(1 - q._theta % 1) * q.dt / q.tau):.5f}$. "
            "Where is $b_1 + b_2 z^{-1}$ zero?"
        ),
    ],
)
def valve_ringing(q: Given) -> Parts:
    """Find the ringing pole."""
    a, part = math.exp(-q.dt / q.tau), 1 - q._theta % 1  # the new move acts for this part
    pole = (a - a**part) / (1 - a**part)
    found = zc.ringing_poles(zc.dahlin(zc.zoh(first_order(q.K, q.tau, q.theta), q.dt), q.lam))
    other = max(found[found.imag == 0].real, key=lambda p: abs(p - pole))
    count, other_count = (math.ceil(math.log(0.05) / math.log(-p)) for p in (pole, other))
    return Parts(
        pole=Number(
            pole,
            {
                "Gc has that pole, but it comes from 1 - T and is not in U/R.": other,
                "That is a root in z⁻¹. Give the pole as a value of z.": 1 / pole,
                "A positive pole cannot make u alternate. Check the sign.": -pole,
                "That is the pole of the process. It is positive, so it cannot ring.": a,
                "That is α, the pole of the target. It is positive, so it cannot ring.": (
                    math.exp(-q.dt / q.lam)
                ),
                "That is only an estimate, from the fraction of a sample. Use the exact HG.": (
                    1 - 1 / part
                ),
            },
        ),
        samples=distinct(
            Number(
                count,
                {
                    "After that many it is still above 5 %. Round up.": count - 1,
                    "That is the count for an estimate of the pole. Use the exact HG.": (
                        math.ceil(math.log(0.05) / math.log(1 / part - 1))
                    ),
                    "That is one more than is needed. "
                    "Round the ratio of the logarithms up, and add nothing.": count + 1,
                    "That is the count for 2 %. The question asks for 5 %.": (
                        math.ceil(math.log(0.02) / math.log(-pole))
                    ),
                    "That is the count for a pole of Gc that does not make u ring.": other_count,
                },
                count=True,
            )
        ),
    )


@question(
    points=2,
    given=SECOND_ORDER | {"alpha": [0.2, 0.3, 0.4]},
    hints=[
        "[[Ringing removal]] has this controller.",
        "Put $z = 1$ in the factor $b_1 + b_2 z^{-1}$ of Dahlin's controller. "
        "For the poles, solve $1 + G_c HG = 0$, in which $A$ cancels.",
        lambda q: (
            f"The ringing factor becomes {q.b1 + q.b2:.4g}. The equation for the poles is a "
            f"quadratic, whose last term is {(1 - q.alpha) * q.b2 / (q.b1 + q.b2):.4g}."
        ),
    ],
)
def dahlin_cure(q: Given) -> Parts:
    """Remove the ringing, and see what you get."""
    HG = zc.zinv([0, q.b1, q.b2], [1, q.a1, q.a2], 1)
    lam = -1 / math.log(q.alpha)
    Gc = zc.remove_ringing(zc.dahlin(HG, lam), HG)
    b, a = zc.coefficients(Gc)
    poles = sorted(loop_poles(HG, Gc), key=lambda p: abs(p * p + q.a1 * p + q.a2))
    whole = q.b1 + q.b2
    factors = {
        "You dropped the ringing factor, which changes the gain. Set z = 1 in it.": whole / q.b1,
        "The factor 1 - α is missing from the numerator.": 1 / (1 - q.alpha),
        "Set z = 1 in the ringing factor, and not z = -1.": whole / (q.b1 - q.b2),
        "The ringing factor becomes the number b1 + b2. You left it out.": whole,
        "The numerator has 1 - α, and not α.": q.alpha / (1 - q.alpha),
    }
    wrong_gains = distinct(Number(1.0, factors, rtol=0.01)).mistakes
    return Parts(
        Gc=Transfer(
            Gc,
            {
                "That is Dahlin's controller, with its ringing pole still in it.": (
                    zc.dahlin(HG, lam)
                ),
                **{words: Gc * g for words, g in wrong_gains.items()},
                "That is the Vogel-Edgar controller.": zc.vogel_edgar(HG, lam),
                "Keep the integrator, 1 - z⁻¹. It does not ring.": zc.zinv(b, [1], 1),
                "With no dead time, 1 - α z⁻¹ - (1 - α) z⁻¹ is 1 - z⁻¹. You lost the last term.": (
                    zc.zinv(b, [1, -q.alpha], 1)
                ),
            },
        ),
        poles=Numbers(
            poles[2:],
            {
                "Those are the process poles, which cancel. Find the other two.": poles[:2],
                "Those were the poles before ringing removal. The loop has changed.": (
                    [
                        q.alpha,
                        -q.b2 / q.b1,
                    ]
                ),
                **{
                    f"Those follow from a wrong gain in Gc. {words}": np.roots(
                        [1, g * b[0] * q.b1 - 1, g * b[0] * q.b2]
                    )
                    for words, g in wrong_gains.items()
                },
                "α is the pole of the target. "
                "After ringing removal, the loop is no longer the target.": (
                    [
                        q.alpha,
                        0,
                    ]
                ),
                "The term in z⁻¹ has b1 in it, as well as the integrator's -1.": (
                    np.roots([1, -q.alpha, b[0] * q.b2])
                ),
                "Those are roots in z⁻¹. Give the poles as values of z.": (
                    [1 / p for p in poles[2:]]
                ),
                "You have swapped b1 and b2. Which of them goes with z⁻²?": (
                    np.roots([1, b[0] * q.b2 - 1, b[0] * q.b1])
                ),
                "The equation is 1 + Gc HG = 0. Yours has a minus sign.": (
                    np.roots([1, -b[0] * q.b1 - 1, -b[0] * q.b2])
                ),
                "The integrator, 1 - z⁻¹, is in the equation too.": (
                    np.roots([1, b[0] * q.b1, b[0] * q.b2])
                ),
            },
            ordered=False,
        ),
    )


VERDICTS = ["dahlin", "vogel-edgar", "neither"]
OTHER_NAMES = {"dahlin": ["Dahlin's"], "vogel-edgar": ["Vogel", "VE"], "neither": ["none"]}


def _three_processes(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """Three of four kinds: a negative zero, a slow one, one outside, and an unstable pole."""
    inside, negative = [0.85, 0.9, 0.95], [-0.7, -0.8, -0.9]
    return three_of(
        rng,
        (inside, negative),
        (inside, [0.7, 0.75, 0.8]),
        (inside, [1.4, 1.6, 1.8]),
        ([1.1, 1.2, 1.3], negative),
    )


@question(
    points=2,
    derive=_three_processes,
    hints=[
        "See [[A positive zero]], and [[What goes wrong in practice]] for the pole.",
        "Both designs cancel the pole. Dahlin's also turns the zero into a pole of $u$. "
        "Vogel-Edgar's first sample is $0.5/(1 - p)$, for a zero at $p$.",
        lambda q: (
            f"For process A, Vogel-Edgar's first sample is {0.5 / (1 - q.zero_A):.3g}, "
            "and Dahlin's "
            f"$u$ holds a term $({q.zero_A:g})^n$. Check the pole too."
        ),
    ],
)
def cancel_or_keep(q: Given) -> Parts:
    """Cancel the zero, or keep it?"""

    def verdict(name: str) -> Choice:
        pole, zero = getattr(q, f"pole_{name}"), getattr(q, f"zero_{name}")
        right = "neither" if pole > 1 else "dahlin" if 0 < zero < 1 else "vogel-edgar"
        return Choice(right, VERDICTS, also=OTHER_NAMES)

    return Parts(**{name: verdict(name) for name in "ABC"}).together(
        "Both designs cancel the pole: is that safe? Dahlin's cancels the zero too, making it a "
        "pole of u. Vogel-Edgar keeps the zero, so work out its y[1]."
    )


Case = tuple[list[float], list[float], int, float, list[float]]


@question(
    points=3,
    hints=[
        "[[Vogel and Edgar's target]] has the formula, and the loop for $N = 0$.",
        "Cross-multiply the boxed formula. Only the two terms in $b$ change with $N$. Start your "
        "list of moves with $N + 2$ zeros, and leave them out at the end.",
        "In the example, $k$ is 1. The term in $b_1$ first counts at $n = 2$, where it adds 0.3.",
    ],
)
def vogel_edgar_moves(q: Given) -> Function:
    """Write a Vogel-Edgar controller."""

    def cases(rng: np.random.RandomState) -> list[Case]:
        made = []
        for N in (0, 1, 2, 3, 5):
            b = [0, *rng.uniform(0.05, 0.3, 2).round(3).tolist()]
            a = np.poly(rng.uniform(0.4, 0.9, 2)).round(3).tolist()
            errors = rng.uniform(-1, 1, 12 if N > 1 else 5).round(2).tolist()
            made.append((b, a, N, round(rng.uniform(0.2, 0.8), 2), errors))
        return made

    def through(Gc: ct.TransferFunction, errors: list[float]) -> Array:
        return lfilter(*zc.coefficients(Gc), errors)

    def right(b: list[float], a: list[float], N: int, alpha: float, errors: list[float]) -> Array:
        return through(zc.vogel_edgar(zc.zinv(delayed(b, N), a, 1), -1 / math.log(alpha)), errors)

    def cancelling(
        b: list[float], a: list[float], N: int, alpha: float, errors: list[float]
    ) -> Array:
        # Not by dahlin(), whose warning of a zero outside the circle would reach the student.
        one_minus_T = add(np.array([1, -alpha]), delayed([alpha - 1], N + 1))
        return (1 - alpha) * lfilter(a, np.convolve(b[1:], one_minus_T), errors)

    def reversed_signs(
        b: list[float], a: list[float], N: int, alpha: float, errors: list[float]
    ) -> Array:
        top, bottom = zc.coefficients(
            zc.vogel_edgar(zc.zinv(delayed(b, N), a, 1), -1 / math.log(alpha))
        )
        return lfilter(top, add(np.array([2.0]), -bottom), errors)

    def loop(fault: str) -> Callable[..., list[float]]:
        def moves(
            b: list[float], a: list[float], N: int, alpha: float, errors: list[float]
        ) -> list[float]:
            k = {"no alpha": 1 / sum(b), "b1": (1 - alpha) / b[1], "no B": 1 - alpha}.get(
                fault, (1 - alpha) / sum(b)
            )
            a1, a2 = (-a[1], -a[2]) if fault == "signs" else a[1:]
            b1, b2 = {"index": b[:2], "swapped": b[:0:-1], "lumped": [sum(b), 0]}.get(fault, b[1:])
            on_moves = {"bracket": 1, "minus": -k}.get(fault, k)
            on_last = 0 if fault == "no last" else alpha
            back = N if fault == "old alpha" else 0
            at1, at2 = {"early": (-N, -1 - N), "b2 early": (-1 - N, -2)}.get(
                fault, (-1 - N, -2 - N)
            )
            e, u = errors[-2:] if fault == "wraps" else [0.0, 0.0], [0.0] * (N + 2)
            for error in delayed(errors, N if fault == "old errors" else 0)[: len(errors)]:
                e.append(error)
                recent, old = e[-1] + a1 * e[-2] + a2 * e[-3], b1 * u[at1] + b2 * u[at2]
                u.append(on_last * u[-1 - back] + k * recent + on_moves * old)
            return u[N + 2 :]

        return moves

    return Function(
        right,
        cases,
        {
            "You have left out the dead time N.": lambda b, a, N, *rest: right(b, a, 0, *rest),
            "You look one sample too far back. b1 goes with u[n-N-1].": (
                lambda b, a, N, *rest: right(b, a, N + 1, *rest)
            ),
            "That is Dahlin's controller, which cancels the zero.": cancelling,
            "Past moves change sign when they cross to the right-hand side.": reversed_signs,
            "The gain needs the factor 1 - alpha.": loop("no alpha"),
            "Divide the gain by B(1), which is b1 + b2. You divide by b1.": loop("b1"),
            "Divide the gain by B(1), so that the target's gain is 1.": loop("no B"),
            "A is on top, so a1 and a2 keep their signs.": loop("signs"),
            "b starts with a zero. b1 is b[1], and b2 is b[2].": loop("index"),
            "b1 goes with the newer move, and b2 with the older.": loop("swapped"),
            "The gain multiplies the terms in b too.": loop("bracket"),
            "The terms in b are subtracted in the denominator, so they are added in u[n].": (
                loop("minus")
            ),
            "alpha goes with u[n-1]. Only the terms in b are delayed by N.": loop("old alpha"),
            "The errors are not delayed. Only the terms in b are.": loop("old errors"),
            "Before n = 0 the error is zero, but errors[-1] is the end of the list.": loop("wraps"),
            "You look one sample too near. In your list, u[n-N-1] is at [-1 - N].": loop("early"),
            "Both terms in b are delayed by N. b2 goes with u[n-N-2].": loop("b2 early"),
            "That is the modified Dahlin controller. Keep b1 and b2 apart in the past moves.": (
                loop("lumped")
            ),
            "The term alpha u[n-1] is missing.": loop("no last"),
        },
        forbid=READY_MADE_LOOPS,
    )


# By dead time and gain error: a λ that works, and the settling time allowed, both in samples.
ROBUST = {
    (3, 20): (4.8, 37),
    (3, 30): (5.7, 48),
    (4, 20): (5.3, 42),
    (4, 30): (6.4, 55),
    (5, 20): (5.8, 47),
    (5, 30): (7.0, 62),
}


@question(
    points=3,
    given={
        "K": [0.5, 2, 3],
        "tau": [20, 25, 30, 40],
        "dt": [1, 1.5, 2, 3],
        "spread": [20, 30],
        "_N": [3, 4, 5],
    },
    derive=lambda q, rng: {"theta": q._N * q.dt, "settle": ROBUST[q._N, q.spread][1] * q.dt},
    hints=[
        r"The end of [[One lag and dead time]] shows how to choose $\lambda$.",
        r"Design once, from the model. Lengthen $\lambda$ until the worst overshoot of the four "
        r"corners passes. Then check the settling time.",
        lambda q: (
            f"The corner that overshoots most has a gain of {q.K * (1 + q.spread / 100):.4g} and a "
            f"dead time of {q.theta + q.dt:g} s."
        ),
    ],
)
def robust_lambda(q: Given) -> Design:
    """One λ for a process that drifts."""
    model = zc.zoh(first_order(q.K, q.tau, q.theta), q.dt)

    def assess(lam: float) -> Findings:
        Gc = zc.dahlin(model, lam)
        corners = [
            first_order(q.K * gain, q.tau, theta)
            for gain in (1 - q.spread / 100, 1 + q.spread / 100)
            for theta in (q.theta - q.dt, q.theta + q.dt)
        ]
        runs = [zc.simulate(corner, Gc, 120 * q.dt, points=10) for corner in corners]
        wildest = max(runs, key=lambda run: run.overshoot)
        slowest = max(runs, key=lambda run: run.settling_time)
        mend = "Lengthen λ." + " If your number is α, give λ instead, in seconds." * (0 < lam < 1)
        why = "The target has more safety than it needs: shorten it."
        if lam < example:
            why = "It is still swinging, so the target is too quick."
        return [
            *(
                stable(zc.zoh(c, q.dt), Gc, f"In one corner, the target is far too quick. {mend}")
                for c in corners
            ),
            at_most(
                "worst overshoot (%)",
                wildest.overshoot,
                10,
                f"One corner overshoots too much, because the target is too quick for it. {mend}",
            ),
            at_most(
                "worst 2 % settling time (s)",
                slowest.settling_time,
                q.settle,
                f"One corner settles too late. {why}",
            ),
            wildest if wildest.overshoot > 10 else slowest,
        ]

    example = ROBUST[q._N, q.spread][0] * q.dt
    return Design(
        example,
        assess,
        {"overshoots too much": example / 2, "more safety": 2 * example},
        within=(0, 1000),
    )
