"""The Z-transform: pairs, poles, the advance rule, transfer functions, limits and inverses."""

import cmath
import math
from collections.abc import Callable

import control as ct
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
    Numbers,
    Parts,
    Requirement,
    Transfer,
    at_least,
    at_most,
    question,
    steps,
)
from zcourse.lessons.shared import advised, distinct, resembling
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
    hints=[
        "[[The definition]] transforms a short sequence, and [[A table of pairs]] a sampled decay.",
        r"For the burst, multiply the sample at $n$ by $z^{-n}$. For the rise, "
        r"put $t = n \Delta t$: "
        r"it is a step minus a sequence $a^n$, both times `A`.",
        lambda q: (
            f"Your burst starts with the term `{q.values[0]} * z**-{q.start}`. "
            f"In your rise, a is `sp.exp(-dt / {q.tau})`."
        ),
    ],
)
def two_transforms(q: Given) -> Parts:
    """Two transforms."""

    def burst(start: int, x: sp.Expr = z) -> sp.Expr:
        return sum(value / x**k for k, value in enumerate(q.values, start))

    def rise(a: sp.Expr) -> sp.Expr:
        return q.A * (1 - a) * z / ((z - 1) * (z - a))

    a = sp.exp(-dt / q.tau)
    answer = Parts(
        burst=Expression(
            burst(q.start),
            {
                "Your burst starts at n = 0. Delay it.": burst(0),
                "Your burst is one sample late. Sample n has the power -n.": burst(q.start + 1),
                "Later samples have negative powers of z.": burst(q.start, 1 / z),
                "Your values are in reverse order. The first has the power -start.": (
                    burst(-q.start - 2, 1 / z)
                ),
                "Each value has its own power of z, one lower than the last.": (
                    sum(q.values) / z**q.start
                ),
                "A delay multiplies by a negative power of z. Yours is an advance.": (
                    burst(-q.start)
                ),
                "The burst ends after three samples. It needs no step, so no pole at 1.": (
                    burst(q.start) * z / (z - 1)
                ),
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
                "The decay is taken away from the step. You have added it.": (
                    q.A * z / (z - 1) + q.A * z / (z - a)
                ),
                "Both entries of the table have a z on top.": rise(a) / z,
                "The transform of the step is z/(z - 1), and not Laplace's 1/z.": (
                    q.A / z - q.A * z / (z - a)
                ),
                "The decay is a sequence aⁿ, and not one number. It has a pole at a.": (
                    q.A * (1 - a) * z / (z - 1)
                ),
                "You multiplied two transforms. The signal is a difference: transform each term.": (
                    q.A * z / (z - 1) * (1 - z / (z - a))
                ),
                "The table has 1 - a/z in the denominator. You have z where it has 1/z.": (
                    rise(a).subs(z, 1 / z)
                ),
                "That is the decay alone. The signal is a step minus that decay.": (
                    q.A * z / (z - a)
                ),
                "`A` multiplies the decay as well as the step.": q.A * z / (z - 1) - z / (z - a),
                "The pole is exp(-dt/tau). You have multiplied by tau.": rise(sp.exp(-dt * q.tau)),
                "The table has z - a in the denominator, with a minus.": rise(-a),
                "That is the pole in s. Sampling moves it to exp(s dt).": (
                    rise(sp.Float(-1 / q.tau))
                ),
                "Your exponent is upside down. The pole is exp(-dt/tau).": (
                    rise(sp.exp(-q.tau / dt))
                ),
            },
        ),
    )
    return advised(
        answer,
        burst="Each term must be one value times z to the power -n, where n is its sample.",
        rise="Test it: the signal starts at 0, so F must go to 0 as z grows. Its poles must be at "
        "1 and at exp(-dt/tau).",
    )


