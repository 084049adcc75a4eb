"""From a controller or filter in s to one in z."""

import math
from typing import Any

import control as ct
import numpy as np

from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.polynomials import coefficients, delayed, pad, without_unit_root, zinv
from .process import Process, in_samples, warn_if_crowded, zoh

METHODS = ("tustin", "backward", "forward", "matched", "zoh", "foh", "impulse")


def discretize(
    G: ct.TransferFunction | Process | float,
    dt: float,
    method: str = "tustin",
    *,
    prewarp: float | None = None,
) -> ct.TransferFunction:
    """Return a transfer function in z that stands in for G(s).

    ========== ================================================================================
    "tustin"   s = (2/dt) (1 - z^-1) / (1 + z^-1): the trapezoidal rule
    "backward" s = (1 - z^-1) / dt
    "forward"  s = (z - 1) / dt, which can make a stable G unstable
    "matched"  each pole and zero moves to exp(s dt), and all but one of the zeros at infinity
               to z = -1; the gain is matched at low frequency
    "zoh"      exact for an input that is held
    "foh"      exact for an input that runs straight from each sample to the next
    "impulse"  dt times the Z-transform of the sampled impulse response
    ========== ================================================================================

    Parameters
    ----------
    G : continuous system or Process
        It may have more zeros than poles, as an ideal PID does, with "tustin", "backward" and
        "matched". Dead time must be whole samples, except with "zoh", "foh" and "impulse".
    dt : float
        The sample time.
    method : str
        One of the names above.
    prewarp : float, optional
        With "tustin": the frequency, in rad/s, at which the result equals G exactly.

    Examples
    --------
    >>> b, a = coefficients(discretize(ct.tf([10, 10], [1, 0]), dt=0.1))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([10.5, -9.5], [1.0, -1.0])
    """
    G, delay = (G.G, G.delay) if isinstance(G, Process) else (checks.continuous(G), 0.0)
    dt = checks.sample_time(dt)
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r:.40}. Choose from {', '.join(METHODS)}.")
    if prewarp is not None and method != "tustin":
        raise ValueError(f"prewarp belongs to method='tustin'. Leave it out for {method!r}.")
    num, den = G.num_array[0, 0], G.den_array[0, 0]
    if len(num) > len(den) and method not in ("tustin", "backward", "matched"):
        raise ValueError(
            f"G has more zeros than poles, so method={method!r} gives a result that is not causal. "
            "Use 'backward' or 'tustin', or add a filter such as 1 / (0.1*s + 1)."
        )
    if method in ("zoh", "foh", "impulse"):
        return _invariant(num, den, delay, dt, method)

    samples = _whole_samples(delay, dt, method)
    if method == "matched":
        b, a = _matched(num, den, dt)
        poles = np.exp(np.roots(den) * dt)
    else:
        h = dt / 2 if prewarp is None else _warped_half_step(prewarp, dt)
        weights = {"tustin": (h, h), "backward": (dt, 0.0), "forward": (0.0, dt)}[method]
        size = max(len(num), len(den))
        b, a = (_substitute(delayed(p, size - len(p)), weights) for p in (num, den))
        if abs(a[0]) <= 1e-14 * np.abs(a).max() and weights[0]:
            raise ValueError(
                f"G has a pole at s = {1 / weights[0]:g}, which this method sends to infinity, "
                "so the result is not causal. Use a shorter dt."
            )
        poles = (1 + weights[1] * np.roots(den)) / (1 - weights[0] * np.roots(den))
    warn_if_crowded(poles, dt)
    return zinv(delayed(b, samples) / a[0], a / a[0], dt)


def _substitute(p: Array, weights: tuple[float, float]) -> Array:
    """Put s = (1 - z^-1) / (w0 + w1 z^-1) into p(s), and clear the fractions."""
    result, cleared = p[:1].astype(float), np.ones(1)
    for c in p[1:]:
        cleared = np.convolve(cleared, weights)
        result = np.convolve(result, [1, -1]) + c * cleared
    return result


def _warped_half_step(prewarp: Any, dt: float) -> float:
    omega = checks.non_negative(prewarp, "prewarp")
    if omega * dt >= math.pi:
        raise ValueError(
            f"prewarp={omega:g} must be below the Nyquist frequency, pi/dt = {math.pi / dt:.4g} "
            "rad/s. Use a lower frequency or a shorter dt."
        )
    return math.tan(omega * dt / 2) / omega if omega else dt / 2


def _whole_samples(delay: float, dt: float, method: str) -> int:
    samples, fraction = in_samples(delay, dt)
    if fraction:
        raise ValueError(
            f"The dead time is {delay / dt:.6g} samples, and method={method!r} needs a whole "
            "number. Use method='zoh', which is exact for any dead time, or change dt."
        )
    return checks.whole(samples, "The dead time in samples", 0, checks.MAX_DELAY_SAMPLES)


def _matched(num: Array, den: Array, dt: float) -> tuple[Array, Array]:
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


def _invariant(num: Array, den: Array, delay: float, dt: float, method: str) -> ct.TransferFunction:
    """A ramp into G is a step into G/s, and an impulse into G is a step into s G."""
    if method == "zoh" or not num.any():
        return zoh(Process(ct.tf(num, den), delay), dt)
    if method == "foh":
        b, a = coefficients(zoh(Process(ct.tf(num, np.append(den, 0)), delay), dt))
        return zinv(b[1:] / dt, without_unit_root(a), dt)
    if len(num) == len(den):
        raise ValueError(
            "G has as many zeros as poles, so its impulse response holds an impulse, which cannot "
            "be sampled. Use method='tustin' or 'zoh'."
        )
    b, a = coefficients(zoh(Process(ct.tf(np.append(num, 0), den), delay), dt))
    return zinv(dt * without_unit_root(pad(b, max(len(b), 2))), a, dt)
