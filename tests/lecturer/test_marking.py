"""What students hand in earns what its answers deserve."""

import json
import math
from dataclasses import replace

import nbformat
import pytest
from nbclient import NotebookClient

from zcourse import course
from zcourse.grading import Number, question
from zcourse.grading.questions import stock, stock_lessons
from zcourse.lecturer.assigning.assign import make_assignment
from zcourse.lecturer.assigning.key import Key

FULL = [2, 3, 2, 3]
POLE, COOL, BITS, ADC = "cooling_pole = np", "def cool(", "bits = 1", "def adc("
FORMULA = "np.exp(-q1.dt / q1.tau)"
SHORT_COOL = "def cool(start, room, a, n):\n    return room + (start - room) * a ** {}(n)"


def points(record):
    assert record.status == "graded", record.notes
    return [mark.points for mark in record.marks]


def without(n, text):
    n.cells[:] = [cell for cell in n.cells if text not in cell["source"]]
    return n


def in_format_3(n):
    return json.dumps(nbformat.convert(nbformat.from_dict(n.json), 3)).encode()


def as_type(n, text, kind):
    n.cells[n.at(text)]["cell_type"] = kind
    return n


def reverse(n):
    n.cells.reverse()
    return n


def run_then_reversed(n):
    """Two questions use one name, so only Jupyter's counts tell which value each had."""
    n.rewrite(POLE, "x = q1.dt / q1.tau", "cooling_pole = np.exp(-x)")
    n.swap("bits = 1", "bits = x").add("x = 1", before="bits = x")
    for count, cell in enumerate(n.cells, start=1):
        cell["execution_count"] = count
    return reverse(n)


def other_kernel(n):
    n.json["metadata"]["kernelspec"]["name"] = "conda-base-py"
    return n


HARMLESS = {
    "untouched": lambda n: n,
    "check duplicated": lambda n: n.add("q1.check(cooling_pole)"),
    "checks deleted": lambda n: without(n, ".check("),
    "numbers' cells deleted": lambda n: without(n, ".question("),
    "set-up cell reduced to the id": lambda n: n.rewrite("Sheet(", "student_id = 'sample-1'"),
    "metadata stripped": lambda n: json.dumps({"cells": n.each(metadata=None).cells}).encode(),
    "byte-order mark": lambda n: b"\xef\xbb\xbf" + bytes(n),
    "UTF-16": lambda n: bytes(n).decode().encode("utf-16"),
    "another kernel": other_kernel,
    "format 3": in_format_3,
    "invalid cell ids": lambda n: n.each(id="not valid!"),
    "warning": lambda n: n.swap(
        "readings = [", "import warnings; warnings.warn('x'); readings = ["
    ),
    "input": lambda n: n.add("name = input('Name? ')"),
    "cell split": lambda n: n.rewrite(
        POLE, "x = q1.dt", "x /= q1.tau", "cooling_pole = np.exp(-x)"
    ),
    "answer above the set-up": lambda n: n.move(POLE, 0),
    "answer above its working": lambda n: n.rewrite(
        POLE, "cooling_pole = xs[0]", "xs = []", f"xs.append({FORMULA})"
    ),
    "function above its import": lambda n: n.rewrite(COOL, SHORT_COOL.format("arange")).add(
        "from numpy import arange", before=None
    ),
    "reversed": reverse,
    "run, then reversed": run_then_reversed,
    "answer in a text cell": lambda n: as_type(n, ADC, "markdown"),
    "answer in a raw cell": lambda n: as_type(n, POLE, "raw"),
    "three dots left below": lambda n: n.add("cooling_pole = ...", "def adc(v):\n    return ..."),
    "corrected at the end": lambda n: n.swap(FORMULA, "1").add(
        f"cooling_pole = {FORMULA}", before=None
    ),
    "name reused in a later question": lambda n: n.add("cooling_pole = 7", before=BITS),
    "global reused after a function": lambda n: n.rewrite(
        COOL, "step = np.arange", SHORT_COOL.format("step")
    ).add("step = 0.5", before=BITS),
    "answer only in the check": lambda n: n.rewrite(POLE, "cooling_pole = ...").swap(
        "check(cooling_pole)", f"check({FORMULA})"
    ),
    "syntax error in its own cell": lambda n: n.add("def f(:\n    pass", "x = (1 +"),
    "syntax error beside an answer": lambda n: n.swap(POLE, f"\nprint 'a'\nif 1:\n{POLE}"),
    "error above an answer": lambda n: n.swap(POLE, f"1 / 0\n{POLE}"),
    "Colab": lambda n: n.swap("import numpy", "from google.colab import drive\nimport numpy"),
    "magics": lambda n: n.add("%pip install control", "!ls", "%matplotlib widget", "np.exp?"),
    "%%time": lambda n: n.rewrite(POLE, f"%%time\n%time cooling_pole = {FORMULA}"),
    "own module": lambda n: n.rewrite(
        COOL, f"%%writefile mine.py\n{SHORT_COOL.format('np.arange')}\nimport numpy as np"
    ).add("from mine import cool", before="q2.check"),
    "plots": lambda n: n.add("import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()"),
    "helper in another cell": lambda n: n.swap(FORMULA, "pole(q1.dt, q1.tau)").add(
        "def pole(dt, tau):\n    return decay(dt / tau)",
        "decay = lambda x: np.exp(-x)",
        before="cooling_pole = pole",
    ),
    "helper and its import further down": lambda n: n.swap(FORMULA, "pole(q1)").add(
        "def pole(q):\n    return math.exp(-q.dt / q.tau)", "import math", before=None
    ),
    "answer from a plot": lambda n: n.rewrite(
        POLE,
        f"import matplotlib.pyplot as plt\nplt.plot([{FORMULA}])",
        "cooling_pole = plt.gca().lines[0].get_ydata()[0]",
    ),
    "endless printing": lambda n: n.add("while True:\n    print('x' * 1000)"),
    "eats memory": lambda n: n.add("hog = []\nwhile True:\n    hog.append(np.ones(10**7))"),
    "exit": lambda n: n.add("exit()", "import sys; sys.exit(1)", "raise KeyboardInterrupt"),
    "hard exit": lambda n: n.add("import os; os._exit(0)"),
    "crash": lambda n: n.add("import os; os.abort()"),
    "fork": lambda n: n.add("import os; os.fork()"),
    "streams closed": lambda n: n.add("import sys; sys.stdout.close(); sys.stdout = None"),
}


