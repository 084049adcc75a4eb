"""Answers as plain JSON data, so that they can be judged outside the process that made them."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Complex, Real
from typing import Any

import control as ct
import numpy as np

MAX_ITEMS = 200_000
MAX_DEPTH = 8
MAX_TEXT = 300
MAX_COEFFICIENTS = 2000


@dataclass(frozen=True)
class Other:
    """Something that is no kind of answer, such as "a function"."""

    description: str


@dataclass(frozen=True)
class Unusable:
    """Why an answer could not be read, in words for the student."""

    message: str


def encode(value: Any) -> Any:
    """Write a value as JSON data."""
    room = MAX_ITEMS

    def write(value: Any, depth: int) -> Any:
        nonlocal room
        room -= 1
        if room < 0 or depth > MAX_DEPTH or (isinstance(value, np.ndarray) and value.size > room):
            raise ValueError(f"it holds over {MAX_ITEMS:,} items, or lists nested too deeply")
        if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
            value = value.item()
        if value is None or isinstance(value, bool | float):
            return value
        if value is ...:
            return {"blank": True}
        if isinstance(value, str):
            return value[:MAX_TEXT]
        if isinstance(value, int) and abs(value) < 2**53:
            return value
        if isinstance(value, Real):
            return float(value)
        if isinstance(value, Complex):
            return {"complex": [float(value.real), float(value.imag)]}
        if isinstance(value, np.ndarray):
            return {"array": write(value.tolist(), depth + 1)}
        if isinstance(value, list | tuple | set | range):
            return [write(item, depth + 1) for item in value]
        if isinstance(value, Mapping):
            return {"dict": {str(k)[:MAX_TEXT]: write(v, depth + 1) for k, v in value.items()}}
        if isinstance(value, ct.TransferFunction | ct.StateSpace) and value.issiso():
            H = ct.tf(value)
            return {"tf": write([H.num[0][0].tolist(), H.den[0][0].tolist(), H.dt], depth + 1)}
        if is_symbolic(value):
            return write(_from_sympy(value), depth + 1)
        if isinstance(value, Other):
            return {"other": value.description}
        return {"other": "a function" if callable(value) else f"of type {type(value).__name__}"}

    return write(value, 0)


def decode(data: Any) -> Any:
    """Read what ``encode`` wrote, trusting nothing. Anything else becomes a ``Unusable``."""
    try:
        return _read(data, 0)
    except (TypeError, ValueError, AttributeError, OverflowError):
        return Unusable("Your answer could not be read. Give it in the form that is asked for.")


def _read(data: Any, depth: int) -> Any:
    if depth > 3 * MAX_DEPTH:
        raise ValueError
    if isinstance(data, list):
        return [_read(item, depth + 1) for item in data]
    if not isinstance(data, dict):
        return float(data) if isinstance(data, int) and abs(data) >= 2**53 else data
    ((kind, content),) = data.items()
    match kind:
        case "blank":
            return ...
        case "complex":
            return complex(*map(float, content))
        case "array":
            return np.array(_read(content, depth + 1))
        case "dict":
            return {name: _read(item, depth + 1) for name, item in content.items()}
        case "tf":
            num, den, dt = content
            if max(len(num), len(den)) > MAX_COEFFICIENTS:
                return Other(f"a transfer function of over {MAX_COEFFICIENTS} coefficients")
            if not np.isfinite([*num, *den, dt or 0]).all():
                return Other("a transfer function with NaN or infinity in it")
            return ct.tf([float(c) for c in num], [float(c) for c in den], dt)
        case "other":
            return Other(str(content)[:MAX_TEXT])
        case "problem":
            return Unusable(str(content)[: 3 * MAX_TEXT])
    raise ValueError


def describe(value: Any) -> str:
    """Say what a decoded value is, to finish "your answer is ..."."""
    if isinstance(value, Other):
        return value.description
    if isinstance(value, str):
        return f"the text {value[:40]!r}"
    if isinstance(value, list | np.ndarray):
        items = value if isinstance(value, list) else np.atleast_1d(value)
        nested, size = any(isinstance(item, list | np.ndarray) for item in items), len(items)
        return f"a list of {size} {'list' if nested else 'item'}{'' if size == 1 else 's'}"
    if isinstance(value, ct.TransferFunction):
        return "a transfer function"
    return "a dict" if isinstance(value, dict) else f"{value!r:.40}"


def is_symbolic(value: Any) -> bool:
    sympy = sys.modules.get("sympy")  # not yet imported means not used
    return sympy is not None and isinstance(value, sympy.Basic | sympy.MatrixBase)


def plain_sympy(value: Any) -> Any:
    """The expression within an equation, a ``Poly``, a ``Lambda`` or the like."""
    import sympy

    if isinstance(value, sympy.Eq):
        return value.rhs
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if isinstance(value, sympy.Lambda):
        return value.expr
    if isinstance(value, sympy.MatrixBase) and len(value) == 1:
        return value[0]
    return value.to_expr() if hasattr(value, "to_expr") else value


def _from_sympy(value: Any) -> Any:
    try:
        return _sympy_value(plain_sympy(value))
    except Exception:  # sympy has an error of its own for each form that has no value
        return Other("a sympy object that does not work out to real numbers")


def _sympy_value(value: Any) -> Any:
    import sympy

    if isinstance(value, sympy.MatrixBase | sympy.Tuple | sympy.FiniteSet):
        return list(value)
    if value in (sympy.true, sympy.false):
        return bool(value)
    if value.is_number:
        number = complex(value)
        return number if number.imag else number.real
    symbol, *others = sorted(value.free_symbols, key=str)
    if not others and str(symbol) in ("s", "z") and value.is_rational_function(symbol):
        num, den = (
            sympy.Poly(p, symbol).all_coeffs() for p in sympy.together(value).as_numer_denom()
        )
        return ct.tf([*map(float, num)], [*map(float, den)], True if str(symbol) == "z" else 0)
    return Other(f"an expression in {', '.join(map(str, [symbol, *others]))}")
