"""Difference equations: deriving them, reading them from code, mending and running them."""

import control as ct
import numpy as np
import sympy as sp
from scipy.signal import lfilter

import zcourse as zc
from zcourse.grading import (
    Design,
    Expression,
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
from zcourse.lessons.shared import advised, distinct
from zcourse.numerics.checks import Array
from zcourse.numerics.polynomials import delayed, pad
from zcourse.symbolic.symbols import dt

Coefficients = list[float]


@question(
    given={"b0": [3, 5, 6, 8], "b1": [-2, 1, 2], "a0": [2, 4, 5], "a1": [-1.5, -1, 1]},
    hints=[
        "[[From a fraction to an equation]] has the four steps, and [[Any order]] has the result.",
        "Cross-multiply, and solve for $u[n]$. At rest, $e[-1]$ and $u[-1]$ are zero. Then work "
        "forwards, one sample at a time.",
        lambda q: (
            f"In your update equation, $u[n-1]$ has the weight {-q.a1 / q.a0:.4g}, and $e[n]$ "
            f"has the weight {q.b0 / q.a0:.4g}."
        ),
    ],
)
def first_moves(q: Given) -> Numbers:
    """Be the computer."""
    b, e = [q.b0, q.b1], [2.0, 1.0, 0.0, 0.0]
    answer = Numbers(
        lfilter(b, [q.a0, q.a1], e),
        {
            "The past output changes sign as it crosses the equals sign.": (
                lfilter(b, [q.a0, -q.a1], e)
            ),
            "You have not divided by `a0`.": lfilter(b, [1, q.a1], e),
            "Divide every term by `a0`, the past output too.": (
                lfilter(np.divide(b, q.a0), [1, q.a1], e)
            ),
            "That is the response to a unit step. Use the errors that are given.": (
                lfilter(b, [q.a0, q.a1], np.ones(4))
            ),
            "The errors must be divided by `a0` too.": q.a0 * lfilter(b, [q.a0, q.a1], e),
            "You left out the past error.": lfilter([q.b0], [q.a0, q.a1], e),
            "`b0` multiplies the newest error, and `b1` the one before.": (
                lfilter(b[::-1], [q.a0, q.a1], e)
            ),
            "Your controller is upside down. The numerator's coefficients go with the errors.": (
                lfilter([q.a0, q.a1], b, e)
            ),
            "There are two faults. Divide by `a0`, and change the sign of the past output.": (
                lfilter(b, [1, -q.a1], e)
            ),
            "The output goes on when the error is zero, because of the past output.": (
                lfilter(b, [q.a0, q.a1], e) * [1, 1, 0, 0]
            ),
            "You divided only `b0` by `a0`. Divide the whole right side.": (
                lfilter([q.b0 / q.a0, q.b1], [1, q.a1], e)
            ),
            "z⁻¹ is a delay in the denominator too. There it gives the past output.": (
                lfilter(b, [q.a0 + q.a1], e)
            ),
            "`a1` multiplies the past output, and not the past error.": (
                lfilter([q.b0, q.b1 - q.a1], [q.a0], e)
            ),
            "Your u[0] is zero. The error e[0] acts at once, through `b0`.": (
                lfilter([0, *b], [q.a0, q.a1], e)
            ),
            "You left out the past output.": lfilter(b, [q.a0], e),
        },
    )
    # For some students a sample is zero, and a mistake then does no harm.
    answer.mistakes = {k: u for k, u in answer.mistakes.items() if not np.allclose(u, answer.right)}
    return advised(answer, "Test that value: a0 u[n] + a1 u[n-1] must equal b0 e[n] + b1 e[n-1].")


@question(
    points=2,
    given={"K": [2, 3, 4, 5, 8], "c": [2, 3, 4], "p": [6, 8, 10, 12]},
    hints=[
        "[[From a fraction to an equation]] takes a controller through the four steps, with the "
        "sample time as a symbol.",
        r"Substitute for $s$, and multiply top and bottom by $\Delta t^2$. Then collect the "
        r"powers of $z^{-1}$ in each.",
        lambda q: (
            rf"Your denominator is $(1 - z^{{-1}})(1 + {q.p}\,\Delta t - z^{{-1}})$. Multiply it "
            rf"out. As a check, `u1` and `u2` must add up to 1."
        ),
    ],
)
def update_weights(q: Given) -> Parts:
    """An update equation for any sample time."""
    K, c, p = q.K, q.c, q.p
    a0 = 1 + p * dt
    answer = Parts(
        u1=Expression(
            (1 + a0) / a0,
            {
                "That is a1. Its sign changes as it crosses the equals sign.": -(1 + a0) / a0,
                "Divide by the coefficient of u[n].": 1 + a0,
                "That is the forward rule. This question uses the backward rule.": 2 - p * dt,
                "The term s² has a part in z⁻¹ too: the middle term of (1 - z⁻¹)².": p * dt / a0,
                "The middle term of (1 - z⁻¹)² is -2z⁻¹. You have lost its 2.": sp.S.One,
                "The constant p is multiplied by Δt when you clear the fractions.": (
                    sp.Rational(2 + p, 1 + p)
                ),
                "The term p·s has a part in z⁻¹ too.": 2 / a0,
                "That is a1 before normalising. Change its sign, and divide by the coefficient "
                "of u[n].": -(1 + a0),
                "That is Tustin's rule. This question uses the backward rule.": 4 / (1 + a0),
            },
        ),
        u2=Expression(
            -1 / a0,
            {
                "That is a2, which belongs on the left-hand side.": 1 / a0,
                "This weight must be divided by the coefficient of u[n] too.": -sp.S.One,
                "That is a2 before normalising. Change its sign, and divide it.": sp.S.One,
                "The denominator is of second order, so u[n-2] has a weight.": sp.S.Zero,
                "Here too, p is multiplied by Δt when you clear the fractions.": (
                    sp.Rational(-1, 1 + p)
                ),
                "Multiply this term by Δt² as well, like all the others.": -1 / (a0 * dt**2),
            },
        ),
        e0=Expression(
            K * dt * (1 + c * dt) / a0,
            {
                "The errors must be divided by the coefficient of u[n] too.": K * dt * (1 + c * dt),
                "The constant c must be multiplied by Δt², and yours is multiplied only by Δt.": (
                    K * dt * (1 + c) / a0
                ),
                "The gain K is missing from this weight.": dt * (1 + c * dt) / a0,
                "K multiplies the whole of s + c. You have it on s alone.": dt * (K + c * dt) / a0,
                "That is the weight of e[n-1]. `e0` belongs to the newest error.": -K * dt / a0,
                "The term K s has a part with no delay too.": K * c * dt**2 / a0,
                "A factor Δt is missing. Multiply top and bottom by Δt².": K * (1 + c * dt) / a0,
            },
        ),
        e1=Expression(
            -K * dt / a0,
            {
                "That is the weight of e[n]. `e1` belongs to the past error.": (
                    K * dt * (1 + c * dt) / a0
                ),
                "K multiplies the past error too.": -dt / a0,
                "The constant c has no z⁻¹ with it in the backward rule.": (
                    K * dt * (c * dt - 1) / a0
                ),
                "The errors stay on their side, so they keep their signs.": K * dt / a0,
                "The past error must be divided by the coefficient of u[n] too.": -K * dt,
                "One factor Δt is left in this weight, after you multiply by Δt².": -K / a0,
            },
        ),
    )
    return advised(
        answer,
        u1="Test it: the controller has an integrator, so `u1` and `u2` must add up to 1.",
        u2="It comes from the z⁻² of (1 - z⁻¹)². Divide by the coefficient of u[n], and change "
        "the sign.",
        e0="Test it: `e0` is Gc at z⁻¹ = 0, which is Gc(s) at s = 1/Δt.",
        e1="It comes from the z⁻¹ in K s. Multiply by Δt², and divide by the coefficient of u[n].",
    )


@question(
    points=2,
    given={"kp": [2, 3, 4, 5], "ki": [0.1, 0.2, 0.25, 0.5], "g": [0.2, 0.3, 0.4, 0.6]},
    hints=[
        "This is [[From a fraction to an equation]], backwards. [[Remembering the past]] shows "
        "why the order of lines matters.",
        "Give each variable an index. When `u` is found, is `smooth` from this sample or the "
        "last one? And `total`? Transform each line on its own.",
        lambda q: (
            f"Your first line is $f[n] = {1 - q.g:.4g} f[n-1] + {q.g:g} e[n]$, where $f$ is "
            f"`smooth`. The `total` that `u` uses is one sample old."
        ),
    ],
)
def firmware_in_z(q: Given) -> Transfer:
    """Read the firmware."""
    pole = 1 - q.g

    def controller(smooth_lag: int, total_lag: int, pole: float = pole) -> ct.TransferFunction:
        smooth = zc.zinv(delayed([q.kp * q.g], smooth_lag), [1, -pole], 1)
        return smooth + zc.zinv(delayed([q.ki], total_lag), [1, -1], 1)

    answer = Transfer(
        controller(0, 1),
        {
            "Look at the order of the lines. Has `total` got this error when `u` is found?": (
                controller(0, 0)
            ),
            "It is `smooth` that is new when `u` is found, and `total` that is old.": (
                controller(1, 0)
            ),
            "The past value of `smooth` changes sign as it moves into the denominator.": (
                controller(0, 1, -pole)
            ),
            "`kp` multiplies `smooth`, and not the error. The filter is missing.": (
                q.kp + zc.zinv([0, q.ki], [1, -1], 1)
            ),
            "`total` takes the error itself, and not `smooth`.": (
                zc.zinv([q.g], [1, -pole], 1) * (q.kp + zc.zinv([0, q.ki], [1, -1], 1))
            ),
            "`total` keeps its old value, so it has a pole at z = 1.": (
                zc.zinv([q.kp * q.g], [1, -pole], 1) + zc.zinv([0, q.ki], [1], 1)
            ),
            "The error enters `smooth` multiplied by `g`.": (
                zc.zinv([q.kp], [1, -pole], 1) + zc.zinv([0, q.ki], [1, -1], 1)
            ),
            "There are two faults. Collect both terms in `smooth`, and see when `total` "
            "changes.": controller(0, 0, q.g),
            "`total` adds its old value, so its denominator is 1 − z⁻¹. Check the sign.": (
                zc.zinv([q.kp * q.g], [1, -pole], 1) + zc.zinv([0, q.ki], [1, 1], 1)
            ),
            "`kp` multiplies `smooth` alone, and not `total`.": (
                zc.zinv([q.kp * q.g], [1, -pole], 1) + zc.zinv([0, q.kp * q.ki], [1, -1], 1)
            ),
            "That is the filter's term alone. Add the term for `total`.": (
                zc.zinv([q.kp * q.g], [1, -pole], 1)
            ),
            "`smooth` keeps its old value, so it has a pole. Yours is only `g` times e.": (
                controller(0, 1, 0)
            ),
            "`smooth` is subtracted in the bracket, so its weight is below 1.": (
                controller(0, 1, 1 + q.g)
            ),
            "That is a plain PI. The filter is missing, and `total` is one sample old.": (
                q.kp + zc.zinv([q.ki], [1, -1], 1)
            ),
            "On the right of its line, `smooth` is the old value in both places.": (
                zc.zinv([q.kp * q.g], [1 + q.g, -1], 1) + zc.zinv([0, q.ki], [1, -1], 1)
            ),
            "The bracket has `- smooth` in it, so the filter is not an integrator.": (
                controller(0, 1, 1)
            ),
            "The two terms are added in `u`. You multiplied them.": (
                zc.zinv([q.kp * q.g], [1, -pole], 1) * zc.zinv([0, q.ki], [1, -1], 1)
            ),
            "To add the fractions, multiply each numerator by the other denominator.": (
                zc.zinv([q.kp * q.g, q.ki], [1, -1 - pole, pole], 1)
            ),
            "`smooth` is brought up to date before `u` is found.": controller(1, 1),
            "`smooth` appears twice on the right of its line. Collect the two terms.": (
                controller(0, 1, q.g)
            ),
        },
    )
    return advised(
        answer,
        "Test it: run the three lines by hand for the errors 1, 0, 0. `zc.inverse_z` of your "
        "answer must give the same three outputs.",
    )


@question(
    points=2,
    hints=[
        "[[Any order]] has the right equation. [[One routine for every controller]] shows how to "
        "normalise safely.",
        "Work the sheet's example by hand, and compare each weight with what the faulty function "
        "prints. One fault is in a size, and one is in a sign.",
        "For the sheet's example, the weights should be 0.2381, 0.2381 and 0.9048. What is "
        "`den[0]` after the first line has run?",
    ],
)
def mended_weights(q: Given) -> Function:
    """Mend the routine."""

    def cases(rng: np.random.RandomState) -> list[tuple[Coefficients, Coefficients]]:
        return [
            (_some(rng, size), [round(rng.uniform(2, 5), 1), *_some(rng, size - 1)])
            for size in (2, 2, 3, 4)
        ]

    def weights(num: Coefficients, den: Coefficients, sign: int, scaled: bool) -> Array:
        return np.r_[np.divide(num, den[0] if scaled else 1), np.divide(den[1:], sign * den[0])]

    answer = Function(
        lambda num, den: weights(num, den, -1, True),
        cases,
        {
            "Both faults are still there. Try it on an example that you worked by hand.": (
                lambda num, den: weights(num, den, 1, False)
            ),
            "The past outputs are right now. What is `den[0]` when `num` is divided by it?": (
                lambda num, den: weights(num, den, -1, False)
            ),
            "The errors keep their signs. Only the past outputs change theirs.": (
                lambda num, den: -weights(num, den, 1, True)
            ),
            "`den[0]` belongs to u[n] itself. Leave it out of the list.": (
                lambda num, den: np.r_[num, np.negative(den)] / den[0]
            ),
            "You give only one past output. `den` can be longer than in the example.": (
                lambda num, den: weights(num, den[:2], -1, True)
            ),
            "You give the weights of a first-order controller. The lists can be longer.": (
                lambda num, den: weights(num[:2], den[:2], -1, True)
            ),
            "`+` adds numpy arrays entry by entry. Turn each into a list before you join them.": (
                lambda num, den: np.divide(num, den[0]) - np.divide(den[1:], den[0])
            ),
            "The weights of the errors have the wrong sign, and those of the past outputs too.": (
                lambda num, den: -weights(num, den, -1, True)
            ),
            "A weight can be negative. Change the signs, and do not use `abs`.": (
                lambda num, den: np.r_[num, np.abs(den[1:])] / den[0]
            ),
            "Divide `num` by `den[0]`, and not by its own first entry.": (
                lambda num, den: np.r_[np.divide(num, num[0]), np.divide(den[1:], -den[0])]
            ),
            "The past outputs must be divided by `den[0]` too.": (
                lambda num, den: np.r_[np.divide(num, den[0]), np.negative(den[1:])]
            ),
            "Nothing is divided by `den[0]`. Every weight must be.": (
                lambda num, den: np.r_[num, np.negative(den[1:])]
            ),
            "Give the weights of the errors first, and then those of the past "
            "outputs.": lambda num, den: np.r_[np.negative(den[1:]), num] / den[0],
            "The errors are right now. Which side of the equation did the past outputs start on?": (
                lambda num, den: weights(num, den, 1, True)
            ),
        },
    )
    return advised(
        answer, "Write the update equation of that call by hand, and compare it with your list."
    )


def _some(rng: np.random.RandomState, count: int) -> Coefficients:
    """Coefficients of either sign, none of them near zero."""
    return (rng.choice([-1, 1], count) * rng.uniform(0.2, 0.9, count)).round(2).tolist()


def _misprint(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """A PI whose b0 has lost a zero after the decimal point."""
    return {"b0": round(q._Kc + 10 * q._half, 6), "b1": round(q._half - q._Kc, 6)}


@question(
    given={"_Kc": [4, 5, 6, 8, 12], "_half": [0.001, 0.002, 0.003], "dt": [0.001, 0.002, 0.005]},
    derive=_misprint,
    hints=[
        "[[A PI controller, from start to finish]] separates the two weights into P and I.",
        r"Write Tustin's $b_0$ and $b_1$ in terms of $K_c$, $\tau_I$ and $\Delta t$. Then take "
        r"their sum, and their difference.",
        lambda q: (
            f"Your two weights add up to {q.b0 + q.b1:.4g}. Half of their difference is the "
            f"gain, {(q.b0 - q.b1) / 2:.5g}."
        ),
    ],
)
def misprinted_tau_i(q: Given) -> Number:
    """What a misprint costs."""
    tau_i = -q.dt / 2 * (q.b1 - q.b0) / (11 * q._half)
    answer = distinct(
        Number(
            tau_i,
            {
                "That is what the designer meant. Use both numbers as they were typed.": (
                    q._Kc * q.dt / (2 * q._half)
                ),
                "Each coefficient holds half of Kc Δt/τI, so their sum holds all of it.": tau_i / 2,
                "The difference of the two weights is twice Kc.": 2 * tau_i,
                "The sum of the weights is Kc Δt/τI. You have left out Kc.": q.dt / (q.b0 + q.b1),
                "That is Kc/τI. Solve for τI.": (q.b0 + q.b1) / q.dt,
                "`b1` is negative already. The tiny sum holds I, and the large difference "
                "holds P.": q.dt**2 / (4 * tau_i),
                "That is the gain Kc. Go on to τI.": (q.b0 - q.b1) / 2,
                "That is the sum of the weights, Kc Δt/τI. Solve it for τI.": q.b0 + q.b1,
                "That has the lesson's gain of 10. Find Kc from your own two weights.": (
                    10 * q.dt / (q.b0 + q.b1)
                ),
                "You read the integral from `b0` alone. It is in the sum of both weights.": (
                    q._Kc * q.dt / (20 * q._half)
                ),
                "That is 1/τI. Turn it upside down.": 1 / tau_i,
                "That is in samples. The question asks for seconds.": tau_i / q.dt,
            },
            rtol=0.01,
        )
    )
    return advised(
        answer,
        "Test it: with your τI and Kc, Kc (1 + Δt/(2τI)) must give `b0`, and Kc (Δt/(2τI) - "
        "1) must give `b1`.",
    )


@question(
    points=4,
    hints=[
        "[[One routine for every controller]] has a routine for powers of $z^{-1}$. [[Can it be "
        "run at all?]] says what a shorter numerator means.",
        "First put zeros in front of `num`, until it is as long as `den`. Both lists then read "
        "as ascending powers of $z^{-1}$. A sample before $n = 0$ counts as zero.",
        "In the sheet's example, `num` becomes `[0, 1]`, and the equation is "
        "$2u[n] - u[n-1] = e[n-1]$. Print your weights, and compare.",
    ],
)
def run_controller(q: Given) -> Function:
    """Write the general routine."""

    def cases(rng: np.random.RandomState) -> list[tuple[Coefficients, ...]]:
        def case(top: int, bottom: int, first: float) -> tuple[Coefficients, ...]:
            errors = [5 * e for e in _some(rng, 12)]
            return _some(rng, top), [first, *_some(rng, bottom - 1)], np.round(errors, 2).tolist()

        sizes = [(2, 2, 1.0), (2, 2, 2.5), (3, 3, 2.0), (1, 2, 1.0), (2, 5, 4.0), (1, 1, 2.0)]
        return [case(*size) for size in sizes]

    def top(num: Coefficients, den: Coefficients) -> Array:
        return delayed(num, len(den) - len(num))

    def wrapped(num: Coefficients, den: Coefficients, e: Coefficients) -> Array:
        return lfilter([1], den, sum(c * np.roll(e, k) for k, c in enumerate(top(num, den))))

    def smeared(p: Array | Coefficients) -> Array:
        return np.array([p[0], sum(p[1:])])

    answer = Function(
        lambda num, den, e: lfilter(top(num, den), den, e),
        cases,
        {
            "The past outputs must be subtracted.": (
                lambda num, den, e: lfilter(top(num, den), [den[0], *np.negative(den[1:])], e)
            ),
            "`den[0]` is not always 1. Divide by it.": (
                lambda num, den, e: lfilter(top(num, den), [1, *den[1:]], e)
            ),
            "The errors are not scaled. Did `den[0]` become 1 before you divided `num` by it?": (
                lambda num, den, e: den[0] * lfilter(top(num, den), den, e)
            ),
            "A `num` that is shorter than `den` means a delay, and you have lost it.": (
                lambda num, den, e: lfilter(pad(num, len(den)), den, e)
            ),
            "A negative index reads from the end of a list. Before n = 0, e is zero.": wrapped,
            "The past outputs must be divided by `den[0]` too.": (
                lambda num, den, e: lfilter(top(num, den) / den[0], [1, *den[1:]], e)
            ),
            "The past outputs are missing. Store each u, and use it at the "
            "next sample.": lambda num, den, e: lfilter(top(num, den), den[:1], e),
            "You keep only one past value of each signal. The order can be "
            "anything.": lambda num, den, e: lfilter(top(num, den)[:2], den[:2], e),
            "Your weights are in reverse order. The first in each list is for the "
            "newest sample.": lambda num, den, e: lfilter(top(num, den)[::-1], den[::-1], e),
            "You never use the first error. An index of 0 is allowed: test with `>=`.": (
                lambda num, den, e: lfilter(top(num, den), den, [0, *e[1:]])
            ),
            "`den` multiplies the past outputs. You multiply the past errors by it.": (
                lambda num, den, e: lfilter(top(num, den) - np.r_[0, den[1:]], den[:1], e)
            ),
            "Your loop over the past outputs has the length of `num`. Use that of `den`.": (
                lambda num, den, e: lfilter(top(num, den), den[: len(num)], e)
            ),
            "You use only the latest past output. The order can be anything.": (
                lambda num, den, e: lfilter(top(num, den), den[:2], e)
            ),
            "You keep only two past values of each signal. The order can be anything.": (
                lambda num, den, e: lfilter(top(num, den)[:3], den[:3], e)
            ),
            "You put one zero in front of `num`. It can be shorter than `den` by more.": (
                lambda num, den, e: lfilter(delayed(num, min(len(den) - len(num), 1)), den, e)
            ),
            "Your past outputs are one place out: `den[1]` goes with u[n-1].": (
                lambda num, den, e: lfilter(top(num, den), [den[0], 0, *den[1:]], e)
            ),
            "Your state is cleared at each sample. Set it to zero once, before the loop.": (
                lambda num, den, e: top(num, den)[0] / den[0] * np.array(e)
            ),
            "The past errors are missing. Store each e, and use it at the "
            "next sample.": lambda num, den, e: lfilter(top(num, den)[:1], den, e),
            "Your shift copies one value into every slot. Move the oldest first.": (
                lambda num, den, e: lfilter(smeared(top(num, den)), smeared(den), e)
            ),
        },
        forbid=["zc", "ct", "scipy"],
    )
    return advised(
        answer,
        "Write the update equation of that call by hand. At the first wrong sample, print "
        "each product that your loop adds.",
    )


@question(
    points=3,
    given={"K": [0.25, 0.4, 0.5, 0.8, 1.25], "dt": [0.2, 0.25, 0.4, 0.5]},
    derive=lambda q, rng: {"settle": round(11 * q.dt, 2), "jump": round(0.105 / (q.K * q.dt), 3)},
    hints=[
        "[[Closing the loop]] gives Tustin's weights for a lag, and simulates it on a tank.",
        r"Take $\tau = \Delta t$, and add the hold's half sample to it. The loop is then of "
        r"second order. Choose $K_c$ for a damping ratio of about 0.85, and convert the lag by "
        r"Tustin's method.",
        lambda q: (
            f"With the hold, your lag is {1.5 * q.dt:.4g} s. The damping ratio is 1/(2√x), where "
            f"x is that time multiplied by K and by Kc."
        ),
    ],
)
def gentle_controller(q: Given) -> Design:
    """Design for a slow computer."""

    def assess(design: dict[str, float]) -> Findings:
        Gc = zc.zinv([design["e0"], design["e1"]], [1, -design["u1"]], q.dt)
        run = zc.simulate(ct.tf([q.K], [1, 0]), Gc, 100 * q.dt, points=20)
        if design["u1"] >= 1:
            cause = (
                "With `u1` at 1 or more, the controller is not a lag. "
                "Did you divide by the coefficient of u[n]?"
            )
        elif design["u1"] < 0:
            cause = "A negative `u1` makes u alternate. Is it a1, with its sign unchanged?"
        elif design["e0"] + design["e1"] <= 0:
            cause = "The steady-state gain of your equation must be positive."
        elif design["u1"] == design["e1"] == 0:
            cause = "That is a plain gain, which cannot meet all three. Give it a lag."
        elif design["e1"] < 0:
            cause = "A negative `e1` makes a lead. Tustin's lag has two equal, positive weights."
        elif design["u1"] > 0.6:
            cause = "Your lag is too slow. Take τ near one sample time, which lowers `u1`."
        else:
            cause = ""
        if design["e1"] == 0 != design["u1"]:
            spread = "All the weight is on e[n]. Share it with e[n-1], as Tustin's rule does."
        elif design["e0"] > q.jump:
            spread = cause or "The first move is `e0` itself. Lower the gain, or lengthen the lag."
        else:
            spread = (
                cause or "A later move is larger than the first. Lower the gain, or lower `e1`."
            )
        too_high = cause or "The gain is too high for this much lag. The hold adds half a sample."
        return [
            stable(zc.zoh(ct.tf([q.K], [1, 0]), q.dt), Gc, too_high),
            at_most(
                "overshoot (%)",
                run.overshoot,
                2,
                f"It overshoots. {too_high}",
            ),
            at_most(
                "settling time (s)",
                run.settling_time,
                q.settle,
                f"It settles too late. {cause or 'Raise the gain: both `e0` and `e1`.'}",
            ),
            at_most(
                "largest jump of u",
                np.abs(np.diff(run.uk, prepend=0)).max(),
                q.jump,
                f"The valve jumps too far. {spread}",
            ),
            run,
        ]

    def lag(loop_gain: float, pole: float) -> dict[str, float]:
        weight = loop_gain * (1 - pole) / (2 * q.K * q.dt)
        return {"u1": pole, "e0": weight, "e1": weight}

    return Design(
        lag(0.235, 0.36),
        assess,
        {
            "It overshoots": lag(0.3, 0.7),
            "settles too late": lag(0.12, 0.36),
            "with its sign unchanged": lag(0.235, 0.36) | {"u1": -0.36},
            "plain gain": {"u1": 0, "e0": q.jump, "e1": 0},
            "lag is too slow": lag(0.1, 0.8),
            "All the weight is on e[n]": {"u1": 0.5, "e0": 0.116 / (q.K * q.dt), "e1": 0},
            "jumps too far": lag(0.28, 0),
        },
        within={"u1": (-10, 10), "e0": (-1000, 1000), "e1": (-1000, 1000)},
    )
