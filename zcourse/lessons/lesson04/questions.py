"""Tustin's method: the substitution, other rules, where poles go, warping and the w-plane."""

import math
from collections.abc import Callable, Sequence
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
    at_least,
    at_most,
    question,
    stable,
    steps,
)
from zcourse.grading.designs import Findings
from zcourse.lessons.shared import advised, distinct, resembling
from zcourse.numerics.polynomials import pad
from zcourse.symbolic.symbols import dt, s


@question(
    given={"Kc": [2, 3, 4, 5, 8], "tau_i": [1.25, 2, 2.5, 4], "dt": [0.2, 0.25, 0.4, 0.5]},
    hints=[
        "[[A PI controller]] converts one with other numbers.",
        r"Replace $1/s$ with $(\Delta t/2)(1 + z^{-1})/(1 - z^{-1})$. "
        r"Then write both terms over $1 - z^{-1}$.",
        lambda q: (
            f"Inside the bracket you have `1 + {q.dt / (2 * q.tau_i):.4g} * (1 + 1/z) / (1 - "
            "1/z)`. "
            "Collect the powers of z, and multiply by `Kc`."
        ),
    ],
)
def tustin_pi(q: Given) -> Transfer:
    """A PI controller in z."""
    PI = ct.tf([q.Kc * q.tau_i, q.Kc], [q.tau_i, 0])
    strip = q.dt / q.tau_i

    def with_half_strip(h: float, a1: float = -1) -> ct.TransferFunction:
        return zc.zinv([q.Kc * (1 + h), q.Kc * (h - 1)], [1, a1], q.dt)

    answer = Transfer(
        zc.discretize(PI, q.dt),
        {
            "That is the backward rule. Tustin's averages the old error and the new.": (
                zc.discretize(PI, q.dt, "backward")
            ),
            "That is the forward rule, or a hold. `ct.c2d` uses a hold unless told.": (
                zc.discretize(PI, q.dt, "forward")
            ),
            "Your integral is twice too large. A trapezoid has the mean of two heights.": (
                zc.zinv([q.Kc * (1 + strip), q.Kc * (strip - 1)], [1, -1], q.dt)
            ),
            "The gain `Kc` multiplies the integral term too.": (
                zc.zinv([q.Kc + strip / 2, strip / 2 - q.Kc], [1, -1], q.dt)
            ),
            "The integrator's denominator is 1 - z⁻¹, so a1 is negative.": (
                with_half_strip(strip / 2, 1)
            ),
            "You replaced 1/s with 2/Δt times the fraction. That factor belongs to s.": (
                with_half_strip(2 / (q.dt * q.tau_i))
            ),
            "Your integral has the wrong sign. Check which of b0 and b1 gains the half strip.": (
                with_half_strip(-strip / 2)
            ),
            "The sign of b1 is wrong. The proportional term is Kc (1 - z⁻¹) over 1 - z⁻¹.": (
                zc.zinv([q.Kc * (1 + strip / 2), q.Kc * (1 - strip / 2)], [1, -1], q.dt)
            ),
            "The bracket is multiplied by `Kc`, which you have left out.": (
                with_half_strip(strip / 2) / q.Kc
            ),
            "That is the integral term alone. Add the proportional term.": (
                zc.zinv([q.Kc * strip / 2] * 2, [1, -1], q.dt)
            ),
            "Multiply the proportional term by 1 - z⁻¹ when you bring it over that denominator.": (
                zc.zinv([q.Kc * (1 + strip / 2), q.Kc * strip / 2], [1, -1], q.dt)
            ),
            "Your two coefficients have changed places. b0 belongs to the newest error.": (
                zc.zinv([q.Kc * (strip / 2 - 1), q.Kc * (1 + strip / 2)], [1, -1], q.dt)
            ),
        },
    )
    return advised(
        answer, "Test it: b0 - b1 must be 2 Kc, b0 + b1 must be Kc Δt/τI, and a1 must be -1."
    )


