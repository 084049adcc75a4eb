"""The trapezoidal rule, drawn as gains, sums and delays of one sample."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["trapezoidal_integrator"]


def trapezoidal_integrator(d: Diagram) -> None:
    last_input = d.block(3.6, -1.8, "$z^{-1}$", 1.4, 1)
    heights = d.sum(6.6, 0, W="+", S="+")
    width = d.block(8.8, 0, "$\\Delta t/2$", 1.6)
    total = d.sum(12, 0, W="+", S="+")
    last_total = d.block(14.6, -1.8, "$z^{-1}$", 1.4, 1)
    d.wire((0, 0), heights.W)
    d.text(0.6, 0.38, "$e[n]$")
    d.wire(d.branch(1.7, 0), (1.7, -1.8), last_input.W)
    d.wire(last_input.E, (6.6, -1.8), heights.S, label="$e[n-1]$")
    d.wire(heights.E, width.W)
    d.wire(width.E, total.W)
    d.text(10.4, 0.38, "strip")
    d.wire(total.E, (17.4, 0))
    d.text(16.8, 0.38, "$x[n]$")
    d.wire(d.branch(16.1, 0), (16.1, -1.8), last_total.E)
    d.wire(last_total.W, (12, -1.8), total.S, label="$x[n-1]$")
