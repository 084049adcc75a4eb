"""Polynomial design: R, S and T by hand, anti-windup, ARX fits, and a levitated ball."""

import math
from collections.abc import Callable

import control as ct
import numpy as np
from scipy.signal import lfilter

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
from zcourse.numerics.polynomials import add, delayed


@question(
    given={"b1": [0.2, 0.25, 0.4, 0.8], "p": [1.1, 1.15, 1.25, 1.35], "c": [0.3, 0.4, 0.7]},
    hints=[
        "[[The Diophantine equation]] finds $S$, and [[Two degrees of freedom]] finds $T$.",
        "Write $A R + z^{-1} B S$ with $R = 1$, and set it equal to $1 - c z^{-1}$.",
        lambda q: (
            f"The terms in $z^{{-1}}$ give $-{q.p:g} + {q.b1:g} s_0 = -{q.c:g}$. "
            "Then put $z = 1$ in the closed loop."
        ),
    ],
)
def rst_one_pole(q: Given) -> Parts:
    """Move one unstable pole."""
    s0, t0 = (q.p - q.c) / q.b1, (1 - q.c) / q.b1
    return Parts(
        s0=Number(
            s0,
            {
                "That moves the pole further out. The coefficient in A is -p, not p.": -s0,
                "That puts the pole at -c. A pole at c has the factor 1 - c z⁻¹.": (
                    (q.p + q.c) / q.b1
                ),
                "That is b1 s0. Divide by b1.": q.p - q.c,
                "That puts the pole at the origin, not at c.": q.p / q.b1,
            },
        ),
        t0=Number(
            t0,
            {
                "With T = S the gain is not 1. T has a formula of its own.": s0,
                "You used the A of the process. The closed loop has Ac below.": (1 - q.p) / q.b1,
                "That is Ac(1). The closed loop also has B on top.": 1 - q.c,
                "Ac is 1 - c z⁻¹. Check the sign in Ac(1).": (1 + q.c) / q.b1,
            },
        ),
    )


@question(
    given={"lags": [3, 4, 5], "N": [6, 7, 8, 9]},
    hints=[
        "See [[How many coefficients?]], and then [[Integral action]].",
        "Integral action raises the degree of $A$ by one, and then multiplies $R'$ by a factor.",
        lambda q: f"Without integral action, your $R$ would have degree {q.lags - 1 + q.N}.",
    ],
)
def rst_sizes(q: Given) -> Parts:
    """How large is the controller?"""
    R = q.lags + q.N
    return Parts(
        deg_R=Number(
            R,
            {
                "That is the degree of R'. R also has the factor 1 - z⁻¹.": R - 1,
                "That is one too many. The degree is the highest power, and B has no delay.": R + 1,
                "Each sample of dead time adds to R.": q.lags,
            },
            count=True,
        ),
        deg_S=Number(
            q.lags,
            {
                "That is the degree of S without integral action.": q.lags - 1,
                "That is the number of coefficients in S. The degree is its highest power.": (
                    q.lags + 1
                ),
                "The dead time lengthens R, but not S.": R,
            },
            count=True,
        ),
        poles=Number(
            q.lags + R,
            {
                "That leaves out the pole that integral action adds.": q.lags + R - 1,
                "That counts the integrator twice. Find the degree of A R.": q.lags + R + 1,
                "The dead time adds poles too.": 2 * q.lags,
            },
            count=True,
        ),
    )


@question(
    points=3,
    given={"b1": [0.2, 0.25, 0.5], "p": [0.8, 0.9, 1.1], "c": [0.6, 0.7], "o": [0.2, 0.3, 0.45]},
    hints=[
        "Follow [[The Diophantine equation]], with the change made in [[Integral action]].",
        "Take $R' = 1 + r_1 z^{-1}$ and $S = s_0 + s_1 z^{-1}$. Compare three powers of $z^{-1}$.",
        lambda q: (
            f"$A (1 - z^{{-1}})$ has the coefficients 1, {-1 - q.p:.4g} and {q.p:g}. "
            f"$P$ has 1, {-q.c - q.o:.4g}, {q.c * q.o:.4g} and 0."
        ),
    ],
)
def rst_by_hand(q: Given) -> Parts:
    """Integral action and dead time, by hand."""

    def solved(c: float, o: float) -> tuple[float, list[float]]:
        r1 = 1 + q.p - c - o
        return r1, [(c * o - q.p + (1 + q.p) * r1) / q.b1, -q.p * r1 / q.b1]

    (r1, S), t0 = solved(q.c, q.o), (1 - q.c) / q.b1
    (no_observer, its_S), (flipped, flipped_S) = solved(q.c, 0), solved(-q.c, -q.o)
    return Parts(
        R=Numbers(
            [1, r1 - 1, -r1],
            {
                "That is R'. Multiply it by 1 - z⁻¹.": [1, r1],
                "That is R for no dead time. Here the process starts at z⁻².": [1, -1],
                "Your P lacks the observer pole. P is Ac times Ao.": [
                    1,
                    no_observer - 1,
                    -no_observer,
                ],
                "Your poles are at -c and -o. Check the signs in P.": [1, flipped - 1, -flipped],
            },
        ),
        S=Numbers(
            S,
            {
                "That is b1 S. Divide by b1.": [q.b1 * x for x in S],
                "That S gives no observer pole. P is Ac times Ao.": its_S,
                "That S puts the poles at -c and -o. Check the signs in P.": flipped_S,
                "That is S for no dead time. Here S is multiplied by z⁻².": [
                    r1 / q.b1,
                    (q.c * q.o - q.p) / q.b1,
                ],
            },
        ),
        T=Numbers(
            [t0, -t0 * q.o],
            {
                "That is t0 alone. T must also cancel the observer pole.": [t0],
                "Ao(1) does not belong in t0, because Ao cancels.": [
                    t0 * (1 - q.o),
                    -t0 * (1 - q.o) * q.o,
                ],
                "You have exchanged Ac and Ao. T cancels the observer pole.": [
                    (1 - q.o) / q.b1,
                    -(1 - q.o) / q.b1 * q.c,
                ],
                "That is Ao. Scale it, so that the closed loop has a gain of 1.": [1, -q.o],
            },
        ),
    )


