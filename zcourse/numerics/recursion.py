"""The difference equation of a transfer function, run one sample at a time."""

import control as ct

from . import checks
from .polynomials import coefficients


class Recursion:
    """u[n] = b[0] e[n] + b[1] e[n-1] + ... - a[1] u[n-1] - ..., starting from rest.

    Zero coefficients are skipped, so a step costs the same however long the dead time is.
    """

    def __init__(self, H: ct.TransferFunction) -> None:
        H = checks.discrete(H)
        self.b, self.a = coefficients(H)
        self.dt = float(H.dt)
        self._b = [(lag, c) for lag, c in enumerate(self.b.tolist()) if c]
        self._a = [(lag, c) for lag, c in enumerate(self.a.tolist()) if c and lag]
        self._cost = len(self._b) + len(self._a)
        self._size = max(len(self.b), len(self.a))
        self.reset()

    def reset(self) -> None:
        """Forget the past: every earlier input and output is zero."""
        self._e = [0.0] * self._size
        self._u = [0.0] * self._size
        self._n = 0

    def step(self, e: float) -> float:
        """Take the newest input and return the newest output."""
        # The past lives in two rings; a negative index wraps round by itself.
        n = self._n = (self._n + 1) % self._size
        inputs, outputs = self._e, self._u
        inputs[n] = e
        u = 0.0
        for lag, b in self._b:
            u += b * inputs[n - lag]
        for lag, a in self._a:
            u -= a * outputs[n - lag]
        outputs[n] = u
        return u
