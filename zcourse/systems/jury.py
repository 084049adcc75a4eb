"""Jury's test: are all the roots inside the unit circle?"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from html import escape

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks, latex
from ..numerics.checks import Array
from ..numerics.roots import check_degree, split_unit_roots

ON_CIRCLE = Decimal("1e-9")  # a root this close to the unit circle is on it
_PRECISION = Context(prec=150)  # each nearly singular row costs about ten digits
_SHOWN = 10  # rows and columns of a long table


@dataclass(frozen=True, repr=False, eq=False)
class Jury:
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

    def _cells(self) -> list[list[str]]:
        """Return the table as text: a label, the entries, and a remark."""
        width = min(len(self.rows[0]), _SHOWN)

        def line(label: str, row: Array, remark: str) -> list[str]:
            ends = row if len(row) <= _SHOWN else [*row[: _SHOWN - 3], None, *row[-2:]]
            entries = ["..." if c is None else latex.number(c, 5).text for c in ends]
            return [label, *entries, *[""] * (width - len(entries)), remark]

        cells = []
        for i, row in enumerate(self.rows):
            if _SHOWN - 3 <= i < len(self.rows) - 3:
                if i == _SHOWN - 3:
                    cells.append(["...", *[""] * (width + 1)])
                continue
            sign = "> 0" if row[0] > 0 else "< 0" if row[0] < 0 else "= 0"
            cells.append(line(f"row {i}", row, f"first entry {sign}"))
            if i < len(self.rows) - 1:
                alpha = latex.number(row[-1] / row[0], 5).text
                cells.append(line("reversed", row[::-1], f"alpha = {alpha}"))
        return cells

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = (
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:]), row[-1]])
            for row in cells
        )
        return "\n".join([*map(str.rstrip, lines), self._verdict()])

    def _repr_html_(self) -> str:
        rows = ""
        for label, first, *others in self._cells():
            first = f"<b>{first}</b>" if label.startswith("row") else first
            rest = "".join(
                f"<td>{escape(cell).replace('alpha', '&alpha;')}</td>" for cell in others
            )
            rows += f"<tr><th>{label}</th><td>{first}</td>{rest}</tr>"
        return f"<table>{rows}</table><p>{self._verdict()}</p>"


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
    rest, unit_roots = split_unit_roots(p)
    with localcontext(_PRECISION):
        outside = _beyond(rest, 1 + ON_CIRCLE)
        on_circle = _beyond(rest, 1 - ON_CIRCLE) - outside + len(unit_roots)
        return Jury(outside, on_circle, _table(p, stable=outside == on_circle == 0))


def _rows(row: list[Decimal]) -> Iterator[list[Decimal]]:
    yield row
    while len(row) > 1 and row[0]:
        alpha = row[-1] / row[0]
        row = [c - alpha * mirror for c, mirror in zip(row[:-1], reversed(row))]
        yield row


def _beyond(p: Array, radius: Decimal) -> int:
    """Count the roots outside a circle, from the table of p(radius z)."""
    while True:
        scaled = [Decimal(c) / radius**i for i, c in enumerate(p.tolist())]
        firsts = [row[0] for row in _rows(scaled)]
        if firsts[-1]:
            return sum(first < 0 for first in firsts)
        radius += ON_CIRCLE / 1000


def _table(p: Array, stable: bool) -> list[Array]:
    """Return the rows to show, with entries that are only rounding error set to zero."""
    table: list[Array] = []
    for exact in _rows([Decimal(c) for c in p.tolist()]):
        row = np.array(exact, dtype=float)
        if table:
            noise = np.abs(row) <= 1e-11 * np.abs(table[-1][:-1])
            noise[0] &= not stable
            row[noise] = 0.0
        table.append(row)
        if row[0] == 0:
            break
    return table