@question(
    points=2,
    given={"dt": [0.1, 0.2, 0.25], "period": [1.2, 1.5, 1.8], "half_life": [0.6, 1.6, 2]},
    hints=[
        "[[What a pole tells you]] links the radius and the angle of a pole to its wave. "
        "[[A table of pairs]] has the denominator.",
        r"Count in samples. The envelope $\rho^n$ is 1/2 after one half-life, "
        r"and the angle $\phi n$ "
        r"is $2\pi$ after one period.",
        lambda q: (
            f"Your envelope halves in {q.half_life / q.dt:.4g} samples, and your angle is "
            f"{2 * math.pi * q.dt / q.period:.4f} rad. Find the radius next."
        ),
    ],
)
def ringing_denominator(q: Given) -> Parts:
    """Poles from a log."""
    pole = cmath.exp(complex(-math.log(2) / q.half_life, 2 * math.pi / q.period) * q.dt)
    a1, a2 = -2 * pole.real, abs(pole) ** 2
    turns = q.dt / q.period
    answer = Parts(
        a1=distinct(
            Number(
                a1,
                {
                    "Multiply out the two factors again, and watch the sign.": -a1,
                    "The middle coefficient has the radius in it too.": a1 / abs(pole),
                    "Each pole of the pair adds its real part. You have only one.": a1 / 2,
                    "The real part of a pole has the cosine of its angle, not the sine.": (
                        -2 * pole.imag
                    ),
                    "Your angle is in turns. One period is 2π radians.": (
                        -2 * abs(pole) * math.cos(turns)
                    ),
                    "Your angle is per second. Multiply ω by dt to get the angle of one sample.": (
                        -2 * abs(pole) * math.cos(2 * math.pi / q.period)
                    ),
                    "Your radius is the decay in one second. Find the decay in one sample.": (
                        a1 * abs(pole) ** (1 / q.dt - 1)
                    ),
                    "In your radius the envelope falls to 1/e in a half-life. It falls to 1/2.": (
                        a1 / abs(pole) * math.exp(-q.dt / q.half_life)
                    ),
                    "Your cosine takes the angle as degrees, but it is in radians.": (
                        -2 * abs(pole) * math.cos(math.radians(2 * math.pi * turns))
                    ),
                    "Your angle is in degrees, and `np.cos` needs radians.": (
                        -2 * abs(pole) * math.cos(360 * turns)
                    ),
                    "That is the coefficient in s. Take the poles to z first.": (
                        2 * math.log(2) / q.half_life
                    ),
                    "Your radius is 1/2, as if the envelope halved in one sample.": (
                        a1 / abs(pole) / 2
                    ),
                    "Your angle is upside down. It is 2π dt/period.": (
                        -2 * abs(pole) * math.cos(2 * math.pi / turns)
                    ),
                    "Your angle is half of the true one. One period is 2π radians, not π.": (
                        -2 * abs(pole) * math.cos(math.pi * turns)
                    ),
                    "Your radius and your angle are both per second. Find them for one sample.": (
                        -2 * 0.5 ** (1 / q.half_life) * math.cos(2 * math.pi / q.period)
                    ),
                    "The middle coefficient has the radius in it, not its square.": a1 * abs(pole),
                },
            ),
        ),
        a2=distinct(
            Number(
                a2,
                {
                    "That is the radius. The last coefficient is the product of the poles.": (
                        abs(pole)
                    ),
                    "That is the decay in seconds. Count it in samples.": a2 ** (1 / q.dt),
                    "A half-life is not a time constant. The envelope falls to 1/2, not 1/e.": (
                        math.exp(-2 * q.dt / q.half_life)
                    ),
                    "Your exponent is upside down. The radius to the power half_life/dt is 1/2.": (
                        0.25 ** (q.half_life / q.dt)
                    ),
                    "The last coefficient is +ρ². The product of the two poles is positive.": -a2,
                    "Your radius is above 1, so the wave would grow. Check its exponent.": (1 / a2),
                    "That is the product of the poles in s. Take them to z first.": (
                        abs(cmath.log(pole) / q.dt) ** 2
                    ),
                    "The envelope falls along an exponential, and not a straight line.": (
                        (1 - q.dt / q.half_life / 2) ** 2
                    ),
                    "That is the decay in one period. Find the decay in one sample.": (
                        0.25 ** (q.period / q.half_life)
                    ),
                    "The envelope halves in `half_life` seconds, not in one sample.": 0.25,
                },
            )
        ),
    )
    return advised(
        answer,
        a1="Test it: the angle of `np.roots([1, a1, a2])` must make one turn in `period`/`dt` "
        "samples.",
        a2="Test it: √a2 is the radius. To the power `half_life`/`dt` it must give 1/2.",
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
    hints=[
        "[[Transfer functions]] turns the tank's equations into its closed loop.",
        r"Transform each equation: from rest, $y[n+1]$ becomes $zY$, "
        r"and $u[n-N]$ becomes $z^{-N}U$. "
        "Multiply $Y/U$ by $U/E$ to get $L$, and form $L/(1 + L)$.",
        lambda q: f"Your process is Y/U = `{q.b} * z**-{q.N + 1} / (1 - {q.a} / z)`.",
    ],
)
def loop_in_z(q: Given) -> Transfer:
    """From equations to a transfer function."""
    den, num = np.array([1, -q.a]), delayed([q.b * q.k0, -q.b * q.k1], q.N + 1)
    process, controller = delayed([q.b], q.N + 1), np.array([q.k0, -q.k1])

    def closed(top: Array, bottom: Array = den) -> ct.TransferFunction:
        return zc.zinv(top, add(bottom, top), 1)

    answer = Transfer(
        closed(num),
        {
            "That is the open loop, from e to y. Close it.": zc.zinv(num, den, 1),
            "That leads from r to e. The question asks for y.": zc.zinv(den, add(den, num), 1),
            "Your feedback is positive. The error is r minus y.": zc.zinv(num, add(den, -num), 1),
            "A sample of delay is missing. The left side is y[n+1], not y[n].": (closed(num[1:])),
            "You have one sample of delay too many. The process has N + 1 in all.": (
                closed(delayed(num, 1))
            ),
            "That is the process alone. Multiply by the controller, and close the loop.": (
                zc.zinv(process, den, 1)
            ),
            "Your loop has no controller in it. L is the controller times the process.": (
                closed(process)
            ),
            "The controller is in the forward path, so it belongs in the numerator too.": (
                zc.zinv(process, add(den, num), 1)
            ),
            "That leads from r to u. The question asks for y.": (
                zc.zinv(np.convolve(controller, den), add(den, num), 1)
            ),
            "The controller has no denominator: there is no u[n-1] in its equation.": (
                closed(num, np.convolve(den, [1, -1]))
            ),
            "Your loop has no delay. If you used `ct.tf`, it read powers of z. Use `zc.zinv`.": (
                closed(num[q.N + 1 :])
            ),
            "The term a y[n] changes sign as it moves to the left side.": (
                closed(num, np.array([1, q.a]))
            ),
            "That is Y for a step. T = Y/R has no step in it.": (
                closed(num) * zc.zinv([1], [1, -1], 1)
            ),
            "The term in e[n-1] has a minus.": closed(np.abs(num)),
            "The delay is in your numerator only. It is in the denominator of T too.": (
                zc.zinv(num, add(den, num[q.N :]), 1)
            ),
            "e[n-1] is a delay, so it becomes z⁻¹E, and not zE.": (
                closed(-delayed([q.b * q.k1, -q.b * q.k0], q.N))
            ),
            "The term in e[n-1] needs its own factor z⁻¹.": closed(process * controller.sum()),
            "The denominator of T is that of L plus the numerator of L. You have only 1 there.": (
                zc.zinv(num, add(np.ones(1), num), 1)
            ),
        },
    )
    return advised(
        answer,
        "Test it: run the three equations by hand for a unit step, until y has moved twice. "
        "`zc.inverse_z` of T times a step must give the same samples.",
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
    hints=[
        "[[Three rules]] has the advance rule, "
        "and [[By partial fractions]] the way back to a sequence.",
        "An advance of $m$ loses the first $m$ samples. "
        "Correct the terms in $y[n+2]$ and in $y[n+1]$, "
        "solve for $Y$, and expand $Y/z$.",
        lambda q: (
            f"Your y[n+1] transforms to `z * (Y - {q.y0})`. Your poles are "
            + " and ".join(f"{p:.2g}" for p in np.roots([1, -q.c1, q.c2]))
            + "."
        ),
    ],
)
def mended_advance(q: Given) -> Parts:
    """Find and mend the error."""
    Y, den = sp.Symbol("Y"), z**2 - q.c1 * z + q.c2
    poles = np.roots([1, -q.c1, q.c2])

    def fitted(y0: float, y1: float) -> sp.Expr:
        weights = np.linalg.solve(np.vstack([[1, 1], poles]), [y0, y1])
        return sum(float(c) * float(p) ** n for c, p in zip(weights, poles))

    right = (q.y0 * z**2 + (q.y1 - q.c1 * q.y0) * z) / den
    answer = Parts(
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
                "The lost samples are taken away. You have added them.": (
                    z**2 * Y + q.y0 * z**2 + q.y1 * z
                ),
                "An advance of two pushes out two samples, not one.": z**2 * (Y - q.y0),
                "Each lost sample keeps its own label. Which power of z has y[1]?": (
                    z**2 * (Y - q.y0 - q.y1)
                ),
                "Those are the powers of the Laplace rule. Write out the sum.": (
                    z**2 * Y - q.y0 * z - q.y1
                ),
                "The lost samples are multiplied by z² as well. Keep them inside the bracket.": (
                    z**2 * Y - q.y0 - q.y1 / z
                ),
                "The two lost samples have changed places. y[0] has the higher power of z.": (
                    z**2 * Y - q.y1 * z**2 - q.y0 * z
                ),
                "That is a delay of two samples. An advance has positive powers of z.": Y / z**2,
            },
        ),
        transform=Expression(
            right,
            {
                "The term in y[n+1] is an advance too, and needs mending.": (
                    (q.y0 * z**2 + q.y1 * z) / den
                ),
                "Check the sign of the lost sample in the term in y[n+1].": (
                    (q.y0 * z**2 + (q.y1 + q.c1 * q.y0) * z) / den
                ),
                "Your transform starts one sample late. Check the powers of z on top.": right / z,
                "The lost sample in the term in y[n+1] is multiplied by c1 too.": (
                    (q.y0 * z**2 + (q.y1 - q.y0) * z) / den
                ),
                "The lost sample in the term in y[n+1] is multiplied by z too.": (
                    (q.y0 * z**2 + q.y1 * z - q.c1 * q.y0) / den
                ),
                "The lost samples change sign as they move to the right side.": -right,
                "The denominator keeps the signs of the equation: z² - c1 z + c2.": (
                    right * den / (den + 2 * q.c1 * z)
                ),
                "The sample y[1] is missing. An advance of two loses two samples.": (
                    (q.y0 * z**2 - q.c1 * q.y0 * z) / den
                ),
            },
        ),
        sequence=Expression(
            fitted(q.y0, q.y1),
            {
                "Your y[1] is wrong. Did you mend the term in y[n+1] as well?": (
                    fitted(q.y0, q.y1 + q.c1 * q.y0)
                ),
                "Your formula is one sample early. Expand Y/z, not Y.": (
                    fitted(q.y1, q.c1 * q.y1 - q.c2 * q.y0)
                ),
                "Each weight is on the other pole. Cover up the pole that it belongs to.": (
                    fitted(q.y0, q.c1 * q.y0 - q.y1)
                ),
                "The sign of each pole is wrong. A factor z - p has its pole at +p.": (
                    fitted(q.y0, q.y1).replace(lambda x: x.is_Pow, lambda x: (-x.base) ** n)
                ),
                "A pole p in z gives pⁿ. The exponential exp(pt) belongs to a pole in s.": (
                    fitted(q.y0, q.y1).replace(lambda x: x.is_Pow, lambda x: sp.exp(x.base * n))
                ),
                "y[0] and y[1] are not the weights. Find those by covering up.": (
                    q.y0 * float(poles[0]) ** n + q.y1 * float(poles[1]) ** n
                ),
            },
        ),
    )
    return advised(
        answer,
        advanced="Write out y[2] + y[3]/z + ..., and compare it with z² Y, term by term.",
        transform="Test it: long division must start with your `y0` and `y1`.",
        sequence="Test it: n = 0 and n = 1 must give `y0` and `y1`. Each term is a weight "
        "times a pole to the power n.",
    )