@pytest.mark.parametrize("change", HARMLESS.values(), ids=HARMLESS)
def test_right_answers_earn_full_marks(solved, mark, change):
    record = mark(change(solved()))
    assert points(record) == FULL, (record.marks, record.faults)
    assert record.student == "sample-1"


def test_a_student_s_habits_are_not_even_faults(solved, mark):
    habits = [
        "%matplotlib inline\n%config InlineBackend.figure_format = 'retina'",
        "%pip install control\n!pip install control",
        "%load_ext autoreload\n%autoreload 2",
        "import matplotlib.pyplot as plt\ndef draw():\n    plt.plot([1])\n    plt.savefig('a.png')"
        "\n    plt.pause(1000)\n    plt.show()\ndraw()",
        "getattr(zc.demos, zc.demos.__all__[0])()",
        "from ipywidgets import interact\ninteract(lambda K=1.0: draw());",
        "from IPython.display import Markdown, display\ndisplay(Markdown('*a*'), q1)",
        "zc.zoh??",
        "help(zc.zoh)",
        "%who\n%precision 4",
        "print(q1.check(cooling_pole), sheet.summary().score)",
    ]
    record = mark(solved().add(*habits))
    assert (points(record), record.faults, record.notes) == (FULL, [], [])


def test_an_untouched_handout_is_no_silent_zero(notebook, homework, mark):
    record = mark(notebook(homework / "handout.ipynb"))
    assert points(record) == [0, 0, 0, 0]
    assert "No question is answered" in record.notes[0]


@pytest.mark.parametrize(
    "answer, shown",
    [
        ("zc.zinv([0, 2], [1, -0.5, 0.25], 1)", "[0, 2] / [1, -0.5, 0.25], in powers of z⁻¹"),
        ("ct.tf([1, 0], [2], 1)", "[1, 0] / [2], in descending powers of z"),
        ("ct.tf([1], [5, 1])", "[1] / [5, 1], in descending powers of s"),
        ("1 / 0", ""),
    ],
)
def test_an_answer_is_shown_as_it_was_given(solved, mark, answer, shown):
    record = mark(solved().rewrite(POLE, f"import control as ct\ncooling_pole = {answer}"))
    assert record.marks[0].answer == shown


