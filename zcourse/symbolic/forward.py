"""Into z with symbols: the Z-transform, Tustin's rule and the difference equation."""

from itertools import product
from typing import Any

import sympy as sp
from sympy.simplify.fu import TR8

from ..numerics import checks, latex
from . import symbols
from .inverse import inverse_laplace
from .limits import MAX_POLES, measure, refuse_past
from .symbols import (
    UserExpression,
    Working,
    ascending,
    e,
    fraction,
    line,
    n,
    s,
    t,
    u,
    written_sum,
    z,
)

MAX_COMBINED = 4  # different poles. Over one denominator, each one more would double the terms


def z_transform(f: Any, dt: Any = symbols.dt) -> sp.Expr:
    """Return F(z), the sum of f[n] z^-n from n = 0.

    Parameters
    ----------
    f : sympy expression
        A sequence in ``n``, a signal in ``t``, or the Laplace transform in ``s`` of a signal.
        It may add and multiply powers of n, exponentials, sines, cosines, ``step`` and ``pulse``.
        sympy's ``Heaviside`` is read as ``step``, which is 1 from its first sample.
    dt : number or symbol
        The sample time at which a signal is sampled.

    Returns
    -------
    sympy expression
        One fraction; or, with more than four different poles, a sum of entries from the table.

    Examples
    --------
    >>> z_transform(n)
    z/(z - 1)**2
    >>> z_transform(0.5 ** (n - 2) * symbols.step(n - 2))
    1/(z*(z - 0.5))
    """
    given = UserExpression(f, "f", _sample_time(dt))
    if given.expression.has(z):
        raise ValueError("f already holds z. To go from F(z) to the sequence, use inverse_z.")
    f = inverse_laplace(given) if given.expression.has(s) else given.expression
    return _transform(given, f, sp.S.One)


def zoh(G: Any, dt: Any = symbols.dt) -> sp.Expr:
    """Return the pulse transfer function HG(z) = (1 - z^-1) Z{G(s) / s}.

    Parameters
    ----------
    G : sympy expression in s, or continuous transfer function
        For N whole samples of dead time, multiply the result by ``z**-N``.
    dt : number or symbol
        By default the sample time stays a symbol.

    Examples
    --------
    >>> zoh(1 / s**2)
    dt**2*(z + 1)/(2*(z - 1)**2)
    """
    if hasattr(G, "delay"):
        if G.delay:
            raise ValueError(
                "This process has dead time, which a formula can hold only as whole samples. Use "
                "zoh(process.G) * z**-N for N of them, or zc.zoh(process, dt) for any dead time."
            )
        G = G.G
    given = UserExpression(G, "G", _sample_time(dt))
    top, bottom = fraction(given.expression, s, "G")
    if sp.degree(top, s) > sp.degree(bottom, s):
        raise ValueError(
            "G has more zeros than poles, so a held step would give an infinite output. Add the "
            "lag that the real process has, or use tustin(G) for a controller."
        )
    given.expression /= s
    return _transform(given, inverse_laplace(given), (z - 1) / z)


def _transform(given: UserExpression, f: sp.Expr, factor: sp.Expr) -> sp.Expr:
    """Return ``factor`` times the transform of a signal in t or n."""
    f = f.subs(t, n * given.others[0]).rewrite([sp.sinh, sp.cosh], sp.exp)
    terms, degrees = measure(f)
    cure = "Transform a shorter expression, or work with numbers."
    power = max((degree for x, degree in degrees.items() if x.has(n)), default=0)
    refuse_past(power, MAX_POLES, "The signal holds a power of {}", cure)
    if not given.expression.has(s):
        refuse_past(terms, 300, "Multiplied out, the signal has up to {} terms", cure)
    parts = [factor * part for term in _terms(f) for part in sp.Add.make_args(_switched(term))]
    poles = {
        x.base for part in parts for x in part.atoms(sp.Pow) if x.base.is_Add and x.base.has(z)
    }
    if len(poles) > MAX_COMBINED:
        return given.back(sp.Add(*parts))
    return given.back(_monic(sp.factor(given.hide(sp.Add(*parts))), given))


def _sample_time(dt: Any) -> Any:
    if not isinstance(dt, sp.Expr) or dt.is_number:
        checks.sample_time(dt)
    return dt


def _terms(f: sp.Expr) -> list[sp.Expr]:
    """Multiply out the brackets that hold n. ``sympy.expand`` would bury exp(-n) in a divisor."""
    if not f.has(n):
        return [f]
    f = sp.expand_multinomial(f, deep=False)
    if f.is_Add:
        return [term for part in f.args for term in _terms(part)]
    return [sp.Mul(*factors) for factors in product(*map(_terms, f.args))] if f.is_Mul else [f]


def _switched(term: sp.Expr) -> sp.Expr:
    """Transform one term, using the delay theorem if a step or a pulse switches it on."""
    for factor in sp.Mul.make_args(term):
        switch = factor.base if factor.is_Pow and factor.exp.is_positive else factor
        if not (isinstance(switch, sp.Heaviside | sp.KroneckerDelta) and switch.has(n)):
            continue
        rest = term / factor
        is_step = isinstance(switch, sp.Heaviside)
        slope, offset = _linear(switch.args[0] - (0 if is_step else switch.args[1]), switch)
        start = sp.simplify(-offset / slope)
        if not (start.is_number or start.is_integer) or (is_step and not slope.is_positive):
            raise ValueError(
                f"It is not known at which sample {switch} starts. Write it as step(n - 3) or "
                "pulse(n - 3), give dt a value, or make the delay a symbol with integer=True."
            )
        if not is_step:
            value = rest.subs(n, start).replace(sp.Heaviside, lambda x, *_: symbols.step(x))
            return value / z**start if start.is_integer and not start.is_negative else sp.S.Zero
        start = sp.S.Zero if start.is_negative else sp.ceiling(start)
        return sp.Add(*map(_switched, _terms(rest.subs(n, n + start)))) / z**start
    linear = term
    while (lower := sp.Add(*_terms(TR8(linear)))) != linear and _waves(linear) > 1:
        linear = lower
    return sp.Add(*map(_from_table, sp.Add.make_args(linear)))


