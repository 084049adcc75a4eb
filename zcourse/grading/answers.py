"""What every kind of answer shares, and the simple kinds: numbers, choices and parts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from .as_json import Unusable, decode, describe
from .probing import Probe, collect
from .verdict import BLANK, RIGHT, Overlay, Verdict

# Four figures are good to 0.05 %. This leaves room for a few rounded steps on the way.
RTOL = 2e-3

Mistakes = Mapping[str, Any]


class Unreadable(Exception):
    """The answer is not the kind of thing that was asked for. The message is for the student."""


class Answer:
    """The right answer to a question, its typical mistakes by their hints, and how to compare."""

    def __init__(self, right: Any, mistakes: Mistakes | None = None) -> None:
        self.right, self.mistakes = right, dict(mistakes or {})

    def probe(self, rng: np.random.RandomState) -> Probe:
        """What to ask of the student's answer. It must give nothing away."""
        return {}

    def judge(self, answer: Any, probe: Probe) -> Verdict:
        """Mark the decoded result of ``collect(answer, probe)``."""
        if answer is ...:
            return BLANK
        if isinstance(answer, Unusable):
            return Verdict(0, answer.message)
        try:
            with np.errstate(all="ignore"):
                return self._judge(answer, probe)
        except Unreadable as error:
            return Verdict(0, str(error))

    def _judge(self, answer: Any, probe: Probe) -> Verdict:
        yours, right = self._read(answer), self._value(self.right, probe)
        if self._same(yours, right):
            return RIGHT
        general = self._diagnose(yours, right)
        for hint, mistake in self.mistakes.items():
            try:
                made = self._same(yours, self._value(mistake, probe))
            except Unreadable:  # with this student's numbers, the mistake gives no answer at all
                continue
            if made:
                return Verdict(0, hint, sketch=general.sketch)
        return general

    def _value(self, answer: Any, probe: Probe) -> Any:
        return self._read(decode(collect(answer, probe)))

    def _read(self, answer: Any) -> Any:
        raise NotImplementedError

    def _same(self, yours: Any, right: Any) -> bool:
        raise NotImplementedError

    def _diagnose(self, yours: Any, right: Any) -> Verdict:
        raise NotImplementedError


def read_number(answer: Any) -> complex:
    """Read one finite number, perhaps wrapped in a list."""
    if isinstance(answer, np.ndarray):
        answer = answer.tolist()
    if isinstance(answer, list) and len(answer) == 1:
        answer = answer[0]
    if isinstance(answer, bool) or not isinstance(answer, int | float | complex):
        advice = ""
        if isinstance(answer, str):
            advice = " Leave out the quotes and any unit."
        elif isinstance(answer, list) and [type(item) for item in answer] == [int, int]:
            advice = " Python writes decimals with a point: 2.5, not 2,5."
        raise Unreadable(
            f"This asks for one number, but your answer is {describe(answer)}.{advice}"
        )
    if not np.isfinite(answer):
        raise Unreadable(f"Your answer is {answer}. Look for a division by zero on the way to it.")
    return answer


def read_numbers(answer: Any) -> np.ndarray:
    """Read a list or array of numbers, of any shape. A single row or column is a flat list."""
    try:
        values = np.array(answer)
    except ValueError:
        raise Unreadable("Your answer holds lists of different lengths.") from None
    if values.dtype.kind not in "iufcb" or values.size == 0:
        raise Unreadable(f"This asks for a list of numbers, but your answer is {describe(answer)}.")
    return np.atleast_1d(values.squeeze() * 1.0)


def close(yours: np.ndarray, right: np.ndarray, rtol: float) -> np.ndarray:
    """Compare entry by entry. Small entries are allowed the rounding of the large ones."""
    return np.abs(yours - right) <= rtol * (np.abs(right) + 0.1 * np.abs(right).max()) + 1e-12


