"""What the demos and the working of lesson 3 show, and how its sheet is marked."""

import math

import numpy as np
import pytest
from scipy.signal import lfilter

from zcourse import demos
from zcourse.lessons.lesson03.questions import ringing_denominator, two_harder_inverses
from zcourse.symbolic import n, partial_fractions, z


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


@pytest.mark.parametrize("student", [f"sample-{i}" for i in range(5)])
def test_the_harder_inverses_against_their_recursions(student):
    q, right = two_harder_inverses.given(student), two_harder_inverses.posed(student)[0].right
    fractions = {
        "repeated": ([0, 0, q.K], np.poly([1, q.p, q.p])),
        "complex": ([1, q.c], [1, -q.c1, q.c2]),
    }
    for name, (b, a) in fractions.items():
        samples = [float(right[name].subs(n, k)) for k in range(8)]
        assert samples == pytest.approx(lfilter(b, a, np.eye(8)[0]), abs=1e-9)
