"""Every demo, worked through its controls, against ordinary Python with the real scipy."""

import gzip
import io
import json
import random
import zipfile

import numpy as np
import pytest
import visiting
from bs4 import BeautifulSoup
from visiting import BUILT, settle, show, visit
from website import demos

from zcourse.live.figure import _as_html

NAMES = list(demos.lessons())
RANDOM_SETTINGS = 5
SET = """(element, places) => element.querySelectorAll('.controls :is(input, select)').forEach(
    (input, i) => {
        input[{ range: 'value', checkbox: 'checked' }[input.type] ?? 'selectedIndex'] = places[i];
        input.dispatchEvent(new Event('input'));
    })"""
SHOWN = """element => JSON.stringify({
    status: element.querySelector('.status').textContent,
    values: element.demo.values,
    readout: [...element.querySelectorAll('dt, dd')].map(part => part.textContent),
    panels: element.demo.plots.map(plot => plot.curves.map(
        curve => [curve.label, ...[curve.x, curve.y].map(a => Array.from(a, String).join(' '))])),
})"""


def is_live(name):
    return json.loads((BUILT / f"demos/{name}.json").read_bytes())["live"]


def shown(page):
    settle(page)
    return json.loads(page.locator(".demo").first.evaluate(SHOWN))


def readout(demo, nudge=0.0):
    """The words that Jupyter shows, with each slider moved by ``nudge`` of its value."""
    values = {k: v * (1 + nudge) if isinstance(v, float) else v for k, v in demo.values.items()}
    for panel in demo.canvas.axes:
        panel.curves.clear()
    html = BeautifulSoup(_as_html(demo.draw(**values) or {}), "html.parser")
    return [part.text for part in html.select("dt, dd")]


def close(numbers, right, tolerance):
    numbers, right = numbers.clip(-1e38, 1e38), right.clip(-1e38, 1e38)
    slack = tolerance * np.nanmax(abs(right), initial=1e-3)
    return numbers.shape == right.shape and np.allclose(numbers, right, 0, slack, equal_nan=True)


def agrees(found, demo, tolerance):
    """Each curve may differ by ``tolerance`` times its own size."""
    where, words = f"at {demo.values}", readout(demo)
    assert "No picture" not in found["status"], where
    mosaic = demo.canvas.mosaic
    panels = dict.fromkeys(row[i] for i in range(len(mosaic[0])) for row in mosaic)
    for curves, panel in zip(found["panels"], panels, strict=True):
        for (label, *texts), curve in zip(curves, panel.curves, strict=True):
            assert label == curve.label, where
            x, y = (np.array(text.split(), float) for text in texts)
            if close(x, curve.x, tolerance) and close(y, curve.y, tolerance):
                continue
            # Rounding scatters a fourfold root by 1e-4, but hardly moves its polynomial.
            marks = dict(curve.look).get("linestyle") == "none"
            assert marks and demo.canvas.axes[panel].get_aspect() == 1, f"{label} {where}"
            ours, right = np.poly(x + 1j * y), np.poly(curve.x + 1j * curve.y)
            assert close(ours, right, tolerance), f"{label} {where}"
    if found["readout"] != words:  # a tie, such as 68.75 to one place, can go either way
        either = zip(words, readout(demo, 1e-10), readout(demo, -1e-10), strict=True)
        for text, allowed in zip(found["readout"], either, strict=True):
            assert text in allowed, where


def random_setting(demo, rng):
    """Set the native demo at random, and return where each of the page's controls must go."""
    places = []
    for control in demo.controls.values():
        if hasattr(control, "step"):
            places.append(rng.randint(0, int((control.max - control.min) / control.step + 1e-6)))
            value = round(control.min + places[-1] * control.step, 12)
            control.value = 10**value if hasattr(control, "base") else value
        elif hasattr(control, "options"):
            places.append(rng.randrange(len(control.options)))
            control.index = places[-1]
        else:
            places.append(rng.random() < 0.5)
            control.value = places[-1]
    return places


@pytest.fixture(scope="module")
def stage(browser, server):
    with visiting.visitor(browser, server[0]) as page:
        visit(page, "index.html")
        yield page


@pytest.mark.parametrize("name", NAMES)
def test_demo(stage, name):
    stage.faults.clear()
    show(stage, name)
    demo, element, live = demos.unpainted(name), stage.locator(".demo"), is_live(name)
    for label, values in {"Reset": {}, **demo.presets}.items():
        for key, value in (demo.start | values).items():
            demo.controls[key].value = value
        element.get_by_role("button", name=label, exact=True).dispatch_event("click")
        agrees(shown(stage), demo, 1e-6)  # stored in single precision
        if live:
            element.evaluate("element => element.demo.move({})")
            agrees(shown(stage), demo, 1e-7)
    rng = random.Random(name)
    for _ in range(RANDOM_SETTINGS * live):
        element.evaluate(SET, random_setting(demo, rng))
        agrees(shown(stage), demo, 1e-7)
    assert live or "need the notebook" in shown(stage)["status"]
    assert stage.faults == []


def test_nine_in_ten_are_live():
    assert sum(map(is_live, NAMES)) >= 0.9 * len(NAMES)


def test_the_answers_stay_out_of_the_browser():
    (packed,) = BUILT.glob("python/ours.zip.*")
    names = zipfile.ZipFile(io.BytesIO(gzip.decompress(packed.read_bytes()))).namelist()
    assert "zcourse/lessons/lesson01/demos.py" in names
    assert [name for name in names if "questions" in name or "scipy/" in name] == []
