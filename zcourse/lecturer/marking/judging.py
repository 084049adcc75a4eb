"""Judging one student's answers, both those that their checks send and those read for the mark."""

import json
import warnings
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from ...grading.answers import Answer
from ...grading.as_json import decode
from ...grading.functions import PARTIAL
from ...grading.probing import Probe
from ...grading.verdict import Verdict
from ..assigning.key import Key
from .time_limit import time_limit

JUDGE_SECONDS = 60  # a check may simulate a student's design


class Judged(NamedTuple):
    """An answer as plain data, and its verdict. ``error`` is set if the check itself failed."""

    data: Any
    verdict: Verdict
    error: str = ""

    def earned(self) -> float:
        """The share of the points that it gets when handed in."""
        return self.verdict.share + self.verdict.withheld


def is_tested(probe: Probe) -> bool:
    """Say whether the data are the results of tests, and not the answer itself."""
    return (
        "calls" in probe
        or "points" in probe
        or any(map(is_tested, probe.get("parts", {}).values()))
    )


def _without_search(answer: Answer) -> None:
    answer.place(replace(answer.setting, search=False))


def _judge(data: Any, right: Answer, probe: Probe) -> Judged:
    try:
        with time_limit(JUDGE_SECONDS), warnings.catch_warnings(action="ignore"):
            return Judged(data, right.judge(decode(data), probe))
    except Exception as error:
        verdict = Verdict(0, "This answer could not be marked automatically.")
        return Judged(data, verdict, f"{error!r:.100}")


class Judge:
    """Holds one student's right answers.

    Attributes
    ----------
    numbers : dict
        For each question, the values that the student's code may have.
    probes : dict
        What to ask of each answer, with test inputs that the student has not seen.
    shown : dict of lists of Judged
        For each stock question, the best that ``sheet.summary()`` has shown, or would at the end.
    """

    def __init__(self, key: Key, student: str) -> None:
        self.student, self._key = student, key
        self.numbers = {name: self._numbers(name) for name in key.questions}
        self._posed = {name: q.posed(student, key.secret) for name, q in key.questions.items()}
        self.probes = {name: probe for name, (_, probe) in self._posed.items()}
        self._as_in_jupyter = {
            name: key.questions[name].posed(student) if is_tested(probe) else self._posed[name]
            for name, probe in self.probes.items()
            if name in key.lessons
        }
        # The search for a slip outlasts all the rest, and a stock check has shown its result.
        for name, posed in self._as_in_jupyter.items():
            for answer, _ in (posed, self._posed[name]):
                _without_search(answer)
        self.shown: dict[str, list[Judged]] = {name: [] for name in key.lessons}
        self._latest: dict[str, Judged] = {}
        self._on_trial: dict[str, Any] = {}  # a function's results for the inputs of its check
        self._doubts: dict[str, str] = {}
        self._once = lru_cache(maxsize=32)(self._judge_text)

    def _numbers(self, name: str) -> dict[str, Any]:
        values = vars(self._key.questions[name].given(self.student))
        if name in self._key.lessons or not any(k.startswith("_") for k in values):
            return values
        # A function would carry the hidden values with it.
        return {k: v for k, v in values.items() if not k.startswith("_") and not callable(v)}

    def for_the_sheet(self) -> dict[str, dict[str, Any]]:
        """What the sheet knows in Jupyter too."""
        return {
            name: {
                "title": question.title,
                "points": question.points,
                "numbers": self.numbers[name],
                "probe": self._as_in_jupyter[name][1] if name in self._as_in_jupyter else None,
            }
            for name, question in self._key.questions.items()
        }

    def judged(self, name: str, data: Any, *, as_in_jupyter: bool = False) -> Judged:
        """Judge the reply to a probe."""
        return self._once(name, json.dumps(data), as_in_jupyter and is_tested(self.probes[name]))

    def _judge_text(self, name: str, text: str, as_in_jupyter: bool) -> Judged:
        posed = self._as_in_jupyter if as_in_jupyter else self._posed
        return _judge(json.loads(text), *posed[name])

    def hear(self, message: dict[str, Any]) -> dict[str, Any]:
        """Answer the notebook's sheet. It learns nothing of a private question."""
        kind, name = message["ask"], str(message.get("name"))
        if kind == "summary":
            while self._on_trial:  # it never came back from the new inputs
                question, data = self._on_trial.popitem()
                if (seen := self.judged(question, data, as_in_jupyter=True)).verdict.share < 1:
                    self._latest[question] = seen
            for question, latest in self._latest.items():
                best = max([*self.shown[question], latest], key=Judged.earned)
                self.shown[question] = [best]
        if kind == "check" and name in self._as_in_jupyter:
            if "calls" in self.probes[name]:
                self._on_trial[name] = message.get("answer")
                return {"probe": self.probes[name]}
            found = self.judged(name, message.get("answer"), as_in_jupyter=True)
            self._latest[name] = found
        elif kind == "retest" and name in self._on_trial:
            data = self._on_trial.pop(name)
            found = unseen = self.judged(name, message.get("answer"))
            if unseen.verdict.share < 1:  # or it has full marks, whatever its check would say
                found = self.judged(name, data, as_in_jupyter=True)
            self._latest[name] = found
            if found.verdict.share == 1:
                self._retest(name, found, unseen)
        else:
            return {"go": True}
        verdict = found.verdict
        return {key: getattr(verdict, key) for key in ("share", "diagnosis", "details", "blank")}

    def _retest(self, name: str, seen: Judged, unseen: Judged) -> None:
        """A function that passes its check keeps that mark, unless it only recites the results."""
        calls, known = self.probes[name]["calls"], self._as_in_jupyter[name][1]["calls"]
        repeated = sum(call in known for call in calls) / len(calls)
        recites = repeated < 1 and unseen.verdict.share <= PARTIAL * repeated + 1e-9
        self._latest[name] = unseen if recites else seen
        self._doubts.pop(name, None)
        if unseen.verdict.share < 1:
            outcome = "every new one, so the check does not count" if recites else "some new ones"
            self._doubts[name] = f"{name} passes the inputs of its check, and fails {outcome}."

    def fits(self, name: str, data: Any, student: str) -> bool:
        """Say whether a number or the like is right for another id."""
        if is_tested(self.probes[name]) or isinstance(data, str | bool):
            return False
        try:
            question, blank = self._key.questions[name], self._key.posed_for_no_id
            right, probe = question.posed(student, self._key.secret) if student else blank[name]
        except Exception:
            return False
        _without_search(right)
        # A design or a choice can fit other numbers by chance.
        return not hasattr(right, "assess") and _judge(data, right, probe).verdict.share == 1

    def notes(self, name: str, found: Judged) -> list[str]:
        """What the lecturer should know of the judging itself."""
        if found.error:
            return [f"The check of {name} failed ({found.error}), so mark it yourself."]
        return [f"The answer {self._doubts[name]}"] if name in self._doubts else []

    def title(self, name: str) -> str:
        """A question's title."""
        return self._key.questions[name].title
