"""The Z-transform: pairs, poles, the advance rule, transfer functions and residues."""

import cmath
import math
from collections.abc import Callable

import numpy as np
import sympy as sp
from scipy.signal import lfilter

import zcourse as zc
from zcourse.grading import (
    Choice,
    Design,
    Expression,
    Function,
    Given,
    Number,
    Parts,
    Requirement,
    Transfer,
    at_least,
    at_most,
    question,
    steps,
)
from zcourse.numerics.checks import Array
from zcourse.numerics.polynomials import add, delayed
from zcourse.symbolic.symbols import dt, n, z


@question(
    points=2,
    given={
        "values": [[2, 5, 1], [4, -1, 3], [1, 3, -2], [3, 1, 4], [5, 2, -3]],
        "start": [1, 2, 3],
        "A": [2, 3, 4, 5],
        "tau": [0.5, 2, 4],
    },
)
def two_transforms(q: Given) -> Parts:
    """Two transforms."""

    def burst(start: int, x: sp.Expr = z) -> sp.Expr:
        return sum(value / x**k for k, value in enumerate(q.values, start))

    def rise(a: sp.Expr) -> sp.Expr:
        return q.A * (1 - a) * z / ((z - 1) * (z - a))

    a = sp.exp(-dt / q.tau)
    return Parts(
        burst=Expression(
            burst(q.start),
            {
                "Your burst starts at n = 0. Delay it.": burst(0),
                "Your burst is one sample late. Sample n has the power -n.": burst(q.start + 1),
                "Later samples have negative powers of z.": burst(q.start, 1 / z),
            },
        ),
        rise=Expression(
            rise(a),
            {
                "The pole of a decay lies inside the circle. Check the exponent.": rise(1 / a),
                "One sample lasts dt seconds, so dt belongs in the pole.": rise(a.subs(dt, 1)),
                "A constant is a step. Only a single pulse transforms to a constant.": (
                    q.A - q.A * z / (z - a)
                ),
                "The decay is taken away from the step. You have added it.": q.A * z / (z - 1)
                + q.A * z / (z - a),
                "Both entries of the table have a z on top.": rise(a) / z,
            },
        ),
    )


@question(
    points=2, given={"dt": [0.1, 0.2, 0.25], "period": [1.2, 1.5, 1.8], "half_life": [0.6, 1.6, 2]}
)
def ringing_denominator(q: Given) -> Parts:
    """Poles from a log."""
    pole = cmath.exp(complex(-math.log(2) / q.half_life, 2 * math.pi / q.period) * q.dt)
    a1, a2 = -2 * pole.real, abs(pole) ** 2
    turns = q.dt / q.period
    return Parts(
        a1=Number(
            a1,
            {
                "Multiply out the two factors again, and watch the sign.": -a1,
                "The middle coefficient has the radius in it too.": a1 / abs(pole),
                "Each pole of the pair adds its real part. You have only one.": a1 / 2,
                "The real part of a pole has the cosine of its angle, not the sine.": -2
                * pole.imag,
                "Your angle is in turns. One period is 2π radians.": (
                    -2 * abs(pole) * math.cos(turns)
                ),
            },
        ),
        a2=Number(
            a2,
            {
                "That is the radius. The last coefficient is the product of the poles.": abs(pole),
                "That is the decay in seconds. Count it in samples.": a2 ** (1 / q.dt),
                "A half-life is not a time constant. The envelope falls to 1/2, not 1/e.": (
                    math.exp(-2 * q.dt / q.half_life)
                ),
            },
        ),
    )


@question(
    points=2,
    given={
        "a": [0.6, 0.7, 0.8, 0.9],
        "b": [0.2, 0.3, 0.4],
        "N": [1, 2, 3],
        "k0": [0.6, 0.7, 0.9],
        "k1": [0.2, 0.3],
    },
)
def loop_in_z(q: Given) -> Transfer:
    """From equations to a transfer function."""
    A, B = np.array([1, -q.a]), delayed([q.b * q.k0, -q.b * q.k1], q.N + 1)
    return Transfer(
        zc.zinv(B, add(A, B), 1),
        {
            "That is the open loop, from e to y. Close it.": zc.zinv(B, A, 1),
            "That leads from r to e. The question asks for y.": zc.zinv(A, add(A, B), 1),
            "Your feedback is positive. The error is r minus y.": zc.zinv(B, add(A, -B), 1),
            "A sample of delay is missing. The left side is y[n+1], not y[n].": (
                zc.zinv(B[1:], add(A, B[1:]), 1)
            ),
        },
    )


