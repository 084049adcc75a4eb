"""Responses of the two models that are fitted, to one step or many, in closed form."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dtbtrs
from scipy.special import exprel

from .checks import Array


def step_response(
    t: ArrayLike, tau: float | Array, theta: float | Array, zeta: float | None = None
) -> Array:
    """Return the response at times ``t`` to a unit step at t = 0, for a gain of 1.

    The model is e^(-θs) / (τs + 1), or with ``zeta``, e^(-θs) / (τ²s² + 2ζτs + 1).
    The arguments broadcast, so one call gives a family of curves.

    Examples
    --------
    >>> step_response([0, 2, 7], tau=5, theta=2).round(3).tolist()
    [0.0, 0.0, 0.632]
    """
    x = np.maximum(np.asarray(t, dtype=float) - theta, 0) / tau
    if zeta is None:
        return -np.expm1(-x)
    return 1 - _free(x, zeta)[0]


def response_to_steps(
    t: Array, starts: Array, sizes: Array, tau: float, zeta: float | None = None
) -> Array:
    """Return the response at times ``t`` to steps of ``sizes`` at ``starts``, with no dead time.

    Each time needs only the state at the last step before it, so the work grows with the number
    of times plus the number of steps, and not with their product.

    Examples
    --------
    >>> pulse = np.array([0.0, 5.0]), np.array([1.0, -1.0])
    >>> response_to_steps(np.array([-1.0, 5.0, 10.0]), *pulse, tau=5).round(3).tolist()
    [0.0, 0.632, 0.233]
    """
    if len(starts) == 1:
        return sizes[0] * step_response(t, tau, starts[0], zeta)
    last = np.maximum(np.searchsorted(starts, t, side="right") - 1, 0)
    gap, slope = _states(np.diff(starts) / tau, sizes, zeta)
    from_gap, from_slope = _free(np.maximum(t - starts[last], 0) / tau, zeta)
    return np.cumsum(sizes)[last] + from_gap * gap[last] + from_slope * slope[last]


def _free(x: Array, zeta: float | None) -> tuple[Array, Array]:
    """Return what is left, x time constants later, of a gap of 1 and of a slope of 1."""
    if zeta is None:
        return np.exp(-x), np.zeros_like(x)
    # sinc and exprel keep both forms exact at critical damping, where w is zero.
    w = np.sqrt(abs(1 - zeta**2))
    if zeta < 1:
        decay, even, odd = np.exp(-zeta * x), np.cos(w * x), x * np.sinc(w * x / np.pi)
    else:
        fast = -2 * w * x
        decay, even, odd = np.exp(-x / (zeta + w)), (1 + np.exp(fast)) / 2, x * exprel(fast)
    return decay * (even + zeta * odd), decay * odd


def _states(waits: Array, sizes: Array, zeta: float | None) -> tuple[Array, Array]:
    """Return the output less the input, and the output's slope, just after each step.

    Each state follows from the one before. Written out for all steps, that recursion is a
    triangular system with three bands below its diagonal, which LAPACK solves in one pass.
    """
    g, h = _free(waits, zeta)
    bands = np.zeros((4, 2 * len(sizes)), order="F")
    bands[2, :-2:2], bands[3, :-2:2] = -g, h
    bands[1, 1:-2:2], bands[2, 1:-2:2] = -h, 2 * (zeta or 0) * h - g
    jumps = np.zeros((2 * len(sizes), 1))
    jumps[::2, 0] = -sizes
    states, _ = dtbtrs(bands, jumps, uplo="L", diag="U")
    return states[::2, 0], states[1::2, 0]
