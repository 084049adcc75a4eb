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
    assert "void loop(" in equation.to_c("lag", sketch=True)
