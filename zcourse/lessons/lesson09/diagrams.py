"""The loop that the tuning tables assume, and the two tests that they are made for."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["tuning_loop"]


def tuning_loop(d: Diagram) -> None:
    error = d.sum(1.4, 0, W="+", S="-")
    controller = d.block(3.6, 0, "PID", 1.6)
    hold = d.block(7.2, 0, "sampler and hold\n$\\approx e^{-s\\,\\Delta t/2}$", 3.8, 1.6)
    load = d.sum(10.6, 0, W="+", N="+")
    process = d.block(13.2, 0, "process\n$K e^{-\\theta s}/(\\tau s + 1)$", 3.4, 1.6, digital=False)
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r$")
    d.wire(error.E, controller.W, label="$e$")
    d.wire(controller.E, hold.W)
    d.wire(hold.E, load.W)
    d.text(9.5, 0.38, "$u$")
    d.wire((10.6, 1.8), load.N)
    d.text(10.6, 2.1, "load $d$")
    d.wire(load.E, process.W)
    d.wire(process.E, (16.8, 0), label="$y$")
    d.wire(d.branch(15.8, 0), (15.8, -1.7), (1.4, -1.7), error.S)
