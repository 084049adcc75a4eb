"""What a controller says about itself in order to be exported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..numerics.recursion import Recursion


@dataclass(frozen=True)
class Law:
    """A control law: filters, and the template that joins them.

    ``filters.h.j2`` is the base for a template with ``name_step(state, r, y)``.
    """

    template: str
    dt: float
    limits: tuple[float, float]  # infinite where there is none
    filters: Mapping[str, Recursion] = field(default_factory=dict)  # by their names in C
    inner: "Law | None" = None  # a controller inside this one, exported as name_gc
    values: Mapping[str, Any] = field(default_factory=dict)  # anything else that the template reads


class Exportable:
    """A controller that has ``to_c``, because it can give its ``Law``."""

    __slots__ = ()

    def _c_law(self) -> Law:
        raise NotImplementedError

    def to_c(
        self,
        name: str,
        *,
        precision: str = "float",
        sketch: bool = False,
        time_unit: str | None = None,
    ) -> str:
        """Return this controller, at rest and with its limits, as a self-contained C99 header.

        Parameters
        ----------
        name : str
            A C identifier. The header defines ``name_state``, ``name_init`` and
            ``name_step(state, r, y)``, and lists any other functions in its first comment.
            A ``DifferenceEquation`` has ``name_step(state, e)``.
        precision : "float" or "double"
            The C type of the arithmetic.
        sketch : bool
            Return an Arduino sketch that runs the controller every ``dt``, or logs a step test.
        time_unit : "s", "ms", "us", "min" or "h", optional
            The unit of ``dt``, and of every other time in the design. Seconds if not given.

        Warns
        -----
        DesignWarning
            If single precision would change the controller, if its state is too large for an
            Arduino Uno, or if a sketch has a ``dt`` of 1 or more and no ``time_unit``.

        Examples
        --------
        >>> from zcourse import PID
        >>> "heater_step(heater_state *s, float r, float y)" in PID(2, 30, dt=1).to_c("heater")
        True
        >>> PID(2, 160, dt=20).to_c("motor", sketch=True, time_unit="ms").splitlines()[0]
        '/* An Arduino sketch that runs motor every 20 ms.'
        """
        from .c_export import export

        return export(self._c_law(), name, precision, sketch, time_unit)


def inner_law(Gc: Any) -> Law:
    """Return the law of a controller object that another controller holds."""
    if not isinstance(Gc, Exportable):
        raise TypeError(
            f"Gc is Python code ({type(Gc).__name__}), which cannot be turned into C. Use a gain, "
            "a discrete transfer function, a zc.PID or a zc.DifferenceEquation as Gc."
        )
    return Gc._c_law()