@question(
    points=4,
    given={
        "equation": [
            {"c1": c1, "c2": c2}
            for c1, c2 in [(1.3, 0.4), (1.1, 0.3), (1.2, 0.32), (0.9, 0.14), (1.4, 0.45)]
        ],
        "y0": [2, 3, 4],
        "y1": [5, 6, 7],
    },
)
def mended_advance(q: Given) -> Parts:
    """Find and mend the error."""
    Y, A = sp.Symbol("Y"), z**2 - q.c1 * z + q.c2
    poles = np.roots([1, -q.c1, q.c2])

    def fitted(y0: float, y1: float) -> sp.Expr:
        weights = np.linalg.solve(np.vstack([[1, 1], poles]), [y0, y1])
        return sum(float(c) * float(p) ** n for c, p in zip(weights, poles))

    right = (q.y0 * z**2 + (q.y1 - q.c1 * q.y0) * z) / A
    return Parts(
        line=Choice(
            "B",
            {
                "Line A uses only linearity, which always holds.": "A",
                "Line C follows from the line above it. The fault comes earlier.": "C",
                "Line D follows from the line above it. Look further up.": "D",
            },
            also={letter: [f"line {letter}"] for letter in "ABCD"},
        ),
        advanced=Expression(
            z**2 * Y - q.y0 * z**2 - q.y1 * z,
            {
                "That is the faulty rule. Which samples does the shift push out?": z**2 * Y,
                "The lost samples are taken away. You have added them.": z**2 * Y
                + q.y0 * z**2
                + q.y1 * z,
                "An advance of two pushes out two samples, not one.": z**2 * (Y - q.y0),
                "Each lost sample keeps its own label. Which power of z has y[1]?": (
                    z**2 * (Y - q.y0 - q.y1)
                ),
                "Those are the powers of the Laplace rule. Write out the sum.": (
                    z**2 * Y - q.y0 * z - q.y1
                ),
            },
        ),
        transform=Expression(
            right,
            {
                "The term in y[n+1] is an advance too, and needs mending.": (
                    (q.y0 * z**2 + q.y1 * z) / A
                ),
                "Check the sign of the lost sample in the term in y[n+1].": (
                    q.y0 * z**2 + (q.y1 + q.c1 * q.y0) * z
                )
                / A,
                "Your transform starts one sample late. Check the powers of z on top.": right / z,
            },
        ),
        sequence=Expression(
            fitted(q.y0, q.y1),
            {
                "Your y[1] is wrong. Did you mend the term in y[n+1] as well?": fitted(
                    q.y0, q.y1 + q.c1 * q.y0
                ),
                "Your formula is one sample early. Expand Y/z, not Y.": fitted(
                    q.y1, q.c1 * q.y1 - q.c2 * q.y0
                ),
            },
        ),
    )


@question(points=3, given={"c": [0.2, 0.3, 0.7], "p1": [0.6, 0.8, 0.9], "p2": [-0.4, -0.5, 0.4]})
def three_residues(q: Given) -> Parts:
    """Residues."""
    # F = A/(z - p1) + B/(z - p2), and each of those is a geometric sequence from n = 1.
    A, B = np.linalg.solve([[1, 1], [-q.p2, -q.p1]], [1, q.c]).tolist()

    def residue(weight: float, pole: str) -> Expression:
        p = getattr(q, pole)
        return Expression(
            weight * p ** (n - 1),
            {
                f"At {pole} you have used z to the power n. The integrand has n - 1.": (
                    weight * p**n
                ),
                f"The sign at {pole} is wrong. Put the pole in for z in the other factor.": (
                    -weight * p ** (n - 1)
                ),
            },
        )

    return Parts(
        at_p1=residue(A, "p1"),
        at_p2=residue(B, "p2"),
        at_origin=Number(
            -A / q.p1 - B / q.p2,
            {"That is f[0], the sum of all three. Cover up only the pole at the origin.": 0.0},
        ),
    )


@question(
    points=3,
    given={
        "process": [
            {"a": a, "final": final, "radius": radius}
            for a, final, radius in [(0.8, 0.7, 0.75), (0.9, 0.8, 0.7), (0.7, 0.65, 0.8)]
        ],
        "b": steps(0.05, 0.4, 0.05),
    },
)
def late_loop_gain(q: Given) -> Design:
    """Design a gain from the poles."""

    def assess(Kc: float) -> list[Requirement]:
        B, A = np.array([0, 0, Kc * q.b]), np.array([1, -q.a, Kc * q.b])
        largest = abs(np.roots(A)).max()
        decay = at_most("largest pole radius", largest, q.radius, "A pole is too far out.")
        if largest >= 1:
            return [decay._replace(hint="The loop is not stable, so it has no final value.")]
        hint = "The output settles too far below the set point."
        return [at_least("final value", B.sum() / A.sum(), q.final, hint), decay]

    most = q.radius**2 / q.b
    return Design(
        0.95 * most,
        assess,
        {"too far out": 1.3 * most, "too far below": 0.6 * most, "not stable": 2 / q.b},
        within=(0, 1e4),
    )


def _shifts(step: Callable[[Array, Array], Array]) -> Callable[..., Array]:
    """Advance by repeating ``step(b, a)``, which should clear b[0], and a shift."""

    def advance(b: list[float], a: list[float], m: int) -> Array:
        top = np.array(b, float)
        for _ in range(m):
            top = np.append(step(top, np.array(a, float))[1:], 0)
        return top

    return advance


@question(points=3)
def advance_numerator(q: Given) -> Function:
    """Write the advance rule."""

    def cases(rng: np.random.RandomState) -> list[tuple[list[float], list[float], int]]:
        made = []
        for order, m, lead in [(1, 1, 1), (2, 1, 1), (2, 2, 1), (3, 5, 1), (2, 3, 2), (3, 2, 4)]:
            a = (lead * np.poly(rng.uniform(0.5, 0.9, order))).round(2)
            made.append((rng.uniform(1, 4, order + 1).round(1).tolist(), a.tolist(), m))
        return made

    def right(b: list[float], a: list[float], m: int) -> Array:
        f = lfilter(b, a, np.eye(1, m + len(a))[0])
        return np.convolve(a, f[m:])[: len(a)]

    return Function(
        right,
        cases,
        {
            "You drop coefficients of b. It is samples of f that must go.": _shifts(lambda b, a: b),
            "A sample is b[0] only when a[0] is 1.": _shifts(lambda b, a: b - b[0] * a),
            "Take the lost sample away. You have added it.": _shifts(
                lambda b, a: b + b[0] / a[0] * a
            ),
            "You advance by one sample, whatever m is.": lambda b, a, m: right(b, a, 1),
            "Your list is one short. Fill it up with a zero at the end.": lambda *given: right(
                *given
            )[:-1],
        },
    )
