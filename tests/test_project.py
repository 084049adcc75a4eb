"""The project's own rules: its two lists of dependencies, and run.py."""

import ast
import importlib.util
import os
import re
import site
import subprocess
import sys
import tomllib
from collections import Counter
from importlib import metadata
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from zcourse import _moved

ROOT = Path(__file__).resolve().parent.parent
CONDA_NAMES = {
    "jupyter_core": "jupyter-core",
    "jupyter_server": "jupyter-server",
    "matplotlib-base": "matplotlib",
}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDS = {need.name: need for need in map(Requirement, PROJECT["dependencies"])}


def test_the_conda_environment_matches_pyproject():
    *conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    parts = (entry.partition(">=") for entry in conda + from_pip["pip"])
    listed = [CONDA_NAMES.get(name, name) + sign + version for name, sign, version in parts]
    tests = [need for need in PROJECT["optional-dependencies"]["dev"] if need.startswith("nb")]
    wanted = [*PROJECT["dependencies"], *tests, "python" + PROJECT["requires-python"], "pip", "."]
    assert sorted(listed) == sorted(wanted)


def test_what_the_package_imports_is_declared():
    imported = set()
    for path in ROOT.glob("zcourse/**/*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    owners = metadata.packages_distributions()
    libraries = imported - {"zcourse", *sys.stdlib_module_names}
    assert {canonicalize_name(owners.get(name, [name])[0]) for name in libraries} <= set(NEEDS)


@pytest.mark.parametrize(
    ("system", "machine", "wanted"),
    [("win32", "ARM64", False), ("win32", "AMD64", True), ("darwin", "arm64", True)],
)
def test_isal_is_asked_for_only_where_it_has_a_wheel(system, machine, wanted):
    computer = {"sys_platform": system, "platform_machine": machine}
    assert NEEDS["isal"].marker.evaluate(computer) == wanted


@pytest.mark.parametrize(
    ("encoding", "printed"),
    [
        ("cp1252", b"\\u2713 Right. Zo\xeb \\u4f5c"),
        ("cp1252:surrogateescape", b"\\u2713 Right. Zo\xeb \\u4f5c"),
        ("cp1252:replace", b"? Right. Zo\xeb ?"),
        ("utf-8", "✓ Right. Zoë 作".encode()),
    ],
)
def test_a_pipe_with_a_code_page_takes_any_text(encoding, printed):
    code = "import zcourse; print('✓ Right. Zoë 作')"
    env = os.environ | {"PYTHONIOENCODING": encoding}
    assert subprocess.check_output([sys.executable, "-c", code], env=env).strip() == printed


def test_slow_libraries_load_on_first_use():
    code = (
        "import sys, zcourse as zc; zc.simulate, zc.dahlin, zc.PID;"
        "print([m for m in ('sympy', 'schemdraw', 'ipywidgets', 'openpyxl') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.fixture
def script(tmp_path, monkeypatch):
    """run.py in a folder of its own. It notes the programs it runs, and `failing` ones fail."""
    folder = tmp_path / "Łukasz and Zoë's course"
    folder.mkdir()
    for name in ("run.py", "pyproject.toml"):
        (folder / name).write_bytes((ROOT / name).read_bytes())
    spec = importlib.util.spec_from_file_location("run", folder / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ran, module.installs, module.failing = [], [], set()

    def run(*command, quiet=False):
        program = command[2] or "python"
        module.ran += [] if quiet or str(command[-1]).startswith("hatchling") else [program]
        module.installs += [command[-2:]] * ("--no-build-isolation" in command)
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


def test_run_py_adds_the_websites_tools_and_keeps_the_others(script):
    for words in (["test"], ["site", "11"], ["test"], ["site", "--build"]):
        script.main(words)
    assert script.installs == [("-e", ".[dev]"), ("-e", ".[dev,site]")]
    assert script.last[1:] == (script.ROOT / "site/build.py", "--build")


def test_run_py_starts_an_interrupted_install_afresh(script):
    script.failing = {"pip"}
    with pytest.raises(SystemExit, match="Run this again"):
        script.main([])
    script.failing = set()
    script.main([])
    assert script.ran == ["venv", "venv", "pip", "zcourse"]


def test_run_py_mends_a_broken_or_outdated_environment(script):
    script.main([])
    with (script.ROOT / "pyproject.toml").open("a") as file:
        file.write("# an update")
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


def write(script, name, text):
    (script.ROOT / name).parent.mkdir(parents=True, exist_ok=True)
    (script.ROOT / name).write_text(text)


def test_a_students_install_is_a_copy_which_is_renewed_when_the_course_changes(script):
    script.main([])
    for name in ("my-course/a.ipynb", "zcourse/__pycache__/a.pyc", "notebooks/.checkpoints/a"):
        write(script, name, "not the course")
    script.main([])
    assert script.installs == [("--no-build-isolation", ".")]
    for name, text in [("zcourse/a.py", "1"), ("zcourse/a.py", "2"), ("notebooks/b.ipynb", "")]:
        write(script, name, text)
        script.main([])
    (script.ROOT / "zcourse/a.py").unlink()
    script.main([])
    assert script.installs == [("--no-build-isolation", ".")] * 5
    assert script.ran.count("venv") == 1


def test_a_maintainers_install_stays_editable(script):
    script.main(["test"])
    write(script, "zcourse/a.py", "an edit")
    script.main([])
    assert len(script.installs) == 1
    with (script.ROOT / "pyproject.toml").open("a") as file:
        file.write("# an update")
    script.main([])
    assert script.installs == [("-e", ".[dev]")] * 2


@pytest.mark.parametrize("folder", ["Lib/site-packages", "lib/python3.11/site-packages"])
def test_the_editable_link_reads_alike_in_every_code_page(script, monkeypatch, folder):
    link = script.VENV / folder / "_zcourse.pth"
    link.parent.mkdir(parents=True)
    link.write_text(str(script.ROOT), encoding="utf-8")  # as pip leaves it
    script.main(["test"])
    assert link.read_bytes().isascii()
    monkeypatch.setattr(sys, "path", [])
    site.addsitedir(str(link.parent))
    assert Path(sys.path[-1]) == script.ROOT


def test_no_two_classes_share_a_name():
    sources = (path.read_text(encoding="utf-8") for path in ROOT.glob("zcourse/**/*.py"))
    names = Counter(
        name for text in sources for name in re.findall(r"^class ([A-Z]\w*)", text, re.M)
    )
    assert [name for name, count in names.items() if count > 1] == []
