"""Dahlin and Vogel-Edgar: controllers by hand, ringing, and a λ that survives model error."""

import math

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
from zcourse.lessons.shared import SECOND_ORDER, first_order, three_of
from zcourse.numerics.checks import Array
from zcourse.numerics.loop_poles import loop_poles
from zcourse.numerics.polynomials import add, delayed


@question(given={"tau": [12, 15, 20], "dt": [0.5, 1.5, 2], "lam": [3, 4, 5, 6, 8]})
def dahlin_alpha(q: Given) -> Number:
    """The pole of the target."""
    alpha = math.exp(-q.dt / q.lam)
    return Number(
        alpha,
        {
            "That is the pole of the process. The target has a time constant of its own.": (
                math.exp(-q.dt / q.tau)
            ),
            "The ratio in the exponent is upside down.": math.exp(-q.lam / q.dt),
            "That is 1 - α, the share of the gap that closes in each sample.": 1 - alpha,
            "A stable pole lies inside the unit circle. Check the sign of the exponent.": 1 / alpha,
        },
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
)
def dahlin_controller(q: Given) -> Transfer:
    """Dahlin's controller by hand."""

    samples = round(q.theta / q.dt)

    def model(K: float = q.K, N: int = samples) -> ct.TransferFunction:
        return zc.zoh(first_order(K, q.tau, N * q.dt), q.dt)

    b, a = zc.coefficients(zc.dahlin(model(), q.lam))
    return Transfer(
        zc.dahlin(model(), q.lam),
        {
            "Your target is a sample too quick. Count the dead time, and then the hold.": zc.dahlin(
                model(N=samples - 1), q.lam
            ),
            "That is the controller for no dead time. Work out 1 - T again.": zc.dahlin(
                model(N=0), q.lam
            ),
            "You made α from τ. It comes from λ.": zc.dahlin(model(), q.tau),
            "The process gain is missing. The controller holds the inverse of HG.": zc.dahlin(
                model(K=1), q.lam
            ),
            "The factor 1 - α is missing from the numerator.": zc.zinv(b / (1 + a[1]), a, q.dt),
            "That is the minimal prototype: λ has been left out.": zc.minimal_prototype(model()),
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
            },
        ),
        samples=Number(
            count,
            {
                "After that many it is still above 5 %. Round up.": count - 1,
                "That is the count for a pole of Gc that does not make u ring.": other_count,
            },
            count=True,
        ),
    )


@question(points=2, given=SECOND_ORDER | {"alpha": [0.2, 0.3, 0.4]})
def dahlin_cure(q: Given) -> Parts:
    """Cure it, and see what you get."""
    HG = zc.zinv([0, q.b1, q.b2], [1, q.a1, q.a2], 1)
    lam = -1 / math.log(q.alpha)
    Gc = zc.remove_ringing(zc.dahlin(HG, lam), HG)
    b, a = zc.coefficients(Gc)
    poles = sorted(loop_poles(HG, Gc), key=lambda p: abs(p * p + q.a1 * p + q.a2))
    return Parts(
        Gc=Transfer(
            Gc,
            {
                "That is Dahlin's controller before the cure.": zc.dahlin(HG, lam),
                "You dropped the ringing factor, which changes the gain. Set z = 1 in it.": zc.zinv(
                    b * (q.b1 + q.b2) / q.b1, a, 1
                ),
                "That is the Vogel-Edgar controller.": zc.vogel_edgar(HG, lam),
            },
        ),
        poles=Numbers(
            poles[2:],
            {
                "Those are the process poles, which cancel. Find the other two.": poles[:2],
                "Those were the poles before the cure. The loop has changed.": [
                    q.alpha,
                    -q.b2 / q.b1,
                ],
                "Those are roots in z⁻¹. Give the poles as values of z.": [
                    1 / p for p in poles[2:]
                ],
                "You have swapped b1 and b2. Which of them goes with z⁻²?": np.roots(
                    [1, b[0] * q.b2 - 1, b[0] * q.b1]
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


@question(points=2, derive=_three_processes)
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


@question(points=3)
def vogel_edgar_moves(q: Given) -> Function:
    """Write a Vogel-Edgar controller."""

    def cases(rng: np.random.RandomState) -> list[Case]:
        made = []
        for N in (0, 1, 2, 3, 5):
            b = [0, *rng.uniform(0.05, 0.3, 2).round(3).tolist()]
            a = np.poly(rng.uniform(0.4, 0.9, 2)).round(3).tolist()
            errors = rng.uniform(-1, 1, 12).round(2).tolist()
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

    return Function(
        right,
        cases,
        {
            "You have left out the dead time N.": lambda b, a, N, *rest: right(b, a, 0, *rest),
            "You look one sample too far back. B already starts with z⁻¹.": lambda b, a, N, *rest: (
                right(b, a, N + 1, *rest)
            ),
            "That is Dahlin's controller, which cancels the zero.": cancelling,
            "Past moves change sign when they cross to the right-hand side.": reversed_signs,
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
        why = "You have bought more safety than you need."
        if lam < example:
            why = "It is still swinging, so the target is too quick."
        return [
            *(
                stable(zc.zoh(c, q.dt), Gc, "In one corner, the target is far too quick.")
                for c in corners
            ),
            at_most(
                "worst overshoot (%)",
                wildest.overshoot,
                10,
                "One corner overshoots too much. Does that call for a quicker or a slower target?",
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
