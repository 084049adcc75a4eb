"""Marking a class, apart from what an earlier run has marked."""

import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from ..assigning.key import KEY, PROBLEMS, Key
from ..notebook_file import MAX_BYTES, read_cells
from ..running import sandbox
from ..running.host import Conditions
from .records import Record, load_record
from .rows import Row, flag_repeats, make_row
from .submissions import Submission
from .workers import Job, mark_all

STATE = ".state"
PER_WORKER = 8  # notebooks that are marked in the time that a fork server takes to start


def choose_isolation(wanted: str) -> tuple[str, str]:
    """Return the isolation to use, and a warning if that is no sandbox."""
    obstacle = sandbox.obstacle() if wanted in ("auto", "sandbox") else "you asked for none"
    if not obstacle:
        return "sandbox", ""
    if wanted == "sandbox":
        raise ValueError(f"There can be no sandbox here: {obstacle}.")
    if wanted == "fork" and sys.platform != "linux":
        raise ValueError("Forking needs Linux. Use --isolation process.")
    isolation = "fork" if wanted != "process" and sys.platform == "linux" else "process"
    slow = " Each notebook starts its own Python, which takes a few seconds."
    return isolation, (
        f"There is no sandbox: {obstacle}. Students' code will be able to use the network, and to "
        f"read and change your files, the key among them.{slow * (isolation == 'process')}"
    )


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _fingerprint(assignment: Path | None, conditions: Conditions) -> bytes:
    """Changes with anything but the notebook that could change a mark."""
    files = sorted(sandbox.PACKAGE.rglob("*.py"))
    files += [assignment / KEY, assignment / PROBLEMS] if assignment else []
    digest = hashlib.sha256(repr(replace(conditions, private=())).encode())
    for path in files:
        digest.update(path.read_bytes() if path.is_file() else b"")
    return digest.digest()


def mark_class(
    submissions: list[Submission],
    out: Path,
    assignment: Path | None,
    key: Key | None,
    conditions: Conditions,
    workers: int | None = None,
    advance: Callable[[], object] = lambda: None,
) -> tuple[list[Row], int]:
    """Return a row for each submission, and how many were marked already by an earlier run."""
    fingerprint = _fingerprint(assignment, conditions)
    sources: list[Path | Record] = []
    queued: set[Path] = set()
    kept = 0

    def jobs() -> Iterator[Job]:
        nonlocal kept
        for submission in submissions:
            try:
                if not submission.read:
                    raise ValueError(submission.reason)
                cells = read_cells(submission.read(MAX_BYTES + 1))
            except ValueError as error:
                sources.append(Record(submission.status or "unreadable", [str(error)]))
                advance()
                continue
            digest = hashlib.sha256(fingerprint + json.dumps(cells).encode()).hexdigest()
            sources.append(path := out / STATE / f"{digest[:32]}.json")
            if path in queued:
                advance()
            elif (record := load_record(path)) and record.status != "error":
                kept += 1
                advance()
            else:
                queued.add(path)
                yield path, cells

    share = 1 if conditions.isolation == "process" else PER_WORKER
    workers = workers or max(1, min(cores(), 60, -(-len(submissions) // share)))
    for _ in mark_all(jobs(), assignment, conditions, workers):
        advance()
    most = key.max_score if key else None
    rows = [make_row(s.file, s.sender, source, most) for s, source in zip(submissions, sources)]
    flag_repeats(rows)
    return rows, kept
