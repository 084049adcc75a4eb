"""Taking one notebook through its statements, and bringing back its answers as plain data."""

import base64
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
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
MAX_LINE = 120
SET_UP_SECONDS = 30
BLANK = {"blank": True}


class Fault(NamedTuple):
    """A statement that failed, with the names that it would have set."""

    cell: int
    line: str
    reason: str
    names: Sequence[str] = ()


class Execution:
    """One notebook on its way: ``plan``, then ``execute``, inside a ``with`` block.

    ``stops`` says what had to be stopped, by its cell and code.
    """

    def __init__(self, host: Host) -> None:
        self.ids: list[str] = []
        self.faults: list[Fault] = []
        self.answers: dict[str, Any] = {}
        self.stops: dict[tuple[int, str], str] = {}
        self._host, self._stack = host, ExitStack()
        self._steps: list[Any] = []

    def __enter__(self) -> "Execution":
        self._channel = self._stack.enter_context(self._host.session())
        return self

    def __exit__(self, *details: object) -> None:
        self._stack.close()

    def plan(self, cells: list[Cell], prelude: list[str], names: list[str]) -> None:
        """Find the ids and the statements. Even that is done at a distance: parsers can crash."""
        reply = self._channel.call(
            "plan", SET_UP_SECONDS, cells=cells, prelude=prelude, names=names
        )
        self.ids, self._steps = reply["ids"], reply["steps"]
        self.faults = [
            Fault(n, line[:MAX_LINE], why[:MAX_TEXT]) for n, line, why in reply["faults"]
        ]

    def execute(
        self, student: str, numbers: Mapping[str, Mapping[str, Any]], probes: Mapping[str, Probe]
    ) -> None:
        """Fill in the answers. After a hang or crash, start again without that statement."""
        packed, left = _pack(numbers), PATIENCE * self._host.conditions.timeout
        while True:
            self._channel.call("prepare", SET_UP_SECONDS, student=student, numbers=packed)
            try:
                # An answer that is still blank at its moment gets another look at the end.
                for step in [*self._steps, *probes]:
                    if self._channel.spent > left:
                        break
                    if isinstance(step, str):
                        self._answer(step, probes[step])
                    else:
                        self._run(*step)
                return
            except Stopped:
                left -= self._channel.spent
                if left <= 0 or len(self.stops) >= MAX_STOPS:
                    return
            self._stack.close()
            self._channel = self._stack.enter_context(self._host.session())

    def _answer(self, name: str, probe: Probe) -> None:
        if self.answers.get(name, BLANK) != BLANK:
            return
        try:
            reply = self._channel.call(
                "answer", self._host.conditions.timeout, name=name, probe=probe
            )
            self.answers[name] = reply.get("answer")
        except Stopped as stop:
            self.stops[0, name] = f"The answer {name} {stop}."
            self.answers[name] = {"problem": f"When it was tested, your answer {stop}."}
            raise

    def _run(self, cell: int, source: str, names: list[str]) -> None:
        if (cell, source) in self.stops:
            return
        line = source.partition("\n")[0][:MAX_LINE]
        seconds = self._host.conditions.timeout
        if not cell:  # the handout's own imports, whose time is not held against the student
            seconds = max(seconds, SET_UP_SECONDS)
        try:
            reply = self._channel.call("run", seconds, source=source)
        except Stopped as stop:
            self.stops[cell, source] = f"Cell {cell} {stop}."
            self.faults.append(Fault(cell, line, f"It {stop}.", names))
            raise
        if not cell:
            self._channel.spent = 0
        elif "error" in reply:
            fault = Fault(cell, line, str(reply["error"])[:MAX_TEXT], names)
            if fault not in self.faults:
                self.faults.append(fault)


def _pack(numbers: Mapping[str, Mapping[str, Any]]) -> str:
    """Pickle a student's numbers. A function among them travels whole, without its problem file."""
    for name in course.modules(course.ANSWERS).values():
        if module := sys.modules.get(name):
            cloudpickle.register_pickle_by_value(module)
    return base64.b64encode(cloudpickle.dumps(numbers)).decode()
