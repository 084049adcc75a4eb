"""Where the notebooks are, and the student's working copy of them."""

import filecmp
import shutil
from dataclasses import dataclass, field
from pathlib import Path

START_PAGE = "notebooks/00_start_here.ipynb"


def root() -> Path:
    """The folder that holds notebooks/, exercises/ and solutions/: in a wheel, or a checkout."""
    package = Path(__file__).resolve().parent
    return package / "_course" if (package / "_course").is_dir() else package.parent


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


def init(target: Path, *, solutions: bool = False) -> Copied:
    """Copy what is missing from ``target``. A file that is there already is never touched."""
    copied = Copied()
    for folder in ["notebooks", "exercises", *["solutions"] * solutions]:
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