@question(
    points=3,
    given={"K": [2, 3, 4, 5, 6], "c": [1, 2, 3, 4], "p": [10, 12, 15, 20, 25]},
    hints=[
        "[[A lag, for any sample time]] keeps the sample time as a symbol, and [[A PI controller]] "
        "gives the pattern for any first-order controller.",
        r"Put $s = (2/\Delta t)(1 - z^{-1})/(1 + z^{-1})$, "
        r"and multiply top and bottom by $\Delta t (1 + z^{-1})$.",
        lambda q: (
            f"Your denominator then starts with the coefficient `2 + {q.p} * dt`. "
            "Divide every coefficient, top and bottom, by that."
        ),
    ],
)
def lead_coefficients(q: Given) -> Parts:
    """A lead, for any sample time."""
    K, c, p = q.K, q.c, q.p
    a0 = 2 + p * dt
    answer = Parts(
        b0=Expression(
            K * (2 + c * dt) / a0,
            {
                "Divide by the first coefficient of the denominator.": K * (2 + c * dt),
                "The factor 2 in Tustin's rule is missing.": K * (1 + c * dt) / (1 + p * dt),
                "Put brackets round the whole denominator. Python divides before it adds.": (
                    K * (2 + c * dt) / 2 + p * dt
                ),
                "K multiplies the whole of s + c. You have it on s alone.": (2 * K + c * dt) / a0,
                "On top, the term from s has lost the 2 of Tustin's rule.": K * (1 + c * dt) / a0,
                "The gain K is missing.": (2 + c * dt) / a0,
                "You have Δt/2 for 2/Δt, or you multiplied c by it and not s.": (
                    K * (2 * c + dt) / (2 * p + dt)
                ),
                "That is the coefficient of z⁻¹. b0 is the one with no delay.": (
                    K * (c * dt - 2) / a0
                ),
                "You scaled the top by Δt and not the bottom, or the other way round.": (
                    K * (c + 2 / dt) / a0
                ),
            },
        ),
        b1=Expression(
            K * (c * dt - 2) / a0,
            {
                "Scale this one too, so that the denominator starts with 1.": K * (c * dt - 2),
                "Tustin's rule has 2/Δt in it, not 1/Δt.": K * (c * dt - 1) / (1 + p * dt),
                "The term from s is negative here, since s has 1 - z⁻¹ on top.": (
                    K * (2 - c * dt) / a0
                ),
                "K multiplies the term from c as well as the term from s.": (c * dt - 2 * K) / a0,
                "On top, s gives 1 - z⁻¹, so its share of b1 has a minus.": K * (c * dt + 2) / a0,
                "The constant c is multiplied by 1 + z⁻¹ too, so it has a share in b1.": (
                    -2 * K / a0
                ),
                "Your top is not multiplied by Δt, but your bottom is.": K * (c - 2 / dt) / a0,
                "K multiplies this coefficient too.": (c * dt - 2) / a0,
                "Divide by the denominator's first coefficient, not by its second.": (
                    K * (c * dt - 2) / (p * dt - 2)
                ),
                "Use 2/Δt for the factor in s, and not Δt/2.": K * (2 * c - dt) / (2 * p + dt),
                "That is the backward rule. Tustin's has 1 + z⁻¹ underneath.": -K / (1 + p * dt),
            },
        ),
        a1=Expression(
            (p * dt - 2) / a0,
            {
                "That is the pole. The denominator is 1 + a1 z⁻¹, with a plus.": (2 - p * dt) / a0,
                "Tustin's rule has 2/Δt in it, not Δt/2.": (2 * p - dt) / (2 * p + dt),
                "The whole denominator must be divided by its first coefficient.": p * dt - 2,
                "Your rule has lost its factor 2.": (p * dt - 1) / (1 + p * dt),
                "The constant p is multiplied by 1 + z⁻¹ too, so it has a share in a1.": -2 / a0,
                "That is upside down. Divide by the coefficient that has no z⁻¹.": (
                    a0 / (p * dt - 2)
                ),
                "K belongs to the numerator only.": K * (p * dt - 2) / a0,
                "That comes from the backward rule. Use Tustin's.": -1 / (1 + p * dt),
            },
        ),
    )
    return advised(
        answer,
        b0="Keep `dt` as a symbol, and check your brackets. As `dt` goes to 0, b0 must go to K.",
        b1="Test it: (b0 + b1)/(1 + a1) must be the steady-state gain K c/p, for any `dt`.",
        a1="Test it: -a1 is the pole in z, so it must be Tustin's map of s = -p.",
    )


