"""Making an assignment, and the key of a stock sheet."""

import secrets
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import nbformat

from ... import course
from ..blanking import BEGIN, blank_sheet
from ..files import write_whole
from .fairness import check_headings
from .handout import compose, prelude
from .install_cell import install_cell
from .key import HANDOUT, PROBLEMS, SOLUTION, Key, check_points
from .sources import Source, choose, stock_source


@dataclass(frozen=True)
class Assignment:
    """The key, and the other files of the assignment by name.

    ``sources`` are the lecturer's own files that it was made from, if any.
    """

    key: Key
    files: dict[str, bytes]
    sources: list[Path]

    def save(self, folder: Path) -> None:
        """Write the files. The key comes last, so that a folder with a key is whole."""
        for name, content in self.files.items():
            write_whole(folder / name, content)
        self.key.save(folder)


def make_assignment(
    words: Sequence[str],
    title: str | None = None,
    points: Mapping[str, float] | None = None,
    *,
    install_from: str | None = None,
    hints: str = "stock",
) -> Assignment:
    """Put together the questions that the words name. ``points`` go by name or by new number.

    ``hints`` says whose hints the handout gives: "all", "stock" or "none".
    """
    sources = [choose(word) for word in words]
    for i, source in enumerate(sources):
        if any(source.path == earlier.path for earlier in sources[:i]):
            sources[i] = replace(source, opening=[], closing=[])
    for source in sources:
        check_headings(source)
    problems = {source.problems.resolve() for source in sources if source.problems}
    if len(problems) > 1:
        raise ValueError("An assignment can have one problem file. Put the questions together.")
    titles = list(dict.fromkeys(source.title for source in sources))
    title = " ".join((title or (titles[0] if len(titles) == 1 else "Assignment")).split())
    key = _key(sources, title, points or {}, secrets.token_hex(16))
    private = len(key.lessons) < len(key.questions)
    notebooks = {
        HANDOUT: blank_sheet(compose(sources, key, hints=hints), key.questions),
        SOLUTION: compose(sources, key, PROBLEMS if private else None),
    }
    if install_from is not None:
        first = nbformat.v4.new_code_cell(install_cell(install_from), id="install")
        notebooks[HANDOUT].cells.insert(0, first)
    files = {
        name: f"{nbformat.writes(notebook)}\n".encode() for name, notebook in notebooks.items()
    }
    if private:
        files[PROBLEMS] = min(problems).read_bytes()
    own = [source.path for source in sources if source.path.parent != course.root() / "solutions"]
    return Assignment(key, files, [*own, *problems])


@cache
def stock_key(lesson: int, size: int | None = None) -> Key:
    """The key of a lesson's own sheet. Its test inputs differ from those of ``check``.

    An earlier edition of the sheet has only the first ``size`` questions.
    """
    source = stock_source(lesson)
    if size is not None and size < len(source.sections):
        title = f"{source.title} (as it was with {size} questions)"
        source = replace(source, sections=source.sections[:size], title=title)
    return _key([source], source.title, {}, "grade")


def _key(sources: list[Source], title: str, points: Mapping[str, float], secret: str) -> Key:
    sections = [section for source in sources for section in source.sections]
    names = [section.question.name for section in sections]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"The question {twice[0]} is there twice. Each needs a name of its own.")
    for section in sections:
        if not any(BEGIN in cell.source for cell in section.cells):
            raise ValueError(
                f"The answer to {section.question.name} would reach the students. Put it between "
                f"{BEGIN} and ### END SOLUTION."
            )
    questions = {section.question.name: section.question for section in sections}
    numbered = {str(number): name for number, name in enumerate(names, start=1)}
    for word, value in points.items():
        name = numbered.get(word, word)
        if name not in questions:
            raise ValueError(f"There is no question {word!r}. There are: {', '.join(names)}.")
        questions[name] = replace(questions[name], points=check_points(name, value))
    lessons = {s.question.name: s.lesson for s in sections if s.lesson is not None}
    return Key(title, questions, lessons, prelude(sources), secret)
