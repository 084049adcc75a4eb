"""Model predictive control: plan several moves, make the first, and plan again."""

import control as ct
import numpy as np

from ..firmware.law import Law
from ..numerics import checks
from ..numerics.checks import Array, Limits
from ..numerics.hidden_modes import warn_if_unstable_alone
from ..numerics.planning import FreeResponse, Planner, linear_law, require_stable
from ..numerics.polynomials import one_minus, zinv
from .imc import ModelBased

MAX_HORIZON, MAX_MOVES = 2000, 200


class MPC(ModelBased):
    """At each sample, minimise Σ (r - ŷ)² + weight Σ Δu², and make the first move of that plan.

    The prediction is ŷ = free + D Δu. Here D holds the step response, and ``free`` is what the
    model will do if u stays as it is, plus its present error, y - y_model.

    Parameters
    ----------
    HG : TransferFunction
        A stable model, from ``zoh``. It may differ from the process that you simulate.
    horizon : int
        How many samples of ŷ count, up to 2,000. They start N + 1 samples ahead, at the first
        that u can affect. The set point is taken to stay as it is.
    moves : int
        How many changes of u are planned, up to ``horizon`` and to 200. Then u is held.
    weight : float
        The cost of Δu², in units of y² / u². Zero or more.
    limits : (low, high), optional
        Every planned u keeps within them. Limits that are given only to ``simulate`` clip the
        move, and the model gets the clipped move, but the plan does not allow for them.

    Attributes
    ----------
    D : array
        The dynamic matrix, ``horizon`` by ``moves``.
    plan, free, prediction : array
        After each step: the planned values of u, and ŷ without and with those moves.
    terms : dict
        After each step, the ``"model"`` output and the ``"disturbance"``, y less that output.

    Raises
    ------
    ValueError
        If the model is unstable or integrating, or if rounding would decide the plan.

    Warns
    -----
    DesignWarning
        If the loop is unstable even with a perfect model, as when the horizon is too short.

    Examples
    --------
    >>> mpc = MPC(zinv([0, 0, 0, 0.2], [1, -0.8], dt=1), 10, 3, weight=0.1, limits=(0, 1.5))
    >>> mpc.step(r=1, y=0), mpc.plan.round(2).tolist()
    (1.5, [1.5, 1.5, 1.25])
    """

    def __init__(
        self,
        HG: ct.TransferFunction,
        horizon: int,
        moves: int,
        weight: float,
        *,
        limits: Limits = None,
    ) -> None:
        require_stable(HG)
        super().__init__(HG, limits)
        horizon = checks.whole(horizon, "horizon", 1, MAX_HORIZON)
        moves = checks.whole(moves, "moves (at most the horizon)", 1, min(horizon, MAX_MOVES))
        self._weight = checks.non_negative(weight, "weight")

        self._free_response = FreeResponse(self._model, horizon)
        g = self._free_response.step_response  # from its first sample that is not zero
        self.D = np.column_stack([np.append(np.zeros(j), g[: horizon - j]) for j in range(moves)])
        self.D.flags.writeable = False  # a change would not reach step
        self._planner = Planner(self.D, self._weight, self._low, self._high)
        self._gain, self._C = linear_law(self._model, self._free_response, self._planner.gains[0])
        self.reset()

    def reset(self) -> None:
        """Go back to rest."""
        super().reset()
        self._free_response.reset()
        self.free: Array = np.zeros(len(self.D))
        self.plan: Array = np.zeros(self.D.shape[1])
        self._before = 0.0

    def _move(self, r: float, disturbance: float) -> float:
        self._before = self._u  # u[n-1]
        self.free = self._free_response.step(self._before) + disturbance
        self.plan = self._planner.best(r - self.free, self._before)  # by least squares
        return float(self.plan[0])

    @property
    def prediction(self) -> Array:
        """ŷ over the horizon, if the whole of the last plan were carried out."""
        return self.free + self.D @ np.diff(self.plan, prepend=self._before)

    def tf(self) -> ct.TransferFunction:
        """Return the feedback controller that acts alike while no plan touches a limit.

        Unlike the MPC it can wind up. It warns if it is unstable on its own.
        """
        return self._feedback(check=True)

    def _feedback(self, check: bool) -> ct.TransferFunction:
        B, A, delay, dt = self._model  # the law is C u = gain A (r - disturbance)
        R = one_minus(self._gain * B, self._C, delay)
        if check:
            warn_if_unstable_alone(self._gain * B, self._C, R)
        return zinv(self._gain * A, R, dt)

    def _c_law(self) -> Law:
        raise TypeError(
            "An MPC cannot be turned into C, because its limits need a solver. Export a zc.RST or "
            "a zc.IMC with limits."
        )

    def __repr__(self) -> str:
        horizon, moves = self.D.shape
        return f"MPC(horizon={horizon}, moves={moves}, weight={self._weight:g}, dt={self.dt:g})"
