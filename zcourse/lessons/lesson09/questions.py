"""Tuning a PID: tables, error integrals, the ultimate gain, pole placement and a specification."""

import math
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


@question(
    given={
        "K": [0.5, 1.6, 2.5, 4],
        "tau": [20, 25, 30],
        "theta": [4, 5, 6, 8],
        "dt": [1.5, 2],
        "row": ["IAE load", "ITAE load", "IAE set point", "ITAE set point"],
    }
)
def table_settings(q: Given) -> Parts:
    """Read the table."""
    rule = q.row.lower().replace("set point", "setpoint").replace(" ", "-")
    (Kc, tau_i, _), bare, whole = (
        from_table(q.K, q.tau, q.theta, samples * q.dt, rule, "PI") for samples in (1, 0, 2)
    )
    C, D = TABLE[rule, "PI"][2:4]
    rho = (q.theta + q.dt / 2) / q.tau
    other = q.tau / (C + D * rho) if "load" in rule else q.tau / C * rho**D
    return Parts(
        Kc=Number(
            Kc,
            {
                "That is the gain for a continuous controller. Allow for the hold.": bare[0],
                "You added a whole sample to the dead time. How late is a held value?": whole[0],
                "That is the loop gain, K times Kc.": Kc * q.K,
            },
        ),
        tau_i=Number(
            tau_i,
            {
                "That is the time for a continuous controller. Allow for the hold.": bare[1],
                "This time is for a whole extra sample of dead time. That is too much.": whole[1],
                "That is a fraction of the time constant. Give seconds.": tau_i / q.tau,
                "There is one formula for a load and one for a set point. Take the other.": other,
            },
        ),
    )


@question(points=2)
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
            "The first sample is at t = 0.": lambda e, dt: scores(e, dt, start=1),
        },
    )


@question(
    points=2,
    given={"tau": [70, 80, 100, 120], "theta": [15, 18, 20, 24], "percent": [10, 15, 20, 25]},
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

    return Number(
        solve(),
        {
            "That is the dead time that you can afford to add. How much does a hold add?": solve()
            / 2,
            "You let Kc fall, but the table lengthens the integral time too.": solve(time=False),
            "You let the integral time grow, but the table lowers Kc too.": solve(gain=False),
            "The area is not proportional to the dead time. Use the exponents of the table.": (
                2 * q.theta * q.percent / 100
            ),
        },
    )


@question(points=2, given={"K": [0.5, 1.5, 2, 4], "tau": [8, 10, 12, 15, 20], "dt": [2, 3, 4]})
def oscillation_edge(q: Given) -> Parts:
    """The edge of stability, by hand."""
    lag = ct.tf([q.K], [q.tau, 1])
    (gain, period), prompt = (
        zc.ultimate(zc.zoh(zc.Process(lag, delay), q.dt)) for delay in (q.dt, 0)
    )
    return Parts(
        gain=Number(
            gain,
            {
                "That is the ultimate gain with no dead time. Count the delays.": prompt.gain,
                "That is K times the ultimate gain.": gain * q.K,
                "That is the gain to use, with a margin. Give the gain at the edge.": 0.6 * gain,
            },
        ),
        period=Number(
            period,
            {
                "That is the period with no dead time. Here the poles are complex.": prompt.period,
                "That is in samples. Give the period in seconds.": period / q.dt,
                "That is the frequency in rad/s. Give the period.": 2 * math.pi / period,
            },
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
)
def level_poles(q: Given) -> Parts:
    """Place the poles of a level loop, and its zero."""
    pid = zc.place_pid(zc.zoh(ct.tf([q.K], [1, 0]), q.dt), [q.p1, q.p2])
    share = q.dt / (pid.tau_i or math.inf)

    def weight(zero: float) -> float:
        return share * zero / (1 - zero)

    return Parts(
        Kc=Number(
            pid.Kc,
            {
                "The gain of HG(z) has the sample time in it.": pid.Kc * q.dt,
                "That is the whole coefficient of e[n], integral part included.": pid.Kc
                * (1 + share),
            },
        ),
        tau_i=Number(
            q.dt / share,
            {
                "That is in samples. Give the integral time in seconds.": 1 / share,
                "That is for a sum that stops at e[n-1]. Ours includes e[n].": q.dt / share + q.dt,
            },
        ),
        p_weight=Number(
            weight(q.p2),
            {
                "That cancels the faster pole. The slower one is nearer to z = 1.": weight(q.p1),
                "That is where the zero should be. Which weight puts it there?": q.p2,
            },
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
)
def heater_tuning(q: Given) -> Design:
    """Tune to a specification."""
    process = zc.Process(ct.tf([q.K], [q.tau, 1]), q.theta)

    def assess(design: dict[str, float]) -> Findings:
        free = zc.PID(design["Kc"], design["tau_i"], dt=q.dt)
        limited = zc.PID(design["Kc"], design["tau_i"], dt=q.dt, limits=(0, 100))
        start = zc.simulate(process, limited, 12 * q.tau, setpoint=q.target)
        load = zc.simulate(process, free, 12 * q.tau, setpoint=0, load=10)
        return [
            stable(zc.zoh(process, q.dt), free, "Lower Kc, or lengthen tau_i."),
            at_least(
                "gain margin",
                zc.margins(free.tf() * zc.zoh(process, q.dt)).gain,
                2,
                "The loop is stable, but too near to instability. The margin goes as 1/Kc.",
            ),
            at_most(
                "overshoot (%)",
                start.overshoot,
                2,
                "The start-up overshoots. The sum is growing too fast for this gain.",
            ),
            at_most(
                "settling time (s)",
                start.settling_time,
                q.settle,
                "The start-up is too slow. Once u leaves its limit, the sum must catch up.",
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
