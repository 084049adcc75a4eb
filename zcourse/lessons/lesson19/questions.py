"""Arithmetic and timing: stalls, bits, rounded poles, limit cycles, delay and jitter."""

import cmath
import math
from collections.abc import Callable
from functools import partial

import control as ct
import numpy as np

import zcourse as zc
from zcourse.grading import (
    Design,
    Findings,
    Function,
    Given,
    Number,
    Parts,
    at_least,
    question,
    stable,
)
from zcourse.grading.forbidden import READY_MADE_LOOPS


def _count(right: int, mistakes: dict[str, int]) -> Number:
    """Whole numbers often agree by chance. Keep only the first mistake that gives each one."""
    first = {value: words for words, value in reversed(mistakes.items()) if value != right}
    return Number(right, {words: value for value, words in first.items()}, count=True)


def _integral_gain(q: Given) -> float:
    return q.Kc * q.dt_ms / 1000 / q.tau_i


@question(
    given={"Kc": [1.5, 2.5, 3], "tau_i": [5, 8, 14], "dt_ms": [0.8, 6, 10], "F": [3, 5, 7]},
    hints=[
        "See [[Why it stalls]], and [[Fixed point]] for the size of a step.",
        "Find what an error of one count adds to the integral in one sample. Then find the error "
        "that adds half a step.",
        lambda q: f"Your integral gain is {_integral_gain(q):.4g}, and a step is 1/{2**q.F}.",
    ],
)
def stall_band(q: Given) -> Number:
    """The error that stays."""
    band = 2.0**-q.F / 2 / _integral_gain(q)
    return Number(
        band,
        {
            "That is for a program that cuts off. This one rounds to the nearest step.": 2 * band,
            "That is for an integral in whole counts. This one has fraction bits.": band * 2**q.F,
            "The sample time is in milliseconds. Turn it into seconds first.": band / 1000,
            "The integral gain includes Kc.": band * q.Kc,
            "More fraction bits make the step smaller, not larger.": band * 4**q.F,
            "That is half a step. What error adds that much in one sample?": 2.0**-q.F / 2,
            "That is the integral gain. What error makes it add half a step?": _integral_gain(q),
            "You doubled the step. The limit is half a step.": 4 * band,
            "Divide half a step by the integral gain. Do not multiply.": (
                band * _integral_gain(q) ** 2
            ),
            "The integral gain includes the sample time.": band * q.dt_ms / 1000,
            "The integral time divides the gain. It does not multiply it.": band / q.tau_i**2,
            "The fraction bits are binary places, and not decimal ones.": band / 5**q.F,
            "A step is 1 over 2 to the power F, and not 1 over F.": band * 2**q.F / q.F,
        },
    )


@question(
    points=2,
    given={
        "Kc": [1.5, 3.5, 5, 7.5],
        "tau_i": [0.3, 0.5, 0.8],
        "dt_ms": [2, 4, 5],
        "top": [255, 1023, 2047],
    },
    hints=[
        "[[How many fraction bits?]] has both limits.",
        "Write each demand as an inequality in $2^F$, and take `np.log2`. One result must be "
        "rounded up, and the other down.",
        lambda q: (
            f"Half a step may be at most {_integral_gain(q) / 100:.4g}. Before it is scaled, your "
            f"largest sum is {(q.Kc + 1) * q.top:g}."
        ),
    ],
)
def fraction_bits(q: Given) -> Parts:
    """How many fraction bits?"""

    def fewest(allowed: float) -> int:
        return math.ceil(math.log2(0.5 / allowed))

    def most(largest: float, bits: int = 31) -> int:
        return math.floor(math.log2((2**bits - 1) / largest))

    allowed, largest = _integral_gain(q) / 100, (q.Kc + 1) * q.top
    return Parts(
        fewest=_count(
            fewest(allowed),
            {
                "With that many, half a step is still over 1 %. Round up.": fewest(allowed) - 1,
                "Fewer will do. Rounding errs by half a step, not a whole one.": (
                    fewest(allowed / 2)
                ),
                "Half a step must be within 1 % of the gain, not all of it.": fewest(100 * allowed),
                "The sample time is in milliseconds.": fewest(1000 * allowed),
                "That suits Kc. The integral gain is far smaller.": fewest(q.Kc / 100),
                "The integral gain includes the sample time.": fewest(1000 * allowed / q.dt_ms),
                "The integral gain includes Kc.": fewest(allowed / q.Kc),
                "Bits need `np.log2`, and not the natural logarithm.": (
                    math.ceil(math.log(0.5 / allowed))
                ),
            },
        ),
        most=_count(
            most(largest),
            {
                "One bit too many. Allow for the sign bit and the integral, and round down.": (
                    most(largest) + 1
                ),
                "That fits, but so does one bit more.": most(largest) - 1,
                "The error is multiplied by Kc before it is added.": most(q.top),
                "The gain fits, but its product with the largest error does not.": most(q.Kc),
                "The variable has 32 bits, not 16.": most(largest, 15),
                "That is the whole variable. The counts need some of its bits.": 31,
                "That uses the natural logarithm. Use `np.log2`.": (
                    math.floor(math.log(2**31 / largest))
                ),
            },
        ),
    )


