"""The helper behind the zcourse lessons on digital control.

Use it as ``import zcourse as zc``. The public names are those in ``__init__.pyi``; each loads on
first use, so the import itself costs next to nothing.
"""

import io as _io
import sys as _sys

import lazy_loader

from . import _moved  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# On Windows a pipe or a file takes a code page, with no ✓, no Δ and no Chinese. What it lacks is
# written as an escape, as Python does on stderr, where printing it would raise an error.
if (
    isinstance(_sys.stdout, _io.TextIOWrapper)
    and _sys.stdout.errors in ("strict", "surrogateescape")
    and not _sys.stdout.encoding.lower().startswith("utf")
):
    _sys.stdout.reconfigure(errors="backslashreplace")
