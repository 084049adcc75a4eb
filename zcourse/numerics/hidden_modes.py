"""Warnings about designs that look right at the samples, and will not settle."""

import numpy as np

from .checks import Array, warn
from .circle import named, not_inside, outside
from .roots import MAX_DEGREE, roots


def warn_of_cancelling(A: Array, B: Array, P: Array, Q: Array, R: Array) -> None:
    """Check Gc for T = z^-(N+1) P / Q. It cancels A and B of the process, and has the poles R."""
    if (unstable := not_inside(roots(Q))).size:
        warn(f"The target has the {named('pole', unstable)}, so the loop will not settle.")
    if (poles := not_inside(roots(A))).size:
        warn(
            f"Gc cancels the process {named('pole', poles)}. The mode is only hidden: after a "
            "load or the least model error, y will not settle. Stabilise the process with an "
            "inner loop first, or choose a target T for which 1 - T has a zero there."
        )
    if (zeros := not_inside(roots(B))).size:
        warn(
            f"Gc cancels the process {named('zero', zeros)}. The samples of y may look right, "
            "but u will not settle. Use vogel_edgar, deadbeat or IMC, which leave the zero alone."
        )
    if not poles.size:
        warn_if_unstable_alone(P, Q, R)


def warn_if_unstable_alone(P: Array, Q: Array, R: Array) -> None:
    """Warn if R, from 1 - z^-(N+1) P / Q, gives the controller a pole outside the circle."""
    if np.abs(P).sum() + np.abs(Q[1:]).sum() <= abs(Q[0]) * (1 + 1e-12):
        return  # |T| <= 1 on and outside the circle, so 1 - T has no root outside it
    if len(R) > MAX_DEGREE:
        warn("Gc has too many poles to check, and may be unstable on its own. Use a longer dt.")
    elif (poles := outside(roots(R))).size:
        warn(
            f"Gc has the {named('pole', poles)}. Only the feedback holds it: u will run away if "
            "the actuator saturates or the loop is opened. A slower target may prevent it."
        )


def warn_if_model_drifts(A: Array) -> None:
    """Check a model that is to run beside the process, with no feedback of its own."""
    poles = not_inside(roots(A))
    if poles.tolist() == [1]:
        warn(
            "The model has an integrator, a pole at z = 1. The set point is followed, but "
            "under a steady load the model's output drifts without limit, and y may keep an "
            "offset. The controller from .tf() has no such drift."
        )
    elif poles.size:
        warn(
            f"The model has the {named('pole', poles)}. It runs beside the process with no "
            "feedback of its own, so after a load or the least model error the loop will "
            "not settle. Stabilise the process with an inner loop first."
        )
