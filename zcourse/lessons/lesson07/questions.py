"""The digital PID: its two forms, its coefficients, and whether a controller can be built."""

import math
from collections.abc import Callable, Sequence
from typing import Any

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
    Transfer,
    at_most,
    question,
    stable,
)
from zcourse.grading.forbidden import READY_MADE_LOOPS
from zcourse.lessons.shared import distinct
from zcourse.numerics.checks import Array
from zcourse.numerics.polynomials import pad


def _outputs(
    errors: Sequence[float], Kc: float, tau_i: float, tau_d: float, dt: float, u_start: float
) -> Array:
    pid = zc.PID(Kc, tau_i, tau_d, dt=dt, bias=u_start)
    return np.array([pid.step(e, 0) for e in errors])


@question(
    points=2,
    given={
        "Kc": [1.5, 2, 3],
        "tau_i": [4, 5, 8],
        "tau_d": [1, 1.5, 3],
        "dt": [0.5, 2],
        "bias": [30, 40, 45],
        "errors": [[2, 3, 1], [3, 2, -1], [1, 3, 2], [2, 1, -2]],
    },
    hints=[
        "[[The position form]] has the equation, and works one sample by hand.",
        "Make three columns: the error, its running sum with the newest error included, and its "
        "change. The error before $n = 0$ is zero.",
        lambda q: (
            f"Inside the bracket, your sum has the weight {q.dt / q.tau_i:.4g} and your change "
            f"has the weight {q.tau_d / q.dt:.4g}. Multiply the bracket by Kc, and then add "
            f"the bias."
        ),
    ],
)
def three_outputs(q: Given) -> Numbers:
    """Three samples by hand."""
    u = _outputs(q.errors, q.Kc, q.tau_i, q.tau_d, q.dt, q.bias)
    e = np.array(q.errors)
    D = q.Kc * q.tau_d / q.dt * np.diff(e, prepend=0)
    integral = q.Kc * q.dt / q.tau_i * np.cumsum(e)
    return Numbers(
        u,
        {
            "The bias is missing.": u - q.bias,
            "The sample time is missing from the sum and from the difference.": _outputs(
                q.errors, q.Kc, q.tau_i, q.tau_d, 1, q.bias
            ),
            "The I term holds the sum of all the errors so far, not the newest alone.": u
            - q.Kc * q.dt / q.tau_i * (np.cumsum(e) - e),
            "That is the trapezoidal rule. Use rectangles here.": u - q.Kc * q.dt / q.tau_i * e / 2,
            "Those are the moves Δu. Give the outputs themselves.": np.diff(u, prepend=q.bias),
            "The bias is outside the bracket. Kc does not multiply it.": u + (q.Kc - 1) * q.bias,
            "The position form starts from the bias at every sample, and not from the "
            "last output.": q.bias + np.cumsum(u - q.bias),
            "The change is the new error minus the old one. Yours has the other sign.": u - 2 * D,
            "D acts on the change in the error, and not on the error itself.": u
            - D
            + q.Kc * q.tau_d / q.dt * e,
            "The slope is the change divided by Δt, and not multiplied by it.": u
            + D * (q.dt**2 - 1),
            "The weight of the sum is Δt/τI. Yours is upside down.": u
            + integral * ((q.tau_i / q.dt) ** 2 - 1),
            "Each rectangle has the width Δt. Multiply the sum by it.": u
            + integral * (1 / q.dt - 1),
            "Each sum holds only the errors so far. You have used all three each time.": u
            - integral
            + integral[-1],
            "The D term is missing.": u - D,
            "The I term is missing.": u - integral,
            "The slope is the change divided by Δt. You have not divided.": u + D * (q.dt - 1),
            "The sum is divided by τI. You multiplied by it.": u + integral * (q.tau_i**2 - 1),
            "The error before n = 0 is zero. In Python, `errors[-1]` is the last one instead.": u
            - [q.Kc * q.tau_d / q.dt * e[-1], 0, 0],
            "The sum in u[2] holds all three errors. You have left out e[0].": u
            - [0, 0, integral[0]],
            "The sum includes the newest error.": u - q.Kc * q.dt / q.tau_i * e,
            "The error before n = 0 is zero, so D acts at the first sample too.": u
            - [q.Kc * q.tau_d / q.dt * e[0], 0, 0],
            "Kc multiplies all three terms, not only the first.": _outputs(
                q.errors, q.Kc, q.tau_i * q.Kc, q.tau_d / q.Kc, q.dt, q.bias
            ),
        },
        rtol=5e-4,
    )


