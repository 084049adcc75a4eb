"""What every kind of answer shares, and the simple kinds: numbers, choices and parts."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from numbers import Integral
from typing import Any, Self

import numpy as np
from scipy.optimize import linear_sum_assignment

from .as_json import Unusable, decode, describe
from .closeness import (
    NEARLY,
    ROUNDED,
    RTOL,
    close,
    diagnose_sequence,
    is_rounded,
    last_place,
    wrong_factor,
)
from .probing import Probe, collect
from .slips import Setting, Slip, factors, shown_numbers, slips_of
from .verdict import BLANK, RIGHT, Verdict
from .words import bare

Mistakes = Mapping[str, Any]
MAY_FOLLOW = "If it rests on a part above, mend that one first."


class Unreadable(Exception):
    """The answer is not the kind of thing that was asked for. The message is for the student."""


class Answer:
    """The right answer to a question, its typical mistakes by their hints, and how to compare."""

    def __init__(self, right: Any, mistakes: Mistakes | None = None) -> None:
        self.right, self.mistakes = right, dict(mistakes or {})
        self.setting = Setting()
        self.next_step = ""  # what to check next, said where nothing names the mistake

    def place(self, setting: Setting) -> None:
        """Tell the answer which question it belongs to."""
        self.setting = setting

    def probe(self, rng: np.random.RandomState) -> Probe:
        """What to ask of the student's answer. It must give nothing away."""
        return {}

    def judge(self, answer: Any, probe: Probe) -> Verdict:
        """Mark the decoded result of ``collect(answer, probe)``."""
        if not self.setting.part:
            self.setting.budget.refill()
        if answer is ...:
            return BLANK
        if isinstance(answer, Unusable):
            return Verdict(0, answer.message)
        try:
            with np.errstate(all="ignore"):
                found = self._judge(answer, probe)
        except Unreadable as error:
            return Verdict(0, str(error))
        if found.vague and self.next_step:
            return replace(found, details=(*found.details, self.next_step), vague=False)
        return found

    def _judge(self, answer: Any, probe: Probe) -> Verdict:
        yours, right = self._read(answer), self._value(self.right, probe)
        if self._passes(yours, right, probe):
            return RIGHT
        return self._explained(self._diagnose(yours, right), yours, probe)

    def _explained(self, general: Verdict, yours: Any, probe: Probe) -> Verdict:
        """Name a listed mistake that gives this answer; or, failing all else, a slip that does."""
        nearly = ""
        for hint, mistake in self.mistakes.items():
            # With this student's numbers, a mistake may give no answer at all.
            with contextlib.suppress(Unreadable):
                if self._same(yours, value := self._value(mistake, probe)):
                    return Verdict(0, hint, sketch=general.sketch)
                if not nearly and self._reproduces(yours, value):
                    nearly = hint
        if nearly and general is not ROUNDED:
            return Verdict(0, nearly, sketch=general.sketch)
        if not (general.vague and self.setting.search):
            return general
        found: list[str] = []
        for slip, other, asked in self._slips(probe):
            if (found and slip.rare) or len(found) == 3:
                break
            if self.setting.budget.run(self._follows, yours, other(), asked, slip):
                found.append(slip.words)
        if not found:
            return general
        others = (f"The same comes out if {words}." for words in found[1:])
        return Verdict(0, f"That is what comes out if {found[0]}.", (*others,), general.sketch)

    def _slips(self, probe: Probe) -> Iterator[tuple[Slip, Any, Probe]]:
        """Each slip, with a function that returns the ``Answer`` after it, and the probe for it."""
        for slip in slips_of(self.setting.values):
            yield slip, partial(self.setting.after, slip), probe

    def _follows(self, yours: Any, other: "Answer | None", probe: Probe, slip: Slip) -> bool:
        return other is not None and self._reproduces(yours, self._value(other.right, probe))

    def _passes(self, yours: Any, right: Any, probe: Probe) -> bool:
        return self._same(yours, right)

    def _reproduces(self, yours: Any, other: Any) -> bool:
        """Like ``_same``, but to the figures that the student kept."""
        return self._same(yours, other)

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


