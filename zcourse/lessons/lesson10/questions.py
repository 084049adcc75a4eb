"""Direct synthesis: targets, the minimal prototype, deadbeat control and what they cancel."""

import math

import control as ct
import numpy as np
from scipy.signal import lfilter

import zcourse as zc
from zcourse.grading import (
    Choice,
    Design,
    Findings,
    Function,
    Given,
    Number,
    Numbers,
    Parts,
    Transfer,
    at_most,
    question,
    stable,
)
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.lessons.shared import SECOND_ORDER, distinct, first_order, three_of
from zcourse.numerics.checks import Array
from zcourse.numerics.polynomials import add, delayed
from zcourse.systems.run import Run


@question(
    given={"dt": [0.25, 0.5, 2], "theta": [4.3, 4.7, 6.4, 6.8, 8.6, 9.2]},
    hints=[
        "Rule 1, in [[What may we ask for?]], counts the delay of a process.",
        "The output leaves zero when the dead time ends. Which is the first sample after that?",
        lambda q: f"Your dead time is {q.theta / q.dt:.4g} samples long. Mark it on a time line.",
    ],
)
def earliest_sample(q: Given) -> Number:
    """The earliest that anything can happen."""
    n = math.ceil(q.theta / q.dt)
    return distinct(
        Number(
            n,
            {
                "At that sample the first move is still inside the dead time.": n - 1,
                "That is later than it need be. When does the output first leave zero?": n + 1,
                "That is the hold's one sample alone. The dead time comes first.": 1,
                "The dead time is in seconds. Divide it by dt, to count its samples.": q.theta + 1,
                "That is a time in seconds. The question asks for the sample's number, n.": (
                    n * q.dt
                ),
                "That is the dead time plus one sample, in seconds. Count in samples.": (
                    q.theta + q.dt
                ),
                "Divide the dead time by dt, to count its samples. You multiplied.": (
                    math.ceil(q.theta * q.dt)
                ),
                "That is the dead time in samples. A sample has a whole number.": q.theta / q.dt,
                "Only the whole samples of dead time count as N. Then add the hold's one.": (
                    q.theta / q.dt + 1
                ),
            },
            count=True,
        )
    )


@question(
    points=2,
    given={"K": [0.5, 2, 2.5, 4], "tau": [4, 5, 6, 8, 10], "dt": [0.5, 2], "_N": [2, 3, 4]},
    derive=lambda q, rng: {"theta": q._N * q.dt},
    hints=[
        "[[Example 26.3: one lag and dead time]] has the same steps.",
        r"Find $N = \theta/\Delta t$ and the pole $a$. "
        r"Then put $T = z^{-(N+1)}$ into the synthesis "
        "formula, and cancel the delays.",
        lambda q: (
            f"Your pole is $a = {math.exp(-q.dt / q.tau):.5f}$, and your target is "
            f"$T = z^{{-{q._N + 1}}}$. The list for $1 - T$ has {q._N + 2} entries."
        ),
    ],
)
def prototype_controller(q: Given) -> Transfer:
    """A minimal prototype by hand."""

    samples = round(q.theta / q.dt)

    def design(K: float = q.K, tau: float = q.tau, N: int = samples) -> ct.TransferFunction:
        return zc.minimal_prototype(zc.zoh(first_order(K, tau, N * q.dt), q.dt))

    b, a = zc.coefficients(design())
    return Transfer(
        design(),
        {
            "Your target is a sample too quick. Count the dead time, and then the hold.": (
                design(N=samples - 1)
            ),
            "That is the controller for no dead time. Work out 1 - T again.": design(N=0),
            "The process gain is missing. The controller holds the inverse of HG.": design(K=1),
            "The process pole depends on the sample time as well as on τ.": (
                design(tau=q.tau * q.dt)
            ),
            "You multiply by HG. The controller holds its inverse.": (
                zc.zinv(delayed([1 / b[0]], 1), np.convolve(a, b / b[0]), q.dt)
            ),
            "The delay in T cancels the delay in HG, so none is left on top.": (
                zc.zinv(delayed(b, samples + 1), a, q.dt)
            ),
            "Your target is a sample too slow. The hold adds one sample to N, and no more.": (
                design(N=samples + 1)
            ),
            "That is the target T. Put it into the synthesis formula to get Gc.": (
                zc.zinv(delayed([1], samples + 1), [1], q.dt)
            ),
            "That is HG. Turn it upside down, and multiply by T / (1 - T).": (
                zc.zinv(delayed([1 / b[0]], samples + 1), b / b[0], q.dt)
            ),
            "That is T / HG, which is U/R. Divide by 1 - T as well.": zc.zinv(b, [1], q.dt),
            "The numerator of HG is K (1 - a). You have left out 1 - a.": (
                zc.zinv(b / (b[0] * q.K), a, q.dt)
            ),
            "The denominator is 1 - T, not 1 + T.": zc.zinv(b, abs(a), q.dt),
            "The gain K (1 - a) belongs below the line, since Gc inverts HG.": (
                zc.zinv(b / b[0] ** 2, a, q.dt)
            ),
        },
    )