@question(
    points=2,
    given={"Kc": [1.2, 2, 2.5, 4], "tau_i": [4, 5, 8], "tau_d": [0.6, 0.8, 1.2], "dt": [0.5, 2]},
    hints=[
        "[[Trapezoids for the integral]] gives the move. [[The transfer function]] shows how to "
        "collect the coefficients.",
        "Multiply out the three terms of the move, and collect the powers of $z^{-1}$. To get "
        "from the move to $u$, divide by $1 - z^{-1}$.",
        lambda q: (
            f"Inside the bracket, each half of your trapezoid has the weight "
            f"{q.dt / (2 * q.tau_i):.5g}, and D has {q.tau_d / q.dt:.4g}. Your three "
            f"coefficients must add up to {q.Kc * q.dt / q.tau_i:.5g}."
        ),
    ],
)
def trapezoid_pid(q: Given) -> Transfer:
    """The trapezoidal PID."""
    Gc = zc.PID(q.Kc, q.tau_i, q.tau_d, dt=q.dt, integral="trapezoidal").tf()
    b, a = zc.coefficients(Gc)
    half, slope = q.dt / (2 * q.tau_i), q.tau_d / q.dt
    analogue = q.Kc * ct.tf([q.tau_d * q.tau_i, q.tau_i, 1], [q.tau_i, 0])
    return Transfer(
        Gc,
        {
            "That is the rectangular rule. A trapezoid uses the last error too.": zc.PID(
                q.Kc, q.tau_i, q.tau_d, dt=q.dt
            ).tf(),
            "That gives the move Δu. The question asks for u itself.": zc.zinv(b, [1], q.dt),
            "Your integral is twice too strong. A trapezoid takes the mean of two errors.": zc.PID(
                q.Kc, q.tau_i / 2, q.tau_d, dt=q.dt, integral="trapezoidal"
            ).tf(),
            "The running sum has its pole at z = +1. Check the sign in the denominator.": zc.zinv(
                b, [1, 1], q.dt
            ),
            "That is Tustin's method on the derivative too. Use the backward "
            "difference for D.": zc.discretize(analogue, q.dt),
            "A trapezoid adds its two errors. Check the sign of its share in b1.": zc.zinv(
                pad(b, 3) - [0, 2 * q.Kc * half, 0], a, q.dt
            ),
            "That is a rectangle as high as the last error. A trapezoid uses the "
            "newest too.": zc.zinv(pad(b, 3) + q.Kc * half * np.array([-1, 1, 0]), a, q.dt),
            "The last term of (1 − z⁻¹)² has a plus sign. Check b2.": zc.zinv(
                b * [1, 1, -1], a, q.dt
            ),
            "The middle term of (1 − z⁻¹)² is −2z⁻¹. Check its sign in b1.": zc.zinv(
                pad(b, 3) + [0, 4 * q.Kc * slope, 0], a, q.dt
            ),
            "In b0, the trapezoid has the weight Δt/(2τI). You have lost the 2.": zc.zinv(
                pad(b, 3) + [q.Kc * half, 0, 0], a, q.dt
            ),
            "The D term is missing.": zc.PID(q.Kc, q.tau_i, dt=q.dt, integral="trapezoidal").tf(),
            "You have divided by 1 − z⁻¹ twice. Once turns the move into u.": zc.zinv(
                b, [1, -2, 1], q.dt
            ),
            "The weight of each half is Δt/(2τI). You multiplied by τI, so check your "
            "brackets.": zc.PID(q.Kc, 1 / q.tau_i, q.tau_d, dt=q.dt, integral="trapezoidal").tf(),
            "Half of the trapezoid is missing. It has a share in b1 as well as in b0.": zc.zinv(
                pad(b, 3) - [0, q.Kc * half, 0], a, q.dt
            ),
            "Over the common denominator, P becomes 1 − z⁻¹. Its share in b1 is missing.": zc.zinv(
                pad(b, 3) + [0, q.Kc, 0], a, q.dt
            ),
            "Over the common denominator, D becomes a second difference. Yours is a "
            "first one.": zc.zinv(pad(b, 3) + q.Kc * slope * np.array([0, 1, -1]), a, q.dt),
            "Kc multiplies all three terms, not only the first.": zc.zinv(
                pad(b, 3) / q.Kc + (q.Kc - 1) * np.array([1, -1, 0]), a, q.dt
            ),
            "Check the middle coefficient: the second difference has −2 e[n−1].": zc.zinv(
                pad(b, 3) + [0, q.Kc * q.tau_d / q.dt, 0], a, q.dt
            ),
        },
    )


