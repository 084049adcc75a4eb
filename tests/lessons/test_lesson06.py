"""The formulas that sheet 6 asks for, against the numerical routes."""

import math

import control as ct
import pytest

import zcourse as zc
from zcourse.grading import Given
from zcourse.problems import lesson06


@pytest.mark.parametrize("tau", [0.3, 2, 25])
def test_the_ultimate_gain_formula_agrees_with_the_frequency_response(tau):
    formula = lesson06.ultimate_formula.answer(Given(K=3)).right
    HG = zc.zoh(zc.Process(ct.tf([3], [tau, 1]), delay=2), dt=1)
    assert float(formula.subs("a", math.exp(-1 / tau))) == pytest.approx(zc.margins(HG).gain)


@pytest.mark.parametrize("f", [0, 0.3, 0.8])
def test_the_late_integrator_agrees_with_the_matrix_exponential(f):
    formula = lesson06.late_integrator.answer(Given(K=3, N=2)).right
    HG = zc.zoh(zc.Process(ct.tf([3], [1, 0]), delay=(2 + f) * 0.5), dt=0.5)
    for z in (-0.7, 1.5, 3):
        assert float(formula.subs({"z": z, "dt": 0.5, "f": f})) == pytest.approx(HG(z).real)
