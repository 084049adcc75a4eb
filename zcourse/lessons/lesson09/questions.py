"""Tuning a PID: tables, error integrals, the ultimate gain, pole placement and a specification."""

import math
from collections.abc import Callable
from typing import Any

import control as ct
import numpy as np
from scipy.optimize import brentq

import zcourse as zc
from zcourse.design.tuning import TABLE, from_table
from zcourse.grading import (
    Design,
    Findings,
    Function,
    Given,
    Number,
    Parts,
    at_least,
    at_most,
    question,
    stable,
    steps,
)
from zcourse.lessons.shared import distinct
from zcourse.numerics.checks import Array, Complex


@question(
    given={
        "K": [0.5, 1.6, 2.5, 4],
        "tau": [20, 25, 30],
        "theta": [4, 5, 6, 8],
        "dt": [1.5, 2],
        "row": ["IAE load", "ITAE load", "IAE set point", "ITAE set point"],
    },
    hints=[
        "[[Tuning from a table]] has the formulas and the table, and says how to allow for "
        "the hold.",
        r"Add half a sample to the dead time, and divide by $\tau$ to get ρ. Take the PI "
        r"row. Load rows and set-point rows have different formulas for $\tau_I$.",
        lambda q: (
            f"Your ρ is {(q.theta + q.dt / 2) / q.tau:.4f}. In Python a power is `rho ** c2`, "
            f"and not `^`."
        ),
    ],
)
def table_settings(q: Given) -> Parts:
    """Read the table."""
    rule = q.row.lower().replace("set point", "setpoint").replace(" ", "-")
    c1, c2, c3, c4 = TABLE[rule, "PI"][:4]
    theta = q.theta + q.dt / 2
    rho, load = theta / q.tau, "load" in rule

    def read(theta: float = theta, row: str = rule, mode: str = "PI") -> tuple[float, ...]:
        return from_table(q.K, q.tau, theta, 0, row, mode)

    Kc, tau_i, _ = read()
    misread = {
        "is for a continuous controller. Allow for the hold.": read(q.theta),
        "is for a whole extra sample of dead time. How late is a held value?": read(q.theta + q.dt),
        "takes half a sample from the dead time. The hold adds it.": read(q.theta - q.dt / 2),
        "is from the PID row. Take the PI row.": read(mode="PID"),
        "is for ρ = θ + Δt/2. Divide that by τ.": read(theta * q.tau),
        "is for ρ = θ + Δt/(2τ). Put brackets round θ + Δt/2.": read(q.theta * q.tau + q.dt / 2),
        "is for ρ = θ/τ + Δt/2. Add the half sample before you divide.": read(
            q.theta + q.tau * q.dt / 2
        ),
        "is for ρ = (θ + Δt)/(2τ). Halve only the sample time.": read((q.theta + q.dt) / 2),
    }
    for row, mode in TABLE:
        if mode == "PI" and row != rule:
            criterion, step = row.replace("setpoint", "set point").split("-")
            misread[f"is from the row {criterion.upper()} {step}. See `row`."] = read(row=row)
    gains = {f"That gain {words}": found[0] for words, found in misread.items()} | {
        "The exponent c2 is negative, and ρ is θ over τ: more dead time means less gain.": c1
        / q.K
        * rho**-c2,
        "c2 is an exponent: write `rho ** c2`, with two stars.": c1 / q.K * rho * c2,
        "Only ρ is raised to the power c2. Check your brackets.": (c1 / q.K * rho) ** c2,
        "Divide by the process gain. You multiplied by it.": Kc * q.K**2,
        "That is the loop gain, K times Kc.": Kc * q.K,
    }
    times = {f"That time {words}": found[1] for words, found in misread.items()} | {
        "That is a fraction of the time constant. Give seconds.": tau_i / q.tau,
        "There is one formula for a load and one for a set point. Take the other.": (
            q.tau / (c3 + c4 * rho) if load else q.tau / c3 * rho**c4
        ),
    }
    if load:
        times["The power of ρ multiplies τ/c3. You divided by it."] = q.tau / c3 * rho**-c4
    else:
        times["Check the sign of c4."] = q.tau / (c3 - c4 * rho)
        times["Divide τ by all of c3 + c4 ρ. Check your brackets."] = q.tau / c3 + c4 * rho
    return Parts(Kc=distinct(Number(Kc, gains)), tau_i=distinct(Number(tau_i, times)))


