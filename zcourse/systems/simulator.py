"""A digital controller around a continuous process, exact between the samples too."""

import math
from collections.abc import Sequence
from itertools import chain, count
from typing import Any

import control as ct
import numpy as np

from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.driver import Driver, as_filter, sample_time_of
from ..numerics.signals import Signal, quantise, sampled
from .process import Process, as_process, in_samples
from .run import Run
from .stepper import Stepper

MAX_POINTS = 20_000_000
RUNAWAY = 1e6  # times the largest input: past this, the loop has diverged


def simulate(
    process: Process | ct.TransferFunction,
    controller: Any,
    t_end: float,
    *,
    dt: float | None = None,
    setpoint: Signal = 1.0,
    load: Signal = 0.0,
    load_path: Process | ct.TransferFunction | None = None,
    feedforward: ct.TransferFunction | float | None = None,
    load_sensor: ct.TransferFunction | float = 1.0,
    limits: Sequence[float | None] | None = None,
    adc: float | None = None,
    dac: float | None = None,
    noise: Signal = 0.0,
    seed: int = 0,
    points: int | None = None,
) -> Run:
    """Run the loop from rest: at each t = n dt, read y, compute u and hold it.

    Parameters
    ----------
    process : Process or continuous system
    controller
        A discrete transfer function from e to u; a gain; an object with ``.step(r, y)`` and
        ``.dt``; a function ``f(r, y)`` or ``f(e)``; or ``None`` for no feedback. An object is
        copied and reset, so yours is left as it was. A function is not: any variables that it
        keeps between calls carry over into the next run.
    t_end : float
        The run ends at the last sample at or before this time.
    dt : float, optional
        The sample time, if the controller does not carry one.
    setpoint, load : number, array or function of time
        A number is a step at t = 0. An array has one value a sample, and its last is held.
        A load that is a function also varies between the samples, on the fine grid.
    load_path : Process or continuous system, optional
        From the load to the output. Without it the load adds to the input of the process.
    feedforward, load_sensor : discrete transfer function or gain
        Gf and HGt: ``feedforward * load_sensor * load`` is added to u, ahead of the limits.
    limits : (low, high), optional
        What the actuator can deliver.
    adc, dac : float, optional
        The size of one step of each converter: its span divided by ``2**bits``.
    noise : number, array or function of time
        Added to the measurement. A number is the standard deviation of white noise.
    seed : int
        The same seed gives the same noise.
    points : int, optional
        Fine steps in a sample. By default 10 for a long run, up to 100 for a short one.

    Returns
    -------
    Run
        The signals, their measures and ``.plot()``. An unstable loop is not an error: once the
        output passes a million times the largest input, the run ends with ``.diverged`` set.

    Examples
    --------
    >>> run = simulate(ct.tf([2], [1, 0]), 10, t_end=0.1, dt=0.001)
    >>> print(f"{run.yk[-1]:.6f}")
    0.867380
    """
    process = as_process(process)
    path = None if load_path is None else as_process(load_path)
    dt = checks.shared_sample_time(
        controller=sample_time_of(controller, "The controller"),
        feedforward=sample_time_of(feedforward, "feedforward"),
        load_sensor=sample_time_of(load_sensor, "load_sensor"),
        simulate=dt,
    )
    samples, m = _size(checks.positive(t_end, "t_end"), dt, points)
    tk = np.arange(samples) * dt
    t = (np.arange(samples * m) / m) * dt

    rk, load_k = sampled(setpoint, tk, "setpoint"), sampled(load, tk, "load")
    if callable(load):
        fine_load = sampled(load, t + dt / m / 2, "load").reshape(samples, m)
    else:
        fine_load = np.broadcast_to(load_k[:, None], (samples, m))
    if callable(noise) or np.ndim(noise):
        nk = sampled(noise, tk, "noise")
    else:
        nk = checks.non_negative(noise, "noise") * np.random.default_rng(seed).normal(size=samples)
    fk = np.zeros(samples)
    if feedforward is not None:
        Gf, Gt = as_filter(feedforward, "feedforward"), as_filter(load_sensor, "load_sensor")
        fk = np.array([Gf(Gt(value)) for value in load_k.tolist()])

    with np.errstate(over="ignore", invalid="ignore"):
        stepper = Stepper(process, path, fine_load, dt)
        size = max(1.0, *(np.abs(v).max() for v in (rk, nk, load_k * _gain(path or process))))
        yk, measured, uk, terms = _loop(
            stepper,
            Driver(controller),
            (rk, nk, fk),
            checks.bounds(limits),
            None if adc is None else checks.positive(adc, "adc"),
            None if dac is None else checks.positive(dac, "dac"),
            RUNAWAY * size,
        )
        done = len(uk)
        y = stepper.output(done)[: (done - 1) * m + 1]
    return Run(
        t=t[: len(y)],
        y=y,
        tk=tk[:done],
        yk=np.array(yk),
        uk=np.array(uk),
        rk=rk[:done],
        measured=np.array(measured),
        dt=dt,
        diverged=done < samples,
        _terms=terms,
    )


