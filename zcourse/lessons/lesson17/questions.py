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
from zcourse.grading.answers import Unreadable
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.numerics.checks import Array
from zcourse.numerics.polynomials import add, delayed


@question(
    given={"b1": [0.12, 0.18, 0.22, 0.9], "p": [1.1, 1.15, 1.25, 1.35], "c": [0.3, 0.4, 0.7]},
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
                "That moves the pole by c. It must end at c.": q.c / q.b1,
                "You took A to be 1 + p z⁻¹. A pole at p has the factor 1 - p z⁻¹.": (
                    -(q.p + q.c) / q.b1
                ),
                "You multiplied by b1. Divide by it.": (q.p - q.c) * q.b1,
            },
        ),
        t0=Number(
            t0,
            {
                "With T = S the gain is not 1. T has a formula of its own.": s0,
                "You used the A of the process. The closed loop has Ac below.": (1 - q.p) / q.b1,
                "That is Ac(1). The closed loop also has B on top.": 1 - q.c,
                "Ac is 1 - c z⁻¹. Check the sign in Ac(1).": (1 + q.c) / q.b1,
                "t0 is not the gain of the loop. Choose it so that the gain from r to y is 1.": 1,
                "That is the gain of the loop when t0 is 1. Divide by it.": q.b1 / (1 - q.c),
                "That cancels B(1), but the closed loop also has Ac(1) below.": 1 / q.b1,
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
                "That counts the dead time and one more, but R also grows with B.": q.N + 1,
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
                "That counts only the poles of the controller. Add those of the process.": R,
                "S adds no poles. Their number is the degree of A R.": 2 * q.lags + R,
                "The dish's loop has four. Yours has more lags, and dead time.": 4,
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
    plain = q.p - q.c - q.o  # r1 with no integrator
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
                "That R has no integrator. Multiply A by 1 - z⁻¹ before you solve.": [1, plain],
                "You multiplied by 1 - z⁻¹ after solving. Put that factor into A first.": [
                    1,
                    plain - 1,
                    -plain,
                ],
                "The integrator's factor is 1 - z⁻¹. The coefficients of R must sum to 0.": [
                    1,
                    r1 + 1,
                    r1,
                ],
                "Your R is backwards. Start with the term that has no delay.": [-r1, r1 - 1, 1],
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
                "That S is for no integrator. Multiply A by 1 - z⁻¹ before you solve.": [
                    (q.c * q.o + q.p * plain) / q.b1
                ],
                "Check the sign of s1, in the equation for z⁻³.": [S[0], -S[1]],
                "Your equation for z⁻² has lost the term with r1.": [
                    (q.c * q.o - q.p) / q.b1,
                    S[1],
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
                "T is not S here. It has a formula of its own.": S,
                "Ao is 1 - o z⁻¹. Check the sign of its second coefficient.": [t0, t0 * q.o],
                "t0 is Ac(1) divided by B(1). You have left out B(1).": [1 - q.c, -(1 - q.c) * q.o],
                "t0 is upside down. It is Ac(1) over B(1).": [1 / t0, -q.o / t0],
                "That is P(1) over B(1). It gives the right gain, but T must cancel Ao.": [
                    t0 * (1 - q.o)
                ],
                "T has the factor Ao only, and not the whole of P.": t0 * np.poly([q.c, q.o]),
            },
        ),
    )


