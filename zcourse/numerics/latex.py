"""Numbers and polynomials as typeset maths and as plain text, rounded alike on every machine."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .checks import Array
from .polynomials import has_unit_root

DIGITS = 4

_ESCAPES = {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", "<": r"\lt ", ">": r"\gt "}
_ESCAPES |= {c: "\\" + c for c in "{}$%&#_ "} | {"\n": r"\ ", "\r": ""}


@dataclass(frozen=True, repr=False)
class Maths:
    """A formula. A notebook typesets ``.latex``; ``print`` and a terminal give ``.text``."""

    latex: str
    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"


def literal(text: str) -> str:
    """Return LaTeX that shows ``text`` as it is, whatever characters it holds."""
    return "".join(_ESCAPES.get(c, c) for c in text)


def rounded(value: float, digits: int = DIGITS) -> str:
    """Round to significant figures. Rounding twice stops the last bits from deciding a tie."""
    return f"{float(f'{value:.{max(digits + 2, 10)}g}') + 0.0:.{digits}g}"


def number(value: float, digits: int = DIGITS) -> Maths:
    """Write one number."""
    text = rounded(value, digits)
    if "e+" in text and abs(value) < 1e6:
        text = f"{float(text):.0f}"
    mantissa, _, exponent = text.partition("e")
    return Maths(rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else text, text)


def enough_digits(*polynomials: Array) -> int:
    """Return the figures needed to keep each value at z = 1, so 10.001 - 9.999 is not lost."""

    def keeps(p: Array, digits: int) -> bool:
        total = sum(float(rounded(c, digits)) for c in p[p != 0])
        return has_unit_root(p) or bool(abs(total - p.sum()) <= 0.01 * abs(p.sum()))

    return next((d for d in range(DIGITS, 12) if all(keeps(p, d) for p in polynomials)), 12)


def significant(p: Array) -> Array:
    """Set to zero the coefficients that are only rounding error beside the others."""
    return np.where(np.abs(p) > 1e-13 * np.abs(p).max(), p, 0.0)


def signed(terms: Iterable[tuple[bool, str]]) -> list[str]:
    """Put its sign before each term of a sum, given whether it is negative and its size."""
    written: list[str] = []
    for negative, size in terms:
        written.append((("- " if negative else "+ ") if written else "-" * negative) + size)
    return written or ["0"]


def signed_sum(terms: list[tuple[bool, Maths]]) -> Maths:
    """Join such terms into one formula."""
    return Maths(
        " ".join(signed((negative, size.latex) for negative, size in terms)),
        " ".join(signed((negative, size.text) for negative, size in terms)),
    )


def times(size: Maths, symbol: Maths) -> Maths:
    """Write a weight before its symbol. Either may be left out: a weight of 1, an empty symbol."""
    if not symbol.text or size.text == "1":
        return symbol if symbol.text else size
    return Maths(rf"{size.latex}\,{symbol.latex}", f"{size.text} {symbol.text}")


def weighted_sum(terms: Iterable[tuple[float, Maths]], digits: int) -> Maths:
    """Write c1 x1 + c2 x2 + ..., leaving out terms that are zero and factors that are one."""
    return signed_sum([(bool(c < 0), times(number(abs(c), digits), x)) for c, x in terms if c])


def lag(samples: int) -> Maths:
    """Write z^-samples."""
    return Maths(f"z^{{{-samples}}}", f"z^{-samples}") if samples else Maths("", "")


def polynomial(p: Array, digits: int) -> Maths:
    """Write p[0] + p[1] z^-1 + ..."""
    return weighted_sum(((p[i], lag(int(i))) for i in np.flatnonzero(p)), digits)


def sample(signal: object, lag: int) -> Maths:
    """Write u[n] or u[n-2]."""
    name = f"{signal}[n-{lag}]" if lag else f"{signal}[n]"
    return Maths(name, name)