def _waves(f: sp.Expr) -> int:
    """Count the most sines and cosines of n that are multiplied together in any term."""
    return max(
        sum(
            power
            for base, power in term.as_powers_dict().items()
            if isinstance(base, sp.sin | sp.cos) and base.has(n) and power.is_Integer
        )
        for term in sp.Add.make_args(f)
    )


def _from_table(term: sp.Expr) -> sp.Expr:
    """Transform c n^p r^n cos(w n + phase)."""
    c, p, r, wave = sp.S.One, 0, sp.S.One, None
    for factor in sp.Mul.make_args(term):
        base, power = factor.as_base_exp()
        if not factor.has(n):
            c *= factor
        elif base == n and power.is_Integer and power > 0:
            p += int(power)
        elif not base.has(n):
            slope, offset = _linear(power, factor)
            c, r = c * base**offset, r * base**slope
        elif isinstance(factor, sp.sin | sp.cos) and wave is None:
            wave = factor
        else:
            raise _not_in_table(factor)
    radius = sp.Dummy()
    if wave is None:
        F = z / (z - radius)
    else:
        w, _ = _linear(wave.args[0], wave)
        top = z * (z * wave.subs(n, 0) - radius * wave.subs(n, -1))
        F = top / (z**2 - 2 * radius * sp.cos(w) * z + radius**2)
    for _ in range(p):
        F = sp.factor(-z * F.diff(z))
    return c * F.subs(radius, r)


def _linear(x: sp.Expr, inside: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    if x.diff(n).has(n):
        raise _not_in_table(inside)
    return x.diff(n), x.subs(n, 0)


def _not_in_table(part: sp.Expr) -> ValueError:
    return ValueError(
        f"{part} is not in the table of transforms. Build the sequence from powers of n, "
        "exponentials such as 0.5**n, sin, cos, step and pulse."
    )


def _monic(F: sp.Expr, given: UserExpression) -> sp.Expr:
    """Write each factor as a table does: z - 1/2 in place of 2 z - 1."""
    gain, factors = sp.S.One, []
    for factor in sp.Mul.make_args(F):
        base, power = factor.as_base_exp()
        if base.is_Add and base.has(z) and base.is_polynomial(z):
            terms = sp.Poly(base, z).terms()
            lead = terms[0][1]
            if lead.is_Add and not (given.decimal and given.back(lead).is_number):
                # Too long to divide by. Decimals still shed the factor that made them whole.
                lead = abs(lead.args[0].as_coeff_Mul()[0]) if given.decimal else sp.S.One
            gain *= lead**power
            factor = sp.Add(*(sp.expand_mul(c / lead) * z**i for (i,), c in terms)) ** power
        factors.append(factor)
    return sp.Mul(gain, *factors)


def tustin(G: Any, dt: Any = symbols.dt) -> sp.Expr:
    """Put s = (2/dt) (z - 1) / (z + 1) into G(s), and collect the powers of z.

    Parameters
    ----------
    G : sympy expression in s, or continuous transfer function
    dt : number or symbol
        By default the sample time stays a symbol.

    Examples
    --------
    >>> tustin(5 / (s + 1))
    (5*dt*z + 5*dt)/(dt + z*(dt + 2) - 2)
    """
    given = UserExpression(G, "G", _sample_time(dt))
    (dt,) = given.others
    polynomials = [sp.Poly(p, s) for p in fraction(given.expression, s, "G")]
    order = max(p.degree() for p in polynomials)
    size = (order + 1) * max(measure(p.as_expr())[0] for p in polynomials)
    cure = "For a high order, work with numbers: zc.discretize(G, dt)."
    refuse_past(size, 2000, "The result would have some {} terms", cure)

    def cleared(p: sp.Poly) -> sp.Expr:
        """p(s) times (dt (z + 1))^order."""
        terms = (
            sp.expand(c * dt ** (order - i) * weight) * z**j
            for (i,), c in p.terms()
            for (j,), weight in (sp.Poly(2 * z - 2) ** i * sp.Poly(z + 1) ** (order - i)).terms()
        )
        return sp.collect(sp.expand_mul(sp.Add(*terms)), z)

    top, bottom = map(cleared, polynomials)
    return given.back(top / bottom)


def difference_equation(H: Any) -> Working:
    """Solve U(z) = H(z) E(z) for u[n].

    Parameters
    ----------
    H : sympy expression in z, or discrete transfer function

    Returns
    -------
    Working
        It displays as the equation. ``.result`` is the right-hand side, in ``u[n - 1]``, ``e[n]``
        and so on.

    Examples
    --------
    >>> difference_equation(tustin(10 * (1 + s) / s))
    u[n] = u[n-1] + (5*dt + 10) e[n] + (5*dt - 10) e[n-1]
    """
    given = UserExpression(H, "H")
    b, a = ascending(given.expression, "H")
    terms = [(-c, u, lag) for lag, c in enumerate(a) if lag]
    terms += [(c, e, lag) for lag, c in enumerate(b)]
    result, parts = sp.S.Zero, []
    for c, signal, lag in terms:
        weight = given.back(sp.cancel(c / a[0]))
        result += weight * signal[n - lag]
        parts.append((weight, latex.sample(signal, lag)))
    equation = line("u[n] = {}", written_sum(parts))
    return Working(equation.latex, equation.text, result)
