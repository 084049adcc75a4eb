"""Roots of polynomials, with those that rounding has moved off z = 1 and z = -1 put back."""

import numpy as np
from numpy.typing import NDArray

from .checks import Array
from .polynomials import has_unit_root, without_unit_root

MAX_DEGREE = 1000
ROUNDING = 4 * float(np.finfo(float).eps)


def check_degree(degree: int) -> None:
    """Refuse a polynomial whose roots would take too long to find."""
    if degree > MAX_DEGREE:
        raise ValueError(
            f"This needs a polynomial of degree {degree:,}, and the limit is {MAX_DEGREE:,}. "
            "Use a longer dt, so that the dead time is fewer samples."
        )


def split_unit_roots(p: Array) -> tuple[Array, list[float]]:
    """Divide out every root at 1 or -1. Return what is left, and the roots that were removed."""
    found = []
    for root in (1.0, -1.0):
        signs = root ** np.arange(len(p))
        p = p * signs
        while has_unit_root(p, ROUNDING):
            p = without_unit_root(p)
            found.append(root)
        p = p * signs[: len(p)]
    return p, found


def plain_roots(p: Array) -> NDArray[np.complex128]:
    """Return the roots of p[0] x^n + ... + p[n], where p[0] is not zero unless n is."""
    check_degree(len(p) - 1)
    return (np.roots(p) if len(p) > 2 else -p[1:] / p[:1]).astype(complex)


def roots(p: Array) -> NDArray[np.complex128]:
    """Return the roots in z. An integrator comes out as exactly 1."""
    rest, exact = split_unit_roots(p)
    found = plain_roots(rest)
    for root in (1.0, -1.0):
        found[np.abs(found - root) < 1e-10] = root
    return np.concatenate([exact, found])
