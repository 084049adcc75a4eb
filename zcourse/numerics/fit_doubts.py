"""Whether a fit can be believed, and to how many figures."""

import math

import numpy as np

from . import checks
from .checks import Array
from .estimation import ScaledTest, correlation, rows_per_reading
from .responses import step_response

CHECK = "Check that the output is the right column, or make a larger step."


def warn_of_spikes(t: Array, y: Array, residuals: Array) -> None:
    """Point out wild readings, such as the -127 of a sensor with a loose wire."""
    from scipy.ndimage import median_filter

    for size in (5, 21) if len(y) > 42 else (5,):
        smooth = median_filter(y, size=size, mode="mirror")
        off = np.abs(y - smooth)
        wild = off > max(0.5 * np.ptp(smooth), 10 * np.quantile(off, 0.9))
        wild &= np.abs(residuals) > 0.2 * off  # a short pulse of the input explains its own peak
        # A longer burst could be a true peak, unless it sticks at one value.
        stuck = wild.sum() > 2 and np.ptp(y[wild]) == 0
        if wild.any() and np.ptp(smooth) and (size == 5 or stuck):
            i = (off * wild).argmax()
            checks.warn(
                f"The reading {y[i]:g} at t = {t[i]:g} is far from its neighbours, and "
                "pulls the fit. If it is a fault of the sensor, remove that row."
                + (f" There are {wild.sum()} such rows." if wild.sum() > 1 else "")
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


def doubts_about(record: ScaledTest, shape: Array, errors: Array) -> list[str]:
    """Refuse a fit that says nothing, and list what needs care in any other."""
    gain, residuals = record.fitted(shape)
    c, phi = correlation(residuals)
    response = gain * record.curve(shape)
    independent = len(residuals) / rows_per_reading(residuals)
    signal, noise = response.var(), residuals.var()
    flickers = len(np.unique(record.y)) <= 3
    if signal < 2 * noise and (flickers or independent * signal < 25 * noise):
        raise ValueError(f"There is no response that stands out from the noise. {CHECK}")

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
    return doubts


def with_error(value: float, error: float) -> str:
    """Round a value to the second figure of its error, and to six figures at most."""
    if error == 0 or error > abs(value):
        return f"{value:.3g} ± {error:.2g}"
    places = 1 - math.floor(math.log10(max(error, 1e-4 * abs(value))))
    if -3 <= places <= 7:
        return f"{round(value, places):.{max(places, 0)}f} ± {float(f'{error:.2g}'):g}"
    return f"{round(value, places):g} ± {error:.2g}"
