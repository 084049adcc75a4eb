"""Which side of the unit circle a root is on, and whether rounding could have put it there.

Each coefficient is known only to its last bit, so a polynomial's value is known only to within a
noise. While it is larger than that noise all round the circle, no root can cross (Rouché's
theorem). Where it is not, a root may be on the circle, and can move by the noise over the slope.
"""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, Complex, warn
from .polynomials import DERIVED, ROUNDING

ON_CIRCLE = 1e-9  # a root this close to the unit circle counts as on it
UNSEEN = 1e-4  # a root may move by this much without changing its four figures


def not_inside(found: Complex) -> Complex:
    """Pick the roots on or outside the unit circle."""
    return found[np.abs(found) >= 1 - ON_CIRCLE]


def outside(found: Complex) -> Complex:
    """Pick the roots outside the unit circle."""
    return found[np.abs(found) > 1 + ON_CIRCLE]


def named(kind: str, found: Complex) -> str:
    """Describe roots, largest first: "pole at z = 1.2, outside the unit circle"."""
    upper = sorted(found[found.imag >= 0].tolist(), key=abs, reverse=True)
    places = [
        f"{round(z.real, 9) + 0.0:.6g}" + (f" ± {z.imag:.6g}j" if z.imag > 1e-6 else "")
        for z in upper[:3]
    ]
    beyond = len(outside(found))
    where = "outside" if beyond == len(found) else "on or outside" if beyond else "on"
    return (
        f"{kind}{'s' if len(found) > 1 else ''} at z = {', '.join(places)}"
        f"{' and more' if len(upper) > 3 else ''}, {where} the unit circle"
    )


def reach(p: Array, found: ArrayLike = (), noise: float | None = None) -> float:
    """Return how far rounding could move a root of p that may be on the circle, or 0 if none is.

    It looks at z = 1 and z = -1, and beside the roots ``found``.
    """
    noise = ROUNDING * np.abs(p).sum() if noise is None else noise
    angles = np.abs(np.angle(np.append((1, -1), found)))
    powers = np.arange(len(p), dtype=float)
    terms = p * np.exp(np.multiply.outer(angles, 1j * powers))
    lost = np.abs(terms.sum(axis=1)) <= noise
    if not lost.any():
        return 0.0
    for end in np.flatnonzero(lost[:2]):  # the pieces of a repeated root there count as one
        lost[2:] &= np.abs(angles[2:] - angles[end]) > UNSEEN
    terms = terms[lost]
    furthest, growth = 0.0, np.ones(len(p))
    for order in range(1, len(p)):  # a repeated root has no slope: take the next derivative
        if not len(terms):
            break
        growth *= (powers - order + 1) / order
        slopes = np.abs(terms @ growth)
        steep = slopes > ROUNDING * np.abs(p) @ growth
        furthest = max(furthest, noise / slopes[steep].min(initial=np.inf))
        terms = terms[~steep]
    return float(furthest)


def warn_of_rounding(effect: str) -> None:
    """Say that rounding could have this effect, and name the way that works."""
    warn(
        f"Rounding in the coefficients could {effect}. Fast sampling makes the poles crowd at "
        "z = 1, closer than a polynomial can hold them. With the process in s, "
        "zc.margins(controller, process) is right at any rate, and zc.simulate and zc.compare "
        "need no such polynomial either. Or use a longer dt."
    )


def warn_if_inexact(p: Array, found: ArrayLike = (), name: str = "this system") -> None:
    """Warn if poles, zeros or a gain that are read from p may be wrong in their four figures."""
    if reach(p, found, DERIVED * np.abs(p).sum()) > UNSEEN:
        warn_of_rounding(f"move the poles or zeros of {name}, or change its gain")


def warn_if_crowded(poles: Complex, dt: float) -> None:
    """Warn when rounding the polynomial with these exact roots could change its gain by 0.1 %."""
    moving = poles[np.abs(poles - 1) > 1e-14]
    if np.prod(np.abs(1 - moving) / (1 + np.abs(moving))) < 1e3 * np.finfo(float).eps:
        warn_of_rounding(f"give this transfer function the wrong gain or poles at dt={dt:g}")
