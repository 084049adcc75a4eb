"""PID for a real plant: units, kick, bumpless transfer, windup, and faults seen in a log."""

import math
from functools import partial
from typing import Any

import control as ct
import numpy as np

import zcourse as zc
from zcourse.grading import (
    Choice,
    Design,
    Findings,
    Function,
    Given,
    Number,
    Parts,
    at_most,
    question,
    stable,
    steps,
)


@question(given={"gain": [1.5, 2.5, 3, 4, 6], "low": [50, 100, 150], "high": [300, 350, 400, 500]})
def engineering_gain(q: Given) -> Number:
    """A gain with units."""
    span = q.high - q.low
    Kc = zc.PID.from_dimensionless(q.gain, dt=1, y_span=span, u_span=16).Kc
    return Number(
        Kc,
        {
            "The spans are the wrong way up. Check that the units are mA/°C.": q.gain * span / 16,
            "That is a fraction of the output for each °C. Multiply by its span in mA.": Kc / 16,
            "The output starts at 4 mA, not at 0. What is its span?": Kc * 20 / 16,
            "The sensor's range does not start at 0 °C. What is its span?": Kc * span / q.high,
            "That is in per cent for each °C. Turn the output into mA too.": Kc * 100 / 16,
        },
    )


@question(
    points=2,
    given={
        "Kc": [1.5, 2, 2.5, 3],
        "tau_i": [8, 10, 12],
        "tau_d": [1.5, 2, 3],
        "dt": [0.4, 0.5, 0.8],
        "size": [2, 4, 5],
        "tau_f": [0.2, 0.25, 0.3],
        "beta": [0.4, 0.6, 0.7],
    },
)
def kick_sizes(q: Given) -> Parts:
    """How hard is the kick?"""

    def first(**options: Any) -> float:
        return zc.PID(q.Kc, q.tau_i, q.tau_d, dt=q.dt, **options).step(q.size, 0)

    P, dI = q.Kc * q.size, q.Kc * q.size * q.dt / q.tau_i
    plain, filtered = first(), first(tau_f=q.tau_f)
    gentle = first(derivative_on="measurement", p_weight=q.beta)
    return Parts(
        plain=Number(
            plain,
            {
                "That is the D term alone. P and I move too.": plain - P - dI,
                "The sum already includes this sample's error.": plain - dI,
                "The slope is the change in error divided by the sample time.": P * q.tau_d
                + P
                + dI,
            },
        ),
        filtered=Number(
            filtered,
            {
                "That is the filtered D alone. Add P and I.": filtered - P - dI,
                "The I term is missing. It moves in this very sample.": filtered - dI,
                "The filter acts on D alone.": plain * q.dt / (q.tau_f + q.dt),
                "That is the continuous filter's kick. Use the difference equation.": P
                + dI
                + P * q.tau_d / q.tau_f,
            },
        ),
        gentle=Number(
            gentle,
            {
                "The weight belongs in P only. The sum must see the true error.": q.beta * (P + dI),
                "You have left out the weight on the set point.": P + dI,
                "That is the P term alone. The sum moves too.": q.beta * P,
            },
        ),
    )


@question(
    points=2,
    given={
        "Kc": [2, 3, 4],
        "tau_i": [10, 20, 25],
        "dt": [2, 4],
        "bias": [25, 30, 35],
        "manual": [57, 73, 79],
        "e_last": [5, 6, 7],
        "e_next": [2, 2.5, 3],
    },
)
def handover(q: Given) -> Parts:
    """Take over from the operator."""
    pid = zc.PID(q.Kc, q.tau_i, dt=q.dt, bias=q.bias, manual=q.manual)
    pid.step(q.e_last, 0)
    integral = pid.terms["I"]
    pid.manual = None
    u, dI = pid.step(q.e_next, 0), q.Kc * q.dt / q.tau_i * q.e_next
    return Parts(
        integral=Number(
            integral,
            {
                "The bias supplies part of the output already.": integral + q.bias,
                "The P term supplies part of the output already.": float(q.manual - q.bias),
                "That is the sum of errors. Give the I term, in per cent.": integral
                * q.tau_i
                / (q.Kc * q.dt),
            },
        ),
        u=Number(
            u,
            {
                "Bumpless does not mean frozen. The controller acts on what has changed.": q.manual,
                "That starts the sum from zero, so u jumps. Use the I term from the first part.": u
                - integral,
                "The new error joins the sum in this very sample.": u - dI,
                "The error has changed since the last sample, and so has P.": q.manual + dI,
            },
        ),
    )


