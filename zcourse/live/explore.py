"""Sliders over a user's own function."""

import inspect
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..numerics import checks
from ..systems.run import Run
from ..views.plots import plain
from ..views.readouts import measures
from .controls import choice, slider, toggle
from .figure import LiveFigure, Readout
from .panel import Limits, Panel


def explore(
    function: Callable[..., Any],
    /,
    *,
    xlabel: str = "time (s)",
    ylabel: str = "output y",
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    presets: Mapping[str, Mapping[str, Any]] | None = None,
    **controls: Any,
) -> LiveFigure:
    """Put sliders on your own function.

    Parameters
    ----------
    function
        Takes the controls by name and *returns* what to draw: a run from ``simulate``, a pair
        ``(x, y)``, or a dict of those by label. Numbers and texts in the dict go to the readout.
    xlabel, ylabel, xlim, ylim
        For the axes. Without limits they hold still until a curve would be lost.
    presets : dict, optional
        Buttons, such as ``{"On the edge": {"K": 2.4}}``.
    **controls
        ``(low, high)`` or ``(low, high, step)`` makes a slider, a list a menu, ``True`` or
        ``False`` a tick box; or pass a widget. Each starts on the function's default, if any.

    Examples
    --------
    >>> import control as ct, zcourse as zc
    >>> def loop(K=1.0, dt=0.5):
    ...     return zc.simulate(ct.tf([1], [1, 1, 0]), K, t_end=20, dt=dt)
    >>> explore(loop, K=(0.1, 3), dt=(0.1, 2))
    <live figure>
    """
    if not callable(function):
        raise TypeError("explore needs the function itself: write explore(f, ...), not f(...).")
    signature = inspect.signature(function)
    try:
        signature.bind(**controls)
    except TypeError as error:
        raise TypeError(
            f"The controls do not fit your function {signature}: {error}. "
            "Give each argument a range, such as K=(0, 10), or a default value."
        ) from None
    defaults = {n: p.default for n, p in signature.parameters.items() if p.default is not p.empty}
    made = {name: _control(name, spec, defaults.get(name)) for name, spec in controls.items()}

    first = _named(function(**{name: control.value for name, control in made.items()}))
    loop = any(isinstance(item, Run) for item in first.values())
    top = Panel("" if loop else xlabel, ylabel, xlim, ylim, zoom=0)
    bottom = Panel(xlabel, "held input u", xlim)
    waiting = [first]

    def draw(**values: Any) -> Readout:
        return _draw(waiting.pop() if waiting else _named(function(**values)), top, bottom)

    if loop:
        return LiveFigure(draw, [[top], [bottom]], made, presets, height_ratios=[3, 2])
    return LiveFigure(draw, [[top]], made, presets, height=3.2)


def _control(name: str, spec: Any, start: Any) -> widgets.Widget:
    if isinstance(spec, widgets.ValueWidget):
        spec.description = spec.description or name
        return spec
    if isinstance(spec, bool):
        return toggle(name, spec)
    if isinstance(spec, list | dict) and spec:
        menu = choice(name, spec)
        if start is not None and start in (spec.values() if isinstance(spec, dict) else spec):
            menu.value = start
        return menu
    if not (isinstance(spec, tuple) and len(spec) in (2, 3)):
        raise TypeError(
            f"{name}={spec!r:.40} is not a control. Give (low, high), (low, high, step), "
            "a list of choices, or True or False."
        )
    low, high = (checks.number(end, f"Each end of {name}") for end in spec[:2])
    if low >= high:
        raise ValueError(f"The range of {name} must be (low, high), with low below high.")
    step = 10.0 ** math.floor(math.log10((high - low) / 50))
    if len(spec) == 3:
        step = checks.positive(spec[2], f"The step of {name}")
    start = low + step * round((high - low) / 2 / step) if start is None else start
    figures = (low, high, checks.number(start, f"The default of {name}"), step)
    whole = len(spec) == 3 and all(isinstance(figure, int) for figure in spec)
    return slider(name, *(round(figure) if whole else figure for figure in figures))


def _named(result: Any) -> Mapping[str, Any]:
    return result if isinstance(result, Mapping) else {"": result}


def _draw(items: Mapping[str, Any], top: Panel, bottom: Panel) -> Readout:
    readout: dict[str, object] = {}
    drawn = 0
    for name, item in items.items():
        color = f"C{drawn}"
        if name != "" and isinstance(item, Real | str | np.bool_):
            readout[name] = item
            continue
        if isinstance(item, Run):
            if not bottom.curves:
                top.setpoint(item)
            top.output(item, plain(name) or "output", color)
            bottom.input(item, color=color)
            readout |= {f"{name} {k}".strip(): text for k, text in measures(item).items()}
        elif isinstance(item, tuple | list) and len(item) == 2:
            top.line(item[0], item[1], plain(name) or None, color=color)
        else:
            raise TypeError(
                f"Your function returned {item!r:.40}. It must return, not plot, what to draw: "
                "a run from zc.simulate, a pair (x, y), or a dict of those."
            )
        drawn += 1
    return readout
