"""Lesson 16: its reference values, its own code and its demos against python-control."""

import ast

import control as ct
import nbformat
import numpy as np
import pytest
from pytest import approx

import zcourse as zc
from zcourse import course
from zcourse.lessons.lesson16 import demos
from zcourse.lessons.lesson16.questions import (
    blind_sample_time,
    cart_gains,
    observer_gains,
    observer_moves,
    observer_pole,
    one_state_lqr,
)

C = np.array([1, 0])
CART = ct.ss([[0, 1], [0, 0]], [[0], [1]], C, 0)
PENDULUM = ct.ss([[0, 1], [16, 0]], [[0], [16]], C, 0)
IDS = [f"sample-{i}" for i in range(8)]


@pytest.fixture(scope="module")
def lesson():
    """The classes and functions that the notebook defines."""
    names = {"np": np, "ct": ct}
    for cell in nbformat.read(course.notebook("notebooks", 16), as_version=4).cells:
        for node in ast.parse(cell.source).body if cell.cell_type == "code" else []:
            if isinstance(node, ast.ClassDef | ast.FunctionDef):
                exec(ast.unparse(node), names)
    return names


def balancer(lesson, pole):
    model = ct.c2d(PENDULUM, 0.05)
    K = ct.place(model.A, model.B, [0.7 + 0.1j, 0.7 - 0.1j])
    k_r = 1 / ct.ss(model.A - model.B @ K, model.B, C, 0, 0.05).dcgain()
    Phi = np.block([[model.A, model.B], [0, 0, 1]])
    observer = lesson["Observer"](Phi, np.append(model.B, 0), np.append(C, 0), [pole] * 3)
    return lesson["StateFeedback"](observer, np.append(K, 1), k_r, 0.05)


def test_the_reference_values(lesson):
    Phi, Gamma = demos.cart_model(0.5)
    assert demos.ackermann(Phi, Gamma, [0, 0]) == approx([4, 3])
    assert demos.ackermann(Phi.T, C, [0, 0]) == approx([2, 2])
    assert Phi @ lesson["Observer"](Phi, Gamma, C, [0, 0]).M == approx([2, 2])
    for riccati in (demos.riccati, lesson["riccati"]):
        assert riccati(Phi, Gamma, np.eye(2), 1) == approx([0.651402, 1.314202], abs=1e-6)


@pytest.mark.parametrize("dt", [0.05, 0.5])
def test_the_demos_models_are_those_of_c2d(dt):
    for model, (Phi, Gamma) in [(CART, demos.cart_model(dt)), (PENDULUM, demos.pendulum_model(dt))]:
        sampled = ct.c2d(model, dt)
        assert np.column_stack([Phi, Gamma]) == approx(np.hstack([sampled.A, sampled.B]))


def test_the_demos_designs_are_those_of_python_control():
    rng = np.random.default_rng(0)
    for states in [2, 3, 4] * 4:
        Phi, Gamma = rng.normal(size=(states, states)) / 2, rng.normal(size=states)
        poles = [0.5 + 0.2j, 0.5 - 0.2j, *rng.uniform(-0.9, 0.9, states - 2)]
        assert demos.ackermann(Phi, Gamma, poles) == approx(ct.place(Phi, Gamma, poles)[0])
        Q, rho = np.diag(rng.uniform(0.1, 2, states)), 10 ** rng.uniform(-3, 2)
        wanted = ct.dlqr(Phi, Gamma[:, None], Q, rho)[0][0]
        assert demos.riccati(Phi, Gamma, Q, rho) == approx(wanted, rel=1e-5)
    Phi, Gamma = demos.cart_model(0.5)
    for rho in (1e-4, 100):
        for Q in (np.eye(2), np.diag([1.0, 0])):
            wanted = ct.dlqr(Phi, Gamma[:, None], Q, rho)[0][0]
            assert demos.riccati(Phi, Gamma, Q, rho) == approx(wanted, rel=1e-5)


@pytest.mark.parametrize("gain", [0.8, 1, 1.4])
def test_a_load_estimate_leaves_no_offset_even_with_a_wrong_model(lesson, gain):
    process = ct.tf([16 * gain], [1, 0, -15])
    assert zc.simulate(process, balancer(lesson, 0.5), 10, load=0.3).y[-1] == approx(1)


