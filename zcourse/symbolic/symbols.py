"""The symbols of the course, and how users' expressions are brought onto them."""

import math
from dataclasses import dataclass
from typing import Any

import control as ct
import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..numerics import checks, latex
from ..numerics.latex import Maths
from .limits import MAX_DEGREE, measure, refuse_past

s, z = sp.symbols("s z")
n = sp.Symbol("n", integer=True, nonnegative=True)
t = sp.Symbol("t", nonnegative=True)
dt = sp.Symbol("dt", positive=True)
e, u = sp.IndexedBase("e"), sp.IndexedBase("u")

_BY_NAME = {"s": s, "z": z, "n": n, "k": n, "t": t, "dt": dt}


def step(index: Any) -> sp.Expr:
    """Return the unit step: 1 when ``index`` is zero or more, else 0.

    Examples
    --------
    >>> [step(n - 2).subs(n, i) for i in range(4)]
    [0, 0, 1, 1]
    """
    return sp.Heaviside(index, 1)


def pulse(index: Any) -> sp.Expr:
    """Return the unit pulse: 1 when ``index`` is zero, else 0.

    Examples
    --------
    >>> [pulse(n - 2).subs(n, i) for i in range(4)]
    [0, 0, 1, 0]
    """
    return sp.KroneckerDelta(index, 0)


class UserExpression:
    """A user's expression in the symbols of the course, with exact numbers and real parameters.

    Symbols are matched by name, so one made with other assumptions means the same. ``back`` puts
    a result into the user's own symbols, and into decimals if they used any.
    """

    def __init__(self, value: Any, name: str, *others: Any) -> None:
        given = [_expression(x, name) for x in (value, *others)]
        self.decimal = any(x.has(sp.Float) for x in given)
        theirs = sorted(sp.Tuple(*given).free_symbols, key=sp.default_sort_key)
        if {"n", "t", "s", "z"} & {x.name for x in theirs}:  # then k is a parameter
            known = {key: x for key, x in _BY_NAME.items() if key != "k"}
        else:
            known = _BY_NAME
        ours = {
            x: known.get(x.name, x if x.is_real else sp.Symbol(x.name, real=True)) for x in theirs
        }
        self._theirs = {new: old for old, new in ours.items() if new != old}
        self._hidden: dict[sp.Expr, sp.Expr] = {}
        exact = {x: as_typed(float(x)) for x in sp.Tuple(*given).atoms(sp.Float)}
        self.expression, *self.others = (x.xreplace(ours | exact) for x in given)

    def back(self, result: sp.Expr, digits: int = 12) -> sp.Expr:
        """Return ``result`` as the user would have written it."""
        result = result.xreplace(self._hidden)
        return (in_decimals(result, digits) if self.decimal else result).xreplace(self._theirs)

    def hide(self, x: sp.Expr) -> sp.Expr:
        """Put a symbol in place of each exponential with a long exponent, until ``back``.

        sympy would factor exp(-0.12345) as a polynomial of degree 2469 in exp(-1/20000).
        """
        swaps: dict[sp.Expr, sp.Expr] = {}
        powers = sp.ordered(p for p in x.atoms(sp.exp, sp.Pow) if not p.has(n, z))
        for power in sorted(powers, key=lambda p: abs(p.exp.as_coeff_Mul()[0])):
            for other in [p for p in swaps if p.base == power.base]:
                if in_decimals(power.exp / other.exp, 9) == 2:  # the r and r^2 of a complex pair
                    swaps[power] = swaps[other] ** 2
            if power not in swaps and any(abs(c.p) > 100 for c in power.exp.atoms(sp.Rational)):
                swaps[power] = sp.Dummy(positive=True)
                self._hidden[swaps[power]] = power
        return x.xreplace(swaps)


def as_typed(value: float) -> sp.Rational:
    """Return 3/10 for 0.3 and for 3 * 0.1, and keep every figure of a long decimal."""
    short = f"{value:.12g}"
    return sp.Rational(short if abs(float(short) - value) <= math.ulp(value) else repr(value))


