"""The process in which one notebook runs. It does as the grader says, and replies in JSON."""

import ast
import base64
import io
import json
import os
import pickle
import random
import sys
import threading
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from ...grading.as_json import MAX_TEXT
from ...grading.probing import Probe, collect
from ...grading.questions import normal_id
from ..notebook_file import Cell
from .channel import NO_TYPING, OUT_OF_MEMORY
from .figures import close_figures, painted
from .identity import find_ids
from .order import Block, as_written, rescued, sources_of
from .shell import start_shell
from .stand_in import Ask, install_sheet
from .steps import BadLine, Step, analyse, code_in_text, split

MAX_OUTPUT = 50_000_000  # characters from one cell, where each write counts as 50 more


class TooMuchOutput(BaseException):
    """Not an ``Exception``, so that it gets past a student's ``except Exception``."""


class Sink(io.TextIOBase):
    """Takes what is printed, and keeps none of it."""

    room = MAX_OUTPUT
    encoding = "utf-8"

    def write(self, text: str) -> int:
        self.room -= len(text) + 50
        if self.room < 0:
            raise TooMuchOutput
        return len(text)

    def close(self) -> None:
        """Stay open for the next statement."""


class Session:
    """Each public method is a request that the grader can make."""

    def __init__(self, ask: Ask) -> None:
        self._ask, self._shell = ask, start_shell()
        self._names = self._shell.user_ns
        self._checked: dict[str, Any] = {}
        self._made = {0: set(self._names)}  # by cell, the names that were new after it
        self._unparsed: set[int] = set()
        self._code: list[Block] = []
        self._spare: list[Block] = []
        self._mended: dict[int, tuple[list[BadLine], str]] = {}

    def plan(self, cells: list[list[Any]], names: list[str]) -> dict[str, Any]:
        """Work out whose notebook it is and when to read each answer. None of its code runs yet."""
        self._answers = names
        for cell in (Cell(*fields) for fields in cells):
            if not cell.is_code:
                self._spare.append(Block(code_in_text(cell.source), cell.number, cell.source))
            elif cell.source.strip():
                steps, bad, mended = split(cell.source)
                self._mended[cell.number] = bad, mended
                count = len(self._code) + 1
                self._code.append(Block(steps, cell.number, cell.source, count, cell.run_as))
        bad_lines = (bad.line for lines, _ in self._mended.values() for bad in lines)
        ids = find_ids((step for block in self._code for step in block.steps), bad_lines)
        return {
            "ids": ids or find_ids((step for block in self._spare for step in block.steps), ()),
            "plan": _as_data(as_written(self._code, names)),
        }

    def review(self, prelude: list[str]) -> dict[str, Any]:
        """After a run that failed: plan the rescue, by what the cells were seen to do."""
        cells, faults = [], []
        for block in self._code:
            bad, mended = self._mended[block.number]
            if block.number in self._unparsed:
                faults += [(block.number, *fault) for fault in bad]
            elif bad:  # IPython made sense of it
                mended = block.source
            cells.append(replace(block, source=mended, steps=self._seen(block.number, block.steps)))
        first = self._seen(0, [step for source in prelude for step in split(source)[0]])
        return {
            "plan": _as_data(rescued(first, cells, self._spare, self._answers)),
            "faults": faults,
            "lost": self._shell.lost_something,
            "sources": {name: sorted(sources_of(name, cells)) for name in self._answers},
        }

    def _seen(self, cell: int, steps: list[Step]) -> list[Step]:
        """Add the names that a cell set unannounced, as through ``global`` or ``import *``."""
        unannounced = self._made.get(cell, set()).difference(*(step.binds for step in steps))
        return [Step("", ast.Pass(), binds=unannounced), *steps]

    def prepare(self, student: str, questions: str, rescuing: bool) -> None:
        """Take the student's numbers. They are pickled by the grader; nothing pickled goes back."""
        unpacked = pickle.loads(base64.b64decode(questions))
        self._sheet = install_sheet(unpacked, self._ask, self._checked)
        self._answers, self._shell.rescuing = list(unpacked), rescuing
        self._names["student_id"] = student
        sys.path.insert(0, "")  # as in Jupyter, for a module that the notebook writes
        random.seed(0)
        np.random.seed(0)
        seeds, fresh = np.random.SeedSequence(0), np.random.default_rng
        vars(np.random)["default_rng"] = lambda seed=None: fresh(
            seeds.spawn(1)[0] if seed is None else seed
        )

    def run(self, cell: int, source: str, count: int, stale: list[str]) -> dict[str, Any]:
        """Run one cell. Say what went wrong, and which answers it changed."""
        shell, names = self._shell, self._names
        faults: list[BadLine] = []
        out_of_memory = imports_all = False

        def may_run(node: ast.stmt, line: str) -> bool:
            nonlocal imports_all
            imports_all |= isinstance(node, ast.ImportFrom) and node.names[0].name == "*"
            if stale and (step := analyse(node)).is_placeholder and step.binds <= {*stale}:
                return False
            place = f"{node.lineno}:{node.col_offset}"
            return not cell or self._ask("statement", place=place, line=line[:MAX_TEXT])["go"]

        def failed(node: ast.stmt, line: str, error: BaseException) -> None:
            nonlocal out_of_memory
            if isinstance(error, TooMuchOutput):
                sys.stdout = sys.stderr = Sink()  # the next statement may print again
            out_of_memory |= isinstance(error, MemoryError)
            step = analyse(node)
            faults.append(BadLine(line, _reason(error), sorted(step.binds | step.changes)))

        before = {name: names.get(name, ...) for name in self._answers}
        known = set(names)
        shell.may_run, shell.failed = may_run, failed
        shell.execution_count = count or shell.execution_count
        result = shell.run_cell(source, store_history=bool(count), silent=not count)
        if out_of_memory:
            raise MemoryError
        if error := result.error_before_exec:
            self._unparsed.add(cell)
            faults.append(BadLine((getattr(error, "text", "") or "").strip(), _reason(error), []))
        if not shell.rescuing:
            shell.lost_something |= close_figures()
        self._made.setdefault(cell, set()).update(names.keys() - known)
        changed = [name for name, old in before.items() if names.get(name, old) is not old]
        return {"faults": faults, "changed": [] if imports_all else changed}

    def answer(self, name: str, probe: Probe) -> dict[str, Any]:
        """Read an answer by its name. Failing that, take what was last passed to its check."""
        value = self._names.get(name, ...)
        is_dots = isinstance(value, dict) and value and all(part is ... for part in value.values())
        if value is ... or is_dots:
            value = self._checked.get(name, value)
        with painted() if "written" in probe else nullcontext():
            return {"answer": collect(value, probe)}

    def checked(self, probes: dict[str, Probe]) -> dict[str, Any]:
        """What each check was last given, unless that is a function, which might never return."""
        given = {
            name: self._checked.get(name, ...) for name in probes if "written" not in probes[name]
        }
        return {"answers": {n: collect(v, probes[n]) for n, v in given.items() if not callable(v)}}

    def student(self) -> dict[str, str]:
        """The id that the notebook's sheet was really given."""
        sheet = self._names.get("sheet")
        return {"id": normal_id(sheet._id) if isinstance(sheet, self._sheet) else ""}


