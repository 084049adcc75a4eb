import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import zcourse as zc

s = ct.tf("s")


def test_agrees_with_lfilter_before_and_after_a_reset():
    rng = np.random.default_rng(5)
    for _ in range(50):
        b = [0] * rng.integers(6) + list(rng.normal(size=rng.integers(1, 5)))
        a = rng.uniform(0.5, 3) * np.atleast_1d(np.poly(rng.uniform(-1, 1, rng.integers(5))))
        equation = zc.DifferenceEquation(zc.zinv(b, a, 0.1))
        for e in rng.normal(size=(2, 40)):
            assert_allclose([equation.step(x) for x in e], lfilter(b, a, e), atol=1e-9)
            equation.reset()


@pytest.mark.parametrize("bad", [np.nan, float("inf"), None, "1", [1, 2]])
def test_a_bad_sample_leaves_the_state_whole(bad):
    equation = zc.DifferenceEquation(zc.zinv([1, 2], [1, -0.5], 1))
    equation.step(1)
    with pytest.raises((ValueError, TypeError), match="The input e"):
        equation.step(bad)
    assert equation.step(0) == 2.5


def test_lesson_05_loop():
    controller = zc.DifferenceEquation(zc.discretize(5 / (s + 1), 0.3))
    first = controller.step(7)
    run = zc.simulate(0.5 / s, controller, t_end=12)
    assert_allclose(run.yk[:4], [0, 0.097826, 0.356215, 0.698432], atol=1e-6)
    assert run.yk.max() == pytest.approx(1.542104, abs=1e-6)
    assert controller.step(0) == pytest.approx((1.7 * first + 1.5 * 7) / 2.3)
    with pytest.raises(ValueError, match="sample times differ"):
        zc.simulate(0.5 / s, controller, t_end=12, dt=0.1)


def test_display_keeps_the_figures_that_carry_the_integral_action():
    equation = zc.DifferenceEquation(zc.discretize(10 * (1 + 5 * s) / (5 * s), 0.001))
    assert str(equation) == "u[n] = u[n-1] + 10.001 e[n] - 9.999 e[n-1]"
    assert r"u[n] = u[n-1] + 10.001\,e[n] - 9.999\,e[n-1]$" in equation._repr_latex_()
    assert str(zc.DifferenceEquation(zc.zinv([0, 0, -1], [1, 0.5], 1))) == (
        "u[n] = -0.5 u[n-1] - e[n-2]"
    )


@pytest.mark.parametrize(
    ("H", "words"),
    [
        (ct.tf([1, 0], [1], 1), "not causal"),
        (1 / s, "discretize"),
        (ct.tf(1, 1, True), "no sample"),
    ],
)
def test_bad_system(H, words):
    with pytest.raises(ValueError, match=words):
        zc.DifferenceEquation(H)


def test_to_c_passes_its_options_on():
    equation = zc.DifferenceEquation(zc.zinv([1], [1, -0.5], 1))
    assert "float lag_step(" in equation.to_c("lag")
    assert "double lag_step(" in equation.to_c("lag", precision="double")
    assert "void loop(" in equation.to_c("lag", sketch=True, time_unit="s")


def test_the_past_moves_are_the_limited_ones():
    pi = zc.DifferenceEquation(zc.zinv([3, -2], [1, -1], 1), limits=(0, 4))
    assert [pi.step(e) for e in (1, 1, 1, 1, 0.5, -1, 0)] == [3, 4, 4, 4, 3.5, 0, 2]
    assert repr(pi).endswith("e[n-1], limited to the range 0 to 4")
    with pytest.raises(ValueError, match="low below high"):
        zc.DifferenceEquation(pi.tf(), limits=(4, 0))


def test_dahlins_controller_winds_up_only_without_limits():
    process = zc.Process(2 / (10 * s + 1), delay=3)
    Gc = zc.dahlin(zc.zoh(process, 1), 2)
    plain, free, limited = (
        zc.simulate(process, controller, 80, limits=(0, 0.7))
        for controller in (
            Gc,
            zc.DifferenceEquation(Gc),
            zc.DifferenceEquation(Gc, limits=(0, 0.7)),
        )
    )
    assert free.overshoot == plain.overshoot > 10
    assert limited.overshoot < 1e-6
    # With a perfect model, the cut first move decays by α to its final value.
    assert limited.uk == pytest.approx(0.5 + 0.2 * np.exp(-np.arange(81) / 2))


def test_a_second_lag_can_send_a_limited_controller_the_wrong_way():
    process = 1 / ((5 * s + 1) * (3 * s + 1))
    limited = zc.DifferenceEquation(zc.vogel_edgar(zc.zoh(process, 1), 1), limits=(-2, 2))
    assert zc.simulate(process, limited, 30).uk[:2].tolist() == [2, -2]


LATE = zc.zinv([0, 0, 0, 0.2], [1, -0.8], 1)


@pytest.mark.parametrize(
    "make",
    [
        lambda **limits: zc.PID(2, 4, 1, dt=1, **limits),
        lambda **limits: zc.IMC(LATE, 0.5, **limits),
        lambda **limits: zc.SmithPredictor(2, LATE, **limits),
        lambda **limits: zc.SmithPredictor(zc.PID(1, 4, dt=1, **limits), LATE),
        lambda **limits: zc.DifferenceEquation(zc.dahlin(LATE, 2), **limits),
    ],
)
def test_a_controllers_limits_are_not_lost_in_silence(make):
    assert repr(zc.DifferenceEquation(make())) == repr(zc.DifferenceEquation(make().tf()))
    for limits in [(0, 100), (None, 1e6), (-1e6, None)]:
        with pytest.warns(zc.DesignWarning, match="its limits"):
            zc.DifferenceEquation(make(limits=limits))


@pytest.mark.parametrize("feature", [{"bias": 1}, {"p_weight": 0.5}, {"setpoint_rate": 9}])
def test_nor_are_the_other_features_of_a_pid(feature):
    with pytest.warns(zc.DesignWarning, match="loses the rest"):
        zc.DifferenceEquation(zc.PID(2, 4, dt=1, **feature))
