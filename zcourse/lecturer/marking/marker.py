"""Marking one notebook. Its code runs elsewhere; only plain data is judged here."""

from dataclasses import replace
from typing import Any

import control as ct
import numpy as np

from ...grading.as_json import Unusable, decode, describe
from ...grading.sheet import brief
from ...grading.verdict import Verdict
from ...grading.written import ToMark
from ..assigning.key import Key
from ..notebook_file import Cell
from ..running.channel import Stopped
from ..running.drive import BLANK, Execution, Pass, has_failed
from ..running.host import Host
from .causes import Causes
from .charts import thin
from .judging import Judge, Judged, is_tested
from .matching import WrongAssignment, match_key
from .records import Mark, Record

MAX_ID = 100
MAX_FAULTS = 20


def mark_notebook(host: Host, cells: list[Cell], key: Key | None) -> Record:
    """Run a notebook, and judge its answers. Without a key it must be a stock sheet."""
    try:
        key = match_key(cells, key)
    except WrongAssignment as error:
        return Record("wrong-assignment", [str(error)])
    with Execution(host, cells, key.prelude, list(key.questions)) as execution:
        try:
            execution.plan()
        except Stopped:
            return Record("unreadable", ["Python could not parse the code in this notebook."])
        student = execution.ids[0] if execution.ids else ""
        for is_guess in (True, False):  # only running the code can tell an id that it works out
            if len(student) > MAX_ID or not student.isprintable():
                note = f"The id is not plain text of at most {MAX_ID} characters."
                return Record("no-id", [note])
            try:
                judge = Judge(key, student)
            except Exception as error:  # a problem file can raise anything
                note = f"The questions could not be set for this id: {error!r:.200}."
                return Record("error", [note], student, key.title)
            real = execution.execute(student, judge.for_the_sheet(), judge.probes, judge.hear)
            if not is_guess or real in ("", student):
                break
            student = real
    return _record(key, judge, execution, cells)


def _record(key: Key, judge: Judge, execution: Execution, cells: list[Cell]) -> Record:
    record = Record("graded", [], judge.student, key.title)
    runs = execution.runs
    faults = sorted((runs[-1] if runs[-1].finished else runs[0]).faults, key=lambda f: f.cell)
    others = [other[:MAX_ID] for other in execution.ids if other != judge.student][:3]
    causes = Causes(judge, cells, faults, execution.sources, others)
    for name, question in key.questions.items():
        run = _run_that_counts(name, runs)
        found = judge.judged(name, run.answers.get(name, BLANK))
        if name in key.lessons:
            again = (judge.judged(name, other.answers.get(name, BLANK)) for other in runs)
            found = max([found, *again, *judge.shown[name]], key=Judged.earned)
        verdict = causes.explained(name, found)
        if withheld := found.verdict.withheld:
            verdict = replace(verdict, share=verdict.share + withheld)
        record.notes += judge.notes(name, found) + causes.notes(
            name, found, execution.checked.get(name)
        )
        given = (f"{k} = {brief(v)}" for k, v in judge.numbers[name].items() if k[0] != "_")
        record.marks.append(
            Mark(
                name,
                question.title,
                question.points
                if verdict.share == 1
                else round(verdict.share * question.points, 2),
                question.points,
                verdict.status,
                verdict.diagnosis,
                list(verdict.details),
                ", ".join(given),
                "" if is_tested(judge.probes[name]) else _as_given(found, verdict),
                thin(verdict.sketch) if verdict.sketch else None,
            )
        )
        if isinstance(found.verdict, ToMark):
            record.marks[-1].leave_to_lecturer(found.verdict)
    record.faults = [fault[:3] for fault in faults[:MAX_FAULTS]]
    record.notes += [*dict.fromkeys(execution.stops.values()), *causes.conflicts()]
    if others:
        record.notes.append(f"The notebook also has the id {', '.join(others)}.")
    earned = f"{record.score:g} of {record.max_score:g}"
    if not judge.student:
        record.status = "no-id"
        record.notes.insert(0, f"No student_id is filled in. With an empty id it earns {earned}.")
    elif runs[0].answers.keys() != key.questions.keys():
        record.status = "timeout"
        record.notes.insert(0, f"It ran too long to be finished. Until then it earned {earned}.")
    elif all(mark.outcome == "blank" for mark in record.marks):
        record.notes.insert(0, "No question is answered. It may be the wrong copy, or unsaved.")
    return record


def _run_that_counts(name: str, runs: list[Pass]) -> Pass:
    """The rescue counts after a failure, if it found an answer. The marks have no say in this."""
    first, last = runs[0], runs[-1]
    failed = first.faults or has_failed(first.answers.get(name, BLANK))
    return last if failed and last.answers.get(name, BLANK) != BLANK else first


def _as_given(found: Judged, verdict: Verdict) -> str:
    answer = decode(found.data)
    return "" if verdict.blank or answer is ... else _shown(answer)[:500]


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
