"""The hold as a block in s."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["hold_as_a_block"]


def hold_as_a_block(d: Diagram) -> None:
    d.region(3, -1.1, 14.6, 1.7, "$L^*(s)$")
    error = d.sum(1.6, 0, W="+", S="-")
    controller = d.block(4.7, 0, "controller\n$G_c(s)$", 2.4, 1.5)
    hold = d.block(8.8, 0, "sampler and hold\n$1 - s\\,\\Delta t/2$", 3.8, 1.5)
    process = d.block(12.9, 0, "process\n$G(s)$", 2.4, 1.5, digital=False)
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r(t)$")
    d.wire(error.E, controller.W)
    d.text(2.45, 0.38, "$e(t)$")
    d.wire(controller.E, hold.W)
    d.wire(hold.E, process.W)
    d.wire(process.E, (16.8, 0))
    d.text(16, 0.38, "$y(t)$")
    d.wire(d.branch(15.5, 0), (15.5, -1.9), (1.6, -1.9), error.S)
