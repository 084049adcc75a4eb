"""Starting a Jupyter server on this Python."""

import contextlib
import importlib.util
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import click
from jupyter_core.paths import jupyter_data_dir

ASSETS = Path(__file__).with_name("assets")
CONNECTION = "zcourse.live.connection.NoDelay"


def with_defaults(flags: Sequence[str], settings: list[str]) -> list[str]:
    """The user's flags, after those of our settings that they do not set themselves."""
    named = {flag.partition("=")[0] for flag in flags}
    return [*(word for word in settings if word.partition("=")[0] not in named), *flags]


def serve(module: str, arguments: list[str], **environment: str) -> int:
    """Run a server in the foreground until it ends, and return its exit code."""
    if not importlib.util.find_spec(module):  # a handout's first cell installs no server
        raise click.ClickException(f"This needs {module}. Run: python -m pip install {module}")
    with contextlib.suppress(OSError):  # an older Voila fails where Jupyter has never run
        Path(jupyter_data_dir()).mkdir(mode=0o700, parents=True, exist_ok=True)
    # A "python3" kernel from some other installation must not win over this one.
    scripts = str(Path(sys.executable).parent)
    env = os.environ | environment | {"JUPYTER_PREFER_ENV_PATH": "1", "ZCOURSE_PAGE": "1"}
    env["PATH"] = os.pathsep.join([scripts, env.get("PATH", "")])
    # The matrices are tiny, and idle threads would only compete with the browser.
    env.setdefault("OPENBLAS_NUM_THREADS", "1")
    # One message fewer for each move of a slider. Only a second browser on one kernel needs it.
    env.setdefault("JUPYTER_WIDGETS_ECHO", "0")
    command = [sys.executable, "-m", module, *arguments]
    if os.name == "posix":
        sys.stdout.flush()
        os.execve(sys.executable, command, env)
    server = subprocess.Popen(command, env=env)
    while True:
        try:
            return server.wait()
        except KeyboardInterrupt:  # the server got it too, and shuts its kernels down first
            continue
