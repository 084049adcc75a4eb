"""What lesson 9 says of the table, and how its sheet marks."""

import control as ct
import numpy as np
import pytest
from scipy.optimize import minimize

import zcourse as zc
from zcourse.grading.questions import stock


@pytest.mark.parametrize("criterion", ["iae", "itae"])
def test_the_pid_set_point_rows_are_for_a_derivative_on_the_measurement(criterion):
    process = zc.Process(ct.tf([2], [10, 1]), delay=2)
    row = zc.tune(2, 10, 2, dt=0.1, rule=f"{criterion}-setpoint", mode="PID")
    start = np.array([row.Kc, row.tau_i, row.tau_d])

    def score(settings, d_weight):
        pid = zc.PID(*settings, dt=0.1, d_weight=d_weight)
        return getattr(zc.simulate(process, pid, 60, points=1), criterion)

    on_measurement, on_error = (
        minimize(score, start, (weight,), "Nelder-Mead", tol=1e-2) for weight in (0, 1)
    )
    assert on_measurement.x == pytest.approx(start, rel=0.05)
    assert score(start, 0) < 1.05 * on_measurement.fun
    assert score(start, 1) > 1.2 * on_error.fun


def test_the_affordable_sample_time_keeps_to_the_rule_of_thumb():
    question = stock(9)["affordable_dt"]
    for i in range(300):
        q = question.given(f"sample-{i}")
        assert 2 * q.theta * ((1 + q.percent / 100) ** (1 / 1.657) - 1) <= 0.1 * q.tau


def test_the_sensitivity_peak_is_the_largest_gain_from_set_point_to_error():
    question = stock(9)["robustness_peak"]
    for i in range(6):
        q = question.given(f"sample-{i}")
        right, pid = question.answer(q).right, zc.PID(q.Kc, q.tau_i, dt=q.dt)
        process = zc.Process(ct.tf([q.K], [q.tau, 1]), q.theta)
        run = zc.simulate(process, pid, 400 * q.dt, points=1)
        spectrum = np.fft.rfft(np.diff(run.rk - run.yk, prepend=0), 4096)
        assert abs(spectrum).max() == pytest.approx(right["peak"], rel=1e-3)
        assert 1 < right["margin"] < zc.margins(pid, process).gain


def test_an_unstable_loop_has_no_score_in_the_demos():
    surface, correction = zc.demos.error_surface(), zc.demos.half_sample_correction()
    surface.jump(surface.presets["Unstable"])
    assert surface.shown["your ITAE"] == "unstable"
    correction.jump(correction.presets["Short dead time"])
    assert "unstable" in correction.shown["read at θ"]
    assert "unstable" not in correction.shown["read at θ + Δt/2"]


@pytest.mark.parametrize("student_id", [f"sample-{i}" for i in range(4)])
def test_the_formulas_of_the_sheet_agree_with_the_helper(student_id):
    def posed(name):
        q = stock(9)[name].given(student_id)
        return q, stock(9)[name].answer(q)

    q, answer = posed("oscillation_edge")
    process = zc.Process(ct.tf([q.K], [q.tau, 1]), q.dt)
    assert list(answer.right.values()) == pytest.approx(list(zc.ultimate(zc.zoh(process, q.dt))))

    q, answer = posed("level_poles")
    pid = zc.place_pid(zc.zoh(ct.tf([q.K], [1, 0]), q.dt), [q.p1, q.p2])
    assert [answer.right["Kc"], answer.right["tau_i"]] == pytest.approx([pid.Kc, pid.tau_i])

    q, answer = posed("robustness_peak")
    process = zc.Process(ct.tf([q.K], [q.tau, 1]), q.theta)
    true = zc.margins(zc.PID(q.Kc, q.tau_i, dt=q.dt), process).gain
    verdict = stock(9)["robustness_peak"].check(student_id, answer.right | {"margin": true})
    assert "true gain margin" in verdict.diagnosis
