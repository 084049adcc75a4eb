"""PID settings from tables, from the ultimate gain and from chosen poles."""

import math
from typing import NamedTuple

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.checks import choice
from ..numerics.circle import warn_if_inexact
from ..numerics.polynomials import add, coefficients, pad, remainder
from ..systems.margins import margins
from ..systems.process import Process
from .pid import PID

# A, B, C, D, E, F: Lopez and co-workers for a load, Rovira and co-workers for a set point.
TABLE = {
    ("ise-load", "PI"): (1.305, -0.959, 0.492, 0.739, 0, 0),
    ("iae-load", "PI"): (0.984, -0.986, 0.608, 0.707, 0, 0),
    ("itae-load", "PI"): (0.859, -0.977, 0.674, 0.680, 0, 0),
    ("ise-load", "PID"): (1.495, -0.945, 1.101, 0.771, 0.560, 1.006),
    ("iae-load", "PID"): (1.435, -0.921, 0.878, 0.749, 0.482, 1.137),
    ("itae-load", "PID"): (1.357, -0.947, 0.842, 0.738, 0.381, 0.995),
    ("iae-setpoint", "PI"): (0.758, -0.861, 1.020, -0.323, 0, 0),
    ("itae-setpoint", "PI"): (0.586, -0.916, 1.030, -0.165, 0, 0),
    ("iae-setpoint", "PID"): (1.086, -0.869, 0.740, -0.130, 0.348, 0.914),
    ("itae-setpoint", "PID"): (0.965, -0.850, 0.796, -0.1465, 0.308, 0.929),
}
RULES = (*dict.fromkeys(rule for rule, _ in TABLE), "gain-margin")
MAX_ORDER = 1000


def tune(
    K: float, tau: float, theta: float, *, dt: float, rule: str = "itae-load", mode: str = "PI"
) -> PID:
    """Tune a PID for the process K exp(-θs) / (τs + 1).

    The tables were made for continuous controllers. The hold delays u by half a sample on
    average, so they are read at θ + Δt/2.

    Parameters
    ----------
    K, tau, theta : float
        The gain, time constant and dead time of the process.
    dt : float
        The sample time.
    rule : str
        ``"ise-load"``, ``"iae-load"``, ``"itae-load"``, ``"iae-setpoint"`` or ``"itae-setpoint"``.
        Or ``"gain-margin"``: τI and τD come from the ultimate period as Ziegler and Nichols set
        them, and Kc is 0.6 of the gain at which that sampled loop goes unstable, a margin of 1.7.
    mode : "PI" or "PID"
        The gain-margin rule also takes ``"P"``. The PID rows for a set point are best with the
        derivative on the measurement, so set ``d_weight = 0`` on the result.

    Warns
    -----
    DesignWarning
        When a table is read outside 0.1 <= (θ + Δt/2)/τ <= 1, or with Δt/τ above 0.1.

    Examples
    --------
    >>> pid = tune(K=2, tau=10, theta=2.5, dt=1)
    >>> print(f"{pid.Kc:.3f} {pid.tau_i:.3f}")
    1.393 6.543
    """
    K, tau = checks.number(K, "K"), checks.positive(tau, "tau")
    theta, dt = checks.non_negative(theta, "theta"), checks.sample_time(dt)
    if K == 0:
        raise ValueError("K is 0: the input does not move this process, so nothing can control it.")
    if isinstance(rule, str) and rule.lower() == "ise-setpoint":
        raise ValueError('No table covers "ise-setpoint". Use zc.optimise_pid for that rule.')
    rule = choice(rule, "rule", RULES)
    if rule == "gain-margin":
        process = Process(ct.tf([K], [tau, 1]), theta)
        return by_gain_margin(process, dt, choice(mode, "mode", ("P", "PI", "PID")))

    settings = from_table(K, tau, theta, dt, rule, choice(mode, "mode", ("PI", "PID")))
    ratio = (theta + dt / 2) / tau
    if settings[1] <= 0:
        raise ValueError(
            f"(θ + Δt/2)/τ is {ratio:.3g}, so far above 1 that this table gives a negative "
            "integral time. Use zc.optimise_pid."
        )
    doubts = []
    if not 0.1 <= round(ratio, 9) <= 1:
        doubts.append(f"(θ + Δt/2)/τ is {ratio:.3g}, but the table was fitted from 0.1 to 1")
    if round(dt / tau, 9) > 0.1:
        doubts.append(f"Δt/τ is {dt / tau:.3g}, but continuous settings carry over only up to 0.1")
    if doubts:
        advice = "Check the loop with zc.simulate, or use zc.optimise_pid."
        checks.warn(f"{'; and '.join(doubts)}. {advice}")
    return PID(*settings, dt=dt)


