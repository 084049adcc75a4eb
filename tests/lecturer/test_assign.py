"""Handouts, keys and the autograder zip."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from contextlib import nullcontext
from pathlib import Path

import nbformat
import pytest
from click.testing import CliRunner

import zcourse as zc
from zcourse.cli import main
from zcourse.grading.problem_file import load_problems
from zcourse.lecturer.assigning.assign import make_assignment
from zcourse.lecturer.assigning.autograder import autograder_zip
from zcourse.lecturer.assigning.fairness import passing_mistakes
from zcourse.lecturer.assigning.key import load_key
from zcourse.lecturer.marking import rehearsal
from zcourse.lecturer.marking.gradescope import results
from zcourse.lecturer.marking.records import Record

EXAMPLES = Path(__file__).parents[2] / "examples"

HANDOUT_1 = """
sheet = zc.Sheet(
    " Sample-1",
    version=1,
    questions={
        'hold_lag': {'lesson': 1, 'points': 4},
        'own': {'title': 'Own', 'points': 1, 'given': {'K': [1, 2, 3, 4, 5, 6, 7, 8, 9]}},
    },
)
"""
KEY_1 = {
    "format": 1,
    "title": "Sample",
    "secret": "0",
    "prelude": ["import zcourse as zc"],
    "questions": [{"name": "adc", "lesson": 1, "points": 5, "given": "44136fa355b3678a"}],
}


def assign(*words):
    return CliRunner().invoke(main, ["assign", *map(str, words)])


def run(source):
    names = {"zc": zc}
    exec(source, names)
    return names


def code_of(path):
    return "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")


@pytest.fixture
def own(tmp_path):
    """Makes a copy of the example with some text changed."""

    def own(*swaps):
        for name in ("cooling.py", "cooling.ipynb"):
            text = (EXAMPLES / name).read_text(encoding="utf-8")
            for old, new in swaps:
                text = text.replace(old, new)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / "cooling.ipynb")

    return own


def test_a_choice_of_questions_is_renumbered_and_given_its_points(tmp_path):
    done = assign("1:5-6,suspects", "--out", tmp_path, "--points", "2=0.5", "--title", "Week 2")
    assert done.exit_code == 0, done.output
    assert "public" in done.output
    key = load_key(tmp_path)
    assert [(n, q.points) for n, q in key.questions.items()] == [
        ("adc", 3),
        ("front_end", 0.5),
        ("suspects", 2),
    ]
    for name in ("handout.ipynb", "solution.ipynb"):
        book = nbformat.read(tmp_path / name, 4)
        nbformat.validate(book)
        text = "\n".join(cell.source for cell in book.cells)
        assert text.startswith("# Week 2\n")
        assert '\nstudent_id = ""\n' in text
        assert "## 2. Design the front end (0.5 points)" in text
        assert "q3.check(suspects)" in text and "q6" not in text
    assert run(code_of(tmp_path / "solution.ipynb"))["sheet"].summary().score == 5.5


def test_a_lesson_s_short_names_are_set_again_before_its_questions():
    text = make_assignment(["1:1", "3:1", "11:1"]).files["handout.ipynb"].decode()
    order = ["## 2.", "from zcourse.symbolic import", "q2 = ", "## 3.", "s = ct.tf(", "q3 = "]
    assert sorted(order, key=text.index) == order


def test_a_blank_handout_runs_anywhere_and_gives_nothing_private_away(homework, key, capsys):
    text = (homework / "handout.ipynb").read_text(encoding="utf-8")
    for hidden in (key.secret, "np.exp", "Euler", "readings.append", "Why.", "problems.py"):
        assert hidden not in text
    assert run(code_of(homework / "handout.ipynb"))["sheet"].summary().score == 0
    assert "type your id" in capsys.readouterr().out
    names = run(code_of(homework / "handout.ipynb").replace('id = ""', 'id = " SAMPLE-3"'))
    assert vars(names["q1"]) == vars(key.questions["cooling_pole"].given("sample-3"))
    assert "after you hand in" in repr(names["q1"].check(0.5))
    assert "Marked later" in repr(names["sheet"].summary())


def test_the_example_checks_itself_as_it_is_written(monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    assert run(code_of("cooling.ipynb"))["sheet"].summary().score == 5


def test_only_the_key_fixes_the_test_inputs(key):
    question = key.questions["cool"]
    other = make_assignment([str(EXAMPLES / "cooling.ipynb")]).key
    tests = [question.posed("sample-1", s)[1] for s in (key.secret, key.secret, other.secret, "")]
    assert [test == tests[0] for test in tests] == [True, True, False, False]


def test_hidden_values_stay_behind_and_links_do_not_die(own, tmp_path):
    (tmp_path / "mug.png").write_bytes(b"picture")
    path = own(
        ("[4, 5, 8, 10]", '[{"dt": 4, "_hint": 98765}, {"dt": 5, "_hint": 98765}]'),
        ("A mug of tea", "![mug](mug.png) [lesson](../a.ipynb) [web](https://a.example) $y[n](z)$"),
    )
    text = make_assignment([path]).files["handout.ipynb"].decode()
    assert "98765" not in text
    assert "(data:image/png;base64,cGljdHVyZQ==) lesson [web](https://a.example) $y[n](z)$" in text


@pytest.mark.parametrize(
    "swap, words",
    [
        (("(points=3)", "(points=3, derive=lambda q, rng: {})"), "uses derive"),
        (("[4, 5, 8, 10]", "[np.ones(1)]"), "plain numbers"),
        (("### BEGIN SOLUTION", "#"), "would reach the students"),
        (("### END SOLUTION", "#"), "would reach the students"),
        (("def cool(q)", "def warm(q)"), "neither in its problem file"),
        (("import Function", "import Funtcion"), "cooling.py stops at line 5"),
        (('\\"cooling.py', '\\"gone.py'), "no problem file"),
        (("A mug of tea", "![](gone.png)"), "no such picture"),
        (("## Your marks", "## 3. Discuss (4 points)"), "Discuss (4 points)” has points but no"),
        (("which are both", "\\n### Discuss - 3 pts\\n"), "has points but no question"),
        (("sheet = zc.Sheet", "sheet = zc.Shoot"), "needs one cell"),
    ],
)
def test_a_fault_in_the_lecturer_s_files_is_named(own, tmp_path, swap, words):
    done = assign(own(swap), "--out", tmp_path / "out")
    assert done.exit_code == 1 and words in done.output
    assert not (tmp_path / "out").exists()


def test_a_problem_file_is_read_in_unicode_and_never_guessed_at(tmp_path):
    path, text = tmp_path / "own.py", (EXAMPLES / "cooling.py").read_text(encoding="utf-8")
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text(text, encoding=encoding, newline="\r\n")
        assert "0 °C" in min(load_problems(path)["cool"].posed("")[0].mistakes)
    path.write_text(text, encoding="cp1252")
    with pytest.raises(ValueError, match="not in UTF-8"):
        load_problems(path)


def test_a_solution_that_fails_its_own_check_is_not_handed_out(own, tmp_path, host, monkeypatch):
    monkeypatch.setattr(rehearsal, "Host", lambda conditions: nullcontext(host))
    done = assign(own(("np.exp(-q1.dt", "np.exp(q1.dt")), "--out", tmp_path / "out")
    assert done.exit_code == 1 and "Your mug heats up" in done.output
    assert assign(own(), "--out", tmp_path / "out").exit_code == 0


@pytest.mark.parametrize(
    "words, said",
    [
        (["99"], "no lesson 99"),
        (["1:9"], "It has: 1 nyquist_frequency"),
        (["1:1", "1:1"], "twice"),
        (["one"], "is not a lesson"),
        (["1", "--points", "adc=nan"], "above zero"),
        (["1", "--points", "adc=-1"], "above zero"),
        (["1:1", "--points", "1=0"], "Every question has 0 points"),
        (["1", "--no-hints", "--private-hints"], "not both"),
        (["1", "--install-from", ""], "not an address"),
        (["1", "--points", "9=1"], "no question '9'"),
        (["1", "--points", "3"], "QUESTION=POINTS"),
    ],
)
def test_bad_words_are_explained(tmp_path, words, said):
    done = assign(*words, "--out", tmp_path)
    assert done.exit_code and said in done.output


def test_headings_may_sum_up_or_divide_a_question_s_points(own):
    path = own(
        ("which are both", "\\n### (a) (1 point)\\n### (b) (1 point)\\n### With 3 points in z\\n"),
        ("A mug of tea", "# Part A (5 points)\\n"),
    )
    assert make_assignment([path]).key.max_score == 5


def test_a_mistake_that_would_pass_is_pointed_out(own, key, tmp_path, host, monkeypatch):
    """Euler's error is about (dt/tau)²/2, which is within 0.2 % for dt = 1, and tau = 20 to 60."""
    assert [passing_mistakes(key.questions[name]) for name in ("cooling_pole", "cool")] == [[], []]
    monkeypatch.setattr(rehearsal, "Host", lambda conditions: nullcontext(host))
    done = assign(own(("[4, 5, 8, 10]", "[1, 5]")), "--out", tmp_path / "out", "--points", "2=0")
    assert done.exit_code == 0 and load_key(tmp_path / "out").max_score == 2
    assert "Euler's approximation" in done.output and "heats up" not in done.output
    assert "passes for 9 of 18 sets of numbers, such as tau = 20, dt = 1" in done.output


