"""``zcourse grade``, from a platform's zip to the files that a lecturer uploads."""

import csv
import json
import shutil
import subprocess
import sys
import time
import zipfile
from contextlib import nullcontext
from html.parser import HTMLParser
from types import SimpleNamespace
from urllib.parse import unquote

import numpy as np
import psutil
import pytest
from click.testing import CliRunner

from zcourse import course
from zcourse.cli import main
from zcourse.grading.verdict import Overlay
from zcourse.lecturer.marking import charts, workers
from zcourse.lecturer.marking.records import load_record

MARKUP = "<img src=x onerror=alert(1)>"
RECORD_1 = """{"format": 1, "status": "graded", "notes": [], "student": "sample-1", "title": "T",
"marks": [{"name": "a", "title": "A", "points": 1, "max_points": 2, "outcome": "partial",
"diagnosis": "", "details": [], "given": "", "answer": "", "sketch": null}], "faults": []}"""


def grade(*words):
    return CliRunner().invoke(main, ["grade", *map(str, words)])


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data + " "


@pytest.fixture(scope="module")
def batch(tmp_path_factory, homework, solved, notebook):
    folder = tmp_path_factory.mktemp("batch")

    def slip(student):
        return solved(student).swap("room + a * (readings[-1] - room)", "a * readings[-1]")

    files = [
        ("Sample É", 1, "a (1).ipynb", solved()),
        ("Sample B", 2, "a.ipynb", slip("sample-2")),
        ("Sample C", 3, "a.ipynb", slip("sample-3").add("import os; os._exit(0)")),
        ("Sample D", 4, "a.ipynb", solved("SAMPLE-1")),
        ("Sample E", 5, "a.ipynb", solved("")),
        ("Sample F", 6, "a.ipynb", bytes(solved())[:500]),
        ("Sample G", 7, "a.ipynb", notebook(course.notebook("exercises", 1))),
        ("Sample H", 8, "a.pdf", b"%PDF"),
        ("Sample I", 9, "a.ipynb", solved("sample-9")),
        ("Sample I", 9, "b.ipynb", slip("sample-9")),
        (f"=1+1 {MARKUP}", 10, "a.ipynb", solved(f"@../{MARKUP}").add(f"cooling_pole={MARKUP!r}")),
    ]
    with zipfile.ZipFile(folder / "class.zip", "w") as archive:
        for name, number, file, content in files:
            archive.writestr(f"{name}_{number}_assignsubmission_file/{file}", bytes(content))
    lines = dict.fromkeys(f"Participant {number},{name},,100.00" for name, number, *_ in files)
    worksheet = "\n".join(["Identifier,Full name,Grade,Maximum grade", *lines])
    (folder / "book.csv").write_text(worksheet, encoding="utf-8")
    words = [folder / "class.zip", "--assignment", homework, "--gradebook", folder / "book.csv"]
    done = grade(*words, "--out", folder / "out", "--jobs", 2)
    assert done.exit_code == 0, done.output
    rows = table(folder / "out" / "grades.csv")
    return SimpleNamespace(words=words, out=folder / "out", said=done.output, rows=rows)


@pytest.fixture
def marked(host, monkeypatch):
    """Lends the shared sandbox to the command, and lists what is marked in it."""
    records, mark = [], workers.mark_notebook

    def counting(*arguments):
        records.append(mark(*arguments))
        return records[-1]

    monkeypatch.setattr(workers, "Host", lambda conditions: nullcontext(host))
    monkeypatch.setattr(workers, "mark_notebook", counting)
    return records


