"""The sums behind a predictive controller: the free response, the best plan, the linear law."""

from typing import Any

import numpy as np

from . import checks
from .checks import Array
from .circle import named, not_inside, reach
from .models import Model
from .polynomials import DIFFERENCE, add, coefficients, delayed, product
from .roots import check_degree, roots

MAX_CONDITION = 1e9  # beyond this, fewer than seven figures of a plan are sure


def require_stable(HG: Any) -> None:
    """Refuse a model that cannot run beside the process."""
    if (poles := not_inside(roots(coefficients(checks.discrete(HG, "HG"))[1]))).size:
        raise ValueError(
            f"MPC needs a stable model, but HG has the {named('pole', poles)}. The model runs "
            "beside the process with no feedback of its own, so after a load the gap between them "
            "would grow without limit. Use zc.RST, or stabilise the process with an inner loop "
            "and give MPC the model of that loop. (If the process is stable, dt is so short that "
            "rounding has moved its poles.)"
        )


class FreeResponse:
    """What the model will do from N + 1 samples ahead, if its input stays as it is.

    The state is the newest outputs of the model without its dead time, then the newest inputs.
    Every prediction is a fixed mixture of those, so the step response is never cut short.
    """

    def __init__(self, model: Model, horizon: int) -> None:
        B, A = model.B / model.A[0], model.A / model.A[0]
        check_degree(len(A) + len(B))
        self.outputs = n = max(len(A) - 1, 1)
        size = n + len(B)
        self._newest = np.concatenate([-A[1:], np.zeros(n + 1 - len(A)), B])
        held = np.eye(size, k=-1)  # one sample, in which the newest input is repeated
        held[n] = np.eye(size)[n]
        held[0] = self._newest @ np.vstack([np.eye(size)[:n], held[n:]])
        rows = [held[0]]
        while len(rows) < horizon:
            rows.append(rows[-1] @ held)
        self.mixtures = np.array(rows)
        after_one = np.zeros(size)  # the state one sample after a unit step
        after_one[0], after_one[n] = B[0], 1.0
        self.step_response = np.append(B[0], self.mixtures[:-1] @ after_one)
        self.reset()

    def reset(self) -> None:
        """Go back to rest."""
        self._state = np.zeros(len(self._newest))

    def step(self, u: float) -> Array:
        """Take the last move, and return the free response."""
        x, n = self._state, self.outputs
        x[n + 1 :], x[n] = x[n:-1], u
        x[0], x[1:n] = self._newest @ x, x[: n - 1].copy()
        return self.mixtures @ x


class Planner:
    """Minimises |error - D Δu|² + weight |Δu|², with every u within the limits.

    The unknowns are the values of u less the last one, so that the limits are plain bounds.
    """

    def __init__(self, D: Array, weight: float, low: float, high: float) -> None:
        horizon, moves = D.shape
        difference = np.eye(moves) - np.eye(moves, k=-1)
        stacked = np.vstack([D, np.sqrt(weight) * np.eye(moves)]) @ difference
        left, sizes, right = np.linalg.svd(stacked, full_matrices=False)
        if sizes[0] > MAX_CONDITION * sizes[-1]:
            raise ValueError(
                f"With weight={weight:g}, very different plans have the same cost, and rounding "
                "would choose between them. Raise the weight, or plan fewer moves."
            )
        self.gains = right.T / sizes @ left[:horizon].T  # from the errors to the unlimited plan
        self._root = (sizes / sizes[-1])[:, None] * right  # extra cost = |root (plan - best)|²
        self._low, self._high = low, high

    def best(self, error: Array, last: float) -> Array:
        """Return the planned values of u."""
        plan = last + self.gains @ error
        low, high, values = self._low, self._high, plan.tolist()
        excess = max(low - min(values), max(values) - high)
        if not 0 < excess < np.inf:
            return plan
        from scipy.optimize import lsq_linear  # on use only: most plans touch no limit

        # Its tolerances are absolute, so the change of plan is measured in units of the excess.
        bounds = (low - plan) / excess, (high - plan) / excess
        if not (bounds[0] < bounds[1]).all():  # an error so vast that the limits round to one value
            return plan.clip(low, high)
        size = len(plan)
        found = lsq_linear(self._root, np.zeros(size), bounds, "bvls", 1e-13, max_iter=20 * size)
        plan = (plan + excess * found.x).clip(low, high)
        return np.where(found.active_mask, np.where(found.active_mask < 0, low, high), plan)


def linear_law(model: Model, free: FreeResponse, gains: Array) -> tuple[float, Array]:
    """Write Δu = gains (r - disturbance - free) as C u = gain A (r - disturbance).

    With a perfect model, the roots of C are the poles of the loop. It warns if one is unstable.
    """
    on_outputs, on_inputs = np.split(gains @ free.mixtures, [free.outputs])
    C = add(
        product(model.A, add(DIFFERENCE, delayed(on_inputs, 1))),
        delayed(product(model.B, on_outputs), 1),
    )
    poles = not_inside(roots(C))
    if poles.size and reach(C, poles) > np.abs(poles).max() - 1:
        checks.warn(
            "This MPC gives the loop a pole so near the unit circle that rounding hides which "
            "side it is on. Lower the weight, lengthen the horizon, or use a longer dt."
        )
    elif poles.size:
        checks.warn(
            f"Even with a perfect model, this MPC gives the loop the {named('pole', poles)}, so "
            "it will not settle. Lengthen the horizon until it covers most of the step response, "
            "and keep moves well below it."
        )
    return float(gains.sum()), C
