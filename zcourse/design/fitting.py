"""First- and second-order models with dead time, fitted to a step test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics.checks import Array
from ..numerics.fit_doubts import with_error
from ..numerics.fit_search import best_shape, straight_line
from ..numerics.input_steps import Steps, find_steps
from ..numerics.responses import response_to_steps
from ..numerics.time_units import advice
from ..systems.process import Process
from .step_data import StepTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Process):
    """What ``fit_fopdt`` and ``fit_sopdt`` return. Use it wherever a ``Process`` is wanted.

    Attributes
    ----------
    K, tau, theta : float
        Gain, time constant and dead time, in the units of the data.
    zeta : float or None
        The damping ratio of a second-order fit.
    errors : dict
        The standard error of each of those, by name.
    y0 : float
        The output before the step.
    data : StepTest
    residuals : array
        The data minus the model, row by row.
    """

    K: float
    tau: float
    theta: float
    zeta: float | None
    errors: dict[str, float]
    y0: float
    data: StepTest
    residuals: Array
    _steps: Steps

    @property
    def process(self) -> Process:
        """The model alone, without the data."""
        return Process(self.G, self.delay)

    @property
    def rms(self) -> float:
        """The root mean square of the residuals."""
        return float(np.sqrt(np.mean(self.residuals**2)))

    def predict(self, t: ArrayLike) -> Array:
        """Return the model's output at times ``t``, for the input of the test."""
        delayed = np.asarray(t, dtype=float) - self.theta
        x = response_to_steps(delayed, self._steps.starts, self._steps.sizes, self.tau, self.zeta)
        return self.y0 + self.K * x

    def plot(self) -> "Figure":
        """Plot the data with the model, above the residuals and the input."""
        from ..views.fits import plot_fit  # on use only: design does not depend on views

        return plot_fit(self)

    def __repr__(self) -> str:
        lag = "(tau s + 1)" if self.zeta is None else "(tau² s² + 2 zeta tau s + 1)"
        lines = [f"K exp(-theta s) / {lag}, fitted to {len(self.data.t)} rows"]
        for name, error in self.errors.items():
            unit = f" {self.data.time_unit}" if name in ("tau", "theta") else ""
            lines.append(f"  {name:<5} = {with_error(getattr(self, name), error)}{unit}")
        lines.append(f"  ± is one standard error; the rms residual is {self.rms:.2g}")
        return "\n  ".join(["\n".join(lines), *advice(self.data.time_unit)])


def fit_fopdt(data: StepTest, *, u0: float | None = None) -> Fit:
    """Fit K e^(-θs) / (τs + 1) to a test that starts at rest, with one step or many.

    Parameters
    ----------
    data : StepTest
        From ``read_step_test``, or ``StepTest(t, u, y)``.
    u0 : float, optional
        The input before the first row, for a log that starts at the step.

    Returns
    -------
    Fit
        A ``Process`` that also has ``.K``, ``.tau``, ``.theta``, ``.errors`` and ``.plot()``.

    Raises
    ------
    ValueError
        If there is no step or no response, the log starts at a step and ``u0`` is missing, or
        the test ended too soon to tell the gain.

    Warns
    -----
    DesignWarning
        If the response did not start at rest, had not quite settled, is too fast for the log, or
        has another shape.

    Examples
    --------
    >>> t = np.arange(60.0)
    >>> y = 20 + 6 * (1 - np.exp(-np.maximum(t - 7.5, 0) / 8))
    >>> fit = fit_fopdt(StepTest(t, 3 * (t >= 5), y))
    >>> round(fit.K, 3), round(fit.tau, 3), round(fit.theta, 3)
    (2.0, 8.0, 2.5)
    """
    return _fit(data, u0, order=1)


def fit_sopdt(data: StepTest, *, u0: float | None = None) -> Fit:
    """Fit K e^(-θs) / (τ²s² + 2ζτs + 1), overdamped or underdamped, as ``fit_fopdt`` does.

    The result also has ``.zeta``. For ζ ≥ 1 the two lags are τ(ζ ± √(ζ² - 1)).

    Examples
    --------
    >>> t = np.arange(-5.0, 60.0)
    >>> x = np.maximum(t - 2, 0)
    >>> y = 1 - (9 * np.exp(-x / 9) - 4 * np.exp(-x / 4)) / 5  # lags of 9 and 4
    >>> fit = fit_sopdt(StepTest(t, t >= 0, y))
    >>> round(fit.tau, 3), round(fit.zeta, 3), round(fit.theta, 3)
    (6.0, 1.083, 2.0)
    """
    return _fit(data, u0, order=2)


def _fit(data: StepTest, u0: float | None, order: int) -> Fit:
    """Fit y = y0 + K x, where x is the response to the input's steps for a gain of 1."""
    if not isinstance(data, StepTest):
        raise TypeError(
            'The data must come from zc.read_step_test("log.csv") or zc.StepTest(t, u, y), '
            f"but it is of type {type(data).__name__}."
        )
    steps = find_steps(data, u0, order)
    tau, zeta, theta, errors = best_shape(data, steps, order)  # a grid, and then refinement
    x = response_to_steps(data.t - theta, steps.starts, steps.sizes, tau, zeta)
    K, y0 = straight_line(x, data.y)
    return Fit(
        ct.tf([K], [tau, 1] if zeta is None else [tau**2, 2 * zeta * tau, 1], 0),
        theta,
        K=K,
        tau=tau,
        theta=theta,
        zeta=zeta,
        errors=errors,
        y0=y0,
        data=data,
        residuals=data.y - (y0 + K * x),
        _steps=steps,
    )
