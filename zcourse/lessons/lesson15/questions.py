"""From data to firmware: a design project on one hidden oven for each student."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import control as ct
import numpy as np

import zcourse as zc
from zcourse.design.fitting import Fit
from zcourse.grading import (
    Design,
    Findings,
    Function,
    Given,
    Number,
    Requirement,
    at_least,
    at_most,
    question,
    stable,
)
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.grading.questions import Hint, Question
from zcourse.numerics.responses import step_response
from zcourse.systems.run import Run

STEP_AT, LOG_EVERY, SENSOR_STEP, WILD = 40, 5, 0.25, -127.0
DT, TRIAL, LIMITS, LOAD = 5, 900, (-30, 70), -15
MODEL_RANGES = {"K": (0.01, 100), "tau": (1, 1e4), "theta": (0, 300)}


class _OnTheOven(Question):
    """A question whose numbers are drawn under the project's name, so that all share one oven."""

    def given(self, student_id: object) -> Given:
        return Question.given(replace(self, name="hidden_oven"), student_id)


def _oven(rng: np.random.RandomState) -> dict[str, Any]:
    """Two lags and a dead time, and their step test, with noise, rounding and one wild reading."""
    K, slow = round(rng.uniform(1.6, 2.4), 2), int(rng.randint(100, 151))
    fast, delay = round(slow * rng.uniform(0.10, 0.14)), round(slow * rng.uniform(0.13, 0.17))
    step = int(rng.choice([25, 30, 35, 40]))
    t, y = list(range(0, STEP_AT + 7 * slow, LOG_EVERY)), []
    for now in t:
        x = max(now - STEP_AT - delay, 0)
        left = (slow * math.exp(-x / slow) - fast * math.exp(-x / fast)) / (slow - fast)
        reading = 20 + K * (30 + step * (1 - left)) + rng.normal(0, 0.15)
        y.append(SENSOR_STEP * round(reading / SENSOR_STEP))
    y[rng.randint(25, 50)] = WILD
    u = [30 + step * (now >= STEP_AT) for now in t]
    log = {"t": np.array(t, float), "u": np.array(u, float), "y": np.array(y)}
    return log | {"_K": K, "_slow": slow, "_fast": fast, "_delay": delay}


def _project(
    points: float,
    spec: Callable[[Given], dict[str, Any]] = lambda q: {},
    hints: Sequence[Hint] = (),
) -> Callable[[Callable[[Given], Any]], Question]:
    """Like ``question``, on the student's oven. ``spec`` works out its limits from the oven."""

    def derive(q: Given, rng: np.random.RandomState) -> dict[str, Any]:
        oven = _oven(rng)
        return oven | spec(Given(**oven))

    make = question(points=points, derive=derive, hints=hints)
    return lambda answer: _OnTheOven(**vars(make(answer)))


def _process(q: Given, gain: float = 1, later: float = 0) -> zc.Process:
    return zc.Process(
        ct.tf([gain * q._K], [q._slow * q._fast, q._slow + q._fast, 1]), q._delay + later
    )


def _lost(q: Given) -> float:
    """The time that no controller can win back: dead time, the fast lag and the hold."""
    return float(q._delay + q._fast + DT / 2)


def _model(q: Given) -> dict[str, float]:
    """Close to the best first-order model."""
    return {"K": q._K, "tau": 1.025 * q._slow, "theta": q._delay + 0.92 * q._fast}


def _fit(q: Given) -> Fit:
    """The model that a student finds, from the log less its wild row."""
    return _fitted(*(tuple(column[q.y != WILD]) for column in (q.t, q.u, q.y)))


@lru_cache(maxsize=64)
def _fitted(*columns: tuple[float, ...]) -> Fit:
    t, u, y = map(np.array, columns)
    return zc.fit_fopdt(zc.StepTest(t, u, y), u0=u[0])


def _rise(q: Given) -> int:
    """A set-point step that takes about 10 % more power to hold."""
    return 5 * round(2 * q._K)


