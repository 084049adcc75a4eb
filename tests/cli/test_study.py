import sys

import pytest
from click.testing import CliRunner

from zcourse import course
from zcourse.cli import main, study


def zcourse(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_init_copies_lessons_and_sheets_but_solutions_only_if_asked(tmp_path):
    assert zcourse("init", tmp_path).exit_code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["exercises", "notebooks"]
    page = course.START_PAGE
    assert (tmp_path / page).read_bytes() == (course.root() / page).read_bytes()
    zcourse("init", tmp_path, "--solutions")
    assert (tmp_path / "solutions/01_sampling.ipynb").is_file()


def test_init_on_an_older_copy_adds_reports_and_overwrites_nothing(tmp_path):
    zcourse("init", tmp_path)
    mine, new = tmp_path / "exercises/01_sampling.ipynb", tmp_path / "notebooks/01_sampling.ipynb"
    mine.write_text("my work")
    new.unlink()
    output = zcourse("init", tmp_path).output
    assert mine.read_text() == "my work"
    assert new.is_file()
    assert "Added 1 file " in output and "rename yours" in output
    listed = [line.strip() for line in output.splitlines() if line.startswith("  ")]
    assert listed == [str(mine.relative_to(tmp_path))]


def test_init_names_a_folder_that_it_cannot_write(tmp_path):
    (tmp_path / "notebooks").write_text("a file in the way")
    result = zcourse("init", tmp_path)
    assert result.exit_code == 1
    assert "Cannot write" in result.output


@pytest.mark.parametrize(("words", "folder"), [([], "my-course"), (["week 1"], "week 1")])
def test_lab_passes_unknown_flags_on(tmp_path, monkeypatch, words, folder):
    started = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(study, "serve", lambda *call: started.extend(call))
    assert zcourse("lab", *words, "--port", "8890").exit_code == 0
    assert started[1][-2:] == ["--port", "8890"]
    assert f"--ServerApp.root_dir={(tmp_path / folder).resolve()}" in started[1]


def test_present_names_the_lessons_that_exist():
    result = zcourse("present", 99)
    assert result.exit_code == 1
    assert "There is no lesson 99. Choose from 0 to" in result.output


@pytest.mark.parametrize(
    ("module", "words", "setting"),
    [
        ("study", ["lab"], "--ServerApp.kernel_websocket_connection_class"),
        ("present", ["present", 1], "--Voila.kernel_websocket_connection_class"),
    ],
)
def test_a_users_setting_takes_the_place_of_ours(tmp_path, monkeypatch, module, words, setting):
    started = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        sys.modules[f"zcourse.cli.{module}"], "serve", lambda _, flags, **__: started.append(flags)
    )
    zcourse(*words)
    zcourse(*words, f"{setting}=mine")
    values = [[flag.partition("=")[2] for flag in flags if setting in flag] for flags in started]
    assert values == [["zcourse.live.connection.NoDelay"], ["mine"]]


@pytest.mark.parametrize(("widgets", "lab", "warns"), [(7, 4, True), (7, 3, False), (8, 4, False)])
def test_lab_warns_of_widgets_that_it_cannot_show(tmp_path, monkeypatch, widgets, lab, warns):
    versions = {"ipywidgets": f"{widgets}.1.0", "jupyterlab": f"{lab}.6.0"}
    monkeypatch.setattr(study.metadata, "version", versions.get)
    monkeypatch.setattr(study, "serve", lambda *call: 0)
    assert ("--upgrade ipywidgets" in zcourse("lab", tmp_path).output) == warns


def test_a_missing_server_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "voila", None)
    result = zcourse("present", 1)
    assert result.exit_code == 1
    assert "pip install voila" in result.output
