"""What Gradescope runs for each submission:  python -m zcourse.grading.marking.gradescope ROOT"""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ... import course
from ..assigning.key import Key, load_key
from ..files import write_whole
from ..running.host import Conditions
from .batch import choose_isolation, mark_class
from .pages import WORDS
from .records import Record
from .submissions import find_submissions

NOBODY = (65534, 65534)


def main(root: Path) -> None:
    """Mark ROOT/submission with the key in ROOT/source/key, and write ROOT/results/results.json."""
    folder = root / "source" / "key"
    key = load_key(folder)
    isolation, warning = choose_isolation("auto")
    user = None
    if warning and _nobody_can_run():
        user, warning = NOBODY, "There is no sandbox. Students' code runs as the user nobody."
        checks = course.LESSONS.glob(f"*/{course.ANSWERS}.py")
        for private in (folder, *checks, *course.LESSONS.glob("*/__pycache__")):
            if private.is_relative_to(root):
                private.chmod(0o700)
    print(warning or "Students' code runs in a sandbox.")  # only the lecturer sees this
    with ExitStack() as stack:
        found = find_submissions([root / "submission"], stack)
        out = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        conditions = Conditions(isolation, private=(root / "submission", folder), user=user)
        rows, _ = mark_class(found, out, folder, key, conditions, workers=1)
        records = [row.record() for row in rows]
    write_whole(root / "results" / "results.json", json.dumps(results(records, key), indent=1))


def _nobody_can_run() -> bool:
    if sys.platform != "linux" or os.geteuid():
        return False
    trial = [sys.executable, "-c", f"import os; os.listdir({str(course.PACKAGE)!r})"]
    try:
        done = subprocess.run(trial, user=NOBODY[0], group=NOBODY[1], capture_output=True, cwd="/")
    except OSError:
        return False
    return done.returncode == 0


def results(records: list[Record], key: Key) -> dict[str, Any]:
    """Gradescope has no empty mark, so what cannot be graded gets 0, and the reason at once."""
    graded = [record for record in records if record.status == "graded"]
    if len(graded) != 1:
        output = f"Not marked. {_reason(records)} Put that right, and submit again."
        return {"score": 0, "output": output, "output_format": "text", "tests": []}
    record = graded[0]
    tests = [
        {
            "name": f"{number}. {mark.title}",
            "score": mark.points,
            "max_score": mark.max_points,
            "status": "passed" if mark.outcome == "right" else "failed",
            "output": "\n".join(
                [f"{WORDS[mark.outcome]}. {mark.diagnosis}".strip(), *mark.details]
            ),
            "output_format": "text",
            "visibility": "visible" if mark.name in key.lessons else "after_published",
        }
        for number, mark in enumerate(record.marks, start=1)
        if not mark.guide
    ]
    print(*record.notes, sep="\n")
    output = f"Marked with the numbers of the id {record.student}."
    for number, mark in enumerate(record.marks, start=1):
        if mark.guide:
            output += f"\nQuestion {number} is left to your lecturer. {mark.diagnosis}".rstrip()
    return {"score": record.score, "output": output, "output_format": "text", "tests": tests}


def _reason(records: list[Record]) -> str:
    if any(record.status == "graded" for record in records):
        return "Hand in one notebook, not several."
    for record in records:
        if record.marks:  # its note goes on to give a mark, which may have to stay hidden
            return record.notes[0].partition(". ")[0] + "."
    notebooks = [record for record in records if record.status != "no-notebook"]
    return notebooks[0].notes[0] if notebooks else "No notebook was handed in."


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
