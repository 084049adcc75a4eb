"""The two forms of the digital PID. They differ only in where the sum is taken."""

from zcourse.views.diagram_kit import Diagram, Point

__all__ = ["position_form", "velocity_form"]


def _three_paths(d: Diagram, P: str, integral: str, D: str) -> Point:
    """Draw e through Kc and three blocks side by side, and return where their total leaves."""
    gain = d.block(2, 0, "$K_c$", 1.2)
    top, middle, bottom = (
        d.block(6.3, y, text, 4.4) for y, text in ((1.6, P), (0, integral), (-1.6, D))
    )
    total = d.sum(9.8, 0, W="+", N="+", S="+")
    d.wire((0, 0), gain.W, label="$e[n]$")
    d.wire(gain.E, middle.W)
    fork = d.branch(3.2, 0)
    for block, side in ((top, total.N), (bottom, total.S)):
        d.wire(fork, (3.2, block.y), block.W)
        d.wire(block.E, (9.8, block.y), side)
    d.wire(middle.E, total.W)
    return total.E


def position_form(d: Diagram) -> None:
    terms = _three_paths(
        d,
        "P:  $1$",
        r"I:  $(\Delta t/\tau_I)\,/\,(1 - z^{-1})$",
        r"D:  $(\tau_D/\Delta t)\,(1 - z^{-1})$",
    )
    bias = d.sum(13, 0, W="+", N="+")
    d.wire(terms, bias.W)
    d.wire((13, 1.8), bias.N, label=r"bias $\bar u$")
    d.wire(bias.E, (16, 0), label="$u[n]$")


def velocity_form(d: Diagram) -> None:
    terms = _three_paths(
        d, "P:  $1 - z^{-1}$", r"I:  $\Delta t/\tau_I$", r"D:  $(\tau_D/\Delta t)\,(1 - z^{-1})^2$"
    )
    total = d.sum(12.6, 0, W="+", S="+")
    memory = d.block(14.1, -1.6, "$z^{-1}$", 1.2, 1)
    d.wire(terms, total.W)
    d.text(11.1, 0.38, r"$\Delta u[n]$")
    d.wire(total.E, (16.4, 0), label="$u[n]$")
    d.wire(d.branch(15.5, 0), (15.5, -1.6), memory.E)
    d.wire(memory.W, (12.6, -1.6), total.S)
