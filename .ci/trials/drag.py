"""Drag a slider in Chromium, on a server that another Python runs.

drag.py PYTHON lab | present | notebook HANDOUT
"""

import json
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect

sys.path.append(str(Path(__file__).resolve().parents[2]))  # not the server's: it has its own copy
from tests.browser import driver  # noqa: E402

DEMO = "import zcourse as zc\nzc.demos.aliasing()"
expect.set_options(timeout=120_000)


def write(path, *sources):
    cell = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    notebook = {
        "cells": [cell | {"source": source} for source in sources],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "nbformat": 4,
        "nbformat_minor": 4,
    }
    path.write_text(json.dumps(notebook), encoding="utf-8")


def drag(page):
    """The picture and the readout follow the handle while the button is still down."""
    readout, picture = page.locator(".zc-readout"), page.locator(".zc-picture")
    failure = page.locator(".output_error, .jp-RenderedText[data-mime-type$=stderr]")
    expect(readout.or_(failure).first).to_be_visible()
    assert not failure.count(), failure.all_inner_texts()
    expect(readout).to_contain_text("faithful")
    page.wait_for_function("document.querySelector('.zc-picture')?.naturalWidth")
    before = picture.screenshot()
    page.locator(".ui-slider-handle, .noUi-handle").first.hover()
    page.mouse.down()
    track = page.locator(".ui-slider, .noUi-base").first.bounding_box()
    page.mouse.move(track["x"] + 0.6 * track["width"], track["y"], steps=20)
    expect(readout).to_contain_text("aliased")
    page.wait_for_function("document.querySelector('.zc-picture').complete")
    assert picture.evaluate("e => e.naturalWidth") and picture.screenshot() != before
    page.mouse.up()


def main(python, kind, handout=None):
    with tempfile.TemporaryDirectory() as scratch:
        folder, program = Path(scratch), [python, "-m", "zcourse"]
        if kind == "notebook":
            cells = json.loads(Path(handout).read_text(encoding="utf-8"))["cells"]
            first = next(cell["source"] for cell in cells if cell["cell_type"] == "code")
            write(folder / "trial.ipynb", first, DEMO)
            program = [python, "-m", "notebook"]
            words, path = [folder, "--allow-root", "--ip=127.0.0.1"], "notebooks/trial.ipynb"
        elif kind == "lab":
            write(folder / "trial.ipynb", DEMO)
            words, path = ["lab", folder, *driver.LAB], "lab/tree/trial.ipynb"
        else:
            words, path = ["present", 1], ""
        with (
            driver.serving(folder, *words, program=program) as (address, token),
            driver.browsing() as (page, _),
        ):
            assert page.goto(f"{address}/{path}?token={token}").ok, (
                folder / "server.log"
            ).read_text()
            page.set_default_timeout(600_000)  # for the install
            if kind == "notebook":
                page.wait_for_function(
                    "window.Jupyter?.notebook?.kernel?.is_connected()"
                    " && !!Jupyter.notebook.kernel.widget_manager"
                )
                for i in (0, 1):  # in turn, as the page is still asking the kernel for widgets
                    page.evaluate("i => { Jupyter.notebook.execute_cells([i]) }", i)
                    page.wait_for_function(
                        "i => Jupyter.notebook.get_cell(i).input_prompt_number > 0", arg=i
                    )
            elif kind == "lab":
                driver.wait_for_notebook(page, "trial.ipynb")
                driver.command(page, "notebook:run-all-cells")
            try:
                drag(page)
            finally:
                page.screenshot(path=f"{kind}.png")
    print("passed: a drag in", kind)


if __name__ == "__main__":
    main(*sys.argv[1:])
