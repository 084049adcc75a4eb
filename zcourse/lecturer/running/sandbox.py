"""The bubblewrap command. The sandbox starts empty, and gets only what Python needs, read-only."""

import os
import shutil
import site
import subprocess
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from ... import course
from ...course import PACKAGE

SCRATCH = "/scratch"
SCRATCH_BYTES = 200_000_000
SYSTEM = """/bin /lib /lib32 /lib64 /usr/bin /usr/lib /usr/lib32 /usr/lib64 /usr/libexec
/usr/local/lib /usr/share/fonts /usr/share/matplotlib /usr/share/zoneinfo /etc/alternatives
/etc/ld.so.cache /etc/matplotlibrc /nix/store"""
APPARMOR = Path("/proc/sys/kernel/apparmor_restrict_unprivileged_userns")
APPARMOR_CURE = (
    "To allow it, run `sudo apt install apparmor-profiles`, then `sudo cp "
    "/usr/share/apparmor/extra-profiles/bwrap-userns-restrict /etc/apparmor.d/`, then "
    "`sudo systemctl reload apparmor`"
)


def libraries() -> list[str]:
    """The folders that this Python's packages are in."""
    installed = [p for p in sys.path if Path(p).name in ("site-packages", "dist-packages")]
    return list(dict.fromkeys([*installed, *site.getsitepackages()]))


def _visible() -> list[Path]:
    base = Path(getattr(sys, "_base_executable", sys.executable)).parent.parent
    homes = [
        *map(Path, (sys.prefix, sys.base_prefix)),
        base,
        Path(sys.executable).resolve().parents[1],
    ]
    python = [Path(h, part) for h in homes for part in ("bin", "lib", "lib64", "pyvenv.cfg")]
    paths = sorted({*map(Path, [*SYSTEM.split(), *libraries()]), *python, PACKAGE})
    paths = [path for path in paths if path.exists()]
    return [path for path in paths if not any(other in path.parents for other in paths)]


def _answers() -> list[Path]:
    """The course's own solutions and checks, here and in any other copy that Python can see."""
    other = [*Path(sys.base_prefix).glob("lib*/python*/*-packages"), *map(Path, libraries())]
    packages = [PACKAGE, *(folder / "zcourse" for folder in other)]
    names = ("_course", course.LESSONS.name, "problems")  # the last is the first release's
    return [
        *(package / name for package in packages for name in names),
        course.root() / "solutions",
    ]


def _harmless(lessons: Path) -> list[str]:
    """Options that put back the lessons' demos and diagrams: no checks, and nothing compiled."""
    files = (path for path in sorted(lessons.rglob("*.py")) if path.stem != course.ANSWERS)
    return [word for path in files for word in ("--ro-bind", str(path), str(path))]


def command(private: Iterable[Path] = ()) -> list[str]:
    """Bubblewrap and its options. ``private`` paths are hidden even inside Python's own folders."""
    size = ["--size", str(SCRATCH_BYTES)] if _can_limit_size() else []
    words = [shutil.which("bwrap") or "bwrap", "--unshare-all", "--unshare-user", "--as-pid-1"]
    words += ["--cap-drop", "ALL", "--die-with-parent", "--new-session", "--hostname", "zcourse"]
    words += ["--proc", "/proc", "--dev", "/dev", *size, "--tmpfs", "/dev/shm"]
    words += [*size, "--tmpfs", SCRATCH, "--chdir", SCRATCH]
    visible = _visible()
    hidden = {path.resolve() for path in (*_answers(), *private) if path.exists()}
    covered = []
    for path in visible:
        words += ["--ro-bind", str(path), str(path)]
        real = path.resolve()
        covered += [path / h.relative_to(real) for h in hidden if real in h.parents]
    for path in sorted(covered):
        if any(other in path.parents for other in covered):
            continue
        if path.is_dir():
            kept = _harmless(path) if path.resolve() == course.LESSONS else []
            words += ["--tmpfs", str(path), *kept, "--remount-ro", str(path)]
        else:
            words += ["--ro-bind", os.devnull, str(path)]
    if not any(Path("/tmp") in path.parents for path in visible):
        words += ["--symlink", SCRATCH, "/tmp"]
    return [*words, "--remount-ro", "/proc", "--remount-ro", "/dev", "--remount-ro", "/"]


@cache
def _can_limit_size() -> bool:
    return b"--size" in subprocess.run(["bwrap", "--help"], capture_output=True).stdout


def obstacle() -> str:
    """Say why there can be no sandbox on this computer, or return "" if there can."""
    if sys.platform != "linux":
        return "it needs Linux"
    if not shutil.which("bwrap"):
        return "bubblewrap is not installed"
    trial = subprocess.run([*command(), sys.executable, "-c", ""], capture_output=True, env={})
    said = trial.stderr.decode(errors="replace").strip()[-200:]
    if not trial.returncode:
        return ""
    restricted = APPARMOR.is_file() and APPARMOR.read_text().strip() == "1"
    if "RTM_NEWADDR" in said or (restricted and "uid map" in said):
        return f"AppArmor refuses bubblewrap, as Ubuntu does from 24.04 ({said}). {APPARMOR_CURE}"
    return f"bubblewrap does not work here ({said})"