@question(
    points=2,
    given={"tau": [20, 30, 40, 50], "dt": [0.5, 2], "rms_y": [2, 2.5, 3], "rms_noise": [0.3, 0.4]},
    hints=[
        "[[Sensor noise gives a bias]] derives the fitted pole.",
        "A variance is the square of an rms value. Start from the true pole of the sampled lag.",
        lambda q: (
            f"The true pole is multiplied by {q.rms_y**2:.4g}, "
            f"and divided by {q.rms_y**2 + q.rms_noise**2:.4g}."
        ),
    ],
)
def arx_bias(q: Given) -> Number:
    """The time constant that noise gives."""
    p, share = math.exp(-q.dt / q.tau), q.rms_y**2 / (q.rms_y**2 + q.rms_noise**2)
    return Number(
        -q.dt / math.log(p * share),
        {
            "That is the true time constant. A long test does not remove a bias.": q.tau,
            "That is the fitted pole. Turn it into a time constant.": p * share,
            "You used the rms values. The formula needs variances.": (
                -q.dt / math.log(p * q.rms_y / (q.rms_y + q.rms_noise))
            ),
            "The noise scales the pole, not the time constant.": q.tau * share,
            "That is in samples. Give it in seconds.": -1 / math.log(p * share),
        },
    )


@question(
    points=2,
    hints=[
        "[[A model from a test]] does this for no dead time.",
        "The oldest value in a row is `u[n - N - 2]`. What is the first `n` for which it exists?",
        "Python reads `u[-1]` as the last entry, so a row that starts too early gives no error.",
    ],
)
def arx_coefficients(q: Given) -> Function:
    """Write an ARX fit."""

    def cases(rng: np.random.RandomState) -> list[tuple[list[float], list[float], int]]:
        made = []
        for N, rows in [(0, 12), (1, 14), (2, 40), (3, 40), (5, 60)]:
            u = rng.uniform(-1, 1, rows).round(1)
            b, a = delayed(rng.uniform(0.3, 1, 2), N + 1), np.poly(rng.uniform(0.2, 0.8, 2))
            made.append((u.tolist(), (20 + lfilter(b, a, u)).round(2).tolist(), N))
        return made

    def fit(
        late: int = 0, sign: int = -1, constant: int = 1, first: int | None = None
    ) -> Callable[..., Array]:
        def coefficients(u: list[float], y: list[float], N: int) -> Array:
            n, U, Y = np.arange(first or N + 2, len(y)), np.array(u), np.array(y)
            past_u = U[n - N - 1 - late], U[n - N - 2 - late]
            X = np.column_stack([sign * Y[n - 1], sign * Y[n - 2], *past_u, constant + 0 * n])
            return np.linalg.lstsq(X, Y[n], rcond=None)[0][:4]

        return coefficients

    return Function(
        fit(),
        cases,
        {
            "The signs of a1 and a2 are reversed. Their columns hold minus y.": fit(sign=1),
            "You have left out the constant c. It needs a column of ones.": fit(constant=0),
            "Your inputs are a sample too new. The hold adds one to the dead time.": fit(late=-1),
            "Your first rows reach back before the log, and Python wraps round.": fit(first=2),
            "You have left out the dead time N.": lambda u, y, N: fit()(u, y, 0),
        },
        rtol=1e-4,
        forbid=["zc.fit_arx"],
    )


Case = tuple[list[float], list[float], list[float], list[float], float, list[float]]


