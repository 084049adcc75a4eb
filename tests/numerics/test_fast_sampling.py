"""From 10 Hz to 20 kHz, a verdict is right or comes with a warning.

The reference is the loop in state space, from scipy's own zero-order hold.
"""

import contextlib
import warnings

import control as ct
import mpmath
import numpy as np
import pytest
from scipy.signal import cont2discrete, tf2ss

import zcourse as zc

s = ct.tf("s")


@contextlib.contextmanager
def noting():
    """Collect the warnings. Each must name the way that works."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught
    assert all("zc.margins(controller, process)" in str(w.message) for w in caught)


def quietly(function, *arguments):
    with warnings.catch_warnings(action="ignore"):
        return function(*arguments)


def sampled(G, dt):
    return cont2discrete(tf2ss(G.num[0][0], G.den[0][0]), dt)[:3]


def largest_pole(G, pid, gain=1.0):
    """The states are x, the I term and the filtered error. At a sample, e = -C x."""
    (Phi, Gamma, C), dt = sampled(G, pid.dt), pid.dt
    n = len(Phi)
    e, (I_before, f_before) = np.append(-C, [0, 0]), np.eye(n + 2)[n:]
    slope = (e - f_before) / (pid.tau_f + dt)
    integral = I_before + dt / pid.tau_i * e
    u = gain * pid.Kc * (e + integral + pid.tau_d * slope)
    x = Phi @ np.eye(n, n + 2) + Gamma * u
    return np.abs(np.linalg.eigvals(np.vstack([x, integral, f_before + dt * slope]))).max()


def response(G, pid, omega):
    (Phi, Gamma, C), z = sampled(G, pid.dt), np.exp(1j * omega * pid.dt)
    d = (1 - 1 / z) / pid.dt
    Gc = pid.Kc * (1 + 1 / (pid.tau_i * d) + pid.tau_d * d / (pid.tau_f * d + 1))
    return Gc * (C @ np.linalg.solve(z * np.eye(len(Phi)) - Phi, Gamma)).item()


def random_loop(seed):
    rng = np.random.default_rng(seed)
    a, b, c = 10 ** rng.uniform(-0.7, 1, 3)
    kinds = [1 / (s / a + 1), 1 / s, 1 / (s / a - 1), (1 - s / 9 / a) / (s / a + 1) ** 2]
    kinds += [1 / ((s / a) ** 2 + 0.4 * s / a + 1)]
    G = kinds[seed % 5] / (s / b + 1) / (s / c + 1) ** int(rng.integers(2))
    Kc, tau_i, tau_d = 10 ** rng.uniform([-0.5, -0.3, -1], [0.8, 1, 0])
    return G, zc.PID(Kc, tau_i, tau_d, tau_f=tau_d / 10, dt=1 / (10 * 2000 ** rng.uniform()))


@pytest.mark.parametrize("seed", range(60))
def test_from_the_parts_it_is_right_at_any_rate(seed):
    G, pid = random_loop(seed)
    found, radius = zc.margins(pid, G), largest_pole(G, pid)
    assert found.stable == (radius < 1)
    if 0 < found.gain < np.inf:
        assert (
            largest_pole(G, pid, 0.995 * found.gain) < 1 < largest_pole(G, pid, 1.005 * found.gain)
        )
    L = response(G, pid, found.gain_crossover)
    assert abs(L) == pytest.approx(1, rel=1e-6)
    assert abs(found.phase) == pytest.approx(abs(np.angle(-L, deg=True)), abs=1e-4)
    poles = zc.compare(G, {"PID": pid}, t_end=2 * pid.dt).poles["PID"]
    assert 1 - np.abs(poles).max() == pytest.approx(1 - radius, rel=1e-3)


def test_from_polynomials_it_is_right_or_it_warns():
    warned_at = []
    for seed in range(150):
        G, pid = random_loop(seed)
        L, stable = pid * quietly(zc.zoh, G, pid.dt), largest_pole(G, pid) < 1
        with noting() as doubts:
            verdict = zc.jury(ct.feedback(L).den[0][0])
        assert doubts or verdict.stable == stable, seed
        with noting() as more:
            found = zc.margins(L)
        if not more:
            right = zc.margins(pid, G)
            assert found.stable == stable, seed
            assert (found.gain, found.lower_gain) == pytest.approx(
                (right.gain, right.lower_gain), rel=0.01
            )
            assert found.phase == pytest.approx(right.phase, abs=0.5), seed
        warned_at += [1 / pid.dt] * bool(doubts or more)
    assert len(warned_at) > 20 and min(warned_at) > 50


def test_an_unstable_loop_at_10_kHz():
    G, pid = 1 / ((s**2 - 1) * (0.1 * s + 1)), zc.PID(1.2, 3, 0.8, tau_f=0.08, dt=1e-4)
    with pytest.warns(zc.DesignWarning, match="whether the loop is stable"):
        zc.margins(pid.tf() * quietly(zc.zoh, G, 1e-4))
    found = zc.margins(pid, G)
    assert largest_pole(G, pid) > 1 and not found.stable
    assert found.phase == pytest.approx(-17, abs=1)


def test_a_stable_loop_at_1_kHz():
    G, pid = 1 / (s + 1) ** 3, zc.PID(2, 2.5, 0.6, tau_f=0.06, dt=1e-3)
    T = ct.feedback(pid * zc.zoh(G, 1e-3))
    with pytest.warns(zc.DesignWarning, match="change this verdict"):
        assert zc.jury(T.den[0][0]).stable
    assert largest_pole(G, pid) == pytest.approx(0.99935, abs=1e-5)
    for show in (zc.pole_zero_map, lambda H: zc.show(H, factored=True), zc.deadbeat):
        with pytest.warns(zc.DesignWarning) as caught:
            show(T)
        assert "Rounding in the coefficients" in str(caught[0].message)
        assert caught[0].filename == __file__


@pytest.mark.parametrize("dt", [1e-5, 1e-7, 1e-9])
def test_very_fast_sampling_gives_the_continuous_margins(dt):
    process = zc.Process((1 - s) / (s * (s + 1) ** 3), delay=0.25)
    analogue = zc.margins(0.1 * (1 + 1 / (30 * s) + s / (0.1 * s + 1)), process)
    digital = zc.margins(zc.PID(0.1, 30, 1, tau_f=0.1, dt=dt), process)
    assert (digital.gain, digital.phase) == pytest.approx((analogue.gain, analogue.phase), rel=1e-4)


@pytest.mark.parametrize("delay", [0, 0.3, 0.5, 1.7])
@pytest.mark.parametrize(
    "G", [1 / s**2, s / (s + 1) ** 2, 1 / (s + 900) / (s + 1), (s + 2) / (s + 1), 2 + 0 * s]
)
def test_at_an_ordinary_rate_the_edge_is_where_the_simulated_poles_say(G, delay):
    process, Gc = zc.Process(G, delay), zc.zinv([0.05, -0.048], [1, -0.5], 0.5)
    gain = zc.margins(Gc, process).gain
    runs = zc.compare(process, {"under": 0.999 * gain * Gc, "over": 1.001 * gain * Gc}, t_end=1)
    assert np.abs(runs.poles["under"]).max() < 1 < np.abs(runs.poles["over"]).max()


def test_the_ultimate_gain_of_a_lag_in_50_digits():
    with mpmath.workdps(50):
        right = float(mpmath.coth(mpmath.mpf(1e-6) / 2))
    assert zc.ultimate(1 / (s + 1), dt=1e-6) == pytest.approx((right, 2e-6), rel=1e-9)


@pytest.mark.parametrize("dt", [0.5, 0.1, 0.01, 0.001])
@pytest.mark.parametrize("omega", [1, 2, 3.7])
def test_no_gain_holds_an_undamped_process(omega, dt):
    G = 1 / (s**2 + omega**2)
    assert zc.margins(zc.zoh(G, dt)).gain == zc.margins(1, G, dt=dt).gain == 0
    with pytest.raises(ValueError, match="no ultimate gain"):
        zc.ultimate(zc.zoh(G, dt))


def test_every_verdict_has_the_same_unit_circle():
    for pole, word in ((1 - 5e-8, ""), (1, "marginal"), (1 + 5e-8, "unstable")):
        table = repr(zc.compare(zc.zinv([0, 1], [1, -pole], 1), {"none": None}, t_end=2))
        assert zc.jury([1, -pole]).stable == (not word) == ("(" not in table)
        assert word in table