def from_table(
    K: float, tau: float, theta: float, dt: float, rule: str, mode: str
) -> tuple[float, float, float]:
    """Return Kc, τI and τD from one row of the table, with no check on its range."""
    A, B, C, D, E, F = TABLE[rule, mode]
    ratio = (theta + dt / 2) / tau
    tau_i = tau / C * ratio**D if rule.endswith("load") else tau / ((C + D * ratio) or -1)
    return A / K * ratio**B, tau_i, E * tau * ratio**F


class Ultimate(NamedTuple):
    """The proportional gain at which a loop oscillates steadily, and the period."""

    gain: float
    period: float


def ultimate(HG: ct.TransferFunction | Process, *, dt: float | None = None) -> Ultimate:
    """Return the ultimate gain Kcu and period Pu of a process under proportional control.

    Parameters
    ----------
    HG : discrete system, or Process
        Pass ``zoh(process, dt)`` for the sampled loop, or the process for the continuous one.
    dt : float, optional
        Samples a process that is given in s. That is right at any rate, as ``margins`` is.

    Returns
    -------
    gain, period : float
        The gain is negative for a process that needs a negative Kc.

    Examples
    --------
    >>> from zcourse import zoh
    >>> Kcu, Pu = ultimate(zoh(ct.tf([1], [1, 1]), dt=1))
    >>> print(f"{Kcu:.5f} {Pu:.1f}")
    2.16395 2.0
    """
    for sign in (1, -1):
        edge = margins(sign, HG, dt=dt)
        # With the wrong sign the loop drifts away at zero frequency, and does not oscillate.
        if 0 < edge.gain < math.inf and 0 < edge.phase_crossover < math.inf:
            return Ultimate(sign * edge.gain, 2 * math.pi / edge.phase_crossover)
        if edge.gain == math.inf:
            raise ValueError(
                "This loop is stable however high the gain, so it has no ultimate gain. "
                "For the sampled loop, pass zc.zoh(process, dt)."
            )
    raise ValueError(
        "No proportional gain takes this loop from stable to oscillating, so it has no ultimate "
        "gain. Try zc.place_pid or zc.direct_synthesis."
    )


def by_gain_margin(process: Process, dt: float, mode: str) -> PID:
    """Return the controller with Ziegler and Nichols's times and a gain margin of 1/0.6."""
    Kcu, Pu = ultimate(process, dt=dt)
    times = {"P": (None, 0.0), "PI": (Pu / 1.2, 0.0), "PID": (Pu / 2, Pu / 8)}[mode]
    trial = PID(Kcu / 2, *times, dt=dt)
    return PID(0.6 * trial.Kc * margins(trial, process).gain, *times, dt=dt)


