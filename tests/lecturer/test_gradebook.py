"""Filling in the platforms' gradebooks."""

import csv
import io
import random

import openpyxl
import pytest

from zcourse.lecturer.marking.gradebooks.owners import find_owners
from zcourse.lecturer.marking.gradebooks.reading import read_gradebook
from zcourse.lecturer.marking.gradebooks.upload import fill
from zcourse.lecturer.marking.platforms import Sender
from zcourse.lecturer.marking.records import Mark, Record
from zcourse.lecturer.marking.rows import make_row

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
LONE = "Student,ID,Section,Midterm exam (7)\nPoints Possible,,,60\nSample A,11,A,55\n"
TEAMS = """\
Identifier,Full name,Email address,Status,Group,Grade,Maximum grade,Grade can be changed
Participant 3,Sample Lee,s3@example.org,Submitted,Team 1,,8.00,Yes
Participant 4,Sample A,s4@example.org,Submitted for grading - 2 hours late,Team Lee,,8.00,Yes
Participant 5,Sample B,s5@example.org,Submitted,Team Lee,,8.00,Yes
Participant 6,Sample C,s6@example.org,Submitted,Team Lee,1.00,8.00,No
"""
BLACKBOARD = """\
Last Name,First Name,Username,Student ID,Total [Total Pts: up to 20 Score] |1,\
Week 1 [Total Pts: 20 Score] |2,Feedback to Learner
A,Sample,s_01,7001,,Needs Grading,
B,Sample,s2,7002,,,Seen
"""
BRIGHTSPACE = """\
OrgDefinedId,Username,Last Name,First Name,Quiz Points Grade <Numeric MaxPoints:5>,\
HW1 Points Grade <Numeric MaxPoints:16 Weight:2>,End-of-Line Indicator
#7001,#s1,A,Sample,4,,#
#7002,#s2,B,Sample,3,,#
#7003,#s3,B,Sample,3,9,#
"""


def row(score, sender=None, student="someone", status="graded"):
    """With no score it is the blank handout."""
    mark = Mark("a", "A", score or 0, 8, "blank" if score is None else "partial")
    record = Record(status, [], student, "", [mark])
    return make_row("file", sender and Sender(*sender), record, 8)


@pytest.fixture
def filled(tmp_path):
    def filled(content, *rows, again=False, **options):
        path = tmp_path / "book.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return fill(find_owners(read_gradebook(path, **options), list(rows)), again)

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
    assert cells(done.content) == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Homework 1 (8)"],
        ["", "", "", "", "", "Manual Posting"],
        ["Points Possible", "", "", "", "", "50.00"],
        ["É, Sample", "11", "7001", "s1", "A", "37.50"],
    ]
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
    done = filled(MOODLE, work := row(8, ("Moodle", "11", "Sample É"), "s3"))
    assert [line[4] for line in cells(done.content)[1:]] == ["20.00", "3.00", ""]
    assert work.notes == ["The id in it is another student's."]


@pytest.mark.parametrize(
    "content, words",
    [
        (CANVAS, r"--column which assignment.*Quiz \(7\); Homework 1 \(8\)"),
        (MOODLE.replace("Maximum grade", "Scale").replace("20.00", "Pass"), "grade type"),
        (MOODLE.replace("20.00", "n/a", 1), "has 'n/a' and '20.00'"),
        (MOODLE.replace("Participant 12", "Participant 11"), "Two rows"),
        (LONE, r'Midterm exam \(7\), has marks already.*--column "Midterm exam \(7\)"'),
        (BLACKBOARD.replace("20 Score", "20 Letter"), "no marks in points"),
        (BRIGHTSPACE.replace("#7001", "1.2E+11"), "cut an id"),
        ("a,b\n1,2\n", "neither"),
        ("", "neither"),
    ],
    ids=["column", "scale", "maximum", "twice", "lone", "letter", "cut", "other", "empty"],
)
def test_an_unusable_file_is_explained(filled, content, words):
    with pytest.raises(ValueError, match=words):
        filled(content)


def test_uploads_from_one_export_never_undo_each_other(filled):
    """Canvas takes every cell of an upload that differs from the live grade as a change."""
    rng, tasks = random.Random(1), ["A (1)", "B (2)", "C (3)"]
    live = {(str(i), task): rng.choice(["", "3.00"]) for i in range(1, 9) for task in tasks}
    export = f"Student,ID,Section,{','.join(tasks)}\nPoints Possible,,,8,8,8\n" + "".join(
        f"Sample,{i},A,{','.join(live[str(i), task] for task in tasks)}\n" for i in range(1, 9)
    )
    expected = dict(live)
    for _ in range(20):
        task = rng.choice(tasks)
        scores = {str(i): rng.randint(0, 8) for i in rng.sample(range(1, 9), 3)}
        marks = [row(score, ("Canvas", i, "sample")) for i, score in scores.items()]
        header, _, *lines = cells(filled(export, *marks, column=task).content)
        live |= {(line[1], t): cell for line in lines for t, cell in zip(header[3:], line[3:])}
        expected |= {(i, task): f"{score}.00" for i, score in scores.items()}
        assert live == expected


