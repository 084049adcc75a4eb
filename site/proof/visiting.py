"""The built site, served under a sub-path, and a Chromium that can reach nothing else."""

import contextlib
import os
import re
import threading
from pathlib import Path

from playwright.sync_api import sync_playwright
from website import ROOT, serving

from tests.browser.driver import CHROMIUM, FLAGS

BUILT = Path(os.environ.get("ZCOURSE_SITE", ROOT / "_site"))
UNDER = "/some/where/"
PHONE, DESK = {"width": 390, "height": 844}, {"width": 1280, "height": 900}

# Puts another demo on the page, where it shares the page's Python.
MOUNT = """async name => {
    const { mount } = await import(new URL('demo.js', document.querySelector('script[src]').src));
    const element = Object.assign(document.createElement('div'), { className: 'demo' });
    element.dataset.demo = name;
    document.querySelector('.demo').replaceWith(element);
    await mount(element);
}"""
SETTLED = """() => {
    const demo = document.querySelector('.demo').demo;
    return demo && !demo.busy && !demo.asked && demo.plots.every(plot => plot.size);
}"""


@contextlib.contextmanager
def served():
    """Yield the site's address, and the list of files that the server has sent."""
    sent = []

    class Under(serving.Handler):
        def translate_path(self, path):
            inside = path.removeprefix(UNDER) if path.startswith(UNDER) else "not-the-site"
            return super().translate_path("/" + inside)

        def copyfile(self, source, output):
            sent.append(Path(source.name))
            with contextlib.suppress(ConnectionError):
                super().copyfile(source, output)

    with serving.server(BUILT, 0, Under) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{UNDER}", sent
        server.shutdown()


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@contextlib.contextmanager
def visitor(browser, address, viewport=PHONE, **options):
    """Yield a new visitor's page. Its ``faults`` lists errors, and requests to other hosts."""
    with browser.new_context(base_url=address, viewport=viewport, **options) as context:
        context.set_default_timeout(180_000)
        page = context.new_page()
        faults = page.faults = []
        context.route(
            re.compile(r"^https?://(?!127\.0\.0\.1:)"),
            lambda route: (faults.append(route.request.url), route.abort()),
        )
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda note: note.type == "error" and faults.append(note.text))
        yield page


def visit(page, address):
    page.goto(address)
    page.wait_for_selector("html.ready", state="attached")
    page.evaluate("async () => { await document.fonts.ready }")
    if page.locator(".demo").count():
        settle(page)


def settle(page):
    page.wait_for_function(SETTLED)


def show(page, name):
    page.evaluate(MOUNT, name)
    settle(page)
