"""What the demos and the sheet of lesson 14 report, against results worked by hand."""

import math

import numpy as np
import pytest

from zcourse import demos
from zcourse.grading.questions import stock


def test_the_analytical_predictor_is_unstable_with_a_fifth_more_gain():
    """The poles solve 1 + m A* z^-3 = 0, where A* = c - (c - 1) z^-1."""
    a = math.exp(-1 / 5)
    c = 1 + a + a**2 + a**3
    radius = abs(np.roots([1, 0, 0, 0.2 * c, -0.2 * (c - 1)])).max()
    demo = demos.forecast_model_error()
    demo.jump({"name": "AP", "K": 1.2})
    assert demo.shown["largest pole"] == f"{radius:.3f} (unstable)"


def test_a_slow_load_suits_the_forecaster_that_expects_it():
    """With the right forecast, y is the load's own for 3 s, and is back at 0 a second later."""
    demo = demos.load_forecast()
    demo.jump({"true": 5})
    peak = 1 - math.exp(-3 / 5)
    assert float(demo.shown["AP: IAE"]) == pytest.approx(3 - 5 * peak + peak / 2, abs=0.02)
    assert float(demo.shown["AP: IAE"]) < float(demo.shown["GAP: IAE"])
    assert float(demo.shown["GAP: IAE"]) < float(demo.shown["IMC: IAE"])


@pytest.mark.parametrize("slip, hint", [(-1, "a sample early"), (1, "a sample late")])
def test_a_wrong_index_into_the_pipe_is_named(slip, hint):
    def smith_moves(r, y, b, a, N, Kc, tau_i, dt):
        u, fast, total = [0.0, 0.0], [0.0] * (N + 2), 0.0
        for n in range(len(r)):
            fast.append(b[0] * u[-1] + b[1] * u[-2] - a[0] * fast[-1] - a[1] * fast[-2])
            e = r[n] - (fast[-1] + y[n] - fast[-N - 1 - slip])
            total += e
            u.append(Kc * (e + dt / tau_i * total))
        return u[2:]

    assert hint in stock(14)["smith_moves"].check("sample-1", smith_moves).diagnosis


def test_a_list_read_as_if_it_began_with_a_zero_is_named():
    def smith_moves(r, y, b, a, N, Kc, tau_i, dt):
        u, fast, total = [0.0], [0.0] * (N + 1), 0.0
        for n in range(len(r)):
            fast.append(b[1] * u[-1] - a[1] * fast[-1])
            e = r[n] - (fast[-1] + y[n] - fast[-N - 1])
            total += e
            u.append(Kc * (e + dt / tau_i * total))
        return u[1:]

    assert "no leading zero" in stock(14)["smith_moves"].check("sample-1", smith_moves).diagnosis
