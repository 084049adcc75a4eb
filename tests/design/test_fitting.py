import contextlib
import re

import control as ct
import numpy as np
import pytest
from scipy.signal import lfilter

from zcourse import DesignWarning, Process, coefficients, zoh
from zcourse.design.fitting import fit_fopdt, fit_sopdt
from zcourse.design.step_data import StepTest
from zcourse.numerics import responses
from zcourse.numerics.responses import response_to_steps, step_response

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
        (T, 0 * U + 50, Y, "no step(?s:.*)u0=0"),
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


def summed(t, u, u0, den, theta):
    """The response to a held input, one step at a time."""
    sizes = np.diff(u, prepend=u0)
    return sum(sizes[i] * response(t - t[i], den, theta) for i in np.flatnonzero(sizes))


def prbs(seed, bits, hold):
    return np.repeat(np.random.default_rng(seed).integers(0, 2, bits), hold).astype(float)


@pytest.mark.parametrize("zeta", [None, 0.05, 0.7, 1, 1.5, 40])
def test_many_steps_add_up(zeta):
    rng = np.random.default_rng(0)
    t, starts, sizes = rng.uniform(-5, 99, 300), np.sort(rng.uniform(0, 90, 60)), noise(1, 60)
    starts[11] = starts[10]
    expected = sum(size * step_response(t, 3, start, zeta) for start, size in zip(starts, sizes))
    assert response_to_steps(t, starts, sizes, 3, zeta) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(
    "den, theta, hold, wobble",
    [
        ([8, 1], 2.4, 5, 0),
        ([3, 1], 71.3, 2, 0),
        ([60, 1], 0.5, 1, 0),
        ([8, 1], 2.4, 4, 0.01),
        ([25, 3, 1], 33.3, 3, 0),
    ],
    ids=["plain", "long dead time", "a bit to each row", "measured input", "second order"],
)
def test_hundreds_of_steps_at_uneven_times(den, theta, hold, wobble):
    u = np.append(np.zeros(10), prbs(hold, 500, hold))
    t = np.cumsum(np.random.default_rng(1).uniform(0.5, 1.5, len(u)))
    y = 7 - 2 * summed(t, u, 0, den, theta) + 0.01 * noise(2, len(u))
    fit = (fit_fopdt, fit_sopdt)[len(den) - 2](StepTest(t, u + wobble * noise(3, len(u)), y))
    assert fit.G.den[0][0] == pytest.approx(den, rel=0.03)
    assert (fit.K, fit.theta) == pytest.approx((-2, theta), abs=0.1)


def test_a_staircase_keeps_its_small_steps():
    u = np.repeat(np.cumsum([0, *[0.1, 0.1, 5, -0.2, -4] * 6]), 12)
    t = np.arange(len(u)) * 1.0
    fit = fit_fopdt(StepTest(t, u, summed(t, u, 0, [4, 1], 1.5)))
    assert (fit.K, fit.tau, fit.theta) == pytest.approx((1, 4, 1.5), rel=1e-5)


def test_the_work_grows_with_the_rows_and_not_with_the_steps(monkeypatch):
    work, free = [], responses._free
    monkeypatch.setattr(responses, "_free", lambda x, z: (work.append(x.size), free(x, z))[1])

    def cost(bits, hold):
        u = np.append(np.zeros(30), prbs(0, bits, hold))
        y = lfilter([0, 0, 0.1], [1, -0.9], u) + 0.01 * noise(0, len(u))
        work.clear()
        t = np.arange(len(u)) + 0.01 * noise(1, len(u))
        assert fit_fopdt(StepTest(t, u, y)).tau == pytest.approx(-1 / np.log(0.9), rel=0.01)
        return sum(work)

    first = cost(200, 10)
    assert cost(2000, 10) < 15 * first  # ten times the rows and ten times the steps
    assert cost(1000, 2) < 2 * first  # five times the steps


@pytest.mark.parametrize("rough", [0, 0.01])
@pytest.mark.parametrize(
    "u, u0",
    [
        (np.full(80, 2.0), 0),
        (np.repeat([1, 2], [3, 77]), 0),
        (np.repeat([1, 2], [40, 40]), 0),
        (np.repeat([2, 0], [30, 50]), 0),
        (np.repeat([2, 0], [79, 1]), 0),
        (np.repeat([0, 2], [40, 40]), 2),
        (np.repeat([2, 1, 3, 0], 20), 0),
        (np.append([1, 1], prbs(0, 100, 4)), 0),
    ],
)
def test_a_log_that_starts_at_its_step_is_noticed(u, u0, rough):
    t = np.arange(len(u)) * 1.0
    rig = StepTest(t, u, 1.5 * summed(t, u, u0, [8, 1], 2) + rough * noise(0, len(u)))
    with pytest.raises(ValueError, match=rf"fit_fopdt\(rig, u0={u0}\)$") as caught:
        fit_fopdt(rig)
    fit = eval(str(caught.value).splitlines()[-1])
    assert (fit.K, fit.tau, fit.theta) == pytest.approx((1.5, 8, 2), rel=0.04)


@pytest.mark.parametrize("quantum", [1e-9, 0.02, 0.04])
def test_a_measured_input_that_stepped_before_the_log_is_noticed(quantum):
    u = np.round((1 + 0.02 * noise(0, 200)) / quantum) * quantum
    rig = StepTest(T[LATE], u, Y[LATE])
    with pytest.raises(ValueError, match=r"u0=0\)$"):
        fit_fopdt(rig)
    fit = fit_fopdt(rig, u0=0)
    assert (fit.K, fit.tau, fit.theta) == pytest.approx((2, 15, 4.5), rel=0.005)


def test_a_level_before_the_log_that_it_never_shows_is_estimated():
    t, u = np.arange(120.0), np.repeat([50, 80], 60)
    with pytest.warns(DesignWarning, match=r"u0=20\)$"):
        fit_fopdt(StepTest(t, u, summed(t, u, 20, [8, 1], 2)))


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("lead", [1, 5, 20])
def test_a_second_lag_is_not_taken_for_a_step_at_the_first_row(lead, level):
    t = np.arange(-lead, 400.0)
    y = response(t, [700, 80, 1], 3) + 0.002 * noise(lead, len(t))
    assert pytest.approx(1, rel=0.02) == fit_fopdt(StepTest(t, level + (t >= 0), y)).K


@pytest.mark.parametrize(("u0", "K"), [(0, 1.5), (1, 3.0)])
def test_two_steps_that_look_like_one_are_not_fitted_in_silence(u0, K):
    """From 0 to 1 to 2 with a gain of 1.5, or from 1 to 2 with a gain of 3: the logs look alike."""
    t, u = np.arange(200.0), np.append(1, np.full(199, 2))
    rig = StepTest(t, u, K * summed(t, u, u0, [20, 1], 5) + 0.05 * noise(1, 200))
    with pytest.warns(DesignWarning, match="(?s)pass u0=1.*u0=0"):
        fit_fopdt(rig)
    assert pytest.approx(K, rel=0.03) == fit_fopdt(rig, u0=u0).K


def test_a_fit_that_is_not_in_seconds_says_what_to_pass():
    assert 'time_unit="ms"' in repr(fit_fopdt(StepTest(T, U, Y, time_unit="millis")))
    assert "time_unit" not in repr(fit_fopdt(StepTest(T, U, Y)))
