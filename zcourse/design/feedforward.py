"""Feedforward: measure the load and cancel it before it reaches the output."""

import control as ct
import numpy as np

from ..numerics import checks
from ..numerics.cancellation import cancel
from ..numerics.checks import warn
from ..numerics.circle import named, not_inside, outside
from ..numerics.models import (
    Model,
    require_gain,
    split,
    transfer_function_of,
)
from ..numerics.polynomials import (
    delayed,
    integrators,
    product,
    zinv,
)
from ..numerics.roots import roots

KINDS = ("dynamic", "steady-state", "lead-lag")


def feedforward(
    HG: ct.TransferFunction,
    HGL: ct.TransferFunction,
    HGt: ct.TransferFunction | float = 1.0,
    *,
    kind: str = "dynamic",
    zero: float | None = None,
    pole: float | None = None,
    delay: int = 0,
) -> ct.TransferFunction:
    """Return the feedforward controller Gf(z), from the measured load to u.

    Pass it to ``simulate`` as ``feedforward=``, with a feedback controller or with ``None``.

    Parameters
    ----------
    HG, HGL : TransferFunction
        The pulse transfer functions from u to y and from the load to y.
    HGt : TransferFunction or float
        The load sensor.
    kind : {"dynamic", "steady-state", "lead-lag"}
        ``"dynamic"`` is -HGL / (HGt HG): y stays zero at the samples, if the load changes only
        at the samples. ``"steady-state"`` is the gain of that. ``"lead-lag"`` is
        Kf (1 - zero z^-1) / (1 - pole z^-1), with Kf chosen to give the same gain.
    zero, pole : float
        For the lead-lag. A time constant tau gives ``np.exp(-dt / tau)``.
    delay : int
        Samples to wait before acting, for the steady-state and lead-lag kinds.

    Raises
    ------
    ValueError
        If the dynamic design needs future samples of the load, or if no gain can cancel a
        steady load.

    Warns
    -----
    DesignWarning
        If Gf has a pole on or outside the unit circle, or the process is unstable.

    Examples
    --------
    >>> from zcourse import coefficients
    >>> HG, HGL = zinv([0, 0.2], [1, -0.8], dt=1), zinv([0, 0, 0.5], [1, -0.5], dt=1)
    >>> b, a = coefficients(feedforward(HG, HGL))
    >>> b.round(4).tolist(), a.round(4).tolist()
    ([0.0, -2.5, 2.0], [1.0, -0.5])
    """
    kind = checks.choice(kind, "kind", KINDS)
    if kind != "lead-lag" and (zero is not None or pole is not None):
        raise ValueError('zero and pole belong to the lead-lag design. Add kind="lead-lag".')
    delay = checks.whole(delay, "delay", 0, checks.MAX_DELAY_SAMPLES)
    if kind == "dynamic" and delay:
        raise ValueError("The dynamic design works out its own delay. Leave delay out.")
    process = split(HG, "HG")
    dt = process.dt
    sensor = split(transfer_function_of(HGt, dt, "HGt"), "HGt")
    HGL = transfer_function_of(HGL, dt, "HGL")
    if not HGL.num_array[0, 0].any():
        return zinv([0], [1], dt)
    load = split(HGL, "HGL")
    if (unstable := outside(roots(process.A))).size:
        warn(
            f"The process has the {named('pole', unstable)}. Feedforward cannot stabilise it: "
            "use it only with a feedback controller that does."
        )
    if kind == "dynamic":
        return _dynamic(process, load, sensor)
    gain = _gain(process, load, sensor)
    if kind == "steady-state":
        return zinv(delayed([gain], delay), [1], dt)

    if zero is None or pole is None:
        raise ValueError("The lead-lag needs its zero and its pole, such as zero=0.8, pole=0.9.")
    zero, pole = checks.number(zero, "zero"), checks.number(pole, "pole")
    if zero == 1 or pole == 1:
        raise ValueError("With zero or pole at 1, no Kf gives the lead-lag the right gain.")
    if abs(pole) >= 1:
        warn(f"Gf has the {named('pole', np.array([pole], complex))}, so u will not settle.")
    Kf = gain * (1 - pole) / (1 - zero)
    b, a = cancel(np.array([1, -zero]), np.array([1, -pole]))
    return zinv(delayed(Kf * b, delay), a, dt)


def _dynamic(process: Model, load: Model, sensor: Model) -> ct.TransferFunction:
    spare = load.delay - sensor.delay - process.delay
    if spare < 0:
        raise ValueError(
            f"The load path is missing {checks.samples(-spare)} of delay. The load reaches y after "
            f"{checks.samples(load.delay)}, but measuring it and acting takes "
            f"{checks.samples(sensor.delay + process.delay)}, so Gf would need future loads. "
            'Measure the load earlier, or use kind="lead-lag" or kind="steady-state".'
        )
    zeros, poles = [load.B, process.A, sensor.A], [load.A, process.B, sensor.B]
    for i in range(3):
        for j in range(3):
            if i != j:  # each model is already in its lowest terms
                zeros[i], poles[j] = cancel(zeros[i], poles[j])
    for p, source in zip(poles, ("load path's pole", "process zero", "sensor's zero")):
        if (unstable := not_inside(roots(p))).size:
            warn(
                f"Gf cancels the {named(source, unstable)}, so u will not settle. "
                'Try kind="lead-lag", or leave this load to the feedback.'
            )
    return zinv(delayed(-product(*zeros), spare), product(*poles), process.dt)


def _gain(process: Model, load: Model, sensor: Model) -> float:
    """Return -HGL / (HGt HG) as z tends to 1, where integrators may cancel."""
    zeros = [integrators(p) for p in (load.B, process.A, sensor.A)]
    poles = [integrators(p) for p in (load.A, process.B, sensor.B)]
    excess = sum(count for count, _ in poles) - sum(count for count, _ in zeros)
    if excess > 0:
        require_gain(process.B)
        require_gain(sensor.B, "HGt")
        raise ValueError(
            "The load path integrates and the process does not match it, so no steady move can "
            "cancel a steady load. Check HG and HGL for a missing or stray 1/s."
        )
    top, bottom = (np.prod([rest.sum() for _, rest in side]) for side in (zeros, poles))
    return 0.0 if excess < 0 else float(-top / bottom)
