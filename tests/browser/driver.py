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
def serving(folder, *words, program=(sys.executable, "-m", "zcourse")):
    """Run ``zcourse WORDS`` with its settings in ``folder``. Yield its address and its token."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    env = os.environ | {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "DATA")}
    command = [*program, *map(str, words), "--no-browser", f"--port={port}"]
    log = folder / "server.log"
    with log.open("w") as out:
        server = subprocess.Popen(
            command, env=env, stdout=out, stderr=out, stdin=subprocess.DEVNULL
        )
    try:
        deadline = time.monotonic() + 180
        while not (
            found := re.search(
                r"(http://127.0.0.1:\d+)\S*token=(\w{20,})", log.read_text(errors="replace")
            )
        ):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text(
                errors="replace"
            )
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


@contextlib.contextmanager
def standing(folder):
    """A Chromium that stays open unwatched. Yield a context manager that attaches to its page."""
    flags = ["--headless", "--window-size=1280,1040", "--remote-debugging-port=0", *FLAGS]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *flags, f"--user-data-dir={folder / '.profile'}", "about:blank"]
    chromium = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        note, deadline = folder / ".profile/DevToolsActivePort", time.monotonic() + 180
        while not (words := note.read_text().split() if note.exists() else []):
            assert chromium.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        with sync_playwright() as playwright:

            @contextlib.contextmanager
            def attached():
                browser = playwright.chromium.connect_over_cdp(f"ws://127.0.0.1:{''.join(words)}")
                (page,) = browser.contexts[0].pages
                page.set_default_timeout(180_000)
                yield page
                browser.close()  # this only detaches

            yield attached
    finally:
        chromium.terminate()
        chromium.wait()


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
