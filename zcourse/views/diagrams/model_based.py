"""Controllers that run a model beside the process: IMC and the predictors."""

from .sketch import Point, Sketch

__all__ = ["imc_structure", "imc_as_feedback", "smith_predictor", "analytical_predictor"]

MODEL = "model\n$\\widetilde{HG}$"


def _process(d: Sketch, u: Point, x: float) -> Point:
    """Draw the process at x, with the load's effect after it. Return where y is measured."""
    process = d.block(x, 0, "process\n$HG$", 2.2, 1.4, digital=False)
    load = d.sum(x + 2.5, 0, W="+", N="+")
    path = d.block(x, 1.8, "$G_L$", 2.2, 1, digital=False)
    d.wire(u, process.W)
    d.wire(process.E, load.W)
    d.wire((x - 2.5, 1.8), path.W, label="$d$")
    d.wire(path.E, (load.x, 1.8), load.N, label="$w$")
    d.wire(load.E, (x + 5, 0))
    d.text(x + 4.6, 0.38, "$y$")
    return d.branch(x + 3.8, 0)


def _beside(d: Sketch) -> tuple[Point, Point]:
    """Draw Gc*, the process and the model. Return the two ends of the feedback path."""
    error = d.sum(1.6, 0, W="+", S="-")
    controller = d.block(4.4, 0, "controller\n$G_c^*$", 2.4, 1.4)
    model = d.block(9.6, -1.9, MODEL, 2.2, 1.4)
    gap = d.sum(13.4, -1.9, W="-", N="+")
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r$")
    d.wire(error.E, controller.W)
    d.wire(_process(d, controller.E, 9.6), gap.N)
    d.text(6.3, 0.38, "$u$")
    d.wire(d.branch(7, 0), (7, -1.9), model.W)
    d.wire(model.E, gap.W, label=r"$\tilde y$")
    return gap.S, error.S


def imc_structure(d: Sketch) -> None:
    start, end = _beside(d)
    d.wire(start, (start[0], -3.4), (end[0], -3.4), end)
    d.text(4.2, -3, r"$\tilde w = y - \tilde y$")


def imc_as_feedback(d: Sketch) -> None:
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
    y = _process(d, controller.E, 12.8)
    d.wire(y, (y[0], -3.5), (1.6, -3.5), error.S)


def smith_predictor(d: Sketch) -> None:
    error = d.sum(1.6, 0, W="+", S="-")
    controller = d.block(4, 0, "controller\n$G_c$", 2.4, 1.4)
    fast = d.block(8.2, -1.9, "fast model\n$\\widetilde{HG}^*$", 2.5, 1.4)
    delay = d.block(12.3, -1.9, "delay\n$z^{-N}$", 1.7, 1.4)
    gap = d.sum(15.2, -1.9, W="-", N="+")
    total = d.sum(10.4, -3.7, N="+", E="+")
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r$")
    d.wire(error.E, controller.W)
    d.wire(_process(d, controller.E, 11.4), gap.N)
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


def analytical_predictor(d: Sketch) -> None:
    start, end = _beside(d)
    forecaster = d.block(6.6, -3.7, "forecaster\n$A^*$", 2.5, 1.4)
    d.wire(start, (start[0], -3.7), forecaster.E)
    d.text(10.8, -3.32, r"$\tilde w[n]$")
    d.wire(forecaster.W, (end[0], -3.7), end, label=r"$\hat w[n+h]$")
