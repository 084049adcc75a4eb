"""One pair of axes in a live figure. A demo describes its curves afresh on every move."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..numerics.checks import Array
from ..systems.run import Run
from ..views.plots import MAX_DOTS
from ..views.style import GREY, unit_circle

Limits = tuple[float, float]


class Curve(NamedTuple):
    """Data, and the ``Line2D`` properties to draw them with."""

    x: Array
    y: Array
    label: str | None
    look: tuple[tuple[str, Any], ...]


@dataclass(eq=False)
class Panel:
    """Axes that hold still, and the curves of the current frame.

    Parameters
    ----------
    xlim, ylim : (low, high), optional
        The home view. Without one it is fitted to the first frame and follows the data.
    zoom : int
        How many times the y axis may widen to keep a curve that leaves ``ylim``.
    backdrop : function of the matplotlib axes, optional
        Draws what never changes (grids, bounds, notes), once. Its labels join the legend.
    columns : int
        Of the legend, which stands above the axes.
    """

    xlabel: str
    ylabel: str
    xlim: Limits | None = None
    ylim: Limits | None = None
    _: KW_ONLY
    title: str = ""
    xscale: str = "linear"
    yscale: str = "linear"
    zoom: int = 2
    backdrop: Callable[[Axes], object] | None = None
    columns: int = 4
    curves: list[Curve] = field(default_factory=list, init=False)
    _fitted: dict[int, Limits] = field(default_factory=dict, init=False)

    @classmethod
    def z_plane(cls, reach: float = 1.3, title: str = "", columns: int = 2) -> "Panel":
        """A z-plane with a round unit circle."""
        view = (-reach, reach)
        return cls("", "", view, view, title=title, zoom=0, backdrop=unit_circle, columns=columns)

    def line(self, x: ArrayLike, y: ArrayLike, label: str | None = None, **look: Any) -> None:
        """A line. ``look`` takes ``color``, ``linestyle`` and other ``Line2D`` properties."""
        xs, ys = np.array(x, float, ndmin=1), np.array(y, float, ndmin=1)
        if xs.ndim != 1 or xs.shape != ys.shape:
            raise ValueError(f"x and y must be equally long, not of shapes {xs.shape}, {ys.shape}.")
        self.curves.append(Curve(xs, ys, label, tuple(({"color": "C0"} | look).items())))

    def dots(self, x: ArrayLike, y: ArrayLike, label: str | None = None, **look: Any) -> None:
        """Samples."""
        self.line(x, y, label, **({"linestyle": "none", "marker": "o"} | look))

    def stairs(self, x: ArrayLike, y: ArrayLike, label: str | None = None, **look: Any) -> None:
        """A held signal."""
        self.line(x, y, label, drawstyle="steps-post", **look)

    def stems(self, x: ArrayLike, y: ArrayLike, label: str | None = None, **look: Any) -> None:
        """A sequence or a spectrum: dots on stalks."""
        stalks = np.outer(np.asarray(y, float), [0, 1, np.nan]).ravel()
        stalk = {"linewidth": 1.2} | look | {"marker": "none"}
        self.line(np.repeat(np.asarray(x, float), 3), stalks, None, **stalk)
        self.dots(x, y, label, **look)

    def poles(self, z: ArrayLike, label: str | None = None, **look: Any) -> None:
        """Complex numbers as crosses."""
        mark: dict[str, Any] = {"marker": "x", "markersize": 8, "markeredgewidth": 2}
        self.dots(np.asarray(z).real, np.asarray(z).imag, label, **(mark | look))

    def zeros(self, z: ArrayLike, label: str | None = None, **look: Any) -> None:
        """Complex numbers as rings."""
        ring = {"marker": "o", "markerfacecolor": "none", "markeredgewidth": 1.5}
        self.poles(z, label, **(ring | look))

    def setpoint(self, run: Run) -> None:
        """The set point of a run, dashed."""
        jumps = np.r_[0, np.flatnonzero(np.diff(run.rk)) + 1, -1]
        look = {"color": GREY, "linestyle": "--", "linewidth": 1.2}
        self.stairs(run.tk[jumps], run.rk[jumps], "set point", **look)

    def output(self, run: Run, label: str | None = "output", color: str = "C0") -> None:
        """The continuous output of a run, with its samples as dots."""
        only = " (samples only)" * run.samples_only
        self.line(run.t, run.y, label and label + only, color=color)
        dots = slice(None if len(run.tk) <= MAX_DOTS else 0)
        self.dots(run.tk[dots], run.yk[dots], color=color)

    def input(self, run: Run, label: str | None = None, color: str = "C0") -> None:
        """The held input of a run, rising from rest."""
        self.stairs(np.append(0, run.tk), np.append(0, run.uk), label, color=color)

    def view(self) -> tuple[Limits, Limits]:
        """The limits for the current curves."""
        xlim = self.xlim or self._follow(0, self._extent(0, None), self.xscale)
        extent = self._extent(1, xlim) if self.zoom or not self.ylim else None
        if self.ylim is None:
            return xlim, self._follow(1, extent, self.yscale)
        if extent is None or self.yscale != "linear":
            return xlim, self.ylim
        low, high = self.ylim
        span = high - low

        def beyond(excess: float) -> float:
            if excess <= 0.01 * span:
                return 0.0
            return span * (2 ** min(math.ceil(math.log2(2 * excess / span + 1)), self.zoom) - 1) / 2

        return xlim, (low - beyond(low - extent[0]), high + beyond(extent[1] - high))

    def _extent(self, axis: int, xlim: Limits | None) -> Limits | None:
        if not self.curves:
            return None
        x = np.concatenate([curve.x for curve in self.curves])
        values = np.concatenate([curve.y for curve in self.curves]) if axis else x
        seen = np.abs(values) < 1e100
        if xlim:
            seen &= (x >= xlim[0]) & (x <= xlim[1])
        if (self.xscale, self.yscale)[axis] == "log":
            seen &= values > 0
        values = values[seen]
        return (float(values.min()), float(values.max())) if values.size else None

    def _follow(self, axis: int, extent: Limits | None, scale: str) -> Limits:
        """Keep the view until the data leave it, or shrink to a tenth of it."""
        low, high = self._fitted.get(axis, (1.0, 10.0))
        if extent is None:
            return low, high
        first, last = extent
        span = last - first if last - first > 1e-9 * abs(last) else 0.0
        fits = low <= first and last <= high and not 0 < span < 0.1 * (high - low)
        if axis not in self._fitted or not fits:
            room = (0.25 if axis else 0.02) * (span or abs(last) or 1.0)
            low, high = (first / 1.2, last * 1.2) if scale == "log" else (first - room, last + room)
            self._fitted[axis] = low, high
        return low, high
