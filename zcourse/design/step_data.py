"""A logged step test: time, input and output."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..numerics import readings
from ..numerics.checks import Array

MAX_ROWS = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class StepTest:
    """The record of a step test. Build one from lists or arrays, or with ``read_step_test``.

    Parameters
    ----------
    t, u, y : array
        Time, input and output. Each input holds until the next row. The times need not be
        evenly spaced, and two rows may share one. Dates and durations become seconds.
    time_unit : str
        The unit of ``t``. Plain numbers are not converted.

    Examples
    --------
    >>> StepTest([0, 1, 2, 3], [0, 50, 50, 50], [21.0, 21.0, 22.3, 23.1])
    StepTest(4 rows, t from 0 to 3 s, u from 0 to 50, y from 21 to 23.1)
    """

    t: Array
    u: Array
    y: Array
    _: KW_ONLY
    time_unit: str = "s"

    def __post_init__(self) -> None:
        object.__setattr__(self, "t", readings.times(self.t, self.time_unit))
        for name in "uy":
            object.__setattr__(self, name, readings.signal(getattr(self, name), name))
        if not len(self.t) == len(self.u) == len(self.y):
            raise ValueError(
                f"t, u and y need one entry for each reading, but they have {len(self.t)}, "
                f"{len(self.u)} and {len(self.y)}."
            )
        if len(self.t) > MAX_ROWS:
            raise ValueError(f"The limit is {MAX_ROWS:,} rows. Keep every tenth one, say.")
        if (back := np.flatnonzero(np.diff(self.t) < 0)).size:
            raise ValueError(f"Time goes backwards at t[{back[0] + 1}]. The order is t, u, y.")

    def __repr__(self) -> str:
        t, u, y = (f"from {x[0]:.10g} to {x[-1]:.10g}" for x in (self.t, self.u, self.y))
        if self.u[0] == self.u[-1] and np.ptp(self.u):
            furthest = self.u[np.abs(self.u - self.u[0]).argmax()]
            u = f"from {self.u[0]:.10g} to {furthest:.10g} and back"
        return f"StepTest({len(self.t)} rows, t {t} {self.time_unit}, u {u}, y {y})"
