"""The slider demos of all the lessons. Each takes no arguments and returns its widget."""

from typing import Any

from . import _moved, course

__path__: list[str] = []  # so that Python asks _moved for zcourse.demos.lessonNN


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return [demo for n in course.modules("demos") for demo in course.listed("demos", n)]
    if moved := _moved.load(f"{__name__}.{name}"):
        return moved
    if not name.startswith("_"):
        for lesson in course.modules("demos"):
            if demo := course.listed("demos", lesson).get(name):
                return demo
    raise AttributeError(f"There is no demo called {name!r}. zc.demos.__all__ lists them.")


def __dir__() -> list[str]:
    return __getattr__("__all__")
