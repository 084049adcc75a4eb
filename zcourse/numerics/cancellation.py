"""Removing the factors that two polynomials share."""

import numpy as np

from .checks import Array
from .polynomials import (
    DIFFERENCE,
    delayed,
    divide,
    factor_of,
    integrators,
    leading_zeros,
    product,
    trim,
)
from .roots import MAX_DEGREE, roots

_NEAR_CIRCLE = 1e-7  # rounding splits a double root on the circle by nearly this much


def cancel(p: Array, q: Array) -> tuple[Array, Array]:
    """Remove the factors that p and q share to within rounding. Near misses stay."""
    p, q = trim(p), trim(q)
    if len(p) == 1 or len(q) == 1:
        return p, q
    if not p[0]:
        wait = leading_zeros(p)
        p, q = cancel(p[wait:], q)
        return delayed(p, wait), q
    if len(p) == len(q) and np.all(np.abs(p * q[0] - q * p[0]) <= 1e-14 * np.abs(p * q[0])):
        return p[:1], q[:1]
    # Integrators are set aside, so that dividing cannot nudge them off z = 1.
    (i, p_rest), (j, q_rest) = integrators(p), integrators(q)
    shared = min(i, j)
    changed = shared > 0
    while (factor := _shared_factor(p_rest, q_rest)) is not None:
        p_rest, q_rest, changed = divide(p_rest, factor), divide(q_rest, factor), True
    if not changed:
        return p, q
    return product(p_rest, *[DIFFERENCE] * (i - shared)), product(
        q_rest, *[DIFFERENCE] * (j - shared)
    )


def _shared_factor(p: Array, q: Array) -> Array | None:
    short, long = sorted((p, q), key=len)
    if len(short) == 1 or len(short) > MAX_DEGREE:
        return None
    for root in roots(short).tolist():
        # Rounding may split a double real root into a complex pair, so try its real part too.
        for guess in (root, root.real) if 0 < root.imag < 1e-6 else (root,):
            if guess.imag >= 0 and _is_root(long, guess) and _is_root(short, guess):
                return factor_of(guess)
    return None


def _is_root(p: Array, root: complex) -> bool:
    """Say whether p vanishes at ``root``, next to its size at the nearest point on the circle."""
    if abs(root) > 1:
        p, root = p[::-1], 1 / root
    nearest = root / abs(root) if root else 1.0
    at_root = on_circle = 0j
    for c in p.tolist():
        at_root, on_circle = at_root * root + c, on_circle * nearest + c
    rounding = 1e-13 * np.abs(p).sum() if abs(root) > 1 - _NEAR_CIRCLE else 0.0
    return bool(abs(at_root) <= 1e-9 * abs(on_circle) + rounding)