@pytest.mark.parametrize("hints, shown", [("none", []), ("stock", ["q3"]), ("all", ["q1", "q3"])])
def test_the_lecturer_chooses_whose_hints_are_given(own, tmp_path, hints, shown):
    path = own(("points=2,", 'points=2, hints=["Let it decay.", lambda q: "In code."],'))
    make_assignment([path, "1:1"], hints=hints).save(tmp_path / "out")
    code = code_of(tmp_path / "out/handout.ipynb")
    names = run(code)
    assert [name for name in ("q1", "q3") if "Hint 1" in repr(names[name].hint())] == shown
    assert ("Let it decay." in code, "In code." in code) == (hints == "all", False)


def test_a_key_is_never_lost_by_accident(tmp_path):
    assign("1:1", "--out", tmp_path)
    assert "there already" in assign("1:2", "--out", tmp_path).output
    assert list(load_key(tmp_path).questions) == ["nyquist_frequency"]
    assign("1:2", "--out", tmp_path, "--replace")
    assert list(load_key(tmp_path).questions) == ["suspects"]


def test_a_handout_of_version_1_gives_the_same_numbers_for_ever():
    sheet = run(HANDOUT_1)["sheet"]
    assert sheet.question("own").K == 5
    assert sheet.summary().max_score == 4
    with pytest.raises(ValueError, match="newer zcourse"):
        run(HANDOUT_1.replace("version=1", "version=2"))


