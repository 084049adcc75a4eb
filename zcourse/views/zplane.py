"""Poles, zeros and the root locus, on the unit circle."""

import math

import control as ct
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..numerics import latex
from ..numerics.locus import closed_loop_poles, locus, poles_and_zeros
from ..systems.margins import margins
from .style import COLORS, figure, unit_circle

FURTHEST = 6.0  # a root beyond this would shrink the circle to a dot, so it is named instead


def pole_zero_map(H: ct.TransferFunction) -> Figure:
    """Plot the poles (crosses) and zeros (rings) of H(z). A number marks a repeated one.

    Examples
    --------
    >>> fig = pole_zero_map(ct.tf([1, 0.5], [1, -1, 0.5], 1))
    """
    poles, zeros = poles_and_zeros(H)
    with figure(4.2, 6.4) as fig:
        ax = fig.subplots()
        unit_circle(ax)
        _finish(ax, draw_roots(ax, poles, zeros))
    return fig


def root_locus(
    L: ct.TransferFunction, gain: float | None = None, *, gains: ArrayLike | None = None
) -> Figure:
    """Plot the paths of the roots of 1 + K L(z) as K grows, and mark the ultimate gain.

    Parameters
    ----------
    L : TransferFunction
        The open loop in z, with up to 400 poles and samples of delay.
    gain : float, optional
        Also mark the closed-loop poles at this K.
    gains : list of float, optional
        The values of K to draw. By default they run from zero up, in steps that look smooth.

    Examples
    --------
    >>> fig = root_locus(ct.tf([0.368, 0.264], [1, -1.368, 0.368], 1), gain=1)
    """
    branches = locus(L, gains).poles
    marked = None if gain is None else closed_loop_poles(L, gain)
    (poles, zeros), edge = poles_and_zeros(L), margins(L)
    with figure(4.2) as fig:
        ax = fig.subplots()
        unit_circle(ax)
        draw_branches(ax, branches)
        shown = draw_roots(ax, poles, zeros)
        if math.isfinite(edge.phase_crossover):
            pair = np.exp(np.array([1j, -1j]) * edge.phase_crossover * L.dt)
            label = f"ultimate gain {latex.number(edge.gain).text}"
            ax.plot(pair.real, pair.imag, "D", color=COLORS[3], ms=6, label=label)
        if marked is not None:
            label = f"closed loop, gain {gain:.4g}"
            size = 6 if len(marked) < 30 else 2.5
            ax.plot(marked.real, marked.imag, "s", color="black", ms=size, label=label)
            shown += marked.tolist()
        # Loops off the real axis belong in the picture; branches that run away do not.
        loops = branches[:, np.abs(branches[-1].imag) < 1e-6]
        loops = loops[np.abs(loops.imag) > 1e-3]
        _finish(ax, shown + loops[np.abs(loops) < FURTHEST].tolist())
    return fig


def draw_branches(ax: Axes, branches: np.ndarray) -> None:
    """Draw each column of closed-loop poles as a line, broken where it passes through infinity."""
    z = np.where(np.abs(branches) < 3 * FURTHEST, branches, np.nan).T
    width = 1.8 if len(z) < 30 else 0.7
    lines = list(np.stack([z.real, z.imag], axis=-1))
    ax.add_collection(LineCollection(lines, colors=COLORS[0], linewidths=width, label="root locus"))


def draw_roots(
    ax: Axes, poles: list[tuple[complex, int]], zeros: list[tuple[complex, int]]
) -> list[complex]:
    """Mark poles and zeros, and return those that are near enough to show."""
    shown = []
    for name, roots, marker, colour, side in (
        ("poles", poles, "x", COLORS[1], 1),
        ("zeros", zeros, "o", COLORS[2], -1),
    ):
        if not roots:
            continue
        near = np.array([root for root, _ in roots if abs(root) <= FURTHEST], dtype=complex)
        far = [root for root, _ in roots if abs(root) > FURTHEST]
        if len(far) == 1:
            name += f" (one off the plot,\nat {latex.number(far[0].real).text})"
        elif far:
            name += f" ({len(far)} off the plot)"
        size = 8 if len(roots) < 30 else 4
        ax.plot(
            near.real,
            near.imag,
            marker,
            color=colour,
            ms=size,
            mew=size / 4,
            mfc="none",
            label=name,
        )
        for root, count in roots:
            if count > 1:
                ax.annotate(
                    str(count),
                    (root.real, root.imag),
                    xytext=(7, 11 * side),
                    textcoords="offset points",
                    va="center",
                    color=colour,
                    bbox={"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.8},
                )
        shown += near.tolist()
    return shown


def _finish(ax: Axes, points: list[complex]) -> None:
    z = np.array([1 + 1j, -1 - 1j, *(p for p in points if abs(p) <= FURTHEST)])
    margin = 0.1 * np.ptp(z.real)
    height = np.abs(z.imag).max() + margin
    ax.set(xlim=(z.real.min() - margin, z.real.max() + margin), ylim=(-height, height))
    if ax.get_legend_handles_labels()[1]:
        ax.legend(loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0)
        ax.figure.set_layout_engine("compressed")  # type: ignore[union-attr]
