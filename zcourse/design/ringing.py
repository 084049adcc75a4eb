"""Ringing: controller poles in the left half of the z-plane, and their removal."""

import control as ct
import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.checks import Complex, warn
from ..numerics.circle import named, not_inside
from ..numerics.driver import sample_time_of
from ..numerics.loop_poles import loop_poles
from ..numerics.polynomials import (
    DIFFERENCE,
    coefficients,
    divide,
    factor_of,
    integrators,
    product,
    zinv,
)
from ..numerics.roots import roots


def rings(found: Complex) -> np.ndarray:
    """Mark the roots with a negative real part."""
    return found.real < -1e-9


def ringing_poles(Gc: ct.TransferFunction) -> np.ndarray:
    """Return the poles of Gc with a negative real part, the largest first.

    Such a pole p adds a term p^k to u, which keeps changing sign. In the closed loop it shows
    when it cancels a zero of the process; the feedback moves the others. The array is real
    unless there is a complex pair.

    Examples
    --------
    >>> ringing_poles(zinv([1], [1, -0.2, -0.8], dt=1)).round(4).tolist()
    [-0.8]
    """
    poles = roots(coefficients(checks.discrete(Gc, "Gc"))[1])
    found = np.array(sorted(poles[rings(poles)], key=lambda p: (-abs(p), -p.imag)), complex)
    return found if found.imag.any() else found.real


def remove_ringing(
    Gc: ct.TransferFunction,
    HG: ct.TransferFunction | None = None,
    *,
    poles: ArrayLike | None = None,
) -> ct.TransferFunction:
    """Set z = 1 in each ringing factor of Gc. The integrator and the gain are kept.

    The loop no longer equals its target, and may even be unstable.

    Parameters
    ----------
    Gc : TransferFunction
    HG : TransferFunction, optional
        The process against which to check the new loop.
    poles : number or list, optional
        The ringing poles to remove, to three decimals; by default all of them. With dead time,
        ``poles=HG.zeros()`` is usually better: it takes only those that make u ring. Values that
        do not ring are ignored, and a pole takes its conjugate and its repeats with it.

    Warns
    -----
    DesignWarning
        If the new loop is unstable, or was not checked because ``HG`` is not given; or if so many
        poles go that rounding spoils the rest.

    Examples
    --------
    >>> HG = zinv([0, 0.05], [1, -0.5], dt=1)
    >>> b, a = coefficients(remove_ringing(zinv([9], [1, -0.2, -0.8], dt=1), HG))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([5.0], [1.0, -1.0])
    """
    Gc = checks.discrete(Gc, "Gc", sample_time_of(HG, "HG"))
    b, a = coefficients(Gc)
    count, rest = integrators(a)
    found = roots(rest)
    gone = rings(found) if poles is None else _chosen(found, poles)
    if gone.sum() > 8:  # dividing that often would lose more digits than starting afresh
        rest = np.atleast_1d(np.poly(found[~gone]).real)
    else:
        for pole in found[gone & (found.imag >= 0)]:
            rest = divide(rest, factor_of(pole))
    if gone.any() and abs(rest.sum()) < 1e-10 * np.abs(rest).sum():
        warn(
            f"With {gone.sum()} poles removed, a polynomial cannot hold the rest accurately: Gc "
            "may have the wrong gain. Pass poles=HG.zeros() to remove only those that make u ring."
        )
    at_one = np.prod(1 - found[gone]).real
    calm = zinv(b / at_one, product(rest, *[DIFFERENCE] * count), Gc.dt)
    if HG is None:
        if gone.any():
            warn(
                "Removing poles can make a loop unstable, and that was not checked, because Gc "
                "does not tell the process. Give it too: remove_ringing(Gc, HG)."
            )
    elif (unstable := not_inside(loop_poles(HG, calm, Gc.dt))).size:
        warn(
            f"Without its ringing poles, Gc leaves the loop with the {named('pole', unstable)}. "
            "Use a longer lam, remove fewer poles with poles=, or use vogel_edgar."
        )
    return calm


def _chosen(found: Complex, poles: ArrayLike) -> np.ndarray:
    """Mark the ringing roots nearest to ``poles``, and their conjugates."""
    wanted = np.ravel(poles)
    if wanted.dtype.kind not in "iufc" or not np.isfinite(wanted).all():
        raise TypeError(f"poles must be a list of numbers, such as [-0.837], not {poles!r:.60}.")
    gone = np.zeros(len(found), bool)
    for pole in wanted[rings(wanted)]:
        near = rings(found) & (np.abs(found - pole) <= 1e-3 * max(1, abs(pole)))
        if not near.any():
            raise ValueError(f"Gc has no pole at {pole:.6g}. zc.ringing_poles(Gc) lists them.")
        nearest = found[np.argmin(np.abs(found - pole))]
        gone |= np.minimum(abs(found - nearest), abs(found - nearest.conjugate())) < 1e-4
    return gone