@question(
    points=2,
    hints=[
        "[[Scoring a response]] defines the three integrals, and adds up rectangles for each.",
        "Start three totals at zero, and loop with `for n, e in enumerate(errors)`. Add height "
        "times width to each total.",
        "In the sheet's example, the second sample is at t = 0.5. It adds 0.5 to the ISE, 0.5 to "
        "the IAE and 0.25 to the ITAE.",
    ],
)
def error_integrals(q: Given) -> Function:
    """Score a response."""

    def cases(rng: np.random.RandomState) -> list[tuple[list[float], float]]:
        made = []
        for size, dt in [(4, 0.5), (12, 2.0), (40, 0.25), (25, 5.0)]:
            n = np.arange(size)
            wave = rng.uniform(2, 3) * 0.9**n * np.cos(rng.uniform(0.9, 1.3) * n)
            made.append((wave.round(3).tolist(), dt))
        return made

    def scores(errors: list[float], dt: float, start: int = 0, size: Any = np.abs) -> np.ndarray:
        e, t = np.array(errors), dt * (start + np.arange(len(errors)))
        return dt * np.array([e @ e, size(e).sum(), t @ size(e)])

    def last(errors: list[float], dt: float) -> np.ndarray:
        return scores(errors[-1:], dt, start=len(errors) - 1)

    def with_itae(itae: Callable[[Array, Array], Any]) -> Callable[..., Array]:
        """The first two right, and the third made from the times and the sizes of the errors."""
        return lambda e, dt: np.r_[scores(e, dt)[:2], dt * itae(dt * np.arange(len(e)), np.abs(e))]

    return Function(
        scores,
        cases,
        {
            "Each rectangle has a width. Multiply by the sample time.": lambda e, dt: (
                scores(e, dt) / dt
            ),
            "Your negative errors cancel the positive ones.": lambda e, dt: scores(
                e, dt, size=np.positive
            ),
            "The weight in the ITAE is the time, not the sample's number.": lambda e, dt: (
                scores(e, dt) / [1, 1, dt]
            ),
            "The ITAE takes the size of each error too.": lambda e, dt: np.r_[
                scores(e, dt)[:2], scores(e, dt, size=np.positive)[2]
            ],
            "The last sample has a rectangle too.": lambda e, dt: scores(e[:-1], dt),
            "The order is ISE, IAE, ITAE. Your first two have changed places.": lambda e, dt: (
                scores(e, dt)[[1, 0, 2]]
            ),
            "The weight in the ITAE is the time n·dt, and each rectangle has the "
            "width dt too.": lambda e, dt: scores(e, dt) / [1, 1, dt**2],
            "Square the error alone, and then multiply by the width.": lambda e, dt: (
                scores(e, dt) * [dt, 1, 1]
            ),
            "Take the size of each error before you add, and not the size of "
            "the total.": lambda e, dt: abs(scores(e, dt, size=np.positive)),
            "Those are trapezoids. Use one rectangle for each sample.": lambda e, dt: (
                scores(e, dt) - (scores(e[:1], dt) + last(e, dt)) / 2
            ),
            "Those are the last sample's rectangles alone. Add to each total with `+=`.": last,
            "Those are the first sample's rectangles alone. Is `return` inside the "
            "loop?": lambda e, dt: scores(e[:1], dt),
            "The first sample, e[0], has a rectangle too.": lambda e, dt: scores(
                e[1:], dt, start=1
            ),
            "Square each error before you add, and not the total.": lambda e, dt: np.r_[
                dt * sum(e) ** 2, scores(e, dt)[1:]
            ],
            "A square is `e ** 2`, with two stars.": lambda e, dt: np.r_[
                2 * dt * sum(e), scores(e, dt)[1:]
            ],
            "Your times run to len(errors)·dt. The last sample is one dt before that.": with_itae(
                lambda t, e: t @ e * len(t) / (len(t) - 1)
            ),
            "Those are means. An integral is not divided by the number of samples.": lambda e, dt: (
                scores(e, dt) / len(e)
            ),
            "The ITAE weights the size of the error, and not its square.": with_itae(
                lambda t, e: t @ e**2
            ),
            "Your time stays at dt. Each sample has its own time, n·dt.": with_itae(
                lambda t, e: t[1] * e.sum()
            ),
            "Your ITAE is zero. Make the time move on in each pass.": with_itae(lambda t, e: 0),
            "The first sample is at t = 0.": lambda e, dt: scores(e, dt, start=1),
        },
    )


