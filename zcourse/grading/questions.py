"""A question: the numbers that a student is given, and the check of their answer."""

import hashlib
import inspect
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from .. import course
from .answers import Answer
from .as_json import decode
from .probing import Probe, collect
from .slips import Budget, Setting
from .verdict import Verdict

OTHER_STUDENTS = 40  # enough to meet each value of a short list

Options = Mapping[str, Sequence[Any]]
Derive = Callable[["Given", np.random.RandomState], Mapping[str, Any]]
Hint = str | Callable[["Given"], str]


class Given(SimpleNamespace):
    """One student's numbers for one question, as attributes."""

    def __getattr__(self, name: str) -> Any:
        shown = ", ".join(key for key in vars(self) if not key.startswith("_")) or "no numbers"
        raise AttributeError(f"This question gives no {name!r}. It gives: {shown}.")


def steps(low: float, high: float, step: float) -> list[float]:
    """The values from ``low`` to ``high``, both included, as round as they would be typed."""
    return [round(low + i * step, 10) for i in range(round((high - low) / step) + 1)]


def normal_id(student_id: object) -> str:
    """An id with its letter case and spaces taken out."""
    text = unicodedata.normalize("NFKC", str(student_id)).casefold()
    return "".join(c for c in text if not c.isspace() and unicodedata.category(c) != "Cf")


def seed(*words: str) -> int:
    """A number fixed by the words alone. Students' numbers rest on it: it must never change."""
    text = "\n".join(["zcourse 1", *words]).encode(errors="replace")
    return int.from_bytes(hashlib.sha256(text).digest()[:4], "big")


def draw(name: str, options: Options, student_id: object) -> dict[str, Any]:
    """Pick a student's value from each list. A dict in a list sets several values together."""
    values: dict[str, Any] = {}
    for key, choices in options.items():
        choice = choices[seed(normal_id(student_id), name, key) % len(choices)]
        values |= choice if isinstance(choice, dict) else {key: choice}
    return values


@dataclass(frozen=True)
class Question:
    """Made by ``@question``. Its ``name`` is also the variable that holds the answer."""

    name: str
    title: str
    points: float
    options: Options
    derive: Derive | None
    answer: Callable[[Given], Answer]
    hints: tuple[Hint, ...] = ()

    @property
    def lesson(self) -> int | None:
        """The lesson of a stock question. A lecturer's own has none."""
        homes = {module: lesson for lesson, module in course.modules(course.ANSWERS).items()}
        return homes.get(self.answer.__module__)

    def hints_for(self, student_id: object) -> list[str]:
        """The hints, in this student's numbers."""
        return [h if isinstance(h, str) else h(self.given(student_id)) for h in self.hints]

    def given(self, student_id: object) -> Given:
        """This student's numbers."""
        values = draw(self.name, self.options, student_id)
        if self.derive:
            rng = np.random.RandomState(seed(normal_id(student_id), self.name))
            values |= self.derive(Given(**values), rng)
        return Given(**values)

    def posed(self, student_id: object, secret: str = "") -> tuple[Answer, Probe]:
        """The check for this student, and what to ask of the answer. ``secret`` fixes the tests."""
        given = self.given(student_id)
        answer = self.answer(given)
        setting = Setting(
            self.name,
            vars(given),
            solve=lambda values: self.answer(Given(**values)),
            others=lambda: [vars(self.given(f"other-{i}")) for i in range(OTHER_STUDENTS)],
            public=self.lesson is not None,
            budget=Budget(inspect.getfile(self.answer)),
        )
        answer.place(setting)
        rng = np.random.RandomState(seed(normal_id(student_id), self.name, "tests", secret))
        return answer, answer.probe(rng)

    def check(self, student_id: object, attempt: Any) -> Verdict:
        """Mark an answer that lives in this process."""
        answer, probe = self.posed(student_id)
        verdict = answer.judge(decode(collect(attempt, probe)), probe)
        return replace(verdict, withheld=0.0) if verdict.withheld else verdict


def question(
    *,
    points: float = 1,
    given: Options | None = None,
    derive: Derive | None = None,
    hints: Sequence[Hint] = (),
) -> Callable[[Callable[[Given], Answer]], Question]:
    """Make a question of a function that takes the given numbers and returns the right answer.

    Parameters
    ----------
    points : float
    given : dict of lists
        Each student gets one value from each list. Once students have the question, its name
        and these lists must not change, or their numbers would.
    derive : function of ``(given, rng)``, optional
        Returns further values, such as a trace to look at. Names that start with an underscore
        are not shown.
    hints : list
        What ``q.hint()`` gives, in order. Each is Markdown text, or a function of the given
        numbers that returns it. ``[[Heading]]`` links to that section of the lesson.

    Examples
    --------
    >>> from zcourse.grading import Number
    >>> @question(given={"dt": steps(0.1, 0.5, 0.1)})
    ... def sampling_rate(q):
    ...     '''The sampling rate.'''
    ...     return Number(1 / q.dt, {"That is the sample time.": q.dt})
    >>> sampling_rate.check("sample-1", sampling_rate.given("sample-1").dt)
    ✗ Not yet. That is the sample time.
    """
    options = dict(given or {})
    for key, choices in options.items():
        if not isinstance(choices, list | tuple | range) or not choices:
            raise TypeError(f"given[{key!r}] must be a list of the values to choose from.")
    if not points >= 0:
        raise ValueError(f"points must be zero or more, not {points}.")
    if isinstance(hints, str) or not all(isinstance(h, str) or callable(h) for h in hints):
        raise TypeError("hints must be a list of texts, or of functions of q that return a text.")

    def make(answer: Callable[[Given], Answer]) -> Question:
        title = (inspect.getdoc(answer) or answer.__name__).splitlines()[0].rstrip(".")
        return Question(answer.__name__, title, points, options, derive, answer, tuple(hints))

    return make


def questions_in(module: ModuleType) -> dict[str, Question]:
    """The questions of a problem file, in order."""
    return {item.name: item for item in vars(module).values() if isinstance(item, Question)}


def stock_lessons() -> list[int]:
    """The lessons that have a sheet."""
    return list(course.modules(course.ANSWERS))


def stock(lesson: int) -> dict[str, Question]:
    """The questions of one lesson's sheet."""
    if lesson not in (lessons := stock_lessons()):
        raise ValueError(
            f"There is no sheet {lesson!r}. They run from {lessons[0]} to {lessons[-1]}."
        )
    return questions_in(course.module(course.ANSWERS, lesson))


def edition(lesson: int, names: Sequence[str], asked: Collection[str]) -> Sequence[str]:
    """Of a sheet's ``names``, those in its earliest edition that has all of the ``asked`` ones.

    New questions go at the end of a sheet. A copy made before they came must not lose their points.
    """
    later = set(asked) & set(names)
    sizes = getattr(course.about(lesson), "EARLIER_SHEETS", [])
    return next((names[:size] for size in sizes if later <= set(names[:size])), names)
