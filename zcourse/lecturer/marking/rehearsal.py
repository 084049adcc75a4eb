"""Marking a lecturer's own solution before the handout goes out."""

from ..assigning.assign import Assignment
from ..assigning.key import SOLUTION
from ..notebook_file import read_cells
from ..running.host import Conditions, Host
from .batch import choose_isolation
from .marker import mark_notebook

IDS = ("sample-1", "sample-2", "sample-3")


def rehearse(assignment: Assignment) -> None:
    """Raise a ``ValueError`` unless the solution earns full marks with several ids.

    A written answer need only arrive.
    """
    cells = read_cells(assignment.files[SOLUTION])
    with Host(Conditions(choose_isolation("auto")[0])) as host:
        for student in IDS:
            line = f'student_id = "{student}"'
            own = [c._replace(source=c.source.replace('student_id = ""', line)) for c in cells]
            record = mark_notebook(host, own, assignment.key)
            lost = [
                " ".join([f"{mark.name}: {mark.diagnosis}", *mark.details])
                for mark in record.marks
                if mark.outcome != "right" and not (mark.guide and (mark.answer or mark.pictures))
            ]
            if lost or record.status != "graded":
                faults = [f"At `{code}`: {reason}" for _, code, reason in record.faults]
                head = f"Your solution does not earn full marks with the id {student}."
                raise ValueError("\n  ".join([head, *lost, *record.notes, *faults]))
