"""State feedback: sampled models, gains by hand, an observer in code, and choosing its speed."""

import math
from functools import lru_cache, partial

import control as ct
import numpy as np
from numpy.typing import ArrayLike

import zcourse as zc
from zcourse.grading import (
    Design,
    Findings,
    Function,
    Given,
    Number,
    Numbers,
    Parts,
    at_most,
    question,
)
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.numerics.checks import Array
from zcourse.systems.run import Run


@question(
    points=2,
    given={"gain": [2, 3, 5, 8], "tau": [0.4, 0.5, 0.6], "dt": [0.25, 0.3, 0.35]},
    hints=[
        "[[The state, sampled]] derives both matrices, and [[The cart]] shows the code.",
        "Write one row of the continuous matrices for each state. The first row says only that "
        "the angle changes at the rate `x2`. Then use `ct.ss` and `ct.c2d`.",
        lambda q: (
            f"Your second row is `dx2/dt = {-1 / q.tau:.4g} * x2 + {q.gain / q.tau:.4g} * u`."
        ),
    ],
)
def turntable_model(q: Given) -> Parts:
    """Sample a turntable."""

    def sampled(rate: float, push: float) -> tuple[list[float], list[float]]:
        a = math.exp(rate * q.dt)
        turned = (a - 1) / rate
        return [1, turned, 0, a], [push * (turned - q.dt) / rate, push * turned]

    rate, push = -1 / q.tau, q.gain / q.tau
    Phi, Gamma = sampled(rate, push)
    half = 1 - rate * q.dt / 2
    return Parts(
        Phi=Numbers(
            Phi,
            {
                "That is I + A Δt, only two terms of the series. Here it does not stop there.": [
                    *(1, q.dt, 0, 1 + rate * q.dt)
                ],
                "That is the exponential of each entry, and not the matrix exponential.": (
                    np.exp([0, q.dt, 0, rate * q.dt])
                ),
                "You have listed it column by column. Go row by row.": [1, 0, Phi[1], Phi[3]],
                "That is the continuous matrix A. Sample it.": [0, 1, 0, rate],
                "Your speed grows by itself. Check the sign in A.": sampled(-rate, push)[0],
                "The rate in A is -1/τ. You have used τ itself.": sampled(-q.tau, push)[0],
                "Divide the whole equation by τ, the friction too.": sampled(-1, push)[0],
                "That is A Δt. Take its matrix exponential.": [0, q.dt, 0, rate * q.dt],
                "The speed falls within the sample, so the turn is less than Δt times it.": [
                    1,
                    q.dt,
                    0,
                    Phi[3],
                ],
                "Your first state is the speed. The angle comes first.": Phi[::-1],
                "Your angle decays. The -1/τ belongs in the last entry of A.": [
                    Phi[3],
                    Phi[1],
                    0,
                    1,
                ],
                "That is Tustin's approximation. A hold is the default of `ct.c2d`.": [
                    1,
                    q.dt / half,
                    0,
                    2 / half - 1,
                ],
            },
        ),
        Gamma=Numbers(
            Gamma,
            {
                "That is B Δt. The angle also changes within the sample.": [0, push * q.dt],
                "That is the continuous column B. Sample it.": [0, push],
                "Divide the whole equation by τ, the input too.": sampled(rate, q.gain)[1],
                "That is Γ for a cart, which has no friction.": [push * q.dt**2 / 2, push * q.dt],
                "The states are the other way round: the angle comes first.": Gamma[::-1],
                "That is Γ for a speed that grows by itself. Check the sign in A.": (
                    sampled(-rate, push)[1]
                ),
                "That is Γ if τ multiplies where it should divide.": (
                    sampled(-q.tau, q.gain * q.tau)[1]
                ),
                "That is Γ if the equation is not divided by τ at all.": sampled(-1, q.gain)[1],
                "That is Φ B. Γ is the integral of the exponential, times B.": [
                    push * Phi[1],
                    push * Phi[3],
                ],
                "Your B drives the angle. The input acts on the speed.": [push * q.dt, 0],
                "That is Γ by Tustin's method. Sample through a hold.": [
                    push * q.dt**2 / 2 / half,
                    push * q.dt / half,
                ],
                "That is Γ for the states of `ct.ss(G)`. Write A and B yourself.": (
                    sampled(rate, 1)[1][::-1]
                ),
            },
        ),
    )