@question(
    points=2,
    given={"tau": [70, 80, 100, 120], "theta": [15, 18, 20, 24], "percent": [10, 15, 20, 25]},
    hints=[
        "[[Tuning from a table]] has the *ITAE load* row, and the allowance for the hold.",
        r"Divide the formula for $\tau_I$ by that for $K_c$. The result is a constant times a "
        "power of ρ. By what factor may ρ grow?",
        lambda q: (
            f"Your dead time may grow by the factor {(1 + q.percent / 100) ** (1 / 1.657):.4f}. "
            f"The hold supplies that growth."
        ),
    ],
)
def affordable_dt(q: Given) -> Number:
    """What slow sampling costs."""

    def solve(gain: bool = True, time: bool = True) -> float:
        """The sample time at which τI/Kc has grown by the given percentage."""
        Kc0, tau_i0, _ = from_table(1, q.tau, q.theta, 0, "itae-load", "PI")

        def excess(dt: float) -> float:
            Kc, tau_i, _ = from_table(1, q.tau, q.theta, dt, "itae-load", "PI")
            return (tau_i / tau_i0) ** time * (Kc0 / Kc) ** gain - 1 - q.percent / 100

        return float(brentq(excess, 0, q.tau))

    dt = solve()
    return distinct(
        Number(
            dt,
            {
                "That is the dead time that you can afford to add. How much does a hold add?": dt
                / 2,
                "That is the whole dead time that you can afford, with the hold's share. "
                "Subtract θ.": q.theta + dt / 2,
                "The area grows as a power of the dead time. Take the root, and not the power.": 2
                * q.theta
                * ((1 + q.percent / 100) ** 1.657 - 1),
                "Dividing by Kc subtracts its exponent, which is negative. So the two sizes add.": 2
                * q.theta
                * ((1 + q.percent / 100) ** (1 / 0.297) - 1),
                "A hold adds half a sample, so the sample time is twice the added delay, "
                "not half.": dt / 4,
                "That is the factor by which the dead time may grow. How many seconds is "
                "the growth?": 1 + dt / 2 / q.theta,
                "Only the growth of the dead time comes from the hold. Subtract θ before you "
                "double.": 2 * q.theta + dt,
                "`percent` is in per cent. Divide it by 100.": 2
                * q.theta
                * ((1 + q.percent) ** (1 / 1.657) - 1),
                "Those are the exponents of the IAE row. Take the ITAE load row.": 2
                * q.theta
                * ((1 + q.percent / 100) ** (1 / 1.693) - 1),
                "That is Δt/τ. Give seconds.": dt / q.tau,
                "The area may grow by that percentage, so its factor is 1 + percent/100.": 2
                * q.theta
                * (q.percent / 100) ** (1 / 1.657),
                "That percentage of θ is not the answer. The area follows the exponents of the "
                "table, and a hold adds half a sample.": q.theta * q.percent / 100,
                "That is the usual limit, τ/10. Work out the sample time from the area.": q.tau
                / 10,
                "You let Kc fall, but the table lengthens the integral time too.": solve(
                    time=False
                ),
                "You let the integral time grow, but the table lowers Kc too.": solve(gain=False),
                "The area is not proportional to the dead time. Use the exponents of the table.": (
                    2 * q.theta * q.percent / 100
                ),
            },
        )
    )


