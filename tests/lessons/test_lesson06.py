"""The formulas that sheet 6 asks for, against the numerical routes."""

import math

import control as ct
import pytest

import zcourse as zc
from zcourse.grading import Given
from zcourse.lessons.lesson06 import questions as lesson06


@pytest.mark.parametrize("tau", [0.3, 2, 25])
def test_the_ultimate_gain_formula_agrees_with_the_frequency_response(tau):
    formula = lesson06.ultimate_formula.answer(Given(K=3)).right
    HG = zc.zoh(zc.Process(ct.tf([3], [tau, 1]), delay=2), dt=1)
    assert float(formula.subs("a", math.exp(-1 / tau))) == pytest.approx(zc.margins(HG).gain)


@pytest.mark.parametrize("f", [0, 0.3, 0.8])
def test_the_late_integrator_agrees_with_the_matrix_exponential(f):
    formula = lesson06.late_integrator.answer(Given(K=3, N=2)).right
    HG = zc.zoh(zc.Process(ct.tf([3], [1, 0]), delay=(2 + f) * 0.5), dt=0.5)
    for z in (-0.7, 1.5, 3):
        assert float(formula.subs({"z": z, "dt": 0.5, "f": f})) == pytest.approx(HG(z).real)


def test_counting_changes_of_sign_gets_its_own_hint():
    """This cubic's rows start +, +, -, -: two roots outside, and one change of sign."""
    answer = lesson06.jury_starts.answer(Given(c1=-1.3, c2=0.85, c3=0.6))
    assert answer.right["outside"] == 2
    assert {"starts": answer.right["starts"], "outside": 1} in [
        mistake for hint, mistake in answer.mistakes.items() if "changes of sign" in hint
    ]


@pytest.mark.parametrize("student_id", [f"sample-{i}" for i in range(10)])
def test_sharing_the_weight_in_proportion_is_not_blamed_on_rounding(student_id):
    q = lesson06.process_behind.given(student_id)
    answer = {
        "K": (q.b1 + q.b2) / (1 - q.a),
        "tau": -q.dt / math.log(q.a),
        "theta": (q.m - 1 + q.b2 / (q.b1 + q.b2)) * q.dt,
    }
    assert "in proportion" in lesson06.process_behind.check(student_id, answer).diagnosis


def test_the_triangle_reports_a_root_that_has_left_the_picture():
    demo = zc.demos.stability_triangle()
    demo.jump({"c1": -2.2, "c2": 0.4})  # (z - 2)(z - 0.2)
    assert demo.shown["largest root size"] == "2.000"
