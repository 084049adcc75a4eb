"""Jury's table in long decimals: counting roots with it, and laying it out."""

from collections.abc import Callable, Iterator
from decimal import Context, Decimal, localcontext

import numpy as np

from . import latex
from .checks import Array
from .circle import ON_CIRCLE, UNSEEN, reach, warn_of_rounding
from .roots import plain_roots, split_unit_roots

Rows = Callable[[list[Decimal]], Iterator[list[Decimal]]]

_PRECISION = Context(prec=150)  # each nearly singular row costs about ten digits
_SHOWN = 10  # rows and columns of a long table


def count_roots(p: Array, rows: Rows) -> tuple[int, int]:
    """Count the roots outside the circle and on it, and warn if rounding could change that."""
    exact = np.abs(p).max() < 1e38 and (p == p.astype(np.float32)).all()  # such as 1, -2, 0.25
    doubt = 0.0 if exact else reach(p, plain_roots(np.trim_zeros(p, "b")))
    if doubt > ON_CIRCLE:
        warn_of_rounding("carry a root across the unit circle, and so change this verdict")
    # A root is put back on z = 1 only if rounding cannot have taken it far from there.
    rest, unit_roots = split_unit_roots(p) if doubt < UNSEEN / 10 else (p, [])
    with localcontext(_PRECISION):
        width = Decimal(repr(ON_CIRCLE))
        outside = _beyond(rest, 1 + width, rows)
        return outside, _beyond(rest, 1 - width, rows) - outside + len(unit_roots)


def _beyond(p: Array, radius: Decimal, rows: Rows) -> int:
    """Count the roots outside a circle, from the table of p(radius z)."""
    while True:
        scaled = [Decimal(c) / radius**i for i, c in enumerate(p.tolist())]
        firsts = [row[0] for row in rows(scaled)]
        if firsts[-1]:
            return sum(first < 0 for first in firsts)
        radius += Decimal(ON_CIRCLE / 1000)


def table(p: Array, rows: Rows, stable: bool) -> list[Array]:
    """Return the rows to show, with entries that are only rounding error set to zero."""
    shown: list[Array] = []
    with localcontext(_PRECISION):
        for exact in rows([Decimal(c) for c in p.tolist()]):
            row = np.array(exact, dtype=float)
            if shown:
                noise = np.abs(row) <= 1e-11 * np.abs(shown[-1][:-1])
                noise[0] &= not stable
                row[noise] = 0.0
            shown.append(row)
            if row[0] == 0:
                break
    return shown


def cells(rows: list[Array]) -> list[list[str]]:
    """Return the table as text: a label, the entries, and a remark."""
    width = min(len(rows[0]), _SHOWN)

    def line(label: str, row: Array, remark: str) -> list[str]:
        ends = row if len(row) <= _SHOWN else [*row[: _SHOWN - 3], None, *row[-2:]]
        entries = ["..." if c is None else latex.number(c, 5).text for c in ends]
        return [label, *entries, *[""] * (width - len(entries)), remark]

    lines = []
    for i, row in enumerate(rows):
        if _SHOWN - 3 <= i < len(rows) - 3:
            if i == _SHOWN - 3:
                lines.append(["...", *[""] * (width + 1)])
            continue
        sign = "> 0" if row[0] > 0 else "< 0" if row[0] < 0 else "= 0"
        lines.append(line(f"row {i}", row, f"first entry {sign}"))
        if i < len(rows) - 1:
            alpha = latex.number(row[-1] / row[0], 5).text
            lines.append(line("reversed", row[::-1], f"alpha = {alpha}"))
    return lines
