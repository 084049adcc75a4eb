"""Dragging a slider, on the built site and in JupyterLab:  python site/proof/benchmark.py --few

Each takes the first slider to and fro, with a move in every frame, and counts new pictures.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.benchmarks import demos as lab  # isort: skip  (first, since it sets numpy's threads)

import numpy as np
import visiting

DRAG = """async (element, seconds) => {
    const slider = element.querySelector('[type=range]');
    const steps = Number(slider.max), stride = steps / Math.min(steps, 100);
    let place = slider.valueAsNumber, way = 1;
    const start = performance.now(), before = element.demo.pictures;
    while (performance.now() - start < 1000 * seconds) {
        await new Promise(requestAnimationFrame);
        if (way > 0 ? place + stride > steps : place - stride < 0) way = -way;
        slider.value = place += way * stride;
        slider.dispatchEvent(new Event('input'));
    }
    return 1000 * (element.demo.pictures - before) / (performance.now() - start);
}"""


def on_site(names):
    with (
        visiting.served() as (address, _),
        visiting.chromium() as browser,
        visiting.visitor(browser, address, visiting.DESK) as page,
    ):
        visiting.visit(page, "index.html")
        for name in names:
            visiting.show(page, name)
            element = page.locator(".demo")
            if not element.evaluate("element => element.demo.about.live"):
                yield 0.0
                continue
            element.evaluate("element => element.demo.move({})")  # Python starts, untimed
            page.wait_for_timeout(500)
            yield element.evaluate(DRAG, lab.SECONDS)
            visiting.settle(page)
        assert not page.faults, page.faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=lab.demos.__all__)
    parser.add_argument("--few", action="store_true", help="seven demos, evenly spaced")
    options = parser.parse_args()
    names = options.names
    if options.few:
        names = [str(part[len(part) // 2]) for part in np.array_split(names, min(7, len(names)))]
    site = list(on_site(names))
    with lab.jupyterlab() as measure:
        jupyter = [measure(f"demos.{name}()", lab.first_slider(name)[0])[1] for name in names]
    rows = ({"site": a, "Jupyter": b, "ratio": a / b} for a, b in zip(site, jupyter))
    lab.show("Pictures a second in a drag", zip(names, rows))


if __name__ == "__main__":
    main()