@question(
    points=2,
    given={
        "mass": [2.5, 3, 4, 5],
        "dt": [0.1, 0.2, 0.25],
        "real": [0.5, 0.6, 0.7],
        "imaginary": [0.15, 0.2, 0.25],
    },
    hints=[
        "[[Placing the poles]] does this for a cart of 1 kg.",
        "Multiply out the polynomial that has your poles. A heavier cart divides Γ by its mass. "
        "What must happen to the gains, if the product ΓK is to stay the same?",
        lambda q: (
            f"Your polynomial has $c_1 = {-2 * q.real:.4g}$ and "
            f"$c_2 = {q.real**2 + q.imaginary**2:.4g}$."
        ),
    ],
)
def cart_gains(q: Given) -> Numbers:
    """Place the poles by hand."""

    def gains(c1: float, c2: float) -> Array:
        return q.mass * np.array([(1 + c1 + c2) / q.dt**2, (3 + c1 - c2) / (2 * q.dt)])

    c1, c2 = -2 * q.real, q.real**2 + q.imaginary**2
    K = gains(c1, c2)
    mapped = np.exp(complex(q.real, q.imaginary) * q.dt)
    return Numbers(
        K,
        {
            "Those are the gains for a cart of 1 kg. Put the mass into Γ.": K / q.mass,
            "A heavier cart needs more force, not less.": K / q.mass**2,
            "Check the sign of c1. It is minus the sum of the poles.": gains(-c1, c2),
            "c2 is the product of the poles, and j² = -1. Check its sign there.": (
                gains(c1, q.real**2 - q.imaginary**2)
            ),
            "c2 has lost the imaginary part of the poles.": gains(c1, q.real**2),
            "c1 is minus the sum of both poles, so it has the real part twice.": gains(c1 / 2, c2),
            "c2 is the square of the size of a pole. Do not take the root.": gains(c1, c2**0.5),
            "c2 needs the square of the imaginary part.": gains(c1, q.real**2 + q.imaginary),
            "c1 goes with z, and c2 is the constant. You have exchanged them.": gains(c2, c1),
            "The poles are already in z. Do not map them again.": (
                gains(-2 * mapped.real, abs(mapped) ** 2)
            ),
            "The first entry of Γ has lost its factor of a half.": [K[0], K[1] - K[0] * q.dt / 2],
            "Those are the deadbeat gains. Use the given poles.": gains(0, 0),
            "The gain on the position has Δt², not Δt, below the line.": K * [q.dt, 1],
            "The gain on the speed has 2 Δt below the line.": K * [1, 2],
            "The mass divides both entries of Γ, so it is in both gains.": K / [1, q.mass],
            "You matched the continuous A and B. Poles in z need Φ and Γ.": [
                q.mass * c2,
                q.mass * c1,
            ],
            "The gain on the position comes first.": K[::-1],
            "The minus sign is already in u = -K x. Leave it out of K.": -K,
            "Your Γ has 0 as its first entry. The cart also moves within the sample.": [
                K[0],
                q.mass * (2 + c1) / q.dt,
            ],
        },
    )


