"""Linear least squares on a log, and the reasons to doubt what it gives."""

from typing import NamedTuple

import numpy as np

from .checks import Array, warn

UNEVEN, JITTER = 0.1, 0.02  # a gap between rows that is out by this share is refused, or named
BIASED, UNSURE = 0.05, 0.2  # shares of the model's response to the logged input
CHANCE = 4.5  # standard deviations; a correlation beyond them is a pattern


class Regression(NamedTuple):
    """The coefficients, what they leave unexplained, and the inverse of XᵀX."""

    theta: Array
    residuals: Array
    inverse: Array


def check_log(u: Array, y: Array, first: int, unknowns: int) -> None:
    """Refuse a log that is too short, or in which nothing happens."""
    if len(y) <= first + unknowns:
        raise ValueError(
            f"The log has {len(y)} rows, and this model needs at least {first + unknowns + 1}. "
            "Log for longer, or lower na, nb or delay, which counts samples."
        )
    if not np.ptp(u):
        raise ValueError(
            f"The input is {u[0]:g} in every row, so the log cannot show what it does. Switch it "
            "between two levels, as a PRBS does. For one step, use zc.fit_fopdt."
        )
    if not np.ptp(y):
        raise ValueError(f"The output is {y[0]:g} in every row. Check the sensor and the column.")


def even_spacing(t: Array) -> float:
    """Return the time between rows."""
    gaps = np.diff(t)
    usual = float(np.median(gaps))
    i = int(np.abs(gaps - usual).argmax())
    found = (
        f"The rows are not evenly spaced: most are {usual:.6g} apart, "
        f"but the gap after t = {t[i]:.10g} is {gaps[i]:.6g}."
    )
    if not abs(gaps[i] - usual) < UNEVEN * usual:
        raise ValueError(
            f"{found} A difference equation has one sample time. Fit a stretch with no gap; or, "
            "if only the time stamps are rough, give t = dt * np.arange(len(y))."
        )
    dt = float(f"{gaps.mean():.12g}")
    if abs(gaps[i] - usual) > JITTER * usual:
        warn(f"{found} The fit takes every gap to be {dt:.6g}.")
    return dt


def least_squares(X: Array, y: Array) -> Regression:
    """Minimise |y - X theta - constant|, whatever the units of the columns."""
    size = np.linalg.norm(X, axis=0)
    X, y = X - X.mean(axis=0), y - y.mean()  # which is what the best constant does
    scale = np.where(size > 0, size, 1.0)
    left, sizes, right = np.linalg.svd(X / scale, full_matrices=False)
    if sizes[-1] < 1e-12:  # within a few thousand roundings of the readings
        raise ValueError(
            "Many models fit this log equally well. Either na and nb are higher than the process "
            "needs, or the input is too simple or follows from y by feedback, or dt is far too "
            "short. Lower na and nb, or test with a PRBS."
        )
    root = right.T / sizes / scale[:, None]
    theta = root @ (left.T @ y)
    return Regression(theta, y - X @ theta, root @ root.T)


def warn_if_doubtful(fit: Regression, na: int, u: Array) -> None:
    """Warn if bias or chance could change the response of an ARX model to the input u."""
    theta, residuals, inverse = fit
    effect, squares = _effect_of_errors(theta, na, u), residuals @ residuals
    # White noise on y adds its variance to the first na entries on the diagonal of XᵀX.
    a = np.append(theta[:na], np.zeros(len(theta) - na))
    bias = inverse @ a * squares / (1 + a @ a)
    spread = inverse * squares / (len(residuals) - len(theta) - 1)
    biased = np.linalg.norm(effect @ bias) > BIASED
    unsure = np.sqrt(abs(np.sum((effect @ spread) * effect.conj())))
    # A missing term need not look like noise on y, but it leaves residuals that follow u.
    moves = np.diff(u)[-len(residuals) :]
    missing = squares * inverse[na:, na:].diagonal().min() > BIASED**2 * theta[na:] @ theta[na:]
    if (biased and _correlated(residuals, residuals, 1)) or (
        (biased or missing) and _correlated(residuals, moves, 0)
    ):
        warn(
            "The residuals have a pattern, so this fit is probably biased. The cause is noise on "
            "y, or the wrong na, nb or delay. Compare the model's response with the log. Against "
            "noise, use a longer dt, or pass u and y through the same low-pass filter."
        )
    elif not unsure < UNSURE:
        warn(
            "The log says little about this model: chance alone leaves its response unsure by "
            f"over {100 * UNSURE:g} %. Use a larger input or a longer test, and check the delay."
        )


def _effect_of_errors(theta: Array, na: int, u: Array) -> np.ndarray:
    """Return the matrix from errors in theta to the relative error of the response, by band."""
    power = np.abs(np.fft.rfft(u)) ** 2
    edges = np.unique(np.geomspace(1, len(power) - 1, 200).round().astype(int))
    weights = np.sqrt(np.add.reduceat(power, edges))
    lags = np.exp(-2j * np.pi * np.outer(edges / len(u), np.arange(1, len(theta) + 1)))
    in_A, in_B = lags[:, :na], lags[:, : len(theta) - na]
    with np.errstate(all="ignore"):
        A = 1 + in_A @ theta[:na]
        H = in_B @ theta[na:] / A
        slopes = np.hstack([-H[:, None] * in_A, in_B]) * (weights / A)[:, None]
        return np.nan_to_num(slopes / np.linalg.norm(H * weights), nan=1e100)


def _correlated(residuals: Array, signal: Array, least_lag: int) -> bool:
    """Say whether the residuals follow the signal, at any lag up to 50 either way."""
    size = len(residuals)
    lags = np.arange(least_lag, min(50, size // 4) + 1)
    spectrum = np.fft.rfft(residuals, 2 * size) * np.fft.rfft(signal, 2 * size).conj()
    sums = np.fft.irfft(spectrum)[np.append(lags, -lags)]
    chance = np.linalg.norm(residuals) * np.linalg.norm(signal) / np.sqrt(size)
    return bool(np.abs(sums).max(initial=0.0) > CHANCE * chance)
