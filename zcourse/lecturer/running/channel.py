"""The grader's line to one running notebook, with the limits on its time and memory."""

import contextlib
import json
import queue
import threading
import time
from collections.abc import Callable
from typing import IO, Any

import psutil

MAX_REPLY = 20_000_000  # bytes
MAX_PROCESSES = 32
POLL = 0.25  # seconds
LIBRARIES = 250_000_000  # bytes that a process may hold before its memory starts to count
OUT_OF_MEMORY = b"memory\n"
NO_TYPING = "It waits for typing, and nobody types while a notebook is marked."
TOO_MUCH_MEMORY = "used too much memory, and was stopped"


class Stopped(Exception):
    """The notebook's process is lost. The message finishes the sentence "It ..."."""


class Channel:
    """Sends requests, and trusts nothing of the replies.

    ``spent`` is the time that they took: time computing or asleep, but not time waiting for a
    core, so that a busy computer gives the same marks as an idle one.
    """

    def __init__(
        self,
        requests: IO[bytes],
        replies: IO[bytes],
        processes: Callable[[], list[psutil.Process]],
        memory: int,
    ) -> None:
        self._processes, self._memory = processes, memory
        self.spent = self._seconds = self._limit = self._waited = 0.0
        self._computed: float | None = None
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._talk, args=(requests, replies), daemon=True).start()

    def close(self) -> None:
        """Make no more requests. After ``Stopped``, this is all that a channel is good for."""
        self._outbox.put(None)

    def call(self, method: str, seconds: float, **arguments: Any) -> dict[str, Any]:
        """Make one request of the ``Session``. The reply may be a question, with the key "ask"."""
        return self.exchange(json.dumps([method, arguments]).encode() + b"\n", seconds)

    def tell(self, answer: dict[str, Any], seconds: float | None = None) -> dict[str, Any]:
        """Answer such a question. Without ``seconds``, the last limit goes on running."""
        return self.exchange(json.dumps(answer).encode() + b"\n", seconds)

    def exchange(self, request: bytes, seconds: float | None) -> dict[str, Any]:
        """Send a line, and wait for one."""
        if seconds is not None:
            self._seconds, self._limit = seconds, self.spent + seconds
            self._waited, self._computed = 0.0, None
        self._outbox.put(request)
        while True:
            if self.spent > self._limit:
                raise Stopped(f"was still running after {self._seconds:g} s, and was stopped")
            line, start = None, time.monotonic()
            with contextlib.suppress(queue.Empty):
                line = self._inbox.get(timeout=POLL)
            self._waited += time.monotonic() - start
            if self._waited >= POLL:
                self._count_time()
            if line is not None:
                return _read(line)

    def _count_time(self) -> None:
        before, (self._computed, running) = self._computed, self._look()
        passed = min(self._waited, 4 * POLL)  # the computer itself may have slept
        if running and before is not None and self._computed > before:
            passed = min(passed, self._computed - before)
        self.spent += passed
        self._waited = 0

    def _talk(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        while (request := self._outbox.get()) is not None:
            try:
                requests.write(request)
                requests.flush()
                self._inbox.put(replies.readline(MAX_REPLY))
            except (OSError, ValueError):
                self._inbox.put(b"")

    def _look(self) -> tuple[float, bool]:
        """The processor time so far, and whether anything is running."""
        processes = self._processes()
        if len(processes) > MAX_PROCESSES:
            raise Stopped(f"started over {MAX_PROCESSES} processes, and was stopped")
        computed, running, sizes = 0.0, False, [0]
        for process in processes:
            with contextlib.suppress(psutil.Error), process.oneshot():
                computed += sum(process.cpu_times()[:2])
                running |= process.status() == psutil.STATUS_RUNNING
                sizes.append(process.memory_info().rss)
        if sum(max(size - LIBRARIES, 0) for size in sizes) > self._memory:
            raise Stopped(TOO_MUCH_MEMORY)
        return computed, running


def _read(line: bytes) -> dict[str, Any]:
    if line == OUT_OF_MEMORY:
        raise Stopped(TOO_MUCH_MEMORY)
    if len(line) >= MAX_REPLY:
        raise Stopped(f"gave over {MAX_REPLY // 10**6} MB of data")
    try:
        reply = json.loads(line)
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict):
        raise Stopped("ended Python, or made it crash")
    return reply
