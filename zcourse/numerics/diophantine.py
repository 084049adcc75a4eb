"""Solving a R + b S = P, and saying when the solution cannot be trusted."""

from typing import Any

import numpy as np

from . import checks
from .checks import Array, Complex
from .circle import ON_CIRCLE, named, not_inside
from .models import Model, as_measured
from .polynomials import ROUNDING, add, coefficients, delayed, pad, trim
from .roots import check_degree, roots

MAX_SENSITIVITY = 20.0  # a model error of 5 % can then make the loop unstable
TOLERANCE = 1e-3  # rounding may change the closed loop's response by this share


def wanted_poles(values: Any, name: str) -> tuple[Array, Complex]:
    """Return the polynomial with these stable roots, and the roots."""
    try:
        if np.asarray(values).dtype.kind not in "iufcO" or values is None:
            raise TypeError
        poles = np.array(values, dtype=complex, ndmin=1)
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a list of values of z, such as [0.6, 0.6], not {values!r:.60}."
        ) from None
    if poles.ndim != 1 or not np.isfinite(poles).all():
        raise ValueError(f"{name} must be one flat list of finite numbers, such as [0.6, 0.6].")
    check_degree(len(poles))
    if (unstable := not_inside(poles)).size:
        raise ValueError(
            f"{name} asks for the {named('pole', unstable.real + 1j * abs(unstable.imag))}, so the "
            "loop would not settle. Give the roots, not the coefficients, and as values of z: a "
            "pole in s becomes np.exp(s * dt)."
        )
    p = np.atleast_1d(np.poly(poles))
    if np.abs(p.imag).max() > 1e-9 * np.abs(p).max():
        raise ValueError(
            f"{name} has a complex pole without its conjugate. List both, "
            "as in [0.6 + 0.2j, 0.6 - 0.2j]."
        )
    return trim(p.real), poles


def check_shared_factor(HG: Any, model: Model) -> None:
    """Name what was cancelled from HG to make ``model``. No feedback can move those poles."""
    _, a = as_measured(*coefficients(HG))
    if len(a) == len(model.A):
        return
    shared = roots(np.polydiv(a, model.A)[0])
    message = (
        f"A and B have {_factors(shared)} in common. A R + B S has it too, whatever R and S are, "
        "so no controller can move that pole."
    )
    if not_inside(shared).size:
        raise ValueError(
            f"{message} It is not inside the unit circle, so the loop cannot settle. If the "
            "process does not really have it, build HG without the factor."
        )
    checks.warn(f"{message} It stays in the loop. To place only the others, build HG without it.")


def _factors(found: Complex) -> str:
    written = [
        f"1 {_signed(-2 * z.real)} z^-1 + {abs(z) ** 2:.6g} z^-2"
        if z.imag > 1e-6
        else f"1 {_signed(-z.real)} z^-1"
        for z in found[found.imag > -1e-6].tolist()
    ]
    return "the factor " + "".join(f"({factor})" for factor in written)


def _signed(c: float) -> str:
    return f"{'-' if c < 0 else '+'} {abs(c):.6g}"


def solve(a: Array, b: Array, P: Array) -> tuple[Array, Array]:
    """Return R and the shortest S with a R + b S = P. Here b starts with its delay."""
    in_S = len(a) - 1
    in_R = max(len(b) - 1, len(P) - in_S)
    size, scale = in_R + in_S, np.abs(b).max()
    check_degree(size - 1)
    sylvester = np.zeros((size, size))
    for i in range(in_R):
        sylvester[i : i + len(a), i] = a
    for i in range(in_S):
        sylvester[i : i + len(b), in_R + i] = b / scale
    try:
        with np.errstate(all="ignore"):
            x = np.linalg.solve(sylvester, pad(P, size))
            x += np.linalg.solve(sylvester, pad(P, size) - sylvester @ x)  # one refinement
    except np.linalg.LinAlgError:
        x = np.full(size, np.inf)
    if not np.abs(x).max() < 1e100:
        raise ValueError(
            "No R and S of a usable size place these poles. Either A and B all but share a "
            "factor, or the process is unstable and its dead time is far too long."
        )
    return np.append(1.0, x[1:in_R]), pad(x[in_R:] / scale, in_S or 1)


