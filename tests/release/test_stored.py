"""What the first release wrote keeps opening, and keeps its marks. Never edit the files in first/.

They are one assignment (two private questions and four from the lessons), a sample student's
answers with one wrong sign, and the result that the first release stored for them.
"""

import csv
import json
from dataclasses import asdict
from pathlib import Path

import nbformat
import pytest
from click.testing import CliRunner

from zcourse import course
from zcourse.cli import main
from zcourse.grading.questions import stock
from zcourse.lecturer.marking.records import load_record

FIRST = Path(__file__).with_name("first")
STORED = json.loads((FIRST / "result.json").read_text(encoding="utf-8"))
POINTS = {mark["name"]: mark["points"] for mark in STORED["marks"]}


def run_cells(path):
    names = {}
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    return names


def test_an_answered_handout_keeps_its_marks(tmp_path):
    words = ["grade", FIRST / "answered.ipynb", "--assignment", FIRST / "assignment"]
    done = CliRunner().invoke(main, [*map(str, words), "--out", str(tmp_path)])
    assert done.exit_code == 0, done.output
    with (tmp_path / "grades.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["student"], row["status"], row["score"]) == ("sample-1", "graded", "12")
    assert {name: float(row[name]) for name in POINTS} == POINTS


def test_the_handout_gives_the_student_the_same_numbers_and_checks():
    names = run_cells(FIRST / "answered.ipynb")
    assert (names["q1"].tau, names["q1"].dt) == (60, 8)
    assert (names["q3"].span, names["q3"].error) == (200, 0.04)
    summary = names["sheet"].summary()
    assert (summary.score, summary.max_score) == (7, 8)


def test_the_blank_handout_runs():
    assert run_cells(FIRST / "assignment/handout.ipynb")["sheet"].summary().score == 0


def test_a_stored_result_opens_whole():
    record = asdict(load_record(FIRST / "result.json"))
    for name in ("status", "notes", "student", "title", "faults"):
        assert record[name] == STORED[name]
    assert len(record["marks"]) == len(STORED["marks"])
    assert all(old.items() <= new.items() for old, new in zip(STORED["marks"], record["marks"]))


def test_choices_that_a_check_takes_together_keep_their_part_marks(tmp_path):
    """The first release gave a share for each. A check no longer shows it, but marking gives it."""
    question = stock(11)["cancel_or_keep"]
    right = question.posed("sample-1")[0].right
    first, *others = right
    answer = right | {first: next(right[name] for name in others if right[name] != right[first])}
    assert question.check("sample-1", answer).share == 0
    sheet = course.notebook("exercises", 11).read_text(encoding="utf-8")
    notebook = json.loads(sheet.replace('student_id = \\"\\"', 'student_id = \\"sample-1\\"'))
    cell = next(c for c in notebook["cells"] if "".join(c["source"]).startswith("cancel_or_keep ="))
    cell["source"] = f"cancel_or_keep = {answer!r}"
    (tmp_path / "work.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    CliRunner().invoke(
        main, ["grade", str(tmp_path / "work.ipynb"), "--out", str(tmp_path / "out")]
    )
    with (tmp_path / "out/grades.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert float(row["score"]) == round(question.points * len(others) / len(right), 2)


@pytest.mark.parametrize(("asked", "total"), [(7, 19), (8, 30)])
def test_a_sheet_that_has_grown_is_marked_out_of_what_it_had(tmp_path, asked, total):
    """Sheet 3 was released with seven questions, worth 19 points."""
    cells = ["import zcourse as zc", 'sheet = zc.Sheet("sample-1", lesson=3, version=1)']
    cells += [f'q{i} = sheet.question("{name}")' for i, name in enumerate(list(stock(3))[:asked])]
    work = tmp_path / "work.ipynb"
    nbformat.write(
        nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells))), work
    )
    assert run_cells(work)["sheet"].summary().max_score == total
    CliRunner().invoke(main, ["grade", str(work), "--out", str(tmp_path / "out")])
    with (tmp_path / "out/grades.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert float(row["max_score"]) == total