@question(
    given={"powers": [{"j": j, "k": j + gap} for j in (2, 3, 4) for gap in (1, 2, 3)]},
    hints=[
        "[[Can it be built?]] has the test, and an example that fails it.",
        "Cross-multiply, and write the difference equation. Compare its newest $u$ with its "
        "newest $e$.",
        lambda q: (
            f"Your newest output is $u[n-{q.k}]$. Shift the whole equation until that is $u[n]$. "
            f"How far in the future is the newest error then?"
        ),
    ],
)
def future_samples(q: Given) -> Number:
    """Can it be built?"""
    missing = q.k - q.j
    faults = {  # where two give one count, the later is named
        q.k + 2: "That is the longest delay in the denominator. Only the newest terms matter.",
        q.j: "That is the delay of the numerator alone. Compare it with that of the denominator.",
        missing - 1: "You compared the denominator with the older term on top. Use the newest.",
        missing + 2: "You used the older term of the denominator. Use the newest.",
        q.k: "First cancel the powers of z⁻¹ that top and bottom share.",
        0: "It cannot be built as it stands. Write the difference equation: its newest error is "
        "newer than its newest u.",
        missing + 1: "That is more than you need. Compare the newest term on each side, and "
        "remember that u[n] may use e[n].",
        -missing: "That is the power of z⁻¹ that is left on top. How much delay cancels it?",
    }
    return Number(
        missing, {w: count for count, w in faults.items() if count != missing}, count=True
    )


def _firmware(q: Given, rng: np.random.RandomState) -> dict[str, float]:
    Kc = float(rng.choice([1.2, 1.6, 2.4, 3.2]))
    tau_i, tau_d = float(rng.choice([8, 10, 16, 20])), float(rng.choice([1.5, 2.5, 3]))
    b = [1 + q.dt / tau_i + tau_d / q.dt, -1 - 2 * tau_d / q.dt, tau_d / q.dt]
    shown = {f"b{i}": round(Kc * c, 6) for i, c in enumerate(b)}
    return shown | {"_Kc": Kc, "_tau_i": tau_i, "_tau_d": tau_d}


