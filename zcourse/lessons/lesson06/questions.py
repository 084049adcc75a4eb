"""Pulse transfer functions: deriving them, reading them back, and the stability of their loops."""

import cmath
import itertools
import math
from collections.abc import Callable, Sequence

import control as ct
import numpy as np
import sympy as sp
from scipy.optimize import brentq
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
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.lessons.shared import distinct
from zcourse.numerics.checks import Array
from zcourse.numerics.locus import closed_loop_poles
from zcourse.numerics.polynomials import delayed


@question(
    given={"K": [1.5, 2, 2.5, 4], "tau": [3, 4, 6, 8], "dt": [0.5, 2], "theta": [4, 6]},
    hints=[
        "[[Dead time]] gives the pulse transfer function of a lag with whole samples of dead time.",
        r"Find the pole $a$, and count the dead time in samples: $N = \theta/\Delta t$. Then "
        r"write $y[n+1]$ in terms of $y[n]$ and one old input.",
        lambda q: (
            f"Your pole is {math.exp(-q.dt / q.tau):.4f}, and N is {round(q.theta / q.dt)}. "
            f"Which numerator makes the steady gain equal to K?"
        ),
    ],
)
def lag_pulse(q: Given) -> Transfer:
    """A lag with dead time."""
    G = ct.tf([q.K], [q.tau, 1])
    HG = zc.zoh(zc.Process(G, q.theta), q.dt)
    (b, a), N = zc.coefficients(HG), round(q.theta / q.dt)

    def with_pole(pole: float) -> ct.TransferFunction:
        return zc.zinv(delayed([q.K * (1 - pole)], N + 1), [1, -pole], q.dt)

    return Transfer(
        HG,
        {
            "That is one sample early. Even with no dead time, a move shows only at the next "
            "sample.": zc.zinv(b[1:], a, q.dt),
            "The dead time is in seconds. Count it in samples.": zc.zinv(
                delayed(b[-1:], q.theta + 1), a, q.dt
            ),
            "Divide the dead time by the sample time. You multiplied by it.": zc.zinv(
                delayed(b[-1:], round(q.theta * q.dt) + 1), a, q.dt
            ),
            "Those are the coefficients of G(s). In z, the pole is exp(−Δt/τ).": zc.zinv(
                delayed([q.K], N + 1), [q.tau, 1], q.dt
            ),
            "The dead time belongs in `b` alone. The output still depends on y[n − 1].": zc.zinv(
                b, np.r_[1, np.zeros(N), a[1]], q.dt
            ),
            "The zeros of the delay go at the start of `b`, and not at its end.": zc.zinv(
                b[::-1], a, q.dt
            ),
            "The input's weight is K(1 − a). You have K − a, so check your brackets.": zc.zinv(
                delayed([q.K + a[1]], N + 1), a, q.dt
            ),
            "The steady gain is wrong. Put z = 1 in your answer: it should give K.": zc.zinv(
                delayed([q.K], N + 1), a, q.dt
            ),
            "The dead time is missing. Each sample of it is one more leading zero in `b`.": zc.zinv(
                b[N:], a, q.dt
            ),
            "The pole is at z = +a, so the denominator is 1 − a z⁻¹. Check its sign.": zc.zinv(
                b, [1, -a[1]], q.dt
            ),
            "Your pole is outside the circle. A stable lag has a = exp(−Δt/τ), with "
            "a minus, and the list `a` starts with 1.": with_pole(math.exp(q.dt / q.tau)),
            "The ratio in the exponent is upside down. The pole is exp(−Δt/τ).": with_pole(
                math.exp(-q.tau / q.dt)
            ),
            "Your pole has no sample time in it. It is exp(−Δt/τ).": with_pole(
                math.exp(-1 / q.tau)
            ),
            "The input's weight is the part of the gap that closes, and not the part that "
            "is left.": zc.zinv(delayed([-q.K * a[1]], N + 1), a, q.dt),
            "That is the transform of the step response. Multiply it by 1 − z⁻¹.": zc.zinv(
                b, np.convolve(a, [1, -1]), q.dt
            ),
            "That is Tustin's method, which is for controllers. A held process has an "
            "exact HG(z).": zc.discretize(G, q.dt) * zc.zinv(delayed([1], N), [1], q.dt),
            "That is G(z), the sampled impulse response. The hold is missing.": zc.zinv(
                delayed([q.K / q.tau], N), a, q.dt
            ),
        },
    )


def _starts(c1: float, c2: float, c3: float) -> list[float]:
    """The first entries of a cubic's table, in closed form."""
    first = 1 - c3**2
    second = first - (c2 - c1 * c3) ** 2 / first
    return [1.0, first, second, second * (1 - ((c1 - c2 * c3) / (first + c2 - c1 * c3)) ** 2)]