Case = tuple[int, int, int, int, int, list[int]]


def _moves(
    KP: int, KI: int, F: int, top: int, start: int, errors: list[int], *, slip: str = ""
) -> list[float]:
    scale, moves = 2**F, []
    high = top if slip == "unscaled top" else top * scale
    low = {"zero": 0, "no floor": -math.inf}.get(slip, -high)
    if slip == "scaled again":
        KP, KI = KP * scale, KI * scale

    def limit(x: float) -> float:
        return min(max(x, low), high)

    rounding: dict[str, Callable[[float], float]] = {
        "down": math.floor,
        "up": lambda x: math.floor(x + 1 - 1 / scale),
        "cut": math.trunc,
        "half, cut": lambda x: math.trunc(x + 0.5),
        "even": round,
        "fraction": float,
        "stored": lambda x: x * scale,
    }
    whole = rounding.get(slip, lambda x: math.floor(x + 0.5))
    integral: float = {"unscaled": start, "from rest": 0}.get(slip, start * scale)
    for e in errors:
        old = integral
        added = {"stalls": scale * whole(KI * e / scale), "shifted": KI * e >> F << F}
        integral += added.get(slip, KI * e)
        integral = integral if slip == "windup" else limit(integral)
        total = KP * e + (old if slip == "late" else integral)
        moves.append(whole((total if slip == "no limit" else limit(total)) / scale))
        if slip == "keeps total":
            integral = limit(total)
    return moves


