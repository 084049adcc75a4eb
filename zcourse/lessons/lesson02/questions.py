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
from zcourse.lessons.shared import advised, distinct
from zcourse.numerics.checks import Array


@question(
    given={"K": [2, 4], "Kc": [1.2, 1.6, 1.8], "dt": [0.1, 0.2], "r": [2, 5, 10]},
    hints=[
        "[[A loop in plain code]] steps through a loop round an integrator.",
        r"At each sample, find $e[n] = r - y[n]$, and then $u[n] = K_c e[n]$. "
        r"While $u[n]$ is held, "
        r"the output rises by $K u[n] \Delta t$.",
        lambda q: (
            f"Your first input is u[0] = {q.Kc * q.r:.4g}, so the output starts to rise at "
            f"{q.K * q.Kc * q.r:.4g} per second. How far does it get in one sample?"
        ),
    ],
)
def first_samples(q: Given) -> Numbers:
    """Be the computer."""
    n, gain = np.arange(4), q.K * q.Kc * q.dt
    answer = Numbers(
        q.r * (1 - (1 - gain) ** n),
        {
            "You are one sample early. y[0] is read before the controller has acted.": (
                q.r * (1 - (1 - gain) ** (n + 1))
            ),
            "That is the analogue loop. Here u stays the same for a whole sample.": (
                q.r * (1 - np.exp(-gain * n))
            ),
            "The slope of the output is K u, and not u alone.": q.r * (1 - (1 - q.Kc * q.dt) ** n),
            "The output rises for one sample only. Multiply its slope by dt.": (
                q.r * (1 - (1 - q.K * q.Kc) ** n)
            ),
            "That is the response to a set point of 1. Use your `r`.": 1 - (1 - gain) ** n,
            "Work out the error afresh at each sample.": q.r * gain * n,
            "Your feedback is positive. The error is r minus y.": q.r * ((1 + gain) ** n - 1),
            "Those are the errors. The question asks for the output.": q.r * (1 - gain) ** n,
            "Those are the inputs u[n]. The question asks for the output.": (
                q.Kc * q.r * (1 - gain) ** n
            ),
            "An integrator keeps what it has. Add each rise to the last output.": (
                lfilter([0, gain], [1, gain], [q.r] * 4)
            ),
            "Those are the rises in each sample. Add them up.": np.r_[
                0, q.r * gain * (1 - gain) ** n[:3]
            ],
            "You use the error of the sample before. u[n] comes from y[n], with no wait.": (
                lfilter([0, 0, gain], [1, -1, gain], [q.r] * 4)
            ),
            "Your error is one sample old: you used y[n-1] to find u[n].": (
                lfilter([0, gain], [1, -1, gain], [q.r] * 4)
            ),
        },
    )
    return advised(
        answer, "Make a table with the columns n, y, e and u. Each y is the y above it plus K u dt."
    )


