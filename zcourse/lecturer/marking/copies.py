"""Noting answers that are the worked solution's, or another student's. No mark is changed."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ... import course
from ..assigning.key import HANDOUT, SOLUTION, Key
from ..blanking import ASKS, BEGIN
from ..notebook_file import Cell, read_cells
from .likeness import Fingerprint, Statement, shape, statements
from .rows import Row

LONG = 50  # names, numbers, operators and keywords: five to ten lines
LONG_PROSE = 25  # words
FEW, COMMON = 5, 0.05  # more students than both of these share an answer because it is natural


@dataclass(frozen=True)
class Reference:
    """What the class was given for one sheet, and what it was not."""

    given: list[Cell]
    supplied: set[str]
    stubs: dict[str, int]
    solved: set[tuple[str, str]]

    def long_answers(self, cells: list[Cell]) -> dict[str, str]:
        """The digest of each answer that is long, beyond what the handout supplies."""
        shapes = _shapes(cells, self.stubs, self.supplied)
        return {n: one.digest for n, one in shapes.items() if one.size - self.stubs[n] >= LONG}


def _read(path: Path) -> list[Cell]:
    try:
        return read_cells(path.read_bytes())
    except (OSError, ValueError):  # a key is enough to mark with
        return []


def _code(cells: list[Cell]) -> list[Statement]:
    return [statement for cell in cells if cell.is_code for statement in statements(cell.source)]


def _shapes(
    cells: list[Cell], names: Collection[str], given: Collection[str]
) -> dict[str, Fingerprint]:
    code = _code(cells)
    return {name: shape(code, name, names, given) for name in names}


def _reference(names: Collection[str], lessons: Collection[int], folder: Path | None) -> Reference:
    def notebooks(stock: str, own: str) -> list[list[Cell]]:
        paths = [course.notebook(stock, lesson) for lesson in lessons]
        return [_read(path) for path in ([folder / own] if folder else []) + paths]

    handouts = notebooks("exercises", HANDOUT)
    given = [cell for cells in handouts for cell in cells]
    taught = [cell for lesson in lessons for cell in _read(course.notebook("notebooks", lesson))]
    texts = (cell.source for cell in given + taught if not cell.is_code)
    quoted = [code for text in texts for code in re.findall(r"(?s)```\w*\n(.*?)```", text)]
    supplied = {s.outline for s in _code(given + taught)}
    supplied |= {s.outline for code in quoted for s in statements(code)}
    stubs = {n: max((s.size for s in _code(given) if n in s.sets), default=0) for n in names}
    solved = {
        (name, one.digest)
        for cells in notebooks("solutions", SOLUTION)
        for name, one in _shapes(cells, names, supplied).items()
    }
    return Reference(given, supplied, stubs, solved)


@cache
def _lessons() -> dict[frozenset[str], int]:
    """Each stock sheet by its questions, without loading their checks."""
    sheets = {n: _read(course.notebook("exercises", n)) for n in course.modules(course.ANSWERS)}
    return {
        frozenset(name for cell in cells if cell.is_code for name in ASKS.findall(cell.source)): n
        for n, cells in sheets.items()
    }


class Copies:
    """Takes the notebooks one by one, and keeps only digests, so the work grows with the class."""

    def __init__(self, key: Key | None, folder: Path | None) -> None:
        self._key, self._folder = key, folder
        self._references: dict[frozenset[str], Reference] = {}
        self._holders: dict[tuple[str, str], list[Row]] = defaultdict(list)
        self._count = 0

    def reference(self, questions: Collection[str]) -> Reference:
        """That of the sheet with these questions."""
        names = frozenset(questions)
        if names not in self._references:
            stock = self._key.lessons.values() if self._key else [_lessons().get(names)]
            lessons = {lesson for lesson in stock if lesson is not None}
            self._references[names] = _reference(questions, lessons, self._folder)
        return self._references[names]

    def add(self, row: Row, cells: list[Cell], questions: Collection[str]) -> None:
        """Note the worked solution at once, and remember the other long answers."""
        reference = self.reference(questions)
        answers = reference.long_answers(cells)
        same = [name for name, digest in answers.items() if (name, digest) in reference.solved]
        if any(cell.is_code and BEGIN in cell.source for cell in cells):
            row.notes.append(f"It was made from the worked solution: it has the line {BEGIN}.")
        elif same:
            row.notes.append(f"It holds the worked solution's code for {', '.join(same)}.")
        self._count += 1
        for name in answers.keys() - same:
            self._holders[name, answers[name]].append(row)

    def add_prose(self, row: Row, question: str, text: str) -> None:
        """Remember a long written answer, whatever its case and punctuation."""
        words = re.findall(r"\w+", text.casefold())
        if len(words) >= LONG_PROSE:
            self._holders[question, hashlib.sha256(repr(words).encode()).hexdigest()].append(row)

    def note_pairs(self) -> list[str]:
        """Note who shares a long answer. Return a warning for each that too many share."""
        warnings = []
        shared: dict[Row, dict[Row, list[str]]] = defaultdict(lambda: defaultdict(list))
        for (name, _), rows in sorted(self._holders.items()):
            people = {row.sender.person if row.sender else row.file: row for row in rows}
            if len(people) > max(FEW, COMMON * self._count):
                some = ", ".join(row.label for row in list(people.values())[:3])
                warnings.append(
                    f"{len(people)} students, such as {some}, have the same answer to {name}. "
                    "With so many it may be the natural one, so they have no note."
                )
                continue
            for row in people.values():
                for other in people.values():
                    if other is not row and name not in shared[row][other]:
                        shared[row][other].append(name)
        for row, others in shared.items():
            closest = sorted(others, key=lambda other: -len(others[other]))
            listed = "; ".join(f"{o.file} ({', '.join(others[o])})" for o in closest[:3])
            more = f", and {len(closest) - 3} more" * (len(closest) > 3)
            row.notes.append(f"Apart from names and layout, its answer is that of {listed}{more}.")
        return warnings