def _expression(value: Any, name: str) -> sp.Expr:
    if isinstance(value, ct.LTI) or checks.has_tf(value):
        H = checks.discrete(value, name) if value.dt else checks.continuous(value, name)
        top, bottom = (
            sp.Add(*(float(c) * (z if H.dt else s) ** i for i, c in enumerate(p[0, 0][::-1]) if c))
            for p in (H.num_array, H.den_array)
        )
        return top / bottom
    try:
        result = sp.sympify(value, strict=True)
    except sp.SympifyError:
        result = None
    if not isinstance(result, sp.Expr):
        raise TypeError(
            f"{name} must be a sympy expression or a transfer function, not {value!r:.60}. "
            "Build it, without quotes, from the symbols: from zcourse.symbolic import s, z, n, dt."
        )
    if result.has(sp.nan, sp.oo, -sp.oo, sp.zoo, sp.I):
        raise ValueError(f"{name} holds NaN, infinity or i. Use finite real numbers, sin and cos.")
    if result.has(sp.Indexed):
        raise ValueError(
            f"{name} holds samples of an unknown signal, such as u[n - 1]. Write a formula for "
            "the signal; in z, a delay of one sample is a factor z**-1."
        )
    if any(p.exp.is_Number and abs(p.exp) > MAX_DEGREE for p in result.atoms(sp.Pow)):
        raise ValueError(f"{name} holds a power above {MAX_DEGREE}, the limit for symbolic work.")
    return result


def in_decimals(x: sp.Expr, digits: int = 12) -> sp.Expr:
    """Write each number that is not whole as a rounded decimal."""
    if x.is_number:
        real, imag = (
            float(latex.rounded(float(part), digits)) for part in x.evalf(30).as_real_imag()
        )
        real, imag = (
            sp.Integer(v) if v.is_integer() and abs(v) < 1e12 else sp.Float(v) for v in (real, imag)
        )
        return real + sp.I * imag
    if x.is_Atom:
        return x
    if x.is_Add or x.is_Mul:
        constant, rest = x.as_independent(*x.free_symbols, as_Add=x.is_Add)
        parts = [in_decimals(part, digits) for part in (constant, *x.func.make_args(rest))]
        return x.func(*parts)
    return x.func(*(in_decimals(part, digits) for part in x.args))


def fraction(H: sp.Expr, variable: sp.Symbol, name: str) -> tuple[sp.Expr, sp.Expr]:
    """Return the numerator and denominator of a ratio of polynomials in s or z."""
    other = next((x for x in (s, z, n) if x != variable and H.has(x)), None)
    if other is not None:
        fix = {
            s: "Turn it into z first, with tustin(G) or z_transform(G).",
            z: "Pass the transfer function in s that it came from.",
            n: "Take its transform first, with z_transform(f).",
        }[other]
        raise ValueError(f"{name} must be a function of {variable}, but it holds {other}. {fix}")
    top, bottom = sp.together(H).as_numer_denom()
    if not (top.is_polynomial(variable) and bottom.is_polynomial(variable)):
        raise ValueError(
            f"{name} must be a ratio of polynomials in {variable}. Write any dead time as a whole "
            "number of samples, such as z**-3, and multiply by it after the step from s to z."
        )
    for terms, degrees in map(measure, (top, bottom)):
        cure = "Give its symbols values, and work with numbers."
        refuse_past(degrees[variable], 2 * MAX_DEGREE, f"{name} has order {{}}", cure)
        refuse_past(terms, 1000, f"Multiplied out, {name} has up to {{}} terms", cure)
    return top, bottom


