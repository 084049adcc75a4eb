"""What must be true of the stored notebooks. nbval runs them; see pyproject.toml."""

import json
import re
import subprocess
import sys

import nbformat
import pytest

import zcourse
from tools.tables import table
from zcourse import course
from zcourse.grading.questions import stock
from zcourse.lecturer.blanking import REGION, blank_sheet, is_solution
from zcourse.live import still

ROOT = course.root()


def each(*folders):
    paths = [path for folder in folders for path in sorted((ROOT / folder).glob("*.ipynb"))]
    names = [f"{path.parent.name}-lesson{path.stem}" for path in paths]
    return pytest.mark.parametrize("path", paths, ids=names)


def read(path):
    return nbformat.read(path, as_version=4)


def prose(path):
    return "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")


@each("notebooks", "solutions")
def test_outputs_are_stored_so_that_nbval_compares_them(path):
    code = [cell for cell in read(path).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        assert not cell.source.endswith(";"), "nbval ignores a semicolon. End with plt.show()."
        tags = set(cell.metadata.get("tags", [])) - {"solution"}
        live = [out.get("data", {}).get("text/plain") == still.TEXT for out in cell.outputs]
        assert tags == ({"nbval-ignore-output"} if any(live) else set())
        assert all(live) or not any(live), "Print in a cell of its own, where nbval checks it."
        for output, is_live in zip(cell.outputs, live):
            assert still.WIDGET not in output.get("data", {})
            assert not is_live or "image/png" in output.data


@each("notebooks", "solutions", "exercises")
def test_a_notebook_is_valid_and_holds_nothing_of_one_machine(path):
    notebook = read(path)
    nbformat.validate(notebook)
    assert notebook.metadata.zcourse == {"format": 1}
    assert path.stat().st_size < 1_000_000
    text = re.sub(r"[\w+/=]{200,}", "", path.read_text(encoding="utf-8"))
    assert not re.search(r"site-packages|/home/|/tmp/|C:\\\\Users| at 0x", text)


@each("notebooks", "solutions", "exercises")
def test_links_lead_somewhere(path):
    text = re.sub(r"\$[^$]*\$|`[^`]*`", "", prose(path))
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (path.parent / target).exists(), target


@each("solutions")
def test_the_sheet_is_not_stale(path):
    wanted = blank_sheet(read(path), stock(int(path.name[:2])))
    assert read(ROOT / "exercises" / path.name) == wanted, "Run: python tools/build.py"


@each("solutions")
def test_no_solution_text_is_in_the_sheet(path):
    cells = read(path).cells
    secret = [c.source for c in cells if is_solution(c)]
    secret += [region[0] for c in cells for region in REGION.finditer(c.source)]
    assert len(secret) >= 10
    sheet = read(ROOT / "exercises" / path.name)
    text = " ".join(" ".join(cell.source for cell in sheet.cells).split())
    for passage in secret:
        words = [line for line in passage.splitlines() if "SOLUTION" not in line]
        assert " ".join(" ".join(words).split()) not in text
    assert "SOLUTION" not in text and "**Why.**" not in text
    assert not any(cell.get("outputs") for cell in sheet.cells)


@each("solutions")
def test_the_lesson_is_whole(path):
    text = prose(ROOT / "notebooks" / path.name)
    assert len(re.findall(r"[A-Za-z]{2,}", re.sub(r"\$[^$]*\$", "", text))) >= 1500
    for part in ("<details>", "## What goes wrong in practice", "## Summary", path.name):
        assert part in text


def test_changing_a_stored_number_fails_the_run(tmp_path):
    notebook = read(course.notebook("solutions", 1))
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"][:2]
    text = json.dumps(notebook)
    (tmp_path / "changed.ipynb").write_text(re.sub(r"dt_ms = \d+", "dt_ms = 7", text))
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "changed.ipynb"]
    done = subprocess.run(
        [*command, "--rootdir=.", "-p", "no:cacheprovider"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert "1 failed, 1 passed" in done.stdout
    assert "dt_ms = 7" in done.stdout


def test_the_look_up_page_lists_and_uses_every_public_name():
    path = ROOT / "notebooks/look_up.ipynb"
    code = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "code")
    assert sorted(re.findall(r"^\| `(\w+)", prose(path), re.MULTILINE)) == sorted(zcourse.__all__)
    assert set(re.findall(r"zc\.(\w+)", code)) == set(zcourse.__all__)


def test_the_tables_of_lessons_are_not_stale():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert table(ROOT, on_start_page=False) in readme, "Run: python tools/build.py 0"
    assert table(ROOT, on_start_page=True) in prose(ROOT / course.START_PAGE)
    assert all(path.name in readme for path in ROOT.glob("exercises/*.ipynb"))
