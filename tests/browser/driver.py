"""A real server on loopback and a real Chromium, for the browser tests and the benchmark."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time

from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
LAB = ["--allow-root", "--ip=127.0.0.1", "--LabApp.expose_app_in_browser=True"]


@contextlib.contextmanager
def serving(folder, *words):
    """Run ``zcourse WORDS`` with its settings in ``folder``. Yield its address and its token."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    env = os.environ | {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "DATA")}
    command = [sys.executable, "-m", "zcourse", *map(str, words), "--no-browser", f"--port={port}"]
    log = folder / "server.log"
    with log.open("w") as out:
        server = subprocess.Popen(
            command, env=env, stdout=out, stderr=out, stdin=subprocess.DEVNULL
        )
    try:
        deadline = time.monotonic() + 180
        while not (
            found := re.search(r"(http://127.0.0.1:\d+)\S*token=(\w{20,})", log.read_text())
        ):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield found[1], found[2]
    finally:
        server.terminate()
        server.wait()


@contextlib.contextmanager
def browsing(width=1280, height=900):
    """Yield a page, and the list of addresses off this computer that it asked for."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(180_000)
        outside = []
        page.route(
            re.compile(r"^https?://(?!127\.0\.0\.1:)"),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        yield page, outside
        browser.close()


def command(page, name, **arguments):
    """Run a JupyterLab command to its end."""
    page.evaluate(
        "async ([n, a]) => { await jupyterapp.commands.execute(n, a) }", [name, arguments]
    )


def wait_for_notebook(page, path):
    page.wait_for_function(
        """path => {
            const panel = window.jupyterapp?.shell.currentWidget;
            return panel?.context?.path == path
                && panel.sessionContext.session?.kernel?.status == 'idle';
        }""",
        arg=path,
    )


def open_notebook(page, path):
    command(page, "docmanager:open", path=path)
    wait_for_notebook(page, path)


def select_cell(page, text, replacement=None):
    """Scroll to the first cell that holds ``text``, and perhaps put other code in it."""
    page.evaluate(
        """async ([text, replacement]) => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const i = notebook.widgets.findIndex(c => c.model.sharedModel.source.includes(text));
            if (i < 0) throw new Error(`No cell holds ${text}`);
            notebook.deselectAll();
            notebook.activeCellIndex = i;
            if (replacement) notebook.widgets[i].model.sharedModel.setSource(replacement);
            await notebook.scrollToItem(i, 'start');
        }""",
        [text, replacement],
    )
