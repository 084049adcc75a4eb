"""Least squares for a model with dead time: the search, and the errors of what it finds.

Everything here is scaled: time runs from 0 at the first step to 1 at the last row, and the
largest change of input is 1. A shape is (θ, log τ) or (θ, log τ, log ζ). The starting level and
the gain enter linearly, so they are solved for exactly at each shape.
"""

from typing import NamedTuple

import numpy as np

from .checks import Array
from .responses import step_response

ZETA_RANGE = (0.005, 50.0)
LONGEST_TAU = 100.0


class ScaledTest(NamedTuple):
    """Readings ``y`` at times ``t``, after steps of the input of ``sizes`` at ``starts``."""

    t: Array
    y: Array
    starts: Array
    sizes: Array

    def response(
        self, theta: float | Array, tau: float | Array, zeta: float | None = None
    ) -> Array:
        """Add up the responses to each step, for a gain of 1."""
        return sum(
            size * step_response(self.t - start, tau, theta, zeta)
            for start, size in zip(self.starts, self.sizes)
        )  # type: ignore[return-value]

    def curve(self, shape: Array) -> Array:
        """Return the response of one shape."""
        return self.response(shape[0], *np.exp(shape[1:]))

    def project(self, curves: Array) -> tuple[Array, Array]:
        """Return the best gain for each curve, and the residuals that it leaves."""
        x, y = curves - curves.mean(axis=-1, keepdims=True), self.y - self.y.mean()
        gain = x @ y / np.maximum((x * x).sum(axis=-1), 1e-200)
        return gain, y - gain[..., None] * x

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


def search(record: ScaledTest, order: int) -> Array:
    """Return the shape with the least squared error: a coarse grid first, then refinement."""
    coarse, medium = record.thinned(160), record.thinned(1500)
    dt = min(record.spacing, 0.1)
    thetas = np.union1d(np.linspace(0, 0.9, 19), np.geomspace(dt / 2, 0.5, 14))
    taus = np.geomspace(dt / 3, 3, 36)
    starts = []
    for zeta in [None] if order == 1 else [0.05, 0.25, 0.7, 1.5]:
        curves = coarse.response(thetas[:, None, None], taus[:, None], zeta)
        costs = (coarse.project(curves)[1] ** 2).sum(axis=-1)
        for i in np.argsort(costs.min(axis=1))[: 3 if order == 1 else 2]:
            rest = [taus[costs[i].argmin()]] + ([zeta] if zeta else [])
            starts.append(np.array([thetas[i], *np.log(rest)]))
    if order == 2:  # a first-order fit, with part of its dead time turned into a second lag
        theta, log_tau = search(medium, 1)
        tau, lag = np.exp(log_tau), max(theta / 2, dt / 2)
        middle = np.sqrt(tau * lag)
        starts.append(np.array([theta / 2, np.log(middle), np.log((tau + lag) / (2 * middle))]))
    best = min((_refine(medium, start, dt) for start in starts), key=lambda found: found[0])

    if order == 2 and best[1][2] < 0:  # sparse readings can suggest the wrong period
        tau = np.exp(best[1][1])
        hops = [np.array([a * tau, b, -0.5]) for a, b in ((0, -0.6), (0.3, -0.6), (-0.3, 0.5))]
        others = [_refine(medium, best[1] + hop, dt) for hop in hops]
        best = min([best, *others], key=lambda found: found[0])

    # The error has a kink wherever θ crosses a reading, and a small hollow between kinks.
    cost, shape = _refine(record, best[1], dt)
    for _ in range(10 if record is medium else 0):
        moves = np.outer([-1.5, -0.6, 0.6, 1.5], np.eye(len(shape))[0]) * dt
        best = min((_refine(record, shape + m, dt) for m in moves), key=lambda found: found[0])
        if best[0] >= cost * (1 - 1e-5):
            break
        cost, shape = best
    return shape


def _refine(record: ScaledTest, start: Array, dt: float) -> tuple[float, Array]:
    from scipy.optimize import least_squares

    low = np.array([0, *np.log([dt / 100, ZETA_RANGE[0]])])[: len(start)]
    high = np.array([1, *np.log([LONGEST_TAU, ZETA_RANGE[1]])])[: len(start)]
    found = least_squares(
        lambda shape: record.project(record.curve(shape))[1],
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
