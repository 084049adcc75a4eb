"""Functions that the student writes, judged by what they return for inputs not seen before."""

import inspect
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, islice
from typing import Any

import control as ct
import numpy as np

from .answers import Answer, Mistakes, Unreadable, read_numbers
from .as_json import Unusable, decode, describe, encode
from .closeness import ROUNDED, close, diagnose_sequence, sketch_sequence
from .forbidden import rule
from .probing import Probe
from .slips import Slip, shown_numbers, slips_of
from .verdict import BLANK, RIGHT, Verdict

PARTIAL = 0.5  # of the points, times the share of the cases that are right
# What Python's commonest messages mean, for a student who is new to it.
CAUSES = {
    r"for \^|bitwise_xor": "In Python a power is `**`, not `^`.",
    "assignment index out of range": "A list does not grow by assignment: use `.append`.",
    "IndexError": "An index is past the end. The last of `n` values has the index `n - 1`.",
    "must be integers|as an integer": "A count or an index must be an int: use `round`.",
    "UnboundLocalError": "A variable is used before it has a value. Set it before the loop.",
    "NameError": "A name is not defined. Check its spelling, and that its cell has been run.",
    "ZeroDivisionError": "It divides by zero. Treat that input as a case of its own.",
    "multiply sequence|concatenate list|'list' and": "For sums on a list, use `np.array`.",
    "could not be broadcast": "Two arrays have different lengths. Pad the shorter one with zeros.",
    "object is not callable": "Write `x[n]` for an entry, and `a * (b)` for a product.",
    "positional argument": "Keep the arguments of the `def` line as the sheet has them.",
}


