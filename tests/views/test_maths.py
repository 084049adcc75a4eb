import control as ct
import numpy as np
import pytest

import zcourse as zc


@pytest.mark.parametrize(
    ("b", "a", "text"),
    [
        ([0, 0, 0, 1], [1, -0.5], "z^-3 / (1 - 0.5 z^-1)"),
        ([10.001, -9.999], [1, -1], "(10.001 - 9.999 z^-1) / (1 - z^-1)"),
        ([1], [1, -0.99999], "1 / (1 - 0.99999 z^-1)"),
        ([-1, 1e-17, 25000], [1], "-1 + 25000 z^-2"),
        ([0], [1], "0"),
    ],
)
def test_expanded(b, a, text):
    assert str(zc.show(zc.zinv(b, a, 1))) == text


def test_factored_joins_repeated_roots_and_keeps_pairs_real():
    a = np.poly([1, 0.8, 0.8, 0.8, 0.5j, -0.5j]).real
    assert str(zc.show(zc.zinv([0, -2, -4, -2], a, 1), factored=True)) == (
        "-2 z^-1 (1 + z^-1)^2 / ((1 - z^-1) (1 - 0.8 z^-1)^3 (1 + 0.25 z^-2))"
    )


def test_close_roots_stay_apart():
    slow_integral = zc.show(ct.tf([1, -0.9995], [1, -1], 1), factored=True)  # minreal loses it
    assert str(slow_integral) == "(1 - 0.9995 z^-1) / (1 - z^-1)"
    H = zc.zinv([1], np.poly([0.9, 0.9001]), 1)
    assert "(1 - 0.9001 z^-1) (1 - 0.9 z^-1)" in str(zc.show(H, factored=True))


def test_last_bits_do_not_change_the_text():
    shown = {str(zc.show(zc.zinv([0.12345 + e], [1], 1))) for e in (-1e-15, 0, 1e-15)}
    assert len(shown) == 1


def test_typeset():
    shown = zc.show(zc.zinv([0, 2e-7], [1, -1 / 3], 1), name="Gc", digits=2)
    assert shown.latex == r"G_{c}(z) = \frac{2 \times 10^{-7}\,z^{-1}}{1 - 0.33\,z^{-1}}"
    assert shown._repr_latex_() == rf"$\displaystyle {shown.latex}$"


@pytest.mark.parametrize(("name", "typeset"), [("G_+", "G_{+}(z)"), ("Gc*", "G_{c}^*(z)")])
def test_the_names_of_imc_are_typeset(name, typeset):
    assert zc.show(zc.zinv([1], [1], 1), name=name).latex == f"{typeset} = 1"


def test_a_name_stays_text():
    shown = zc.show(zc.zinv([1], [1], 1), name=r"$5 \x<b>")
    assert shown.latex == r"\mathrm{\$5\ \backslash x\lt b\gt }(z) = 1"


def test_bad_input():
    with pytest.raises(ValueError, match="continuous"):
        zc.show(ct.tf([1], [1, 1]))
    with pytest.raises(TypeError, match="name="):
        zc.show(zc.zinv([1], [1], 1), "Gc")


def test_an_expression_keeps_its_symbols():
    s, z = zc.symbolic.s, zc.symbolic.z
    shown = zc.show(zc.symbolic.tustin(5 / (s + 1)), name="Gc")
    assert str(shown) == "Gc(z) = (5*dt + 5*dt z^-1) / (dt + 2 + (dt - 2) z^-1)"
    assert r"\Delta t" in shown.latex and "dt" not in shown.latex
    assert str(zc.show(0.5 / (z * (z - 0.25)))) == "(0.5 z^-2) / (1 - 0.25 z^-1)"
    in_numbers = zc.show(zc.symbolic.tustin(5 / (s + 1), 0.1))
    assert str(in_numbers) == "(0.5 + 0.5 z^-1) / (2.1 - 1.9 z^-1)"
    with pytest.raises(ValueError, match="not causal"):
        zc.show(z + 1)
    with pytest.raises(ValueError, match="need numbers"):
        zc.show(1 / z, factored=True)
