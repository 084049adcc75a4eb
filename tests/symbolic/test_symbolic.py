import control as ct
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.signal import impulse, lfilter

import zcourse as zc
from zcourse import symbolic as sym
from zcourse.symbolic import dt, e, n, pulse, s, step, t, u, z

a, b, w = sp.symbols("a b w")
half = sp.Rational(1, 2)
VALUES = {a: 0.7, b: -0.4, w: 1.3, dt: 0.3}


def samples(f, count=12):
    f = sp.sympify(f).subs(VALUES)
    return np.array([float(f.subs(n, i)) for i in range(count)])


@pytest.mark.parametrize(
    ("f", "F"),
    [
        (pulse(n), 1),
        (1, z / (z - 1)),
        (t, dt * z / (z - 1) ** 2),
        (n**2, z * (z + 1) / (z - 1) ** 3),
        (a**n, z / (z - a)),
        (t * sp.exp(-a * t), dt * z * sp.exp(-a * dt) / (z - sp.exp(-a * dt)) ** 2),
        (1 / (s + a), z / (z - sp.exp(-a * dt))),
        (sp.sin(w * n), z * sp.sin(w) / (z**2 - 2 * z * sp.cos(w) + 1)),
        (step(n - 3), z**-2 / (z - 1)),
        (sp.Heaviside(n - 3), z**-2 / (z - 1)),
    ],
)
def test_the_standard_table(f, F):
    assert sp.simplify(sym.z_transform(f) - F) == 0


@pytest.mark.parametrize(
    "f",
    [
        3 * pulse(n - 2) - pulse(n),
        (n - 2) * step(n - 2),
        step(n - 1) - step(n - 4),
        n**2 * (-half) ** n,
        a**n - b**n,
        a ** (n - 3) * step(n - 3),
        1 - sp.exp(-a * n * dt),
        sp.exp(-a * n * dt) * sp.sin(w * n * dt),
        a**n * sp.cos(w * n),
        n * half**n * sp.cos(sp.pi * n / 3),
        sp.sin(sp.pi * n / 4) ** 2,
        0.9**n * sp.cos(0.5 * n + 0.2) + 2,
        sp.cosh(n / 4),
        sp.S.Zero,
    ],
    ids=str,
)
def test_the_defining_sum_and_the_way_back(f):
    F = sym.z_transform(f)
    assert float(F.subs(VALUES).subs(z, 9)) == pytest.approx(
        samples(f, 16) @ 9.0 ** -np.arange(16), abs=1e-10
    )
    back = sym.inverse_z(F)
    assert not back.has(sp.I)
    assert_allclose(samples(back), samples(f), atol=1e-8)


def test_closed_form_agrees_with_long_division_and_lfilter():
    rng = np.random.default_rng(11)
    for _ in range(16):
        pair = rng.uniform(0.5, 1.1) * np.exp(1j * rng.uniform(0.5, 2.6))
        poles = [pair, pair.conjugate()] * rng.integers(3) + [1] * rng.integers(3)
        den = np.poly(poles + [rng.choice([-0.6, 0.4, 0.75])] * rng.integers(1, 4)).real
        num = [0] * rng.integers(5) + list(rng.normal(size=rng.integers(1, 5)))
        F = zc.zinv(num, den, 0.1)
        expected = lfilter(num, den, np.eye(12)[0])
        assert_allclose(np.array(sym.long_division(F, 12).result, float), expected, atol=1e-8)
        assert_allclose(samples(sym.inverse_z(F)), expected, atol=1e-6)


@pytest.mark.parametrize(
    "F",
    [
        z / (z**2 - z - 1),
        1 / (z**3 - z - 1),
        (z + 2) / (z**3 * (z - half)),
        z**2 / ((z - 1) * (z**2 - z + half) ** 2),
        (z - half) / (z**2 - half**2),
        1 / ((z - a) ** 2 * (z - b)),
    ],
    ids=str,
)
def test_partial_fractions_add_up(F):
    steps = sym.partial_fractions(F)
    assert float((steps.result - F).subs(VALUES).subs(z, 3)) == pytest.approx(0, abs=1e-9)
    expected = [float(x.subs(VALUES)) for x in sym.long_division(F, 12).result]
    assert_allclose(samples(sym.inverse_z(F)), expected, atol=1e-8)


def test_underdamped_step_response_with_a_symbolic_sample_time():
    y = sym.inverse_z(sym.z_transform(1 / (s * (s**2 + s + 1))))
    expected = ct.step_response(ct.tf([1], [1, 1, 1]), 0.3 * np.arange(12)).outputs
    assert_allclose(samples(y), expected, atol=1e-9)
    assert sp.count_ops(y) < 30


def test_working_is_shown():
    steps = sym.partial_fractions(zc.zinv([0, 0, 0, 1], [1, -0.5], 1))
    assert "F(z) = z^-3 W(z)" in str(steps) and "0.5**(n - 3)*step(n - 3)" in str(steps)
    assert r"\operatorname{step}[n - 3]" in steps._repr_latex_()


