"""A PID that knows about its actuator, and treats the set point with care."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["saturating_loop", "tracking_anti_windup", "weighted_pid"]


def saturating_loop(d: Diagram) -> None:
    error = d.sum(1.5, 0, W="+", S="-")
    controller = d.block(3.9, 0, "PI", 1.8)
    limits = d.block(8.4, 0, "limits\n0 to 100 %", 2.6, 1.4, digital=False)
    process = d.block(13.2, 0, "process", 2.2, digital=False)
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r$")
    d.wire(error.E, controller.W, label="$e$")
    d.wire(controller.E, limits.W, label="wanted $v$")
    d.wire(limits.E, process.W, label="applied $u$")
    d.wire(process.E, (16.2, 0), label="$y$")
    d.wire(d.branch(15.2, 0), (15.2, -1.6), (1.5, -1.6), error.S)


def tracking_anti_windup(d: Diagram) -> None:
    proportional = d.block(3.4, 1.8, "$K_c$", 2.4)
    integral = d.block(3.4, 0, r"$K_c\,\Delta t/\tau_I$", 2.4)
    inflow = d.sum(6, 0, W="+", S="+")
    store = d.block(8.2, 0, "running\nsum", 2, 1.4)
    total = d.sum(10.6, 0, W="+", N="+")
    limits = d.block(13.6, 0, "limits", 1.8)
    excess = d.sum(13.6, -1.6)
    drain = d.block(8.2, -2.7, r"$\Delta t/\tau_t$", 2)
    d.wire((0, 0), integral.W)
    d.text(0.4, 0.38, "$e$")
    d.wire(d.branch(1.2, 0), (1.2, 1.8), proportional.W)
    d.wire(proportional.E, (10.6, 1.8), total.N, label="$P$")
    d.wire(integral.E, inflow.W)
    d.wire(inflow.E, store.W)
    d.wire(store.E, total.W)
    d.text(9.55, 0.38, "$I$")
    d.wire(total.E, limits.W, label="$v$")
    d.wire(limits.E, (16.6, 0), label="$u$")
    d.wire(d.branch(11.8, 0), (11.8, -1.6), excess.W)
    d.wire(d.branch(15.5, 0), (15.5, -1.6), excess.E)
    d.text(13.0, -1.25, "$-$")
    d.text(14.2, -1.25, "$+$")
    d.wire(excess.S, (13.6, -2.7), drain.E)
    d.text(11.4, -3.1, "zero unless saturated")
    d.wire(drain.W, (6, -2.7), inflow.S)


def weighted_pid(d: Diagram) -> None:
    ramp = d.block(2, 0, "rate\nlimit", 1.6, 1.4)
    inputs = d.block(5.6, 0, "", 2.6, 4.6)
    total = d.sum(12.2, 0, N="+", W="+", S="+")
    limits = d.block(15.2, 0, "limits", 1.6)
    rows = [
        (1.6, r"$w_P\,r - y$", "P"),
        (0, "$r - y$", "I"),
        (-1.6, r"$w_D\,r - y$", "filtered D"),
    ]
    for y, signal, name in rows:
        term = d.block(9.2, y, name, 2.4, 1.1)
        d.text(inputs.x, y, signal)
        d.wire((inputs.E[0], y), term.W)
        d.wire(term.E, *([(total.x, y), total.N if y > 0 else total.S] if y else [total.W]))
    d.wire((-1, 0), ramp.W, label="set point")
    d.wire(ramp.E, inputs.W, label="$r$")
    d.wire((-1, -1.6), (inputs.W[0], -1.6), label="measurement $y$")
    d.wire(total.E, limits.W, label="$v$")
    d.wire(limits.E, (17, 0), label="$u$")
