"""Several controllers on one process: outputs, moves, poles and a table of measures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import control as ct
import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..numerics import checks
from ..numerics.checks import Complex
from ..numerics.grid import Grid, Tabulated
from ..numerics.loop_poles import loop_poles
from ..systems.process import Process, as_process
from ..systems.run import Run
from ..systems.simulator import simulate
from . import readouts
from .plots import draw_runs
from .style import COLORS, figure, unit_circle

MAX_DESIGNS = len(COLORS)
MAX_POLES = 400  # finding more would take longer than all the runs
TURNS = (45, 0, 20, 70, 35, 10)  # of each design's crosses, in degrees
REACH = 2.0  # a pole further out than this is drawn as an arrow at the edge


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabulated):
    """What ``compare`` returns. A notebook shows its figure and table; ``print`` gives the table.

    Attributes
    ----------
    runs : dict of Run
        Each design's run, with all its measures.
    poles : dict of array
        Each design's closed-loop poles, with those that it cancels and without those at the
        origin. They ignore limits and quantisation. A controller that has no ``.tf()``, or a loop
        with over 400 samples of delay, has no entry.
    """

    runs: dict[str, Run]
    poles: dict[str, Complex]
    _time_unit: str

    def plot(self) -> Figure:
        """Plot the outputs above the held inputs, with the closed-loop poles beside them."""
        with figure(4.6, 9.4) if self.poles else figure(4.3) as fig:
            layout: Any = [["y", "z"], ["u", "z"]] if self.poles else [["y"], ["u"]]
            axes = fig.subplot_mosaic(
                layout, height_ratios=[3, 2], width_ratios=[2.1, 1][: len(layout[0])]
            )
            axes["u"].sharex(axes["y"])
            draw_runs(axes["y"], axes["u"], self.runs)
            axes["y"].tick_params(labelbottom=False)
            axes["u"].set_xlabel(f"time ({self._time_unit})")
            fig.align_ylabels([axes["y"], axes["u"]])
            if self.poles:
                self._draw_poles(axes["z"])
                if legend := axes["y"].get_legend():
                    legend.remove()  # it names the poles too, so it goes above all three panels
                fig.legend(loc="outside upper center", ncols=4)
        return fig

    def _draw_poles(self, ax: Axes) -> None:
        unit_circle(ax)
        for i, (name, turn) in enumerate(zip(self.runs, TURNS)):
            poles = self.poles.get(name, np.empty(0, complex))
            near, far = poles[abs(poles) <= REACH], poles[abs(poles) > REACH]
            # Designs share poles, so each is turned, and smaller than the one before.
            size = 9 + 1.8 * (len(self.runs) - 1 - i)
            ax.plot(
                near.real, near.imag, ls="", marker=(4, 2, turn), color=f"C{i}", ms=size, mew=1.6
            )
            for edge in REACH * far / abs(far):
                arrow = (3, 0, np.degrees(np.angle(edge)) - 90)
                ax.plot(edge.real, edge.imag, marker=arrow, color=f"C{i}", ms=10)
        largest = max(np.abs(poles).max(initial=1.0) for poles in self.poles.values())
        edge = 1.15 * min(largest, REACH)
        ax.set(xlim=(-edge, edge), ylim=(-edge, edge), title="closed-loop poles")

    def _grid(self) -> Grid:
        rows = [{"design": name} | self._measures(name) for name in self.runs]
        only = any(run.samples_only for run in self.runs.values())
        note = "The process is in z, so these measures see the samples only." * only
        align = "<" + ">" * (len(rows[0]) - 1)
        return Grid([list(row.values()) for row in rows], align, list(rows[0]), note)

    def _measures(self, name: str) -> dict[str, str]:
        run = self.runs[name]
        row = readouts.measures(run, self._time_unit)
        if not any(other.rk.any() for other in self.runs.values()):
            del row["overshoot"]
        values = {
            "peak |y|": np.abs(run.y).max(),
            "IAE": run.iae,
            "ripple": run.ripple,
            "peak |u|": np.abs(run.uk).max(),
            "movement": run.movement,
        }
        row |= {key: "-" if run.diverged else _rounded(value) for key, value in values.items()}
        known = name in self.poles
        return row | {"largest |pole|": readouts.largest_pole(self.poles[name]) if known else "-"}

    def _ipython_display_(self) -> None:
        display(self.plot())
        display({"text/html": self._repr_html_(), "text/plain": repr(self)}, raw=True)


def _rounded(value: float) -> str:
    """Three significant figures, with rounding noise shown as zero."""
    if math.isnan(value):
        return "unknown"
    return f"{value:.0f}" if 100 <= value < 1e6 else f"{round(value, 9):.3g}"


def compare(
    process: Process | ct.TransferFunction,
    controllers: Mapping[str, Any],
    t_end: float,
    *,
    time_unit: str = "s",
    **options: Any,
) -> Comparison:
    """Run several controllers on one process, and show them side by side.

    Parameters
    ----------
    process : Process, or system in s or z
        The true process, which may differ from the model behind each design. One in z gives y at
        the samples only.
    controllers : dict
        Up to six, by name. Each is anything that ``simulate`` accepts.
    t_end : float
    time_unit : str
        For the time axis and the settling time.
    **options
        Passed to ``simulate`` for every design: ``setpoint``, ``load``, ``limits`` and so on.
        All designs with the same sample time get the same noise.

    Returns
    -------
    Comparison
        With ``.runs``, ``.poles`` and ``.plot()``.

    Examples
    --------
    >>> import zcourse as zc
    >>> G = ct.tf([1], [15, 8, 1])
    >>> HG = zc.zoh(G, dt=1)
    >>> result = compare(G, {"Dahlin": zc.dahlin(HG, 1), "deadbeat": zc.deadbeat(HG)}, t_end=20)
    >>> [round(run.overshoot, 1) for run in result.runs.values()]
    [9.8, 0.0]
    """
    if not isinstance(controllers, Mapping) or not controllers:
        raise TypeError('Give the controllers by name, such as {"Dahlin": Gc1, "deadbeat": Gc2}.')
    if len(controllers) > MAX_DESIGNS:
        raise ValueError(
            f"There are {len(controllers)} controllers, and the limit is {MAX_DESIGNS}, one for "
            "each colour. Compare them in groups."
        )
    designs = {str(name): controller for name, controller in controllers.items()}
    if len(designs) < len(controllers):
        raise ValueError("Two of the names read the same. Give each controller its own.")
    runs, poles = {}, {}
    for name, controller in designs.items():
        try:
            runs[name] = simulate(process, controller, t_end, **options)
        except (TypeError, ValueError) as error:
            error.add_note(f"This happened while running the design {name!r}.")
            raise
        if (found := _poles(process, options.get("sensor"), controller, runs[name].dt)) is not None:
            poles[name] = found
    return Comparison(runs, poles, time_unit)


def _poles(process: Any, sensor: Any, controller: Any, dt: float) -> Complex | None:
    if checks.in_z(process):
        delay = len(checks.discrete(process, "HG", dt).den_array[0, 0]) - 1
    else:
        process = as_process(process) if sensor is None else as_process(process) * sensor
        delay = process.delay / dt
    try:
        return (
            None
            if delay > MAX_POLES
            else loop_poles(process, 0.0 if controller is None else controller, dt)
        )
    except (TypeError, ValueError):  # it ran, but has no transfer function, or too many poles
        return None
