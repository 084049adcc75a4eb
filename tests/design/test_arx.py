"""ARX fits of logs whose model is known."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import zcourse as zc

B, A = [0, 0, 0, 0.3, 0.2], [1, -1.4, 0.48]


def log(rows=400, sensor=0.0, equation=0.0, seed=0, hold=3):
    rng = np.random.default_rng(seed)
    u, noise = rng.choice([-1.0, 1.0], rows).repeat(hold)[:rows], rng.normal(size=rows)
    y = lfilter(B, A, u) + sensor * noise + equation * lfilter([1], A, noise)
    return zc.StepTest(0.1 * np.arange(rows), u, y)


@pytest.mark.parametrize("seed", range(30))
def test_a_known_model_comes_back(seed):
    rng = np.random.default_rng(seed)
    na, nb, N = rng.integers(0, 5), rng.integers(1, 4), rng.integers(0, 9)
    a = np.atleast_1d(np.poly([*rng.uniform(-0.5, 0.95, 3), [0.9, 1, 1.02][seed % 3]][4 - na :]))
    gain = 10.0 ** rng.integers(-6, 7)
    b, u = np.append(np.zeros(N + 1), gain * rng.uniform(0.2, 1, nb)), rng.choice([-1, 1], 200)
    rows = np.c_[1000 + 0.25 * np.arange(200), 40 + u, 21 * gain + lfilter(b, a, u)]
    model = zc.fit_arx(zc.StepTest(*rows[30:].T), na, nb, N)  # it does not start at rest
    assert model.dt == 0.25
    assert_allclose(zc.coefficients(model)[0], b, rtol=1e-7)
    assert_allclose(zc.coefficients(model)[1], a, atol=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_noise_in_the_equation_gives_no_bias_and_no_warning(seed):
    model = zc.fit_arx(log(4000, equation=0.2, seed=seed), 2, 2, 2)
    assert_allclose(zc.coefficients(model)[1], A, atol=0.03)


@pytest.mark.parametrize("sensor", [0.001, 0.01, 0.03, 0.1, 0.3, 1])
def test_sensor_noise_biases_it_and_a_large_bias_is_named(sensor):
    data = log(4000, sensor)
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = zc.fit_arx(data, 2, 2, 2)
    true, fitted = lfilter(B, A, data.u), lfilter(*zc.coefficients(model), data.u)
    error = np.std(fitted - true) / np.std(true)
    assert error > 0.03 if caught else error < 0.07
    assert bool(caught) or sensor < 0.3
    assert all("biased" in str(w.message) for w in caught)


@pytest.mark.parametrize("hold", [1, 3])
@pytest.mark.parametrize("delay", [0, 1, 3, 6])
def test_the_wrong_delay_is_noticed(delay, hold):
    with pytest.warns(zc.DesignWarning, match="delay"):
        zc.fit_arx(log(hold=hold), 2, 2, delay)


def test_an_output_that_ignores_the_input_is_noticed():
    data = log()
    with pytest.warns(zc.DesignWarning, match="says little"):
        zc.fit_arx(zc.StepTest(data.t, data.u, np.random.default_rng(1).normal(size=400)), 1, 1)


def test_jitter_is_named():
    data = log()
    with pytest.warns(zc.DesignWarning, match="takes every gap to be 0.1"):
        zc.fit_arx(zc.StepTest(data.t + 0.005 * (data.t == data.t[9]), data.u, data.y), 2, 2, 2)


def test_what_cannot_be_fitted():
    data = log()
    t, u, y = data.t, data.u, data.y
    for rows, orders, words in [
        ([np.delete(x, 50) for x in (t, u, y)], (2, 2, 2), "gap after t = 4.9 is 0.2"),
        ((0 * t, u, y), (2, 2, 2), "not evenly spaced"),
        ((t, 0 * u + 5, y), (2, 2, 2), "input is 5 in every row"),
        ((t, u, 0 * y), (2, 2, 2), "output is 0 in every row"),
        ((t, u, y), (3, 3, 2), "Many models"),
        ((t, -2 * y, y), (2, 2, 0), "feedback"),
        ((t[:8], u[:8], y[:8]), (2, 2, 2), "needs at least 10"),
        ((t, u, y), (2, 0, 2), "nb must"),
        ((t, u, y), (2, 2, 0.5), "in samples"),
    ]:
        with pytest.raises(ValueError, match=words):
            zc.fit_arx(zc.StepTest(*rows), *orders)
    with pytest.raises(TypeError, match="StepTest"):
        zc.fit_arx((t, u, y), 2, 2)