@question(
    points=2,
    given={"omega": [3, 3.5, 4, 4.5, 5], "dt": [0.3, 0.35, 0.4, 0.5]},
    hints=[
        "[[What the approximation gets wrong]] gives the gain and the lag of both.",
        r"Start with $x = \omega \Delta t/2$, in radians. The factor is $1 - jx$. "
        r"The hold has the gain "
        r"$\sin(x)/x$ and the lag $x$.",
        lambda q: (
            f"Your x is {q.omega * q.dt / 2:.4g}, and the gain of your hold is "
            f"{np.sinc(q.omega * q.dt / (2 * math.pi)):.4g}. In decibels that is negative."
        ),
    ],
)
def model_error(q: Given) -> Parts:
    """The zero against the hold."""
    x = 1j * q.omega * q.dt
    zero, hold = 1 - x / 2, (1 - cmath.exp(-x)) / x
    ratio, turn = abs(zero / hold), cmath.phase(zero / hold)
    half = x.imag / 2
    answer = Parts(
        gain=distinct(
            Number(
                20 * math.log10(ratio),
                {
                    "Your x is ω Δt. In both gains it is half of that.": (
                        20 * math.log10(abs((1 - x) / np.sinc(x.imag / math.pi)))
                    ),
                    "`np.sinc(x)` is sin(πx)/(πx). Write `np.sin(x) / x`.": (
                        20 * math.log10(abs(zero) / max(abs(np.sinc(half)), 1e-9))
                    ),
                    "The size of 1 - jx is √(1 + x²), with a plus.": (
                        20 * math.log10(max(abs(1 - half**2), 1e-9) ** 0.5 / abs(hold))
                    ),
                    "The zero's gain is √(1 + x²), and not 1 + x.": (
                        20 * math.log10((1 + half) / abs(hold))
                    ),
                    "The hold's gain is sin x divided by x. You have sin x alone.": (
                        20 * math.log10(ratio / half)
                    ),
                    "That is the ratio of the gains. Turn it into decibels.": ratio,
                    "That is the zero alone. The hold's gain is not 1.": 20 * math.log10(abs(zero)),
                    "A gain in decibels is 20 log10, not 10 log10.": 10 * math.log10(ratio),
                    "Decibels use `np.log10`. `np.log` is the natural logarithm.": (
                        20 * math.log(ratio)
                    ),
                    "The hold's gain is negative in decibels. Subtract it, with its sign.": (
                        20 * math.log10(abs(zero * hold))
                    ),
                    "That is the hold alone. The zero's gain is not 1.": (
                        -20 * math.log10(abs(hold))
                    ),
                    "Turn each gain into decibels, and only then subtract.": abs(zero) - abs(hold),
                    "You subtracted the gains first. Take the decibels of each, then subtract.": (
                        20 * math.log10(abs(zero) - abs(hold))
                    ),
                    "The zero's gain needs its square root.": 20 * math.log10(ratio * abs(zero)),
                    "The factor is complex, 1 - jx. Its gain is not |1 - x|.": (
                        20 * math.log10(max(abs(1 - half), 1e-9) / abs(hold))
                    ),
                    "Your sine takes x as degrees. Here x is in radians.": (
                        20 * math.log10(abs(zero) * half / math.sin(math.radians(half)))
                    ),
                    "The hold's denominator has Δt in it too, so that its gain starts at 1.": (
                        20 * math.log10(ratio / q.dt)
                    ),
                },
                atol=0.005,  # a gain just above 1, rounded to four figures, may be out by 0.004 dB
            )
        ),
        lag=distinct(
            Number(
                math.degrees(turn),
                {
                    "That is in radians. The question asks for degrees.": turn,
                    "The hold delays by half a sample, not a whole one.": (
                        math.degrees(turn + x.imag / 2)
                    ),
                    "That is the hold's whole lag. Take the zero's lag away.": (
                        -math.degrees(cmath.phase(hold))
                    ),
                    "That is the zero's lag alone. Take it away from the hold's.": (
                        math.degrees(math.atan(half))
                    ),
                    "You have added the two lags. The question asks for their difference.": (
                        math.degrees(half + math.atan(half))
                    ),
                    "One lag is in radians and the other in degrees. Convert both.": (
                        math.degrees(half) - math.atan(half)
                    ),
                    "Your x is in radians, and your arctan is in degrees. Convert x too.": (
                        half - math.degrees(math.atan(half))
                    ),
                    "The hold's lag x is in radians. Turn it into degrees before you subtract.": (
                        math.degrees(math.atan(half)) - half
                    ),
                    "The hold's lag is 180° f/fs with f in hertz. Your `omega` is in rad/s.": (
                        180 * x.imag - math.degrees(math.atan(half))
                    ),
                    "Your x is ω Δt. In both lags it is half of that.": (
                        math.degrees(x.imag - math.atan(x.imag))
                    ),
                    "The order is the hold's lag minus the zero's, which is positive.": (
                        -math.degrees(turn)
                    ),
                    "The zero's lag is arctan x, and not tan x.": (
                        math.degrees(half - math.tan(half))
                    ),
                },
                atol=0.01,  # a small difference of two rounded angles
            )
        ),
    )
    return advised(
        answer,
        gain="Test your method on the lesson's table: x = 0.6283 must give the gains 0.935 and "
        "1.181.",
        lag="Test your method on the lesson's table: x = 0.6283 must give the lags 36.0° and "
        "32.1°.",
    )


