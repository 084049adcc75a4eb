"""The scipy routines that the demos reach, in numpy. An option that is not written here raises."""

import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
STAND_INS: dict[str, Callable[..., Any]] = {}


def stands_in(module: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        STAND_INS[f"scipy.{module}.{function.__name__}"] = function
        return function

    return register


def _inexact(values: ArrayLike) -> Array:
    return np.asarray(values) * 1.0


PADE = [math.comb(13, k) / math.perm(26, k) for k in range(14)]


@stands_in("linalg")
def expm(A: ArrayLike) -> Array:
    """Padé's approximant of order 13, of a matrix that is halved until its powers are small."""
    M = _inexact(A)
    if M.ndim != 2:
        raise NotImplementedError("In the browser, expm takes one matrix.")
    if not np.isfinite(M).all():
        return M * np.nan
    if len(M) < 2:
        return np.exp(M)
    halvings = max(0, math.frexp(np.abs(M).sum(0).max() / 4)[1])
    M = M / 2.0**halvings
    square = M @ M
    power = np.eye(len(M))
    even, odd = PADE[0] * power, PADE[1] * power
    for k in range(2, 14, 2):
        power = power @ square
        even, odd = even + PADE[k] * power, odd + PADE[k + 1] * power
    odd = M @ odd
    # Solving for the difference from I keeps a row of zeros exact, and so an integrator at 1.
    result = np.eye(len(M)) + np.linalg.solve(even - odd, 2 * odd)
    for _ in range(halvings):
        result = result @ result
    return result


@stands_in("linalg")
def matrix_balance(A: ArrayLike, permute: bool = True, separate: bool = False) -> tuple[Array, Any]:
    """Scale by powers of 2, until each row is about as long as its column."""
    if permute:
        raise NotImplementedError("In the browser, matrix_balance needs permute=False.")
    M = _inexact(np.asarray_chkfinite(A))
    units, changed = np.ones(len(M)), True
    while changed:
        changed = False
        for i in range(len(M)):
            column, row = math.hypot(*np.abs(M[:, i])), math.hypot(*np.abs(M[i]))
            if not column or not row:
                continue
            factor, before = 1.0, column + row
            while column < row / 2:
                factor, column, row = factor * 2, column * 2, row / 2
            while column / 2 >= row:
                factor, column, row = factor / 2, column / 2, row * 2
            if column + row < 0.95 * before:
                M[i] /= factor
                M[:, i] *= factor
                units[i] *= factor
                changed = True
    return M, (units, np.arange(len(M))) if separate else np.diag(units)


@stands_in("linalg")
def block_diag(*blocks: ArrayLike) -> Array:
    parts = [np.atleast_2d(np.asarray(block)) for block in blocks]
    whole = np.zeros(np.sum([part.shape for part in parts], axis=0), np.result_type(*parts))
    row = column = 0
    for part in parts:
        whole[row : row + part.shape[0], column : column + part.shape[1]] = part
        row, column = row + part.shape[0], column + part.shape[1]
    return whole


@stands_in("signal")
def lfilter(b: ArrayLike, a: ArrayLike, x: ArrayLike, axis: int = -1) -> Array:
    """The difference equation a * y = b * x, from rest."""
    top, bottom, signal = np.atleast_1d(_inexact(b)), np.atleast_1d(_inexact(a)), _inexact(x)
    if bottom[0] == 0:
        raise ValueError("The first coefficient of the denominator must not be zero.")
    if signal.ndim != 1:
        return np.apply_along_axis(lambda line: lfilter(b, a, line), axis, signal)
    if not signal.size:
        return signal
    past = [(k, c) for k, c in enumerate((bottom / bottom[0]).tolist()) if k and c][::-1]
    y = [0.0] * len(bottom)
    for value in np.convolve(top / bottom[0], signal)[: len(signal)].tolist():
        for k, c in past:
            value -= c * y[-k]
        y.append(value)
    return np.array(y[len(bottom) :])


@stands_in("special")
def exprel(x: ArrayLike) -> Array:
    """(e^x - 1) / x, which is 1 at 0."""
    values = _inexact(x)
    return np.divide(np.expm1(values), values, out=np.ones_like(values), where=values != 0)


@stands_in("optimize")
def linear_sum_assignment(cost_matrix: ArrayLike) -> tuple[Array, Array]:
    """The cheapest pairing of rows with columns, by shortest augmenting paths."""
    cost = _inexact(np.asarray_chkfinite(cost_matrix))
    n = len(cost)
    if cost.shape != (n, n):
        raise NotImplementedError("In the browser, linear_sum_assignment needs a square matrix.")
    if n and len(set((nearest := cost.argmin(1)).tolist())) == n:
        return np.arange(n), nearest
    row_price, column_price = np.zeros(n), np.zeros(n + 1)
    owner = np.full(n + 1, -1)  # of each column; the extra one is where a path starts
    for row in range(n):
        owner[n], column = row, n
        distance, came_from, seen = np.full(n, np.inf), np.full(n, n), np.zeros(n + 1, bool)
        while owner[column] >= 0:
            seen[column] = True
            through = cost[owner[column]] - row_price[owner[column]] - column_price[:n]
            shorter = ~seen[:n] & (through < distance)
            distance[shorter], came_from[shorter] = through[shorter], column
            column = int(np.where(seen[:n], np.inf, distance).argmin())
            step = distance[column]
            row_price[owner[seen]] += step
            column_price[seen] -= step
            distance -= step
        while column != n:
            owner[column], column = owner[came_from[column]], came_from[column]
    return np.arange(n), np.argsort(owner[:n])


@stands_in("optimize")
def lsq_linear(
    A: Array, b: Array, bounds: Any, method: str = "trf", tol: float = 1e-10, *, max_iter: int = 0
) -> SimpleNamespace:
    """Least squares within bounds. Each pass lowers the cost, so it ends without max_iter."""
    if method != "bvls":
        raise NotImplementedError('In the browser, lsq_linear needs method="bvls".')
    n = A.shape[1]
    low, high = (np.broadcast_to(_inexact(bound), n) for bound in bounds)
    x = np.linalg.lstsq(A, b)[0].clip(low, high)
    side = (x >= high) * 1 - (x <= low)
    least = np.inf
    while True:
        while (free := np.flatnonzero(side == 0)).size:
            best = np.linalg.lstsq(A[:, free], b - A @ (x * (side != 0)))[0]
            allowed = best.clip(low[free], high[free])
            if not (out := np.flatnonzero(allowed != best)).size:
                x[free] = best
                break
            shares = (allowed - x[free])[out] / (best - x[free])[out]
            first = out[shares.argmin()]
            x[free] += shares.min() * (best - x[free])
            x[free[first]], side[free[first]] = allowed[first], np.sign(best - allowed)[first]
        residual = A @ x - b
        pull = side * (A.T @ residual)  # positive where leaving the bound would lower the cost
        if pull.max() <= tol or not residual @ residual < least:
            return SimpleNamespace(x=x, active_mask=side)
        least, side[pull.argmax()] = residual @ residual, 0


@stands_in("signal")
def tf2ss(num: ArrayLike, den: ArrayLike) -> tuple[Array, Array, Array, Array]:
    """The controller canonical form, for one output."""
    top, bottom = (np.atleast_1d(_inexact(p).squeeze()) for p in (num, den))
    if top.ndim > 1:
        raise NotImplementedError("In the browser, tf2ss takes one output.")
    top, bottom = np.trim_zeros(top, "f"), np.trim_zeros(bottom, "f")
    n = len(bottom) - 1
    if len(top) > n + 1:
        raise ValueError("The transfer function is improper.")
    top, bottom = np.pad(top, (n + 1 - len(top), 0)) / bottom[0], bottom / bottom[0]
    if not n:
        return np.zeros((1, 1)), np.zeros((1, 1)), np.zeros((1, 1)), top[None]
    A = np.vstack([-bottom[1:], np.eye(n - 1, n)])
    return A, np.eye(n, 1), (top - top[0] * bottom)[None, 1:], top[None, :1]
