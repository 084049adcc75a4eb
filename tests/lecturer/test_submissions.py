"""Finding submissions in what the platforms hand out."""

import io
import json
import zipfile
from contextlib import ExitStack

import pytest

from zcourse.lecturer.marking import archives
from zcourse.lecturer.marking.platforms import find_sender
from zcourse.lecturer.marking.submissions import find_submissions
from zcourse.lecturer.notebook_file import MAX_BYTES, read_cells

BOOK = b'{"cells": [{"cell_type": "code", "source": ["a = 1\\n", "b = 2"]}]}'
BLACKBOARD = "Week_1_s_01_attempt_2026-03-01-09-30-00"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture
def find(tmp_path):
    with ExitStack() as stack:

        def find(content, name="all_2026_1_hw.zip"):
            (tmp_path / name).write_bytes(content)
            return find_submissions([tmp_path / name], stack)

        yield find


@pytest.mark.parametrize(
    "path, sender",
    [
        ("Sample É_12_assignsubmission_file/a.ipynb", ("Moodle", "12", "Sample É")),
        ("Sample A_12_assignsubmission_file_/b_3_4_c.ipynb", ("Moodle", "12", "Sample A")),
        ("Participant_12_assignsubmission_file_a_1.ipynb", ("Moodle", "12", "Participant")),
        ("samplea_123_456_hw_1_2_b.ipynb", ("Canvas", "123", "samplea")),
        ("samplea_LATE_123_456_hw1.ipynb", ("Canvas", "123", "samplea")),
        ("LATE_anon_aB3x9_456_hw1.ipynb", ("Canvas", "anon_aB3x9", "anon_aB3x9")),
        ("Week 1_s01_attempt_2026-03-01-09-30-00_a.ipynb", ("Blackboard", "s01", "s01")),
        (
            "397-255 - Sample A-B - Sep 24, 2024 926 PM/a.ipynb",
            ("Brightspace", "397", "Sample A-B"),
        ),
        ("397-255 - Sample A - Sep 24, 2024 926 PM - a.ipynb", ("Brightspace", "397", "Sample A")),
        # A student cannot become another by the name that they give their file.
        ("samplea_1_2_B_7_assignsubmission_file_a.ipynb", ("Canvas", "1", "samplea")),
        ("A_7_assignsubmission_file/sampleb_1_2_a.ipynb", ("Moodle", "7", "A")),
        ("01_sampling (1).ipynb", None),
    ],
)
def test_the_sender_is_read_from_the_path(path, sender):
    found = find_sender(path.split("/"))
    assert (found and found[:3]) == sender


def test_attempts_sort_by_their_time():
    times = ["Sep 9, 2024 1126 AM", "Sep 9, 2024 926 PM", "Oct 1, 2024 100 AM"]
    found = [find_sender([f"1-2 - Sample - {time}"]).time for time in times]
    assert found == ["2024-09-09T11:26:00", "2024-09-09T21:26:00", "2024-10-01T01:00:00"]


def test_every_student_has_a_row_and_litter_has_none(find):
    folder = "Sample_{}_assignsubmission_file/".format
    found = find(
        zipped(
            {
                folder(1) + "work.txt": BOOK,
                folder(1) + "work.pdf": b"%PDF",
                folder(1) + ".ipynb_checkpoints/work.ipynb": BOOK,
                folder(2) + "work.pdf": b"%PDF",
                folder(2) + "work.docx": zipped({"a": "b"}),
                folder(3) + "work.zip": zipped({"x/a.ipynb": BOOK, "__MACOSX/a.ipynb": b""}),
                folder(4) + "work.zip": zipped({"../a.ipynb": BOOK}),
                folder(5) + "work.zip": zipped({"a.ipynb": BOOK})[:40],
                folder(6) + "work.zip": zipped({f"{i}.ipynb": BOOK for i in range(51)}),
                "index.html": b"",
            }
        )
    )
    assert [(s.sender.id, s.status) for s in found] == [
        ("1", ""),
        ("2", "no-notebook"),
        ("3", ""),
        ("4", "refused"),
        ("5", "unreadable"),
        ("6", "refused"),
    ]
    assert found[0].read(1000) == found[2].read(1000) == BOOK


