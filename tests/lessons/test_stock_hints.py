"""The hints of every stock question that has them."""

import functools
import re

import nbformat
import numpy as np
import pytest

from zcourse import course
from zcourse.grading import Choice, Design, Number, Numbers, Parts, Transfer
from zcourse.grading.hints import Shown, sections
from zcourse.grading.questions import stock, stock_lessons

IDS = ["", *(f"sample-{i}" for i in range(20))]
QUESTIONS = [q for lesson in stock_lessons() for q in stock(lesson).values()]
each_question = pytest.mark.parametrize(
    "question", QUESTIONS, ids=lambda q: f"lesson{q.lesson:02d}-{q.name}"
)


@functools.cache
def headings(lesson):
    cells = nbformat.read(course.notebook("notebooks", lesson), as_version=4).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return re.findall(r"^#+ +([^$`*\n]+)$", text, re.MULTILINE)


@each_question
def test_there_are_two_or_three_and_the_first_links_to_a_heading(question):
    hints = question.hints_for("sample-1")
    assert len(set(hints)) == len(hints) in (2, 3)
    assert sections(hints[0], question.lesson)
    for lesson, heading in sections(" ".join(hints), question.lesson):
        assert heading in headings(lesson)


def gives_away(text, answer):
    """Say whether a text holds the answer, or a whole part of it."""
    if isinstance(answer, Parts):
        return any(gives_away(text, part) for part in answer.parts.values())
    if isinstance(answer, Choice):
        return [word for word in answer.options if f'"{word}"' in text.lower()] == [
            str(answer.right).lower()
        ]
    prose = re.sub(r"\[\[.*?\]\]|\b(lesson|[Ee]xample|question) [\d.]+", "", text)
    numbers = np.array(re.findall(r"(?<![\w.^{])\d+(?:\.\d+)?(?:e-?\d+)?", prose), float)
    if isinstance(answer, Transfer):
        wanted = [c for c in answer.right.num[0][0] / answer.right.den[0][0][0] if c]
    elif isinstance(answer, Design) and isinstance(answer.right, dict):
        wanted = list(answer.right.values())
    elif isinstance(answer, Number | Numbers | Design) and not callable(answer.right):
        wanted = np.atleast_1d(answer.right)
    else:
        return False
    return all(np.isclose(numbers, abs(value), rtol=2e-3).any() for value in wanted)


def test_an_answer_is_found_in_a_hint():
    assert gives_away("It is 12.5 Hz.", Parts(a=Number(3.0), b=Number(12.501)))
    assert not gives_away("Halve 25 Hz.", Number(12.5))


@each_question
def test_they_read_well_for_many_students_and_never_give_the_answer(question):
    """One student's answer may equal some number in a hint by chance. Most students' do not."""
    told = []
    for student_id in IDS:
        hints = question.hints_for(student_id)
        for hint in hints:
            assert hint.endswith((".", "?")) and hint.count("$") % 2 == 0, hint
            plain = repr(Shown(hint, question.lesson))
            assert not re.search(r"[\\\x00-\x09\x0b-\x1f]|np\.float|\.\d{9}", plain), plain
        if len(told) < 8:
            told.append(gives_away(" ".join(hints), question.posed(student_id)[0]))
    assert sum(told) <= len(told) / 2
