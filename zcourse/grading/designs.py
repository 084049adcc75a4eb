"""Designs: any answer is right that meets the specification in simulation."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, SupportsFloat

import control as ct
import numpy as np

from ..numerics.loop_poles import loop_poles
from ..systems.run import Run
from .answers import Answer, Mistakes, Unreadable, read_number, read_parts
from .as_json import Unusable
from .probing import Probe
from .transfers import read_transfer
from .verdict import BLANK, Overlay, Verdict

ROUNDING = 1e-3  # a design that is exactly on a limit may be copied to four figures
NEAR_MISS, NEAR_MISS_SHARE = 0.1, 0.5  # within 10 % of every limit earns half the points
UNSTABLE = "Your loop is unstable."


class Requirement(NamedTuple):
    """One line of a specification, with its measured value and the hint for missing it."""

    name: str
    value: float
    limit: float
    hint: str
    sign: int

    def met(self, slack: float = ROUNDING) -> bool:
        """Say whether the value is within the limit, widened by ``slack`` times its size."""
        return bool(self.sign * (self.value - self.limit) <= slack * abs(self.limit))

    def __str__(self) -> str:
        value = f"{self.value:.4g}" if math.isfinite(self.value) else "not reached"
        side = "at most" if self.sign > 0 else "at least"
        near = ", which is near enough" * (self.met() and not self.met(0))
        return f"{'✓' if self.met() else '✗'} {self.name}: {value} ({side} {self.limit:.4g}{near})"


def at_most(name: str, value: SupportsFloat, limit: float, hint: str) -> Requirement:
    """Require ``value <= limit``. Put the unit in the name, as in "overshoot (%)"."""
    return Requirement(name, float(value), limit, hint, 1)


def at_least(name: str, value: SupportsFloat, limit: float, hint: str) -> Requirement:
    """Require ``value >= limit``."""
    return Requirement(name, float(value), limit, hint, -1)


class Stability(NamedTuple):
    """The size of a loop's largest pole, and what to say if that is outside the circle."""

    radius: float
    hint: str


def stable(HG: ct.TransferFunction, controller: Any, hint: str = "") -> Stability:
    """Require a stable loop. An unstable one earns nothing, and is told only that and ``hint``."""
    return Stability(float(np.abs(loop_poles(HG, controller)).max(initial=0)), hint)


Findings = Sequence[Requirement | Stability | Run]


class Design(Answer):
    """A number, a dict of numbers or a transfer function that must meet a specification.

    Parameters
    ----------
    example
        One design that meets it. The answer must have the same form.
    assess : function of the answer
        Returns a list of ``at_most``, ``at_least`` and ``stable``, and perhaps a ``Run`` to plot.
    within : (low, high), or a dict of them
        The numbers that are worth simulating.
    mistakes : dict
        For the tests: from some words of a hint to a design that should get that hint.
    """

    def __init__(
        self,
        example: float | Mapping[str, float] | ct.TransferFunction,
        assess: Callable[[Any], Findings],
        mistakes: Mistakes | None = None,
        *,
        within: Any = None,
    ) -> None:
        super().__init__(example, mistakes)
        self.assess, self.within = assess, within

    def probe(self, rng: np.random.RandomState) -> Probe:
        return (
            {"parts": {name: {} for name in self.right}} if isinstance(self.right, Mapping) else {}
        )

    def _judge(self, answer: Any, probe: Probe) -> Verdict:
        if isinstance(answer, dict) and any(part is ... for part in answer.values()):
            return BLANK
        design = self._read(answer)
        try:
            with warnings.catch_warnings(action="ignore"):
                found = self.assess(design)
        except (ValueError, TypeError, ArithmeticError) as error:
            return Verdict(0, "This design cannot be run.", (str(error),))
        requirements = [item for item in found if isinstance(item, Requirement)]
        run = next((item for item in found if isinstance(item, Run)), None)
        report = tuple(map(str, requirements))
        missed = [requirement for requirement in requirements if not requirement.met()]
        sketch = Overlay("time", "output y", (run.t, run.y), (run.tk, run.rk)) if run else None
        # What is measured on an unstable loop says only how long it was run.
        for loop in (item for item in found if isinstance(item, Stability)):
            if loop.radius > 1 + 1e-6:
                pole = f"It has a pole of size {loop.radius:.4g}, outside the unit circle."
                return Verdict(0, f"{UNSTABLE} {loop.hint}".strip(), (pole,), sketch)
        if not missed:
            return Verdict(1, "Your design meets the specification.", report)
        if any(item.diverged for item in found if isinstance(item, Run)):
            return Verdict(0, UNSTABLE, sketch=sketch)
        share = NEAR_MISS_SHARE * all(requirement.met(NEAR_MISS) for requirement in missed)
        return Verdict(share, missed[0].hint, report, sketch)

    def _read(self, answer: Any) -> Any:
        if isinstance(self.right, ct.TransferFunction):
            return read_transfer(answer, self.right.dt)
        if not isinstance(self.right, Mapping):
            return _real(answer, "Your answer", self.within)
        parts, within = read_parts(answer, list(self.right)), self.within or {}
        return {name: _real(parts[name], f"`{name}`", within.get(name)) for name in self.right}


def _real(answer: Any, name: str, within: tuple[float, float] | None) -> float:
    if isinstance(answer, Unusable):
        raise Unreadable(answer.message)
    value = read_number(answer)
    if isinstance(value, complex):
        raise Unreadable(f"{name} is complex. It must be a real number.")
    if within and not within[0] <= value <= within[1]:
        raise Unreadable(f"{name} must lie between {within[0]:g} and {within[1]:g}.")
    return value