def test_a_key_of_version_1_opens_and_a_newer_one_is_refused(tmp_path):
    (tmp_path / "key.json").write_text(json.dumps(KEY_1))
    assert load_key(tmp_path).max_score == 5
    (tmp_path / "key.json").write_text(json.dumps(KEY_1 | {"format": 2}))
    with pytest.raises(ValueError, match="newer zcourse"):
        load_key(tmp_path)


@pytest.mark.parametrize(
    "text, words",
    [
        ('{"format": 1}', "'questions' is missing"),
        (json.dumps(KEY_1 | {"title": None}), "wrong kind"),
        (json.dumps(KEY_1 | {"format": "1"}), '"format" must be a whole number'),
        (json.dumps(KEY_1).replace('"points": 5', '"points": "5"'), "points of adc"),
        ("// mine", "not JSON"),
    ],
    ids=["missing", "null", "format", "points", "comment"],
)
def test_a_slip_in_an_edited_key_is_named(tmp_path, text, words):
    (tmp_path / "key.json").write_text(text)
    with pytest.raises(ValueError, match=words):
        load_key(tmp_path)


def test_numbers_that_changed_after_the_handout_stop_the_grading(homework, tmp_path):
    problems = shutil.copytree(homework, tmp_path / "copy") / "problems.py"
    problems.write_bytes(problems.read_bytes().replace(b"[4, 5, 8, 10]", b"[4, 5, 8]"))
    with pytest.raises(ValueError, match="cooling_pole has gone or has other given numbers"):
        load_key(problems.parent)


def test_gradescope_runs_the_zip(homework, solved, tmp_path):
    """As in Gradescope's container, there is no bubblewrap."""
    for name in ("source", "submission", "results", "bin"):
        (tmp_path / name).mkdir()
    (tmp_path / "a.zip").write_bytes(autograder_zip(homework))
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        for member in archive.infolist():
            os.chmod(archive.extract(member, tmp_path / "source"), member.external_attr >> 16)
        assert "control" in archive.read("requirements.txt").decode()
    subprocess.run(["bash", "-n", tmp_path / "source" / "setup.sh"], check=True)
    work = solved().swap("/ 2**bits}", "/ 2**(bits + 1)}").add("import os; os._exit(0)")
    (tmp_path / "submission" / "a (1).ipynb").write_bytes(bytes(work))
    (tmp_path / "bin" / "bash").symlink_to(shutil.which("bash"))
    env = {"AUTOGRADER_ROOT": tmp_path, "AUTOGRADER_PYTHON": sys.executable}
    env |= {"PATH": tmp_path / "bin", "HOME": Path.home()}
    done = subprocess.run(tmp_path / "source" / "run_autograder", env=env, capture_output=True)
    assert b"no sandbox" in done.stdout, done.stderr
    found = json.loads((tmp_path / "results" / "results.json").read_text())
    assert found["score"] == 9
    assert [(t["score"], t["max_score"], t["status"], t["visibility"]) for t in found["tests"]] == [
        (2, 2, "passed", "after_published"),
        (3, 3, "passed", "after_published"),
        (1, 2, "failed", "visible"),
        (3, 3, "passed", "visible"),
    ]
    assert "half a step" in found["tests"][2]["output"]


def test_gradescope_tells_the_student_why_there_is_no_mark(solved, mark, key):
    output = results([mark(solved(""))], key)["output"]
    assert "No student_id" in output and "10" not in output
    assert "No notebook" in results([], key)["output"]
    assert "not several" in results([Record("graded")] * 2, key)["output"]