@question(
    points=2,
    given={"K": [0.5, 1.5, 2, 4], "tau": [8, 10, 12, 15, 20], "dt": [2, 3, 4]},
    hints=[
        "[[Tuning by gain margin]] defines both values. [[6: Dead time]] gives $HG(z)$.",
        r"A move takes two samples to show, so the characteristic polynomial is a quadratic in "
        r"$z$. On the edge it equals z² − 2z cos φ + 1. Match the coefficients.",
        lambda q: (
            rf"Your process has the pole {math.exp(-q.dt / q.tau):.4f}, so 2 cos φ equals "
            "that. The oscillation turns through φ radians in each sample."
        ),
    ],
)
def oscillation_edge(q: Given) -> Parts:
    """The edge of stability, by hand."""
    a = math.exp(-q.dt / q.tau)
    gain, period = 1 / (q.K * (1 - a)), 2 * math.pi * q.dt / math.acos(a / 2)
    later = (math.sqrt(a**2 + 4) - a) / 2  # the last coefficient of P, with one more delay
    # The phase crossover of a continuous loop, with half a sample more of dead time.
    omega = brentq(lambda w: math.atan(w * q.tau) + 1.5 * w * q.dt - math.pi, 0, math.pi / q.dt)
    return Parts(
        gain=distinct(
            Number(
                gain,
                {
                    "That is the ultimate gain with no dead time. Count the delays.": (1 + a)
                    * gain,
                    "The numerator of HG is K(1 − a), and not K alone.": 1 / q.K,
                    "That is for two samples of dead time. You have counted one "
                    "delay too many.": gain * later,
                    "Divide by all of K(1 − a). Check your brackets.": (1 - a) / q.K,
                    "That is where P(−1) = 0, which only a negative gain reaches. A complex pair "
                    "sets the limit.": -(1 + a) * gain,
                    "The numerator of HG is K(1 − a), and not K a.": 1 / (q.K * a),
                    "That gain is for a continuous loop with θ + Δt/2, which is only close. "
                    "Work in z.": math.hypot(1, omega * q.tau) / q.K,
                    "That is K times the ultimate gain.": gain * q.K,
                    "That is the gain to use, with a margin. Give the gain at the edge.": 0.6
                    * gain,
                },
            )
        ),
        period=distinct(
            Number(
                period,
                {
                    "That is the period with no dead time. Here the poles are complex.": 2 * q.dt,
                    "That is in samples. Give the period in seconds.": period / q.dt,
                    "That is the angle φ. One cycle takes 2π/φ samples.": math.acos(a / 2),
                    "The middle coefficient is −2 cos φ. You have lost the 2.": 2
                    * math.pi
                    * q.dt
                    / math.acos(a),
                    "Check the sign of cos φ. The middle coefficient of your polynomial is −a.": 2
                    * math.pi
                    * q.dt
                    / math.acos(-a / 2),
                    "That period is for two samples of dead time. Your polynomial should be "
                    "a quadratic.": 2 * math.pi * q.dt / math.acos((a + later) / 2),
                    "a/2 is the cosine of φ. Take `np.arccos` of it to get the angle.": 4
                    * math.pi
                    * q.dt
                    / a,
                    "Your φ is in degrees. Use radians, or 360 in place of 2π.": math.radians(
                        period
                    ),
                    "That period is for a continuous loop with θ + Δt/2. Work in z.": 2
                    * math.pi
                    / omega,
                    "That is half a cycle. One cycle takes 2π/φ samples.": period / 2,
                    "φ is not a right angle. Find it from the middle coefficient.": 4 * q.dt,
                    "That is the frequency in rad/s. Give the period.": 2 * math.pi / period,
                },
            )
        ),
    )