@question(
    points=2,
    given={"dt": [0.4, 0.5, 0.8], "theta": [0.05, 0.1, 0.15]},
    hints=[
        "See [[A delay is more states (optional)]].",
        "The new move arrives late, so it acts only for the last part of the sample. The old move "
        "accounts for the rest of Γ.",
        lambda q: (
            f"Without the delay, your Γ would be `[{q.dt**2 / 2:.4g}, {q.dt:.4g}]`. "
            "Your two answers must add up to that."
        ),
    ],
)
def late_force(q: Given) -> Parts:
    """A force that arrives late."""

    def held(time: float) -> Array:
        return np.array([time**2 / 2, time])

    new = held(q.dt - q.theta)
    return Parts(
        Gamma_0=Numbers(
            new,
            {
                "The new move does not act for θ. It acts for the time after θ.": held(q.theta),
                "That is Γ with no delay.": held(q.dt),
                "A delay shortens the time for which the new move acts.": held(q.dt + q.theta),
                "The distance is not in proportion to the time.": held(q.dt) * (1 - q.theta / q.dt),
                "A steady force moves the cart by half the square of the time.": new * [2, 1],
                "The position comes first, and then the speed.": new[::-1],
                "The new move changes the position too, within the same sample.": new * [0, 1],
                "Subtract the times first. Γ is not linear in the time.": (
                    held(q.dt) - held(q.theta)
                ),
            },
        ),
        Gamma_1=Numbers(
            held(q.dt) - new,
            {
                "The speed from the old move goes on moving the cart after θ.": held(q.theta),
                "Γ does not divide in proportion to the times.": held(q.dt) * q.theta / q.dt,
                "That is the whole of Γ. Take away the new move's share.": held(q.dt),
                "You took away Γ for the time θ. The new move acts for the time after θ.": (
                    held(q.dt) - held(q.theta)
                ),
                "The old move changes the position as well as the speed.": [0, q.theta],
                "Both distances have lost their factor of a half.": (held(q.dt) - new) * [2, 1],
                "The old move's position comes first, and then its speed.": (
                    (held(q.dt) - new)[::-1]
                ),
                "The cart keeps its new speed for Δt - θ, not for a whole sample.": (
                    held(q.theta) + [q.theta * q.dt, 0]
                ),
            },
        ),
    )


@question(
    points=2,
    given={"h": [0.05, 0.08, 0.12], "a": [0.7, 0.8, 0.9], "pole": [0.2, 0.3, 0.4]},
    hints=[
        "See [[The predicting observer]] and [[The current observer]].",
        "L C has L as its first column, and zeros as its second. Work out the determinant of "
        "zI - Φ + L C, and match it with the polynomial that has your two poles.",
        lambda q: (
            f"You need $(z - 1 + l_1)(z - {q.a}) + {q.h} l_2$ to equal "
            f"$z^2 - {2 * q.pole:.4g} z + {q.pole**2:.4g}$. Then solve ΦM = L."
        ),
    ],
)
def observer_gains(q: Given) -> Parts:
    """Two observers with the same poles."""
    Phi = np.array([[1, q.h], [0, q.a]])

    def gains(pole: float, a: float = q.a) -> Array:
        return np.array([1 + a - 2 * pole, (a - pole) ** 2 / q.h])

    L = gains(q.pole)
    M = np.linalg.solve(Phi, L)
    slips = {
        "is for a deadbeat observer. Use the given pole.": gains(0),
        "puts the poles at minus the given value. The factor is z - pole.": gains(-q.pole),
        "is for a cart, whose Φ ends in 1.": gains(q.pole, 1),
        "has lost the term -a l1, from multiplying out the determinant.": [
            L[0],
            (q.pole**2 - q.a) / q.h,
        ],
        "has the wrong sign before h l2 in the determinant.": L * [1, -1],
        "takes h l2 for l2. Divide by h.": L * [1, q.h],
        "matches z² - pole z + pole². The square has twice that middle term.": [
            L[0] + q.pole,
            L[1] + q.a * q.pole / q.h,
        ],
        "puts only one pole there, and the other at 0.": [
            L[0] + q.pole,
            q.a * (q.a - q.pole) / q.h,
        ],
        "is for Φ + L C. The error obeys Φ - L C.": -L,
    }
    return Parts(
        L=Numbers(
            L,
            {
                **{f"Your L {words}": wrong for words, wrong in slips.items()},
                "The gain for the first state comes first.": L[::-1],
                "That is the gain of the current observer.": M,
            },
        ),
        M=Numbers(
            M,
            {
                "L = Φ M, so M needs the inverse of Φ.": Phi @ L,
                "The two observers do not have the same gain. How are L and M related?": L,
                "The order matters. The inverse of Φ stands on the left of L.": (
                    np.linalg.solve(Phi.T, L)
                ),
                "The inverse of Φ is not diagonal. The first row of Φ M has h in it.": L / [1, q.a],
                "Check the sign of the entry with h in the inverse of Φ.": [
                    L[0] + q.h * M[1],
                    M[1],
                ],
                "The inverse of Φ must be divided by its determinant.": q.a * M,
                **{
                    f"That M comes from an L that {words}": np.linalg.solve(Phi, wrong)
                    for words, wrong in slips.items()
                },
            },
        ),
    )


