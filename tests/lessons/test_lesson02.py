"""The Nichols design of lesson 2, as its demo reports it, and how the sheet is marked."""

import math

import control as ct
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from zcourse import demos, simulate
from zcourse.lessons.lesson02.demos import _bounds, _contour, _starred
from zcourse.lessons.lesson02.questions import model_error, slowest_computer, two_resonant_peaks

M_A, M_B, W0 = _bounds(overshoot=25, settling=5)


def closed(Kc, w):
    L = _starred(Kc * ct.tf([10], [1, 2, 0])(1j * w), w, 1.5)
    return abs(L / (1 + L))


def peak(Kc):
    return closed(Kc, np.linspace(0.01, 3, 5000)).max()


def test_the_gain_round_an_integrator():
    y = simulate(ct.tf([2], [1, 0]), 10, t_end=0.1, dt=0.001).yk[100]
    assert y == approx(1 - 0.98**100) and y == approx(0.867380, abs=1e-6)


def test_the_bounds():
    assert (M_A, W0) == approx((1.353726, 1.122150), abs=1e-6)  # noqa: SIM300
    assert math.sin(math.asin(1 / M_A) / 2) == approx(0.403713, abs=1e-6)


def test_the_gains_between_the_bounds():
    assert brentq(lambda Kc: closed(Kc, W0) - M_B, 0.05, 0.1) == approx(0.085397, abs=1e-6)
    assert brentq(lambda Kc: peak(Kc) - M_A, 0.1, 0.17) == approx(0.119529, abs=1e-6)
    assert (peak(0.1), peak(0.17)) == approx((1.1163, 2.5422), abs=1e-4)


@pytest.mark.parametrize("M", [0.5, 1.35])
def test_a_contour_has_one_closed_loop_gain(M):
    phase, gain = _contour(M)
    L = 10 ** (gain / 20) * np.exp(1j * np.radians(phase))
    assert abs(L / (1 + L)) == approx(M)


def test_the_design_meets_both_bounds_but_settles_late():
    demo = demos.nichols_design()
    demo.jump({"Kc": 0.1})
    peak, least, overshoot, settling = demo.shown.values()
    assert peak.startswith("1.12: meets") and "meets" in least
    assert (overshoot, settling) == ("11.7 %", "7.09 s")
    demo.close()


def test_the_approximate_limit_of_the_servo():
    demo = demos.sampling_on_the_chart()
    for dt, verdict in [(0.18, ": stable"), (0.4, ": on the edge"), (0.85, ": unstable")]:
        demo.jump({"dt": dt})
        assert demo.shown["gain margin of L*"].endswith(verdict)
    demo.close()


@pytest.mark.parametrize("student", ["sample-1", "sample-2", "sample-3"])
def test_the_slowest_computer_against_small_euler_steps(student):
    q, dt = slowest_computer.given(student), slowest_computer.posed(student)[0].right
    y = speed = waiting = highest = 0.0
    for _ in range(40):
        u, waiting = waiting, q.Kc * (1 - y)
        for _ in range(500):
            y, speed = y + speed * dt / 500, speed + (q.K * u - speed) / q.tau * dt / 500
            highest = max(highest, y)
    assert 100 * (highest - 1) == approx(q.overshoot, abs=0.2)


@pytest.mark.parametrize("student", [f"sample-{i}" for i in range(40)])
def test_the_model_error_may_be_worked_to_four_figures(student):
    def four(value):
        return float(f"{value:.4g}")

    q = model_error.given(student)
    x = four(q.omega * q.dt / 2)
    zero, hold = four(math.hypot(1, x)), four(four(math.sin(x)) / x)
    answer = {
        "gain": four(20 * math.log10(zero)) - four(20 * math.log10(hold)),
        "lag": four(math.degrees(x)) - four(math.degrees(math.atan(x))),
    }
    assert model_error.check(student, answer).share == 1


@pytest.mark.parametrize("student", [f"sample-{i}" for i in range(10)])
def test_the_resonant_peaks_against_a_search(student):
    q, x = two_resonant_peaks.given(student), np.linspace(0, 2, 4001)

    def largest(percent):
        zeta = brentq(lambda z: 100 * np.exp(-np.pi * z / np.sqrt(1 - z * z)) - percent, 0, 0.99)
        return (1 / abs(1 - x**2 + 2j * zeta * x)).max()

    answer = {"first": largest(q.first), "second": largest(q.second)}
    assert two_resonant_peaks.check(student, answer).share == 1


@pytest.mark.parametrize(
    ("name", "label", "stable", "unstable"),
    [
        ("first_loop", "overshoot", {"dt": 1.2}, {"dt": 1.3}),
        ("nichols_design", "true overshoot", {"Kc": 0.3, "dt": 2}, {"Kc": 0.4, "dt": 2}),
    ],
)
def test_an_unstable_loop_is_not_given_an_overshoot(name, label, stable, unstable):
    demo = getattr(demos, name)()
    demo.jump(stable)
    assert demo.shown[label].endswith("%")
    demo.jump(unstable)
    assert demo.shown[label] == "unstable"
    demo.close()
