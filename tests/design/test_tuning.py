import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc

SECOND_ORDER = ct.tf([1], [15, 8, 1])


def lag(K, tau, theta):
    return zc.Process(ct.tf([K], [tau, 1]), theta)


def closed_poles(Gc, HG):
    return ct.feedback(Gc * HG).poles()


@pytest.mark.parametrize(
    ("rule", "mode", "Kc", "tau_i", "tau_d"),
    [
        ("ise-load", "PI", 1.305 * 2**0.959, 0.5**0.739 / 0.492, 0),
        ("iae-load", "PI", 0.984 * 2**0.986, 0.5**0.707 / 0.608, 0),
        ("itae-load", "PI", 0.859 * 2**0.977, 0.5**0.680 / 0.674, 0),
        ("ise-load", "PID", 1.495 * 2**0.945, 0.5**0.771 / 1.101, 0.560 * 0.5**1.006),
        ("iae-load", "PID", 1.435 * 2**0.921, 0.5**0.749 / 0.878, 0.482 * 0.5**1.137),
        ("itae-load", "PID", 1.357 * 2**0.947, 0.5**0.738 / 0.842, 0.381 * 0.5**0.995),
        ("iae-setpoint", "PI", 0.758 * 2**0.861, 1 / (1.020 - 0.323 / 2), 0),
        ("itae-setpoint", "PI", 0.586 * 2**0.916, 1 / (1.030 - 0.165 / 2), 0),
        ("iae-setpoint", "PID", 1.086 * 2**0.869, 1 / (0.740 - 0.130 / 2), 0.348 * 0.5**0.914),
        ("itae-setpoint", "PID", 0.965 * 2**0.85, 1 / (0.796 - 0.1465 / 2), 0.308 * 0.5**0.929),
    ],
)
def test_the_table_is_read_at_theta_plus_half_a_sample(rule, mode, Kc, tau_i, tau_d):
    pid = zc.tune(-4, 10, 4.5, dt=1, rule=rule, mode=mode)
    assert_allclose([pid.Kc, pid.tau_i, pid.tau_d, pid.dt], [Kc / -4, 10 * tau_i, 10 * tau_d, 1])


@pytest.mark.parametrize(
    ("theta", "dt", "message"), [(0.2, 0.1, "0.1 to 1"), (15, 1, "0.1 to 1"), (3, 4, "Δt/τ is 0.4")]
)
def test_a_table_warns_outside_its_range(theta, dt, message):
    with pytest.warns(zc.DesignWarning, match=message):
        zc.tune(1, 10, theta, dt=dt)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"K": 0}, "K is 0"),
        ({"tau": 0}, "tau"),
        ({"rule": "itae"}, "itae-load"),
        ({"rule": "ise-setpoint"}, "optimise_pid"),
        ({"mode": "PD"}, '"PID"'),
        ({"theta": 50, "rule": "iae-setpoint"}, "negative integral time"),
    ],
)
def test_tune_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        zc.tune(**{"K": 1, "tau": 10, "theta": 3, "dt": 1} | options)


@pytest.mark.parametrize("K", [1, -2.5])
def test_ultimate_gain_and_period(K):
    a = np.exp(-1)
    assert_allclose(zc.ultimate(zc.zoh(lag(K, 1, 0), 1)), [(1 + a) / (1 - a) / K, 2])
    # With a sample of delay the poles solve z^2 - a z + Kc K (1 - a) = 0.
    expected = [1 / (1 - a) / K, 2 * np.pi / np.arccos(a / 2)]
    assert_allclose(zc.ultimate(zc.zoh(lag(K, 1, 1), 1)), expected)
    assert_allclose(zc.ultimate(ct.tf([K], [1, 3, 3, 1])), [8 / K, 2 * np.pi / np.sqrt(3)])
    assert_allclose(zc.ultimate(zc.Process(ct.tf([K], [1, 0]), 1)), [np.pi / 2 / K, 4])


@pytest.mark.parametrize("L", [ct.tf([1], [1, 1]), zc.zoh(ct.tf([1], [1, 0, 0]), 1)])
def test_some_loops_have_no_ultimate_gain(L):
    with pytest.raises(ValueError, match="no ultimate gain"):
        zc.ultimate(L)


@pytest.mark.parametrize("mode", ["P", "PI", "PID"])
@pytest.mark.parametrize(("K", "theta", "dt"), [(2, 3, 1), (-1, 2.5, 5), (1, 0, 2), (1, 30, 2)])
def test_the_gain_margin_rule_leaves_that_margin(mode, K, theta, dt):
    Gc = zc.tune(K, 10, theta, dt=dt, rule="gain-margin", mode=mode).tf()
    HG = zc.zoh(lag(K, 10, theta), dt)
    assert np.abs(closed_poles(Gc, HG)).max() < 1
    assert np.abs(closed_poles(Gc / 0.6, HG)).max() == pytest.approx(1)


@pytest.mark.parametrize(
    ("process", "poles"),
    [
        (lag(2, 10, 0), [0.5]),
        (lag(-2, 10, 0), [0, 0]),
        (lag(2, 10, 0), [0.6 + 0.2j, 0.6 - 0.2j]),
        (lag(1, 10, 2.5), [0.88, 0.85]),
        (ct.tf([1], [1, 0]), [0.7, 0.8]),
        (SECOND_ORDER, [0.7, 0.7 + 0.2j, 0.7 - 0.2j]),
    ],
)
def test_placed_poles_are_poles_of_the_loop(process, poles):
    HG = zc.zoh(process, 1)
    found = closed_poles(zc.place_pid(HG, poles).tf(), HG)
    assert_allclose(np.poly(sorted(found, key=abs)[-len(poles) :]), np.poly(poles), atol=1e-8)


def test_real_poles_overshoot_because_of_the_zero():
    process = lag(1, 10, 0)
    pid = zc.place_pid(zc.zoh(process, 1), [0.5, 0.5])
    assert zc.simulate(process, pid, 40).overshoot > 15
    pid.p_weight = 0  # the same poles, and the zero at the origin
    assert zc.simulate(process, pid, 40).overshoot < 1e-6


def test_placement_warns_of_the_poles_it_cannot_place():
    with pytest.warns(zc.DesignWarning, match="further pole"):
        zc.place_pid(zc.zoh(SECOND_ORDER, 1), [0.8 + 0.15j, 0.8 - 0.15j])
    with pytest.warns(zc.DesignWarning, match="not stable"):
        zc.place_pid(zc.zoh(lag(1, 10, 0), 1), [-1.2])


@pytest.mark.parametrize(
    ("poles", "message"),
    [
        ([0.5 + 0.1j, 0.5], "conjugate"),
        ([], "one pole for P"),
        ([0.1] * 4, "one pole for P"),
        ([np.nan], "finite"),
        ([0.99, 0.99], "one sign"),
    ],
)
def test_placement_refuses(poles, message):
    with pytest.raises(ValueError, match=message):
        zc.place_pid(zc.zoh(lag(1, 10, 0), 1), poles)