class Number(Answer):
    """One number, good to ``rtol`` of its size plus ``atol``.

    With ``count=True`` it counts something, such as samples or bits, and must be met exactly.
    Where ``count`` is not stated, ``right`` is a count if it is an int for every student, even
    when their given values are floats. If it is an int only because they all are, then it has the
    usual tolerance, but the next whole number does not pass.
    """

    def __init__(
        self,
        right: complex,
        mistakes: Mistakes | None = None,
        *,
        rtol: float = RTOL,
        atol: float = 0,
        count: bool | None = None,
    ) -> None:
        super().__init__(right, mistakes)
        self.rtol, self.atol, self.count = rtol, atol, count

    @cached_property
    def _is_whole(self) -> bool:
        if self.count is not None:
            return self.count
        if not isinstance(self.right, Integral) or self.rtol != RTOL or self.atol:
            return False
        others = (self.setting.answer(i, v.copy) for i, v in enumerate(self.setting.others()))
        return all(isinstance(other.right, Integral) for other in others if other)

    @cached_property
    def _is_count(self) -> bool:
        if self.count is not None or not self._is_whole:
            return bool(self.count)
        values = self.setting.values
        floats = {name: float(x) if type(x) is int else x for name, x in values.items()}
        other = self.setting.answer("floats", floats.copy)
        return other is not None and isinstance(other.right, Integral)

    def _read(self, answer: Any) -> complex:
        return read_number(answer)

    def _same(self, yours: complex, right: complex) -> bool:
        gap = abs(yours - right) - self.atol - 1e-12
        if gap <= 1e-9 * abs(right):
            return True
        if not gap <= self.rtol * abs(right):
            return False
        return not (self._is_count or (self._is_whole and yours == round(yours.real)))

    def _reproduces(self, yours: complex, other: complex, rare: bool = False) -> bool:
        """Many slips are tried, so a loose match would be met by chance."""
        rounding = last_place(abs(yours)) / 2 / (abs(yours) or 1)
        if rare and rounding > 0.005:
            return False
        least, most = (1e-6, 2e-4) if rare else (3e-4, 5e-3)
        return bool(abs(yours - other) <= np.clip(rounding, least, most) * abs(yours) + 1e-12)

    def _follows(self, yours: Any, other: Answer | None, probe: Probe, slip: Slip) -> bool:
        if other is None or not yours:  # many slips give zero
            return False
        if self._is_count:  # and small counts agree by chance
            return "left out" in slip.words and abs(yours) > 3 and yours == other.right
        return self._reproduces(yours, complex(other.right), slip.rare)

    def _explained(self, general: Verdict, yours: Any, probe: Probe) -> Verdict:
        """Last of all, try two faults at once: a listed mistake, and a sign or a unit."""
        found = super()._explained(general, yours, probe)
        if found is not general or not general.vague or self._is_count:
            return found
        further = [("The sign is wrong.", -1.0), *factors({})]
        for (hint, mistake), (words, factor) in itertools.product(self.mistakes.items(), further):
            with contextlib.suppress(Unreadable):
                if self._reproduces(yours, factor * self._value(mistake, probe), rare=True):
                    return Verdict(0, hint, (f"There is a second fault too. {words}",))
        return general

    def _diagnose(self, yours: complex, right: complex) -> Verdict:
        if self._is_count and np.isclose(yours, right * self.setting.values.get("dt", np.nan)):
            return Verdict(0, "That is a time. The question asks for a number of samples.")
        if self._is_count and yours != round(yours.real):
            return Verdict(0, "This asks for a whole number. Which way must you round?")
        if self._same(-yours, right):
            return Verdict(0, "The size is right, but the sign is wrong.")
        if yours.imag and not right.imag:
            return Verdict(0, "Your answer is complex, and a real number is asked for. See `abs`.")
        if self._is_count:
            return Verdict(0, "That is not the count. Write the steps out one by one.", vague=True)
        if is_rounded(yours, right):
            return ROUNDED
        if abs(yours - right) <= 0.02 * abs(right):
            return Verdict(0, NEARLY, vague=True)
        if not (yours and right):
            return Verdict(0, "That is not the value. Check your working line by line.", vague=True)
        size = abs(right)
        forms = {
            "That is upside down: one over the value that is asked for.": 1 / right,
            "That is upside down, and has the wrong sign.": -1 / right,
            "That is one minus the value that is asked for.": 1 - right,
            "That is the square of the value that is asked for.": size * size,
            "That is the square root of the value that is asked for.": size**0.5,
            "That is in decibels. Give a plain ratio.": 20 * np.log10(size),
        }
        for name, x in shown_numbers(self.setting.values).items():
            forms[f"You are too high by exactly `{name}`."] = right + x
            forms[f"You are too low by exactly `{name}`."] = right - x
        # Not "too large" or "too small": ten guesses would then find any number.
        words = "That is not the value. Check your working line by line."
        if (yours / right).real < 0:
            words = "The sign is wrong, and so is the size."
        rtol = float(np.clip(last_place(abs(yours)) / 2 / abs(yours), 5e-4, 5e-3))
        general = wrong_factor(yours / right, self.setting.values, words, rtol)
        for name, x in shown_numbers(self.setting.values).items():
            forms[f"That is the given `{name}`, and not the value that is asked for."] = x
        if general.vague:
            for words, value in forms.items():
                if self._reproduces(yours, value):
                    return Verdict(0, words, vague="`" in words)
        return general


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

    def _reproduces(self, yours: np.ndarray, other: np.ndarray) -> bool:
        yours = self._matched(yours, other)
        return self._same(yours, other) or (
            is_rounded(yours, other) and bool(close(yours, other, 5e-3).all())
        )

    def _diagnose(self, yours: np.ndarray, right: np.ndarray) -> Verdict:
        values, yours = self.setting.values, self._matched(yours, right)
        found = diagnose_sequence(yours, right, self.rtol, values)
        if self.ordered or len(yours) != len(right) or found is ROUNDED:
            return found
        if self._same(-yours, right):
            return Verdict(0, "Every value has the wrong sign.")
        if self._same(1 / yours, right):
            return Verdict(0, "Each value is upside down: one over the right one.")
        if self._same(yours, right.real):
            return Verdict(0, "Those are the real parts. Give the imaginary parts too.")
        good = f"You have {close(yours, right, self.rtol).sum()} of {len(right)} right."
        some = Verdict(0, "Some values are wrong.", (good,), vague=True)
        scale = np.abs(yours).sum() / np.abs(right).sum()
        named = wrong_factor(scale, values, "")
        return named if not named.vague and self._same(yours / scale, right) else some


