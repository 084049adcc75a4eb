"""Sympy expressions, compared by their values at a dozen points."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .answers import Answer, Mistakes, Unreadable, read_numbers
from .as_json import decode
from .closeness import NEARLY, RTOL, wrong_factor
from .probing import Probe, collect
from .slips import Slip, slips_of
from .verdict import Verdict

POINTS = 12
RANGES = {"z": (1.3, 2.6)}  # outside the circle, clear of every usual pole
ELSEWHERE = (0.15, 0.95)
INDICES = ("n", "k")
MAX_MISCOPIES = 60
TRIAL = 3  # the one point at which each slip is tried first, since sympy is slow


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

    def _same(self, yours: np.ndarray, right: np.ndarray, looser: float = 1) -> bool:
        room = np.abs(right) + 0.1 * np.abs(right).max()
        gap = np.abs(yours - right)
        # The largest value must not hide a fault in the smallest.
        most = np.minimum(looser * self.rtol * room, 0.25 * self._nearby(np.abs(right)))
        return bool((gap <= most + 1e-12).all())

    @staticmethod
    def _nearby(size: np.ndarray) -> np.ndarray:
        """The largest of each size and its neighbours, and never less than the least above 0."""
        least = size[size > 1e-12 * size.max()].min(initial=size.max())
        padded = np.r_[0, size, 0]
        return np.maximum(np.max([padded[:-2], size, padded[2:]], axis=0), least)

    def _passes(self, yours: np.ndarray, right: np.ndarray, probe: Probe) -> bool:
        """At each point, allow for the rounding of the terms that make up the value there."""
        import sympy

        gap, size = np.abs(yours - right) - 1e-12, np.abs(right)
        if (gap <= self.rtol * size).all() or (gap > self.rtol * (size + 0.1 * size.max())).any():
            return bool((gap <= self.rtol * size).all())
        try:
            terms = sympy.Add.make_args(sympy.expand_mul(self.right))
            room = np.sum([np.abs(self._value(term, probe)) for term in terms], axis=0)
        except Unreadable:
            room = size
        if indices := [name for name in self.names if name in INDICES]:
            # The rounding of a pole grows with the power that it is raised to.
            powers = np.array([point[indices[0]] for point in probe["points"]])
            room = self._nearby(room) * (1 + powers / 2)
        return bool((gap <= self.rtol * (size + room)).all())

    def _slips(self, probe: Probe) -> Iterator[tuple[Slip, Any, Probe]]:
        """The symbols can slip too: a sample early or late, or ``dt`` left out."""
        points = probe["points"]

        def itself() -> Answer:
            return self

        for rare in (False, True):
            for slip in slips_of(points[TRIAL]):
                if slip.rare == rare:
                    moved = self.setting.budget.run(_altered, points, slip.change)
                    if moved:
                        yield slip._replace(rare=False), itself, {"points": moved}
            if not rare:
                for words, form in itertools.islice(_miscopied(self.right), MAX_MISCOPIES):
                    yield Slip(words, dict), partial(Answer, form), probe
            yield from (found for found in super()._slips(probe) if found[0].rare == rare)

    def _follows(self, yours: Any, other: Answer | None, probe: Probe, slip: Slip) -> bool:
        if other is None:
            return False
        (value,) = decode(collect(other.right, {"points": [probe["points"][TRIAL]]}))
        near = abs(value - yours[TRIAL]) <= 2 * self.rtol * np.abs(yours).max()
        return near and super()._follows(yours, other, probe, slip)

    def _explained(self, general: Verdict, yours: Any, probe: Probe) -> Verdict:
        if general.vague:
            right = self._value(self.right, probe)
            shapes = {"Your expression is upside down.": 1 / right}
            for name in self.names:
                x = np.array([point[name] for point in probe["points"]])
                if name == "z":
                    shapes |= {
                        "Your expression is one sample early: it has a factor z too many.": right
                        * x,
                        "Your expression is one sample late: a factor z is missing.": right / x,
                        "You have a factor (1 - z⁻¹) too many.": right * (1 - 1 / x),
                        "A factor (1 - z⁻¹) is missing.": right / (1 - 1 / x),
                    }
                elif name in INDICES and len(self.names) == 1:
                    shapes |= {
                        "Your sequence is one sample late.": np.r_[yours[0], right[:-1]],
                        "Your sequence is one sample early.": np.r_[right[1:], yours[-1]],
                    }
                else:
                    shapes[f"You have a factor `{name}` too many."] = right * x
                    shapes[f"A factor `{name}` is missing."] = right / x
            for words, values in shapes.items():
                if np.isfinite(values).all() and self._same(yours, values):
                    general = Verdict(0, words)
        return super()._explained(general, yours, probe)

    def _diagnose(self, yours: np.ndarray, right: np.ndarray) -> Verdict:
        if self._same(-yours, right):
            return Verdict(0, "Your expression has the wrong sign.")
        if self._same(yours, right, looser=10):
            return Verdict(0, NEARLY, vague=True)
        scale = np.vdot(right, yours) / np.vdot(right, right)
        if scale and self._same(yours / scale, right):
            words = "The form is right, but a constant factor is wrong."
            found = wrong_factor(scale, self.setting.values, "")
            return replace(found, diagnosis=f"{words} {found.diagnosis}".strip())
        gap = yours - right
        if np.allclose(gap, gap[0], rtol=self.rtol, atol=0):
            return Verdict(0, "Your expression is out by a constant term.", vague=True)
        if len(self.names) == 1 and self.names[0] in INDICES:
            first = np.argmax(np.abs(gap) > self.rtol * self._nearby(np.abs(right)))
            where = f"It first goes wrong at {self.names[0]} = {first}."
            return Verdict(0, "Your formula gives a different sequence.", (where,), vague=True)
        words = "Your expression has other values. Test it on a case that you know."
        return Verdict(0, words, vague=True)


def _miscopied(x: Any) -> Iterator[tuple[str, Any]]:
    """The expression with one term or factor wrong. Only a small piece of it is ever quoted."""
    import sympy

    for i, piece in enumerate(x.args if x.is_Add or x.is_Mul or x.is_Pow else ()):
        inner = piece.base if piece.is_Pow and piece.exp == -1 else piece
        # A piece that holds the student's own numbers is part of the answer.
        plain = inner.free_symbols and all(abs(c) == 1 for c in inner.atoms(sympy.Number))
        name = f"`{inner}`" if plain and inner.count_ops() <= 2 else ""
        changes = list(_miscopied(piece))
        if x.is_Add:
            term = f"the term {name}" if name else "one term of a sum"
            changes += [(f"{term} has the wrong sign", -piece), (f"{term} is left out", 0)]
        elif x.is_Mul and piece.free_symbols:
            factor = f"the factor {name}" if name else "one factor"
            changes += [(f"{factor} is left out", 1), (f"{factor} is upside down", 1 / piece)]
        for words, new in changes:
            yield words, x.func(*x.args[:i], new, *x.args[i + 1 :])


def _altered(
    points: list[dict[str, float]], change: Callable[[Any], Any]
) -> list[dict[str, float]]:
    return [point | change(point) for point in points]
