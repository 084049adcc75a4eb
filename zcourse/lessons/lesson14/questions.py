"""Dead-time compensation: the Smith predictor, its poles and its tuning, and load forecasts."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import control as ct
import numpy as np
from scipy.optimize import brentq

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
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.lessons.shared import distinct
from zcourse.numerics.models import transfer_function_of
from zcourse.numerics.polynomials import add, delayed
from zcourse.numerics.recursion import Recursion

GAINS = [0.4, 0.8, 1.5, 2.0, 2.5, 4.0]


@question(
    given={"dt": [0.25, 0.5], "theta": range(3, 10), "first": range(11, 30)},
    hints=[
        "[[Loads]] says for how long a disturbance passes to the output untouched.",
        "The controller moves at the sample that shows the load. "
        "How many samples does a move take to show in $y$?",
        lambda q: (
            f"Your dead time is {round(q.theta / q.dt)} samples. "
            "When it ends, $y$ only begins to change."
        ),
    ],
)
def first_corrected_sample(q: Given) -> Number:
    """The earliest help."""
    N = round(q.theta / q.dt)
    return distinct(
        Number(
            q.first + N + 1,
            {
                "At that sample the move has only just arrived, and y has had no time to change.": (
                    q.first + N
                ),
                "That is one too late. The controller moves at the very sample that "
                "shows the load.": (q.first + N + 2),
                "The dead time is in seconds. Turn it into samples first.": q.first + q.theta + 1,
                "The dead time is in seconds, and the hold adds one sample to it.": (
                    q.first + q.theta
                ),
                "Divide the dead time by dt, to count its samples. You multiplied.": (
                    q.first + q.theta * q.dt + 1
                ),
                "The controller moves then, but its move must still cross the dead time.": (
                    q.first + 1
                ),
                "That sample has been read already. A move made then shows later.": q.first,
                "That is a time in seconds. The question asks for the sample's number, n.": (
                    (q.first + N + 1) * q.dt
                ),
                "That is how many samples a move takes to show. Count them from `first`.": N + 1,
            },
            count=True,
        )
    )


@question(
    points=3,
    given={"K": GAINS, "a": [0.8, 0.85, 0.9], "N": [3, 4, 5, 6], "Kc": [0.6, 0.75, 1.2, 1.4]},
    hints=[
        "[[The Smith predictor]] gives $T$, and [[The equivalent feedback controller]] gives the "
        "single controller.",
        "The poles solve $1 + K_c HG^* = 0$, where the fast model keeps one $z^{-1}$. "
        "For the single controller, multiply above and below by $1 - a z^{-1}$.",
        lambda q: (
            f"Your $K_c HG^*$ is ${q.Kc * q.K * (1 - q.a):.4g} z^{{-1}}/(1 - {q.a:g} z^{{-1}})$. "
            "As the gain rises, the pole leaves the circle at $-1$."
        ),
    ],
)
def smith_by_hand(q: Given) -> Parts:
    """A Smith predictor on paper."""
    b = q.K * (1 - q.a)
    loop, A = q.Kc * b, np.array([1, -q.a])
    smith = zc.SmithPredictor(q.Kc, zc.zinv(delayed([b], q.N + 1), A, 1))

    # Plain feedback is at its limit where the phase of z^-N / (z - a) reaches -180°.
    w = brentq(lambda w: q.N * w + math.atan2(math.sin(w), math.cos(w) - q.a) - math.pi, 0, 3)
    plain = math.hypot(math.sin(w), math.cos(w) - q.a) / b

    def feedback(fast: int, slow: int, scale: float = 1) -> ct.TransferFunction:
        correction = add(delayed([loop], fast), -delayed([loop], slow))
        return zc.zinv(q.Kc * A, add(A, scale * correction), 1)

    return Parts(
        pole=distinct(
            Number(
                q.a - loop,
                {
                    "That is the pole of the process. Close the loop round the fast model.": q.a,
                    "The numerator of the sampled model is K (1 - a), not K.": q.a - q.Kc * q.K,
                    "The feedback is negative: the equation is 1 + Gc HG* = 0.": q.a + loop,
                    "The loop gain is Kc K (1 - a). You left out K.": q.a - q.Kc * (1 - q.a),
                    "That is a root in z⁻¹. Give the pole as a value of z.": 1 / (q.a - loop),
                    "The fast model keeps one sample of delay. Yours has none.": q.a / (1 + loop),
                },
            )
        ),
        ultimate_gain=distinct(
            Number(
                (1 + q.a) / b,
                {
                    "That gain puts the pole at the origin. Where does it leave the circle?": (
                        q.a / b
                    ),
                    "That is the limit with no predictor. "
                    "Here only the fast model is in the loop.": plain,
                    "That is K times Kc. The question asks for Kc alone.": (1 + q.a) / (1 - q.a),
                    "The pole leaves the circle at z = -1, and not at +1.": (q.a - 1) / b,
                    "The numerator of the sampled model is K (1 - a). You left out 1 - a.": (
                        (1 + q.a) / q.K
                    ),
                    "That is the gain margin of your Kc. Multiply by Kc.": (1 + q.a) / loop,
                },
            )
        ),
        feedback=Transfer(
            transfer_function_of(smith, 1),
            {
                "The fast model keeps the one sample of delay that comes from the hold.": (
                    feedback(0, q.N + 1)
                ),
                "Kc multiplies the models in the denominator too.": feedback(1, q.N + 1, 1 / q.Kc),
                "The full model is N + 1 samples late in all.": feedback(1, q.N),
                "The two models are swapped. Add the fast one and take away the slow.": (
                    feedback(1, q.N + 1, -1)
                ),
                "That is Gc*, whose input is r less the disturbance. Here the input is e.": (
                    zc.zinv(q.Kc * A, [1, loop - q.a], 1)
                ),
                "The full model is a sample too late. It is the fast one times z^-N.": (
                    feedback(1, q.N + 2)
                ),
                "Both models are a sample early. The fast one starts with z⁻¹.": feedback(0, q.N),
                "You multiplied the denominator by 1 - a z⁻¹. Multiply the numerator too.": (
                    feedback(1, q.N + 1) / zc.zinv(A, [1], 1)
                ),
                "That is the closed loop T. The question asks for the controller, U/E.": (
                    zc.zinv(delayed([loop], q.N + 1), [1, loop - q.a], 1)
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
        B = {"swapped b": b[::-1], "old moves": [0, *b], "no b2": b[:1]}.get(fault, b)
        if fault == "full lists":
            B, A = b[1:], np.array([1, a[1]])
        wait = N + {"late": 1, "early": -1}.get(fault, 0)
        fast, slow = (Recursion(zc.zinv(delayed(B, n), A, dt)) for n in (0, wait))
        Gc = zc.PID(Kc, tau_i, dt=1 if fault == "no dt" else dt).tf()
        if fault == "bracket":
            Gc = zc.PID(Kc, Kc * tau_i, dt=dt).tf()
        if fault == "no sum":
            Gc = zc.zinv([Kc * (1 + dt / tau_i)], [1], dt)
        pi = Recursion(Gc - Kc * dt / tau_i if fault == "old sum" else Gc)
        u = [0.0]
        for r_now, y_now in zip(r, y):
            ahead, y_model = fast.step(u[-1]), slow.step(u[-1])
            seen = {
                "plain": y_now,
                "blind": ahead,
                "swapped": y_now + y_model - ahead,
                "no slow": ahead + y_now,
                "sign": ahead - y_now + y_model,
            }
            e = r_now - seen.get(fault, ahead + y_now - y_model)
            summed = r_now - y_now if fault == "plain sum" else e
            u.append(pi.step(summed) + Kc * (e - summed))
        return u[1:]

    return moves


@question(
    points=4,
    hints=[
        "[[The Smith predictor]] has this loop for a first-order model.",
        "In each sample, advance the fast model from past moves, form the prediction, and then "
        "run the PI. The slow model is the fast one's output of $N$ samples ago.",
        "In the example, the fast model gives 0, 0.5, 0.625, and the predictions are "
        "0, 0.75, 1.125.",
    ],
)
def smith_moves(q: Given) -> Function:
    """Write a Smith predictor."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        made = []
        for N, dt in [(2, 1.0), (5, 0.5), (1, 2.0), (8, 0.25)]:
            b = rng.uniform([0.05, 0.02], [0.1, 0.05]).round(3).tolist()
            a = np.poly(rng.uniform([0.7, 0.3], [0.9, 0.6]))[1:].round(3).tolist()
            y = (np.linspace(0, 1, 20) + rng.normal(0, 0.1, 20)).round(2).tolist()
            Kc, tau_i = round(rng.uniform(0.8, 2), 1), dt * rng.randint(4, 9)
            rows = 6 if N == 1 else 20  # one case is short enough to read
            made.append((([1.0] * 12 + [0.5] * 8)[:rows], y[:rows], b, a, N, Kc, tau_i, dt))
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
        "These lists have no leading zero or 1: b[0] is b1, and a[0] is a1.": "full lists",
        "In the model, b1 goes with u[n-1] and b2 with u[n-2].": "swapped b",
        "Your fast model is a sample late. It uses the latest move, u[n-1].": "old moves",
        "Your fast model has lost b2.": "no b2",
        "The prediction needs the slow model too. Subtract it from y.": "no slow",
        "The correction is y - y_model. Yours has the other sign.": "sign",
        "Your sum adds up r - y. It takes the same error as the proportional term.": "plain sum",
        "Kc multiplies the sum too.": "bracket",
        "Your sum holds only the newest error. Start it before the loop, and add to it.": "no sum",
    }
    mistakes = {hint: _smith_law(fault) for hint, fault in faults.items()}
    return Function(_smith_law(), cases, mistakes, forbid=[*READY_MADE_LOOPS, "zc.SmithPredictor"])


