"""Every question of every sheet, found automatically."""

import contextlib
import io
import itertools
import math
import re

import control as ct
import matplotlib as mpl
import nbformat
import numpy as np
import pytest
import sympy

from zcourse import course
from zcourse.grading import Choice, Design, Function, Parts
from zcourse.grading.questions import stock, stock_lessons
from zcourse.lecturer.blanking import BEGIN, asked_in, is_solution

IDS = [f"sample-{i}" for i in range(30)]
QUESTIONS = [(lesson, q) for lesson in stock_lessons() for q in stock(lesson).values()]
each_sheet = pytest.mark.parametrize("lesson", stock_lessons(), ids="lesson{:02d}".format)
each_question = pytest.mark.parametrize(
    "question", [pytest.param(q, id=f"lesson{n:02d}-{q.name}") for n, q in QUESTIONS]
)


def cells_of(folder, lesson):
    return nbformat.read(course.notebook(folder, lesson), as_version=4).cells


def summary_after(cells, student_id):
    """Run the code, less the cells that only draw or explain, and return the table of marks."""
    names = {"display": print}
    with contextlib.redirect_stdout(io.StringIO()), mpl.rc_context():
        for cell in cells:
            draws = re.search(r"plt\.|\.plot\(", cell.source) and BEGIN not in cell.source
            if cell.cell_type == "code" and not is_solution(cell) and not draws:
                exec(cell.source.replace('student_id = ""', f"student_id = {student_id!r}"), names)
    return names["sheet"].summary()


@each_sheet
def test_the_solution_earns_full_marks_for_thirty_students(lesson):
    cells = cells_of("solutions", lesson)
    for student_id in IDS:
        summary = summary_after(cells, student_id)
        assert summary.score == summary.max_score > 0, f"{student_id}\n{summary}"


@each_sheet
def test_a_fresh_sheet_is_calm_and_earns_nothing(lesson):
    summary = summary_after(cells_of("exercises", lesson), "sample-1")
    assert summary.score == 0
    assert repr(summary).count("Not answered yet") == len(stock(lesson))


@each_sheet
def test_each_question_stands_alone_after_the_set_up(lesson):
    """A lecturer may pick any one of them for an assignment."""
    cells = cells_of("solutions", lesson)
    starts = [i for i, c in enumerate(cells) if c.cell_type == "markdown" and c.source[:3] == "## "]
    for question, start, end in zip(stock(lesson).values(), starts, starts[1:], strict=False):
        summary = summary_after(cells[: starts[0]] + cells[start:end], "sample-1")
        assert summary.score == question.points, question.name


@each_sheet
def test_the_sheet_and_its_problem_file_agree(lesson):
    cells, questions = cells_of("solutions", lesson), stock(lesson)
    assert asked_in(cells) == list(questions)
    headings = [c.source.splitlines()[0] for c in cells if c.source.startswith("## ")]
    assert headings == [
        f"## {i}. {q.title} ({q.points:g} point{'s' * (q.points != 1)})"
        for i, q in enumerate(questions.values(), start=1)
    ] + ["## Your marks"]
    assert len(questions) >= 5
    assert sum(is_solution(c) and c.cell_type == "markdown" for c in cells) >= len(questions)


def test_no_two_questions_share_a_name():
    names = [question.name for _, question in QUESTIONS]
    assert sorted(names) == sorted(set(names))


def four_figures(value):
    if isinstance(value, dict):
        return {name: four_figures(part) for name, part in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [four_figures(item) for item in value]
    if isinstance(value, ct.TransferFunction):
        return ct.tf(four_figures(value.num[0][0]), four_figures(value.den[0][0]), value.dt)
    if isinstance(value, complex):
        return complex(four_figures(value.real), four_figures(value.imag))
    if isinstance(value, sympy.Expr):
        return value.xreplace({x: sympy.Float(f"{x:.5g}") for x in value.atoms(sympy.Float)})
    return float(f"{value:.4g}") if isinstance(value, float) else value


def equal_forms(value):
    yield value
    yield four_figures(value)
    if isinstance(value, dict):
        yield dict(reversed(value.items()))
        for name, part in value.items():
            yield from (value | {name: form} for form in equal_forms(part))
    elif isinstance(value, ct.TransferFunction):
        num, den, z = value.num[0][0], value.den[0][0], sympy.Symbol("z")
        yield ct.tf(-3 * num, -3 * den, value.dt)
        yield ct.tf(np.convolve(num, [1, -0.3]), np.convolve(den, [1, -0.3]), value.dt)
        yield sympy.Poly(num, z).as_expr() / sympy.Poly(den, z).as_expr()
    elif isinstance(value, list | tuple | np.ndarray):
        yield from (tuple(value), np.array(value), np.array(value)[:, None])
    elif isinstance(value, sympy.Expr):
        yield from (sympy.expand(value), sympy.together(value))
    elif isinstance(value, str):
        yield f" {value.upper()} "
    elif callable(value):
        yield lambda *arguments: np.array(value(*arguments))
    elif not isinstance(value, bool):
        yield from (np.array(value), sympy.sympify(value))


@each_question
def test_equal_forms_pass(question):
    for student_id in IDS[:3]:
        for form in equal_forms(question.posed(student_id)[0].right):
            verdict = question.check(student_id, form)
            assert verdict.share == 1, f"{student_id}: {form}\n{verdict}"


@each_question
def test_each_typical_mistake_gets_its_own_hint(question):
    for student_id in IDS[:10]:
        mistakes = question.posed(student_id)[0].mistakes
        assert mistakes
        for hint, mistake in mistakes.items():
            verdict = question.check(student_id, mistake)
            assert verdict.share < 1, f"{student_id}: {hint}"
            assert hint in verdict.diagnosis, student_id


@each_question
def test_several_choices_cannot_be_guessed_one_by_one(question):
    """Every wrong set of choices gets the same words and the same points."""
    answer = question.posed("sample-1")[0]
    parts = answer.parts if isinstance(answer, Parts) else {}
    choices = {name: part.options for name, part in parts.items() if isinstance(part, Choice)}
    if len(choices) > 1:
        picks = list(itertools.product(*choices.values()))
        verdicts = [
            question.check("sample-1", answer.right | dict(zip(choices, p)))
            for p in picks[:: 1 + len(picks) // 100]
        ]
        assert len({(v.share, repr(v)) for v in verdicts if v.share < 1}) == 1


def raises(*arguments):
    raise RuntimeError("oops")


@each_question
def test_rubbish_gets_a_kind_message(question):
    answer = question.posed("sample-1")[0]
    rubbish = [None, "no idea", math.nan, [[1, 2], [3]], np.ones((3, 5)), raises, object(), {}]
    if isinstance(answer, Parts | Design) and isinstance(answer.right, dict):
        rubbish += [dict.fromkeys(answer.right, item) for item in rubbish]
    if isinstance(answer, Function):
        rubbish += [lambda *_, item=item: item for item in rubbish]
    for item in rubbish:
        verdict = question.check("sample-1", item)
        assert verdict.status == "wrong", item
        assert verdict.diagnosis.endswith((".", "?")), item
        assert "zc-wrong" in verdict._repr_html_()
    assert question.check("sample-1", ...).status == "blank"
