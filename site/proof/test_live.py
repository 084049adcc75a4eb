"""What a visitor does with one demo, and what happens when it goes wrong."""

import io
import json

import numpy as np
import pytest
from PIL import Image
from visiting import BUILT, DESK, settle, visit

FIRST = "demos/first_loop.html"


def nudge(page):
    page.get_by_role("slider").first.press("ArrowRight")
    settle(page)


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()
    settle(page)


def pixels(page):
    png = page.locator(".area canvas").first.screenshot()
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)


def alter(page, change):
    about = json.loads((BUILT / "demos/first_loop.json").read_bytes())
    change(about)
    page.route("**/first_loop.json", lambda route: route.fulfill(json=about))


def test_python_comes_at_the_first_touch_and_once(page, server):
    sent = server[1]
    visit(page, "index.html")
    press(page, "Fast sampling")
    assert page.locator("dd").first.inner_text() == "20.00" and not page.workers
    press(page, "Reset")
    sent.clear()
    page.get_by_role("slider").press("ArrowRight")
    assert page.get_by_role("progressbar").is_visible()
    settle(page)
    assert page.locator("dd").first.inner_text() == f"{1 / 0.51:.2f}"
    assert not page.get_by_role("progressbar").is_visible()
    assert 5e6 < sum(path.stat().st_size for path in sent) < 12e6

    visit(page, "demos/pole_placement.html")
    sent.clear()
    nudge(page)
    assert page.locator(".status").inner_text() == ""
    assert sum(path.stat().st_size for path in sent) < 0.1e6


def test_a_failed_download_says_so_and_can_be_tried_again(page):
    visit(page, FIRST)
    page.context.route("**/*.bin", lambda route: route.fulfill(status=503))
    nudge(page)
    assert "503" in page.locator(".failed").inner_text()
    page.context.unroute("**/*.bin")
    nudge(page)
    assert page.locator("dd").first.inner_text() == f"{1 / 0.52:.2f}"
    page.faults.clear()


def test_a_demo_that_raises_shows_why_and_recovers(page):
    alter(page, lambda about: about["controls"]["dt"].update(min=0))
    visit(page, FIRST)
    page.get_by_role("slider").press("Home")
    settle(page)
    assert "ValueError" in page.locator(".failed").inner_text()
    page.get_by_role("slider").fill("100")
    settle(page)
    assert page.locator(".failed").count() == 0
    assert page.locator("dd").first.inner_text() == "1.00"


def test_a_demo_that_is_not_live_keeps_its_presets(page):
    alter(page, lambda about: about.update(live=False))
    visit(page, FIRST)
    press(page, "Fast sampling")
    assert page.locator("dd").first.inner_text() == "20.00"
    assert "sliders need the notebook" in page.locator(".status").inner_text()
    assert page.get_by_role("slider").is_disabled()


def test_a_look_that_cannot_be_drawn_is_named(page):
    def change(about):
        about["presets"][0]["frame"]["panels"][0]["curves"][0]["look"]["marker"] = "H"

    alter(page, change)
    visit(page, FIRST)
    assert "marker H" in page.locator(".failed").inner_text()


def test_hold_leaves_ghosts(page):
    visit(page, FIRST)
    press(page, "Fast sampling")
    alone = pixels(page)
    for label in ("Reset", "Hold", "Fast sampling"):
        press(page, label)
    assert (pixels(page) != alone).any(axis=2).sum() > 300
    press(page, "Release")
    assert (pixels(page) == alone).all()


def test_the_pointer_reads_a_curve_where_it_is_drawn(page):
    page.set_viewport_size(DESK)
    visit(page, FIRST)
    press(page, "Fast sampling")
    rows, columns = np.nonzero(abs(pixels(page) - [0x00, 0x72, 0xB2]).sum(axis=2) < 60)
    peak = {"x": float(columns[rows == rows.min()].mean()), "y": float(rows.min())}
    page.locator(".area canvas").first.hover(position=peak)
    t, y = map(float, page.locator(".tip").first.inner_text().splitlines()[-1].split(","))
    # 2 / (s² + s + 2) peaks at 1.305 after 2.37 s, and the hold adds a little.
    assert t == pytest.approx(2.37, abs=0.2) and y == pytest.approx(1.32, abs=0.03)


def test_panels_stack_on_a_phone_and_a_z_plane_is_round(page):
    def lefts():
        return {area.bounding_box()["x"] // 100 for area in page.locator(".area").all()}

    visit(page, "demos/pole_placement.html")
    assert len(lefts()) == 1
    _, _, width, height = page.evaluate("document.querySelector('.demo').demo.plots[0].box")
    assert width == pytest.approx(height) and width > 180
    page.set_viewport_size(DESK)
    assert len(lefts()) == 2
