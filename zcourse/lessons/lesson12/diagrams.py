"""Internal model control, and the same loop redrawn as feedback."""

from zcourse.lessons.shared import MODEL, draw_model_beside, draw_process
from zcourse.views.diagram_kit import Diagram

__all__ = ["imc_structure", "imc_as_feedback"]


def imc_structure(d: Diagram) -> None:
    start, end = draw_model_beside(d)
    d.wire(start, (start[0], -3.4), (end[0], -3.4), end)
    d.text(4.2, -3, r"$\tilde w = y - \tilde y$")


def imc_as_feedback(d: Diagram) -> None:
    d.region(2.8, -2.9, 9.9, 1.4, "$G_c$")
    error = d.sum(1.6, 0, W="+", S="-")
    inner = d.sum(4, 0, W="+", S="+")
    controller = d.block(6.8, 0, "controller\n$G_c^*$", 2.4, 1.4)
    model = d.block(6.8, -1.9, MODEL, 2.4, 1.4)
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r$")
    d.wire(error.E, inner.W)
    d.text(2.3, 0.38, "$e$")
    d.wire(inner.E, controller.W)
    d.wire(d.branch(9.2, 0), (9.2, -1.9), model.E)
    d.text(8.6, 0.38, "$u$")
    d.wire(model.W, (4, -1.9), inner.S, label=r"$\tilde y$")
    y = draw_process(d, controller.E, 12.8)
    d.wire(y, (y[0], -3.5), (1.6, -3.5), error.S)