@question(
    points=3,
    given={
        "K": [0.02, 0.04, 0.05, 0.08],
        "dt": [2, 4, 5],
        "p1": steps(0.3, 0.6, 0.1),
        "p2": [0.75, 0.8, 0.85, 0.9],
    },
    hints=[
        "[[Pole placement]] does all three steps for a lag. An integrator is the same, with "
        "$a = 1$ and another $b_1$.",
        r"Write $HG(z)$ for the integrator, and clear the fractions in $1 + G_c\,HG = 0$. Match "
        r"the terms in $z^{-2}$, and then put $z = 1$.",
        lambda q: (
            rf"Your $b_1$ is {q.K * q.dt:.4g}, and $p_1 p_2$ is {q.p1 * q.p2:.4g}. The zero lies "
            rf"at $w_P/(w_P + \Delta t/\tau_I)$."
        ),
    ],
)
def level_poles(q: Given) -> Parts:
    """Place the poles of a level loop, and its zero."""
    Kc = (1 - q.p1 * q.p2) / (q.K * q.dt)
    share = (1 - q.p1) * (1 - q.p2) / (1 - q.p1 * q.p2)  # Δt/τI

    def weight(zero: float) -> float:
        return share * zero / (1 - zero)

    return Parts(
        Kc=distinct(
            Number(
                Kc,
                {
                    "The gain of HG(z) has the sample time in it.": Kc * q.dt,
                    "That is b1 times Kc. Divide by the gain of HG(z).": 1 - q.p1 * q.p2,
                    "The terms in z⁻² are 1 − b1 Kc. You have lost the 1.": q.p1
                    * q.p2
                    / (q.K * q.dt),
                    "The terms in z⁻² give 1 − b1 Kc = p1 p2. Check your signs.": (1 + q.p1 * q.p2)
                    / (q.K * q.dt),
                    "An integrator has a = 1, and not a = 0.": -q.p1 * q.p2 / (q.K * q.dt),
                    "Divide by all of b1 = K Δt. Check your brackets.": Kc * q.dt**2,
                    "That is the whole coefficient of e[n], integral part included.": Kc
                    * (1 + share),
                },
            )
        ),
        tau_i=distinct(
            Number(
                q.dt / share,
                {
                    "That is in samples. Give the integral time in seconds.": 1 / share,
                    "Divide by both (1 − p1) and (1 − p2). Check your brackets.": q.dt
                    / share
                    * (1 - q.p2) ** 2,
                    "That is Δt/τI. Solve it for τI.": share,
                    "The equation at z = 1 has the factor b1 Kc in it.": q.dt
                    / ((1 - q.p1) * (1 - q.p2)),
                    "That is for a sum that stops at e[n-1]. Ours includes e[n].": q.dt / share
                    + q.dt,
                },
            )
        ),
        p_weight=distinct(
            Number(
                weight(q.p2),
                {
                    "That cancels the faster pole. The slower one is nearer to z = 1.": weight(
                        q.p1
                    ),
                    "The zero depends on Δt/τI, and not on 1/τI.": weight(q.p2) / q.dt,
                    "That is where the zero is with a weight of 1. Which weight moves it to "
                    "the pole?": 1 / (1 + share),
                    "w_P is in the denominator of the zero too. Collect its terms.": share * q.p2,
                    "Solve w_P = p (w_P + Δt/τI) again. You have p and 1 − p the "
                    "wrong way up.": weight(1 - q.p2),
                    "That follows from a sum that stops at e[n-1].": weight(q.p2) / (1 + share),
                    "The zero depends on Δt/τI. Yours is upside down.": weight(q.p2) / share**2,
                    "When you collect the terms in w_P, its factor is 1 − p. Check the sign.": share
                    * q.p2
                    / (1 + q.p2),
                    "That is where the zero should be. Which weight puts it there?": q.p2,
                },
            )
        ),
    )


