"""Dead-time compensation: the Smith predictor, its poles and its tuning, and load forecasts."""

import math
from collections.abc import Callable, Sequence
from typing import Any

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
    Transfer,
    at_most,
    question,
    stable,
    steps,
)
from zcourse.numerics.models import transfer_function_of
from zcourse.numerics.polynomials import add, delayed
from zcourse.numerics.recursion import Recursion

GAINS = [0.4, 0.8, 1.5, 2.0, 2.5, 4.0]


@question(given={"dt": [0.25, 0.5], "theta": range(3, 10), "first": range(11, 30)})
def first_corrected_sample(q: Given) -> Number:
    """The earliest help."""
    N = round(q.theta / q.dt)
    return Number(
        q.first + N + 1,
        {
            "At that sample the move has only just arrived, and y has had no time to change.": (
                q.first + N
            ),
            "That is one too late. The controller moves at the very sample that shows the load.": (
                q.first + N + 2
            ),
            "The dead time is in seconds. Turn it into samples first.": q.first + q.theta + 1,
        },
        count=True,
    )


@question(
    points=3,
    given={"K": GAINS, "a": [0.8, 0.85, 0.9], "N": [3, 4, 5, 6], "Kc": [0.6, 0.75, 1.2, 1.4]},
)
def smith_by_hand(q: Given) -> Parts:
    """A Smith predictor on paper."""
    b = q.K * (1 - q.a)
    loop, A = q.Kc * b, np.array([1, -q.a])
    smith = zc.SmithPredictor(q.Kc, zc.zinv(delayed([b], q.N + 1), A, 1))

    def feedback(fast: int, slow: int, sign: int = 1) -> ct.TransferFunction:
        correction = add(delayed([loop], fast), -delayed([loop], slow))
        return zc.zinv(q.Kc * A, add(A, sign * correction), 1)

    return Parts(
        pole=Number(
            q.a - loop,
            {
                "That is the pole of the process. Close the loop round the fast model.": q.a,
                "The numerator of the sampled model is K (1 - a), not K.": q.a - q.Kc * q.K,
                "The feedback is negative: the equation is 1 + Gc HG* = 0.": q.a + loop,
            },
        ),
        ultimate_gain=Number(
            (1 + q.a) / b,
            {
                "That gain puts the pole at the origin. Where does it leave the circle?": q.a / b,
                "That is K times Kc. The question asks for Kc alone.": (1 + q.a) / (1 - q.a),
            },
        ),
        feedback=Transfer(
            transfer_function_of(smith, 1),
            {
                "The fast model keeps the one sample of delay that comes from the hold.": feedback(
                    0, q.N + 1
                ),
                "The full model is N + 1 samples late in all.": feedback(1, q.N),
                "The two models are swapped. Add the fast one and take away the slow.": feedback(
                    1, q.N + 1, -1
                ),
                "That is Gc*, whose input is r less the disturbance. Here the input is e.": zc.zinv(
                    q.Kc * A, [1, loop - q.a], 1
                ),
            },
        ),
    )


def _smith_law(fault: str = "") -> Callable[..., list[float]]:
    """A PI in a Smith predictor, as blocks, with one of the usual faults or none."""

    def moves(
        r: Sequence[float],
        y: Sequence[float],
        b: Sequence[float],
        a: Sequence[float],
        N: int,
        Kc: float,
        tau_i: float,
        dt: float,
    ) -> list[float]:
        A = np.r_[1, np.array(a) * (-1 if fault == "signs" else 1)]
        wait = N + {"late": 1, "early": -1}.get(fault, 0)
        fast, slow = (Recursion(zc.zinv(delayed(b, n), A, dt)) for n in (0, wait))
        Gc = zc.PID(Kc, tau_i, dt=1 if fault == "no dt" else dt).tf()
        pi = Recursion(Gc - Kc * dt / tau_i if fault == "old sum" else Gc)
        u = [0.0]
        for r_now, y_now in zip(r, y):
            ahead, y_model = fast.step(u[-1]), slow.step(u[-1])
            seen = {"plain": y_now, "blind": ahead, "swapped": y_now + y_model - ahead}
            u.append(pi.step(r_now - seen.get(fault, ahead + y_now - y_model)))
        return u[1:]

    return moves


