"""What the demos and the working of lesson 3 show, and how its sheet is marked."""

import math

import pytest

from zcourse import demos
from zcourse.lessons.lesson03.questions import ringing_denominator
from zcourse.symbolic import partial_fractions, z


def test_a_weight_is_typeset_apart_from_its_pole():
    typeset = partial_fractions(0.24 * z / ((z - 1) * (z - 0.6) * (z - 0.4))).latex
    assert r"- 3 \left(0.6\right)^{n}" in typeset and r"2 \left(0.4\right)^{n}" in typeset


@pytest.mark.parametrize("student", [f"sample-{i}" for i in range(30)])
def test_a_wrong_angle_or_decay_is_not_blamed_on_rounding(student):
    q = ringing_denominator.given(student)
    radius = 0.5 ** (q.dt / q.half_life)
    slips = {"a1": -2 * radius * math.cos(q.dt / q.period), "a2": math.exp(-2 * q.dt / q.half_life)}
    said = str(ringing_denominator.check(student, slips))
    assert "in turns" in said and "not a time constant" in said


@pytest.mark.parametrize(
    ("name", "values", "label", "shown"),
    [
        ("delay_and_advance", {"shift": -2}, "its transform", "z² (F(z) − 3 − 2.4z⁻¹)"),
        ("pole_and_sequence", {"radius": 0.5}, "halves in", "1.0 samples"),
        ("contour_integral", {}, "largest error", "under 0.000001"),
        ("contour_integral", {"radius": 0.8}, "largest error", "1"),
        ("late_tank", {"Kc": 1}, "its period", "6.0 samples"),
        # With N samples of delay the limit is 2 sin(pi / (4 N + 2)): 0.618 for N = 2.
        ("late_tank", {"Kc": 0.61, "N": 2}, "the error", "dies away"),
        ("late_tank", {"Kc": 0.62, "N": 2}, "the error", "grows"),
    ],
)
def test_readout(name, values, label, shown):
    demo = getattr(demos, name)()
    demo.jump(values)
    assert demo.shown[label] == shown
    demo.close()