@question(
    points=2,
    given={"N": [1, 2, 3], "KL": [1.5, 2, 3, 4], "tauL": [2, 3, 4, 5, 6]},
    hints=[
        "[[A ramp and a load]] uses the load formula, $Y = (1 - T) HG_L D$.",
        "First list $w[n]$, the step response of the load path with no controller. Multiplying by "
        "$1 - T$ subtracts a delayed copy of that list.",
        lambda q: (
            "With no controller, the output at $n = 7$ would be "
            f"{-q.KL * math.expm1(-7 / q.tauL):.4f}. "
            f"The copy that you subtract is {q.N + 1} samples late."
        ),
    ],
)
def prototype_load(q: Given) -> Numbers:
    """What a load does."""
    free = -q.KL * np.expm1(-np.arange(8) / q.tauL)

    def response(N: int) -> Array:
        return free - delayed(free, N + 1)[:8]

    return Numbers(
        response(q.N),
        {
            "That is the response with no controller. Feedback multiplies it by 1 - T.": free,
            "Your correction arrives a sample too soon. What is T?": response(q.N - 1),
            "That is the part that the controller takes away, not the part that is left.": (
                free - response(q.N)
            ),
            "The load path has no dead time, so y starts to move at once.": (
                delayed(response(q.N), q.N)[:8]
            ),
            "Your correction arrives a sample too late. What is T?": response(q.N + 1),
            "The factor is 1 - T, so subtract the delayed copy. You added it.": (
                2 * free - response(q.N)
            ),
            "That is the response to one pulse of load. The load is a step, so add it up.": (
                np.diff(response(q.N), prepend=0)
            ),
            "The controller removes only what it has seen, and the "
            "load's effect is still growing.": (free * (np.arange(8) <= q.N)),
            "The first correction does not remove it all, since the "
            "load's effect is still growing.": free * (np.arange(8) <= q.N + 1),
            "The numerator of HG_L is KL (1 - a). You have left out 1 - a.": (
                response(q.N) * q.KL / free[1]
            ),
            "Before the step the load has no effect. Use zero there, and not the formula.": (
                free + q.KL * np.expm1((q.N + 1 - np.arange(8)) / q.tauL)
            ),
        },
    )


