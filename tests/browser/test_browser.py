"""The course as a student and a lecturer meet it."""

import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from zcourse import course
from zcourse.live import still

pytestmark = pytest.mark.skipif(not driver.CHROMIUM, reason="chromium is not on the PATH")
expect.set_options(timeout=120_000)


def test_a_student_drags_a_slider_and_answers_a_question(tmp_path):
    copy = tmp_path / "my course"
    with (
        driver.serving(tmp_path, "lab", copy, *driver.LAB) as (address, token),
        driver.browsing() as (page, outside),
    ):
        page.goto(f"{address}/?token={token}")
        driver.wait_for_notebook(page, course.START_PAGE)
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{address}/api/contents"
            )

        driver.open_notebook(page, "notebooks/01_sampling.ipynb")
        driver.select_cell(page, "zc.demos.aliasing()")
        cell = page.locator(".jp-NotebookPanel:visible .jp-Cell", has_text="zc.demos.aliasing()")
        expect(cell.locator(".jp-RenderedImage img")).to_be_visible()  # the still

        driver.command(page, "notebook:run-all-cells")
        driver.select_cell(page, "zc.demos.aliasing()")
        readout, picture = cell.locator(".zc-readout"), cell.locator(".zc-picture")
        expect(readout).to_contain_text("faithful")
        before = picture.screenshot()
        cell.locator(".noUi-handle").first.hover()
        page.mouse.down()
        track = cell.locator(".noUi-base").first.bounding_box()
        page.mouse.move(track["x"] + 0.6 * track["width"], track["y"], steps=20)
        expect(readout).to_contain_text("aliased")  # with the button still down
        assert picture.screenshot() != before
        page.mouse.up()

        driver.command(page, "docmanager:save")
        saved = (copy / "notebooks/01_sampling.ipynb").read_text(encoding="utf-8")
        assert saved != course.notebook("notebooks", 1).read_text(encoding="utf-8")
        assert still.TEXT in saved and still.WIDGET not in saved

        driver.open_notebook(page, "exercises/01_sampling.ipynb")
        for answer, words in [
            ("1000 / q1.dt_ms", "Not yet. That is the sampling rate."),
            ("500 / q1.dt_ms", "Right."),
        ]:
            driver.select_cell(page, "nyquist_frequency =", f"nyquist_frequency = {answer}")
            driver.command(page, "notebook:run-all-cells")
            driver.select_cell(page, "q1.check")
            expect(page.locator(".jp-Cell", has_text="q1.check")).to_contain_text(words)
        assert not outside


def test_a_lecturer_presents(tmp_path):
    with (
        driver.serving(tmp_path, "present", 1) as (address, token),
        driver.browsing(1920, 1080) as (page, outside),
    ):
        page.goto(f"{address}/?token={token}")
        readout, picture = page.locator(".zc-readout"), page.locator(".zc-picture")
        expect(readout).to_contain_text("1.0 Hz")
        assert "import" not in page.locator("body").inner_text()

        page.locator(".noUi-handle").first.press("ArrowRight")
        expect(readout).to_contain_text("1.1 Hz")
        page.get_by_role("button", name="Frozen").click()
        expect(readout).to_contain_text("0.0 Hz")
        page.get_by_role("button", name="Hold").click()
        expect(page.get_by_role("button", name="Release")).to_be_visible()
        page.get_by_role("button", name="Reset").click()
        expect(page.get_by_role("button", name="Hold")).to_be_visible()

        for number, demo in enumerate(course.listed("demos", 1).values(), start=1):
            page.get_by_role("button", name=str(number), exact=True).click()
            expect(page.locator(".zc-title")).to_contain_text(demo.__doc__[:20])
            page.wait_for_function("document.querySelector('.zc-picture')?.naturalWidth")
            box = picture.bounding_box()
            assert box["width"] > 1300 and box["y"] + box["height"] <= 1080
            assert picture.evaluate("e => e.naturalWidth") >= box["width"]
        assert readout.locator("dd").first.bounding_box()["height"] > 30

        page.get_by_role("button", name="Full screen").click()
        page.wait_for_function("document.fullscreenElement")
        assert not outside
