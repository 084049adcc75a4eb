"""An update equation, drawn as gains, sums and delays of one sample."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["update_equation"]


def update_equation(d: Diagram) -> None:
    left, right, drop = 3, 14, 2.4
    errors = [d.sum(7.5, -drop * lag, W="+", S="+") for lag in (0, 1)]
    moves = [d.sum(9.5, 0, W="+", S="+"), d.sum(9.5, -drop, S="+")]
    d.text(10, 0.35 - drop, "$+$")
    d.wire((0.6, 0), d.branch(left, 0), arrow=False, label="$e[n]$")
    d.wire(errors[0].E, moves[0].W)
    d.wire(moves[0].E, d.branch(right, 0), (16.4, 0))
    d.text(15.2, 0.38, "$u[n]$")
    for sums in (errors, moves):
        d.wire(sums[1].N, sums[0].S)
    gain = d.block(5.2, 0, "$b_0$", 1.4, 1)
    d.wire((left, 0), gain.W)
    d.wire(gain.E, errors[0].W)

    for lag in (1, 2):
        y = -drop * lag
        for x in (left, right):
            delay = d.block(x, y + drop / 2, "$z^{-1}$", 1.4, 0.9)
            d.wire((x, y + drop), delay.N)
            d.wire(delay.S, d.branch(x, y) if lag == 1 else (x, y), arrow=False)
        d.text(left - 0.3, y, f"$e[n-{lag}]$", align="right")
        d.text(right + 0.3, y, f"$u[n-{lag}]$", align="left")
        b, a = d.block(5.2, y, f"$b_{lag}$", 1.4, 1), d.block(11.8, y, f"$-a_{lag}$", 1.4, 1)
        d.wire((left, y), b.W)
        d.wire((right, y), a.E)
        if lag == 1:
            d.wire(b.E, errors[1].W)
            d.wire(a.W, moves[1].E)
        else:
            d.wire(b.E, (errors[1].x, y), errors[1].S)
            d.wire(a.W, (moves[1].x, y), moves[1].S)
