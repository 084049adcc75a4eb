"""Predictive control: predictions and plans by hand, a planner, a horizon and a weight."""

import math
from collections.abc import Callable

import control as ct
import numpy as np

import zcourse as zc
from zcourse.grading import (
    Design,
    Findings,
    Function,
    Given,
    Number,
    Numbers,
    at_most,
    question,
    stable,
)
from zcourse.numerics.checks import Array
from zcourse.systems.run import Run

STEP_RESPONSES = [
    {"g1": 0.2, "g2": 0.5, "g3": 0.7},
    {"g1": 0.3, "g2": 0.8, "g3": 1.2},
    {"g1": 0.4, "g2": 0.7, "g3": 0.9},
    {"g1": 0.5, "g2": 1.2, "g3": 1.6},
]
FREE_RESPONSES = [
    {"f1": 2.0, "f2": 2.3, "f3": 2.5},
    {"f1": 3.1, "f2": 2.8, "f3": 2.6},
    {"f1": 1.4, "f2": 1.8, "f3": 2.1},
]


@question(
    given={"g": STEP_RESPONSES, "f": FREE_RESPONSES, "du0": [2, 3, 4], "du1": [-1.2, -0.7]},
    hints=[
        "The three equations are in [[What the moves add]].",
        "Each move adds a copy of the step response. The second copy starts one sample later.",
        lambda q: f"The first move alone adds {q.g2 * q.du0:.4g} to the second prediction.",
    ],
)
def mpc_prediction(q: Given) -> Numbers:
    """Predict three samples."""
    f, g = np.array([q.f1, q.f2, q.f3]), np.array([q.g1, q.g2, q.g3])
    later = np.array([0, q.g1, q.g2])
    forced = g * q.du0 + later * q.du1
    return Numbers(
        f + forced,
        {
            "That is what the moves add. The free response is missing.": forced,
            "The second move comes a sample later, so its response does too.": (
                f + g * (q.du0 + q.du1)
            ),
            "The second move is missing.": f + g * q.du0,
            "You took du1 for the new value of u. It is the change.": (
                f + g * q.du0 + later * (q.du1 - q.du0)
            ),
            "Both moves are a sample late. The first already shows in the first prediction.": (
                f + later * q.du0 + np.array([0, 0, q.g1]) * q.du1
            ),
            "You took du0 + du1 for the second step. Only the change, du1, is new.": (
                f + forced + later * q.du0
            ),
            "The second move's response goes on growing. In the last row it has reached g2.": (
                f + g * q.du0 + np.array([0, q.g1, q.g1]) * q.du1
            ),
            "A step stays. The second move still acts on the third prediction.": (
                f + g * q.du0 + np.array([0, q.g1, 0]) * q.du1
            ),
            "The second move starts its own response, from g1.": (
                f + g * q.du0 + np.array([0, q.g2, q.g3]) * q.du1
            ),
            "Each move acts on every later prediction, not only on one.": f + g * [q.du0, q.du1, 0],
            "The second move is a sample late. It already shows in the second prediction.": (
                f + g * q.du0 + [0, 0, q.g1 * q.du1]
            ),
            "Each prediction has its own value of the free response.": q.f1 + forced,
            "The step response is already a total. Do not add up its samples.": f + forced.cumsum(),
            "du1 is negative, and is added as it is. Do not subtract it.": (
                f + g * q.du0 - later * q.du1
            ),
        },
    )


