"""One frame of a demo as plain data. The build and the browser both make theirs here."""

import functools
import importlib
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

Results = dict[str, dict[Any, Any]]  # by function, then by its arguments


def panels_of(mosaic: Sequence[Sequence[Any]]) -> list[Any]:
    """Each panel once, column by column. That is how they stack on a phone."""
    return list(dict.fromkeys(panel for column in zip(*mosaic) for panel in column))


def frame(
    draw: Callable[..., Any],
    panels: Sequence[Any],
    values: Mapping[str, Any],
    keep: Callable[[Any], Any],
) -> dict[str, Any]:
    """Run a demo's ``draw``. ``keep`` stores an array, and returns what finds it again."""
    for panel in panels:
        panel.curves.clear()
    shown = draw(**values) or {}
    return {
        "readout": [[_text(label), _text(value)] for label, value in shown.items()],
        "panels": [
            {
                "view": np.array(panel.view(), float).tolist(),
                "curves": [
                    {"x": keep(c.x), "y": keep(c.y), "label": c.label, "look": _plain(c.look)}
                    for c in panel.curves
                ],
            }
            for panel in panels
        ],
    }


def _text(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _plain(look: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in look}


def share_caches(module_name: str, results: Results) -> None:
    """Have each ``@functools.cache`` function of a module keep its results in ``results``.

    The build fills that, and the browser starts from it. So a fit or an optimum that no slider
    changes needs no scipy there.
    """
    module = importlib.import_module(module_name)
    for name, function in list(vars(module).items()):
        cached = hasattr(function, "cache_info") and function.__module__ == module_name
        if cached and function.cache_info().maxsize is None:
            setattr(module, name, _kept_in(results.setdefault(name, {}), inspect.unwrap(function)))


def _kept_in(known: dict[Any, Any], function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.cache
    @functools.wraps(function)
    def kept(*args: Any, **options: Any) -> Any:
        key = args, tuple(options.items())
        if key not in known:
            known[key] = function(*args, **options)
        return known[key]

    return kept
