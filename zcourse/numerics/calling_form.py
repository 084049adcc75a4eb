"""Whether a user's controller is called as f(e) or as f(r, y), and when that is in doubt.

The number of its arguments decides. Their names are evidence: if they do not bear that out, or
if both forms fit, a warning says what was done and shows a wrapper that leaves no doubt.
"""

import inspect
import re
from collections.abc import Callable
from typing import Any

from .checks import warn

# What a word in an argument's name says that it wants. The first that matches counts.
_WORDS = {
    "r - y": "e err error errors deviation",
    "dt": "dt ts h period timestep",
    "t": "t time now n i index",
    "r": "r sp set setpoint ref reference target goal desired wanted demand command",
    "y": "y pv measurement measured meas input feedback actual current reading sensor output",
}


def _wants(name: str) -> str | None:
    """Return what a name asks for; "" if it is too short to say, and None if it is not known."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower())
    words += [word[0] for word in words if re.fullmatch(r"[ery][knm]", word)]  # ek, yn
    for signal, known in _WORDS.items():
        # In e_n or y_t, the letter after the signal is only an index.
        if set(words[:1] if len(words) == 2 and len(words[1]) == 1 else words) & set(known.split()):
            return signal
    return "" if len(name.strip("_")) <= 2 else None


def takes_error(step: Callable[..., Any], name: str, dt: float | None) -> bool:
    """Say whether ``step`` is to be given e, and not r and y. ``name`` is how a user calls it."""
    signature = inspect.signature(step)
    every = list(signature.parameters.values())
    given = [p for p in every if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    variadic = any(p.kind is p.VAR_POSITIONAL for p in every)
    needed = [p for p in every if p.default is p.empty and "VAR" not in p.kind.name]
    if not (given or variadic) or len(needed) > 2 or any(p not in given for p in needed):
        raise TypeError(
            f"The controller takes {signature}, but the loop calls it with (r, y), or with (e) if "
            f"it has one argument. Give any others default values. {_wrapper(name, every, dt)}"
        )
    first, second, *_ = [_wants(p.name) for p in given] + ["", ""]
    both_fit = len(needed) < 2 <= len(given) and not variadic
    if both_fit:
        on_error = second != "y" and (len(needed) == 1 or first == "r - y")
    else:
        on_error = len(given) == 1 and not variadic

    if on_error:
        # A second argument that starts at zero or None could be a measurement; a gain could not.
        default = given[1].default if both_fit and given[0].kind != given[0].POSITIONAL_ONLY else 1
        could_be_y = default is None or isinstance(default, int | float) and default == 0
        clear = first == "r - y" or first == "" and not could_be_y
    else:
        named = first == "r" or second == "y" or first == second == "" or every[0].name == "_"
        clear = named and first in ("r", "", None) and second in ("y", "", None)
        clear = clear and not (both_fit and len(needed) == 1)
    if not clear:
        form = "the error, r - y" if on_error else "the set point r, then the measurement y"
        warn(
            f"The controller takes {_plain(every)}, which leaves in doubt what it expects. It was "
            f"given {form}. {_wrapper(name, every, dt)}"
        )
    return on_error


def _plain(parameters: list[inspect.Parameter]) -> str:
    return f"({', '.join(str(p.replace(annotation=p.empty)) for p in parameters)})"


def _wrapper(name: str, parameters: list[inspect.Parameter], dt: float | None) -> str:
    """Write the call that the names suggest. What they do not tell is left as dots."""
    arguments: list[str] = []
    for place, p in enumerate(parameters):
        wants = _wants(p.name)
        value = f"{dt:.12g}" if wants == "dt" and dt else wants if wants not in ("t", "dt") else ""
        if "VAR" not in p.kind.name and (value or p.default is p.empty):
            by_place = place == len(arguments) and p.kind != p.KEYWORD_ONLY
            arguments.append(("" if by_place else f"{p.name}=") + (value or "..."))
    return f"To say what it needs, pass a wrapper: lambda r, y: {name}({', '.join(arguments)})"
