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

# From the key going down to the first frame that shows the new picture.
STOPWATCH = """() => {
    document.addEventListener('keydown', event => {
        window.lap = new Promise((done, fail) => {
            setTimeout(fail, 10000, 'The key did not change the picture.');
            document.addEventListener('load', async loaded => {
                await loaded.target.decode();
                await new Promise(requestAnimationFrame);
                done(performance.now() - event.timeStamp);
            }, {capture: true, once: true});
        });
    }, true);
}"""

# Drags a handle to and fro, with a move in every frame, and counts the pictures that load.
DRAG = """async (handle, [steps, seconds]) => {
    await new Promise(done => setTimeout(done, 500));
    const track = handle.closest('.noUi-base').getBoundingClientRect();
    const box = handle.getBoundingClientRect();
    const stride = track.width / Math.min(steps, 100);
    let x = box.x + box.width / 2, way = 1, pictures = 0;
    const send = type => handle.dispatchEvent(
        new MouseEvent(type, {bubbles: true, buttons: 1, clientX: x, clientY: box.y}));
    const count = event => { pictures += event.target.tagName == 'IMG' };
    document.addEventListener('load', count, true);
    send('mousedown');
    const start = performance.now();
    while (performance.now() - start < 1000 * seconds) {
        await new Promise(requestAnimationFrame);
        if (way > 0 ? x + stride > track.right + 1 : x - stride < track.left - 1) way = -way;
        x += way * stride;
        send('mousemove');
    }
    const rate = 1000 * pictures / (performance.now() - start);
    send('mouseup');
    document.removeEventListener('load', count, true);
    return rate;
}"""
SECONDS = 3
JUPYTERS_OWN = (
    "--ServerApp.kernel_websocket_connection_class="
    "jupyter_server.services.kernels.connection.channels.ZMQChannelsWebsocketConnection"
)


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
    """The median redraw, its 95th percentile, the slowest that rescales, and `interact`'s."""
    sweeps = []
    for _ in range(3):  # each on a new demo, which remembers no view
        demo, laps, rescales = getattr(demos, name)(), [], []
        for values in sweep(demo, 15):
            before = [panel.view() for panel in demo.canvas.axes]
            laps.append(milliseconds(demo.jump, values))
            rescales.append(before != [panel.view() for panel in demo.canvas.axes])
        sweeps.append(laps)
    moves = np.median(sweeps, axis=0)

    def baseline(values):
        with mpl.rc_context(RC), contextlib.redirect_stdout(io.StringIO()):
            print_figure(new_figure(demo, values), "png")
        plt.close()

    usual = median(milliseconds(baseline, values) for values in sweep(demo, 2))
    slowest = max(moves[rescales], default=np.nan)
    return {
        "redraw": median(moves),
        "95th": np.percentile(sweeps, 95),
        "rescale": slowest,
        "interact": usual,
        "ratio": usual / median(moves),
        "share": slowest / usual,
    }


def first_slider(name):
    """Its number of steps, and the keys for one step that changes the picture and one back."""
    demo = getattr(demos, name)()
    slider = next(control for control in demo.controls.values() if hasattr(control, "step"))
    before = demo.image.value
    if hasattr(slider, "base"):
        slider.value *= slider.base**slider.step
    else:
        slider.value += slider.step
    keys = ["ArrowRight", "ArrowLeft"][:: 1 if demo.image.value != before else -1]
    return round((slider.max - slider.min) / slider.step), keys


@contextlib.contextmanager
def jupyterlab(*flags):
    """Yield a function that runs a cell, and gives a key press's time and a drag's rate."""
    from tests.browser import driver

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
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
            driver.serving(folder, "lab", folder, *driver.LAB, *flags) as (address, token),
            driver.standing(folder) as attached,
        ):
            with attached() as page:
                page.goto(f"{address}/lab/tree/timed.ipynb?token={token}")
                driver.wait_for_notebook(page, "timed.ipynb")
                page.evaluate(STOPWATCH)

            def measure(code, steps, keys=()):
                with attached() as page:
                    driver.select_cell(page, "# timed", f"{code}  # timed")
                    driver.command(page, "notebook:run-all-cells")
                    page.wait_for_selector(".jp-OutputArea img")
                    page.wait_for_timeout(500)
                    handle, laps = page.locator(".noUi-handle").first, []
                    handle.focus()
                    for key in keys * 4:
                        page.keyboard.press(key)
                        laps.append(page.evaluate("lap"))
                        page.wait_for_timeout(90)
                    handle.evaluate(
                        f"(...all) => {{ window.rate = ({DRAG})(...all) }}", [steps, SECONDS]
                    )
                # While playwright is attached, the browser copies every picture to it.
                time.sleep(SECONDS + 0.6)
                with attached() as page:
                    return median(laps[1:] or [np.nan]), page.evaluate("rate")

            yield measure


def browser_times(names):
    sliders, keys, drags = {name: first_slider(name) for name in names}, {}, {}
    with jupyterlab(JUPYTERS_OWN) as measure:
        plain = {name: measure(f"demos.{name}()", sliders[name][0])[1] for name in names}
    with jupyterlab() as measure:
        for name in names:
            key, rate = measure(f"demos.{name}()", *sliders[name])
            usual_key, usual_rate = measure(f"with_interact(demos.{name}())", *sliders[name])
            keys[name] = {"key": key, "interact": usual_key, "ratio": usual_key / key}
            drags[name] = {"drag": rate, "unset": plain[name], "gain": rate / plain[name]}
            drags[name] |= {"interact": usual_rate, "ratio": rate / usual_rate}
    return keys.items(), drags.items()


def import_share():
    """What zcourse adds to `import control`, with the simulator and a design loaded."""
    code = (
        "from time import perf_counter as now; a = now(); import control; b = now();"
        "import zcourse as zc; zc.simulate, zc.zoh, zc.PID, zc.dahlin; print((now() - b) / (b - a))"
    )
    return median(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))


def show(heading, rows):
    """Print a row for each demo as it comes, then each column's median and extremes."""

    def line(name, figures):
        texts = ("-" if np.isnan(x) else f"{x:.{1 + int(x < 3)}f}" for x in figures)
        print(f"{name:28}" + "".join(f"{text:>9}" for text in texts), flush=True)

    table = []
    for name, row in rows:
        if not table:
            print(f"\n{heading}\n{'':28}" + "".join(f"{column:>9}" for column in row))
        table.append(list(row.values()))
        line(name, table[-1])
    columns = [column[~np.isnan(column)].tolist() or [np.nan] for column in np.transpose(table)]
    for summary in (median, min, max):
        line(f"{summary.__name__} of {len(table)}", map(summary, columns))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=demos.__all__)
    parser.add_argument("--few", action="store_true", help="five demos, evenly spaced")
    parser.add_argument("--no-browser", action="store_true")
    options = parser.parse_args()
    names = options.names
    if options.few:
        names = [part[len(part) // 2] for part in np.array_split(names, min(5, len(names)))]
    plt.switch_backend("agg")
    heading = "A redraw in Python, ms. share: the slowest move that rescales, over interact"
    show(heading, ((name, redraw_times(name)) for name in names))
    if not options.no_browser:
        keys, drags = browser_times(names)
        show("A key press in JupyterLab, ms", keys)
        show("Pictures a second in a drag. unset: the same demo without TCP_NODELAY", drags)
    print(f"\nzcourse adds {100 * import_share():.1f} % to the import of control")


if __name__ == "__main__":
    main()
