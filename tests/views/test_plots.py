import control as ct
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import zcourse as zc

G = ct.tf([1], [1, 1])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_run_shows_its_output_its_samples_and_the_held_input():
    run = zc.simulate(G, 1.5, 6, dt=1)
    top, bottom = run.plot().axes
    lines = {line.get_label(): line.get_xydata() for line in top.lines}
    assert_array_equal(lines["output"], np.c_[run.t, run.y])
    assert_array_equal(lines["samples"], np.c_[run.tk, run.yk])
    (held,) = bottom.lines
    assert held.get_drawstyle() == "steps-post"
    assert_array_equal(held.get_xydata()[1:], np.c_[run.tk, run.uk])


def test_a_runaway_is_named_and_does_not_flatten_the_others():
    top, _ = zc.plot({f"K = {K}": zc.simulate(G, K, 50, dt=1) for K in (1, 10)}).axes
    assert "K = 10 (diverged)" in [line.get_label() for line in top.lines]
    assert np.ptp(top.get_ylim()) < 3
