"""Each demo against `interact` with a new figure:  python -m tests.benchmarks.demos [NAME ...]

The baseline has the same controls, sums, curves and axes. It draws them as a notebook usually
would: on a new pyplot figure, which the inline backend saves at its default 100 dpi.
"""

import argparse
import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as `zcourse lab` sets it

import ipywidgets as widgets
import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import numpy as np
from IPython.core.pylabtools import print_figure

from zcourse import course, demos
from zcourse.live.canvas import _new_line, lay_out
from zcourse.views.style import RC, legend

# From the key going down to the first frame that shows the new picture, and the part of that
# which the browser spends on the picture once the page has it.
STOPWATCH = """() => {
    let arrived;
    new MutationObserver(() => { arrived = performance.now() })
        .observe(document.body, {subtree: true, attributeFilter: ['src']});
    document.addEventListener('keydown', event => {
        window.lap = new Promise((done, fail) => {
            setTimeout(fail, 10000, 'The key did not change the picture.');
            document.addEventListener('load', async loaded => {
                await loaded.target.decode();
                await new Promise(requestAnimationFrame);
                done([performance.now() - event.timeStamp, performance.now() - arrived]);
            }, {capture: true, once: true});
        });
    }, true);
}"""


def new_figure(demo, values):
    for panel in demo.canvas.axes:
        panel.curves.clear()
    print(demo.draw(**values))
    fig = plt.figure(figsize=demo.canvas.figure.get_size_inches())
    for panel, ax in lay_out(fig, demo.canvas.mosaic, **demo.canvas.grid).items():
        for curve in panel.curves:
            ax.add_line(_new_line(curve, label=curve.label))
        xlim, ylim = panel.view()
        ax.set(xlim=xlim, ylim=ylim)
        legend(ax, columns=panel.columns)
    return fig


def with_interact(demo):
    def redraw(**values):
        with mpl.rc_context(RC):
            new_figure(demo, values)
            plt.show()

    for control in demo.controls.values():
        control.unobserve(demo.redraw, "value")
    widgets.interact(redraw, **demo.controls)


def sweep(demo, points):
    """Settings that take each slider in turn across its range."""
    for name, slider in demo.controls.items():
        if hasattr(slider, "step"):
            last = round((slider.max - slider.min) / slider.step)
            places = slider.min + slider.step * np.unique(np.linspace(0, last, points).round())
            for place in (10**places if hasattr(slider, "base") else places).tolist():
                yield demo.start | {name: type(slider.value)(place)}


def milliseconds(action, *arguments):
    start = time.perf_counter()
    action(*arguments)
    return 1000 * (time.perf_counter() - start)


def redraw_times(name):
    demo = getattr(demos, name)()

    def baseline(values):
        with mpl.rc_context(RC), contextlib.redirect_stdout(io.StringIO()):
            print_figure(new_figure(demo, values), "png")
        plt.close()

    live = [milliseconds(demo.jump, values) for values in sweep(demo, 25)]
    return median(live), median(milliseconds(baseline, values) for values in sweep(demo, 3))


def arrow_keys(name):
    """One step of the first slider that changes the picture, and the step back."""
    demo = getattr(demos, name)()
    slider = next(control for control in demo.controls.values() if hasattr(control, "step"))
    before = demo.image.value
    if hasattr(slider, "base"):
        slider.value *= slider.base**slider.step
    else:
        slider.value += slider.step
    return ["ArrowRight", "ArrowLeft"][:: 1 if demo.image.value != before else -1]


@contextlib.contextmanager
def jupyterlab():
    """Yield a function that runs some code as a cell, and times the arrow keys on its slider."""
    from tests.browser import driver

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cells = [
            f"import sys; sys.path.insert(0, {str(course.root())!r})\n"
            "from tests.benchmarks.demos import demos, with_interact",
            "# timed",
        ]
        notebook = nbformat.read(course.notebook("notebooks", 0), as_version=4)
        notebook.cells = [nbformat.v4.new_code_cell(code) for code in cells]
        nbformat.write(notebook, folder / "timed.ipynb")
        with (
            driver.serving(folder, "lab", folder, *driver.LAB) as (address, token),
            driver.browsing() as (page, _),
        ):
            page.goto(f"{address}/lab/tree/timed.ipynb?token={token}")
            driver.wait_for_notebook(page, "timed.ipynb")
            page.evaluate(STOPWATCH)

            def key_time(code, keys):
                driver.select_cell(page, "# timed", f"{code}  # timed")
                driver.command(page, "notebook:run-all-cells")
                page.wait_for_selector(".jp-OutputArea img")
                page.wait_for_timeout(500)
                page.locator(".noUi-handle").first.focus()
                laps = []
                for key in keys * 5:
                    page.keyboard.press(key)
                    laps.append(page.evaluate("lap"))
                    page.wait_for_timeout(90)
                return np.median(laps[1:], axis=0)

            yield key_time


def import_share():
    """What zcourse adds to `import control`, with the simulator and a design loaded."""
    code = (
        "from time import perf_counter as now; a = now(); import control; b = now();"
        "import zcourse as zc; zc.simulate, zc.zoh, zc.PID, zc.dahlin; print((now() - b) / (b - a))"
    )
    return median(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=demos.__all__)
    parser.add_argument("--no-browser", action="store_true")
    options = parser.parse_args()
    plt.switch_backend("agg")
    print(f"{'median ms':28}  redraw interact  ratio     key interact  ratio")
    rows, painting = [], []
    with contextlib.nullcontext() if options.no_browser else jupyterlab() as key_time:
        for name in options.names:
            pairs = [redraw_times(name)]
            if key_time:
                call, keys = f"demos.{name}()", arrow_keys(name)
                live, paint = key_time(call, keys)
                pairs.append((live, key_time(f"with_interact({call})", keys)[0]))
                painting.append(paint)
            rows.append([(live, baseline, baseline / live) for live, baseline in pairs])
            show(name, rows[-1])
    show(f"median of {len(rows)}", np.median(rows, axis=0))
    print("least ratio:", ", ".join(f"{ratio:.1f}" for ratio in np.min(rows, axis=0)[:, 2]))
    if painting:
        print(f"the browser loads, decodes and paints for {median(painting):.0f} ms of a key press")
    print(f"zcourse adds {100 * import_share():.1f} % to the import of control")


def show(name, row):
    print(f"{name:28}" + "".join("{:8.1f}{:9.0f}{:7.1f}".format(*part) for part in row), flush=True)


if __name__ == "__main__":
    main()
