"""The polynomial work that the model-based designs share: delay, roots and common factors."""

from typing import Any, NamedTuple

import control as ct
import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from . import checks
from .checks import Array, warn  # noqa: F401
from .polynomials import (
    add,
    coefficients,
    delayed,
    has_unit_root,
    leading_zeros,
    pad,
    trim,
    without_unit_root,
)
from .roots import MAX_DEGREE, plain_roots

Roots = NDArray[np.complex128]

ON_CIRCLE = 1e-7  # a root this close to the unit circle counts as on it
ONE = np.array([1.0])
DIFFERENCE = np.array([1.0, -1.0])


class Model(NamedTuple):
    """HG = z^-delay B / A, where B[0] is not zero. With N samples of dead time, delay is N + 1."""

    B: Array
    A: Array
    delay: int
    dt: float


def split(H: Any, name: str) -> Model:
    """Take the delay out of a transfer function that is not zero."""
    H = checks.discrete(H, name)
    b, a = coefficients(H)
    return _model(b, a, H.dt, name)


def model_of(HG: Any) -> Model:
    """Return the process as a feedback controller sees it, at least one sample late."""
    HG = checks.discrete(HG, "HG")
    return _model(*_as_measured(HG), HG.dt, "HG")


def _model(b: Array, a: Array, dt: float, name: str) -> Model:
    if not b.any():
        raise ValueError(
            f"{name} has zero gain: its input has no effect on its output, so no controller can "
            "be designed from it. Check its numerator."
        )
    delay = leading_zeros(b)
    return Model(*cancel(b[delay:], a), delay, float(dt))


def _as_measured(HG: ct.TransferFunction) -> tuple[Array, Array]:
    """y is read before u changes, so what passes straight through shows a sample later."""
    b, a = coefficients(HG)
    return (trim(add(b, -b[0] * np.convolve(DIFFERENCE, a))) if b[0] else b), a


def require_gain(B: Array, name: str = "HG") -> None:
    """Refuse a system with a zero at z = 1."""
    if has_unit_root(B, 1e-11):
        raise ValueError(
            f"{name} has zero gain at steady state (a zero at z = 1), so no steady input can hold "
            "its output away from zero. Check for a stray factor s in its numerator."
        )


def fraction(value: Any, name: str) -> float:
    """Return the pole of a first-order filter, from 0 up to but not including 1."""
    pole = checks.number(value, name)
    if not 0 <= pole < 1:
        raise ValueError(
            f"{name} must be at least 0 and less than 1, but it is {pole:g}. "
            f"For a time constant lam, use {name}=np.exp(-dt / lam)."
        )
    return pole


def product(*polynomials: Array) -> Array:
    """Multiply polynomials."""
    result = ONE
    for p in polynomials:
        result = np.convolve(result, p)
    return result


def integrators(p: Array) -> tuple[int, Array]:
    """Write p as (1 - z^-1)^count times the rest, and return ``(count, rest)``."""
    count = 0
    while has_unit_root(p, 1e-13):
        count, p = count + 1, without_unit_root(p)
    return count, p


def roots(p: Array) -> Roots:
    """Return the roots in z, leaving out the origin. Those at z = 1 are exact."""
    count, rest = integrators(trim(p))
    return np.concatenate([np.ones(count), plain_roots(rest)])


def factor_of(root: complex) -> Array:
    """Return 1 - root z^-1, times its conjugate if the root is complex."""
    if root.imag:
        return np.array([1.0, -2 * root.real, abs(root) ** 2])
    return np.array([1.0, -root.real])


def divide(p: Array, factor: Array) -> Array:
    """Divide by one ``factor_of`` a root, from the end where rounding errors die away."""
    size = len(p) - len(factor) + 1
    if abs(factor[-1]) > 1:
        return lfilter(ONE, factor[::-1], p[::-1])[:size][::-1]
    return lfilter(ONE, factor, p)[:size]


def cancel(p: Array, q: Array) -> tuple[Array, Array]:
    """Remove the factors that p and q share to within rounding. Near misses stay."""
    p, q = trim(p), trim(q)
    while has_unit_root(p, 1e-13) and has_unit_root(q, 1e-13):
        p, q = without_unit_root(p), without_unit_root(q)
    # An integrator is set aside, so that dividing cannot nudge it off z = 1.
    (i, p_rest), (j, q_rest) = integrators(p), integrators(q)
    while (factor := _shared_factor(p_rest, q_rest)) is not None:
        p_rest, q_rest = divide(p_rest, factor), divide(q_rest, factor)
        p, q = product(p_rest, *[DIFFERENCE] * i), product(q_rest, *[DIFFERENCE] * j)
    return p, q