def ascending(H: sp.Expr, name: str) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Return b and a of a causal H, in ascending powers of z^-1. They are not scaled."""
    b, a = (sp.Poly(p, z).all_coeffs() for p in fraction(H, z, name))
    if len(b) > len(a):
        missing = len(b) - len(a)
        raise ValueError(
            f"{name} is not causal: its numerator has a higher power of z than its denominator, "
            f"so it starts before n = 0. Multiply it by z**-{missing} or redesign it."
        )
    b = [sp.S.Zero] * (len(a) - len(b)) + b
    for p in (b, a):
        while len(p) > 1 and p[-1] == 0:
            p.pop()
    return b, a


class _Typeset(LatexPrinter):
    def _print_Symbol(self, x: sp.Symbol, style: str = "plain") -> str:
        return r"\Delta t" if x.name == "dt" else super()._print_Symbol(x, style)

    def _print_Indexed(self, x: sp.Indexed) -> str:
        return f"{x.base}[{self._print(x.indices[0])}]"

    def _print_Heaviside(self, x: sp.Expr, exp: Any = None) -> str:
        return rf"\operatorname{{step}}[{self._print(x.args[0])}]"

    def _print_KroneckerDelta(self, x: sp.Expr, exp: Any = None) -> str:
        return rf"\delta[{self._print(_offset(x))}]"

    def _print_Float(self, x: sp.Float) -> str:
        return latex.number(float(x), 6).latex

    def _print_Pow(self, x: sp.Pow) -> str:
        if x.base.is_Number and not x.exp.is_number:  # sympy would run 3 * 0.6^n into 30.6^n
            return rf"\left({self._print(x.base)}\right)^{{{self._print(x.exp)}}}"
        return super()._print_Pow(x)


class _Plain(StrPrinter):
    def _print_Heaviside(self, x: sp.Expr) -> str:
        return f"step({self._print(x.args[0])})"

    def _print_KroneckerDelta(self, x: sp.Expr) -> str:
        return f"pulse({self._print(_offset(x))})"

    def _print_Float(self, x: sp.Float) -> str:
        return latex.number(float(x), 6).text


def _offset(delta: sp.Expr) -> sp.Expr:
    difference = delta.args[0] - delta.args[1]
    return (
        -difference if difference.as_coeff_Add()[1].is_positive or not delta.args[0] else difference
    )


def written(x: sp.Expr) -> Maths:
    """Write an expression in the notation of the course, to six figures."""
    return Maths(_Typeset({"imaginary_unit": "j"}).doprint(x), _Plain().doprint(x))


def written_sum(terms: list[tuple[sp.Expr, Maths]]) -> Maths:
    """Write c1 x1 + c2 x2 + ... in the order given, which sympy would not keep."""
    parts = []
    for c, symbol in terms:
        if c != 0:
            negative = c.could_extract_minus_sign() and not (c.is_Add and not symbol.text)
            size = -c if negative else c
            part = written(size)
            if symbol.text and size.is_Add:
                part = Maths(rf"\left({part.latex}\right)", f"({part.text})")
            parts.append((negative, latex.times(part, symbol)))
    return latex.signed_sum(parts)


@dataclass(frozen=True, repr=False)
class Working(Maths):
    """A derivation that displays step by step. ``.result`` is its answer, for further work."""

    result: Any


def working(lines: list[tuple[str, Maths]], result: Any) -> Working:
    """Set out lines of working, each with a few words in front."""
    rows = r" \\[1ex] ".join(rf"&\text{{{words}}} && {line.latex}" for words, line in lines)
    width = max(len(words) for words, _ in lines)
    text = "\n".join(f"{words:{width}}  {line.text}" for words, line in lines)
    return Working(rf"\begin{{aligned}} {rows} \end{{aligned}}", text, result)


def line(template: str, *parts: Maths | sp.Expr) -> Maths:
    """Fill each ``{}`` of a template that reads the same as LaTeX and as plain text."""
    filled = [part if isinstance(part, Maths) else written(part) for part in parts]
    return Maths(
        template.format(*(p.latex for p in filled)), template.format(*(p.text for p in filled))
    )