@question(
    points=2,
    given={"K": [0.8, 1.5, 2.5, 4], "tau": [2, 2.5, 3], "dt": [1.2, 1.6, 1.8]},
    hints=[
        "[[How to read a Nichols chart]] ends with a limit from L*, "
        "and [[A loop in plain code]] finds "
        "an exact one.",
        r"For the first, write $\tau s + 1 + K_c K (1 - s \Delta t/2) = 0$, "
        r"and ask when its root turns "
        r"positive. For the second, put $u[n] = -K_c y[n]$ into the equation.",
        lambda q: (
            f"Your a is {math.exp(-q.dt / q.tau):.4f}. Each sample multiplies y by "
            f"{math.exp(-q.dt / q.tau):.4f} - {-q.K * math.expm1(-q.dt / q.tau):.4f} Kc. "
            "At which negative factor does y stop shrinking?"
        ),
    ],
)
def stability_limit(q: Given) -> Parts:
    """Two limits on the gain."""
    x = q.dt / (2 * q.tau)
    rough, exact = 1 / (q.K * x), 1 / (q.K * math.tanh(x))
    a = math.exp(-2 * x)
    answer = Parts(
        approximate=distinct(
            Number(
                rough,
                {
                    "The zero stands for half a sample of delay, not a whole one.": rough / 2,
                    "That is the limit on Kc times K. The question asks for Kc.": rough * q.K,
                    "That is the limit for a negative gain. Look at the coefficient of s.": (
                        -1 / q.K
                    ),
                    "The constant term stays positive. Look at the term in s.": (1 / q.K),
                    "That is the limit for an integrator. This process has τ in it too.": (
                        2 / (q.K * q.dt)
                    ),
                    "The zero of L* is 1 - sΔt/2, with a minus.": -rough,
                    "The zero has Δt/2 in it. When you solve for Kc, the 2 goes on top.": rough / 4,
                    "That is the exact limit. This part asks what L* predicts.": exact,
                    "The 1 in 1 + L* is in the constant term only. Set the term in s to zero.": (
                        rough + 1 / q.K
                    ),
                },
            )
        ),
        exact=distinct(
            Number(
                exact,
                {
                    "That gain makes the factor 0. The edge of stability is further on.": (
                        1 / (q.K * math.expm1(2 * x))
                    ),
                    "That is the limit by L*. Use the equation for y[n+1].": rough,
                    "That is the limit on the product Kc K. Divide out the process.": exact * q.K,
                    "That gain makes the factor +1. A positive gain drives it down, towards -1.": (
                        -1 / q.K
                    ),
                    "The exponent of a is negative, so that a is below 1.": -exact,
                    "That is the lesson's limit for an integrator. Use this equation for y[n+1].": (
                        2 / (q.K * q.dt)
                    ),
                    "That gain makes the factor +1 with positive feedback. Here u = -Kc y.": (
                        1 / q.K
                    ),
                    "Your fraction is upside down. Solve a - Kc K (1 - a) = -1 again.": (
                        math.tanh(x) / q.K
                    ),
                    "The factor starts from a, and not from 1 as it does for an integrator.": (
                        2 / (q.K * (1 - a))
                    ),
                    "Your exponent is upside down. a is exp(-Δt/τ).": (
                        1 / (q.K * math.tanh(q.tau / (2 * q.dt)))
                    ),
                    "The input's term has the factor (1 - a) in it.": (1 + a) / q.K,
                    "The factor is a - Kc K (1 - a). You have left out its first term.": (
                        1 / (q.K * (1 - a))
                    ),
                    "You used a = 1 - Δt/τ, which is only the first slope. Use the exponential.": (
                        rough - 1 / q.K
                    ),
                },
            )
        ),
    )
    return advised(
        answer,
        approximate="Test it: with your Kc, τs + 1 + Kc K (1 - sΔt/2) must have no term in s.",
        exact="Test it: with your Kc and r = 0, the equation must turn y[n] = 1 into y[n+1] = -1.",
    )


