"""Why an answer lost marks, where the cause may be something other than the student's knowledge."""

import json
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...grading.sheet import brief
from ...grading.verdict import Verdict
from ..notebook_file import CONFLICT, Cell
from ..running.channel import NO_TYPING
from ..running.drive import Fault, has_failed
from .judging import Judge, Judged

RIGHT = "✓ Right"
ASKED = re.compile(r"""(?:(\w+) *= *)?\w+\.question\(\s*["'](\w+)""")
CHECKED = re.compile(r"""(\w+)(?:["']\s*\))?\.check\(""")
NUMBER = re.compile(r"^ +(\w+) = (.*)$", re.MULTILINE)
PYTHON = "Python {}.{}".format(*sys.version_info)
# What the student's computer may have had, by the words of the error.
LACKS = {
    r"ModuleNotFoundError|ImportError": "a package that is missing, or of another version, here",
    r"URLError|ConnectionError|gaierror": "the network, which it does not have here",
    r"FileNotFoundError|No such file|[Tt]here is no file|[Ff]ile .* not found": (
        "a file that is not beside it here"
    ),
    rf"EOFError|{NO_TYPING}": "typing",
}


def _lack(text: str) -> str:
    return next((lack for words, lack in LACKS.items() if re.search(words, text)), "")


def _where(fault: Fault) -> str:
    return f"Cell {fault.cell}, at `{fault.line}`: {fault.reason}"


class Causes:
    """Explains one notebook's marks. It changes none.

    ``sources`` are the names that each answer may rest on, and ``others`` the notebook's other ids.
    """

    def __init__(
        self,
        judge: Judge,
        cells: list[Cell],
        faults: list[Fault],
        sources: Mapping[str, Sequence[str]],
        others: list[str],
    ) -> None:
        self._judge, self._faults, self._sources = judge, faults, sources
        self._cells = {cell.number: cell for cell in cells if cell.is_code}
        self._others = ["", *others] if judge.student else others
        self._fitting: dict[str, str | None] = {}

    def explained(self, name: str, found: Judged) -> Verdict:
        """The verdict in words for the student's feedback."""
        verdict = found.verdict
        if self._other_id(name, found) == "":
            hint = "This fits the numbers that were shown before you typed your id."
            return replace(verdict, details=(*verdict.details, hint))
        if not verdict.blank:
            return verdict
        if own := [f for f in self._faults if name in f.names or f.line.startswith(name)]:
            # The first fault in the cell is the likeliest cause of the rest.
            first = next(fault for fault in self._faults if fault.cell == own[-1].cell)
            return Verdict(0, "The code for this answer did not run.", (_where(first),))
        return Verdict(0, f"No answer was found in `{name}`.", blank=True)

    def notes(self, name: str, found: Judged, checked: Any) -> list[str]:
        """A note for the lecturer, if one is due. ``checked`` is what its check was given."""
        share = found.verdict.share
        if share == 1:
            return []
        cause = self._changed_id(name, found) or self._circumstance(name, found)
        if (
            not cause
            and checked is not None
            and self._judge.judged(name, checked).verdict.share > share
        ):
            cause = f"The answer {name} is not what its check was given, which would earn more."
        if not self._showed_right(name):
            return [cause] if cause else []
        if not cause and (faults := self._faults_behind(name, found)):
            cause = f"It fails when it is run again. {_where(faults[0])}"
        cause = cause or (
            "Run from the top, the code gives another answer: it was changed after the check, or "
            "relies on a cell that is gone or on chance."
        )
        return [f'The saved notebook shows "Right" for {name}, but the mark is lower. {cause}']

    def conflicts(self) -> list[str]:
        """Note a merge that left both versions inside a cell."""
        numbers = [n for n, cell in self._cells.items() if CONFLICT.search(cell.source)]
        return [f"Cell {n} holds a git merge conflict." for n in numbers[:3]]

    def _other_id(self, name: str, found: Judged) -> str | None:
        if found.verdict.share == 1 or found.verdict.blank:
            return None
        if name not in self._fitting:
            fitting = (one for one in self._others if self._judge.fits(name, found.data, one))
            self._fitting[name] = next(fitting, None)
        return self._fitting[name]

    def _changed_id(self, name: str, found: Judged) -> str:
        if (other := self._other_id(name, found)) is not None:
            whose = f"the id {other}" if other else "an empty id"
            return f"The answer {name} fits the numbers of {whose}."
        if found.verdict.blank:
            return ""
        numbers = self._judge.numbers[name]
        for cell in self._cells.values():
            if cell.shown and [asked for _, asked in ASKED.findall(cell.source)] == [name]:
                for key, shown in NUMBER.findall(cell.shown):
                    if key in numbers and shown != (real := brief(numbers[key])):
                        return (
                            f"The id seems to have changed after {name} was answered: the notebook "
                            f"shows {key} = {shown:.40}, and this id gives {real:.40}."
                        )
        return ""

    def _faults_behind(self, name: str, found: Judged) -> list[Fault]:
        """Those that cost a name which the answer needs. After ``import *`` it may be any name."""
        needed, failed = {name, *self._sources.get(name, ())}, has_failed(found.data)
        named = [fault for fault in self._faults if needed.intersection(fault.names)]
        broke = failed and (named or not found.verdict.blank)
        return named + [fault for fault in self._faults if broke and not fault.names]

    def _circumstance(self, name: str, found: Judged) -> str:
        for fault in self._faults_behind(name, found):
            if lack := _lack(fault.reason):
                return f"The answer {name} needs {lack}. {_where(fault)}"
            cell = self._cells.get(fault.cell)
            if fault.reason.startswith("SyntaxError") and cell and not cell.failed:
                return (
                    f"The answer {name} needs code that {PYTHON} cannot read: a slip, or the "
                    f"syntax of a newer Python. {_where(fault)}"
                )
        problems = re.findall(r'"problem": "(.*?)(?<!\\)"', json.dumps(found.data))
        for problem in problems:
            if lack := _lack(problem):
                return f"The answer {name} needs {lack}. {problem:.300}"
        return ""

    @cached_property
    def _asked(self) -> dict[str, str]:
        """The question behind each name such as q1."""
        code = "\n".join(cell.source for cell in self._cells.values())
        return {variable: name for variable, name in ASKED.findall(code) if variable}

    def _showed_right(self, name: str) -> bool:
        row = re.compile(rf"^\d+\. {re.escape(self._judge.title(name))} +{RIGHT}", re.MULTILINE)
        for cell in self._cells.values():
            if RIGHT not in cell.shown:
                continue
            checks = [self._asked.get(word, word) for word in CHECKED.findall(cell.source)]
            verdicts = cell.shown.count(f"{RIGHT}.")
            if verdicts < len(checks):  # it shows only the last, or some are another question's
                checks = [] if "print" in cell.source else checks[-1:]
            if (verdicts and name in checks) or row.search(cell.shown):
                return True
        return False
