"""The RST controller, as it is designed and as it runs."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["rst_loop", "rst_anti_windup"]


def rst_loop(d: Diagram) -> None:
    T, R, S = (
        d.block(2.2, 0, "$T$", 1.4),
        d.block(6.4, 0, "$1/R$", 1.6),
        d.block(6.4, -2, "$S$", 1.6),
    )
    error, load = d.sum(4.2, 0, W="+", S="-"), d.sum(9.2, 0, W="+", N="+")
    process = d.block(12.2, 0, "process\n$z^{-(N+1)}B/A$", 3.6, 1.5, digital=False)
    noise = d.sum(15, -2, N="+", E="+")
    d.wire((0, 0), T.W, label="$r$")
    d.wire(T.E, error.W)
    d.wire(error.E, R.W)
    d.wire(R.E, load.W)
    d.text(7.8, 0.38, "$u$")
    d.wire((9.2, 1.5), load.N)
    d.text(9.2, 1.85, "load $d$")
    d.wire(load.E, process.W)
    d.wire(process.E, (17, 0))
    d.text(16.2, 0.38, "$y$")
    d.wire(d.branch(15, 0), noise.N)
    d.wire((17, -2), noise.E)
    d.text(16.5, -1.62, r"noise $\eta$")
    d.wire(noise.W, S.E)
    d.wire(S.W, (4.2, -2), error.S)


def rst_anti_windup(d: Diagram) -> None:
    outer = d.sum(3.4, 0, W="+", S="+")
    observer, limits = d.block(6, 0, "$1/A_o$"), d.block(10, 0, "limits")
    memory = d.block(8, -1.9, "$A_o - R$", 2.6)
    d.wire((0, 0), outer.W)
    d.text(1.2, 0.38, "$Tr - Sy$")
    d.wire(outer.E, observer.W)
    d.wire(observer.E, limits.W, label="$v$")
    d.wire(limits.E, (14, 0))
    d.text(13.2, 0.38, "$u$")
    d.wire(d.branch(12.2, 0), (12.2, -1.9), memory.E)
    d.wire(memory.W, (3.4, -1.9), outer.S)
