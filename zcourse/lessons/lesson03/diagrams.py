"""Whole samples of delay in a loop."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["late_tank_loop"]


def late_tank_loop(d: Diagram) -> None:
    error = d.sum(1.8, 0, W="+", S="-")
    gain = d.block(4.5, 0, "gain\n$K_c$", 1.8, 1.5)
    late = d.block(8.3, 0, "one sample\nlate, $z^{-1}$", 2.8, 1.5)
    tank = d.block(12.6, 0, "tank\n$z^{-1}/(1 - z^{-1})$", 3.4, 1.5, digital=False)
    d.wire((0, 0), error.W)
    d.text(0.4, 0.38, "$R(z)$")
    d.wire(error.E, gain.W, label="$E(z)$")
    d.wire(gain.E, late.W, label="$U(z)$")
    d.wire(late.E, tank.W)
    d.wire(tank.E, (16.6, 0), label="$Y(z)$")
    d.wire(d.branch(15.4, 0), (15.4, -1.7), (1.8, -1.7), error.S)
