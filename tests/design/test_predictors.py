"""IMC, the Smith predictor and the analytical predictors."""

import copy

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import zcourse as zc
from zcourse.numerics.loop_poles import loop_poles

s = ct.tf("s")
PROCESS = zc.Process(1 / (5 * s + 1), 2)
HG = zc.zoh(PROCESS, 1)
PI = zc.zinv([2.4, -2], [1, -1], 1)
MAKERS = {
    "IMC": lambda HG, **more: zc.IMC(HG, 0.5, **more),
    "Smith": lambda HG, **more: zc.SmithPredictor(PI, HG, **more),
    "Smith with a PID": lambda HG, **more: zc.SmithPredictor(zc.PID(2, 5, dt=1), HG, **more),
    "AP": lambda HG, **more: zc.AnalyticalPredictor(HG, 0.6, beta=0.7, **more),
    "GAP": lambda HG, **more: zc.AnalyticalPredictor(HG, 0.6, load_model=1 / (s + 1), **more),
    "AP with Gc": lambda HG, **more: zc.AnalyticalPredictor(HG, Gc=PI, beta=0.5, **more),
}
each_controller = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
POINTS = np.array([1.3j, -1.7, 0.4 + 1.1j])


def assert_same(H, expected):
    for found, wanted in zip(zc.coefficients(H), zc.coefficients(expected)):
        assert_allclose(found, wanted, atol=1e-9)


def random_lags(seed):
    """Return a stable G(s) of order 1 to 4, whole samples of dead time, and a fraction more."""
    rng = np.random.default_rng(seed)
    den = np.poly(-1 / rng.uniform(0.7, 8, 1 + seed % 4))
    gain = rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 2)
    N = [0, 50][seed % 2] if seed < 4 else int(rng.integers(51))
    return ct.tf([gain * den[-1]], den), N, rng.choice([0, rng.random()])


def test_example_26_6():
    imc, alpha = zc.IMC(HG, np.exp(-1 / 2)), np.exp(-1 / 2)
    a = np.exp(-0.2)
    assert_same(imc.G_plus, zc.zinv([0, 0, 0, 1], [1], 1))
    assert_same(imc.G_minus, zc.zinv([1 - a], [1, -a], 1))
    assert_same(imc.f, zc.zinv([1 - alpha], [1, -alpha], 1))
    assert_same(imc.Gc_star, zc.zinv(np.array([1, -a]) * (1 - alpha) / (1 - a), [1, -alpha], 1))
    assert_same(imc.tf(), zc.dahlin(HG, lam=2))
    assert_same(zc.IMC(HG, 0).tf(), zc.minimal_prototype(HG))


@pytest.mark.parametrize(
    ("options", "then"),
    [
        (None, [0.349564, 0.128597]),
        ({"horizon": 0}, [0.349564, 0.128597]),
        ({}, [-0.938611, -0.345296]),
        ({"load_model": 1 / (s + 1)}, [0, 0, 0, 0]),
        ({"horizon": 2}, [-0.591696]),
        ({"horizon": 2, "load_model": zc.zoh(1 / (s + 1), 1)}, [0.031471]),
    ],
)
def test_example_26_8(options, then):
    controller = zc.IMC(HG, 0) if options is None else zc.AnalyticalPredictor(HG, **options)
    run = zc.simulate(
        PROCESS, controller, 20, setpoint=0, load=lambda t: t >= 5, load_path=1 / (s + 1)
    )
    expected = [0] * 6 + [0.632121, 0.864665, 0.950213, *then]
    assert_allclose(run.yk[: len(expected)], expected, atol=1e-6)


def test_forecast_filter_matches_its_formula():
    a, h, beta, z = np.exp(-1 / 4), 5, 0.6, POINTS
    gap = zc.AnalyticalPredictor(
        HG, load_model=zc.Process(3 / (4 * s + 1), 7), horizon=h, beta=beta
    )
    expected = a**h + (1 - a**h) / (1 - a) * (1 - beta) / (1 - beta / z) * (1 - a / z)
    assert_allclose(gap.A_star(z), expected)


@pytest.mark.parametrize("path", [ct.tf([2], [1]), 1 / s, 1 / ((7 * s + 1) * (s**2 + s + 1))])
def test_the_forecast_comes_true_for_a_load_path_of_any_order(path):
    gap = zc.AnalyticalPredictor(HG, load_model=path)
    run = zc.simulate(PROCESS, gap, 30, setpoint=0, load=1, load_path=path)
    assert_allclose(run.terms["forecast"][3:-3], run.terms["disturbance"][6:], atol=1e-9)
    assert_allclose(run.yk[6:], 0, atol=1e-9)