_CUBICS = [
    {"c1": c1, "c2": c2, "c3": c3}
    for c1, c2, c3 in itertools.product(
        (-1.3, -0.9, -0.7, 0.6, 1.1), (-0.35, 0.25, 0.55, 0.85), (-0.5, -0.4, 0.3, 0.6)
    )
    if all(0.15 < abs(start) < 5 for start in _starts(c1, c2, c3))
]


@question(
    points=2,
    given={"cubic": _CUBICS},
    hints=[
        "[[More roots: the table]] lists the three steps, and works an example.",
        r"The top row is $P$, so the first $\alpha$ is $c_3$. Subtract $\alpha$ times "
        r"the reversed row, and drop the last entry. Each new row has its own $\alpha$.",
        lambda q: (
            f"The last two entries of your second row are {q.c1 - q.c3 * q.c2:.4g} and "
            f"{q.c2 - q.c3 * q.c1:.4g}. At the end, count the rows that start with a "
            f"negative number."
        ),
    ],
)
def jury_starts(q: Given) -> Parts:
    """Jury's table by hand."""
    starts = _starts(q.c1, q.c2, q.c3)
    outside = int(np.sum(abs(np.roots([1, q.c1, q.c2, q.c3])) > 1))

    P = np.array([1, q.c1, q.c2, q.c3])

    def table(step: Callable[[Array], Array], top: Array = P) -> list[Array]:
        rows = [top]
        while len(rows[-1]) > 1:
            rows.append(step(rows[-1])[:-1])
        return rows

    def lower(row: Array) -> Array:
        return row - row[-1] / row[0] * row[::-1]

    rows = table(lower)
    faulty = {
        "Subtract α times the reversed row, so that the last entry vanishes.": table(
            lambda row: 2 * row - lower(row)
        ),
        "Each row has its own α: its last entry divided by its first.": table(
            lambda row: row - q.c3 * row[::-1]
        ),
        "You took the last entry for α. Divide it by the first, which is 1 only in "
        "the top row.": table(lambda row: row - row[-1] * row[::-1]),
        "That is another book's table, with scaled rows. Use α, as the lesson does.": table(
            lambda row: row[0] * lower(row)
        ),
        "Your α is upside down. It is the last entry over the first.": table(
            lambda row: row - row[0] / row[-1] * row[::-1]
        ),
        "You have rescaled your rows. Keep each one as it comes.": table(
            lambda row: lower(row / row[0])
        ),
        "Your first row is reversed. Start with the highest power of z.": table(lower, P[::-1]),
        "Subtract α times the reversed row. You have not reversed it.": table(
            lambda row: row - row[-1] / row[0] * row
        ),
    }
    recount = "Count the rows that start with a negative number. That count is not {}."
    miscounts = {n: recount.format(n) for n in range(4) if n != outside}
    miscounts[3 - outside] = "That is how many are inside the circle."
    changes = int(np.count_nonzero(np.diff(np.sign(starts))))
    if changes != outside:
        miscounts[changes] = "Count the negative starts, and not the changes of sign."
    return Parts(
        starts=Numbers(
            starts,
            {
                **{words: [row[0] for row in found] for words, found in faulty.items()},
                "One row is missing. Go on until a single number is left.": starts[:3],
                "Those are the coefficients of P. Give the first entry of each row of "
                "its table.": P,
                "Those are the last entries of the rows. Give the first of each.": [
                    row[-1] for row in rows
                ],
                "Those are the values of α. Give the first entry of each row.": [
                    1,
                    *(row[-1] / row[0] for row in rows[:3]),
                ],
                "Include the first row, which is the polynomial itself.": starts[1:],
            },
            rtol=5e-3,
        ),
        outside=Number(outside, {hint: count for count, hint in miscounts.items()}, count=True),
    )


