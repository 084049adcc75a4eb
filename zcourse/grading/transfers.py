"""Discrete transfer functions, compared by what they do and not by how they are written."""

import math
from dataclasses import replace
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
    integrators,
    leading_zeros,
    pad,
    without_unit_root,
)
from .answers import Answer, Mistakes, Unreadable
from .as_json import describe
from .closeness import NEARLY, ROUNDED, is_rounded, wrong_factor
from .slips import Values
from .verdict import Overlay, Verdict

Pair = tuple[Array, Array]

# Rounding to four figures moves a product of two coefficients by 0.1 % at most.
ROUNDING = 1e-3
THREE_FIGURES = 6e-3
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

    def _reproduces(self, yours: Pair, other: Pair) -> bool:
        return self._same(yours, other) or (
            _alike(yours, other, THREE_FIGURES) and all(map(is_rounded, yours, other))
        )

    def _diagnose(self, yours: Pair, right: Pair) -> Verdict:
        found = _fault(yours, right, self.setting.values)
        if found is ROUNDED:  # the two responses would look alike
            return found
        k = np.arange(min(len(right[0]) + 20, 200))
        mine, target = ((k, lfilter(b, a, np.ones(len(k)))) for b, a in (yours, right))
        return replace(found, sketch=Overlay("sample", "step response", mine, target))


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


def _alike(yours: Pair, right: Pair, rounding: float = ROUNDING) -> bool:
    """Cross-multiply, so that scale and common factors drop out with no roots to find."""
    (b, a), (B, A) = yours, right
    gap = add(np.convolve(b, A), -np.convolve(B, a))
    size = add(np.convolve(abs(b), abs(A)), np.convolve(abs(B), abs(a)))
    return bool((abs(gap) <= rounding * size + 1e-6 * size.max()).all())


def _at_one(p: Array, rounded: int) -> tuple[int, float]:
    """Count the factors (1 - z^-1), and give the value at z = 1 of what is left.

    Up to ``rounded`` of them may have been blurred by rounding. That cannot happen to a
    polynomial of two terms, whose two coefficients round alike.
    """
    count, p = integrators(p, 1e-11)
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


def _fault(yours: Pair, right: Pair, values: Values) -> Verdict:
    (b, a), (B, A) = yours, right
    if not b.any() or not B.any():
        words = "Your transfer function is zero." if B.any() else "The response should be zero."
        return Verdict(0, words)
    if _alike(yours, right):
        return Verdict(0, _slow_fault(yours, right), ("Rounding the coefficients can do that.",))
    if all(map(is_rounded, yours, right)):
        return ROUNDED
    if words := _known_shape(yours, right):
        return Verdict(0, words)
    if _alike(yours, right, THREE_FIGURES):
        return Verdict(0, NEARLY, vague=True)
    scale = b[leading_zeros(b)] / B[leading_zeros(B)]
    if _alike((b / scale, a), right, THREE_FIGURES):
        words = "The poles and zeros are right, but the gain is not."
        found = wrong_factor(scale, values, "")
        return replace(found, diagnosis=f"{words} {found.diagnosis}".strip())
    words = "Your transfer function behaves differently: compare the two step responses."
    if has_unit_root(A) and not has_unit_root(a, THREE_FIGURES):
        words = _slow_fault(yours, right) or "The integrator is lost."
    elif leading_zeros(b) != leading_zeros(B):
        words = "The response starts at the wrong sample, and its shape differs too."
    elif _alike((B, a), right, THREE_FIGURES):
        words = "The denominator is right. Check the numerator."
    elif _alike((b, A), right, THREE_FIGURES):
        words = "The numerator is right. Check the denominator."
    return Verdict(0, words, _one_coefficient(yours, right), vague=True)


def _known_shape(yours: Pair, right: Pair) -> str:
    """Name a change of shape that gives the answer, even if that is rounded to three figures."""
    b, (B, A) = yours[0], right
    size, lead = max(len(B), len(A)), leading_zeros(B)
    late, step = leading_zeros(b) - lead, np.array([1.0, -1])
    samples = "one sample" if abs(late) == 1 else f"{abs(late)} samples"
    backwards = "These coefficients are in powers of z, not z⁻¹: their order is reversed."
    shifted = f"Your transfer function is {samples} {'late' if late > 0 else 'early'}."
    crossed = "The denominator's signs are reversed. Past outputs change sign as they cross over."
    shapes = [
        (backwards, pad(B, size)[::-1], pad(A, size)[::-1]),
        (backwards, B[::-1], A[::-1]),
        (shifted, delayed(B[lead:], lead + late), A),
        ("Your transfer function has the wrong sign.", -B, A),
        (crossed, B, np.r_[1, -A[1:]]),
        ("The numerator's coefficients are in reverse order.", delayed(B[lead:][::-1], lead), A),
        ("Your transfer function is upside down.", A, B[lead:]),
        ("You have a factor (1 - z⁻¹) too many: that gives the changes.", np.convolve(B, step), A),
        ("A factor (1 - z⁻¹) is missing: that is the step response.", B, np.convolve(A, step)),
        ("You have closed a loop round the transfer function that is asked for.", B, add(A, B)),
        ("That is the open loop. Close it.", B, add(A, -B)),
    ]
    for i in np.flatnonzero(B):
        words = f"In the numerator, the coefficient of {_power(i)} has the wrong sign."
        shapes.append((words, np.where(np.arange(len(B)) == i, -B, B), A))
    for i in np.flatnonzero(A)[1:]:
        words = f"In the denominator, the coefficient of {_power(i)} has the wrong sign."
        shapes.append((words, B, np.where(np.arange(len(A)) == i, -A, A)))
    for words, top, bottom in shapes:
        differs = bottom.any() and not _alike((top, bottom), right, 2 * THREE_FIGURES)
        if differs and _alike(yours, (top, bottom), THREE_FIGURES):
            return words
    return ""


def _power(index: Any) -> str:
    return f"z^{-index}"


def _one_coefficient(yours: Pair, right: Pair) -> tuple[str, ...]:
    """Point to the wrong coefficient, if there is only one."""
    wrong = []
    for where, p, P in zip(("numerator", "denominator"), yours, right):
        p, P = (pad(x, max(len(p), len(P))) for x in (p, P))
        wrong += [(where, i) for i in np.flatnonzero(abs(p - P) > THREE_FIGURES * abs(P) + 1e-9)]
    if len(wrong) != 1:
        return ()
    return (f"Only the coefficient of {_power(wrong[0][1])} in the {wrong[0][0]} is wrong.",)
