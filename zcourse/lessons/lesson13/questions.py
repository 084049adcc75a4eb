"""Feedforward: the three designs, realisability, and what is left for feedback."""

import math
from collections.abc import Callable
from typing import Any

import control as ct
import numpy as np
from scipy.signal import lfilter

import zcourse as zc
from zcourse.grading import (
    Choice,
    Design,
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
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.lessons.shared import distinct
from zcourse.numerics.polynomials import delayed
from zcourse.systems.run import Run


@question(
    points=2,
    given={
        "K": [1.5, 3.0, 3.5, 4.0],
        "KL": [-0.6, -0.9, -1.3, -1.8],
        "Kt": [0.2, 0.25, 0.5],
        "extra": [15, 20, 25, 30],
        "Kc": [1.2, 1.6, 2.0],
    },
    hints=[
        "See [[Example 26.7b: the steady-state design]], and the formula for $Y$ in "
        "[[Cancel the load]].",
        "In the steady state every block is just its gain. Put the gains into the term in $D$, "
        "with the real load gain in place of $K_L$.",
        lambda q: (
            f"Feedforward leaves {q.KL * q.extra / 100:.4g} of the load's effect uncancelled. "
            "What does the feedback divide that by?"
        ),
    ],
)
def static_feedforward(q: Given) -> Parts:
    """A gain, and what it leaves behind."""
    gain, missed = -q.KL / (q.Kt * q.K), q.KL * q.extra / 100
    offset = missed / (1 + q.K * q.Kc)
    return Parts(
        gain=Number(
            gain,
            {
                "With that sign the move adds to the load. It must oppose it.": -gain,
                "The controller sees the sensor's reading, not the load itself.": gain * q.Kt,
                "The sensor's gain has to be undone, not applied again.": gain * q.Kt**2,
                "The move acts through the process, so divide by K too.": gain * q.K,
                "The two gains have changed places. The load's is on top.": -q.K / (q.Kt * q.KL),
                "Design with the model's KL. The controller does not know the real one.": (
                    gain * (1 + q.extra / 100)
                ),
            },
        ),
        offset=distinct(
            Number(
                offset,
                {
                    "That is what feedforward alone leaves. The feedback shrinks it.": missed,
                    "That is what feedback alone leaves. Most of the load is cancelled first.": (
                        (q.KL + missed) / (1 + q.K * q.Kc)
                    ),
                    "The size is right. Which way does the uncancelled part push y?": -offset,
                    "Proportional feedback needs an error to hold its move, so some is left.": 0.0,
                    "Feedback divides by 1 + K Kc. You left out the 1.": missed / (q.K * q.Kc),
                    "The feedback is negative, so the denominator is 1 + K Kc.": (
                        missed / (1 - q.K * q.Kc)
                    ),
                    "The load's sensor is not in the feedback loop. Leave Kt out of it.": (
                        missed / (1 + q.K * q.Kc * q.Kt)
                    ),
                    "That is the model's load with no feedforward. "
                    "Only the extra part is left.": q.KL / (1 + q.K * q.Kc),
                    "The loop gain is K Kc. You left out K.": missed / (1 + q.Kc),
                },
            )
        ),
    )


@question(
    points=3,
    given={
        "K": [1.5, 2.0, 2.5, 4.0],
        "tau": [8, 10, 12],
        "theta": [2, 4],
        "KL": [-1.2, -0.8, 0.6, 1.4],
        "tau_L": [3, 4, 5],
        "theta_L": [8, 10, 12],
        "Kt": [0.25, 0.4, 0.5],
    },
    hints=[
        "[[Can it be built?]] writes $G_f$ with its delays in front.",
        "Write $HG$ and $HG_L$ as first-order models. The sensor's 2 s is one sample. "
        "Then form $-HG_L/(HG_t HG)$.",
        lambda q: (
            f"The poles of $HG$ and $HG_L$ are {math.exp(-2 / q.tau):.4f} and "
            f"{math.exp(-2 / q.tau_L):.4f}. "
            f"Their dead times are {q.theta // 2} and {q.theta_L // 2} samples."
        ),
    ],
)
def dynamic_feedforward(q: Given) -> Transfer:
    """Derive the dynamic design."""
    HG = zc.zoh(zc.Process(ct.tf([q.K], [q.tau, 1]), q.theta), 2)
    HGL = zc.zoh(zc.Process(ct.tf([q.KL], [q.tau_L, 1]), q.theta_L), 2)
    Gf = zc.feedforward(HG, HGL, zc.zinv([0, q.Kt], [1], 2))
    a, aL = math.exp(-2 / q.tau), math.exp(-2 / q.tau_L)
    gain, spare = -q.KL / (q.Kt * q.K), round((q.theta_L - q.theta) / 2) - 1

    def lead_lag(zero: float, pole: float, wait: int = spare) -> ct.TransferFunction:
        Kf = gain * (1 - pole) / (1 - zero)
        return zc.zinv(delayed([Kf, -Kf * zero], wait), [1, -pole], 2)

    waits = {
        "Your move is a sample late. The sensor uses up some of the spare time.": spare + 1,
        "Subtract the sensor's delay from the spare time. You added it.": spare + 2,
        "Your wait is in seconds. Divide it by the sample time.": 2 * spare,
        "Your controller does not wait. The load path has dead time to spare.": 0,
        "The hold's sample cancels between HG_L and HG, and the sensor's 2 s is one sample.": (
            spare - 1
        ),
        "That is the whole delay of the load path. The process and the sensor use some.": (
            q.theta_L // 2
        ),
    }

    return Transfer(
        Gf,
        {
            **{
                words: lead_lag(a, aL, wait)
                for words, wait in distinct(Number(spare, waits)).mistakes.items()
            },
            "With that sign the move adds to the load. It must oppose it.": -Gf,
            "1 - aL belongs on top, with the load path, and 1 - a below.": (
                Gf * ((1 - a) / (1 - aL)) ** 2
            ),
            "Your gain leaves out the sensor.": q.Kt * Gf,
            "The sensor's gain has to be undone, not applied again.": q.Kt**2 * Gf,
            "The numerators of the sampled models hold 1 - a and 1 - aL too.": (
                Gf * (1 - a) / (1 - aL)
            ),
            "The zero and the pole have changed places. Gf inverts the process.": lead_lag(aL, a),
            "That is only the steady-state gain. The lags differ, so Gf needs dynamics.": (
                zc.zinv([gain], [1], 2)
            ),
            "Your poles are for a sample time of 1. Here it is 2 s.": lead_lag(a**0.5, aL**0.5),
        },
    )


_VERDICTS = ["future", "unstable", "rings", "fine"]
_OTHER_NAMES = {
    "future": ["needs the future", "not causal", "non-causal", "unrealisable", "not realisable"],
    "rings": ["ringing", "ring"],
}


def _three_plants(q: Given, rng: np.random.RandomState) -> dict[str, Any]:
    kinds = ["future", "unstable", "rings", "fine"]
    del kinds[rng.randint(1, 4)]
    sizes = {"future": (1, 3), "unstable": (12, 20), "rings": (7, 9), "fine": (1, 3)}  # in tenths
    made: dict[str, Any] = {"_missing": int(rng.randint(1, 4))}
    for name, i in zip("abc", rng.permutation(3)):
        kind, first = kinds[i], round(0.1 * rng.randint(1, 4), 1)
        process, sensor = int(rng.randint(3, 5)), int(rng.randint(1, 3))
        spare = -made["_missing"] if kind == "future" else int(rng.randint(0, 2))
        second = round(first * rng.randint(sizes[kind][0], sizes[kind][1] + 1) / 10, 2)
        made[f"process_{name}"] = [0] * process + [first, second]
        made[f"load_{name}"] = [0] * (process + sensor + spare) + [round(rng.uniform(0.2, 0.6), 1)]
        made[f"sensor_{name}"] = [0] * sensor + [0.5]
        made[f"_{name}"] = kind
        if kind == "future":
            made["_sensor"] = sensor
    return made


@question(
    points=2,
    derive=_three_plants,
    hints=[
        "[[Can it be built?]] lists the two things that can go wrong.",
        "Each leading zero is a sample of delay. Take those of the sensor and the process from "
        "those of the load. Then find the zero of $b_1 + b_2 z^{-1}$.",
        lambda q: (
            f"For plant a, the zero of $HG$ is at $z = {-q.process_a[-1] / q.process_a[-2]:.3f}$. "
            "It becomes a pole of $G_f$. But first count the delays."
        ),
    ],
)
def feedforward_faults(q: Given) -> Parts:
    """Why can it not be built?"""

    def verdict(kind: str) -> Choice:
        return Choice(kind, _VERDICTS, also=_OTHER_NAMES)

    late = next(name for name in "abc" if getattr(q, f"_{name}") == "future")
    process = len(getattr(q, f"process_{late}")) - 2
    return Parts(
        a=verdict(q._a),
        b=verdict(q._b),
        c=verdict(q._c),
        missing=distinct(
            Number(
                q._missing,
                {
                    "The sensor's delay counts against you too.": q._missing - q._sensor,
                    "That is the whole delay that the load path needs. "
                    "It has some already.": process + q._sensor,
                    "That is one more than is needed. A tie is good enough.": q._missing + 1,
                },
                count=True,
            )
        ),
    ).together(
        "Count the leading zeros: the load's against those of the sensor and the process together. "
        "Then find the zero of HG, in z. It becomes a pole of Gf."
    )


@question(
    points=3,
    given={"zero": steps(0.8, 0.83, 0.01), "pole": [0.84, 0.845, 0.85], "size": [0.4, 0.6, 2]},
    hints=[
        "[[Example 26.7c: the lead-lag]] ends with the condition on the gain.",
        "Put $z = 1$ in $G_f$. A steady load then reaches $y$ with the gain $K_L + K G_f(1) K_t$.",
        lambda q: (
            f"The student's $K_f$ is {q.pole / q.zero:.4f}. At $z = 1$, it is multiplied by "
            f"${1 - q.zero:.3g}/{1 - q.pole:.3g}$."
        ),
    ],
)
def lead_lag_slip(q: Given) -> Parts:
    """A lead-lag with the wrong gain."""
    shape, used = (1 - q.zero) / (1 - q.pole), q.pole / q.zero
    offset = q.size * (1.5 - used * shape)
    return Parts(
        gain=Number(
            used * shape,
            {
                "That is Kf, the first move. The steady-state gain is the value at z = 1.": used,
                "That is the gain that it should have. What does it really have?": 1.5,
                "Check the signs: each factor is 1 minus a positive number.": (
                    used * (1 + q.zero) / (1 + q.pole)
                ),
                "The zero's factor is on top, and the pole's is below.": used / shape,
                "That is the fraction alone. Multiply by the student's Kf.": shape,
            },
        ),
        offset=Number(
            offset,
            {
                "That is for a unit step. Yours has another size.": offset / q.size,
                "The size is right. Which is the stronger, the load or the corrective move?": (
                    -offset
                ),
                "That is the load's effect with no feedforward. Part of it is cancelled.": (
                    1.5 * q.size
                ),
                "That is the corrective move's effect alone. Add the load's.": (
                    -q.size * used * shape
                ),
                "You used Kf. A steady load meets the gain at z = 1.": q.size * (1.5 - used),
                "The controller sees the reading, which is Kt times the load.": (
                    q.size * (1.5 - 5 * used * shape)
                ),
                "K is negative, so the corrective move subtracts from the load's effect.": (
                    q.size * (1.5 + used * shape)
                ),
            },
            atol=1e-3 * q.size,
        ),
        Kf=Number(
            1.5 / shape,
            {
                "Your fraction is upside down. Put z = 1 in Gf to check it.": 1.5 * shape,
                "That gives a steady-state gain of 1. What must it be for this column?": 1 / shape,
                "No ratio of the zero and the pole will do. Put z = 1 in Gf.": 1 / used,
                "That is the steady-state gain. Kf is the first move.": 1.5,
                "The steady-state gain is -KL / (Kt K). You left out Kt.": 0.3 / shape,
            },
        ),
    )


@question(
    points=3,
    hints=[
        "[[Example 26.7c: the lead-lag]] has the difference equation, and the formula for $K_f$.",
        "Find $K_f$ before the loop. In the loop, the input is `readings[n - wait] - normal`, or "
        "0 while `n < wait`. Keep the last input and the last move.",
        "In the example, $K_f$ is 4, and the delayed changes are 0, 1, 1, 1.",
    ],
)
def lead_lag_moves(q: Given) -> Function:
    """Write a lead-lag."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        def case(readings: np.ndarray, normal: float, wait: int) -> tuple[Any, ...]:
            gain, zero, pole = rng.uniform([1.5, 0.7, 0.3], [3, 0.9, 0.6]).round(2).tolist()
            return (normal + readings).round(2).tolist(), normal, gain, zero, pole, wait

        first = case(np.ones(4), 0.0, 0)
        return [first] + [case(rng.normal(size=12), 4.0 + wait, wait) for wait in (0, 1, 3)]

    def lead_lag(fault: str = "") -> Callable[..., np.ndarray]:
        def moves(
            readings: Any, normal: float, gain: float, zero: float, pole: float, wait: int
        ) -> Any:
            shape = (1 - pole) / (1 - zero)
            if fault == "swapped":
                zero, pole = pole, zero
            Kf = gain * {"unscaled": 1, "upside down": 1 / shape}.get(fault, shape)
            second = {"plus": Kf * zero, "no zero": 0, "bracket": -zero}.get(fault, -Kf * zero)
            b = delayed([Kf, second], {"no wait": 0, "late": wait + 1}.get(fault, wait))
            a = {"sign": [1, pole], "no pole": [1]}.get(fault, [1, -pole])
            level = {"raw": 0, "first": readings[0]}.get(fault, normal)
            return lfilter(b, a, np.array(readings) - level) + normal * (fault == "added")

        return moves

    def badly_started(fault: str) -> Callable[..., np.ndarray]:
        def moves(dm: Any, normal: float, gain: float, zero: float, pole: float, wait: int) -> Any:
            x = np.roll(np.array(dm) - normal, wait)
            if "wraps" not in fault:
                x[:wait] = -normal * (fault == "padded")
            before = {"both wraps": x[-1], "normal": normal, "padded": -normal}.get(fault, 0)
            last = x if fault == "stored early" else np.r_[before, x[:-1]]
            return lfilter([gain * (1 - pole) / (1 - zero)], [1, -pole], x - zero * last)

        return moves

    starts = {
        "A negative index reads from the end of a list. "
        "Before n = 0 the change is 0.": "both wraps",
        "While n < wait, readings[n - wait] reads from the end of the list. "
        "Use a change of 0.": "wraps",
        "Your last change starts at `normal`. It is a change, so start it at 0.": "normal",
        "Before n = 0 the sensor read `normal`, and not 0.": "padded",
        "You store the change before you use the last one. "
        "Store it after the move.": "stored early",
    }

    faults = {
        "You use `gain` as Kf. It is the gain at z = 1.": "unscaled",
        "The fraction in your Kf is upside down. Put z = 1 in Gf to check it.": "upside down",
        "Take the normal value off each reading first.": "raw",
        "Subtract `normal`. The first reading may have changed already.": "first",
        "The zero has the wrong sign. Its factor is 1 - zero z⁻¹.": "plus",
        "The zero's term is missing. Do you store the last change in each sample?": "no zero",
        "Kf multiplies both changes, the present one and the last.": "bracket",
        "The pole goes with the last move, and the zero with the last change.": "swapped",
        "Do not add `normal` to the move. It belongs to the sensor.": "added",
        "Your controller does not wait.": "no wait",
        "You wait one sample too long. With no wait, the move comes at once.": "late",
        "The last move has the wrong sign. It changes sign as it crosses over.": "sign",
        "The pole's term is missing. Do you store the last move in each sample?": "no pole",
    }
    mistakes = {hint: lead_lag(fault) for hint, fault in faults.items()} | {
        hint: badly_started(fault) for hint, fault in starts.items()
    }
    return Function(lead_lag(), cases, mistakes, forbid=READY_MADE_LOOPS)


def _lags(gain: float, lags: list[float], delay: float) -> zc.Process:
    return zc.Process(ct.tf([gain], [math.prod(lags), sum(lags), 1]), delay)


@question(
    points=4,
    given={
        "K": [-5, -4, -2.5, -2],
        "process": [
            {"lags": [8, 3], "lags_L": [5, 2]},
            {"lags": [7, 4], "lags_L": [5, 2]},
            {"lags": [4, 2], "lags_L": [8, 3]},
            {"lags": [5, 2], "lags_L": [10, 3]},
            {"lags": [10, 3], "lags_L": [6, 2]},
        ],
        "theta": [1, 2, 3],
        "KL": [1.2, 1.5, 2.0, 2.4],
        "theta_L": [5, 6, 7],
        "Kt": [0.2, 0.25, 0.4],
    },
    hints=[
        "[[The area rule]] links the pole to the zero, and [[Example 26.7c: the lead-lag]] gives "
        "the wait and $K_f$.",
        "Set the wait first. Then try several zeros. For each, get the pole from the area rule "
        "and $K_f$ from the gain, and simulate.",
        lambda q: (
            f"Your steady-state gain must be {-q.KL / (q.Kt * q.K):.4g}. "
            "With all the spare dead time "
            "as the wait, the area rule asks for "
            f"$1/(1 - p_f) - 1/(1 - z_f) = {sum(q.lags_L) - sum(q.lags)}$."
        ),
    ],
)
def lead_lag_design(q: Given) -> Design:
    """Tune a lead-lag."""
    column, feed = _lags(q.K, q.lags, q.theta), _lags(q.KL, q.lags_L, q.theta_L)
    sensor, gain = zc.zinv([0, q.Kt], [1], 1), -q.KL / (q.Kt * q.K)

    def assess(design: dict[str, float]) -> list[Requirement | Run]:
        Kf, zero, pole, wait = (design[name] for name in ("Kf", "zero", "pole", "wait"))
        if wait != round(wait):
            raise ValueError("The wait must be a whole number of samples.")
        if max(zero, pole) >= 1:
            raise ValueError(
                "The zero and the pole are values of z, below 1. "
                "Map a time constant τ to exp(-dt / τ)."
            )
        Gf = zc.zinv(delayed([Kf, -Kf * zero], round(wait)), [1, -pole], 1)
        wiring: dict[str, Any] = {"load_path": feed, "feedforward": Gf, "load_sensor": sensor}
        run = zc.simulate(column, None, 100, setpoint=0, load=1, **wiring)
        late = wait + 1 / (1 - pole) - 1 / (1 - zero) + 1 + q.theta + sum(q.lags)
        late -= q.theta_L + sum(q.lags_L)
        why = "The mean delays match. Move the zero and the pole together, and keep them matched."
        if wait != good["wait"]:
            why = "Check the wait. It is the dead time to spare, and the analyser uses some."
        elif (zero - pole) * (good["zero"] - good["pole"]) < 0:
            why = "The zero and the pole are the wrong way round. The zero goes with `lags`."
        elif abs(late) > 0.3:
            why = f"By the area rule, your corrective move is {'late' if late > 0 else 'early'}."
        steady = Kf * (1 - zero) / (1 - pole) / gain  # 1 when it is right
        causes = {
            "The sign of Kf is wrong: the move adds to the load.": steady < 0,
            "You took the steady-state gain for Kf, the first move.": abs(Kf / gain - 1) < 0.01,
            "The steady-state gain is -KL / (Kt K). You left out Kt.": (
                abs(steady / q.Kt - 1) < 0.01
            ),
            "Work Kf out again from the very zero and pole that you give.": abs(steady - 1) < 0.1,
            "Set Kf last, from the gain that Gf must have at z = 1.": True,
        }
        return [
            at_most(
                "offset (% of KL)",
                round(100 * abs(1 - steady), 6),
                0.5,
                f"There is an offset. {next(words for words, true in causes.items() if true)}",
            ),
            at_most(
                "largest deviation (% of KL)",
                100 * abs(run.y).max() / q.KL,
                2.5,
                f"The deviation is too large on the way. {why}",
            ),
            run,
        ]

    lead = max(q.lags) - 0.5
    lag = lead + sum(q.lags_L) - sum(q.lags)
    good = {
        "Kf": gain * lead / lag,
        "zero": 1 - 1 / lead,
        "pole": 1 - 1 / lag,
        "wait": q.theta_L - q.theta - 1,
    }
    return Design(
        good,
        assess,
        {
            "You took the steady-state gain": good | {"Kf": gain},
            "The sign of Kf": good | {"Kf": -good["Kf"]},
            "wrong way round": (
                good | {"Kf": gain * lag / lead, "zero": good["pole"], "pole": good["zero"]}
            ),
            "Check the wait": good | {"wait": good["wait"] + 1},
            "is late": good | {"Kf": gain * lead / (lag + 2), "pole": 1 - 1 / (lag + 2)},
        },
        within={
            "Kf": (-1e3, 1e3),
            "zero": (-0.999, 1e3),
            "pole": (-0.999, 1e3),
            "wait": (0, 50),
        },
    )
