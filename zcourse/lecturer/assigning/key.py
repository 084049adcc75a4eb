"""The key: all that the grader needs to know of an assignment."""

import hashlib
import json
import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ...grading.answers import Answer
from ...grading.probing import Probe
from ...grading.problem_file import load_problems
from ...grading.questions import Question, stock
from ..files import read_stored, write_stored

FORMAT = 1
KEY, PROBLEMS, HANDOUT, SOLUTION = "key.json", "problems.py", "handout.ipynb", "solution.ipynb"
AUTOGRADER = "autograder.zip"
FILES = (KEY, PROBLEMS, HANDOUT, SOLUTION, AUTOGRADER)


@dataclass(frozen=True)
class Key:
    """An assignment, or a stock sheet.

    Attributes
    ----------
    questions : dict
        By name, in order, with the points that they carry here.
    lessons : dict
        The lesson of each stock question. The others are private.
    prelude : list of str
        The handout's set-up code. It runs first, so that a student may lose or move those cells.
    secret : str
        Fixes the test inputs of written functions.
    """

    title: str
    questions: dict[str, Question]
    lessons: dict[str, int]
    prelude: list[str]
    secret: str

    def __post_init__(self) -> None:
        if not self.max_score:
            raise ValueError("Every question has 0 points. Give points to one at least.")

    @property
    def max_score(self) -> float:
        """The points of all questions."""
        return sum(question.points for question in self.questions.values())

    @cached_property
    def posed_for_no_id(self) -> dict[str, tuple[Answer, Probe]]:
        """The checks for the numbers that a student sees before typing an id."""
        return {name: question.posed("", self.secret) for name, question in self.questions.items()}

    def save(self, folder: Path) -> None:
        """Write key.json."""
        questions = [
            {"name": n, "lesson": self.lessons.get(n), "points": q.points, "given": _digest(q)}
            for n, q in self.questions.items()
        ]
        content = {"title": self.title, "secret": self.secret, "prelude": self.prelude}
        write_stored(folder / KEY, FORMAT, content | {"questions": questions})


def _digest(question: Question) -> str:
    """Changes when the lists do that students' numbers are drawn from."""
    lists = {name: list(choices) for name, choices in question.options.items()}
    text = json.dumps(lists, sort_keys=True, default=lambda value: type(value).__name__)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def check_points(name: str, points: object) -> float:
    """Return the points of a question, if they are a number that is not negative."""
    if (
        isinstance(points, bool)
        or not isinstance(points, int | float)
        or not 0 <= points < math.inf
    ):
        raise ValueError(f"The points of {name} must be 0 or a number above zero, not {points!r}.")
    return int(points) if points == int(points) else points


def load_key(folder: Path) -> Key:
    """Open the folder that ``zcourse assign`` wrote."""
    path = folder / KEY
    if not path.is_file():
        raise ValueError(f"{folder} has no {KEY}. Give the folder that zcourse assign wrote.")
    content = read_stored(path, FORMAT)
    try:
        entries = content["questions"]
        lessons = {e["name"]: e["lesson"] for e in entries if e["lesson"] is not None}
        own = load_problems(folder / PROBLEMS) if len(lessons) < len(entries) else {}
        questions = {}
        for entry in entries:
            name = entry["name"]
            known = stock(lessons[name]) if name in lessons else own
            if name not in known or _digest(known[name]) != entry["given"]:
                cure = (
                    "Use the zcourse that made it." if name in lessons else f"Restore {PROBLEMS}."
                )
                raise ValueError(
                    f"The question {name} has gone or has other given numbers than in the handout. "
                    + cure
                )
            questions[name] = replace(known[name], points=check_points(name, entry["points"]))
        title, prelude, secret = content["title"], content["prelude"], content["secret"]
        if not questions or not all(isinstance(text, str) for text in (title, secret, *prelude)):
            raise TypeError
        return Key(title, questions, lessons, prelude, secret)
    except (KeyError, TypeError) as error:
        fault = (
            f"{error} is missing" if isinstance(error, KeyError) else "a value is of the wrong kind"
        )
        raise ValueError(f"{path} is damaged: {fault}. Restore it from a copy.") from None