@question(
    points=3,
    given=SECOND_ORDER | {"N": [1, 2, 3]},
    hints=[
        "[[Deadbeat control]] gives $T$, $U/R$ and $G_c$ in terms of $A$, $B$ and $q_0$.",
        "Start with $q_0 = 1/B(1)$. "
        "The coefficients of $q_0 A$ are the changes in $u$, so add them up.",
        lambda q: (
            f"Your $B(1)$ is {q.b1 + q.b2:.4g}. In the denominator of $G_c$, the first term after "
            f"the 1 is in $z^{{-{q.N + 1}}}$."
        ),
    ],
)
def deadbeat_design(q: Given) -> Parts:
    """Deadbeat by hand."""
    B, A = np.array([0, q.b1, q.b2]), np.array([1, q.a1, q.a2])
    HG = zc.zinv(delayed(B, q.N), A, 1)
    Gc = zc.deadbeat(HG)
    moves = np.cumsum(zc.inverse_z(ct.feedback(Gc, HG), 4))
    first = np.cumsum(zc.inverse_z(ct.feedback(Gc * HG), q.N + 2))[-1]
    early = zc.zinv(A, add(np.array([B.sum()]), -delayed(B, q.N - 1)), 1)
    return Parts(
        gamma1=Number(
            first,
            {
                "That is γ2, the second part of the rise.": 1 - first,
                "Divide by the sum of both coefficients.": q.b1 / q.b2,
                "Scale the target so that its gain is 1.": q.b1,
                "That is q0, the first move. The first sample of y is q0 times b1.": 1 / B.sum(),
                "That is the minimal prototype's first sample. Deadbeat rises in two steps.": 1.0,
            },
        ),
        moves=Numbers(
            moves,
            {
                "U/R has A on top, with its signs as they stand.": (
                    np.cumsum([1, -q.a1, -q.a2, 0]) / B.sum()
                ),
                "Those are the changes in u. A step in r adds them up.": np.diff(moves, prepend=0),
                "The controller acts at once. It is the output that waits.": (
                    delayed(moves, q.N)[:4]
                ),
                "The moves are q0 times these. Scale the target so that its gain is 1.": (
                    np.cumsum([*A, 0])
                ),
                "You took q0 as 1 / b1. It is one over the sum of b1 and b2.": (
                    np.cumsum([*A, 0]) / q.b1
                ),
                "Those are the moves of the minimal prototype, which cancels the zero.": (
                    lfilter(A, B[1:], np.ones(4))
                ),
                "Those are the coefficients of A. Multiply by q0, and add them up.": [*A, 0],
                **(
                    {"It is y that ends at 1. The valve ends at 1 / K.": [*moves[:2], 1, 1]}
                    if abs(moves[-1] - 1) > 0.2
                    else {}
                ),
                "The valve must stay at its last value, to hold y at the set point.": (
                    [*moves[:3], 0]
                ),
            },
        ),
        Gc=Transfer(
            Gc,
            {
                "Dead time is missing from 1 - T: the term in b1 is N + 1 samples late.": (
                    zc.deadbeat(zc.zinv(B, A, 1))
                ),
                "That cancels the zero of HG, so it ripples.": zc.minimal_prototype(HG),
                "That is U/R. The controller works on the error.": zc.zinv(A / B.sum(), [1], 1),
                "The denominator is 1 - T, not 1 + T.": (
                    zc.zinv(A, add(np.array([B.sum()]), delayed(B, q.N)), 1)
                ),
                "In 1 - T, the term in b1 is N + 1 samples late. Yours is one more.": (
                    zc.zinv(A, add(np.array([B.sum()]), -delayed(B, q.N + 1)), 1)
                ),
                **(
                    {"In 1 - T, the term in b1 is N + 1 samples late. Yours is one less.": early}
                    if q.N > 1
                    else {}
                ),
                "That is the minimal prototype's 1 - T. The deadbeat target has B in it.": (
                    zc.zinv(A / B.sum(), add(np.ones(1), -delayed([1], q.N + 1)), 1)
                ),
                "Scale the numerator by q0 as well.": B.sum() * Gc,
                "T needs the factor q0 in 1 - T too, or there is no integrator.": (
                    zc.zinv(A / B.sum(), add(np.ones(1), -delayed(B, q.N)), 1)
                ),
                "That is the target T. The controller is T / (HG (1 - T)).": (
                    zc.zinv(delayed(B / B.sum(), q.N), [1], 1)
                ),
            },
        ),
    )


FATES = ["fine", "rings", "valve runs away", "load runs away"]
OTHER_NAMES = {"rings": ["ringing", "ring"], "valve runs away": ["u runs away"]}


