"""Filling in Moodle's and Canvas's files."""

import csv
import io

import openpyxl
import pytest

from zcourse.lecturer.marking.gradebook import read_gradebook
from zcourse.lecturer.marking.platforms import Sender
from zcourse.lecturer.marking.records import Mark, Record
from zcourse.lecturer.marking.rows import make_row
from zcourse.lecturer.marking.upload import fill

MOODLE = """\
Identifier,Full name,Email address,Status,Grade,Maximum grade,Grade can be changed,\
Last modified (submission),Last modified (grade),Feedback comments
Participant 11,Sample É,s1@example.org,Submitted,,20.00,Yes,"Monday, 2 March 2026",-,
Participant 12,Sample B,s2@example.org,Submitted,3.00,20.00,Yes,-,-,- seen already
Participant 13,Sample C,s3@example.org,No submission,,20.00,Yes,-,-,
"""
GERMAN = """\
ID;Vollständiger Name;Matrikelnummer;Status;Bewertung;Bestwertung;Bewertung kann geändert werden;\
Zuletzt geändert (Abgabe);Zuletzt geändert (Bewertung);Feedback als Kommentar
Teilnehmer/in11;Sample É;7001;Abgegeben;;20,00;Ja;-;-;
Teilnehmer/in12;Sample B;7002;Abgegeben;;20,00;Ja;-;-;
"""
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (7),Homework 1 (8),Current Score
,,,,,,Manual Posting,
Points Possible,,,,,5.00,50.00,(read only)
"É, Sample",11,7001,s1,A,4.00,,80.00
=1+1,12,7002,s2,A,,EX,
"""


def row(score, sender=None, student="someone", status="graded"):
    record = Record(status, [], student, "", [Mark("a", "A", score, 8, "partial")])
    return make_row("file", sender and Sender(*sender), record, 8)


@pytest.fixture
def filled(tmp_path):
    def filled(content, *rows, **options):
        path = tmp_path / "book.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return fill(read_gradebook(path, **options), list(rows))

    return filled


def cells(content, encoding="utf-8-sig", separator=","):
    return list(csv.reader(io.StringIO(content.decode(encoding)), delimiter=separator))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_moodle_worksheet_is_scaled_and_otherwise_left_alone(filled, encoding, separator):
    expected, text = cells(MOODLE.encode()), io.StringIO()
    csv.writer(text, delimiter=separator).writerows(expected)
    marks = row(5, ("Moodle", "11", "Sample É")), row(8, student="s2")
    done = filled(text.getvalue().encode(encoding), *marks)
    expected[1][4], expected[1][9], expected[2][4] = "12.50", "Points: Q1 5/8.", "20.00"
    assert cells(done.content, encoding, separator) == expected
    assert done.count == 2 and "replaced: 1" in done.warnings[0]


def test_a_worksheet_in_another_language(filled):
    done = filled(GERMAN, row(5, ("Moodle", "11", "Sample É")), row(1, student="7002"))
    assert [line[4] for line in cells(done.content, separator=";")[1:]] == ["12,50", "2,50"]


@pytest.mark.parametrize("written", ["7002.0", "7.002", "07002"])
def test_a_worksheet_that_a_spreadsheet_has_saved(filled, written):
    text = "Marks\n\n" + GERMAN.replace("7002", written).replace("\n", ";\n") + "Summe;;;;;40;\n"
    lines = cells(filled(text, row(1, student="7002")).content, separator=";")
    assert (lines[2][4], lines[2][9]) == ("2,50", "Points: Q1 1/8.")


def test_blind_marking_in_another_language(filled):
    blind = (
        GERMAN.replace("Vollständiger Name;", "").replace("Sample É;", "").replace("Sample B;", "")
    )
    done = filled(blind, row(5, ("Moodle", "11", "Teilnehmerin")))
    assert cells(done.content, separator=";")[1][3] == "12,50"


def test_a_second_upload_renews_its_own_comment_and_no_other(filled):
    first = filled(MOODLE, row(5, student="s1"), row(5, student="s3")).content.decode()
    edited = first.rstrip() + " Well done."
    lines = cells(filled(edited, row(6, student="s1"), row(6, student="s3")).content)
    assert [lines[i][9] for i in (1, 3)] == ["Points: Q1 6/8.", "Points: Q1 5/8. Well done."]


def test_a_workbook_comes_back_as_csv(filled):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for line in cells(MOODLE.encode()):
        book.active.append([20 if cell == "20.00" else cell for cell in line])
    book.save(data)
    assert cells(filled(data.getvalue(), row(4, student="s3")).content)[3][4] == "10.00"


@pytest.mark.parametrize("options", [{"title": "Homework 1"}, {"column": "8"}])
def test_a_canvas_gradebook(filled, options):
    marks = row(6, ("Canvas", "11", "sample")), row(1, student="7002")
    done = filled(CANVAS.encode("cp1252"), *marks, **options)
    expected = cells(CANVAS.encode())
    expected[3][6], expected[4][0] = "37.50", "'=1+1"
    assert cells(done.content) == expected
    assert "excused" in done.warnings[0]


def test_the_latest_attempt_counts(filled):
    marks = [row(score, ("Canvas", "11", "", time)) for score, time in [(2, "2"), (8, "1")]]
    assert cells(filled(CANVAS, *marks, column="quiz").content)[3][5] == "1.25"


@pytest.mark.parametrize(
    "marks, words",
    [
        ([row(1, student="s1"), row(2, student="s1")], "unclear which"),
        ([row(1, ("Moodle", "99", "Sample"), "s1")], "no one row"),
        ([row(1, ("Moodle", "11", "Group 11"))], "another name"),
        ([row(1, ("Canvas", "11", "sample"))], "no one row"),
        ([row(1, ("Moodle", "11", "Sample É"), status="no-id")], ""),
    ],
)
def test_a_doubtful_mark_is_left_out(filled, marks, words):
    done = filled(MOODLE, *marks)
    assert cells(done.content) == cells(MOODLE.encode())
    assert done.count == 0 and words in " ".join(done.warnings)


def test_a_borrowed_id_is_pointed_out(filled):
    done = filled(MOODLE, row(8, ("Moodle", "11", "Sample É"), "s3"))
    assert [line[4] for line in cells(done.content)[1:]] == ["20.00", "3.00", ""]
    assert "another student's" in done.warnings[0]


@pytest.mark.parametrize(
    "content, words",
    [
        (CANVAS, r"--column which assignment.*Quiz \(7\); Homework 1 \(8\)"),
        (MOODLE.replace("Maximum grade", "Scale").replace("20.00", "Pass"), "grade type"),
        (MOODLE.replace("20.00", "n/a", 1), "has 'n/a' and '20.00'"),
        (MOODLE.replace("Participant 12", "Participant 11"), "Two rows"),
        ("a,b\n1,2\n", "neither"),
        ("", "neither"),
    ],
    ids=["column", "scale", "maximum", "twice", "other", "empty"],
)
def test_an_unusable_file_is_explained(filled, content, words):
    with pytest.raises(ValueError, match=words):
        filled(content)
