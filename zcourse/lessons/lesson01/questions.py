"""Sampling: the Nyquist frequency, aliases, converters, holds and the anti-alias filter."""

import math

import numpy as np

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


@question(
    given={"dt_ms": [4, 5, 8, 10, 16, 20, 25, 40, 50, 80, 125]},
    hints=[
        "The Nyquist frequency is defined in [[Aliasing]].",
        r"Turn the sample time into seconds. Then find the sampling rate, $f_s = 1/\Delta t$.",
        lambda q: (
            f"Your sampling rate is {1000 / q.dt_ms:.4g} Hz. "
            "What is the fastest wave that still gets two samples in each cycle?"
        ),
    ],
)
def nyquist_frequency(q: Given) -> Number:
    """The Nyquist frequency."""
    fs = 1000 / q.dt_ms
    return Number(
        fs / 2,
        {
            "That is the sampling rate. A wave needs more than two samples in each cycle.": fs,
            "You doubled the sampling rate. The limit on the signal lies below it.": 2 * fs,
            "The sample time is in milliseconds. Turn it into seconds first.": fs / 2000,
            "That is in radians per second. The question asks for hertz.": math.pi * fs,
        },
    )


@question(
    points=2,
    given={"fs": [40, 50, 60, 80], "seen": [3, 4, 6, 7, 9, 11, 12]},
    hints=[
        "[[Aliasing]] shows which frequencies give the same samples. See the demo's lower panel.",
        r"A wave at $f$ is seen at $|f - m f_s|$. Set that equal to `seen`, and solve for $f$ with "
        r"$m = 1$, then $m = 2$. Each $m$ gives two waves.",
        lambda q: (
            f"Your waves lie on either side of {q.fs} Hz and of {2 * q.fs} Hz. "
            "That makes four. Keep the lowest three."
        ),
    ],
)
def suspects(q: Given) -> Numbers:
    """Which vibration was it?"""
    fs, seen = q.fs, q.seen
    return Numbers(
        [fs - seen, fs + seen, 2 * fs - seen],
        {
            "Each of these fits, but you skipped some. A wave just below fs aliases too.": [
                n * fs + seen for n in (1, 2, 3)
            ],
            "Each of these fits, but you skipped one. A wave just above fs aliases too.": [
                n * fs - seen for n in (1, 2, 3)
            ],
            "A wave at a multiple of fs is seen to stand still. Yours must show `seen`.": [
                fs,
                2 * fs,
                3 * fs,
            ],
            "Aliases repeat every fs, not every fs/2, and lie on both sides.": [
                n * fs / 2 + seen for n in (1, 2, 3)
            ],
            "Aliases lie around multiples of the sampling rate, not of half of it.": [
                fs / 2 - seen,
                fs / 2 + seen,
                fs - seen,
            ],
            "Leave out the wave that is seen: all three lie above the Nyquist frequency.": [
                seen,
                fs - seen,
                fs + seen,
            ],
        },
        ordered=False,
    )


@question(
    points=2,
    given={"span": [150, 200, 250, 300, 400, 600], "error": [0.02, 0.04, 0.06]},
    hints=[
        "[[Quantisation]] gives the size of a step, and the largest error of rounding.",
        "Rounding is out by half a step at most. So how large may a step be, and how many such "
        "steps fill the span?",
        lambda q: (
            f"You need at least {math.ceil(q.span / (2 * q.error))} steps. "
            "With $b$ bits there are $2^b$. Find $b$, and then share the span among all of them."
        ),
    ],
)
def converter(q: Given) -> Parts:
    """Choose an ADC."""
    bits = math.ceil(math.log2(q.span / (2 * q.error)))
    step = q.span / 2**bits
    return Parts(
        bits=Number(
            bits,
            {
                "That is one more than you need. Rounding errs by half a step at most.": bits + 1,
                "That is the number of codes. How many bits give that many?": 2**bits,
                "With that many the error is still too large. Round the bits up.": bits - 1,
            },
            count=True,
        ),
        step=Number(
            step,
            {
                "That is the largest step allowed. Share the span among all the codes.": 2
                * q.error,
                "That is half a step: the largest error, or the step with one bit more.": step / 2,
                "That is the step with one bit fewer than you need.": 2 * step,
            },
        ),
    )


@question(
    points=2,
    given={"dt": [0.02, 0.025, 0.04, 0.05], "f": [1.5, 2.0, 2.5, 3.0, 3.5]},
    hints=[
        "[[The hold]] shows that a zero-order hold acts like a delay.",
        r"A delay of $T$ seconds lags a wave by $\omega T$ radians, where $\omega = 2\pi f$. "
        "How long is the delay of the hold?",
        lambda q: (
            f"Your crossover is at {2 * math.pi * q.f:.4g} rad/s, and the delay is "
            f"{q.dt / 2:.4g} s. Find the lag, and turn it into degrees."
        ),
    ],
)
def hold_lag(q: Given) -> Number:
    """What the hold costs."""
    lag = 180 * q.f * q.dt
    return Number(
        lag,
        {
            "That is a whole sample of delay. On average, how old is a held value?": 2 * lag,
            "That is in radians. The question asks for degrees.": math.radians(lag),
            "The phase of a delay needs ω in rad/s, and f is in hertz.": lag / (2 * math.pi),
            "The size is right. Give the lag as a positive number.": -lag,
        },
    )