Case = tuple[Array, Array, Array, Array, Array, float, list[float]]


def _moves(
    Phi: Array,
    Gamma: Array,
    C: Array,
    K: Array,
    M: Array,
    limit: float,
    readings: list[float],
    *,
    slip: str = "",
) -> list[float]:
    x, moves, last = np.zeros(2 if slip == "two states" else len(Phi)), [], 0.0
    low = {"no floor": -math.inf, "zero floor": 0}.get(slip, -limit)
    for y in readings:
        residual = {"residual": C @ x - y, "reading": y, "first state": y - x[0]}
        corrected = x + M * residual.get(slip, y - C @ x)
        asked = float(K @ {"predicting": -x, "plus": corrected}.get(slip, -corrected))
        u = asked if slip == "no limit" else min(max(asked, low), limit)
        told = {"asked": asked, "no input": 0, "old move": last}.get(slip, u)
        free = {"forgets": Phi @ x, "transposed": corrected @ Phi}.get(slip, Phi @ corrected)
        x = {"no prediction": corrected, "restarts": 0 * x}.get(slip, free + Gamma * told)
        moves.append(asked if slip == "returns asked" else u)
        last = u
    return moves


@question(
    points=3,
    hints=[
        "[[The current observer]] has the two steps, and the class after it has their order.",
        "Start with `x = np.zeros(len(Phi))`. For each reading: correct `x`, make `u`, limit it, "
        "store it, and predict. Use `@` between two arrays, and `*` with a plain number.",
        "In the example, the first correction gives `x = [0.5, 1]`, so the controller asks for "
        "-1.5 and gets -1. The prediction is then `[1, 0]`.",
    ],
)
def observer_moves(q: Given) -> Function:
    """Write the whole controller."""

    def cases(rng: np.random.RandomState) -> list[Case]:
        made: list[Case] = []
        for states, samples, limit in [(2, 4, 0.3), (2, 10, 50), (2, 10, 0.5), (3, 10, 0.4)]:
            Phi = np.triu(rng.uniform(0.3, 0.9, (states, states))).round(1)
            Gamma, C, K, M = rng.uniform(0.3, 0.9, (4, states)).round(1)
            readings = [3.0, *rng.uniform(-2, 2, samples - 1).round(1).tolist()]
            made.append((Phi, Gamma, C, K, M, limit, readings))
        return made

    slips = {
        "Predict with the limited move, which is the one that the process gets.": "asked",
        "You make u before the correction. Use the newest reading first.": "predicting",
        "Your moves pass the limit.": "no limit",
        "Your prediction leaves out Γ u.": "no input",
        "Predict from the corrected estimate, not from the old prediction.": "forgets",
        "The residual is the reading minus the model's output. Check its sign.": "residual",
        "Correct with the residual, y - C x, and not with the reading itself.": "reading",
        "The model's output is `C @ x`. It need not be the first state.": "first state",
        "Your feedback is positive. The controller asks for minus K x.": "plus",
        "You limit the move only from above. It must not go below `-limit`.": "no floor",
        "The lower limit is `-limit`, and not 0.": "zero floor",
        "You return the moves that were asked for. Return the delivered ones.": "returns asked",
        "Predict with the move that you have just made, not the one before.": "old move",
        "The matrix stands on the left: `Phi @ x`, not `x @ Phi`.": "transposed",
        "You correct the estimate, but never predict the next one.": "no prediction",
        "Your estimate starts again at each reading. Set it before the loop.": "restarts",
        "Your code allows only two states. There are `len(Phi)` of them.": "two states",
    }
    return Function(
        _moves,
        cases,
        {words: partial(_moves, slip=slip) for words, slip in slips.items()},
        forbid=READY_MADE_LOOPS,
    )