@question(
    points=2,
    given={"sigma": [4, 4.5, 5, 5.5, 6], "omega": [8, 9, 10, 12, 14]},
    hints=[
        "The table in [[From the trapezoid to Tustin]] gives z for each rule. "
        "[[Where the poles go]] uses it.",
        r"The forward rule gives $z = 1 + s \Delta t$. Put in your pole, "
        r"and set the square of the real "
        "part plus the square of the imaginary part equal to 1.",
        lambda q: (
            f"Your equation is (1 - {q.sigma} Δt)² + ({q.omega} Δt)² = 1. For the radius, put that "
            f"Δt and `s = -{q.sigma} + {q.omega}j` into Tustin's map, and take `abs`."
        ),
    ],
)
def euler_limit(q: Given) -> Parts:
    """How slowly may Euler sample?"""
    pole = complex(-q.sigma, q.omega)
    limit = -2 * (1 / pole).real
    H = zc.discretize(ct.tf([1], [1, 2 * q.sigma, abs(pole) ** 2]), limit)
    tustin = (1 + pole * limit / 2) / (1 - pole * limit / 2)
    answer = Parts(
        dt=distinct(
            Number(
                limit,
                {
                    "That limit is for a real pole. The imaginary part counts too.": 2 / q.sigma,
                    "The size of a pole has both of its parts in it, real and imaginary.": (
                        2 * q.sigma / q.omega**2
                    ),
                    "The poles are complex. Write out |1 + sΔt|² in full.": 2 / abs(pole),
                    "There the poles are nearest to z = 0. Go on until they reach the circle.": (
                        limit / 2
                    ),
                    "A sample time is positive. The real part of the pole is `-sigma`.": -limit,
                    "The denominator is the square of the pole's size. Do not take its root.": (
                        limit * abs(pole)
                    ),
                    "That puts the wave at the Nyquist frequency. The forward rule fails sooner.": (
                        math.pi / q.omega
                    ),
                    "The real part of the pole counts too. Write out |1 + sΔt|² in full.": 2
                    / q.omega,
                    "That is the time constant of the decay. Solve |1 + sΔt| = 1.": 1 / q.sigma,
                    "That makes |sΔt| equal to 1. It is |1 + sΔt| that must be 1.": 1 / abs(pole),
                    "The size of z adds the squares of its parts. Your j² has made one negative.": (
                        2 * q.sigma / (q.sigma**2 - q.omega**2)
                    ),
                    "Δt = 0 solves the equation, but it is no sample time. Find the other root.": (
                        0.0
                    ),
                },
            )
        ),
        radius=distinct(
            Number(
                math.sqrt(zc.coefficients(H)[1][2]),
                {
                    "That is the forward rule's distance. Use Tustin's map for this part.": 1.0,
                    "That is the square of the distance, or the real part of z alone.": (
                        zc.coefficients(H)[1][2]
                    ),
                    "That is the exact map, exp(sΔt). Tustin's rule only imitates it.": (
                        math.exp(-q.sigma * limit)
                    ),
                    "That is the backward rule's distance, or Tustin's with sΔt for sΔt/2.": (
                        1 / abs(1 - pole * limit)
                    ),
                    "You mapped only the real part of the pole. Put all of s into the map.": (
                        abs((2 - q.sigma * limit) / (2 + q.sigma * limit))
                    ),
                    "You put the size of s into the map. Put in s itself, and take `abs` last.": (
                        abs(2 - abs(pole) * limit) / (2 + abs(pole) * limit)
                    ),
                    "That is the imaginary part of z. The distance is `abs(z)`.": tustin.imag,
                    "That is the size of the map's numerator. Divide by its denominator.": (
                        abs(1 + pole * limit / 2)
                    ),
                    **{
                        f"Your radius is Tustin's for a Δt near {words}. Mend `dt` first.": abs(
                            (2 + pole * other) / (2 - pole * other)
                        )
                        for words, other in {
                            "2/a": 2 / q.sigma,
                            "2/|s|": 2 / abs(pole),
                            "a/|s|²": limit / 2,
                        }.items()
                    },
                    "Your pole is unstable. Its real part is `-sigma`.": 1 / abs(tustin),
                },
            )
        ),
    )
    return advised(
        answer,
        dt="Test it: with `s = -sigma + 1j * omega`, `abs(1 + s * dt)` must be 1.",
        radius="Put the complex pole and your `dt` into (1 + sΔt/2)/(1 - sΔt/2), and take `abs` "
        "last.",
    )


