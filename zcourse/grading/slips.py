"""The slips that any question can suffer, found by working it again with one value altered."""

import contextlib
import io
import itertools
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

# Work is counted in calls and lines, so that a slow computer says what a quick one does.
STEPS_EACH, STEPS_IN_ALL = 200_000, 4_000_000
SECONDS_IN_ALL = 20  # for work that cannot be counted, such as one enormous matrix
MAX_VALUES = 12
SHORT_LIST = 6  # coefficients, and not a signal
EULER = "gives its pole as `1 - dt/{0}`, which only approximates `exp(-dt/{0})`"
TIMES = "is multiplied by {} where it should be divided"

Values = Mapping[str, Any]


class Slip(NamedTuple):
    """Words to follow "if", and the values that change. A rare slip needs a closer match."""

    words: str
    change: Callable[[Values], Values]
    rare: bool = False


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_list(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 1 and all(map(_is_number, value))


def shown_numbers(values: Values) -> dict[str, Any]:
    """The single numbers that the student can see."""
    return {name: x for name, x in values.items() if name[0] != "_" and _is_number(x)}


def _one(name: str, words: str, new: Callable[[Any], Any], rare: bool = False) -> Slip:
    return Slip(f"`{name}` {words}", lambda v: {name: new(v[name])}, rare)


def _two(a: str, words: str, b: str, new: Callable[[Any, Any], Any], rare: bool = False) -> Slip:
    return Slip(
        f"`{a}` {words.format(f'`{b}`')}", lambda v: dict(zip((a, b), new(v[a], v[b]))), rare
    )


def _crossed(x: list[float]) -> list[float]:
    return [x[0], *(-c for c in x[1:])]


def slips_of(values: Values) -> list[Slip]:
    """Every slip with these values, the likeliest first."""
    numbers = dict(itertools.islice(shown_numbers(values).items(), MAX_VALUES))
    lists = [name for name, x in values.items() if name[0] != "_" and _is_list(x)][:MAX_VALUES]
    whole = [name for name, x in numbers.items() if x == round(x)]
    shares = [name for name, x in numbers.items() if 0 <= x <= 1]
    timed = [name for name in numbers if name != "dt" and "dt" in numbers]
    lags = [name for name in timed if name.startswith(("tau", "lam"))]
    scaled = [name for name in numbers if name != "dt"]  # a tiny dt would make a run enormous
    pairs = [*itertools.combinations(numbers, 2), *itertools.combinations(lists, 2)]
    turn = 2 * math.pi
    return [
        *(_one(n, "is left out, as if it were 1", lambda x: 1) for n in numbers),
        *(_one(n, "is left out, as if it were 0", lambda x: 0) for n in numbers),
        *(_one(n, "has the wrong sign", lambda x: -x) for n in numbers),
        *(_two(a, "and {} change places", b, lambda x, y: (y, x)) for a, b in pairs),
        *(_two(n, "is multiplied by {}", "dt", lambda x, dt: [x * dt]) for n in timed),
        *(_two(n, "is divided by {}", "dt", lambda x, dt: [x / dt]) for n in timed),
        *(_two(n, EULER.format(n), "dt", lambda x, dt: [-dt / math.log1p(-dt / x)]) for n in lags),
        *(_one(n, "is inverted: one over its value", lambda x: 1 / x) for n in numbers),
        *(_one(n, "is doubled", lambda x: 2 * x) for n in numbers),
        *(_one(n, "is halved", lambda x: x / 2) for n in numbers),
        *(_one(n, f"is replaced by `1 - {n}`", lambda x: 1 - x) for n in shares),
        *(_one(n, "is read in reverse order", lambda x: x[::-1]) for n in lists),
        *(_one(n, "has all its signs reversed", lambda x: [-c for c in x]) for n in lists),
        *(_one(n, "loses its last entry", lambda x: [*x[:-1], 0]) for n in lists),
        *(_one(n, "has the wrong signs after its first entry", _crossed) for n in lists),
        *(_one(n, "is read one sample late", lambda x: [0, *x[:-1]]) for n in lists),
        *(_one(n, "is read one sample early", lambda x: [*x[1:], 0]) for n in lists),
        *(_two(n, "over {} is upside down", "dt", lambda x, dt: [dt**2 / x], True) for n in timed),
        *(_two(n, TIMES, "dt", lambda x, dt: [x * dt**2], True) for n in timed),
        *(
            _two(a, "is replaced by {}", b, lambda x, y: [y], True)
            for a, b in itertools.permutations(numbers, 2)
        ),
        *(_two(n, "is one sample, {}, more", "dt", lambda x, dt: [x + dt], True) for n in timed),
        *(_two(n, "is one sample, {}, less", "dt", lambda x, dt: [x - dt], True) for n in timed),
        *(_one(n, "is one too large", lambda x: x + 1, True) for n in whole),
        *(_one(n, "is one too small", lambda x: x - 1, True) for n in whole),
        *(_one(n, "is multiplied by 2π", lambda x: x * turn, True) for n in numbers),
        *(_one(n, "is divided by 2π", lambda x: x / turn, True) for n in numbers),
        *(_one(n, "is 100 times too large (per cent?)", lambda x: x * 100, True) for n in scaled),
        *(_one(n, "is 100 times too small (per cent?)", lambda x: x / 100, True) for n in scaled),
        *(_one(n, "is 57.3 times too large (degrees?)", math.degrees, True) for n in scaled),
        *(_one(n, "is 57.3 times too small (radians?)", math.radians, True) for n in scaled),
        *(_one(n, "is squared", lambda x: x * x, True) for n in scaled),
        *(_one(n, "has lost its square", math.sqrt, True) for n in scaled),
    ]  # fmt: skip


def factors(values: Values) -> Iterator[tuple[str, float]]:
    """The factors by which a whole answer is often out, each with its diagnosis."""
    named: dict[str, list[float]] = {
        "You are out by a factor of 2π. Check hertz against radians per second.": [2 * math.pi],
        "You are out by a factor of 57.3. Check degrees against radians.": [math.degrees(1)],
        "You are out by a factor of 100. Check per cent against a plain fraction.": [100],
        "You are out by a power of ten. Check the units that are asked for.": [1e3, 1e6],
        "You are out by a factor of 60. Check minutes against seconds.": [60],
        "You are out by a factor of 2.303. Check `log` against `log10`.": [math.log(10)],
    }
    for name, x in sorted(shown_numbers(values).items(), key=lambda item: item[0] != "dt"):
        if x not in (0, 1, -1):
            advice = " Check samples against seconds." * (name == "dt")
            named[f"You are out by a factor of `{name}`.{advice}"] = [x]
            named[f"You multiply by `{name}` where you should divide, or the reverse."] = [x * x]
    named |= {"You are out by a factor of 2.": [2], "You are out by a factor of π.": [math.pi]}
    for words, sizes in sorted(named.items(), key=lambda item: "multiply" in item[0]):
        yield from ((words, factor) for size in sizes for factor in (size, 1 / size))


def rare_factors(values: Values) -> Iterator[tuple[str, float]]:
    """Factors made of two things. There are many, so they need a closer match."""
    numbers = dict(itertools.islice(shown_numbers(values).items(), MAX_VALUES))
    sizes = {"2π and a power of ten": 2000 * math.pi}
    for name, entries in values.items():
        if name[0] != "_" and _is_list(entries) and len(entries) <= SHORT_LIST:
            sizes |= {f"`{name}[{i}]`": x for i, x in enumerate(entries)}
            sizes[f"`sum({name})`"] = sum(entries)
    for name, x in numbers.items():
        sizes |= {f"`1 - {name}`": 1 - x, f"`1 + {name}`": 1 + x} if abs(x) < 1 else {}
        if name.startswith(("tau", "lam")) and x > 0 < numbers.get("dt", 0):
            pole = math.exp(-numbers["dt"] / x)
            sizes |= {f"`exp(-dt/{name})`": pole, f"`1 - exp(-dt/{name})`": 1 - pole}
    for (a, x), (b, y) in itertools.combinations(numbers.items(), 2):
        if x and y:
            sizes |= {f"`{a} * {b}`": x * y, f"`{a} / {b}`": x / y, f"`{a} + {b}`": x + y}
            if abs(x) < 1 > abs(y):
                sizes[f"`(1 - {a}) / (1 - {b})`"] = (1 - x) / (1 - y)
    for words, size in sizes.items():
        if 1e-9 < abs(size) < 1e9 and abs(size - 1) > 0.01:
            for factor in (size, 1 / size):
                yield f"You are out by a factor of {words}.", factor
                yield f"A factor of {words} is upside down.", factor * factor


class _TooLong(BaseException):
    """Not an ``Exception``, so that it gets past a question's own ``except Exception``."""


@dataclass
class Budget:
    """Runs a question's code on values that it was not written for. ``home`` is its file."""

    home: str
    steps: int = STEPS_IN_ALL
    seconds: float = SECONDS_IN_ALL

    def refill(self) -> None:
        """Start on a new answer."""
        self.steps, self.seconds = STEPS_IN_ALL, SECONDS_IN_ALL

    def run(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """Return the result in silence, or None if the work raises or runs long."""
        if self.steps <= 0 or self.seconds <= 0:
            return None
        left, start, before = STEPS_EACH, time.monotonic(), sys.gettrace()

        def count(frame: FrameType, event: str, argument: Any) -> Any:
            nonlocal left
            left -= 1
            if left < 0:
                raise _TooLong
            return count if frame.f_code.co_filename == self.home else None

        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore"),
        ):
            sys.settrace(count)
            try:
                return work(*arguments)
            except (Exception, SystemExit, _TooLong):
                return None
            finally:
                sys.settrace(before)
                self.steps -= STEPS_EACH - left
                self.seconds -= time.monotonic() - start


@dataclass(frozen=True)
class Setting:
    """What an answer knows of its question. One that stands alone has the defaults.

    Attributes
    ----------
    name : str
        The student's name for the answer.
    values : dict
        The student's given values.
    solve : function
        From such values to the question's ``Answer``.
    others : function
        Returns the given values of some other students.
    public : bool
        Whether anyone may read the right answer, as they may for a stock question.
    search : bool
        Whether to run the question again for each slip. That changes words, and never a mark.
    part : tuple of str
        Where this answer lies within ``Parts``.
    """

    name: str = "f"
    values: Values = field(default_factory=dict)
    solve: Callable[[Values], Any] = lambda values: None
    others: Callable[[], list[dict[str, Any]]] = list
    public: bool = False
    search: bool = True
    part: tuple[str, ...] = ()
    budget: Budget = field(default_factory=lambda: Budget(""))
    solved: dict[Any, Any] = field(default_factory=dict)  # the parts share each working

    def answer(self, key: Any, values: Callable[[], Values]) -> Any:
        """This answer for other values, or None if they have none."""
        if key not in self.solved:
            self.solved[key] = self.budget.run(lambda: self.solve(values()))
        found = self.solved[key]
        for name in self.part:
            found = getattr(found, "parts", {}).get(name)
        return found

    def after(self, slip: Slip) -> Any:
        """This answer as it comes out after a slip, or None."""
        return self.answer(slip.words, lambda: {**self.values, **slip.change(self.values)})
