"""Taking one notebook through its cells, and bringing back its answers as plain data."""

import base64
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import cloudpickle

from ... import course
from ...grading.as_json import MAX_TEXT
from ...grading.probing import Probe
from ..notebook_file import Cell
from .channel import Stopped
from .host import Host

PATIENCE = 10  # a notebook has this many times the time of one statement
MAX_STOPS = 20
MAX_FAULTS = 100  # of one cell
MAX_LINE = 120
SET_UP_SECONDS = 30
BLANK = {"blank": True}


class Fault(NamedTuple):
    """A statement that failed, with the names that it would have set."""

    cell: int
    line: str
    reason: str
    names: Sequence[str] = ()


@dataclass
class Pass:
    """What one run of a notebook gave, as plain data."""

    answers: dict[str, Any] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    finished: bool = False

    def add(self, cell: int, line: str, reason: str, names: Sequence[str]) -> None:
        """Note a fault, once."""
        fault = Fault(cell, str(line)[:MAX_LINE], str(reason)[:MAX_TEXT], names)
        if fault not in self.faults:
            self.faults.append(fault)


def has_failed(answer: Any) -> bool:
    """Say whether an answer, or any part of it, is blank or raised an error."""
    if isinstance(answer, dict):
        parts = answer.get("dict")
        inside = list(parts.values()) if isinstance(parts, dict) else []
        return answer == BLANK or "problem" in answer or has_failed(inside)
    return isinstance(answer, list) and any(map(has_failed, answer))


