"""A sampled process in w = (z - 1) / (z + 1), where poles near z = 1 do not crowd.

HG is worked out as ``zoh`` does it, but in as many decimal digits as the crowding takes away, and
rounded only once it is in w. A function of s, such as exp(s t), is held as its remainder after
division by s den(s). The leading coefficient of that remainder is the sum of its residues.
"""

import math
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, getcontext, localcontext
from typing import Any

import numpy as np

from .frequency import Loop
from .holding import Continuous, in_samples
from .polynomials import substitute, trim

MAX_ORDER = 40


def sampled_loop(process: Continuous, dt: float) -> Loop:
    """Return the process between a hold and a sampler, as the simulator's loop sees it."""
    num, den = (p[0, 0].astype(float) for p in (process.G.num_array, process.G.den_array))
    while len(num) > 1 and num[-1] == den[-1] == 0:
        num, den = num[:-1], den[:-1]
    n = len(den) - 1
    if n > MAX_ORDER:
        raise ValueError(
            f"The process has order {n}, and the limit for its margins is {MAX_ORDER}. Keep the "
            "slowest lags, and let dead time stand for the rest: zc.Process(G, delay)."
        )
    whole, fraction = in_samples(process.delay, dt)
    # With no lag and no dead time, y is read just before u changes.
    first = 0.0 if whole and not fraction and len(num) > n else 1 - fraction

    poles, zeros = (np.roots(trim(p)) * dt for p in (den, num))
    if poles.real.clip(0).sum() > 100:
        raise ValueError(f"This unstable process overflows within dt={dt:g}. Use a shorter dt.")
    lost = np.abs(np.log10(np.abs([*poles, *zeros]))).sum() + n * poles.real.clip(0).sum()
    digits = Context(prec=int(60 + 4 * n + lost), Emin=MIN_EMIN, Emax=MAX_EMAX)
    with localcontext(digits):
        speed = float(np.abs(poles).max(initial=0.0))
        B, A = _pulse_polynomials(num, den, Decimal(dt), Decimal(first), speed)
        b, a = (substitute(p[::-1], 1, 1) for p in (B, A))
        a[: len(den) - len(trim(den))] = 0  # each integrator is at z = 1 exactly
        if not num[-1]:
            b[0] = 0
        for p in (b, a):
            if n and abs(p[-1]) < abs(p[-2]) * Decimal("1e-12"):  # and this root is at z = -1
                p[-1] = 0
        return Loop.from_w(b, a, whole + (first > 0), dt)


def _pulse_polynomials(num: Any, den: Any, dt: Decimal, first: Decimal, speed: float) -> Any:
    """Return B and A in z^-1, where the step response is sampled at first, first + 1 and so on."""
    n = len(den) - 1
    # Time is counted in samples.
    scale = np.array([dt**i / Decimal(den[0]) for i in range(n + 1)])
    top, bottom = (
        np.array([Decimal(c) for c in [0.0] * (n + 1 - len(p)) + p.tolist()]) * scale
        for p in (num, den)
    )
    tail = np.append(bottom[1:], 0)  # s den(s), without its leading 1

    def times_s(f: Any) -> Any:
        return np.append(f[1:], 0) - f[0] * tail

    def times(f: Any, g: Any) -> Any:
        result = f * 0
        for c in g:
            result = times_s(result) + c * f
        return result

    def exp(t: Decimal) -> Any:
        halvings = 10 + math.ceil(math.log2(max(speed, 1.0)))
        total = term = np.array([Decimal(0)] * n + [Decimal(1)])
        for k in range(1, n + getcontext().prec // 3):
            term = times_s(term) * (t / k / 2**halvings)
            total = total + term
        for _ in range(halvings):
            total = times(total, total)
        return total

    one_sample = exp(Decimal(1))
    response = times(top, one_sample if first == 1 else exp(first))
    slope = bottom * np.arange(n, -1, -1).astype(
        object
    )  # s den'(s) has a residue of 1 at each pole
    steps, power_sums, A = [response[0]], [], [Decimal(1)]
    for k in range(1, n + 1):
        response, slope = times(response, one_sample), times(slope, one_sample)
        steps.append(response[0])
        power_sums.append(slope[0])
        A.append(-np.dot(np.array(A[::-1]), power_sums) / k)  # Newton's identities
    pulse = np.diff(np.array([Decimal(0), *steps]))
    return np.convolve(np.array(A), pulse)[: n + 1], np.array(A)
