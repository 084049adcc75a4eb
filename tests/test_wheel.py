"""The built wheel, installed away from the checkout, runs a lesson and a grading."""

import csv
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def test_the_wheel_stands_alone(tmp_path):
    def run(*command):
        env = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1"}
        done = subprocess.run(
            command, cwd=tmp_path, env=env, capture_output=True, text=True, errors="replace"
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    # The wheel is built from the source archive, so that a file missing from either shows.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", ROOT)
    home = tmp_path / "environment"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python = Path(paths["scripts"]) / "python"
    (wheel,) = tmp_path.glob("dist/*.whl")
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    # The libraries are borrowed. The checkout is not: a folder's .pth files are not followed.
    borrow = f"import sys; sys.path.append({sysconfig.get_path('purelib')!a})"
    (Path(paths["purelib"]) / "libraries.pth").write_text(borrow)
    run(python, "-c", f"import zcourse; assert zcourse.__file__.startswith({str(home)!a})")

    zcourse = Path(paths["scripts"]) / "zcourse"
    run(zcourse, "init", "copy", "--examples")
    for folder in ("notebooks", "exercises", "examples"):
        assert sorted(p.name for p in tmp_path.glob(f"copy/{folder}/*.ipynb")) == sorted(
            p.name for p in ROOT.glob(f"{folder}/*.ipynb")
        )
    assert (tmp_path / "copy/examples/cooling.py").is_file()
    lesson = "copy/notebooks/05_difference_equations.ipynb"  # it needs the C templates too
    assert " passed" in run(python, "-m", "pytest", "--nbval", "--nbval-current-env", lesson)

    run(zcourse, "assign", "1", "--out", "homework")
    solution = (tmp_path / "homework/solution.ipynb").read_text(encoding="utf-8")
    handed_in = solution.replace('student_id = \\"\\"', 'student_id = \\"sample-1\\"')
    (tmp_path / "work.ipynb").write_text(handed_in, encoding="utf-8")
    run(zcourse, "grade", "work.ipynb", "--assignment", "homework", "--out", "marks")
    with (tmp_path / "marks/grades.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["student"], row["status"], float(row["score"])) == ("sample-1", "graded", 13)
