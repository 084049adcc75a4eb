"""How sheet 4 is marked, against formulas worked by hand."""

import math

import control as ct
import pytest

from zcourse.lessons.lesson04 import questions as lesson04


@pytest.mark.parametrize("student_id", [f"sample-{i}" for i in range(20)])
def test_tustins_radius_is_told_from_the_exact_one(student_id):
    """At the forward rule's limit, Tustin's |z|^2 is (2 - x) / (2 + 3x), with x = sigma dt."""
    question = lesson04.euler_limit
    q = question.given(student_id)
    dt = 2 * q.sigma / (q.sigma**2 + q.omega**2)
    x = q.sigma * dt
    tustin = round(math.sqrt((2 - x) / (2 + 3 * x)), 4)
    assert question.check(student_id, {"dt": dt, "radius": tustin}).share == 1
    verdict = question.check(student_id, {"dt": dt, "radius": math.exp(-x)})
    assert verdict.share < 1
    assert "exact map" in verdict.diagnosis


@pytest.mark.parametrize("student_id", [f"sample-{i}" for i in range(10)])
def test_a_filter_that_blocks_everything_is_no_notch(student_id):
    """Centred below the crossover and very wide, it stops the band and has a phase lead."""
    verdict = lesson04.notch_design.check(student_id, {"centre": 4.5, "zeta": 100})
    assert verdict.share == 0
    assert "blocks the crossover" in verdict.diagnosis


@pytest.mark.parametrize("student_id", [f"sample-{i}" for i in range(10)])
def test_a_lead_that_forgets_the_hold_is_told_so(student_id):
    q = lesson04.w_plane_lead.given(student_id)
    w = q.crossover
    sine = math.sin(math.radians(q.margin + 1 - 90) + math.atan(w * q.tau))
    spread = math.sqrt((1 + sine) / (1 - sine))
    K = 1.03 * w * math.hypot(1, w * q.tau) / (q.Ka * spread)
    verdict = lesson04.w_plane_lead.check(student_id, {"K": K, "wz": w / spread, "wp": w * spread})
    assert verdict.share == 0
    assert "lag of the hold" in verdict.diagnosis


def test_the_matched_lead_is_the_one_that_python_control_makes():
    q = lesson04.matched_lead.given("sample-1")
    H = ct.c2d(ct.tf([q.K, q.K * q.c], [1, q.p]), q.dt, "matched")
    gain = H.num_array[0, 0][0] / H.den_array[0, 0][0]
    answer = {"zero": H.zeros()[0].real, "pole": H.poles()[0].real, "gain": gain}
    assert lesson04.matched_lead.check("sample-1", answer).share == 1
