"""The road from an experiment to a controller on a chip."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["data_to_firmware"]


def data_to_firmware(d: Diagram) -> None:
    names = [
        "log a\nstep test",
        "fit a\nmodel",
        "choose\n$\\Delta t$",
        "design",
        "try on\nthe process",
    ]
    log, fit, rate, design, trial, export = (
        d.block(3.05 * i, 0, name, 2.4, 1.4, digital=i not in (0, 4))
        for i, name in enumerate([*names, "export\nto C"])
    )
    stages = [log, fit, rate, design, trial, export]
    for first, second in zip(stages, stages[1:]):
        d.wire(first.E, second.W)
    d.wire(trial.S, (trial.x, -1.7), (fit.x, -1.7), fit.S)
    d.text((fit.x + trial.x) / 2, -1.35, "not as predicted")
