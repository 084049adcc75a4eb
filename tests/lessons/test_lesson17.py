"""Lesson 17: what its text says of the demos, and its answers found another way."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import zcourse as zc
from zcourse.grading.questions import stock

QUESTIONS = stock(17)


def readouts(demo):
    for label, values in demo.presets.items():
        demo.jump(values)
        yield label, demo.shown


def test_a_weak_magnet_loses_the_ball_with_slow_poles_or_dead_time():
    found = [shown["the ball"] for _, shown in readouts(zc.demos.rst_ball())]
    assert found == ["floats", "is lost", "floats", "is lost"]


def test_the_filter_removes_the_bias_and_a_long_test_does_not():
    errors = {
        label: abs(float(shown["fitted poles"].split(", ")[1]) - 0.717)
        for label, shown in readouts(zc.demos.arx_fit())
    }
    assert errors["No noise"] == 0 and errors["More noise, filtered"] < 0.05
    assert min(errors["More noise"], errors["More noise, long test"]) > 0.7


@pytest.mark.parametrize("student", ["a", "b", "c"])
def test_the_helper_gives_the_answers_that_are_worked_by_hand(student):
    q = QUESTIONS["rst_by_hand"].given(student)
    rst = zc.RST(zc.zinv([0, 0, q.b1], [1, -q.p], 1), [q.c], [q.o], integral=True)
    assert QUESTIONS["rst_by_hand"].check(student, {"R": rst.R, "S": rst.S, "T": rst.T}).share == 1

    q = QUESTIONS["rst_sizes"].given(student)
    HG = zc.zinv([0] * (q.N + 1) + [1] * q.lags, np.poly([0.1] * q.lags), 1)
    rst = zc.RST(HG, [0.5], integral=True)
    sizes = {"deg_R": len(rst.R) - 1, "deg_S": len(rst.S) - 1, "poles": q.lags + len(rst.R) - 1}
    assert QUESTIONS["rst_sizes"].check(student, sizes).share == 1


def test_a_long_noisy_test_has_the_bias_that_the_question_expects():
    question, rng = QUESTIONS["arx_bias"], np.random.default_rng(0)
    q, u = question.given("a"), rng.normal(size=400_000)
    y = lfilter([0, 1], [1, -np.exp(-q.dt / q.tau)], u)
    y = y * q.rms_y / y.std() + q.rms_noise * rng.normal(size=len(u))
    with pytest.warns(zc.DesignWarning, match="biased"):
        model = zc.fit_arx(zc.StepTest(q.dt * np.arange(len(u)), u, y), 1, 1)
    tau = -q.dt / np.log(model.poles().real[0])
    assert tau == pytest.approx(question.posed("a")[0].right, rel=0.03)


def test_the_example_on_the_sheet():
    moves = QUESTIONS["rst_moves"].posed("a")[0].right
    assert_allclose(
        moves([1, -1], [3, -2], [2, -1], [1, -0.5], 1.5, [0, 0.5, 1]), [1.5, 1.25, 0.25]
    )


@pytest.mark.parametrize("student", ["a", "b", "c"])
def test_the_speeds_that_pass_are_one_window(student):
    question, speeds = QUESTIONS["ball_speed"], np.geomspace(1, 9000, 70)
    with warnings.catch_warnings(action="ignore"):
        passed = np.flatnonzero([question.check(student, w).share == 1 for w in speeds])
    assert 1 <= len(passed) == np.ptp(passed) + 1 <= 3
