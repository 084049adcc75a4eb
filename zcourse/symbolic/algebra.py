"""Arithmetic on the coefficients of partial fractions.

``sympy.simplify`` takes minutes on the step response of a second-order lag. Here each exponential,
sine and cosine stands in as a plain symbol, which leaves only polynomials to cancel.
"""

import sympy as sp


def neat(c: sp.Expr) -> sp.Expr:
    """Return a real expression in its lowest terms."""
    if c.is_Number or c.is_Symbol:
        return c
    if c.is_number and c.has(sp.Float):
        return c.evalf(40)
    if c.is_number and not c.atoms(sp.Function):
        return sp.expand(sp.radsimp(c))

    c = c.replace(lambda x: isinstance(x, sp.exp), sp.expand)
    swaps: dict[sp.Expr, sp.Expr] = {}
    back, sines = {}, []
    powers = {x: x.exp.as_coeff_Mul(rational=True) for x in c.atoms(sp.exp)}
    if c.has(sp.E):
        powers[sp.E] = (sp.S.One, sp.S.One)
    for tail in sp.ordered({tail for _, tail in powers.values()}):
        family = {x: multiple for x, (multiple, other) in powers.items() if other == tail}
        unit, symbol = sp.gcd_list(list(family.values())), sp.Dummy()
        swaps |= {x: symbol ** (multiple / unit) for x, multiple in family.items()}
        back[symbol] = sp.exp(unit * tail)
    for angle in sp.ordered({x.args[0] for x in c.atoms(sp.sin, sp.cos)}):
        sine, cosine = sp.Dummy(), sp.Dummy()
        swaps |= {sp.sin(angle): sine, sp.cos(angle): cosine}
        back |= {sine: sp.sin(angle), cosine: sp.cos(angle)}
        sines.append((sine, sine**2 + cosine**2 - 1))

    top, bottom = (sp.expand(p) for p in sp.together(c.xreplace(swaps)).as_numer_denom())
    for sine, identity in sines:
        top, bottom = (sp.rem(p, identity, sine) for p in (top, bottom))
        if bottom.has(sine) and bottom.subs(sine, 0) != 0:
            mirror = bottom.subs(sine, -sine)
            top, bottom = (sp.rem(sp.expand(p * mirror), identity, sine) for p in (top, bottom))
    result = sp.factor(sp.cancel(top / bottom))
    for sine, identity in sines:
        result = result.subs(sp.factor(identity - sine**2), -(sine**2))
    return result.xreplace(back)


def parts(c: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return the real and imaginary parts of a polynomial in j."""
    if c.is_number and c.has(sp.Float):
        real, imag = sp.expand(c).evalf(40).as_real_imag()
        size = 1e-14 * (abs(real) + abs(imag))
        return real if abs(real) > size else sp.S.Zero, imag if abs(imag) > size else sp.S.Zero
    j = sp.Dummy()
    c, sums, order = c.xreplace({sp.I: j}), [sp.S.Zero, sp.S.Zero], 0
    while c != 0:  # Taylor's series in j, which needs nothing multiplied out
        sums[order % 2] += (-1) ** (order // 2) * c.xreplace({j: 0})
        order += 1
        c = c.diff(j) / order
    return neat(sums[0]), neat(sums[1])


def rectangular(c: sp.Expr) -> sp.Expr:
    """Return a complex expression as x + jy."""
    real, imag = parts(c)
    return real + sp.I * imag


def reciprocal(c: sp.Expr) -> sp.Expr:
    """Return 1 / c with a real denominator."""
    real, imag = parts(c)
    if imag == 0:
        return 1 / real
    size = neat(real**2 + imag**2)
    return real / size - sp.I * imag / size