def test_every_submission_has_a_row_and_none_a_silent_zero(batch):
    assert list(batch.rows[0]) == [
        *("student", "name", "file", "status", "score", "max_score", "note"),
        *("cooling_pole", "cool", "converter", "adc"),
    ]
    assert [(row["name"][:8], row["status"], row["score"]) for row in batch.rows] == [
        ("'=1+1 <i", "graded", "8"),
        ("Sample B", "graded", "7.5"),  # half the points, for one test input of three
        ("Sample C", "graded", "7.5"),
        ("Sample D", "graded", "10"),
        ("Sample E", "no-id", ""),
        ("Sample F", "unreadable", ""),
        ("Sample G", "wrong-assignment", ""),
        ("Sample H", "no-notebook", ""),
        ("Sample I", "graded", "10"),
        ("Sample I", "graded", "7.5"),
        ("Sample É", "graded", "10"),
    ]
    assert all(row["note"] for row in batch.rows if not row["score"])
    assert batch.said.index("in a sandbox") < batch.said.index("Marking")
    assert "11/11" in batch.said


def test_repeats_are_flagged(batch):
    def flagged(words):
        return [row["name"] for row in batch.rows if words in row["note"]]

    assert flagged("Duplicate id") == ["Sample D", "Sample É"]
    assert flagged("One of 2 files") == ["Sample I", "Sample I"]


def test_the_worksheet_is_filled_in(batch):
    grades = [row["Grade"] for row in table(batch.out / "upload.csv")]
    assert grades == ["100.00", "75.00", "75.00", "100.00", "", "", "", "", "", "80.00"]
    assert "unclear which of these counts" in batch.said
    with zipfile.ZipFile(batch.out / "moodle-feedback.zip") as archive:
        assert b"sample-2" in archive.read("Sample B_2_assignsubmission_file_/feedback.html")


def test_feedback_gives_the_diagnosis_and_names_nobody_else(batch):
    assert len(list((batch.out / "feedback").iterdir())) == 11
    page = Page(batch.out / "feedback" / "sample-3.html")
    for words in ("7.5 of 10", "Your mug cools to 0 °C.", "ended Python"):
        assert words in page.text
    assert page.links == []
    assert "svg" not in page.tags, "A plot would show a private question's right values."
    assert "Sample É" not in Page(batch.out / "feedback" / "sample-1.html").text


def test_feedback_on_a_stock_question_plots_the_answer_beside_its_target(notebook, tmp_path):
    work = notebook(course.notebook("exercises", 11))
    work.swap("dahlin_controller = ...", "dahlin_controller = zc.zinv([1], [1, -1], q2.dt)")
    (tmp_path / "work.ipynb").write_bytes(bytes(work))
    assert grade(tmp_path / "work.ipynb", "--out", tmp_path / "out").exit_code == 0
    assert "svg" in Page(tmp_path / "out/feedback/sample-1.html").tags


def test_the_report_ranks_questions_and_mistakes(batch):
    page = Page(batch.out / "report.html")
    assert "median 8 , mean 8.64" in page.text
    assert page.text.index("2. Simulate the mug 64 %") < page.text.index("mug 86 %")
    assert "told Who 3 2. Simulate the mug Your mug cools to 0" in page.text
    assert "that decays. Sample B , Sample C , Sample I" in page.text
    assert "sample-2 Sample B notebook 2 0.5 2 3 7.5" in page.text
    assert all((batch.out / unquote(link)).is_file() for link in page.links if link != "#look")
    assert b"sample-2" in (batch.out / "report-notebooks/sample-2.ipynb").read_bytes()


def test_students_text_stays_text(batch):
    pages = [Page(path) for path in batch.out.rglob("*.html")]
    assert sum(MARKUP in page.text for page in pages) == 2
    assert not any(page.tags & {"img", "script"} for page in pages)
    assert batch.rows[0]["student"].startswith("'@")
    assert table(batch.out / "upload.csv")[-1]["Full name"].startswith("'=")


def test_an_interrupted_run_goes_on_and_gives_the_same_marks(batch, marked, tmp_path, monkeypatch):
    mark = workers.mark_notebook

    def interrupted(*arguments):
        if len(marked) == 4:
            raise KeyboardInterrupt
        return mark(*arguments)

    words = [*batch.words, "--out", tmp_path, "--jobs", 1]
    with monkeypatch.context() as patch:
        patch.setattr(workers, "mark_notebook", interrupted)
        assert grade(*words).exit_code == 130
    assert "Kept from an earlier run: 4." in grade(*words).output
    assert len(marked) == 9
    for name in ("grades.csv", "report.html", "feedback/sample-3.html"):
        assert (tmp_path / name).read_bytes() == (batch.out / name).read_bytes()