@pytest.mark.parametrize("allpass", [False, True])
@pytest.mark.parametrize("zeros", [[-0.9], [0.5, 1.6], [-1], [-3, 0.2], [1 + 1j, 1 - 1j, -0.1]])
def test_factoring(zeros, allpass):
    model = zc.zinv([0, 0, *np.poly(zeros)], np.poly([0.8, 0.7]), 1)
    imc = zc.IMC(model, 0.3, allpass=allpass)
    assert_allclose(imc.G_plus(POINTS) * imc.G_minus(POINTS), model(POINTS))
    assert imc.G_plus(1) == pytest.approx(1)
    kept = [z for z in zeros if abs(z) >= 1 or z.real < 0]
    assert_allclose(np.sort(np.roots(zc.coefficients(imc.G_plus)[0])), np.sort(kept))
    assert all(abs(p) < 1 and p.real >= 0 for p in imc.Gc_star.poles())


def test_allpass_factor_has_a_flat_gain_and_less_undershoot():
    process = zc.Process((1 - 4 * s) / ((5 * s + 1) * (3 * s + 1)), 1)
    plain, allpass = (zc.IMC(zc.zoh(process, 1), 0.5, allpass=flag) for flag in (False, True))
    assert_allclose(abs(allpass.G_plus(np.exp(1j * np.arange(4)))), 1)
    assert zc.simulate(process, plain, 30).y.min() < zc.simulate(process, allpass, 30).y.min() < 0


def test_ringing_limit_chooses_between_vogel_edgar_and_dahlin():
    model, alpha = zc.zoh(1 / ((5 * s + 1) * (3 * s + 1)), 1), np.exp(-1)
    assert_same(zc.IMC(model, alpha, ringing_limit=0.8).tf(), zc.vogel_edgar(model, 1))
    assert_same(zc.IMC(model, alpha, ringing_limit=0.9).tf(), zc.dahlin(model, 1))


@pytest.mark.parametrize("seed", range(24))
def test_perfect_imc_follows_its_target_with_no_offset(seed):
    G, N, fraction = random_lags(seed)
    process = zc.Process(G, N + fraction)
    imc = zc.IMC(zc.zoh(process, 1), 0.6)
    run = zc.simulate(process, imc, 2 * N + 30, points=1)
    assert_allclose(run.yk, lfilter(*zc.coefficients(imc.G_plus * imc.f), run.rk), atol=1e-8)
    for controller in (imc, zc.AnalyticalPredictor(zc.zoh(process, 1), 0.6, beta=0.5)):
        run = zc.simulate(process, controller, 2 * N + 250, load=1 / G.dcgain(), points=1)
        assert run.yk[-1] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_perfect_smith_predictor_gives_the_delay_free_response_delayed(seed):
    G, N, fraction = random_lags(seed)
    gain = 0.5 / G.dcgain()
    Gc = [gain, gain * zc.zinv([1.1, -1], [1, -1], 1), zc.PID(gain, 10, 0.5, dt=1)][seed % 3]
    process = zc.Process(G, N + fraction)
    free = zc.simulate(zc.Process(G, fraction), Gc, 80, dt=1, points=4)
    run = zc.simulate(process, zc.SmithPredictor(Gc, zc.zoh(process, 1)), 80 + N, points=4)
    assert_allclose(run.y, np.r_[np.zeros(4 * N), free.y], atol=1e-8)


@each_controller
@pytest.mark.filterwarnings("ignore:Gc has the pole")
def test_equivalent_controller_acts_alike_on_a_different_process(make):
    controller = make(zc.zoh(zc.Process(1 / ((5 * s + 1) * (s + 1)), 2.6), 1))
    process = zc.Process(1.1 / ((5.5 * s + 1) * (s + 1)), 2.8)
    own, equivalent = (
        zc.simulate(process, c, 60, setpoint=0, load=1) for c in (controller, controller.tf())
    )
    assert_allclose(own.uk, equivalent.uk, atol=1e-8)
    assert abs(own.terms["disturbance"]).max() > 0.5


@each_controller
def test_the_model_gets_the_saturated_input(make):
    by_simulator = zc.simulate(PROCESS, make(HG), 60, limits=(0, 1.2))
    assert by_simulator.uk.max() == 1.2
    assert_allclose(by_simulator.terms["model"], by_simulator.yk, atol=1e-12)
    by_hand = make(HG, limits=(0, 1.2))
    assert_allclose([by_hand.step(1, y) for y in by_simulator.yk], by_simulator.uk, atol=1e-12)