@question(
    points=2,
    given={"w": [0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]},
    hints=[
        "[[From the trapezoid to Tustin]] takes the same steps with equal weights.",
        "Transform the rule, and find $X/E$. Set it equal to $1/s$, multiply out, "
        "and collect the terms in $z$.",
        lambda q: (
            f"Your rule gives `z - 1 = s * dt * ({q.w} * z + ...)`. Complete it, and solve for z. "
            "When s is very large, only the terms with s in them matter."
        ),
    ],
)
def blended_rule(q: Given) -> Parts:
    """A rule of your own."""
    w, ranges = q.w, {"s": (-8.0, -1.0), "dt": (0.05, 0.3)}

    def z(new: float, old: float) -> Any:
        return (1 + old * s * dt) / (1 - new * s * dt)

    answer = Parts(
        z=Expression(
            z(w, 1 - w),
            {
                "The two weights have changed places. `w` belongs to the new error.": z(1 - w, w),
                "That is Tustin's map, for equal weights. Use your own `w`.": z(sp.S.Half, 0.5),
                "That is z⁻¹. The question asks for z.": 1 / z(w, 1 - w),
                "The sign of s is wrong. A stable pole must land inside the circle.": z(-w, w - 1),
                "The weights already add up to 1. Do not halve them as well.": (
                    z(w / 2, (1 - w) / 2)
                ),
                "A term changes sign when it moves across. The denominator has a minus.": (
                    z(-w, 1 - w)
                ),
                "The sample time is missing. Each strip has the width dt.": z(w, 1 - w).subs(dt, 1),
                "The integrator X/E stands for 1/s. You set it equal to s.": (
                    z(w, 1 - w).subs(s, 1 / s)
                ),
                "That is the backward rule's map. The old error has a weight too.": z(1, 0),
                "The term in s on top has a plus. Check its sign as it moves across.": z(w, w - 1),
                "Put brackets round `1 - w`, the weight of the old error.": (
                    (2 - w * s * dt) / (1 - w * s * dt)
                ),
                "The old error is missing. Its weight is 1 - w.": z(w, 0),
            },
            ranges=ranges,
        ),
        fastest=Number(
            1 - 1 / w,
            {
                "That is where Tustin's rule sends it. Your weights are not equal.": -1.0,
                "That is upside down. Which weight ends up in the denominator?": w / (w - 1),
                "That is where the backward rule sends it. Your numerator grows with s too.": 0.0,
                "That is the limit as s goes to 0. Let s grow instead.": 1.0,
                "The terms in s have opposite signs, top and bottom.": 1 / w - 1,
                "Divide the term in s on top by the term in s underneath.": w - 1,
            },
        ),
    )
    return advised(
        answer,
        z="Test your working: w = 1/2 must give Tustin's map, and w = 1 the backward rule's.",
        fastest="Test it: put s = -1e6 and dt = 1 into your formula for z.",
    )


