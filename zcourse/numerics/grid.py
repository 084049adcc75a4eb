"""A table that a notebook shows as HTML, and ``print`` as aligned text."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple


class Grid(NamedTuple):
    """Rows of text, each named by its first cell. ``align`` has "<" or ">" for each column."""

    rows: Sequence[Sequence[str]]
    align: str
    heading: Sequence[str] = ()
    note: str = ""

    def text(self) -> str:
        """Return the rows in columns, and the note below them."""
        rows = [self.heading, *self.rows] if self.heading else self.rows
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines = ("  ".join(map("{:{}{}}".format, row, self.align, widths)) for row in rows)
        return "\n".join([*map(str.rstrip, lines), *self.note.splitlines()])

    def html(self) -> str:
        """Return a table in which a user's text stays text, dollar signs too."""

        def cell(text: str, align: str, scope: str) -> str:
            left = ' style="text-align: left"' * (align == "<")
            if scope:
                return f'<th scope="{scope}"{left}>{escape(text)}</th>'
            return f"<td{left}>{escape(text)}</td>"

        def line(row: Sequence[str], scopes: list[str]) -> str:
            return f"<tr>{''.join(map(cell, row, self.align, scopes))}</tr>"

        n = len(self.align)
        head = f"<thead>{line(self.heading, ['col'] * n)}</thead>" if self.heading else ""
        body = "".join(line(row, ["row"] + [""] * n) for row in self.rows)
        note = f"<p>{escape(self.note)}</p>" if self.note else ""
        table = f'<table class="tex2jax_ignore mathjax_ignore">{head}<tbody>{body}</tbody></table>'
        return table + note


class Tabulated:
    """A result that displays as its ``_grid``."""

    def _grid(self) -> Grid:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._grid().text()

    def _repr_html_(self) -> str:
        return self._grid().html()
