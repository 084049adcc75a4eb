"""Jury's test: are all the roots inside the unit circle?"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks, jury_table
from ..numerics.checks import Array
from ..numerics.grid import Grid, Tabulated
from ..numerics.roots import check_degree


@dataclass(frozen=True, repr=False, eq=False)
class Jury(Tabulated):
    """The result of Jury's test. It displays as its table.

    Attributes
    ----------
    stable : bool
        Whether every root is strictly inside the unit circle.
    outside, on_circle : int
        How many roots are outside the circle, and on it.
    rows : list of array
        The table, without the reversed rows. It ends early at a row that starts with zero.
    """

    outside: int
    on_circle: int
    rows: list[Array]

    @property
    def stable(self) -> bool:
        """Whether every root is strictly inside the unit circle."""
        return self.outside == self.on_circle == 0

    def __bool__(self) -> bool:
        return self.stable

    def _verdict(self) -> str:
        if self.stable:
            return "Stable: every root is inside the unit circle."
        counts = ((self.outside, "outside"), (self.on_circle, "on"))
        where = " and ".join(f"{n} root{'s' * (n > 1)} {place}" for n, place in counts if n)
        verdict = f"{'Unstable' if self.outside else 'Not stable'}: {where} the unit circle."
        if self.rows[-1][0] == 0:
            verdict += (
                "\nA row starts with zero, so the table is singular. The counts come from"
                "\nrepeating the test on a slightly larger and a slightly smaller circle."
            )
        return verdict

    def _grid(self) -> Grid:
        cells = jury_table.cells(self.rows)
        return Grid(cells, f"<{'>' * (len(cells[0]) - 2)}<", note=self._verdict())


def jury(poly: ArrayLike) -> Jury:
    """Test whether every root of a polynomial is inside the unit circle, without finding them.

    Each row of the table is the one above, less alpha times its reverse, where alpha is its last
    entry over its first. That makes the last entry zero, and it is dropped. The polynomial is
    stable when every row starts with a positive number, and each negative one is a root outside.

    Parameters
    ----------
    poly : list of float
        The coefficients in descending powers of z, which is also ascending powers of z^-1.
        The degree may be up to 1,000. A root within 1e-9 of the circle counts as on it.

    Returns
    -------
    Jury
        ``.stable``, ``.outside``, ``.on_circle`` and ``.rows``. It displays as the table.

    Warns
    -----
    DesignWarning
        When the rounding of the coefficients could change the verdict, as after fast sampling.

    Examples
    --------
    >>> jury([1, -1, 0.5])
    row 0           1    -1  0.5  first entry > 0
    reversed      0.5    -1    1  alpha = 0.5
    row 1        0.75  -0.5       first entry > 0
    reversed     -0.5  0.75       alpha = -0.66667
    row 2     0.41667             first entry > 0
    Stable: every root is inside the unit circle.
    """
    if isinstance(poly, ct.LTI):
        raise TypeError(
            "jury takes the coefficients of a polynomial, not a system. For the closed loop "
            "around L, pass ct.feedback(L).den[0][0]."
        )
    p = np.trim_zeros(checks.numbers(poly, "The polynomial"), "f")
    if not p.size:
        raise ValueError("The polynomial is all zeros. Give coefficients such as [1, -0.5].")
    check_degree(len(p) - 1)
    p = p * np.sign(p[0])
    outside, on_circle = jury_table.count_roots(p, _rows)
    return Jury(outside, on_circle, jury_table.table(p, _rows, stable=outside == on_circle == 0))


def _rows(row: list[Decimal]) -> Iterator[list[Decimal]]:
    """Jury's table, row by row."""
    yield row
    while len(row) > 1 and row[0]:
        alpha = row[-1] / row[0]
        row = [c - alpha * mirror for c, mirror in zip(row[:-1], reversed(row))]
        yield row
