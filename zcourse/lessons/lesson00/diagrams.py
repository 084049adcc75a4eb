"""The sampled loop."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["sampled_loop"]


def sampled_loop(d: Diagram) -> None:
    error = d.sum(1.8, 0, W="+", S="-")
    controller = d.block(4.6, 0, "controller\n$G_c(z)$", 2.4, 1.4)
    hold = d.block(8.4, 0, "hold", 1.8)
    process = d.block(12.2, 0, "process\n$G(s)$", 2.4, 1.4, digital=False)
    sampler = d.block(8.4, -2, "sample every $\\Delta t$", 3.6, 1)
    d.wire((0, 0), error.W)
    d.text(0.4, 0.38, "$r[n]$")
    d.wire(error.E, controller.W, label="$e[n]$")
    d.wire(controller.E, hold.W, label="$u[n]$")
    d.wire(hold.E, process.W, label="$u(t)$")
    d.wire(process.E, (15.8, 0), label="$y(t)$")
    d.wire(d.branch(14.6, 0), (14.6, -2), sampler.E)
    d.wire(sampler.W, (1.8, -2), error.S, label="$y[n]$")