@question(
    points=3,
    hints=[
        "The boxed equation in [[Anti-windup]] is the one to write.",
        "Keep a list of the wanted moves `v`, and another of the limited moves `u`.",
        "For each lag `i` from 1, add `(Ao[i] - R[i]) * u[n - i]` and take `Ao[i] * v[n - i]` off.",
    ],
)
def rst_moves(q: Given) -> Function:
    """Write an RST controller with anti-windup."""

    def cases(rng: np.random.RandomState) -> list[Case]:
        made = []
        for order, samples in [(1, 4), (1, 12), (2, 12), (3, 14), (4, 16)]:
            R = np.poly([1, *rng.choice([-0.5, -0.2, 0.3], order - 1)]).round(4)
            Ao = np.poly(rng.choice([0.2, 0.4, 0.5], order)).round(4)
            S, y = rng.uniform(-2, 2, order + 1).round(1), rng.uniform(0, 1.5, samples).round(1)
            y[0] = 0  # so that the first move meets the limit
            made.append((R.tolist(), S.tolist(), (2 * Ao).tolist(), Ao.tolist(), 1.5, y.tolist()))
        return made

    def controller(fault: str = "") -> Callable[..., list[float]]:
        def moves(
            R: list[float],
            S: list[float],
            T: list[float],
            Ao: list[float],
            limit: float,
            y: list[float],
        ) -> list[float]:
            r = np.ones(len(y))
            by_r = np.sum(T) * r if fault == "old set point" else lfilter(T, [1], r)
            drive = by_r - lfilter(S, [1], y)
            memory = {"plain": R, "no observer": [1.0] + [0.0] * len(R[1:])}.get(fault, Ao)
            on_u, on_v = np.subtract(memory, R)[1:], np.array(memory[1:])
            u, v = [0.0] * len(on_u), [0.0] * len(on_u)  # newest first
            for x in drive:
                v.insert(0, x + on_u @ u[: len(on_u)] - on_v @ v[: len(on_v)])
                u.insert(0, v[0] if fault == "no limit" else min(max(v[0], -limit), limit))
            return (v if fault == "wanted" else u)[::-1][len(on_u) :]

        return moves

    return Function(
        controller(),
        cases,
        {
            "That is the plain form, clipped afterwards. It winds up.": controller("plain"),
            "You run R u = T r - S y on the limited moves, with no Ao.": controller("no observer"),
            "You return the wanted moves v. Return the limited ones.": controller("wanted"),
            "The limit is never applied.": controller("no limit"),
            "The set point is zero before n = 0, like the other signals.": controller(
                "old set point"
            ),
        },
        forbid=[*READY_MADE_LOOPS, "zc.RST"],
    )


def _ball(q: Given) -> zc.Process:
    return zc.Process(ct.tf([q.K * q.p**2], [1, 0, -(q.p**2)]), q.dt)


def _prices(HG: ct.TransferFunction, omega: float) -> tuple[zc.RST, float, float]:
    """The design with four poles at this speed, its sensitivity peak and its noise gain."""
    pole = math.exp(-omega * HG.dt)
    rst = zc.RST(HG, [pole] * 2, [pole] * 2, integral=True)
    (b, a), z = zc.coefficients(HG), np.exp(1j * np.linspace(0, np.pi, 2000))
    AR, AS = np.convolve(a, rst.R), np.convolve(a, rst.S)
    P = abs(np.polyval(add(AR, np.convolve(b, rst.S)), z))
    return rst, (abs(np.polyval(AR, z)) / P).max(), abs(np.polyval(AS, -1)) / P[-1]


def _limits(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    """Limits that leave a window of about 10 % on either side of one speed."""
    HG, omega = zc.zoh(_ball(q), q.dt), q._speed * q.p
    return {
        "Ms": round(float(_prices(HG, 0.9 * omega)[1]), 2),
        "noise_gain": float(f"{_prices(HG, 1.1 * omega)[2]:.3g}"),
    }


@question(
    points=3,
    given={"K": [0.5, 1.5, 2], "p": [20, 24, 28], "dt": [0.004, 0.005], "_speed": [0.8, 0.9, 1]},
    derive=_limits,
    hints=[
        "[[Noise and sensitivity]] has a function for both measures. [[The ball again]] uses it.",
        "Loop over `omega` in steps of 1 rad/s, and print both measures for each.",
        lambda q: f"Search from {q.p / 2:g} to {1.5 * q.p:g} rad/s. One limit closes each end.",
    ],
)
def ball_speed(q: Given) -> Design:
    """Float a ball, safely and quietly."""
    HG, example = zc.zoh(_ball(q), q.dt), q._speed * q.p

    def assess(omega: float) -> Findings:
        rst, peak, noise_gain = _prices(HG, omega)
        why = "too slow for this unstable process" if omega < example else "far too fast"
        return [
            at_most("sensitivity peak", peak, q.Ms, f"The loop is fragile: your poles are {why}."),
            at_most(
                "noise gain",
                noise_gain,
                q.noise_gain,
                "Too much noise reaches the coil. Do faster or slower poles pass less?",
            ),
            zc.simulate(_ball(q), rst, 20 / q.p, points=4),
        ]

    return Design(
        example,
        assess,
        {"too slow": example / 2, "Too much noise": 1.5 * example},
        within=(1, 10_000),
    )