@question(
    points=3,
    hints=[
        "[[A PI controller]] has the same function for first order.",
        r"With $\kappa = 2/\Delta t$, put $s = \kappa (1 - z^{-1})/(1 + z^{-1})$, "
        r"and multiply top and bottom by "
        r"$(1 + z^{-1})^2$. Work out what $s^2$, $s$ and 1 each become.",
        "In the example, the term `2 * s` becomes `[4, 0, -4]`, and the whole denominator is "
        "`[12, 0, 4]` before you scale it.",
    ],
)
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

    def using(
        square: Sequence[float], first: list[int], one: list[int], power: int = 2
    ) -> Callable[..., np.ndarray]:
        """The method, with these patterns for s², s and 1, and this power of 2/dt for s²."""

        def convert(num: list[float], den: list[float], dt: float) -> np.ndarray:
            rows = np.array([num, den]) * [(2 / dt) ** power, 2 / dt, 1] @ [square, first, one]
            return rows / rows[1, 0]

        return convert

    square, first, one = [1, -2, 1], [1, 0, -1], [1, 2, 1]
    plain = using(square, first, one)
    answer = Function(
        right,
        cases,
        {
            "You return `a, b`. The numerator comes first.": lambda *given: plain(*given)[::-1],
            "The factor 2 in Tustin's rule is missing.": (
                lambda num, den, dt: plain(num, den, 2 * dt)
            ),
            "Divide both lists by the first coefficient of the denominator.": (
                lambda num, den, dt: plain(num, den, dt) * scale(den, dt)
            ),
            "`a` is scaled but `b` is not. Save `a[0]` before you change it.": (
                lambda n, d, dt: plain(n, d, dt) * [[scale(d, dt)], [1]]
            ),
            "Your lists are in reverse order. Start with the power z⁰.": (
                lambda *given: plain(*given)[:, ::-1] / plain(*given)[1, 2]
            ),
            "Tustin's rule has 2/Δt in it, not Δt/2.": lambda num, den, dt: plain(num, den, 4 / dt),
            "The term in s² needs (2/Δt)², which is 4/Δt². You squared only Δt.": (
                using([0.5, -1, 0.5], first, one)
            ),
            "Each list needs three coefficients. Yours stop at z⁻¹.": (
                lambda *given: plain(*given)[:, :2]
            ),
            "The square of 1 - z⁻¹ has three terms. It is not 1 - z⁻².": using(first, first, one),
            "The term in s has no middle coefficient: (1 - z⁻¹)(1 + z⁻¹) is 1 - z⁻².": (
                using(square, [1, -2, -1], one)
            ),
            "Your squares have no middle term. Multiply out (1 ± z⁻¹)² in full.": (
                using([1, 0, 1], first, [1, 0, 1])
            ),
            "Divide by the first coefficient in z, and not by d2.": (
                lambda num, den, dt: plain(num, den, dt) * (scale(den, dt) / den[0])
            ),
            "Your `a` starts with 1, but a1 and a2 are not scaled. Divide them too.": (
                lambda num, den, dt: plain(num, den, dt) * [[1, 1, 1], [1, *[scale(den, dt)] * 2]]
            ),
            "The term in s² needs the square of 2/Δt.": using(square, first, one, power=1),
            "The term in s is multiplied by 1 + z⁻¹ too, which gives 1 - z⁻².": (
                using(square, [1, -1, 0], one)
            ),
            "The term in s ends with a minus: (1 - z⁻¹)(1 + z⁻¹) is 1 - z⁻².": (
                using(square, [1, 0, 1], one)
            ),
            "The constant term is multiplied by (1 + z⁻¹)² too.": using(square, first, [1, 0, 0]),
            "The middle coefficients lack the 2 that comes from squaring a bracket.": (
                using([1, -1, 1], first, [1, 1, 1])
            ),
            "The constant term's middle coefficient is 2, from (1 + z⁻¹)².": (
                using(square, first, [1, 1, 1])
            ),
            "The middle coefficient of (1 - z⁻¹)² is negative.": using(one, first, one),
            "Your middle coefficients have the wrong sign. s has 1 - z⁻¹ on top.": (
                using(one, first, square)
            ),
            "That is the backward rule. Tustin's has 1 + z⁻¹ underneath, and a factor 2.": (
                lambda num, den, dt: using(square, [1, -1, 0], [1, 0, 0])(num, den, 2 * dt)
            ),
            "The lists that you get start with the coefficient of s², not with the constant.": (
                lambda num, den, dt: plain(num[::-1], den[::-1], dt)
            ),
            "Divide `b` by the first coefficient of the denominator, not by its own.": (
                lambda *given: plain(*given) / plain(*given)[:, :1]
            ),
            "Give a1 and a2 as they stand in the denominator. Do not change their signs.": (
                lambda *given: plain(*given) * [[1, 1, 1], [1, -1, -1]]
            ),
        },
        forbid=["zc", "ct", "sympy", "scipy"],
    )
    return advised(
        answer,
        "Print both lists for the sheet's example before you scale them. Then divide all six "
        "numbers by the same one.",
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
    hints=[
        "[[Warping]] says which analogue frequency a digital filter copies.",
        "Warp `low` and `high`, and centre the notch between the two. Then find the smallest "
        r"$\zeta$ that keeps the gain at both warped edges down to 0.1.",
        lambda q: (
            f"Your warped band runs from {_warped(q.low, q.dt):.4g} to "
            f"{_warped(q.high, q.dt):.4g} rad/s. "
            "The gains at its edges are equal when the centre is their geometric mean."
        ),
    ],
)
def notch_design(q: Given) -> Design:
    """Design a notch."""
    (best, narrowest), middle = _narrowest(q), (q.low + q.high) / 2

    def assess(design: dict[str, float]) -> list[Requirement]:
        centre, zeta = design["centre"], design["zeta"]
        H = zc.discretize(ct.tf([1, 0, centre**2], [1, 2 * zeta * centre, centre**2]), q.dt)
        response = H(np.exp(1j * q.dt * np.array([q.low, q.high, q.crossover])))
        lands = 2 / q.dt * math.atan(centre * q.dt / 2)
        if not q.low <= lands <= q.high:
            side = "below" if lands < q.low else "above"
            cause = resembling(
                centre,
                {
                    "Allow for warping: your centre is that of the band itself.": middle,
                    "You warped the wrong way. Use the formula with tan, not arctan.": (
                        2 / q.dt * math.atan(middle * q.dt / 2)
                    ),
                    "The factor in front of the tan is 2/Δt, and not 1/Δt.": best / 2,
                    "You warped twice. Warp each edge once.": _warped(best, q.dt),
                    "Your tan takes its angle as degrees. It is in radians.": (
                        2 / q.dt * math.tan(math.radians(middle * q.dt / 2))
                    ),
                },
                "Raise the centre, to allow for warping." if lands < q.low else "Lower the centre.",
            )
            advice = f"The digital notch lands {side} the band, at {lands:.3g} rad/s. {cause}"
        elif zeta < narrowest:
            advice = "The notch is in the band, but too narrow to cover it. " + resembling(
                zeta,
                {
                    "Your ζ is only just too small. Round it up.": narrowest,
                    "Your ζ fits the band before warping. Warping makes the band wider.": (
                        (q.high - q.low) / middle / 2 * math.sqrt(1 / DEPTH**2 - 1)
                    ),
                    "With your ζ the gain at the edges is 0.707. It must be 0.1.": (
                        narrowest / math.sqrt(1 / DEPTH**2 - 1)
                    ),
                },
                "Raise `zeta`, until the gain at both warped edges is down to 0.1.",
            )
        else:
            edge = "low" if abs(response[0]) > abs(response[1]) else "high"
            advice = (
                f"The notch is wide enough, but off centre: it passes too much at `{edge}`. "
                "Put it at the geometric mean of the two warped edges."
            )
        too_wide = resembling(
            zeta,
            {"The denominator has 2ζ in it. Did you leave out the 2?": 2 * narrowest},
            "Centre the notch, and make it no wider than it has to be.",
        )
        return [
            at_most("largest gain in the band", np.abs(response[:2]).max(), DEPTH, advice),
            at_most(
                "lag at crossover (degrees)",
                -np.angle(response[2], deg=True),
                q.budget,
                f"There is too much lag. {too_wide}",
            ),
            at_least(
                "gain at crossover",
                abs(response[2]),
                0.9,
                "Your filter blocks the crossover frequency too. Put a narrow notch on the band.",
            ),
        ]

    return Design(
        {"centre": best, "zeta": 1.1 * narrowest},
        assess,
        {
            "Allow for warping": {"centre": middle, "zeta": narrowest},
            "not 1/Δt": {"centre": best / 2, "zeta": narrowest},
            "too narrow": {"centre": best, "zeta": narrowest / 2},
            "too much at `low`": {"centre": 1.01 * best, "zeta": 1.05 * narrowest},
            "too much lag": {"centre": best, "zeta": 2 * narrowest},
            "above the band": {"centre": 1.3 * best, "zeta": narrowest},
            "blocks the crossover": {"centre": 4.5, "zeta": 100},
        },
        within={"centre": (1, 1000), "zeta": (0.001, 100)},
    )


