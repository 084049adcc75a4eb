"""A digital controller around a continuous process, exact between the samples too."""

from functools import partial
from typing import Any

import control as ct
import numpy as np

from ..numerics import checks
from ..numerics.checks import Array, Limits
from ..numerics.circle import warn_if_inexact
from ..numerics.driver import Driver, as_filter, sample_time_of
from ..numerics.fast_loop import close_loop
from ..numerics.polynomials import coefficients
from ..numerics.run_limits import RUNAWAY, gain_of, has_diverged, size_of_run
from ..numerics.signals import Signal, sampled, warn_if_too_fast
from ..numerics.stepper import Stepper
from .process import Process, as_process
from .run import Run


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
    sensor: Process | ct.TransferFunction | float | None = None,
    limits: Limits = None,
    adc: float | None = None,
    dac: float | None = None,
    noise: Signal = 0.0,
    seed: int = 0,
    points: int | None = None,
) -> Run:
    """Run the loop from rest: at each t = n dt, read y, compute u and hold it.

    It stands for this plain loop, in which Phi and Gamma carry the state x of the process exactly
    across one sample, and C reads y from it::

        for n in range(samples):
            y[n] = C @ x
            u[n] = np.clip(controller.step(r[n], y[n] + noise[n]), low, high)
            x = Phi @ x + Gamma * (u[n - N] + load[n - N] if n >= N else 0)

    The code does the same sums faster, for any dead time, and finds y between the samples too.

    Parameters
    ----------
    process : Process, or system in s or z
        One in z gives y at the samples only.
    controller
        A discrete transfer function from e to u; a gain; an object with ``.step(r, y)`` and
        ``.dt``; a function ``f(r, y)`` or ``f(e)``; or ``None`` for no feedback. An object is
        copied and reset, so yours is left as it was. A function is not: any variables that it
        keeps between calls carry over into the next run. If the names of its arguments leave in
        doubt what it expects, a warning says what it was given.
    t_end : float
        The run ends at the last sample at or before this time.
    dt : float, optional
        The sample time, if the controller does not carry one.
    setpoint, load : number, array or function of time
        A number is a step at t = 0. An array has one value a sample, and its last is held.
        A load that is a function also varies between the samples, on the fine grid.
    load_path : Process, or system in s or z, optional
        From the load to the output. Without it the load adds to the input of the process.
    feedforward, load_sensor : discrete transfer function or gain
        Gf and HGt: ``feedforward * load_sensor * load`` is added to u, ahead of the limits.
    sensor : continuous system, optional
        Between y and the sampler, such as a lag or an anti-alias filter.
    limits : (low, high), optional
        What the actuator can deliver.
    adc, dac : float, optional
        The size of one step of each converter: its span divided by ``2**bits``.
    noise : number, array or function of time
        Added to the measurement. A number is the standard deviation of white noise.
        A function of time enters ahead of the ``sensor``, which filters it.
    seed : int
        The same seed gives the same noise.
    points : int, optional
        Fine steps in a sample. By default 10 for a long run, up to 100 for a short one.

    Returns
    -------
    Run
        The signals, their measures and ``.plot()``. An unstable loop is not an error: once a
        runaway passes a million times the largest input, the run ends with ``.diverged`` set.

    Examples
    --------
    >>> run = simulate(ct.tf([2], [1, 0]), 10, t_end=0.1, dt=0.001)
    >>> print(f"{run.yk[-1]:.6f}")
    0.867380
    """
    dt = checks.shared_sample_time(
        controller=sample_time_of(controller, "The controller"),
        process=sample_time_of(process, "The process") if checks.in_z(process) else None,
        load_path=sample_time_of(load_path, "load_path") if checks.in_z(load_path) else None,
        feedforward=sample_time_of(feedforward, "feedforward"),
        load_sensor=sample_time_of(load_sensor, "load_sensor"),
        simulate=dt,
    )
    driver = Driver(controller, dt)
    paths = [_path(process, "The process", dt)]
    paths += [] if load_path is None else [_path(load_path, "load_path", dt)]
    samples_only = any(map(checks.in_z, paths))
    if controller is not None and checks.in_z(paths[0]) and coefficients(paths[0])[0][0]:
        checks.warn(
            "This process in z answers u[n] in y[n], but the loop reads y before it changes u, so "
            "that part shows one sample late. Is a factor z^-1 missing?"
        )
    shown, sensed = (paths, paths) if sensor is None else _with_sensor(paths, sensor)
    t_end = checks.positive(t_end, "t_end")
    samples, m = size_of_run(t_end, dt, 1 if samples_only else points, sensed, driver.cost)
    tk, t = np.arange(samples) * dt, (np.arange(samples * m) / m) * dt

    rk, load_k = sampled(setpoint, tk, "setpoint"), sampled(load, tk, "load")
    if callable(load) and not samples_only:
        fine_load = sampled(load, t + dt / m / 2, "load").reshape(samples, m)
    else:
        fine_load = np.broadcast_to(load_k[:, None], (samples, m))
    if callable(noise) and sensor is not None:
        warn_if_too_fast(noise, t, "noise")
        nk = simulate(sensor, None, t_end, dt=dt, load=noise, points=m).yk
    elif callable(noise) or np.ndim(noise):
        nk = sampled(noise, tk, "noise")
    else:
        nk = checks.non_negative(noise, "noise") * np.random.default_rng(seed).normal(size=samples)
    fk = _feedforward(feedforward, load_sensor, load_k, dt)

    with np.errstate(over="ignore", invalid="ignore"):
        stepper = Stepper(sensed, fine_load, dt)
        size = max(1.0, *(np.abs(v).max() for v in (rk, nk, load_k * gain_of(paths[-1]))))
        yk, measured, uk, terms = close_loop(
            stepper,
            driver,
            (rk, nk, fk),
            checks.bounds(limits),
            None if adc is None else checks.positive(adc, "adc"),
            None if dac is None else checks.positive(dac, "dac"),
            RUNAWAY * size,
            partial(has_diverged, sensed),
        )
        done = len(uk)
        view = stepper if sensor is None else Stepper(shown, fine_load, dt)
        y = view.output(stepper.rows[:done])[: (done - 1) * m + 1]
    at_samples = np.array(yk) if sensor is None else y[::m]
    return Run(
        t=t[: len(y)],
        y=at_samples if samples_only else y,
        tk=tk[:done],
        yk=at_samples,
        uk=np.array(uk),
        rk=rk[:done],
        measured=np.array(measured),
        dt=dt,
        diverged=done < samples,
        _terms=terms,
        samples_only=samples_only,
    )


