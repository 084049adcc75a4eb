"""Write out a call, so that a message can end with a line that works when it is pasted."""

import inspect
import json
import os
from typing import Any
from weakref import WeakKeyDictionary

# The call that made an object, for one that its user gave no name.
MADE_BY: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def literal(value: Any) -> str:
    """Write a text, path or number, or a list or tuple of them, as Python."""
    if isinstance(value, str | os.PathLike):
        text = str(os.fspath(value))
        return json.dumps(text, ensure_ascii=False) if text.isprintable() else repr(text)
    if isinstance(value, list | tuple):
        items = ", ".join(map(literal, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    return repr(float(value)).removesuffix(".0")


def name_of(thing: Any, otherwise: str) -> str:
    """Return the variable in which the user's code holds ``thing``."""
    return next((name for name, value in _variables() if value is thing), otherwise)


def written(function: str, first: str, **options: Any) -> str:
    """Write a call of a public function, by the name under which the user imported it."""
    prefix = "zc."
    for name, value in _variables():
        if inspect.ismodule(value) and value.__name__ == "zcourse":
            prefix = f"{name}."
            break
        if name == function:
            prefix = ""
    given = [f"{name}={literal(value)}" for name, value in options.items() if value is not None]
    return f"{prefix}{function}({', '.join([first, *given])})"


def _variables() -> list[tuple[str, Any]]:
    """List the variables of the nearest caller outside the package, without Jupyter's ``_3``."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "zcourse":
        frame = frame.f_back
    found = [*frame.f_locals.items(), *frame.f_globals.items()] if frame else []
    return [(name, value) for name, value in found if name.isidentifier() and name[0] != "_"]
