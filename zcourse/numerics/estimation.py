"""Least squares for a model with dead time: the search, and the errors of what it finds.

Everything here is scaled: time runs from 0 at the first step to 1 at the last row, and the
largest change of input is 1. A shape is (θ, log τ) or (θ, log τ, log ζ). The starting level and
the gain enter linearly, so they are solved for exactly at each shape.
"""

from typing import NamedTuple

import numpy as np

from .checks import Array
from .responses import response_to_steps, step_response

ZETA_RANGE = (0.005, 50.0)
LONGEST_TAU = 100.0


class ScaledTest(NamedTuple):
    """Readings ``y`` at times ``t``, after steps of the input of ``sizes`` at ``starts``.

    With ``unseen``, there is also a step at t = 0 whose size is not known, and is solved for.
    """

    t: Array
    y: Array
    starts: Array
    sizes: Array
    unseen: bool = False

    def response(self, theta: float | Array, tau: float, zeta: float | None = None) -> Array:
        """Return the response to the steps, for a gain of 1."""
        return response_to_steps(self.t - theta, self.starts, self.sizes, tau, zeta)

    def curve(self, shape: Array) -> Array:
        """Return the response of one shape."""
        return self.response(shape[0], *np.exp(shape[1:]))

    def project(
        self, theta: float | Array, tau: float, zeta: float | None = None
    ) -> tuple[Array, Array]:
        """Return the best gain for each dead time, and the residuals that it leaves."""
        x, y = centred(self.response(theta, tau, zeta)), centred(self.y)
        if self.unseen:
            first = centred(step_response(self.t, tau, theta, zeta))
            x, y = regress(x, first)[1], regress(y, first)[1]
        return regress(y, x)

    def fitted(self, shape: Array) -> tuple[float, Array]:
        """Return the best gain for one shape, and the residuals."""
        gain, residuals = self.project(shape[0], *np.exp(shape[1:]))
        return float(gain), residuals

    def thinned(self, rows: int) -> "ScaledTest":
        """Keep about so many rows: half spread evenly, and half crowded after the step."""
        n, first = len(self.t), int(np.searchsorted(self.t, 0))
        if n <= rows:
            return self
        early = first - 1 + np.geomspace(1, n - first, rows // 2)
        keep = np.union1d(np.linspace(0, n - 1, rows // 2).astype(int), early.astype(int))
        return self._replace(t=self.t[keep], y=self.y[keep])

    @property
    def spacing(self) -> float:
        """The usual time between rows."""
        return float(np.median(np.diff(np.unique(self.t))))


def scaled(t: Array, y: Array, starts: Array, sizes: Array) -> ScaledTest:
    """Return a test in the scaled units."""
    span = t[-1] - starts[0]
    t, starts = (t - starts[0]) / span, (starts - starts[0]) / span
    return ScaledTest(t, (y - y[0]) / np.ptp(y), starts, sizes / np.abs(sizes).max())


def centred(x: Array) -> Array:
    """Take its mean from each curve."""
    return x - x.mean(axis=-1, keepdims=True)


def regress(y: Array, x: Array) -> tuple[Array, Array]:
    """Return the slope of y against each curve x, and the residuals."""
    slope = (x * y).sum(axis=-1) / np.maximum((x * x).sum(axis=-1), 1e-200)
    return slope, y - slope[..., None] * x


def search(record: ScaledTest, order: int) -> Array:
    """Return the shape with the least squared error: a coarse grid first, then refinement."""
    coarse, medium = record.thinned(160), record.thinned(1500)
    dt = min(record.spacing, 0.1)
    thetas = np.union1d(np.linspace(0, 0.9, 19), np.geomspace(dt / 2, 0.5, 14))
    taus = np.geomspace(dt / 3, 3, 36)
    starts = []
    for zeta in [None] if order == 1 else [0.05, 0.25, 0.7, 1.5]:
        residuals = [coarse.project(thetas[:, None], tau, zeta)[1] for tau in taus]
        costs = np.square(residuals).sum(axis=-1).T
        for i in np.argsort(costs.min(axis=1))[: 3 if order == 1 else 2]:
            rest = [taus[costs[i].argmin()]] + ([zeta] if zeta else [])
            starts.append(np.array([thetas[i], *np.log(rest)]))
        if len(record.starts) > 3:
            starts.append(_by_correlation(record, taus[::2], zeta))
    if order == 2:  # a first-order fit, with part of its dead time turned into a second lag
        theta, log_tau = search(medium, 1)
        tau, lag = np.exp(log_tau), max(theta / 2, dt / 2)
        middle = np.sqrt(tau * lag)
        starts.append(np.array([theta / 2, np.log(middle), np.log((tau + lag) / (2 * middle))]))
    best = min((refine(medium, start, dt) for start in starts), key=lambda found: found[0])

    if order == 2 and best[1][2] < 0:  # sparse readings can suggest the wrong period
        tau = np.exp(best[1][1])
        hops = [np.array([a * tau, b, -0.5]) for a, b in ((0, -0.6), (0.3, -0.6), (-0.3, 0.5))]
        others = [refine(medium, best[1] + hop, dt) for hop in hops]
        best = min([best, *others], key=lambda found: found[0])

    # The error has a kink wherever θ crosses a reading, and a small hollow between kinks.
    cost, shape = refine(record, best[1], dt)
    for _ in range(10 if record is medium else 0):
        moves = np.outer([-1.5, -0.6, 0.6, 1.5], np.eye(len(shape))[0]) * dt
        best = min((refine(record, shape + m, dt) for m in moves), key=lambda found: found[0])
        if best[0] >= cost * (1 - 1e-5):
            break
        cost, shape = best
    return shape


def _by_correlation(record: ScaledTest, taus: Array, zeta: float | None) -> Array:
    """Return the best shape for many steps, whose hollow in θ is too narrow for a grid.

    On evenly spaced times, one correlation gives the squared error at every dead time.
    """
    from scipy.signal import correlate

    n = min(len(record.t), 20 * len(record.starts) + 500)
    t = np.linspace(0, 1, n)
    y, found = centred(np.interp(t, record.t, record.y)), []
    for tau in taus:
        x = response_to_steps(t, record.starts, record.sizes, tau, zeta)
        spread = (np.cumsum(x * x) - np.cumsum(x) ** 2 / n)[::-1]  # of x, delayed by each lag
        explained = correlate(y, x, method="fft")[n - 1 :] ** 2 / (spread + 1e-9 * n)
        found.append((explained.max(), t[explained.argmax()], tau))
    _, theta, tau = max(found)
    return np.array([theta, *np.log([tau, zeta] if zeta else [tau])])


def refine(record: ScaledTest, start: Array, dt: float) -> tuple[float, Array]:
    """Go downhill from one shape. Return half the squared error there, and the shape."""
    from scipy.optimize import least_squares

    low = np.array([0, *np.log([dt / 100, ZETA_RANGE[0]])])[: len(start)]
    high = np.array([1, *np.log([LONGEST_TAU, ZETA_RANGE[1]])])[: len(start)]
    found = least_squares(
        lambda shape: record.fitted(shape)[1],
        np.clip(start, low + 1e-3 * dt, high - 1e-9),
        bounds=(low, high),
        x_scale=[min(np.exp(start[1]), 1.0), 1, 1][: len(start)],
        gtol=1e-12,
        max_nfev=60,
    )
    return found.cost, found.x


def correlation(residuals: Array) -> tuple[float, float]:
    """Return (c, φ) such that residuals k rows apart have a correlation of about c φ^k."""
    n, power = len(residuals), max(float(residuals @ residuals), 1e-300)
    rho = np.array([residuals[k:] @ residuals[:-k] / power for k in range(1, min(n, 7))])
    if rho[0] < 2 / np.sqrt(n):
        return 0.0, 0.0
    phi = max(rho[0], rho[1:] @ rho[:-1] / (rho[:-1] @ rho[:-1]))
    phi = min(phi + 6 * phi / n, 1 - 1 / n)  # a fit soaks up some of the slow noise
    return min(1.0, rho[0] / phi * (1 + 6 / n)), float(phi)


def rows_per_reading(residuals: Array) -> float:
    """Return how many rows of this noise say as much as one independent reading."""
    c, phi = correlation(residuals)
    return 1 + 2 * c * phi / (1 - phi)


def standard_errors(record: ScaledTest, shape: Array, gain: float, residuals: Array) -> Array:
    """Return the errors of the gain and the shape, from (JᵀJ)⁻¹ Jᵀ R J (JᵀJ)⁻¹.

    R is the covariance of the noise. It allows for noise that wanders, and for a sensor that
    sits on one level for many rows, whose rounding error does not average out.
    """
    from scipy.signal import lfilter

    steps = np.diag([1e-4 * min(np.exp(shape[1]), 1.0), 1e-4, 1e-4][: len(shape)])
    slopes = [(record.curve(shape + h) - record.curve(shape - h)) / (2 * h.sum()) for h in steps]
    J = np.column_stack([np.ones(len(record.t)), record.curve(shape), *(gain * s for s in slopes)])
    norms = np.maximum(np.linalg.norm(J, axis=0), 1e-100)
    U, sigma, Vt = np.linalg.svd(J / norms, full_matrices=False)
    influence = (U / np.maximum(sigma, 1e-12)) @ Vt / norms  # of each reading on each parameter

    c, phi = correlation(residuals)
    echo = lfilter([0, c * phi], [1, -phi], influence, axis=0)
    noise = residuals @ residuals / (len(J) - J.shape[1])
    variance = noise * (influence * (influence + 2 * echo)).sum(axis=0)

    edges = np.flatnonzero(np.diff(record.y, prepend=np.inf))
    stuck = np.diff(edges, append=len(J)) >= 5
    quantum = np.diff(np.unique(record.y)).min()
    variance += quantum**2 / 12 * (np.add.reduceat(influence, edges)[stuck] ** 2).sum(axis=0)
    return np.sqrt(variance[1:])
