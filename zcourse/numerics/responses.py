"""Unit step responses of the two models that are fitted, in closed form."""

import numpy as np
from numpy.typing import ArrayLike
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
    # sinc and exprel keep both forms exact at critical damping, where w is zero.
    w = np.sqrt(abs(1 - zeta**2))
    if zeta < 1:
        return 1 - np.exp(-zeta * x) * (np.cos(w * x) + zeta * x * np.sinc(w * x / np.pi))
    fast = -2 * w * x
    return 1 - np.exp(-x / (zeta + w)) * ((1 + np.exp(fast)) / 2 + zeta * x * exprel(fast))