@question(
    points=3,
    given={"K": [3, 7, 8, 9], "c": [4, 4.5, 5], "p": [12, 14, 15], "dt": [0.1, 0.12, 0.14]},
    hints=[
        "[[The matched method]] converts the lesson's lead.",
        r"The zero is at $s = -c$ and the pole at $s = -p$. Move each to $e^{s \Delta t}$. "
        r"Then make the gain at $z = 1$ equal to the gain at $s = 0$.",
        lambda q: (
            f"Your analogue controller has the steady-state gain {q.K * q.c / q.p:.4g}. "
            "The digital one has k (1 - zero)/(1 - pole)."
        ),
    ],
)
def matched_lead(q: Given) -> Parts:
    """Match the pole and the zero."""
    zero, pole = math.exp(-q.c * q.dt), math.exp(-q.p * q.dt)
    steady, ratio = q.K * q.c / q.p, (1 - pole) / (1 - zero)

    def root(name: str, rate: float) -> Number:
        x = -rate * q.dt
        return distinct(
            Number(
                math.exp(x),
                {
                    f"The {name} in s is negative, so it lands inside the circle.": math.exp(-x),
                    f"That is the {name} in s. Map it to z.": -rate,
                    f"That is Tustin's {name}. The matched method uses exp(sΔt).": (
                        (2 + x) / (2 - x)
                    ),
                    f"That is the forward rule's {name}. Use the exponential itself.": 1 + x,
                    f"The {name} in z is exp(sΔt). You have left out Δt.": math.exp(-rate),
                    f"That is the backward rule's {name}. Use the exponential itself.": 1 / (1 - x),
                    f"That is sΔt for the {name}. Take its exponential.": x,
                    f"Give the {name} itself. The form has its minus sign already.": -math.exp(x),
                    f"You took the {name} for a time constant. It is a rate, so multiply by Δt.": (
                        math.exp(-q.dt / rate)
                    ),
                },
            )
        )

    answer = Parts(
        zero=root("zero", q.c),
        pole=root("pole", q.p),
        gain=distinct(
            Number(
                steady * ratio,
                {
                    "K is not the steady-state gain of this form. Put s = 0 to find that.": (
                        q.K * ratio
                    ),
                    "That is the steady-state gain. Choose k so that Gc(z) has it at z = 1.": (
                        steady
                    ),
                    "K does not carry over. Match the two steady-state gains.": q.K,
                    "Your ratio is upside down. Solve k (1 - zero)/(1 - pole) = Gc(0) for k.": (
                        steady / ratio
                    ),
                    "That makes the gain at z = 1 equal to 1. Make it equal to Gc(0).": ratio,
                    "The steady-state gain is K c/p. You have K p/c.": q.K * q.p / q.c * ratio,
                    "The 4 is the gain of the lesson's lead. Put s = 0 in your own.": 4 * ratio,
                    "The steady-state gain has K in it too.": steady * ratio / q.K,
                    "You matched at z = 0. The point s = 0 goes to z = 1.": steady * pole / zero,
                    "Your k comes from a zero and a pole outside the circle. Mend those first.": (
                        steady * (1 - 1 / pole) / (1 - 1 / zero)
                    ),
                    "You matched at z = -1. A constant signal has z = 1.": (
                        steady * (1 + pole) / (1 + zero)
                    ),
                },
            )
        ),
    )
    return advised(
        answer,
        zero="Test your method on the lesson's lead, with Δt = 0.1: s = -2 must go to 0.8187.",
        pole="Test your method on the lesson's lead, with Δt = 0.1: s = -25 must go to 0.0821.",
        gain="Test it: k (1 - zero)/(1 - pole) must equal your Gc(s) at s = 0.",
    )


