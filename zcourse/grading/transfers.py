"""Discrete transfer functions, compared by what they do and not by how they are written."""

import math
from typing import Any

import control as ct
import numpy as np
from scipy.signal import lfilter

from ..numerics.checks import Array
from ..numerics.polynomials import (
    add,
    coefficients,
    delayed,
    has_unit_root,
    leading_zeros,
    pad,
    without_unit_root,
)
from .answers import Answer, Mistakes, Unreadable
from .as_json import describe
from .verdict import Overlay, Verdict

Pair = tuple[Array, Array]

# Rounding to four figures moves a product of two coefficients by 0.1 % at most.
ROUNDING = 1e-3
GAIN_TOLERANCE = 0.05


class Transfer(Answer):
    """A transfer function in z: scaled, unreduced or rounded, from python-control or sympy."""

    def __init__(self, right: ct.TransferFunction, mistakes: Mistakes | None = None) -> None:
        super().__init__(right, mistakes)
        self.dt = right.dt

    def _read(self, answer: Any) -> Pair:
        return coefficients(read_transfer(answer, self.dt))

    def _same(self, yours: Pair, right: Pair) -> bool:
        return _alike(yours, right) and not _slow_fault(yours, right)

    def _diagnose(self, yours: Pair, right: Pair) -> Verdict:
        k = np.arange(min(len(right[0]) + 20, 200))
        mine, target = ((k, lfilter(b, a, np.ones(len(k)))) for b, a in (yours, right))
        return Verdict(
            0, _fault(yours, right), sketch=Overlay("sample", "step response", mine, target)
        )


def read_transfer(answer: Any, dt: float) -> ct.TransferFunction:
    """Read a causal transfer function with this sample time, or with none of its own."""
    if isinstance(answer, int | float) and not isinstance(answer, bool) and math.isfinite(answer):
        answer = ct.tf(answer, 1, dt)
    if not isinstance(answer, ct.TransferFunction):
        raise Unreadable(
            "This asks for a transfer function, such as `zc.zinv(b, a, dt)`, "
            f"but your answer is {describe(answer)}."
        )
    if answer.dt == 0:
        raise Unreadable("Your transfer function is continuous, in s. This asks for one in z.")
    if answer.dt is not None and answer.dt is not True and abs(answer.dt / dt - 1) > ROUNDING:
        raise Unreadable(f"Your sample time is {answer.dt:g}, but this question has dt = {dt:g}.")
    num, den = answer.num_array[0, 0], answer.den_array[0, 0]
    if len(num) > len(den):
        raise Unreadable(
            "Your transfer function is not causal: it needs samples from the future. "
            "`ct.tf` takes powers of z, and `zc.zinv` takes powers of z⁻¹."
        )
    with np.errstate(all="ignore"):
        if not (np.abs(np.r_[num, den] / den[0]) < 1e100).all():
            raise Unreadable("Your coefficients are enormous. Look for a division by almost zero.")
    return ct.tf(num, den, dt)


def _alike(yours: Pair, right: Pair) -> bool:
    """Cross-multiply, so that scale and common factors drop out with no roots to find."""
    (b, a), (B, A) = yours, right
    gap = add(np.convolve(b, A), -np.convolve(B, a))
    size = add(np.convolve(abs(b), abs(A)), np.convolve(abs(B), abs(a)))
    return bool((abs(gap) <= ROUNDING * size + 1e-6 * size.max()).all())


def _at_one(p: Array, rounded: int) -> tuple[int, float]:
    """Count the factors (1 - z^-1), and give the value at z = 1 of what is left.

    Up to ``rounded`` of them may have been blurred by rounding. That cannot happen to a
    polynomial of two terms, whose two coefficients round alike.
    """
    count = 0
    while has_unit_root(p, 1e-11):
        p, count = without_unit_root(p), count + 1
    while count < rounded and np.count_nonzero(p) > 2 and has_unit_root(p, ROUNDING / 3):
        p, count = without_unit_root(p), count + 1
    return count, float(p.sum())


def _slow_fault(yours: Pair, right: Pair) -> str:
    """Compare the two near z = 1, where a tiny change of a coefficient changes the lesson."""
    if not right[0].any():
        return ""
    (Z, B), (P, A) = (_at_one(p, 0) for p in right)
    (z, b), (p, a) = _at_one(yours[0], Z), _at_one(yours[1], P)
    if p - z < P - Z and P > Z:
        return "The integrator is lost: there must be a pole at z = 1 that no zero cancels."
    if p - z != P - Z or not abs(b * A - B * a) <= GAIN_TOLERANCE * abs(B * a):
        return "The coefficients are close, but the slow behaviour is wrong. Keep more figures."
    return ""


def _fault(yours: Pair, right: Pair) -> str:
    (b, a), (B, A) = yours, right
    if not b.any() or not B.any():
        return "Your transfer function is zero." if B.any() else "The response should be zero."
    if _alike(yours, right):
        return _slow_fault(yours, right)
    size = max(len(B), len(A))
    backwards = (pad(B, size)[::-1], pad(A, size)[::-1]), (B[::-1], A[::-1])
    if any(_alike(yours, pair) for pair in backwards):
        return "These coefficients are in powers of z, not z⁻¹: their order is reversed."
    late = leading_zeros(b) - leading_zeros(B)
    moved = delayed(b[leading_zeros(b) :], leading_zeros(B))
    if late and _alike((moved, a), right):
        samples = "one sample" if abs(late) == 1 else f"{abs(late)} samples"
        return f"Your transfer function is {samples} {'late' if late > 0 else 'early'}."
    scale = b[leading_zeros(b)] / B[leading_zeros(B)]
    if _alike((-b, a), right):
        return "Your transfer function has the wrong sign."
    if _alike((b / scale, a), right):
        return "The poles and zeros are right, but the gain is not."
    if _alike((b, np.r_[1, -a[1:]]), right):
        return "The denominator's signs are reversed. Past outputs change sign as they cross over."
    if has_unit_root(A) and not has_unit_root(a, ROUNDING):
        return _slow_fault(yours, right) or "The integrator is lost."
    if late:
        return "The response starts at the wrong sample, and its shape differs too."
    if _alike((B, a), right):
        return "The denominator is right. Check the numerator."
    if _alike((b, A), right):
        return "The numerator is right. Check the denominator."
    return "Your transfer function behaves differently: compare the two step responses."
