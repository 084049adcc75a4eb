"""The cell that installs the course, run with the real pip on wheels made here."""

import ast
import json
import os
import subprocess
import sysconfig
import venv
import zipfile
from pathlib import Path

import pip
import pytest

from zcourse.lecturer.assigning.assign import make_assignment
from zcourse.lecturer.assigning.install_cell import install_cell

ODD = """https://a.example/z.whl'); print("x") # $(x) {0} \\ `x` é"""


def wheel(folder, name, version, *needs):
    path, info = folder / f"{name}-{version}-py3-none-any.whl", f"{name}-{version}.dist-info"
    about = [f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}", *needs]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"{name}/__init__.py", f"version = {version}")
        archive.writestr(f"{info}/METADATA", "\nRequires-Dist: ".join(about) + "\n")
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        archive.writestr(f"{info}/RECORD", "")
    return path


def test_it_adds_what_is_missing_and_upgrades_nothing(tmp_path):
    home, shelf = tmp_path / "host", tmp_path / "a shelf & $x"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    shelf.mkdir()
    zipfile.ZipFile(wheel(shelf, "widgets", 7)).extractall(paths["purelib"])
    (Path(paths["purelib"]) / "pip").symlink_to(Path(pip.__file__).parent)
    wheel(shelf, "widgets", 8)
    wheel(shelf, "plots", 1, "widgets>=7")
    wheel(shelf, "plots", 2, "widgets>=8")
    course = wheel(shelf, "zcourse", 1, "Widgets>=8", "plots", "voila", "ruff; extra == 'dev'")
    show = "import zcourse, widgets, plots; print(widgets.version, plots.version)"
    code = "\n".join([install_cell(str(course)), install_cell("gone.whl"), show])
    env = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": shelf.as_uri(), "PYTHONPATH": ""}
    python = Path(paths["scripts"]) / "python"
    done = subprocess.run([python, "-c", code], cwd=home, env=env, capture_output=True, text=True)
    assert done.stdout.splitlines()[1:] == ["The course is installed.", "7 1"], done.stderr


def test_the_address_stays_text():
    call = ast.parse(install_cell(ODD)).body[-1].value
    assert [ast.literal_eval(argument) for argument in call.args] == [ODD]


@pytest.mark.parametrize("address", ["", " ", "--pre", "a\nb", "a" * 3000], ids=range(5))
def test_what_is_no_address_is_refused(address):
    with pytest.raises(ValueError, match="not an address"):
        install_cell(address)


def test_it_comes_first_and_does_nothing_when_marked(solved, mark):
    handout = make_assignment(["1:1"], install_from=ODD).files["handout.ipynb"]
    first = "".join(json.loads(handout)["cells"][0]["source"])
    assert first == install_cell(ODD)
    record = mark(solved().add(first, before="student_id"))
    assert (record.score, record.notes, record.faults) == (10, [], [])
