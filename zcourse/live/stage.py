"""A lesson's demos for the lecture hall: one at a time, filling the screen, with no code."""

import html
import inspect
import os

import ipywidgets as widgets

from .. import course
from .figure import PRESENTING

# Sizes follow the screen, so that any projector shows the same page.
CSS = """<style>
body, .jp-Notebook, .jp-Cell {margin: 0 !important; padding: 0 !important; background: white}
.zc-stage {
  --em: min(2.6vh, 1.6vw);
  --jp-widgets-font-size: var(--em);
  --jp-widgets-inline-height: calc(1.7 * var(--em));
  --jp-widgets-inline-width-tiny: calc(3.6 * var(--em));
  --jp-widgets-slider-handle-size: calc(1.1 * var(--em));
  --jp-widgets-slider-track-thickness: calc(0.3 * var(--em));
  position: fixed; inset: 0; margin: 0; padding: 1vh 1.5vw; background: white; font-size: var(--em)
}
.zc-stage .zc-bar {flex: none; align-items: center; margin-bottom: 1vh}
.zc-stage .zc-title {flex: 1 1 0}
.zc-stage .zc-title b {display: block; font-size: 1.15em; line-height: 1.2}
.zc-stage .jupyter-button {width: auto; padding: 0 0.8em}
.zc-stage .zc-live {max-width: none}
.zc-stage .zc-live > .zc-control {flex: 1 1 31%; min-width: 23em}
.zc-stage .zc-live .widget-readout {max-width: none}
.zc-stage .zc-live input[type=checkbox] {width: var(--em); height: var(--em)}
.zc-stage .zc-live .noUi-handle {border: 2px solid #444}
.zc-stage .zc-live .noUi-handle:focus {background: #0072B2}
.zc-stage .zc-live > .zc-picture {
  flex: 0 0 77%; max-width: 77%; max-height: calc(97vh - 11 * var(--em)); object-fit: contain
}
.zc-stage .zc-readout dl {gap: 0.6em 1em; margin-top: 1em}
.zc-stage .zc-readout dl > div {flex: 0 0 100%}
</style>"""

FULL_SCREEN = """<button class="jupyter-button" onclick="document.fullscreenElement
  ? document.exitFullscreen()
  : document.documentElement.requestFullscreen()">Full screen</button>"""


def stage() -> widgets.Box:
    """The page that ``zcourse present`` shows, for the lesson named in the environment."""
    demos = list(course.listed("demos", int(os.environ.get(PRESENTING, 0))).values())
    titles = [(inspect.getdoc(demo) or "").partition("\n")[0].rstrip(".") for demo in demos]
    pages, heading, page = [demo() for demo in demos], widgets.HTML(), widgets.VBox()
    menu = widgets.ToggleButtons(options=range(1, len(demos) + 1), tooltips=titles)
    widgets.dlink((menu, "index"), (heading, "value"), lambda i: f"<b>{html.escape(titles[i])}</b>")
    widgets.dlink((menu, "index"), (page, "children"), lambda i: (pages[i],))
    bar = widgets.HBox([heading.add_class("zc-title"), menu, widgets.HTML(CSS + FULL_SCREEN)])
    return widgets.VBox([bar.add_class("zc-bar"), page]).add_class("zc-stage")
