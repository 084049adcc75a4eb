"""Sampling in the loop: a loop in code, the L* approximation, Nichols bounds, the sample time."""

import cmath
import math
from collections.abc import Callable
from typing import Any

import control as ct
import numpy as np
from scipy.optimize import brentq
from scipy.signal import lfilter

import zcourse as zc
from zcourse.grading import (
    Design,
    Function,
    Given,
    Number,
    Numbers,
    Parts,
    Requirement,
    at_least,
    at_most,
    question,
    steps,
)
from zcourse.numerics.checks import Array


@question(given={"K": [2, 4], "Kc": [1.2, 1.6, 1.8], "dt": [0.1, 0.2], "r": [2, 5, 10]})
def first_samples(q: Given) -> Numbers:
    """Be the computer."""
    n, gain = np.arange(4), q.K * q.Kc * q.dt
    return Numbers(
        q.r * (1 - (1 - gain) ** n),
        {
            "You are one sample early. y[0] is read before the controller has acted.": (
                q.r * (1 - (1 - gain) ** (n + 1))
            ),
            "That is the analogue loop. Here u stays the same for a whole sample.": (
                q.r * (1 - np.exp(-gain * n))
            ),
            "Work out the error afresh at each sample.": q.r * gain * n,
            "Your feedback is positive. The error is r minus y.": q.r * ((1 + gain) ** n - 1),
            "Those are the errors. The question asks for the output.": q.r * (1 - gain) ** n,
        },
    )


@question(points=2, given={"omega": [3, 3.5, 4, 4.5, 5], "dt": [0.3, 0.35, 0.4, 0.5]})
def model_error(q: Given) -> Parts:
    """The zero against the hold."""
    x = 1j * q.omega * q.dt
    zero, hold = 1 - x / 2, (1 - cmath.exp(-x)) / x
    ratio, turn = abs(zero / hold), cmath.phase(zero / hold)
    return Parts(
        gain=Number(
            20 * math.log10(ratio),
            {
                "That is the ratio of the gains. Turn it into decibels.": ratio,
                "That is the zero alone. The hold's gain is not 1.": 20 * math.log10(abs(zero)),
                "A gain in decibels is 20 log10, not 10 log10.": 10 * math.log10(ratio),
                "Decibels use `np.log10`. `np.log` is the natural logarithm.": 20 * math.log(ratio),
            },
            atol=0.005,  # a gain just above 1, rounded to four figures, may be out by 0.004 dB
        ),
        lag=Number(
            math.degrees(turn),
            {
                "That is in radians. The question asks for degrees.": turn,
                "The hold delays by half a sample, not a whole one.": math.degrees(
                    turn + x.imag / 2
                ),
                "That is the hold's whole lag. Take the zero's lag away.": (
                    -math.degrees(cmath.phase(hold))
                ),
            },
            atol=0.01,  # a small difference of two rounded angles
        ),
    )


@question(points=2, given={"K": [0.8, 1.5, 2.5, 4], "tau": [2, 2.5, 3], "dt": [1.2, 1.6, 1.8]})
def stability_limit(q: Given) -> Parts:
    """Two limits on the gain."""
    x = q.dt / (2 * q.tau)
    rough, exact = 1 / (q.K * x), 1 / (q.K * math.tanh(x))
    return Parts(
        approximate=Number(
            rough,
            {
                "The zero stands for half a sample of delay, not a whole one.": rough / 2,
                "That is the limit on Kc times K. The question asks for Kc.": rough * q.K,
            },
        ),
        exact=Number(
            exact,
            {
                "That gain makes the factor 0. The edge of stability is further on.": (
                    1 / (q.K * math.expm1(2 * x))
                ),
                "That is the limit by L*. Use the equation for y[n+1].": rough,
                "That is the limit on the product Kc K. Divide out the process.": exact * q.K,
            },
        ),
    )


@question(
    points=3,
    given={
        "overshoot": [10, 15, 20, 30],
        "settling": [2, 2.5, 3, 4, 8],
        "phase": [-155, -150, -145, -140],
        "gain_db": [-4, -3, 2, 3, 4],
    },
)
def chart_bounds(q: Given) -> Parts:
    """Bounds and contours."""
    # With zeta = sin(angle), the overshoot is exp(-pi tan(angle)) and the peak 1 / sin(2 angle).
    angle = math.atan(-math.log(q.overshoot / 100) / math.pi)
    peak, zeta = 1 / math.sin(2 * angle), math.sin(angle)

    def bandwidth(zeta: float) -> float:
        ratio = brentq(lambda x: abs(1 - x**2 + 2j * zeta * x) - math.sqrt(2), 0.1, 3)
        return 4 * ratio / (zeta * q.settling)

    def closed(size: float, phase: float) -> float:
        return 1 / abs(1 + 1 / cmath.rect(size, phase))

    size, phase = 10 ** (q.gain_db / 20), math.radians(q.phase)
    return Parts(
        M_A=Number(
            peak,
            {
                "That is the damping ratio. Go on to the peak.": zeta,
                "That is the gain at the natural frequency. The peak is a little higher.": 1
                / (2 * zeta),
                "That is in decibels. Give a plain ratio.": 20 * math.log10(peak),
                "That is the peak of the step response. M_A is the peak of |T|.": (
                    1 + q.overshoot / 100
                ),
            },
        ),
        w0=Number(
            bandwidth(0.71),
            {
                "This bound has its own damping ratio, not the overshoot's.": bandwidth(zeta),
                "The settling time is 4/(ζ ωn), for a band of 2 %. You have used 3.": 0.75
                * bandwidth(0.71),
                "Use ζ = 0.71 as it stands, not 1/√2.": bandwidth(2**-0.5),
                "That is the natural frequency. The bandwidth is close to it, but not equal.": (
                    4 / (0.71 * q.settling)
                ),
            },
        ),
        M=Number(
            closed(size, phase),
            {
                "L is a complex number. Add 1 to it before you take its size.": size / (1 + size),
                "`np.exp` needs the phase in radians.": closed(size, q.phase),
                "That is the size of L. The contours show the closed loop.": size,
            },
        ),
    )