def place_pid(HG: ct.TransferFunction, poles: ArrayLike) -> PID:
    """Return the P, PI or PID controller that gives the closed loop these poles.

    Each setting places one pole. A loop of higher order has further poles, which fall where they
    will. The zeros are not placed at all, so check the response with ``simulate``.

    Parameters
    ----------
    HG : discrete system
    poles : list of complex
        In the z plane: one for P, two for PI, three for PID. Complex poles come in pairs.

    Warns
    -----
    DesignWarning
        When the loop is unstable, or one of its further poles is slower than those placed.

    Examples
    --------
    Two real poles, and yet the zero of the controller makes the output overshoot:

    >>> from zcourse import simulate, zoh
    >>> process = ct.tf([1], [10, 1])
    >>> pid = place_pid(zoh(process, dt=1), [0.5, 0.5])
    >>> print(f"{pid.Kc:.3f} {pid.tau_i:.3f} {simulate(process, pid, 20).overshoot:.1f}")
    6.881 2.619 17.9
    """
    HG = checks.discrete(HG, "HG")
    b, a = coefficients(HG)
    wanted = _polynomial_with(poles)
    n, size = len(wanted) - 1, max(len(a), len(b))
    if size > MAX_ORDER:
        raise ValueError(f"HG has order {size - 1}; the limit is {MAX_ORDER:,}. Use a longer dt.")

    # Gc = Kc + Ki / (1 - z^-1) + Kd (1 - z^-1), so 1 + Gc HG = 0 is linear in the three gains.
    difference = [1.0, -1.0] if n > 1 else [1.0]
    parts = [difference, [1.0], [1.0, -2.0, 1.0]][:n]
    fixed, *scaled = (
        pad(np.convolve(p, q), size + n - 1)
        for p, q in [(a, difference), *((b, part) for part in parts)]
    )
    # The poles are roots of that polynomial when dividing it by theirs leaves no remainder.
    matrix = np.column_stack([remainder(p, wanted) for p in scaled])
    if np.linalg.matrix_rank(matrix) < n:
        raise ValueError("No settings can put the poles there. Is one of them a zero of HG?")
    gains = np.linalg.solve(matrix, -remainder(fixed, wanted))
    gains[np.abs(gains) < 1e-11 * np.abs(gains).max()] = 0.0
    characteristic = add(fixed, gains @ scaled)
    warn_if_inexact(characteristic, name="the closed loop")
    Kc, Ki, Kd = pad(gains, 3).tolist()
    if n > 1 and (Kc * Ki <= 0 or Kc * Kd < 0):
        raise ValueError(
            f"These poles need the gains {Kc:.3g} (P), {Ki:.3g} (I) and {Kd:.3g} (D), but a PID "
            "needs them all of one sign, with P and I not zero. Move the poles, or place fewer."
        )

    placed = np.abs(np.asarray(poles, dtype=complex)).max()
    further, _ = np.polydiv(characteristic, wanted)
    slowest = np.abs(np.roots(further)).max(initial=0.0)
    if max(slowest, placed) >= 1:
        checks.warn(f"The loop is not stable: it has a pole at |z| = {max(slowest, placed):.4g}.")
    elif slowest > placed + 1e-4:
        checks.warn(
            f"The loop has a further pole at |z| = {slowest:.4g}, slower than those you placed, "
            "and it will set the pace. Ask for slower poles."
        )
    return PID(Kc, HG.dt * Kc / Ki if Ki else None, HG.dt * Kd / Kc if Kd else 0.0, dt=HG.dt)


def _polynomial_with(poles: ArrayLike) -> checks.Array:
    roots = np.atleast_1d(poles)
    if roots.dtype.kind not in "iufc" or roots.ndim != 1 or not np.isfinite(roots).all():
        raise ValueError("poles must be a list of finite numbers, such as [0.5+0.2j, 0.5-0.2j].")
    if not 1 <= len(roots) <= 3:
        raise ValueError(f"Give one pole for P, two for PI or three for PID, not {len(roots)}.")
    polynomial = np.poly(roots)
    if np.abs(polynomial.imag).max() > 1e-9:
        raise ValueError("Complex poles come in conjugate pairs, such as [0.5+0.2j, 0.5-0.2j].")
    return polynomial.real