@question(
    points=2,
    given={
        "K_L": [0.5, 2.0, 2.5, 4.0],
        "tau_L": [4, 5, 6, 8],
        "N": [2, 3, 4],
        "before": steps(0.2, 0.4, 0.05),
        "now": steps(0.6, 0.9, 0.05),
    },
    hints=[
        "[[Building the forecaster]] estimates the load, and then runs its equation forward.",
        "Solve $w[n] = a_L w[n-1] + b_L d$ for $d$. Then step the same equation forward from "
        "`now`, to the first sample that a move can change.",
        lambda q: (
            f"Your $a_L$ is {math.exp(-1 / q.tau_L):.5f}, and your $b_L$ is "
            f"{-q.K_L * math.expm1(-1 / q.tau_L):.5f}."
        ),
    ],
)
def load_outlook(q: Given) -> Parts:
    """Forecast a load."""
    a = math.exp(-1 / q.tau_L)
    final = (q.now - a * q.before) / (1 - a)

    def ahead(h: int, end: float = final) -> float:
        return end + (q.now - end) * math.exp(-h / q.tau_L)

    return Parts(
        load=distinct(
            Number(
                final / q.K_L,
                {
                    "Part of the last value dies away in a sample. Multiply it by the pole.": (
                        (q.now - q.before) / (q.K_L * (1 - a))
                    ),
                    "That is where the disturbance will end up. The load path has a gain.": final,
                    "The disturbance is still rising, so it does not yet show the whole load.": (
                        q.now / q.K_L
                    ),
                    "b_L is K_L (1 - a_L). You divided by K_L alone.": final * (1 - a) / q.K_L,
                    "That is the rise in one sample. Solve the load path's equation for d.": (
                        q.now - q.before
                    ),
                    "That is b_L times the load. Divide by b_L.": final * (1 - a),
                },
            )
        ),
        forecast=distinct(
            Number(
                ahead(q.N + 1),
                {
                    "That is N samples ahead. When does the present move first show in y?": (
                        ahead(q.N)
                    ),
                    "That is a straight line. A lag's rise slows down as it goes.": (
                        q.now + (q.N + 1) * (q.now - q.before)
                    ),
                    "That is the final value, which has not been reached by then.": final,
                    "That is one sample too far. The present move first shows after N + 1.": (
                        ahead(q.N + 2)
                    ),
                    "The load acts through b_L = K_L (1 - a_L). You left out K_L.": (
                        ahead(q.N + 1, final / q.K_L)
                    ),
                    "That follows from a load estimated with now - before. "
                    "Multiply `before` by a_L.": ahead(q.N + 1, (q.now - q.before) / (1 - a)),
                    "That is the present disturbance. "
                    "It is still rising, so run its equation forward.": q.now,
                    "The load acts in every sample of the horizon. You added it only once.": (
                        q.now * a ** (q.N + 1) + final * (1 - a)
                    ),
                    "Each sample's push dies away too. Use the geometric series S, and not h.": (
                        ahead(q.N + 1, (q.N + 1) * (1 - a) * final / (1 - a ** (q.N + 1)))
                    ),
                    "The load acts through b_L. You multiplied d by S alone.": (
                        ahead(q.N + 1, final / (q.K_L * (1 - a)))
                    ),
                    "That is one sample ahead. Step on, across the dead time.": ahead(1),
                    "That is the disturbance dying away with no load. The load stays on.": (
                        q.now * a ** (q.N + 1)
                    ),
                    "That is the load's part alone. Add what is left of the present disturbance.": (
                        final * (1 - a ** (q.N + 1))
                    ),
                },
            )
        ),
    )


