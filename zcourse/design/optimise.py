"""PID settings that minimise an error integral of the sampled loop itself."""

import math
from collections.abc import Callable
from itertools import product

import control as ct
import numpy as np

from ..numerics import checks
from ..numerics.checks import choice
from ..numerics.circle import not_inside, warn_if_inexact
from ..numerics.holding import in_samples
from ..numerics.loop_poles import loop_poles
from ..numerics.pid_search import descend, integrator
from ..numerics.polynomials import add, coefficients
from ..systems.process import Process, as_process, zoh
from ..systems.simulator import simulate
from .pid import PID, pid_polynomials
from .tuning import TABLE, from_table, ultimate

RULES = tuple(f"{c}-{step}" for step in ("load", "setpoint") for c in ("ise", "iae", "itae"))
MAX_SAMPLES = 50_000
MAX_DELAY = 500


def optimise_pid(
    process: Process | ct.TransferFunction,
    *,
    dt: float,
    rule: str = "itae-load",
    mode: str = "PI",
    t_end: float | None = None,
) -> PID:
    """Search for the settings with the least ISE, IAE or ITAE after a unit step.

    The error is that of the continuous output, between the samples too. The search starts from
    several guesses, the table of ``tune`` among them, so it never does worse than the table.
    It knows nothing of limits, noise or model error, and its settings are often aggressive.

    Parameters
    ----------
    process : Process or continuous system
    dt : float
        The sample time.
    rule : str
        ``"ise"``, ``"iae"`` or ``"itae"``, then ``"-load"`` (at the input) or ``"-setpoint"``.
    mode : "PI" or "PID"
    t_end : float, optional
        Where the integral stops. By default, long after a well-tuned loop has settled.

    Examples
    --------
    >>> pid = optimise_pid(Process(ct.tf([2], [10, 1]), delay=2.5), dt=1)
    >>> print(f"{pid.Kc:.1f} {pid.tau_i:.1f}")
    1.3 6.9
    """
    process, dt = as_process(process), checks.sample_time(dt)
    rule, mode = choice(rule, "rule", RULES), choice(mode, "mode", ("PI", "PID"))
    cost = error_integral(process, dt=dt, rule=rule, t_end=t_end)
    HG = zoh(process, dt)
    Kcu, Pu = ultimate(HG)
    # The surface can have more than one valley, so search from a short and a long τI.
    rates = (0.0, Pu / 10) if mode == "PID" else (0.0,)
    starts = [
        min(product((0.1 * Kcu, 0.3 * Kcu, 0.5 * Kcu), resets, rates), key=lambda s: cost(*s))
        for resets in ((Pu / 2, Pu), (3 * Pu, 10 * Pu))
    ]
    num, den = process.G.num_array[0, 0], process.G.den_array[0, 0]
    if (rule, mode) in TABLE and len(num) == 1 and len(den) == 2 and den[0] * den[1] > 0:
        starts.append(from_table(num[0] / den[1], den[0] / den[1], process.delay, dt, rule, mode))
    unit = Pu / 5 if mode == "PID" else None
    found = [descend(cost, start, unit, width=0.3) for start in starts if start[1] > 0]
    Kc, tau_i, tau_d = descend(cost, min(found, key=lambda s: cost(*s)), unit, width=0.03)
    pid = PID(Kc, tau_i, tau_d if tau_d > 1e-3 * dt else 0.0, dt=dt)

    (b, a), (bc, ac) = coefficients(HG), coefficients(pid.tf())
    warn_if_inexact(add(np.convolve(a, ac), np.convolve(b, bc)), name="the loop that was searched")
    if not_inside(loop_poles(process, pid, dt)).size:
        raise ValueError(
            f"The search found no stable {mode} controller for this process. "
            "Try a longer t_end, a shorter dt or zc.place_pid."
        )
    return pid


def error_integral(
    process: Process | ct.TransferFunction, *, dt: float, rule: str, t_end: float | None = None
) -> Callable[..., float]:
    """Return ``cost(Kc, tau_i, tau_d=0)``, the function that ``optimise_pid`` minimises.

    It gives the ISE, IAE or ITAE that ``simulate`` would, infinite if the loop diverges, and is
    quick enough to draw as a surface.

    Examples
    --------
    >>> cost = error_integral(ct.tf([1], [5, 1]), dt=0.5, rule="iae-load")
    >>> print(f"{cost(Kc=2, tau_i=8):.2f}")  # with no overshoot, the IAE is τI / Kc
    4.00
    """
    process, dt = as_process(process), checks.sample_time(dt)
    rule = choice(rule, "rule", RULES)
    t_end = _horizon(process, dt) if t_end is None else checks.positive(t_end, "t_end")
    if t_end / dt > MAX_SAMPLES or process.delay / dt > MAX_DELAY:
        raise ValueError(
            f"This loop needs {t_end / dt:.3g} samples, with {process.delay / dt:.3g} of dead "
            f"time. The limits are {MAX_SAMPLES:,} and {MAX_DELAY:,}. Use a longer dt."
        )
    samples, _ = in_samples(t_end, dt)
    if samples <= process.delay / dt + 1:
        raise ValueError(f"t_end={t_end:g} ends before the controller can act. Run for longer.")
    b, a = coefficients(zoh(process, dt))
    m = int(min(max(2000 / samples, 2), 20))
    size = len(a) + math.ceil(process.delay / dt) + 1

    pulse = simulate(process, None, size * dt, dt=dt, load=[1, 0], points=m).y[: size * m]
    if len(pulse) < size * m:
        raise ValueError(f"This process runs away within a few samples of dt={dt:g}. Shorten dt.")
    of_controller = integrator(b, a, pulse.reshape(size, m), samples, dt, rule)

    def cost(Kc: float, tau_i: float | None = None, tau_d: float = 0.0) -> float:
        return of_controller(*pid_polynomials(Kc, tau_i, tau_d, dt))

    return cost


def _horizon(process: Process, dt: float) -> float:
    """Fifteen times the sum of the lags. An integrator has no lag, and settles in its own time."""
    rates = np.abs(np.roots(process.G.den_array[0, 0]).real)
    lags = (1 / rates[rates > 1e-9 / dt]).sum() + process.delay + dt
    return float(lags * (15 if (rates > 1e-9 / dt).all() else 60))