def check_design(model: Model, R: Array, S: Array, P: Array, asked: list[complex]) -> float:
    """Warn if a small error in the model, or rounding alone, could undo the design.

    Return how many times the closed loop magnifies a relative error in each of R's and S's terms.
    """
    A, b, poles = model.A, delayed(model.B, model.delay), np.array(asked, complex)
    slowest = 1 - np.abs(poles).max(initial=0.0)
    even = np.linspace(0, np.pi, 64 + 8 * len(R))
    z = np.exp(1j * np.concatenate([even, np.geomspace(slowest / 10, 1, 64), np.angle(poles)]))
    size_of_P = np.abs(z[:, None] - poles).prod(axis=1) + 1e-300  # from the roots, to be exact

    AR = np.convolve(A, R)
    terms = np.abs(A).sum() * np.abs(R).sum() + np.abs(b).sum() * np.abs(S).sum()
    noise = np.abs(add(add(AR, np.convolve(b, S)), -P)).sum() + ROUNDING * terms
    sure = size_of_P > noise  # elsewhere A R is itself lost in the noise
    peak = (np.abs(np.polyval(AR, z[sure])) / size_of_P[sure]).max(initial=0.0)
    if ROUNDING * terms > 1:
        peak = max(peak, np.abs(AR).max() / size_of_P.max())
    if peak > MAX_SENSITIVITY:
        checks.warn(
            f"The sensitivity function peaks at {peak:.3g}, so an error of {100 / peak:.2g} % in "
            f"the model could make the loop unstable. {_cause(model)}"
        )
    elif noise > TOLERANCE * size_of_P.min():
        checks.warn(
            "Rounding in R and S could move the poles of the loop, or change its gain. These "
            "poles crowd closer to the unit circle than a polynomial can hold them. Use a longer "
            "dt, or fewer slow poles."
        )
    errors = abs(np.polyval(A, z)) * np.abs(R).sum() + abs(np.polyval(model.B, z)) * np.abs(S).sum()
    return float((errors / size_of_P).max())


def _cause(model: Model) -> str:
    """Say what makes a process hard to control, if anything does."""
    poles, zeros = roots(model.A), roots(model.B)
    if poles.size and zeros.size:
        apart = np.abs(poles[:, None] - zeros) / np.maximum(np.abs(1 - poles), ON_CIRCLE)[:, None]
        i, j = np.unravel_index(apart.argmin(), apart.shape)
        if apart[i, j] < 0.2:
            pole, zero = (z if z.imag else z.real for z in (complex(poles[i]), complex(zeros[j])))
            cure = "List that pole in observer_poles, so that it need not be moved."
            return (
                f"A and B nearly have a factor in common: the pole at z = {pole:.6g} is beside "
                f"the zero at {zero:.6g}. "
            ) + (cure if abs(pole) < 1 else "Only another sensor or actuator can mend that.")
    growth = model.delay * np.log(np.abs(poles).max(initial=1.0))
    if growth > np.log(MAX_SENSITIVITY / 4):
        return (
            f"The process is unstable, and an error grows {np.exp(min(growth, 700)):.3g} times "
            "before a move can act. No design has a peak much below that: shorten the dead time."
        )
    if growth > 0:
        return (
            "Poles that are too slow make an unstable process fragile, and so do poles that are "
            f"too fast. Try them all near z = {1 / np.abs(poles).max():.6g}."
        )
    return (
        "Choose poles and observer_poles nearer to those of the process. Any that you do not "
        "list are at the origin, which is very fast if dt is short."
    )
