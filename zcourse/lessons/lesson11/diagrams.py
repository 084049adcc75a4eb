"""Where ringing hides in the loop."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["ringing_path"]


def ringing_path(d: Diagram) -> None:
    loop = d.block(4, 0, "$T(z)\\,/\\,HG(z)$\nhas a pole at $p$", 3.8, 1.5)
    process = d.block(10.6, 0, "$HG(z)$\nhas a zero at $p$", 3.8, 1.5, digital=False)
    d.wire((0, 0), loop.W, label="$r[n]$")
    d.wire(loop.E, process.W, label="$u[n]$")
    d.wire(process.E, (15, 0), label="$y[n]$")
    d.text(1, -0.45, "a step")
    d.text(7.3, -0.45, "contains $p^n$")
    d.text(13.8, -0.45, "does not")
