"""The short trial:  python trial.py [LESSON ...]

It runs on the Python under trial, with the course installed, in a folder that it may fill.
"""

import csv
import io
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
from PIL import Image

import zcourse as zc

ROOT = Path(__file__).resolve().parents[2]
COPY, HOMEWORK = Path("课程"), Path("作业")  # which no western code page can spell
WIDGET = "application/vnd.jupyter.widget-view+json"
EXECUTE = """
import os, sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], as_version=4)
place = {"metadata": {"path": os.path.dirname(sys.argv[1])}}
nbclient.NotebookClient(notebook, timeout=600, startup_timeout=300, resources=place).execute()
nbformat.write(notebook, "run.ipynb")
"""


def python(*words):
    """Run this Python with its output in a pipe."""
    done = subprocess.run([sys.executable, *map(str, words)], capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout.decode(errors="replace")


def read(path):
    return nbformat.read(path, as_version=4)


def run(path):
    """Run a notebook from another process: Wine spins on a kernel's sockets until that ends."""
    python("-c", EXECUTE, path)
    return read("run.ipynb")


def printed(cell):
    return "".join(output.get("text", "") for output in cell.get("outputs", [])).splitlines()


def shown(notebook):
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [output.data for output in outputs if "data" in output]


def lesson(number):
    """It prints what is stored, and each demo has its sliders and its still picture."""
    (path,) = COPY.glob(f"notebooks/{int(number):02d}_*.ipynb")
    stored, fresh = read(path), run(path)
    for old, new in zip(stored.cells, fresh.cells):
        assert printed(new) == printed(old), (new.source, printed(new), printed(old))
    before, after = (
        [data for data in shown(notebook) if data.get("text/plain") == "<live figure>"]
        for notebook in (stored, fresh)
    )
    assert len(after) == len(before) > 0
    assert all(WIDGET in data and "image/png" in data for data in after)


def demo():
    figure = zc.demos.aliasing()
    slider = next(iter(figure.controls.values()))
    before = bytes(figure.image.value)
    slider.value = slider.max
    assert Image.open(io.BytesIO(figure.image.value)).convert("L").getextrema() == (0, 255)
    assert bytes(figure.image.value) != before


def sheet():
    """The worked answers are right, and a verdict can be printed: under Wine, into a pipe."""
    pages = [data.get("text/html", "") for data in shown(run(COPY / "solutions/01_sampling.ipynb"))]
    verdicts = [page for page in pages if "zc-verdict" in page]
    assert verdicts and all("✓ Right" in page for page in verdicts), verdicts
    q = zc.Sheet("sample-1", lesson=1).question("nyquist_frequency")
    right, wrong = q.check(500 / q.dt_ms), q.check(1000 / q.dt_ms)
    assert "Right." in str(right) and "Not yet." in str(wrong)
    print(right)


def numbers():
    """Each student id has the numbers that it was released with."""
    Path("pinned").mkdir()
    for name in ("test_numbers.py", "numbers.json"):
        shutil.copy(ROOT / "tests/release" / name, "pinned")
    Path("pinned/pytest.ini").touch()
    python("-m", "pytest", "-q", "pinned")


def assign_and_grade():
    points = ["--points", "1=2", "--points", "2=3"]
    python("-m", "zcourse", "assign", "1:1,2", *points, "--out", HOMEWORK)
    Path("in").mkdir()
    for student, name in [("sample-1", "solution"), ("sample-2", "handout")]:
        notebook = read(HOMEWORK / f"{name}.ipynb")
        for cell in notebook.cells:
            cell.source = cell.source.replace('student_id = ""', f'student_id = "{student}"')
        nbformat.write(notebook, f"in/{student}.ipynb")
    marks = HOMEWORK.with_name("成绩")
    python(
        "-m", "zcourse", "grade", "in", "--assignment", HOMEWORK, "--out", marks, "--timeout=120"
    )
    with (marks / "grades.csv").open(encoding="utf-8-sig") as file:
        scores = {row["student"]: row["score"] for row in csv.DictReader(file)}
    assert scores == {"sample-1": "5", "sample-2": "0"}, scores


def main(lessons):
    assert "site-packages" in zc.__file__, f"This is not an installed course: {zc.__file__}"
    print("Python", sys.version, "on", sys.platform, flush=True)
    python("-m", "zcourse", "init", COPY, "--solutions")
    steps = [(demo,)]  # first, or a lesson would print that matplotlib is listing the fonts
    steps += [(lesson, number) for number in lessons or ["11"]]
    steps += [(sheet,), (numbers,), (assign_and_grade,)]
    for step, *arguments in steps:
        step(*arguments)
        print("passed:", step.__name__, *arguments, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