@question(
    points=3,
    given={"dt": [0.25, 0.5, 2]},
    derive=_firmware,
    hints=[
        "[[The transfer function]] gives $b_0$, $b_1$ and $b_2$ from the settings, and then goes "
        "backwards.",
        "Start with $K_c$. The coefficient $b_2$ holds D alone, and $b_1$ holds P and twice that "
        "share of D, both with a minus.",
        lambda q: (
            rf"Your three coefficients add up to {q.b0 + q.b1 + q.b2:.4g}, which is "
            rf"$K_c\,\Delta t/\tau_I$. And $b_2$ is $K_c\,\tau_D/\Delta t$."
        ),
    ],
)
def hidden_settings(q: Given) -> Parts:
    """Read the settings from the code."""
    trapezoidal = q._Kc * (1 + q.dt / (2 * q._tau_i))
    wrong_gains = {
        "b0": q.b0,
        "−b1": -q.b1,
        "−b1 − b2": -q.b1 - q.b2,
        "b0 − b2": q.b0 - q.b2,
        "b1 + 2 b2": -q._Kc,
        "the trapezoidal gain": trapezoidal,
    }
    ratios = {
        f"That follows from taking {name} for Kc.": Kc / q._Kc for name, Kc in wrong_gains.items()
    }
    return Parts(
        Kc=distinct(
            Number(
                q._Kc,
                {
                    "b0 holds a share of all three actions, and not P alone.": q.b0,
                    "b1 holds D's share twice, and you have taken it out only once.": -q.b1 - q.b2,
                    "b0 − b2 still holds the share of I.": q.b0 - q.b2,
                    "Check the signs: b1 is −Kc − 2 b2.": -q.b1 + 2 * q.b2,
                    "In the sum of the three, P and D cancel. That is the share of I.": q.b0
                    + q.b1
                    + q.b2,
                    "b1 is −Kc − 2 b2, so b1 + 2 b2 is minus the gain.": -q._Kc,
                    "That is the gain with a trapezoidal integral. "
                    "Use rectangles here.": trapezoidal,
                    "b1 holds twice the share of D, as well as P.": -q.b1,
                },
            )
        ),
        tau_i=distinct(
            Number(
                q._tau_i,
                {
                    "That is the integral time in samples. Give it in seconds.": q._tau_i / q.dt,
                    "The three coefficients add up to Kc Δt/τI. You have left out Kc.": q._tau_i
                    / q._Kc,
                    **{words: q._tau_i * ratio for words, ratio in ratios.items()},
                    "That is the sum of the coefficients, Kc Δt/τI. Solve it for τI.": q.b0
                    + q.b1
                    + q.b2,
                    "That is 1/τI. A longer τI means a weaker integral.": 1 / q._tau_i,
                    "That is Kc/τI, the parallel gain.": q._Kc / q._tau_i,
                },
            )
        ),
        tau_d=distinct(
            Number(
                q._tau_d,
                {
                    "That is the derivative time in samples. Give it in seconds.": q._tau_d / q.dt,
                    **{words: q._tau_d / ratio for words, ratio in ratios.items()},
                    "b2 is Kc τD/Δt, so multiply by the sample time. You divided by it.": q._tau_d
                    / q.dt**2,
                    "That is b2, which is Kc τD/Δt. Solve it for τD.": q.b2,
                    "That is Kc τD, the parallel gain.": q._tau_d * q._Kc,
                },
            )
        ),
    )


@question(
    points=2,
    given={
        "Kc": [1.5, 2.5, 3, 4],
        "tau_i": [60, 90, 120, 150],
        "dt": [0.2, 0.25, 4],
        "step": [0.05, 0.1, 0.2],
    },
    hints=[
        "The demo in [[How the forms compare]] has such a valve. Try its preset *A coarse valve*.",
        "Write the move of the velocity form for an error that does not change. Which term is "
        "left? How large must a move be, to be rounded up to one step?",
        lambda q: (
            f"A steady error of 1 °C gives you a move of {q.Kc * q.dt / q.tau_i:.4g} % in "
            f"each sample."
        ),
    ],
)
def stalled_error(q: Given) -> Number:
    """The valve that stalls."""
    error = q.step / 2 / (q.Kc * q.dt / q.tau_i)
    return distinct(
        Number(
            error,
            {
                "Rounding is to the nearest step, so less than a whole one moves the valve.": 2
                * error,
                "P gives no move while the error is steady. Which term does?": q.step / 2 / q.Kc,
                "That is the largest move that is lost, in per cent. Which error gives "
                "that move?": q.step / 2,
                "The weight of the error is Δt/τI. Yours is upside down.": error
                * (q.dt / q.tau_i) ** 2,
                "The gain is per cent for each °C, so leave `step` in per cent too.": error / 100,
                "Half a step is enough to move the valve, and the move depends on the "
                "sample time.": 2 * error * q.dt,
                "A steady error gives no P move, and half a step is enough to move "
                "the valve.": q.step / q.Kc,
                "P gives no move while the error is steady. Leave it out of the move.": q.step
                / 2
                / (q.Kc * (1 + q.dt / q.tau_i)),
                "A steady error gives no P move, and rounding starts at half a step.": q.step
                / (q.Kc * (1 + q.dt / q.tau_i)),
                "That is the move for an error of 1 °C. Which error makes it half a step?": q.Kc
                * q.dt
                / q.tau_i,
                "Divide half a step by the move for 1 °C. You multiplied by it.": q.step
                / 2
                * q.Kc
                * q.dt
                / q.tau_i,
                "Half a step is enough to move the valve, and the move has the factor Kc.": 2
                * error
                * q.Kc,
                "The move in one sample depends on the sample time too.": error * q.dt,
            },
        )
    )


