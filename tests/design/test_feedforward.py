"""Feedforward: the distillation column, random processes and designs that cannot be built."""

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc

s = ct.tf("s")
COLUMN = zc.Process(-5 / ((5 * s + 1) * (3 * s + 1)), 4)
FEED = zc.Process(1.5 / ((7 * s + 1) * (2 * s + 1)), 4)
HG, HGL = zc.zoh(COLUMN, 1), zc.zoh(FEED, 1)
LEAD_LAG = {"kind": "lead-lag", "zero": 0.89, "pole": 0.9}


def load_step(Gf, process=COLUMN, path=FEED, sensor=0.2, controller=None):
    options = {"load_path": path, "feedforward": Gf, "load_sensor": sensor}
    return zc.simulate(process, controller, 200, setpoint=0, load=1, points=20, **options)


def test_example_26_7_dynamic():
    Gf = zc.feedforward(HG, HGL, 0.2)
    b, a = zc.coefficients(Gf)
    assert_allclose(b, [1.554332, -1.131596, -1.014468, 0.736072], atol=1e-6)
    assert_allclose(a, [1, -0.636297, -0.707619, 0.440143], atol=1e-6)
    assert Gf.dcgain() == pytest.approx(1.5)
    run = load_step(Gf)
    assert_allclose(run.yk, 0, atol=1e-12)
    assert abs(run.y).max() == pytest.approx(0.00022, abs=5e-6)


@pytest.mark.parametrize(
    ("options", "Kf", "peak"),
    [(LEAD_LAG, 1.363636, 0.0204), ({"kind": "steady-state"}, 1.5, 0.078)],
)
def test_example_26_7_simpler_designs(options, Kf, peak):
    Gf = zc.feedforward(HG, HGL, 0.2, **options)
    assert zc.coefficients(Gf)[0][0] == pytest.approx(Kf, abs=1e-6)
    run = load_step(Gf)
    assert abs(run.y).max() == pytest.approx(peak, abs=5e-5)
    assert run.y[-1] == pytest.approx(0, abs=1e-8)


def test_a_wrong_lead_lag_gain_leaves_an_offset_that_feedback_removes():
    Gf = 1.0112 * zc.zinv([1, -0.89], [1, -0.9], 1)
    assert load_step(Gf).y[-1] == pytest.approx(0.388, abs=5e-4)
    assert load_step(Gf, controller=zc.vogel_edgar(HG, 3)).y[-1] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_dynamic_design_cancels_the_load_at_the_samples(seed):
    rng = np.random.default_rng(seed)
    N, lag, spare = rng.integers([51, 3, 4])
    process = zc.Process(ct.tf([rng.normal()], np.poly(-rng.uniform(0.1, 1, 1 + seed % 2))), N)
    GL = ct.tf([rng.normal()], np.poly(-rng.uniform(0.3, 1, 1 + seed % 4)))
    path = zc.Process(GL, N + lag + spare + rng.random())
    sensor = zc.zinv([0] * lag + [0.3], [1, -0.4], 1)
    Gf = zc.feedforward(zc.zoh(process, 1), zc.zoh(path, 1), sensor)
    assert_allclose(load_step(Gf, process, path, sensor).yk, 0, atol=1e-8)


def test_shared_dynamics_are_never_formed():
    b, a = zc.coefficients(zc.feedforward(HG, zc.zoh(zc.Process(2 * COLUMN.G, 6), 1)))
    assert_allclose(b, [0, 0, -2])
    assert_allclose(a, [1])


@pytest.mark.parametrize("options", [{}, {"kind": "steady-state"}, LEAD_LAG])
def test_integrators_in_both_paths_cancel(options):
    Gf = zc.feedforward(zc.zoh(2 / (s * (s + 1)), 1), zc.zoh(3 / s, 1), **options)
    assert Gf.dcgain() == pytest.approx(-1.5)


def test_no_steady_move_is_needed():
    assert zc.feedforward(HG, 0 * HGL).dcgain() == 0
    assert zc.feedforward(zc.zoh(1 / s, 1), HGL, kind="steady-state").dcgain() == 0


def test_delay_holds_back_the_simpler_designs():
    Gf = zc.feedforward(HG, HGL, 0.2, kind="steady-state", delay=2)
    assert_allclose(zc.coefficients(Gf)[0], [0, 0, 1.5])
    Gf = zc.feedforward(HG, HGL, 0.2, delay=1, **LEAD_LAG)
    assert_allclose(zc.coefficients(Gf)[0], [0, 15 / 11, -0.89 * 15 / 11])


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        ((zc.zinv([0, 1, 2], [1], 1), HGL), {}, "process zero at z = -2, outside"),
        ((HG, zc.zoh(zc.Process(1 / s, 4), 1)), {}, "load path's pole at z = 1, on"),
        ((HG, HGL, zc.zinv([1, 1], [2], 1)), {}, "sensor's zero at z = -1, on"),
        ((zc.zinv([0, 1], [1, -2], 1), HGL), {}, "process has the pole at z = 2, outside"),
        ((HG, HGL), LEAD_LAG | {"pole": 1.1}, "pole at z = 1.1, outside"),
    ],
)
def test_nothing_is_silently_unstable(models, options, message):
    with pytest.warns(zc.DesignWarning, match=message):
        zc.feedforward(*models, **options)


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        ((HG, HGL, zc.zinv([0, 0.2], [1], 1)), {}, "missing 1 sample of"),
        ((HG, zc.zoh(FEED.G, 1)), {}, "missing 4 samples of"),
        ((0 * HG, HGL), {}, "HG has zero gain"),
        ((HG, HGL, 0), {}, "HGt has zero gain"),
        ((zc.zoh(s / (s + 1) ** 2, 1), HGL), {"kind": "steady-state"}, "zero gain at steady"),
        ((HG, zc.zoh(1 / s, 1)), {"kind": "steady-state"}, "load path integrates"),
        ((HG, zc.zoh(FEED, 2)), {}, "sample times differ"),
        ((HG, FEED.G), {}, "HGL is continuous"),
        ((HG, HGL), {"kind": "static"}, "kind must be one of"),
        ((HG, HGL), {"kind": "lead-lag"}, "needs its zero and its pole"),
        ((HG, HGL), LEAD_LAG | {"zero": 1}, "no Kf"),
        ((HG, HGL), {"pole": 0.9}, "belong to the lead-lag"),
        ((HG, HGL), {"delay": 1}, "its own delay"),
    ],
)
def test_bad_input(models, options, message):
    with pytest.raises(ValueError, match=message):
        zc.feedforward(*models, **options)
