"""Direct synthesis: choose the closed loop T, then solve for Gc = T / (HG (1 - T)).

Throughout, HG = z^-(N+1) B / A and T = z^-(N+1) P / Q, so that

    Gc = A P / (B (Q - z^-(N+1) P)).
"""

import math

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics import cancellation, checks
from ..numerics.cancellation import (
    ONE,
    Model,
    cancel,
    model_of,
    named,
    not_inside,
    roots,
    samples,
    warn,
)
from ..numerics.checks import Array
from ..numerics.polynomials import coefficients, delayed, zinv
from ..numerics.roots import MAX_DEGREE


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
    >>> HG = zinv([0, 0.2], [1, -0.8], dt=1)
    >>> b, a = coefficients(direct_synthesis(HG, zinv([0, 0.5], [1, -0.5], dt=1)))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([2.5, -2.0], [1.0, -1.0])
    """
    model, target = model_of(HG), checks.discrete(target, "The target")
    checks.shared_sample_time(HG=model.dt, target=target.dt)
    top, bottom = target.num_array[0, 0], target.den_array[0, 0]
    if not top.any():
        raise ValueError("The target is zero, so y would ignore r. Give it a gain of 1.")
    spare = len(bottom) - len(top) - model.delay
    if spare < 0:
        raise ValueError(
            f"The target is missing {samples(-spare)} of delay. The process takes "
            f"{samples(model.delay)} to respond, so the controller would need future errors. "
            f"Multiply the target by z^-{-spare}."
        )
    b, a = coefficients(target)
    P, Q = cancel(b[model.delay + spare :], a)
    if (unstable := not_inside(roots(Q))).size:
        warn(f"The target has the {named('pole', unstable)}, so the loop will not settle.")
    rest, B = cancel(P, model.B)
    return _design(HG, model, delayed(P, spare), Q, delayed(rest, spare), B)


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
    >>> b, a = coefficients(minimal_prototype(zinv([0, 0, 0.2], [1, -0.8], dt=1)))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([5.0, -4.0], [1.0, 0.0, -1.0])
    """
    model, P = _with_gain(HG), checks.numbers(gamma, "gamma")
    if np.ndim(gamma) == 0:
        P = np.array([P[0], 1 - P[0]])
    if abs(P.sum() - 1) > 1e-9:
        raise ValueError(
            f"The gammas sum to {P.sum():.10g}, which would leave an offset. Make them sum to 1."
        )
    P = P / P.sum()
    wait = int(np.flatnonzero(P)[0])
    rest, B = cancel(P[wait:], model.B)
    return _design(HG, model, P, ONE, delayed(rest, wait), B)


def deadbeat(HG: ct.TransferFunction) -> ct.TransferFunction:
    """Return the fastest controller with no ripple: T = z^-(N+1) B / B(1).

    It cancels no zero of the process, so u and the continuous output both come to rest.

    Examples
    --------
    >>> b, a = coefficients(deadbeat(zinv([0, 0.3, 0.2], [1, -0.5], dt=1)))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([2.0, -1.0], [1.0, -0.6, -0.4])
    """
    return vogel_edgar(HG, lam=0)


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
    >>> b, a = coefficients(dahlin(zinv([0, 0.2], [1, -0.8], dt=1), lam=1))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([3.1606, -2.5285], [1.0, -1.0])
    """
    model = _with_gain(HG)
    P, Q = first_order(_alpha(lam, model.dt))
    return _design(HG, model, P, Q, P, model.B)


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
    >>> b, a = coefficients(vogel_edgar(zinv([0, 0.3, 0.2], [1, -0.5], dt=1), lam=1))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([1.2642, -0.6321], [1.0, -0.7472, -0.2528])
    """
    model = _with_gain(HG)
    P, Q = first_order(_alpha(lam, model.dt))
    rest = P / model.B.sum()
    return _design(HG, model, rest * model.B, Q, rest, ONE)


def first_order(alpha: float) -> tuple[Array, Array]:
    """Return the numerator and denominator of (1 - α) / (1 - α z^-1)."""
    return np.array([1 - alpha]), np.array([1.0, -alpha])


def _alpha(lam: float, dt: float) -> float:
    lam = checks.non_negative(lam, "lam")
    if lam > 1e6 * dt:
        raise ValueError(
            f"lam is {lam / dt:.3g} samples long, and the limit is a million. "
            "Use the same time unit for lam and dt."
        )
    return math.exp(-dt / lam) if lam else 0.0


def _with_gain(HG: ct.TransferFunction) -> Model:
    model = model_of(HG)
    cancellation.require_gain(model.B)
    return model


def _design(
    HG: ct.TransferFunction, model: Model, P: Array, Q: Array, rest: Array, B: Array
) -> ct.TransferFunction:
    """Return Gc for T = z^-(N+1) P / Q. ``rest / B`` is P / model.B in its lowest terms."""
    A, R = cancel(model.A, cancellation.one_minus(P, Q, model.delay))
    if (poles := not_inside(roots(A))).size:
        warn(
            f"Gc cancels the process {named('pole', poles)}. The mode is only hidden: after a "
            "load or the least model error, y will not settle. Stabilise the process with an "
            "inner loop first, or choose a target T for which 1 - T has a zero there."
        )
    if (zeros := not_inside(roots(B))).size:
        warn(
            f"Gc cancels the process {named('zero', zeros)}. The samples of y may look right, "
            "but u will not settle. Use vogel_edgar, deadbeat or IMC, which leave the zero alone."
        )
    if not poles.size:
        warn_if_unstable_alone(P, Q, R)
    Gc = zinv(np.convolve(A, rest), np.convolve(B, R), model.dt)
    Gc._designed_for = HG  # lets remove_ringing check the loop that it changes
    return Gc


def warn_if_unstable_alone(P: Array, Q: Array, R: Array) -> None:
    """Warn if R, from 1 - z^-(N+1) P / Q, gives the controller a pole outside the circle."""
    if np.abs(P).sum() + np.abs(Q[1:]).sum() <= abs(Q[0]) * (1 + 1e-12):
        return  # |T| <= 1 on and outside the circle, so 1 - T has no root outside it
    if len(R) > MAX_DEGREE:
        warn("Gc has too many poles to check, and may be unstable on its own. Use a longer dt.")
    elif (poles := cancellation.outside(roots(R))).size:
        warn(
            f"Gc has the {named('pole', poles)}. Only the feedback holds it: u will run away if "
            "the actuator saturates or the loop is opened. A slower target may cure it."
        )