def test_a_class_is_marked_on_several_cores_without_fork(homework, solved, tmp_path):
    (tmp_path / "a.ipynb").write_bytes(bytes(solved()))
    (tmp_path / "b.ipynb").write_bytes(bytes(solved("sample-2").swap("np.exp", "np.sin")))
    options = ["--isolation", "process", "--jobs", 2]
    grade(tmp_path, "--assignment", homework, "--out", tmp_path / "out", *options)
    assert [row["score"] for row in table(tmp_path / "out" / "grades.csv")] == ["10", "8"]


def test_a_killed_run_leaves_no_process_and_keeps_what_it_marked(homework, solved, tmp_path):
    (tmp_path / "a.ipynb").write_bytes(bytes(solved()))
    (tmp_path / "b.ipynb").write_bytes(
        bytes(solved("sample-2").add("import time; time.sleep(999)"))
    )
    words = [tmp_path, "--assignment", homework, "--out", tmp_path / "out", "--timeout", "999"]
    with psutil.Popen([sys.executable, "-m", "zcourse", "grade", *words, "--jobs", "2"]) as grader:
        while grader.poll() is None and not any(tmp_path.glob("out/.state/[!.]*.json")):
            time.sleep(0.1)
        family = grader.children(recursive=True)
        grader.kill()
    assert len(family) >= 4
    deadline = time.monotonic() + 60
    while any(map(is_running, family)):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert [load_record(path).score for path in tmp_path.glob("out/.state/*.json")] == [10]


def test_an_upload_that_was_not_written_again_is_pointed_out(batch, marked, tmp_path):
    out = shutil.copytree(batch.out, tmp_path / "out")
    said = grade(*batch.words[:3], "--out", out, "--jobs", 1).output
    assert "upload.csv is from an earlier run" in said
    assert "moodle-feedback.zip is from" not in said


def test_marking_does_not_load_nbformat():
    """With JupyterLab's extras for jsonschema, it takes longer than all the other libraries."""
    modules = "zcourse.lecturer.marking.results, zcourse.lecturer.running.server"
    code = f"import sys, {modules}; sys.exit('nbformat' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_adjustments_reach_every_output_and_are_only_read(batch, marked, tmp_path):
    out, path = shutil.copytree(batch.out, tmp_path / "out"), tmp_path / "out" / "mine.csv"
    text = f"""student,question,points,comment
sample-2,cool,2,Nearly. {MARKUP}
sample-2,total,-10%,A day late.
sample-3,total,+3,
Sample E,total,0,
Sample H,adc,3,From the PDF.
"""
    path.write_text(text)
    words = [*batch.words, "--out", out, "--jobs", 1]
    for _ in range(2):
        said = grade(*words, "--adjust", path).output
        grades = [row["Grade"] for row in table(out / "upload.csv")]
        assert grades[1:8] == ["81.00", "100.00", "100.00", "100.00", "", "", "30.00"], said
    assert "Cut to the maximum" in said and "in the column “Grade”" in said
    assert [row["added to total"] for row in table(out / "grades.csv")[:3]] == ["", "-0.9", "3"]
    page = Page(out / "feedback" / "sample-2.html").text
    assert "8.1 of 10 Your lecturer took off 0.9 points (-10 % of 9). A day late." in page
    assert f"changed this from 0.5 to 2. Nearly. {MARKUP}" in page
    assert path.read_text() == text and not marked

    path.write_text(f"{text}sample-22,total,1,\n")
    before, done = (out / "grades.csv").read_bytes(), grade(*words, "--adjust", path)
    assert done.exit_code == 1 and "line 7: no submission has" in done.output
    assert (out / "grades.csv").read_bytes() == before
    assert "writes over" in grade(*words, "--adjust", out / "grades.csv").output
    assert "lack your earlier adjustments" in grade(*words).output
    assert (out / "grades.csv").read_bytes() == (batch.out / "grades.csv").read_bytes()


