"""A filter as pieces of C for a template to place: its state, its start and its step."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..numerics.latex import signed
from .sections import Stage

MAX_SHIFTED = 8


class History:
    """The past of one signal. The newest values are shifted along, and older ones lie in a ring.

    So a step takes the same time however long a dead time is.
    """

    def __init__(self, name: str, lags: set[int]) -> None:
        self.name, self.length = name, max(lags, default=0) + 1
        first_gap = next((lag for lag in range(1, MAX_SHIFTED) if lag not in lags), MAX_SHIFTED)
        self.ring = self.length - first_gap if self.length - first_gap > 1 else 0
        self.shifted = self.length - self.ring

    def members(self, real: str) -> list[str]:
        x, ring = self.name, self.ring
        lines = [f"{real} {x}[{self.shifted}]; /* {x}[i] holds {x}[n-i] */"]
        if ring:
            lines += [
                f"{real} {x}_ring[{ring}]; /* a ring buffer of older values */",
                f"unsigned {x}_at; /* where the ring holds {x}[n-{self.shifted}] */",
            ]
        return lines

    def clear(self) -> list[str]:
        x, ring = f"s->{self.name}", self.ring
        lines = [f"for (int i = 0; i < {self.shifted}; i++) {x}[i] = 0;"]
        if ring:
            lines += [f"for (int i = 0; i < {ring}; i++) {x}_ring[i] = 0;", f"{x}_at = 0;"]
        return lines

    def age(self) -> list[str]:
        """Make every value one sample older."""
        x, last, lines = f"s->{self.name}", self.shifted - 1, []
        if self.ring:
            lines += [
                f"{x}_at = ({x}_at ? {x}_at : {self.ring}) - 1;",
                f"{x}_ring[{x}_at] = {x}[{last}];",
            ]
        if last:
            lines += [f"for (int i = {last}; i > 0; i--) {x}[i] = {x}[i - 1];"]
        return lines

    def at(self, lag: int) -> str:
        x = f"s->{self.name}"
        if lag < self.shifted:
            return f"{x}[{lag}]"
        return f"{x}_ring[({x}_at + {lag - self.shifted}) % {self.ring}]"


class Filter:
    """Stages in a row, each a difference equation. The output of one is the input of the next.

    In a template, ``members``, ``clear`` and ``step(x)`` are lines of C. After a step, ``output``
    is the newest output.
    """

    def __init__(
        self, into: str, out: str, stages: list[Stage], real: str, literal: Callable[[float], str]
    ) -> None:
        self._stages, self._literal = stages, literal
        names = [into, *(f"{out}_part{i}" for i in range(1, len(stages))), out]
        lags: list[set[int]] = [set() for _ in names]
        for i, (b, a) in enumerate(stages):
            lags[i].update(np.flatnonzero(b).tolist())
            lags[i + 1].update(np.flatnonzero(a).tolist())
        self._signals = signals = [History(*signal) for signal in zip(names, lags)]
        self.sections = len(stages)
        self.values = sum(signal.length for signal in signals)
        self.members = "\n".join(line for signal in signals for line in signal.members(real))
        self.clear = "\n".join(line for signal in signals for line in signal.clear())
        self.output = signals[-1].at(0)

    def step(self, x: str) -> str:
        """Return the C that takes in the value of the expression ``x``."""
        lines = [line for signal in self._signals for line in signal.age()]
        lines.append(f"{self._signals[0].at(0)} = {x};")
        for stage, signals in zip(self._stages, pairwise(self._signals)):
            left = f"{signals[1].at(0)} = "
            right = signed(
                (c < 0, f"{self._literal(abs(c))} * {signals[side].at(lag)}")
                for c, side, lag in terms(stage)
            )
            lines.append(left + ("\n" + " " * len(left)).join(right) + ";")
        return "\n".join(lines)


def terms(stage: Stage) -> list[tuple[float, int, int]]:
    """List the weight, the side (0 for the input, 1 for the output) and the lag of each term."""
    b, a = stage
    found = [(c, 0, lag) for lag, c in enumerate(b.tolist()) if c]
    return found + [(-c, 1, lag) for lag, c in enumerate(a.tolist()) if c and lag]
