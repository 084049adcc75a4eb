"""Libraries that the browser lacks. They can be imported, and any use of them raises."""

import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from .scipy_in_numpy import STAND_INS

ABSENT = {"IPython", "ipywidgets", "matplotlib", "mpl_toolkits", "scipy", "serial"}


class NotInBrowser(BaseException):
    """Not an Exception, so that no library can catch it and carry on another way."""


class Missing(type):
    """A name from such a library. It is a class, so it can stand in annotations and isinstance."""

    def __getattr__(cls, name: str) -> Any:
        return _find(cls.__name__, name)

    def _refuse(cls, *args: Any, **options: Any) -> Any:
        raise NotInBrowser(f"{cls.__name__} is not available in the browser.")

    __call__ = __getitem__ = __iter__ = __bool__ = _refuse


def _find(owner: str, name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return STAND_INS.get(f"{owner}.{name}") or Missing(f"{owner}.{name}", (), {})


class Finder:
    """Makes the modules of those libraries."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if name.split(".")[0] in ABSENT else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = lambda name: _find(module.__name__, name)


def install() -> None:
    """Call this before importing python-control or the course."""
    sys.meta_path.insert(0, Finder())