def _loop(advance: Callable[..., float], first: int = 0) -> Callable[..., list[float]]:
    """A proportional loop round the process ``advance(y, K u, dt / tau)``."""

    def run(r: list[float], Kc: float, K: float, tau: float, dt: float) -> list[float]:
        y = [0.0]
        for wanted in r:
            y.append(advance(y[-1], K * Kc * (wanted - y[-1]), dt / tau))
        return y[first : first + len(r)]

    return run


@question(points=3)
def proportional_loop(q: Given) -> Function:
    """Write the loop."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        setpoints = [np.ones(8), *(np.repeat(rng.uniform(1, 4, 3), n).round(1) for n in (3, 4, 6))]
        low, high = [0.5, 1.2, 2, 0.3], [1.5, 2, 5, 0.9]
        return [(list(r), *rng.uniform(low, high).round(2)) for r in setpoints]

    def right(r: list[float], Kc: float, K: float, tau: float, dt: float) -> Array:
        G = ct.tf([K], [tau, 1])
        return zc.simulate(G, Kc, (len(r) - 1) * dt, dt=dt, setpoint=r, points=1).yk

    def held(y: float, goal: float, x: float) -> float:
        return goal + (y - goal) * math.exp(-x)

    return Function(
        right,
        cases,
        {
            "Your list starts at y[1]. Store each output before the process moves on.": _loop(
                held, first=1
            ),
            "You follow the first slope for a whole sample. Use the exact step, with a.": _loop(
                lambda y, goal, x: y + x * (goal - y)
            ),
            "Your controller never looks at y. It acts on the error, r - y.": (
                lambda r, Kc, K, tau, dt: lfilter(
                    [0, -K * Kc * math.expm1(-dt / tau)], [1, -math.exp(-dt / tau)], r
                )
            ),
            "The input's share of the step lacks its factor (1 - a).": _loop(
                lambda y, goal, x: math.exp(-x) * y + goal
            ),
            "You left out the process gain K.": lambda r, Kc, K, *rest: right(r, Kc, 1, *rest),
            "The set point can change. Use r[n] at sample n.": lambda r, *rest: right(
                [r[0]] * len(r), *rest
            ),
            "You return one value too many. Give one for each set point.": lambda r, *rest: right(
                [*r, 0], *rest
            ),
        },
        forbid=["zc.simulate"],
    )


_MOTORS = [(2, 0.5, 1.8), (2, 1, 1.5), (3, 0.4, 2.6), (3, 0.8, 2.1), (4, 0.25, 3.6), (4, 0.5, 2.9)]


@question(
    points=3,
    given={
        "K": [4, 5, 8, 12, 15, 20],
        "motor": [{"p": p, "dt": dt, "w0": w0} for p, dt, w0 in _MOTORS],
        "M_A": [1.3, 1.35, 1.4],
    },
)
def nichols_gain(q: Given) -> Design:
    """Design between the bounds."""
    w = np.union1d(np.geomspace(0.01, 100, 2000), [q.w0])
    s, highest = 1j * w, 2 * q.p / (q.K * q.dt)

    def closed(Kc: float) -> Array:
        top = Kc * q.K * (1 - s * q.dt / 2)
        return abs(top / (s**2 + q.p * s + top))

    def assess(Kc: float) -> list[Requirement]:
        if Kc >= highest:
            hint = "The locus is not below the critical point, so T* is not stable."
            return [at_most("poles of T* that are not stable", 2, 0, hint)]
        T = closed(Kc)
        return [
            at_most(
                "peak of |T*|",
                T.max(),
                q.M_A,
                "The locus enters the M_A oval. Is the sampling zero in your loop?",
            ),
            at_least(
                "least |T*| up to w0",
                T[w <= q.w0].min(),
                2**-0.5,
                "The loop is too slow: the locus falls through M_B before w0.",
            ),
        ]

    most = brentq(lambda Kc: closed(Kc).max() - q.M_A, 0.01 * highest, 0.9 * highest)
    return Design(
        0.95 * most,
        assess,
        {"M_A oval": 1.3 * most, "too slow": 0.5 * most, "not stable": 20 * highest},
        within=(1e-4, 1e4),
    )


@question(
    points=3,
    given={
        "K": [2, 2.5, 3],
        "tau": [0.08, 0.1, 0.12],
        "Kc": steps(1.0, 1.4, 0.1),
        "overshoot": [15, 20, 25, 30],
    },
)
def slowest_computer(q: Given) -> Number:
    """The slowest computer that will do."""
    G, crossover = ct.tf([q.K], [q.tau, 1, 0]), q.K * q.Kc

    def longest(late: int) -> float:
        def excess(dt: float) -> float:
            run = zc.simulate(zc.Process(G, late * dt), q.Kc, 12 / crossover, dt=dt, points=20)
            return run.overshoot - q.overshoot

        return brentq(excess, 0.05 / crossover, (1.7 - late) / crossover, rtol=1e-3)

    return Number(
        longest(1),
        {"That would do if u went out at once. Give the process its sample of delay.": longest(0)},
        rtol=0.03,
    )
