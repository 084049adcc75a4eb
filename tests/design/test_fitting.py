import contextlib
import re

import control as ct
import numpy as np
import pytest
from scipy.signal import lfilter

from zcourse import DesignWarning, Process, coefficients, zoh
from zcourse.design.fitting import fit_fopdt, fit_sopdt
from zcourse.design.step_data import StepTest
from zcourse.numerics.responses import step_response

T = np.arange(-20.0, 200.0)
U = 1.0 * (T >= 0)


def response(t, den, theta):
    """The unit step response by partial fractions, which the package does not use."""
    x = np.maximum(t - theta, 0)
    return 1 + sum(np.exp(p * x) / (p * np.polyval(np.polyder(den), p)) for p in np.roots(den)).real


def noise(seed, size=T.size):
    return np.random.default_rng(seed).normal(size=size)


@pytest.mark.parametrize("zeta", [None, 0.1, 1 - 1e-12, 1, 1 + 1e-12, 3, 50])
def test_step_response_matches_python_control(zeta):
    t = np.linspace(0, 400, 201)
    G = ct.tf([1], [4, 1] if zeta is None else [16, 8 * zeta, 1])
    expected = ct.step_response(G, t).outputs
    assert step_response(t + 1.5, 4, 1.5, zeta) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(36))
def test_rough_data_at_any_scale_gives_the_best_fit(seed):
    rng = np.random.default_rng(seed)
    zeta = [0.1, 0.4, 0.9, 1.2, 2][seed % 5] if seed < 10 else None
    tau, du, height = 10 ** rng.uniform(-6, 6, 3) * [1, rng.choice([-1, 1]), rng.choice([-1, 1])]
    theta = rng.uniform(0, 4) * (seed % 3 > 0)
    end = theta + rng.uniform(6, 12) * (max(2 * zeta, 0.6 / zeta) if zeta else 1)
    x = np.sort(np.append(rng.uniform(-end * rng.uniform(0.1, 1), end, 400), 0))
    clean = response(x, [1, 2 * zeta, 1] if zeta else [1, 1], theta)
    y = np.round((clean + 0.015 * noise(seed, 401)) * 50) / 50
    data = StepTest((x + 1000) * tau, du * (3 + (x >= 0)), height * (y + 70))

    fit = fit_sopdt(data) if zeta else fit_fopdt(data)
    assert fit.rms <= abs(height) * np.sqrt(np.mean((y - clean) ** 2))  # no local minimum
    truth = {"K": height / du, "tau": tau, "theta": theta * tau, "zeta": zeta}
    for name, error in fit.errors.items():
        assert abs(getattr(fit, name) - truth[name]) < 4 * error
    assert fit.errors["K"] < 0.01 * abs(fit.K)
    assert data.y - fit.predict(data.t) == pytest.approx(fit.residuals, abs=1e-8 * abs(height))


@pytest.mark.parametrize(
    "spoil, low, high",
    [
        (lambda y, e: y + 0.2 * e, 0.8, 1.25),
        (lambda y, e: y + lfilter([0.1], [1, -0.8], e), 0.8, 1.35),
        (lambda y, e: np.round((y + 0.04 * e) / 0.32) * 0.32, 0.35, 1.25),
    ],
    ids=["white", "wandering", "quantised"],
)
def test_standard_errors_match_the_scatter(spoil, low, high):
    scores = []
    for seed in range(50):
        fit = fit_fopdt(
            StepTest(T, U, spoil(seed / 7 + 10 * response(T, [30, 1], 7.3), noise(seed)))
        )
        truth = {"K": 10, "tau": 30, "theta": 7.3}
        scores.append([(getattr(fit, k) - v) / fit.errors[k] for k, v in truth.items()])
    spread = np.sqrt(np.mean(np.square(scores), axis=0))
    assert ((low < spread) & (spread < high)).all()
    assert np.mean(np.abs(scores) < 2) >= 0.88


def test_second_order_standard_errors_match_the_scatter():
    y, truth = 10 * response(T, [400, 24, 1], 7.3), {"K": 10, "tau": 20, "zeta": 0.6, "theta": 7.3}
    fits = [fit_sopdt(StepTest(T, U, y + 0.2 * noise(seed))) for seed in range(20)]
    scores = [(getattr(f, k) - v) / f.errors[k] for f in fits for k, v in truth.items()]
    assert 0.7 < np.sqrt(np.mean(np.square(scores))) < 1.3


