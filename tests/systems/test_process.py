import math

import control as ct
import numpy as np
import pytest
from scipy import signal

import zcourse as zc

s = ct.tf("s")


@pytest.mark.parametrize(
    ("G", "delay", "dt", "b", "a"),
    [
        # MathWorks' documentation of c2d, and of discretising models
        (
            10 / (s**2 + 3 * s + 10),
            0.25,
            0.1,
            [0, 0, 0, 0.01187, 0.06408, 0.009721],
            [1, -1.655, 0.7408],
        ),
        (
            (s - 2) / (s**2 + 3 * s + 20),
            1,
            0.1,
            [0] * 11 + [0.07462, -0.09162],
            [1, -1.571, 0.7408],
        ),
        # SciPy's cont2discrete
        (
            (s**2 + s + 2) / (3 * s**2 + 3 * s + 4),
            0,
            0.5,
            [0.333333, -0.427419, 0.221654],
            [1, -1.351394, 0.606531],
        ),
        # Example 26.4
        (1 / (15 * s**2 + 8 * s + 1), 0, 1, [0, 0.027970, 0.023414], [1, -1.535262, 0.586646]),
        # by hand
        (2, 0, 0.1, [2], [1]),
        (2, 0.3, 0.1, [0, 0, 0, 2], [1]),
        (2, 0.25, 0.1, [0, 0, 0, 2], [1]),
        (1 / s, 0.25, 1, [0, 0.75, 0.25], [1, -1]),
    ],
)
def test_zoh_gives_published_coefficients(G, delay, dt, b, a):
    got_b, got_a = zc.coefficients(zc.zoh(zc.Process(G, delay), dt))
    assert got_b == pytest.approx(b, rel=5e-4)
    assert got_a == pytest.approx(a, rel=5e-4)


@pytest.mark.parametrize("seed", range(40))
def test_zoh_equals_the_continuous_step_response_at_the_samples(seed):
    rng = np.random.default_rng(seed)
    order = rng.integers(1, 5)
    den = np.poly(-rng.uniform(0.1, 3, order))
    num = rng.normal(size=rng.integers(1, order + 2))
    dt, delay = rng.uniform(0.1, 2), rng.choice([0, rng.uniform(0, 5)])
    b, a = zc.coefficients(zc.zoh(zc.Process(ct.tf(num, den), delay), dt))
    t = np.arange(30) * dt - delay
    residues, roots, _ = signal.residue(num, np.append(den, 0), tol=1e-9)
    exact = (np.exp(np.outer(np.maximum(t, 0), roots)) @ residues).real * (t >= 0)
    assert signal.lfilter(b, a, np.ones(30)) == pytest.approx(exact, abs=1e-7)


def test_an_integrator_lands_exactly_on_one():
    assert zc.coefficients(zc.zoh(1 / s**2, 0.1))[1].tolist() == [1, -2, 1]


def test_zoh_warns_when_a_polynomial_cannot_hold_the_poles():
    with pytest.warns(zc.DesignWarning, match="longer dt"):
        zc.zoh(1 / (s + 1) ** 5, 0.001)
    assert zc.zoh(1 / (s + 1) ** 5, 0.05).dcgain() == pytest.approx(1, rel=1e-6)


def test_state_space_is_a_process():
    b, a = zc.coefficients(zc.zoh(ct.ss(-1, 1, 2, 0), 1))
    assert [*b, *a] == pytest.approx([0, 2 - 2 / math.e, 1, -1 / math.e])


def test_zinv_keeps_the_delay_and_coefficients_undoes_it():
    H = zc.zinv([0, 0, 0, 2], [2, -1], 1)
    assert H(2) == pytest.approx(2**-3 / (1 - 0.5 / 2))
    assert [p.tolist() for p in zc.coefficients(H)] == [[0, 0, 0, 1], [1, -0.5]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: zc.Process(1 / s, -1), "cannot be negative"),
        (lambda: zc.Process(1 / s, math.nan), "finite"),
        (lambda: zc.Process("1/s"), "must be a transfer function"),
        (lambda: zc.Process(ct.tf([math.nan], [1, 1])), "NaN"),
        (lambda: zc.zoh(1 / s, -1), "greater than zero"),
        (lambda: zc.zoh(zc.Process(1 / s, 1e9), 1), "limit"),
        (lambda: zc.zoh(1 / (s - 1), 1e4), "shorter dt"),
        (lambda: zc.zinv([1], [0, 0, 1], 1), "missing 2 samples"),
        (lambda: zc.zinv([1], [0], 1), "all zeros"),
        (lambda: zc.zinv([[1]], [1], 1), "flat list"),
        (lambda: zc.zinv([1], [1], True), "sample time is missing"),
        (lambda: zc.coefficients(1 / s), "continuous"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("seed", range(10))
def test_state_space_gains_no_zeros_and_loses_no_delay(seed):
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(4, 4)))[0]
    G = (s + 3) / ((s + 1) ** 2 * (s + 2) * (s + 0.5))
    matched = zc.discretize(ct.similarity_transform(ct.ss(G), turn), 1, "matched")
    assert zc.coefficients(matched)[0] == pytest.approx(
        zc.coefficients(zc.discretize(G, 1, "matched"))[0]
    )
    HG = zc.zoh(zc.Process(1 / (s + 1), 3), 1)
    for system in (ct.ss(HG), ct.similarity_transform(ct.ss(HG), turn)):
        b, _ = zc.coefficients(system)
        assert b[:4].tolist() == [0, 0, 0, 0]
        assert b[4] == pytest.approx(1 - 1 / math.e)
