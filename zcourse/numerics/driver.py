"""Everything that ``simulate`` accepts as a controller, behind one interface."""

import copy
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import control as ct
import numpy as np

from . import checks
from .calling_form import takes_error
from .recursion import Recursion


def sample_time_of(part: Any, name: str) -> float | None:
    """Return the sample time that a controller or filter brings with it, if any."""
    dt = None if isinstance(part, type) else getattr(part, "dt", None)
    if dt is True:  # it was built from ct.tf("z"), and takes the loop's
        return None
    if isinstance(part, ct.LTI) and not _is_gain(part):
        return float(checks.discrete(part, name).dt)
    return dt or None


def _is_gain(system: ct.LTI) -> bool:
    return system.dt is None and system.issiso() and not len(system.poles()) + len(system.zeros())


def as_filter(part: Any, name: str, dt: float | None = None) -> Callable[[float], float]:
    """Turn a gain or a discrete transfer function into a function of the newest sample."""
    if isinstance(part, Recursion):
        part = copy.deepcopy(part)
        part.reset()
        return part.step
    if checks.has_tf(part) or isinstance(part, ct.LTI) and not _is_gain(part):
        return Recursion(checks.discrete(part, name, dt)).step
    if isinstance(part, ct.LTI):
        part = part.dcgain()
    gain = checks.number(part, name)
    return lambda e: gain * e


class Driver:
    """A private copy of the caller's controller, at rest.

    ``step(r, y)`` asks it for a move. ``adds_feedforward`` says that ``step`` also takes
    ``feedforward=``, and ``track(u)``, where there is one, is told the move that was really made.
    """

    def __init__(self, controller: Any, dt: float | None = None) -> None:
        self.track: Callable[[float], None] | None = None
        self.controller = controller
        step: Callable[..., float]
        is_filter = controller is None or isinstance(controller, ct.LTI | int | float | np.number)
        if is_filter:
            step = as_filter(0.0 if controller is None else controller, "The controller", dt)
        elif isinstance(controller, type):
            raise TypeError(
                f"The controller is the class {controller.__name__} itself. "
                f"Make one first: {controller.__name__}(...)."
            )
        elif hasattr(controller, "step") or callable(controller):
            self.controller = copy.deepcopy(controller)
            owner = getattr(self.controller, "__self__", self.controller)
            if hasattr(owner, "reset"):
                owner.reset()
            self.track = getattr(owner, "track", None)
            step = getattr(self.controller, "step", self.controller)
        else:
            raise TypeError(
                "The controller must be a gain, a discrete transfer function, a function "
                f"f(r, y) or an object with .step(r, y), but it is {controller!r:.60}."
            )
        self.adds_feedforward = (
            not is_filter and "feedforward" in inspect.signature(step).parameters
        )
        self.cost = getattr(getattr(step, "__self__", None), "_cost", 0)  # terms in one step
        on_error = is_filter or takes_error(step, _name_of(controller), dt)
        self.step: Callable[..., float] = partial(_on_error, step) if on_error else step


def _on_error(step: Callable[[float], float], r: float, y: float) -> float:
    """Not a closure, so that a copy of the driver gets a copy of the controller."""
    return step(r - y)


def _name_of(controller: Any) -> str:
    """How its user would call it."""
    if inspect.isfunction(controller) and controller.__name__.isidentifier():
        return controller.__name__
    return "controller.step" if hasattr(controller, "step") else "controller"
