"""PID for a real plant: units, kick, bumpless transfer, windup, and faults seen in a log."""

import itertools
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
from zcourse.lessons.shared import distinct


@question(
    given={"gain": [1.5, 2.5, 3, 4, 6], "low": [50, 100, 150], "high": [300, 350, 400, 500]},
    hints=[
        "[[The gain's units and sign]] has the conversion, with an example.",
        "Find both spans: the top of each range minus its bottom. The gain that you are given "
        "links a fraction of one span to the same kind of fraction of the other.",
        lambda q: (
            f"An error of 1 °C is {100 / (q.high - q.low):.4g} % of your sensor's span. By what "
            f"percentage does the output move, and how many mA is that?"
        ),
    ],
)
def engineering_gain(q: Given) -> Number:
    """A gain with units."""
    span = q.high - q.low
    Kc = zc.PID.from_dimensionless(q.gain, dt=1, y_span=span, u_span=16).Kc
    return distinct(
        Number(
            Kc,
            {
                "The spans are the wrong way up. Check that the units are mA/°C.": q.gain
                * span
                / 16,
                "That is a fraction of the output for each °C. Multiply by its span in mA.": Kc
                / 16,
                "The output starts at 4 mA, not at 0. What is its span?": Kc * 20 / 16,
                "The sensor's range does not start at 0 °C. What is its span?": Kc * span / q.high,
                "That is the change in mA for an error of the whole span. Divide by the "
                "span in °C.": q.gain * 16,
                "Multiply by the dimensionless gain. You divided by it.": Kc / q.gain**2,
                "Put brackets round `high - low`.": q.gain * 16 / q.high - q.low,
                "Put brackets round each span.": q.gain * 20 - 4 / q.high - q.low,
                "The 4 mA belongs to the bias. A gain links only changes.": Kc + 4,
                "A span is the top of a range minus its bottom. Neither range starts "
                "at zero.": q.gain * 20 / q.high,
                "That is the dimensionless gain. Convert it with the two spans.": q.gain,
                "That is in per cent for each °C. Turn the output into mA too.": Kc * 100 / 16,
            },
        )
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
    hints=[
        "[[Derivative kick]] has the weights, and [[Noise, and the derivative filter]] has the "
        "filter's equation.",
        "For each version, find P, I and D at $n = 0$, and add them. The error and its change "
        "both equal `size`, and all past values are zero.",
        lambda q: (
            f"Your I term is {q.Kc * q.size * q.dt / q.tau_i:.4g} in all three versions. Which "
            f"of P and D does each version change?"
        ),
    ],
)
def kick_sizes(q: Given) -> Parts:
    """How hard is the kick?"""

    def first(**options: Any) -> float:
        return zc.PID(q.Kc, q.tau_i, q.tau_d, dt=q.dt, **options).step(q.size, 0)

    P, dI = q.Kc * q.size, q.Kc * q.size * q.dt / q.tau_i
    plain, filtered = first(), first(tau_f=q.tau_f)
    D = plain - P - dI
    gentle = first(derivative_on="measurement", p_weight=q.beta)
    return Parts(
        plain=Number(
            plain,
            {
                "That is the D term alone. P and I move too.": plain - P - dI,
                "The derivative acts on the error, which has just jumped. D is missing.": P + dI,
                "D has the weight τD/Δt. You multiplied by the sample time.": P + dI + D * q.dt**2,
                "Kc multiplies all three terms, not only the first.": P + (dI + D) / q.Kc,
                "The sum has the weight Δt/τI. You have left out the sample time.": P
                + dI / q.dt
                + D,
                "The P term is missing.": plain - P,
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
                "That has no filter. The filter lowers the first value of D.": plain,
                "τf/(τf + Δt) is the weight of the old D, which is zero. Find the weight of "
                "the change.": P + dI + D * q.tau_f / (q.tau_f + q.dt),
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
                "The measurement has not moved yet, so D is still zero.": gentle + D,
                "D acts on the measurement alone, so no part of the step reaches it.": gentle
                + q.beta * D,
                "D is zero, but P and I still act on the step.": 0,
                "That is the I term alone. P sees the part w_P of the step.": dI,
                "The weight belongs in P. You have put it in the sum.": P + q.beta * dI,
                "D acts on the change in y, and not in r. That change is still zero.": gentle - D,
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
    hints=[
        "[[Bumpless transfer]] says what the I term does in manual, and works an example.",
        "In manual, choose $I$ so that bias + $P$ + $I$ equals the operator's value. The next "
        "sample is an ordinary one: a new $P$, and one more error in the sum.",
        lambda q: (
            f"Your P term is {q.Kc * q.e_last:.4g} % at the last sample in manual. At the next "
            f"sample, the I term grows by {q.Kc * q.dt / q.tau_i * q.e_next:.4g} %."
        ),
    ],
)
def handover(q: Given) -> Parts:
    """Take over from the operator."""
    pid = zc.PID(q.Kc, q.tau_i, dt=q.dt, bias=q.bias, manual=q.manual)
    pid.step(q.e_last, 0)
    integral = pid.terms["I"]
    pid.manual = None
    u, dI = pid.step(q.e_next, 0), q.Kc * q.dt / q.tau_i * q.e_next
    return Parts(
        integral=distinct(
            Number(
                integral,
                {
                    "The bias supplies part of the output already.": integral + q.bias,
                    "The P term supplies part of the output already.": float(q.manual - q.bias),
                    "That is the whole output. The bias and P supply part of it.": q.manual,
                    "P is subtracted, like the bias. Check its sign.": integral
                    + 2 * q.Kc * q.e_last,
                    "Subtract the P term, which is Kc times the error.": q.manual
                    - q.bias
                    - q.e_last,
                    "At the last sample in manual, P acts on `e_last`, and "
                    "not on `e_next`.": q.manual - q.bias - q.Kc * q.e_next,
                    "That is one sample of ordinary summing. In manual, I is set to make u equal "
                    "the operator's value.": dI * q.e_last / q.e_next,
                    "That is I at the first sample in automatic. Give it "
                    "one sample earlier.": integral + dI,
                    "In manual, I is simply set. Nothing is taken off for "
                    "this sample's error.": integral - dI * q.e_last / q.e_next,
                    "That is the sum of errors. Give the I term, in per cent.": integral
                    * q.tau_i
                    / (q.Kc * q.dt),
                },
            )
        ),
        u=distinct(
            Number(
                u,
                {
                    "Bumpless does not mean frozen. The controller acts on what has "
                    "changed.": q.manual,
                    "That starts the sum from zero, so u jumps. Use the I term from the "
                    "first part.": u - integral,
                    "The sum takes the new error, `e_next`, and not the last one.": u
                    - dI
                    + dI * q.e_last / q.e_next,
                    "The output is bias + P + I. The bias is missing.": u - q.bias,
                    "The operator's value already holds the old P term. Add only the "
                    "change in P.": u + q.Kc * q.e_last,
                    "The bias is counted twice. The operator's value already holds it.": u + q.bias,
                    "The output is bias + P + I. The P term is missing.": u - q.Kc * q.e_next,
                    "The I term grows by Kc Δt/τI times the error. You have left out Kc.": u
                    - dI
                    + dI / q.Kc,
                    "Your I is already a term in per cent. Do not multiply it by Kc Δt/τI again.": u
                    + integral * (dI / q.e_next - 1),
                    "The operator's value does not replace the bias. It is already inside I.": u
                    + q.manual
                    - q.bias,
                    "The I term grows by Kc Δt/τI times the error. You have left out Δt.": u
                    - dI
                    + dI / q.dt,
                    "The new error joins the sum in this very sample.": u - dI,
                    "The error has changed since the last sample, and so has P.": q.manual + dI,
                },
            )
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
    hints=[
        "The third of the [[Five anti-windup methods]] derives the right formula, and checks it.",
        "Put $v[n] = 100$ in the first equation, and solve it for $e[n]$ yourself. For the last "
        "part, that value joins `total`, and it is also the new last error.",
        lambda q: (
            f"Your denominator is {1 + q.dt / q.tau_i + q.tau_d / q.dt:.4g}, and (100 − bias)/Kc "
            f"is {(100 - q.bias) / q.Kc:.4g}. Put your error back into $v[n]$ to check it."
        ),
    ],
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
    weights = 1 + on_sum + on_change
    of_sum, of_last = on_sum * q.total / weights, on_change * q.e_last / weights
    errors = distinct(
        Number(
            error,
            {
                "That is the student's formula. Put your error back in: does it "
                "give 100 %?": printed,
                "You changed the sign of the term in `total`, which was right.": printed
                + 2 * of_sum,
                "You changed the sign of the term in the last error, which was right.": printed
                - 2 * of_last,
                "The bias supplies part of the 100 % already.": giving(100 + q.bias),
                "Divide 100 − bias by Kc.": giving(q.bias + q.Kc * (100 - q.bias)),
                "The term in the last error is missing.": error - of_last,
                "The new error is in the sum and in D too. Divide by all three "
                "of its weights.": error * weights,
                "The earlier errors in `total` supply part of the output already.": error + of_sum,
                "Check the sign of the term in `total`.": error + 2 * of_sum,
                "Check the sign of the term in the last error.": error - 2 * of_last,
                "The last error is `e_last`. You have used `e_now`.": giving(100, q.e_now),
            },
        )
    )
    return Parts(
        error=errors,
        printed_v=distinct(
            Number(
                output(printed, q.e_last, q.total),
                {
                    "That is what the right formula gives. Try the student's one.": 100,
                    "That is the student's error. What output does it give?": printed,
                    "That is v for `e_now`. Use the error from the student's formula.": output(
                        q.e_now, q.e_last, q.total
                    ),
                    "The student's error joins the sum too.": output(
                        printed, q.e_last, q.total - printed
                    ),
                    "That is v minus the bias. Add the bias.": q.bias - 100,
                    "That is the output after clipping. Give v itself, which may be negative.": 0,
                },
            )
        ),
        next_v=distinct(
            Number(
                output(q.e_next, error, q.total + error),
                {
                    "The back-calculated error replaces the real one in D too.": output(
                        q.e_next, q.e_now, q.total + error
                    ),
                    "The back-calculated error replaces the real one in the sum too.": output(
                        q.e_next, error, q.total + q.e_now
                    ),
                    "That keeps the real error. The controller remembers the "
                    "back-calculated one.": output(q.e_next, q.e_now, q.total + q.e_now),
                    "The last error is now the back-calculated one, and not `e_last`.": output(
                        q.e_next, q.e_last, q.total + error
                    ),
                    "`e_next` joins the sum too.": output(
                        q.e_next, error, q.total + error - q.e_next
                    ),
                    "That keeps the error from the student's formula. Use the right one.": output(
                        q.e_next, printed, q.total + printed
                    ),
                    "Neither the sum nor the last error has moved on. Both take "
                    "the back-calculated "
                    "error.": output(q.e_next, q.e_last, q.total),
                    **{
                        f"This follows from the first part. {words}": output(
                            q.e_next, e, q.total + e
                        )
                        for words, e in errors.mistakes.items()
                        if e != printed
                    },
                    "That is the limit. Give v itself, with no clipping.": 100,
                    "The back-calculated error does join the sum.": output(
                        q.e_next, error, q.total
                    ),
                },
            )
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


@question(
    points=2,
    derive=_logs,
    hints=[
        "The table at the end of [[What goes wrong in practice]] lists the pattern that each "
        "fault leaves in $u$.",
        "Look at the right-hand plots. First find the $u$ that shakes before the step, and the "
        "$u$ that stays constant for many seconds between moves.",
        "Of the other three, one stays at its limit after $y$ has passed the set point. The last "
        "two both jump at the step. In which does most of the jump go again one sample later?",
    ],
)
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
    """The sheet's loop under one of the PID's own methods, or with the faults in ``rule``."""
    faults = rule.split()
    own = rule in ("suspend", "none", "limit")
    pid = zc.PID(
        Kc, tau_i, dt=1, bias=bias, limits=(low, high), anti_windup=rule if own else "none"
    )
    y, total, moves = 0.0, 0.0, []
    for r in setpoints:
        e = r - y
        wanted = bias + Kc * (e + (total + e * ("late" not in faults)) / tau_i)
        u = pid.step(r, y) if own else min(max(wanted, low), high)
        pushed = (wanted - u) * Kc * e > 0
        skip = {
            "top": pushed and wanted > high,
            "positive": (wanted - u) * e > 0,
            "always": wanted != u,
            "bottom": pushed and wanted < low,
            "reversed": (wanted - u) * Kc * e < 0,
            "sum": (wanted - u) * Kc * (total + e) > 0,
        }.get(faults[0], pushed)
        if skip and rule == "subtracted":
            total -= e
        total = 0.0 if skip and rule == "clear" else total if skip else total + e
        if "again" in faults:
            u = min(max(bias + Kc * (e + total / tau_i), low), high)
        moves.append(wanted if rule == "unclipped" else u)
        y = 0.9 * y + 0.1 * K * ((wanted if rule == "unlimited" else u) - bias)
    return moves


@question(
    points=3,
    hints=[
        "The second of the [[Five anti-windup methods]] is the rule, and `pi_step` in that "
        "section has it in code.",
        "Work out `wanted` with `total + e`, but do not store that sum yet. Find `u`. Only then "
        "decide whether `total` takes this error.",
        "`wanted - u` is positive above the limits, negative below them, and zero between. The "
        "error moves the I term in the direction of `Kc * e`. When do the two have the same sign?",
    ],
)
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
        "You guard the lower limit only. A sum can wind up as well as down.": "bottom",
        "Your test is reversed. Skip the error that pushes further past the limit.": "reversed",
        "`wanted` must have this sample's error in its sum, as in the given loop.": "late",
        "You limit the sum. That also prevents windup, but the question asks you to "
        "suspend it.": "limit",
        "You return `wanted`. Return the clipped moves.": "unclipped",
        "You empty the sum at a limit. Keep what it held before this sample.": "clear",
        "Work out `wanted` once, with this sample's error in the sum, and clip that.": "again",
        "You take away an error that you never added. Leave `total` as it was.": "subtracted",
        "Your process receives `wanted`. It must receive the clipped u.": "unlimited",
        "You test the sign of the sum. Test which way this sample's error moves it.": "sum",
    }
    named = {rule: words for words, rule in faults.items()}
    for test, output in itertools.product(("top", "positive", "always"), ("late", "again")):
        faults[f"{named[test]} There is a second fault too. {named[output]}"] = f"{test} {output}"
    right = partial(_moves, "suspend")

    def fixed_limits(*arguments: Any) -> list[float]:
        setpoints, K, Kc, tau_i, bias = arguments[:5]
        return right(setpoints, K, Kc, tau_i, bias, 0, 100)

    mistakes = {hint: partial(_moves, rule) for hint, rule in faults.items()}
    return Function(
        right, cases, {**mistakes, "Your limits are 0 and 100. Use `low` and `high`.": fixed_limits}
    )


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
    hints=[
        "[[Noise, and the derivative filter]] gives the gain that a sudden change meets. "
        "[[Derivative kick]] has the weight.",
        r"Requirements 1 and 2 depend on `tau_f` alone. Add the first moves of P, I and the "
        r"filtered D, set that equal to `jump`, and solve for $\tau_f$. Then lower "
        r"`p_weight` from 1.",
        lambda q: (
            f"P and I together move your $u$ by {q.Kc * (1 + q.dt / q.tau_i):.4g}, so D may move "
            f"it by only {q.jump - q.Kc * (1 + q.dt / q.tau_i):.4g}."
        ),
    ],
)
def calm_pid(q: Given) -> Design:
    """Calm a nervous PID."""
    process = zc.Process(ct.tf([q.K], np.convolve([q.tau1, 1], [q.tau2, 1])), q.theta)

    def why_it_jumps(tau_f: float) -> str:
        """The first of these that the filter fits. Each is what the student may have solved."""
        P, dI, D = q.Kc, q.Kc * q.dt / q.tau_i, q.Kc * q.tau_d
        faults = {
            "You allowed for D alone. P and I move u too.": D / q.jump - q.dt,
            "You allowed for P and D. The I term moves u too.": D / (q.jump - P) - q.dt,
            "The usual τD/10 is too short here. Solve requirement 1 for tau_f.": q.tau_d / 10,
            "The usual τD/5 is too short here. Solve requirement 1 for tau_f.": q.tau_d / 5,
        }
        for words, value in faults.items():
            if math.isclose(tau_f, value, rel_tol=3e-3):
                return words
        if tau_f > 0.97 * (D / (q.jump - P - dI) - q.dt):
            return "Your tau_f is only just too short. If you rounded it, round up."
        return "Lengthen tau_f. Count P and I as well as the filtered D. No weight can help."

    def assess(design: dict[str, float]) -> Findings:
        tau_f, weight = design["tau_f"], design["p_weight"]
        pid = zc.PID(
            q.Kc,
            q.tau_i,
            q.tau_d,
            dt=q.dt,
            derivative_on="measurement",
            tau_f=tau_f,
            p_weight=weight,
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
                f"Too much noise reaches the actuator. {why_it_jumps(tau_f)}",
            ),
            at_most(
                "peak after the load",
                load.y.max(),
                q.peak,
                "The peak after the load is too high. A slow filter makes D late, and no weight "
                "can help.",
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
                "The output arrives too slowly. P sees too little of the step, so raise p_weight.",
            ),
            run,
        ]

    example = {"tau_f": 0.22 * q.tau2, "p_weight": round(0.3 * q._reset - 0.28, 2)}
    return Design(
        example,
        assess,
        {
            "Too much noise": example | {"tau_f": 0},
            "for D alone": example | {"tau_f": q.Kc * q.tau_d / q.jump - q.dt},
            "τD/10": example | {"tau_f": q.tau_d / 10},
            "after the load is too high": example | {"tau_f": q.tau2},
            "too much overshoot": example | {"p_weight": 1},
            "too slowly": example | {"p_weight": 0},
        },
        within={"tau_f": (0, 1e4), "p_weight": (0, 1)},
    )