@question(
    points=2,
    given={"K": [2, 3, 4, 5, 6], "N": [1, 2, 3, 4]},
    hints=[
        "[[Any process]] finds HG(z) for an integrator, and [[A fraction of a sample]] shows how "
        "two inputs share one sample.",
        r"Write $y[n+1] - y[n]$ as $K$ times the area under the delayed input during one sample. "
        r"That area is two rectangles.",
        lambda q: (
            rf"For you, $u[n-{q.N + 1}]$ acts first, for the time $f\,\Delta t$. Then "
            rf"$u[n-{q.N}]$ acts for the rest of the sample. Write the difference equation, and "
            rf"transform it."
        ),
    ],
)
def late_integrator(q: Given) -> Expression:
    """An integrator with dead time."""
    z, dt, f = sp.symbols("z dt f")
    ramp = q.K * dt / (z**q.N * (z - 1))
    HG = ramp * (1 - f + f / z)
    return Expression(
        HG,
        {
            "The two weights are swapped. With f = 0, only the newer input should act.": ramp
            * (f + (1 - f) / z),
            "That is one sample early. When does u[0] first show in y?": HG * z,
            "That is the transform of the step response. One step of the recipe is left.": HG
            / (1 - 1 / z),
            "The sample time is missing. A longer pulse puts more into the tank.": HG / dt,
            **({"The whole samples of dead time are missing.": HG * z**q.N} if q.N > 1 else {}),
            "A delay is a negative power of z. Yours is an advance.": HG * z ** (2 * q.N),
            "Your HG has no pole at z = 1. Keep y[n] in the equation for y[n+1].": HG * (1 - 1 / z),
            "The older input is missing. It still acts for the first part of each sample.": ramp
            * (1 - f),
            "The newer input is missing. It acts for the last part of each sample.": ramp * f / z,
            "The newer input acts for only 1 − f of a sample, and not for all of it.": ramp
            * (1 + f / z),
            "f is a fraction of a sample, so the older input acts for the time f Δt.": ramp
            * (dt - f + f / z)
            / dt,
            "An integrator has its pole at z = +1. Check the sign in the denominator.": HG
            * (z - 1)
            / (z + 1),
            "That is G(z), the sampled impulse response. The hold is missing.": ramp / dt,
            "The two inputs add. Check the sign of the older one.": ramp * (1 - f - f / z),
            "The fraction is missing, and so is the sample that every held process needs.": ramp
            * z,
            "The fraction is missing. Two inputs act during each sample.": ramp,
            "A sequence shifts only by whole samples. Share the weight between two inputs.": ramp
            / z**f,
        },
    )


