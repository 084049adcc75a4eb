import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc


@pytest.mark.parametrize("dt", [1, 0.1])
def test_pulse_response_from_dsp_stack_exchange_is_not_divided_by_dt(dt):
    samples = zc.inverse_z(zc.zinv([0.1], [1, -0.9], dt), 5)
    assert_allclose(samples, [0.1, 0.09, 0.081, 0.0729, 0.06561], atol=1e-12)


def test_step_samples_from_the_dynamics_and_control_notebooks():
    Y = zc.zoh(ct.tf([2], [1, 1]), 1) * zc.zinv([1], [1, -1], 1)
    samples = zc.inverse_z(Y, 10)
    assert_allclose(
        samples[[0, 1, 2, 9]], [0, 1.26424111765712, 1.72932943352677, 1.99975318039183]
    )
    assert_allclose(samples, 2 - 2 * np.exp(-np.arange(10)), atol=1e-12)


def test_delay_is_kept():
    assert zc.inverse_z(zc.zinv([0, 0, 0, 1], [1, -0.5], 1), 5).tolist() == [0, 0, 0, 1, 0.5]


@pytest.mark.parametrize(
    ("F", "n", "words"),
    [
        (ct.tf([1, 0], [1], 1), 3, "not causal"),
        (ct.tf([1], [1, 1], True), 3, "no sample time"),
        (ct.tf([1], [1, 1]), 3, "continuous"),
        (ct.tf([1], [1, 1], 1), 2.5, "whole number"),
        (ct.tf([1], [1, 1], 1), 10**12, "whole number"),
    ],
)
def test_bad_input(F, n, words):
    with pytest.raises(ValueError, match=words):
        zc.inverse_z(F, n)
