"""A step test, read from the file that a logger or a spreadsheet saved."""

import os
import warnings
from itertools import compress

import numpy as np

from ..design.step_data import StepTest
from ..numerics.checks import Array
from .columns import choose, find_columns, time_unit
from .numbers_and_times import (
    Column,
    decimal_mark,
    from_serial_dates,
    is_missing,
    is_moment,
    to_numbers,
    to_seconds,
)
from .tables import Table, read_tables


def read_step_test(
    path: str | os.PathLike[str],
    *,
    time: str | None = None,
    input: str | None = None,
    output: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_format: str | None = None,
) -> StepTest:
    """Read a step test from a CSV, TSV or xlsx file, as a logger or spreadsheet saved it.

    Start with the path alone. If the file can be read in two ways, the error says what to pass.

    Parameters
    ----------
    path : str or Path
    time, input, output : str, optional
        Names of columns. A unit in brackets can be left off.
    sheet : str, optional
        The worksheet, where several hold data.
    decimal : {".", ","}, optional
        The decimal mark, where every number looks like 1,234.
    time_format : str, optional
        The layout of clock times, as for ``datetime.strptime``, such as ``"%M:%S"``.

    Returns
    -------
    StepTest
        With ``.t``, ``.u`` and ``.y``. Clock times and dates become seconds from the first row.
        A time that is a plain number stays as it is.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     log = pathlib.Path(folder, "log.csv")
    ...     _ = log.write_bytes(b"Time;Heater;T\\n9:59:58;0;21,0\\n10:00:03;50;21,5\\n")
    ...     read_step_test(log)
    StepTest(2 rows, t from 0 to 5 s, u from 0 to 50, y from 21 to 21.5)
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", not {decimal!r:.60}.')
    table, columns = _pick_sheet(read_tables(path), sheet)
    chosen = choose(columns, {"time": time, "input": input, "output": output})
    clock, inputs, outputs = _complete_rows([chosen[role] for role in ("time", "input", "output")])

    marks = _decimal_marks(table, columns, decimal)
    u, y = (to_numbers(column, marks[column.name])[0] for column in (inputs, outputs))
    t, unit, rows = _times(clock, marks[clock.name], time_format)
    return StepTest(t, u[rows], y[rows], time_unit=unit)


def _decimal_marks(table: Table, columns: list[Column], given: str | None) -> dict[str, str | None]:
    """Go by a column's own numbers, then by the others'. ``None`` means that nothing tells."""
    own = {column.name: decimal_mark(column.cells) for column in columns}
    if given and table.sheet is None:
        return dict.fromkeys(own, given)
    seen = set(own.values()) - {None}
    if table.separator != ";" and not any("," in cell for c in columns for cell in c.cells):
        usual: str | None = "."
    elif len(seen) == 1 and table.sheet is None:  # a sheet can mix true numbers with text
        usual = seen.pop()
    else:
        usual = given
    return {name: mark or usual for name, mark in own.items()}


def _times(clock: Column, mark: str | None, time_format: str | None) -> tuple[Array, str, slice]:
    """Return rising times, their unit, and the order in which to take the rows."""
    from_clock = bool(time_format) or is_moment(clock.cells[0])
    t, unit = (to_seconds(clock, time_format), "s") if from_clock else to_numbers(clock, mark)
    unit = unit or time_unit(clock.name)
    if not unit and (seconds := from_serial_dates(t)) is not None:
        t, from_clock = seconds, True
        warnings.warn(
            f"{clock.name!r} was read as a spreadsheet's day numbers, and turned into seconds. "
            'If that is wrong, put its unit in the header, as in "Time (s)".',
            stacklevel=3,
        )
    rows = slice(
        None, None, -1 if (np.diff(t) <= 0).all() else 1
    )  # some loggers put new rows first
    t = t[rows] - (t.min() if from_clock else 0)
    if (back := np.flatnonzero(np.diff(t) < 0)).size:
        raise clock.fault(
            back[0] + 1,
            "is earlier than the row above. Keep one test in the file, in order of time, "
            'or pass time="..." if this is the wrong column.',
        )
    if np.mean(np.diff(t, prepend=-np.inf) == 0) > 0.4:
        warnings.warn(
            f"Many rows of {clock.name!r} share one time, so a fit will be rough. A spreadsheet "
            "may have rounded the times when it saved them. Use the logger's own file.",
            stacklevel=3,
        )
    return t, unit or "s", rows


def _pick_sheet(tables: list[Table], sheet: str | None) -> tuple[Table, list[Column]]:
    names = ", ".join(f'"{table.sheet}"' for table in tables if table.sheet)
    if sheet is not None and names:
        tables = [table for table in tables if table.sheet == sheet]
        if not tables:
            raise ValueError(f"There is no sheet {sheet!r:.60}. The sheets are {names}.")
    found = [(table, find_columns(table)) for table in tables]
    usable = [(table, columns) for table, columns in found if len(columns) >= 3]
    if len(usable) > 1:
        names = ", ".join(f'"{table.sheet}"' for table, _ in usable)
        raise ValueError(f'Several sheets hold data: {names}. Pass sheet="..." with the name.')
    if not usable:
        seen = ", ".join(f'"{c.name[:60]}"' for _, columns in found for c in columns) or "none"
        raise ValueError(
            "A step test needs three columns of numbers: time, input and output. "
            f"The columns found are: {seen}. Add what is missing, one reading to a row. "
            "An input that was not logged, or that reads ON and OFF, needs a number on every row."
        )
    return usable[0]


def _complete_rows(columns: list[Column]) -> list[Column]:
    """Leave out, with a warning, the rows that lack a reading."""
    lines = columns[0].lines
    whole = [not any(map(is_missing, row)) for row in zip(*(c.cells for c in columns))]
    if sum(whole) < 2:
        raise ValueError("Fewer than two rows have a time, an input and an output. Fill them in.")
    if gaps := [line for line, keep in zip(lines, whole) if not keep]:
        warnings.warn(
            f"Left out {len(gaps)} of {len(lines)} rows for a missing reading, "
            f"the first on line {gaps[0]}.",
            stacklevel=3,
        )
    return [
        Column(c.name, list(compress(c.cells, whole)), list(compress(lines, whole)))
        for c in columns
    ]
