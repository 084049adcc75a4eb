"""The build's refusals, its backdrops, and what it makes beside the pages."""

import os
import subprocess
import sys
import zipfile

import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from pypdf import PdfReader
from visiting import BUILT
from website import ROOT, SITE, BuildError, backdrops, book, maths, pages
from website.hosting import BRANCH, Host

from zcourse.lecturer.assigning.install_cell import install_cell


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--out", "{folder}"], "holds something other"),
        (["--repository", "https://example.org/a/b"], "GitHub only"),
        (["99"], "No page matches"),
        (["0"], "needs Node.js"),
    ],
)
def test_a_refusal_is_plain_and_loses_nothing(tmp_path, words, said):
    (tmp_path / "mine.txt").write_text("mine")
    command = [sys.executable, SITE / "build.py", "--build", "--out", tmp_path / "new"]
    command += [word.format(folder=tmp_path) for word in words]
    done = subprocess.run(command, env=os.environ | {"PATH": ""}, capture_output=True, text=True)
    assert done.returncode == 1 and said in done.stderr and "Traceback" not in done.stderr
    assert os.listdir(tmp_path) == ["mine.txt"]


def test_a_broken_formula_or_link_stops_the_build():
    formulas = maths.Formulas()
    assert formulas.take_out(r"`$a$` costs \$5, $\nonsense$", "here").startswith(r"`$a$` costs \$5")
    with pytest.raises(BuildError, match=r"here: .*\\nonsense"):
        formulas.typeset_all()
    page = pages.Page("docs/speed.html", ROOT / "docs/speed.md")
    with pytest.raises(BuildError, match="gone.md"):
        book.relink(BeautifulSoup('<a href="gone.md">it</a>', "html.parser"), page, [page], None)


def test_a_formula_is_split_only_between_its_parts():
    inner = r"\boxed{a \quad b} \left( c \qquad d \right) \{ "
    assert maths.side_by_side(inner + r"\qquad e") == [inner, " e"]


def test_a_backdrop_is_read_back_in_its_own_units():
    ax = Figure().subplots()
    ax.set_xscale("log")
    ax.axvspan(10, 100)
    ax.axhline(-3, label="floor")
    ax.set_yticks([0, 1], ["off", "on"])
    found = backdrops.describe(ax)
    span, line = found["backdrop"]
    assert span["fixed"] == [False, True] and line["fixed"] == [True, False]
    assert np.allclose([span["x"].min(), span["x"].max(), span["y"].max()], [10, 100, 1])
    assert np.allclose([line["x"], line["y"]], [[0, 1], [-3, -3]]) and line["label"] == "floor"
    assert found["axes"][0]["log"] and found["axes"][1]["ticks"] == [[0, "off"], [1, "on"]]
    ax.imshow([[1]])
    with pytest.raises(BuildError, match="cannot draw"):
        backdrops.describe(ax)


@pytest.mark.parametrize(
    ("repository", "given", "site"),
    [
        ("https://github.com/Example/course.git", None, "https://example.github.io/course"),
        ("https://github.com/example/example.github.io/", None, "https://example.github.io"),
        ("https://github.com/example/course", "https://example.org/a/", "https://example.org/a"),
    ],
)
def test_the_sites_address(repository, given, site):
    assert Host.at(repository, given).site == site


def test_colab_gets_the_set_up_cell_and_the_sites_wheel():
    (wheel,) = BUILT.glob("zcourse-*.whl")
    cell = install_cell(f"https://example.github.io/course/{wheel.name}")
    for page in (page for page in pages.listed(False) if page.is_notebook):
        name = page.source.relative_to(ROOT).as_posix()
        link = f"https://colab.research.google.com/github/example/course/blob/{BRANCH}/{name}"
        assert link in (BUILT / page.address).read_text(encoding="utf-8")
        cells = nbformat.read(BUILT / "colab" / name, as_version=4).cells
        assert cells.pop(1).source == cell and cells == page.cells
    assert f"HEAD:refs/heads/{BRANCH}" in (ROOT / ".github/workflows/pages.yml").read_text()


def test_the_wheel_marks_a_sheet_and_holds_no_solutions(tmp_path):
    (wheel,) = BUILT.glob("zcourse-*.whl")
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if "/solutions/" in name]
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--no-index"]
    subprocess.run([*pip, "--target", tmp_path, wheel], check=True, capture_output=True)
    code = (
        "import zcourse as zc; q = zc.Sheet('sample', lesson=1).question('nyquist_frequency');"
        "print(zc.__file__, q.check(500 / q.dt_ms))"
    )
    said = subprocess.check_output([sys.executable, "-X", "utf8", "-c", code], cwd=tmp_path)
    assert str(tmp_path) in said.decode() and "✓" in said.decode()


def test_the_pdf_holds_every_lesson_and_its_pictures():
    pdf = PdfReader(BUILT / "zcourse.pdf")
    lessons = [page for page in pages.listed(False) if page.is_lesson]
    chapters = [entry.title for entry in pdf.outline if not isinstance(entry, list)]
    assert [title.replace("’", "'") for title in chapters] == [page.title for page in lessons]
    outputs = [o for page in lessons for cell in page.cells for o in cell.get("outputs", [])]
    stored = {
        output.data["image/png"] for output in outputs if "image/png" in output.get("data", {})
    }
    placed = sum(len(page["/Resources"].get("/XObject", {})) for page in pdf.pages)
    assert placed >= len(stored)