@question(
    given={"wn": [12, 15, 20, 25, 40], "zeta": [0.2, 0.25, 0.3]},
    hints=[
        "See [[A sample time that hides a state]].",
        "Find the two poles in $s$. Only their imaginary part sets the angle of the poles in $z$. "
        "At what angle do the two meet?",
        lambda q: f"Your shaft swings at {q.wn * math.sqrt(1 - q.zeta**2):.4g} rad/s.",
    ],
)
def blind_sample_time(q: Given) -> Number:
    """The sample time to avoid."""
    omega = q.wn * math.sqrt(1 - q.zeta**2)
    return Number(
        math.pi / omega,
        {
            "That uses the natural frequency. Damping makes the swing slower.": math.pi / q.wn,
            "That is a whole period. The two poles meet sooner.": 2 * math.pi / omega,
            "That is a whole period, with no damping. Both need mending.": 2 * math.pi / q.wn,
            "At that time the poles are at ±90°, as far apart as they can be.": math.pi / omega / 2,
            "`wn` is in rad/s, not in hertz, and damping slows the swing.": 1 / (2 * q.wn),
            "The frequency is in rad/s, and not in hertz.": 1 / (2 * omega),
            "The frequency of the swing needs a square root.": math.pi / (q.wn * (1 - q.zeta**2)),
            "That turns each pole by one radian. They meet after half a circle.": 1 / omega,
            "That uses the real part of the poles. Their angle in z comes from the other.": (
                math.pi / (q.zeta * q.wn)
            ),
            "That is the frequency of the swing. Turn it into a sample time.": omega,
            "Damping makes the swing slower, and yours is faster. Check the root.": (
                math.pi * math.sqrt(1 - q.zeta**2) / q.wn
            ),
        },
    )


@question(
    points=2,
    given={"phi": [1.1, 1.2, 1.3, 1.5], "gamma": [0.2, 0.4, 0.5], "rho": [2, 3, 5, 8]},
    hints=[
        "Use the two boxed formulas in [[Let a cost choose the poles]], with numbers for matrices.",
        "Start from $P = 1$, and repeat both steps until $P$ stops changing. The pole is "
        "`phi - gamma * K`. For the limit, try a weight of a million and compare with `phi`.",
        lambda q: f"Your first step gives $K = {q.gamma * q.phi / (q.rho + q.gamma**2):.4g}$.",
    ],
)
def one_state_lqr(q: Given) -> Parts:
    """LQR with one state."""

    def gain(rho: float) -> float:
        """The Riccati equation at rest is a quadratic in P."""
        half = (q.gamma**2 + rho * (q.phi**2 - 1)) / (2 * q.gamma**2)
        P = half + math.sqrt(half**2 + rho / q.gamma**2)
        return q.gamma * P * q.phi / (rho + q.gamma**2 * P)

    K = gain(q.rho)
    return Parts(
        K=Number(
            K,
            {
                "That is only the first step. Repeat until nothing changes.": (
                    q.gamma * q.phi / (q.rho + q.gamma**2)
                ),
                "That is the design for continuous time. Use `ct.dlqr`, not `ct.lqr`.": (
                    (q.phi + math.sqrt(q.phi**2 + q.gamma**2 / q.rho)) / q.gamma
                ),
                "The weights have changed places: ρ belongs to u.": gain(1 / q.rho),
                "That is the deadbeat gain, which takes no notice of ρ.": q.phi / q.gamma,
                "That is the closed-loop pole. Give the gain.": q.phi - q.gamma * K,
                "The minus sign is already in u = -K x. Leave it out of K.": -K,
                "That is P, from the Riccati equation. Give the gain.": (
                    q.rho * K / (q.gamma * (q.phi - q.gamma * K))
                ),
                "The cost has ρ times u². Do not square ρ.": gain(q.rho**2),
            },
        ),
        costly=Number(
            1 / q.phi,
            {
                "With no feedback the state grows, and so does the cost, without limit.": q.phi,
                "On the circle the moves never die away, so their cost has no limit.": 1,
                "That is the pole when u is free, with ρ near zero.": 0,
                "That is the pole for your own ρ. Make ρ very large.": q.phi - q.gamma * K,
                "That is the gain for a very large ρ. Give the pole.": (
                    (q.phi - 1 / q.phi) / q.gamma
                ),
            },
        ),
    )


