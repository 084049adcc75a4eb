"""A filter as a chain of sections of first and second order, which rounding harms far less."""

import numpy as np
from scipy.signal import lfilter

from ..numerics.checks import Array
from ..numerics.polynomials import ONE, delayed, factor_of, leading_zeros, product
from ..numerics.roots import roots
from .rounding import TOLERANCE, filter_faults

Stage = tuple[Array, Array]  # b and a

MAX_ORDER = 24  # a longer polynomial holds a dead time or is an FIR filter, and stays whole


def stages_in_float(b: Array, a: Array) -> tuple[list[Stage], list[str]]:
    """Return the direct form or, if it cannot hold b/a, sections; and the faults that remain."""
    faults = filter_faults(b, a)
    if faults and len(a) - 1 <= MAX_ORDER and b.any():
        chain = sections(b, a)
        left = [fault for stage in chain for fault in filter_faults(*stage)]
        if len(chain) > 1 and (not left or len(a) > 3):
            _check_alike(b, a, chain)
            return chain, left
    return [(b, a)], faults


def sections(b: Array, a: Array) -> list[Stage]:
    """Give each real pole and each complex pair a section, with the zeros that are nearest.

    scipy's ``tf2sos`` drops a delay, and joins real poles in pairs, where rounding moves them.
    """
    delay = leading_zeros(b)
    whole = len(b) - delay - 1 > MAX_ORDER
    zeros = [] if whole else _one_of_each_pair(b[delay:])
    chain: list[Stage] = []
    for pole in sorted(_one_of_each_pair(a), key=lambda pole: abs(1 - abs(pole))):
        top, bottom = ONE, factor_of(pole)
        for zero in sorted(zeros, key=lambda zero: abs(zero - pole)):
            if len(top) < len(bottom) and len(top) + len(factor_of(zero)) <= 4:
                top = product(top, factor_of(zero))
                zeros.remove(zero)
        chain.insert(0, (top, bottom))  # the poles nearest to the circle come last
    chain = [(factor_of(zero), ONE) for zero in zeros] + chain
    if whole or not chain:
        return [(b, ONE), *chain]
    return [(delayed(b[delay] * chain[0][0], delay), chain[0][1]), *chain[1:]]


def _one_of_each_pair(p: Array) -> list[complex]:
    found = roots(p)
    found = np.where(np.abs(found.imag) < 5e-8, found.real, found)  # rounding splits a double root
    return [complex(root) for root in found if root.imag >= 0]


def _check_alike(b: Array, a: Array, chain: list[Stage]) -> None:
    """Refuse a filter whose own coefficients have lost its poles, even in double precision."""
    response = np.ones(5000)
    direct = lfilter(b, a, response)
    for stage in chain:
        response = lfilter(*stage, response)
    size = np.maximum.accumulate(np.abs(direct))
    seen = size < 1e30
    if (np.abs(response[seen] - direct[seen]) > TOLERANCE * size[seen]).any():
        raise ValueError(
            f"This filter of order {len(a) - 1} has poles so close together that rounding has "
            "already changed it in Python. Design with a longer dt or a lower order, or export "
            "it as two filters and run one after the other."
        )
