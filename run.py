"""Set the course up and open it:  python run.py        Run all tests:  python run.py test"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command: object, quiet: bool = False) -> int:
    """Run a program in the course's folder and return its exit code."""
    output = subprocess.DEVNULL if quiet else None
    try:
        child = subprocess.Popen(list(map(str, command)), cwd=ROOT, stdout=output, stderr=output)
    except OSError:
        return 1
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the program got Ctrl+C too, and decides when to stop
            continue


def set_up(extras: str) -> None:
    """Make .venv and install the course, unless that is done for this folder and version."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed.txt"  # written last, so an interrupted install has none
    done = stamp.read_text() if stamp.exists() else ""
    works = bool(done) and run(PYTHON, "-c", "", quiet=True) == 0
    if works and done.startswith(wanted + extras):
        return
    if not works:
        print("Making a private Python environment in .venv ...", flush=True)
        if run(sys.executable, "-m", "venv", "--clear", VENV):
            sys.exit("That failed. On Debian or Ubuntu, first: sudo apt install python3-venv")
    stamp.unlink(missing_ok=True)
    print("Installing the course. This needs the internet, and takes a few minutes ...", flush=True)
    if run(PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "-e", "." + extras):
        sys.exit("The install did not finish: see above. Run this again to start it afresh.")
    stamp.write_text(wanted + extras)


def main(arguments: "list[str]") -> int:  # quoted, so that an old Python reaches the message
    """Further arguments go to JupyterLab, or to pytest."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or newer. This is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        set_up("[dev]")
        print("Running the tests ...", flush=True)
        return run(PYTHON, "-m", "pytest", "-n", "auto", *arguments[1:])
    set_up("")
    return run(PYTHON, "-m", "zcourse", "lab", ROOT / "my-course", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