def _place(Phi: Array, Gamma: ArrayLike, pole: float) -> Array:
    return np.ravel(ct.acker(Phi, Gamma, [pole] * len(Phi)))


@lru_cache(maxsize=256)
def _balance(w: float, dt: float, control_pole: float, pole: float) -> tuple[Run, float, float]:
    """The run after a load, its largest angle, and the largest move after one false reading."""
    with_load = ct.ss([[0, 1, 0], [w**2, 0, w**2], [0, 0, 0]], [[0], [w**2], [0]], [1, 0, 0], 0)
    model = ct.c2d(with_load, dt)
    Phi, Gamma, C = model.A, model.B[:, 0], model.C[0]
    K = np.append(_place(Phi[:2, :2], Gamma[:2], control_pole), 1)
    M = np.linalg.solve(Phi, _place(Phi.T, C, pole))
    closed, kept = Phi - np.outer(Gamma, K), np.eye(3) - np.outer(M, C)
    Gc = ct.tf(ct.ss(closed @ kept, closed @ M, K @ kept, K @ M, dt))
    run = partial(zc.simulate, ct.tf([w**2], [1, 0, -(w**2)]), Gc, 100 * dt, setpoint=0)
    loaded = run(load=1)
    return loaded, abs(loaded.y).max(), abs(run(noise=[1, 0]).uk).max()


def _limits(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """They leave a window of about 0.06 round the hidden pole."""
    slow, fast = (_balance(q.w, q.dt, q.control_pole, q._pole + d) for d in (0.03, -0.03))
    return {"angle": float(f"{slow[1]:.3g}"), "move": float(f"{fast[2]:.3g}")}


@question(
    points=3,
    given={
        "w": [3, 4, 5],
        "dt": [0.03, 0.04, 0.05],
        "control_pole": [0.7, 0.75, 0.8],
        "_pole": [0.35, 0.45, 0.55, 0.65],
    },
    derive=_limits,
    hints=[
        "[[Integral action]] builds this controller. Copy its two classes and its matrices.",
        "Write a function that takes the observer pole, and returns the two measures. One rises "
        "with the pole and the other falls. Try poles from 0 to 0.9, in steps of 0.02.",
        lambda q: (
            "To test your code: a deadbeat observer gives a largest angle of {:.3g}, and a largest "
            "move of {:.0f}.".format(*_balance(q.w, q.dt, q.control_pole, 0)[1:])
        ),
    ],
)
def observer_pole(q: Given) -> Design:
    """How fast should the observer be?"""

    def assess(pole: float) -> Findings:
        run, angle, move = _balance(q.w, q.dt, q.control_pole, pole)
        return [
            at_most(
                "largest angle after the load (degrees)",
                angle,
                q.angle,
                "The observer finds the load too late. Which way is a faster pole?",
            ),
            at_most(
                "largest move after the false reading",
                move,
                q.move,
                "The observer trusts each reading too much. Which way is a slower pole?",
            ),
            run,
        ]

    return Design(q._pole, assess, {"too late": 0.85, "too much": 0.1}, within=(0, 0.95))