@question(
    points=2,
    given={"h": [3, 4, 5, 6, 8], "beta": [0.3, 0.4, 0.6, 0.7, 0.8]},
    hints=[
        "Follow the three steps of [[Building the forecaster]], with $a_L = 1$.",
        "Now $b_L d$ is just the latest rise in $w$. Each further sample adds that rise again. "
        "Filter only the rise.",
        lambda q: (
            f"Your forecast is the present $w$, plus {q.h} times the filtered rise. The filter is "
            f"${1 - q.beta:.3g}/(1 - {q.beta:g} z^{{-1}})$. Put both terms over that denominator."
        ),
    ],
)
def ramp_forecaster(q: Given) -> Transfer:
    """A load that never levels off."""

    def forecaster(h: int, beta: float) -> ct.TransferFunction:
        tank, any_model = zc.zinv([0, 1], [1, -1], 1), zc.zinv([0, 1], [1], 1)
        return zc.AnalyticalPredictor(any_model, load_model=tank, horizon=h, beta=beta).A_star

    rise = q.h * np.array([1, -1])
    return Transfer(
        forecaster(q.h, q.beta),
        {
            "That is right with no filter. Pass the estimate of the load through F_L.": (
                forecaster(q.h, 0)
            ),
            "Only the estimate of the load is filtered, not the present disturbance.": (
                zc.zinv((1 - q.beta) * add(np.ones(1), rise), [1, -q.beta], 1)
            ),
            "The filter's gain must be 1, so it has 1 - β on top.": (
                zc.zinv(add(np.array([1, -q.beta]), rise), [1, -q.beta], 1)
            ),
            "That is the rise over the horizon. Add it to the present disturbance.": (
                zc.zinv((1 - q.beta) * rise, [1, -q.beta], 1)
            ),
            "The load is estimated from the rise in w, so F_L multiplies 1 - z⁻¹.": (
                zc.zinv([1 + q.h * (1 - q.beta), -q.beta], [1, -q.beta], 1)
            ),
            "The rise is w[n] - w[n-1], and it is added. Yours has the other sign.": (
                zc.zinv(add(np.array([1, -q.beta]), (q.beta - 1) * rise), [1, -q.beta], 1)
            ),
            "That takes the disturbance to stay where it is. A ramp goes on rising.": (
                zc.zinv([1], [1], 1)
            ),
            "Multiply the rise by F_L. You divided by it.": (
                zc.zinv(add(np.ones(1), np.convolve(rise, [1, -q.beta]) / (1 - q.beta)), [1], 1)
            ),
            "Your forecast is one sample short of the horizon.": forecaster(q.h - 1, q.beta),
            "Your forecast is one sample beyond the horizon.": forecaster(q.h + 1, q.beta),
            "Over the common denominator, the 1 becomes 1 - β z⁻¹.": (
                zc.zinv(add(np.ones(1), (1 - q.beta) * rise), [1, -q.beta], 1)
            ),
            "β and 1 - β have changed places. The filter's pole is β.": forecaster(q.h, 1 - q.beta),
        },
    )