@question(
    points=3,
    hints=[
        "[[The velocity form]] has the equation for the move, and a loop that uses it.",
        "Keep three variables: `u`, the last error and the error before that. In each pass, add "
        "the move to `u`, store `u`, and shift the two errors, oldest first.",
        "In the sheet's example the three moves are 14, −2 and −5. Print yours, and find the "
        "first that differs.",
    ],
)
def velocity_pid(q: Given) -> Function:
    """Write a velocity-form PID."""

    def cases(rng: np.random.RandomState) -> list[tuple[Any, ...]]:
        made = []
        for dt, tau_d, start, sign in [
            (1.0, 0.0, 0.0, 1),
            (1.0, 0.5, 50.0, 1),
            (0.5, 0.0, 35.0, 1),
            (0.2, 1.5, 0.0, 1),
            (2.0, 3.0, 60.0, -1),
            (0.1, 0.4, 20.0, 1),
        ]:
            Kc, tau_i = sign * round(rng.uniform(1.2, 4), 1), round(rng.uniform(3, 9), 1)
            errors = (rng.uniform(0.5, 3, 10) * rng.choice([-1, 1], 10)).round(1).tolist()
            made.append((errors, Kc, tau_i, tau_d, dt, start))
        return made

    def moving_by(weights: Callable[[float, float], list[float]]) -> Callable[..., Array]:
        """A velocity form whose weights on the errors are made from Δt/τI and τD/Δt."""
        return lambda e, Kc, tau_i, tau_d, dt, start: (
            start + Kc * lfilter(weights(dt / tau_i, tau_d / dt), [1, -1], e)
        )

    def wrapped(
        e: Sequence[float], Kc: float, tau_i: float, tau_d: float, dt: float, start: float
    ) -> Array:
        b = [1 + dt / tau_i + tau_d / dt, -1 - 2 * tau_d / dt, tau_d / dt]
        return start + Kc * np.cumsum(sum(c * np.roll(e, k) for k, c in enumerate(b)))

    return Function(
        _outputs,
        cases,
        {
            "Those are the moves. Add each to the last output.": lambda *a: np.diff(
                _outputs(*a), prepend=a[-1]
            ),
            "Start from `u_start`, where the valve is now.": lambda *a: _outputs(*a) - a[-1],
            "The sample time is missing.": lambda e, Kc, tau_i, tau_d, dt, start: _outputs(
                e, Kc, tau_i, tau_d, 1, start
            ),
            "Your D term acts as a first difference. A move needs a second difference, "
            "and the older error must be shifted first.": moving_by(
                lambda i, d: [1 + i + d, -1 - d]
            ),
            "Your I term uses the last error. It takes the newest one.": moving_by(
                lambda i, d: [1 + d, i - 1 - 2 * d, d]
            ),
            "Kc multiplies all three terms, not only the first.": lambda e, Kc, *rest: (
                _outputs(e, 1, *rest) + (Kc - 1) * np.array(e)
            ),
            "In the second difference, e[n-1] counts twice.": moving_by(
                lambda i, d: [1 + i + d, -1 - d, d]
            ),
            "That is the trapezoidal integral. Use rectangles here.": moving_by(
                lambda i, d: [1 + i / 2 + d, i / 2 - 1 - 2 * d, d]
            ),
            "The weight of the I term is Δt/τI. Yours is upside down.": moving_by(
                lambda i, d: [1 + 1 / i + d, -1 - 2 * d, d]
            ),
            "Your two past errors stay at zero. Shift them at the end of each pass.": moving_by(
                lambda i, d: [1 + i + d]
            ),
            "Your e[n-2] stays at zero. Shift it too, before e[n-1].": moving_by(
                lambda i, d: [1 + i + d, -1 - 2 * d]
            ),
            "You add each move to `u_start`. Add it to the last output.": lambda *a: (
                a[-1] + np.diff(_outputs(*a), prepend=a[-1])
            ),
            "You add a whole position to the last output. Add only its change.": lambda *a: (
                a[-1] + np.cumsum(_outputs(*a) - a[-1])
            ),
            "Your list starts with `u_start`. Return only u[0], u[1] and so on.": lambda *a: np.r_[
                a[-1], _outputs(*a)
            ],
            "A negative index reads from the end of a list. Before n = 0, e is zero.": wrapped,
            "In the second difference, e[n-2] has a plus sign.": moving_by(
                lambda i, d: [1 + i + d, -1 - 2 * d, -d]
            ),
            "You shift the errors before you work out the move. Shift them after it.": moving_by(
                lambda i, d: [i - d, d]
            ),
            "Your I term uses the change in the error. In a move it uses the error "
            "itself.": moving_by(lambda i, d: [1 + i + d, -1 - i - 2 * d, d]),
            "Your move has a sum of errors in it. It needs only "
            "the newest one.": lambda e, Kc, tau_i, tau_d, dt, start: (
                _outputs(e, Kc, tau_i, tau_d, dt, start)
                + Kc * dt / tau_i * np.cumsum(np.cumsum(e) - e)
            ),
            "You store u before you add the move, so each output is one sample late.": lambda *a: (
                np.r_[a[-1], _outputs(*a)[:-1]]
            ),
            "You start with e[0] as the past errors. Before n = 0 "
            "they were zero.": lambda e, Kc, tau_i, tau_d, dt, start: (
                _outputs(e, Kc, tau_i, tau_d, dt, start)
                - Kc * e[0] * (1 + tau_d / dt * (np.arange(len(e)) == 0))
            ),
            "Your loop starts at n = 2. The first two outputs are wanted too, with zeros for "
            "the errors before n = 0.": lambda *a: a[-1] + _outputs(*a)[2:] - _outputs(*a)[1],
            "Your P term uses the error itself. In a move it uses the change.": moving_by(
                lambda i, d: [1 + i + d, -2 * d, d]
            ),
        },
        forbid=READY_MADE_LOOPS,
    )


