"""Questions that the lecturer marks, from the problem file to the upload."""

import base64
import csv
import io
import re
import zipfile
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from PIL import Image

import zcourse as zc
from zcourse.cli import main
from zcourse.grading import Number, Parts, Written, question
from zcourse.lecturer.assigning.fairness import is_written
from zcourse.lecturer.assigning.key import load_key
from zcourse.lecturer.marking import rehearsal, workers
from zcourse.lecturer.marking.gradescope import results

EXAMPLE = Path(__file__).parents[2] / "examples" / "aliasing.ipynb"
GUIDE = "the same samples as a real slow signal"
PROSE = "<b>Long</b> " + "and slow " * 100


def command(*words):
    done = CliRunner().invoke(main, [*map(str, words)])
    assert done.exit_code == 0, done.output
    return done.output


def table(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


@pytest.fixture(scope="module", autouse=True)
def sandbox(host):
    with pytest.MonkeyPatch.context() as patch:
        for module in (rehearsal, workers):
            patch.setattr(module, "Host", lambda conditions: nullcontext(host))
        yield


@pytest.fixture(scope="module")
def folder(tmp_path_factory, sandbox):
    folder = tmp_path_factory.mktemp("written")
    assert "give the autograder 1 points" in command(
        "assign", EXAMPLE, "--out", folder, "--gradescope"
    )
    return folder


@pytest.fixture(scope="module")
def answered(folder, notebook):
    def answered(student):
        work = notebook(folder / "handout.ipynb", student)
        work.rewrite("hum_alias = ", "hum_alias = q1.f - q1.fs")
        plot = "hum_plot = plt.plot([0, 1], color='#ff0000', lw=9)\nplt.show()"
        return work.rewrite("hum_plot = ", plot)

    return answered


def test_the_student_s_check_says_what_will_arrive(folder):
    handout = (folder / "handout.ipynb").read_text(encoding="utf-8")
    assert GUIDE not in handout and "cannot tell" not in handout and "'written': True" in handout
    entry = {"title": "Why", "points": 2, "written": True, "given": {}}
    sheet, drawn = zc.Sheet("sample-1", questions={"why": entry}), Figure()
    axes = drawn.subplots(2)
    for answer, said in [
        ("Two words.", "It has 2 words."),
        (["See.", axes], "It has 1 word and 1 figure."),
        (..., "three dots"),
        (" ", "three dots"),
        (None, "text in quotes, or a figure"),
        (Figure(), "figure is empty"),
        ("a" * 20_001, "limit"),
    ]:
        assert said in repr(eval("q.check(why)", {"q": sheet.question("why"), "why": answer}))
    assert "Marked later" in repr(sheet.summary())


def test_only_a_png_is_taken_for_a_picture():
    verdict = Written("Guide").judge({"text": "", "pictures": ['"><script>']}, {})
    assert verdict.pictures == () and "could not be read" in verdict.diagnosis


def test_it_needs_a_guide_and_a_question_of_its_own():
    with pytest.raises(TypeError, match="marking guide"):
        Written("")
    with pytest.raises(ValueError, match="of its own"):
        is_written(question()(lambda q: Parts(a=Number(1), b=Written("Guide"))))


def test_nobody_is_uploaded_until_the_lecturer_has_marked_them(folder, answered, tmp_path):
    in_text = answered("s2")
    in_text.cells.insert(in_text.at("q3.check"), {"cell_type": "markdown", "source": "Mislaid."})
    works = [answered("s1").rewrite("why_analogue = ", f"why_analogue = {PROSE!r}"), in_text]
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for i, work in enumerate(works, start=1):
            archive.writestr(f"Sample_{i}_assignsubmission_file/a.ipynb", bytes(work))
    book, out = tmp_path / "book.csv", tmp_path / "out"
    book.write_text(
        "Identifier,Full name,Grade,Maximum grade\nParticipant 1,Sample,,5\nParticipant 2,Sample,,5"
    )

    def grade(*more):
        words = [tmp_path / "all.zip", "--assignment", folder, "--gradebook", book, "--out", out]
        said = command("grade", *words, "--jobs", 1, *more)
        return said, [row["Grade"] for row in table(out / "upload.csv")]

    assert grade()[1] == ["", ""] and not (out / "moodle-feedback.zip").exists()
    rows = table(out / "grades.csv")
    assert [(r["status"], r["score"], r["hum_alias"], r["hum_plot"]) for r in rows] == [
        ("to-mark", "", "1", "")
    ] * 2
    report = (out / "report.html").read_text(encoding="utf-8")
    prose = report.partition('id="written-why_analogue"')[2]
    assert all(text in prose for text in (GUIDE, "&lt;b&gt;Long", PROSE[12:-1], "Mislaid."))
    pictures = re.findall(r'base64,([^"]+)', report)
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(pictures[0]))).convert("RGB"))
    assert len(pictures) == 2 and (pixels == [255, 0, 0]).all(axis=2).sum() > 1000

    path = out / "to-mark.csv"
    assert [(row["student"], row["question"], row["points"]) for row in table(path)] == [
        (student, name, "") for name in ("hum_plot", "why_analogue") for student in ("s1", "s2")
    ]
    text = path.read_text().replace("hum_plot,", "hum_plot,2")
    path.write_text(text := text.replace("s1,why_analogue,,", "s1,why_analogue,0.5,Too long."))
    said, grades = grade()
    assert f"add --adjust {path}" in said and grades == ["", ""]
    assert grade("--adjust", path)[1] == ["3.50", ""]
    assert path.read_text() == text and list(out.glob("to-mark*")) == [path]
    page = (out / "feedback/s1.html").read_text(encoding="utf-8")
    assert "Too long." in page and "3.5 of 5" in page and GUIDE not in page
    assert len(zipfile.ZipFile(out / "moodle-feedback.zip").namelist()) == 1

    with zipfile.ZipFile(tmp_path / "all.zip", "a") as archive:
        archive.writestr("late.ipynb", bytes(answered("s3")))
    grade("--adjust", path)
    assert [row["student"] for row in table(out / "to-mark-2.csv")] == ["s3", "s3"]


def test_gradescope_leaves_it_to_the_lecturer(folder, answered, mark):
    key = load_key(folder)
    found = results([mark(answered("s1"), key)], key)
    assert (found["score"], [test["max_score"] for test in found["tests"]]) == (1, [1])
    assert "Question 2 is left to your lecturer" in found["output"] and GUIDE not in str(found)


def test_the_course_s_own_plot_is_painted_when_it_is_the_answer(folder, answered, mark):
    plot = "import control as ct\nhum_plot = zc.simulate(ct.tf(1, [1, 1]), 1, 5, dt=1).plot()"
    record = mark(answered("sample-1").rewrite("hum_plot = ", plot), load_key(folder))
    (found,) = (m for m in record.marks if m.name == "hum_plot")
    assert len(found.pictures[0]) > 15_000  # a blank picture is far smaller
