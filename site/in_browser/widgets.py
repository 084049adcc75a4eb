"""In the browser, this takes the place of zcourse.live.controls and zcourse.live.figure.

The page makes the controls and the picture. So here a control is only the function that turns
what the page sends into what ``draw`` takes.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from .frames import panels_of

Control = Callable[[Any], Any]
Readout = Mapping[str, object]


def slider(label: str, low: float, high: float, value: float, step: float) -> Control:
    return int if all(isinstance(figure, int) for figure in (low, high, value, step)) else float


def log_slider(label: str, low: float, high: float, value: float) -> Control:
    return float


def choice(label: str, options: Collection[object]) -> Control:
    return list(options.values() if isinstance(options, dict) else options).__getitem__


def toggle(label: str, value: bool = False) -> Control:
    return bool


class LiveFigure:
    def __init__(
        self, draw: Any, mosaic: Any, controls: Mapping[str, Control], *_: Any, **__: Any
    ) -> None:
        self.draw, self.panels, self.controls = draw, panels_of(mosaic), controls
