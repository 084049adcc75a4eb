"""From a controller or filter in s to one in z."""

import math
from typing import Any

import control as ct
import numpy as np

from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.circle import warn_if_crowded
from ..numerics.holding import in_samples
from ..numerics.matching import matched
from ..numerics.polynomials import coefficients, delayed, pad, substitute, without_unit_root, zinv
from .process import Process, zoh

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
    method = checks.choice(method, "method", METHODS)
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
        b, a = matched(num, den, dt)
        poles = np.exp(np.roots(den) * dt)
    else:
        h = dt / 2 if prewarp is None else _warped_half_step(prewarp, dt)
        weights = {"tustin": (h, h), "backward": (dt, 0.0), "forward": (0.0, dt)}[method]
        size = max(len(num), len(den))
        b, a = (substitute(delayed(p, size - len(p)), *weights) for p in (num, den))
        if abs(a[0]) <= 1e-14 * np.abs(a).max() and weights[0]:
            raise ValueError(
                f"G has a pole at s = {1 / weights[0]:g}, which this method sends to infinity, "
                "so the result is not causal. Use a shorter dt."
            )
        poles = (1 + weights[1] * np.roots(den)) / (1 - weights[0] * np.roots(den))
    warn_if_crowded(poles, dt)
    return zinv(delayed(b, samples) / a[0], a / a[0], dt)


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
