"""Sheet 4's poles, against a formula worked by hand."""

import math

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
