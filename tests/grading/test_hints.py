"""Hints come one at a time, are offered after two misses, and promise only what is there."""

import sys

import pytest

import zcourse as zc
from zcourse.grading import question
from zcourse.grading.hints import Shown

HANDOUT = {"hold_lag": {"lesson": 1, "points": 2}}


def test_hints_come_in_turn_and_the_last_leads_to_the_solution():
    q = zc.Sheet("sample-1", lesson=1).question("hold_lag")
    texts = [repr(q.hint()) for _ in range(4)]
    assert [text[:11] for text in texts] == [f"Hint {n} of 3" for n in (1, 2, 3, 3)]
    assert ["--solutions" in text for text in texts] == [False, False, True, True]
    assert f"{q.dt / 2:g} s" in texts[2]
    assert repr(q.hint(2)) == texts[1]
    assert "(../notebooks/01_sampling.ipynb#The-hold)" in q.hint(1)._repr_markdown_()
    assert all("q.hint(3)" in repr(q.hint(number)) for number in (0, 4, "two", True))


def test_the_second_miss_offers_a_hint_by_the_students_own_name(monkeypatch):
    q = zc.Sheet("sample-1", lesson=1).question("hold_lag")
    monkeypatch.setattr(sys.modules["__main__"], "q4", q, raising=False)
    tries = [..., ..., 1e3, 2e3, 180 * q.f * q.dt]
    assert ["q4.hint()" in repr(q.check(x)) for x in tries] == [False, False, False, True, False]


def test_a_handout_has_no_link_and_no_way_to_the_solution():
    q = zc.Sheet("sample-1", questions=HANDOUT).question("hold_lag")
    assert "“The hold” in lesson 1 shows" in q.hint(1)._repr_markdown_()
    assert "solution" not in q.hint(3)._repr_markdown_()


def test_a_handout_may_give_no_hints():
    q = zc.Sheet("sample-1", questions=HANDOUT, hints=False).question("hold_lag")
    assert repr(q.hint()) == "This question has no hints."
    assert not any("hint" in repr(q.check(1e3)) for _ in range(3))


def test_a_private_question_has_the_hints_that_its_handout_holds():
    entry = {"title": "Own", "points": 1, "given": {}}
    sheet = zc.Sheet(
        "sample-1", questions={"a": entry | {"hints": ["See [[1: Aliasing]]."]}, "b": entry}
    )
    assert repr(sheet.question("a").hint()) == "Hint 1 of 1. See “Aliasing” in lesson 1."
    assert "no hints" in repr(sheet.question("b").hint())


def test_maths_reads_as_plain_text_and_code_is_left_alone():
    shown = Shown(r"$\frac{\omega \Delta t}{2}$, $z^{-1}$, $e^{-1/\tau}$ and `[[1, 2]]`")
    assert repr(shown) == "(ω Δt)/(2), z^-1, e^(-1/τ) and `[[1, 2]]`"


@pytest.mark.parametrize("hints", ["One text.", [3]])
def test_hints_of_the_wrong_form_are_refused(hints):
    with pytest.raises(TypeError, match="list of texts"):
        question(hints=hints)
