"""Roots of polynomials, with those that rounding has moved off z = 1 and z = -1 put back."""

from collections import Counter
from functools import lru_cache

import numpy as np

from .checks import Array, Complex
from .circle import warn_if_inexact
from .polynomials import ROUNDING, integrators, trim

MAX_DEGREE = 1000


def check_degree(degree: int) -> None:
    """Refuse a polynomial whose roots would take too long to find."""
    if degree > MAX_DEGREE:
        raise ValueError(
            f"This needs a polynomial of degree {degree:,}, and the limit is {MAX_DEGREE:,}. "
            "Use a longer dt, so that the dead time is fewer samples."
        )


def split_unit_roots(p: Array) -> tuple[Array, list[float]]:
    """Divide out every root at 1 or -1. Return what is left, and the roots that were removed."""
    found: list[float] = []
    even, odd = p[::2].sum(), p[1::2].sum()
    if abs(abs(even) - abs(odd)) > 2 * ROUNDING * np.abs(p).sum():  # the usual case: there are none
        return p, found
    for root in (1.0, -1.0):
        signs = root ** np.arange(len(p))
        count, p = integrators(p * signs, ROUNDING)
        p, found = p * signs[: len(p)], found + [root] * count
    return p, found


def plain_roots(p: Array) -> Complex:
    """Return the roots of p[0] x^n + ... + p[n], where p[0] is not zero unless n is."""
    check_degree(len(p) - 1)
    return (
        _eigenvalues(tuple(p.tolist())).copy() if len(p) > 2 else (-p[1:] / p[:1]).astype(complex)
    )


@lru_cache(maxsize=64)  # every design asks again for those of the same process
def _eigenvalues(p: tuple[float, ...]) -> Complex:
    return np.roots(p).astype(complex)


def roots(p: Array) -> Complex:
    """Return the roots in z, leaving out the origin. An integrator comes out as exactly 1."""
    rest, exact = split_unit_roots(trim(p))
    found = plain_roots(rest)
    for root in (1.0, -1.0):
        found[np.abs(found - root) < 1e-10] = root
    return np.concatenate([exact, found])


def grouped_roots(p: Array) -> list[tuple[complex, int]]:
    """Return each root in z once, with how often it repeats, from right to left.

    Rounding splits a triple root into three that are about 1e-5 apart. This joins them again.
    """
    rest, exact = split_unit_roots(trim(p))
    groups = Counter(complex(root) for root in exact)
    if p.any() and len(p) > len(trim(p)):
        groups[0j] = len(p) - len(trim(p))
    left = plain_roots(rest)
    warn_if_inexact(trim(p), left)
    while left.size:
        left = left[np.argsort(np.abs(left - left[0]))]
        close = int(np.sum(np.abs(left[:12] - left[0]) <= 0.2 * abs(left[0])))
        count = next(m for m in range(close, 0, -1) if _repeats(rest, left[:m]))
        root, left = left[:count].mean(), left[count:]
        real, imag = (x if abs(x) > 1e-10 * abs(root) else 0.0 for x in (root.real, root.imag))
        if abs(abs(real) - 1) < 1e-10 and not imag:
            real = round(real)
        groups[complex(real, imag)] += count
    return sorted(groups.items(), key=lambda g: (-round(g[0].real, 8), -g[0].imag))


def _repeats(p: Array, cluster: Complex) -> bool:
    """Say whether p and its derivatives vanish, to rounding, in the middle of the cluster."""
    if len(cluster) == 1:
        return True
    middle = cluster.mean()
    if abs(middle) > 1:  # high powers would overflow
        p, middle = p[::-1], 1 / middle
    for order in range(len(cluster)):
        terms = p * middle ** np.arange(len(p))[::-1]
        slack = 1e4 if order == len(cluster) - 1 else 10  # the last feels the error in the middle
        if abs(terms.sum()) > slack * ROUNDING * np.abs(terms).sum():
            return False
        p = np.polyder(p)
    return True