def _antenna(q: Given) -> ct.TransferFunction:
    return zc.zoh(ct.tf([q.Ka], [q.tau, 1, 0]), q.dt)


def _response(q: Given) -> complex:
    """Of the sampled antenna, at the crossover."""
    return complex(_antenna(q)(np.exp(1j * q.crossover * q.dt)))


def _centred_lead(response: complex, centre: float, margin: float) -> dict[str, float]:
    """The lead that peaks at ``centre``, and gives a process with this response that margin."""
    spread = math.tan(math.pi / 4 + (math.radians(margin) - np.angle(-response)) / 2)
    return {"K": 1 / (spread * abs(response)), "wz": centre / spread, "wp": centre * spread}


def _ratio_allowed(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    lead = _centred_lead(_response(q), 1, q.margin + 5)
    return {"ratio": round(lead["wp"] / lead["wz"], 1)}


@question(
    points=3,
    given={
        "Ka": [0.5, 2, 3, 4],
        "tau": [0.8, 1.2, 1.5],
        "speed": [
            {"dt": dt, "crossover": omega} for dt, omega in [(0.25, 2.4), (0.3, 2), (0.4, 1.6)]
        ],
        "margin": [45, 50],
    },
    derive=_ratio_allowed,
    hints=[
        "[[Design in the w-plane (optional)]] designs such a lead, step by step.",
        "Find the gain and the phase of $HG$ at your crossover, and from them the phase that the "
        "lead must add. Add one degree to be safe. Centre the lead on the warped crossover.",
        lambda q: (
            f"Your crossover warps to {_warped(q.crossover, q.dt):.4g} rad/s. "
            "There HG has the gain "
            f"{abs(_response(q)):.4g} and the phase {np.angle(-_response(q), deg=True) - 180:.1f}°."
        ),
    ],
)
def w_plane_lead(q: Given) -> Design:
    """Design a lead in the w-plane."""
    HG, centre = _antenna(q), _warped(q.crossover, q.dt)

    def assess(design: dict[str, float]) -> Findings:
        K, wz, wp = design["K"], design["wz"], design["wp"]
        Gc = zc.discretize(ct.tf([K / wz, K], [1 / wp, 1]), q.dt)
        found = zc.margins(Gc * HG)
        added = math.degrees(math.atan(centre / wz) - math.atan(centre / wp))
        needed = q.margin - np.angle(-_response(q), deg=True)
        most = math.degrees(math.asin((wp - wz) / (wp + wz)))
        size, ratio = abs(_response(q)), wp / wz
        of_gain = resembling(
            K,
            {
                " Your K is 1/|HG|, but the lead has a gain of its own there.": 1 / size,
                " The lead's gain at its centre is K √m, and not K m.": 1 / (size * ratio),
                " Divide by √m to find K. You multiplied.": math.sqrt(ratio) / size,
            },
            "",
        )
        if wp <= wz:
            of_phase = "Your controller is not a lead. Put `wp` above `wz`."
        elif added >= needed:
            of_phase = ""
        elif most >= needed + 0.5:
            of_phase = (
                "Your lead adds too little phase at the crossover, as its peak is elsewhere. "
                "Make √(wz wp) the warped crossover."
            )
        elif added >= needed - 1:
            of_phase = "Your lead adds just too little phase. Design for one degree more."
        else:
            of_phase = (
                "Your lead adds too little phase at the crossover. Count the lag of the hold."
            )
        if not of_phase and ratio > 1.5 * q.ratio:
            of_phase = "Your `wz` and `wp` are far apart. Each lies a factor √m from the centre."
        advice = of_phase or (
            "Your lead adds enough phase at `crossover`, but the gain is too high. "
            f"Lower `K`.{of_gain}"
        )
        too_low = of_phase or (
            f"Raise `K`, until the loop's gain is a little above 1 at `crossover`.{of_gain}"
        )
        too_wide = resembling(
            most,
            {"Your lead adds the whole margin. It need add only what HG lacks.": q.margin},
            "Centre the lead on the warped crossover, and add no more phase than you need.",
        )
        return [
            stable(HG, Gc, advice),
            at_least(
                "gain crossover (rad/s)",
                found.gain_crossover,
                q.crossover,
                f"The gain crossover is too low. {too_low}",
            ),
            at_least("phase margin (degrees)", found.phase, q.margin, advice),
            at_most(
                "wp / wz",
                wp / wz,
                q.ratio,
                f"The ratio is too large. {too_wide}",
            ),
        ]

    def lead(margin: float, gain: float = 1.01) -> dict[str, float]:
        made = _centred_lead(_response(q), centre, margin)
        return made | {"K": gain * made["K"]}

    good = lead(q.margin + 2)
    return Design(
        good,
        assess,
        {
            "too low": lead(q.margin + 2, gain=0.7),
            "Lower `K`": lead(q.margin + 2, gain=1.5),
            "too little phase": lead(q.margin - 15),
            "K is 1/|HG|": good | {"K": 1 / abs(_response(q))},
            "not K m": good | {"K": good["K"] * math.sqrt(good["wz"] / good["wp"])},
            "peak is elsewhere": good | {"wz": 3 * good["wz"], "wp": 3 * good["wp"]},
            "ratio is too large": lead(q.margin + 15),
            "not a lead": {"K": 4 * good["K"], "wz": good["wp"], "wp": good["wz"]},
        },
        within={"K": (1e-4, 1e4), "wz": (1e-3, 1e3), "wp": (1e-3, 1e3)},
    )
