"""Checks on what users pass in. Each error names the cause and the fix."""

import inspect
import math
import warnings
from collections.abc import Collection, Sequence
from typing import Any

import control as ct
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Complex = NDArray[np.complex128]

Limits = Sequence[float | None] | None

MAX_DELAY_SAMPLES = 100_000


class DesignWarning(UserWarning):
    """The result is what you asked for, but it will not behave as you may hope."""


def warn(message: str) -> None:
    """Give a ``DesignWarning`` that points at the user's own line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("zcourse."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DesignWarning, stacklevel=level)


def number(value: Any, name: str) -> float:
    """Return ``value`` as a finite float."""
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, bool | np.bool_ | str | bytes | complex) or np.ndim(value) != 0:
        raise TypeError(f"{name} must be one real number, but it is {value!r:.60}.")
    try:
        result = float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be one real number, but it is {value!r:.60}.") from None
    if not math.isfinite(result):
        raise ValueError(f"{name} is {result}. Give a finite number.")
    return result


def positive(value: Any, name: str) -> float:
    """Return ``value`` as a float above zero."""
    result = number(value, name)
    if result <= 0:
        raise ValueError(f"{name} must be greater than zero, but it is {result:g}.")
    return result


def non_negative(value: Any, name: str) -> float:
    """Return ``value`` as a float that is zero or more."""
    result = number(value, name)
    if result < 0:
        raise ValueError(f"{name} cannot be negative, but it is {result:g}.")
    return result


def whole(value: Any, name: str, least: int, most: int) -> int:
    """Return ``value`` as an int from ``least`` to ``most``."""
    result = number(value, name)
    if not result.is_integer() or not least <= result <= most:
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {result:g}.")
    return int(result)


def numbers(values: Any, name: str) -> Array:
    """Return ``values`` as a flat array of finite floats, with at least one entry."""
    try:
        raw = np.atleast_1d(values)
        if raw.dtype.kind in "USc" or values is None:
            raise TypeError
        result = raw.astype(float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a list of real numbers, not {values!r:.60}.") from None
    if result.ndim != 1 or result.size == 0:
        raise ValueError(f"{name} must be one flat list of numbers, such as [1, -0.5].")
    if not np.isfinite(result).all():
        raise ValueError(f"{name} holds NaN or infinity. Every entry must be a finite number.")
    return result


def sample_time(dt: Any) -> float:
    """Return the sample time as a float above zero."""
    if dt is None or dt is True:
        raise ValueError(
            f"The sample time is missing (dt={dt}). Give it as a number, such as dt=0.1."
        )
    return positive(dt, "The sample time dt")


def shared_sample_time(**times: Any) -> float:
    """Return the one sample time of several named parts. A part with ``None`` has no say."""
    known = {name: sample_time(dt) for name, dt in times.items() if dt is not None}
    first = sample_time(next(iter(known.values()), None))
    if any(not math.isclose(dt, first, rel_tol=1e-9) for dt in known.values()):
        listed = ", ".join(f"{name} has {dt:g}" for name, dt in known.items())
        raise ValueError(f"The sample times differ: {listed}. Build them all with the same dt.")
    return first


def bounds(limits: Limits) -> tuple[float, float]:
    """Return actuator limits as ``(low, high)``. ``None`` means no limit, on one side or both."""
    if limits is None:
        return -math.inf, math.inf
    try:
        first, second = limits
        low = -math.inf if first is None else float(first)
        high = math.inf if second is None else float(second)
    except (TypeError, ValueError):
        raise TypeError(f"limits must be a pair such as (0, 100), not {limits!r:.60}.") from None
    if not low < high:
        raise ValueError(f"limits must be (low, high) with low below high, not {limits!r}.")
    return low, high


def _transfer_function(system: Any, name: str, example: str) -> ct.TransferFunction:
    if not isinstance(system, ct.TransferFunction | ct.StateSpace):
        raise TypeError(
            f"{name} must be a transfer function, such as {example}, "
            f"but it is of type {type(system).__name__}."
        )
    if not system.issiso():
        raise ValueError(
            f"{name} has {system.ninputs} inputs and {system.noutputs} outputs, but only one input "
            "and one output are supported. Pick one path, such as G[0, 0]."
        )
    H = system if isinstance(system, ct.TransferFunction) else _from_state_space(system)
    for part, p in (("numerator", H.num_array[0, 0]), ("denominator", H.den_array[0, 0])):
        if p.dtype.kind == "i":
            _check_overflow(p, name)
        elif p.dtype.kind != "f" or not math.isfinite(p.sum()):
            numbers(p, f"The {part} of {name}")
    return H


def _check_overflow(p: NDArray[Any], name: str) -> None:
    """python-control multiplies whole numbers in 64 bits, and they wrap round without a word."""
    if max(map(abs, p.tolist())) > 1e16:
        message = (
            f"{name} has order {len(p) - 1}, and coefficients that are huge whole numbers. Past "
            "the limit of 9e18, python-control's products of whole numbers overflow. Build it "
            "with a decimal point, as in 1 / (s + 10.0) ** 20."
        )
        if p.min() < -1e16:
            raise ValueError(message)
        warn(message)


def _from_state_space(system: ct.StateSpace) -> ct.TransferFunction:
    """Convert, without the leading 1e-16s that would pass for extra zeros or for less delay."""
    H = ct.tf(system)
    num, den = H.num_array[0, 0], H.den_array[0, 0]
    if not system.D.any():
        x, size = system.B, np.abs(system.B)
        for length in range(len(den) - 1, 0, -1):  # the first C A^k B that is not zero leads
            if abs((system.C @ x).item()) > 1e-13 * (np.abs(system.C) @ size).item():
                return ct.tf(num[-length:], den, H.dt)
            x, size = system.A @ x, np.abs(system.A) @ np.abs(x)
    return H


def continuous(system: Any, name: str = "G") -> ct.TransferFunction:
    """Return a transfer function in s. A plain number stands for a gain."""
    if isinstance(system, int | float | np.number):
        return ct.tf([number(system, name)], [1.0], 0)
    G = _transfer_function(system, name, "ct.tf([1], [5, 1])")
    if G.dt:
        raise ValueError(
            f"{name} is discrete (dt={G.dt}), but a continuous system belongs here. "
            "Pass the transfer function in s that it came from."
        )
    return G


def discrete(system: Any, name: str = "H", dt: float | None = None) -> ct.TransferFunction:
    """Return a transfer function in z that has a numeric sample time.

    A controller stands for its ``.tf()``. One built from ``ct.tf("z")`` takes the given ``dt``.
    """
    if has_tf(system):
        system = system.tf()
    H = _transfer_function(system, name, "zc.zoh(process, dt) or zc.zinv(b, a, dt)")
    if H.dt is True and dt:
        return ct.tf(H.num_array[0, 0], H.den_array[0, 0], dt)
    if H.dt is None or H.dt is True:
        raise ValueError(
            f"{name} has no sample time (dt={H.dt}). Build it with a number, "
            "such as ct.tf(num, den, 0.1) or zc.zinv(b, a, dt=0.1)."
        )
    if H.dt == 0:
        raise ValueError(
            f"{name} is continuous (in s), but a discrete system (in z) belongs here. Use "
            "zc.zoh(process, dt) for a process or zc.discretize(G, dt) for a controller."
        )
    sample_time(H.dt)
    return H


def choice(value: Any, name: str, options: Collection[str]) -> str:
    """Return the one of ``options`` that ``value`` spells, in capitals or not."""
    for option in options:
        if isinstance(value, str) and value.lower() == option.lower():
            return option
    listed = ", ".join(f'"{option}"' for option in options)
    raise ValueError(f"{name} must be one of {listed}, but it is {value!r:.60}.")


def fraction(value: Any, name: str) -> float:
    """Return the pole of a first-order filter, from 0 up to but not including 1."""
    pole = number(value, name)
    if not 0 <= pole < 1:
        raise ValueError(
            f"{name} must be at least 0 and less than 1, but it is {pole:g}. "
            f"For a time constant lam, use {name}=np.exp(-dt / lam)."
        )
    return pole


def samples(count: int) -> str:
    """Return "1 sample" or "3 samples"."""
    return "1 sample" if count == 1 else f"{count} samples"


def has_tf(part: Any) -> bool:
    """Say whether this is a controller object that can give its transfer function."""
    return hasattr(part, "tf") and not isinstance(part, type)


def in_z(system: Any) -> bool:
    """Say whether this is a python-control system in z."""
    return isinstance(system, ct.LTI) and bool(system.dt)
