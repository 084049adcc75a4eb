"""Notes on answers that are the worked solution's, or another student's."""

import random
import re

import pytest

from zcourse import course
from zcourse.lecturer.blanking import ASKS
from zcourse.lecturer.marking.copies import Copies
from zcourse.lecturer.marking.platforms import Sender
from zcourse.lecturer.marking.records import Record
from zcourse.lecturer.marking.rows import make_row
from zcourse.lecturer.notebook_file import Cell, read_cells

LONG = """\
def gap(level, room):
    return level - room

def cool(start, room, a, n):
    result = [0] * n
    level, count = start, 0
    while count < n:
        result[count] = float(level)
        change = (1 - a) * gap(level, room)
        if abs(change) > 1e-12:
            level = level - change
        count = count + 1
    return result
"""
SHORT = """\
def cool(start, room, a, n):
    T = [start]
    for i in range(n - 1):
        T.append(room + a * (T[-1] - room))
    return T
"""


def disguised(code, seed):
    names = ["gap", "level", "room", "result", "count", "change", "start"]
    new = dict(zip(names, random.Random(seed).sample([*names, "x", "y", "z"], len(names))))
    code = re.sub(r"\w+", lambda word: new.get(word[0], word[0]), code)
    return code.replace("n):\n", f'n):  # mine\n    """Number {seed}."""\n\n').replace(" = ", "=")


def noted(notebooks, key=None, folder=None, senders=None):
    copies, rows = Copies(key, folder), []
    for i, cells in enumerate(notebooks):
        rows.append(make_row(f"{i}.ipynb", senders and senders[i], Record("graded"), None))
        asked = [name for cell in cells if cell.is_code for name in ASKS.findall(cell.source)]
        copies.add(rows[-1], cells, list(key.questions) if key else asked)
    warnings = copies.note_pairs()
    return [" ".join(row.notes) for row in rows], warnings


@pytest.fixture
def handed_in(homework, key):
    handout = read_cells((homework / "handout.ipynb").read_bytes())

    def handed_in(*codes, senders=None):
        notebooks = [[*handout, Cell(99, True, code, None)] for code in codes]
        return noted(notebooks, key, homework, senders)

    return handed_in


@pytest.mark.parametrize("seed", range(10))
def test_a_long_answer_is_known_under_other_names(handed_in, seed):
    notes, _ = handed_in(LONG, disguised(LONG, seed), LONG.replace("level - room", "room - level"))
    assert notes == [
        f"Apart from names and layout, its answer is that of {i}.ipynb (cool)." for i in (1, 0)
    ] + [""]


def test_honest_likeness_is_not_noted(handed_in):
    assert handed_in(SHORT, SHORT, "", "", "def cool(:", "(" * 999) == ([""] * 6, [])
    assert handed_in(LONG, LONG, senders=[Sender("Moodle", "1", "Sample")] * 2) == (["", ""], [])


def test_long_prose_is_known_whatever_its_punctuation():
    long, copies = " ".join(f"word{i}" for i in range(30)), Copies(None, None)
    texts = [long, long.upper().replace(" ", ",\n"), "It is aliased.", "It is aliased."]
    rows = [make_row(f"{i}.ipynb", None, Record("graded"), None) for i in range(4)]
    for row, text in zip(rows, texts):
        copies.add_prose(row, "why", text)
    copies.note_pairs()
    assert [len(row.notes) for row in rows] == [1, 1, 0, 0]


def test_what_the_handout_supplies_is_not_noted(key, notebook, homework, tmp_path):
    helper = LONG.replace("def cool", "def helper")
    handout = notebook(homework / "handout.ipynb").add(helper)
    (tmp_path / "handout.ipynb").write_bytes(bytes(handout))
    cells = read_cells(bytes(handout.rewrite("def cool", "cool = helper")))
    assert noted([cells, cells], key, tmp_path)[0] == ["", ""]
    assert all(noted([cells, cells], key, homework)[0])


def test_a_pair_is_found_in_a_thousand_and_a_crowd_is_not_accused(handed_in):
    own = [LONG.replace("1e-12", str(i)) for i in range(900)]
    notes, warnings = handed_in(*own, disguised(own[5], 0), *[LONG] * 99)
    assert [i for i, note in enumerate(notes) if note] == [5, 900]
    assert len(warnings) == 1 and warnings[0].startswith("99 students")


@pytest.mark.parametrize("lesson", course.modules(course.ANSWERS))
def test_every_shipped_solution_is_noted_and_no_blank_sheet(lesson):
    blank, solved = (
        read_cells(course.notebook(folder, lesson).read_bytes())
        for folder in ("exercises", "solutions")
    )
    notes, _ = noted([blank, blank, solved, solved])
    assert notes[:2] == ["", ""] and all("worked solution" in note for note in notes[2:])


def test_on_a_real_sheet_the_id_and_the_markers_make_no_difference(notebook):
    def copy(student, change="", renamed="alpha"):
        work = notebook(course.notebook("solutions", 11), student)
        work.swap("dahlin_controller = ", f"dahlin_controller = {change}")
        return [
            cell._replace(source=re.sub(r"\balpha\b", renamed, re.sub("#.*", "", cell.source)))
            for cell in read_cells(bytes(work))
        ]

    notes, _ = noted([copy("s1", renamed="b2"), copy("s2", "1 * "), copy("s3", "1 * ", "b3")])
    assert re.fullmatch("It holds the worked solution's code for .*dahlin_controller.*", notes[0])
    assert notes[1].endswith("its answer is that of 2.ipynb (dahlin_controller).")
