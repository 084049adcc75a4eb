"""Paints panels into a PNG. Axes, ticks and legends are painted once; only curves are redone."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from ..views.style import COLORS, RC, WIDTH, legend
from . import png
from .panel import Curve, Panel

Mosaic = Sequence[Sequence[Panel]]
KEPT_BACKGROUNDS = 8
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


class Canvas:
    """One Agg figure, kept for the life of a demo and unknown to pyplot."""

    def __init__(self, mosaic: Mosaic, height: float, dpi: float, **grid: Any) -> None:
        self.mosaic, self.grid = mosaic, grid
        with mpl.rc_context(RC):
            self.figure = Figure(figsize=(WIDTH, height), dpi=dpi)
            self.axes = lay_out(self.figure, mosaic, **grid)
        self._agg: Any = FigureCanvasAgg(self.figure)
        self._lines: dict[Any, Line2D] = {}
        self._fixtures: list[Line2D] = []  # ghosts, and empty lines that stand in the legends
        self._ghosts: dict[Panel, list[Curve]] = {}
        self._backgrounds: dict[Any, Any] = {}
        self._home: dict[Axes, tuple[Bbox, float]] = {}  # the place, and the room for y labels
        self._places: dict[Axes, Bbox] = {}
        self._legends: Any = None
        self._view: Any = None

    def hold(self, on: bool) -> None:
        """Leave the current curves behind as ghosts, or clear the ghosts."""
        self._ghosts = {panel: list(panel.curves) for panel in self.axes} if on else {}
        self._backgrounds.clear()

    def paint(self) -> bytes:
        """Return the picture of the panels' current curves."""
        view = tuple(panel.view() for panel in self.axes)
        legends = [[(c.label, c.look) for c in panel.curves if c.label] for panel in self.axes]
        if view != self._view:
            self._view = view
            for ax, (xlim, ylim) in zip(self.axes.values(), view):
                ax.set_xlim(xlim)
                ax.set_ylim(ylim)
        if legends != self._legends:
            self._backgrounds.clear()
        if view in self._backgrounds:
            pixels, places = self._backgrounds[view]
            self._agg.restore_region(pixels)
            self._place(places)
        else:
            self._paint_background(arrange=legends != self._legends)
            self._legends = legends

        renderer = self._agg.get_renderer()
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
                line.draw(renderer)
        return png.encode(np.asarray(self._agg.buffer_rgba()))

    def _paint_background(self, arrange: bool) -> None:
        with mpl.rc_context(RC):
            while self._fixtures:
                self._fixtures.pop().remove()
            for panel, ax in self.axes.items():
                for curve in self._ghosts.get(panel, []):
                    self._fixtures.append(ax.add_line(_new_line(curve, alpha=0.3)))
                if arrange:
                    for curve in panel.curves:
                        entry = _new_line(curve, label=curve.label)
                        entry.set_data([], [])
                        self._fixtures.append(ax.add_line(entry))
                    if old := ax.get_legend():
                        old.remove()
                    legend(ax, columns=panel.columns)
            if arrange:
                self._arrange()
            else:
                self._make_room()
            self._agg.draw()
        if len(self._backgrounds) >= KEPT_BACKGROUNDS:
            del self._backgrounds[next(iter(self._backgrounds))]
        self._backgrounds[self._view] = self._agg.copy_from_bbox(self.figure.bbox), self._places

    def _arrange(self) -> None:
        self.figure.set_layout_engine("constrained", w_pad=0.09)
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine("none")
        self._places = {ax: ax.get_position(original=True) for ax in self.axes.values()}
        self._home = {ax: (place, self._labels(ax)) for ax, place in self._places.items()}

    def _make_room(self) -> None:
        """Narrow any axes whose tick labels have grown, as from 1 to -100."""
        self._place({ax: place for ax, (place, _) in self._home.items()})
        places = {ax: place.frozen() for ax, place in self._places.items()}
        for ax, (_, room) in self._home.items():
            places[ax].x0 += max(0.0, self._labels(ax) - room)
        self._place(places)

    def _labels(self, ax: Axes) -> float:
        """The width of the y axis's labels, as a share of the figure's."""
        box = ax.yaxis.get_tightbbox(self._agg.get_renderer())
        return (ax.bbox.x0 - box.x0) / self.figure.bbox.width if box else 0.0

    def _place(self, places: dict[Axes, Bbox]) -> None:
        if places is not self._places:
            self._places = places
            for ax, place in places.items():
                ax.set_position(place)
                ax.set_in_layout(True)
                ax.apply_aspect()
