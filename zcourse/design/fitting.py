"""First- and second-order models with dead time, fitted to a step test."""

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.checks import Array, DesignWarning
from ..numerics.estimation import ScaledTest, correlation, search, standard_errors
from ..numerics.responses import step_response
from ..systems.process import Process
from .step_data import StepTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_ROWS = 8
MAX_STEPS = 20
_CHECK = "Check that the output is the right column, or make a larger step."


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
    _steps: tuple[Array, Array]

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
        record = ScaledTest(np.asarray(t, dtype=float), self.data.y, *self._steps)
        return self.y0 + self.K * record.response(self.theta, self.tau, self.zeta)

    def plot(self) -> "Figure":
        """Plot the data with the model, above the residuals and the input."""
        from ..views.fits import plot_fit  # on use only: design does not depend on views

        return plot_fit(self)

    def __repr__(self) -> str:
        lag = "(tau s + 1)" if self.zeta is None else "(tau² s² + 2 zeta tau s + 1)"
        lines = [f"K exp(-theta s) / {lag}, fitted to {len(self.data.t)} rows"]
        for name, error in self.errors.items():
            unit = f" {self.data.time_unit}" if name in ("tau", "theta") else ""
            lines.append(f"  {name:<5} = {_with_error(getattr(self, name), error)}{unit}")
        return "\n".join([*lines, f"  ± is one standard error; the rms residual is {self.rms:.2g}"])


