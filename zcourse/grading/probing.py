"""Asking an answer for what the judge needs. This runs beside the student's code.

It knows no right answers. A check in a notebook and the grader both come through here, so they
give the same marks.
"""

import contextlib
import inspect
import io
import linecache
import math
import sys
import traceback
from collections.abc import Mapping, Sequence
from numbers import Complex
from typing import Any

import control as ct
import numpy as np

from .as_json import MAX_TEXT, decode, describe, encode, is_symbolic, plain_sympy
from .forbidden import is_own, watching
from .words import by_name
from .work import collect_work

# Other names that people give to a symbol.
ALIASES = {"dt": ("Δt", "ΔT", "dT", "Delta_t", r"\Delta t", "T", "Ts"), "n": ("k",), "k": ("n",)}

Probe = dict[str, Any]


def collect(answer: Any, probe: Probe) -> Any:
    """Turn an answer into plain data.

    The probe may ask for a function's results (``calls``, with the names that they ``forbid``),
    an expression's values (``points``) or the named ``parts`` of an answer, each with a probe
    of its own, or for ``written`` work.
    """
    try:
        if answer is ...:
            return encode(answer)
        if "written" in probe:
            return collect_work(answer)
        if "calls" in probe:
            return _call(answer, probe["calls"], probe.get("forbid", ()))
        if "points" in probe:
            return _evaluate(answer, probe["points"])
        if "parts" in probe:
            return _split(answer, probe["parts"])
        return encode(answer)
    except Exception as error:
        return {"problem": f"Your answer could not be read: {_one_line(error)}"}


def _one_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:MAX_TEXT]


def _call(function: Any, calls: list[Any], forbid: Sequence[str]) -> Any:
    if not callable(function) or isinstance(function, ct.LTI) or is_symbolic(function):
        what = describe(decode(encode(function)))
        return {"problem": f"This asks for a function, written with def. Your answer is {what}."}
    results, used = [], list[str]()
    for call in calls:
        arguments = decode(call)
        try:
            with (
                contextlib.redirect_stdout(io.StringIO()),
                np.errstate(all="ignore"),
                watching(forbid, sys._getframe(), used),
            ):
                result = function(*arguments)
            results.append(encode(result))
        except (Exception, SystemExit) as error:
            stop = f"Your function stopped{_where(error)}, with {_one_line(error)}"
            results.append({"problem": stop})
        if used:
            return {
                "problem": f"Your function uses `{used[0]}`, which this question does not allow. "
                "Write that step yourself."
            }
    return results


def _where(error: BaseException) -> str:
    """The last line of the student's own that led to an error, in whichever cell it stands."""
    lines = [
        linecache.getline(frame.f_code.co_filename, number).strip()
        for frame, number in traceback.walk_tb(error.__traceback__)
        if is_own(frame)
    ]
    return f" at the line `{lines[-1][:MAX_TEXT]}`" if lines and lines[-1] else ""


def _split(answer: Any, parts: dict[str, Probe]) -> Any:
    """Take the parts from a dict, from a sequence in order, or from attributes, as of a PID."""
    if isinstance(answer, list | tuple | np.ndarray) and len(answer) == len(parts):
        answer = dict(zip(parts, answer))
    elif not isinstance(answer, Mapping):
        if inspect.isclass(answer) or not all(hasattr(answer, name) for name in parts):
            return encode(answer)
        answer = {name: getattr(answer, name) for name in parts}
    keys = by_name(answer, parts)
    if twice := next((name for name in parts if len(keys[name]) > 1), None):
        return {"problem": f'Your answer gives "{twice}" more than once. Keep one of them.'}
    return {"dict": {n: collect(answer[keys[n][0]], parts[n]) for n in parts if keys[n]}}


def _evaluate(answer: Any, points: list[dict[str, float]]) -> Any:
    import sympy
    from sympy.core.function import AppliedUndef

    names = list(points[0])
    if isinstance(answer, ct.TransferFunction) and names == ["z" if answer.dt else "s"]:
        return encode([complex(answer(point[names[0]])) for point in points])
    if is_symbolic(answer):
        answer = plain_sympy(answer)
    if isinstance(answer, bool) or not isinstance(answer, sympy.Expr | Complex):
        what = describe(decode(encode(answer)))
        return {"problem": f"This asks for a sympy expression, but your answer is {what}."}
    # A unit step is 1 at n = 0, where sympy's default is a half.
    expression = sympy.sympify(answer).replace(
        sympy.Heaviside, lambda x, _=1: sympy.Heaviside(x, 1)
    )
    meaning = {alias: name for name in names for alias in ALIASES.get(name, ())}
    meaning |= {name: name for name in names}
    # Y(z) is one way to write the symbol Y.
    for f in sorted(expression.atoms(AppliedUndef, sympy.Indexed), key=str):
        if f.name not in names or not all(x.is_Symbol for x in f.args):
            return {"problem": f"Your answer has {f} in it. Use only {', '.join(names)}."}
        expression = expression.xreplace({f: sympy.Symbol(f.name)})
    if extra := sorted(str(x) for x in expression.free_symbols if x.name not in meaning):
        return {"problem": f"Your answer has {extra[0]} in it. Use only {', '.join(names)}."}
    values = []
    try:
        if expression.has(sympy.Derivative, sympy.Integral, sympy.Limit):
            expression = expression.doit()
        for point in points:
            numbers = {x: sympy.sympify(point[meaning[x.name]]) for x in expression.free_symbols}
            value = expression.xreplace(numbers).doit()
            values.append(math.nan if value.has(sympy.zoo, sympy.nan) else complex(value))
    except Exception:  # sympy has an error of its own for each form that has no value
        return {"problem": "Your expression does not work out to a number. Write it out in full."}
    return encode(values)