@_project(
    points=1,
    hints=[
        "[[With a ruler]] finds a gain from a log.",
        "Average the readings before the step, and the last ten. "
        "Divide the change in temperature by the change in power.",
        lambda q: f"Before the step, your oven is at about {q.y[q.t < STEP_AT].mean():.1f} °C.",
    ],
)
def oven_gain(q: Given) -> Number:
    """The oven's gain."""
    step = q.u[-1] - q.u[0]
    change = q._K * step
    return Number(
        q._K,
        {
            "Divide by the change in the power. It did not start from zero.": change / q.u[-1],
            "Use the change in temperature, not its final value.": (20 + q._K * q.u[-1]) / step,
            "Divide one change by the other, not the final values.": q._K + 20 / q.u[-1],
            "The oven did not start at room temperature. Use the level before the step.": (
                q._K * q.u[-1] / step
            ),
            "The lesson's step was 50 %. Read yours from the log.": change / 50,
            "That is upside down. The gain is output over input.": 1 / q._K,
            "That is the change in temperature. How much of it is due to each percent?": change,
            "The power is in percent. Do not turn it into a fraction.": 100 * q._K,
            "Your lowest reading is a fault of the sensor. Use the level before the step.": (
                (20 + q._K * q.u[-1] - WILD) / step
            ),
        },
        rtol=0.025,
    )


@question(
    points=3,
    hints=[
        "[[With a ruler]] has the formulas, and code for one log.",
        "`t[u != u[0]][0]` is the time of the step. "
        "Divide `y - y[0]` by its last value, so that it always rises from 0 to 1.",
        "In the example, the step is at $t = 1$, and the two points are 2 s and 4 s after it.",
    ],
)
def two_point_fit(q: Given) -> Function:
    """Write the two-point method."""

    def cases(rng: np.random.RandomState) -> list[tuple[np.ndarray, ...]]:
        made = []
        for start, u0, step, sign in [(0, 0, 1, 1), (9, 0, 40, 1), (14, 60, -20, 1), (5, 9, 8, -1)]:
            dt = rng.choice([0.5, 2.0, 3.0])
            rows = 200 if start else 40  # one case is short enough to read
            t = dt * np.arange(-1.0, rows)
            K = sign * rng.uniform(1.5, 3)
            tau, theta = dt * rng.uniform(15, 25) * rows / 200, dt * rng.uniform(4, 9)
            y = rng.randint(15, 30) + K * step * step_response(t - start * dt, tau, theta)
            made.append((t, u0 + step * (t >= start * dt), y.round(4)))
        return [tuple(case) for case in made]

    def method(
        after_step: bool = True,
        by_change: bool = True,
        factor: float = 1.5,
        rising: bool = False,
        rows_early: int = 0,
        theta_from: float = 1,
        from_zero: bool = False,
    ) -> Callable[..., list[float]]:
        def fit(t: np.ndarray, u: np.ndarray, y: np.ndarray) -> list[float]:
            change, start = y[-1] - y[0], t[np.argmax(u != u[0]) - rows_early] * after_step
            moved, whole = (y - y[0], change) if rising else (abs(y - y[0]), abs(change))
            if from_zero:
                moved, whole = y / y[-1], 1
            early, late = (t[np.argmax(moved >= p * whole)] - start for p in (0.283, 0.632))
            tau = factor * (late - early)
            return [change / (u[-1] - u[0] * by_change), tau, late - theta_from * tau]

        return fit

    return Function(
        method(),
        cases,
        {
            "Measure the two times from the step, not from t = 0.": method(after_step=False),
            "Your step is one row early. Take the first row with the new u.": method(rows_early=1),
            "Divide by the change in u. It does not always start from 0.": method(by_change=False),
            "The gain is the change in y over the change in u, not the final y.": (
                lambda t, u, y: [
                    y[-1] / (u[-1] - u[0]),
                    *method()(t, u, y)[1:],
                ]
            ),
            "The two points lie only two thirds of a time constant apart.": method(factor=1),
            "Your test for the two points fails when y falls. Compare fractions of the change.": (
                method(rising=True)
            ),
            "Your dead time is one row short. "
            "Take the first row with the new u, and the first rows at or past each point.": (
                method(rows_early=-1)
            ),
            "The later point is a whole time constant after the dead time ends.": (
                method(theta_from=1 / 3)
            ),
            "Subtract tau from the later time, to leave the dead time.": method(theta_from=0),
            "The two points are 2 tau / 3 apart, so multiply their distance by 1.5.": (
                method(factor=2 / 3)
            ),
            "The gain may be negative. Keep the signs of both changes.": (
                lambda t, u, y: np.abs(method()(t, u, y))
            ),
            "Your times are numbers of rows. Look up each row in t.": (
                lambda t, u, y: method()(np.arange(len(t)), u, y)
            ),
            "The gain is the change in y over the change in u. Yours is not divided.": (
                lambda t, u, y: [
                    y[-1] - y[0],
                    *method()(t, u, y)[1:],
                ]
            ),
            "Subtract tau from the later time, and not from the earlier.": method(theta_from=5 / 3),
            "The points are fractions of the change in y. Take y[0] off first.": (
                method(from_zero=True)
            ),
            "The order is K, tau, theta.": lambda t, u, y: np.take(method()(t, u, y), [0, 2, 1]),
        },
    )


