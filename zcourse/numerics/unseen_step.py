"""Notice a log that starts at a step, which its input column cannot show.

The test is fitted again with one more step, of any size, at the first row. A better fit alone
proves little, since one more step can also mimic a second lag. So the output must be seen to move
before the first logged step. Where it had no time to, the level that the fit asks for must be a
likely one, or later steps must have fixed the shape, or a second lag must do far worse.
"""

from typing import NamedTuple

import numpy as np

from .checks import Array
from .estimation import ScaledTest, centred, refine, regress, rows_per_reading, scaled, search
from .input_steps import Log, Steps
from .responses import step_response


class Unseen(NamedTuple):
    """The input before the first row, as the output tells it, and whether that is beyond doubt."""

    u0: float
    certain: bool


def unseen_step(data: Log, steps: Steps, record: ScaledTest, shape: Array) -> Unseen | None:
    """Return the step at the first row, if there seems to be one. ``shape`` is the fit without."""
    if steps.stated or record.t[0] == 0 or _seen_at_rest(record, shape):
        return None
    lead, order = record.t <= 0, len(shape) - 1
    starts, push = np.append(data.t[0], steps.starts), np.abs(steps.sizes).max()
    free = scaled(data.t, data.y, starts, np.append(0, steps.sizes))._replace(unseen=True)
    dt, stretch = min(free.spacing, 0.1), 1 - record.t[0]
    rescaled = np.array([shape[0] / stretch, shape[1] - np.log(stretch), *shape[2:]])
    found = [refine(free, rescaled, dt)]
    if rows_per_reading(record.fitted(shape)[1]) > 1:  # a misfit, whose shape is a poor start
        found.append(refine(free, search(free.thinned(1500), order), dt))
    best = min(found, key=lambda pair: pair[0])[1]

    gain, residuals = free.fitted(best)
    first = _first(free.t, best)
    rise = float(regress(centred(free.y - gain * free.curve(best)), centred(first))[0])
    if abs(rise) <= 0.1 * abs(gain) or gain == 0:
        return None
    u0 = steps.before - rise / gain * push
    without, least = _cost(record, shape), _squares(residuals)
    noise = max(least / max(len(residuals) - 6, 1) * rows_per_reading(residuals), 1e-12)

    if without - least < min(4 * noise, least):
        return None

    levels = np.append(0, steps.before + np.cumsum(steps.sizes))
    level = levels[np.abs(levels - u0).argmin()]
    known = scaled(data.t, data.y, starts, np.append(steps.before - level, steps.sizes))
    at_level = 2 * refine(known, best, dt)[0]
    elsewhere = abs(level - steps.before) > 0.1 * push
    likely = elsewhere and at_level < min(least + 9 * noise, (least + without) / 2)

    shown = _squares(centred(rise * first[lead]))
    if shown > 16 * noise:
        if _squares(centred(free.y[lead])) < _squares(centred(residuals[lead])) + shown / 4:
            return None
    elif len(steps.starts) == 1:
        if not likely and (order == 2 or abs(steps.before) < 0.1 * push):
            return None
        if order == 1 and _cost(record, search(record, 2)) < (at_level if likely else 4 * least):
            return None
    elif not likely and abs(steps.before) < 0.1 * push:
        return None

    if likely and without - at_level > min(4 * noise, at_level):
        tidy = round(level, 2 - int(np.floor(np.log10(push))))
        return Unseen(tidy + 0.0, without > 4 * at_level + 16 * noise)
    if without - least > min(16 * noise, least) and abs(rise) < 20 * abs(gain):
        return Unseen(round(u0, 2 - int(np.floor(np.log10(push)))) + 0.0, False)
    return None


def could_start_at_step(data: Log, steps: Steps, record: ScaledTest, shape: Array) -> bool:
    """Say whether the log shows too little rest to rule out a step from zero at its first row."""
    if steps.stated or abs(steps.before) < 0.1 * np.abs(steps.sizes).max():
        return False
    lead = record.t[record.t <= 0] - record.t[0]
    if record.t[0] == 0 or _seen_at_rest(record, shape):
        return False
    starts, sizes = np.append(data.t[0], steps.starts), np.append(steps.before, steps.sizes)
    from_zero, stretch = scaled(data.t, data.y, starts, sizes), 1 - record.t[0]
    start = np.array([(shape[0] + lead[-1] / 2) / stretch, shape[1] - np.log(stretch), *shape[2:]])
    cost = 2 * refine(from_zero, start, min(from_zero.spacing, 0.1))[0]

    def is_beaten_by(at_rest: Array) -> bool:
        residuals = record.fitted(at_rest)[1]
        return cost > _squares(residuals) * (1 + 9 * rows_per_reading(residuals) / len(residuals))

    return not (is_beaten_by(shape) or len(shape) == 2 and is_beaten_by(search(record, 2)))


def _seen_at_rest(record: ScaledTest, shape: Array) -> bool:
    """Tell whether the output had time to answer a step at the first row, and did not."""
    lead = record.t <= 0
    first = _first(record.t[lead] - record.t[0], shape)
    if np.ptp(first) < 0.2:
        return False
    gain, residuals = record.fitted(shape)
    rise = regress(centred(record.y[lead]), centred(first))[0]
    return bool(abs(rise) < 0.05 * abs(gain) and residuals.std() < 0.2 * record.y.std())


def _first(t: Array, shape: Array) -> Array:
    tau, *zeta = np.exp(shape[1:])
    return step_response(t, tau, shape[0], *zeta)


def _cost(record: ScaledTest, shape: Array) -> float:
    return _squares(record.fitted(shape)[1])


def _squares(x: Array) -> float:
    return float(x @ x)
