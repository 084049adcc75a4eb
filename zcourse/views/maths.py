"""Transfer functions as they are written on the board."""

import re
from typing import Any

import control as ct
import numpy as np

from ..numerics import checks, latex
from ..numerics.checks import Array
from ..numerics.latex import Maths
from ..numerics.polynomials import coefficients, leading_zeros, trim
from ..numerics.roots import grouped_roots


def show(
    H: Any,
    factored: bool = False,
    name: str | None = None,
    *,
    digits: int | None = None,
) -> Maths:
    """Write a discrete transfer function in powers of z^-1.

    Leave it as the last line of a cell, or pass it to ``display``, to see it typeset.
    ``print`` gives plain text.

    Parameters
    ----------
    H : TransferFunction, or sympy expression in z
        An expression keeps its symbols, and is not scaled to make a[0] equal to 1.
    factored : bool
        Show the gain, the delay, and a factor for each real root or complex pair.
    name : str, optional
        The left-hand side. "Gc" gives "Gc(z) = ...".
    digits : int, optional
        Significant figures. By default four, or more where four would change the gain by 1 %.

    Examples
    --------
    >>> H = ct.tf([2, 1], [1, -1.5, 0.5], 1)
    >>> show(H, name="HG")
    HG(z) = (2 z^-1 + z^-2) / (1 - 1.5 z^-1 + 0.5 z^-2)
    >>> show(H, factored=True)
    2 z^-1 (1 + 0.5 z^-1) / ((1 - z^-1) (1 - 0.5 z^-1))
    """
    if not isinstance(factored, bool | np.bool_):
        raise TypeError("factored must be True or False. Give a name as show(H, name='Gc').")
    if not hasattr(H, "free_symbols"):
        right = _numeric(H, factored, digits)
    elif factored or digits is not None:
        raise ValueError("factored and digits need numbers: a TransferFunction, not an expression.")
    else:
        right = _symbolic(H)
    if not name:
        return right
    left = _left_side(str(name))
    return Maths(f"{left.latex} = {right.latex}", f"{left.text} = {right.text}")


def _symbolic(H: Any) -> Maths:
    import sympy as sp  # on use only: it is slow to load

    from ..symbolic.symbols import UserExpression, ascending, written_sum, z

    given = UserExpression(H, "H")
    b, a = ascending(given.expression, "H")
    typed = sp.fraction(given.expression.as_coeff_Mul()[1])[1].as_poly(z)
    if given.decimal and typed is not None:  # clearing the fractions made 2.1 into 21
        b, a = ([sp.cancel(c * typed.LC() / a[0]) for c in p] for p in (b, a))
    top, bottom = (
        written_sum([(given.back(c), latex.lag(i)) for i, c in enumerate(p)]) for p in (b, a)
    )
    if bottom.text == "1":
        return top
    return Maths(rf"\frac{{{top.latex}}}{{{bottom.latex}}}", f"({top.text}) / ({bottom.text})")


def _numeric(H: ct.TransferFunction, factored: bool, digits: int | None) -> Maths:
    b, a = (trim(latex.significant(p)) for p in coefficients(H))
    if digits is not None:
        digits = checks.whole(digits, "digits", 1, 15)
    if factored and b.any():
        delay = leading_zeros(b)
        lead = latex.weighted_sum([(b[delay], latex.lag(delay))], digits or latex.DIGITS)
        zeros, poles = _factors(b[delay:], digits), _factors(a, digits)
        top = _product(zeros if zeros and lead.text == "1" else [lead, *zeros])
        bottom = _product(poles)
        text = top.text, f"({bottom.text})" if len(poles) > 1 else bottom.text
    else:
        top, bottom = (latex.polynomial(p, digits or latex.enough_digits(b, a)) for p in (b, a))
        text = f"({top.text})" if np.count_nonzero(b) > 1 else top.text, f"({bottom.text})"
    if len(a) == 1:
        return top
    return Maths(rf"\frac{{{top.latex}}}{{{bottom.latex}}}", " / ".join(text))


def _factors(p: Array, digits: int | None) -> list[Maths]:
    factors = []
    for root, count in grouped_roots(p):
        if root.imag >= 0:
            q = np.array([1, -2 * root.real, abs(root) ** 2] if root.imag else [1, -root.real])
            inner = latex.polynomial(q, digits or latex.enough_digits(q))
            power = (f"^{{{count}}}", f"^{count}") if count > 1 else ("", "")
            factors.append(Maths(f"({inner.latex}){power[0]}", f"({inner.text}){power[1]}"))
    return factors


def _product(factors: list[Maths]) -> Maths:
    return Maths(r"\,".join(f.latex for f in factors), " ".join(f.text for f in factors))


def _left_side(name: str) -> Maths:
    """Set the small letters of Gc, Gc*, HGt or G_+ as a subscript. Anything else stays as typed."""
    argument = "" if "(" in name.removesuffix("(z)") else "(z)"
    name = name.removesuffix("(z)")
    parts = re.fullmatch(r"([A-Z]+)(?:_\{?([A-Za-z0-9]+|[+-])\}?|([a-z0-9]{0,2}))(\*?)", name)
    if parts:
        subscript = parts[2] or parts[3]
        typeset = f"{parts[1]}_{{{subscript}}}" if subscript else parts[1]
        typeset += "^*" if parts[4] else ""
    else:
        typeset = rf"\mathrm{{{latex.literal(name)}}}"
    return Maths(typeset + argument, name + argument)