def _three_processes(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """One kind for each of the four fates."""
    inside, harmless = [0.7, 0.8, 0.9], [0.2, 0.3, 0.4]
    return three_of(
        rng,
        (inside, harmless),
        (inside, [-0.7, -0.8, -0.9]),
        (inside, [-1.6, -1.3, 1.4, 1.8]),
        ([1.1, 1.2, 1.3], harmless),
    )


@question(
    points=2,
    derive=_three_processes,
    hints=[
        "See [[Example 26.4: two lags]], [[Non-minimum-phase processes]] "
        "and [[What goes wrong in practice]].",
        "The controller cancels both the zero and the pole. The zero returns as a pole of $U/R$. "
        "The pole returns in the response to a load.",
        lambda q: (
            f"For process A, $u$ holds a term $({q.zero_A:g})^n$, and a load adds a term "
            f"$({q.pole_A:g})^n$ to $y$. Does either grow, or change sign?"
        ),
    ],
)
def hidden_faults(q: Given) -> Parts:
    """What the samples hide."""

    def fate(name: str) -> Choice:
        pole, zero = getattr(q, f"pole_{name}"), getattr(q, f"zero_{name}")
        right = "rings" if zero < 0 else "fine"
        if max(pole, abs(zero)) > 1:
            right = "load runs away" if pole > 1 else "valve runs away"
        return Choice(right, FATES, also=OTHER_NAMES)

    return Parts(**{name: fate(name) for name in "ABC"}).together(
        "Gc cancels the pole and the zero of each process. The zero becomes a pole of U/R = T/HG: "
        "is it negative, or outside the circle? The pole stays in HG (1 - T), which a load meets."
    )


@question(
    points=3,
    hints=[
        "[[Example 26.4: two lags]] uses the difference equation to find each move from the last.",
        "At sample $n$ the only unknown is $u[n]$. "
        "Take every other term to one side, and divide by "
        "`b[1]`. Leave out any term whose index is negative.",
        "In the example, the second move solves $1 - 0.5 = 0.5 u[1] + 0.25 u[0]$.",
    ],
)
def needed_moves(q: Given) -> Function:
    """Run the process backwards."""

    def cases(rng: np.random.RandomState) -> list[tuple[list[float], ...]]:
        made = []
        for zeros, poles in [(0, 1), (1, 2), (1, 1), (2, 3), (1, 2)]:
            b = rng.uniform(0.1, 0.4) * np.atleast_1d(np.poly(rng.uniform(-0.9, -0.3, zeros)))
            a, y = np.poly(rng.uniform(0.4, 0.9, poles)), rng.uniform(0.5, 1.5, 2 + 2 * poles)
            made.append(tuple(values.round(3).tolist() for values in (np.r_[0, b], a, np.r_[0, y])))
        return made

    def right(b: list[float], a: list[float], y: list[float]) -> Array:
        return lfilter(a, b[1:], y[1:])

    def wrapped(b: list[float], a: list[float], y: list[float]) -> Array:
        outputs = [sum(c * y[n - k] for k, c in enumerate(a)) for n in range(1, len(y))]
        return lfilter([1], b[1:], outputs)

    return Function(
        right,
        cases,
        {
            "The wanted sample y[n+1] is missing. Start the sum at a[0].": (
                lambda b, a, y: right(b, [0, *a[1:]], y)
            ),
            "Divide by b[1] alone, and not by the sum of b.": (
                lambda b, a, y: right([0, sum(b), *b[2:]], a, y)
            ),
            "Your last move is missing. Each of y[1], y[2], ... needs one.": (
                lambda b, a, y: right(b, a, y)[:-1]
            ),
            "Earlier moves still act, through b[2] and beyond. Allow for them.": (
                lambda b, a, y: right(b[:2], a, y)
            ),
            "Each move is a sample late: u[n] must produce y[n+1].": (
                lambda b, a, y: right(b, a, [0, *y[:-1]])
            ),
            "The terms in past outputs have the wrong sign.": (
                lambda b, a, y: right(b, [1, *np.negative(a[1:])], y)
            ),
            "The terms in earlier moves have the wrong sign.": (
                lambda b, a, y: right([*b[:2], *np.negative(b[2:])], a, y)
            ),
            "Before n = 0 the output is zero, but y[-1] is the end of the list.": wrapped,
            "The lists may be longer than three. Use every coefficient.": (
                lambda b, a, y: right(b[:3], a[:3], y)
            ),
            "Past outputs are in the equation too, through a[1] and beyond.": (
                lambda b, a, y: right(b, a[:1], y)
            ),
            "Divide by b[1] at the end, to leave u[n] alone on its side.": (
                lambda b, a, y: right([0, 1, *b[2:]], a, y)
            ),
            "Divide the whole right side by b[1], the earlier moves too.": (
                lambda b, a, y: right([0, b[1], *np.multiply(b[2:], b[1])], a, y)
            ),
            "That runs the process forwards. Solve its equation for u.": (
                lambda b, a, y: lfilter(b[1:], a, y[1:])
            ),
            "Your earlier moves are one sample too old: b[2] goes with u[n-1].": (
                lambda b, a, y: right([*b[:2], 0, *b[2:]], a, y)
            ),
            "Your past outputs are one sample too old: a[1] goes with y[n].": (
                lambda b, a, y: right(b, [1, 0, *a[1:]], y)
            ),
        },
        forbid=READY_MADE_LOOPS,
    )


def _valve_limit(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """A little above the least peak that three moves allow."""
    p1, p2 = math.exp(-1 / q.tau1), math.exp(-1 / q.tau2)
    return {"limit": round(1.12 / (q.K * (1 - p1) * (1 - p2) * (1 + p1 + p2)), 1)}


@question(
    points=3,
    given={"K": [0.5, 0.8, 1.2, 1.5], "tau1": [4, 6, 7, 8], "tau2": [2, 2.5, 3]},
    derive=_valve_limit,
    hints=[
        "The end of [[Deadbeat control]] shows how to take one more sample with no ripple.",
        "Multiply the deadbeat target by $F = c + (1 - c)z^{-1}$. "
        "Write $u[0]$ and $u[1]$ in terms of "
        "$c$, and make the larger of them as small as you can.",
        lambda q: (
            "With $c = 1$, which is plain deadbeat, your first move is "
            f"{1 / (q.K * math.expm1(-1 / q.tau1) * math.expm1(-1 / q.tau2)):.4g}. "
            "It is in proportion to $c$."
        ),
    ],
)
def gentle_deadbeat(q: Given) -> Design:
    """Deadbeat for a small valve."""
    process = zc.Process(ct.tf([q.K], np.convolve([q.tau1, 1], [q.tau2, 1])))
    HG = zc.zoh(process, 1)
    B, A = zc.coefficients(HG)

    def spread(*weights: float) -> ct.TransferFunction:
        return zc.direct_synthesis(HG, zc.zinv(np.convolve(B, weights) / B.sum(), [1], 1))

    def cause(Gc: ct.TransferFunction, run: Run) -> str:
        """Why a loop does not come to rest in time, where that can be told."""
        top, bottom = zc.coefficients(Gc)
        if len(bottom) == 1:
            for name, gain in {"the target T": 1, "U/R": 1 / q.K}.items():
                if math.isclose(top.sum(), gain, rel_tol=0.01):
                    return f"You gave {name}. The controller is T / (HG (1 - T))."
        if abs(bottom.sum()) > 0.005 * abs(bottom).sum():
            return "Gc has no integrator. The coefficients of T must sum to 1, and Gc holds 1 - T."
        # A cancelled zero is the pole that is left in the last moves.
        zero, late = -B[2] / B[1], np.diff(run.uk)[-2:]
        if abs(late[0]) > 1e-6 and math.isclose(late[1], zero * late[0], rel_tol=0.01):
            return "Gc cancels the zero of HG. Keep the numerator B as a factor of your target."
        if (abs(np.polyval(top, np.roots(A))) > 0.001 * abs(top).sum()).any():
            return "Gc does not cancel the poles of the process. It must have A on top."
        if abs(run.yk[-1] - 1) < 0.02 and run.uk[0] > 0:
            return "It takes more than three samples. End T at z⁻³, and do not scale Gc afterwards."
        return "Check that Gc is T / (HG (1 - T)), and its signs."

    def assess(Gc: ct.TransferFunction) -> Findings:
        run = zc.simulate(process, Gc, 30, points=20)
        why, largest = cause(Gc, run), abs(run.uk).argmax()
        share = f"The largest move is u[{largest}]. Change the weights, to share out the work."
        if math.isclose(run.uk[0] * B.sum(), 1, rel_tol=0.01):
            share = "That is the first move of plain deadbeat. Use the extra sample to soften it."
        return [
            stable(HG, Gc, why),
            at_most(
                "movement of u after n = 3",
                np.abs(np.diff(run.uk[3:])).sum().round(6),
                0.02 * q.limit,
                f"The valve is still moving after n = 3. {why}",
            ),
            at_most(
                "2 % settling time (s)",
                run.settling_time,
                3,
                f"The output is not at the set point in time. {why}",
            ),
            at_most(
                "largest |u|",
                np.abs(run.uk).max(),
                q.limit,
                f"The valve cannot go that far. {share}",
            ),
            run,
        ]

    c = 1 / (1 - A[1])
    return Design(
        spread(c, 1 - c),
        assess,
        {
            "plain deadbeat": spread(1),
            "largest move is u[0]": spread(0.6, 0.4),
            "largest move is u[1]": spread(0.2, 0.8),
            "You gave the target T": zc.zinv(np.convolve(B, [c, 1 - c]) / B.sum(), [1], 1),
            "You gave U/R": zc.zinv(np.convolve(A, [c, 1 - c]) / B.sum(), [1], 1),
            "more than three samples": spread(0.3, 0.4, 0.3),
            "cancels the zero": zc.minimal_prototype(HG, gamma=[0.2, 0.5, 0.3]),
            "no integrator": spread(0.9 * c, 0.9 * (1 - c)),
        },
    )


def _wrong_way(q: Given) -> Array:
    """The coefficients b1 and b2 of a process with a zero in the right half-plane."""
    G = ct.tf([-q.tau_z, 1], np.convolve([q.tau1, 1], [q.tau2, 1]))
    return zc.coefficients(zc.zoh(G, q.dt))[0][1:]


@question(
    points=2,
    given={"tau_z": [3.5, 4, 5], "tau1": [6, 8, 10], "tau2": [2.5, 3], "dt": [1.5, 2]},
    hints=[
        "[[Non-minimum-phase processes]] works an example like this one.",
        "Find where $b_1 + b_2 z^{-1}$ is zero. The deadbeat target is the same polynomial, "
        "one sample late and scaled to a gain of 1.",
        lambda q: f"Your $b_1$ is {_wrong_way(q)[0]:.5f}. Its sign shows which way $y$ starts.",
    ],
)
def non_minimum_phase(q: Given) -> Parts:
    """A non-minimum-phase process."""
    b1, b2 = _wrong_way(q)
    zero, dip = -b2 / b1, b1 / (b1 + b2)
    return Parts(
        zero=Number(
            zero,
            {
                "That is the zero in s. The question asks for the zero of HG.": 1 / q.tau_z,
                "That is a root in z⁻¹. Give the zero as a value of z.": 1 / zero,
                "The factor b1 + b2 z⁻¹ is zero at -b2 / b1. Check the sign.": -zero,
                "Zeros do not map exactly as poles do. Take this one from HG.": (
                    math.exp(q.dt / q.tau_z)
                ),
            },
        ),
        dip=distinct(
            Number(
                dip,
                {
                    "That is the process after a unit step in u. "
                    "Scale the target to a gain of 1.": b1,
                    "That is the second coefficient of the target. y[1] is the first.": 1 - dip,
                    "That follows from the zero in s. Use the zero of HG.": 1 / (1 - 1 / q.tau_z),
                    "That follows from a zero mapped as a pole is. Use the zero of HG.": (
                        -1 / math.expm1(q.dt / q.tau_z)
                    ),
                    "That is the first move, u[0]. Multiply it by b1.": dip / b1,
                    "That is the minimal prototype's sample. Deadbeat keeps the zero.": 1.0,
                    "The factor is 1 - v z⁻¹, so its value at z = 1 is 1 - v.": 1 / (1 + zero),
                },
            )
        ),
    )