def _damping(overshoot: float) -> float:
    """Of the standard second-order system with this overshoot, in per cent."""
    return math.sin(math.atan(-math.log(overshoot / 100) / math.pi))


def _peak_formula(zeta: float) -> float:
    return 1 / (2 * zeta * math.sqrt(1 - zeta**2))


def _peak_mistakes(overshoot: float, name: str) -> dict[str, float]:
    """Wrong ways from an overshoot to the peak of |T|, which the question calls ``name``."""
    zeta, log10 = _damping(overshoot), math.log10(overshoot / 100)
    return {
        f"That is the damping ratio. Go on to {name}.": zeta,
        f"That is the gain at the natural frequency, and not {name}.": 1 / (2 * zeta),
        f"That is the peak of the step response. Find {name} from |T(jω)|.": 1 + overshoot / 100,
        f"For {name}, ζ needs the natural logarithm, `np.log`.": (
            _peak_formula(-log10 / math.hypot(math.pi, log10))
        ),
        f"For {name}, the overshoot goes into the logarithm as a fraction, so that ζ > 0.": (
            -_peak_formula(_damping(100 / overshoot))
        ),
        f"That is the frequency of {name}, as ω/ωn. Find the size of |T| there.": (
            math.sqrt(1 - 2 * zeta**2)
        ),
        f"You put the overshoot in place of ζ. Find ζ first, and then {name}.": (
            _peak_formula(overshoot / 100)
        ),
        f"For {name}, turn the overshoot into a fraction before you take its logarithm.": (
            _peak_formula(_damping(100 / overshoot))
        ),
        f"In the formula for {name}, the root has 1 - ζ² in it, not 1 - 2ζ².": (
            1 / (2 * zeta * math.sqrt(abs(1 - 2 * zeta**2)))
        ),
        f"In the formula for {name}, the ζ under the root is squared.": (
            1 / (2 * zeta * math.sqrt(1 - zeta))
        ),
        f"For {name}, the root is in the denominator. Put brackets round 2ζ√(1 - ζ²).": (
            math.sqrt(1 - zeta**2) / (2 * zeta)
        ),
        f"The formula for {name} has a square root in it.": 1 / (2 * zeta * (1 - zeta**2)),
    }