@question(
    points=2,
    given={"tau": [20, 30, 40, 50], "dt": [0.4, 3], "rms_y": [2, 2.5, 3], "rms_noise": [0.3, 0.4]},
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
            "The noise makes the fitted pole smaller. Your fraction is upside down.": (
                -q.dt / math.log(p / share)
            ),
            "The true output is on top of the fraction, not the noise.": (
                -q.dt / math.log(p * (1 - share))
            ),
            "1 - Δt/τ only approximates the pole. Use the logarithm.": q.dt / (1 - p * share),
            "That is the factor on the pole. Find the fitted pole, and its time constant.": share,
            "That is the change in the time constant. Give the fitted one.": (
                q.tau + q.dt / math.log(p * share)
            ),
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

    def fit(fault: str = "") -> Callable[..., Array]:
        def coefficients(u: list[float], y: list[float], N: int) -> Array:
            U, Y = np.array(u), np.array(y)
            first = {"from 2": 2, "from 0": 0, "early": N + 1, "late": N + 3, "old": N + 3}
            n = np.arange(first.get(fault, N + 2), len(y) - (fault == "short"))
            k = n - {"new": N - 1, "old": N + 1, "no delay": 0}.get(fault, N)
            j = n - N * (fault == "delayed y")
            if fault == "means":
                U, Y = U - U.mean(), Y - Y.mean()
            if fault == "first row":
                U, Y = U - U[0], Y - Y[0]
            ones = np.full(len(n), fault not in ("no constant", "means", "first row"))
            X = np.column_stack([-Y[j - 1], -Y[j - 2], U[k - 1], U[k - 2], ones])
            x = np.linalg.lstsq(X, Y[n], rcond=None)[0]
            forms = {"signs": x[:4] * [-1, -1, 1, 1], "with c": x, "b first": x[[2, 3, 0, 1]]}
            return forms.get(fault, x[:4])

        return coefficients

    faults = {
        "The signs of a1 and a2 are reversed. Their columns hold minus y.": "signs",
        "You have left out the constant c. It needs a column of ones.": "no constant",
        "Taking off the means is not quite the same as fitting c. Add a column of ones.": "means",
        "Taking off the first values is not the same as fitting c.": "first row",
        "Your inputs are a sample too new. The hold adds one to the dead time.": "new",
        "Your inputs are a sample too old. The newest is `u[n - N - 1]`.": "old",
        "Your first rows reach back before the log, and Python wraps round.": "from 2",
        "Your rows start at n = 0, so Python reads their past from the end of the log.": "from 0",
        "You start one row too soon. Its oldest input is `u[-1]`, the end of the log.": "early",
        "You start one row too late. Use every equation whose terms are in the log.": "late",
        "You have left out the last row of the log.": "short",
        "Your rows start in the right place, but their inputs are not delayed by N.": "no delay",
        "The dead time delays only the inputs, and not the past outputs.": "delayed y",
        "Fit c, but do not return it.": "with c",
        "Return a1 and a2 first, and then b1 and b2.": "b first",
    }
    return Function(
        fit(),
        cases,
        {
            **{words: fit(fault) for words, fault in faults.items()},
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
            if order == 3:
                S[0], y[6] = 2, 6  # and a later one meets the lower limit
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
            u: list[float] = []
            v: list[float] = []
            low = -math.inf if fault == "no floor" else -limit
            for n in range(len(y)):
                x = 0.0
                for i in range(2 if fault == "two terms" else len(R)):
                    if i > n:
                        x += {"old set point": T[i], "wraps": -S[i] * y[n - i]}.get(fault, 0)
                        continue
                    x += {"error": S[i], "t0": T[i] * (i == 0)}.get(fault, T[i])
                    x += S[i] * y[n - i] * (1 if fault == "plus S" else -1)
                    if i:
                        on_u, on_v = {
                            "plain": (0, -R[i]),
                            "no observer": (-R[i], 0),
                            "no v": (Ao[i] - R[i], 0),
                            "plus v": (Ao[i] - R[i], Ao[i]),
                            "R - Ao": (R[i] - Ao[i], -Ao[i]),
                            "exchanged": (-Ao[i], Ao[i] - R[i]),
                        }.get(fault, (Ao[i] - R[i], -Ao[i]))
                        x += on_u * u[n - i] + on_v * v[n - i]
                v.append(x)
                u.append(x if fault == "no limit" else min(max(x, low), limit))
            return {"wanted": v, "padded": [0.0] * len(R[1:]) + u}.get(fault, u)

        return moves

    faults = {
        "That is the plain form, clipped afterwards. It winds up.": "plain",
        "You run R u = T r - S y on the limited moves, with no Ao.": "no observer",
        "You have left out the past values of v. The left side is Ao v, not v.": "no v",
        "The past values of v change sign when they move to the right.": "plus v",
        "The past moves are multiplied by Ao - R, and not by R - Ao.": "R - Ao",
        "You have exchanged u and v. Ao - R acts on the limited moves.": "exchanged",
        "You return the wanted moves v. Return the limited ones.": "wanted",
        "You also return the zeros from before n = 0. Leave them out.": "padded",
        "The limit is never applied.": "no limit",
        "You limit the move only from above. It must not go below `-limit`.": "no floor",
        "The set point is zero before n = 0, like the other signals.": "old set point",
        "Before n = 0, y is zero. A negative index reads the end of the list.": "wraps",
        "You use only `T[0]`. The others act on the earlier set points.": "t0",
        "You apply S to the error. The set point goes through T.": "error",
        "Your feedback is positive. Subtract S y.": "plus S",
        "You use only two coefficients of each list. They may be longer.": "two terms",
    }
    return Function(
        controller(),
        cases,
        {words: controller(fault) for words, fault in faults.items()},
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
        if omega < 1:
            raise Unreadable("That looks like a pole in z. Give its speed ω, in rad/s.")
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
        within=(0, 10_000),
    )
