"""A predictive controller: internal model control with a planner in it."""

from zcourse.lessons.shared import MODEL, draw_process
from zcourse.views.diagram_kit import Diagram

__all__ = ["mpc_loop"]


def mpc_loop(d: Diagram) -> None:
    planner = d.block(3.6, 0, "find the best plan;\nsend its first move", 4.4, 1.5)
    model = d.block(10, -2.2, MODEL, 2.2, 1.4)
    gap = d.sum(13.8, -2.2, W="-", N="+")
    free = d.sum(3.6, -2.7, E="+")
    d.text(3.2, -3.25, "$+$")
    d.wire((0, 0), planner.W, label="$r$")
    d.wire(draw_process(d, planner.E, 10), gap.N)
    d.text(6.6, 0.38, "$u$")
    d.wire(d.branch(7.4, 0), (7.4, -1.8), (model.W[0], -1.8))
    d.wire(model.E, gap.W, label=r"$\tilde y$")
    d.wire((model.W[0], -2.7), free.E)
    d.text(5.8, -2.32, r"future $\tilde y$, if $u$ stays")
    d.wire(gap.S, (13.8, -4.2), (3.6, -4.2), free.S)
    d.text(10, -3.8, r"$\tilde w = y - \tilde y$")
    d.wire(free.N, planner.S)
    d.text(3.4, -1.6, r"free response $\mathbf{f}$", align="right")