@question(
    points=3,
    given={
        "Kc": [2, 2.5, 4],
        "tau_i": [8, 10],
        "tau_d": [1, 1.5],
        "dt": [2],
        "bias": [30, 35, 40],
        "total": [12, 16, 20, 24],
        "e_last": [6, 8, 9],
        "e_now": [35, 40, 45],
        "e_next": [10, 11, 13],
    },
)
def back_calculation(q: Given) -> Parts:
    """Back-calculate, and catch a wrong sign."""
    on_sum, on_change = q.dt / q.tau_i, q.tau_d / q.dt

    def output(e: float, before: float, total: float) -> float:
        return q.bias + q.Kc * (e + on_sum * (total + e) + on_change * (e - before))

    def giving(u: float, before: float = q.e_last) -> float:
        """The output is a straight line in the error."""
        at_zero = output(0, before, q.total)
        return (u - at_zero) / (output(1, before, q.total) - at_zero)

    error = giving(100)
    printed = error - 2 * (100 - q.bias) / (q.Kc * (1 + on_sum + on_change))
    return Parts(
        error=Number(
            error,
            {
                "That is the printed formula. Put your error back in: does it give 100 %?": printed,
                "The bias supplies part of the 100 % already.": giving(100 + q.bias),
                "Check the sign of the term in the last error.": giving(100, -q.e_last),
            },
        ),
        printed_v=Number(
            output(printed, q.e_last, q.total),
            {
                "That is what the right formula gives. Try the printed one.": 100,
                "That is the printed formula's error. What output does it give?": printed,
                "That holds for the lesson's bias of 50 %. Work it out, with no clipping.": 0,
            },
        ),
        next_v=Number(
            output(q.e_next, error, q.total + error),
            {
                "The back-calculated error replaces the real one in D too.": output(
                    q.e_next, q.e_now, q.total + error
                ),
                "The back-calculated error replaces the real one in the sum too.": output(
                    q.e_next, error, q.total + q.e_now
                ),
                "The back-calculated error does join the sum.": output(q.e_next, error, q.total),
            },
        ),
    )


_FAULTS = ["windup", "kick", "noise", "slow sampling", "healthy"]
_OTHER_NAMES = {
    "windup": ["reset windup", "integral windup", "integrator windup"],
    "kick": ["derivative kick", "set-point kick", "D kick"],
    "noise": ["derivative noise", "noise through the derivative", "measurement noise", "noisy"],
    "slow sampling": ["slow sample time", "slow sample rate", "sampling too slow"],
    "healthy": ["no fault", "none", "fine"],
}


def _log(fault: str, rng: np.random.RandomState) -> tuple[list[float], list[float], list[float]]:
    """r, the measured y and u, each second, for a lag with two seconds of dead time.

    This is plain arithmetic, and not ``simulate``, so that a student's logs can never change.
    """
    tau, level, start = (int(rng.randint(*ends)) for ends in ((26, 35), (35, 46), (12, 25)))
    size = 42 if fault == "windup" else int(rng.randint(4, 7))
    every = int(rng.randint(11, 15)) if fault == "slow sampling" else 1
    Kc, tau_i, tau_d = 2.5, tau * (0.5 if fault == "windup" else 0.9), 3
    noise = (0.3 if fault == "noise" else 0.01) * rng.normal(size=151)
    y = integral = last = u = float(level)
    r_last, moves, rows = level, [u, u], []
    for n, blip in enumerate(noise.tolist()):
        r, seen = level + size * (n >= start), y + blip
        if n % every == 0:
            change = (r - r_last) * (fault == "kick") - (seen - last)
            integral += Kc * every / tau_i * (r - seen)
            u = min(max(Kc * (r - seen + tau_d * change / every) + integral, 0.0), 100.0)
            r_last, last = r, seen
        moves.append(u)
        rows.append((float(r), round(seen, 2), round(u, 2)))
        y += (moves[n] - y) / tau
    rs, ys, us = map(list, zip(*rows))
    return rs, ys, us


def _logs(q: Given, rng: np.random.RandomState) -> dict[str, Any]:
    faults = [_FAULTS[i] for i in rng.permutation(len(_FAULTS))]
    r, y, u = map(list, zip(*(_log(fault, rng) for fault in faults)))
    return {"r": r, "y": y, "u": u, "_faults": faults}


@question(points=2, derive=_logs)
def loop_faults(q: Given) -> Parts:
    """Name the fault."""
    return Parts(
        **{
            name: Choice(fault, _FAULTS, also=_OTHER_NAMES)
            for name, fault in zip("ABCDE", q._faults)
        }
    ).together(
        "Each label fits one loop. With windup, u stays on a limit after y has crossed the set "
        "point. A kick is a spike in u of one sample, as the set point steps. Noise shakes u all "
        "the time, before the step too. With slow sampling, u stays flat for many seconds."
    )


def _moves(
    rule: str,
    setpoints: list[float],
    K: float,
    Kc: float,
    tau_i: float,
    bias: float,
    low: float,
    high: float,
) -> list[float]:
    """The sheet's loop under one of the PID's own cures, or under a student's faulty rule."""
    own = rule in ("suspend", "none", "limit")
    pid = zc.PID(
        Kc, tau_i, dt=1, bias=bias, limits=(low, high), anti_windup=rule if own else "none"
    )
    y, total, moves = 0.0, 0.0, []
    for r in setpoints:
        e = r - y
        wanted = bias + Kc * (e + (total + e) / tau_i)
        u = pid.step(r, y) if own else min(max(wanted, low), high)
        pushed = (wanted - u) * Kc * e > 0
        skip = {
            "top": pushed and wanted > high,
            "positive": (wanted - u) * e > 0,
            "always": wanted != u,
        }.get(rule, pushed)
        total = 0.0 if skip and rule == "clear" else total if skip else total + e
        if rule == "again":
            u = min(max(bias + Kc * (e + total / tau_i), low), high)
        moves.append(wanted if rule == "unclipped" else u)
        y = 0.9 * y + 0.1 * K * (u - bias)
    return moves


