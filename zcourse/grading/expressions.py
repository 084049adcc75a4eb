"""Sympy expressions, compared by their values at a dozen points."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .answers import RTOL, Answer, Mistakes, Unreadable, close, read_numbers
from .probing import Probe
from .verdict import Verdict

POINTS = 12
RANGES = {"z": (1.3, 2.6)}  # outside the circle, clear of every usual pole
ELSEWHERE = (0.15, 0.95)
INDICES = ("n", "k")


class Expression(Answer):
    """A sympy expression, in any equal form.

    Symbols are matched by name. ``n`` and ``k`` run over 0, 1, 2 ...; ``ranges`` may give any
    other symbol an interval to be drawn from.
    """

    def __init__(
        self,
        right: Any,
        mistakes: Mistakes | None = None,
        *,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        rtol: float = RTOL,
    ) -> None:
        super().__init__(right, mistakes)
        self.ranges, self.rtol = RANGES | dict(ranges or {}), rtol
        self.names = sorted({symbol.name for symbol in right.free_symbols} | set(ranges or {}))

    def probe(self, rng: np.random.RandomState) -> Probe:
        def value(name: str, i: int) -> float:
            return i if name in INDICES else rng.uniform(*self.ranges.get(name, ELSEWHERE))

        return {"points": [{name: value(name, i) for name in self.names} for i in range(POINTS)]}

    def _read(self, answer: Any) -> np.ndarray:
        values = read_numbers(answer)
        if values.shape != (POINTS,) or not np.isfinite(values).all():
            raise Unreadable(
                "Your expression has no finite value at some points. Does it divide by 0?"
            )
        return values

    def _same(self, yours: np.ndarray, right: np.ndarray) -> bool:
        return bool(close(yours, right, self.rtol).all())

    def _diagnose(self, yours: np.ndarray, right: np.ndarray) -> Verdict:
        if self._same(-yours, right):
            return Verdict(0, "Your expression has the wrong sign.")
        scale = np.vdot(right, yours) / np.vdot(right, right)
        if scale and self._same(yours / scale, right):
            return Verdict(0, "The form is right, but a constant factor is wrong.")
        if len(self.names) == 1 and self.names[0] in INDICES:
            first = np.argmin(close(yours, right, self.rtol))
            where = f"It first goes wrong at {self.names[0]} = {first}."
            return Verdict(0, "Your formula gives a different sequence.", (where,))
        return Verdict(0, "Your expression has other values. Test it on a case that you know.")
