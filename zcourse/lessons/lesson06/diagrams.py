"""The process as the computer sees it, and where the samplers stand."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["hold_process_sampler", "sampler_between", "pulse_loop"]


def hold_process_sampler(d: Diagram) -> None:
    d.region(1.7, -1, 14.3, 1.6, "$HG(z)$")
    hold = d.block(3.3, 0, "hold\n$H(s)$", 2.2, 1.4)
    process = d.block(7.8, 0, "process\n$G(s)$", 2.4, 1.4, digital=False)
    sampler = d.block(12.5, 0, "sample\nevery $\\Delta t$", 2.6, 1.4)
    d.wire((0, 0), hold.W)
    d.text(0.7, 0.38, "$u[n]$")
    d.wire(hold.E, process.W, label="$u(t)$")
    d.wire(process.E, sampler.W, label="$y(t)$")
    d.wire(sampler.E, (16, 0))
    d.text(15.2, 0.38, "$y[n]$")


def sampler_between(d: Diagram) -> None:
    for y, name in ((0, "$HG_1G_2(z)$"), (-2, "$HG_1(z)\\,HG_2(z)$")):
        hold = d.block(1.5, y, "hold", 1.4)
        first = d.block(3.7, y, "$G_1(s)$", 1.6, digital=False)
        second = d.block(10.7, y, "$G_2(s)$", 1.6, digital=False)
        chain = [hold, first, second, d.block(13.1, y, "sample", 1.8)]
        if y:
            chain[2:2] = d.block(6.1, y, "sample", 1.8), d.block(8.5, y, "hold", 1.4)
        d.wire((0, y), hold.W)
        for left, right in zip(chain, chain[1:]):
            d.wire(left.E, right.W)
        d.wire(chain[-1].E, (14.7, y))
        d.text(14.9, y, name, align="left")
    d.wire((18, 0), (18, 0), arrow=False)  # keeps the names inside the picture


def pulse_loop(d: Diagram) -> None:
    error = d.sum(1.8, 0, W="+", S="-")
    controller = d.block(4.8, 0, "$G_c(z)$", 2.2)
    process = d.block(8.8, 0, "$HG(z)$", 2.2, digital=False)
    load = d.block(8.8, 1.8, "$HG_L(z)$", 2.2, digital=False)
    total = d.sum(11.6, 0, W="+", N="+")
    d.wire((0, 0), error.W)
    d.text(0.4, 0.38, "$r[n]$")
    d.wire(error.E, controller.W, label="$e[n]$")
    d.wire(controller.E, process.W, label="$u[n]$")
    d.wire(process.E, total.W)
    d.wire((5.9, 1.8), load.W, label="$d[n]$")
    d.wire(load.E, (11.6, 1.8), total.N)
    d.wire(total.E, (14.6, 0), label="$y[n]$")
    d.wire(d.branch(13.1, 0), (13.1, -1.5), (1.8, -1.5), error.S)
