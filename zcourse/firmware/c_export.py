"""Controllers as C99 headers and Arduino sketches. The C itself is in ``templates``."""

import functools
import math
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..numerics import time_units
from ..numerics.checks import choice, warn
from ..numerics.latex import signed
from ..numerics.recursion import Recursion
from .c_words import check_name, literal
from .filters import Filter, terms
from .law import Law
from .rounding import CURE, loop_faults, pid_faults
from .sections import stages_in_float
from .sketch import actuator, sample_micros

MAX_ORDER = 2000
UNO_BYTES = 2048
OTHER_BYTES = 400  # Serial, the stack, and the state that is not in a filter

_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    undefined=StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


def export(law: Law, name: str, precision: str, sketch: bool, time_unit: str | None) -> str:
    """Return a control law, at rest, as a C99 header or an Arduino sketch."""
    check_name(name)
    unit = None if time_unit is None else time_units.unit(time_unit)
    writer = _Writer(choice(precision, "precision", ("float", "double")), law.dt, unit)
    part = writer.part(law, name)
    values = {**writer.shared, "name": name, "part": part}
    text = _TEMPLATES.get_template("header.h.j2").render(values)
    if sketch:
        values |= {"header": text, "micros": sample_micros(law.dt, unit), **actuator(law)}
        text = _TEMPLATES.get_template("sketch.ino.j2").render(values)
    if writer.faults:
        warn(f"Single precision would {'; and '.join(dict.fromkeys(writer.faults))}. {CURE}")
    if 4 * writer.stored > UNO_BYTES - OTHER_BYTES:  # there, a double has 4 bytes too
        warn(
            f"This controller stores {writer.stored:,} past values, or {4 * writer.stored:,} bytes "
            f"as floats. That will not fit an Arduino Uno, which has 2 KB and needs about "
            f"{OTHER_BYTES} bytes for other things. Design with a longer dt, so that the dead time "
            "is fewer samples, or use a board with more memory."
        )
    return text


class _Writer:
    """Fills in the templates of one export, and gathers what the user must be told."""

    def __init__(self, real: str, dt: float, unit: str | None) -> None:
        self.real, self.literal = real, functools.partial(literal, real=real)
        self.faults: list[str] = []
        self.stored = 0
        self.shared = {
            "real": real,
            "c": self.literal,
            "dt": dt,
            "unit": unit and unit.replace("µ", "u"),  # the text stays ASCII
            "seconds": dt * time_units.SECONDS[unit or "s"],
        }

    def part(self, law: Law, name: str) -> Any:
        """Return the filled template of a law.

        It sets ``description``, ``types`` and ``functions``, which are text, and ``on_error``,
        ``tracks`` and ``resets``, which say how it is called.
        """
        low, high = (x if math.isfinite(x) else None for x in law.limits)
        values = {**self.shared, **law.values, "name": name, "low": low, "high": high}
        values["inner"] = law.inner and self.part(law.inner, f"{name}_gc")
        values["filters"] = {
            key: self._filter(f"{key}_in", key, H) for key, H in law.filters.items()
        }
        if "pid" in values and self.real == "float":
            self.faults += pid_faults(values["pid"])
        if "magnifies" in values and self.real == "float":
            self.faults += loop_faults(values["magnifies"])
        if "equation" in values:
            values |= self._equation(values["equation"], limited=(low, high) != (None, None))
        return _TEMPLATES.get_template(law.template).make_module(values)

    def _filter(self, into: str, out: str, H: Recursion) -> Filter:
        if (order := max(len(H.b), len(H.a)) - 1) > MAX_ORDER:
            raise ValueError(
                f"This controller looks back {order:,} samples, and the limit for C is "
                f"{MAX_ORDER:,}. Design it with a longer dt."
            )
        for c in (max(abs(H.b)), max(abs(H.a))):
            self.literal(c)  # refuses one that is too large
        stages, faults = stages_in_float(H.b, H.a) if self.real == "float" else ([(H.b, H.a)], [])
        result = Filter(into, out, stages, self.real, self.literal)
        self.faults += faults
        self.stored += result.values
        return result

    def _equation(self, H: Recursion, limited: bool) -> dict[str, Any]:
        result = self._filter("e", "u", H)
        if limited and result.sections > 1:
            raise ValueError(
                "In single precision this equation must be split into sections, and sections "
                "cannot store the limited moves as the whole equation does. For a filter, leave "
                "out limits and limit its output yourself. For a controller, export a zc.PID or a "
                f"zc.IMC with limits. Or keep the equation whole: {CURE[0].lower()}{CURE[1:]}"
            )
        words = signed(
            (c < 0, f"{abs(c):.10g} {'eu'[side]}[n{-lag or ''}]")
            for c, side, lag in terms((H.b, H.a))
        )
        return {"filter": result, "words": words}