@question(
    points=3,
    given={"c": [0.2, 0.3, 0.7], "p1": [0.6, 0.8, 0.9], "p2": [-0.4, -0.5, 0.4]},
    hints=[
        "[[By the contour integral (optional)]] finds the residues for the tank.",
        "Write out $F(z) z^{n-1}$. At each pole, cover up its factor, and put the pole in for $z$ "
        "everywhere else. For $n = 0$ the factor $z^{n-1}$ is $1/z$.",
        lambda q: (
            f"At z = p1, your numerator z + c is {q.p1 + q.c:.4g}, and the other factor of the "
            f"denominator is {q.p1 - q.p2:.4g}."
        ),
    ],
)
def three_residues(q: Given) -> Parts:
    """Residues."""
    # F = first/(z - p1) + second/(z - p2), and each of those is a geometric sequence from n = 1.
    first, second = np.linalg.solve([[1, 1], [-q.p2, -q.p1]], [1, q.c]).tolist()

    def residue(weight: float, pole: str, other: float) -> Expression:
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
                f"That is the residue of F alone. Put {pole} into the power of z too.": (
                    sp.Float(weight)
                ),
                f"At {pole}, put brackets round the power: `p ** (n - 1)`.": weight * p**n - 1,
                f"A residue has no factor 2πj. Leave it out at {pole}.": (
                    2j * math.pi * weight * p ** (n - 1)
                ),
                f"At {pole} you expanded F/z, and then also used the power n - 1.": (
                    weight * p ** (n - 2)
                ),
                f"At {pole} the power is one of the other pole. Put {pole} in for every z.": (
                    weight * other ** (n - 1)
                ),
                f"At {pole} you have left out the numerator, z + c.": p ** (n - 1) / (p - other),
                f"At {pole} the other factor is a difference of the poles, not their sum.": (
                    (p + q.c) / (p + other) * p ** (n - 1)
                ),
            },
        )

    answer = Parts(
        at_p1=residue(first, "p1", q.p2),
        at_p2=residue(second, "p2", q.p1),
        at_origin=distinct(
            Number(
                -first / q.p1 - second / q.p2,
                {
                    "That is f[0], the sum of all three. Cover up only the pole at the origin.": (
                        0.0
                    ),
                    "Check the signs. At z = 0 the denominator is (-p1)(-p2).": (
                        -q.c / (q.p1 * q.p2)
                    ),
                    "At z = 0 the numerator z + c is c, and not 1.": 1 / (q.p1 * q.p2),
                    "The denominator is the product of the poles, not their sum.": (
                        -q.c / (q.p1 + q.p2)
                    ),
                    "Cover up only the z. The two other factors stay in the denominator.": q.c,
                },
            )
        ),
    )
    return advised(
        answer,
        at_p1="Test it: at n = 1 the two residues must add up to 1, which is f[1].",
        at_p2="Cover up z - p2, and put p2 in for every z that is left.",
        at_origin="Test it: at n = 0 the three residues must add up to f[0], which is 0.",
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
    hints=[
        "[[The final value]] gives the first condition, "
        "and [[Why six?]] the radius of a complex pair.",
        "The closed loop is $T = K_c b/(z^2 - a z + K_c b)$. Its final value is $T(1)$. "
        "If its poles "
        "are complex, their product is the square of their radius.",
        lambda q: (
            "Your final value needs Kc b to be at least "
            f"{(1 - q.a) * q.final / (1 - q.final):.4g}. "
            "Now find the largest Kc b that the radius allows, and divide both by b."
        ),
    ],
)
def late_loop_gain(q: Given) -> Design:
    """Design a gain from the poles."""

    least = (1 - q.a) * q.final / (1 - q.final)

    def cause(Kc: float) -> str:
        """A wrong step that leads to this gain, or else what to check."""
        product = Kc * q.b
        if 0.99 * least <= Kc <= 1.01 * q.radius**2:
            return "Your value would do for the product Kc b. Divide it by b."
        if product <= q.radius**2:
            otherwise = "The final value is T(1), with T = L/(1 + L)."
        else:
            otherwise = "The product of the poles, Kc b, is the square of their radius."
        return resembling(
            product,
            {
                "You are just below the lowest gain that will do. Round up.": least,
                "You set L(1) equal to `final`. The final value is L/(1 + L).": (1 - q.a) * q.final,
                "That gain gives a double pole. The poles may be complex.": q.a**2 / 4,
                "Kc b is the square of the radius, and not the radius itself.": q.radius,
                "The gain of the process is b/(1 - a), and not b.": q.final / (1 - q.final),
                "That is the limit of stability. Your poles must lie within `radius`.": 1,
            },
            otherwise,
        )

    def assess(Kc: float) -> list[Requirement]:
        den, why = np.array([1, -q.a, Kc * q.b]), cause(Kc)
        largest = abs(np.roots(den)).max()
        fault = "The poles are too far out." if largest < 1 else "The loop is not stable."
        decay = at_most("largest pole radius", largest, q.radius, f"{fault} Lower the gain. {why}")
        if largest >= 1:
            return [decay]
        hint = f"The output settles too far below the set point. Raise the gain. {why}"
        return [at_least("final value", Kc * q.b / den.sum(), q.final, hint), decay]

    most = q.radius**2 / q.b
    return Design(
        0.95 * most,
        assess,
        {
            "too far out": 1.3 * most,
            "too far below": 0.6 * most,
            "not stable": 2 / q.b,
            "Divide it by b": 0.95 * q.radius**2,
            "not the radius itself": q.radius / q.b,
        },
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


@question(
    points=3,
    hints=[
        "[[Three rules]] has the advance of one sample. "
        "[[The initial value]] gives the sample that it loses.",
        "For one step, find $f[0]$, and write $F - f[0]$ over the same denominator. Its first "
        "coefficient is then zero, and the factor $z$ moves the list one place left. "
        "Repeat $m$ times.",
        "Try `b = [4, 3]` and `a = [2, -1]`. Then f[0] = 2, and F - f[0] has the numerator `[0, "
        "5]`.",
    ],
)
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

    answer = Function(
        right,
        cases,
        {
            "You only drop coefficients of b. Subtract f[0] times a, with f[0] saved first.": (
                _shifts(lambda b, a: b)
            ),
            "A sample is b[0] only when a[0] is 1.": _shifts(lambda b, a: b - b[0] * a),
            "Take the lost sample away. You have added it.": (
                _shifts(lambda b, a: b + b[0] / a[0] * a)
            ),
            "You advance by one sample, whatever m is.": lambda b, a, m: right(b, a, 1),
            "Your list is one short. Fill it up with a zero at the end.": (
                lambda *given: right(*given)[:-1]
            ),
            "You take the lost sample away, but never move the list to the left.": (
                lambda b, a, m: np.subtract(b, b[0] / a[0] * np.array(a))
            ),
            "Your list has zeros in front, which is a delay. An advance moves it left.": (
                lambda b, a, m: delayed(b, m)[: len(a)]
            ),
            "You take f[0] away once, and then move m places. Each move loses a sample.": (
                lambda b, a, m: _shifts(lambda top, den: top)(right(b, a, 1), a, m - 1)
            ),
            "Your `b` and `a` are one place apart. Subtract f[0] a[i] from b[i], then shift.": (
                _shifts(lambda b, a: b - b[0] / a[0] * np.roll(a, 1))
            ),
            "You advance by one sample too many.": lambda b, a, m: right(b, a, m + 1),
            "You advance by one sample too few.": lambda b, a, m: right(b, a, m - 1),
            "You return samples of the sequence. Multiply them by the denominator.": (
                lambda b, a, m: lfilter(b, a, np.eye(1, m + len(a))[0])[m:]
            ),
            "Keep the denominator as it is. Your numerator is divided by a[0].": (
                lambda b, a, m: right(b, a, m) / a[0]
            ),
            "The zero goes at the end. Multiplying by z moves the list to the left.": (
                lambda *given: np.roll(right(*given), 1)
            ),
            "Subtract f[0] times the whole denominator, not f[0] from each coefficient.": (
                _shifts(lambda b, a: b - b[0] / a[0])
            ),
            "Find the first sample again at each step. It changes as the sequence moves.": (
                lambda b, a, m: _shifts(lambda top, den: top - b[0] / a[0] * den)(b, a, m)
            ),
        },
    )
    return advised(
        answer,
        "Test it: `zc.inverse_z` of your numerator over `a` must give the samples of b over "
        "a, without the first m.",
    )


@question(
    points=2,
    given={"b0": [3, 7, 9], "b1": [1.3, 2.2, 3.1], "a0": [2, 4, 5], "a1": [0.6, 1.2, 1.5]},
    hints=[
        "See [[The initial value]] and [[The final value]].",
        r"For $f[0]$, put $z^{-1} = 0$. For $f[1]$, do the same to $z (F - f[0])$. For the final "
        r"value, cancel $1 - z^{-1}$, and put $z = 1$.",
        lambda q: (
            f"Multiplied out, your denominator is `{q.a0} - {q.a0 + q.a1:g} / z + {q.a1} / z**2`. "
            "Write F - f[0] over that."
        ),
    ],
)
def limits_of_a_sequence(q: Given) -> Parts:
    """The start and the end."""
    f = lfilter([q.b0, q.b1], [q.a0, -q.a1], np.ones(3))
    top = q.b0 + q.b1
    answer = Parts(
        f0=distinct(
            Number(
                f[0],
                {
                    "The denominator does not start with 1. Divide by its first coefficient.": q.b0,
                    "That is the final value. For the first sample, put z⁻¹ = 0.": (
                        top / (q.a0 - q.a1)
                    ),
                    "You put z = 0. The first sample is at z⁻¹ = 0.": (q.b1 / q.a1),
                    "The first sample is the limit as z grows, not as z goes to 0.": 0.0,
                    "That is the sample after it. Counting starts at n = 0.": f[1],
                },
            )
        ),
        f1=distinct(
            Number(
                f[1],
                {
                    "The denominator adds to f[1] too. Subtract f[0] from F first.": q.b1 / q.a0,
                    "You have left out the factor 1 - z⁻¹ of the denominator.": f[1] - f[0],
                    "You have left out the term in a1.": top / q.a0,
                    "Check the sign when you subtract f[0] times the denominator.": (
                        2 * q.b1 / q.a0 - f[1]
                    ),
                    "You took a0 for 1. Divide by it, for f[0] and for f[1].": (
                        q.b1 + (q.a0 + q.a1) * q.b0
                    ),
                    "You subtracted b0, and not f[0], times the denominator.": (
                        (q.b1 + (q.a0 + q.a1) * q.b0) / q.a0
                    ),
                    "Multiply out the denominator again. Its term in z⁻¹ is -(a0 + a1).": (
                        (q.b1 + (q.a0 - q.a1) * f[0]) / q.a0
                    ),
                    "The numerator's term b1 z⁻¹ adds to f[1] too.": f[1] - q.b1 / q.a0,
                    "That is the final value. For f[1], let z grow in z (F - f[0]).": (
                        top / (q.a0 - q.a1)
                    ),
                    "The samples are not ratios of matching coefficients. Use z (F - f[0]).": (
                        -q.b1 / q.a1
                    ),
                    "That is f[2]. Counting starts at n = 0.": f[2],
                    "Divide by a0 for this sample too.": f[1] * q.a0,
                    "b1 is a coefficient of the numerator, not a sample. Use z (F - f[0]).": q.b1,
                },
            )
        ),
        final=distinct(
            Number(
                top / (q.a0 - q.a1),
                {
                    "That is the initial value. For the final one, put z = 1.": f[0],
                    "The factor 1 - z⁻¹ cancels the pole at 1, so the limit is not zero.": 0.0,
                    "At z = 1 the second factor is a0 - a1, with a minus.": top / (q.a0 + q.a1),
                    "At z = 1 both terms of the second factor count.": top / q.a0,
                    "You let z go to 0, as s does in Laplace's theorem. Here z goes to 1.": -q.b1
                    / q.a1,
                    "Only the factor 1 - z⁻¹ cancels. The second factor stays.": top,
                    "At z = 1 the numerator is b0 + b1, with a plus.": (
                        (q.b0 - q.b1) / (q.a0 - q.a1)
                    ),
                    "At z = 1 both terms of the numerator count.": q.b0 / (q.a0 - q.a1),
                },
            )
        ),
    )
    return advised(
        answer,
        f0="Put z⁻¹ = 0 in every factor, top and bottom.",
        f1="Test it: multiply out the denominator, and do two steps of long division.",
        final="Multiply F by 1 - z⁻¹, cancel that factor, and only then put z = 1.",
    )


@question(
    points=2,
    given={
        "g": [
            [0.5, 0.8, 0.4, 0.1],
            [0.2, 0.6, 0.3, 0.1],
            [0.4, 0.7, -0.2, 0.1],
            [0.3, 0.9, 0.5, 0.2],
        ],
        "u": [[2, 5, -1, 3], [3, -2, 4, 1], [4, 1, 3, -2], [5, 3, -4, 2], [2, -3, 1, 4]],
    },
    hints=[
        "[[The convolution sum]] works through an example.",
        "Each input sample starts its own copy of `g`, scaled by that sample. Write the four "
        "copies in rows, each one place further right, and add up the columns.",
        lambda q: (
            f"Your second row, from u[1], is {[0, *(round(q.u[1] * g, 2) for g in q.g[:3])]}."
        ),
    ],
)
def convolution_by_hand(q: Given) -> Numbers:
    """Convolve by hand."""
    g, u = np.array(q.g), np.array(q.u)
    y = np.convolve(g, u)
    answer = Numbers(
        y[:4],
        {
            "You multiplied sample by sample. Each output has a share of every earlier input.": (
                g * u
            ),
            "You go forwards through both lists. Go backwards through one of them.": (
                np.cumsum(g * u)
            ),
            "You reversed the whole of g. In each product the two indices add up to n.": (
                np.convolve(g[::-1], u)[:4]
            ),
            "You reversed the whole of u. In each product the two indices add up to n.": (
                np.convolve(g, u[::-1])[:4]
            ),
            "Those are the four products in y[3]. Add them up, and do the same for each n.": (
                g * u[::-1]
            ),
            "A negative index reads from the end of a list. Before n = 0, u is zero.": (
                y[:4] + np.r_[y[4:], 0]
            ),
            "You have only the first and the last product of each sum. Add those between.": (
                np.r_[y[0], g[0] * u[1:] + g[1:] * u[0]]
            ),
            "You dropped a minus sign of u. Keep the sign in each product.": np.convolve(g, abs(u))[
                :4
            ],
            "That is the step response. Each copy of g is scaled by its own sample of u.": (
                np.cumsum(g)
            ),
            "Your sums have two terms at most. y[n] has n + 1 products in it.": np.convolve(
                g[:2], u
            )[:4],
            "You slid u along g without reversing it. The two indices add up to n.": np.correlate(
                u, g, "full"
            )[3:],
            "Give only the first four samples. The later ones need more of g and u.": y,
            "Your sum stops one term early. It includes g[n] u[0].": y[:4] - g * u[0],
            "Your sum starts one term late. It includes g[0] u[n].": y[:4] - g[0] * u,
            "That is the response to the first input sample alone. Add the others.": g * u[0],
            "You treat g as a step response. It is the response to a single pulse.": (
                np.diff(y[:4], prepend=0)
            ),
            "Those are from the middle of the convolution. Start at n = 0.": y[1:5],
        },
    )
    return advised(
        answer,
        "Write out that sum in full. In each of its products g[k] u[n-k], the two indices add "
        "up to n.",
    )


@question(
    points=4,
    given={
        "K": [2, 3, 5],
        "p": [0.4, 0.6, 0.75, 0.8],
        "c": [0.2, 0.3, 0.5],
        "pair": [
            {"c1": c1, "c2": c2} for c1, c2 in [(1.2, 0.72), (0.8, 0.64), (1.2, 0.52), (1.4, 0.74)]
        ],
    },
    hints=[
        "[[A repeated pole]] and [[A complex pair]] each work through an example.",
        "For the first, expand $F/z$ in three terms. For the second, match the denominator with "
        r"the table's to find $\rho$ and $\phi$. Then split the numerator between cosine and sine.",
        lambda q: (
            f"In your first F/z, the weight over (z - p)² is {q.K / (q.p - 1):.4g}. Your pair has "
            f"the radius {q.c2**0.5:.4f} and the angle {math.acos(q.c1 / 2 / q.c2**0.5):.4f} rad."
        ),
    ],
)
def two_harder_inverses(q: Given) -> Parts:
    """Repeated and complex poles."""
    final, double = q.K / (1 - q.p) ** 2, q.K / (q.p - 1)
    decay, ramp = q.p**n, double * n * q.p ** (n - 1)
    x, y = q.c1 / 2, math.sqrt(q.c2 - q.c1**2 / 4)
    radius, angle, sine = math.hypot(x, y), math.atan2(y, x), (q.c + x) / y
    other = math.acos(min(x / q.c2, 0.99))  # the angle if c2 is taken for the radius

    def wave(of_sine: float, size: float = radius, turn: float = angle) -> sp.Expr:
        return size**n * (sp.cos(turn * n) + of_sine * sp.sin(turn * n))

    answer = Parts(
        repeated=Expression(
            final * (1 - decay) + ramp,
            {
                "The row for n aⁿ has a z on top, times a. Divide that weight by the pole.": (
                    final * (1 - decay) + ramp * q.p
                ),
                "A double pole needs two terms. The one over z - p is missing.": final + ramp,
                "A double pole needs two terms. The one in n pⁿ is missing.": final * (1 - decay),
                "The term over (z - p)² has a factor n in its sequence.": (
                    final * (1 - decay) + double * decay
                ),
                "The term over (z - p)² gives n pⁿ. Yours is a ramp, with no power of p.": (
                    final * (1 - decay) + double * n / q.p
                ),
                "Covering up cannot give the weight over z - p. Use z → ∞ for it.": (
                    final + double * decay + ramp
                ),
                "The term from the pole at 1 is missing.": ramp - final * decay,
                "At the double pole, the factor z - 1 is negative. Check that sign.": (
                    final * (1 - decay) - ramp
                ),
                "Your f[0] is not zero. Check the sign of the weight over z - p.": (
                    final * (1 + decay) + ramp
                ),
                "When you cover up z - 1, the other factor is squared.": (
                    -double * (1 - decay) + ramp
                ),
            },
        ),
        complex=Expression(
            wave(sine),
            {
                "The cosine alone does not match the numerator. Add a sine for the rest.": wave(0),
                "The sine's row has ρ sin φ on top. Divide its weight by that.": wave(sine * y),
                "The sine's row has ρ on top, as well as sin φ.": wave(sine * radius),
                "The cosine's row has z - ρ cos φ on top. The sine must make up for that too.": (
                    wave(q.c / y)
                ),
                "Check the sign: z + c is (z - ρ cos φ) plus what?": wave((q.c - x) / y),
                "The last coefficient is the square of the radius. Take its root.": (
                    wave(sine, q.c2)
                ),
                "The last coefficient is ρ². You took it for ρ, in the angle too.": (
                    wave((q.c + x) / (q.c2 * math.sin(other)), q.c2, other)
                ),
                "The numerator has z² in it, which needs the cosine. You have only a sine.": (
                    wave(sine) - wave(0)
                ),
                "The middle coefficient is 2ρ cos φ. Your angle leaves out ρ.": (
                    wave((q.c + x) / (radius * math.sqrt(1 - x**2)), turn=math.acos(x))
                ),
                "The weights of the cosine and the sine have changed places.": (
                    radius**n * (sine * sp.cos(angle * n) + sp.sin(angle * n))
                ),
                "The angle grows with each sample. Write `sp.cos(phi * n)`.": (
                    radius**n * (x + sine * y) / radius
                ),
                "The envelope is missing. Multiply the waves by the radius to the power n.": (
                    wave(sine, 1)
                ),
                "`sp.cos` and `sp.sin` need the angle in radians.": (
                    wave(sine, turn=math.degrees(angle))
                ),
            },
        ),
    )
    return advised(
        answer,
        repeated="Test it: by long division the sequence starts 0, 0, `K`. Put n = 0, 1 and 2 into "
        "your formula.",
        complex="Test it: by long division the sequence starts with 1, and then `c + c1`. "
        "The first sets the cosine's weight, and the second the sine's.",
    )


@question(
    points=3,
    given={"x": [0.55, 0.6, 0.7, 0.75], "y": [0.35, 0.4, 0.45], "dt": [0.05, 0.2, 0.25, 0.4]},
    hints=[
        "[[From a pole to damping and overshoot]] does this for the tank.",
        r"Find the radius $\rho$ and the angle $\phi$ of the pole. "
        r"Then take it back to the s-plane, "
        r"with $\sigma = \ln(\rho)/\Delta t$ and $\omega = \phi/\Delta t$.",
        lambda q: (
            f"Your pole in s has σ = {math.log(math.hypot(q.x, q.y)) / q.dt:.4g} per second. "
            "Find its ω in the same way."
        ),
    ],
)
def response_from_a_pole(q: Given) -> Parts:
    """From a pole to the response."""
    radius, angle = cmath.polar(complex(q.x, q.y))
    decay, log10 = -math.log(radius), -math.log10(radius)
    size = math.hypot(decay, angle)
    zeta, peak = decay / size, radius ** (math.pi / angle)
    # Wrong ways back to s, as -σ Δt and ω Δt. Each spoils all three answers.
    poles = {
        "your angle is in degrees. It must be in radians.": (decay, math.degrees(angle)),
        "σ needs the natural logarithm, `np.log`.": (log10, angle),
        "the decay comes from the radius of the pole, not its real part.": (-math.log(q.x), angle),
        "the radius needs its square root.": (2 * decay, angle),
        "the angle is arctan(y/x), and not arctan(x/y).": (decay, math.pi / 2 - angle),
        "the angle is arctan(y/x), and not y/x itself.": (decay, q.y / q.x),
        "σ comes from the logarithm of the radius, not the radius itself.": (radius, angle),
    }

    def spoiled(name: str, value: Callable[[float, float], float]) -> dict[str, float]:
        return {f"For {name}, {words}": value(*pole) for words, pole in poles.items()}

    answer = Parts(
        wn=distinct(
            Number(
                size / q.dt,
                {
                    "That is ω, the frequency that you see. ωn has σ in it too.": (angle / q.dt),
                    "That is in radians per sample. Divide by the sample time.": size,
                    "That is the size of the pole in z. Take the pole back to s first.": radius,
                    "The radius in z is not a frequency. Take the logarithm of the pole first.": (
                        radius / q.dt
                    ),
                    **spoiled("ωn", lambda x, y: math.hypot(x, y) / q.dt),
                },
            )
        ),
        zeta=distinct(
            Number(
                zeta,
                {
                    "That is the cosine of the angle in z. That rule holds only in s.": (
                        q.x / radius
                    ),
                    "Divide by the natural frequency, and not by ω.": decay / angle,
                    "That is the decay rate, -σ. Divide it by the natural frequency.": decay / q.dt,
                    **spoiled("ζ", lambda x, y: x / math.hypot(x, y)),
                    "That is the radius of the pole. Damping depends on its angle too.": radius,
                },
            )
        ),
        overshoot=distinct(
            Number(
                100 * peak,
                {
                    **spoiled("the overshoot", lambda x, y: 100 * math.exp(-math.pi * x / y)),
                    "The exponent of the radius is π/φ, and not φ/π.": (
                        100 * radius ** (angle / math.pi)
                    ),
                    "Your ζ is negative. Inside the circle σ is negative, and ζ is -σ/ωn.": 100
                    / peak,
                    "That is a fraction. Give it in per cent.": peak,
                    "That is the height of the peak. Give only the part above the final value.": (
                        100 * (1 + peak)
                    ),
                    "The first peak comes after half a period, not a whole one.": 100 * peak**2,
                    "The exponent is divided by the square root of 1 - ζ².": (
                        100 * math.exp(-math.pi * zeta)
                    ),
                    "You used x and y as the parts of a pole in s. Take the pole to s first.": (
                        100 * math.exp(-math.pi * q.x / q.y)
                    ),
                },
            )
        ),
    )
    return advised(
        answer,
        wn="Test your method on the lesson's pole: 0.5 + 0.5j with Δt = 2 must give 0.4292 rad/s.",
        zeta="Test your method on the lesson's pole: 0.5 + 0.5j with Δt = 2 must give ζ = 0.4037.",
        overshoot="Test your method on the lesson's pole: 0.5 + 0.5j with Δt = 2 must give 25 %.",
    )