def diagnose_sequence(yours: np.ndarray, right: np.ndarray, rtol: float) -> Verdict:
    """Say how two flat sequences differ, without giving a value away."""
    if len(yours) != len(right):
        detail = f"You have {len(yours)} values, and {len(right)} are wanted."
        return Verdict(0, "The number of values is wrong.", (detail,))
    if not np.isfinite(yours).all():
        return Verdict(0, "Some values are NaN or infinite. Find where the first one arises.")
    good = close(yours, right, rtol)
    first = (f"The first wrong value is at index {np.argmin(good)}, counting from 0.",)
    scale = np.vdot(right, yours) / np.vdot(right, right)
    if len(right) > 3 and close(yours[1:], right[:-1], rtol).all():
        return Verdict(0, "Your values come one sample late.")
    if len(right) > 3 and close(yours[:-1], right[1:], rtol).all():
        return Verdict(0, "Your values come one sample early.")
    if close(-yours, right, rtol).all():
        return Verdict(0, "Every value has the wrong sign.")
    if close(yours[::-1], right, rtol).all():
        return Verdict(0, "The values are in reverse order.")
    if scale and close(yours / scale, right, rtol).all():
        return Verdict(0, "The values are in the right proportion, but a factor is wrong.")
    if close(yours, right, 0.01).all():
        return Verdict(0, "The values are close, but not close enough.", first)
    return Verdict(0, "Some values are wrong.", first)


def sketch_sequence(yours: np.ndarray, right: np.ndarray) -> Overlay | None:
    """A plot of the two, if they are long enough for a plot to help."""
    if len(right) < 8 or np.iscomplexobj(yours) or np.iscomplexobj(right):
        return None
    return Overlay("index", "value", (np.arange(len(yours)), yours), (np.arange(len(right)), right))


class Number(Answer):
    """One number. If ``right`` is an int, it is a count, and must be met exactly."""

    def __init__(
        self,
        right: complex,
        mistakes: Mistakes | None = None,
        *,
        rtol: float = RTOL,
        atol: float = 0,
    ) -> None:
        super().__init__(right, mistakes)
        self.rtol, self.atol = 1e-9 if isinstance(right, int) else rtol, atol

    def _read(self, answer: Any) -> complex:
        return read_number(answer)

    def _same(self, yours: complex, right: complex) -> bool:
        return bool(np.abs(yours - right) <= self.rtol * abs(right) + self.atol + 1e-12)

    def _diagnose(self, yours: complex, right: complex) -> Verdict:
        slips: dict[str, list[float]] = {
            "The size is right, but the sign is wrong.": [-1],
            "You are out by a factor of 2π. Check hertz against radians per second.": [
                2 * math.pi,
                0.5 / math.pi,
            ],
            "You are out by a factor of 57.3. Check degrees against radians.": [
                math.degrees(1),
                math.radians(1),
            ],
            "You are out by a power of ten. Check the units that are asked for.": [
                10.0**n for n in (-6, -3, -2, 2, 3, 6)
            ],
        }
        for hint, factors in slips.items():
            if any(self._same(yours, right * factor) for factor in factors):
                return Verdict(0, hint)
        if isinstance(self.right, int):
            if yours != round(yours.real):
                return Verdict(0, "This asks for a whole number.")
        elif np.abs(yours - right) <= 0.02 * abs(right):
            return Verdict(0, "Close, but not close enough. Keep four figures or more throughout.")
        return Verdict(0, "That is not the value. Check that you used your own numbers.")


