"""Lesson 18: what its text says of the demos, and its answers found another way."""

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc
from zcourse.grading.questions import stock

QUESTIONS = stock(18)
each_student = pytest.mark.parametrize("student", ["a", "b", "c"])


def test_the_load_first_shows_at_sample_16():
    demo, gaps = zc.demos.mpc_plan(), []
    for n in (15, 16):
        demo.jump({"n": n})
        gaps.append(float(demo.shown["y less the model's y"]))
    assert gaps[0] == 0 > gaps[1]


def test_a_larger_weight_or_a_longer_horizon_mends_the_unstable_presets():
    demo = zc.demos.mpc_tuning()
    for label, cure in [("Tiny, 1.5 s late", {"weight": 0.1}), ("Inverse, h = 5", {"horizon": 15})]:
        for change in ({}, cure):
            demo.jump(demo.presets[label] | change)
            assert ("unstable" in demo.shown["largest pole"]) == (not change)


def test_knowing_the_limits_matters_when_the_actuator_cannot_brake():
    demo = zc.demos.mpc_limits()
    assert demo.shown["MPC, clipped"] == demo.shown["MPC with limits"]
    demo.jump(demo.presets["Strong heating, no cooling"])
    clipped, aware = (float(demo.shown[k].split()[-2]) for k in ("MPC, clipped", "MPC with limits"))
    assert clipped > aware + 5


@each_student
def test_the_helper_gives_the_answers_that_are_worked_by_hand(student):
    q = QUESTIONS["mpc_limited_plan"].given(student)
    mpc = zc.MPC(zc.zinv([0, q.K * (1 - q.a)], [1, -q.a], 1), 2, 2, 0, limits=(None, q.high))
    mpc.step(q.r, 0)
    assert QUESTIONS["mpc_limited_plan"].check(student, mpc.plan).share == 1

    question = QUESTIONS["mpc_least_horizon"]
    q, least = question.given(student), question.posed(student)[0].right
    HG = zc.zoh(ct.tf([-q.lead, 1], [q.tau**2, 2 * q.tau, 1]), q.dt)
    assert zc.MPC(HG, least, 1, 0.1).step(1, 0) > 0
    with pytest.warns(zc.DesignWarning, match="Lengthen"):
        assert zc.MPC(HG, least - 1, 1, 0.1).step(1, 0) < 0


def test_the_example_on_the_sheet():
    planner = QUESTIONS["mpc_planner"].posed("a")[0].right
    assert_allclose(planner([1, 2], [0, 1], 3, 10, 2, 1), [11.25, 11.0])


@each_student
def test_the_weights_that_pass_are_one_window(student):
    weights = [0, *np.geomspace(1e-5, 1e5, 50)]
    passed = np.flatnonzero(
        [QUESTIONS["crane_weight"].check(student, w).share == 1 for w in weights]
    )
    assert 1 <= len(passed) == np.ptp(passed) + 1 <= 2
