"""The continuous side of a loop, as matrices that carry it across one whole sample."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import block_diag

from .checks import Array, in_z
from .holding import Held, hold, hold_in_z
from .polynomials import coefficients


class Lifted(NamedTuple):
    """One sample of a process, cut into m fine steps.

    ``w`` holds the m + 1 fine inputs that reach the process in that sample, oldest first::

        x[k+1]        = Phi x[k] + Gamma w
        the m outputs = C x[k] + D w
    """

    Phi: Array
    Gamma: Array
    C: Array
    D: Array
    delay: int  # in fine steps


def lift(process: Any, dt: float, m: int) -> Lifted:
    """Chain m exact fine steps into one sample. A process in z has only the one step."""
    if in_z(process):
        return _chained(hold_in_z(*coefficients(process)), m)
    return (_remembered if m <= 100 else _chained)(hold(process, dt, m), m)


def _chained(held: Held, m: int) -> Lifted:
    powers = np.stack([np.eye(len(held.Phi)), held.Phi])
    while len(powers) <= m:
        powers = np.concatenate([powers, powers[1:] @ powers[-1]])
    new, old = powers[:m] @ held.new, powers[:m] @ held.old

    Gamma = np.zeros((len(held.Phi), m + 1))
    Gamma[:, 1:] += new[::-1].T
    Gamma[:, :-1] += old[::-1].T

    # What an input adds to the output 0, 1, 2 ... steps on, by its own step and by the next.
    own = np.concatenate([[0.0 if held.late else held.D], new[:-1] @ held.C])
    spill = np.concatenate([[held.D if held.late else 0.0], old[:-1] @ held.C])
    pulse = np.concatenate([np.zeros(m - 1), own[:1], own[1:] + spill[:-1]])
    D = np.column_stack([spill, sliding_window_view(pulse, m)[:, ::-1]])
    return Lifted(powers[m], Gamma, held.C @ powers[:m], D, held.delay)


_remembered = lru_cache(maxsize=32)(_chained)  # hold gives the same object for the same process


class Stepper:
    """A process and its load, ready for the simulator's loop.

    Row k of ``rows`` is ``[y, x, u_old, u_new, push]``: the output due to the state, the state,
    the two held inputs that act in sample k, and what the load adds to the next state. So
    ``advance @ row`` is the next row's ``[y, x]``, one product a sample.
    """

    def __init__(self, paths: list[Any], load: Array, dt: float) -> None:
        process, path, *_ = *paths, None
        samples, m = load.shape
        main = lift(process, dt, m)
        self.delay, split = divmod(main.delay, m)
        pair = np.zeros((m + 1, 2))
        pair[: split + 1, 0] = pair[split + 1 :, 1] = 1
        Phi, Gamma, C = main.Phi, main.Gamma @ pair, main.C
        self._D = main.D @ pair

        # A load at the input shares the state of the process. Two copies of an unstable
        # process would each grow without limit, and their sum would be all rounding error.
        push, self._from_load = np.zeros((samples, 0)), np.zeros((samples, m))
        if load.any():
            side = main if path is None else lift(path, dt, m)
            late = np.concatenate([np.zeros(min(side.delay, load.size) + 1), load.ravel()])
            w = sliding_window_view(late, m + 1)[::m][:samples]
            push, self._from_load = w @ side.Gamma.T, w @ side.D.T
            if path is not None:
                Phi, C = block_diag(Phi, side.Phi), np.hstack([C, side.C])
                Gamma = np.vstack([Gamma, np.zeros((len(side.Phi), 2))])

        self.order = n = len(Phi)
        self._C = C
        step = np.hstack([np.zeros((n, 1)), Phi, Gamma, np.eye(n)[:, n - push.shape[1] :]])
        self.advance = np.vstack([C[0] @ step, step])
        self.rows = np.hstack([np.zeros((samples, n + 3)), push])
        self.direct_load = self._from_load[:, 0]

        # With no lag and no dead time, y is read just before u changes: no algebraic loop.
        on_old, on_new = self._D[0].tolist()
        self.direct = (on_old, on_new) if self.delay else (on_old + on_new, 0.0)

    def output(self, rows: Array) -> Array:
        """Return the output on the fine grid, from the rows that the loop has filled in."""
        states = rows[:, 1 : self.order + 3]
        return (states @ np.hstack([self._C, self._D]).T + self._from_load[: len(rows)]).ravel()
