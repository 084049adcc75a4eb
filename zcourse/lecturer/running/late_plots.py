"""The course's plots of runs, each built only when code first looks at it. Most never are."""

import copy
import functools
import inspect
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
from matplotlib._pylab_helpers import Gcf
from matplotlib.figure import Figure

import zcourse

from ...systems.run import Run
from ...views import plots

# Every way in which pyplot finds an open figure.
LOOK_UPS = "get_active get_fig_manager get_all_fig_managers get_num_fig_managers has_fignum"

_open: list["LatePlot"] = []  # not built yet, and not closed


class LatePlot:
    """Stands for a figure, and passes everything on to it."""

    def __init__(self, build: Callable[[], Figure]) -> None:
        vars(self).update(_build=build, _figure=None)

    def _built(self) -> Figure:
        if self in _open:
            _build_open()
        if self._figure is None:
            vars(self)["_figure"] = self._build()
            plt.close(self._figure)
        return self._figure

    def __getattr__(self, name: str) -> Any:
        return getattr(self._built(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._built(), name, value)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return copy.copy, (self._built(),)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return Figure


def _build_open() -> None:
    waiting, _open[:] = _open[:], []
    for plot in waiting:
        vars(plot)["_figure"] = plot._build()


def close_late_plots() -> bool:
    """Close those that nobody has looked at. Say whether there were any."""
    any_open = bool(_open)
    _open.clear()
    return any_open


def put_off_plots() -> None:
    """Make ``zc.plot`` and ``Run.plot`` late. Runs hold only numbers, so nothing else changes."""
    plot, close = plots.plot, plt.close
    signature = inspect.signature(plot)

    @functools.wraps(plot)
    def late(*args: Any, **options: Any) -> Any:
        given = signature.bind(*args, **options).arguments
        runs = given["runs"]
        each = list(runs.values()) if isinstance(runs, dict) else [runs]
        if given.get("terms") or not each or not all(isinstance(run, Run) for run in each):
            return plot(*args, **options)  # it may have something to refuse
        given["runs"] = dict(runs) if isinstance(runs, dict) else runs
        _open.append(LatePlot(functools.partial(plot, **given)))
        return _open[-1]

    @functools.wraps(close)
    def close_either(fig: Any = None) -> None:
        if isinstance(fig, str) and fig == "all":
            close_late_plots()
        close(fig._built() if type(fig) is LatePlot else fig)

    def after_building(look_up: Callable[..., Any]) -> Any:
        def look(*args: Any) -> Any:
            _build_open()
            return look_up(*args)

        return staticmethod(look)

    vars(plots)["plot"] = vars(zcourse)["plot"] = late
    vars(plt)["close"] = close_either
    for name in LOOK_UPS.split():
        setattr(Gcf, name, after_building(getattr(Gcf, name)))
