"""The arrays in a MATLAB file."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import tables

SAVE = "save('log.mat', 't', 'u', 'y', '-v7')"


def is_matlab(data: bytes) -> bool:
    """Tell a file that MATLAB or Octave saved as its own from any other."""
    binary = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    # Format 4 has no title. It starts with a type, two sizes, a flag and the length of a name.
    binary |= bool(re.match(rb"(?s)[\0-\x33]\0{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]", data))
    return binary or data.startswith((b"MATLAB 7.3 MAT", b"\x89HDF", b"# Created by Octave"))


def variables(data: bytes) -> tuple[dict[int, list[tuple[str, Any]]], list[list[str]]]:
    """Return the named vectors, grouped by their length, and the scalars as rows of a table."""
    from scipy.io import loadmat, whosmat

    tables.check_bytes(data)
    if data.startswith((b"MATLAB 7.3", b"\x89HDF", b"#")):
        kind = "Octave's own format" if data.startswith(b"#") else "MATLAB's format 7.3 (HDF5)"
        raise ValueError(f"The file is in {kind}. Load it there, and save it again with {SAVE}")
    try:
        tables.check_size(sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(data))))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about objects, which are not read
            stored = loadmat(io.BytesIO(data), simplify_cells=True)
    except tables.TooLarge:
        raise
    except Exception as error:  # scipy passes on whatever its stream and zlib raise
        raise ValueError(
            f"The MATLAB file is damaged, or holds objects. Save plain arrays with {SAVE}"
        ) from error

    groups: dict[int, list[tuple[str, Any]]] = {}
    scalars = []
    for name, values in _arrays(stored, ""):
        if values.size == 1:
            scalars.append([name.rpartition(".")[2], str(values.item())])
        elif values.ndim == 1:
            groups.setdefault(len(values), []).append((name, values))
        else:
            signals = values.T if len(values) >= values.shape[1] else values
            named = [(f"{name} {i + 1}", signal) for i, signal in enumerate(signals)]
            groups.setdefault(signals.shape[1], []).extend(named)
    # Short vectors beside long ones are settings, such as a transfer function's coefficients.
    groups = {n: group for n, group in groups.items() if n >= min(8, max(groups))}
    if not groups:
        raise ValueError(
            "The MATLAB file holds no plain arrays. Take them out of a timeseries, table or iddata "
            f"object, as in t = out.Time, and save them with {SAVE}"
        )
    return groups, scalars


def _arrays(value: Any, name: str) -> Iterator[tuple[str, np.ndarray]]:
    """Walk through structs and cells, and name what is in them as MATLAB does."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _arrays(inner, f"{name}.{key}".lstrip("."))
    elif isinstance(value, list) or (getattr(value, "dtype", None) == "O" and value.ndim):
        for i, inner in enumerate(value):
            yield from _arrays(inner, f"{name}({i + 1})")
    elif (array := np.asarray(value)).dtype.kind in "biuf" and array.size and array.ndim <= 2:
        yield name, array
