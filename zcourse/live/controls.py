"""The controls of a live figure. Each label is plain text, with its unit."""

import math
from collections.abc import Collection

import ipywidgets as widgets


def slider(label: str, low: float, high: float, value: float, step: float) -> widgets.Widget:
    """A slider in even steps; of whole numbers if all four figures are ints."""
    span = {"description": label, "min": low, "max": high, "value": value, "step": step}
    if all(isinstance(figure, int) for figure in (low, high, value, step)):
        return widgets.IntSlider(**span)
    decimals = len(f"{step:.10f}".rstrip("0").partition(".")[2])
    return widgets.FloatSlider(**span, readout_format=f".{decimals}f")


def log_slider(label: str, low: float, high: float, value: float) -> widgets.Widget:
    """A slider over several decades."""
    ends = {"min": math.log10(low), "max": math.log10(high)}
    step = (ends["max"] - ends["min"]) / 100
    return widgets.FloatLogSlider(value, description=label, step=step, readout_format=".3g", **ends)


def choice(label: str, options: Collection[object]) -> widgets.Widget:
    """A drop-down list, or a dict from what is shown to what is passed. It starts on the first."""
    menu = widgets.Dropdown(description=label, options=options)
    values = list(options.values() if isinstance(options, dict) else options)

    def show_none(_change: object = None) -> None:
        """ipywidgets takes the value None for "nothing chosen", and would blank the list."""
        if menu.index is None:
            menu.index = next((i for i, value in enumerate(values) if value is None), None)

    menu.observe(show_none, "index")
    show_none()
    return menu


def toggle(label: str, value: bool = False) -> widgets.Widget:
    """A tick box."""
    return widgets.Checkbox(value, description=label, indent=False)