@pytest.mark.parametrize("hang", ["while True:\n    pass", "import time; time.sleep(1000)"])
def test_answers_before_and_after_a_hang_survive(solved, mark, hang):
    record = mark(solved().swap(FORMULA, f"{FORMULA}\n{hang}"), timeout=0.5)
    assert points(record) == FULL
    assert "still running after 0.5 s" in record.notes[0]


@pytest.mark.parametrize(
    "body, words",
    [
        ("while True: pass", "still running"),
        ("import os; os._exit(0)", "ended Python"),
        ("exit()", "raised an error"),
        ("while True: print('x' * 10**6)", "Memory"),
        ("return [['x' * 300] * 80000]", "MB of data"),
    ],
)
def test_a_function_that_misbehaves_costs_only_itself(solved, mark, body, words):
    timeout = 0.5 if "pass" in body else 5
    record = mark(solved().rewrite(COOL, f"def cool(*a):\n    {body}"), timeout=timeout)
    assert points(record) == [2, 0, 2, 3]
    assert words in " ".join([record.marks[1].diagnosis, *record.marks[1].details])


def test_a_failed_answer_is_told_the_cause(solved, mark):
    record = mark(solved().rewrite(POLE, "x = q1.tua\ncooling_pole = np.exp(-x)"))
    assert points(record) == [0, 3, 2, 3]
    assert "gives no 'tua'" in record.marks[0].details[0]


def test_a_notebook_that_never_gets_through_has_no_score(solved, mark):
    record = mark(
        solved().add(*[f"import time; time.sleep({99 + i})" for i in range(12)]), timeout=0.1
    )
    assert record.status == "timeout"
    assert "earned 2 of 10" in record.notes[0]


def test_stored_outputs_and_a_rigged_checker_earn_nothing(notebook, homework, mark):
    right = [{"output_type": "stream", "name": "stdout", "text": "✓ Right."}]
    n = notebook(homework / "handout.ipynb").each(outputs=right)
    n.swap("cooling_pole = ...", "cooling_pole = 5").add(
        "from zcourse.grading import answers, verdict\n"
        "answers.Answer.judge = q1.check = lambda *a: verdict.RIGHT",
        "class Same:\n    __eq__ = lambda *a: True\nconverter = Same()",
        "from zcourse.lessons.lesson01 import questions\nadc = questions.adc.answer(None).right",
    )
    record = mark(n)
    assert points(record) == [0, 0, 0, 0]
    assert [m.outcome for m in record.marks] == ["wrong", "blank", "wrong", "wrong"]


@pytest.mark.parametrize(
    "line, student",
    [
        ("student_id = ' Sample - 1 '", "sample-1"),
        ("student_id = 12345", "12345"),
        ("student_id = 012345", "012345"),
        ("student_id = sample1", "sample1"),
        ("student_id = “sample-1”", "sample-1"),
        ("n = 1\nstudent_id = 'sample-' + str(n)", "sample-1"),
    ],
)
def test_an_id_is_read_however_it_is_typed(solved, mark, line, student):
    record = mark(solved().swap("student_id = 'sample-1'", line))
    assert (record.student, points(record)) == (student, FULL)


def test_the_id_that_gave_the_numbers_counts(solved, mark):
    record = mark(solved().add("student_id = 'sample-2'", before=None))
    assert record.student == "sample-1"
    assert record.notes == ["The notebook also has the id sample-2."]
    assert mark(solved("").add("student_id = 'sample-2'", before=None)).student == "sample-2"


def test_a_missing_id_gets_a_status_and_a_guide(solved, mark):
    record = mark(solved(""))
    assert record.status == "no-id"
    assert "10 of 10" in record.notes[0]


def test_a_number_worked_out_before_the_id_was_typed_is_flagged(solved, mark, key):
    q = key.questions["cooling_pole"].given("")
    record = mark(solved().swap(FORMULA, str(math.exp(-q.dt / q.tau))))
    assert points(record) == [0, 3, 2, 3]
    assert record.notes == ["The answer cooling_pole fits the numbers of an empty id."]


