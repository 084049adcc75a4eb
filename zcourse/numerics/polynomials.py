"""Transfer functions as two lists of coefficients in ascending powers of z^-1."""

from typing import Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from . import checks
from .checks import Array

ONE = np.array([1.0])
DIFFERENCE = np.array([1.0, -1.0])
# How far a sum of coefficients may be out, as a share of the sum of their sizes:
ROUNDING = 4 * float(np.finfo(float).eps)  # when they have only been stored
DERIVED = 1e-13  # when they have been through a design's products and divisions


def zinv(b: ArrayLike, a: ArrayLike, dt: float) -> ct.TransferFunction:
    """Build (b[0] + b[1] z^-1 + ...) / (a[0] + a[1] z^-1 + ...).

    ``ct.tf`` reads its lists as powers of z and drops leading zeros, which loses the delay.

    Parameters
    ----------
    b, a : list of float
        Numerator and denominator, in ascending powers of z^-1.
    dt : float
        The sample time.

    Examples
    --------
    >>> H = zinv([0, 0, 0, 1], [1, -0.5], dt=1)
    >>> H.den[0][0].tolist()
    [1.0, -0.5, 0.0, 0.0]
    """
    top, bottom = trim(checks.numbers(b, "b")), trim(checks.numbers(a, "a"))
    if not bottom.any():
        raise ValueError("The denominator a is all zeros. It usually starts with 1.")
    if top.any() and leading_zeros(bottom) > leading_zeros(top):
        raise _not_causal(leading_zeros(bottom) - leading_zeros(top))
    size = max(len(top), len(bottom))
    return ct.tf(pad(top, size), pad(bottom, size), checks.sample_time(dt))


def coefficients(H: ct.TransferFunction) -> tuple[Array, Array]:
    """Return ``(b, a)`` in ascending powers of z^-1, scaled so that ``a[0] == 1``.

    The leading zeros of ``b`` are kept: they are the delay.

    Examples
    --------
    >>> b, a = coefficients(ct.tf([1], [2, -1, 0], 1))
    >>> b.tolist(), a.tolist()
    ([0.0, 0.0, 0.5], [1.0, -0.5])
    """
    H = checks.discrete(H)
    num, den = H.num_array[0, 0], H.den_array[0, 0]
    delay = len(den) - len(num)
    if delay < 0:
        raise _not_causal(-delay)
    return trim(delayed(num, delay)) / den[0] + 0.0, trim(den) / den[0] + 0.0


def _not_causal(missing: int) -> ValueError:
    samples = checks.samples(missing)
    return ValueError(
        f"This system is not causal: its output needs the input {samples} into the future. "
        f"It is missing {samples} of delay, so multiply it by z^-{missing} or redesign it."
    )


def leading_zeros(p: Array) -> int:
    """Count the samples of delay at the front of a polynomial that is not all zeros."""
    return int(p.nonzero()[0][0])


def trim(p: ArrayLike) -> Array:
    """Drop the trailing zeros, which mean nothing in powers of z^-1."""
    p = np.asarray(p, dtype=float)
    if p.size and p[-1]:
        return p
    used = p.nonzero()[0]
    return p[: used[-1] + 1] if used.size else p[:1]


def pad(p: ArrayLike, size: int) -> Array:
    """Add trailing zeros up to ``size`` coefficients."""
    p = np.asarray(p, dtype=float)
    return np.concatenate([p, np.zeros(size - len(p))])


def delayed(p: ArrayLike, samples: int) -> Array:
    """Multiply by z^-samples."""
    return np.concatenate([np.zeros(samples), np.asarray(p, dtype=float)])


def add(p: Array, q: Array) -> Array:
    """Add two polynomials of any lengths. (``np.convolve`` multiplies them.)"""
    size = max(len(p), len(q))
    return pad(p, size) + pad(q, size)


def has_unit_root(p: Array, tolerance: float = 1e-12) -> bool:
    """Say whether (1 - z^-1) is a factor: whether the coefficients sum to zero."""
    return len(p) > 1 and bool(abs(p.sum()) <= tolerance * np.abs(p).sum())


def without_unit_root(p: Array) -> Array:
    """Divide by (1 - z^-1) and drop the remainder."""
    return np.cumsum(p)[:-1]


def integrators(p: Array, tolerance: float = DERIVED) -> tuple[int, Array]:
    """Write p as (1 - z^-1)^count times the rest, and return ``(count, rest)``."""
    count = 0
    while has_unit_root(p, tolerance):
        count, p = count + 1, without_unit_root(p)
    return count, p


def product(*polynomials: Array) -> Array:
    """Multiply polynomials."""
    result = ONE
    for p in polynomials:
        result = np.convolve(result, p)
    return result


def factor_of(root: complex) -> Array:
    """Return 1 - root z^-1, times its conjugate if the root is complex."""
    if root.imag:
        return np.array([1.0, -2 * root.real, abs(root) ** 2])
    return np.array([1.0, -root.real])


def divide(p: Array, factor: Array) -> Array:
    """Divide by one ``factor_of`` a root, from the end where rounding errors die away."""
    size = len(p) - len(factor) + 1
    if abs(factor[-1]) > 1:
        return lfilter(ONE, factor[::-1], p[::-1])[:size][::-1]
    return lfilter(ONE, factor, p)[:size]


def one_minus(P: Array, Q: Array, delay: int) -> Array:
    """Return the numerator of 1 - z^-delay P / Q."""
    return add(Q, -delayed(P, delay))


def first_order(alpha: float) -> tuple[Array, Array]:
    """Return the numerator and denominator of (1 - α) / (1 - α z^-1)."""
    return np.array([1 - alpha]), np.array([1.0, -alpha])


def substitute(p: Any, w0: Any, w1: Any) -> Any:
    """Put (1 - x) / (w0 + w1 x) into p, which descends. Clear the fractions; the result ascends."""
    result, cleared = p[:1], np.ones(1, p.dtype)
    for c in p[1:]:
        cleared = np.convolve(cleared, np.array([w0, w1], p.dtype))
        result = np.convolve(result, np.array([1, -1], p.dtype)) + c * cleared
    return result


def remainder(p: Array, divisor: Array) -> Array:
    """Divide in descending powers of z. ``np.polydiv`` would drop small entries."""
    rest, n = p.copy(), len(divisor) - 1
    for i in range(len(p) - n):
        rest[i : i + n + 1] -= rest[i] * divisor
    return rest[-n:]