@question(
    points=3,
    given={
        "overshoot": [10, 15, 20, 30],
        "settling": [2, 2.5, 3, 4, 8],
        "phase": [-155, -150, -145, -140],
        "gain_db": [-4, -3, 2, 3, 4],
    },
    hints=[
        "[[A design with a slow computer]] has both bounds. For the contour, see "
        "[[How to read a Nichols chart]].",
        r"For `M_A`, turn the overshoot into a fraction, and then into $\zeta$. For `w0`, find "
        r"$\omega_n$ first. For `M`, build the complex number $L$, as "
        "`size * np.exp(1j * angle)`.",
        lambda q: (
            f"Your overshoot gives ζ = {_damping(q.overshoot):.4f}. Your L has the size "
            f"{10 ** (q.gain_db / 20):.4f} and the angle {math.radians(q.phase):.4f} rad."
        ),
    ],
)
def chart_bounds(q: Given) -> Parts:
    """Bounds and contours."""
    zeta = _damping(q.overshoot)
    peak = _peak_formula(zeta)

    def bandwidth(zeta: float) -> float:
        ratio = brentq(lambda x: abs(1 - x**2 + 2j * zeta * x) - math.sqrt(2), 0.1, 3)
        return 4 * ratio / (zeta * q.settling)

    def closed(size: float, phase: float) -> float:
        return 1 / abs(1 + 1 / cmath.rect(size, phase))

    size, phase = 10 ** (q.gain_db / 20), math.radians(q.phase)
    answer = Parts(
        M_A=distinct(
            Number(
                peak,
                {
                    **_peak_mistakes(q.overshoot, "M_A"),
                    "That is in decibels. Give a plain ratio.": 20 * math.log10(peak),
                },
            )
        ),
        w0=distinct(
            Number(
                bandwidth(0.71),
                {
                    "This bound has its own damping ratio, not the overshoot's.": bandwidth(zeta),
                    "The settling time is 4/(ζ ωn), for a band of 2 %. You have used 3.": (
                        0.75 * bandwidth(0.71)
                    ),
                    "Use ζ = 0.71 as it stands, not 1/√2.": bandwidth(2**-0.5),
                    "That is the natural frequency. The bandwidth is close to it, but not equal.": (
                        4 / (0.71 * q.settling)
                    ),
                    "That is the frequency of the ringing, ωn √(1 - ζ²). Use the formula for ω0.": (
                        4 * math.sqrt(1 - 0.71**2) / (0.71 * q.settling)
                    ),
                    "That is ωn for the overshoot's ζ. Use ζ = 0.71, and go on to ω0.": (
                        4 / (zeta * q.settling)
                    ),
                    "Your ωn comes from the overshoot's ζ. Use ζ = 0.71 there too.": (
                        bandwidth(0.71) * 0.71 / zeta
                    ),
                    "The natural frequency is 4/(ζ ts). You have left out ζ.": (
                        0.71 * bandwidth(0.71)
                    ),
                    "The formula for ω0 has two square roots. The outer one is missing.": (
                        bandwidth(0.71) ** 2 * 0.71 * q.settling / 4
                    ),
                },
            )
        ),
        M=distinct(
            Number(
                closed(size, phase),
                {
                    "L is a complex number. Add 1 to it before you take its size.": (
                        size / (1 + size)
                    ),
                    "`np.exp` needs the phase in radians.": closed(size, q.phase),
                    "That is |1 + L|, the denominator. Divide |L| by it.": (
                        size / closed(size, phase)
                    ),
                    "That is the real part of T. The contours show its size.": (
                        1 / (1 + 1 / cmath.rect(size, phase))
                    ).real,
                    "That is in decibels. The question asks for M as a plain ratio.": (
                        20 * math.log10(closed(size, phase))
                    ),
                    "That is L/(1 + L) with only the real part of L in the sum. Keep both parts.": (
                        size / abs(1 + size * math.cos(phase))
                    ),
                    "That is the size of L. The contours show the closed loop.": size,
                    "A gain in decibels is 20 log10, so divide by 20 to undo it.": (
                        closed(size**2, phase)
                    ),
                    "Turn the decibels into a plain ratio first.": closed(q.gain_db, phase),
                    "That is 1/|1 + L|. The closed loop has L on top.": closed(size, phase) / size,
                    "The closed loop is L/(1 + L). You have L/(1 - L).": closed(-size, phase),
                    "The phase is not -180°, so 1 + L is not 1 - |L|. Use a complex L.": (
                        size / abs(1 - size)
                    ),
                    "Undo decibels with a power of 10, and not with `np.exp`.": (
                        closed(math.exp(q.gain_db / 20), phase)
                    ),
                },
            )
        ),
    )
    return advised(
        answer,
        M_A="Test your method on the lesson's numbers: 25 % must give ζ = 0.404 and M_A = 1.354.",
        w0="Test your method on the lesson's numbers: 5 s must give 1.122 rad/s.",
        M="Test your method on an easy point: -90° and 0 dB is L = -j, which must give 0.7071.",
    )


def _loop(advance: Callable[..., float], first: int = 0) -> Callable[..., list[float]]:
    """A proportional loop round the process ``advance(y, K u, dt / tau)``."""

    def run(r: list[float], Kc: float, K: float, tau: float, dt: float) -> list[float]:
        y = [0.0]
        for wanted in r:
            y.append(advance(y[-1], K * Kc * (wanted - y[-1]), dt / tau))
        return y[first : first + len(r)]

    return run


