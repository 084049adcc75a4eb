"""The lecturer's table of adjustments."""

import csv
import io

import openpyxl
import pytest

from zcourse.lecturer.marking.adjust_file import read_adjustments
from zcourse.lecturer.marking.adjusting import Directory, adjust
from zcourse.lecturer.marking.platforms import Sender
from zcourse.lecturer.marking.records import Mark, Record
from zcourse.lecturer.marking.rows import make_row

HEADER = "student,question,points,comment\n"
CLASS = [  # the id typed, the name, the status, and the points for each of two questions
    ("007", "Sample É", "graded", 1),
    ("", "Sample B", "no-id", 4),
    ("s3", "Sample C", "graded", 2),
    ("s3", "Sample C", "graded", 0),
    ("twin", "Sample D", "graded", 2),
    ("twin", "Sample F", "graded", 2),
    ("", "Sample G", "unreadable", None),
]
SCORES = [2, None, 4, 0, 4, 4, None]


@pytest.fixture
def adjusted(tmp_path, key):
    def adjusted(content):
        rows = []
        for i, (student, name, status, n) in enumerate(CLASS):
            outcome = "partial" if n else "blank"
            marks = [] if n is None else [Mark(q, f"Find {q}", n, 5, outcome) for q in "ab"]
            record = Record(status, ["Why not."] * (status != "graded"), student, "", marks)
            rows.append(make_row(f"all.zip/{i}.ipynb", Sender("Moodle", name, name), record, 10))
        path = tmp_path / "mine.csv"
        path.write_bytes((HEADER + content).encode() if isinstance(content, str) else content)
        adjust(read_adjustments(path), Directory(rows, None), key)
        return rows

    return adjusted


@pytest.mark.parametrize(
    "text, who, score",
    [
        ("007,a,4,", 0, 5),
        ("7,Q2,50%", 0, 3.5),
        ("'007,Find b,0", 0, 1),
        ('"e, sample",2.0,"2,5"', 0, 3.5),
        ("007,total,1", 0, 3),
        ("007,Total,−0.5", 0, 1.5),
        ("007,total,-9", 0, 0),
        ("007,total,-10%\n007,a,5\n007,total,+1", 0, 6.4),
        ("007,a,,Only a word, with a comma.\nnobody,a,,", 0, 2),
        ("Sample B,total,0", 1, 8),
        ("Sample B,total,,Which id is yours?", 1, None),
        ("S3,total,+1", 2, 5),
        ("5.ipynb,total,1", 5, 5),
        ("Sample G,cool,2", 6, 2),
    ],
)
def test_a_row_changes_one_mark(adjusted, text, who, score):
    assert [row.score for row in adjusted(text)] == [*SCORES[:who], score, *SCORES[who + 1 :]]


def test_what_is_unusual_is_noted(adjusted):
    rows = adjusted("007,a,25\nSample B,total,0")
    assert rows[0].notes == ["You gave 25 of 5 for a."]
    assert (rows[1].status, rows[1].notes) == ("graded", ["Accepted by you, though it was no-id."])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_it_is_read_as_spreadsheets_save_it(adjusted, encoding, separator):
    lines = [
        ["Week 1", "", "", "", ""],
        [],
        ["Question", " Student ", "Points", "Comment", "Mine"],
        ["a", "Sample É", "2,5", "Très bien;\nmerci", "x"],
        ["", "", "", "", ""],
        ["total", "7", "-10,00 %", "", ""],
    ]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(lines)
    row = adjusted(text.getvalue().encode(encoding))[0]
    assert (row.score, row.record().marks[0].comment) == (3.15, "Très bien;\nmerci")


def test_a_workbook_s_percentage_stays_one(adjusted):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(HEADER.strip().split(","))
    book.active.append([7, "total", -0.1])
    book.active["C2"].number_format = "0%"
    book.save(data)
    assert adjusted(data.getvalue())[0].score == 1.8


@pytest.mark.parametrize(
    "content, words",
    [
        ("007,a,1\nnobody,a,1\n007,c,1", "(?s)line 3: no submission.*line 4: there is no question"),
        ("twin,a,1", "fits all.zip/4.ipynb and all.zip/5.ipynb"),
        ("007,a,1\n007,1,2", "line 3: mine.csv, line 2 gives other points"),
        ("007,a,-1", "no sign"),
        ("007,3,1", "no question '3'"),
        ("007,a,nan", "no number"),
        ("007,a,01-May", "no number"),
        ("007,a,1,5", "is that 1.5 points"),
        (",a,1", "needs a student"),
        ("Sample G,total,-10%", "has no mark"),
        (b"007,a,1", "row of headings"),
    ],
)
def test_a_row_that_is_unclear_is_an_error(adjusted, content, words):
    with pytest.raises(ValueError, match=words):
        adjusted(content)
