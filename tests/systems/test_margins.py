import math

import control as ct
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import zcourse as zc

s = ct.tf("s")


def radius(L, k=1.0):
    return np.abs(np.roots(np.polyadd(L.den[0][0], k * L.num[0][0]))).max()


@pytest.mark.parametrize(
    ("G", "dt", "gain"), [(1 / (s + 1), 1, 2.16395), (1 / (s * (s + 1)), 4, 0.96528)]
)
def test_crossover_at_minus_one_that_python_control_misses(G, dt, gain):
    m = zc.margins(zc.zoh(G, dt))
    assert (m.gain, m.phase_crossover) == approx((gain, math.pi / dt), abs=1e-5)
    assert m.stable == (gain > 1)


def test_lesson_02_limits():
    G, L = 10 / (s * (s + 2)), 50 / (s * (s + 10))
    assert zc.margins(zc.zoh(G, 1.5)).gain == approx(0.474601, abs=1e-6)
    assert zc.margins(G * (1 - 0.75 * s)).gain == approx(0.266667, abs=1e-6)
    assert zc.margins(L * (1 - 0.2 * s)).gain == approx(1)
    limit = brentq(lambda dt: zc.margins(zc.zoh(L, dt)).gain - 1, 0.18, 0.85)
    assert limit == approx(0.599001, abs=1e-6)


@pytest.mark.parametrize("K", [0.01, 1, 50])
def test_dead_time_is_exact_at_any_gain(K):
    m = zc.margins(zc.Process(K / s, delay=2))
    assert (m.gain, m.phase_crossover, m.gain_crossover) == approx((np.pi / 4 / K, np.pi / 4, K))
    assert (m.phase > 0) == m.stable == (np.pi / 4 > K)


@pytest.mark.parametrize("N", [1, 100, 20_000])
def test_delayed_summer_has_a_closed_form(N):
    m = zc.margins(zc.zinv([0] * N + [1], [1, -1], 1))
    assert m.gain == approx(2 * np.sin(np.pi / (4 * N - 2)))


@pytest.mark.parametrize("dt", [1e-2, 1e-3, 1e-4])
def test_fast_sampling_is_half_a_sample_of_delay(dt):
    G = 1 / (s * (s + 1) * (s + 2))
    m, analogue = zc.margins(zc.zoh(G, dt)), zc.margins(zc.Process(G, dt / 2))
    assert (m.gain, m.phase) == approx((analogue.gain, analogue.phase), rel=1e-3)


@pytest.mark.parametrize(
    ("L", "lower", "upper"),
    [
        (2 / (s - 1), 0.5, math.inf),
        (-0.5 / (s + 1), 0, 2),
        (1 / (s + 1) ** 3, 0, 8),
        ((1 - s) / (1 + s) / 4, 0, 4),
        ((s + 1) / s**2, 0, math.inf),
        ((s + 1) ** 2 / s**3, 0.5, math.inf),
        (s / (s**2 + 1), 0, math.inf),
        (1 / ((s**2 + 1) * (s + 1)), 0, 0),
        (-1 / s, 0, 0),
        (zc.Process(0.5, delay=1), 0, 2),
        (zc.zoh(1 / s**2, 0.1), 0, 0),
        (zc.zinv([0, 1], [1, -2], 1), 1, 3),
        (zc.zinv([0, 1], [1, 1], 1), 0, 0),
        (zc.zinv([0, -1], [1, 1], 1), 0, 2),
        (zc.zinv([1, 1], [1, -1], 1), 0, math.inf),
        (zc.zinv([0, 1], [1, -1 - 1e-13], 1), 0, 2),
    ],
)
def test_stable_ranges_known_from_the_characteristic_equation(L, lower, upper):
    m = zc.margins(L)
    assert (m.lower_gain, m.gain) == approx((lower, upper))


def test_random_loops_agree_with_the_closed_loop_poles():
    rng = np.random.default_rng(1)
    for _ in range(250):
        pair = rng.uniform(0.3, 1.02) * np.exp(1j * rng.uniform(0.05, 3))
        poles = [pair, pair.conjugate(), rng.uniform(-1, 1.1), *[1] * rng.integers(3)]
        b = np.poly(rng.uniform(-1.5, 1.2, 2)) * 10 ** rng.uniform(-2, 0)
        L = zc.zinv([0] * rng.integers(1, 12) + list(b), np.poly(poles).real, 0.5)
        m = zc.margins(L)
        assert m.stable == (radius(L) < 1)
        if m.gain:
            assert radius(L, m.gain) == approx(1, abs=1e-7)
            assert radius(L, (m.gain + m.lower_gain) / 2) < 1
            assert m.gain * L(np.exp(0.5j * m.phase_crossover)) == approx(-1, abs=1e-5)
        else:
            assert all(radius(L, k) > 1 for k in (0.01, 0.1, 10))
        if math.isfinite(m.phase):
            value = L(np.exp(0.5j * m.gain_crossover))
            assert abs(value) == approx(1, abs=1e-5)
            assert abs(np.angle(-value, deg=True)) == approx(abs(m.phase), abs=1e-3)


def test_random_continuous_loops_agree_with_the_closed_loop_poles():
    rng = np.random.default_rng(2)
    for _ in range(200):
        omega, zeta = 10 ** rng.uniform(-2, 2), rng.choice([0, 0.001, 0.3, -0.1])
        den = np.polymul([1, 2 * zeta * omega, omega**2], np.poly([-1, *[0] * rng.integers(3)]))
        num = np.poly(rng.uniform(-3, 0.5, rng.integers(1, 4))) * 10 ** rng.uniform(-2, 3)
        m = zc.margins(ct.tf(num, den))
        for k in (0.03, 1, 30):
            stable = np.roots(np.polyadd(den, k * num)).real.max() < 0
            assert (m.lower_gain < k < m.gain) <= stable
            assert k != 1 or m.stable == stable


def test_long_controller_with_many_crossovers():
    L = zc.zinv([0] * 101 + [0.2], [1, -0.8] + [0] * 99 + [-0.2], 1)  # a Dahlin loop
    m = zc.margins(L)
    assert m.stable and radius(L, m.gain) == approx(1, abs=1e-9) and radius(L, 0.99 * m.gain) < 1


def test_text():
    assert repr(zc.margins(1 / s)) == "Stable: gain margin inf, phase margin 90 degrees at 1 rad/s"


@pytest.mark.parametrize(
    ("L", "words"),
    [
        (ct.tf([1], [1, -0.5], True), "no sample time"),
        (ct.tf([1, 0, 0], [1, -0.5], 1), "not causal"),
        (zc.zinv([0], [1], 1), "is zero"),
        (zc.zinv([1], [1] + [0] * 2000 + [0.5], 1), "longer dt"),
    ],
)
def test_bad_input(L, words):
    with pytest.raises(ValueError, match=words):
        zc.margins(L)


@pytest.mark.parametrize("delay", [0.5, 1])
def test_the_pole_at_minus_one_of_a_tustin_pid(delay):
    HG = zc.zoh(zc.Process(1 / ((5 * s + 1) * (3 * s + 1)), delay), 0.5)
    L = HG * zc.discretize(2 + 0.3 / s + s, 0.5)
    assert zc.margins(L).stable == (radius(L) < 1) == (delay == 0.5)
