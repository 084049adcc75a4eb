"""The slider demos. Each takes no arguments and returns its widget.

They live in one module a lesson, ``lesson01`` and so on, whose ``__all__`` lists them in order.
"""

import importlib
import pkgutil
from collections.abc import Callable
from typing import Any


def _of_lesson(number: int) -> dict[str, Callable[[], Any]]:
    module = importlib.import_module(f".lesson{number:02d}", __name__)
    return {name: getattr(module, name) for name in module.__all__}


def _lessons() -> list[int]:
    names = (module.name for module in pkgutil.iter_modules(__path__))
    return sorted(int(name[6:]) for name in names if name.startswith("lesson"))


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return [demo for number in _lessons() for demo in _of_lesson(number)]
    if not name.startswith(("_", "lesson")):
        for number in _lessons():
            if demo := _of_lesson(number).get(name):
                return demo
    raise AttributeError(f"There is no demo called {name!r}. zc.demos.__all__ lists them.")


def __dir__() -> list[str]:
    return __getattr__("__all__")