def _iae_limit(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """The IAE with τI = τ, and a gain about 15 % below the highest that keeps the overshoot."""
    return {"iae": round(q.theta * {15: 1.72, 20: 1.62}[q.overshoot] - 0.5, 1)}


@question(
    points=4,
    given={"K": GAINS, "tau": [4, 5, 6, 8], "theta": [8, 10, 12, 15], "overshoot": [15, 20]},
    derive=_iae_limit,
    hints=[
        "The tuning rule is at the end of [[When the dead time is wrong]].",
        r"Set $\tau_I = \tau$. The fast loop is then a lag of $\lambda = \tau/(K K_c)$, and the "
        r"IAE is about $\theta + \lambda$. Start with a long $\lambda$, and shorten it.",
        lambda q: (
            f"Your limit on the IAE asks for a lag of about {q.iae - q.theta:.3g} s or less. "
            f"Test it with dead times of {0.7 * q.theta:.3g} s and {1.3 * q.theta:.3g} s too."
        ),
    ],
)
def smith_tuning(q: Given) -> Design:
    """Tune for a dead time that changes."""

    def process(scale: float) -> zc.Process:
        return zc.Process(ct.tf([q.K], [q.tau, 1]), scale * q.theta)

    def assess(design: dict[str, float]) -> Findings:
        smith = zc.SmithPredictor(
            zc.PID(design["Kc"], design["tau_i"], dt=1), zc.zoh(process(1), 1)
        )
        runs = [zc.simulate(process(scale), smith, 200) for scale in (1, 0.7, 1.3)]
        wildest = max(runs, key=lambda run: run.overshoot)
        left = max(np.abs(1 - run.y[run.t >= 0.75 * run.t[-1]]).max() for run in runs)
        room = "There is room to tune it more tightly."
        tight = "It is tuned too tightly: lower Kc."
        if design["tau_i"] < 0.7 * q.tau:
            tight = "It is tuned too tightly: tau_i is well below the time constant."
        if not 0.5 <= design["tau_i"] / q.tau <= 2:
            room = "Start from the lesson's rule for tau_i, and then adjust Kc."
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
                f"One of the three loops overshoots too far. {tight}",
            ),
            at_most(
                "IAE with the right dead time",
                runs[0].iae,
                q.iae,
                f"Your loop is too slow. {room}",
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