@question(
    points=2,
    given={
        "a": [0.6, 0.7, 0.8],
        "K": [2, 2.5, 3],
        "y_model": [1.0, 1.5, 2.0],
        "y": [0.7, 2.3, 2.7],
        "u1": [3, 4],
        "u2": [1.3, 2.1],
    },
    hints=[
        "[[The free response]] has the method, and a function that does it.",
        "Step the model on from its own output, first with `u1`. Add its present error at the end.",
        lambda q: (
            f"The model's next output is {q.a * q.y_model + q.K * (1 - q.a) * q.u1:.4g}. "
            "No new move can change that one, so the horizon starts after it."
        ),
    ],
)
def mpc_free_response(q: Given) -> Numbers:
    """The free response."""

    def ahead(start: float, moves: list[float]) -> Array:
        outputs = [start]
        for u in moves:
            outputs.append(q.a * outputs[-1] + q.K * (1 - q.a) * u)
        return np.array(outputs[-3:])

    held, error = [q.u1] * 4, q.y - q.y_model
    return Numbers(
        ahead(q.y_model, held) + error,
        {
            "That is the model alone. Add its present error.": ahead(q.y_model, held),
            "The error has the wrong sign. It is the measurement less the model.": (
                ahead(q.y_model, held) - error
            ),
            "You started the model from the measurement, so the error fades. It must stay.": (
                ahead(q.y, held)
            ),
            "You start a sample too soon. The dead time comes before the horizon.": (
                ahead(q.y_model, held[1:]) + error
            ),
            "In a free response u stays as it is. It does not go to zero.": (
                ahead(q.y_model, [q.u1, 0, 0, 0]) + error
            ),
            "The input u[n-2] has already had its effect on the model's present output.": (
                ahead(q.y_model, [q.u2, *held[1:]]) + error
            ),
            "You start a sample too soon, and have not added the model's present error.": (
                ahead(q.y_model, held[1:])
            ),
            "You start from the measurement, and a sample too soon. Step the model itself.": (
                ahead(q.y, held[1:])
            ),
            "You count the error twice. Start the model from its own output.": (
                ahead(q.y, held) + error
            ),
            "You start with u[n-2], and so a sample too soon. The next step uses u[n-1].": (
                ahead(q.y_model, [q.u2, q.u1, q.u1]) + error
            ),
            "You have set every input to zero. In a free response u stays at u[n-1].": (
                ahead(q.y_model, [0] * 4) + error
            ),
            "The gain K is missing from your model.": (ahead(q.y_model, [q.u1 / q.K] * 4) + error),
            "The free response is not constant. Earlier moves are still taking effect.": [q.y] * 3,
            "u1 is the value of the input. The model needs that, not the change.": (
                ahead(q.y_model, [q.u1 - q.u2] * 4) + error
            ),
            "The error is fed back into your model. Add it only to the results.": (
                ahead(q.y_model, [q.u1 + error / (q.K * (1 - q.a))] * 4)
            ),
        },
    )


@question(
    points=2,
    given={
        "g": STEP_RESPONSES,
        "f": FREE_RESPONSES,
        "r": [4, 4.5, 7],
        "weight": [0.15, 0.2, 0.25],
        "last_u": [2, 2.5, 3],
    },
    hints=[
        "The formula is under [[One move]].",
        "Find the three errors that you expect if you do nothing. The formula gives a change.",
        lambda q: (
            "The sum of each error times its step response is "
            f"{q.g1 * (q.r - q.f1) + q.g2 * (q.r - q.f2) + q.g3 * (q.r - q.f3):.4g}."
        ),
    ],
)
def mpc_one_move(q: Given) -> Number:
    """The best single move."""
    g, e = np.array([q.g1, q.g2, q.g3]), q.r - np.array([q.f1, q.f2, q.f3])
    change = g @ e / (g @ g + q.weight)
    return Number(
        q.last_u + change,
        {
            "That is the change. Add it to the last value of u.": change,
            "The weight is missing.": q.last_u + g @ e / (g @ g),
            "The weight is added once, not once for each sample.": (
                q.last_u + g @ e / (g @ g + 3 * q.weight)
            ),
            "Square each g before you add them.": q.last_u + g @ e / (g.sum() ** 2 + q.weight),
            "The errors have the wrong sign. Each is r less the free response.": q.last_u - change,
            "You took each error to be r. The free response is not zero here.": (
                q.last_u + g.sum() * q.r / (g @ g + q.weight)
            ),
            "You used the free response itself. The formula needs r minus it.": (
                q.last_u + g @ (q.r - e) / (g @ g + q.weight)
            ),
            "Add up the top and the bottom separately, and divide once.": (
                q.last_u + (g * e / (g**2 + q.weight)).sum()
            ),
            "Below the line, each g must be squared.": q.last_u + g @ e / (g.sum() + q.weight),
            "Multiply each error by its own g before you add them.": (
                q.last_u + e.sum() / (g @ g + q.weight)
            ),
        },
    )


