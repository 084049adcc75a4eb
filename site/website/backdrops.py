"""Reads back from matplotlib what a panel's backdrop drew, as data for the page's renderer."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FixedLocator

from . import BuildError

Data = dict[str, Any]


def describe(ax: Axes) -> Data:
    """The labels, scales and ticks of a pair of axes, and all that is drawn on them."""
    ax.set(xlim=(1, 2), ylim=(1, 2))
    drawn = [*ax.patches, *ax.collections, *ax.lines, *ax.texts, *ax.images, *ax.artists]
    shapes = []
    for artist in sorted(drawn, key=lambda artist: artist.get_zorder()):
        label = str(artist.get_label() or "_")
        for i, shape in enumerate(_shapes(ax, artist) if artist.get_visible() else []):
            shapes.append(shape | {"label": None if i or label[0] == "_" else label})
    return {
        "title": ax.get_title(),
        "axes": [_axis(ax.xaxis), _axis(ax.yaxis)],
        "equal": ax.get_aspect() != "auto",
        "backdrop": shapes,
    }


def _axis(axis: Axis) -> Data:
    if axis.get_scale() not in ("linear", "log"):
        raise BuildError(f"The website cannot draw a {axis.get_scale()} axis.")
    ticks = None
    if isinstance(axis.get_major_locator(), FixedLocator):
        places = np.asarray(axis.get_majorticklocs(), float).tolist()
        formatter = axis.get_major_formatter()
        named = type(formatter).__name__ in ("FuncFormatter", "FixedFormatter")
        ticks = [[x, formatter(x, i) if named else None] for i, x in enumerate(places)]
    return {
        "label": axis.get_label_text(),
        "log": axis.get_scale() == "log",
        "ticks": ticks,
        "grid": bool(axis.get_tick_params().get("gridOn")),
    }


def _placed(ax: Axes, points: Any, transform: Any) -> Data:
    """Each coordinate in data units, or as a share of the axes if it ignores their limits."""
    points = np.asarray(points, float).reshape(-1, 2)
    pixels = transform.transform(points)
    shares = ax.transAxes.inverted().transform(pixels)
    data = ax.transData.inverted().transform(pixels)
    ax.set(xlim=(3, 7), ylim=(3, 7))
    fixed = np.isclose(transform.transform(points), pixels, equal_nan=True).all(axis=0)
    ax.set(xlim=(1, 2), ylim=(1, 2))
    x, y = np.where(fixed, shares, data).T
    return {"x": x, "y": y, "fixed": fixed.tolist()}


def _colour(colour: Any) -> str:
    return to_hex(colour, keep_alpha=True)


def _shapes(ax: Axes, artist: Any) -> list[Data]:
    if isinstance(artist, Line2D):
        keys = "linestyle linewidth drawstyle marker markersize markeredgewidth alpha".split()  # noqa: SIM905
        look = {key: getattr(artist, f"get_{key}")() for key in keys}
        look["color"] = _colour(artist.get_color())
        look["markerfacecolor"] = _colour(artist.get_markerfacecolor())
        return [_placed(ax, artist.get_xydata(), artist.get_transform()) | {"look": look}]
    if isinstance(artist, Patch):
        look = {"fill": _colour(artist.get_facecolor()), "color": _colour(artist.get_edgecolor())}
        look |= {"linewidth": artist.get_linewidth(), "linestyle": artist.get_linestyle()}
        # Curved edges become polygons on a large scale, where that is exact enough.
        path, large = artist.get_path(), 1000 if artist.get_path().codes is not None else 1
        outlines = type(path)(np.multiply(path.vertices, large), path.codes).to_polygons(
            closed_only=False
        )
        transform = artist.get_transform()
        return [_placed(ax, np.divide(o, large), transform) | {"look": look} for o in outlines]
    if isinstance(artist, LineCollection | PolyCollection):
        shapes, any_kind = [], artist
        for i, path in enumerate(artist.get_paths()):
            face, edge, width = (
                values[i % len(values)] if len(values := getattr(any_kind, get)()) else "none"
                for get in ("get_facecolor", "get_edgecolor", "get_linewidth")
            )
            look = {"color": _colour(edge), "linewidth": float(width)}
            look |= {"fill": _colour(face)} if isinstance(artist, PolyCollection) else {}
            shapes.append(_placed(ax, path.vertices, artist.get_transform()) | {"look": look})
        return shapes
    if isinstance(artist, Text) and not getattr(artist, "arrow_patch", None):
        if not isinstance(artist, Annotation):
            place = _placed(ax, artist.get_position(), artist.get_transform()) | {"shift": (0, 0)}
        elif (artist.xycoords, artist.anncoords) == ("data", "offset points"):
            place = _placed(ax, artist.xy, ax.transData) | {"shift": artist.get_position()}
        else:
            raise BuildError('The website needs textcoords="offset points" in an annotation.')
        align = artist.get_horizontalalignment(), artist.get_verticalalignment()
        look = {"color": _colour(artist.get_color())}
        return [place | {"text": artist.get_text(), "align": align, "look": look}]
    raise BuildError(
        f"The website cannot draw {artist!r} in a backdrop. It takes lines, patches, fills, and "
        "text with no arrow."
    )