class Numbers(Answer):
    """A list of numbers: a sequence, or with ``ordered=False`` a set such as poles."""

    def __init__(
        self,
        right: Sequence[complex] | np.ndarray,
        mistakes: Mistakes | None = None,
        *,
        ordered: bool = True,
        rtol: float = RTOL,
    ) -> None:
        super().__init__(right, mistakes)
        self.ordered, self.rtol = ordered, rtol

    def _read(self, answer: Any) -> np.ndarray:
        values = read_numbers(answer)
        if values.ndim > 1:
            raise Unreadable(f"This asks for one flat list, but your answer is {describe(answer)}.")
        return values

    def _matched(self, yours: np.ndarray, right: np.ndarray) -> np.ndarray:
        if self.ordered or len(yours) != len(right) or not (np.abs(yours) < 1e100).all():
            return yours
        return yours[linear_sum_assignment(np.abs(right[:, None] - yours))[1]]

    def _same(self, yours: np.ndarray, right: np.ndarray) -> bool:
        yours = self._matched(yours, right)
        return len(yours) == len(right) and bool(close(yours, right, self.rtol).all())

    def _diagnose(self, yours: np.ndarray, right: np.ndarray) -> Verdict:
        found = diagnose_sequence(self._matched(yours, right), right, self.rtol)
        if self.ordered or len(yours) != len(right):
            return found
        good = close(self._matched(yours, right), right, self.rtol).sum()
        return Verdict(0, "Some values are wrong.", (f"You have {good} of {len(right)} right.",))


class Choice(Answer):
    """One of a few words or letters. ``mistakes`` holds each of the others, by its hint."""

    def __init__(self, right: str | bool, mistakes: Mistakes) -> None:
        super().__init__(right, mistakes)
        self.options = sorted(self._word(option) for option in (right, *mistakes.values()))

    @staticmethod
    def _word(answer: str | bool) -> str:
        word = " ".join(str(answer).casefold().replace("-", " ").split()).strip("().")
        return {"true": "yes", "false": "no"}.get(word, word)

    def _read(self, answer: Any) -> str:
        if not isinstance(answer, str | bool) or self._word(answer) not in self.options:
            listed = ", ".join(f'"{option}"' for option in self.options)
            raise Unreadable(f"Answer with one of {listed}, in quotes.")
        return self._word(answer)

    def _same(self, yours: str, right: str) -> bool:
        return yours == right

    def _diagnose(self, yours: str, right: str) -> Verdict:
        return Verdict(0, "That is not the one.")


def read_parts(answer: Any, names: Sequence[str]) -> dict[str, Any]:
    """Read a dict that has all of these keys."""
    form = "{" + ", ".join(f'"{name}": ...' for name in names) + "}"
    if not isinstance(answer, dict):
        raise Unreadable(f"This asks for `{form}`, but your answer is {describe(answer)}.")
    if missing := [name for name in names if name not in answer]:
        raise Unreadable(f'Your answer has no "{missing[0]}". Write it as `{form}`.')
    return answer


class Parts(Answer):
    """Several answers in one dict. Each earns an equal share of the points."""

    def __init__(self, **parts: Answer) -> None:
        right = {name: part.right for name, part in parts.items()}
        mistakes = {
            hint: right | {name: mistake}
            for name, part in parts.items()
            for hint, mistake in part.mistakes.items()
        }
        super().__init__(right, mistakes)
        self.parts = parts

    def probe(self, rng: np.random.RandomState) -> Probe:
        return {"parts": {name: part.probe(rng) for name, part in self.parts.items()}}

    def _judge(self, answer: Any, probe: Probe) -> Verdict:
        answer = read_parts(answer, list(self.parts))
        found = {n: part.judge(answer[n], probe["parts"][n]) for n, part in self.parts.items()}
        if all(verdict.blank for verdict in found.values()):
            return BLANK
        faults = [(name, verdict) for name, verdict in found.items() if verdict.share < 1]
        if not faults:
            return RIGHT
        lines = [" ".join([f"`{n}`: {v.diagnosis}", *v.details]) for n, v in faults]
        good = [f"`{name}`" for name, verdict in found.items() if verdict.share == 1]
        name, first = faults[0]
        return Verdict(
            sum(verdict.share for verdict in found.values()) / len(found),
            f"`{name}`: {first.diagnosis}",
            (*first.details, *lines[1:], *([f"You have {', '.join(good)} right."] if good else [])),
            first.sketch,
        )
