"""Marking one notebook. Its code runs elsewhere; only plain data is judged here."""

import contextlib
import signal
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import control as ct
import numpy as np

from ...grading.answers import Answer
from ...grading.as_json import Unusable, decode, describe
from ...grading.probing import Probe
from ...grading.sheet import brief
from ...grading.verdict import Verdict
from ..assigning.key import Key
from ..notebook_file import Cell
from ..running import drive
from ..running.channel import Stopped
from ..running.host import Host
from .charts import thin
from .matching import WrongAssignment, match_key
from .records import Mark, Record

MAX_ID = 100
MAX_FAULTS = 20
JUDGE_SECONDS = 60


def mark_notebook(host: Host, cells: list[Cell], key: Key | None) -> Record:
    """Run a notebook, and judge its answers. Without a key it must be a stock sheet."""
    try:
        key = match_key(cells, key)
    except WrongAssignment as error:
        return Record("wrong-assignment", [str(error)])
    with drive.Execution(host) as run:
        try:
            run.plan(cells, key.prelude, list(key.questions))
        except Stopped:
            return Record("unreadable", ["Python could not parse the code in this notebook."])
        student = run.ids[0] if run.ids else ""
        if len(student) > MAX_ID or not student.isprintable():
            return Record("no-id", [f"The id is not plain text of at most {MAX_ID} characters."])
        try:
            numbers = {name: vars(q.given(student)) for name, q in key.questions.items()}
            posed = {name: q.posed(student, key.secret) for name, q in key.questions.items()}
        except Exception as error:  # a problem file can raise anything
            note = f"The questions could not be set for this id: {error!r:.200}."
            return Record("error", [note], student, key.title)
        run.execute(student, numbers, {name: probe for name, (_, probe) in posed.items()})

    record = Record("graded", [], student, key.title)
    for name, question in key.questions.items():
        answer = decode(run.answers.get(name, drive.BLANK))
        verdict = _verdict(name, answer, posed[name], run, record.notes)
        details = list(verdict.details)
        if student and _is_for_no_id(key, name, answer, posed[name][1], verdict):
            details.append("This fits the numbers that were shown before you typed your id.")
            record.notes.append(f"The answer {name} fits the numbers of an empty id.")
        share, tested = verdict.share, _is_tested(posed[name][1])
        given = (f"{k} = {brief(v)}" for k, v in numbers[name].items() if not k.startswith("_"))
        record.marks.append(
            Mark(
                name,
                question.title,
                question.points if share == 1 else round(share * question.points, 2),
                question.points,
                verdict.status,
                verdict.diagnosis,
                details,
                ", ".join(given),
                "" if verdict.blank or answer is ... or tested else _shown(answer)[:500],
                thin(verdict.sketch) if verdict.sketch else None,
            )
        )
    record.faults = [fault[:3] for fault in sorted(run.faults)[:MAX_FAULTS]]
    record.notes += dict.fromkeys(run.stops.values())
    if others := [other[:MAX_ID] for other in run.ids[1:4]]:
        record.notes.append(f"The notebook also has the id {', '.join(others)}.")
    earned = f"{record.score:g} of {record.max_score:g}"
    if not student:
        record.status = "no-id"
        record.notes.insert(0, f"No student_id is filled in. With an empty id it earns {earned}.")
    elif run.answers.keys() != key.questions.keys():
        record.status = "timeout"
        record.notes.insert(0, f"It ran too long to be finished. Until then it earned {earned}.")
    elif all(mark.outcome == "blank" for mark in record.marks):
        record.notes.insert(0, "No question is answered. It may be the wrong copy, or unsaved.")
    return record


def _verdict(
    name: str, answer: Any, posed: tuple[Answer, Probe], run: drive.Execution, notes: list[str]
) -> Verdict:
    try:
        verdict = _judge(answer, *posed)
    except Exception as error:
        notes.append(f"The check of {name} failed ({error!r:.100}), so mark it yourself.")
        return Verdict(0, "This answer could not be marked automatically.")
    if not verdict.blank:
        return verdict
    if own := [fault for fault in run.faults if name in fault.names or fault.line.startswith(name)]:
        # The first fault in the cell is the likeliest cause of the rest.
        first = next(fault for fault in run.faults if fault.cell == own[-1].cell)
        where = f"Cell {first.cell}, at `{first.line}`: {first.reason}"
        return Verdict(0, "The code for this answer did not run.", (where,))
    return Verdict(0, f"No answer was found in `{name}`.", blank=True)


def _judge(answer: Any, right: Answer, probe: Probe) -> Verdict:
    with _deadline(JUDGE_SECONDS), warnings.catch_warnings(action="ignore"):
        return right.judge(answer, probe)


@contextlib.contextmanager
def _deadline(seconds: float) -> Iterator[None]:
    """A check may simulate a student's design. Where the system allows, that too has a limit."""
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return

    def stop(*_: object) -> None:
        raise TimeoutError(f"over {seconds:g} s")

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def _is_tested(probe: Probe) -> bool:
    """Say whether the data are the results of tests, and not the answer itself."""
    return (
        "calls" in probe
        or "points" in probe
        or any(map(_is_tested, probe.get("parts", {}).values()))
    )


def _is_for_no_id(key: Key, name: str, answer: Any, probe: Probe, verdict: Verdict) -> bool:
    """Say whether a wrong number was worked out before the id was typed."""
    if verdict.share == 1 or verdict.blank or _is_tested(probe) or isinstance(answer, str | bool):
        return False
    try:
        right, probe = key.posed_for_no_id[name]
        # A design or a choice can fit other numbers by chance.
        return not hasattr(right, "assess") and _judge(answer, right, probe).share == 1
    except Exception:
        return False


def _shown(answer: Any) -> str:
    if isinstance(answer, dict):
        return "; ".join(f"{name}: {_shown(part)}" for name, part in list(answer.items())[:20])
    if isinstance(answer, ct.TransferFunction):
        num, den = answer.num[0][0], answer.den[0][0]
        powers = f"descending powers of {'z' if answer.dt else 's'}"
        if answer.dt and num.any() and len(num) <= len(den):  # as zinv takes it
            num, powers = np.pad(num, (len(den) - len(num), 0)), "powers of z⁻¹"
            num, den = np.trim_zeros(num, "b"), np.trim_zeros(den, "b")
        return f"{_shown(num)} / {_shown(den)}, in {powers}"
    if isinstance(answer, list | np.ndarray):
        items = answer if isinstance(answer, list) else np.atleast_1d(answer).tolist()
        more = [f"... {len(items)} values"] if len(items) > 12 else []
        return f"[{', '.join([*map(_shown, items[:12]), *more])}]"
    if isinstance(answer, float | complex):
        return f"{answer:.6g}"
    if isinstance(answer, Unusable):
        return ""
    return "..." if answer is ... else repr(answer) if isinstance(answer, str) else describe(answer)
