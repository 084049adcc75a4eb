"""Controllers as C99 headers and Arduino sketches. The C itself is in ``templates``."""

import functools
import re
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from ..numerics import checks
from ..numerics.checks import Array, DesignWarning, choice
from ..numerics.latex import signed
from ..numerics.polynomials import has_unit_root, integrators
from ..numerics.recursion import Recursion

if TYPE_CHECKING:
    from jinja2 import Environment

MAX_ORDER = 2000
MAX_NAME = 40  # C99 reads 63 characters of a name, and "_step_feedforward" needs 17
ROUNDING = 2.0**-24  # the largest relative error in one float
TOLERANCE = 1e-3  # a relative change above this gets a warning

# A sketch is compiled as C++, so its keywords count too.
_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
    char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
    constinit continue decltype default delete do double dynamic_cast else enum explicit export
    extern false float for friend goto if inline int long mutable namespace new noexcept not not_eq
    nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
    return short signed sizeof static static_assert static_cast struct switch template this
    thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
    virtual void volatile wchar_t while xor xor_eq
"""


def difference_equation_to_c(
    equation: Recursion, name: str, *, precision: str = "float", sketch: bool = False
) -> str:
    """Return a difference equation, at rest, as a C99 header or an Arduino sketch."""
    real = _checked(name, precision)
    b, a = equation.b, equation.a
    if max(len(b), len(a)) - 1 > MAX_ORDER:
        raise ValueError(
            f"This equation looks back {max(len(b), len(a)) - 1:,} samples, and the limit for C is "
            f"{MAX_ORDER:,}. Design it with a longer dt."
        )
    terms = [(c, "e", lag) for lag, c in enumerate(b.tolist()) if c]
    terms += [(-c, "u", lag) for lag, c in enumerate(a.tolist()) if c and lag]
    in_words = [(c < 0, f"{abs(c):.10g} {x}[n{-lag or ''}]") for c, x, lag in terms]
    in_c = [(c < 0, f"{_literal(abs(c), real)} * s->{x}[{lag}]") for c, x, lag in terms]
    header = _render(
        "difference_equation.h.j2",
        name,
        real,
        equation.dt,
        equation=signed(in_words),
        statement=signed(in_c),
        inputs=len(b),
        outputs=len(a),
    )
    if real == "float":
        _warn(_rounding_faults(b, a))
    return _sketch(header, name, real, equation.dt, (0, 100), is_pid=False) if sketch else header


def pid_to_c(pid: Any, name: str, *, precision: str = "float", sketch: bool = False) -> str:
    """Return a PID, at rest, as a C99 header or an Arduino sketch."""
    real = _checked(name, precision)
    low, high = pid.limits or (None, None)
    header = _render("pid.h.j2", name, real, pid.dt, pid=pid, low=low, high=high)
    faults = []
    if pid.tau_i and pid.dt / pid.tau_i < ROUNDING / TOLERANCE:
        faults.append(
            f"lose the integral action: dt/tau_i is {pid.dt / pid.tau_i:.2g}, "
            "so small errors round away as they join the sum"
        )
    if pid.dt / (pid.tau_f + pid.dt) < ROUNDING / TOLERANCE:
        faults.append("move the pole of the derivative filter, which is very close to z = 1")
    if real == "float":
        _warn(faults)
    span = (0, 100) if low is None or high is None else (low, high)
    return _sketch(header, name, real, pid.dt, span, is_pid=True) if sketch else header


def _checked(name: str, precision: str) -> str:
    """Refuse a bad name, and return the C type."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise ValueError(
            f"{name!r:.60} is not a C identifier that you may use. Start with a letter, and use "
            'only the letters a to z, digits and underscores, as in "heater_1".'
        )
    if name in _KEYWORDS.split():
        raise ValueError(f'"{name}" is a keyword of C or C++. Try "my_{name}".')
    if len(name) > MAX_NAME:
        raise ValueError(f"The name has {len(name)} characters. Use {MAX_NAME} or fewer.")
    return choice(precision, "precision", ("float", "double"))


def _literal(value: float, real: str) -> str:
    """Write a number with the fewest digits that give it back exactly."""
    value = checks.number(value, "A coefficient")
    if real == "double":
        return repr(value)
    if abs(value) > float(np.finfo(np.float32).max):
        raise ValueError(f'{value:g} is too large for a float. Use precision="double".')
    return f"{np.float32(value)!s}f"


def _rounding_faults(b: Array, a: Array) -> list[str]:
    """List what single precision would do to the filter b/a."""
    faults = []
    error = a.astype(np.float32) - a
    count, rest = integrators(a, tolerance=1e-14)
    poles = np.roots(rest)
    poles = poles[poles != 0]

    if count:
        # What is left of A(1) moves the pole off z = 1. Compare that with the next slowest pole.
        leak = (abs(error.sum() / rest.sum())) ** (1 / count)
        if leak > TOLERANCE * np.abs(1 - poles).min(initial=1.0):
            faults.append(f"lose the integral action: the pole at z = 1 moves by about {leak:.1g}")
        elif ROUNDING * np.abs(b).sum() > TOLERANCE * abs(b.sum()):
            faults.append("lose the integral action: it is the tiny sum of the e coefficients")
    elif not has_unit_root(b) and abs((b.astype(np.float32) - b).sum()) > TOLERANCE * abs(b.sum()):
        faults.append("change the steady-state gain: it rests on the sum of the e coefficients")

    # A pole matters through A(z) on the unit circle beside it, so measure the change there.
    gap = np.maximum(np.abs(1 - np.abs(poles)), TOLERANCE * np.abs(1 - poles))
    beside = np.exp(1j * (np.abs(np.angle(poles)) + np.minimum(gap, 1.0)))
    moved = np.abs(np.polyval(error, beside)) > TOLERANCE * np.abs(np.polyval(a, beside))
    if moved.any():
        pole = poles[moved][gap[moved].argmin()]
        faults.append(f"move the pole at z = {pole if pole.imag else pole.real:.8g}")
    return faults


def _warn(faults: list[str]) -> None:
    if faults:
        warnings.warn(
            f"Single precision would {'; and '.join(faults)}. Design with a longer dt, or use "
            'precision="double" (which is no better on an 8-bit Arduino such as the Uno).',
            DesignWarning,
            stacklevel=4,
        )


def _sketch(
    header: str, name: str, real: str, dt: float, span: tuple[float, float], *, is_pid: bool
) -> str:
    if not 1e-6 <= dt <= 3600:
        raise ValueError(
            f"A sketch keeps sample times from a microsecond to an hour, but dt is {dt:g} seconds."
        )
    micros = round(dt * 1e6)
    if abs(micros / (dt * 1e6) - 1) > TOLERANCE:
        warnings.warn(
            f"The sketch counts whole microseconds, so it samples every {micros} µs, "
            f"not {dt * 1e6:g}. Design with dt={micros / 1e6:g}.",
            DesignWarning,
            stacklevel=4,
        )
    values = {"header": header, "micros": micros, "span": span, "is_pid": is_pid}
    return _render("sketch.ino.j2", name, real, dt, **values)


def _render(template: str, name: str, real: str, dt: float, **values: Any) -> str:
    literal = functools.partial(_literal, real=real)
    return (
        _templates().get_template(template).render(values, name=name, real=real, dt=dt, c=literal)
    )


@functools.cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader(__package__),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