class Choice(Answer):
    """One of a few words or letters, whatever its case and separators.

    ``mistakes`` holds each of the others, by its hint. Where they have no hints, as in
    ``Parts.together``, it is a list of all the options. ``also`` gives an option further names,
    as in ``{"windup": ["reset windup"]}``.
    """

    def __init__(
        self,
        right: str | bool,
        mistakes: Mistakes | Sequence[str],
        *,
        also: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        if not isinstance(mistakes, Mapping):
            mistakes = {f'It is not "{word}".': word for word in mistakes if word != right}
        super().__init__(right, mistakes)
        self.options = sorted(self._word(option) for option in (right, *mistakes.values()))
        self._meanings = {bare(option): bare(option) for option in self.options}
        for option, names in (also or {}).items():
            if bare(option) not in self._meanings or isinstance(names, str):
                raise ValueError(
                    f"also[{option!r}] must be a list of names for one of the options."
                )
            self._meanings = {bare(name): bare(option) for name in names} | self._meanings

    @staticmethod
    def _word(answer: object) -> str:
        word = str(answer).casefold().strip()
        return {"true": "yes", "false": "no"}.get(bare(word), word)

    def _read(self, answer: Any) -> str:
        if not isinstance(answer, str | int) or bare(self._word(answer)) not in self._meanings:
            listed = ", ".join(f'"{option}"' for option in self.options)
            raise Unreadable(f"Answer with one of {listed}, in quotes.")
        return self._meanings[bare(self._word(answer))]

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
        self.advice = ""

    def together(self, advice: str) -> Self:
        """Mark the choices as one, so that they cannot be guessed one at a time.

        A check gives their points only when all are right. Until then the student is told
        ``advice``, which says how to test each option, and is not told which of them is wrong.
        Work that is handed in still earns a share for each.
        """
        self.advice = advice
        self.mistakes = {
            advice if isinstance(part, Choice) else hint: self.right | {name: mistake}
            for name, part in self.parts.items()
            for hint, mistake in part.mistakes.items()
        }
        return self

    def place(self, setting: Setting) -> None:
        super().place(setting)
        for name, part in self.parts.items():
            call = f'{setting.name}["{name}"]'
            part.place(replace(setting, name=call, part=(*setting.part, name)))

    def _as_one(self, answer: dict[str, Any], found: dict[str, Verdict]) -> dict[str, Verdict]:
        """One verdict for all the choices, which does not depend on which of them are right."""
        choices = {name: part for name, part in self.parts.items() if isinstance(part, Choice)}
        if all(found[name].share == 1 for name in choices):
            return {}
        verdict = Verdict(0, f"These are marked together, and not all are right. {self.advice}")
        for name, part in reversed(choices.items()):
            if found[name].blank:
                verdict = Verdict(0, "These are marked together, so answer them all.")
                continue
            try:
                part._read(answer[name])
            except Unreadable as error:
                verdict = Verdict(0, str(error), (f"`{name}` is none of those.",))
        return dict.fromkeys(choices, verdict)

    def _swapped(
        self, answer: dict[str, Any], wrong: list[str], probe: Probe
    ) -> dict[str, Verdict]:
        """Two wrong parts, each of which holds the other's answer."""

        def holds(a: str, b: str) -> bool:
            part, asked = self.parts[a], probe["parts"][a]
            if type(part) in (Number, Numbers):
                with contextlib.suppress(Unreadable):
                    return part._same(part._read(answer[b]), part._value(part.right, asked))
            return False

        for a, b in itertools.combinations(wrong, 2):
            if holds(a, b) and holds(b, a):
                return dict.fromkeys((a, b), Verdict(0, "These two have changed places."))
        return {}

    def probe(self, rng: np.random.RandomState) -> Probe:
        return {"parts": {name: part.probe(rng) for name, part in self.parts.items()}}

    def _judge(self, answer: Any, probe: Probe) -> Verdict:
        answer = read_parts(answer, list(self.parts))
        found = {n: part.judge(answer[n], probe["parts"][n]) for n, part in self.parts.items()}
        if all(verdict.blank for verdict in found.values()):
            return BLANK
        found |= self._swapped(answer, [n for n, v in found.items() if v.share < 1], probe)
        joined = self._as_one(answer, found) if self.advice else {}
        withheld = sum(found[name].share for name in joined) / len(found)
        faults: dict[str, Verdict] = {}
        for verdict in (found := found | joined).values():
            if verdict.share < 1:
                alike = [n for n, v in found.items() if v is verdict]
                faults[", ".join(f"`{n}`" for n in alike)] = verdict
        if not faults:
            return RIGHT
        lines = [
            " ".join([f"{names}: {v.diagnosis}", *v.details, *[MAY_FOLLOW] * (v.vague and i > 0)])
            for i, (names, v) in enumerate(faults.items())
        ]
        good = [f"`{name}`" for name, verdict in found.items() if verdict.share == 1]
        names, first = next(iter(faults.items()))
        return Verdict(
            sum(verdict.share for verdict in found.values()) / len(found),
            f"{names}: {first.diagnosis}",
            (*first.details, *lines[1:], *([f"You have {', '.join(good)} right."] if good else [])),
            first.sketch,
            vague=first.vague,
            withheld=withheld,
        )
