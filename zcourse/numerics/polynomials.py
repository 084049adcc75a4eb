"""Transfer functions as two lists of coefficients in ascending powers of z^-1."""

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array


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
    samples = "1 sample" if missing == 1 else f"{missing} samples"
    return ValueError(
        f"This system is not causal: its output needs the input {samples} into the future. "
        f"It is missing {samples} of delay, so multiply it by z^-{missing} or redesign it."
    )


def leading_zeros(p: Array) -> int:
    """Count the samples of delay at the front of a polynomial that is not all zeros."""
    return int(np.flatnonzero(p)[0])


def trim(p: ArrayLike) -> Array:
    """Drop the trailing zeros, which mean nothing in powers of z^-1."""
    p = np.asarray(p, dtype=float)
    used = np.flatnonzero(p)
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
