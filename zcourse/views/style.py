"""The one look that every figure shares."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

# Okabe and Ito's palette, which colour-blind readers can tell apart. They are "C0" to "C5".
COLORS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
GREY = "#666666"
WIDTH = 7.6  # inches, shown at 100 pixels each

RC: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.xmargin": 0.02,
    "grid.color": "#E4E4E4",
    "figure.figsize": (WIDTH, 3.2),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
}


def style() -> None:
    """Give your own figures and sympy expressions the look of the course, from now on.

    Examples
    --------
    >>> with mpl.rc_context():
    ...     style()
    ...     mpl.rcParams["axes.grid"]
    True
    """
    shell: Any = get_ipython()
    if hasattr(shell, "kernel"):
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        plt.close(plt.figure())  # starts the backend, which would otherwise undo the next line
        set_matplotlib_formats("retina")
        typesetter = shell.display_formatter.formatters["text/latex"]
        typesetter.for_type_by_name("sympy.core.expr", "Expr", _typeset)
    mpl.rcParams.update(RC)


def _typeset(expression: Any) -> str:
    from ..symbolic.symbols import written  # on use only: sympy is slow to load

    return written(expression)._repr_latex_()


class _ShownOnce(Figure):
    """A figure that a notebook shows once, whether or not it is the value of the cell."""

    def _ipython_display_(self) -> None:
        plt.close(self)
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=200)
        bundle = {"image/png": png.getvalue(), "text/plain": "<Figure>"}
        size = {"width": round(100 * self.get_figwidth())}
        display(bundle, raw=True, metadata={"image/png": size})


@contextmanager
def figure(height: float = 3.2, width: float = WIDTH) -> Iterator[Figure]:
    """Open a figure in the look of the course, leaving the user's own settings alone."""
    plt.get_backend()
    with mpl.rc_context(RC):
        fig = plt.figure(figsize=(width, height), FigureClass=_ShownOnce)
        yield fig
        for line in fig.findobj(Line2D):  # "C0" is looked up when drawn, after these settings end
            line.set_color(to_rgba(line.get_color()))


def legend(ax: Axes, *, columns: int = 4) -> None:
    """Put the legend of ``ax`` above it, where it cannot hide the data.

    Examples
    --------
    >>> ax = Figure().subplots()
    >>> _ = ax.plot([0, 1], label="output")
    >>> legend(ax)
    """
    if not ax.get_legend_handles_labels()[1]:
        return
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.1)
    rows = -(-len(ax.get_legend_handles_labels()[1]) // columns)
    if ax.get_title():
        ax.set_title(ax.get_title(), pad=10 + 16 * rows)


def unit_circle(ax: Axes) -> None:
    """Make ``ax`` a z-plane: a round unit circle, with the stable region tinted."""
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    ax.fill(circle.real, circle.imag, facecolor="#F2F7FA", edgecolor=GREY, linewidth=1, zorder=0)
    ax.set(aspect="equal", xlabel="real part of z", ylabel="imaginary part of z")
