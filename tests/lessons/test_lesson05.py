"""What the demos of lesson 5 report, against results worked by hand."""

import math

import pytest

from zcourse import demos


def number(text):
    return float(text.split()[0])


def test_the_overshoots_of_the_analogue_and_the_digital_loop():
    zeta = 1 / (2 * math.sqrt(2.5))  # of s^2 + s + 2.5
    overshoot = 100 * math.exp(-math.pi * zeta / math.sqrt(1 - zeta**2))
    shown = demos.digital_against_analogue().shown
    assert number(shown["analogue overshoot"]) == round(overshoot, 1) == 35.1
    assert number(shown["digital overshoot"]) == 54.2


def test_the_loop_loses_stability_where_its_poles_multiply_to_one():
    """That product is (2 - dt + 2.5 dt^2) / (2 + dt), which is 1 at dt = 0.8."""
    demo = demos.digital_against_analogue()
    for dt, verdict in {0.78: "stable", 0.8: "on the edge", 0.82: "unstable"}.items():
        demo.jump({"dt": dt})
        assert demo.shown["the loop is"] == verdict


def test_shifting_newest_first_is_what_the_demo_shows():
    """Tustin's 14 / (s^2 + 1.6 s + 4) at dt = 0.3, with top and bottom multiplied by dt^2."""
    e1 = e2 = u1 = u2 = 0
    for _ in range(6):
        u = (1.26 * (1 + 2 * e1 + e2) + 7.28 * u1 - 3.4 * u2) / 5.32
        e1, u1 = 1, u
        e2, u2 = e1, u1
    demo = demos.one_sample_at_a_time()
    demo.jump({"n": 5, "name": "second order", "fault": "order"})
    assert number(demo.shown["their sum, u[5]"]) == pytest.approx(u, abs=5e-4)


def test_three_figures_leave_the_offset_of_a_plain_gain():
    demo = demos.rounded_coefficients()
    demo.jump({"figures": 3})
    assert number(demo.shown["y after 15 s"]) == round(10 / 11, 3)


def test_one_notch_of_the_first_slider_halves_the_integral_action():
    demo = demos.rounded_coefficients()
    first = next(iter(demo.controls))
    assert number(demo.shown["integral action"]) == 100
    demo.jump({first: demo.values[first] - 1})
    assert number(demo.shown["integral action"]) == round(100 * (10 - 9.999) / 0.002)
