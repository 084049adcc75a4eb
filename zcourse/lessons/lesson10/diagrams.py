"""Direct synthesis: the loop that must equal its target."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["synthesis_loop"]


def synthesis_loop(d: Diagram) -> None:
    error = d.sum(1.8, 0, W="+", S="-")
    controller = d.block(5, 0, "to be found\n$G_c(z)$", 2.8, 1.4)
    process = d.block(10, 0, "hold and process\n$HG(z)$", 3.8, 1.4, digital=False)
    path = d.block(10, 2, "load path\n$HG_L(z)$", 3.8, 1.4, digital=False)
    total = d.sum(13.4, 0, W="+", N="+")
    d.wire((0, 0), error.W)
    d.text(0.4, 0.38, "$r[n]$")
    d.wire(error.E, controller.W, label="$e[n]$")
    d.wire(controller.E, process.W, label="$u[n]$")
    d.wire((6.4, 2), path.W, label="$d[n]$")
    d.wire(path.E, (13.4, 2), total.N)
    d.wire(process.E, total.W)
    d.wire(total.E, (16.2, 0))
    d.text(15.6, 0.38, "$y[n]$")
    d.wire(d.branch(14.7, 0), (14.7, -1.6), (1.8, -1.6), error.S)

    d.text(0, -3.1, "is to act like", align="left")
    target = d.block(8, -3.1, "target\n$T(z)$", 2.8, 1.4)
    d.wire((4.2, -3.1), target.W, label="$r[n]$")
    d.wire(target.E, (11.8, -3.1), label="$y[n]$")