@question(
    points=3,
    hints=[
        "[[A loop in plain code]] has the same loop for an integrator. "
        "Only the step of the process differs.",
        "Work out `a` once, and start with `y = 0`. For each set point: store `y`, "
        "find `u` from the "
        "error, and only then move `y` on.",
        "In the example, a = 0.8187. The inputs are u[0] = 2 and u[1] = 1.2749. "
        "Print yours inside the loop, and compare.",
    ],
)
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

    def late(of_r: int, r: list[float], Kc: float, K: float, tau: float, dt: float) -> Array:
        """The controller sees y a sample late, and r too if ``of_r`` is 1."""
        gain = -K * Kc * math.expm1(-dt / tau)
        return lfilter([0, 1 - of_r, of_r], [1, -math.exp(-dt / tau), gain], gain * np.array(r))

    plain = _loop(held)
    answer = Function(
        right,
        cases,
        {
            "Your list starts at y[1]. Store each output before the process moves on.": (
                _loop(held, first=1)
            ),
            "You follow the first slope for a whole sample. Use the exact step, with a.": (
                _loop(lambda y, goal, x: y + x * (goal - y))
            ),
            "Your controller never looks at y. It acts on the error, r - y.": (
                lambda r, Kc, K, tau, dt: lfilter(
                    [0, -K * Kc * math.expm1(-dt / tau)], [1, -math.exp(-dt / tau)], r
                )
            ),
            "The input's share of the step lacks its factor (1 - a).": (
                _loop(lambda y, goal, x: math.exp(-x) * y + goal)
            ),
            "Kc multiplies the whole error. Put brackets round `r - y`.": (
                lambda r, Kc, K, tau, dt: plain(np.multiply(r, Kc), 1, K, tau, dt)
            ),
            "The process starts at rest, so y[0] is 0, and not r[0].": (
                lambda r, Kc, K, tau, dt: (
                    plain(r, Kc, K, tau, dt)
                    + r[0] * held(1, -K * Kc, dt / tau) ** np.arange(len(r))
                )
            ),
            "You left out the controller's gain Kc.": lambda r, Kc, *rest: plain(r, 1, *rest),
            "You return one value too few. Give one for each set point.": (
                lambda r, *rest: plain(r[:-1], *rest)
            ),
            "Your set point is always 1. Use r[n] at sample n.": (
                lambda r, *rest: plain([1] * len(r), *rest)
            ),
            "The exact step has no factor dt. The sample time is in a already.": (
                lambda r, Kc, K, tau, dt: plain(r, Kc * dt, K, tau, dt)
            ),
            "You return the errors. The question asks for the outputs.": (
                lambda r, *rest: np.subtract(r, plain(r, *rest))
            ),
            "You left out the process gain K.": lambda r, Kc, K, *rest: plain(r, Kc, 1, *rest),
            "The set point can change. Use r[n] at sample n.": (
                lambda r, *rest: plain([r[0]] * len(r), *rest)
            ),
            "You return one value too many. Give one for each set point.": (
                lambda r, *rest: plain([*r, 0], *rest)
            ),
            "Your feedback is positive. The error is r - y.": (
                lambda r, Kc, *rest: plain(r, -Kc, *rest)
            ),
            "Your input acts one sample late. Work out u[n] before you move y on.": (
                lambda *given: late(1, *given)
            ),
            "Your error uses y[n-1]. The controller reads the latest output.": (
                lambda *given: late(0, *given)
            ),
            "Your output answers r[n] at once. y[n] depends on r[n-1] and earlier set points.": (
                lambda r, *rest: plain([*r[1:], 0], *rest)
            ),
            "The process forgets its output. Add a times the last y.": (
                _loop(lambda y, goal, x: -math.expm1(-x) * goal)
            ),
            "The last output is multiplied by a. Yours stays whole, as in an integrator.": (
                _loop(lambda y, goal, x: y - math.expm1(-x) * goal)
            ),
            "a and 1 - a have changed places. a belongs to the last output.": (
                _loop(lambda y, goal, x: held(goal, y, x))
            ),
            "The exponent of a is negative, so that a is below 1.": (
                _loop(lambda y, goal, x: held(y, goal, -x))
            ),
            "You return the inputs u[n]. The question asks for the outputs.": (
                lambda r, Kc, *rest: Kc * np.subtract(r, plain(r, Kc, *rest))
            ),
        },
        forbid=["zc.simulate"],
    )
    return advised(
        answer,
        "Run the sheet's example, and print e, u and y at each sample. Check the first two by "
        "hand.",
    )


