"""Tustin's method: the substitution, other rules, where poles go, warping and the w-plane."""

import math
from collections.abc import Callable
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
            "The integrator's denominator is 1 - z⁻¹, so a1 is negative.": with_half_strip(
                strip / 2, 1
            ),
            "You replaced 1/s with 2/Δt times the fraction. That factor belongs to s.": (
                with_half_strip(2 / (q.dt * q.tau_i))
            ),
            "Your integral has the wrong sign. Check which of b0 and b1 gains the half strip.": (
                with_half_strip(-strip / 2)
            ),
            "The sign of b1 is wrong. The proportional term is Kc (1 - z⁻¹) over 1 - z⁻¹.": zc.zinv(
                [q.Kc * (1 + strip / 2), q.Kc * (1 - strip / 2)], [1, -1], q.dt
            ),
            "That is the integral term alone. Add the proportional term.": zc.zinv(
                [q.Kc * strip / 2] * 2, [1, -1], q.dt
            ),
            "Multiply the proportional term by 1 - z⁻¹ when you bring it over that denominator.": (
                zc.zinv([q.Kc * (1 + strip / 2), q.Kc * strip / 2], [1, -1], q.dt)
            ),
            "Your two coefficients have changed places. b0 belongs to the newest error.": zc.zinv(
                [q.Kc * (strip / 2 - 1), q.Kc * (1 + strip / 2)], [1, -1], q.dt
            ),
        },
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
    return Parts(
        b0=Expression(
            K * (2 + c * dt) / a0,
            {
                "Divide by the first coefficient of the denominator.": K * (2 + c * dt),
                "The factor 2 in Tustin's rule is missing.": K * (1 + c * dt) / (1 + p * dt),
                "The gain K is missing.": (2 + c * dt) / a0,
                "You have Δt/2 where Tustin's rule has 2/Δt.": K * (2 * c + dt) / (2 * p + dt),
                "That is the coefficient of z⁻¹. b0 is the one with no delay.": K
                * (c * dt - 2)
                / a0,
                "You scaled the top by Δt and not the bottom, or the other way round.": K
                * (c + 2 / dt)
                / a0,
            },
        ),
        b1=Expression(
            K * (c * dt - 2) / a0,
            {
                "Scale this one too, so that the denominator starts with 1.": K * (c * dt - 2),
                "Tustin's rule has 2/Δt in it, not 1/Δt.": K * (c * dt - 1) / (1 + p * dt),
                "The term from s is negative here, since s has 1 - z⁻¹ on top.": K
                * (2 - c * dt)
                / a0,
                "K multiplies this coefficient too.": (c * dt - 2) / a0,
                "Divide by the denominator's first coefficient, not by its second.": K
                * (c * dt - 2)
                / (p * dt - 2),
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
                "K belongs to the numerator only.": K * (p * dt - 2) / a0,
                "That comes from the backward rule. Use Tustin's.": -1 / (1 + p * dt),
            },
        ),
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
                "A sample time is positive. The real part of the pole is `-sigma`.": -limit,
                "The denominator is the square of the pole's size. Do not take its root.": limit
                * abs(pole),
                "That puts the wave at the Nyquist frequency. The forward rule fails sooner.": (
                    math.pi / q.omega
                ),
                "Δt = 0 solves the equation, but it is no sample time. Find the other root.": 0.0,
            },
        ),
        radius=Number(
            math.sqrt(zc.coefficients(H)[1][2]),
            {
                "That is the forward rule's distance. Use Tustin's map for this part.": 1.0,
                "That is the square of the distance, or the real part of z alone.": zc.coefficients(
                    H
                )[1][2],
                "That is the exact map, exp(sΔt). Tustin's rule only imitates it.": math.exp(
                    -q.sigma * limit
                ),
                "That is the backward rule's distance, or Tustin's with sΔt where it has sΔt/2.": 1
                / abs(1 - pole * limit),
                "Your pole is unstable. Its real part is `-sigma`.": 1 / abs(tustin),
            },
        ),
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

    return Parts(
        z=Expression(
            z(w, 1 - w),
            {
                "The two weights have changed places. `w` belongs to the new error.": z(1 - w, w),
                "That is Tustin's map, for equal weights. Use your own `w`.": z(sp.S.Half, 0.5),
                "That is z⁻¹. The question asks for z.": 1 / z(w, 1 - w),
                "The sign of s is wrong. A stable pole must land inside the circle.": z(-w, w - 1),
                "The weights already add up to 1. Do not halve them as well.": z(
                    w / 2, (1 - w) / 2
                ),
                "A term changes sign when it moves across. The denominator has a minus.": z(
                    -w, 1 - w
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


@question(
    points=3,
    hints=[
        "[[A PI controller]] has the same function for first order.",
        r"With $k = 2/\Delta t$, put $s = k(1 - z^{-1})/(1 + z^{-1})$, "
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
        square: list[int], first: list[int], one: list[int], power: int = 2
    ) -> Callable[..., np.ndarray]:
        """The method, with these patterns for s², s and 1, and this power of 2/dt for s²."""

        def convert(num: list[float], den: list[float], dt: float) -> np.ndarray:
            rows = np.array([num, den]) * [(2 / dt) ** power, 2 / dt, 1] @ [square, first, one]
            return rows / rows[1, 0]

        return convert

    square, first, one = [1, -2, 1], [1, 0, -1], [1, 2, 1]
    plain = using(square, first, one)
    return Function(
        right,
        cases,
        {
            "You return `a, b`. The numerator comes first.": lambda *given: plain(*given)[::-1],
            "The factor 2 in Tustin's rule is missing.": lambda num, den, dt: plain(
                num, den, 2 * dt
            ),
            "Divide both lists by the first coefficient of the denominator.": lambda num, den, dt: (
                plain(num, den, dt) * scale(den, dt)
            ),
            "`a` is scaled but `b` is not. Save `a[0]` before you change it.": lambda n, d, dt: (
                plain(n, d, dt) * [[scale(d, dt)], [1]]
            ),
            "Your lists are in reverse order. Start with the power z⁰.": lambda *given: (
                plain(*given)[:, ::-1] / plain(*given)[1, 2]
            ),
            "Tustin's rule has 2/Δt in it, not Δt/2.": lambda num, den, dt: plain(num, den, 4 / dt),
            "The term in s² needs the square of 2/Δt.": using(square, first, one, power=1),
            "The term in s is multiplied by 1 + z⁻¹ too, which gives 1 - z⁻².": using(
                square, [1, -1, 0], one
            ),
            "The term in s ends with a minus: (1 - z⁻¹)(1 + z⁻¹) is 1 - z⁻².": using(
                square, [1, 0, 1], one
            ),
            "The constant term is multiplied by (1 + z⁻¹)² too.": using(square, first, [1, 0, 0]),
            "The middle coefficients lack the 2 that comes from squaring a bracket.": using(
                [1, -1, 1], first, [1, 1, 1]
            ),
            "The constant term's middle coefficient is 2, from (1 + z⁻¹)².": using(
                square, first, [1, 1, 1]
            ),
            "The middle coefficient of (1 - z⁻¹)² is negative.": using(one, first, one),
            "Your middle coefficients have the wrong sign. s has 1 - z⁻¹ on top.": using(
                one, first, square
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

    def assess(design: dict[str, float]) -> list[Requirement]:
        centre, zeta = design["centre"], design["zeta"]
        H = zc.discretize(ct.tf([1, 0, centre**2], [1, 2 * zeta * centre, centre**2]), q.dt)
        response = H(np.exp(1j * q.dt * np.array([q.low, q.high, q.crossover])))
        lands = 2 / q.dt * math.atan(centre * q.dt / 2)
        if q.low <= lands <= q.high:
            advice = "The notch is inside the band, but off centre or too narrow to cover it."
        else:
            side = "below" if lands < q.low else "above"
            advice = f"The digital notch lands {side} the band, at {lands:.3g} rad/s."
            advice += " Allow for warping." if lands < q.low else " Lower the centre."
        return [
            at_most("largest gain in the band", np.abs(response[:2]).max(), DEPTH, advice),
            at_most(
                "lag at crossover (degrees)",
                -np.angle(response[2], deg=True),
                q.budget,
                "There is too much lag. Centre the notch, and make it no wider than it has to be.",
            ),
            at_least(
                "gain at crossover",
                abs(response[2]),
                0.9,
                "Your filter blocks the crossover frequency too. Put a narrow notch on the band.",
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
            "Lower the centre": {"centre": 1.3 * centre, "zeta": zeta},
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
        return Number(
            math.exp(x),
            {
                f"The {name} in s is negative, so it lands inside the circle.": math.exp(-x),
                f"That is the {name} in s. Map it to z.": -rate,
                f"That is Tustin's {name}. The matched method uses exp(sΔt).": (2 + x) / (2 - x),
                f"That is the forward rule's {name}. Use the exponential itself.": 1 + x,
                f"Give the {name} itself. The form has its minus sign already.": -math.exp(x),
                f"You took the {name} for a time constant. It is a rate, so multiply by Δt.": (
                    math.exp(-q.dt / rate)
                ),
            },
        )

    return Parts(
        zero=root("zero", q.c),
        pole=root("pole", q.p),
        gain=Number(
            steady * ratio,
            {
                "K is not the steady-state gain of this form. Put s = 0 to find that.": q.K * ratio,
                "That is the steady-state gain. Choose k so that Gc(z) has it at z = 1.": steady,
                "K does not carry over. Match the two steady-state gains.": q.K,
                "Your ratio is upside down. Solve k (1 - zero)/(1 - pole) = Gc(0) for k.": steady
                / ratio,
                "You matched at z = -1. A constant signal has z = 1.": steady
                * (1 + pole)
                / (1 + zero),
            },
        ),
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
        if wp <= wz:
            advice = "Your controller is not a lead. Put `wp` above `wz`."
        elif np.angle(-_response(q), deg=True) + added < q.margin:
            advice = "Your lead adds too little phase at the crossover. Count the lag of the hold."
        else:
            advice = (
                "Your lead adds enough phase at `crossover`, but the gain is too high. Lower `K`."
            )
        return [
            stable(HG, Gc, advice),
            at_least(
                "gain crossover (rad/s)",
                found.gain_crossover,
                q.crossover,
                "The gain crossover is too low. "
                "Choose `K` so that the loop's gain is 1 at `crossover`.",
            ),
            at_least("phase margin (degrees)", found.phase, q.margin, advice),
            at_most(
                "wp / wz",
                wp / wz,
                q.ratio,
                "The ratio is too large. Centre the lead on the warped crossover, and add no more "
                "phase than you need.",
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
            "ratio is too large": lead(q.margin + 15),
            "not a lead": {"K": 4 * good["K"], "wz": good["wp"], "wp": good["wz"]},
        },
        within={"K": (1e-4, 1e4), "wz": (1e-3, 1e3), "wp": (1e-3, 1e3)},
    )