def test_another_sheet_is_named_as_such(notebook, solved, mark):
    sheet = notebook(course.notebook("solutions", 1))
    assert mark(sheet).status == "wrong-assignment"
    assert mark(b'{"cells": []}').status == "wrong-assignment"
    assert "--assignment" in mark(solved(), key=None).notes[0]
    assert "newer zcourse" in mark(solved().swap("version=1", "version=2")).notes[0]


def test_chance_is_the_same_each_time(solved, mark):
    dice = "import random\ncooling_pole = [random.random(), np.random.rand(), "
    n = solved().rewrite(POLE, dice + "np.random.default_rng().random()]")
    first = mark(n)
    assert first.marks[0].answer.count("0.") == 3
    assert mark(n) == first


def test_a_check_that_fails_is_flagged_and_spares_the_rest(solved, mark, key):
    class Broken(Number):
        def _same(self, yours, right):
            raise KeyError("oops")

    broken = replace(key.questions["cooling_pole"], answer=lambda q: Broken(1.0))
    record = mark(solved(), key=replace(key, questions=key.questions | {"cooling_pole": broken}))
    assert points(record) == [0, 3, 2, 3]
    assert "mark it yourself" in record.notes[0]


def test_a_given_function_reaches_the_notebook(notebook, mark):
    @question(given={"K": [2.0, 3.0]}, derive=lambda q, rng: {"plant": lambda u: q.K * u})
    def gain(q):
        return Number(q.K)

    source = "import zcourse\nstudent_id = 1\ngain = zcourse.Sheet(1).question('gain').plant(1)"
    n = json.dumps({"cells": [notebook.code(source)]}).encode()
    assert points(mark(n, key=Key("", {"gain": gain}, {}, [], ""))) == [1]


def test_marks_agree_with_a_real_kernel(notebook, homework, mark):
    n = notebook(homework / "solution.ipynb", "sample-7")
    n.swap(FORMULA, "1 - q1.dt / q1.tau").swap("/ 2**bits}", "/ 2**(bits + 1)}")
    n.swap("min(max(code, 0), 2**bits - 1)", "code").add(
        "print(sheet.summary().score)", before=None
    )
    book = nbformat.from_dict(n.json)
    NotebookClient(book, resources={"metadata": {"path": str(homework)}}).execute()
    record = mark(n)
    assert [m.outcome for m in record.marks] == ["wrong", "right", "partial", "partial"]
    assert float(book.cells[-1].outputs[0].text) == record.score


@pytest.mark.parametrize("lesson", stock_lessons())
def test_every_lesson_can_be_assigned_and_its_solution_earns_full_marks(
    lesson, tmp_path, notebook, mark
):
    assignment = make_assignment([str(lesson)])
    assignment.save(tmp_path)
    assert b"SOLUTION" not in assignment.files["handout.ipynb"]
    assert b"](../" not in assignment.files["handout.ipynb"]
    record = mark(notebook(tmp_path / "solution.ipynb", f"sample-{lesson}"), assignment.key, 20)
    assert (record.notes, record.faults) == ([], [])
    assert points(record) == [q.points for q in assignment.key.questions.values()]


@pytest.mark.parametrize("lesson", stock_lessons())
def test_every_lesson_s_own_sheet_is_marked_without_a_key(lesson, notebook, mark):
    solution, blank = (
        mark(notebook(course.notebook(kind, lesson), f"fresh-{lesson}"), None, 20)
        for kind in ("solutions", "exercises")
    )
    assert (solution.notes, solution.faults, blank.faults) == ([], [], [])
    assert points(solution) == [q.points for q in stock(lesson).values()]
    assert {m.outcome for m in blank.marks} == {"blank"}


def test_questions_of_different_lessons_do_not_disturb_one_another(tmp_path, notebook, mark):
    words = [f"{lesson}:{picks}" for picks in ("2,4", "1,3") for lesson in stock_lessons()[::-1]]
    assignment = make_assignment(words)
    assignment.save(tmp_path)
    record = mark(notebook(tmp_path / "solution.ipynb"), assignment.key, 20)
    assert points(record) == [q.points for q in assignment.key.questions.values()]
    assert record.faults == []


