"""Still plots of simulated runs."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..systems.run import Run
from .style import GREY, figure, legend

MAX_DOTS = 120  # more samples than this would merge into a thick line


def plot(runs: Run | Mapping[str, Run], *, terms: bool = False, time_unit: str = "s") -> Figure:
    """Plot one run, or several by name: the output above, the held input below.

    Parameters
    ----------
    runs : Run, or dict of Run
    terms : bool
        Add a panel with the controller's terms, such as P, I and D.
    time_unit : str
        For the label of the time axis.

    Examples
    --------
    >>> import control as ct, zcourse as zc
    >>> G = ct.tf([1], [1, 1, 0])
    >>> fig = plot({f"K = {K}": zc.simulate(G, K, 20, dt=1) for K in (0.5, 1)})
    """
    named = {"": runs} if isinstance(runs, Run) else runs
    if not (isinstance(named, Mapping) and named and all(type(r) is Run for r in named.values())):
        raise TypeError('plot takes what zc.simulate returns, or several: {"name": run, ...}.')
    signals = {name: run.terms for name, run in named.items()} if terms else {}
    with figure(5.8 if terms else 4.3) as fig:
        axes = fig.subplots(2 + terms, sharex=True, height_ratios=[3, 2, 2][: 2 + terms])
        draw_runs(axes[0], axes[1], named)
        for name, by_term in signals.items():
            for term, values in by_term.items():
                label = plain(f"{name} {term}".strip())
                axes[2].plot(named[name].tk, values, drawstyle="steps-post", label=label)
        if terms:
            axes[2].set_ylabel("terms of u")
            legend(axes[2])
        axes[-1].set_xlabel(f"time ({time_unit})")
        fig.align_ylabels()
    return fig


def plain(text: object) -> str:
    """Keep a user's label from being read as broken maths."""
    label = str(text)
    return label.replace("$", r"\$") if label.count("$") % 2 else label


def draw_runs(top: Axes, bottom: Axes, runs: Mapping[str, Run]) -> None:
    """Draw outputs as lines with the samples as dots, and held inputs as stairs."""
    longest = max(runs.values(), key=lambda run: run.tk[-1])
    top.plot(
        longest.tk, longest.rk, "--", color=GREY, lw=1.2, drawstyle="steps-post", label="set point"
    )
    only = all(run.samples_only for run in runs.values())
    for i, (name, run) in enumerate(runs.items()):
        label = plain(name or "output") + (" (diverged)" if run.diverged else "")
        label += " (samples only)" * (run.samples_only and not only)
        if run.samples_only:  # the thin dotted line only leads the eye
            dot = "o" if len(run.tk) <= MAX_DOTS else "."
            top.plot(run.tk, run.yk, f"{dot}:", lw=0.8, color=f"C{i}", label=label)
        else:
            top.plot(run.t, run.y, color=f"C{i}", label=label)
        if len(run.tk) <= MAX_DOTS and not run.samples_only:
            top.plot(run.tk, run.yk, "o", color=f"C{i}", label=None if name else "samples")
        bottom.plot(np.r_[0, run.tk], np.r_[0, run.uk], color=f"C{i}", drawstyle="steps-post")
    top.set_ylabel("output y" + "\n(samples only)" * only)
    bottom.set_ylabel("held input u")
    legend(top, columns=4 if max(len(str(name)) for name in runs) < 17 else 3)

    # A runaway would flatten everything else, so the axes stay with the runs that hold.
    if any(run.diverged for run in runs.values()):
        early = [(r, len(r.tk)) for r in runs.values() if not r.diverged]
        early = early or [(r, max(len(r.tk) // 5, 2)) for r in runs.values()]
        for ax, values in (
            (top, np.concatenate([np.r_[r.yk[:n], r.rk[:n]] for r, n in early])),
            (bottom, np.concatenate([r.uk[:n] for r, n in early])),
        ):
            room = 0.5 * (np.ptp(values) or 1.0)
            ax.set(ylim=(values.min() - room, values.max() + room))
