"""Polynomial design, against worked values and the roots of the loop that it closes."""

import warnings

import control as ct
import numpy as np
import pytest
from numpy.polynomial.polynomial import polyadd, polymul
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import zcourse as zc

s = ct.tf("s")
SERVO = 1 / (s * (s + 1))
HG = zc.zoh(SERVO, 0.5)
POLES = np.exp(0.5 * np.roots([1, 1.4, 1]))


@pytest.mark.parametrize(
    ("options", "R", "S", "T"),
    [
        ({}, [1, 0.111105], [1.642216, -0.747070], [0.895146]),
        (
            {"observer_poles": [0.2, 0.2], "integral": True},
            [1, -0.668707, -0.331293],
            [5.207498, -7.082423, 2.447818],
            [0.895146, -0.358058, 0.035806],
        ),
    ],
)
def test_the_servo(options, R, S, T):
    rst = zc.RST(HG, POLES, **options)
    for found, right in zip((rst.R, rst.S, rst.T), (R, S, T)):
        assert_allclose(found, right, atol=1e-6)
    assert rst.R[0] == 1
    assert_allclose(zc.simulate(SERVO, rst, 1.5).yk, [0, 0.095361, 0.302028, 0.527573], atol=1e-6)


@pytest.mark.parametrize("seed", range(45))
def test_the_poles_are_where_they_were_asked_and_no_offset_is_left(seed):
    rng = np.random.default_rng(seed)
    first = [s + rng.uniform(0.1, 1), s, s - rng.uniform(0.02, 0.15)][seed % 3]
    G = rng.choice([-30, 0.01, 2]) / first / (rng.uniform(0.5, 3) * s + 1) ** int(rng.integers(3))
    process = zc.Process(G, rng.choice([0, 3, rng.uniform(0, 12)]))
    model, integral = zc.zoh(process, 1), bool(seed % 2)
    pair = rng.uniform(0.4, 0.8) * np.exp(np.array([1j, -1j]) * rng.uniform(0.1, 0.6))
    observer = rng.uniform(0.2, 0.8, rng.integers(6))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The sensitivity function")
        rst = zc.RST(model, pair, observer, integral=integral)
    b, a = zc.coefficients(model)
    loop = polyadd(polymul(a, rst.R), polymul(b, rst.S))
    assert abs(polyadd(loop, -np.poly([*pair, *observer]).real)).max() < 1e-9
    assert len(rst.S) == len(a) - 1 + integral

    Ac, run = np.poly(pair).real, zc.simulate(process, rst, 40, points=1)
    assert_allclose(run.yk, lfilter(b * Ac.sum() / b.sum(), Ac, np.ones(41)), atol=1e-7)
    loaded = zc.simulate(process, rst, 250, load=1 / abs(b.sum()), points=1)
    assert (abs(loaded.yk[-1] - 1) < 1e-6) == integral


def test_a_long_dead_time_and_a_pure_one():
    for model in (zc.zoh(zc.Process(1 / (9 * s + 1), 900), 1), zc.zinv([0, 0, 2], [1], 1)):
        for integral in (False, True):
            rst = zc.RST(model, [0.8], [0.9], integral=integral)
            assert zc.simulate(model, rst, 1100).yk[-1] == pytest.approx(1)
    with pytest.raises(ValueError, match="limit is 1,000"):
        zc.RST(zc.zoh(zc.Process(1 / (9 * s + 1), 5000), 1), [0.8])


def test_vogel_edgar_and_dahlin_are_special_cases():
    model, alpha = zc.zoh(zc.Process(1 / ((5 * s + 1) * (3 * s + 1)), 2), 1), np.exp(-1 / 2)
    lags = np.exp([-1 / 5, -1 / 3])
    for design, poles in [(zc.vogel_edgar, [alpha]), (zc.dahlin, [alpha, *model.zeros()])]:
        rst = zc.RST(model, poles, lags, integral=True)
        ours, theirs = (zc.simulate(model, c, 30, load=0.3).uk for c in (rst, design(model, 2)))
        assert_allclose(ours, theirs, atol=1e-8)


