"""A fitted model beside the step test that it came from."""

import numpy as np
from matplotlib.figure import Figure

from ..design.fitting import Fit
from .plots import plain
from .style import GREY, figure, legend


def plot_fit(fit: Fit) -> Figure:
    """Plot the readings and the model, then the residuals, then the input."""
    data = fit.data
    t = np.union1d(np.linspace(data.t[0], data.t[-1], 2000), data.t[:: 1 + len(data.t) // 2000])
    dots = 4.5 if len(data.t) <= 120 else 2.5
    order = "first" if fit.zeta is None else "second"
    with figure(5.2) as fig:
        top, middle, bottom = fig.subplots(3, sharex=True, height_ratios=[3, 1.4, 1])
        top.plot(data.t, data.y, "o", color="C0", ms=dots, label="readings")
        top.plot(t, fit.predict(t), color="C1", label=f"{order} order with dead time")
        top.set_ylabel("output y")
        legend(top)

        middle.axhline(0, color=GREY, lw=1)
        middle.plot(data.t, fit.residuals, "o", color="C0", ms=dots)
        reach = 1.15 * max(np.abs(fit.residuals).max(), 1e-4 * np.ptp(data.y))
        middle.set(ylabel="residual", ylim=(-reach, reach))

        bottom.plot(
            np.r_[data.t[0], data.t], np.r_[fit._steps.before, data.u], drawstyle="steps-post"
        )
        bottom.set(ylabel="input u", xlabel=f"time ({plain(data.time_unit)})", ymargin=0.15)
        fig.align_ylabels()
    return fig
