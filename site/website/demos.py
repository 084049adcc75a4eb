"""Runs each demo in ordinary Python, and keeps its controls, its axes and its preset frames."""

import base64
import hashlib
import inspect
import itertools
import json
import pickle
import re
from concurrent.futures import ProcessPoolExecutor
from importlib import metadata
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import matplotlib as mpl
import numpy as np
from in_browser import frames
from matplotlib.figure import Figure

from zcourse import course
from zcourse.live.canvas import STYLE, lay_out
from zcourse.views.style import COLORS, RC

from . import CACHE, SITE, BuildError, backdrops, write

Data = dict[str, Any]
MAX_COMBINATIONS = 64
# Marking, the answers, and what else no demo needs.
LEFT_OUT = re.compile(rf"zcourse/(cli|grading|lecturer|lessons/\w+/({course.ANSWERS}|diagrams))\b")


def lessons() -> dict[str, int]:
    """The lesson of each demo."""
    return {name: n for n in course.modules("demos") for name in course.listed("demos", n)}


def title(name: str) -> str:
    """The first line of a demo's docstring."""
    demo = course.listed("demos", lessons()[name])[name]
    return (inspect.getdoc(demo) or name).splitlines()[0]


def describe_control(control: Any) -> Data:
    """What the page needs to make a control."""
    about = {"label": control.description}
    if isinstance(control, widgets.Dropdown):
        return about | {"kind": "choice", "options": list(control._options_labels)}
    if isinstance(control, widgets.Checkbox):
        return about | {"kind": "toggle"}
    kind = "log" if isinstance(control, widgets.FloatLogSlider) else "slider"
    span = {key: getattr(control, key) for key in ("min", "max", "step", "readout_format")}
    return about | span | {"kind": kind}


def ends(control: Data) -> list[Any]:
    """A slider's two ends, or every choice, as the page sends them."""
    if "min" in control:
        return [10**x if control["kind"] == "log" else x for x in (control["min"], control["max"])]
    return list(range(len(control["options"]))) if "options" in control else [False, True]


def settings(demo: Any) -> Data:
    """The controls' values as the page holds them: a choice goes by its number."""
    return {key: getattr(c, "index", c.value) for key, c in demo.controls.items()}


def put(demo: Any, wanted: Data) -> None:
    """The reverse of ``settings``."""
    for key, value in wanted.items():
        control = demo.controls[key]
        setattr(control, "index" if hasattr(control, "index") else "value", value)


def unpainted(name: str) -> Any:
    """A demo whose controls can be set without the cost of a picture."""
    demo = course.listed("demos", lessons()[name])[name]()
    for control in demo.controls.values():
        control.unobserve(demo.redraw, "value")
    return demo


def _layout(demo: Any) -> Data:
    mosaic = [list(row) for row in demo.canvas.mosaic]
    panels = []
    with mpl.rc_context(STYLE):
        axes = lay_out(Figure(), mosaic, **demo.canvas.grid)
        for panel in frames.panels_of(mosaic):
            cell: Any = axes[panel].get_subplotspec()
            spans = {"rows": cell.rowspan, "columns": cell.colspan}
            place = {key: [span.start, span.stop] for key, span in spans.items()}
            panels.append(backdrops.describe(axes[panel]) | place)
    return {
        "panels": panels,
        "widths": list(cell.get_gridspec().get_width_ratios()),
        "heights": list(cell.get_gridspec().get_height_ratios()),
        "inches": demo.canvas.figure.get_figheight(),
        "palette": COLORS,
        "look": {key: RC[f"lines.{key}"] for key in ("linewidth", "markersize")},
    }


def capture(name: str) -> tuple[str, bytes]:
    """The page's file for one demo, and the results of its module's cached functions."""
    module = course.modules("demos")[lessons()[name]]
    results: frames.Results = {}
    frames.share_caches(module, results)
    demo, arrays = unpainted(name), dict[str, int]()

    def keep(array: Any) -> int:
        with np.errstate(over="ignore"):  # what is past 1e38 is off the picture anyway
            text = base64.b64encode(np.asarray(array, "<f4").tobytes()).decode()
        return arrays.setdefault(text, len(arrays))

    panels, presets = frames.panels_of(demo.canvas.mosaic), list[Data]()
    for label, values in [("Reset", {}), *demo.presets.items()]:
        for key, value in (demo.start | dict(values)).items():
            demo.controls[key].value = value
        shown = frames.frame(demo.draw, panels, demo.values, keep)
        presets.append({"label": label, "values": settings(demo), "frame": shown})

    controls = {key: describe_control(control) for key, control in demo.controls.items()}
    choices = {key: ends(control) for key, control in controls.items() if "min" not in control}
    combinations = itertools.product(*choices.values()) if any(results.values()) else iter(())
    for chosen in itertools.islice(combinations, MAX_COMBINATIONS):
        put(demo, presets[0]["values"] | dict(zip(choices, chosen)))
        frames.frame(demo.draw, panels, demo.values, len)

    try:
        layout = _layout(demo)
    except BuildError as error:
        raise BuildError(f"The demo {name}: {error}") from None
    for shape in (shape for panel in layout["panels"] for shape in panel["backdrop"]):
        shape["x"], shape["y"] = keep(shape["x"]), keep(shape["y"])
    about = {"name": name, "module": module, "title": title(name), "controls": controls}
    whole = about | layout | {"presets": presets, "arrays": list(arrays)}
    used = {function: known for function, known in results.items() if known}
    return json.dumps(whole, default=float, allow_nan=False), pickle.dumps(used) if used else b""


def _left_out(path: Path) -> bool:
    return bool(LEFT_OUT.match(path.relative_to(course.PACKAGE.parent).as_posix()))


def _fingerprint(name: str) -> str:
    """Of all the code that a demo can depend on."""
    own = course.LESSONS / f"lesson{lessons()[name]:02d}"
    paths = [path for path in course.PACKAGE.rglob("*.py") if not _left_out(path)]
    paths += [SITE / f"{n}.py" for n in ("in_browser/frames", "website/demos", "website/backdrops")]
    digest = hashlib.sha256()
    for path in sorted(p for p in paths if p.parent.parent != course.LESSONS or p.parent == own):
        digest.update(path.read_bytes())
    for library in ("control", "matplotlib", "numpy", "scipy", "tclab"):
        digest.update(metadata.version(library).encode())
    return digest.hexdigest()


def captured(names: list[str]) -> dict[str, tuple[Data, bytes]]:
    """``capture`` for each demo, from the cache where its code has not changed."""
    files = {name: CACHE / "demos" / name / _fingerprint(name) for name in names}
    if stale := [name for name, file in files.items() if not file.exists()]:
        print(f"Running {len(stale)} demos ...", flush=True)
        with ProcessPoolExecutor() as pool:
            for name, result in zip(stale, pool.map(capture, stale)):
                for old in files[name].parent.glob("*"):
                    old.unlink()
                write(files[name].with_name("partial"), pickle.dumps(result))
                files[name].with_name("partial").rename(files[name])
    found = {name: pickle.loads(file.read_bytes()) for name, file in files.items()}
    return {name: (json.loads(text), results) for name, (text, results) in found.items()}