@question(
    points=2,
    given={"K": [0.5, 2, 3], "a": [0.7, 0.75, 0.8], "r": [3, 5, 6], "_share": [0.7, 0.8, 0.85]},
    derive=lambda q, rng: {"high": round(q._share * q.r / (q.K * (1 - q.a)), 1)},
    hints=[
        "[[Limits]] starts with this case.",
        "Find the first value with no limit. If it is too large, fix it at the limit, and go on.",
        lambda q: (
            f"Your step response starts {q.K * (1 - q.a):.4g}, {q.K * (1 - q.a**2):.4g}. "
            "Which second value of $u$ puts the second prediction on the set point?"
        ),
    ],
)
def mpc_limited_plan(q: Given) -> Numbers:
    """A plan that meets a limit."""
    g1, g2 = q.K * (1 - q.a), q.K * (1 - q.a**2)
    change = (q.r - g2 * q.high) / g1
    return Numbers(
        [q.high, q.high + change],
        {
            "That is the plan with no limit.": [q.r / g1, q.r / q.K],
            "That is the unlimited plan, clipped. The second move can make up for the first.": [
                q.high,
                q.r / q.K,
            ],
            "Your second number is the change. Give the value of u.": [q.high, change],
            "Two samples at the limit would take the second prediction past the set point.": [
                q.high,
                q.high,
            ],
            "The second move has had only one sample to act, so it goes with g1.": [
                q.high,
                q.high + change * g1 / g2,
            ],
            "Those are the predictions of y. Give the values of u.": [g1 * q.high, q.r],
            "Those are the two changes of the plan with no limit.": [
                q.r / g1,
                q.r / q.K - q.r / g1,
            ],
            "That is the unlimited plan, with its first value cut and its change kept.": [
                q.high,
                q.high + q.r / q.K - q.r / g1,
            ],
            "By the second prediction, the first move has reached g2, not g1.": [q.high, q.r / g1],
        },
    )


@question(
    points=3,
    hints=[
        "[[What the moves add]] builds the matrix, and [[Several moves]] has the equation.",
        "The horizon is `len(g)`. Turn `free` into an array before you take it from `r`.",
        "Solve for the changes with `np.linalg.solve`, and then add them up, starting at `last_u`.",
    ],
)
def mpc_planner(q: Given) -> Function:
    """Write the planner."""

    def cases(rng: np.random.RandomState) -> list[tuple[object, ...]]:
        made: list[tuple[object, ...]] = []
        for h, m in [(2, 1), (3, 2), (6, 3), (10, 4), (5, 5)]:
            g = rng.uniform(0.1, 0.5, h).cumsum().round(1).tolist()
            free, last_u = rng.uniform(0, 2, h).round(1).tolist(), round(rng.uniform(0.5, 2), 1)
            made.append((g, free, int(rng.randint(3, 6)), last_u, m, rng.randint(2, 9) / 10))
        return made

    def planner(fault: str = "") -> Callable[..., Array]:
        def plan(
            g: list[float], free: list[float], r: float, last_u: float, m: int, weight: float
        ) -> Array:
            lag = np.subtract.outer(np.arange(len(g)), np.arange(m))
            step, f, eye = np.array(g), np.array(free), np.eye(m)
            D = {
                "wrapped": step[lag],
                "no shift": step[:, None] * np.ones(m),
                "cut": step[:, None] * (lag >= 0),
            }.get(fault, step[lag] * (lag >= 0))
            errors = {"no free": r + 0 * f, "sign": f - r, "unit": 1 - f, "first": r - f[0] + 0 * f}
            penalty = {
                "everywhere": weight + 0 * eye,
                "no weight": 0 * eye,
                "squared": weight**2 * eye,
                "root": weight**0.5 * eye,
            }.get(fault, weight * eye)
            changes = np.linalg.solve(D.T @ D + penalty, D.T @ errors.get(fault, r - f))
            return {
                "changes": changes,
                "from zero": changes.cumsum(),
                "no sum": last_u + changes,
                "summed": (last_u + changes).cumsum(),
                "only first": last_u + changes[:1],
                "with last": np.append(last_u, last_u + changes.cumsum()),
            }.get(fault, last_u + changes.cumsum())

        return plan

    faults = {
        "Those are the changes. Return the values of u.": "changes",
        "Your plan starts from zero. It must start from last_u.": "from zero",
        "Each change adds to the value before it, not to last_u.": "no sum",
        "You add last_u again at each move. Sum the changes first.": "summed",
        "That is only the first value. Return all m of them.": "only first",
        "Your list starts with last_u. Start it with u[n].": "with last",
        "You add the weight to every entry. It belongs on the diagonal.": "everywhere",
        "The weight is missing from the equations.": "no weight",
        "The equations have the weight itself, and not its square.": "squared",
        "The root of the weight is only for the stacked form. Use the weight itself.": "root",
        "Above its diagonal D must be zero. A negative index wraps round.": "wrapped",
        "The columns of your D are all alike. Move each one down a place.": "no shift",
        "Each column of D must start from `g[0]`. Yours are cut off, not moved down.": "cut",
        "The free response is missing from the errors.": "no free",
        "The errors have the wrong sign. Each is r minus the free response.": "sign",
        "Your set point is always 1, as in the lesson's loop. Use `r`.": "unit",
        "Each sample has its own error. You used the first for all of them.": "first",
    }
    return Function(
        planner(),
        cases,
        {words: planner(fault) for words, fault in faults.items()},
        forbid=["zc.MPC"],
    )


