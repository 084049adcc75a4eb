"""What the build fetches, once, and the Node programs that use it."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from . import CACHE, NPM, SITE, BuildError

# A wheel fits one release of Pyodide. Change these together with package.json.
NUMPY, PYTHON, PLATFORM = "2.6.0rc1", "3.14", "pyemscripten_2026_0_wasm32"
OLDEST_NODE = 20


def run(*command: object, given: str = "") -> str:
    """Run a program in site/, and return what it prints."""
    words = [shutil.which(str(command[0])) or str(command[0]), *map(str, command[1:])]
    done = subprocess.run(
        words, cwd=SITE, input=given, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        raise BuildError(f"This failed: {' '.join(words)}\n{done.stderr[-3000:]}")
    return done.stdout


def node(program: str, question: object) -> Any:
    """Put a question to one of the programs in site/node, in JSON."""
    return json.loads(run("node", SITE / "node" / program, given=json.dumps(question)))


def npm_packages() -> None:
    """Install what package.json pins, unless that is done."""
    found = shutil.which("node") and shutil.which("npm") and run("node", "--version").strip()
    if not found or int(found[1:].split(".")[0]) < OLDEST_NODE:
        raise BuildError(
            f"Building the website needs Node.js {OLDEST_NODE} or newer, with npm. This computer "
            f"has {found or 'none'}. Install it from https://nodejs.org, then run this again."
        )
    wanted, stamp = (SITE / "package.json").read_bytes(), NPM / "installed.json"
    if not stamp.exists() or stamp.read_bytes() != wanted:
        print("Fetching the npm packages ...", flush=True)
        run("npm", "install", "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund")
        stamp.write_bytes(wanted)


def numpy_wheel() -> Path:
    """numpy, compiled for the browser."""
    wheel = CACHE / f"numpy-{NUMPY}-{PLATFORM}.whl"
    if not wheel.exists():
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            target = ["--only-binary=:all:", f"--platform={PLATFORM}", f"--python-version={PYTHON}"]
            run(sys.executable, "-m", "pip", "download", *target, "-d", folder, f"numpy=={NUMPY}")
            next(Path(folder).glob("numpy-*.whl")).rename(wheel)
    return wheel