def fit_fopdt(data: StepTest, *, u0: float | None = None) -> Fit:
    """Fit K e^(-θs) / (τs + 1) to a step test that starts at rest.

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
        If there is no step or no response, or the test ended too soon to tell the gain.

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


def _fit(data: Any, u0: float | None, order: int) -> Fit:
    if not isinstance(data, StepTest):
        raise TypeError(
            'The data must come from zc.read_step_test("log.csv") or zc.StepTest(t, u, y), '
            f"but it is of type {type(data).__name__}."
        )
    starts, sizes = _find_steps(data, u0)
    if (rows := len(np.unique(data.t[data.t > starts[0]]))) < MIN_ROWS:
        raise ValueError(
            f"Only {rows} readings follow the step, and a fit needs {MIN_ROWS}. "
            "Log until the output has settled."
        )
    if np.ptp(data.y) == 0:
        raise ValueError(f"There is no response: the output stays at {data.y[0]:g}. {_CHECK}")

    _warn_of_spikes(data)

    span, height, push = data.t[-1] - starts[0], np.ptp(data.y), np.abs(sizes).max()
    t, y = (data.t - starts[0]) / span, (data.y - data.y[0]) / height
    record = ScaledTest(t, y, (starts - starts[0]) / span, sizes / push)
    shape = search(record, order)
    if shape[0] < 1e-12:  # the search nears its bound of no dead time, but never lands on it
        shape[0] = 0.0
    gain, residuals = record.project(record.curve(shape))
    errors = standard_errors(record, shape, float(gain), residuals)
    _judge(record, shape, float(gain), residuals, errors)

    K, theta, tau = (
        float(gain * height / push),
        float(shape[0] * span),
        float(np.exp(shape[1]) * span),
    )
    zeta = math.exp(shape[2]) if order == 2 else None
    named = {"K": errors[0] * height / push, "tau": errors[2] * tau}
    named |= {"zeta": errors[3] * zeta} if zeta else {}
    named["theta"] = errors[1] * span
    return Fit(
        ct.tf([K], [tau, 1] if zeta is None else [tau**2, 2 * zeta * tau, 1], 0),
        theta,
        K=K,
        tau=tau,
        theta=theta,
        zeta=zeta,
        errors={name: float(error) for name, error in named.items()},
        y0=float(data.y.mean() - height * gain * record.curve(shape).mean()),
        data=data,
        residuals=residuals * height,
        _steps=(starts, sizes),
    )


def _find_steps(data: StepTest, u0: float | None) -> tuple[Array, Array]:
    """Return when the input changes, and by how much."""
    u = np.append(data.u[0] if u0 is None else checks.number(u0, "u0"), data.u)
    jumps = np.abs(np.diff(u))
    rows = np.flatnonzero(jumps)
    if rows.size == 0:
        raise ValueError(
            f"There is no step: the input is {u[0]:g} on every row. If the step came just as the "
            "log began, pass the input before it, such as u0=0."
        )
    if rows.size <= MAX_STEPS:
        return data.t[rows], np.diff(u)[rows]
    # A measured input has noise on it: keep the jumps that stand out, and average between them.
    rows = np.flatnonzero(jumps > max(4 * np.quantile(jumps, 0.9), 0.1 * np.ptp(u)))
    if 0 < rows.size <= MAX_STEPS:
        parts = np.split(u, rows + 1)
        levels = np.array([part.mean() for part in parts])
        if np.concatenate([part - part.mean() for part in parts]).std() < 0.05 * np.ptp(levels):
            return data.t[rows], np.diff(levels)
    raise ValueError(
        f"There is no step to fit: the input keeps moving, and the limit is {MAX_STEPS} steps. "
        "Check that the input is the right column, and that the controller was in manual."
    )


def _warn_of_spikes(data: StepTest) -> None:
    """Point out wild readings, such as the -127 of a sensor with a loose wire."""
    from scipy.ndimage import median_filter

    for size in (5, 21) if len(data.y) > 42 else (5,):
        smooth = median_filter(data.y, size=size, mode="mirror")
        off = np.abs(data.y - smooth)
        wild = off > max(0.5 * np.ptp(smooth), 10 * np.quantile(off, 0.9))
        # A longer burst could be a true peak, unless it sticks at one value.
        stuck = wild.sum() > 2 and np.ptp(data.y[wild]) == 0
        if wild.any() and np.ptp(smooth) and (size == 5 or stuck):
            i = off.argmax()
            warnings.warn(
                f"The reading {data.y[i]:g} at t = {data.t[i]:g} is far from its neighbours, and "
                "pulls the fit. If it is a fault of the sensor, remove that row."
                + (f" There are {wild.sum()} such rows." if wild.sum() > 1 else ""),
                DesignWarning,
                stacklevel=4,
            )
            return


def _early_drift(record: ScaledTest, residuals: Array) -> float:
    """Return the slope of the output before the step, or 0 if noise could explain it."""
    t, y = record.t[record.t <= 0], record.y[record.t <= 0]
    if len(np.unique(t)) < 5 or len(np.unique(y)) < 4:  # a coarse sensor may only have flickered
        return 0.0
    t, y = t - t.mean(), y - y.mean()
    slope = t @ y / (t @ t)
    noise = max(np.std(y - slope * t, ddof=2), np.std(np.diff(residuals)) / math.sqrt(2))
    return float(slope) if abs(slope) * math.sqrt(t @ t) > 6 * noise else 0.0


def _judge(record: ScaledTest, shape: Array, gain: float, residuals: Array, errors: Array) -> None:
    """Refuse a fit that says nothing, and warn of one that needs care."""
    c, phi = correlation(residuals)
    response = gain * record.curve(shape)
    independent = len(residuals) / (1 + 2 * c * phi / (1 - phi))
    signal, noise = response.var(), residuals.var()
    flickers = len(np.unique(record.y)) <= 3
    if signal < 2 * noise and (flickers or independent * signal < 25 * noise):
        raise ValueError(f"There is no response that stands out from the noise. {_CHECK}")

    tau, *zeta = np.exp(shape[1:])
    so_far = step_response(np.linspace(0, 1, 500), tau, shape[0], *zeta)
    to_come = np.abs(1 - step_response(np.linspace(1, 1 + 7 * tau, 100), tau, shape[0], *zeta))
    if so_far.max() < 0.7 or (so_far.max() < 0.95 and errors[0] > 0.2 * abs(gain)):
        raise ValueError(
            "The response has not settled enough to tell the gain from the time constant. Log "
            "until the output levels off. If it never does, the process integrates or is "
            "unstable, and this model does not suit it."
        )

    doubts = []
    if to_come.max() > 0.05:
        doubts.append(
            f"The response has not settled: the model is still {to_come.max():.0%} from its final "
            "value when the log ends, so K is a forecast. Log for longer."
        )
    slow = tau * max(1, 2 * zeta[0]) if zeta else tau
    if abs(_early_drift(record, residuals)) * slow > 0.15 * np.ptp(response):
        doubts.append(
            "The output was already moving before the step, so K may be far out. Let the process "
            "come to rest, and test again."
        )
    rise = step_response(np.unique(record.t), tau, shape[0], *zeta)
    if np.count_nonzero((rise > 0.01) & (rise < 0.95)) < 3:
        doubts.append(
            "The response is too fast for this log to tell tau from theta. Log more often."
        )
    if zeta and (zeta[0] > 10 or errors[3] > 0.5):
        doubts.append("The data shows no second lag, so tau and zeta say little. Use fit_fopdt.")
    if c * phi > 0.5 and np.sqrt(c * noise) > 0.04 * np.ptp(response):
        doubts.append(
            "The residuals are large and have a pattern: the model has the wrong shape, or "
            "something disturbed the test. Look at .plot()"
            + ("." if zeta else ", and try fit_sopdt.")
        )
    if doubts:
        warnings.warn(" ".join(doubts), DesignWarning, stacklevel=4)


def _with_error(value: float, error: float) -> str:
    """Round a value to the second figure of its error, and to six figures at most."""
    if error == 0 or error > abs(value):
        return f"{value:.3g} ± {error:.2g}"
    places = 1 - math.floor(math.log10(max(error, 1e-4 * abs(value))))
    if -3 <= places <= 7:
        return f"{round(value, places):.{max(places, 0)}f} ± {float(f'{error:.2g}'):g}"
    return f"{round(value, places):g} ± {error:.2g}"
