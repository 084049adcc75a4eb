"""A step test, read from the file that a logger or a spreadsheet saved, or from a table."""

import os
from typing import Any

import numpy as np

from ..design.step_data import StepTest
from ..numerics import checks, pasteable, time_units
from .ambiguity import Ambiguity
from .reading import Reading
from .sources import Page, as_typed, load


def read_step_test(
    source: Any = None,
    *,
    time: str | None = None,
    input: str | None = None,
    output: str | None = None,
    dt: float | None = None,
    step: tuple[float, float] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_format: str | None = None,
    time_unit: str | None = None,
    path: str | os.PathLike[str] | None = None,
) -> StepTest:
    """Read a step test as a logger, an oscilloscope, a spreadsheet or MATLAB saved it.

    Start with the source alone. If more is needed, the error ends with a call to paste.

    Parameters
    ----------
    source : path, list of paths, open file or table
        A CSV, TSV, xlsx or .mat file, or a list with one file for each channel. A table is a
        DataFrame, a dict of columns or an array.
    time, input, output : str, optional
        Names of columns. A unit in brackets can be left off.
    dt : float, optional
        The time between rows, in place of a column of times.
    step : (before, after), optional
        The levels of an input that stepped at the first row, in place of its column.
    sheet : str, optional
        The worksheet, where several hold data.
    decimal : {".", ","}, optional
        The decimal mark, where every number looks like 1,234.
    time_format : str, optional
        The layout of clock times, as for ``datetime.strptime``, such as ``"%M:%S"``.
    time_unit : {"s", "ms", "us", "min", "h"}, optional
        The unit of the result and of ``dt``. Times that state another are converted, and times
        that state none are taken to be in it.
    path : str or Path, optional
        Another name for ``source``.

    Returns
    -------
    StepTest
        With ``.t``, ``.u`` and ``.y``. Clock times and dates become seconds from the first row.
        A time that is a plain number stays as it is.

    Examples
    --------
    >>> import io
    >>> read_step_test(io.StringIO("Time;Heater;T\\n9:59:58;0;21,0\\n10:00:03;50;21,5\\n"))
    StepTest(2 rows, t from 0 to 5 s, u from 0 to 50, y from 21 to 21.5)
    >>> read_step_test({"T": [21.0, 21.4, 22.1]}, dt=2, step=(0, 50))
    StepTest(4 rows, t from 0 to 4 s, u from 0 to 50, y from 21 to 22.1)
    """
    if (source is None) == (path is None):
        raise TypeError('Give one source, as in zc.read_step_test("log.csv").')
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", not {decimal!r:.60}.')
    source = path if source is None else source
    options = {
        "time": time,
        "input": input,
        "output": output,
        "dt": None if dt is None else checks.positive(dt, "dt"),
        "step": None if step is None else _levels(step),
        "sheet": sheet,
        "decimal": decimal,
        "time_format": time_format,
        "time_unit": None if time_unit is None else time_units.unit(time_unit),
    }
    data, reading, questions = _try_guesses(load(source), options)

    def call(**more: Any) -> str:
        return pasteable.written("read_step_test", as_typed(source), **options | more)

    doubt = reading.unsure_of and (
        f"{reading.unsure_of.name!r:.60} goes up by one, so it may count rows and not seconds. "
        "Give the seconds between rows as dt."
    )
    if questions:  # say now what would otherwise be a second message
        if doubt:
            questions.append(doubt)
            options["dt"] = 1
        if np.ptp(data.u) == 0 and data.u[0]:
            questions.append("The input never changes, so give its level before the log in step.")
            options["step"] = (0, data.u[0])
        raise ValueError(
            f"{' '.join(questions)} This is the likeliest call. Check what it adds, "
            f"and correct any wrong guess:\n\n    {call()}"
        )
    for note in dict.fromkeys(reading.notes):
        checks.warn(note)
    if doubt:
        checks.warn(f"{doubt} It was read as if you had called:\n\n    {call(dt=1)}")
    pasteable.MADE_BY[data] = call()
    return data


def _try_guesses(
    files: dict[str, list[Page]], options: dict[str, Any]
) -> tuple[StepTest, Reading, list[str]]:
    """Answer each question with its guess, in ``options``, until the reading goes through."""
    questions: list[str] = []
    while True:
        reading = Reading(**options)
        try:
            return reading.read(files), reading, questions
        except ValueError as error:
            if not isinstance(error, Ambiguity) or str(error) in questions:
                raise ValueError(" ".join(dict.fromkeys([*questions, str(error)]))) from None
            questions.append(str(error))
            options.update(error.guess)


def _levels(step: Any) -> tuple[float, float]:
    try:
        before, after = step
    except (TypeError, ValueError):
        raise TypeError(
            f"step must be the input before and after, such as (0, 50), not {step!r:.60}."
        ) from None
    levels = checks.number(before, "step[0]"), checks.number(after, "step[1]")
    if levels[0] == levels[1]:
        raise ValueError(f"step must be two different levels, such as (0, 50), not {step!r}.")
    return levels
