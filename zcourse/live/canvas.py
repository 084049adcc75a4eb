"""Paints panels into a PNG, each part as seldom as it can be.

The words (legends, titles, axis labels) are painted when a legend changes, a panel's ticks and
backdrop when its limits change, and only the curves on every move.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from ..views.style import COLORS, RC, WIDTH, legend
from . import png
from .panel import Curve, Limits, Panel

Mosaic = Sequence[Sequence[Panel]]
KEPT_VIEWS = 8
WHITE = 255
# A title has a set height, or each painting would measure the ticks to place it.
STYLE: dict[Any, Any] = RC | {"axes.titley": 1.0}
PALETTE = {f"C{i}": COLORS[i % len(COLORS)] for i in range(100)}


def _new_line(curve: Curve, **extra: Any) -> Line2D:
    look = {"linewidth": RC["lines.linewidth"], "markersize": RC["lines.markersize"]}
    look |= dict(curve.look) | extra
    look["color"] = PALETTE.get(look["color"], look["color"])
    return Line2D(curve.x, curve.y, **look)


def lay_out(fig: Figure, mosaic: Mosaic, **grid: Any) -> dict[Panel, Axes]:
    """Give each panel its axes, with labels and backdrop."""
    rows: Any = [list(row) for row in mosaic]
    axes: dict[Panel, Axes] = fig.subplot_mosaic(rows, **grid)
    for panel, ax in axes.items():
        ax.set(xlabel=panel.xlabel, ylabel=panel.ylabel, title=panel.title)
        ax.set(xscale=panel.xscale, yscale=panel.yscale)
        if panel.backdrop:
            panel.backdrop(ax)
    fig.align_ylabels([ax for ax in axes.values() if ax.get_aspect() == "auto"])
    return axes


class Layer(NamedTuple):
    """One pair of axes, painted on white and cut out."""

    where: tuple[slice, slice]
    pixels: NDArray[np.uint8]


class Canvas:
    """One Agg figure, kept for the life of a demo and unknown to pyplot."""

    def __init__(self, mosaic: Mosaic, height: float, dpi: float, **grid: Any) -> None:
        self.mosaic, self.grid = mosaic, grid
        with mpl.rc_context(STYLE):
            self.figure = Figure(figsize=(WIDTH, height), dpi=dpi)
            self.axes = lay_out(self.figure, mosaic, **grid)
        agg: Any = FigureCanvasAgg(self.figure)
        self._renderer = agg.get_renderer()
        self._pixels = np.asarray(self._renderer.buffer_rgba())
        self._words = self._background = self._pixels.copy()
        self._lines: dict[Any, Line2D] = {}
        self._entries: list[Line2D] = []  # empty lines that stand in the legends
        self._ghosts: list[Line2D] = []
        self._layers: dict[Any, Layer] = {}
        self._home: dict[Axes, tuple[Bbox, float]] = {}  # the place, and the room for y ticks
        self._widths: dict[Axes, float] = {}  # of the y ticks' labels, in pixels
        self._legends: Any = None
        self._views: dict[Axes, tuple[Limits, Limits]] = {}
        both = [axis for ax in self.axes.values() for axis in (ax.xaxis, ax.yaxis)]
        self._labelled: list[Any] = [a for a in both if getattr(a, "_autolabelpos", False)]

    def hold(self, on: bool) -> None:
        """Leave the current curves behind as ghosts, or clear the ghosts."""
        while self._ghosts:
            self._ghosts.pop().remove()
        with mpl.rc_context(STYLE):
            for panel, ax in self.axes.items() if on else ():
                self._ghosts += [ax.add_line(_new_line(c, alpha=0.3)) for c in panel.curves]
        self._layers.clear()

    def paint(self) -> bytes:
        """Return the picture of the panels' current curves."""
        views = {ax: panel.view() for panel, ax in self.axes.items()}
        legends = [[(c.label, c.look) for c in panel.curves if c.label] for panel in self.axes]
        if views != self._views or legends != self._legends or not self._layers:
            with mpl.rc_context(STYLE):
                for ax, (xlim, ylim) in views.items():
                    if (xlim, ylim) != self._views.get(ax):
                        ax.set_xlim(xlim)
                        ax.set_ylim(ylim)
                        self._widths.pop(ax, None)
                self._views = {}  # until the background is whole, in case painting it fails
                if legends != self._legends:
                    self._legends = None
                    self._arrange()
                self._paint_background(views)
            self._views, self._legends = views, legends

        self._pixels[:] = self._background
        if len(self._lines) > 500:  # only if a demo keeps inventing colours
            self._lines.clear()
        for panel, ax in self.axes.items():
            for curve in panel.curves:
                line = self._lines.get((panel, curve.look))
                if line is None:
                    line = self._lines[panel, curve.look] = _new_line(curve, transform=ax.transData)
                    line.set_figure(self.figure)
                    line.set_clip_box(ax.bbox)
                line.set_data(curve.x, curve.y)
                line.draw(self._renderer)
        return png.encode(self._pixels)

    def _arrange(self) -> None:
        """Make the legends, share the page out, and paint the words."""
        while self._entries:
            self._entries.pop().remove()
        for panel, ax in self.axes.items():
            for curve in panel.curves:
                entry = _new_line(curve, label=curve.label)
                entry.set_data([], [])
                self._entries.append(ax.add_line(entry))
            if old := ax.get_legend():
                old.remove()
            legend(ax, columns=panel.columns)
        # Placing an axis's label measures every tick of its neighbours, so it is done only here.
        # matplotlib has a public way to turn that off, but none to turn it on again.
        for axis in self._labelled:
            axis._autolabelpos = True
        self.figure.set_layout_engine("constrained", w_pad=0.09)
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine("none")
        for axis in self._labelled:
            axis._autolabelpos = False

        self._pixels[:] = WHITE
        for ax in self.axes.values():
            for artist in _words(ax):
                artist.draw(self._renderer)
            label = ax.yaxis.label
            edge = label.get_transform().transform(label.get_position())[0]
            room = ax.bbox.x0 - edge - self._renderer.points_to_pixels(ax.yaxis.labelpad)
            self._home[ax] = ax.get_position(original=True), room
        self._words = self._pixels.copy()
        self._layers.clear()
        self._widths.clear()

    def _paint_background(self, views: dict[Axes, tuple[Limits, Limits]]) -> None:
        self._background = self._words.copy()
        for ax, inset in self._make_room().items():
            key = ax, str(views[ax]), inset
            layer = self._layers.pop(key) if key in self._layers else self._paint_layer(ax)
            where, pixels = self._layers[key] = layer  # the latest used comes last
            np.minimum(self._background[where], pixels, out=self._background[where])
        while len(self._layers) > KEPT_VIEWS * len(views):
            del self._layers[next(iter(self._layers))]

    def _paint_layer(self, ax: Axes) -> Layer:
        self._pixels[:] = WHITE
        with _hidden(_words(ax)):
            ax.draw(self._renderer)
        ink = self._pixels.view(np.int32)[..., 0] != -1
        if not ink.any():
            return Layer(np.s_[:0, :0], self._pixels[:0, :0])
        rows, columns = (np.flatnonzero(ink.any(axis)) for axis in (1, 0))
        where = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return Layer(where, self._pixels[where].copy())

    def _make_room(self) -> dict[Axes, int]:
        """Narrow any column whose tick labels have grown, as from 1 to -100. Say by how much."""
        needed: dict[object, int] = {}
        for ax, (_, room) in self._home.items():
            if ax not in self._widths:
                with _hidden([ax.yaxis.label]):
                    box = ax.yaxis.get_tightbbox(self._renderer)
                self._widths[ax] = ax.bbox.x0 - box.x0 if box else 0.0
            needed[_column(ax)] = max(needed.get(_column(ax), 0), round(self._widths[ax] - room))
        insets = {ax: needed[_column(ax)] for ax in self._home}
        for ax, (home, _) in self._home.items():
            place = home.frozen()
            place.x0 += insets[ax] / self.figure.bbox.width
            ax.set_position(place)
            ax.set_in_layout(True)
            ax.apply_aspect()
        return insets


def _words(ax: Axes) -> list[Artist]:
    """What stands round the axes, and holds still when their limits change."""
    return [a for a in (ax.get_legend(), ax.title, ax.xaxis.label, ax.yaxis.label) if a]


def _column(ax: Axes) -> object:
    """Axes that stand above one another keep their left edges in line."""
    cell: Any = ax.get_subplotspec()
    return cell.colspan.start if ax.get_aspect() == "auto" else ax


@contextmanager
def _hidden(artists: list[Artist]) -> Iterator[None]:
    shown = [artist for artist in artists if artist.get_visible()]
    try:
        for artist in shown:
            artist.set_visible(False)
        yield
    finally:
        for artist in shown:
            artist.set_visible(True)
