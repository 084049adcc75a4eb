"""What lesson 15 and its project rest on, beyond what every lesson is tested for."""

import random
import re
import shutil
import subprocess

import control as ct
import nbformat
import numpy as np
import pytest

import zcourse as zc
from zcourse import course
from zcourse.grading.questions import stock

ON_THE_OVEN = [question for name, question in stock(15).items() if name.startswith("oven_")]

# Readings from stdin, powers to stdout.
BOARD = r"""
#include <stdio.h>
void wait_for_next_sample(void) {}
float read_celsius(void) { float y; return scanf("%f", &y) == 1 ? y : -1; }
void set_power(float percent) { printf("%f\n", percent); }
"""


def test_a_student_has_one_oven_and_it_is_their_own():
    first, *others = (question.given("sample-1").y for question in ON_THE_OVEN)
    assert len(others) >= 4
    assert all(np.array_equal(first, y) for y in others)
    assert not np.array_equal(first, ON_THE_OVEN[0].given("sample-2").y)


def test_the_slips_in_the_gain_can_be_told_apart():
    for i in range(150):
        answer = stock(15)["oven_gain"].posed(f"sample-{i}")[0]
        values = np.sort([answer.right, *answer.mistakes.values()])
        assert (values[1:] / values[:-1] > 1.05).all()


@pytest.mark.parametrize("faults, right", [((0, 130), True), ((0,), False), ((130,), False)])
def test_a_reading_at_either_end_of_the_range_is_a_fault(faults, right):
    def safe_moves(readings, r, Kc, tau_i, dt):
        powers, total = [0] * len(readings), 0
        for n, y in enumerate(readings):
            if y in faults or not 0 <= y <= 130:
                break
            wanted = Kc * (r - y + dt / tau_i * (total + r - y))
            powers[n] = min(max(wanted, 0), 100)
            total += (r - y) * (powers[n] == wanted)
        return powers

    assert (stock(15)["safe_moves"].check("sample-1", safe_moves).share == 1) == right


@pytest.mark.parametrize("student_id", ["", "sample-1", "sample-2", "sample-120"])
def test_the_filters_that_pass_the_robustness_challenge_are_one_range(student_id):
    """The limit on the power hides the overshoot of a very short filter."""
    question = stock(15)["oven_imc"]
    q = question.given(student_id)
    fit = zc.fit_fopdt(zc.StepTest(q.t[q.y > 0], q.u[q.y > 0], q.y[q.y > 0]))
    model = {"K": fit.K, "tau": fit.tau, "theta": fit.theta}
    for lam in (0.3, 0.9, 2, 4, 8, 20):
        verdict = question.check(student_id, model | {"lam": lam})
        assert verdict.share == 0
        assert "too slow" not in verdict.diagnosis
    lam = 0.95 * 0.75 * q.iae_worst / q.rise - (fit.theta + 2.5)
    assert question.check(student_id, model | {"lam": lam}).share == 1


def test_a_well_damped_design_passes_the_robustness_challenge_with_a_gain_margin_below_two():
    question = stock(15)["oven_imc"]
    q = question.given("sample-1")
    fit = zc.fit_fopdt(zc.StepTest(q.t[q.y > 0], q.u[q.y > 0], q.y[q.y > 0]))
    design = {"K": 1.04 * fit.K, "tau": 1.1 * fit.tau, "theta": fit.theta + 10, "lam": 8.5}
    model = zc.Process(ct.tf([design["K"]], [design["tau"], 1]), design["theta"])
    imc = zc.IMC(zc.zoh(model, 5), np.exp(-5 / design["lam"]))
    strong = zc.Process(1.25 * ct.tf([q._K], np.polymul([q._slow, 1], [q._fast, 1])), q._delay + 15)
    assert 1.8 < zc.margins(imc, strong).gain < 2
    assert question.check("sample-1", design).share == 1


def test_a_barely_stable_design_with_little_overshoot_fails_the_robustness_challenge():
    question = stock(15)["oven_imc"]
    q = question.given("sample-1")
    fit = zc.fit_fopdt(zc.StepTest(q.t[q.y > 0], q.u[q.y > 0], q.y[q.y > 0]))
    design = {"K": 1.25 * fit.K, "tau": 1.3 * fit.tau, "theta": fit.theta + 18, "lam": 12}
    assert "close to instability" in question.check("sample-1", design).diagnosis


def test_the_demo_says_when_its_loop_is_unstable():
    demo = zc.demos.heater_design()
    for kind, unstable in {"table": True, "eased": False}.items():
        demo.jump({"kind": kind, "power": 255, "late": 16})
        assert ("unstable" in demo.shown["largest pole, by the model"]) == unstable
    demo.close()


def test_one_step_of_the_first_slider_changes_the_picture():
    demo = zc.demos.heater_design()
    name, first = next((k, c) for k, c in demo.controls.items() if hasattr(c, "step"))
    before = bytes(demo.image.value)
    demo.jump({name: first.value + first.step})
    assert bytes(demo.image.value) != before
    demo.close()


def test_the_demo_leaves_the_students_random_numbers_alone():
    before = random.getstate()
    zc.demos.heater_design().close()
    assert random.getstate() == before


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
@pytest.mark.parametrize("fault", ["nan", "-127", "85"])
def test_the_lessons_firmware_controls_and_then_stays_off(tmp_path, fault):
    cells = nbformat.read(course.notebook("notebooks", 15), as_version=4).cells
    (main,) = re.findall(r"```c\n(.*?)```", "".join(cell.source for cell in cells), re.DOTALL)
    (tmp_path / "heater.h").write_text(zc.PID(6, 80, dt=8, limits=(0, 100)).to_c("heater"))
    (tmp_path / "main.c").write_text(main + BOARD)
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["gcc", *flags, "main.c", "-o", "main"], cwd=tmp_path, check=True)
    done = subprocess.run(
        [tmp_path / "main"], input=f"21 40 40 {fault} 40", capture_output=True, text=True
    )
    assert [float(u) for u in done.stdout.split()] == pytest.approx([100, 33, 36, 0])
