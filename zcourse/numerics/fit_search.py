"""The search for a model's shape, in the units of the data: scale, search, judge, scale back."""

import math

import numpy as np

from . import checks
from .checks import Array
from .estimation import centred, regress, scaled, search, standard_errors
from .fit_doubts import doubts_about, warn_of_spikes
from .input_steps import Log, Steps, pass_u0
from .unseen_step import could_start_at_step, unseen_step


def best_shape(
    data: Log, steps: Steps, order: int
) -> tuple[float, float | None, float, dict[str, float]]:
    """Return the τ, ζ and θ of least squared error, and the standard errors of those and of K.

    A fit that says nothing is refused, and one that needs care gives a warning.
    """
    record = scaled(data.t, data.y, steps.starts, steps.sizes)
    span, height = data.t[-1] - steps.starts[0], np.ptp(data.y)
    shape = search(record, order)
    if shape[0] < 1e-12:  # the search nears its bound of no dead time, but never lands on it
        shape[0] = 0.0
    gain, residuals = record.fitted(shape)
    errors = standard_errors(record, shape, gain, residuals)
    warn_of_spikes(data.t, data.y, residuals * height)

    last = []
    if unseen := unseen_step(data, steps, record, shape):
        last = [
            "The output seems to be already moving for a reason that the input does not show, so "
            f"K may be far out. If the process was at rest, pass u0={steps.before:g}. If the log "
            f"starts at a step, {pass_u0(data, order, unseen.u0)}"
        ]
        if unseen.certain:
            raise ValueError(*last)
    elif could_start_at_step(data, steps, record, shape):
        last = [
            "The log shows too little rest to tell whether it starts at a step, and K depends on "
            f"that. If the process was at rest, pass u0={steps.before:g}. If not, "
            f"{pass_u0(data, order, 0)}"
        ]
    try:
        doubts = doubts_about(record, shape, errors)
    except ValueError as refusal:
        raise ValueError(*last or refusal.args) from None
    if doubts or last:
        checks.warn(" ".join(doubts + last))

    tau, zeta = math.exp(shape[1]) * span, math.exp(shape[2]) if order == 2 else None
    named = {"K": errors[0] * height / np.abs(steps.sizes).max(), "tau": errors[2] * tau}
    named |= {"zeta": errors[3] * zeta} if zeta else {}
    named["theta"] = errors[1] * span
    return float(tau), zeta, float(shape[0] * span), {k: float(v) for k, v in named.items()}


def straight_line(x: Array, y: Array) -> tuple[float, float]:
    """Return the slope and intercept of the least-squares line, at any scale of x and y."""
    slope = float(regress(centred(y), centred(x))[0])
    return slope, float(y.mean() - slope * x.mean())
