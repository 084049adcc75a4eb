"""Predictors: controllers that run a model ahead of the process."""

from zcourse.lessons.shared import draw_model_beside, draw_process
from zcourse.views.diagram_kit import Diagram

__all__ = ["smith_predictor", "analytical_predictor"]


def smith_predictor(d: Diagram) -> None:
    error = d.sum(1.6, 0, W="+", S="-")
    controller = d.block(4, 0, "controller\n$G_c$", 2.4, 1.4)
    fast = d.block(8.2, -1.9, "fast model\n$\\widetilde{HG}^*$", 2.5, 1.4)
    delay = d.block(12.3, -1.9, "delay\n$z^{-N}$", 1.7, 1.4)
    gap = d.sum(15.2, -1.9, W="-", N="+")
    total = d.sum(10.4, -3.7, N="+", E="+")
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r$")
    d.wire(error.E, controller.W)
    d.wire(draw_process(d, controller.E, 11.4), gap.N)
    d.text(5.7, 0.38, "$u$")
    d.wire(d.branch(6.1, 0), (6.1, -1.9), fast.W)
    d.wire(fast.E, delay.W, label=r"$\tilde y^*$")
    d.wire(delay.E, gap.W)
    d.text(13.8, -1.52, r"$\tilde y$")
    d.wire(d.branch(10.4, -1.9), total.N)
    d.wire(gap.S, (15.2, -3.7), total.E)
    d.text(13.2, -3.32, r"$\tilde w = y - \tilde y$")
    d.wire(total.W, (1.6, -3.7), error.S)
    d.text(4.2, -3.32, r"prediction $\hat y$")


def analytical_predictor(d: Diagram) -> None:
    start, end = draw_model_beside(d)
    forecaster = d.block(6.6, -3.7, "forecaster\n$A^*$", 2.5, 1.4)
    d.wire(start, (start[0], -3.7), forecaster.E)
    d.text(10.8, -3.32, r"$\tilde w[n]$")
    d.wire(forecaster.W, (end[0], -3.7), end, label=r"$\hat w[n+h]$")
