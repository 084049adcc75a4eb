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
from zcourse.lessons.shared import advised, distinct, resembling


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
    answer = distinct(
        Number(
            fs / 2,
            {
                "That is the sampling rate. A wave needs more than two samples in each cycle.": fs,
                "You doubled the sampling rate. The limit on the signal lies below it.": 2 * fs,
                "The sample time is in milliseconds. Turn it into seconds first.": fs / 2000,
                "That is in radians per second. The question asks for hertz.": math.pi * fs,
                "That is the sampling rate in kilohertz. Use seconds, and then find the limit.": (
                    fs / 1000
                ),
                "That is the sampling rate in rad/s. Give the limit on the signal, in hertz.": (
                    2 * math.pi * fs
                ),
                "You halved twice. The Nyquist frequency is half of 1/Δt.": fs / 4,
                "There are 1000 milliseconds in a second, and not 100.": fs / 20,
                "That is half the sample time. Halve the sampling rate, which is 1/Δt.": (
                    q.dt_ms / 2
                ),
                "That is half the sample time, in seconds. A frequency is one over a time.": (
                    0.5 / fs
                ),
                "That is the sample time in seconds. Go on to the sampling rate.": 1 / fs,
                "That is twice the sample time, the period of that wave. Give its frequency.": (
                    2 * q.dt_ms
                ),
                "That is π/Δt, which is in rad/s, and your Δt is in milliseconds.": (
                    math.pi / q.dt_ms
                ),
                "You doubled the sampling rate, and your Δt is in milliseconds.": 2 / q.dt_ms,
                "Ten samples in a cycle is a rule for control. The Nyquist limit is higher.": (
                    fs / 10
                ),
                "That is the period of that wave, in seconds. Give its frequency.": 2 / fs,
            },
        )
    )
    return advised(answer, "Test it: one cycle at your frequency must last exactly two samples.")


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
    answer = Numbers(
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
            "Each of these fits, but you skipped one. A wave just below 2 fs aliases too.": [
                fs - seen,
                fs + seen,
                2 * fs + seen,
            ],
            "These fit, but the lowest is missing. It lies between fs/2 and fs.": [
                fs + seen,
                2 * fs - seen,
                2 * fs + seen,
            ],
            "Those are harmonics of the wave that is seen. Aliases depend on fs.": [
                2 * seen,
                3 * seen,
                4 * seen,
            ],
            "Those are multiples of `seen`. Aliases lie around the multiples of fs.": [
                seen * (max(fs // (2 * seen), 2) + n) for n in (1, 2, 3)
            ],
            "Those are the multiples of fs/2. A wave is seen at its distance from one of fs.": [
                fs / 2,
                fs,
                3 * fs / 2,
            ],
            "The list starts above fs/2, and not at `seen`. Look just above fs too.": [
                seen,
                fs - seen,
                2 * fs - seen,
            ],
            "These fit, but lower ones do too. The Nyquist frequency is only fs/2.": (
                [2 * fs - seen, 2 * fs + seen, 3 * fs - seen]
            ),
            "Give each frequency as a positive number: fs - `seen`, not `seen` - fs.": (
                [seen - fs, seen + fs, seen - 2 * fs]
            ),
            "These four all fit. Keep only the lowest three.": [
                fs - seen,
                fs + seen,
                2 * fs - seen,
                2 * fs + seen,
            ],
            "You used fs/2 where the rule has fs. Aliases lie at m fs ± `seen`.": [
                fs / 2 + seen,
                fs - seen,
                3 * fs / 2 - seen,
            ],
            "A wave folds back from fs/2. It is seen at its distance from a multiple of fs.": [
                fs / 2 + seen,
                fs - seen,
                fs + seen,
            ],
            "Aliases lie on both sides of fs and of 2 fs, and not of fs/2 or 3 fs/2.": [
                fs / 2 + seen,
                3 * fs / 2 + seen,
                5 * fs / 2 + seen,
            ],
            "The first is the wave that is seen. Start above fs/2, and look on both sides of fs.": [
                seen,
                fs + seen,
                2 * fs + seen,
            ],
        },
        ordered=False,
    )
    return advised(
        answer,
        "Test each one: it must lie above fs/2, and exactly `seen` away from a multiple of fs.",
    )


@question(
    points=2,
    given={"span": [150, 200, 250, 300, 400, 600], "error": [0.02, 0.04, 0.06]},
    hints=[
        "[[Quantisation]] gives the size of a step, and the largest error of rounding.",
        "The rounding error is half a step at most. So how large may a step be, and how many such "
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
    answer = Parts(
        bits=Number(
            bits,
            {
                "That is one more than you need. The rounding error is half a step at most.": (
                    bits + 1
                ),
                "That is the number of codes. How many bits give that many?": 2**bits,
                "With that many the error is still too large. Round the bits up.": bits - 1,
                "That is the number of steps that you need. How many bits give that many?": (
                    math.ceil(q.span / (2 * q.error))
                ),
                "Each bit doubles the codes, so use `np.log2`, and not `np.log`.": (
                    math.ceil(math.log(q.span / (2 * q.error)))
                ),
                "Each bit doubles the codes, so the logarithm has the base 2, not 10.": (
                    math.ceil(math.log10(q.span / (2 * q.error)))
                ),
                "That is two more than you need. A step may be twice the error, not half.": (
                    bits + 2
                ),
            },
            count=True,
        ),
        step=distinct(
            Number(
                step,
                {
                    "That is the largest step allowed. Share the span among all the codes.": (
                        2 * q.error
                    ),
                    "That is half a step: the largest error, or the step with one bit more.": (
                        step / 2
                    ),
                    "That is the step with two bits more than you need.": step / 4,
                    "The number of codes is 2 to the power of the bits, not twice the bits.": (
                        q.span / (2 * bits)
                    ),
                    "That is the step in volts, for the lesson's 5 V. Your span is in °C.": 5
                    / 2**bits,
                    "That is the rms error, q/√12. The question asks for the step q.": (
                        step / math.sqrt(12)
                    ),
                    "That is the number of steps in one °C. Turn it upside down.": 1 / step,
                    "That is the step with one bit fewer than you need.": 2 * step,
                    "You divided the span by the bits. Divide it by the number of codes.": (
                        q.span / bits
                    ),
                    "The number of codes is 2 to the power of the bits, not the bits squared.": (
                        q.span / bits**2
                    ),
                    "That is the step as a fraction of the span. Give it in °C.": 0.5**bits,
                    "That is the error that is allowed. Share the span among all the codes.": (
                        q.error
                    ),
                },
            )
        ),
    )
    return advised(
        answer,
        bits="Test it: half a step must be within `error` with your bits, and not with one bit "
        "fewer.",
        step="Test it: your step times 2**bits must give the span.",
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
    answer = distinct(
        Number(
            lag,
            {
                "That is a whole sample of delay. On average, how old is a held value?": 2 * lag,
                "That is in radians. The question asks for degrees.": math.radians(lag),
                "The phase of a delay needs ω in rad/s, and f is in hertz.": lag / (2 * math.pi),
                "The size is right. Give the lag as a positive number.": -lag,
                "That is the lag of the zero in lesson 2's L*. A delay needs no arctan.": (
                    math.degrees(math.atan(math.radians(lag)))
                ),
                "That is the delay, in seconds. Turn it into an angle at the crossover.": q.dt / 2,
                "That is the lag at the Nyquist frequency. Find it at the crossover.": 90.0,
                "The formula has ω in it already. Do not multiply 180° f/fs by 2π too.": (
                    2 * math.pi * lag
                ),
                "That is for an output that is sent one sample late. Count the hold alone.": 3
                * lag,
                "That is the margin left from 90°. The question asks for the lag itself.": 90 - lag,
                "That is the lag as a fraction of a cycle. One cycle is 360°.": lag / 360,
                "That is 180° minus the lag. The question asks for the lag itself.": 180 - lag,
            },
        )
    )
    return advised(
        answer,
        "Find the hold's delay in seconds. What fraction of one cycle at `f` is that? A whole "
        "cycle is 360°.",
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

    answer = Function(
        right,
        cases,
        {
            "Your ADC never clips. Keep the code between 0 and the top code.": (
                lambda *a: round(scaled(*a))
            ),
            "You clip at the top only. No code lies below 0.": (
                lambda *a: min(round(scaled(*a)), 2 ** a[3] - 1)
            ),
            "You clip at the bottom only. There is a top code too.": (
                lambda *a: max(round(scaled(*a)), 0)
            ),
            "Your top code is one too high. Codes count from 0, so `high` itself has none.": (
                lambda *a: np.clip(round(scaled(*a)), 0, 2 ** a[3])
            ),
            "You round down, as `int` does. Round to the nearest code.": (
                lambda *a: np.clip(int(scaled(*a)), 0, 2 ** a[3] - 1)
            ),
            "You round up. Round to the nearest code.": (
                lambda *a: np.clip(math.ceil(scaled(*a)), 0, 2 ** a[3] - 1)
            ),
            "Code 0 stands for `low`, which is not always 0 V.": (
                lambda v, low, high, bits: right(v + low, low, high, bits)
            ),
            "Your step is too large. Share the span among 2**bits steps, not one fewer.": (
                lambda *a: np.clip(round(scaled(*a) * (1 - 0.5 ** a[3])), 0, 2 ** a[3] - 1)
            ),
            "That is the rounded voltage. Return the code.": (
                lambda v, low, high, bits: low + right(v, low, high, bits) * (high - low) / 2**bits
            ),
            "You never round. A code is a whole number.": (
                lambda *a: np.clip(scaled(*a), 0, 2 ** a[3] - 1)
            ),
            "The span is `high - low`, and not `high` alone.": (
                lambda v, low, high, bits: right(v, low, low + high, bits)
            ),
            "You treat every range as if it began at 0 V. Use `low`, in the span too.": (
                lambda v, low, high, bits: right(v, 0, high, bits)
            ),
            "There are 2**bits codes. In Python, `2 ^ bits` is not a power.": (
                lambda v, low, high, bits: np.clip(
                    round((2 ^ bits) * (v - low) / (high - low)), 0, (2 ^ bits) - 1
                )
            ),
            "You clip the code to `low` and `high`, which are voltages. Clip it to the codes.": (
                lambda *a: np.clip(round(scaled(*a)), a[1], a[2])
            ),
            "Your top code comes from `high`, which is a voltage. Find it from `bits`.": (
                lambda *a: np.clip(round(scaled(*a)), 0, a[2] - 1)
            ),
            "You clip the code at `high`, which is a voltage. Find the top code from `bits`.": (
                lambda *a: np.clip(round(scaled(*a)), 0, a[2])
            ),
            "Your top code is that of the example. Work it out from `bits`.": (
                lambda *a: np.clip(round(scaled(*a)), 0, 7)
            ),
            "Your top code is `2 ** (bits - 1)`. Take the 1 away after the power.": (
                lambda *a: np.clip(round(scaled(*a)), 0, 2 ** (a[3] - 1))
            ),
            "Outside the range you return a voltage. Return the first or the last code.": (
                lambda v, low, high, bits: (
                    right(v, low, high, bits) if low <= v <= high else np.clip(v, low, high)
                )
            ),
            "Your step is 1 V, as in the example. Work it out from the span and `bits`.": (
                lambda v, low, high, bits: np.clip(round(v - low), 0, 2**bits - 1)
            ),
            "You add `low` to `v`. Subtract it, to count from the bottom of the range.": (
                lambda v, low, high, bits: right(v + 2 * low, low, high, bits)
            ),
            "Put brackets round `v - low`. Python divides before it subtracts.": (
                lambda v, low, high, bits: np.clip(
                    round(v - low * 2**bits / (high - low)), 0, 2**bits - 1
                )
            ),
            "Put brackets round `high - low`. Python divides before it subtracts.": (
                lambda v, low, high, bits: np.clip(
                    round((v - low) / (high - low / 2**bits)), 0, 2**bits - 1
                )
            ),
            "You share the span among the bits. Share it among the 2**bits codes.": (
                lambda *a: np.clip(round(scaled(*a) * a[3] / 2 ** a[3]), 0, 2 ** a[3] - 1)
            ),
            "Your `min` and `max` have changed places, so the code never changes.": (
                lambda *a: 2 ** a[3] - 1
            ),
            "Your code is always 0. Check the order of your `min` and `max`.": lambda *a: 0,
            "Your codes start at 1 when you clip. The lowest code is 0.": (
                lambda *a: np.clip(round(scaled(*a)), 1, 2 ** a[3])
            ),
        },
    )
    return advised(
        answer,
        "For that call, print your step, and the count of steps before you round and clip it.",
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
    corner = _corner(q)

    def assess(design: dict[str, float]) -> list[Requirement]:
        fc, fs = design["fc"], design["fs"]
        too_high = resembling(
            fc,
            {
                "Your corner is in rad/s. Give it in hertz.": 2 * math.pi * corner,
                "Two stages divide it by 1 + (f/fc)², and not by the square of that.": (
                    q.hum / math.sqrt(math.sqrt(q.reduction) - 1)
                ),
                "Your corner is only just too high. Round it down.": corner,
                "Your corner is at the Nyquist frequency. Find it from `reduction`.": fs / 2,
                "Your corner is at the hum itself. It must lie far below it.": q.hum,
            },
            "Lower the corner: two stages divide the hum by 1 + (f/fc)².",
        )
        if _lag(q.crossover, fc, 25) > q.budget:
            cause = resembling(
                fc,
                {
                    "One stage alone would remove the hum with this corner. You have two.": (
                        q.hum / q.reduction
                    ),
                    "A corner at the crossover costs 45° for each stage.": q.crossover,
                    "The gains of the two stages multiply. They do not add.": (
                        2 * q.hum / q.reduction
                    ),
                    "The hum and the corner are both in hertz, so no 2π is needed.": (
                        corner / (2 * math.pi)
                    ),
                },
                "With this corner, no allowed sampling rate is enough.",
            )
            advice = f"{cause} Raise the corner."
        else:
            cause = resembling(
                fs,
                {
                    "Twice the corner is a limit for aliasing. Here the lag sets `fs`.": 2 * fc,
                    "Twice the crossover is far too slow for control.": 2 * q.crossover,
                    "Ten samples in a cycle cost 18°, which is more than your budget.": (
                        10 * q.crossover
                    ),
                },
                "The hold adds to the lag of both stages.",
            )
            if fs < q.crossover:
                cause = "`fs` is a rate, in hertz. Did you give the sample time?"
            advice = f"{cause} Sample faster."
        if fs >= 2 * q.hum:
            slower = "It need not follow the hum, which the filter removes."
        else:
            slower = "With this corner, 25 Hz is enough: the hold lags by half a sample."
        if _lag(q.crossover, fc, 25) > q.budget:
            slower = "Raise the corner instead, to make room for the lag of the hold."
        return [
            at_least(
                "hum divided by",
                1 + (q.hum / fc) ** 2,
                q.reduction,
                f"Too much hum gets through. {too_high}",
            ),
            at_most(
                "lag at crossover (degrees)",
                _lag(q.crossover, fc, fs),
                q.budget,
                f"There is too much lag. {advice}",
            ),
            at_most(
                "sampling rate (Hz)", fs, 25, f"The computer cannot sample that fast. {slower}"
            ),
        ]

    fc = 0.99 * corner
    return Design(
        {"fc": fc, "fs": 24},
        assess,
        {
            "Too much hum": {"fc": 2 * fc, "fs": 24},
            "in rad/s": {"fc": 2 * math.pi * fc, "fs": 24},
            "One stage alone": {"fc": q.hum / q.reduction, "fs": 24},
            "need not follow the hum": {"fc": fc, "fs": 2 * q.hum},
            "Sample faster": {"fc": fc, "fs": 5},
            "Raise the corner": {"fc": fc / 2, "fs": 24},
            "cannot sample": {"fc": fc, "fs": 100},
        },
        within={"fc": (0.001, 1e4), "fs": (0.001, 1e6)},
    )
