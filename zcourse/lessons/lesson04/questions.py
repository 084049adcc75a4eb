"""Tustin's method: the substitution, other rules, where poles go, warping and a notch."""

import math
from typing import Any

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
    Parts,
    Requirement,
    Transfer,
    at_most,
    question,
    steps,
)
from zcourse.numerics.polynomials import pad
from zcourse.symbolic.symbols import dt, s


@question(given={"Kc": [2, 3, 4, 5, 8], "tau_i": [1.25, 2, 2.5, 4], "dt": [0.2, 0.25, 0.4, 0.5]})
def tustin_pi(q: Given) -> Transfer:
    """A PI controller in z."""
    PI = ct.tf([q.Kc * q.tau_i, q.Kc], [q.tau_i, 0])
    strip = q.dt / q.tau_i
    return Transfer(
        zc.discretize(PI, q.dt),
        {
            "That is the backward rule. Tustin's averages the old error and the new.": (
                zc.discretize(PI, q.dt, "backward")
            ),
            "That is the forward rule, or a hold. `ct.c2d` uses a hold unless told.": zc.discretize(
                PI, q.dt, "forward"
            ),
            "Your integral is twice too large. A trapezoid has the mean of two heights.": zc.zinv(
                [q.Kc * (1 + strip), q.Kc * (strip - 1)], [1, -1], q.dt
            ),
            "The gain `Kc` multiplies the integral term too.": zc.zinv(
                [q.Kc + strip / 2, strip / 2 - q.Kc], [1, -1], q.dt
            ),
        },
    )


@question(points=3, given={"K": [2, 3, 4, 5, 6], "c": [1, 2, 3, 4], "p": [10, 12, 15, 20, 25]})
def lead_coefficients(q: Given) -> Parts:
    """A lead, for any sample time."""
    K, c, p = q.K, q.c, q.p
    a0 = 2 + p * dt
    return Parts(
        b0=Expression(
            K * (2 + c * dt) / a0,
            {
                "Divide by the first coefficient of the denominator.": K * (2 + c * dt),
                "The factor 2 in Tustin's rule is missing.": K * (1 + c * dt) / (1 + p * dt),
                "The gain K is missing.": (2 + c * dt) / a0,
            },
        ),
        b1=Expression(
            K * (c * dt - 2) / a0,
            {
                "Scale this one too, so that the denominator starts with 1.": K * (c * dt - 2),
                "Tustin's rule has 2/Δt in it, not 1/Δt.": K * (c * dt - 1) / (1 + p * dt),
            },
        ),
        a1=Expression(
            (p * dt - 2) / a0,
            {
                "That is the pole. The denominator is 1 + a1 z⁻¹, with a plus.": (2 - p * dt) / a0,
                "Tustin's rule has 2/Δt in it, not Δt/2.": (2 * p - dt) / (2 * p + dt),
                "The whole denominator must be divided by its first coefficient.": p * dt - 2,
            },
        ),
    )


@question(points=2, given={"sigma": [4, 4.5, 5, 5.5, 6], "omega": [8, 9, 10, 12, 14]})
def euler_limit(q: Given) -> Parts:
    """How slowly may Euler sample?"""
    pole = complex(-q.sigma, q.omega)
    limit = -2 * (1 / pole).real
    H = zc.discretize(ct.tf([1], [1, 2 * q.sigma, abs(pole) ** 2]), limit)
    return Parts(
        dt=Number(
            limit,
            {
                "That limit is for a real pole. The imaginary part counts too.": 2 / q.sigma,
                "The size of a pole has both of its parts in it, real and imaginary.": 2
                * q.sigma
                / q.omega**2,
                "The poles are complex. Write out |1 + sΔt|² in full.": 2 / abs(pole),
                "There the poles are nearest to z = 0. Go on until they reach the circle.": limit
                / 2,
            },
        ),
        radius=Number(
            math.sqrt(zc.coefficients(H)[1][2]),
            {
                "That is the forward rule's distance. Use Tustin's map for this part.": 1.0,
                "That is the square of the distance.": zc.coefficients(H)[1][2],
                "That is the exact map, exp(sΔt). Tustin's rule only imitates it.": math.exp(
                    -q.sigma * limit
                ),
                "That is the backward rule's distance.": 1 / abs(1 - pole * limit),
            },
        ),
    )