_DRIVES = [(2, 0.5, 1.8), (2, 1, 1.5), (3, 0.4, 2.6), (3, 0.8, 2.1), (4, 0.25, 3.6), (4, 0.5, 2.9)]


@question(
    points=3,
    given={
        "K": [4, 5, 8, 12, 15, 20],
        "motor": [{"p": p, "dt": dt, "w0": w0} for p, dt, w0 in _DRIVES],
        "M_A": [1.3, 1.35, 1.4],
    },
    hints=[
        "[[A design with a slow computer]] searches for such a gain, in code.",
        r"Compute $L^* = K_c G(j\omega)(1 - j\omega \Delta t/2)$ on a grid of frequencies that "
        r"includes "
        "`w0`. Then try many gains, and keep those that meet both bounds.",
        lambda q: (
            f"Your T* is unstable above Kc = {2 * q.p / (q.K * q.dt):.4g}. "
            "Try a few hundred gains between zero and that."
        ),
    ],
)
def nichols_gain(q: Given) -> Design:
    """Design between the bounds."""
    w = np.union1d(np.geomspace(0.01, 100, 2000), [q.w0])
    s, highest = 1j * w, 2 * q.p / (q.K * q.dt)

    def closed(Kc: float, lag: float = q.dt / 2) -> Array:
        top = Kc * q.K * (1 - s * lag)
        return abs(top / (s**2 + q.p * s + top))

    def would_do(Kc: float, lag: float) -> bool:
        T = closed(Kc, lag)
        return bool(Kc * q.K * lag < q.p and T.max() <= q.M_A and T[w <= q.w0].min() >= 2**-0.5)

    def cause(Kc: float) -> str:
        """A wrong L* that meets the bounds with this gain."""
        models = {
            " That gain would do if `K` were 1. Did you leave it out?": (Kc / q.K, q.dt / 2),
            " That gain would do for L alone. Did you include the zero of L*?": (Kc, 0),
            " That gain would do with 1 + sΔt/2. The zero of L* has a minus.": (Kc, -q.dt / 2),
            " That gain would do with 1 - sΔt. The hold lags by half a sample.": (Kc, q.dt),
        }
        if abs(Kc / highest - 1) < 0.03:
            return " That gain is the limit of stability. The bound M_A is reached far sooner."
        return next((words for words, model in models.items() if would_do(*model)), "")

    def assess(Kc: float) -> list[Requirement]:
        why = cause(Kc)
        if Kc >= highest:
            hint = "The locus is not below the critical point, so T* is not stable. Lower the gain."
            return [at_most("poles of T* that are not stable", 2, 0, hint + why)]
        T = closed(Kc)
        return [
            at_most(
                "peak of |T*|",
                T.max(),
                q.M_A,
                f"The locus enters the M_A oval. Lower the gain.{why}",
            ),
            at_least(
                "least |T*| up to w0",
                T[w <= q.w0].min(),
                2**-0.5,
                "The loop is too slow: the locus falls through M_B before w0. Raise the gain."
                + (why or " Work out |T*| at `w0` itself."),
            ),
        ]

    most = brentq(lambda Kc: closed(Kc).max() - q.M_A, 0.01 * highest, 0.9 * highest)
    return Design(
        0.95 * most,
        assess,
        {
            "M_A oval": 1.3 * most,
            "too slow": 0.5 * most,
            "not stable": 20 * highest,
            "if `K` were 1": 0.95 * most * q.K,
            "limit of stability": highest,
        },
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
    hints=[
        "[[What goes wrong in practice]] simulates an output that is sent one sample late.",
        "For one `dt`, simulate `zc.Process(G, delay=dt)` with the gain `Kc`, "
        "and read `.overshoot`. "
        "The delay must change with each `dt` that you try.",
        lambda q: (
            f"Your crossover is near {q.K * q.Kc:.3g} rad/s. Search between "
            f"{0.1 / (q.K * q.Kc):.2g} s and {0.7 / (q.K * q.Kc):.2g} s, "
            "and halve the range at each try."
        ),
    ],
)
def slowest_computer(q: Given) -> Number:
    """The slowest computer that will do."""
    G, crossover = ct.tf([q.K], [q.tau, 1, 0]), q.K * q.Kc

    def longest(late: float) -> float:
        def excess(dt: float) -> float:
            run = zc.simulate(zc.Process(G, late * dt), q.Kc, 12 / crossover, dt=dt, points=20)
            return run.overshoot - q.overshoot

        return brentq(
            excess,
            0.05 / crossover,
            (0.7 if late == 1 else 0.85 / (late + 0.5)) / crossover,
            rtol=1e-3,
        )

    answer = distinct(
        Number(
            longest(1),
            {
                "That would do if u went out at once. Give the process its sample of delay.": (
                    longest(0)
                ),
                "That is the rule of 30 samples in a cycle. Simulate, to find the true limit.": (
                    2 * math.pi / (30 * crossover)
                ),
                "That is the rule of 10 samples in a cycle. Simulate, to find the true limit.": (
                    2 * math.pi / (10 * crossover)
                ),
                "That is the Nyquist limit for the crossover. A loop needs far more samples.": (
                    math.pi / crossover
                ),
                "The simulator has the hold in it already. Add just one sample of delay.": (
                    longest(1.5)
                ),
                "That is for an output that is half a sample late. It is a whole sample late.": (
                    longest(0.5)
                ),
            },
            rtol=0.03,
        )
    )
    return advised(
        answer,
        "Test it: simulate `zc.Process(G, delay=dt)` with your `dt` in both places. "
        "`.overshoot` must be just below the limit. A rule or an estimate is not close "
        "enough.",
    )


