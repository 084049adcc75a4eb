"""What lesson 11 says of Vogel-Edgar, its ringing demo, and the marking of its sheet."""

import math
import warnings

import control as ct
import numpy as np
import pytest
from pytest import approx

import zcourse as zc
from zcourse.lessons.lesson11.questions import valve_ringing, vogel_edgar_moves

s = ct.tf("s")
TWO_LAGS = 1 / ((5 * s + 1) * (3 * s + 1))


def test_vogel_edgar_is_later_than_dahlin_between_the_samples_too():
    HG = zc.zoh(TWO_LAGS, 1)
    runs = [zc.simulate(TWO_LAGS, design(HG, 1), 90) for design in (zc.dahlin, zc.vogel_edgar)]
    dahlin, vogel = (np.mean(1 - run.y) * 90 for run in runs)
    assert vogel - dahlin == approx(0.023414 / (0.027970 + 0.023414), abs=1e-3)


def test_keeping_a_zero_beyond_one_needs_an_unstable_controller_unless_lambda_is_long():
    process = TWO_LAGS * (1 - 2 * s)
    HG = zc.zoh(process, 1)
    zero = HG.zeros().real[0]
    with pytest.warns(zc.DesignWarning, match="Gc has the pole"):
        Gc = zc.vogel_edgar(HG, 1)
    assert Gc.poles().real.min() == approx((1 - math.exp(-1)) * zero / (1 - zero))
    assert zc.simulate(process, Gc, 60).y[-1] == approx(1)
    assert abs(zc.simulate(process, Gc, 60, limits=(-2, 2)).y[-1] - 1) > 0.1
    assert zc.vogel_edgar(HG, 2).poles().real.min() > -1


def test_the_ringing_demo_starts_on_the_opening_puzzle():
    assert float(zc.demos.dahlin_ringing().shown["valve travel"]) == approx(315, abs=0.5)


def test_a_wrong_controller_raises_no_warning_about_a_design_that_is_not_the_students():
    with warnings.catch_warnings(record=True, action="always") as caught:
        for i in range(5):
            assert vogel_edgar_moves.check(f"sample-{i}", lambda *case: case[-1]).share == 0
    assert not caught


def test_dahlins_controller_is_known_for_what_it_is():
    def dahlin(b, a, N, alpha, errors):
        with warnings.catch_warnings(action="ignore"):
            Gc = zc.dahlin(zc.zinv([0] * N + list(b), a, 1), -1 / math.log(alpha))
        (top, bottom), u = zc.coefficients(Gc), []
        for n in range(len(errors)):
            new = sum(c * errors[n - k] for k, c in enumerate(top) if k <= n)
            u.append(new - sum(c * u[n - k] for k, c in enumerate(bottom) if 0 < k <= n))
        return u

    assert "Dahlin's controller" in vogel_edgar_moves.check("sample-1", dahlin).diagnosis


def test_a_sound_count_for_the_wrong_pole_is_named():
    for student_id in (f"sample-{i}" for i in range(20)):
        q = valve_ringing.given(student_id)
        HG = zc.zoh(zc.Process(q.K / (q.tau * s + 1), q.theta), q.dt)
        negative = zc.ringing_poles(zc.dahlin(HG, q.lam))
        pole = max(negative, key=lambda p: abs(p - HG.zeros()[0]))
        count = next(n for n in range(99) if abs(pole) ** n < 0.05)
        verdict = valve_ringing.check(student_id, {"pole": pole, "samples": count})
        assert "does not make u ring" in repr(verdict)


def test_a_doubled_gain_leaves_the_minimal_prototype_marginal():
    """Its poles solve z^3 = -1."""
    demo = zc.demos.five_designs()
    demo.jump({"K": 2.0})
    assert demo.shown["minimal prototype"] == "marginal"
    demo.jump({"K": 2.2})
    assert demo.shown["minimal prototype"] == "unstable"
