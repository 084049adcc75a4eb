"""One attempt at a step test: from blocks of columns and the user's arguments to t, u and y."""

from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..design.step_data import StepTest
from ..numerics.checks import Array
from ..numerics.time_units import SECONDS, spelled
from . import roles
from .ambiguity import Ambiguity
from .numbers_and_times import Column, decimal_mark, is_missing, to_numbers
from .sources import Page
from .timeline import Times, in_order, merged, read_times


class Signals(NamedTuple):
    """The complete rows of some signals, and the column that timed them, if one did."""

    times: Times
    signals: list[Array]
    clock: Column | None


@dataclass
class Reading:
    """The arguments of ``read_step_test``, and the warnings that reading with them gives."""

    time: str | None
    input: str | None
    output: str | None
    dt: float | None
    step: tuple[float, float] | None
    sheet: str | None
    decimal: str | None
    time_format: str | None
    time_unit: str | None
    notes: list[str] = field(default_factory=list)
    unsure_of: Column | None = None  # a column that was taken for time, and may count rows

    def read(self, files: dict[str, list[Page]]) -> StepTest:
        """Return the test, or raise a ``Ambiguity`` with the arguments that it lacks."""
        blocks = [self._pick_sheet(sheets) for sheets in files.values()]
        if len(blocks) > 1:
            blocks = [_labelled(*pair, i) for i, pair in enumerate(zip(files, blocks))]
        columns = [column for block in blocks for column in block.columns]
        wanted = {"input": self.input, "output": self.output}
        chosen = {r: roles.named(columns, r, n) for r, n in wanted.items() if n is not None}
        clocks = self._clocks(blocks, columns, list(chosen.values()))
        free = [c for c in columns if c not in clocks]
        u, y = roles.find_signals(columns, free, chosen, self.step and self.step[1])

        if u is None or u.file == y.file:
            channels = [self._channel([u, y] if u else [y], blocks, clocks)]
        else:
            channels = self._on_one_clock([self._channel([c], blocks, clocks) for c in (u, y)])
        unit = self.time_unit or channels[-1].times.unit or channels[0].times.unit or "s"
        series = []
        for times, signals, clock in channels:
            rows = in_order(times.t, clock, self.notes) if clock else slice(None)
            series += [(times.in_unit(unit).t[rows], values[rows]) for values in signals]
        if u is None:
            series.insert(0, (series[0][0], np.full(len(series[0][0]), (self.step or (0, 0))[1])))
        t, inputs, outputs = merged(*series[0], *series[1])
        t = t - t[0] if channels[-1].times.from_clock else t
        return StepTest(*self._with_step(t, inputs, outputs), time_unit=unit)

    def _pick_sheet(self, blocks: list[Page]) -> Page:
        names = ", ".join(f'"{block.sheet}"' for block in blocks if block.sheet)
        if self.sheet is not None and names:
            blocks = [block for block in blocks if block.sheet == self.sheet]
            if not blocks:
                message = f"There is no sheet {self.sheet!r:.60}. The sheets are {names}."
                raise Ambiguity(message, sheet=None)
        most = max((len(block.columns) for block in blocks), default=0)
        if most == 0:
            raise ValueError(
                "No columns of numbers were found. A step test has one reading to a row, in three "
                "columns: time, input and output."
            )
        usable = [block for block in blocks if len(block.columns) >= min(3, most)]
        if len(usable) > 1:
            names = ", ".join(f'"{block.sheet}"' for block in usable)
            wanted = [name for name in (self.input, self.output) if isinstance(name, str)]
            best = max(usable, key=lambda b: sum(bool(roles.matches(b.columns, n)) for n in wanted))
            raise Ambiguity(f"Several sheets hold data: {names}.", sheet=best.sheet)
        return usable[0]

    def _clocks(
        self, blocks: list[Page], columns: list[Column], taken: list[Column]
    ) -> list[Column | None]:
        """Return each file's column of times or of row numbers."""
        if len(columns) == 1 and self.time is None:
            return [None]
        clocks = []
        for block in blocks:
            clock: Column | None
            if self.time is not None and len(blocks) == 1:
                clock = roles.named(columns, "time", self.time)
            else:
                clock = roles.matches(block.columns, self.time) if self.time else None
            ask = self.dt is None and self.time is None and block.spacing is None
            clocks.append(clock or roles.find_time(block.columns, taken, ask))
        if self.time is not None and not any(roles.matches(b.columns, self.time) for b in blocks):
            roles.named(columns, "time", self.time)
        if any(c in taken for c in clocks) or (len(taken) == 2 and taken[0] is taken[1]):
            listing = roles.listing(columns)
            raise ValueError(f"time, input and output must be different columns. {listing}")
        return clocks

    def _channel(
        self, signals: list[Column], blocks: list[Page], clocks: list[Column | None]
    ) -> Signals:
        """Read the signals of one file, with the time of each row."""
        block, rows = blocks[signals[0].file], len(signals[0].cells)
        others = (c for c in clocks if c and len(c.cells) == rows)  # time may have its own file
        clock = clocks[signals[0].file] or next(others, None)
        counter = None
        if clock:
            home = blocks[clock.file]
            sure = roles.counts_rows(clock, home.columns)
            maybe = roles.may_count_rows(clock)
            if (sure or maybe) and (self.dt or block.spacing or (sure and self.time is None)):
                clock, counter = None, clock
            elif sure or (maybe and self.time is None and self.time_unit is None):
                self.unsure_of = clock
        timer = counter or (None if self.dt else clock)
        keep = self._complete([*signals, timer] if timer else signals)
        values = [to_numbers(_rows(c, keep), self._mark(block, c))[0] for c in signals]

        if clock and not self.dt:
            mark = self._mark(home, clock)
            clock = _rows(roles.dated(clock, home.columns), keep)
            times = read_times(clock, mark, self.time_format, self.notes)
            length = SECONDS.get(times.unit or self.time_unit or "s")
            if block.spacing and block.spacing.interval != length and roles.steps_by_one(clock):
                self.notes.append(
                    f"{clock.name!r:.60} was read as time, but it goes up by one, and the file "
                    f"states an interval. If it counts rows, pass dt={block.spacing.interval:g}."
                )
            return Signals(times, values, clock)
        count = np.flatnonzero(keep).astype(float)
        if counter:
            mark, counter = self._mark(home, counter), _rows(counter, keep)
            count = to_numbers(counter, mark)[0]
            count -= count.min()
        if self.dt:
            if clock:
                self._compare_with_dt(clock, self._mark(home, clock))
            return Signals(Times(count * self.dt, ""), values, counter)
        if block.spacing:
            t = block.spacing.start + count * block.spacing.interval
            return Signals(Times(t, "s"), values, counter)
        why = f"{counter.name!r:.60} only counts the rows, and no" if counter else "No"
        raise Ambiguity(f"{why} column holds the time. Give the seconds between rows as dt.", dt=1)

    def _compare_with_dt(self, clock: Column, mark: str | None) -> None:
        """Point out a ``dt`` that overrules a column of times which says otherwise."""
        try:
            whole = _rows(clock, [not is_missing(cell) for cell in clock.cells])
            times = read_times(whole, mark, self.time_format, [])
        except ValueError:
            return
        unit = self.time_unit or "s"
        scale = SECONDS[spelled(times.unit) or unit] / SECONDS[unit]
        usual = scale * np.ptp(times.t) / max(len(clock.cells) - 1, 1)
        if not np.isclose(usual, self.dt or 0, rtol=0.02, atol=0):
            self.notes.append(
                f"The rows were taken as dt={self.dt:g} {unit} apart, but {clock.name!r:.60} puts "
                f"them {usual:.3g} apart. Leave dt out to go by that column."
            )

    def _on_one_clock(self, channels: list[Signals]) -> list[Signals]:
        """Count the clock times of two files from one moment."""
        (_, (u,), first), (_, (y,), second) = channels
        if first is None or second is None:
            if self.dt and len(u) != len(y):
                self.notes.append(
                    f"The input has {len(u)} rows and the output {len(y)}. Both were taken to "
                    "start at the same moment."
                )
        elif any(channel.times.from_clock for channel in channels):
            both = Column(first.name, first.cells + second.cells, first.lines + second.lines)
            times = read_times(both, decimal_mark(both.cells) or ".", self.time_format, [])
            parts = np.split(times.t, [len(u)])
            return [c._replace(times=times._replace(t=t)) for c, t in zip(channels, parts)]
        return channels

    def _with_step(self, t: Array, u: Array, y: Array) -> tuple[Array, Array, Array]:
        """Repeat the first row with the input as it was before."""
        if self.step is None:
            return t, u, y
        before, after = self.step
        if abs(u[0] - after) > 0.05 * abs(after - before):
            raise Ambiguity(
                f"step says that the input is {after:g} from the first row, but its column starts "
                f"at {u[0]:g}.",
                step=None,
            )
        return np.r_[t[0], t], np.r_[before, u], np.r_[y[0], y]

    def _mark(self, block: Page, column: Column) -> str | None:
        """Go by a column's own numbers, then by the others'. ``None`` means that nothing tells."""
        if self.decimal and not block.typed:
            return self.decimal
        if own := decimal_mark(column.cells):
            return own
        if block.separator != ";" and not any("," in x for c in block.columns for x in c.cells):
            return "."
        seen = {decimal_mark(c.cells) for c in block.columns} - {None}
        return seen.pop() if len(seen) == 1 and not block.typed else self.decimal

    def _complete(self, columns: list[Column]) -> list[bool]:
        """Mark the rows that have every reading, and note the others."""
        lines = columns[0].lines
        whole = [not any(map(is_missing, row)) for row in zip(*(c.cells for c in columns))]
        if sum(whole) < 2:
            raise ValueError(
                "Fewer than two rows have a time, an input and an output. Fill them in."
            )
        if gaps := [line for line, keep in zip(lines, whole) if not keep]:
            self.notes.append(
                f"Left out {len(gaps)} of {len(lines)} rows for a missing reading, "
                f"the first on line {gaps[0]}."
            )
        return whole


def _rows(column: Column, keep: list[bool]) -> Column:
    cells, lines = list(compress(column.cells, keep)), list(compress(column.lines, keep))
    return column._replace(cells=cells, lines=lines)


def _labelled(file: str, block: Page, number: int) -> Page:
    """Put the name of its file before each column's. The last also goes by the file's alone."""
    columns = []
    for c in block.columns:
        unnamed = len(block.columns) == 1 and c.name == "column 1"
        aliases = (c.name, *c.aliases) + (file,) * (c is block.columns[-1])
        name = file if unnamed else f"{file}: {c.name}"
        columns.append(c._replace(name=name, aliases=aliases, file=number))
    return block._replace(columns=columns)
