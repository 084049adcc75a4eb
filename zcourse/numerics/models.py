"""Processes and controllers as the polynomials that a design works on."""

from typing import Any, NamedTuple

import control as ct
import numpy as np

from . import checks
from .cancellation import cancel
from .checks import Array
from .circle import warn_if_inexact
from .polynomials import DIFFERENCE, add, coefficients, delayed, has_unit_root, leading_zeros, trim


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


def model_of(HG: Any, dt: float | None = None) -> Model:
    """Return the process as a feedback controller sees it, at least one sample late."""
    HG = checks.discrete(HG, "HG", dt)
    return _model(*as_measured(*coefficients(HG)), HG.dt, "HG")


def _model(b: Array, a: Array, dt: float, name: str) -> Model:
    if not b.any():
        raise ValueError(
            f"{name} has zero gain: its input has no effect on its output, so no controller can "
            "be designed from it. Check its numerator."
        )
    warn_if_inexact(a, name=name)
    delay = leading_zeros(b)
    return Model(*cancel(b[delay:], a), delay, float(dt))


def as_measured(b: Array, a: Array) -> tuple[Array, Array]:
    """y is read before u changes, so what passes straight through shows a sample later."""
    return (trim(add(b, -b[0] * np.convolve(DIFFERENCE, a))) if b[0] else b), a


def require_gain(B: Array, name: str = "HG") -> None:
    """Refuse a system with a zero at z = 1."""
    if has_unit_root(B, 1e-11):
        raise ValueError(
            f"{name} has zero gain at steady state (a zero at z = 1), so no steady input can hold "
            "its output away from zero. Check for a stray factor s in its numerator."
        )


def is_linear(controller: Any) -> bool:
    """Say whether ``transfer_function_of`` can describe this controller."""
    return isinstance(controller, ct.LTI | int | float | np.number) or hasattr(controller, "tf")


def transfer_function_of(part: Any, dt: float, name: str = "Gc") -> ct.TransferFunction:
    """Return a gain, a discrete system or an object with ``.tf()`` as a transfer function."""
    if hasattr(part, "_feedback"):  # as .tf(), but with no warning about running it alone
        part = part._feedback(check=False)
    elif checks.has_tf(part):
        part = part.tf()
    if isinstance(part, ct.LTI) and part.dt is None and part.issiso() and not len(part.poles()):
        part = ct.tf(part.num_array[0, 0], part.den_array[0, 0], dt)
    if isinstance(part, int | float | np.number):
        part = ct.tf([checks.number(part, name)], [1.0], dt)
    H = checks.discrete(part, name, dt)
    checks.shared_sample_time(**{"HG": dt, name: H.dt})
    return H


def controllable(HG: Any) -> Model:
    """Return ``model_of(HG)`` for a design that must hold y at a set point."""
    model = model_of(HG)
    require_gain(model.B)
    return model


def target_of(target: Any, model: Model) -> tuple[Array, Array]:
    """Write the wanted closed loop as z^-(N+1) P / Q, or say why it cannot be reached."""
    target = checks.discrete(target, "The target", model.dt)
    checks.shared_sample_time(HG=model.dt, target=target.dt)
    top, bottom = target.num_array[0, 0], target.den_array[0, 0]
    if not top.any():
        raise ValueError("The target is zero, so y would ignore r. Give it a gain of 1.")
    missing = model.delay + len(top) - len(bottom)
    if missing > 0:
        raise ValueError(
            f"The target is missing {checks.samples(missing)} of delay. The process takes "
            f"{checks.samples(model.delay)} to respond, so the controller would need future "
            f"errors. Multiply the target by z^-{missing}."
        )
    return cancel(delayed(top, -missing) / bottom[0], bottom / bottom[0])


class Linear:
    """A controller that stands for its ``.tf()`` in products, as in ``pid * HG``."""

    __slots__ = ()
    __array_ufunc__ = None  # so that a numpy number leaves the product to this class

    def tf(self) -> ct.TransferFunction:
        raise NotImplementedError

    def __mul__(self, other: Any) -> ct.TransferFunction:
        return self.tf() * other

    def __rmul__(self, other: Any) -> ct.TransferFunction:
        return other * self.tf()

    def __neg__(self) -> ct.TransferFunction:
        return -self.tf()