class Function(Answer):
    """A function that returns a number, a list, or several lists of one length.

    Parameters
    ----------
    right : function
        Give its arguments the names that they have on the sheet, since a diagnosis may use them.
    cases : function of a ``RandomState``
        Returns the argument tuples to try: numbers, texts, lists, arrays, transfer functions.
        The shortest that fails is shown in full, so let some be short.
    mistakes : dict of functions, by hint
    fault : function of ``(arguments, result)``, optional
        Where many results are right: returns what is wrong with this one, or "".
    forbid : list of str
        Libraries and names that the student's function may not use: "scipy", "zc", "zc.PID".
    """

    def __init__(
        self,
        right: Callable[..., Any],
        cases: Callable[[np.random.RandomState], Sequence[Sequence[Any]]],
        mistakes: Mistakes | None = None,
        *,
        fault: Callable[[list[Any], np.ndarray], str] | None = None,
        rtol: float = 1e-5,
        forbid: Sequence[str] = (),
    ) -> None:
        super().__init__(right, mistakes)
        self.cases, self.fault, self.rtol = cases, fault, rtol
        if isinstance(forbid, str):
            raise TypeError(f"forbid must be a list, such as [{forbid!r}].")
        self.forbid = [rule(name).name for name in forbid]

    def probe(self, rng: np.random.RandomState) -> Probe:
        return {"calls": [encode(case) for case in self.cases(rng)], "forbid": self.forbid}

    def _judge(self, answer: Any, probe: Probe) -> Verdict:
        calls = decode(probe["calls"])
        if not isinstance(answer, list) or len(answer) != len(calls):
            raise Unreadable("This asks for a function, written with def.")
        if all(result is ... for result in answer):
            return BLANK
        probe = {"calls": probe["calls"]}  # the question's own functions may use anything
        wanted = [read_numbers(result) for result in self._value(self.right, probe)]
        found = [self._case(*case) for case in zip(calls, answer, wanted)]
        failed = [i for i, verdict in enumerate(found) if verdict.share < 1]
        if not failed:
            return RIGHT
        i = min(failed, key=lambda i: _size(calls[i]))
        general = found[i]
        # What holds for one call may be chance.
        agreed = sum(found[j].diagnosis == general.diagnosis for j in failed) > len(failed) / 2
        if not agreed and not isinstance(answer[i], Unusable):
            general = replace(self._case(calls[i], answer[i], wanted[i], named=False), vague=True)
        named = self._explained(general, answer, probe)
        passed = len(calls) - len(failed)
        details = (
            f"It is right for {passed} of {len(calls)} test inputs. The smallest that fails is:",
            f"`{self.setting.name}({', '.join(map(_typed, calls[i]))})`",
            *self._difference(answer[i], wanted[i]),
            *self._pattern(calls, failed),
            *(general.details if named is general else named.details),
            *([answer[i].message] if isinstance(answer[i], Unusable) else []),
        )
        # A private question's right values stay with the lecturer, as a plot too.
        sketch = general.sketch if self.setting.public else None
        share = PARTIAL * passed / len(calls)
        return Verdict(share, named.diagnosis, details, sketch, vague=named.vague)

    def _read(self, answer: Any) -> Any:
        return answer

    def _same(self, yours: Any, right: Any) -> bool:
        return isinstance(right, list) and all(map(self._agree, yours, right))

    def _agree(self, yours: Any, right: Any) -> bool:
        try:
            yours, right = read_numbers(yours), read_numbers(right)
        except Unreadable:
            return isinstance(yours, Unusable) and isinstance(right, Unusable)
        return yours.shape == right.shape and bool(close(yours, right, self.rtol).all())

    def _named(self, call: Sequence[Any]) -> dict[str, Any]:
        """The arguments by name, or none if they do not each have one."""
        try:
            parameters = list(inspect.signature(self.right).parameters.values())[: len(call)]
        except ValueError:
            return {}
        plain = len(parameters) == len(call) and all(p.kind < p.VAR_POSITIONAL for p in parameters)
        return {p.name: value for p, value in zip(parameters, call)} if plain else {}

    def _slips(self, probe: Probe) -> Iterator[tuple[Slip, Any, Probe]]:
        """The arguments can slip, as the given values can."""

        def slipped(slip: Slip) -> Answer:
            def function(*call: Any) -> Any:
                values = self._named(call)
                return self.right(*{**values, **slip.change(values)}.values())

            return Answer(function)

        for slip in slips_of(self._named(decode(probe["calls"][-1]))):
            yield slip, partial(slipped, slip), probe
        yield from super()._slips(probe)

    def _follows(self, yours: Any, other: Answer | None, probe: Probe, slip: Slip) -> bool:
        return other is not None and all(
            not isinstance(result, Unusable)
            and self._same([result], self._value(other.right, {"calls": [call]}))
            for result, call in zip(yours[::-1], probe["calls"][::-1])
        )

    def _case(self, call: list[Any], result: Any, right: np.ndarray, named: bool = True) -> Verdict:
        if isinstance(result, Unusable):
            causes = (cause for sign, cause in CAUSES.items() if re.search(sign, result.message))
            return Verdict(0, " ".join(["Your function raised an error.", *islice(causes, 1)]))
        if result is None:
            return Verdict(0, "Your function returns None. End it with `return`, not `print`.")
        try:
            yours = read_numbers(result)
        except Unreadable:
            return Verdict(0, f"Your function must return numbers, but returns {describe(result)}.")
        if yours.shape[:-1] != right.shape[:-1] or (right.size == 1 < yours.size):
            return Verdict(0, f"Your function returns {describe(result)}, which is the wrong form.")
        if yours.size == 1 and right.size > 3:
            words = "Your function returns one value, not the whole list."
            return Verdict(0, words, ("Is `return` inside the loop, or the storing outside it?",))
        rows = list(zip(*(v.reshape(-1, v.shape[-1]) for v in (yours, right))))
        if self.fault and yours.shape == right.shape and np.isfinite(yours).all():
            fault = self.fault(call, yours)
            return Verdict(0, fault, sketch=sketch_sequence(*rows[0])) if fault else RIGHT
        for mine, wanted in rows:
            if self._agree(mine, wanted):
                continue
            if right.size == 1:
                return Verdict(0, "Your function returns the wrong value.", vague=True)
            found = diagnose_sequence(mine, wanted, self.rtol, self._named(call) if named else {})
            if found is ROUNDED:
                found = Verdict(0, "That is right but for rounding. Do not round in a function.")
            details = found.details if len(mine) != len(wanted) else ()
            return replace(found, details=details, sketch=sketch_sequence(mine, wanted))
        return RIGHT

    def _pattern(self, calls: list[Any], failed: list[int]) -> list[str]:
        """An argument that tells the calls that pass from those that fail."""
        named = [shown_numbers(self._named(call)) for call in calls]
        tests = {"is 0": lambda x: x == 0, "is 1": lambda x: x == 1, "is positive": lambda x: x > 0}
        return [
            f"Among these, it is right only when `{name}` {words}."
            for name in named[0]
            for words, test in tests.items()
            if len(failed) < len(calls) - 1  # one call alone is no pattern
            and all(name in v and test(v[name]) != (i in failed) for i, v in enumerate(named))
        ][:2]

    def _difference(self, result: Any, right: np.ndarray) -> list[str]:
        """Where a result first differs. Only a stock question says what it should be."""
        try:
            yours = read_numbers(result)
        except Unreadable:
            return []
        if self.fault or yours.shape[:-1] != right.shape[:-1] or right.size == 1 < yours.size:
            return []
        n = min(yours.shape[-1], right.shape[-1])
        wrong = np.argwhere(~close(yours[..., :n], right[..., :n], self.rtol))
        if not len(wrong):
            return []
        at = tuple(wrong[0])
        where = (
            f"It first differs at index {''.join(f'[{i}]' for i in at)}, counting from 0. There it"
        )
        should = f", and should give {right[at]:.7g}" if self.setting.public else ""
        return [f"{where if right.size > 1 else 'It'} gives {yours[at]:.7g}{should}."]


def _size(argument: Any) -> int:
    """How many values an argument holds."""
    return sum(map(_size, argument)) if isinstance(argument, list) else int(np.size(argument))


def _typed(argument: Any) -> str:
    """An argument as Python, to the last figure."""
    if isinstance(argument, np.ndarray):
        return f"np.array({_typed(argument.tolist())})"
    if isinstance(argument, list):
        runs = [(text, len(list(run))) for text, run in groupby(map(_typed, argument))]
        if 0 < 5 * len(runs) <= len(argument) and not isinstance(argument[0], list):
            return " + ".join(f"[{text}] * {count}" for text, count in runs)
        return f"[{', '.join(map(_typed, argument))}]"
    if isinstance(argument, dict):
        return "{" + ", ".join(f"{k!r}: {_typed(v)}" for k, v in argument.items()) + "}"
    if isinstance(argument, ct.TransferFunction):
        num, den = argument.num_array[0, 0].tolist(), argument.den_array[0, 0].tolist()
        return f"ct.tf({num}, {den}, {argument.dt})"
    if isinstance(argument, float) and not math.isfinite(argument):
        return f'float("{argument}")'
    return repr(argument)