def _shared_factor(p: Array, q: Array) -> Array | None:
    short, long = sorted((p, q), key=len)
    if len(short) == 1 or len(short) > MAX_DEGREE:
        return None
    for root in roots(short).tolist():
        # Rounding may split a double real root into a complex pair, so try its real part too.
        for guess in (root, root.real) if 0 < root.imag < 1e-6 else (root,):
            if guess.imag >= 0 and _is_root(long, guess) and _is_root(short, guess):
                return factor_of(guess)
    return None


def _is_root(p: Array, root: complex) -> bool:
    """Say whether p vanishes at ``root``, next to its size at the nearest point on the circle."""
    if abs(root) > 1:
        p, root = p[::-1], 1 / root
    nearest = root / abs(root) if root else 1.0
    at_root = on_circle = 0j
    for c in p.tolist():
        at_root, on_circle = at_root * root + c, on_circle * nearest + c
    rounding = 1e-13 * np.abs(p).sum() if abs(root) > 1 - ON_CIRCLE else 0.0
    return bool(abs(at_root) <= 1e-9 * abs(on_circle) + rounding)


def loop_poles(HG: ct.TransferFunction, controller: Any) -> Roots:
    """Return the poles of the closed loop, with those that Gc HG hides by cancelling them.

    ``controller`` is a transfer function, a gain or an object with ``.tf()``. Poles at the
    origin that are pure delay are left out.
    """
    HG = checks.discrete(HG, "HG")
    return poles_of_loop(*_as_measured(HG), *coefficients(transfer_function_of(controller, HG.dt)))


def poles_of_loop(b: Array, a: Array, S: Array, R: Array) -> Roots:
    """Return the roots of a R + b S: the poles of b / a under the controller S / R."""
    characteristic = add(np.convolve(a, R), np.convolve(b, S))
    # What rounding leaves of terms that cancel would turn poles at the origin into a wide ring.
    size = add(np.convolve(abs(a), abs(R)), np.convolve(abs(b), abs(S)))
    characteristic = np.where(abs(characteristic) > 1e-13 * size, characteristic, 0.0)
    found = roots(characteristic)
    if not has_unit_root(characteristic, 1e-11):
        return found
    # Either a pole is at z = 1, or fast sampling crowds so many there that the products cannot
    # hold them. The matrix that steps a y = b u and R u = -S y forms no products.
    n, unit = max(map(len, (a, b, S, R))), abs(S).max() or 1.0
    equations = np.array([[pad(a, n), -pad(b * unit, n)], [pad(S / unit, n), pad(R, n)]])
    equations = equations.transpose(0, 2, 1).reshape(2, -1)
    step = np.eye(2 * n - 2, k=-2)
    step[:2] = -np.linalg.solve(equations[:, :2], equations[:, 2:])
    poles = np.linalg.eigvals(step).astype(complex)
    return poles[np.argsort(-abs(poles))[: len(found)]]


def is_linear(controller: Any) -> bool:
    """Say whether ``transfer_function_of`` can describe this controller."""
    return isinstance(controller, ct.LTI | int | float | np.number) or hasattr(controller, "tf")


def transfer_function_of(part: Any, dt: float, name: str = "Gc") -> ct.TransferFunction:
    """Return a gain, a discrete system or an object with ``.tf()`` as a transfer function."""
    if hasattr(part, "_feedback"):  # as .tf(), but with no warning about running it alone
        part = part._feedback(check=False)
    elif hasattr(part, "tf") and not isinstance(part, type):
        part = part.tf()
    if isinstance(part, ct.LTI) and part.dt is None and part.issiso() and not len(part.poles()):
        part = ct.tf(part.num_array[0, 0], part.den_array[0, 0], dt)
    if isinstance(part, int | float | np.number):
        part = ct.tf([checks.number(part, name)], [1.0], dt)
    H = checks.discrete(part, name)
    checks.shared_sample_time(**{"HG": dt, name: H.dt})
    return H


def one_minus(P: Array, Q: Array, delay: int) -> Array:
    """Return the numerator of 1 - z^-delay P / Q."""
    return add(Q, -delayed(P, delay))


def not_inside(found: Roots) -> Roots:
    """Pick the roots on or outside the unit circle."""
    return found[np.abs(found) >= 1 - ON_CIRCLE]


def outside(found: Roots) -> Roots:
    """Pick the roots outside the unit circle."""
    return found[np.abs(found) > 1 + ON_CIRCLE]


def named(kind: str, found: Roots) -> str:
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


def samples(count: int) -> str:
    """Return "1 sample" or "3 samples"."""
    return "1 sample" if count == 1 else f"{count} samples"
