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
            },
        ),
        offset=Number(
            offset,
            {
                "That is what feedforward alone leaves. The feedback shrinks it.": missed,
                "That is what feedback alone leaves. Most of the load is cancelled first.": (
                    (q.KL + missed) / (1 + q.K * q.Kc)
                ),
                "The size is right. Which way does the uncancelled part push y?": -offset,
                "Proportional feedback needs an error to hold its move, so some is left.": 0.0,
            },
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
)
def dynamic_feedforward(q: Given) -> Transfer:
    """Derive the dynamic design."""
    HG = zc.zoh(zc.Process(ct.tf([q.K], [q.tau, 1]), q.theta), 2)
    HGL = zc.zoh(zc.Process(ct.tf([q.KL], [q.tau_L, 1]), q.theta_L), 2)
    Gf = zc.feedforward(HG, HGL, zc.zinv([0, q.Kt], [1], 2))
    return Transfer(
        Gf,
        {
            "Your cure comes a sample late. The sensor has used up some of the head start.": (
                zc.feedforward(HG, HGL, q.Kt)
            ),
            "With that sign the move adds to the load. It must oppose it.": -Gf,
            "Your gain leaves out the sensor.": q.Kt * Gf,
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


@question(points=2, derive=_three_plants)
def feedforward_faults(q: Given) -> Parts:
    """Why can it not be built?"""

    def verdict(kind: str) -> Choice:
        return Choice(kind, _VERDICTS, also=_OTHER_NAMES)

    return Parts(
        a=verdict(q._a),
        b=verdict(q._b),
        c=verdict(q._c),
        missing=Number(
            q._missing,
            {
                "The sensor's delay counts against you too.": q._missing - q._sensor,
                "That is one more than is needed. A tie is good enough.": q._missing + 1,
            },
            count=True,
        ),
    ).together(
        "Count the leading zeros: the load's against those of the sensor and the process together. "
        "Then find the zero of the process, in z. It becomes a pole of Gf."
    )


@question(
    points=3,
    given={"zero": steps(0.8, 0.83, 0.01), "pole": [0.84, 0.845, 0.85], "size": [0.4, 0.6, 2]},
)
def lead_lag_slip(q: Given) -> Parts:
    """The slip in Example 26.7."""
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
            },
        ),
        offset=Number(
            offset,
            {
                "That is for a unit step. Yours has another size.": offset / q.size,
                "The size is right. Which is the stronger, the load or the cure?": -offset,
            },
            atol=1e-3 * q.size,
        ),
        Kf=Number(
            1.5 / shape,
            {
                "Your fraction is upside down. Put z = 1 in Gf to check it.": 1.5 * shape,
                "That gives a steady-state gain of 1. What must it be for this column?": 1 / shape,
                "That is the steady-state gain. Kf is the first move.": 1.5,
            },
        ),
    )


@question(points=3)
def lead_lag_moves(q: Given) -> Function:
    """Write a lead-lag."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        def case(readings: np.ndarray, normal: float, wait: int) -> tuple[Any, ...]:
            gain, zero, pole = rng.uniform([1.5, 0.7, 0.3], [3, 0.9, 0.6]).round(2).tolist()
            return (normal + readings).round(2).tolist(), normal, gain, zero, pole, wait

        first = case(np.ones(8), 0.0, 0)
        return [first] + [case(rng.normal(size=12), 4.0 + wait, wait) for wait in (0, 1, 3)]

    def lead_lag(
        scaled: bool = True,
        level: bool = True,
        waits: bool = True,
        sign: int = -1,
        zero_sign: int = -1,
    ) -> Callable[..., np.ndarray]:
        def moves(
            readings: Any, normal: float, gain: float, zero: float, pole: float, wait: int
        ) -> Any:
            Kf = gain * (1 - pole) / (1 - zero) if scaled else gain
            b = delayed([Kf, zero_sign * Kf * zero], wait * waits)
            return lfilter(b, [1, sign * pole], np.array(readings) - normal * level)

        return moves

    def wraps(dm: Any, normal: float, gain: float, zero: float, pole: float, wait: int) -> Any:
        late = np.roll(np.array(dm) - normal, wait)
        return lfilter([gain * (1 - pole) / (1 - zero)], [1, -pole], late - zero * np.roll(late, 1))

    return Function(
        lead_lag(),
        cases,
        {
            "You use `gain` as Kf. It is the gain at z = 1.": lead_lag(scaled=False),
            "Take the normal value off each reading first.": lead_lag(level=False),
            "A negative index reads from the end of a list. Before n = 0 the change is 0.": wraps,
            "The zero has the wrong sign. Its factor is 1 - zero z⁻¹.": lead_lag(zero_sign=1),
            "Your controller does not wait.": lead_lag(waits=False),
            "The last move has the wrong sign. It changes sign as it crosses over.": lead_lag(
                sign=1
            ),
        },
    )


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
)
def lead_lag_design(q: Given) -> Design:
    """Tune a lead-lag."""
    column, feed = _lags(q.K, q.lags, q.theta), _lags(q.KL, q.lags_L, q.theta_L)
    sensor, gain = zc.zinv([0, q.Kt], [1], 1), -q.KL / (q.Kt * q.K)

    def assess(design: dict[str, float]) -> list[Requirement | Run]:
        Kf, zero, pole, wait = (design[name] for name in ("Kf", "zero", "pole", "wait"))
        if wait != round(wait):
            raise ValueError("The wait must be a whole number of samples.")
        Gf = zc.zinv(delayed([Kf, -Kf * zero], round(wait)), [1, -pole], 1)
        wiring: dict[str, Any] = {"load_path": feed, "feedforward": Gf, "load_sensor": sensor}
        run = zc.simulate(column, None, 100, setpoint=0, load=1, **wiring)
        return [
            at_most(
                "offset (% of KL)",
                round(100 * abs(1 - Kf * (1 - zero) / (1 - pole) / gain), 6),
                0.5,
                "There is an offset. Set Kf last, from the gain that Gf must have at z = 1.",
            ),
            at_most(
                "largest error (% of KL)",
                100 * abs(run.y).max() / q.KL,
                2.5,
                "The error is too large on the way. Check the wait, match the mean delays, "
                "and then move the zero and the pole together.",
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
        {"an offset": good | {"Kf": gain}, "too large": good | {"wait": good["wait"] + 1}},
        within={
            "Kf": (-1e3, 1e3),
            "zero": (-0.999, 0.999),
            "pole": (-0.999, 0.999),
            "wait": (0, 50),
        },
    )
