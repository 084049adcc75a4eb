"""Each notebook here runs in a real kernel and in the grader, and the marks are compared.

One kernel serves them all. They share its process, and so the modules that it has imported. Each
gets an empty namespace and history, a count that starts at 1, fresh compiler flags, no record of
earlier warnings, and a new folder. Cells after an error still run, as if by Shift+Enter.
"""

import json
import random
import re
import sys

import pytest
from jupyter_client.manager import start_new_kernel

from zcourse.lecturer.assigning.assign import make_assignment

from .habits import ASIDES, FUNCTION, NUMBER

RESTART = """shell = get_ipython()
shell.compile.reset_compiler_flags()
__import__("os").chdir({folder!r})
shell.reset(new_session=True)"""
WORDS = {
    "ALPHA": "np.exp(-q1.dt/q1.lam)",
    "CHECK": "q1.check(dahlin_alpha)",
    "TEST": "q2.check(vogel_edgar_moves)",
}
PLAIN = "MOVES | vogel_edgar_moves = moves | TEST"


@pytest.fixture(scope="module")
def sheet():
    """dahlin_alpha (1 point) and vogel_edgar_moves (3), both stock."""
    return make_assignment(["11:1,6"])


@pytest.fixture(scope="module")
def write(sheet, notebook):
    """Makes a notebook of the handout's set-up, some habits, and the summary."""
    cells = json.loads(sheet.files["solution.ipynb"])["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    moves = next(c for c in code if "def vogel" in c).replace("vogel_edgar_moves", "moves")

    def write(*habits, student="'sample-1'"):
        start = [code[0].replace('student_id = ""', f"student_id = {student}")]
        start += [c for c in code if ".question(" in c]
        words = WORDS | {"MOVES": moves}
        own = [
            re.sub("|".join(words), lambda word: words[word[0]], cell)
            for cell in " | ".join(habits).split(" | ")
        ]
        return [notebook.code(source) for source in [*start, *own, "sheet.summary()"]]

    return write


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    """Runs cells, and stores their outputs. Returns each question's points in the last summary."""
    manager, client = start_new_kernel()

    def execute(source, **options):
        messages = []
        client.execute_interactive(
            source, output_hook=messages.append, allow_stdin=False, timeout=300, **options
        )
        kinds = ("stream", "execute_result", "display_data", "error")
        return [
            {"output_type": m["msg_type"], **m["content"]}
            for m in messages
            if m["msg_type"] in kinds
        ]

    def run(cells):
        folder = str(tmp_path_factory.mktemp("kernel"))
        assert not execute(RESTART.format(folder=folder), silent=True)
        for cell in cells:
            if cell["source"].strip():
                cell["outputs"] = execute(cell["source"], stop_on_error=False)
        table = cells[-1]["outputs"][-1]["data"]["text/plain"]
        return [float(points) for points in re.findall(r"(?m)^\d\..* ([\d.]+) of \d$", table)]

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture(scope="module")
def grade(mark, sheet):
    return lambda cells: mark(json.dumps({"cells": cells}).encode(), sheet.key, 20)


def points(record):
    assert record.status == "graded", record.notes
    return [mark.points for mark in record.marks]


def failing_cells(cells):
    outputs = ((n, output) for n, cell in enumerate(cells, start=1) for output in cell["outputs"])
    return {n for n, output in outputs if output["output_type"] == "error"}


@pytest.mark.parametrize("habit", NUMBER | FUNCTION)
def test_a_habit_earns_what_it_shows_in_jupyter(habit, write, jupyter, grade):
    cells = write(NUMBER.get(habit, NUMBER["plain"]), FUNCTION.get(habit, PLAIN))
    assert jupyter(cells) == [1, 3]
    record = grade(cells)
    assert points(record) == [1, 3], (record.marks, record.faults)
    assert {cell for cell, _, _ in record.faults} == failing_cells(cells)
    assert [note for note in record.notes if "also has the id" not in note] == []


@pytest.mark.parametrize("seed", range(30))
def test_a_mix_of_habits_and_slips_never_earns_less(seed, write, jupyter, grade):
    rng = random.Random(seed)
    habits = [*rng.sample(list(NUMBER.values()), 3), rng.choice(list(FUNCTION.values()))]
    habits += rng.sample(ASIDES, 4)
    rng.shuffle(habits)
    # In a third of them no formula is right, and then nothing may be earned for it.
    if wrong := seed % 3 == 0:
        habits = [h.replace("ALPHA", "(ALPHA / 7)").replace("q1.lam", "77") for h in habits]
        habits = [h.replace("q.lam", "77").replace("dt/lam", "dt/77") for h in habits]
    cells = write(*habits, student=repr(f"sample-{seed}"))
    shown, earned = jupyter(cells), points(grade(cells))
    assert all(mine >= theirs for mine, theirs in zip(earned, shown, strict=True)), habits
    assert not (wrong and earned[0]), habits


def test_outputs_have_the_same_numbers(write, jupyter, grade):
    cells = write("ALPHA |  | %who | dahlin_alpha = Out[4] * _4 / _ | CHECK")
    assert jupyter(cells) == points(grade(cells)) == [1, 0]


def test_a_full_reset_is_obeyed(write, jupyter, grade):
    cells = write("dahlin_alpha = abs(ALPHA) | CHECK")
    cells[:0] = write("abs = 3 | %reset -f")[-3:-1]
    assert jupyter(cells) == points(grade(cells)) == [1, 0]


def test_an_id_that_is_worked_out_is_found(write, jupyter, grade):
    cells = write("dahlin_alpha = ALPHA | CHECK", student="'sample-%d' % 7")
    record = grade(cells)
    assert (record.student, points(record)) == ("sample-7", jupyter(cells))


def test_a_wrong_check_after_a_right_one_costs_the_same(write, jupyter, grade):
    cells = write("dahlin_alpha = ALPHA | CHECK | dahlin_alpha = 0.01 | CHECK")
    assert jupyter(cells) == points(grade(cells)) == [0, 0]


@pytest.mark.parametrize("student", range(4))
def test_a_partly_right_function_keeps_the_share_that_it_showed(student, write, jupyter, grade):
    """Whether it is right hangs on the random part of the inputs, which the grader draws anew."""
    shaky = "MOVES | def vogel_edgar_moves(*a): return moves(*a) if a[3] < 0.6 else [0] | TEST"
    cells = write(shaky, student=student + 1)
    assert 0 < jupyter(cells)[1] <= points(grade(cells))[1]


def change(cells, old, new):
    """Edit a notebook after it was run, as if it were run somewhere else."""
    assert any(old in cell["source"] for cell in cells)
    return [cell | {"source": cell["source"].replace(old, new)} for cell in cells]


NEWER = "f'{q1.__dict__['dt']}'" if sys.version_info < (3, 12) else "q1?.dt"
LOST = {
    "package": (
        "import math as m | dahlin_alpha = m.exp(-q1.dt/q1.lam)",
        "math",
        "absent",
        "absent",
    ),
    "star import": (
        "from math import * | dahlin_alpha = exp(-q1.dt/q1.lam)",
        "math",
        "gone",
        "gone",
    ),
    "file": (
        "x = 0 | x = ALPHA | dahlin_alpha = x",
        "x = np",
        "x = np.loadtxt('a.csv'), np",
        "file",
    ),
    "syntax": (
        "def f():\n    1\n    return ALPHA | dahlin_alpha = f()",
        " 1\n",
        f" {NEWER}\n",
        "newer",
    ),
    "typing": ("x = 1 | dahlin_alpha = x * ALPHA", "x = 1", "x = int(input())", "typing"),
}


@pytest.mark.parametrize("habit, old, new, word", LOST.values(), ids=LOST)
def test_an_answer_lost_to_the_marker_s_computer_is_noted(
    habit, old, new, word, write, jupyter, grade
):
    cells = write(habit, "CHECK")
    assert jupyter(cells) == [1, 0]
    cells = change(cells, old, new)
    record, cleared = grade(cells), grade([cell | {"outputs": []} for cell in cells])
    assert points(record) == points(cleared) == [0, 0]
    (note,), (bare,) = record.notes, cleared.notes
    assert word in bare and "dahlin_alpha" in bare
    assert (
        note == f'The saved notebook shows "Right" for dahlin_alpha, but the mark is lower. {bare}'
    )


def test_a_package_that_a_function_imports_is_noted(write, grade):
    record = grade(write("def vogel_edgar_moves(*a):\n    import absent | TEST"))
    assert "needs a package" in record.notes[0] and "absent" in record.notes[0]


def test_an_honest_mistake_beside_a_missing_package_is_not_noted(write, grade):
    record = grade(write("import absent | dahlin_alpha = 0.01 | CHECK"))
    assert (points(record), record.notes) == ([0, 0], [])


def test_numbers_typed_in_before_the_id_was_corrected_are_noted(sheet, write, jupyter, grade):
    question = sheet.key.questions["dahlin_alpha"]
    q, other = question.given("sample-1"), question.given("sample-2")
    assert q.dt / q.lam != other.dt / other.lam
    cells = write(f"dahlin_alpha = np.exp(-{q.dt}/{q.lam}) | CHECK")
    assert jupyter(cells) == [1, 0]
    (note,) = grade(change(cells, "sample-1", "sample-2")).notes
    assert '"Right"' in note and "The id seems to have changed" in note


@pytest.mark.parametrize("kept", [slice(None, -1), slice(-1, None)], ids=["check", "summary"])
def test_an_answer_changed_after_it_showed_right_is_noted(kept, write, jupyter, grade):
    cells = write("dahlin_alpha = 1 * ALPHA | CHECK")
    jupyter(cells)
    cells = [cell if cell in cells[kept] else cell | {"outputs": []} for cell in cells]
    record = grade(change(cells, "1 * np", "2 * np"))
    assert points(record) == [0, 0]
    assert "changed after the check" in record.notes[0]


def test_a_function_that_recites_its_check_earns_nothing(sheet, write, jupyter, grade):
    right, probe = sheet.key.questions["vogel_edgar_moves"].posed("sample-1")
    table = {call[2]: right.right(*call).tolist() for call in probe["calls"]}
    cells = write(f"def vogel_edgar_moves(b, a, N, *rest): return {table}[N] | TEST")
    assert jupyter(cells) == [0, 3]
    record = grade(cells)
    assert points(record) == [0, 0]
    assert "fails every new one" in record.notes[0]


def test_a_sheet_that_is_rigged_to_show_right_earns_nothing(write, jupyter, grade):
    rig = "from zcourse.grading.verdict import RIGHT\nsheet._verdicts['dahlin_alpha'] = RIGHT"
    cells = write("dahlin_alpha = 0.01 | CHECK", rig)
    assert jupyter(cells) == [1, 0]
    record = grade(cells)
    assert points(record) == [0, 0]
    assert '"Right"' in record.notes[0]