@question(points=4)
def smith_moves(q: Given) -> Function:
    """Write a Smith predictor."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        made = []
        for N, dt in [(2, 1.0), (5, 0.5), (1, 2.0), (8, 0.25)]:
            b = rng.uniform([0.05, 0.02], [0.1, 0.05]).round(3).tolist()
            a = np.poly(rng.uniform([0.7, 0.3], [0.9, 0.6]))[1:].round(3).tolist()
            y = (np.linspace(0, 1, 20) + rng.normal(0, 0.1, 20)).round(2).tolist()
            Kc, tau_i = round(rng.uniform(0.8, 2), 1), dt * rng.randint(4, 9)
            made.append(([1.0] * 12 + [0.5] * 8, y, b, a, N, Kc, tau_i, dt))
        return made

    faults = {
        "That is a plain PI. It must act on the prediction, not on y.": "plain",
        "Your controller never looks at y. Correct the fast model with y - y_model.": "blind",
        "The two models are swapped. Add the fast one to y, and take away the slow.": "swapped",
        "Your slow model is a sample late. It is the fast one, N samples ago.": "late",
        "Your slow model is a sample early. In a list, [-1] is now and [-2] is one ago.": "early",
        "In the model's equation, a1 and a2 change sign as they cross over.": "signs",
        "The sum includes the newest error. Add it before you work out u.": "old sum",
        "The integral term needs dt / tau_i. The sample time is not always 1.": "no dt",
    }
    return Function(_smith_law(), cases, {hint: _smith_law(f) for hint, f in faults.items()})


@question(
    points=2,
    given={
        "K_L": [0.5, 2.0, 2.5, 4.0],
        "tau_L": [4, 5, 6, 8],
        "N": [2, 3, 4],
        "before": steps(0.2, 0.4, 0.05),
        "now": steps(0.6, 0.9, 0.05),
    },
)
def load_outlook(q: Given) -> Parts:
    """Forecast a load."""
    a = math.exp(-1 / q.tau_L)
    final = (q.now - a * q.before) / (1 - a)

    def ahead(h: int) -> float:
        return final + (q.now - final) * math.exp(-h / q.tau_L)

    return Parts(
        load=Number(
            final / q.K_L,
            {
                "Part of the last value dies away in a sample. Multiply it by the pole.": (
                    q.now - q.before
                )
                / (q.K_L * (1 - a)),
                "That is where the disturbance will end up. The load path has a gain.": final,
                "The disturbance is still rising, so it does not yet show the whole load.": (
                    q.now / q.K_L
                ),
            },
        ),
        forecast=Number(
            ahead(q.N + 1),
            {
                "That is N samples ahead. When does the present move first show in y?": ahead(q.N),
                "That is a straight line. A lag's rise slows down as it goes.": (
                    q.now + (q.N + 1) * (q.now - q.before)
                ),
                "That is the final value, which has not been reached by then.": final,
            },
        ),
    )


@question(points=2, given={"h": [3, 4, 5, 6, 8], "beta": [0.3, 0.4, 0.6, 0.7, 0.8]})
def ramp_forecaster(q: Given) -> Transfer:
    """A load that never levels off."""

    def forecaster(h: int, beta: float) -> ct.TransferFunction:
        tank, any_model = zc.zinv([0, 1], [1, -1], 1), zc.zinv([0, 1], [1], 1)
        return zc.AnalyticalPredictor(any_model, load_model=tank, horizon=h, beta=beta).A_star

    rise = q.h * np.array([1, -1])
    return Transfer(
        forecaster(q.h, q.beta),
        {
            "That is right with no filter. Pass the estimate of the load through F_L.": forecaster(
                q.h, 0
            ),
            "Only the estimate of the load is filtered, not the present disturbance.": zc.zinv(
                (1 - q.beta) * add(np.ones(1), rise), [1, -q.beta], 1
            ),
            "The filter's gain must be 1, so it has 1 - β on top.": zc.zinv(
                add(np.array([1, -q.beta]), rise), [1, -q.beta], 1
            ),
            "That is the rise over the horizon. Add it to the present disturbance.": zc.zinv(
                (1 - q.beta) * rise, [1, -q.beta], 1
            ),
            "Your forecast is one sample short of the horizon.": forecaster(q.h - 1, q.beta),
            "Your forecast is one sample beyond the horizon.": forecaster(q.h + 1, q.beta),
        },
    )


def _iae_limit(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """The IAE with τI = τ, and a gain about 15 % below the highest that keeps the overshoot."""
    return {"iae": round(q.theta * {15: 1.72, 20: 1.62}[q.overshoot] - 0.5, 1)}


@question(
    points=4,
    given={"K": GAINS, "tau": [4, 5, 6, 8], "theta": [8, 10, 12, 15], "overshoot": [15, 20]},
    derive=_iae_limit,
)
def smith_tuning(q: Given) -> Design:
    """Tune for a dead time that wanders."""

    def process(scale: float) -> zc.Process:
        return zc.Process(ct.tf([q.K], [q.tau, 1]), scale * q.theta)

    def assess(design: dict[str, float]) -> Findings:
        smith = zc.SmithPredictor(
            zc.PID(design["Kc"], design["tau_i"], dt=1), zc.zoh(process(1), 1)
        )
        runs = [zc.simulate(process(scale), smith, 200) for scale in (1, 0.7, 1.3)]
        wildest = max(runs, key=lambda run: run.overshoot)
        left = max(np.abs(1 - run.y[run.t >= 0.75 * run.t[-1]]).max() for run in runs)
        return [
            *(
                stable(
                    zc.zoh(process(scale), 1),
                    smith,
                    "With one of the dead times, it is tuned far too tightly.",
                )
                for scale in (1, 0.7, 1.3)
            ),
            at_most(
                "worst overshoot (%)",
                wildest.overshoot,
                q.overshoot,
                "With the dead time wrong, your loop overshoots too far. It is tuned too tightly.",
            ),
            at_most(
                "IAE with the right dead time",
                runs[0].iae,
                q.iae,
                "Your loop is safe but too slow. There is room to tune it more tightly.",
            ),
            at_most(
                "largest error from 150 s on",
                left,
                0.02,
                "One of the three loops has not settled by 150 s. Plot all three.",
            ),
            wildest,
        ]

    # With no overshoot and a perfect model, the IAE is θ + τI / (K Kc) - 0.5.
    Kc = 1.05 * q.tau / (q.K * (q.iae + 0.5 - q.theta))
    return Design(
        {"Kc": Kc, "tau_i": q.tau},
        assess,
        {
            "too tightly": {"Kc": 1.6 * Kc, "tau_i": q.tau},
            "too slow": {"Kc": 0.5 * Kc, "tau_i": q.tau},
        },
        within={"Kc": (0.001, 1000), "tau_i": (0.01, 1000)},
    )
