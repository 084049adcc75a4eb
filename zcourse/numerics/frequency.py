"""The frequency response of a loop, with a phase that needs no unwrapping.

A loop is held as ``gain * w^-integrators * prod((1 + T w)^power)`` and a dead time, with w = jv.
For a continuous loop w is s. For a discrete one w = (z - 1) / (z + 1), so v = tan(omega dt / 2).
The angle of each factor is continuous in v, and the dead time is never part of a polynomial.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import control as ct
import numpy as np

from .checks import Array, Complex
from .holding import Continuous
from .polynomials import ROUNDING, coefficients, leading_zeros, trim
from .roots import plain_roots, roots

_UNDAMPED = 1e-7  # a root with less damping than this is on the stability boundary
_NUDGE = 1e-12  # and is moved to the stable side, as the Nyquist contour's detour does


class Stored(NamedTuple):
    """A numerator or denominator in z that came rounded: its roots, and its noise over p[0]."""

    below: bool
    roots: Complex
    noise: float


class Loop:
    """A discrete or continuous loop in time-constant form. ``zeros`` and ``poles`` hold T."""

    def __init__(
        self,
        gain: float,
        integrators: int,
        zeros: Complex,
        poles: Complex,
        delay: float,
        dt: float,
        stored: Sequence[Stored] = (),
    ) -> None:
        self.gain, self.integrators, self.delay, self.dt = gain, integrators, delay, dt
        self._zeros, self._poles, self.stored = zeros, poles, stored
        T = np.concatenate([zeros, poles]).astype(complex)
        self.powers = np.concatenate([np.ones(len(zeros)), -np.ones(len(poles))])
        self.undamped = np.abs(T.real) <= _UNDAMPED * np.abs(T)
        self.T = np.where(self.undamped, _NUDGE * (np.abs(T) + (T == 0)) + 1j * T.imag, T)
        self.unstable_poles = int(np.sum((self.T.real < 0) & (self.powers < 0)))
        # How fast |L| falls at the top. A discrete response ends on the real axis, at z = -1.
        self.roll_off = 0 if self.dt else self.integrators + len(poles) - len(zeros)

    @classmethod
    def from_s(cls, process: Continuous) -> "Loop":
        """Factor a continuous loop."""
        num, den = process.G.num_array[0, 0], process.G.den_array[0, 0]
        top, bottom = trim(num), trim(den)
        integrators = len(den) - len(bottom) - len(num) + len(top)
        zeros, poles = -1 / plain_roots(top), -1 / plain_roots(bottom)
        return cls(top[-1] / bottom[-1], integrators, zeros, poles, process.delay, 0.0)

    @classmethod
    def from_z(cls, L: ct.TransferFunction) -> "Loop":
        """Factor a discrete loop, and remember how well its coefficients are known."""
        b, a = coefficients(L)
        lag = leading_zeros(b) if b.any() else 0
        b, dt = b[lag:], float(L.dt)
        zeros, poles = roots(b), roots(a)
        stored = [
            Stored(p is a, found, ROUNDING * np.abs(p).sum() / abs(p[0] or 1))
            for p, found in ((b, zeros), (a, poles))
        ]
        integrators = int(np.sum(poles == 1) - np.sum(zeros == 1))
        # 1 - r z^-1 = (1 - r)(1 + T w) / (1 + w), and 1 - z^-1 = 2 w / (1 + w).
        spare = len(poles) - len(zeros)
        zeros, poles = zeros[zeros != 1], poles[poles != 1]
        ratio = np.exp(np.log(1 - zeros).sum() - np.log(1 - poles).sum()).real
        zeros = np.concatenate([(1 + zeros) / (1 - zeros), np.ones(max(spare, 0))])
        poles = np.concatenate([(1 + poles) / (1 - poles), np.ones(max(-spare, 0))])
        return cls(b[0] * ratio / 2.0**integrators, integrators, zeros, poles, lag * dt, dt, stored)

    @classmethod
    def from_w(cls, b: Any, a: Any, lag: int, dt: float) -> "Loop":
        """Factor z^-lag b / a, whose equally many coefficients ascend in w."""
        if not any(b):
            return cls(0.0, 0, np.empty(0, complex), np.empty(0, complex), 0.0, dt)
        i, j = leading_zeros(b), leading_zeros(a)
        zeros, poles = (-plain_roots((p / p[0]).astype(float)) for p in (b[i:], a[j:]))
        return cls(float(b[i] / a[j]), j - i, zeros, poles, lag * dt, dt)

    def __mul__(self, other: "Loop") -> "Loop":
        return Loop(
            self.gain * other.gain,
            self.integrators + other.integrators,
            np.concatenate([self._zeros, other._zeros]),
            np.concatenate([self._poles, other._poles]),
            self.delay + other.delay,
            self.dt,
            [*self.stored, *other.stored],
        )

    def rounding(self, v: Array) -> Array:
        """Return how far the numerator and the denominator may be out, as shares of themselves."""
        shares = np.zeros((2, len(v)))
        z = (1 + 1j * v) / (1 - 1j * v)
        for below, found, noise in self.stored:
            size = np.log(np.maximum(np.abs(z[:, None] - found), 1e-300)).sum(axis=1)
            shares[int(below)] += noise * np.exp(np.minimum(-size, 200))
        return shares

    def omega(self, v: Any) -> Any:
        """Return the frequency in radians per unit of time."""
        return 2 / self.dt * np.arctan(v) if self.dt else v

    def log(self, v: Array) -> Complex:
        """Return log L. Its real part is log |L| and its imaginary part is the phase."""
        factors = 1 + np.multiply.outer(v, 1j * self.T)
        size = np.log(np.abs(factors)) @ self.powers - self.integrators * np.log(v)
        angle = np.angle(factors) @ self.powers - self.delay * self.omega(v)
        return size + 1j * angle + (np.log(complex(self.gain)) - 0.5j * np.pi * self.integrators)

    def grid(self) -> Array:
        """Return values of v that cover every corner, resonance and crossing of |L| = 1."""
        sizes = np.abs(self.T)
        corners = (-np.log10(sizes[sizes > 2 * _NUDGE])).tolist()
        if self.dt:
            corners.append(0.0)
        if self.delay:
            corners.append(np.log10((self.dt / 2 or 1.0) / self.delay))
        if self.integrators:
            corners.append(np.log10(abs(self.gain)) / self.integrators)
        if self.roll_off:
            corners.append(
                (np.log10(abs(self.gain)) + np.log10(sizes) @ self.powers) / self.roll_off
            )
        low, high = min(corners, default=0.0) - 3, max(corners, default=0.0) + 4
        v = 10 ** np.arange(low, high, 1 / 40)

        resonant = self.T[self.T.imag > 2 * np.abs(self.T.real)]
        if resonant.size:
            damping = np.maximum(np.abs(resonant.real / resonant), _UNDAMPED)
            widths = np.array([0.15, 0.4, 0.7, 1, 1.5, 2.5, 5, 15, 100, 1e3, 1e4])
            offsets = np.multiply.outer(damping, np.concatenate([-widths, widths]))
            near = (1 + offsets) / np.abs(resonant)[:, None]
            peaks = 1 / np.abs(resonant[damping > _UNDAMPED])
            v = np.unique(np.concatenate([v, near[np.abs(offsets) < 0.3], peaks]))
            # The phase jumps at an undamped root. One step of the grid must hold the whole jump.
            for T in resonant[damping <= _UNDAMPED]:
                v = v[np.abs(v * abs(T) - 1) > 0.1 * _UNDAMPED]
        return v