@each_controller
def test_reset_copy_and_a_bad_measurement(make):
    controller = make(HG)
    first = [controller.step(1, 0.1 * k) for k in range(6)]
    zc.simulate(PROCESS, controller, 10)
    twin = copy.deepcopy(controller)
    with pytest.raises(ValueError, match="measurement y is nan"):
        controller.step(1.0, float("nan"))
    assert [twin.step(1, 0) for _ in range(4)] == [controller.step(1, 0) for _ in range(4)]
    controller.reset()
    assert [controller.step(1, 0.1 * k) for k in range(6)] == first


def test_a_students_own_controller_inside_the_smith_predictor():
    class Velocity:
        def reset(self):
            self.u = 0.0

        def step(self, r, y):
            return self.u + 0.1 * (r - y)

        def track(self, u):
            self.u = u

    smith = zc.SmithPredictor(Velocity(), HG)
    free = zc.simulate(PROCESS.G, Velocity(), 40, dt=1, limits=(0, 1.05))
    assert_allclose(zc.simulate(PROCESS, smith, 40, limits=(0, 1.05)).uk, free.uk)
    with pytest.raises(TypeError, match="no .tf"):
        smith.tf()


@each_controller
def test_unstable_model_warns_and_then_diverges(make):
    process = zc.Process(1 / (5 * s - 1), 2)
    with pytest.warns(zc.DesignWarning, match=r"pole at z = 1\.2214, outside") as caught:
        controller = make(zc.zoh(process, 1))
    assert caught[0].filename == __file__
    assert zc.simulate(process, controller, 400, load=0.1).diverged


@each_controller
@pytest.mark.filterwarnings("ignore:Gc has the pole")
def test_integrating_model_follows_the_set_point_and_warns_of_drift(make):
    process = zc.Process(0.2 / s, 2)
    with pytest.warns(zc.DesignWarning, match="pole at z = 1"):
        controller = make(zc.zoh(process, 1))
    assert zc.simulate(process, controller, 150).yk[-1] == pytest.approx(1)
    own, equivalent = (
        zc.simulate(process, c, 150, setpoint=0, load=1) for c in (controller, controller.tf())
    )
    assert own.terms["model"][-1] < -20
    assert_allclose(own.yk, equivalent.yk, atol=1e-8)


def test_an_equivalent_controller_that_is_unstable_alone_warns():
    imc = zc.IMC(zc.zinv([0, 1, -1.25], [1, -0.5], 1), 0)  # 1 - T = (1 - z^-1) (1 + 5 z^-1)
    with pytest.warns(zc.DesignWarning, match="pole at z = -5, outside"):
        imc.tf()
    smith = zc.SmithPredictor(8, HG)
    with pytest.warns(zc.DesignWarning, match="Gc has the pole"):
        assert abs(smith.tf().poles()).max() > 1
    assert abs(loop_poles(HG, smith)).max() < 1


def test_smith_predictor_warns_of_an_unstable_inner_loop():
    pole = np.exp(-0.2) - 20 * (1 - np.exp(-0.2))
    with pytest.warns(zc.DesignWarning, match=f"pole at z = {pole:.6g}, outside"):
        zc.SmithPredictor(20, HG)


@pytest.mark.parametrize("G", [3, (2 * s + 1) / (5 * s + 1)], ids=["gain", "biproper"])
def test_processes_with_no_lag(G):
    run = zc.simulate(G, zc.IMC(zc.zoh(G, 1), 0.5), 9)
    assert_allclose(run.yk, 1 - 0.5 ** np.arange(10), atol=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: zc.IMC(HG, 1), "alpha must be at least 0 and less than 1"),
        (lambda: zc.IMC(0 * HG, 0), "zero gain"),
        (lambda: zc.IMC(zc.zoh(s / (s + 1) ** 2, 1), 0), "zero gain"),
        (lambda: zc.IMC(HG, 0, limits=(1, 0)), "low below high"),
        (lambda: zc.SmithPredictor(zc.PID(1, dt=2), HG), "sample times differ"),
        (lambda: zc.SmithPredictor(1 + 1 / s, HG), "continuous"),
        (lambda: zc.SmithPredictor(None, HG), "Gc is None"),
        (lambda: zc.SmithPredictor(zc.PID, HG), "Gc is <class"),
        (lambda: zc.SmithPredictor(0.1, zc.zoh(s / (s + 1) ** 2, 1)), "zero gain"),
        (lambda: zc.AnalyticalPredictor(HG, beta=-0.1), "beta must be"),
        (lambda: zc.AnalyticalPredictor(HG, horizon=1.5), "whole number"),
        (lambda: zc.AnalyticalPredictor(HG, 0.5, Gc=PI), "not both"),
        (lambda: zc.AnalyticalPredictor(HG, load_model=1), "For a time constant"),
        (lambda: zc.AnalyticalPredictor(HG, load_model=1 / (s - 1), horizon=9999), "overflows"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