def _path(system: Any, name: str, dt: float) -> Process | ct.TransferFunction:
    if not checks.in_z(system):
        return as_process(system)
    HG = checks.discrete(system, name, dt)
    warn_if_inexact(coefficients(HG)[1], name="a process that is given in z")
    return HG


def _with_sensor(paths: list[Any], sensor: Any) -> tuple[list[Process], list[Process]]:
    """Return the paths to y and to the sampler. They get the same poles, and so share a state."""
    if any(map(checks.in_z, [*paths, sensor])):
        raise ValueError(
            "A sensor acts between the samples, so it and the process must both be in s. "
            "Multiply the controller by a digital filter."
        )
    H = as_process(sensor)
    if H.delay:
        raise ValueError(
            "The sensor cannot have dead time. Add it to the dead time of the process: the loop "
            "is the same, and y is only shown later."
        )
    poles = H.G.den_array[0, 0]
    return [path * ct.tf(poles, poles) for path in paths], [path * H for path in paths]


def _feedforward(Gf: Any, HGt: Any, load: Array, dt: float) -> Array:
    """Return what feedforward adds to u at each sample."""
    if Gf is None:
        if not (isinstance(HGt, int | float) and HGt == 1):
            checks.warn(
                "load_sensor measures the load for feedforward=, which is not given, so it does "
                "nothing. For a sensor on y, use sensor=."
            )
        return np.zeros(len(load))
    act, measure = as_filter(Gf, "feedforward", dt), as_filter(HGt, "load_sensor", dt)
    return np.array([act(measure(value)) for value in load.tolist()])