@_project(
    points=2,
    hints=[
        "See [[By least squares]], and the wild reading in [[What goes wrong in practice]].",
        "Pick the good rows with a test on `y`. "
        "Give them to `zc.StepTest`, and that to `zc.fit_fopdt`.",
        lambda q: f"Your wild reading is at {q.t[q.y == WILD][0]:g} s. Leave that row out.",
    ],
)
def oven_model(q: Given) -> Design:
    """Fit the oven."""
    t = np.linspace(0, 7 * q._slow, 400)
    mean = math.sqrt(q._slow * q._fast)
    truth = step_response(t, mean, q._delay, (q._slow + q._fast) / (2 * mean))

    def assess(m: dict[str, float]) -> list[Requirement]:
        gap = 100 * (m["K"] / q._K * step_response(t, m["tau"], m["theta"]) - truth)
        general = "Leave out any wild reading, and fit a first-order model to all the others."
        if abs(m["tau"] / tau - 1) < 0.15 and abs(m["theta"] - theta) < 10:
            general = "It is close, as a ruler's fit is. Use least squares, less the wild reading."
        why = next(
            (
                words
                for words, (its_tau, its_theta) in slips.items()
                if abs(m["tau"] / its_tau - 1) < 0.05
                and abs(m["theta"] - its_theta) < 0.25 * its_theta + 0.1
            ),
            general,
        )
        return [
            at_most(
                "error in the final value (%)",
                100 * abs(m["K"] / q._K - 1),
                1.5,
                "The gain is out. It is in °C per percent. "
                "Fit your own log, less any wild reading.",
            ),
            at_most(
                "rms error (% of the change)",
                np.sqrt(np.mean(gap**2)),
                1,
                f"The gain is right, but the timing is out. {why}",
            ),
        ]

    model = _model(q)
    tau, theta = model["tau"], model["theta"]
    slips = {
        "Count the dead time from the step, and not from t = 0.": (tau, theta + STEP_AT),
        "Your tau is the time to 63 %. Take the dead time off it.": (tau + theta, theta),
        "Your tau is counted from t = 0. Count it from the end of the dead time.": (
            tau + theta + STEP_AT,
            theta,
        ),
        "Your times are numbers of rows. Give them in seconds.": (
            tau / LOG_EVERY,
            theta / LOG_EVERY,
        ),
        "Your times are in minutes. Give them in seconds.": (tau / 60, theta / 60),
        "tau and theta have changed places.": (theta, tau),
        "Your model has no dead time, but the oven is slow to start.": (tau, 0),
        "Your theta is only the wait before y moves. It must stand for the fast lag too.": (
            tau,
            q._delay,
        ),
    }
    return Design(
        model,
        assess,
        {
            "The gain is out": model | {"K": 1.1 * q._K},
            **{words: model | {"tau": a, "theta": b} for words, (a, b) in slips.items()},
        },
        within=MODEL_RANGES,
    )


