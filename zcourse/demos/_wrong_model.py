"""What the demos of lessons 12 and 14 share: a first-order process that leaves its model."""

from functools import lru_cache
from typing import Any

import control as ct
import ipywidgets as widgets
import numpy as np

from ..design.factors import ON_CIRCLE, Roots, loop_poles
from ..design.imc import IMC
from ..systems.process import Process, zoh
from ..systems.run import Run
from ..views.controls import slider


@lru_cache(maxsize=64)
def lag(K: float = 1.0, tau: float = 5.0, theta: float = 2.0) -> Process:
    """A first-order process with dead time. The defaults are those of Example 26.6."""
    return Process(ct.tf([K], [tau, 1]), theta)


@lru_cache(maxsize=8)
def sampled(process: Process) -> ct.TransferFunction:
    """HG at one sample a second."""
    return zoh(process, 1)


@lru_cache(maxsize=8)
def example(alpha: float) -> IMC:
    """The controller of Example 26.6."""
    return IMC(sampled(lag()), alpha)


def true_process(theta: float, most: float) -> dict[str, widgets.Widget]:
    """Sliders for the arguments of ``lag``, with a dead time that can double."""
    return {
        "K": slider("true gain K", 0.4, most, 1.0, 0.05),
        "tau": slider("true time constant τ (s)", 2, 10, 5.0, 0.1),
        "theta": slider("true dead time θ (s)", 0, 2 * theta, theta, 0.1),
    }


def poles_of(process: Process, controller: Any) -> Roots:
    """The poles of the loop round the true process."""
    return loop_poles(sampled(process), controller)


def unstable(poles: Roots) -> bool:
    """Say whether the loop will never settle."""
    return bool((np.abs(poles) >= 1 - ON_CIRCLE).any())


def largest(poles: Roots) -> str:
    """The size of the largest pole, for a readout."""
    radius = np.abs(poles).max(initial=0)
    verdict = ", unstable" if radius > 1 + ON_CIRCLE else ", on the edge"
    return f"{radius:.3f}{verdict if unstable(poles) else ''}"


def iae(run: Run, poles: Roots) -> str:
    """The IAE of a run, for a readout. That of an unstable loop would only measure its length."""
    return "no limit" if unstable(poles) or run.diverged else f"{run.iae:.2f}"