@question(points=2, given={"w": [0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]})
def blended_rule(q: Given) -> Parts:
    """A rule of your own."""
    w, ranges = q.w, {"s": (-8.0, -1.0), "dt": (0.05, 0.3)}

    def z(new: float, old: float) -> Any:
        return (1 + old * s * dt) / (1 - new * s * dt)

    return Parts(
        z=Expression(
            z(w, 1 - w),
            {
                "The two weights have changed places. `w` belongs to the new error.": z(1 - w, w),
                "That is Tustin's map, for equal weights. Use your own `w`.": z(sp.S.Half, 0.5),
                "That is z⁻¹. The question asks for z.": 1 / z(w, 1 - w),
            },
            ranges=ranges,
        ),
        fastest=Number(
            1 - 1 / w,
            {
                "That is where Tustin's rule sends it. Your weights are not equal.": -1.0,
                "That is upside down. Which weight ends up in the denominator?": w / (w - 1),
            },
        ),
    )


@question(points=3)
def tustin_section(q: Given) -> Function:
    """Write Tustin's method."""

    def cases(rng: np.random.RandomState) -> list[tuple[list[float], list[float], float]]:
        def some(count: int) -> list[float]:
            return [round(x, 1) for x in rng.uniform(1.5, 9, count).tolist()]

        return [
            ([0.0, 0.0, *some(1)], [1.0, *some(2)], 0.5),
            (some(3), some(3), 0.1),
            ([0.0, *some(2)], some(3), 0.25),
            (some(3), [*some(2), 0.0], 0.05),
            (some(3), [0.0, *some(1), 0.0], 0.2),
        ]

    def right(num: list[float], den: list[float], dt: float) -> np.ndarray:
        return np.array([pad(p, 3) for p in zc.coefficients(zc.discretize(ct.tf(num, den), dt))])

    def scale(den: list[float], dt: float) -> float:
        return float(np.polyval(den, 2 / dt))

    return Function(
        right,
        cases,
        {
            "You return `a, b`. The numerator comes first.": lambda *given: right(*given)[::-1],
            "The factor 2 in Tustin's rule is missing.": lambda num, den, dt: right(
                num, den, 2 * dt
            ),
            "Divide both lists by the first coefficient of the denominator.": lambda num, den, dt: (
                right(num, den, dt) * scale(den, dt)
            ),
            "`a` is scaled but `b` is not. Save `a[0]` before you change it.": lambda n, d, dt: (
                right(n, d, dt) * [[scale(d, dt)], [1]]
            ),
            "Your lists are in reverse order. Start with the power z⁰.": lambda *given: (
                right(*given)[:, ::-1] / right(*given)[1, 2]
            ),
        },
        forbid=["zc", "ct", "sympy", "scipy"],
    )


DEPTH = 0.1  # the most that the notch may pass of the resonance


def _warped(omega: float, dt: float) -> float:
    return 2 / dt * math.tan(omega * dt / 2)


def _narrowest(q: Given) -> tuple[float, float]:
    """The centre and the zeta of the narrowest notch that covers the band."""
    low, high = _warped(q.low, q.dt), _warped(q.high, q.dt)
    centre = math.sqrt(low * high)
    return centre, (high - low) / centre / 2 * math.sqrt(1 / DEPTH**2 - 1)


def _lag_budget(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    centre, zeta = _narrowest(q)
    ratio = _warped(q.crossover, q.dt) / centre
    return {"budget": round(math.degrees(math.atan(2.4 * zeta * ratio / (1 - ratio**2))), 1)}


@question(
    points=3,
    given={
        "band": [{"low": low, "high": low + 2} for low in range(36, 47, 2)],
        "dt": [0.03, 0.035, 0.04],
        "crossover": steps(5, 8, 1),
    },
    derive=_lag_budget,
)
def notch_design(q: Given) -> Design:
    """Design a notch."""

    def assess(design: dict[str, float]) -> list[Requirement]:
        centre, zeta = design["centre"], design["zeta"]
        H = zc.discretize(ct.tf([1, 0, centre**2], [1, 2 * zeta * centre, centre**2]), q.dt)
        response = H(np.exp(1j * q.dt * np.array([q.low, q.high, q.crossover])))
        if q.low <= np.abs(np.angle(H.zeros()[0])) / q.dt <= q.high:
            advice = "The notch is inside the band, but off centre or too narrow to cover it."
        else:
            advice = "The digital notch lands outside the band. Allow for warping."
        return [
            at_most("largest gain in the band", np.abs(response[:2]).max(), DEPTH, advice),
            at_most(
                "lag at crossover (degrees)",
                -np.angle(response[2], deg=True),
                q.budget,
                "There is too much lag. Make the notch no wider than it has to be.",
            ),
        ]

    centre, zeta = _narrowest(q)
    return Design(
        {"centre": centre, "zeta": 1.1 * zeta},
        assess,
        {
            "Allow for warping": {"centre": q.low + 1, "zeta": zeta},
            "too narrow": {"centre": centre, "zeta": zeta / 2},
            "too much lag": {"centre": centre, "zeta": 2 * zeta},
        },
        within={"centre": (1, 1000), "zeta": (0.001, 100)},
    )