def _as_data(plan: list[Block]) -> list[Any]:
    return [
        block.answer
        or {
            "cell": block.number,
            "source": block.source,
            "count": block.count,
            "stale": sorted(block.stale),
            "sets": sorted({name for step in block.steps if step.source for name in step.binds}),
        }
        for block in plan
    ]


def _reason(error: BaseException) -> str:
    match error:
        case TooMuchOutput():
            return "It printed without end, and was stopped."
        case SystemExit():
            return "It tried to end Python."
        case EOFError():
            return NO_TYPING
        case SyntaxError():
            return f"SyntaxError: {error.msg}"[:MAX_TEXT]
    return f"{type(error).__name__}: {error}"[:MAX_TEXT]


def serve(requests: BinaryIO, replies: BinaryIO) -> None:
    """Answer requests until there are no more."""
    # Held here, since a notebook may rebind them in their modules.
    loads, dumps, getpid, leave = json.loads, json.dumps, os.getpid, os._exit
    me, sink, lock = getpid(), Sink(), threading.RLock()

    def send(message: dict[str, Any]) -> None:
        if getpid() != me:  # the notebook forked
            leave(0)
        replies.write(dumps(message).encode() + b"\n")
        replies.flush()

    def ask(kind: str, **details: Any) -> dict[str, Any]:
        with lock:
            send({"ask": kind, **details})
            return loads(requests.readline() or leave(0))

    session = Session(ask)
    send({})
    for line in requests:
        method, arguments = loads(line)
        sink.room = MAX_OUTPUT
        sys.stdin, sys.stdout, sys.stderr = io.StringIO(), sink, sink
        try:
            reply = getattr(session, method)(**arguments) or {}
        except MemoryError:
            replies.write(OUT_OF_MEMORY)
            replies.flush()
            return
        send(reply)
