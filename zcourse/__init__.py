"""The helper behind the zcourse lessons on digital control.

Use it as ``import zcourse as zc``. The public names are those in ``__init__.pyi``; each loads on
first use, so the import itself costs next to nothing.
"""

import lazy_loader

from . import _moved  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