def test_a_file_named_like_another_platform_s_stays_its_sender_s(find):
    names = [f"samplea_1_2_{BLACKBOARD}_a.ipynb", "sampleb_3_4_a.ipynb"]
    found = find(zipped(dict.fromkeys(names, BOOK)))
    assert [s.sender.person for s in found] == [("Canvas", "1"), ("Canvas", "3")]


def test_blackboard_s_receipt_gives_the_name(find):
    files = {f"{BLACKBOARD}.txt": "Name: Sample A (s_01)\r\n", f"{BLACKBOARD}_a.ipynb": BOOK}
    (found,) = find(zipped(files))
    assert found.sender[:3] == ("Blackboard", "s_01", "Sample A")


@pytest.mark.parametrize("name", ["../a.ipynb", "/a.ipynb", "b\\..\\..\\a.ipynb", "C:/a.ipynb"])
def test_a_path_that_climbs_out_is_refused(find, name):
    (found,) = find(zipped({name: BOOK, "fine.ipynb": BOOK}))
    assert found.status == "refused" and "leads out" in found.reason


def test_sizes_are_limited(find, monkeypatch):
    found = find(zipped({"a.ipynb": b" " * (MAX_BYTES + 1), "b.ipynb": BOOK}))
    assert [s.status for s in found] == ["refused", ""]
    nested = BOOK
    for _ in range(5):
        nested = zipped({"a.zip": nested})
    assert "3 deep" in find(nested, "b.zip")[0].reason
    assert "unusual" in find(zipped({"a.ipynb": BOOK}, zipfile.ZIP_BZIP2), "c.zip")[0].reason
    monkeypatch.setattr(archives, "MAX_UNPACKED", 100)
    assert "unpacks to over" in find(zipped({"a": BOOK, "b": BOOK}), "d.zip")[0].reason


def test_a_folder_is_read_once_without_its_links_or_outputs(tmp_path):
    (tmp_path / "out").mkdir()
    for name in ("a.ipynb", "out/b.ipynb"):
        (tmp_path / name).write_bytes(BOOK)
    (tmp_path / "link.ipynb").symlink_to(tmp_path / "out" / "b.ipynb")
    with ExitStack() as stack:
        found = find_submissions([tmp_path, tmp_path / "a.ipynb"], stack, [tmp_path / "out"])
    assert [(s.parts[-1], s.status) for s in found] == [("a.ipynb", ""), ("link.ipynb", "refused")]


def test_one_damaged_byte_spares_the_rest():
    data = '{"cells": [{"source": "τ = Δt # ?"}]}'.encode().replace(b"?", b"\xff")
    assert read_cells(data)[0].source.startswith("τ = Δt")


@pytest.mark.parametrize(
    "content, words",
    [
        (b"", "empty"),
        (b"%PDF-1.7\xff\xfe", "a PDF"),
        (b"<!DOCTYPE html>", "a web page"),
        (BOOK[:30], "cut short"),
        (b'{"a":' * 100_000, "damaged"),
        (b'{"cells": 3}', "no cells"),
        (json.dumps({"cells": [{}] * 2001}).encode(), "2,000 cells"),
        (json.dumps({"cells": [{"source": "#" * 1_000_001}]}).encode(), "characters of code"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_notebook_is_named(content, words):
    with pytest.raises(ValueError, match=words):
        read_cells(content)


@pytest.mark.parametrize(
    "name, sender",
    [
        ("team_1_101_9001_a.ipynb", ("101", "team_1")),
        ("team_1_LATE_101_9001_a.ipynb", ("101", "team_1")),
        ("lab_group_b_101_9001_a.ipynb", ("101", "lab_group_b")),
        ("lab_2_1_101_9001_a.ipynb", ("101", "lab_2_1")),
        ("asample_1_101_9001_a.ipynb", ("1", "asample")),
        (f"{BLACKBOARD}_a.ipynb", ("s_01", "s_01")),
    ],
)
def test_the_gradebook_settles_a_name_with_an_underscore(name, sender):
    roll = {"1": "A, Sample", "101": "B, Sample", "s_01": ""}
    assert find_sender([name], roll=roll)[1:3] == sender


def test_one_download_from_canvas_is_one_attempt(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"s_1_5_a.ipynb": BOOK, "s_1_6_b.ipynb": BOOK}))
    (tmp_path / "b.zip").write_bytes(zipped({"s_LATE_1_10_a.ipynb": BOOK}))
    with ExitStack() as stack:
        assert [int(s.sender.time) for s in find_submissions([tmp_path], stack)] == [6, 6, 10]
