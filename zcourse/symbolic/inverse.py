"""Inverting with symbols: long division, and partial fractions in z or in s."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy.signal import lfilter

from ..numerics import checks, latex
from ..numerics.latex import Maths
from ..numerics.roots import grouped_roots
from .algebra import neat, parts, reciprocal, rectangular
from .limits import MAX_POLES, refuse_past
from .symbols import (
    UserExpression,
    Working,
    as_typed,
    ascending,
    fraction,
    line,
    n,
    pulse,
    s,
    step,
    t,
    working,
    written_sum,
    z,
)


class Pole(NamedTuple):
    """The real pole x, or the pair x ± jy, which is radius * exp(±j angle)."""

    x: sp.Expr
    y: sp.Expr = sp.S.Zero
    radius: sp.Expr = sp.S.Zero
    angle: sp.Expr = sp.S.Zero

    @property
    def factor(self) -> sp.Expr:
        """The real factor of the denominator that it comes from."""
        return z - self.x if self.y == 0 else z**2 - 2 * self.x * z + self.radius**2


class Expansion(NamedTuple):
    """F(z) as z^-delay times a sum of entries from the table, each with its sequence."""

    delay: int
    poles: dict[Pole, int]
    entries: list[tuple[sp.Expr, sp.Expr]]
    first: list[float]  # samples to write out, in place of the pulses among the entries

    @property
    def sequence(self) -> sp.Expr:
        """The whole of f[n]."""
        f = sp.Add(*(sequence for _, sequence in self.entries))
        start = self.delay + len(self.first)
        if not start:
            return f
        pulses, rest = (sp.Add(*terms) for terms in _split_pulses(f.subs(n, n - self.delay)))
        if self.first:
            pulses = sp.Add(*(c * pulse(n - i) for i, c in enumerate(self.first, self.delay)))
        return pulses + rest * step(n - start)


def _split_pulses(f: sp.Expr) -> tuple[list[sp.Expr], list[sp.Expr]]:
    return sp.sift(sp.Add.make_args(f), lambda term: term.has(sp.KroneckerDelta), binary=True)


def inverse_z(F: Any) -> sp.Expr:
    """Return the sequence f[n], for n from 0, as a formula with no complex numbers.

    Parameters
    ----------
    F : sympy expression in z, or discrete transfer function
        Decimals give decimals, and exact numbers give an exact answer where the denominator splits
        into factors of first and second order. Poles with different symbols are taken to differ.
        Decimals have ten figures; ``sympy.N(f, 4)`` shows four.

    Examples
    --------
    >>> inverse_z(z / ((z - 1) * (z - 0.5)))
    2 - 2*0.5**n
    >>> inverse_z(z / (z**2 + 1))
    sin(pi*n/2)
    """
    given = UserExpression(F, "F")
    sequence = _expand(given).sequence
    return given.back(sequence, digits=10)


def partial_fractions(F: Any) -> Working:
    """Invert F(z) by partial fractions, and show each step.

    Returns
    -------
    Working
        It displays as the derivation. ``.result`` is F(z) as the sum of its fractions.

    Examples
    --------
    >>> partial_fractions(z / ((z - 1) * (z - 0.5)))
    Start from       F(z) = z/((z - 1)*(z - 0.5))
    Poles of F(z)/z  1, 0.5
    Expand           F(z)/z = 2/(z - 1) - 2/(z - 0.5)
    Multiply by z    F(z) = 2*z/(z - 1) - 2*z/(z - 0.5)
    From the table   2*z/(z - 1) -> 2
    From the table   -2*z/(z - 0.5) -> -2*0.5**n
    Add              f[n] = 2 - 2*0.5**n
    """
    given = UserExpression(F, "F")
    expansion = _expand(given)
    back, delay = given.back, expansion.delay

    def total(scale: sp.Expr) -> Maths:
        return written_sum([(back(part * scale), latex.lag(0)) for part, _ in expansion.entries])

    name = "W(z)" if delay else "F(z)"
    lines = [("Start from", line("F(z) = {}", back(given.expression)))]
    if delay:
        lines.append(("Set the delay aside", line("F(z) = {} W(z)", latex.lag(delay))))
    poles = []
    for pole, count in expansion.poles.items():
        pair = line("{} {} j({})", back(pole.x), Maths(r"\pm", "+-"), back(pole.y))
        times = Maths(rf"\text{{ ({count} times)}}", f" ({count} times)")
        place = back(pole.x) if pole.y == 0 else pair
        poles.append(line("{}{}", place, times if count > 1 else latex.lag(0)))
    listed = Maths(r",\quad ".join(p.latex for p in poles), ", ".join(p.text for p in poles))
    lines.append((f"Poles of {name}/z", listed))
    lines.append(("Expand", line(name + "/z = {}", total(1 / z))))
    lines.append(("Multiply by z", line(name + " = {}", total(sp.S.One))))
    arrow = Maths(r"\;\longrightarrow\;", "->")
    for part, sequence in expansion.entries:
        lines.append(("From the table", line("{} {} {}", back(part), arrow, back(sequence))))
    lines.append(
        ("Add, then delay" if delay else "Add", line("f[n] = {}", back(expansion.sequence)))
    )
    return working(lines, sp.Add(*(back(part) for part, _ in expansion.entries)) / z**delay)


def _expand(given: UserExpression) -> Expansion:
    """Expand F(z)/z, since each entry of the table has a z on top."""
    F = given.hide(given.expression)
    b, a = ascending(F, "F")
    if not any(b):
        return Expansion(0, {}, [], [])
    delay = next(i for i, c in enumerate(b) if c != 0) if len(b) > len(a) > 1 else 0
    b = b[delay:]
    poles = _poles(given, fraction(F, z, "F")[1], a)
    at_origin = max(len(b) - len(a) + 1, 0)
    if at_origin:
        poles[Pole(sp.S.Zero)] = at_origin
    top = [c / a[0] for c in b] + [sp.S.Zero] * max(len(a) - len(b) - 1, 0)
    entries = [entry for pole in poles for entry in _entries(top, poles, pole)]

    # A pole near zero has a huge weight, which the pulses cancel. Rounded, they no longer would.
    first = []
    if given.decimal and all(c.is_number for c in a + b):
        weights = [abs(part.subs(z, 1)) for part, f in entries if f.has(sp.KroneckerDelta)]
        if max(weights, default=0) > 1e3 * max(map(abs, top)):
            count = sum(m * (1 + (p.y != 0)) for p, m in poles.items() if abs(p.x) + p.y < 0.01)
            unit = np.eye(max(count - 1, at_origin))[0]
            first = lfilter(np.array(b, float), np.array(a, float), unit).tolist()
    return Expansion(delay, poles, entries, first)


def inverse_laplace(given: UserExpression) -> sp.Expr:
    """Return the signal in t whose transform is the given ratio of polynomials in s."""
    top, bottom = (p.subs(s, z) for p in fraction(given.expression, s, "f"))
    b, a = (sp.Poly(p, z).all_coeffs() for p in (top, bottom))
    if len(b) >= len(a):
        raise ValueError(
            "This transform has as many zeros as poles, or more, so its signal holds an impulse, "
            "which cannot be sampled. For a process behind a hold, transform G/s."
        )
    integrators = next(i for i, c in enumerate(reversed(a)) if c != 0)
    poles = {  # as fractions, so that what should cancel does so exactly
        Pole(*(as_typed(float(x)) if x.is_Float else x for x in pole[:2])): count
        for pole, count in _poles(given, bottom, a[: len(a) - integrators]).items()
    }
    if integrators:
        poles[Pole(sp.S.Zero)] = integrators
    signal = sp.S.Zero
    for pole in poles:
        for j, c in enumerate(_cover_up([c / a[0] for c in b], poles, pole)):
            A, B = parts(c)
            wave = 2 * (A * sp.cos(pole.y * t) - B * sp.sin(pole.y * t)) if pole.y != 0 else A
            signal += t**j / sp.factorial(j) * sp.exp(pole.x * t) * wave
    return signal


def _poles(given: UserExpression, bottom: sp.Expr, a: list[sp.Expr]) -> dict[Pole, int]:
    """Find the poles away from z = 0: exactly where possible, and otherwise as decimals."""
    cure = "Give its symbols values. zc.inverse_z(F, n) and zc.zoh(G, dt) work with numbers."
    refuse_past(len(a) - 1, MAX_POLES, "It has {} poles away from the origin", cure)
    numeric = all(c.is_number for c in a)
    if not numeric:
        terms = sum(len(sp.Add.make_args(c)) for c in a)
        refuse_past(terms, 100, "Multiplied out, its denominator has {} terms", cure)
    if not (numeric and given.decimal):
        poles: Counter[Pole] = Counter()
        for factor in sp.Mul.make_args(sp.factor(bottom)):
            base, count = factor.as_base_exp()
            if base.has(z) and base != z:
                c = sp.Poly(base, z).all_coeffs()
                if len(c) > 3:
                    break
                for pole in _exact_poles([sp.cancel(x / c[0]) for x in c[1:]]):
                    same = (p for p in poles if neat(p.factor - pole.factor) == 0)
                    poles[next(same, pole)] += int(count)
        else:
            return dict(sorted(poles.items(), key=lambda p: -p[0].x if numeric else 0))
        if not numeric:
            raise ValueError(
                "The denominator has a factor of third order or more with symbols in it. Write it "
                "as a product of smaller factors, or give the symbols values with F.subs(...)."
            )
        given.decimal = True
    found = {}
    for root, count in grouped_roots(np.array([float(c / a[0]) for c in a])):
        x, y = sp.Float(root.real, 40), sp.Float(root.imag, 40)
        if root.imag > 0:
            found[Pole(x, y, sp.sqrt(x**2 + y**2), sp.atan2(y, x).evalf(40))] = count
        elif root.imag == 0:
            found[Pole(x)] = count
    return found


def _exact_poles(c: list[sp.Expr]) -> list[Pole]:
    """Solve z + c[0] = 0, or z^2 + c[0] z + c[1] = 0."""
    if len(c) == 1:
        return [Pole(-c[0])]
    x = -c[0] / 2
    for wave in sp.ordered(x.atoms(sp.cos)):  # as the table has it: z^2 - 2 r cos(w) z + r^2
        if neat((x / wave) ** 2 - c[1]) == 0:
            return [Pole(x, x / wave * sp.sin(wave.args[0]), x / wave, wave.args[0])]
    square = sp.simplify(c[1] - x**2)  # of the imaginary part
    if square == 0 or not square.is_nonnegative:
        return [Pole(x + sign * sp.sqrt(-square)) for sign in (1, -1)]
    radius = sp.sqrt(c[1]).replace(sp.Abs, sp.Id)
    angle = sp.acos(sp.simplify(x / radius))
    return [Pole(x, sp.simplify(radius * sp.sin(angle)), radius, angle)]


def _cover_up(top: list[sp.Expr], poles: dict[Pole, int], pole: Pole) -> list[sp.Expr]:
    """Return the weights of 1 / (z - p), 1 / (z - p)^2 ... at one pole p."""
    count = poles[pole]
    p = pole.x + sp.I * pole.y
    others = [(q.x + sp.I * q.y, m) for q, m in poles.items() if q != pole]
    others += [(q.x - sp.I * q.y, m) for q, m in poles.items() if q.y != 0]

    # The cover-up rule: the series about p of what is left when (z - p)^count is covered.
    series = [sp.S.Zero] * count
    for c in top:
        series = [rectangular(p * now + before) for now, before in zip(series, [c, *series])]
    for q, m in others:
        inverse = reciprocal(p - q)
        for _ in range(m):
            for i in range(count):
                series[i] = rectangular((series[i] - (series[i - 1] if i else 0)) * inverse)
    return series[::-1]


def _entries(top: list[sp.Expr], poles: dict[Pole, int], pole: Pole) -> list[tuple[Any, Any]]:
    """Return the fractions c z / (z - p)^j of one pole, each with its sequence."""
    p, series = pole.x + sp.I * pole.y, _cover_up(top, poles, pole)
    entries = []
    scale = max((abs(c) for c in series if c.has(sp.Float)), default=0) if pole.x else 0
    for j, c in enumerate(series):  # c z / (z - p)^(j+1) is c binomial(n, j) p^(n-j)
        if pole.y == 0:
            c = parts(c)[0]  # the rest cancels between the two poles of each pair
        if c == 0 or (c.has(sp.Float) and abs(c) < 1e-14 * scale):
            continue
        if p == 0:
            entries.append((neat(c) / z**j, neat(c) * pulse(n - j)))
            continue
        ramp = sp.expand_func(sp.binomial(n, j))
        if pole.y == 0:
            base = 1 if p.is_number and abs(p - 1) < 1e-30 else p
            part, sequence = neat(c) * z / (z - p) ** (j + 1), neat(c / p**j) * ramp * base**n
        else:
            both = [
                c * sp.binomial(j + 1, i) * (-pole.x + sp.I * pole.y) ** (j + 1 - i)
                for i in range(j + 2)
            ]
            numerator = sp.Add(*(parts(2 * value)[0] * z**i for i, value in enumerate(both)))
            A, B = parts(2 * c * reciprocal(p) ** j)
            wave = A * sp.cos(pole.angle * n) - B * sp.sin(pole.angle * n)
            part, sequence = z * numerator / pole.factor ** (j + 1), ramp * pole.radius**n * wave
        entries.append((part, sequence))
    return entries


def long_division(F: Any, terms: int = 5) -> Working:
    """Divide the numerator of F(z) by its denominator, in powers of z^-1, and show each step.

    Parameters
    ----------
    F : sympy expression in z, or discrete transfer function
    terms : int
        How many samples to find, up to 200.

    Returns
    -------
    Working
        It displays as the derivation. ``.result`` is the list f[0], f[1], ...

    Examples
    --------
    >>> long_division(z / (z - 0.5), 2)
    Divide      1
    by          1 - 0.5 z^-1
    Sample 0    f[0] = 1
      subtract  1 - 0.5 z^-1
      to leave  0.5 z^-1
    Sample 1    f[1] = 0.5
      subtract  0.5 z^-1 - 0.25 z^-2
      to leave  0.25 z^-2
    So          F(z) = 1 + 0.5 z^-1 + ...
    """
    given = UserExpression(F, "F")
    terms = checks.whole(terms, "terms", 1, 200)
    b, a = ascending(given.expression, "F")
    # With several symbols in the denominator, each sample is longer than the one before.
    symbols = len(sp.Tuple(*a).free_symbols)
    size = terms * sum(c != 0 for c in a) * math.comb(terms + max(symbols - 1, 0), terms)
    cure = "Ask for fewer samples, or use zc.inverse_z(F, n) with numbers."
    refuse_past(size, 10_000, "This division would write some {} terms", cure)
    remainder, a = ([sp.cancel(c / a[0]) for c in p] for p in (b, a))
    remainder += [sp.S.Zero] * (terms + len(a))

    def series(p: list[sp.Expr], start: int = 0) -> Maths:
        return written_sum(
            [(given.back(c), latex.lag(i)) for i, c in enumerate(p, start) if c != 0]
        )

    lines = [("Divide", series(remainder)), ("by", series(a))]
    samples = []
    for k in range(terms):
        sample = remainder[k]
        samples.append(sample)
        product = [sp.cancel(sample * c) for c in a]
        for i, c in enumerate(product, k):
            remainder[i] = sp.cancel(remainder[i] - c)
        lines.append((f"Sample {k}", line(f"f[{k}] = {{}}", given.back(sample))))
        if sample != 0:
            lines += [("  subtract", series(product, k)), ("  to leave", series(remainder))]
    more = Maths(r" + \cdots", " + ...") if any(c != 0 for c in remainder) else latex.lag(0)
    lines.append(("So", line("F(z) = {}{}", series(samples), more)))
    return working(lines, [given.back(sample) for sample in samples])