@question(
    points=3,
    hints=[
        "Start from the class in [[A PI controller in whole numbers]]. Two things differ.",
        "The integral and the limits all have `F` fraction bits, so shift `start` and `top` left "
        "before the loop. The lower limit is minus the upper one.",
        "In the example the integral starts at 80, and the limits are ±1600. The first error makes "
        "the integral 83, and the total 155.",
    ],
)
def fixed_point_moves(q: Given) -> Function:
    """Write a fixed-point PI for a reversing drive."""

    def cases(rng: np.random.RandomState) -> list[Case]:
        made = [(24, 1, 4, 100, 9, [0, 8, -8, -8, int(rng.randint(-20, -10))])]
        for F, top, size in [(4, 100, 9), (8, 255, 40), (6, 30, 60), (12, 20, 50)]:
            KP, KI = int(rng.uniform(0.6, 2) * 2**F), int(rng.uniform(0.2, 0.4) * 2**F)
            errors = np.repeat([1, -1, 1], [5, 7, 4]) * rng.randint(size // 2, size, 16)
            made.append((KP, KI, F, top, int(rng.randint(3, 15)), errors.tolist()))
        return made

    slips = {
        "A shift alone rounds down. Add a half first.": "down",
        "`int` cuts towards zero. Add a half, and shift.": "cut",
        "`round` sends a half to the even number. Add a half, and shift.": "even",
        "The drive takes whole numbers. Add a half, and shift.": "fraction",
        "Your integral starts at zero. It must start at `start`.": "from rest",
        "`start` is in counts. Give it F fraction bits before it becomes the integral.": "unscaled",
        "This drive reverses, so the lower limit is -top and not 0.": "zero",
        "Your integral winds up. Limit it as well as the total.": "windup",
        "Your moves pass `top`. Limit the total as well as the integral.": "no limit",
        "You round what is added to the integral, so it can stall. Round only u.": "stalls",
        "Add the new error to the integral before you use it.": "late",
        "`top` is in counts. Give it F fraction bits before you limit with it.": "unscaled top",
        "You limit only from above. Nothing may go below `-top`.": "no floor",
        "`KP` and `KI` already have their fraction bits. Do not shift them again.": "scaled again",
        "Your moves still have their fraction bits. Add a half, and shift.": "stored",
        "You round every fraction upwards. A half is `2**(F - 1)`.": "up",
        "`int` cuts a negative total towards zero, even after adding a half. Shift.": "half, cut",
        "You shift the fraction out of what is added to the integral. Keep it.": "shifted",
        "You store the total as the integral. Keep the proportional term out of it.": "keeps total",
    }
    return Function(
        _moves,
        cases,
        {words: partial(_moves, slip=slip) for words, slip in slips.items()},
        forbid=READY_MADE_LOOPS,
    )


def _section(q: Given) -> tuple[float, float]:
    return -2 * q.real, q.real**2 + q.imaginary**2


@question(
    points=2,
    given={
        "poles": [
            {"real": 0.89, "imaginary": 0.15, "F": 6},
            {"real": 0.9, "imaginary": 0.13, "F": 6},
            {"real": 0.92, "imaginary": 0.12, "F": 6},
            {"real": 0.94, "imaginary": 0.13, "F": 6},
            {"real": 0.95, "imaginary": 0.15, "F": 6},
            {"real": 0.89, "imaginary": 0.12, "F": 7},
            {"real": 0.9, "imaginary": 0.09, "F": 7},
            {"real": 0.93, "imaginary": 0.09, "F": 7},
            {"real": 0.94, "imaginary": 0.13, "F": 7},
            {"real": 0.95, "imaginary": 0.13, "F": 7},
        ],
    },
    hints=[
        "[[Second-order sections]] gives the coefficients, and shows how they are rounded.",
        "Multiply each coefficient by $2^F$, round it, and divide again. Then solve the quadratic. "
        "The gain of a filter is its value at $z = 1$.",
        lambda q: "Before rounding, $a_1 = {:.4g}$ and $a_2 = {:.4g}$.".format(*_section(q)),
    ],
)
def rounded_section(q: Given) -> Parts:
    """Where do the poles go?"""
    exact, scale = np.array(_section(q)), 2**q.F
    stored = np.round(exact * scale) / scale
    cut = np.trunc(exact * scale) / scale
    designed = complex(q.real, q.imaginary)
    moved = complex(round(q.real * scale), round(q.imaginary * scale)) / scale

    def pole(a1: float, a2: float) -> complex:
        return -a1 / 2 + cmath.sqrt(a1**2 / 4 - a2)

    gain = (1 + exact.sum()) / (1 + stored.sum())
    return Parts(
        imaginary=Number(
            pole(*stored).imag,
            {
                "That is the designed pole. Round a1 and a2 to F binary places.": designed.imag,
                "That is the real part. Give the imaginary part.": pole(*stored).real,
                "That is the size of the pole. Give its imaginary part.": abs(pole(*stored)),
                "The quadratic formula divides the square root by 2 as well.": (
                    2 * pole(*stored).imag
                ),
                "You rounded the pole itself. The chip stores a1 and a2.": moved.imag,
                "You cut the fractions off the coefficients. Round to the nearest step.": (
                    pole(*cut).imag
                ),
                "That is the square of the imaginary part. Take the root.": pole(*stored).imag ** 2,
                "You rounded a2 but not a1.": pole(exact[0], stored[1]).imag,
            },
        ),
        gain=Number(
            gain,
            {
                "The gain is no longer 1. b0 stays exact, while a1 and a2 are rounded.": 1,
                "That is upside down. The rounded coefficients are in the denominator.": 1 / gain,
                "You have left out b0.": 1 / (1 + stored.sum()),
                "That is the denominator at z = 1. Divide b0 by it.": 1 + stored.sum(),
                "That is the gain if the pole is rounded. The chip stores a1 and a2.": (
                    (1 + exact.sum()) / abs(1 - moved) ** 2
                ),
                "That is the gain if the fractions are cut off. Round to the nearest step.": (
                    (1 + exact.sum()) / (1 + cut.sum())
                ),
                "That is b0. Divide it by the rounded denominator at z = 1.": 1 + exact.sum(),
            },
        ),
    )


@question(
    given={"K": [12, 35, 45, 90], "volts": [5, 10, 24], "sensor_step": [0.05, 0.1, 0.25]},
    hints=[
        "See the boxed rule in [[The loop that never rests]].",
        "One step of the DAC is its span divided by $2^b$. Multiply by the process gain to see "
        "that step at the output.",
        lambda q: f"Your DAC's step must be less than {q.sensor_step / q.K:.4g} V.",
    ],
)
def bits_to_rest(q: Given) -> Number:
    """A DAC that lets the loop rest."""

    def bits(steps: float) -> int:
        return math.floor(math.log2(steps)) + 1

    steps = q.K * q.volts / q.sensor_step
    return _count(
        bits(steps),
        {
            "With that many, a step of the DAC is still too large. Round up.": bits(steps) - 1,
            "That works, but one bit fewer works too.": bits(steps) + 1,
            "Volts and rpm cannot be compared. Use the process gain.": bits(steps / q.K),
            "Too few. Use the whole span, `volts`, and the logarithm to base 2.": (
                bits(steps / q.volts)
            ),
            "Multiply the DAC's step by the process gain. Do not divide.": bits(steps / q.K**2),
            "That is the number of levels. How many bits does it take?": math.ceil(steps),
            "That is 2 to the power b. Give b.": 2 ** bits(steps),
            "That counts decimal digits. Bits need `np.log2`.": math.ceil(math.log10(steps)),
        },
    )


@question(
    points=2,
    given={
        "crossover_hz": [40, 50, 60],
        "margin": [55, 60, 65],
        "compute_us": [120, 150, 180],
        "log_us": [400, 550, 600],
        "dt_us": [1000, 1250],
    },
    hints=[
        "[[Computing delay]] gives the phase that a delay costs, and draws the programs.",
        "For each program, find the time from the read to the write. Multiply by the crossover in "
        "rad/s, and turn the result into degrees. The hold is already in the given margin.",
        lambda q: f"Each 100 µs of delay costs you {360e-4 * q.crossover_hz:.4g} degrees.",
    ],
)
def margin_left(q: Given) -> Parts:
    """Where to write the output."""
    per_us = 360e-6 * q.crossover_hz

    def left(name: str, delay: float, others: dict[str, float]) -> Number:
        lost = per_us * delay
        return Number(
            q.margin - lost,
            {
                f"That is the phase that `{name}` loses. Give the margin that is left.": lost,
                f"A delay takes phase away, and your `{name}` has gained some.": q.margin + lost,
                f"The crossover is in hertz. The rule for `{name}` needs rad/s.": (
                    q.margin - lost / (2 * math.pi)
                ),
                f"`{name}` loses almost nothing. Count the whole delay, and use degrees.": (
                    q.margin - math.radians(lost)
                ),
                f"Your `{name}` counts the hold again. It is already in the margin.": (
                    q.margin - lost - per_us * q.dt_us / 2
                ),
                f"For `{name}`, a microsecond is a millionth of a second.": q.margin - 1000 * lost,
                **{words: q.margin - per_us * other for words, other in others.items()},
            },
            rtol=1e-3,
        )

    work = q.compute_us + q.log_us
    return Parts(
        last=left(
            "last",
            work,
            {
                "The write waits for the computing too.": q.log_us,
                "This write waits for the logging, not for the next tick.": q.dt_us,
            },
        ),
        early=left(
            "early",
            q.compute_us,
            {
                "Only the computing comes before this write.": q.log_us,
                "This write comes before the logging, which adds no delay to it.": work,
            },
        ),
        next_tick=left(
            "next_tick",
            q.dt_us,
            {
                "The work is done within the sample, and adds nothing to it.": q.dt_us + work,
                "The wait for the tick is only part of the time since the read.": q.dt_us - work,
                "This write is one sample after the read. The computing adds nothing.": (
                    q.dt_us + q.compute_us
                ),
            },
        ),
    )


@question(
    points=2,
    given={"speed": [150, 250, 400], "dt_ms": [2.5, 4, 5], "allowed": [0.6, 1.5, 3]},
    hints=[
        "[[Jitter and lost samples]] derives the rms in the speed.",
        "Set that formula equal to `allowed`, and solve for $J$. Keep the times in seconds until "
        "the last step.",
        lambda q: (
            f"The rms in one reading may be {q.allowed * q.dt_ms / 1000 / math.sqrt(2):.4g} mm."
        ),
    ],
)
def jitter_allowed(q: Given) -> Number:
    """How steady must the clock be?"""
    plain = q.allowed / q.speed * q.dt_ms * 1000
    J = plain * math.sqrt(3 / 2)
    return Number(
        J,
        {
            "A difference has two readings in it, and their variances add.": J * math.sqrt(2),
            "That is the rms of the jitter. Give its limit J.": J / math.sqrt(3),
            "Both square roots are missing: one for the even spread, one for two readings.": plain,
            "That is the whole width, from -J to J. The rule with √12 takes that width.": 2 * J,
            "Variances add, and rms values do not.": J / math.sqrt(2),
            "The two square roots have changed places.": plain * math.sqrt(2 / 3),
            "That is in milliseconds. Give microseconds.": J / 1000,
            "That is in seconds. Give microseconds.": J / 1e6,
            "That is the worst case, with both readings out by J. The limit is on the rms.": (
                plain / 2
            ),
            "The rms of the jitter is J over √3, so J is the larger. Allow for √2 too.": (
                plain / math.sqrt(3)
            ),
            "That is J as a share of the sample time. Give microseconds.": J / (1000 * q.dt_ms),
        },
    )


# The loop depends only on Kp gain Δt² and Kd gain Δt. Past the first of these values no Kd gives
# 45 degrees. Below it, the second always does.
STIFFEST, SAFE_KD = 0.01795, 0.2486


@question(
    points=3,
    given={
        "gain": [400, 500, 800, 1250],
        "dt": [0.002, 0.004, 0.005],
        "_Kp": [0.012, 0.014, 0.015],
    },
    derive=lambda q, rng: {"stiffness": float(f"{q._Kp / (q.gain * q.dt**2):.3g}")},
    hints=[
        "The last cell of [[Computing delay]] finds the margin of such a loop.",
        "Take the least `Kp` that is allowed. Then try many values of `Kd` in a loop, with the "
        "delay in the process. Too little gives no lead, and too much raises the crossover.",
        lambda q: f"Search `Kd` from 0 to {0.5 / (q.gain * q.dt):.3g}, in 50 steps.",
    ],
)
def delayed_pd(q: Given) -> Design:
    """Design for the delay."""
    process = zc.Process(ct.tf([q.gain], [1, 0, 0]), q.dt)
    HG = zc.zoh(process, q.dt)
    stiffest, safe = STIFFEST / (q.gain * q.dt**2), SAFE_KD / (q.gain * q.dt)

    def assess(design: dict[str, float]) -> Findings:
        Kp, Kd = design["Kp"], design["Kd"]
        PD = zc.zinv([Kp + Kd / q.dt, -Kd / q.dt], [1], q.dt)
        why = "Kd is too large: it raises the crossover, where the delay costs more."
        if Kd < safe:
            why = "Kd is too small to give enough phase lead."
        if Kp > stiffest:
            why = "With this delay, no Kd gives enough margin for so large a Kp."
        soft = "Kp is below the stiffness that is asked for."
        return [
            stable(HG, PD, soft if Kp < 0.99 * q.stiffness else why),
            at_least("Kp", Kp, q.stiffness, soft),
            at_least("phase margin (degrees)", zc.margins(PD, HG).phase, 45, why),
            zc.simulate(process, PD, 60 * q.dt, points=10),
        ]

    return Design(
        {"Kp": q.stiffness, "Kd": safe},
        assess,
        {
            "below the stiffness": {"Kp": q.stiffness / 2, "Kd": safe},
            "too small": {"Kp": q.stiffness, "Kd": safe / 3},
            "too large": {"Kp": q.stiffness, "Kd": 2 * safe},
            "so large a Kp": {"Kp": 3 * q.stiffness, "Kd": safe},
        },
        within={"Kp": (0, 1e4), "Kd": (0, 1e3)},
    )
