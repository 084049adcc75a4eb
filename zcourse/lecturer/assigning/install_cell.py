"""The cell that installs the course on Colab or a hub."""

# These serve notebooks. What only runs a notebook's code needs none.
SERVERS = ("jupyter-server", "jupyterlab", "voila")
MAX_ADDRESS = 2000

# The course goes in last, so that after a failure the cell starts again from the beginning.
CELL = """\
# Run this cell first. It installs the course if it is missing, and upgrades nothing.
def install_course(address):
    import importlib.metadata
    import importlib.util
    import pathlib
    import re
    import site
    import subprocess
    import sys
    import tempfile

    if getattr(importlib.util.find_spec("zcourse"), "origin", None):
        return

    def pip(*words):
        command = [sys.executable, "-m", "pip", "--disable-pip-version-check", *words]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise RuntimeError("The course could not be installed. pip says:\\n" + done.stderr)
        return done.stdout

    def name(requirement):
        return re.sub(r"[-_.]+", "-", re.match(r"[\\w.-]*", requirement)[0]).lower()

    print("Installing the course. This can take a minute.")
    with tempfile.TemporaryDirectory() as folder:
        pip("wheel", "--no-deps", "--wheel-dir", folder, "--", address)
        wheels = [str(path) for path in pathlib.Path(folder).glob("zcourse-*.whl")]
        if not wheels:
            raise RuntimeError(f"{{address}} is not the course. Please tell your lecturer.")
        present = pip("list", "--format=freeze")
        pins = pathlib.Path(folder, "pins.txt")
        pins.write_text(present, encoding="utf-8")
        skip = {{*map(name, present.split()), {servers}}}
        (course,) = importlib.metadata.distributions(path=wheels)
        needs = [n for n in course.requires or [] if name(n) not in skip and "extra ==" not in n]
        if needs:
            pip("install", "--constraint", str(pins), *needs)
        pip("install", "--no-deps", *wheels)
    if site.ENABLE_USER_SITE:  # on a hub, pip may have just made this folder
        site.addsitedir(site.getusersitepackages())
    importlib.invalidate_caches()
    print("The course is installed.")


install_course({address!r})"""


def install_cell(address: str) -> str:
    """The code of a cell that installs the course from anything that pip takes as one word.

    Where the course is there already, as it is for the grader, the cell does nothing.
    """
    address = address.strip()
    if not 0 < len(address) <= MAX_ADDRESS or not address.isprintable() or address[0] == "-":
        raise ValueError(
            f"{address!r:.100} is not an address to install from. Give one line of at most "
            f"{MAX_ADDRESS:,} characters, such as the web address of the course's wheel or zip."
        )
    return CELL.format(address=address, servers=", ".join(f'"{name}"' for name in SERVERS))
