"""Asking an answer for what the judge needs. This runs beside the student's code.

It knows no right answers. A check in a notebook and the grader both come through here, so they
give the same marks.
"""

import contextlib
import inspect
import io
import traceback
from collections.abc import Mapping
from numbers import Complex
from typing import Any

import control as ct
import numpy as np

from .as_json import MAX_TEXT, decode, describe, encode, is_symbolic
from .work import collect_work

# Other names that people give to a symbol.
ALIASES = {"dt": ("Δt", "ΔT", "dT", "Delta_t", r"\Delta t", "T", "Ts"), "n": ("k",), "k": ("n",)}

Probe = dict[str, Any]


def collect(answer: Any, probe: Probe) -> Any:
    """Turn an answer into plain data.

    The probe may ask for a function's results (``calls``), an expression's values (``points``)
    or the named ``parts`` of an answer, each with a probe of its own, or for ``written`` work.
    """
    try:
        if answer is ...:
            return encode(answer)
        if "written" in probe:
            return collect_work(answer)
        if "calls" in probe:
            return _call(answer, probe["calls"])
        if "points" in probe:
            return _evaluate(answer, probe["points"])
        if "parts" in probe:
            return _split(answer, probe["parts"])
        return encode(answer)
    except Exception as error:
        return {"problem": f"Your answer could not be read: {_one_line(error)}"}


def _one_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:MAX_TEXT]


def _call(function: Any, calls: list[Any]) -> Any:
    if not callable(function) or isinstance(function, ct.LTI) or is_symbolic(function):
        what = describe(decode(encode(function)))
        return {"problem": f"This asks for a function, written with def. Your answer is {what}."}
    results = []
    for arguments in calls:
        try:
            with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
                results.append(encode(function(*decode(arguments))))
        except (Exception, SystemExit) as error:
            source = getattr(getattr(function, "__code__", None), "co_filename", None)
            own = [
                f.line for f in traceback.extract_tb(error.__traceback__) if f.filename == source
            ]
            where = f" at the line `{own[-1]}`" if own and own[-1] else ""
            results.append({"problem": f"Your function stopped{where}, with {_one_line(error)}"})
    return results


def _split(answer: Any, parts: dict[str, Probe]) -> Any:
    """Take the parts from a dict, from a sequence in order, or from attributes, as of a PID."""
    if isinstance(answer, list | tuple | np.ndarray) and len(answer) == len(parts):
        answer = dict(zip(parts, answer))
    elif not isinstance(answer, Mapping):
        if inspect.isclass(answer) or not all(hasattr(answer, name) for name in parts):
            return encode(answer)
        answer = {name: getattr(answer, name) for name in parts}
    return {"dict": {n: collect(answer[n], probe) for n, probe in parts.items() if n in answer}}


def _evaluate(answer: Any, points: list[dict[str, float]]) -> Any:
    import sympy

    names = list(points[0])
    if isinstance(answer, ct.TransferFunction) and names == ["z" if answer.dt else "s"]:
        return encode([complex(answer(point[names[0]])) for point in points])
    if isinstance(answer, sympy.Eq):
        answer = answer.rhs
    if isinstance(answer, bool) or not isinstance(answer, sympy.Expr | Complex):
        what = describe(decode(encode(answer)))
        return {"problem": f"This asks for a sympy expression, but your answer is {what}."}
    # A unit step is 1 at n = 0, where sympy's default is a half.
    expression = sympy.sympify(answer).replace(
        sympy.Heaviside, lambda x, _=1: sympy.Heaviside(x, 1)
    )
    meaning = {alias: name for name in names for alias in ALIASES.get(name, ())}
    meaning |= {name: name for name in names}
    if extra := sorted(str(x) for x in expression.free_symbols if x.name not in meaning):
        return {"problem": f"Your answer has {extra[0]} in it. Use only {', '.join(names)}."}
    values = []
    for point in points:
        numbers = {x: sympy.sympify(point[meaning[x.name]]) for x in expression.free_symbols}
        values.append(complex(expression.xreplace(numbers).doit()))
    return encode(values)