@_project(
    points=2,
    hints=[
        "[[Choose the sample time]] shows how the zero depends on the fraction of a sample.",
        r"Pick a whole number $N$, and try $\Delta t = \theta/(N + 0.1)$. "
        r"Raise $N$ until the other rules are met.",
        lambda q: (
            f"Your fit should have a dead time of {_fit(q).theta:.2f} s and a time constant of "
            f"{_fit(q).tau:.0f} s."
        ),
    ],
)
def oven_sample_time(q: Given) -> Design:
    """Choose the sample time."""
    fit = _fit(q)

    def assess(dt: float) -> list[Requirement]:
        # The share of a sample for which a new input acts, and what that part adds to y.
        acts = 1 - (fit.theta / dt + 1e-9) % 1
        first = -math.expm1(-acts * dt / fit.tau)
        zero = (-math.expm1(-dt / fit.tau) - first) / first
        why = f"The fraction of a sample in theta / dt is {1 - acts:.2f}. Make it small."
        if acts < 0.02:
            why = (
                "Your theta / dt is only just below a whole number, which is the worst place to be."
            )
        return [
            at_least("sample time (s)", dt, 5, "The thermometer cannot be read that often."),
            at_most("dt / tau", dt / fit.tau, 0.1, "That is too slow for the time constant."),
            at_most("dt / theta", dt / fit.theta, 0.5, "The hold adds too much to the dead time."),
            at_most("size of the zero of HG", abs(zero), 0.25, f"The zero is too large. {why}"),
        ]

    return Design(
        fit.theta / 4.1,
        assess,
        {
            "that often": 1.0,
            "too slow": 30.0,
            "fraction of a": fit.theta / 3.7,
            "only just below": fit.theta / 3.999,
        },
        within=(0.01, 1000),
    )


def _trial(process: zc.Process, controller: Any, **signals: Any) -> Run:
    return zc.simulate(process, controller, TRIAL, limits=LIMITS, points=2, **signals)


@_project(
    points=4,
    spec=lambda q: {
        "rise": _rise(q),
        "iae_step": round(2.7 * _rise(q) * _lost(q)),
        "iae_load": round(1.3 * -LOAD * q._K * _lost(q)),
    },
    hints=[
        "[[Three designs]] tunes a PI from a fit, and [[Will it survive a change?]] eases it.",
        "The weight has no effect on a load. So tune `Kc` and `tau_i` for the load first, "
        "starting from `zc.tune` with a little less gain. "
        "Then lower the weight until the overshoot passes.",
        lambda q: (
            r"If $y$ does not swing, the IAE after the load is $15 \tau_I/K_c$. So you need "
            rf"$\tau_I/K_c$ below {q.iae_load / 15:.3g}."
        ),
    ],
)
def oven_pi(q: Given) -> Design:
    """Design for performance."""
    oven = _process(q)

    def assess(design: dict[str, float]) -> Findings:
        if design["tau_i"] < 1:
            raise ValueError("tau_i is a time in seconds, and not the integral gain Kc / tau_i.")
        pi = zc.PID(
            design["Kc"], design["tau_i"], dt=DT, limits=LIMITS, p_weight=design["p_weight"]
        )
        step, load = _trial(oven, pi, setpoint=q.rise), _trial(oven, pi, setpoint=0, load=LOAD)
        weight = design["p_weight"]
        gentler = "Lower p_weight, which leaves the load alone." if weight else "Lower Kc / tau_i."
        quicker = "Is the weight lower than it need be?" if weight < 1 else "Raise Kc."
        # The integrator fixes the area under the error. Any IAE beyond that comes from swinging.
        slow = "It swings, so lower Kc or lengthen tau_i."
        if -LOAD * design["tau_i"] / design["Kc"] > q.iae_load:
            slow = "The integral action is too weak: raise Kc / tau_i."
        return [
            stable(zc.zoh(oven, DT), pi, "Lower Kc, or lengthen tau_i."),
            at_most(
                "IAE after the load (°C s)",
                load.iae,
                q.iae_load,
                f"The load is not removed well enough. {slow} The weight has no effect here.",
            ),
            at_most(
                "overshoot (%)",
                step.overshoot,
                5,
                f"There is too much overshoot. {gentler}",
            ),
            at_most(
                "IAE after the step (°C s)",
                step.iae,
                q.iae_step,
                f"The set point is followed too slowly. {quicker}",
            ),
            step,
        ]

    good = {"Kc": 0.75 * q._slow / (q._K * _lost(q)), "tau_i": 2.8 * _lost(q), "p_weight": 0.5}
    return Design(
        good,
        assess,
        {
            "too weak": good | {"tau_i": 3 * good["tau_i"]},
            "It swings": good | {"tau_i": 0.4 * good["tau_i"]},
            "too much overshoot": good | {"p_weight": 1},
            "too slowly": good | {"p_weight": 0},
        },
        within={"Kc": (0.001, 1000), "tau_i": (0, 1e5), "p_weight": (0, 1)},
    )