@question(
    points=3,
    hints=[
        "[[Quantisation]] says what the codes are, and which voltage each one stands for.",
        "Take three steps: find the size of one step, count the steps from `low` up to `v`, and "
        "then round and clip that count.",
        "Try `adc(1.3, -10, 10, 4)`. A step is 1.25 V, so `v` lies 9.04 steps above `low`. "
        "The codes run from 0 to 15.",
    ],
)
def adc(q: Given) -> Function:
    """Write an ADC."""

    def cases(rng: np.random.RandomState) -> list[tuple[float, float, float, int]]:
        made = []
        for low, high, bits in [(0.0, 8.0, 3), (0.0, 5.0, 10), (-10.0, 10.0, 8), (4.0, 20.0, 6)]:
            step, code = (high - low) / 2**bits, rng.randint(2 ** (bits - 1), 2**bits - 1)
            inside = [low + count * step for count in (code + 0.2, code + 0.7, 0.7)]
            made += [(v, low, high, bits) for v in (*inside, high + rng.uniform(0, 1), low - 1)]
        return made

    def right(v: float, low: float, high: float, bits: int) -> int:
        return min(max(round(2**bits * (v - low) / (high - low)), 0), 2**bits - 1)

    def scaled(v: float, low: float, high: float, bits: int) -> float:
        return 2**bits * (v - low) / (high - low)

    return Function(
        right,
        cases,
        {
            "Your ADC never clips. Keep the code between 0 and the top code.": lambda *a: round(
                scaled(*a)
            ),
            "You clip at the top only. No code lies below 0.": lambda *a: min(
                round(scaled(*a)), 2 ** a[3] - 1
            ),
            "You clip at the bottom only. There is a top code too.": lambda *a: max(
                round(scaled(*a)), 0
            ),
            "Your top code is one too high. Codes count from 0.": lambda *a: np.clip(
                round(scaled(*a)), 0, 2 ** a[3]
            ),
            "You round down, as `int` does. Round to the nearest code.": lambda *a: np.clip(
                int(scaled(*a)), 0, 2 ** a[3] - 1
            ),
            "You round up. Round to the nearest code.": lambda *a: np.clip(
                math.ceil(scaled(*a)), 0, 2 ** a[3] - 1
            ),
            "Code 0 stands for `low`, which is not always 0 V.": lambda v, low, high, bits: right(
                v + low, low, high, bits
            ),
            "Your step is too large. Share the span among 2**bits steps, not one fewer.": (
                lambda *a: np.clip(round(scaled(*a) * (1 - 0.5 ** a[3])), 0, 2 ** a[3] - 1)
            ),
            "That is the rounded voltage. Return the code.": lambda v, low, high, bits: (
                low + right(v, low, high, bits) * (high - low) / 2**bits
            ),
        },
    )


def _lag(f: float, fc: float, fs: float) -> float:
    """Of two RC stages and a hold, in degrees."""
    return 2 * math.degrees(math.atan(f / fc)) + 180 * f / fs


def _corner(q: Given) -> float:
    """The highest that removes enough hum."""
    return q.hum / math.sqrt(q.reduction - 1)


@question(
    points=3,
    given={
        "hum": [50, 60],
        "crossover": steps(0.2, 0.4, 0.05),
        "reduction": [100, 150, 200],
    },
    derive=lambda q, rng: {"budget": round(_lag(q.crossover, _corner(q), 20), 1)},
    hints=[
        "[[The anti-alias filter]] gives the gain and lag of one stage. Then see [[The hold]].",
        "The hum depends on `fc` alone, so choose that first. Two stages divide it by "
        "$1 + (f/f_c)^2$. Take nearly the highest corner that will do, as it lags least.",
        lambda q: (
            "At the highest corner that will do, your two stages lag by "
            f"{_lag(q.crossover, _corner(q), math.inf):.3g}° together. "
            "What is left of the budget is for the hold, and that sets the lowest `fs`."
        ),
    ],
)
def front_end(q: Given) -> Design:
    """Design the front end."""

    def assess(design: dict[str, float]) -> list[Requirement]:
        fc, fs = design["fc"], design["fs"]
        return [
            at_least(
                "hum divided by",
                1 + (q.hum / fc) ** 2,
                q.reduction,
                "Too much hum gets through. Which way must the corner move?",
            ),
            at_most(
                "lag at crossover (degrees)",
                _lag(q.crossover, fc, fs),
                q.budget,
                "There is too much lag. Count the hold as well as both stages of the filter.",
            ),
            at_most("sampling rate (Hz)", fs, 25, "The computer cannot sample that fast."),
        ]

    fc = 0.99 * _corner(q)
    return Design(
        {"fc": fc, "fs": 24},
        assess,
        {
            "Too much hum": {"fc": 2 * fc, "fs": 24},
            "too much lag": {"fc": fc, "fs": 5},
            "cannot sample": {"fc": fc, "fs": 100},
        },
        within={"fc": (0.001, 1e4), "fs": (0.001, 1e6)},
    )
