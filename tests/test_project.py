"""The project's own rules: its two lists of dependencies, and run.py."""

import importlib.util
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from zcourse import _moved

ROOT = Path(__file__).resolve().parent.parent
CONDA_NAMES = {"python-isal": "isal", "matplotlib-base": "matplotlib"}


def test_the_conda_environment_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    parts = (entry.partition(">=") for entry in conda + from_pip["pip"])
    listed = [CONDA_NAMES.get(name, name) + sign + version for name, sign, version in parts]
    wanted = [*project["dependencies"], "python" + project["requires-python"], "pip", "-e ."]
    assert sorted(listed) == sorted(wanted)


def test_slow_libraries_load_on_first_use():
    code = (
        "import sys, zcourse as zc; zc.simulate, zc.dahlin, zc.PID;"
        "print([m for m in ('sympy', 'schemdraw', 'ipywidgets', 'openpyxl') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.fixture
def script(tmp_path, monkeypatch):
    """run.py in a folder of its own. It notes the programs it runs, and `failing` ones fail."""
    folder = tmp_path / "Zoë's course"
    folder.mkdir()
    for name in ("run.py", "pyproject.toml"):
        (folder / name).write_bytes((ROOT / name).read_bytes())
    spec = importlib.util.spec_from_file_location("run", folder / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ran, module.failing = [], set()

    def run(*command, quiet=False):
        program = command[2] or "python"
        module.ran += [] if quiet else [program]
        module.last = command
        module.VENV.mkdir(exist_ok=True)
        return int(program in module.failing)

    monkeypatch.setattr(module, "run", run)
    return module


def test_run_py_installs_once_and_opens_the_working_copy(script):
    assert script.main([]) == script.main(["--no-browser"]) == 0
    assert script.ran == ["venv", "pip", "zcourse", "zcourse"]
    assert script.last[3:] == ("lab", script.ROOT / "my-course", "--no-browser")
    assert "/my-course/" in (ROOT / ".gitignore").read_text()


def test_run_py_adds_the_test_tools_and_passes_failure_on(script):
    script.failing = {"pytest"}
    assert [script.main(words) for words in ([], ["test"], [], ["test"])] == [0, 1, 0, 1]
    assert script.ran == ["venv", "pip", "zcourse", "pip", "pytest", "zcourse", "pytest"]


def test_run_py_starts_an_interrupted_install_afresh(script):
    script.failing = {"pip"}
    with pytest.raises(SystemExit, match="Run this again"):
        script.main([])
    script.failing = set()
    script.main([])
    assert script.ran == ["venv", "pip", "venv", "pip", "zcourse"]


def test_run_py_mends_a_broken_or_outdated_environment(script):
    script.main([])
    (script.ROOT / "pyproject.toml").write_text("# an update")
    script.main([])
    script.failing = {"python"}
    script.main([])
    assert script.ran[3:] == ["pip", "zcourse", "venv", "pip", "zcourse"]


def test_the_project_uses_no_old_import_path():
    old = "|".join(map(re.escape, _moved.MOVED))
    folders = ("zcourse", "tools", "docs", "notebooks", "solutions", "examples")
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.*")):
        if path.suffix in (".py", ".pyi", ".md", ".ipynb"):
            text = path.read_text(encoding="utf-8")
            assert not re.search(rf"(from|import) (zcourse\.|\.+)({old})\b", text), path


def test_the_helper_is_small():
    files = [*ROOT.glob("zcourse/systems/*.py"), *ROOT.glob("zcourse/design/*.py")]
    assert sum(len(path.read_text(encoding="utf-8").splitlines()) for path in files) < 3500
