"""Files that zcourse writes and later reads back."""

import json
import os
from pathlib import Path
from typing import Any

from .notebook_file import parse_json


class TooNew(ValueError):
    """The file is sound, but in a later format."""


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file so that an interruption leaves the old one or the new one, never half."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    partial.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
    try:
        partial.replace(path)
    except OSError as error:  # on Windows, while a spreadsheet has it open
        partial.unlink()
        raise OSError(error.errno, f"{error.strerror}. Is it open elsewhere?", str(path)) from None


def write_stored(path: Path, version: int, content: dict[str, Any]) -> None:
    """Write JSON with the version of its format."""
    write_whole(path, json.dumps({"format": version, **content}, indent=1) + "\n")


def read_stored(path: Path, version: int) -> dict[str, Any]:
    """Read what ``write_stored`` wrote, in this version or an earlier one."""
    try:
        content = parse_json(path.read_bytes(), "JSON")
    except ValueError as error:
        raise ValueError(f"{path} cannot be read. {error}") from None
    found = content.pop("format", None)
    if type(found) is not int:
        raise ValueError(
            f'{path} is damaged, or is not from zcourse: "format" must be a whole number.'
        )
    if found > version:
        raise TooNew(f"{path} was made by a newer zcourse. Please update the course.")
    return content
