"""What the page's worker calls. Importing it changes how the libraries load."""

import functools
import json
import pickle
import sys
from pathlib import Path
from typing import Any

from . import absent, frames, widgets

absent.install()
sys.modules["zcourse.live.controls"] = sys.modules["zcourse.live.figure"] = widgets


@functools.cache
def _demo(module: str, name: str) -> Any:
    stored = Path(__file__).with_name(f"{name}.pickle")  # written by the build
    frames.share_caches(module, _results(module))
    for function, known in (pickle.loads(stored.read_bytes()) if stored.exists() else {}).items():
        _results(module)[function].update(known)
    return getattr(sys.modules[module], name)()


@functools.cache
def _results(module: str) -> frames.Results:
    return {}


def draw(request: str) -> tuple[str, bytes]:
    """Return a frame in JSON, or why there is none, and the numbers of its curves."""
    numbers = bytearray()

    def keep(array: Any) -> tuple[int, int]:
        start = len(numbers) // 8
        numbers.extend(array.tobytes())
        return start, start + len(array)

    asked = json.loads(request)
    try:
        demo = _demo(asked["module"], asked["name"])
        values = {key: read(asked["values"][key]) for key, read in demo.controls.items()}
        return json.dumps(frames.frame(demo.draw, demo.panels, values, keep)), bytes(numbers)
    except (Exception, absent.NotInBrowser) as error:
        return json.dumps({"error": f"{type(error).__name__}: {error}"}), b""
