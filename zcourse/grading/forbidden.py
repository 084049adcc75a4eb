"""Libraries and names that a student's function may not use. This runs beside their code.

The function is watched while it runs, so an alias, a helper or an import inside it makes no
difference, and nor does a comment, an unused import or a variable of the same name.
"""

import builtins
import contextlib
import functools
import importlib.util
import inspect
import pkgutil
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from types import CodeType, FrameType, ModuleType
from typing import Any, NamedTuple

import numpy as np

SHORT = {"zc": "zcourse", "ct": "control", "np": "numpy", "sp": "sympy"}
# What would run the loop for a student who is asked to write one.
READY_MADE_LOOPS = (
    *(f"zc.{name}" for name in ("simulate", "PID", "DifferenceEquation", "inverse_z")),
    *(f"ct.{name}_response" for name in ("forced", "step", "impulse", "input_output")),
    *(f"scipy.signal.{name}" for name in ("lfilter", "sosfilt", "dlsim", "lsim", "dstep")),
)
# A student's code reaches these by printing or by asking for its numbers.
MACHINERY = ("zcourse.grading", "zcourse.lecturer", "zcourse.lessons")
NO_USE = ("<module>", "__getattr__", "__del__")


class Rule(NamedTuple):
    """One forbidden name: a module, or else a thing and the code that it holds."""

    name: str
    module: str = ""
    thing: Any = None
    codes: frozenset[CodeType] = frozenset()


@functools.cache
def rule(name: str) -> Rule:
    """Look up a name such as "scipy", "zc.PID" or "sum"."""
    first, dot, rest = name.partition(".")
    full = SHORT.get(first, first) + dot + rest
    try:
        if not dot and importlib.util.find_spec(full):
            return Rule(name, full)
        thing = pkgutil.resolve_name(full) if dot else getattr(builtins, name)
    except (ImportError, AttributeError, ValueError):
        raise ValueError(
            f'Cannot forbid {name!r}: there is no such name. Write it as "scipy" or "zc.PID".'
        ) from None
    if isinstance(thing, ModuleType):
        return Rule(name, thing.__name__)
    members = vars(thing).values() if inspect.isclass(thing) else [thing]
    functions = (inspect.unwrap(getattr(member, "fget", member)) for member in members)
    codes = frozenset(f.__code__ for f in functions if hasattr(f, "__code__"))
    if not codes and not (inspect.isbuiltin(thing) or isinstance(thing, np.ufunc)):
        raise ValueError(f"Cannot forbid {name!r}: its use cannot be seen. Forbid its library.")
    return Rule(name, "", thing, codes)


def _within(module: str, *packages: str) -> bool:
    return any(module == package or module.startswith(f"{package}.") for package in packages)


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


@functools.cache
def _is_library(module: str, file: str) -> bool:
    homes = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    installed = file.startswith(homes) or "site-packages" in file or "dist-packages" in file
    return module != "__main__" and (installed or _within(module, "zcourse", "importlib"))


def is_own(frame: FrameType) -> bool:
    """Say whether a frame runs the student's code, and not a library's."""
    return not _is_library(_module(frame), str(frame.f_globals.get("__file__")))


def _by_student(caller: FrameType | None, base: FrameType) -> bool:
    """Say whether a call is theirs, perhaps through a wrapper such as ``np.vectorize``."""
    while caller and caller is not base and not is_own(caller):
        package = _module(caller).partition(".")[0]
        if package == "importlib" or not (package == "numpy" or package in sys.stdlib_module_names):
            return False
        caller = caller.f_back
    return True


def _ufuncs(frame: FrameType) -> Iterator[tuple[str, Any]]:
    """The likes of ``np.exp`` that a function names, with their homes. Their calls go unseen."""
    names = frame.f_code.co_names
    things = [*frame.f_locals.values(), *map(frame.f_globals.get, names)]
    for _ in range(2):
        things += [vars(m).get(n) for m in things if isinstance(m, ModuleType) for n in names]
    for thing in things:
        if isinstance(thing, np.ufunc):
            yield "numpy" if vars(np).get(thing.__name__) is thing else "scipy.special", thing


@contextlib.contextmanager
def watching(names: Sequence[str], base: FrameType, used: list[str]) -> Iterator[None]:
    """Add to ``used`` each of these names that the code called from ``base`` uses."""
    if not names:
        yield
        return
    rules, read, before = [rule(name) for name in names], set(), sys.getprofile()

    @functools.cache
    def broken(module: str, thing: Any) -> list[str]:
        return [
            r.name
            for r in rules
            if thing is r.thing
            or thing in r.codes
            or (r.module and _within(module, r.module) and not _within(module, *MACHINERY))
        ]

    def watch(frame: FrameType, event: str, argument: Any) -> None:
        if used:
            return
        if event == "call" and frame.f_code.co_name not in NO_USE:
            found = broken(_module(frame), frame.f_code)
            if found and _by_student(frame.f_back, base):
                used.extend(found)
        elif event == "c_call" and argument.__module__ and is_own(frame):
            used.extend(broken(argument.__module__, argument))
        elif event == "return" and frame.f_code not in read and is_own(frame):
            read.add(frame.f_code)
            used.extend(name for found in _ufuncs(frame) for name in broken(*found))

    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(before)