def _inverse_step(q: Given) -> Array:
    """The step response of (1 - lead s) / (tau s + 1)², from one sample after the step."""
    t = q.dt * np.arange(1, 200) / q.tau
    return 1 - np.exp(-t) * (1 + (1 + q.lead / q.tau) * t)


@question(
    points=2,
    given={"tau": [4, 5, 6], "lead": [7, 8, 10], "dt": [0.7, 0.8]},
    hints=[
        "[[A horizon that is too short]] finds this for another process.",
        "The sign of the first move is the sign of the sum of the step response over the horizon.",
        lambda q: (
            f"Your step response starts {_inverse_step(q)[0]:.3g}, {_inverse_step(q)[1]:.3g}. "
            "Use `cumsum`, and remember that Python counts from zero."
        ),
    ],
)
def mpc_least_horizon(q: Given) -> Number:
    """The shortest horizon that pushes the right way."""
    g = _inverse_step(q)
    least = int(np.argmax(g.cumsum() > 0)) + 1
    return Number(
        least,
        {
            "There the step response turns positive, but its sum is still negative.": (
                int(np.argmax(g > 0)) + 1
            ),
            "That is one too few. Index 0 of the sums belongs to a horizon of 1.": least - 1,
            "That is one too many. The zero at the moment of the step is not in g.": least + 1,
            "That is the bottom of the dip. The sum is far below zero there.": int(g.argmin()) + 1,
            "That is the last negative sample of g. It is the sum that must be positive.": (
                int(np.argmax(g > 0))
            ),
            "That is just after g turns positive. Its sum needs longer.": int(np.argmax(g > 0)) + 2,
            "That is a time. Give the horizon in samples.": least * q.dt,
        },
        count=True,
    )


def _tried(q: Given, weight: float) -> tuple[zc.MPC, Run, float]:
    """The controller, its response on the crane, and its largest change of u."""
    mpc = zc.MPC(zc.zoh(_crane(q), q.dt), 20, 6, weight)
    run = zc.simulate(_crane(q), mpc, 60 * q.dt, points=10)
    return mpc, run, float(abs(np.diff(run.uk, prepend=0)).max())


def _crane(q: Given) -> ct.TransferFunction:
    omega = math.sqrt(9.81 / q.rope)
    return ct.tf([omega**2], [1, 0.1 * omega, omega**2])


def _demands(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """Limits that leave a factor of about 1.4 on either side of one weight."""
    return {
        "jump": round(_tried(q, q._weight / 1.4)[2], 3),
        "iae": round(_tried(q, q._weight * 1.4)[1].iae, 3),
    }


@question(
    points=3,
    given={"rope": [6, 8, 10, 12], "dt": [0.4, 0.5], "_weight": [0.03, 0.06, 0.2, 0.4]},
    derive=_demands,
    hints=[
        "[[Choosing the settings]] shows what the weight does.",
        "The changes of $u$ are `np.diff(run.uk, prepend=0)`. The first one counts too.",
        "Try the weights in `np.geomspace(0.01, 2, 30)`. One limit closes each end of the window.",
    ],
)
def crane_weight(q: Given) -> Design:
    """Move a crane, quickly and gently."""

    def assess(weight: float) -> Findings:
        mpc, run, jump = _tried(q, weight)
        return [
            stable(zc.zoh(_crane(q), q.dt), mpc, "Try a weight between 0.01 and 2."),
            at_most(
                "largest change of u (m)",
                jump,
                q.jump,
                "The trolley jumps too far. Does that call for a larger or a smaller weight?",
            ),
            at_most(
                "IAE (m s)",
                run.iae,
                q.iae,
                "The container arrives too slowly. Moves are too costly in your plan.",
            ),
            run,
        ]

    return Design(
        q._weight,
        assess,
        {"jumps too far": q._weight / 4, "too slowly": q._weight * 4},
        within=(0, 1e6),
    )
