"""The poles of a closed loop: from its polynomial where that is safe, and else from matrices."""

from typing import Any

import numpy as np

from . import checks
from .checks import Array, Complex
from .circle import ON_CIRCLE, reach, warn_if_inexact
from .holding import Held, hold, hold_in_z, pulse_polynomials
from .models import as_measured, transfer_function_of
from .polynomials import DERIVED, add, coefficients, delayed, trim
from .roots import roots


def loop_poles(process: Any, controller: Any, dt: float | None = None) -> Complex:
    """Return the poles of the closed loop, with those that Gc HG hides by cancelling them.

    ``process`` is HG, or a ``Process`` to sample at ``dt``. ``controller`` is a transfer function,
    a gain or an object with ``.tf()``. Poles at the origin that are pure delay are left out.
    """
    held = None
    if hasattr(process, "delay"):
        dt = checks.sample_time(dt)
        held = hold(process, dt)
        b, a, _ = pulse_polynomials(process, held, dt)
        b = trim(delayed(b, held.delay))
    else:
        HG = checks.discrete(process, "HG", dt)
        (b, a), dt = coefficients(HG), float(HG.dt)
    S, R = coefficients(transfer_function_of(controller, dt))
    return poles_of_loop(*as_measured(b, a), S, R, held)


def poles_of_loop(b: Array, a: Array, S: Array, R: Array, held: Held | None = None) -> Complex:
    """Return the roots of a R + b S: the poles of b / a, which is ``held``, under S / R."""
    characteristic = add(np.convolve(a, R), np.convolve(b, S))
    # What rounding leaves of terms that cancel would turn poles at the origin into a wide ring.
    size = add(np.convolve(abs(a), abs(R)), np.convolve(abs(b), abs(S)))
    characteristic = np.where(abs(characteristic) > DERIVED * size, characteristic, 0.0)
    found = roots(characteristic)
    if reach(characteristic, found, 100 * DERIVED * size.sum()) <= ON_CIRCLE:
        return found
    if held is None:
        warn_if_inexact(a, name="HG")
        held = hold_in_z(b, a)
    for p in (S, R):
        warn_if_inexact(p, name="the controller")
    step = _one_sample(held, hold_in_z(S, R))
    # Less the identity, the matrix holds how far each pole is from z = 1 to all its figures.
    poles = 1 + np.linalg.eigvals(step - np.eye(len(step))).astype(complex)
    return poles[np.argsort(-abs(poles))[: len(found)]]


def _one_sample(process: Held, controller: Held) -> Array:
    """Return the matrix that advances both states and the moves on their way, with no products."""
    n, m, N = len(process.Phi), len(controller.Phi), process.delay + controller.delay
    x, q, past_u = np.split(np.eye(n + m + N + 1), [n, n + m])
    y = process.C @ x + process.D * past_u[N if process.late or not process.delay else N - 1]
    u = np.vstack([controller.C @ q - controller.D * y, past_u])
    x = process.Phi @ x + np.outer(process.new, u[N]) + np.outer(process.old, u[N + 1])
    return np.vstack([x, controller.Phi @ q - np.outer(controller.new, y), u[:-1]])
