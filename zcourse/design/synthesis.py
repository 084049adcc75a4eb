"""Direct synthesis: choose the closed loop T, then solve for Gc = T / (HG (1 - T)).

Throughout, HG = z^-(N+1) B / A and T = z^-(N+1) P / Q, so that

    Gc = A P / (B (Q - z^-(N+1) P)).
"""

import math

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.cancellation import cancel
from ..numerics.hidden_modes import warn_of_cancelling
from ..numerics.models import controllable, model_of, target_of
from ..numerics.polynomials import add, delayed, product, zinv


def direct_synthesis(HG: ct.TransferFunction, target: ct.TransferFunction) -> ct.TransferFunction:
    """Return the controller Gc(z) that makes the closed loop equal ``target`` at the samples.

    Parameters
    ----------
    HG : TransferFunction
        The pulse transfer function of the process, from ``zoh``. The loop reads y before it
        changes u, so any part of HG with no lag and no delay counts as one sample late.
    target : TransferFunction
        The wanted Y/R. It needs at least the delay of HG, and a gain of 1 for no offset.

    Raises
    ------
    ValueError
        If the target has too little delay, or HG is zero.

    Warns
    -----
    DesignWarning
        If Gc cancels a pole or zero of HG on or outside the unit circle, or if Gc or the target
        is unstable. To avoid the first, put such a zero in ``target`` and such a pole among
        the zeros of ``1 - target``.

    Notes
    -----
    An integrating process supplies the loop's integrator, so Gc has none. The set point is
    reached exactly, but a load at the input of the process leaves an offset.

    Examples
    --------
    >>> from zcourse import coefficients
    >>> HG = zinv([0, 0.2], [1, -0.8], dt=1)
    >>> b, a = coefficients(direct_synthesis(HG, zinv([0, 0.5], [1, -0.5], dt=1)))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([2.5, -2.0], [1.0, -1.0])
    """
    B, A, delay, dt = model = model_of(HG)  # HG = z^-(N+1) B / A, and delay is N + 1
    P, Q = target_of(target, model)  # T = z^-(N+1) P / Q
    R = add(Q, -delayed(P, delay))  # 1 - T = R / Q

    # Gc = T / (HG (1 - T)) = A P / (B R), in its lowest terms.
    (A, R), (rest_of_P, B) = cancel(A, R), cancel(P, B)
    warn_of_cancelling(A, B, P, Q, R)
    return zinv(product(A, rest_of_P), product(B, R), dt)


def minimal_prototype(HG: ct.TransferFunction, *, gamma: ArrayLike = 1.0) -> ct.TransferFunction:
    """Return the controller that reaches the set point in the fewest samples: T = z^-(N+1).

    The output may ripple between the samples. Errors and warnings are those of
    ``direct_synthesis``, and a process with no steady-state gain is refused.

    Parameters
    ----------
    HG : TransferFunction
    gamma : float or list of float
        Spreads the rise over more samples: T = z^-N (γ1 z^-1 + γ2 z^-2 + ...). A list must sum
        to 1. One number is γ1, and then γ2 = 1 - γ1.

    Examples
    --------
    >>> from zcourse import coefficients
    >>> b, a = coefficients(minimal_prototype(zinv([0, 0, 0.2], [1, -0.8], dt=1)))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([5.0, -4.0], [1.0, 0.0, -1.0])
    """
    _, _, delay, dt = controllable(HG)  # delay is N + 1
    gammas = checks.numbers(gamma, "gamma")
    if np.ndim(gamma) == 0:
        gammas = np.array([gammas[0], 1 - gammas[0]])
    if abs(gammas.sum() - 1) > 1e-9:
        raise ValueError(
            f"The gammas sum to {gammas.sum():.10g}, which would leave an offset. "
            "Make them sum to 1."
        )
    T = zinv(delayed(gammas / gammas.sum(), delay), [1], dt)
    return direct_synthesis(HG, T)


def deadbeat(HG: ct.TransferFunction) -> ct.TransferFunction:
    """Return the fastest controller with no ripple: T = z^-(N+1) B / B(1).

    It cancels no zero of the process, so u and the continuous output both come to rest.

    Examples
    --------
    >>> from zcourse import coefficients
    >>> b, a = coefficients(deadbeat(zinv([0, 0.3, 0.2], [1, -0.5], dt=1)))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([2.0, -1.0], [1.0, -0.6, -0.4])
    """
    B, _, delay, dt = controllable(HG)  # delay is N + 1
    T = zinv(delayed(B / B.sum(), delay), [1], dt)
    return direct_synthesis(HG, T)


def dahlin(HG: ct.TransferFunction, lam: float) -> ct.TransferFunction:
    """Return Dahlin's controller: T = z^-(N+1) (1 - α) / (1 - α z^-1), with α = exp(-dt / lam).

    It cancels the zeros of the process, so a negative zero makes u ring. Errors and warnings
    are those of ``minimal_prototype``.

    Parameters
    ----------
    HG : TransferFunction
    lam : float
        λ, the time constant of the closed loop. Zero gives the minimal prototype.

    Examples
    --------
    >>> from zcourse import coefficients
    >>> b, a = coefficients(dahlin(zinv([0, 0.2], [1, -0.8], dt=1), lam=1))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([3.1606, -2.5285], [1.0, -1.0])
    """
    _, _, delay, dt = controllable(HG)  # delay is N + 1
    alpha = _alpha(lam, dt)
    T = zinv(delayed([1 - alpha], delay), [1, -alpha], dt)
    return direct_synthesis(HG, T)


def vogel_edgar(HG: ct.TransferFunction, lam: float) -> ct.TransferFunction:
    """Return the Vogel-Edgar controller: Dahlin's target times B / B(1).

    The zeros of the process stay in the loop, so u does not ring. Errors and warnings are those
    of ``minimal_prototype``.

    Parameters
    ----------
    HG : TransferFunction
    lam : float
        λ, the time constant of the closed loop. Zero gives the deadbeat controller.

    Examples
    --------
    >>> from zcourse import coefficients
    >>> b, a = coefficients(vogel_edgar(zinv([0, 0.3, 0.2], [1, -0.5], dt=1), lam=1))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([1.2642, -0.6321], [1.0, -0.7472, -0.2528])
    """
    B, _, delay, dt = controllable(HG)  # delay is N + 1
    alpha = _alpha(lam, dt)
    T = zinv(delayed((1 - alpha) * B / B.sum(), delay), [1, -alpha], dt)
    return direct_synthesis(HG, T)


def _alpha(lam: float, dt: float) -> float:
    lam = checks.non_negative(lam, "lam")
    if lam > 1e6 * dt:
        raise ValueError(
            f"lam is {lam / dt:.3g} samples long, and the limit is a million. "
            "Use the same time unit for lam and dt."
        )
    return math.exp(-dt / lam) if lam else 0.0
