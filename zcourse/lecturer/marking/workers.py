"""Marking on several cores. Each worker has the key, and a host of its own for students' code."""

import contextlib
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection
from multiprocessing.util import Finalize
from pathlib import Path

from ..assigning.key import Key, load_key
from ..notebook_file import Cell
from ..running.host import CannotRun, Conditions, Host
from .marker import mark_notebook
from .records import Record

Job = tuple[Path, list[Cell]]  # where the record goes, and the notebook

_worker: tuple[Host, Key | None]


def mark_all(
    jobs: Iterable[Job], assignment: Path | None, conditions: Conditions, workers: int
) -> Iterator[Path]:
    """Mark notebooks, and yield the path of each record once it is saved."""
    if workers == 1:
        key = load_key(assignment) if assignment else None
        with Host(conditions) as host:
            for job in jobs:
                yield _mark(host, key, job)
        return
    # A fork has the libraries loaded already. Only "process" has to work without one.
    context = multiprocessing.get_context("spawn" if conditions.isolation == "process" else "fork")
    # The workers wait on this pipe, and clear up when it closes, however this process ends.
    listen, alive = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _start, (assignment, conditions, listen, alive))
    running: set[Future[Path]] = set()
    try:
        for job in jobs:
            running.add(pool.submit(_work, job))
            if len(running) >= 2 * workers:  # so that memory does not grow with the class
                done, running = wait(running, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)
        while running:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
        pool.shutdown()
    except BrokenProcessPool:
        raise CannotRun("A marking process was killed. Run the command again to go on.") from None
    finally:
        alive.close()
        pool.shutdown()


def _start(
    assignment: Path | None, conditions: Conditions, listen: Connection, alive: Connection
) -> None:
    global _worker
    alive.close()  # this worker's copy
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    host = Host(conditions)
    _worker = host, load_key(assignment) if assignment else None
    Finalize(None, host.close, exitpriority=0)  # a fork does not run atexit
    gc.freeze()  # the libraries need no sweeping

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            listen.recv()
        host.abandon()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _work(job: Job) -> Path:
    return _mark(*_worker, job)


def _mark(host: Host, key: Key | None, job: Job) -> Path:
    path, cells = job
    try:
        record = mark_notebook(host, cells, key)
    except CannotRun:
        raise
    except Exception as error:  # whatever it was, the rest of the class is still marked
        host.close()
        record = Record("error", [f"Marking failed with {error!r:.200}."])
    record.save(path)
    return path
