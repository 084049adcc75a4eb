"""Builds the course's website. docs/website.md is its manual."""

from pathlib import Path

SITE = Path(__file__).resolve().parent.parent
ROOT = SITE.parent
CACHE = SITE / ".cache"
NPM = SITE / "node_modules"


class BuildError(Exception):
    """Something that the maintainer must mend. The message says what."""


def write(path: Path, content: str | bytes) -> None:
    """Write a file, and make its folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
