"""What happens within one sample, and where a fixed-point PI keeps its fractions."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["output_timing", "fixed_point_pi"]


def output_timing(d: Diagram) -> None:
    programs = {
        "write last": [("read", 1.4), ("compute", 3.4), ("log, display", 3.4), ("write", 1.4)],
        "write early": [("read", 1.4), ("compute", 3.4), ("write", 1.4), ("log, display", 3.4)],
        "prepare": [
            ("read", 1.4),
            ("$b_0 e$", 1.1),
            ("write", 1.4),
            ("prepare", 2.3),
            ("log, display", 3.4),
        ],
    }
    for row, (name, jobs) in enumerate(programs.items()):
        x, y = 3.0, -1.9 * row
        d.text(0, y, name, align="left")
        for job, width in jobs:
            d.block(x + width / 2, y, job, width, 0.9, digital=job not in ("read", "write"))
            x += width
            if job == "write":
                d.wire((3, y - 0.8), (x, y - 0.8))
                d.text(x + 0.2, y - 0.8, r"$\theta$", align="left")
    for x, tick in [(3, "tick $n$"), (15, "tick $n+1$")]:
        d.wire((x, 0.8), (x, -5.1), arrow=False)
        d.text(x, 1.15, tick)
    d.wire((0, -5.1), (16.6, -5.1))
    d.text(15.9, -4.75, "time")


def fixed_point_pi(d: Diagram) -> None:
    d.region(3.4, -4.7, 13.6, 1.6, "32 bits, of which $F$ are the fraction")
    KP = d.block(4.6, 0, "KP", 1.3, 1)
    KI = d.block(KP.x, -2, "KI", 1.3, 1)
    add = d.sum(6.5, -2, W="+", S="+")
    inner = d.block(8.3, -2, "limit", 1.6, 1)
    wait = d.block(8.3, -3.7, "$z^{-1}$", 1.3, 1)
    total = d.sum(10.2, 0, W="+", S="+")
    outer = d.block(12.2, 0, "limit", 1.6, 1)
    shift = d.block(15.2, 0, "round,\nshift", 2, 1.4)
    d.wire((1, 0), d.branch(2.7, 0), arrow=False, label="$e[n]$")
    d.wire((2.7, 0), KP.W)
    d.wire((2.7, 0), (2.7, -2), KI.W)
    d.wire(KP.E, total.W)
    d.wire(KI.E, add.W)
    d.wire(add.E, inner.W)
    d.wire(inner.E, d.branch(total.x, -2), total.S)
    d.text(10.45, -2, "integral", align="left")
    d.wire((total.x, -2), (total.x, -3.7), wait.E)
    d.wire(wait.W, (add.x, -3.7), add.S)
    d.wire(total.E, outer.W)
    d.wire(outer.E, shift.W)
    d.wire(shift.E, (17.8, 0), label="$u[n]$")