def test_a_question_can_be_set_to_no_points(homework, solved, marked, tmp_path):
    folder = shutil.copytree(homework, tmp_path / "homework")
    key = json.loads((folder / "key.json").read_text())
    key["questions"][0]["points"] = 0
    (folder / "key.json").write_text(json.dumps(key))
    (folder / "a.ipynb").write_bytes(bytes(solved().swap("np.exp", "np.sin")))
    grade(folder, "--assignment", folder, "--out", folder)
    (row,) = table(folder / "grades.csv")
    assert (row["score"], row["max_score"], row["cooling_pole"]) == ("8", "8", "0")
    assert "cooling mug 0 %" in Page(folder / "report.html").text


def test_a_changed_key_or_notebook_is_marked_again(homework, solved, marked, tmp_path):
    folder = shutil.copytree(homework, tmp_path / "homework")

    def scores():
        grade(folder, "--assignment", folder, "--out", folder)
        return [row["score"] for row in table(folder / "grades.csv")]

    (folder / "a.ipynb").write_bytes(bytes(solved()))
    assert scores() == scores() == ["10"] and len(marked) == 1
    key = json.loads((folder / "key.json").read_text())
    key["questions"][0]["points"] = 4
    (folder / "key.json").write_text(json.dumps(key))
    assert scores() == ["12"]
    (folder / "a.ipynb").write_bytes(bytes(solved("sample-2").swap("np.exp", "np.sin")))
    assert scores() == ["8"]
    assert [path.name for path in (folder / "feedback").iterdir()] == ["sample-2.html"]


def test_a_record_of_version_1_opens_and_a_newer_one_is_refused(tmp_path):
    path = tmp_path / "record.json"
    path.write_text(RECORD_1)
    assert load_record(path).score == 1
    path.write_text(RECORD_1[:50])
    assert load_record(path) is None
    path.write_text(RECORD_1.replace('"format": 1', '"format": 2'))
    with pytest.raises(ValueError, match="newer zcourse"):
        load_record(path)


def test_it_says_before_it_starts_that_there_is_no_sandbox(solved, marked, tmp_path, monkeypatch):
    (tmp_path / "a.ipynb").write_bytes(bytes(solved()))
    monkeypatch.setenv("PATH", "")
    said = grade(tmp_path / "a.ipynb", "--out", tmp_path / "out").output
    assert said.index("There is no sandbox") < said.index("Marking")


def test_bad_input_is_refused_before_anything_runs(tmp_path):
    out = ["--out", tmp_path / "out"]
    assert "no submissions" in grade(tmp_path, *out).output
    assert "no key.json" in grade(tmp_path, *out, "--assignment", tmp_path).output
    assert "--gradebook" in grade(tmp_path, *out, "--column", "Quiz").output
    assert "above zero" in grade(tmp_path, *out, "--timeout", "nan").output
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../a.ipynb", "{}")
    done = grade(tmp_path / "a.zip", *out)
    assert done.exit_code == 1 and "leads out" in done.output
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("values", [[0.0] * 9, [np.nan] * 9, [1e300, -np.inf, 0], [1e12] * 2])
def test_any_curve_can_be_drawn(values):
    curve = (np.arange(len(values)), np.array(values))
    places = charts.layout(charts.thin(Overlay("x", "y", curve, curve)))
    assert all(charts.TOP <= y <= charts.BOTTOM for _, y in places["yours"] + places["y"])
    assert len(places["y"]) > 1


def test_a_thinned_curve_keeps_its_peak():
    y = np.zeros(10_000)
    y[1234] = 7
    x, kept = charts.thin(Overlay("x", "y", (np.arange(len(y)), y), ([0], [0])))["yours"]
    assert len(x) <= charts.MAX_POINTS and x[kept.index(7)] == 1234
