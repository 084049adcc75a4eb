"""State feedback, with the state measured and with it estimated."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["state_feedback", "observer_loop"]


def state_feedback(d: Diagram) -> None:
    scale = d.block(1.9, 0, "$k_r$", 1.2, 1)
    move = d.sum(3.8, 0, W="+", S="-")
    Gamma = d.block(6.4, 0, r"$\Gamma$", 1.2, 1, digital=False)
    total = d.sum(8.2, 0, W="+", S="+")
    wait = d.block(11.2, 0, "$z^{-1}$", 1.2, 1, digital=False)
    C = d.block(14.8, 0, r"$\mathbf{C}$", 1.2, 1, digital=False)
    Phi = d.block(11.2, -1.5, r"$\Phi$", 1.2, 1, digital=False)
    K = d.block(8.2, -3, r"$\mathbf{K}$", 1.2, 1)
    d.wire((0, 0), scale.W, label="$r[n]$")
    d.wire(scale.E, move.W)
    d.wire(move.E, Gamma.W, label="$u[n]$")
    d.wire(Gamma.E, total.W)
    d.wire(total.E, wait.W, label="$x[n+1]$")
    d.wire(wait.E, C.W, label="$x[n]$")
    d.wire(C.E, (17, 0), label="$y[n]$")
    d.wire(d.branch(13, 0), (13, -3), K.E)
    d.wire(d.branch(13, -1.5), Phi.E)
    d.wire(Phi.W, (total.x, -1.5), total.S)
    d.wire(K.W, (move.x, -3), move.S)


def observer_loop(d: Diagram) -> None:
    scale = d.block(1.7, 0, "$k_r$", 1.2, 1)
    move = d.sum(3.4, 0, W="+", S="-")
    process = d.block(10, 0, "hold, process, sampler", 5.2, 1.1, digital=False)
    model = d.block(9, -3.6, "model\n$\\Phi$, $\\Gamma$", 2.2, 1.4)
    C = d.block(12.6, -3.6, r"$\mathbf{C}$", 1.2, 1)
    residual = d.sum(15, -3.6, W="-", N="+")
    L = d.block(11, -5.4, r"$\mathbf{L}$", 1.2, 1)
    K = d.block(3.4, -2.35, r"$\mathbf{K}$", 1.2, 1)
    d.region(6.6, -6.3, 16.2, -1.3, "observer")
    d.wire((0, 0), scale.W, label="$r$")
    d.wire(scale.E, move.W)
    d.wire(move.E, process.W, label="$u$")
    d.wire(process.E, (17, 0), label="$y$")
    d.wire(d.branch(6, 0), (6, -3.6), model.W)
    d.wire(d.branch(15, 0), residual.N)
    d.wire(model.E, C.W)
    d.text(11, -4, r"$\bar x$")
    d.wire(C.E, residual.W)
    d.wire(residual.S, (15, -5.4), L.E)
    d.text(13.3, -5.05, "residual")
    d.wire(L.W, (model.x, -5.4), model.S)
    d.wire(d.branch(11, -3.6), (11, K.y), K.E)
    d.wire(K.N, move.S)