def test_limits_do_not_wind_it_up():
    options = {"observer_poles": [0.5, 0.5], "integral": True}
    own = zc.simulate(SERVO, zc.RST(HG, POLES, **options, limits=(-0.1, 0.1)), 40)
    rst = zc.RST(HG, POLES, **options)
    tracked = zc.simulate(SERVO, rst, 40, limits=(-0.1, 0.1))
    assert_allclose(own.uk, tracked.uk, atol=1e-12)
    assert abs(own.uk).max() == 0.1 and own.overshoot < 3
    untold = zc.simulate(SERVO, lambda r, y: rst.step(r, y), 40, dt=0.5, limits=(-0.1, 0.1))
    assert untold.overshoot > 30


def test_it_is_a_controller_like_the_others():
    rst = zc.RST(HG, POLES, [0.2, 0.3], integral=True)
    poles = zc.compare(SERVO, {"RST": rst}, 5).poles["RST"]
    assert_allclose(np.sort_complex(poles), np.sort_complex([*POLES, 0.2, 0.3]), atol=1e-8)
    assert zc.margins(rst * HG).gain == pytest.approx(zc.margins(rst, SERVO).gain)
    first = rst.step(1, 0)
    with pytest.raises(ValueError, match="measurement"):
        rst.step(1, np.nan)
    rst.reset()
    assert rst.step(1, 0) == first == rst.T[0]


@pytest.mark.parametrize(
    ("factor", "words"),
    [([1, -0.5], r"\(1 - 0.5 z\^-1\)"), ([1, -1, 0.5], r"\(1 - 1 z\^-1 \+ 0.5 z\^-2\)")],
)
def test_a_common_factor_is_named(factor, words):
    with pytest.warns(zc.DesignWarning, match=words):
        rst = zc.RST(zc.zinv(polymul([0, 1], factor), polymul([1, -0.9], factor), 1), [0.6])
    assert_allclose(rst.S, [0.3])


@pytest.mark.parametrize("pole", [1, 1.25])
def test_an_unstable_common_factor_is_refused(pole):
    with pytest.raises(ValueError, match=rf"\(1 - {pole} z\^-1\) in common"):
        zc.RST(zc.zinv([0, 1, -pole], polymul([1, -0.9], [1, -pole]), 1), [0.6])


@pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-9])
def test_a_nearly_common_factor_is_named_and_the_cure_works(gap):
    model = zc.zinv([0, 1, -0.8 - gap], np.poly([0.8, 0.95]), 1)
    with pytest.warns(zc.DesignWarning, match="nearly have a factor in common.*0.8 is beside"):
        zc.RST(model, [0.5, 0.5])
    cured = zc.RST(model, [0.5], [0.8])
    assert cured.S[1] / cured.S[0] == pytest.approx(-0.8)  # it cancels that pole


@pytest.mark.parametrize("N", [20, 200])
def test_an_unstable_process_with_a_long_dead_time_warns(N):
    with pytest.warns(zc.DesignWarning, match="shorten the dead time"):
        zc.RST(zc.zinv([0] * N + [1], [1, -1.3], 1), [0.5])


def test_an_unstable_process_needs_poles_that_are_fast_enough():
    ball = zc.zoh(900 / (s**2 - 900), 0.01)
    with pytest.warns(zc.DesignWarning, match="too slow.*z = 0.7408"):
        zc.RST(ball, [0.95] * 2, [0.95] * 3, integral=True)
    assert zc.margins(zc.RST(ball, [0.7408] * 2, [0.7408] * 3, integral=True), ball).phase > 10


@pytest.mark.parametrize("dt", [1e-1, 1e-2, 1e-3, 1e-4, 1e-5])
def test_fast_sampling_is_right_or_says_so(dt):
    with warnings.catch_warnings(record=True, action="always") as caught:
        poles = np.exp(-dt * np.array([1, 1.5, 3, 4]))
        rst = zc.RST(zc.zoh(SERVO, dt), poles[:2], poles[2:], integral=True)
    assert bool(caught) == (dt < 5e-4)
    if not caught:
        run = zc.simulate(SERVO, rst, 20, load=1, points=1)
        assert run.yk[-1] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("poles", "words"),
    [
        ([-1 + 1j, -1 - 1j], r"np.exp\(s \* dt\)"),
        ([1, -1.3, 0.5], "not the coefficients"),
        ([0.5 + 0.2j], "conjugate"),
        ("fast", "list of values of z"),
        ([np.nan], "finite"),
    ],
)
def test_bad_poles(poles, words):
    with pytest.raises((TypeError, ValueError), match=words):
        zc.RST(HG, poles)
