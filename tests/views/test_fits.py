import matplotlib.pyplot as plt
import numpy as np
import pytest

from zcourse.design.fitting import fit_fopdt
from zcourse.design.step_data import StepTest


def test_the_plot_shows_model_residuals_and_step():
    t = np.arange(80.0)
    noise = np.random.default_rng(0).normal(0, 0.05, 80)
    y = 20 + 6 * (1 - np.exp(-np.maximum(t - 3, 0) / 10)) + noise
    fig = fit_fopdt(StepTest(t, np.full(80, 50), y, time_unit="min"), u0=20).plot()
    fig.canvas.draw()
    plt.close(fig)
    top, middle, bottom = fig.axes
    assert np.interp(t, *top.lines[1].get_data()) == pytest.approx(y - noise, abs=0.06)
    assert middle.lines[1].get_ydata() == pytest.approx(noise, abs=0.06)
    assert list(bottom.lines[0].get_ydata()[:2]) == [20, 50]
    assert bottom.get_xlabel() == "time (min)"
