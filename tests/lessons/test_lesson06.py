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


@pytest.mark.parametrize("student_id", [f"sample-{i}" for i in range(4)])
def test_the_formulas_for_the_basics_agree_with_simulation(student_id):
    def posed(question):
        q = question.given(student_id)
        return q, question.answer(q).right, ct.tf([q.K], [q.tau, 1])

    def step_response(process, dt):
        return zc.simulate(process, 0, 30 * dt, dt=dt, load=1).yk

    q, right, lag = posed(lesson06.split_dead_time)
    y = step_response(zc.Process(lag, q.theta), q.dt)
    assert y[right["N"] : right["N"] + 2] == pytest.approx([0, right["first"]])

    q, right, lag = posed(lesson06.extra_sampler)
    integrator = ct.tf([1], [1, 0])
    assert step_response(lag * integrator, q.dt)[2] == pytest.approx(right["joined"])
    apart = ct.c2d(lag, q.dt) * ct.c2d(integrator, q.dt)
    assert ct.step_response(apart).outputs[2] == pytest.approx(right["sampled"])

    q, right, lag = posed(lesson06.ramp_following)
    Gc = zc.zinv([q.g0, q.g1], [1, -1], q.dt)
    run = zc.simulate(lag, Gc, 400 * q.dt, setpoint=lambda t: q.slope * t, points=1)
    assert run.rk[-1] - run.yk[-1] == pytest.approx(right["error"], rel=1e-3)

    q, Kc, lag = posed(lesson06.gain_on_spiral)
    loop = ct.feedback(Kc * zc.zoh(zc.Process(lag, q.dt), q.dt))
    assert ct.damp(loop, doprint=False)[1] == pytest.approx([q.zeta] * 2)
