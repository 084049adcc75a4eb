"""The matched method: each pole and zero s = r moves to z = exp(r dt)."""

import numpy as np

from .checks import Array
from .polynomials import delayed


def matched(num: Array, den: Array, dt: float) -> tuple[Array, Array]:
    """Return b and a. All but one of the zeros at infinity go to z = -1."""
    b, a = _mapped(num, dt), _mapped(den, dt)
    at_infinity = len(den) - len(num)
    for _ in range(at_infinity - 1):
        b = np.convolve(b, [0.5, 0.5])
    return delayed(b, int(at_infinity > 0)), a


def _mapped(p: Array, dt: float) -> Array:
    """Swap each factor s - r for 1 - exp(r dt) z^-1, scaled to agree at low frequency."""
    result = p[:1].astype(complex)
    for r in np.roots(p):
        if r.real * dt > 200 or abs(np.expm1(r * dt)) < 1e-9 * min(abs(r * dt), 1):
            raise ValueError(
                f"The root at s = {r:.4g} is too fast to match at dt={dt:g}. Use a shorter dt."
            )
        scale = r / np.expm1(r * dt) if r else 1 / dt
        result = scale * np.convolve(result, [1, -np.exp(r * dt)])
    return result.real
