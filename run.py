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


def fingerprint(editable: bool, folders: "list[str]") -> str:
    """Of what an install depends on. An ordinary one is a copy of these folders."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT))
    for folder in [] if editable else folders:
        for path in sorted((ROOT / folder).rglob("*")):
            name = path.relative_to(ROOT)
            if path.is_file() and not any(p[0] == "." or p == "__pycache__" for p in name.parts):
                digest.update(bytes(name) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def link_in_ascii() -> None:
    """Make an editable install's link relative.

    pip writes the folder's name in UTF-8, and on Windows, Python 3.11 reads it in the code page.
    Then it loses the course in a folder such as Zoë, and does not even start in Łukasz.
    """
    for pattern in ("Lib/site-packages/*zcourse.pth", "lib/*/site-packages/*zcourse.pth"):
        for link in VENV.glob(pattern):
            link.write_text(os.path.relpath(ROOT, link.parent) + "\n", encoding="ascii")


def set_up(extra: str) -> None:
    """Make .venv and install the course, unless that is done for this folder and these files.

    With an ``extra`` it is a maintainer's install, in which edits take effect at once. It stays so.
    """
    import tomllib  # here, so that an old Python reaches the message in main

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    stamp = VENV / "installed.txt"  # written last, so an interrupted install has none
    done = stamp.read_text() if stamp.exists() else ""
    names = {*done.partition("[")[2].rstrip("]").split(","), extra} - {""}
    extras = f"[{','.join(sorted(names))}]" if names else ""
    wanted = fingerprint(bool(extras), folders) + extras
    works = bool(done) and run(PYTHON, "-c", "", quiet=True) == 0
    if works and done == wanted:
        return
    if works:
        print("Bringing the installed course up to date ...", flush=True)
    else:
        print("Making a private Python environment in .venv ...", flush=True)
        if run(sys.executable, "-m", "venv", "--clear", VENV):
            sys.exit("That failed. On Debian or Ubuntu, first: sudo apt install python3-venv")
        print("Installing the course. This needs the internet, and a few minutes ...", flush=True)
    stamp.unlink(missing_ok=True)
    pip = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check"]
    pip += ["--quiet"] * (works and not extras)  # or it lists a hundred packages that are there
    course = ["-e", "." + extras] if extras else ["."]
    # The builder stays in .venv, so that a change to the course's own files needs no internet.
    builder = project["build-system"]["requires"]
    if run(*pip, *builder) or run(*pip, "--no-build-isolation", *course):
        sys.exit("The install did not finish: see above. Run this again to start it afresh.")
    link_in_ascii()
    stamp.write_text(wanted)


def main(arguments: "list[str]") -> int:  # quoted, so that an old Python reaches the message
    """Further arguments go to JupyterLab, to pytest, or after ``site`` to the website's build."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or newer. This is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        set_up("dev")
        print("Running the tests ...", flush=True)
        return run(PYTHON, "-m", "pytest", "-n", "auto", *arguments[1:])
    if arguments[:1] == ["site"]:
        set_up("site")
        return run(PYTHON, ROOT / "site/build.py", *arguments[1:])
    set_up("")
    return run(PYTHON, "-m", "zcourse", "lab", ROOT / "my-course", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