def test_a_lone_column_is_filled_if_it_is_empty_or_named(filled):
    work = row(4, ("Canvas", "11", "sample"))
    for done in (
        filled(LONE.replace("55", ""), work),
        filled(LONE, work, column="Midterm exam"),
        filled(LONE, work, title="Midterm exam"),
        filled(LONE.replace("Points Possible", "Punkte"), work, column="7"),
    ):
        assert cells(done.content)[2][3] == "30.00"
    for column in ("ID", "Current Score"):
        with pytest.raises(ValueError, match="--column|no marks in points"):
            filled(CANVAS, work, column=column)


@pytest.mark.parametrize(
    "files, entered",
    [
        ([(8, "1", "graded"), (None, "1", "graded")], ["5.00"]),
        ([(None, "1", "graded"), (8, "2", "graded")], ["5.00"]),
        ([(None, "1", "graded")], ["0.00"]),
        ([(8, "1", "graded"), (None, "2", "graded")], []),
        ([(8, "1", "graded"), (4, "1", "graded")], []),
        ([(8, "1", "no-id"), (None, "1", "graded")], []),
        ([(None, "1", "unreadable"), (None, "1", "graded")], []),
    ],
)
def test_a_blank_handout_never_displaces_the_work(filled, files, entered):
    marks = [row(n, ("Canvas", "11", "", time), "s1", status) for n, time, status in files]
    done = filled(CANVAS, *marks, column="quiz")
    assert [line[5] for line in cells(done.content)[3:]] == entered
    assert entered or "unclear which" in done.warnings[0]


@pytest.mark.parametrize("german", [False, True])
def test_a_group_s_mark_goes_to_its_members_unless_they_are_locked(filled, german):
    header = "ID,Name,E-Mail,Status,Gruppe,Bewertung,Bestwertung,Kann geändert werden\n"
    body = TEAMS.partition("\n")[2].replace("No", "Nein").replace("late", "zu spät")
    done = filled(
        header + body if german else TEAMS, work := row(6, ("Moodle", "3", "Team Lee"), "s5")
    )
    assert [line[5] for line in cells(done.content)[1:]] == ["", "6.00", "6.00", "1.00"]
    assert done.count == 2 and "locked in Moodle: file (Sample C)" in done.warnings[0]
    assert len(work.notes) == 1 and work.notes[0].startswith("Handed in late")


@pytest.mark.parametrize("name, count", [("Team É", 0), ("Sample", 0), ("Team 1-Sample E", 1)])
def test_a_file_must_bear_the_whole_name_of_its_row(filled, name, count):
    assert filled(MOODLE, row(6, ("Moodle", "11", name))).count == count


@pytest.mark.parametrize("student, again, said", [("s1", 0, 0), ("s2", 0, 1), ("s1", 1, 1)])
def test_it_says_when_moodle_s_box_must_be_ticked(filled, student, again, said):
    done = filled(MOODLE, row(6, student=student), again=again)
    assert sum("Allow updating records" in text for text in done.warnings) == said


def test_an_id_that_is_nobody_s_is_noted_if_the_gradebook_holds_such_ids(filled):
    marks = [row(6, ("Moodle", "11", "Sample É"), "s11"), row(6, student="s2")]
    assert filled(MOODLE, *marks).count == 2
    assert [work.notes for work in marks] == [["The id in it is nobody's in the gradebook."], []]
    done = filled(MOODLE, work := row(6, ("Moodle", "11", "Sample É"), "7001"))
    assert not work.notes and "such as 7001" in done.warnings[0]


@pytest.mark.parametrize("encoding, separator", [("utf-8-sig", ","), ("utf-16", "\t")])
def test_a_blackboard_gradebook(filled, encoding, separator):
    content = BLACKBOARD.replace(",", separator).encode(encoding)
    done = filled(content, row(10, ("Blackboard", "S_01", "Sample A"), "7001"))
    assert done.content.decode("utf-8-sig").splitlines() == [
        '"Last Name","First Name","Username","Student ID","Week 1 [Total Pts: 20 Score] |2"',
        '"A","Sample","s_01","7001","25.00"',
    ]
    assert done.warnings == []


def test_a_brightspace_gradebook(filled):
    marks = [
        row(10, ("Brightspace", "55", "Sample A"), "7002"),  # the name counts for more than the id
        row(4, ("Brightspace", "56", "Sample B"), "s2"),  # unless two have it
        row(1, ("Brightspace", "57", "Sample D"), "7003"),
    ]
    done = filled(BRIGHTSPACE, *marks, title="HW1")
    header, *lines = cells(done.content)
    assert header[4:] == [
        "HW1 Points Grade <Numeric MaxPoints:16 Weight:2>",
        "End-of-Line Indicator",
    ]
    assert lines == [
        ["#7001", "#s1", "A", "Sample", "16.00", "#"],
        ["#7002", "#s2", "B", "Sample", "8.00", "#"],
    ]
    assert [text[:11] for text in done.warnings] == ["Not entered", "Cut to the "]