def _specification(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """Three loops in many sizes: times scale with the sample time, and outputs with K."""
    scaled = {
        "tau": 10 * q.dt,
        "theta": q._delay * q.dt,
        "target": 70 * q.K,
        "settle": q._settle * q.dt,
        "iae": q._iae * q.K * q.dt,
    }
    return {name: round(value, 4) for name, value in scaled.items()}


@question(
    points=4,
    given={
        "K": [0.8, 1.5, 2, 2.5, 3],
        "dt": [2, 3, 4, 5, 6],
        "shape": [
            {"_delay": 2, "_settle": 24, "_iae": 28},
            {"_delay": 3, "_settle": 27, "_iae": 46},
            {"_delay": 4, "_settle": 30, "_iae": 68},
        ],
    },
    derive=_specification,
    hints=[
        "[[Scoring a response]] shows which ratio fixes the area after a load. [[Tuning by gain "
        "margin]] shows how to find a margin.",
        "Choose a `tau_i`, and find the `Kc` that gives a gain margin just over 2, with "
        "`zc.margins(pid, process)`. Simulate both tests. Then shorten `tau_i`, and repeat.",
        lambda q: (
            f"Your IAE is at least 10 τI/Kc, so τI/Kc must be below {q.iae / 10:.4g}. Start with "
            f"τI a little below {q.tau:g} s."
        ),
    ],
)
def heater_tuning(q: Given) -> Design:
    """Tune to a specification."""
    process = zc.Process(ct.tf([q.K], [q.tau, 1]), q.theta)

    def assess(design: dict[str, float]) -> Findings:
        free = zc.PID(design["Kc"], design["tau_i"], dt=q.dt)
        limited = zc.PID(design["Kc"], design["tau_i"], dt=q.dt, limits=(0, 100))
        start = zc.simulate(process, limited, 12 * q.tau, setpoint=q.target)
        load = zc.simulate(process, free, 12 * q.tau, setpoint=0, load=10)
        weak = 10 * design["tau_i"] / design["Kc"] > q.iae * 1.01
        advice = " Your τI/Kc is too large for the load too, so shorten tau_i or raise Kc." * weak
        return [
            stable(zc.zoh(process, q.dt), free, "Lower Kc, or lengthen tau_i."),
            at_least(
                "gain margin",
                zc.margins(free, process).gain,
                2,
                "The loop is stable, but too near to instability. The margin is proportional "
                "to 1/Kc, so lower the gain.",
            ),
            at_most(
                "overshoot (%)",
                start.overshoot,
                2,
                "The start-up overshoots. The sum is growing too fast for this "
                "gain. Lengthen tau_i.",
            ),
            at_most(
                "settling time (s)",
                start.settling_time,
                q.settle,
                "The start-up is too slow. The sum grows too slowly to supply the final input "
                f"in time.{advice}",
            ),
            at_most(
                "IAE after the load (°C s)",
                load.iae,
                q.iae,
                "The load leaves too much error. Which ratio of the settings fixes its area?",
            ),
            start,
        ]

    Kc, tau_i = 5.8 / (q.K * (q._delay + 0.5)), (3.1 + 0.95 * q._delay) * q.dt
    return Design(
        {"Kc": Kc, "tau_i": tau_i},
        assess,
        {
            "too near to instability": {"Kc": 1.4 * Kc, "tau_i": tau_i},
            "overshoots": {"Kc": 0.5 * Kc, "tau_i": 0.7 * tau_i},
            "too slow": {"Kc": Kc, "tau_i": 2 * tau_i},
        },
        within={"Kc": (1e-4, 1e3), "tau_i": (1e-2, 1e5)},
    )


@question(
    points=2,
    given={
        "u_low": [30, 35],
        "u_high": [55, 60, 65],
        "y_low": [68.2, 68.8, 69.1],
        "y_high": [71.4, 71.9, 72.6],
        "samples": [7, 9, 11, 13],
        "dt": [3, 4, 5],
    },
    hints=[
        "[[The relay test]] derives the estimate, and works an example.",
        "Measure both amplitudes from the middle of the oscillation. For the period, count how "
        "often the relay switches in one cycle.",
        lambda q: (
            f"Your relay has the height h = {(q.u_high - q.u_low) / 2:g} %. What is the "
            f"amplitude of the slowest sine wave in that square wave?"
        ),
    ],
)
def relay_estimate(q: Given) -> Parts:
    """Read a relay test."""
    ratio, period = (q.u_high - q.u_low) / (q.y_high - q.y_low), 2.0 * q.samples * q.dt
    gain = 4 / math.pi * ratio
    h, y0 = (q.u_high - q.u_low) / 2, (q.y_high - q.y_low) / 2
    return Parts(
        gain=distinct(
            Number(
                gain,
                {
                    "The sine wave in a square wave is higher than the square wave, by 4/π.": ratio,
                    "Divide by all of π y0. Check your brackets.": gain * y0**2,
                    "h is measured from the middle of the input's range, and not from zero.": gain
                    * q.u_high
                    / h,
                    "h is half of the difference of the two inputs, and not their mean.": gain
                    * (q.u_low + h)
                    / h,
                    "y0 is half of the difference of the two outputs, and not their mean.": gain
                    * y0
                    / (q.y_low + y0),
                    "The input's amplitude goes on top, and the output's below.": 4
                    / math.pi
                    / ratio,
                    "y0 is measured from the middle of the output's range, and not from zero.": gain
                    * y0
                    / q.y_high,
                    "The factor 4/π is upside down.": ratio * math.pi / 4,
                    "h is half of the input's range, and not all of it.": 2 * gain,
                    "The output's amplitude is half of its range, and not all of it.": gain / 2,
                    "That is a gain to use, with a margin. Give the ultimate gain itself.": 0.6
                    * gain,
                    "Measure both amplitudes from the middle of the oscillation, and "
                    "not from zero.": 4 / math.pi * q.u_high / q.y_high,
                },
            )
        ),
        period=distinct(
            Number(
                period,
                {
                    "That is half a cycle. The relay switches twice in each one.": period / 2,
                    "That is the samples in half a cycle. Give a whole "
                    "cycle, in seconds.": q.samples,
                    "The relay switches twice in a cycle, and not four times.": 2 * period,
                    "That is an integral time, Pu/1.2. Give the period itself.": period / 1.2,
                    "That is in samples. Give the period in seconds.": period / q.dt,
                    "That is the frequency in rad/s. Give the period.": 2 * math.pi / period,
                },
            )
        ),
    )


_ANGLES = np.linspace(0.005, np.pi, 1000)  # the upper half of the unit circle


def _open_loop(q: Given, theta: float, integral: bool = True) -> Complex:
    """L at those angles, by formula, since each check may work it out many times."""
    z, a, (N, f) = np.exp(1j * _ANGLES), math.exp(-q.dt / q.tau), divmod(theta / q.dt, 1)
    HG = q.K * (1 - a ** (1 - f) + (a ** (1 - f) - a) / z) / (z**N * (z - a))
    return q.Kc * (1 + integral * q.dt / q.tau_i * z / (z - 1)) * HG


@question(
    points=2,
    given={
        "K": [0.5, 2, 2.5, 4],
        "tau": [20, 24, 30],
        "theta": [4, 6],
        "dt": [2],
        "tau_i": [10, 12],
    },
    derive=lambda q, rng: {"Kc": round(0.62 * q.tau / (q.K * (q.theta + 1)), 2)},
    hints=[
        "[[The sensitivity function]] defines the peak, and has code that finds it.",
        r"Form `L = pid * zc.zoh(process, dt)`. Evaluate it at `z = np.exp(1j * omega * dt)` for "
        r"many frequencies, up to $\pi/\Delta t$.",
        lambda q: (
            f"Your L comes within {abs(1 + _open_loop(q, q.theta)).min():.3f} of the point −1."
        ),
    ],
)
def robustness_peak(q: Given) -> Parts:
    """How robust is it?"""
    L = _open_loop(q, q.theta)
    peak = float(abs(1 / (1 + L)).max())
    lagging = np.maximum.accumulate(-np.unwrap(np.angle(L)))
    true = 1 / float(np.interp(np.pi, lagging, abs(L)))  # the gain margin
    s = 1j * _ANGLES / q.dt
    analogue = q.Kc * (1 + 1 / (q.tau_i * s)) * q.K * np.exp(-q.theta * s) / (q.tau * s + 1)
    loops = {
        "has no dead time. Put it into the process.": _open_loop(q, 0),
        "is continuous. Use HG(z), and the digital controller.": analogue,
        "has one sample of dead time too many.": _open_loop(q, q.theta + q.dt),
        "has one sample of dead time too few.": _open_loop(q, q.theta - q.dt),
        "has no integral action. Use the whole controller.": _open_loop(q, q.theta, False),
        "has no controller. L is the controller times HG.": _open_loop(q, q.theta, False) / q.Kc,
        "has positive feedback. S is 1/(1 + L).": -L,
    }
    peaks = {
        f"is for a loop that {words}": abs(1 / (1 + x)).max() for words, x in loops.items()
    } | {
        "is for T = L/(1 + L). The sensitivity has 1 on top.": abs(L / (1 + L)).max(),
        "is for 1/(1 + |L|). Add the 1 first, and then take `abs`.": 1 / (1 + abs(L).min()),
        "is for the real part of S. Take `abs` before `max`.": (1 / (1 + L)).real.max(),
    }
    return Parts(
        peak=distinct(
            Number(
                peak,
                {
                    **{f"That peak {words}": x for words, x in peaks.items()},
                    "That is the least distance from L to −1. The peak is one over it.": 1 / peak,
                    "That is |S| at the phase crossover. The peak is at another frequency.": true
                    / (true - 1),
                },
                rtol=0.01,
            )
        ),
        margin=distinct(
            Number(
                peak / (peak - 1),
                {
                    "That is the true gain margin. Give the one that the peak guarantees.": true,
                    "That is the largest |L| at the phase crossover. The margin is one over it.": 1
                    - 1 / peak,
                    "That is how far the gain may fall. Give the factor by which it may grow.": peak
                    / (peak + 1),
                    "The margin is Ms/(Ms − 1). You have lost the Ms on top.": 1 / (peak - 1),
                    **{
                        f"That follows from your peak, which {words}": x / (x - 1)
                        for words, x in peaks.items()
                    },
                },
                rtol=0.01,
            )
        ),
    )


@question(
    points=2,
    given={
        "K": [0.4, 1.5, 2.5, 4],
        "tau": [120, 150, 200],
        "theta": [5, 6, 7],
        "dt": [2, 3],
        "lam": [10.5, 11.5, 13.5],
    },
    hints=[
        "[[The IMC and SIMC rules]] gives both formulas, with an example.",
        r"Add half a sample to the dead time. Both settings depend on the sum of that and "
        r"$\lambda$. For $\tau_I$, compare two values and take the smaller.",
        lambda q: f"For you, that sum is {q.lam + q.theta + q.dt / 2:g} s.",
    ],
)
def simc_settings(q: Given) -> Parts:
    """The SIMC rule."""
    theta = q.theta + q.dt / 2
    total = q.lam + theta
    sums = {
        "has no allowance for the hold. Add half a sample to the dead time.": q.lam + q.theta,
        "allows a whole sample for the hold. It adds only half of one.": total + q.dt / 2,
        "is for λ equal to the dead time. Use your own `lam`.": 2 * theta,
        "takes half a sample from the dead time. The hold adds it.": total - q.dt,
        "halves the dead time too. Halve only the sample time.": total - q.theta / 2,
        "leaves out λ. Add it to the dead time.": theta,
        "leaves out the dead time. Add it to λ.": q.lam,
    }
    return Parts(
        Kc=distinct(
            Number(
                q.tau / (q.K * total),
                {f"That gain {words}": q.tau / (q.K * x) for words, x in sums.items()}
                | {
                    "That is the loop gain, K times Kc.": q.tau / total,
                    "Divide τ by all of K(λ + θ). Check your brackets.": q.tau / q.K * total,
                    "K multiplies both λ and the dead time. Check your brackets.": q.tau
                    / (q.K * q.lam + theta),
                    "The gain has τ on top, and not τI.": 4 / q.K,
                },
            )
        ),
        tau_i=distinct(
            Number(
                min(q.tau, 4 * total),
                {f"That time {words}": 4 * x for words, x in sums.items()}
                | {
                    "That is the IMC rule. SIMC takes the smaller of two values.": q.tau,
                    "8θ holds only when λ = θ. Use your own `lam`, and allow for the hold.": 8
                    * q.theta,
                    "The 4 multiplies both λ and the dead time. Check your brackets.": 4 * q.lam
                    + theta,
                    "The limit on the integral time is four times that sum.": total,
                },
            )
        ),
    )