@_project(
    points=4,
    spec=lambda q: {"rise": _rise(q), "iae_worst": round(4.0 * _rise(q) * _lost(q))},
    hints=[
        "[[12: The small-gain theorem]] ends by tuning an IMC on several processes.",
        "Use your fit as the model, and build the three ovens from it. Start with a long `lam`, "
        "and shorten it until the weak oven's IAE passes. Then check the strong oven.",
        lambda q: (
            r"The weak oven's IAE is about `rise` times $(\theta + 2.5 + \lambda)/0.75$. "
            f"So that sum of times must be below {0.75 * q.iae_worst / q.rise:.3g} s."
        ),
    ],
)
def oven_imc(q: Given) -> Design:
    """Design for robustness."""
    ovens = [_process(q), _process(q, gain=0.75), _process(q, gain=1.25, later=15)]

    def assess(m: dict[str, float]) -> Findings:
        HG = zc.zoh(zc.Process(ct.tf([m["K"]], [m["tau"], 1]), m["theta"]), DT)
        imc = zc.IMC(HG, math.exp(-DT / m["lam"]), limits=LIMITS)
        runs = [_trial(oven, imc, setpoint=q.rise) for oven in ovens]
        worst = max(runs, key=lambda run: run.overshoot)
        longer = "Lengthen lam." + " It is a time in seconds, and not α." * (m["lam"] < 1)
        why = "The design is more cautious than it need be."
        if any(run.uk.max() >= LIMITS[1] for run in runs):
            why = "Its first move is cut off by the limit, and IMC does not replace that."
        return [
            *(
                stable(
                    zc.zoh(oven, DT),
                    imc,
                    f"On one oven, it trusts its model far too much. {longer}",
                )
                for oven in ovens
            ),
            at_most(
                "worst overshoot (%)",
                worst.overshoot,
                15,
                f"One oven overshoots too far: the design trusts its model too much. {longer}",
            ),
            at_most(
                "worst overshoot after a step of 1 °C (%)",
                max(_trial(oven, imc, setpoint=1).overshoot for oven in ovens),
                40,
                "A small step overshoots far too much. On the large one, the limit on the power "
                f"cuts off the first move and hides that. {longer}",
            ),
            at_least(
                "least gain margin",
                min(zc.margins(imc, zc.zoh(oven, DT)).gain for oven in ovens),
                1.5,
                f"One oven is close to instability, though the steps may not show it. {longer}",
            ),
            at_most(
                "worst IAE (°C s)",
                max(run.iae for run in runs),
                q.iae_worst,
                f"One oven is too slow. {why}",
            ),
            worst,
        ]

    good = _model(q) | {"lam": 1.85 * _lost(q)}
    return Design(
        good,
        assess,
        {"overshoots too far": good | {"lam": 10}, "more cautious": good | {"lam": 300}},
        within=MODEL_RANGES | {"lam": (0.1, 1e4)},
    )