def _identified(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    K, tau = float(rng.choice([1.5, 2.5, 3.2, 4.4])), q.dt * float(rng.choice([2, 2.5, 3, 3.5]))
    f = float(rng.choice([0.25, 0.3, 0.4, 0.65, 0.7]))
    a = math.exp(-q.dt / tau)
    shown = {"a": a, "b1": K * (1 - a ** (1 - f)), "b2": K * (a ** (1 - f) - a)}
    return {name: round(value, 5) for name, value in shown.items()} | {
        "_K": K,
        "_tau": tau,
        "_f": f,
    }


@question(
    points=3,
    given={"dt": [0.5, 2, 4], "m": [2, 3, 4]},
    derive=_identified,
    hints=[
        "[[A fraction of a sample]] gives $b_1$ and $b_2$ from the process. Here you go backwards.",
        r"Put $z = 1$ to find $K$, and solve $a = e^{-\Delta t/\tau}$ for $\tau$. Then solve "
        r"$b_1 = K(1 - a^{1-f})$ for $f$. The first power on top is $N + 1$.",
        lambda q: (
            f"You should find $a^{{1-f}} = {1 - q.b1 / q._K:.4f}$. Take the logarithm of "
            f"both sides."
        ),
    ],
)
def process_behind(q: Given) -> Parts:
    """Which process was it?"""
    N = q.m - 1
    return Parts(
        K=Number(
            q._K,
            {
                "The steady gain is all of HG(1), denominator too.": q.b1 + q.b2,
                "b1 is only the first sample of the step response. The steady gain is HG(1).": q.b1,
                "Put z = 1 in both terms of the numerator.": q.b1 / (1 - q.a),
                "At z = 1 the two terms on top add.": (q.b1 - q.b2) / (1 - q.a),
                "Check the sign in the denominator of HG(1).": (q.b1 + q.b2) / (1 + q.a),
            },
        ),
        tau=distinct(
            Number(
                q._tau,
                {
                    "Use the natural logarithm, `np.log`, and not the one to base 10.": q._tau
                    * math.log(10),
                    "Divide Δt by the logarithm. You multiplied by it.": q.dt**2 / q._tau,
                    "Take the logarithm of the pole. You have divided Δt by the pole itself.": q.dt
                    / q.a,
                    "That is in samples. Give τ in seconds.": q._tau / q.dt,
                    "The pole is exp(-Δt/τ). 1 - Δt/τ is only close to it.": q.dt / (1 - q.a),
                },
            )
        ),
        theta=distinct(
            Number(
                (N + q._f) * q.dt,
                {
                    "One sample of that delay is there even with no dead time.": (q.m + q._f)
                    * q.dt,
                    "That is the whole samples alone. Two terms on top mean a fraction.": N * q.dt,
                    "That counts the hold's sample as dead time, and leaves out the fraction.": q.m
                    * q.dt,
                    "You have found 1 − f, the share of the newer input.": (q.m - q._f) * q.dt,
                    "N and f are both in samples. Multiply f by Δt too.": N * q.dt + q._f,
                    "N and f are both in samples. Multiply N by Δt too.": N + q._f * q.dt,
                    "There are two faults. N is m − 1, and you have found 1 − f in place of f.": (
                        q.m + 1 - q._f
                    )
                    * q.dt,
                    "That is in samples, and N is m − 1. Give θ in seconds.": q.m + q._f,
                    "b1/K is 1 − a^(1−f). Subtract it from 1 before you take the logarithm.": q.m
                    * q.dt
                    + q._tau * math.log(q.b1 / q._K),
                    "That is the fraction alone. Add the whole samples.": q._f * q.dt,
                    "The weights do not share in proportion to f, and b1 belongs to 1 − f. Solve "
                    "b1 for f.": (N + q.b1 / (q.b1 + q.b2)) * q.dt,
                    "That is in samples. Give θ in seconds.": N + q._f,
                    "Only an integrator shares its weight in proportion to f. Solve b1 for f.": (
                        (N + q.b2 / (q.b1 + q.b2)) * q.dt
                    ),
                },
            )
        ),
    )


@question(
    points=3,
    hints=[
        "[[Dead time]] splits `theta` into $N$ and $f$. [[A fraction of a sample]] has the "
        "equation for $y[n+1]$.",
        "Before the loop, work out $N$, $f$, $a$, $b_1$ and $b_2$. Start with `y = [0]`, and add "
        "one value in each pass. An input with a negative index must count as zero.",
        "In the sheet's example, N = 1, f = 0.4, a = 0.8187, b1 = 0.1131 and b2 = 0.0682. Print "
        "yours, and compare.",
    ],
)
def held_process(q: Given) -> Function:
    """Write the sampled process."""

    def cases(rng: np.random.RandomState) -> list[tuple[list[float], float, float, float, float]]:
        made = []
        for dt, samples in [(1.0, 0), (0.5, 2), (1.0, 0.3), (2.0, 1.75), (0.25, 3.4), (0.5, 2.6)]:
            K, tau = round(rng.uniform(1.5, 4), 1), round(rng.uniform(2, 6) * dt, 1)
            made.append((rng.uniform(-2, 3, 12).round(1).tolist(), K, tau, samples * dt, dt))
        return made

    def right(u: Sequence[float], K: float, tau: float, theta: float, dt: float) -> Array:
        """Add up the continuous step responses that each change in u starts."""
        tk = dt * np.arange(len(u))
        since = np.maximum(tk[:, None] - tk - theta, 0)
        return K * (1 - np.exp(-since / tau)) @ np.diff(u, prepend=0)

    def with_delay(samples: Callable[[float], float]) -> Callable[..., Array]:
        return lambda u, K, tau, theta, dt: right(u, K, tau, dt * samples(theta / dt), dt)

    def shared(u: Sequence[float], K: float, tau: float, theta: float, dt: float) -> Array:
        N, f = divmod(theta / dt, 1)
        return (1 - f) * right(u, K, tau, N * dt, dt) + f * right(u, K, tau, (N + 1) * dt, dt)

    def weighted(
        weights: Callable[[float, float], list[float]] = lambda a, f: [
            1 - a ** (1 - f),
            a ** (1 - f) - a,
        ],
        split: Callable[[float, float], tuple[float, float]] = lambda theta, dt: divmod(
            theta / dt, 1
        ),
        memory: float = 1,
    ) -> Callable[..., Array]:
        """The recursion. b1 / K and b2 / K are made from a and f, and ``memory`` scales a y[n]."""

        def run(u: Sequence[float], K: float, tau: float, theta: float, dt: float) -> Array:
            (N, f), a = split(theta, dt), math.exp(-dt / tau)
            return K * lfilter(delayed(weights(a, f), int(N) + 1), [1, -memory * a], u)

        return run

    def wrapped(u: Sequence[float], K: float, tau: float, theta: float, dt: float) -> Array:
        """What u[-1], u[-2] ... do in Python: the end of the list acts before its start."""
        b, a = zc.coefficients(zc.zoh(zc.Process(ct.tf([K], [tau, 1]), theta), dt))
        y = [0.0]
        for n in range(1, len(u)):
            y.append(-a[1] * y[-1] + sum(c * u[n - k] for k, c in enumerate(b)))
        return np.array(y)

    return Function(
        right,
        cases,
        {
            "You drop the fraction of a sample, or give both weights to one input. Two inputs "
            "act in each step.": with_delay(math.floor),
            "Your two shares have changed places. The newer input acts for 1 - f of a sample.": (
                with_delay(lambda samples: math.floor(samples) + -samples % 1)
            ),
            "Only an integrator shares its weight in proportion to f. Use exponentials.": shared,
            "You round the dead time to whole samples. Keep the fraction.": with_delay(round),
            "A negative index reads from the end of a list. Before n = 0, u is zero.": wrapped,
            "You round the dead time up to whole samples. Keep the fraction.": with_delay(
                math.ceil
            ),
            "You keep the fraction, but not the N whole samples of dead time.": with_delay(
                lambda samples: samples % 1
            ),
            "`theta` is in seconds. Divide it by `dt` before you "
            "split it.": lambda u, K, tau, theta, dt: right(u, K, tau, theta * dt, dt),
            "The older input's effect decays for the rest of the sample. Check b2.": weighted(
                lambda a, f: [1 - a ** (1 - f), 1 - a**f]
            ),
            "The older input is missing. It still acts for the first part of "
            "each sample.": weighted(lambda a, f: [1 - a ** (1 - f)]),
            "b1 belongs to the newer input, and b2 to the older one.": weighted(
                lambda a, f: [a ** (1 - f) - a, 1 - a ** (1 - f)]
            ),
            "b2 has the wrong sign. The two weights must add up to K(1 − a).": weighted(
                lambda a, f: [1 - a ** (1 - f), a - a ** (1 - f)]
            ),
            "You round N to the nearest whole number, which can make f negative. Round "
            "it down.": weighted(
                split=lambda theta, dt: (round(theta / dt), theta / dt - round(theta / dt))
            ),
            "Your f is in seconds. It must be a fraction of one sample.": weighted(split=divmod),
            "Your f is the fraction of a second. Take the fraction of `theta / dt`.": weighted(
                split=lambda theta, dt: (theta // dt, theta % 1)
            ),
            "The exponent needs brackets: `a ** (1 - f)`.": weighted(lambda a, f: [1 - a + f, -f]),
            "The term a y[n] is missing. The output remembers its last value.": weighted(memory=0),
            "The term a y[n] has the wrong sign. In the recursion it is added.": weighted(
                memory=-1
            ),
            "You never use u[0]. Only an index below zero counts as no input.": lambda u, *rest: (
                right([0, *u[1:]], *rest)
            ),
            "Your list starts at y[1], so it is one sample early. Start it with "
            "y[0] = 0.": lambda u, *rest: right([*u, 0], *rest)[1:],
            "Your list has one value too many. With y[0] in it, the loop needs "
            "one pass fewer.": lambda u, *rest: right([*u, 0], *rest),
            "Your output is one sample late. Check which inputs make y[n+1].": with_delay(
                lambda samples: samples + 1
            ),
        },
        forbid=READY_MADE_LOOPS,
    )


@question(
    points=3,
    given={"K": [2, 3, 4, 5, 8, 10]},
    hints=[
        "[[More roots: the table]] shows how dead time lengthens $P$. [[Two roots: the "
        "triangle]] has the conditions for a row of three.",
        "Write $c$ for $K_c K(1 - a)$. A move takes three samples to show, so $P$ is a cubic, "
        "with the coefficients $(1, -a, 0, c)$.",
        "Row 1 is $(1 - c^2, -a, ac)$. Divide it by its first entry. The top side of the "
        "triangle then gives a quadratic for $c$.",
    ],
)
def ultimate_formula(q: Given) -> Expression:
    """A formula for the ultimate gain."""
    a = sp.Symbol("a")
    gain = q.K * (1 - a)
    edge = 2 / (a + sp.sqrt(a**2 + 4))
    return Expression(
        edge / gain,
        {
            "That is where P(−1) = 0, which is the limit only with no dead time. Your P should "
            "be a cubic, and a complex pair leaves the circle sooner.": (1 + a) / gain,
            "Either your P is only a quadratic, or you stopped at row 1. A move takes N + 1 "
            "samples to show, and every row must start positive.": 1 / gain,
            "That is the limit on the last coefficient of P. Now solve for Kc.": edge,
            "That is the size of the gain at which P(1) = 0. A complex pair sets "
            "the limit.": sp.Rational(1) / q.K,
            "The numerator of HG is K(1 − a), and not K alone.": edge / q.K,
            "Check the sign of the term in a·c, in row 1 and in your quadratic.": 1 / (edge * gain),
            "That is where P(1) = 0, which only a negative gain reaches.": -(1 - a) / gain,
            "Divide row 1 by its first entry before you use the triangle.": 1 / (a * gain),
            "Divide by all of K(1 − a). Check your brackets.": edge / q.K * (1 - a),
            "The last coefficient of P is Kc K(1 − a). Divide by K(1 − a), and "
            "do not multiply.": edge * gain,
            "Check the sign under the square root. The quadratic's last term is −1.": (
                sp.sqrt(a**2 - 4) - a
            )
            / 2
            / gain,
            "The first entry of row 1 is 1 − c², and not 1 − c.": 1 / ((1 + a) * gain),
            "The process gain K is missing.": edge / (1 - a),
            "That root of the quadratic is negative. The gain is positive.": -1 / (edge * gain),
        },
    )


def _fastest(q: Given) -> tuple[float, float]:
    """The double pole where the reactor's two branches meet, and the gain that puts it there."""
    a, late = math.exp(q.dt / q.tau), math.exp((q.dt - q.theta) / q.tau)
    b1, b2 = q.K * (late - 1), q.K * (a - late)
    pole = (math.sqrt(b2**2 + a * b1 * b2) - b2) / b1
    return pole, pole**2 / b2


@question(
    points=3,
    given={
        "K": [0.5, 0.8, 1.5, 2],
        "tau": [5, 6, 8, 10],
        "dt": [2],
        "theta": [0.6, 0.8, 1.2, 1.4],
    },
    derive=lambda q, rng: {"radius": round(_fastest(q)[0] + 0.03, 2)},
    hints=[
        "[[The root locus]] shows how the poles move as the gain rises.",
        "Make the process with `zc.Process(ct.tf([K], [tau, -1]), delay=theta)`, and pass it to "
        "`zc.zoh`. For a trial gain, print `abs(ct.feedback(Kc * HG).poles())`.",
        lambda q: (
            f"Below a gain of {1 / q.K:.3g} your loop is unstable. Raise the gain from there in "
            f"small steps. The poles are smallest where the two branches meet, near "
            f"z = {_fastest(q)[0]:.2f}."
        ),
    ],
)
def reactor_gain(q: Given) -> Design:
    """Hold an unstable reactor."""
    HG = zc.zoh(zc.Process(ct.tf([q.K], [q.tau, -1]), q.theta), q.dt)
    best = _fastest(q)[1]

    def assess(Kc: float) -> Findings:
        if Kc < 0:
            hint = "The gain must be positive. K is positive, though the pole is unstable."
        elif Kc * q.K <= 1 + 1e-3:
            hint = "The gain is too low. At K Kc = 1 the unstable pole only reaches z = 1."
        else:
            hint = (
                "The gain is too low. A real pole is still too far to the right."
                if Kc < best
                else "The gain is too high. The poles met, left the real axis and moved outwards."
            ) + (
                " If you find smaller poles than this check does, make sure that your process has "
                "τs − 1, and its dead time."
            )
        size = abs(closed_loop_poles(HG, Kc)).max()
        return [stable(HG, Kc, hint), at_most("largest pole size", size, q.radius, hint)]

    return Design(
        1.03 * best,
        assess,
        {
            "must be positive": -best,
            "only reaches z = 1": 1 / q.K,
            "too far to the right": 0.9 * best,
            "left the real axis": 1.5 * best,
        },
        within=(-1e4, 1e4),
    )


@question(
    points=2,
    given={
        "K": [1.5, 2, 3, 4],
        "tau": [1.2, 1.8, 2.5],
        "dt": [0.25, 0.5],
        "theta": [2.3, 2.7, 4.6, 5.4],
    },
    hints=[
        "[[Dead time]] splits a dead time, and [[A fraction of a sample]] shows what the "
        "fraction does.",
        "Divide `theta` by `dt`. Then draw a time line, and mark the samples and the moment at "
        "which the step reaches the process.",
        lambda q: (
            f"Your output first shows at t = {math.ceil(q.theta / q.dt) * q.dt:g} s. For how "
            f"long has the step been acting by then?"
        ),
    ],
)
def split_dead_time(q: Given) -> Parts:
    """Split the dead time."""
    N = math.floor(q.theta / q.dt)
    f, a = q.theta / q.dt - N, math.exp(-q.dt / q.tau)
    return Parts(
        N=Number(
            N,
            {
                "Round down. The sample that every held process needs is not part of N.": N + 1,
                "That is the whole seconds. Count the dead time in samples.": math.floor(q.theta),
            },
            count=True,
        ),
        f=distinct(
            Number(
                f,
                {
                    "That is 1 − f, the part of the sample that comes after the dead time.": 1 - f,
                    "That is in seconds. Give it as a fraction of one sample.": f * q.dt,
                    "That is the fraction of a second. Divide θ by Δt before you split it.": q.theta
                    % 1,
                    "f is never negative. Round N down.": f - 1,
                    "That is the whole dead time, in samples. Subtract N.": N + f,
                },
            )
        ),
        first=distinct(
            Number(
                q.K * (1 - a ** (1 - f)),
                {
                    "That is after a whole sample. The step has acted for only a part of one.": q.K
                    * (1 - a),
                    "The step has acted for 1 − f of a sample, and not for f.": q.K * (1 - a**f),
                    "The output rises along an exponential, and not along a straight line.": q.K
                    * (1 - a)
                    * (1 - f),
                    "That is b2. The first sample is the first coefficient of the numerator.": q.K
                    * (a ** (1 - f) - a),
                    "That is the number of the sample. Give the value of y there.": N + 1,
                    "That is the time of the sample. Give the value of y there.": (N + 1) * q.dt,
                    "That is the sample after it. The output moves as soon as "
                    "the step arrives.": q.K * (1 - a ** (2 - f)),
                    "Count the time from when the step reaches the process, and not from "
                    "t = 0.": q.K * (1 - a ** (N + 1)),
                    "That follows from an f in seconds. Use the fraction of a sample.": q.K
                    * (1 - a ** (1 - f * q.dt)),
                    "That follows from splitting θ itself. Split θ/Δt.": q.K
                    * (1 - a ** (1 - q.theta % 1)),
                    "The exponent needs brackets: `a ** (1 - f)`.": q.K * (1 - a + f),
                    "That is the gap that is left. Give the output.": q.K * a ** (1 - f),
                },
            )
        ),
    )


@question(
    points=2,
    given={"K": [0.4, 1.5, 2.5, 3], "tau": [3, 5, 6, 8], "dt": [0.5, 2]},
    hints=[
        "[[HG is one symbol, not a product]] draws both chains, and says when you may "
        "multiply in z.",
        r"For the first chain, find the continuous step response of $G_1 G_2$, and put "
        r"$t = 2\,\Delta t$. For the second, work out which staircase the lag receives.",
        lambda q: (
            f"In your second chain the lag receives 0 during the first sample, and "
            f"{q.K * q.dt:.4g} during the second."
        ),
    ],
)
def extra_sampler(q: Given) -> Parts:
    """One sampler more."""
    a, rise = math.exp(-q.dt / q.tau), q.K * q.dt

    def joined(n: int) -> float:
        return q.K * (n * q.dt - q.tau * (1 - a**n))

    sampled = rise * (1 - a)
    return Parts(
        joined=distinct(
            Number(
                joined(2),
                {
                    "That is the product of two pulse transfer functions. With no sampler, "
                    "multiply in s.": sampled,
                    "That is y[1]. The question asks for t = 2Δt.": joined(1),
                    "That is y[3]. The first sample is y[0], at t = 0.": joined(3),
                    "That multiplies two step responses. Multiply the transfer functions in s, "
                    "and then find the step response.": 2 * rise * (1 - a**2),
                    "The exponential is missing. It has not died away by t = 2Δt.": 2 * rise
                    - q.K * q.tau,
                    "A lag follows a ramp from below. Check the signs of your partial fractions.": 4
                    * rise
                    - joined(2),
                    "Check the sign of the exponential. Your y must be zero at t = 0.": joined(2)
                    - 2 * q.K * q.tau * a**2,
                    "Two of your partial fractions lack the factor τ.": 2 * rise - q.K * (1 - a**2),
                    "That is the response to one pulse. The input stays at 1.": joined(2)
                    - joined(1),
                    "That is the response to an impulse. Divide by s once more, for the step.": q.K
                    * (1 - a**2),
                    "That is the output of the integrator. It still has to pass through the lag.": 2
                    * rise,
                },
            )
        ),
        sampled=distinct(
            Number(
                sampled,
                {
                    "That is the chain with no sampler. Here the lag receives a staircase.": joined(
                        2
                    ),
                    "That is y[3]. During the first sample the lag still receives zero.": sampled
                    * (2 + a),
                    "That is what the lag receives in the second sample. Give its output.": rise,
                    "That uses the integrator's value at n = 2. A hold keeps the value from the "
                    "start of the sample.": 2 * sampled,
                    "The lag receives zero during the first sample, so it rises for only one.": rise
                    * (1 - a**2),
                    "The input's weight is 1 − a, and not a.": rise * a,
                    "That is y[1]. By n = 2 the lag has had one sample of input.": 0,
                    "That multiplies two step responses. Multiply the transfer functions.": 2
                    * rise
                    * (1 - a**2),
                },
            )
        ),
    )


@question(
    points=2,
    given={
        "K": [0.8, 1.5, 2.5],
        "tau": [8, 10, 12],
        "dt": [0.5, 2],
        "g0": [1.7, 1.9],
        "g1": [-1.4, -1.55],
        "slope": [0.2, 0.3, 3],
    },
    hints=[
        "[[System type and error constants]] defines the constant, and works an example.",
        r"Multiply $L = G_c\,HG$ by $1 - z^{-1}$, and then put $z = 1$. You do not need all of "
        r"$HG(z)$, only its steady gain.",
        lambda q: (
            f"At z = 1 the numerator of your controller is {q.g0 + q.g1:.4g}. The process gain "
            f"and the sample time are still to come."
        ),
    ],
)
def ramp_following(q: Given) -> Parts:
    """Follow a ramp."""
    constant, a = q.K * (q.g0 + q.g1) / q.dt, math.exp(-q.dt / q.tau)
    error = q.slope / constant
    return Parts(
        constant=distinct(
            Number(
                constant,
                {
                    "That is per sample. Divide by the sample time.": constant * q.dt,
                    "The factor 1 − z⁻¹ cancels the controller's denominator. Cancel it before you "
                    "put z = 1.": 0,
                    "That is the process alone. L includes the controller.": q.K,
                    "That is the controller alone. L includes the process.": constant / q.K,
                    "HG(1) has a denominator too. Its value is the steady gain of the "
                    "process.": constant * (1 - a),
                    "At z = 1 the two terms on top add. `g1` already has its sign.": q.K
                    * (q.g0 - q.g1)
                    / q.dt,
                    "Put z = 1 in both terms of the controller's numerator.": q.K * q.g0 / q.dt,
                },
            )
        ),
        error=distinct(
            Number(
                error,
                {
                    "That is for a ramp of slope 1. Use your own slope.": 1 / constant,
                    "The 1 + belongs to the formula for a step. This is a ramp.": q.slope
                    / (1 + constant),
                    "One integrator removes the error for a step, but not for a ramp.": 0,
                    "`slope` is per second, so the constant must be per second too.": error / q.dt,
                    "That is upside down. The error is the slope divided by the constant.": 1
                    / error,
                    "A steeper ramp gives a larger error. Multiply by the slope.": 1
                    / (constant * q.slope),
                    "That follows from K(1 − a) in the constant, where the "
                    "steady gain belongs.": error / (1 - a),
                    "That follows from leaving `g1` out of the constant.": error
                    * (q.g0 + q.g1)
                    / q.g0,
                    "A larger constant gives a smaller error. Divide by it.": q.slope * constant,
                },
            )
        ),
    )


def _crossing(q: Given, zeta: float, N: int = 1) -> complex:
    """Where a spiral meets the locus, on which z^N (a - z) is real, for N samples of dead time."""
    a, direction = math.exp(-q.dt / q.tau), complex(-zeta / math.sqrt(1 - zeta**2), 1)

    def off_locus(angle: float) -> float:
        z = cmath.exp(direction * angle)
        return (z**N * (a - z)).imag

    return cmath.exp(direction * brentq(off_locus, 1e-6, math.pi / (N + 1)))


@question(
    points=2,
    given={"K": [0.5, 2, 2.5, 4], "tau": [6, 8, 10, 12], "dt": [0.5, 2], "zeta": [0.3, 0.35, 0.4]},
    hints=[
        "[[The damping grid]] gives the spiral, and shows how to find the damping of a pole.",
        r"Write $P(z)$, which is a quadratic. For a trial gain, find a root and take it back to "
        r"$s = \ln z/\Delta t$. More gain gives less damping.",
        lambda q: (
            f"Your locus meets the spiral at the radius {abs(_crossing(q, q.zeta)):.3f}. The last "
            f"coefficient of $P$ is the product of its two roots."
        ),
    ],
)
def gain_on_spiral(q: Given) -> Number:
    """A gain for a given damping."""
    a, radius = math.exp(-q.dt / q.tau), abs(_crossing(q, q.zeta))
    b1, late = q.K * (1 - a), _crossing(q, q.zeta, N=2)
    flat = _crossing(q, q.zeta / math.hypot(1, q.zeta))
    return distinct(
        Number(
            radius**2 / b1,
            {
                "The product of the two poles is the square of their radius.": radius / b1,
                "That is the ultimate gain, where the damping is zero.": 1 / b1,
                "That is where the branches meet, and the damping ratio is 1.": a**2 / 4 / b1,
                "ζ is the cosine of a pole's angle only in s. In z, use the spiral.": (
                    a / 2 / q.zeta
                )
                ** 2
                / b1,
                "That is the last coefficient of P. Now solve for Kc.": radius**2,
                "ζ is not the radius of the poles. Take them back to s, or use the spiral.": q.zeta
                ** 2
                / b1,
                "1 − ζ is not the radius of the poles. Use the spiral.": (1 - q.zeta) ** 2 / b1,
                "You have left out √(1 − ζ²). Divide −Re(s) by |s|, and not by Im(s).": abs(flat)
                ** 2
                / b1,
                "That is for two samples of dead time. With one, P is a quadratic.": abs(
                    late**2 * (a - late)
                )
                / b1,
                "The numerator of HG is K(1 − a), and not K alone.": radius**2 / q.K,
                "That is K times the gain.": radius**2 / (1 - a),
            },
            rtol=0.01,
        )
    )