@question(
    points=2,
    given={"first": [18, 22, 28, 35, 45], "second": [0.2, 0.3, 0.5, 0.8]},
    hints=[
        "[[A design with a slow computer]] derives the peak, and says when its formula holds.",
        r"Turn each overshoot into a fraction, and find its $\zeta$. "
        r"Compare each $\zeta$ with 0.707.",
        lambda q: (
            f"Your damping ratios are {_damping(q.first):.4f} and {_damping(q.second):.4f}. "
            "If |T| only falls as the frequency rises, where is it largest?"
        ),
    ],
)
def two_resonant_peaks(q: Given) -> Parts:
    """Is there a peak?"""
    damped = _damping(q.second)
    answer = Parts(
        first=distinct(
            Number(
                _peak_formula(_damping(q.first)),
                {
                    **_peak_mistakes(q.first, "the peak"),
                    "This loop has ζ below 0.707, so it does have a resonant peak.": 1.0,
                },
            )
        ),
        second=distinct(
            Number(
                1.0,
                {
                    "That formula needs ζ < 0.707. With more damping, |T| only falls.": (
                        _peak_formula(damped)
                    ),
                    "There is no resonant peak, but |T| has a largest value. Look at ω = 0.": (0.0),
                    "That is the gain at the natural frequency. It is larger at lower ones.": (
                        1 / (2 * damped)
                    ),
                    "Your `second` is in per cent too. Divide it by 100 before you find ζ.": (
                        _peak_formula(_damping(100 * q.second))
                    ),
                    "That is 1/√2, the limit on ζ. The question asks for the largest |T|.": 2**-0.5,
                    "That is the damping ratio. What does it tell you about |T|?": damped,
                    "That is the peak of the step response, and not of |T(jω)|.": (
                        1 + q.second / 100
                    ),
                },
                rtol=1e-3,
            )
        ),
    )
    return advised(
        answer,
        first="Test your method on the lesson's table: 25 % must give ζ = 0.404 and a peak of "
        "1.354.",
        second="Find this loop's ζ, and compare it with 0.707. Then see the last rows of the "
        "lesson's table.",
    )
