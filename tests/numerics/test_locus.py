import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc
from zcourse.numerics.locus import closed_loop_poles, locus, poles_and_zeros


def test_two_poles_and_a_zero_give_a_circle():
    gains, poles = locus(ct.tf([1, 0.5], np.poly([1, 0.4]), 1))
    assert gains[0] == 0 and np.all(np.diff(gains) > 0)
    assert_allclose(np.sort(poles[0].real), [0.4, 1])
    off_axis = poles[np.abs(poles.imag) > 1e-6]
    assert len(off_axis) > 50
    assert_allclose(np.abs(off_axis + 0.5), np.sqrt(1.5 * 0.9))


def test_a_hundred_samples_of_delay_give_smooth_true_branches():
    L = zc.zoh(zc.Process(ct.tf([1], [15, 8, 1]), 100), 1)
    gains, poles = locus(L)
    assert poles.shape[1] == 102 and len(gains) < 400
    assert np.abs(np.diff(poles, axis=0)).max() < 0.1
    for K, row in zip(gains[gains > 1e-4][::5], poles[gains > 1e-4][::5]):
        expected = np.roots(np.polyadd(L.den[0][0], K * L.num[0][0]))
        assert np.abs(expected[:, None] - row).min(axis=1).max() < 1e-6


@pytest.mark.parametrize("N", [3, 40])
def test_given_gains_around_a_pure_delay(N):
    L, gains = zc.zinv([0] * N + [1], [1], 1), np.array([0, 0.5, 0.6, 2, -1])
    assert_allclose(locus(L, gains).poles ** N + gains[:, None], 0, atol=1e-9)
    assert_allclose(closed_loop_poles(L, 2) ** N, -2)


def test_delay_is_one_repeated_pole():
    assert poles_and_zeros(zc.zinv([0, 0, 0, 2, 1], [1, -1], 1)) == ([(1, 1), (0, 3)], [(-0.5, 1)])


@pytest.mark.parametrize(
    ("L", "words"),
    [
        (ct.tf([1], [1, 1]), "continuous"),
        (zc.zinv([2], [1], 1), "plain gain"),
        (zc.zinv([0] * 500 + [1], [1], 1), "longer dt"),
    ],
)
def test_bad_input(L, words):
    with pytest.raises(ValueError, match=words):
        locus(L)