@question(
    points=3,
    given={"K": [0.8, 1.5, 2, 2.5], "tau1": [8, 10, 12], "tau2": [3, 4, 5], "dt": [0.5, 1, 2]},
    derive=lambda q, rng: {"theta": 2 * q.dt, "deadline": 15 * q.dt},
    hints=[
        "[[The transfer function]] shows that a PID has two zeros, and how to read its settings "
        "from its coefficients.",
        r"Multiply out $(1 - p_1 z^{-1})(1 - p_2 z^{-1})$, where $p_1$ and $p_2$ are the poles "
        r"of $HG$. Read $\tau_I$ and $\tau_D$ from those three coefficients, as in question 4. "
        r"Neither depends on the gain.",
        lambda q: (
            f"Your poles are {math.exp(-q.dt / q.tau1):.5f} and {math.exp(-q.dt / q.tau2):.5f}. "
            f"Check that `pid.tf().zeros()` gives them. Then start with a low gain, and raise it "
            f"by 5 % at a time."
        ),
    ],
)
def cancelling_pid(q: Given) -> Design:
    """Put the zeros to work."""
    process = zc.Process(ct.tf([q.K], np.convolve([q.tau1, 1], [q.tau2, 1])), q.theta)
    # A zero at z = exp(-Δt/τ) is the backward-difference form of (1 + lead s).
    lead1, lead2 = (q.dt / math.expm1(q.dt / tau) for tau in (q.tau1, q.tau2))
    tau_i, tau_d = lead1 + lead2, lead1 * lead2 / (lead1 + lead2)
    poles = np.sort(np.exp(-q.dt / np.array([q.tau1, q.tau2])))

    def why_not_placed(design: dict[str, float]) -> str:
        """The first of these whose times the design has."""
        faults = {
            "Your two times have changed places.": {"tau_i": tau_d, "tau_d": tau_i},
            "τ1 + τ2 is the integral time for an analogue PID. Work in z.": {
                "tau_i": q.tau1 + q.tau2
            },
            "You took the two time constants for τI and τD. Each setting depends on both poles.": {
                "tau_i": q.tau1,
                "tau_d": q.tau2,
            },
            "Your times are in samples. Give seconds.": {
                "tau_i": tau_i / q.dt,
                "tau_d": tau_d / q.dt,
            },
            "Your tau_i is right, so check tau_d.": {"tau_i": tau_i},
            "Your tau_d is right, so check tau_i.": {"tau_d": tau_d},
            "You took b0 for Kc when you read the times from the coefficients.": {
                "tau_i": q.dt / np.prod(1 - poles)
            },
            "Multiply out the two factors with those poles, and read tau_i and tau_d from the "
            "coefficients.": {},
        }
        return next(
            words
            for words, times in faults.items()
            if all(math.isclose(design[name], x, rel_tol=5e-3) for name, x in times.items())
        )

    def assess(design: dict[str, float]) -> Findings:
        pid = zc.PID(design["Kc"], design["tau_i"], design["tau_d"], dt=q.dt)
        run = zc.simulate(process, pid, 150 * q.dt, points=20)
        zeros = np.sort(np.roots(zc.coefficients(pid.tf())[0]))
        placed = len(zeros) == 2 and (abs(zeros - poles) <= 0.03 * (1 - poles)).all()
        missed = f"Your zeros are not on the poles of the process. {why_not_placed(design)}"
        if q.K * pid.Kc < 0:
            cause = "Kc has the wrong sign."
        else:
            cause = "The zeros are on the poles, so the gain is too {}." if placed else missed
        return [
            stable(zc.zoh(process, q.dt), pid, cause.format("high")),
            at_most(
                "overshoot (%)",
                run.overshoot,
                2,
                f"It overshoots. {cause.format('high')}",
            ),
            at_most(
                "settling time (s)",
                run.settling_time,
                q.deadline,
                f"It settles too late. {cause.format('low')}",
            ),
            run,
        ]

    times = {"tau_i": tau_i, "tau_d": tau_d}
    Kc = 0.147 * times["tau_i"] / (q.K * q.dt)
    return Design(
        {"Kc": Kc, **times},
        assess,
        {
            "gain is too high": {"Kc": 1.5 * Kc, **times},
            "for an analogue PID": {"Kc": 2 * Kc, **times, "tau_i": q.tau1 + q.tau2},
            "two time constants": {"Kc": 3 * Kc, "tau_i": q.tau1, "tau_d": q.tau2},
            "so check tau_d": {"Kc": 0.5 * Kc, **times, "tau_d": 0},
            "gain is too low": {"Kc": 0.6 * Kc, **times},
            "not on the poles": {"Kc": Kc, "tau_i": 0.6 * times["tau_i"], "tau_d": times["tau_d"]},
        },
        within={"Kc": (-1e4, 1e4), "tau_i": (1e-3, 1e6), "tau_d": (0, 1e4)},
    )
