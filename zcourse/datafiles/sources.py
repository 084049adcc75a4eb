"""From a path, an open file or a table in memory to blocks of named columns."""

import datetime
import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..numerics import pasteable
from . import matlab, tables
from .columns import find_columns
from .numbers_and_times import Column, clean_cell, is_missing, is_moment, is_number
from .settings import Spacing, stated_spacing

MAX_FILES = 16


class Page(NamedTuple):
    """The columns of one file or sheet. ``typed`` means that it can mix true numbers with text."""

    columns: list[Column]
    sheet: str | None = None
    spacing: Spacing | None = None
    separator: str = ","
    typed: bool = True


def load(source: Any) -> dict[str, list[Page]]:
    """Return the blocks of each file, by a name that tells the files apart."""
    if not _is_list_of_files(source):
        return {"": _blocks(source)}
    if len(source) > MAX_FILES:
        raise ValueError(f"The limit is {MAX_FILES} files. Give those of the input and the output.")
    names = [Path(_path_of(one) or "").stem for one in source]
    if len(set(names)) < len(names) or not all(names):
        names = [f"file {i + 1}" for i in range(len(source))]
    return {name: _blocks(one) for name, one in zip(names, source)}


def as_typed(source: Any) -> str:
    """Return Python that gives this source again. An open file may be closed by then."""
    if _is_list_of_files(source):
        return f"[{', '.join(map(as_typed, source))}]"
    path = _path_of(source)
    return pasteable.literal(path) if path else pasteable.name_of(source, "source")


def _is_list_of_files(source: Any) -> bool:
    return (
        isinstance(source, list | tuple)
        and len(source) > 0
        and all(isinstance(one, str | os.PathLike) or hasattr(one, "read") for one in source)
    )


def _path_of(source: Any) -> str | None:
    if isinstance(source, str | os.PathLike):
        return str(os.fspath(source))
    plain = isinstance(getattr(source, "buffer", source), io.BufferedReader | io.FileIO)
    name = getattr(source, "name", None) if plain else None
    return name if isinstance(name, str) and os.path.isfile(name) else None


def _blocks(source: Any) -> list[Page]:
    if isinstance(source, str | os.PathLike):
        data = tables.read_bytes(source)
    elif callable(getattr(source, "read", None)):
        data = _contents(source)
    else:
        return [Page(_columns(_named_arrays(source)))]
    if matlab.is_matlab(data):
        groups, scalars = matlab.variables(data)
        spacing = stated_spacing(tables.Table(scalars, []))
        return [Page(_columns(group), f"{n} rows", spacing) for n, group in groups.items()]
    return [
        Page(find_columns(t), t.sheet, stated_spacing(t), t.separator, t.sheet is not None)
        for t in tables.parse_tables(data)
    ]


def _contents(file: Any) -> bytes:
    """Read an open file, and leave it where it was, so that a second call finds the same."""
    if getattr(file, "closed", False):
        raise ValueError("The file is closed. Give its path, or read it inside the with block.")
    try:
        place = file.tell()
    except (OSError, AttributeError):
        place = None
    try:
        data = file.read(tables.MAX_BYTES + 1)
    except UnicodeError:
        raise ValueError(
            'The file is not text in the encoding it was opened with. Open it with "rb", '
            "or give its path."
        ) from None
    if place is not None and getattr(file, "seekable", bool)():
        file.seek(place)
    if place and not data:
        raise ValueError("The file has been read to its end. Call its .seek(0), or give its path.")
    return data.encode(errors="replace") if isinstance(data, str) else data


def _named_arrays(table: Any) -> list[tuple[str, Any]]:
    """List the columns of a dict, a DataFrame or an array, without importing what made it."""
    if hasattr(type(table), "to_frame"):
        table = table.to_frame()
    if hasattr(table, "items"):
        found = list(table.items())
        index = getattr(table, "index", None)
        title = getattr(index, "name", None)
        if index is not None and (title or np.asarray(index).dtype.kind not in "iu"):
            found.insert(0, (title or "", index))
        elif index is not None and len(index) > 1 and np.diff(index).min() > 1:
            found.insert(0, ("", index))  # not the usual 0, 1, 2, so it may be time
    elif names := (
        getattr(getattr(table, "dtype", None), "names", None)
        or getattr(table, "column_names", None)
        or getattr(table, "columns", None)
    ):
        found = [(name, table[name]) for name in names]
    elif isinstance(table, np.ndarray | list | tuple) and (grid := _grid(table)) is not None:
        found = [("", column) for column in grid]
    else:
        raise TypeError(
            'Give the name of a file, such as "log.csv", a list of names, an open file or a table '
            f"of columns, not {table!r:.60}."
        )
    return [(_heading(name), values) for name, values in found]


def _heading(name: Any) -> str:
    """Join the levels of a heading. A column that is only numbered has none."""
    if isinstance(name, tuple):
        return " ".join(map(str, name))
    return name if isinstance(name, str) else ""


def _grid(table: Any) -> np.ndarray | None:
    """Return an array with one signal to a row. A log is longer than it is wide."""
    try:
        grid = np.atleast_2d(table)
    except ValueError:
        return None
    if grid.ndim != 2 or grid.size == 0:
        return None
    return grid.T if len(grid) >= grid.shape[1] else grid


def _columns(named: Iterable[tuple[str, Any]]) -> list[Column]:
    """Write arrays as cells, so that they go the same way as a file's."""
    arrays = [(name, np.squeeze(np.asarray(values))) for name, values in named]
    tables.check_size(sum(values.size for _, values in arrays))
    columns: list[Column] = []
    for i, (name, values) in enumerate(arrays):
        if values.ndim != 1:
            continue
        cells = [_cell(value) for value in values]
        present = [cell for cell in cells[:2000] if not is_missing(cell)]
        if 2 * sum(is_number(cell) or is_moment(cell) for cell in present) > len(present):
            name = clean_cell(name) or f"column {i + 1}"
            name += f" (column {i + 1})" * any(name == column.name for column in columns)
            columns.append(Column(name, cells, list(range(1, len(cells) + 1))))
    if len({len(column.cells) for column in columns}) > 1:
        sizes = ", ".join(f"{c.name!r:.60} has {len(c.cells)}" for c in columns[:40])
        raise ValueError(f"Every column needs one entry for each reading, but {sizes}.")
    return columns


def _cell(value: Any) -> str:
    if str(value) in ("NaT", "<NA>"):
        return ""
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 's')} s"
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()} s"
    return str(int(value)) if isinstance(value, bool | np.bool_) else clean_cell(str(value))
