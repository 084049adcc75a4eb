"""Functions that the student writes, judged by what they return for inputs not seen before."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .answers import (
    Answer,
    Mistakes,
    Unreadable,
    close,
    diagnose_sequence,
    read_numbers,
    sketch_sequence,
)
from .as_json import Unusable, decode, describe, encode
from .probing import Probe, collect
from .verdict import BLANK, RIGHT, Verdict

PARTIAL = 0.5  # of the points, times the share of the cases that are right


class Function(Answer):
    """A function that returns a number, a list, or several lists of one length.

    Parameters
    ----------
    right : function
    cases : function of a ``RandomState``
        Returns the argument tuples to try: numbers, texts, lists, arrays, transfer functions.
        Put the simplest first, because the first that fails is shown.
    mistakes : dict of functions, by hint
    fault : function of ``(arguments, result)``, optional
        Where many results are right: returns what is wrong with this one, or "".
    """

    def __init__(
        self,
        right: Callable[..., Any],
        cases: Callable[[np.random.RandomState], Sequence[Sequence[Any]]],
        mistakes: Mistakes | None = None,
        *,
        fault: Callable[[list[Any], np.ndarray], str] | None = None,
        rtol: float = 1e-5,
    ) -> None:
        super().__init__(right, mistakes)
        self.cases, self.fault, self.rtol = cases, fault, rtol

    def probe(self, rng: np.random.RandomState) -> Probe:
        return {"calls": [encode(case) for case in self.cases(rng)]}

    def _judge(self, answer: Any, probe: Probe) -> Verdict:
        calls = decode(probe["calls"])
        if not isinstance(answer, list) or len(answer) != len(calls):
            raise Unreadable("This asks for a function, written with def.")
        if all(result is ... for result in answer):
            return BLANK
        wanted = [read_numbers(result) for result in decode(collect(self.right, probe))]
        found = [self._case(*case) for case in zip(calls, answer, wanted)]
        failed = [(call, verdict) for call, verdict in zip(calls, found) if verdict.share < 1]
        if not failed:
            return RIGHT
        call, first = failed[0]
        hints = (
            hint
            for hint, mistake in self.mistakes.items()
            if all(map(self._same, answer, decode(collect(mistake, probe))))
        )
        passed = len(calls) - len(failed)
        shown = ", ".join(map(_brief, call))
        tally = f"It is right for {passed} of {len(calls)} test inputs, and fails for `({shown})`."
        diagnosis = next(hints, first.diagnosis)
        return Verdict(
            PARTIAL * passed / len(calls), diagnosis, (tally, *first.details), first.sketch
        )

    def _same(self, yours: Any, right: Any) -> bool:
        try:
            yours, right = read_numbers(yours), read_numbers(right)
        except Unreadable:
            return isinstance(yours, Unusable) and isinstance(right, Unusable)
        return yours.shape == right.shape and bool(close(yours, right, self.rtol).all())

    def _case(self, call: list[Any], result: Any, right: np.ndarray) -> Verdict:
        if isinstance(result, Unusable):
            return Verdict(0, "Your function raised an error.", (result.message,))
        if result is None:
            return Verdict(0, "Your function returns None. End it with `return`, not `print`.")
        try:
            yours = read_numbers(result)
        except Unreadable:
            return Verdict(0, f"Your function must return numbers, but returns {describe(result)}.")
        if yours.shape[:-1] != right.shape[:-1] or (right.size == 1 < yours.size):
            return Verdict(0, f"Your function returns {describe(result)}, which is the wrong form.")
        rows = list(zip(*(v.reshape(-1, v.shape[-1]) for v in (yours, right))))
        if self.fault and yours.shape == right.shape and np.isfinite(yours).all():
            fault = self.fault(call, yours)
            return Verdict(0, fault, sketch=sketch_sequence(*rows[0])) if fault else RIGHT
        for i, (mine, wanted) in enumerate(rows):
            if self._same(mine, wanted):
                continue
            if right.size == 1:
                return Verdict(0, "Your function returns the wrong value.")
            found = diagnose_sequence(mine, wanted, self.rtol)
            which = (f"That is in item {i} of what it returns.",) if len(rows) > 1 else ()
            sketch = sketch_sequence(mine, wanted)
            return replace(found, details=found.details + which, sketch=sketch)
        return RIGHT


def _brief(argument: Any) -> str:
    if isinstance(argument, list | np.ndarray):
        more = [f"... {len(argument)} values"] if len(argument) > 6 else []
        return f"[{', '.join([*map(_brief, argument[: 4 if more else 6]), *more])}]"
    if isinstance(argument, float | np.number):
        return f"{argument:.6g}"
    return repr(argument) if isinstance(argument, str) else describe(argument)
