import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc


@pytest.mark.parametrize(
    ("poly", "outside", "on_circle"),
    [
        ([1, -1.2, 0.07, 0.3, -0.08], 0, 0),  # NPTEL, Digital Control Systems, module 3
        ([1, 0.25, 1, 0.25], 0, 2),  # the same course: a singular table
        ([1, -2.5, 1], 1, 0),  # 2 and 1/2: singular, with nothing on the circle
        ([1, 1, -1], 1, 0),  # a first entry of zero in a row that is not all zeros
        ([1, 0, 2, 0, 1], 0, 4),
        (np.poly([1, 1, 1, -1, 0.3]), 0, 4),
        (np.poly([1 + 1e-13, 0.5]), 0, 1),
        (np.poly([1 - 1e-13, 0.5]), 0, 1),
        ([1, -0.999999], 0, 0),
        ([0, -2, 1, 0], 0, 0),
        ([3], 0, 0),
        ([1] + [0] * 199 + [-1], 0, 200),
    ],
)
def test_counts(poly, outside, on_circle):
    result = zc.jury(poly)
    assert (result.outside, result.on_circle) == (outside, on_circle)
    assert result.stable == (outside + on_circle == 0) == ("Stable" in repr(result))
    assert bool(result) == result.stable


def test_agrees_with_the_roots():
    rng = np.random.default_rng(7)
    for _ in range(300):
        radii = rng.choice([0.3, 0.7, 0.95, 1, 1.05, 2], 3)
        pairs = radii * np.exp(1j * (np.arange(3) + rng.uniform(0.2, 0.8, 3)))
        roots = np.array([*pairs, *pairs.conj(), rng.choice([1, -1, 0, 0.5, -1.5])])
        result = zc.jury(rng.normal() * np.poly(roots).real)
        assert result.outside == np.sum(np.abs(roots) > 1.01)
        assert result.on_circle == np.sum(np.isclose(np.abs(roots), 1))
        if result.rows[-1][0]:
            assert sum(row[0] < 0 for row in result.rows) == result.outside


@pytest.mark.parametrize("K", [0.01, 0.02, 0.5])
def test_a_hundred_samples_of_delay(K):
    poly = [1, -1] + [0] * 99 + [K]
    result = zc.jury(poly)
    assert result.outside == np.sum(np.abs(np.roots(poly)) > 1)
    assert len(repr(result).splitlines()) < 30


def test_table_against_the_second_order_formulas():
    a1, a2 = -0.7, 0.4
    rows = zc.jury([1, a1, a2]).rows
    assert_allclose(rows[1], [1 - a2**2, a1 * (1 - a2)])
    assert_allclose(rows[2], [1 - a2**2 - a1**2 * (1 - a2) / (1 + a2)])


def test_singular_table_says_so():
    result = zc.jury([1, 0.25, 1, 0.25])
    assert not result.rows[-1].any()
    for shown in (repr(result), result._repr_html_()):
        assert "singular" in shown and "2 roots on the unit circle" in shown and "0.9375" in shown


@pytest.mark.parametrize(
    ("poly", "words"),
    [
        ([0, 0], "all zeros"),
        ([1, np.nan], "NaN"),
        (ct.tf(1, 1, 1), "feedback"),
        ([1] * 2000, "limit"),
    ],
)
def test_bad_input(poly, words):
    with pytest.raises((ValueError, TypeError), match=words):
        zc.jury(poly)
