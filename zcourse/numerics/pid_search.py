"""Searching for PID settings: a quick error integral, and a walk downhill on it."""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter

from .checks import Array
from .polynomials import add, pad
from .run_limits import RUNAWAY

Settings = tuple[float, float, float]  # Kc, τI, τD


def descend(
    cost: Callable[..., float], start: Settings, tau_d_unit: float | None, width: float
) -> Settings:
    """Walk downhill by Nelder and Mead's method, in first steps of relative size ``width``."""
    from scipy.optimize import minimize

    (Kc, tau_i, tau_d), scale = start, cost(*start)
    if not 0 < scale < math.inf:
        return start

    def settings(x: Array) -> Settings:
        """Kc and τI stay within a factor of 100 of their start, and τD cannot go negative."""
        gain, reset = (math.exp(max(-4.6, min(v, 4.6))) for v in x[:2])
        return Kc * gain, tau_i * reset, abs(tau_d + x[2] * tau_d_unit) if tau_d_unit else 0.0

    n = 3 if tau_d_unit else 2
    simplex = width * np.eye(n + 1, n, k=-1)
    options = {"initial_simplex": simplex, "xatol": width / 60, "fatol": width / 1000}
    best = minimize(
        lambda x: cost(*settings(x)) / scale, simplex[0], method="Nelder-Mead", options=options
    )
    return settings(best.x)


def integrator(
    b: Array, a: Array, pulse: Array, samples: int, dt: float, rule: str
) -> Callable[[Array, Array], float]:
    """Return the error integral of the loop round b / a, as a function of the controller's b and a.

    ``pulse`` is the response to one held pulse: a row for each sample, a column for each fine step.
    """
    (size, m), (criterion, step) = pulse.shape, rule.split("-")
    # A fraction j/m into each sample, the output is B_j(z)/A(z) times u: one numerator a column.
    B = lfilter(a, [1.0], pulse, axis=0)
    # With no lag and no dead time, y is read just before u changes, but a load shows at once.
    at_once = b[0] * np.array([1.0, -1.0])
    b = add(b, -np.convolve(at_once, a))
    first = int(np.argmax(np.abs(B).max(axis=1) > 0))  # the rows before it are dead time
    B = B[first:][::-1].copy()
    unit_step = 1 - pad(np.ones(size - 1), samples + size)
    t = np.arange(samples * m + 1) * dt / m
    weights = (t if criterion == "itae" else np.ones_like(t)) * dt / m
    weights[[0, -1]] /= 2
    r = float(step == "setpoint")
    runaway = RUNAWAY * max(1.0, np.abs(pulse).sum())

    def cost(bc: Array, ac: Array) -> float:
        closed = add(np.convolve(a, ac), np.convolve(b, bc))
        entry = bc if r else add(ac, -np.convolve(at_once, bc))
        w = lfilter(entry, closed, unit_step)  # the input to the process, over A(z)
        with np.errstate(over="ignore", invalid="ignore"):
            y = (sliding_window_view(w, len(B))[: samples + 1] @ B).ravel()[: len(t)]
        e = np.abs(r - y)
        if not e.max() < runaway:
            return math.inf
        return float(weights @ (e * e if criterion == "ise" else e))

    return cost
