"""Measuring the load, and acting before it reaches the output."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["feedforward_loop"]


def feedforward_loop(d: Diagram) -> None:
    error = d.sum(1.3, 0, W="+", S="-")
    controller = d.block(3.9, 0, "feedback\n$G_c(z)$", 2.3, 1.4)
    moves = d.sum(6.6, 0, W="+", N="+")
    process = d.block(10.6, 0, "hold and process\n$HG(z)$", 3.8, 1.4, digital=False)
    output = d.sum(14.8, 0, W="+", N="+")
    forward = d.block(6.6, 2.2, "feedforward\n$G_f(z)$", 2.8, 1.4)
    sensor = d.block(10.9, 2.2, "load sensor\n$HG_t(z)$", 2.7, 1.4, digital=False)
    path = d.block(14.8, 2.2, "load path\n$HG_L(z)$", 2.4, 1.4, digital=False)
    d.wire((0, 0), error.W)
    d.text(0.2, 0.38, "$r$")
    d.wire(error.E, controller.W, label="$e$")
    d.wire(controller.E, moves.W)
    d.wire(moves.E, process.W, label="$u$")
    d.wire(process.E, output.W)
    d.wire(output.E, (17.2, 0), label="$y$")
    d.wire(d.branch(16.2, 0), (16.2, -1.5), (1.3, -1.5), error.S)
    d.wire((14.8, 4.7), path.N)
    d.text(15, 4.4, "load $d$", align="left")
    d.wire(d.branch(14.8, 3.8), (10.9, 3.8), sensor.N)
    d.wire(sensor.W, forward.E, label="$d_m$")
    d.wire(forward.S, moves.N)
    d.text(6.4, 1, "$u_f$", align="right")
    d.wire(path.S, output.N)