@pytest.mark.parametrize(("pole", "gain"), [(0.0, 1), (0.5, 1), (0.8, 1), (0.5, 1.5)])
def test_the_observer_demo_reads_what_the_lessons_classes_do(lesson, pole, gain):
    demo, process = zc.demos.observer_speed(), ct.tf([16 * gain], [1, 0, -16])
    demo.jump({"pole": pole, "gain": gain, "noise": 0})
    loaded = zc.simulate(process, balancer(lesson, pole), 3, setpoint=0, load=1)
    pulse = zc.simulate(process, balancer(lesson, pole), 10, setpoint=0, noise=[1, 0])
    assert demo.shown["largest angle"] == f"{loaded.y.max():.2f} degrees"
    assert demo.shown["rms gain, noise to u"] == f"{np.linalg.norm(pulse.uk):.1f}"


def test_only_the_middle_observer_survives_both_wrong_motors():
    demo, lost = zc.demos.observer_speed(), []
    for pole in (0.0, 0.5, 0.8):
        for gain in (0.6, 2.0):
            demo.jump({"pole": pole, "gain": gain})
            lost += [(pole, gain)] * ("unstable" in demo.shown["largest pole"])
    assert lost == [(0.0, 2.0), (0.8, 0.6)]


def test_the_delayed_model_is_the_pulse_transfer_function():
    Phi, Gamma = demos.cart_model(0.5)
    new = demos.cart_model(0.3)[1]
    late = np.vstack([np.column_stack([Phi, Gamma - new]), [0, 0, 0]])
    model = ct.ss(late, np.append(new, 1), [1, 0, 0], 0, 0.5)
    assert model(0.3 + 1j) == approx(zc.zoh(zc.Process(CART, 0.2), 0.5)(0.3 + 1j))


def test_what_the_lesson_says_of_python_controls_traps():
    model = ct.c2d(CART, 0.5)
    with pytest.raises(ValueError, match="repeated"):
        ct.place(model.A, model.B, [0, 0])
    assert ct.lqr(model.A, model.B, np.eye(2), 1)[0] != approx(ct.dlqr(model, np.eye(2), 1)[0], 0.1)


@pytest.mark.parametrize("student_id", IDS)
def test_the_sheets_answers_agree_with_python_control(student_id):
    answer, q = cart_gains.posed(student_id)[0], cart_gains.given(student_id)
    model = ct.c2d(ct.ss(CART.A, CART.B / q.mass, C, 0), q.dt)
    poles = q.real + q.imaginary * np.array([1j, -1j])
    assert answer.right == approx(ct.place(model.A, model.B, poles)[0])

    answer, q = observer_gains.posed(student_id)[0], observer_gains.given(student_id)
    Phi = np.array([[1, q.h], [0, q.a]])
    assert answer.right["M"] == approx(ct.acker(Phi.T, C @ Phi, [q.pole] * 2))

    answer, q = one_state_lqr.posed(student_id)[0], one_state_lqr.given(student_id)
    assert answer.right["K"] == approx(ct.dlqr(q.phi, q.gamma, 1, q.rho)[0].item())
    assert answer.right["costly"] == approx(ct.dlqr(q.phi, q.gamma, 1, 1e7)[2].item(), rel=1e-4)

    answer, q = blind_sample_time.posed(student_id)[0], blind_sample_time.given(student_id)
    shaft = ct.ss([[0, 1], [-(q.wn**2), -2 * q.zeta * q.wn]], [[0], [1]], C, 0)
    assert np.linalg.det(ct.obsv(ct.c2d(shaft, answer.right).A, C)) == approx(0, abs=1e-12)


def test_the_example_on_the_sheet():
    arrays = map(np.array, ([[1, 1], [0, 1]], [0.5, 1], [1, 0], [1, 1], [0.5, 1]))
    assert observer_moves.posed("")[0].right(*arrays, 1, [1, 0.5]) == [-1, -0.25]


@pytest.mark.parametrize("student_id", IDS[:3])
def test_the_observer_poles_that_pass_are_one_narrow_window(student_id):
    poles = np.arange(0, 0.95, 0.02)
    passed = poles[[observer_pole.check(student_id, pole).share == 1 for pole in poles]]
    assert 2 <= len(passed) <= 4 and np.diff(passed) == approx(0.02)
