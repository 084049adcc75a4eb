"""How large an expression would be once multiplied out. sympy's time grows with that."""

import math
from collections import Counter

import sympy as sp

MAX_DEGREE = 300
MAX_POLES = 20


def measure(x: sp.Expr) -> tuple[int, Counter[sp.Expr]]:
    """Return the most terms that x can have, and its degree in each of its unknowns."""
    degrees: Counter[sp.Expr] = Counter()
    if x.is_Number:
        return 1, degrees
    if x.is_Pow and x.exp.is_Integer:
        (terms, inner), power = measure(x.base), abs(int(x.exp))
        degrees.update({unknown: degree * power for unknown, degree in inner.items()})
        terms = math.comb(terms + power - 1, power)
    elif x.is_Add or x.is_Mul:
        counts, inners = zip(*map(measure, x.args))
        terms = sum(counts) if x.is_Add else math.prod(counts)
        for inner in inners:
            degrees = degrees | inner if x.is_Add else degrees + inner
    else:
        return 1, Counter({x: 1})
    return min(terms, math.prod(degree + 1 for degree in degrees.values()), 10**9), degrees


def refuse_past(size: int, limit: int, what: str, cure: str) -> None:
    """Raise if ``size``, which is put into the words ``what``, is past the limit."""
    if size > limit:
        raise ValueError(
            f"{what.format(f'{size:,}')}, and the limit for symbolic work is {limit:,}. {cure}"
        )
