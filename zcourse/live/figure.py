"""The live figure behind every slider."""

import base64
import html
import os
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets
from IPython.core.getipython import get_ipython

from ..views.style import WIDTH
from . import still
from .canvas import Canvas, Mosaic

Readout = Mapping[str, object]

PRESENTING = "ZCOURSE_PRESENTING"  # set in the environment, it makes the picture projector-sharp
OUR_PAGE = "ZCOURSE_PAGE"  # set in the environment by the commands that start a server
DPI, PRESENTING_DPI = 125, 190

CSS = """<style>
.zc-live {flex-flow: row wrap; align-items: flex-start; max-width: 1040px; overflow: visible}
.zc-live > .zc-control {flex: 1 1 44%; min-width: 330px; max-width: 49%}
.zc-live > .zc-control > .widget-label {width: 13em; flex: none}
.zc-live > .zc-control.widget-checkbox > .widget-label-basic {margin-left: 13.5em}
.zc-live > .zc-break {flex: 0 0 100%; height: 0; margin: 0}
.zc-live > .zc-button {width: auto; margin: 6px 2px}
.zc-live > .zc-picture {flex: 1 1 540px; min-width: 0; max-width: min(760px, 100%); margin: 0}
.zc-live > .zc-readout {flex: 1 1 170px; min-width: 0; margin: 4px 0 0 12px}
.zc-readout dl {display: flex; flex-wrap: wrap; gap: 8px 18px; margin: 0; line-height: 1.3}
.zc-readout dl > div {min-width: 150px}
.zc-live .zc-readout dt, .zc-live .zc-readout dd {float: none; width: auto; margin: 0; padding: 0}
.zc-live .zc-readout dt {font-weight: normal; opacity: 0.8}
.zc-live .zc-readout dd {font-weight: 600; font-size: 1.1em; white-space: pre-line}
</style>"""


class Picture(widgets.Image):
    """A PNG, which goes to JupyterLab and Voila as a data address.

    Given plain bytes, the page stops to make an address for them, in every frame. Other hosts get
    the bytes, which are fewer, and which every front end takes.
    """

    def __init__(self) -> None:
        super().__init__(format="url" if OUR_PAGE in os.environ else "png")

    def get_state(self, *args: Any, **options: Any) -> dict[str, Any]:
        state = super().get_state(*args, **options)
        if self.format == "url" and "value" in state:
            state["value"] = b"data:image/png;base64," + base64.b64encode(self.value)
        return state


