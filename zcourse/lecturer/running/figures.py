"""Figures that nobody will see. They are built, so code can read them, and never painted."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axis import Axis
from matplotlib.figure import Figure


def leave_unpainted() -> None:
    """Take the layout, the ticks and the painting out of matplotlib, which is most of its time."""

    def nothing(*args: Any, **kwargs: Any) -> None:
        pass

    def show(*args: Any, **kwargs: Any) -> None:
        close_figures()

    def whole(figure: Figure, *args: Any, **kwargs: Any) -> Any:
        return figure.bbox_inches

    def without_ticks(axis: Axis) -> list[Any]:
        return [axis.label, axis.offsetText]

    plt.switch_backend("agg")
    vars(plt).update(show=show, pause=nothing)
    for owner, name, cheap in [
        (Figure, "draw", nothing),
        (Figure, "tight_layout", nothing),
        (Figure, "get_tightbbox", whole),
        (Axis, "get_children", without_ticks),
    ]:
        setattr(owner, name, cheap)


def close_figures() -> bool:
    """Do as Jupyter does after each cell. Say whether any was open."""
    any_open = bool(plt.get_fignums())
    if any_open:
        plt.close("all")
    return any_open
