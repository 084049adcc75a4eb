"""How close is close enough, and how two sequences differ."""

from typing import Any

import numpy as np

from .slips import Values, factors, rare_factors
from .verdict import Overlay, Verdict

# Four figures are good to 0.05 %. This leaves room for a few rounded steps on the way.
RTOL = 2e-3
ROUNDED = Verdict(0, "That is right but for rounding. Keep four figures or more throughout.")
NEARLY = (
    "Close, but not close enough. Look for an approximation, or a small term that is left out. "
    "If you rounded on the way, keep four figures or more."
)


def close(yours: np.ndarray, right: np.ndarray, rtol: float) -> np.ndarray:
    """Compare entry by entry.

    A small entry is allowed the rounding of the large ones up to the next, but not of those that
    a growing sequence reaches later.
    """
    size = np.abs(right).ravel()
    first = size[np.argmax(size > 1e-9 * size.max())]
    so_far = np.maximum.accumulate(np.r_[first, size, 0])[2:]
    room = size + np.minimum(0.1 * size.max(), so_far)
    return np.abs(yours - right) <= rtol * room.reshape(right.shape) + 1e-12


def last_place(x: float) -> float:
    """One unit in the last figure of a number as it was typed: 0.01 for 1.49."""
    digits, power = f"{abs(x):.11e}".split("e")
    return 10.0 ** (int(power) - max(len(digits.rstrip("0")) - 2, 0))


def is_rounded(yours: Any, right: Any) -> bool:
    """Say whether each number is the right one, cut to two figures or more."""
    yours, right = (np.r_[np.real(x), np.imag(x)] for x in (yours, right))
    if yours.shape != right.shape or not np.isfinite(yours).all():
        return False
    place = np.array([last_place(x) for x in yours])
    most = 0.05 * np.abs(right) + 0.002 * np.abs(right).max()
    return bool((np.abs(yours - right) <= np.minimum(0.999 * place, most)).all())


def wrong_factor(scale: complex, values: Values, otherwise: str, rtol: float = RTOL) -> Verdict:
    """Name the factor by which a whole answer is out, if it is a usual one."""
    found = list(dict.fromkeys(w for w, x in factors(values) if abs(scale / x - 1) <= rtol))
    if not found:
        rare = (w for w, x in rare_factors(values) if abs(scale / x - 1) <= 1e-6)
        return Verdict(0, next(rare, otherwise), vague=True)
    return Verdict(0, found[0], tuple(f"Or: {words}" for words in found[1:3]))


def diagnose_sequence(yours: np.ndarray, right: np.ndarray, rtol: float, values: Values) -> Verdict:
    """Say how two flat sequences differ, without giving a value away."""

    def same(a: np.ndarray, b: np.ndarray) -> bool:
        return bool(b.any() and close(a, b, rtol).all())

    if len(yours) != len(right):
        detail = f"You have {len(yours)} values, and {len(right)} are wanted."
        n, more = min(len(yours), len(right)), len(yours) > len(right)
        for end, kept in (("end", slice(n)), ("start", slice(-n, None))):
            if same(yours[kept], right[kept]):
                fault = "there are too many" if more else "some are missing"
                return Verdict(
                    0, f"The number of values is wrong: {fault} at the {end}.", (detail,)
                )
        return Verdict(0, "The number of values is wrong.", (detail,), vague=True)
    if not np.isfinite(yours).all():
        return Verdict(0, "Some values are NaN or infinite. Find where the first one arises.")
    if is_rounded(yours, right):
        return ROUNDED
    good, long = close(yours, right, rtol), len(right) > 2
    first = (f"The first wrong value is at index {np.argmin(good)}, counting from 0.",)
    shapes = {
        "Your values come one sample late.": long and same(yours[1:], right[:-1]),
        "Your values come one sample early.": long and same(yours[:-1], right[1:]),
        "Every value has the wrong sign.": same(-yours, right),
        "The values are in reverse order.": same(yours[::-1], right),
        "The values are right, but their order is not.": same(np.sort(yours), np.sort(right)),
        "The sizes are right, but a sign is wrong.": same(np.abs(yours), np.abs(right)),
        "Each value is upside down: one over the right one.": same(1 / yours, right),
        "Those are the changes from sample to sample. Add them up.": long
        and same(yours[1:], np.diff(right)),
        "Those are running totals of the values that are asked for.": long
        and same(yours, np.cumsum(right)),
    }
    if found := next((words for words, fits in shapes.items() if fits), None):
        return Verdict(0, found)
    scale = np.vdot(right, yours) / np.vdot(right, right)
    if scale and same(yours / scale, right):
        words = "The values are in the right proportion, but a factor is wrong."
        return wrong_factor(scale, values, words)
    words = "Some values are wrong."
    if long and same(yours - (yours - right).mean(), right):
        words = "Every value is out by the same amount. Check the starting value, or a constant."
    elif close(yours, right, 0.01).all():
        words = NEARLY
    elif long and good.sum() == len(good) - 1:
        words, i = "One value is wrong, and the others are right.", np.argmin(good)
        named = wrong_factor(yours[i] / right[i], values, "", rtol / 10)
        words = f"{words} {named.diagnosis}".strip()
    return Verdict(0, words, first, vague=True)


def sketch_sequence(yours: np.ndarray, right: np.ndarray) -> Overlay | None:
    """A plot of the two, if they are long enough for a plot to help."""
    if len(right) < 8 or np.iscomplexobj(yours) or np.iscomplexobj(right):
        return None
    return Overlay("index", "value", (np.arange(len(yours)), yours), (np.arange(len(right)), right))