def _size(t_end: float, dt: float, points: int | None) -> tuple[int, int]:
    """Return the number of samples, and of fine steps in each."""
    if points is None:
        m = int(min(max(2000 * dt / t_end, 10), 100))
    else:
        m = checks.whole(points, "points", 1, 1000)
    if t_end / dt * m > MAX_POINTS:
        raise ValueError(
            f"This run needs {t_end / dt:.3g} samples of {m} points each, and the limit is "
            f"{MAX_POINTS:,} points. Use a shorter t_end or a longer dt."
        )
    steps, _ = in_samples(t_end, dt)
    if steps == 0:
        raise ValueError(f"t_end={t_end:g} is less than one sample (dt={dt:g}). Run for longer.")
    return steps + 1, m


def _gain(process: Process) -> float:
    """The low-frequency gain, leaving out any poles and zeros at s = 0."""
    num, den = (p[0, 0][p[0, 0] != 0] for p in (process.G.num_array, process.G.den_array))
    return float(num[-1] / den[-1]) if num.size else 0.0


def _loop(
    stepper: Stepper,
    driver: Driver,
    inputs: tuple[Array, Array, Array],
    limits: tuple[float, float],
    adc: float | None,
    dac: float | None,
    runaway: float,
) -> tuple[list[float], list[float], list[float], list[Any]]:
    """Close the loop, and return y, the measurement, u and the controller's terms by sample."""
    step, track, controller = driver.step, driver.track, driver.controller
    adds_feedforward = driver.adds_feedforward and inputs[2].any()
    has_terms = hasattr(controller, "terms")
    (low, high), (on_old, on_new) = limits, stepper.direct
    advance, old, new = stepper.advance.dot, stepper.order + 1, stepper.order + 2
    following = chain(stepper.rows[1:, :old], [np.empty(old)])
    # The rows again, end to end: single numbers are much quicker to reach without numpy.
    cells, starts = stepper.rows.data.cast("B").cast("d"), count(0, stepper.rows.shape[1])
    yk: list[float] = []
    measured: list[float] = []
    terms: list[Any] = []
    delay = min(stepper.delay, len(stepper.rows))
    u_line = [0.0] * (delay + 1)  # u[k] is u_line[k + delay + 1]

    signals = (signal.tolist() for signal in (*inputs, stepper.direct_load))
    for k, i, r, noise, f, y, row, next_row in zip(
        count(), starts, *signals, stepper.rows, following
    ):
        y += cells[i] + on_old * u_line[k]
        if on_new:
            y += on_new * u_line[k + 1]
        if k and not -runaway < y < runaway:
            break
        seen = quantise(y + noise, adc) if adc else y + noise
        move = step(r, seen, feedforward=f) if adds_feedforward else step(r, seen)
        if type(move) is not float or move != move:
            move = _checked_move(move, k)
        u = move if adds_feedforward else move + f
        if dac and math.isfinite(u):
            u = quantise(u, dac)
        u = low if u < low else high if u > high else u
        if not -1e300 < u < 1e300:
            if k:
                break
            raise ValueError(f"The controller's first move is {u}. Look for a division by zero.")
        if track:
            track(u if adds_feedforward else u - f)
        if has_terms:
            terms.append(controller.terms)
        yk.append(y)
        measured.append(seen)
        u_line.append(u)
        cells[i + old], cells[i + new] = u_line[k], u_line[k + 1]
        advance(row, next_row)
    return yk, measured, u_line[delay + 1 :], terms


def _checked_move(move: Any, k: int) -> float:
    if move is None:
        raise TypeError("The controller returned None. End your function with `return u`.")
    if isinstance(move, float) and math.isinf(move):
        return float(move)
    return checks.number(move, f"The controller's output at sample {k}")