@question(points=3)
def protected_loop(q: Given) -> Function:
    """Add anti-windup."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        def levels(*values: float) -> list[float]:
            return [r for v in values for r in [round(v * rng.uniform(0.95, 1.05), 2)] * 20]

        return [
            (levels(120, 60), 1.0, 2.0, 5.0, 0.0, 0.0, 100.0),
            (levels(70, -80, 10), 1.0, 1.5, 4.0, 50.0, 0.0, 100.0),
            (levels(25, -30, 4), -2.0, -0.8, 6.0, 12.0, 4.0, 20.0),
            (levels(24, 110, 50), 1.0, 0.5, 3.0, 0.0, 20.0, 80.0),
        ]

    faults = {
        "This is the loop as it was given: the sum still takes every error.": "none",
        "You guard the upper limit only. A sum can wind down as well as up.": "top",
        "With a negative Kc, a positive error pushes the output down.": "positive",
        "You skip every error at a limit, even one that would pull the output back.": "always",
        "You limit the sum. That is a cure, but the question asks you to suspend it.": "limit",
        "You return `wanted`. Return the clipped moves.": "unclipped",
        "You empty the sum at a limit. Keep what it held before this sample.": "clear",
        "Work out `wanted` once, with this sample's error in the sum, and clip that.": "again",
    }
    mistakes = {hint: partial(_moves, rule) for hint, rule in faults.items()}
    return Function(partial(_moves, "suspend"), cases, mistakes)


def _specification(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """One loop in many sizes: times scale with the shorter lag, and gains with K."""
    scaled = {
        "tau1": 4 * q.tau2,
        "theta": q.tau2 / 5,
        "dt": q.tau2 / 20,
        "Kc": 6 / q.K,
        "tau_i": q._reset * q.tau2,
        "tau_d": q.tau2 / 2,
        "jump": q._jump * 6 / q.K,
        "peak": q._peak * q.K,
        "settle": 4.3 * q.tau2,
    }
    return {name: round(value, 4) for name, value in scaled.items()}


@question(
    points=3,
    given={
        "K": [0.5, 1.5, 2, 3],
        "tau2": steps(5, 25, 5),
        "_jump": [3, 3.5, 4],
        "shape": [
            {"_reset": 2.5, "_peak": 0.136},
            {"_reset": 2.8, "_peak": 0.137},
            {"_reset": 3.2, "_peak": 0.138},
        ],
    },
    derive=_specification,
)
def calm_pid(q: Given) -> Design:
    """Calm a nervous PID."""
    process = zc.Process(ct.tf([q.K], np.convolve([q.tau1, 1], [q.tau2, 1])), q.theta)

    def assess(design: dict[str, float]) -> Findings:
        tau_f, beta = design["tau_f"], design["p_weight"]
        pid = zc.PID(
            q.Kc, q.tau_i, q.tau_d, dt=q.dt, derivative_on="measurement", tau_f=tau_f, p_weight=beta
        )
        run = zc.simulate(process, pid, 5 * q.tau1, points=4)
        load = zc.simulate(process, pid, 5 * q.tau1, setpoint=0, load=1, points=4)
        jump = abs(pid.step(0, 1))
        if math.isclose(jump, q.jump, rel_tol=1e-3):  # τf was solved for the limit, and rounded
            jump = q.jump
        return [
            stable(zc.zoh(process, q.dt), pid, "The filter is so slow that D no longer helps."),
            at_most(
                "jump in u",
                jump,
                q.jump,
                "Too much noise reaches the actuator. Count P and I as well as the filtered D.",
            ),
            at_most(
                "peak after the load",
                load.y.max(),
                q.peak,
                "The load gets too far. A slow filter makes D late, and no weight can help.",
            ),
            at_most(
                "overshoot (%)",
                run.overshoot,
                2,
                "There is too much overshoot. Which setting acts on the set point alone?",
            ),
            at_most(
                "settling time (s)",
                run.settling_time,
                q.settle,
                "The output creeps in too slowly. P may be seeing too little of the step.",
            ),
            run,
        ]

    example = {"tau_f": 0.22 * q.tau2, "p_weight": round(0.3 * q._reset - 0.28, 2)}
    return Design(
        example,
        assess,
        {
            "Too much noise": example | {"tau_f": 0},
            "load gets too far": example | {"tau_f": q.tau2},
            "too much overshoot": example | {"p_weight": 1},
            "too slowly": example | {"p_weight": 0},
        },
        within={"tau_f": (0, 1e4), "p_weight": (0, 1)},
    )
