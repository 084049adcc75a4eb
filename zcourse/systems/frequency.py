"""The frequency response of a loop, with a phase that needs no unwrapping.

A loop is held as ``gain * w^-integrators * prod((1 + T w)^power)`` and a dead time, with w = jv.
For a continuous loop w is s. For a discrete one w = (z - 1) / (z + 1), so v = tan(omega dt / 2).
The angle of each factor is continuous in v, and the dead time is never part of a polynomial.
"""

from typing import Any

import control as ct
import numpy as np

from ..numerics.checks import Array, Complex
from ..numerics.polynomials import coefficients, leading_zeros, trim
from ..numerics.roots import plain_roots, roots
from .process import as_process

_UNDAMPED = 1e-7  # a root with less damping than this is on the stability boundary
_NUDGE = 1e-12  # and is moved to the stable side, as the Nyquist contour's detour does


class Loop:
    """A discrete or continuous loop in time-constant form."""

    def __init__(self, L: Any) -> None:
        self.dt = 0.0
        if isinstance(L, ct.LTI) and L.dt:
            zeros, poles = self._from_z(L)
        else:
            zeros, poles = self._from_s(L)
        T = np.concatenate([zeros, poles]).astype(complex)
        self.powers = np.concatenate([np.ones(len(zeros)), -np.ones(len(poles))])
        self.undamped = np.abs(T.real) <= _UNDAMPED * np.abs(T)
        self.T = np.where(self.undamped, _NUDGE * (np.abs(T) + (T == 0)) + 1j * T.imag, T)
        self.unstable_poles = int(np.sum((self.T.real < 0) & (self.powers < 0)))
        # How fast |L| falls at the top. A discrete response ends on the real axis, at z = -1.
        self.roll_off = 0 if self.dt else self.integrators + len(poles) - len(zeros)

    def _from_s(self, L: Any) -> tuple[Complex, Complex]:
        process = as_process(L)
        num, den = process.G.num_array[0, 0], process.G.den_array[0, 0]
        top, bottom = trim(num), trim(den)
        self.gain, self.delay = top[-1] / bottom[-1], process.delay
        self.integrators = len(den) - len(bottom) - len(num) + len(top)
        return -1 / plain_roots(top), -1 / plain_roots(bottom)

    def _from_z(self, L: ct.LTI) -> tuple[Complex, Complex]:
        b, a = coefficients(L)
        self.dt = float(L.dt)
        lag = leading_zeros(b) if b.any() else 0
        zeros, poles = roots(b[lag:]), roots(a)
        self.delay = lag * self.dt
        self.integrators = int(np.sum(poles == 1) - np.sum(zeros == 1))
        # 1 - r z^-1 = (1 - r)(1 + T w) / (1 + w), and 1 - z^-1 = 2 w / (1 + w).
        spare = len(poles) - len(zeros)
        zeros, poles = zeros[zeros != 1], poles[poles != 1]
        ratio = np.exp(np.log(1 - zeros).sum() - np.log(1 - poles).sum()).real
        self.gain = b[lag] * ratio / 2.0**self.integrators
        return (
            np.concatenate([(1 + zeros) / (1 - zeros), np.ones(max(spare, 0))]),
            np.concatenate([(1 + poles) / (1 - poles), np.ones(max(-spare, 0))]),
        )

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
        return v