@question(
    points=3,
    hints=[
        "[[Export it]] has this PI as a plain loop, and the test for a fault in C.",
        "Test the reading first, with `not 0 < y < 130`, and remember a fault in a variable. "
        "Then work out a new integral term, and keep it only if it is allowed.",
        "In the example, the first power would be 250, so the integral term stays at 0. "
        "Then it is 5.",
    ],
)
def safe_moves(q: Given) -> Function:
    """Make it fail safely."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        made = []
        for fault in (None, 140.0, WILD, math.nan, 0.0, 130.0):
            r = float(rng.randint(60, 80))
            errors = np.r_[rng.uniform(45, 55, 3), rng.uniform(2, 9, 4), -20, rng.uniform(1, 6, 4)]
            readings = (r - errors).round(2).tolist()
            if fault is not None:
                readings[9] = fault
            made.append((readings, r, round(rng.uniform(3, 5), 1), 10.0 * rng.randint(4, 9), 5.0))
        return made

    def right(readings: list[float], r: float, Kc: float, tau_i: float, dt: float) -> list[float]:
        pi, made, off = zc.PID(Kc, tau_i, dt=dt, limits=(0, 100), anti_windup="suspend"), [], False
        for y in readings:
            off = off or not 0 < y < 130
            made.append(0.0 if off else pi.step(r, y))
        return made

    def firmware(fault: str) -> Callable[..., list[float]]:
        def moves(readings: list[float], r: float, Kc: float, tau_i: float, dt: float) -> Any:
            made: list[float] = []
            term, off = 0.0, False
            Ki = {"no dt": Kc / tau_i, "no Kc": dt / tau_i}.get(fault, Kc * dt / tau_i)
            for y in readings:
                tests = {"ends": 0 <= y <= 130, "hot only": y < 130, "cold only": y > 0}
                good = tests.get(fault, 0 < y < 130)
                if math.isnan(y) and fault == "nan":
                    return made + [100.0] * (len(readings) - len(made))
                off = (off and fault != "restarts") or not good
                if off:
                    made += [0.0] * (fault != "stops")
                    if fault.startswith("stops"):
                        break
                    continue
                e = y - r if fault == "sign" else r - y
                wanted = Kc * e + term + Ki * e * (fault != "old term")
                power = min(max(wanted, 0), 100)
                kept = {"winds": True, "top only": wanted <= 100}
                if kept.get(fault, (wanted - power) * e <= 0):
                    term += Ki * e
                elif fault == "resets":
                    term = 0.0
                made.append(wanted if fault == "no clip" else power)
            return made

        return moves

    faults = {
        "Your sum winds up. Skip an error that pushes further past a limit.": "winds",
        "Your sum winds up at the lower limit. Suspend it there too.": "top only",
        "Your power comes back on after a fault. It must stay off.": "restarts",
        "A reading of exactly 0 or 130 is a fault too.": "ends",
        "After a fault, go on returning 0: one power for each reading.": "stops",
        "You leave the loop at a fault. Return 0 for every later reading too.": "stops after",
        "A nan reading gets past your test, and gives full power. Any comparison with nan is "
        "False, so test `not 0 < y < 130`.": "nan",
        "At a limit, the integral term keeps its old value. You set it to zero.": "resets",
        "A reading of 0 or less is a fault too.": "hot only",
        "A reading of 130 or more is a fault too.": "cold only",
        "The power uses the new integral term, with this sample's error in it.": "old term",
        "Each sample adds Kc dt / tau_i times the error. You left out dt.": "no dt",
        "Each sample adds Kc dt / tau_i times the error. You left out Kc.": "no Kc",
        "The error is r - y.": "sign",
        "Clip the power to 0 to 100.": "no clip",
    }
    mistakes = {hint: firmware(fault) for hint, fault in faults.items()}
    return Function(right, cases, mistakes, forbid=READY_MADE_LOOPS)