class LiveFigure(widgets.Box):
    """Controls, a picture and a readout. Setting a control redraws before it returns.

    Parameters
    ----------
    draw : function
        Called with the value of each control, by name. It describes the curves on the panels
        and returns the readout: a dict from a label to a number or a text.
    mosaic : list of rows of Panel
        A panel that stands in several cells spans them.
    controls : dict of widgets
    presets : dict, optional
        From a button's label to control values. The other controls go back to their start.
    height : float
        Of the picture, in inches.
    **grid
        ``width_ratios`` and ``height_ratios``.
    """

    def __init__(
        self,
        draw: Callable[..., Readout | None],
        mosaic: Mosaic,
        controls: Mapping[str, widgets.Widget],
        presets: Mapping[str, Mapping[str, Any]] | None = None,
        *,
        height: float = 4.0,
        **grid: Any,
    ) -> None:
        super().__init__()
        self.draw, self.controls, self.presets = draw, dict(controls), dict(presets or {})
        self.canvas = Canvas(
            mosaic, height, PRESENTING_DPI if PRESENTING in os.environ else DPI, **grid
        )
        self.start = self.values
        self.shown: Readout = {}
        self._paused = False
        for label, values in self.presets.items():
            if unknown := set(values) - set(self.controls):
                raise ValueError(
                    f"The preset {label!r} sets {min(unknown)!r}, which has no control."
                )

        self.image = Picture().add_class("zc-picture")
        self.readout = widgets.HTML().add_class("zc-readout")
        self.hold = widgets.Button(description="Hold", tooltip="Keep these curves, to compare")
        self.hold.on_click(lambda _: self.set_hold(self.hold.description == "Hold"))
        reset = widgets.Button(description="Reset", tooltip="Go back to the start")
        reset.on_click(lambda _: self.reset())
        buttons = [reset, self.hold]
        for label, values in self.presets.items():
            buttons.append(widgets.Button(description=label, button_style="primary"))
            buttons[-1].on_click(lambda _, values=values: self.jump(values))
        self.add_class("zc-live")
        self.children = [
            *(control.add_class("zc-control") for control in self.controls.values()),
            widgets.HTML(CSS).add_class("zc-break"),
            *(button.add_class("zc-button") for button in buttons),
            widgets.HTML().add_class("zc-break"),
            self.image,
            self.readout,
        ]
        _retire_earlier(self)
        self.redraw()
        # The browser sends a slider's next value only when the last is done, so none queue up.
        for control in self.controls.values():
            control.observe(self.redraw, "value")

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control."""
        return {name: control.value for name, control in self.controls.items()}

    def redraw(self, _change: object = None) -> None:
        """Draw the picture and the readout for the current values."""
        if self._paused:
            return
        for panel in self.canvas.axes:
            panel.curves.clear()
        try:
            self.shown = self.draw(**self.values) or {}
            self.image.value = self.canvas.paint()
        except Exception as error:
            # In a browser the traceback goes to a log that nobody has open.
            self.shown = {"This setting raised an error": f"{type(error).__name__}: {error}"}
            raise
        finally:
            self.readout.value = _as_html(self.shown)

    def jump(self, values: Mapping[str, Any]) -> None:
        """Set these controls, put the others back to their start, and redraw once."""
        self._paused = True
        try:
            for name, value in (self.start | dict(values)).items():
                self.controls[name].value = value
        finally:
            self._paused = False
        self.redraw()

    def set_hold(self, on: bool) -> None:
        """Leave the current curves behind as ghosts, or clear the ghosts."""
        self.hold.description = "Release" if on else "Hold"
        self.canvas.hold(on)
        self.redraw()

    def reset(self) -> None:
        """Go back to the start, with no ghosts."""
        self.jump({})
        if self.hold.description != "Hold":
            self.set_hold(False)

    def close(self) -> None:
        """Release the widgets, which ipywidgets would otherwise keep for ever."""
        for widget in (*self.children, self):
            for part in (widget.layout, getattr(widget, "style", None)):
                if part is not None:
                    part.close()
            widgets.Widget.close(widget)

    def __del__(self) -> None:
        """A figure that can be collected was closed already."""

    _ipython_display_ = None  # ipywidgets 7 has one, which would show no still

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        picture = base64.b64encode(still.captioned(self.image.value)).decode()
        data: dict[str, Any] = {"text/plain": still.TEXT, "image/png": picture}
        if self.comm:
            data[still.WIDGET] = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return data, {"image/png": {"width": round(100 * WIDTH)}}

    def __repr__(self) -> str:
        return still.TEXT


def _as_html(readout: Readout) -> str:
    def text(value: object) -> str:
        return html.escape(f"{value:.4g}" if isinstance(value, float) else str(value))

    rows = (f"<div><dt>{text(k)}</dt><dd>{text(v)}</dd></div>" for k, v in readout.items())
    return f"<dl>{''.join(rows)}</dl>"


_by_cell: dict[object, tuple[object, list[LiveFigure]]] = {}


def _retire_earlier(figure: LiveFigure) -> None:
    """Close the figures of this cell's last run. Outside a notebook, a demo replaces itself."""
    kernel = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if kernel else {}
    cell = request.get("metadata", {}).get("cellId") or request.get("content", {}).get("code")
    cell = cell or getattr(figure.draw, "__code__", None)
    run = request.get("header", {}).get("msg_id") or object()
    last_run, figures = _by_cell.get(cell, (run, []))
    while last_run != run and figures:
        figures.pop().close()
    _by_cell[cell] = (run, [*figures, figure])
