"""Where each lesson's notebooks and Python are, and the student's working copy."""

import filecmp
import functools
import importlib
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

START_PAGE = "notebooks/00_start_here.ipynb"
PACKAGE = Path(__file__).resolve().parent
LESSONS = PACKAGE / "lessons"
ANSWERS = "questions"  # the one module of a lesson that students' code may not read when marked


def root() -> Path:
    """The folder that holds notebooks/, exercises/ and solutions/: in a wheel, or a checkout."""
    return PACKAGE / "_course" if (PACKAGE / "_course").is_dir() else PACKAGE.parent


@functools.cache
def modules(part: str) -> dict[int, str]:
    """By lesson, the name of its module of "demos", "questions" or "diagrams", if it has one."""
    folders = sorted(path.parent.name for path in LESSONS.glob(f"lesson[0-9][0-9]/{part}.py"))
    return {int(folder[-2:]): f"zcourse.lessons.{folder}.{part}" for folder in folders}


def module(part: str, lesson: int) -> ModuleType:
    """Import one of those modules."""
    return importlib.import_module(modules(part)[lesson])


def about(lesson: int) -> ModuleType:
    """A lesson's ``__init__.py``, which describes it."""
    return importlib.import_module(f"zcourse.lessons.lesson{lesson:02d}")


def listed(part: str, lesson: int) -> dict[str, Any]:
    """A lesson's demos or diagrams by name, in the order of the module's ``__all__``."""
    found = module(part, lesson)
    return {name: getattr(found, name) for name in found.__all__}


def notebook(folder: str, lesson: int) -> Path:
    """The notebook of one lesson, in "notebooks", "exercises" or "solutions"."""
    paths = {int(path.name[:2]): path for path in (root() / folder).glob("[0-9][0-9]_*.ipynb")}
    if lesson not in paths:
        raise ValueError(f"There is no lesson {lesson}. Choose from {min(paths)} to {max(paths)}.")
    return paths[lesson]


@dataclass
class Copied:
    """What ``init`` did, as paths inside the working copy."""

    added: list[Path] = field(default_factory=list)
    different: list[Path] = field(default_factory=list)


def init(target: Path, *, solutions: bool = False, examples: bool = False) -> Copied:
    """Copy what is missing from ``target``. A file that is there already is never touched."""
    copied = Copied()
    for folder in ["notebooks", "exercises", *["solutions"] * solutions, *["examples"] * examples]:
        for source in sorted((root() / folder).rglob("*")):
            name = source.relative_to(root())
            if source.is_dir() or any(part.startswith((".", "__")) for part in name.parts):
                continue
            copy = target / name
            if not copy.exists() and not copy.is_symlink():
                copy.parent.mkdir(parents=True, exist_ok=True)
                # Renamed when whole, so that an interruption leaves no half of a notebook.
                partial = shutil.copyfile(source, copy.with_name(f".{copy.name}.partial"))
                partial.rename(copy)
                copied.added.append(name)
            elif not (copy.is_file() and filecmp.cmp(source, copy, shallow=False)):
                copied.different.append(name)
    return copied
