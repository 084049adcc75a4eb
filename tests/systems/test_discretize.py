import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import cont2discrete

import zcourse as zc

s = ct.tf("s")


def assert_is(H, b, a, **tolerance):
    for got, expected in zip(zc.coefficients(H), (b, a)):
        assert_allclose(got, np.divide(expected, a[0]), **(tolerance or {"atol": 1e-12}))


def stable_systems(count):
    rng = np.random.default_rng(3)
    for _ in range(count):
        pair = complex(-rng.uniform(0.1, 3), rng.uniform(0.1, 5))
        den = np.poly([pair, pair.conjugate(), *-rng.uniform(0.1, 9, rng.integers(3))]).real
        yield ct.tf(rng.normal(size=rng.integers(1, len(den))), den), rng.uniform(0.05, 1)


@pytest.mark.parametrize(
    ("G", "dt", "b", "a"),
    [
        (10 * (1 + s) / s, 0.1, [10.5, -9.5], [1, -1]),
        (5 / (s + 1), 0.1, [0.5, 0.5], [2.1, -1.9]),
        (10 * (1 + 5 * s) / (5 * s), 0.001, [10.001, -9.999], [1, -1]),
        (1 + 1 / s + s, 0.1, [21.05, -39.9, 19.05], [1, 0, -1]),  # ct.c2d raises an error
    ],
)
def test_tustin_worked_examples(G, dt, b, a):
    assert_is(zc.discretize(G, dt), b, a)


@pytest.mark.parametrize("method", ["tustin", "backward", "forward", "matched", "zoh", "foh"])
def test_a_gain_stays_a_gain(method):
    assert_is(zc.discretize(ct.tf(2, 1), 0.1, method), [2], [1])
    assert_is(zc.discretize(zc.Process(2, 0.3), 0.1, method), [0, 0, 0, 2], [1])


def test_backward_pid_is_the_velocity_form():
    assert_is(zc.discretize(1 + 1 / s + s, 0.1, "backward"), [11.1, -21, 10], [1, -1])


def test_matched_integrator_from_matlab_answers():
    H = zc.discretize(11 / (s**2 + s), 0.1, "matched")
    assert_is(H, [0, 0.052339, 0.052339], np.poly([0.9048, 1]), rtol=1e-4)


@pytest.mark.parametrize("G", [(2 * s + 5) / s, 1 + 1 / s + s, s / (s + 1), 1 / s**3])
def test_matched_agrees_at_low_frequency(G):
    H = zc.discretize(G, 0.1, "matched")
    assert abs(H(np.exp(0.001j))) == pytest.approx(abs(G(0.01j)), rel=1e-4)
    assert_allclose(np.abs(H.zeros()).min(), np.abs(np.exp(0.1 * G.zeros())).min(initial=1))


def test_impulse_case_from_octave():
    H = zc.discretize(1 / (s + 1) ** 2, 2, "impulse")
    assert_is(H, [0, 0.5413], [1, -0.2707, 0.01832], atol=1e-4)


def test_fractional_dead_time():
    process, t = zc.Process(1 / (s + 1), 0.7), np.maximum(np.arange(9) * 0.5 - 0.7, 0)
    pulse = zc.inverse_z(zc.discretize(process, 0.5, "impulse"), 9)
    assert_allclose(pulse, 0.5 * np.exp(-t) * (t > 0), atol=1e-12)
    ramp = zc.discretize(process, 0.5, "foh") * zc.zinv([0, 0.5], [1, -2, 1], 0.5)
    assert_allclose(zc.inverse_z(ramp, 9), t - 1 + np.exp(-t), atol=1e-12)


@pytest.mark.parametrize("method", ["tustin", "backward", "forward", "zoh", "foh", "impulse"])
def test_agrees_with_scipy(method):
    theirs = {"tustin": "bilinear", "backward": "backward_diff", "forward": "euler"}
    z = np.exp(1j * np.array([0.1, 1, 2.5]))
    for G, dt in [*stable_systems(20), (1 / s, 0.5), (1 / s**2, 0.5)]:
        num, den, _ = cont2discrete((G.num[0][0], G.den[0][0]), dt, theirs.get(method, method))
        expected = np.polyval(num[0], z) / np.polyval(den, z)
        assert_allclose(zc.discretize(G, dt, method)(z), expected, rtol=1e-6)


def test_tustin_keeps_stability_and_gain_and_prewarping_keeps_one_frequency():
    for G, dt in stable_systems(60):
        H = zc.discretize(G, dt)
        assert np.abs(H.poles()).max() < 1
        assert H.dcgain() == pytest.approx(G.dcgain())
        assert zc.discretize(G, dt, prewarp=2 / dt)(np.exp(2j)) == pytest.approx(G(2j / dt))


def test_crowded_poles_warn():
    with pytest.warns(zc.DesignWarning, match="crowd"):
        zc.discretize(1 / (s + 1) ** 5, 0.001)


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((1 / s, None), {}, "sample time is missing"),
        ((1 / s, 1, "euler"), {}, "must be one of"),
        ((s + 1, 1, "forward"), {}, "not causal"),
        ((s + 1, 1, "zoh"), {}, "add a filter"),
        ((1 / (s - 2), 1), {}, "sends to infinity"),
        ((s / (s + 1), 1, "impulse"), {}, "holds an impulse"),
        ((1 / (s**2 + 4 * np.pi**2), 1, "matched"), {}, "too fast"),
        ((zc.Process(1 / s, 0.5), 1), {}, "whole number"),
        ((ct.tf([1], [1, 1], 1), 1), {}, "is discrete"),
        ((1 / s, 1), {"prewarp": 4}, "Nyquist"),
        ((1 / s, 1, "zoh"), {"prewarp": 1}, "Leave it out"),
    ],
)
def test_bad_input(arguments, options, words):
    with pytest.raises(ValueError, match=words):
        zc.discretize(*arguments, **options)