class Execution:
    """One notebook on its way: ``plan``, then ``execute``, inside a ``with`` block.

    Attributes
    ----------
    runs : list of Pass
        The notebook as Jupyter runs it, and then its rescue, if it failed and can be run otherwise.
    stops : dict
        What had to be stopped, in words.
    checked : dict
        What the check of each private question was last given.
    sources : dict
        After a failure, the names that each answer may rest on.
    """

    def __init__(self, host: Host, cells: list[Cell], prelude: list[str], names: list[str]) -> None:
        self.ids: list[str] = []
        self.runs: list[Pass] = []
        self.stops: dict[tuple[Any, ...], str] = {}
        self.checked: dict[str, Any] = {}
        self.sources: dict[str, list[str]] = {}
        self._host, self._stack = host, ExitStack()
        self._cells, self._prelude, self._names = cells, prelude, names
        self._timeout, self._stopped = host.conditions.timeout, 0

    def __enter__(self) -> "Execution":
        self._restart()
        return self

    def __exit__(self, *details: object) -> None:
        self._stack.close()

    def _restart(self) -> None:
        self._stack.close()
        self._channel = self._stack.enter_context(self._host.session())
        self._planned = False

    def plan(self) -> None:
        """Find the ids and the moments. Even that is done at a distance: parsers can crash."""
        cells = [cell[:4] for cell in self._cells]
        reply = self._channel.call("plan", SET_UP_SECONDS, cells=cells, names=self._names)
        self.ids, self._plan, self._planned = self.ids or reply["ids"], reply["plan"], True

    def execute(
        self,
        student: str,
        questions: Mapping[str, Mapping[str, Any]],
        probes: Mapping[str, Probe],
        hear: Callable[[dict[str, Any]], dict[str, Any]],
    ) -> str:
        """Fill in ``runs``, and return the id that the sheet was given, if that is known.

        ``questions`` are for ``install_sheet``, and ``hear`` answers what that sheet asks.
        """
        if self.runs:
            self.runs, self.stops, self._stopped = [], {}, 0
            self._restart()
        self._set_up = {"student": student, "questions": _pack(questions)}
        self._probes, self._hear, real_id = probes, hear, ""
        first = self._go(self._plan, rescuing=False)
        if not first.finished:
            return real_id
        with suppress(Stopped):
            real_id = str(self._channel.call("student", SET_UP_SECONDS).get("id", ""))
            if first.faults or has_failed(list(first.answers.values())):
                self._rescue(first)
            private = {name: probes[name] for name, q in questions.items() if q["probe"] is None}
            if private and self.runs[-1].finished:
                reply = self._channel.call("checked", self._timeout, probes=private)
                self.checked = reply.get("answers", {})
        return real_id

    def _rescue(self, first: Pass) -> None:
        if not self._planned:
            self.plan()
        review = self._channel.call("review", SET_UP_SECONDS, prelude=self._prelude)
        if "plan" not in review:
            return
        self.sources = review["sources"]
        if review["plan"] != self._plan or (review["lost"] and first.faults):
            self._restart()
            second = self._go(review["plan"], rescuing=True)
            unparsed = Pass()
            for fault in review["faults"][:MAX_FAULTS]:
                unparsed.add(*fault)
            second.faults[:0] = unparsed.faults

    def _go(self, plan: list[Any], *, rescuing: bool) -> Pass:
        """Make one run. After a hang or crash, start it again without that statement."""
        self.runs.append(run := Pass())
        left = PATIENCE * self._timeout
        while True:
            self._channel.call("prepare", SET_UP_SECONDS, rescuing=rescuing, **self._set_up)
            try:
                for source in self._prelude:
                    self._run(Pass(), left, [], cell=0, source=source, count=0, stale=[])
                self._channel.spent = 0  # the handout's own set-up is not held against the student
                # An answer that is still blank at its moment gets another look at the end.
                for item in [*plan, *self._names]:
                    if self._channel.spent > left:
                        return run
                    if not isinstance(item, str):
                        self._run(run, left, **item)
                    elif run.answers.get(item, BLANK) == BLANK:
                        self._read(run, item)
                self._hear({"ask": "summary"})
                run.finished = True
                return run
            except Stopped:
                left -= self._channel.spent
                self._stopped += 1
                if left <= 0 or self._stopped >= MAX_STOPS:
                    return run
            self._restart()

    def _read(self, run: Pass, name: str) -> None:
        try:
            if (name,) not in self.stops:
                probe = self._probes[name]
                reply = self._channel.call("answer", self._timeout, name=name, probe=probe)
                while "ask" in reply:
                    reply = self._channel.tell(self._consult(reply))
                run.answers[name] = reply.get("answer")
        except Stopped as stop:
            self.stops[name,] = f"The answer {name} {stop}."
            run.answers[name] = {"problem": f"When it was tested, your answer {stop}."}
            raise

    def _run(self, run: Pass, left: float, sets: list[str], **request: Any) -> None:
        cell, channel = request["cell"], self._channel
        place, line = "", request["source"].partition("\n")[0]  # of the statement under way
        statements = len(request["source"])  # more than there can be
        if (cell, place, line) in self.stops:
            return
        try:
            reply = channel.call("run", max(self._timeout, SET_UP_SECONDS), **request)
            while "ask" in reply:
                if reply["ask"] != "statement" or (statements := statements - 1) < 0:
                    reply = channel.tell(self._consult(reply))
                    continue
                place, line = str(reply["place"]), str(reply["line"])
                if stop := self.stops.get((cell, place, line)):
                    run.add(cell, line, stop.replace(f"Cell {cell}", "It", 1), sets)
                go = not stop and channel.spent <= left
                reply = channel.tell({"go": go}, self._timeout if go else SET_UP_SECONDS)
        except Stopped as stopped:
            self.stops[cell, place, line] = f"Cell {cell} {stopped}."
            run.add(cell, line, f"It {stopped}.", sets)
            raise
        for fault in reply["faults"][:MAX_FAULTS]:
            run.add(cell, *fault)
        # A function can set an answer through `global`, after the moment that was planned.
        for name in reply["changed"]:
            if name in run.answers and name not in sets:
                self._read(run, name)

    def _consult(self, question: dict[str, Any]) -> dict[str, Any]:
        """A check takes the notebook's time, as it does in Jupyter."""
        start = time.thread_time()
        answer = self._hear(question)
        self._channel.spent += time.thread_time() - start
        return answer


def _pack(questions: Mapping[str, Mapping[str, Any]]) -> str:
    """Pickle a student's numbers. A function among them travels whole, without its problem file."""
    for name in course.modules(course.ANSWERS).values():
        if module := sys.modules.get(name):
            cloudpickle.register_pickle_by_value(module)
    return base64.b64encode(cloudpickle.dumps(questions)).decode()
