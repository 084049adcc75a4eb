"""Figures are built, so that code can read them, and painted only where one is an answer."""

import contextlib
from collections.abc import Iterator
from typing import Any
from weakref import WeakSet

import matplotlib.pyplot as plt
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from .late_plots import close_late_plots, put_off_plots

_real: dict[tuple[type, str], Any] = {}
_tight: WeakSet[Figure] = WeakSet()  # those that asked for a tight layout


def leave_unpainted() -> None:
    """Take the layout, the ticks and the painting out of matplotlib, which is most of its time."""

    def nothing(*args: Any, **kwargs: Any) -> None:
        pass

    def show(*args: Any, **kwargs: Any) -> None:
        close_figures()

    def later(figure: Figure, *args: Any, **kwargs: Any) -> None:
        _tight.add(figure)

    def whole(figure: Figure, *args: Any, **kwargs: Any) -> Any:
        return figure.bbox_inches

    def without_ticks(axis: Axis) -> list[Any]:
        return [axis.label, axis.offsetText]

    plt.switch_backend("agg")
    put_off_plots()
    vars(plt).update(show=show, pause=nothing)
    for owner, name, cheap in [
        (Figure, "draw", nothing),
        (Figure, "tight_layout", later),
        (Figure, "get_tightbbox", whole),
        (Axis, "get_children", without_ticks),
    ]:
        _real.setdefault((owner, name), getattr(owner, name))
        setattr(owner, name, cheap)


@contextlib.contextmanager
def painted() -> Iterator[None]:
    """Put all that back for a while."""
    cheap = {place: getattr(*place) for place in _real}
    for place, real in _real.items():
        setattr(*place, real)
    try:
        while _tight:
            with contextlib.suppress(Exception):  # a student's figure can raise anything
                _tight.pop().tight_layout()
        yield
    finally:
        for place, stand_in in cheap.items():
            setattr(*place, stand_in)


def close_figures() -> bool:
    """Do as Jupyter does after each cell. Say whether any was open."""
    any_late, any_built = close_late_plots(), bool(plt.get_fignums())
    if any_built:
        plt.close("all")
    return any_late or any_built