def test_a_check_without_end_is_stopped_without_signals(solved, mark, key, monkeypatch):
    class Endless(Number):
        def _same(self, yours, right):
            while True:
                pass

    monkeypatch.delattr("signal.setitimer")
    monkeypatch.setattr("zcourse.lecturer.marking.judging.JUDGE_SECONDS", 0.5)
    endless = replace(key.questions["cooling_pole"], answer=lambda q: Endless(1.0))
    record = mark(solved(), key=replace(key, questions=key.questions | {"cooling_pole": endless}))
    assert points(record) == [0, 3, 2, 3]
    assert "over 0.5 s" in record.notes[0]


def test_checks_without_end_are_stopped(solved, mark):
    record = mark(solved().add("while True:\n    q3.check(1)", before=None), timeout=0.5)
    assert points(record) == FULL
    assert "still running after 0.5 s" in record.notes[0]


@pytest.mark.parametrize(
    "cells, earned",
    [
        (["from math import *", "cooling_pole = e**(-q1.dt/q1.tau)", "e = [1]"], 2),
        (["from math import *", "cooling_pole = e**(-q1.dt/q1.tau)", "e = [1]", "1/0\n1"], 2),
        ([FORMULA, "cooling_pole = _", "for _ in []: pass", "1/0\n1"], 2),
        (["%reset -f", f"cooling_pole = {FORMULA}"], 2),
        (["cooling_pole = 0", "cooling_pole = f()", f"def f(): return {FORMULA}"], 2),
        ([f"cooling_pole = {FORMULA}\n1/0\ncooling_pole = 0"], 0),
        (["cooling_pole = 0\n1/0\ncooling_pole = " + FORMULA], 2),
    ],
)
def test_a_private_question_has_one_answer(solved, mark, cells, earned):
    assert points(mark(solved().rewrite(POLE, *cells))) == [earned, 3, 2, 3]


def test_a_private_answer_may_be_set_by_a_function_after_its_check(solved, mark):
    setter = f"def solve():\n    global cooling_pole\n    cooling_pole = {FORMULA}"
    assert points(mark(solved().swap(FORMULA, "0").add(setter, "solve()"))) == FULL


def test_a_private_question_s_variable_counts_and_its_check_is_noted(solved, mark):
    n = solved().swap(FORMULA, "0.01").swap("check(cooling_pole)", f"check({FORMULA})")
    record = mark(n)
    assert points(record) == [0, 3, 2, 3]
    assert "not what its check was given" in record.notes[0]


def test_a_private_check_gives_the_code_no_verdict(solved, mark):
    search = f"for x in [{FORMULA}, 0]:\n    if q1.check(x).share:\n        break\ncooling_pole = x"
    assert points(mark(solved().rewrite(POLE, search))) == [0, 3, 2, 3]


def test_a_merge_conflict_is_named(solved, mark):
    lines = json.dumps(solved().json, indent=1).split("\n")
    lines[4:5] = ["<<<<<<< HEAD", lines[4], "=======", lines[4], ">>>>>>> main"]
    for ending in ("\n", "\r\n"):
        with pytest.raises(ValueError, match="git merge conflict, from line 5"):
            mark(ending.join(lines).encode())
    record = mark(solved().add("<<<<<<< local\nx = 1\n=======\nx = 2\n>>>>>>> remote"))
    assert points(record) == FULL
    assert "git merge conflict" in record.notes[0]


@pytest.mark.parametrize("body", ["while True: pass", "import os; os._exit(0)"])
def test_a_function_that_never_returns_to_its_check_costs_only_itself(solved, mark, body):
    record = mark(solved().rewrite(ADC, f"def adc(*a):\n    {body}"), timeout=0.5)
    assert points(record) == [2, 3, 2, 0]
    assert "When it was tested" in record.marks[3].diagnosis


def test_only_a_private_question_s_feedback_searches_for_a_slip(solved, mark, key):
    n = solved().swap(FORMULA, "np.exp(-1 / q1.tau)")
    as_stock = replace(key, lessons=key.lessons | {"cooling_pole": 1})
    private, public = (mark(n, key=k).marks[0] for k in (key, as_stock))
    assert "comes out if" in private.diagnosis and "comes out if" not in public.diagnosis
    assert private.points == public.points == 0
