"""Starting a Jupyter server on this Python."""

import os
import subprocess
import sys
from pathlib import Path

ASSETS = Path(__file__).with_name("assets")


def serve(module: str, arguments: list[str], **environment: str) -> int:
    """Run a server in the foreground until it ends, and return its exit code."""
    # A "python3" kernel from some other installation must not win over this one.
    scripts = str(Path(sys.executable).parent)
    env = os.environ | environment | {"JUPYTER_PREFER_ENV_PATH": "1"}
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