Y = 2 * response(T, [15, 1], 4.5)
LATE = T >= 0


@pytest.mark.parametrize(
    "data, options",
    [
        (StepTest(np.insert(T, 20, 0), np.insert(U, 20, 0), np.insert(Y, 20, 0)), {}),
        (StepTest(T[LATE], U[LATE], Y[LATE]), {"u0": 0}),
        (StepTest(T, U - (T >= 100), Y - 2 * response(T, [15, 1], 104.5)), {}),
        (StepTest(T, U + 0.005 * noise(0), Y), {}),
    ],
    ids=["two rows at the step", "starts at the step", "up and down", "noisy input"],
)
def test_ways_to_log_a_step(data, options):
    fit = fit_fopdt(data, **options)
    assert (fit.K, fit.tau, fit.theta) == pytest.approx((2, 15, 4.5), rel=2e-3)


def test_a_fit_is_a_process():
    fit = fit_fopdt(StepTest(T, U, Y))
    expected = np.concatenate(coefficients(zoh(Process(ct.tf([2], [15, 1]), 4.5), 2)))
    for process in (fit, fit.process):
        assert np.concatenate(coefficients(zoh(process, 2))) == pytest.approx(expected, abs=1e-6)


def test_the_repr_rounds_to_the_error():
    text = repr(fit_fopdt(StepTest(T, U, Y + 0.02 * noise(0), time_unit="min")))
    assert re.search(r"tau   = 1[45]\.\d\d ± 0\.\d\d? min", text)


@pytest.mark.parametrize("fit", [fit_fopdt, fit_sopdt])
@pytest.mark.parametrize(
    "t, u, y, message",
    [
        (T, 0 * U + 50, Y, "no step.*u0=0"),
        (T, noise(1), Y, "no step.*keeps moving"),
        (T, U, 0 * Y, "no response"),
        (T, U, noise(2), "no response"),
        (T, U, lfilter([1], [1, -0.8], noise(3)), "no response"),
        (T, U, 1.0 * (T == -20), "no response"),
        (T[:24], U[:24], Y[:24], "Only 3 readings"),
        (T, U, T * U + noise(4), "not settled"),
        (T, U, response(T, [400, 1], 5) + 0.003 * noise(5), "not settled"),
    ],
)
def test_data_that_cannot_tell_is_refused(fit, t, u, y, message):
    with pytest.raises(ValueError, match=message):
        fit(StepTest(t, u, y))


@pytest.mark.parametrize(
    "den, message",
    [([100, 1], "not settled.*14%"), ([0.2, 1], "too fast"), ([100, 4, 1], "try fit_sopdt")],
)
def test_a_doubtful_fit_warns(den, message):
    with pytest.warns(DesignWarning, match=message):
        fit_fopdt(StepTest(T, U, response(T, den, 4.5) + 0.001 * noise(0)))


def test_a_second_order_fit_says_when_first_order_is_enough():
    with pytest.warns(DesignWarning, match="no second lag"):
        fit_sopdt(StepTest(T, U, Y))


def test_a_wild_reading_is_pointed_out():
    with pytest.warns(DesignWarning, match="reading -1 at t = 90 "):
        fit_fopdt(StepTest(T, U, np.where(T == 90, -1, Y)))


@pytest.mark.parametrize("rows", [[50, 150], [100, 101, 102], list(range(100, 110))])
def test_several_wild_readings_are_counted(rows):
    y = Y + 0.01 * noise(0)
    y[rows] = -0.5
    with pytest.warns(DesignWarning) as caught, contextlib.suppress(ValueError):
        fit_fopdt(StepTest(T, U, y))
    assert f"There are {len(rows)} such rows" in str(caught[0].message)


def test_a_process_that_was_still_cooling_is_pointed_out():
    y = 30 * response(T, [50, 1], 4.5) + 10 * np.exp(-T / 50) + 0.1 * noise(0)
    with pytest.warns(DesignWarning, match="already moving"):
        fit_fopdt(StepTest(T, U, y))


def test_no_dead_time_is_exactly_none():
    assert fit_fopdt(StepTest(T, U, response(T, [15, 1], -0.5))).theta == 0


def test_a_file_name_is_not_data():
    with pytest.raises(TypeError, match="read_step_test"):
        fit_fopdt("log.csv")
