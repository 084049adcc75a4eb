"""Predictive control, against worked values and a general optimiser."""

import warnings

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.signal import lfilter

import zcourse as zc

s = ct.tf("s")
PROCESS = zc.Process(1 / (5 * s + 1), 2)
HG = zc.zoh(PROCESS, 1)


@pytest.mark.parametrize(
    ("settings", "limits", "u"),
    [
        ((1, 1, 0), None, [5.516656, 1, 1]),
        ((10, 3, 0.1), None, [2.044606, 2.273920, 1.870916, 1.426623]),
        ((10, 3, 0.1), (0, 1.5), [1.5] * 4 + [1.429964, 1.249492, 1.102610]),
    ],
)
def test_example_26_6(settings, limits, u):
    run = zc.simulate(PROCESS, zc.MPC(HG, *settings, limits=limits), len(u) - 1)
    assert_allclose(run.uk, u, atol=1e-6)


def random_process(rng):
    lags = (rng.uniform(2, 6) * s + 1) * (rng.uniform(0.5, 3) * s + 1) ** int(rng.integers(3))
    return zc.Process((rng.choice([0, -1, 1]) * s + 1) / lags, rng.choice([0, 2, 3.4]))


@pytest.mark.parametrize("seed", range(12))
def test_each_plan_is_what_a_general_optimiser_finds(seed):
    rng = np.random.default_rng(seed)
    model = zc.zoh(random_process(rng) * (1 / (s + 1)), 1)
    b, a = zc.coefficients(model)
    horizon, moves, weight = rng.integers(12, 25), rng.integers(1, 6), rng.uniform(0.02, 1)
    mpc, made = zc.MPC(model, horizon, moves, weight, limits=(-0.6, 1.1)), [0.0]
    ahead = np.flatnonzero(b)[0]
    for r, y in rng.uniform(-1, 1, (6, 2)):

        def predicted(plan, y=y):
            output = lfilter(b, a, [*made, *plan, *[plan[-1]] * 40])[len(made) :]
            return output[ahead : ahead + horizon] + y - output[0]

        def cost(plan, r=r):
            return np.sum((r - predicted(plan)) ** 2) + weight * np.sum(
                np.diff(plan, prepend=made[-1]) ** 2
            )

        bounds = [(-0.6, 1.1)] * moves
        best = minimize(cost, np.zeros(moves), method="SLSQP", bounds=bounds, tol=1e-13)
        u = mpc.step(r, y)
        assert_allclose(mpc.plan, best.x, atol=1e-4)
        assert_allclose(mpc.prediction, predicted(mpc.plan), atol=1e-9)
        made.append(u if r > 0 else u / 2)
        mpc.track(made[-1])


@pytest.mark.parametrize("seed", range(12))
def test_within_its_limits_and_no_offset_with_a_wrong_model(seed):
    rng = np.random.default_rng(seed)
    model = random_process(rng) * (1 / (s + 1))
    true = zc.Process(rng.uniform(0.8, 1.25) * model.G, model.delay + 0.3)
    mpc = zc.MPC(zc.zoh(model, 1), 25, 4, 1.0, limits=(0, 1.3))
    run = zc.simulate(true, mpc, 260, setpoint=[3] * 15 + [-1] * 15 + [1], load=0.1, points=1)
    assert (run.uk.min(), run.uk.max()) == (0, 1.3)
    assert run.yk[-1] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(("gain", "size"), [(1e-8, 1), (1e8, 1e-9), (-1, 1e7)])
def test_the_units_do_not_matter(gain, size):
    def moves(gain, size):
        mpc = zc.MPC(gain * HG, 10, 4, 0.1 * gain**2, limits=(0, 1.5 * size))
        return zc.simulate(gain * PROCESS, mpc, 12, setpoint=gain * size).uk / size

    assert_allclose(moves(gain, size), moves(1, 1), atol=1e-9)


@pytest.mark.parametrize("G", [1 / (5 * s + 1), (1 - s) / (2 * s + 1) ** 3, ct.tf(2, 1)])
def test_away_from_the_limits_it_is_its_transfer_function(G):
    process = zc.Process(G, 2.5)
    mpc = zc.MPC(zc.zoh(process, 1), 15, 3, 0.5)
    runs = zc.compare(1.1 * process, {"MPC": mpc, "tf": mpc.tf()}, 40, load=0.3).runs
    assert_allclose(runs["MPC"].uk, runs["tf"].uk, atol=1e-9)


@pytest.mark.parametrize("G", [1 / (s - 0.1), 1 / (s * (s + 1)), 1 / (s**2 + 1)])
def test_an_unstable_model_is_refused(G):
    with pytest.raises(ValueError, match="stable model.*pole.*no feedback of its own.*RST"):
        zc.MPC(zc.zoh(G, 1), 10, 3, 0.1)


@pytest.mark.parametrize("horizon", [1, 2, 3, 4, 6, 10, 20])
def test_it_warns_exactly_when_the_horizon_is_too_short(horizon):
    G = (1 - 4 * s) / ((5 * s + 1) * (3 * s + 1))
    with warnings.catch_warnings(record=True, action="always") as caught:
        mpc = zc.MPC(zc.zoh(G, 1), horizon, 1, 0.01)
    assert bool(caught) == zc.simulate(G, mpc, 400, points=1).diverged
    assert all("Lengthen the horizon" in str(w.message) for w in caught)


def test_a_plan_that_rounding_would_decide_is_refused():
    with pytest.raises(ValueError, match="Raise the weight"):
        zc.MPC(zc.zinv([0, 1, 4], [1, -0.5], 1), 30, 30, 0)


def test_a_verdict_that_rounding_would_decide_is_not_given():
    with pytest.warns(zc.DesignWarning, match="rounding hides.*Lower the weight"):
        zc.MPC(HG, 5, 2, 1e30)


def test_a_long_dead_time_costs_nothing():
    late = zc.zoh(zc.Process(PROCESS.G, 5000), 1)
    assert zc.MPC(late, 10, 3, 0.1).step(1, 0) == pytest.approx(2.044606)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ((0, 1, 1), "horizon must"),
        ((10**6, 1, 1), "2,000"),
        ((3, 4, 1), "at most the horizon"),
        ((5, 2, -1), "weight cannot be negative"),
    ],
)
def test_bad_settings(settings, words):
    with pytest.raises(ValueError, match=words):
        zc.MPC(HG, *settings)
