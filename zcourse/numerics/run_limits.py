"""How large a simulation may be, and when it has run away."""

from typing import Any

import numpy as np

from . import checks
from .circle import outside
from .holding import in_samples
from .polynomials import coefficients, integrators, leading_zeros, trim
from .roots import roots

MAX_BYTES = 2e9
MAX_PRODUCTS = 2e11
RUNAWAY = 1e6  # times the largest input: past this, the loop may have diverged


def size_of_run(
    t_end: float, dt: float, points: int | None, paths: list[Any], terms: int
) -> tuple[int, int]:
    """Return the number of samples, and of fine steps in each. Refuse a run that is too large.

    ``paths`` are the process and the load path. The controller adds up ``terms`` at each sample.
    """
    if points is None:
        m = int(min(max(2000 * dt / t_end, 10), 100))
    else:
        m = checks.whole(points, "points", 1, 1000)
    samples, order = t_end / dt, sum(map(_order, paths))
    memory = samples * (400 + 48 * m + 24 * order)
    work = samples * (order * (order + m) + 100 * terms)  # Python's products are the slow ones
    if (excess := max(memory / MAX_BYTES, work / MAX_PRODUCTS)) > 1:
        raise ValueError(
            f"This run needs {samples:.3g} samples of {m} points each, for a process of order "
            f"{order}: about {memory / 1e9:.2g} GB and {work:.1g} multiplications. The limit is "
            f"{MAX_BYTES / 1e9:g} GB and {MAX_PRODUCTS:g}. Use t_end={0.9 * t_end / excess:.2g} or "
            "less, or a longer dt."
        )
    steps, _ = in_samples(t_end, dt)
    if steps == 0:
        raise ValueError(f"t_end={t_end:g} is less than one sample (dt={dt:g}). Run for longer.")
    return steps + 1, m


def _order(path: Any) -> int:
    if not checks.in_z(path):
        return len(path.G.den_array[0, 0]) - 1
    b, a = coefficients(path)
    return max(len(a) - 1, len(b) - leading_zeros(b) if b.any() else 0)


def gain_of(path: Any) -> float:
    """The gain at low frequency, leaving out integrators and differentiators."""
    if checks.in_z(path):
        top, bottom = (integrators(p)[1].sum() for p in coefficients(path))
    else:
        top, bottom = (trim(p[0, 0])[-1] for p in (path.G.num_array, path.G.den_array))
    return float(top / bottom)


def has_diverged(paths: list[Any], moves: list[float]) -> bool:
    """Say whether a huge output is a runaway: the process is unstable, or u keeps on growing.

    Otherwise it is only large, as when an integrator is given a steady input for a long time.
    """
    peaks = np.maximum.accumulate(np.abs(moves))
    peaks = peaks[peaks > 0]
    doublings = len(np.unique(np.floor(np.log2(peaks))))
    return bool(doublings > 2 and peaks[-1] > 20 * peaks[len(peaks) // 2 - 1]) or any(
        map(_is_unstable, paths)
    )


def _is_unstable(path: Any) -> bool:
    if checks.in_z(path):
        return bool(outside(roots(coefficients(path)[1])).size)
    poles = np.roots(path.G.den_array[0, 0])
    return bool((poles.real > 1e-6 * np.abs(poles)).any())