def test_tustin_with_a_symbolic_sample_time():
    H = sym.tustin(5 / (s + 1))
    assert sp.simplify(H.subs(dt, sp.Rational(1, 10)) - (5 * z + 5) / (21 * z - 19)) == 0
    equation = sym.difference_equation(H)
    expected = ((2 - dt) * u[n - 1] + 5 * dt * (e[n] + e[n - 1])) / (2 + dt)
    assert sp.simplify(equation.result - expected) == 0
    assert r"\Delta t" in equation.latex and "e[n-1]" in equation.latex


def test_tustin_of_a_transfer_function_with_a_numeric_sample_time():
    equation = sym.difference_equation(sym.tustin(ct.tf([50, 10], [5, 0]), 0.001))
    assert str(equation) == "u[n] = u[n-1] + 10.001 e[n] - 9.999 e[n-1]"


def test_symbols_of_the_same_name_work_and_come_back():
    my_s, my_z, my_n, my_dt, k = sp.symbols("s z n dt k", real=True)
    assert sym.inverse_z(my_z / (my_z - a)) == a**n
    assert sym.z_transform(my_n * my_dt) == my_dt * z / (z - 1) ** 2
    assert sym.z_transform(a**k) == z / (z - a)
    assert sp.simplify(sym.tustin(k / my_s, my_dt) - k * my_dt * (z + 1) / (2 * z - 2)) == 0


def test_a_symbolic_delay():
    N = sp.Symbol("N", integer=True, positive=True)
    assert sp.simplify(sym.z_transform(step(n - N)) - z ** (1 - N) / (z - 1)) == 0


@pytest.mark.parametrize(
    ("function", "argument", "words"),
    [
        (sym.z_transform, 1 / (n + 1), "not in the table"),
        (sym.z_transform, 2 ** (n**2), "not in the table"),
        (sym.z_transform, step(t - 1), "give dt a value"),
        (sym.z_transform, z, "inverse_z"),
        (sym.z_transform, u[n - 1] + e[n], "unknown signal"),
        (sym.z_transform, s / (s + 1), "impulse"),
        (sym.z_transform, "n", "without quotes"),
        (sym.inverse_z, z**2 / (z - 1), "not causal"),
        (sym.inverse_z, 1 / (z**3 + a * z + 1), "smaller factors"),
        (sym.inverse_z, 1 / (z**50 - half), "limit"),
        (sym.inverse_z, z**-100_000, "limit"),
        (sym.inverse_z, ct.tf([1], [1, 1], True), "no sample time"),
        (sym.difference_equation, 1 / s, "tustin"),
        (sym.tustin, sp.exp(-s) / s, "ratio of polynomials"),
    ],
)
def test_bad_input(function, argument, words):
    with pytest.raises((ValueError, TypeError), match=words):
        function(argument)


def test_a_weight_is_not_run_into_the_pole_beside_it():
    from zcourse.symbolic.symbols import n, written

    assert written(3 * 0.6**n).latex == r"3 \left(0.6\right)^{n}"


@pytest.mark.parametrize(
    "f",
    [
        1 - sp.exp(-t / 5.93),
        t * sp.exp(-0.12345 * t) - 0.5 ** (t / 1.07),
        1 - sp.exp(-t) * (sp.cos(2 * t) + sp.sin(2 * t) / 2),
        1 + (n + 1) ** 2 * sp.exp(-n) / (a + 1),
        sp.exp(-t / 5.93) * sp.cos(2 * t),
    ],
    ids=str,
)
@pytest.mark.parametrize("period", [dt, 0.3])
def test_signals_with_brackets_and_measured_time_constants(f, period):
    F, expected = sym.z_transform(f, period), samples(f.subs(t, n * dt))
    assert_allclose(np.array(sym.long_division(F.subs(VALUES), 12).result, float), expected, 1e-7)
    assert_allclose(samples(sym.inverse_z(F)), expected, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize(
    "den",
    [
        [1, 2, 3, 1],
        [1, 2, 3, 2, 1],
        [1, 3, 1, 0],
        [1, 0.37, 1.1, 0],
        [5.93 * 1.07, 7, 1, 0, 0],
        [0.1**3, 3 * 0.1**2, 0.3, 1],
    ],
    ids=str,
)
def test_laplace_transform_gives_the_sampled_impulse_response(den):
    expected = impulse(([1, 2], den), T=0.3 * np.arange(12))[1]
    for G in (ct.tf([1, 2], den), (s + 2) / sp.Poly(den, s).as_expr()):
        F = sym.z_transform(G).subs(VALUES).evalf()
        assert_allclose(np.array(sym.long_division(F, 12).result, float), expected, 1e-6, 1e-8)


@pytest.mark.parametrize("delay", [0, 2.5])
@pytest.mark.parametrize("fast", [[1, 30], [1, 30, 225], [1, 30, 400]], ids=str)
def test_a_pole_near_zero_leaves_the_first_samples_right(fast, delay):
    HG = zc.zoh(zc.Process(ct.tf([fast[-1]], np.convolve([1, 1], fast)), delay), 1)
    assert_allclose(samples(sym.inverse_z(HG)), zc.inverse_z(HG, 12), atol=1e-6)


def test_k_beside_t_is_a_gain():
    k = sp.Symbol("k")
    assert sym.z_transform(k * t) == k * dt * z / (z - 1) ** 2
