"""What the demos and the sheet of lesson 12 report, against results worked by hand."""

import numpy as np
import pytest

from zcourse import demos
from zcourse.grading.questions import stock


def test_one_sample_late_needs_a_filter_pole_of_0_32():
    demo = demos.imc_model_error()
    for alpha, stable in {0.31: False, 0.32: True}.items():
        radius = abs(np.roots([1, -alpha, 0, alpha - 1, 1 - alpha])).max()
        demo.jump({"theta": 3, "alpha": alpha})
        assert (radius < 1) == stable
        assert demo.shown["largest pole"] == f"{radius:.3f}" + ("" if stable else " (unstable)")


def test_a_kept_zero_sets_the_depth_of_the_dive():
    """The first sample is (1 - α) / (1 - v), or -(1 - α) / v with the all-pass factor."""
    demo = demos.imc_factoring()
    demo.jump({"lead": -3})
    v = float(demo.shown["zero of the model"])
    assert float(demo.shown["lowest y"]) == pytest.approx(0.4 / (1 - v), abs=0.01)
    demo.jump({"lead": -3, "rule": "all-pass"})
    assert float(demo.shown["lowest y"]) == pytest.approx(-0.4 / v, abs=0.01)


def test_no_slip_in_the_gain_limits_can_be_taken_for_another():
    question = stock(12)["imc_gain_limits"]
    for i in range(150):
        for hint, mistake in question.posed(f"sample-{i}")[0].mistakes.items():
            assert hint in question.check(f"sample-{i}", mistake).diagnosis


def moves(slip=""):
    """The lesson's loop, as a student would extend it."""

    def imc_moves(r, y, b1, b2, a, N, alpha, u_max):
        u, y_model, x_last, wanted = [0.0] * (N + 2), 0.0, 0.0, 0.0
        back = N if slip == "early" else N + 1
        for n in range(len(r)):
            y_model = a * y_model + b1 * u[-back] + b2 * u[-back - 1] * (slip != "no b2")
            x = r[n] - (y[n] - y_model)
            gain = b1 if slip == "unscaled" else b1 + b2
            wanted = alpha * wanted + (1 - alpha) / gain * (x - a * x_last)
            u.append(np.clip(wanted, -u_max, u_max))
            x_last = x
        return u[N + 2 :]

    return imc_moves


def test_the_example_on_the_sheet_shows_up_each_slip():
    example = ([1, 1, 1, 1], [0, 0, 0.5, 1], 0.3, 0.2, 0.5, 1, 0, 1.5)
    assert stock(12)["imc_moves"].check("sample-1", moves()).share == 1
    for slip in ["", "early", "no b2", "unscaled"]:
        assert np.allclose(moves(slip)(*example), [1.5, 1.0, 0.9, 0.7]) == (not slip)


@pytest.mark.parametrize(
    "slip, hint", [("early", "a sample early"), ("no b2", "lost b2"), ("unscaled", "gain of 1")]
)
def test_a_slip_in_a_plain_loop_is_named(slip, hint):
    assert hint in stock(12)["imc_moves"].check("sample-1", moves(slip)).diagnosis


def test_the_small_gain_limit_agrees_with_a_sweep_of_frequencies():
    question, z = stock(12)["small_gain_filter"], np.exp(1j * np.linspace(0, np.pi, 500))
    for i in range(10):
        g, right = question.given(f"sample-{i}").g, question.posed(f"sample-{i}")[0].right
        f, m = (1 - right["alpha"]) / (1 - right["alpha"] / z), g / z - 1
        assert abs(m).max() == pytest.approx(right["m"])
        assert abs(f * m).max() == pytest.approx(1)
