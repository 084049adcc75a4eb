"""Pulse transfer functions: deriving them, reading them back, and the stability of their loops."""

import itertools
import math
from collections.abc import Callable, Sequence

import control as ct
import numpy as np
import sympy as sp

import zcourse as zc
from zcourse.grading import (
    Design,
    Expression,
    Function,
    Given,
    Number,
    Numbers,
    Parts,
    Requirement,
    Transfer,
    at_most,
    question,
)
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.numerics.checks import Array
from zcourse.numerics.locus import closed_loop_poles
from zcourse.numerics.polynomials import delayed


@question(
    given={"K": [1.5, 2, 2.5, 4], "tau": [3, 4, 6, 8], "dt": [0.5, 2], "theta": [4, 6]},
)
def lag_pulse(q: Given) -> Transfer:
    """A lag with dead time."""
    G = ct.tf([q.K], [q.tau, 1])
    HG = zc.zoh(zc.Process(G, q.theta), q.dt)
    (b, a), N = zc.coefficients(HG), round(q.theta / q.dt)
    return Transfer(
        HG,
        {
            "That is one sample early. Even with no dead time, a move shows only at the next "
            "sample.": zc.zinv(b[1:], a, q.dt),
            "The dead time is in seconds. Count it in samples.": zc.zinv(
                delayed(b[-1:], q.theta + 1), a, q.dt
            ),
            "The steady gain is wrong. Put z = 1 in your answer: it should give K.": zc.zinv(
                delayed([q.K], N + 1), a, q.dt
            ),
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


@question(points=2, given={"cubic": _CUBICS})
def jury_starts(q: Given) -> Parts:
    """Jury's table by hand."""
    starts = _starts(q.c1, q.c2, q.c3)
    outside = int(np.sum(abs(np.roots([1, q.c1, q.c2, q.c3])) > 1))

    def table(row: Array, sign: int) -> list[float]:
        if len(row) == 1:
            return [row[0]]
        return [row[0], *table((row + sign * row[-1] / row[0] * row[::-1])[:-1], sign)]

    P = np.array([1, q.c1, q.c2, q.c3])
    miscounts = {3 - outside: "That is how many are inside the circle."}
    changes = int(np.count_nonzero(np.diff(np.sign(starts))))
    if changes != outside:
        miscounts[changes] = "Count the negative starts, and not the changes of sign."
    return Parts(
        starts=Numbers(
            starts,
            {
                "Subtract α times the reversed row, so that the last entry vanishes.": table(P, 1),
                "Include the first row, which is the polynomial itself.": starts[1:],
            },
            rtol=5e-3,
        ),
        outside=Number(outside, {hint: count for count, hint in miscounts.items()}, count=True),
    )


@question(points=2, given={"K": [2, 3, 4, 5, 6], "N": [1, 2, 3, 4]})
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


@question(points=3, given={"dt": [0.5, 2, 4], "m": [2, 3, 4]}, derive=_identified)
def process_behind(q: Given) -> Parts:
    """Which process was it?"""
    N = q.m - 1
    return Parts(
        K=Number(
            q._K,
            {
                "The steady gain is all of HG(1), denominator too.": q.b1 + q.b2,
                "Put z = 1 in both terms of the numerator.": q.b1 / (1 - q.a),
                "Check the sign in the denominator of HG(1).": (q.b1 + q.b2) / (1 + q.a),
            },
        ),
        tau=Number(
            q._tau,
            {
                "That is in samples. Give τ in seconds.": q._tau / q.dt,
                "The pole is exp(-Δt/τ). 1 - Δt/τ is only close to it.": q.dt / (1 - q.a),
            },
        ),
        theta=Number(
            (N + q._f) * q.dt,
            {
                "One sample of that delay is there even with no dead time.": (q.m + q._f) * q.dt,
                "That is the whole samples alone. Two terms on top mean a fraction.": N * q.dt,
                "That counts the hold's sample as dead time, and leaves out the fraction.": q.m
                * q.dt,
                "You have found 1 − f, the share of the newer input.": (q.m - q._f) * q.dt,
                "That is in samples. Give θ in seconds.": N + q._f,
                "Only an integrator shares its weight in proportion to f. Solve b1 for f.": (
                    (N + q.b2 / (q.b1 + q.b2)) * q.dt
                ),
            },
        ),
    )


@question(points=3)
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
            "You drop the fraction of a sample. Two inputs act in each step.": with_delay(
                math.floor
            ),
            "Your two shares have changed places. The newer input acts for 1 - f of a sample.": (
                with_delay(lambda samples: math.floor(samples) + -samples % 1)
            ),
            "Only an integrator shares its weight in proportion to f. Use exponentials.": shared,
            "You round the dead time to whole samples. Keep the fraction.": with_delay(round),
            "A negative index reads from the end of a list. Before n = 0, u is zero.": wrapped,
            "Your output is one sample late. Check which inputs make y[n+1].": with_delay(
                lambda samples: samples + 1
            ),
        },
        forbid=READY_MADE_LOOPS,
    )


@question(points=3, given={"K": [2, 3, 4, 5, 8, 10]})
def ultimate_formula(q: Given) -> Expression:
    """A formula for the ultimate gain."""
    a = sp.Symbol("a")
    gain = q.K * (1 - a)
    edge = 2 / (a + sp.sqrt(a**2 + 4))
    return Expression(
        edge / gain,
        {
            "That is the limit with no dead time. Your polynomial should be a cubic.": (1 + a)
            / gain,
            "Either your P is only a quadratic, or you stopped at row 1. A move takes N + 1 "
            "samples to show, and every row must start positive.": 1 / gain,
            "That is the limit on the last coefficient of P. Now solve for Kc.": edge,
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
)
def reactor_gain(q: Given) -> Design:
    """Hold an unstable reactor."""
    HG = zc.zoh(zc.Process(ct.tf([q.K], [q.tau, -1]), q.theta), q.dt)
    best = _fastest(q)[1]

    def assess(Kc: float) -> list[Requirement]:
        hint = (
            "A real pole is still too far to the right. Follow it along the root locus."
            if Kc < best
            else "The poles have met and left the real axis, and are moving outwards again."
        )
        size = abs(closed_loop_poles(HG, Kc)).max()
        if size > 1:
            hint = f"The loop is unstable. {hint}"
        return [at_most("largest pole size", size, q.radius, hint)]

    return Design(
        1.03 * best,
        assess,
        {"too far to the right": 0.7 * best, "left the real axis": 1.5 * best},
        within=(-1e4, 1e4),
    )
