"""The process in which one notebook runs. It does as the grader says, and replies in JSON."""

import asyncio
import base64
import inspect
import io
import json
import linecache
import os
import pickle
import random
import sys
from typing import Any, BinaryIO

import numpy as np

from ...grading.as_json import MAX_TEXT
from ...grading.probing import Probe, collect
from ..notebook_file import Cell
from .channel import OUT_OF_MEMORY
from .drawing import without_drawing
from .identity import find_ids
from .order import Block, arrange
from .shell import stand_in_sheet, start_shell
from .steps import FLAGS, code_in_text, split

MAX_OUTPUT = 50_000_000  # characters from one statement, where each write counts as 50 more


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

    def __init__(self) -> None:
        self._names = start_shell().user_ns
        self._checked: dict[str, Any] = {}
        self._count = 0

    def plan(self, cells: list[list[Any]], prelude: list[str], names: list[str]) -> dict[str, Any]:
        """Work out whose notebook it is and what to run. None of its code runs yet."""
        code, spare, faults = [], [], []
        for cell in (Cell(*fields) for fields in cells):
            if cell.is_code:
                steps, bad = split(cell.number, cell.source)
                code.append(Block(steps, cell.run_as))
                faults += [(cell.number, line, reason) for line, reason in bad]
            else:
                spare.append(Block(code_in_text(cell.number, cell.source)))
        first = [step for source in prelude for step in split(0, source)[0]]
        ids = find_ids((s for block in code for s in block.steps), (f[1] for f in faults))
        return {
            "ids": ids or find_ids((s for block in spare for s in block.steps), ()),
            "faults": faults,
            "steps": [
                item if isinstance(item, str) else (item.cell, item.source, sorted(item.binds))
                for item in without_drawing(arrange(first, code, spare, names))
            ],
        }

    def prepare(self, student: str, numbers: str) -> None:
        """Take the student's numbers. They are pickled by the grader; nothing pickled goes back."""
        stand_in_sheet(pickle.loads(base64.b64decode(numbers)), self._checked)
        self._names["student_id"] = student
        sys.path.insert(0, "")  # as in Jupyter, for a module that the notebook writes
        random.seed(0)
        np.random.seed(0)
        seeds, fresh = np.random.SeedSequence(0), np.random.default_rng
        vars(np.random)["default_rng"] = lambda seed=None: fresh(
            seeds.spawn(1)[0] if seed is None else seed
        )

    def run(self, source: str) -> dict[str, str]:
        """Run one statement, and say what went wrong."""
        self._count += 1
        name = f"<statement {self._count}>"
        linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
        try:
            code = compile(source, name, "exec", FLAGS, dont_inherit=True)
            result = eval(code, self._names)
            if code.co_flags & inspect.CO_COROUTINE:
                asyncio.run(result)
        except MemoryError:
            raise
        except TooMuchOutput:
            return {"error": "It printed without end, and was stopped."}
        except SystemExit:
            return {"error": "It tried to end Python."}
        except EOFError:
            return {"error": "It waits for typing, and nobody types while a notebook is marked."}
        except BaseException as error:
            return {"error": f"{type(error).__name__}: {error}"[:MAX_TEXT]}
        return {}

    def answer(self, name: str, probe: Probe) -> dict[str, Any]:
        """Read an answer by its name. Failing that, take what was last passed to its check."""
        value = self._names.get(name, ...)
        if isinstance(value, dict) and value and all(part is ... for part in value.values()):
            value = self._checked.get(name, value)
        elif value is ...:
            value = self._checked.get(name, ...)
        return {"answer": collect(value, probe)}


def serve(requests: BinaryIO, replies: BinaryIO) -> None:
    """Answer requests until there are no more."""
    # Held here, since a notebook may rebind them in their modules.
    loads, dumps, getpid, leave = json.loads, json.dumps, os.getpid, os._exit
    me, session, sink = getpid(), Session(), Sink()
    replies.write(b"{}\n")
    replies.flush()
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
        if getpid() != me:  # the notebook forked
            leave(0)
        replies.write(dumps(reply).encode() + b"\n")
        replies.flush()
