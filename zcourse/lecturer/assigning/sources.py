"""Solution notebooks, cut into their set-up and a section for each question."""

import ast
import json
import re
from dataclasses import dataclass, replace
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ... import course
from ...grading.problem_file import load_problems
from ...grading.questions import Question, stock, stock_lessons
from ..blanking import asked_in
from ..notebook_file import parse_json


@dataclass(frozen=True)
class Section:
    """One question and its cells. A private question has no lesson."""

    question: Question
    lesson: int | None
    cells: list[NotebookNode]


@dataclass(frozen=True)
class Source:
    """One solution notebook.

    Attributes
    ----------
    opening, closing : list of cells
        What stands before and after the questions, apart from the title, set-up and summary.
    setup : list of str
        The statements of the set-up cell, without those that name the student and the sheet.
    """

    path: Path
    title: str
    opening: list[NotebookNode]
    setup: list[str]
    sections: list[Section]
    closing: list[NotebookNode]
    problems: Path | None


def choose(word: str) -> Source:
    """Open what a word of the command names: ``3``, ``3:1,4``, ``3:name`` or ``own.ipynb``."""
    match = re.fullmatch(r"(\d{1,9}|.+\.ipynb)(?::([\w, -]+))?", word, re.IGNORECASE)
    if not match:
        raise ValueError(
            f"{word!r} is not a lesson (3), a choice from one (3:1,4) or a solution notebook "
            "(own.ipynb). A problem file is named in its notebook's set-up cell."
        )
    source = stock_source(int(match[1])) if match[1].isdigit() else read_source(Path(match[1]))
    if not match[2]:
        return source
    known = {str(i): section for i, section in enumerate(source.sections, start=1)}
    listed = ", ".join(f"{i} {section.question.name}" for i, section in known.items())
    known |= {section.question.name: section for section in source.sections}
    picks: list[str] = []
    for pick in match[2].replace(",", " ").split():
        span = re.fullmatch(r"(\d\d?)-(\d\d?)", pick)
        picks += [*map(str, range(int(span[1]), int(span[2]) + 1))] or [pick] if span else [pick]
    if unknown := [pick for pick in picks or [""] if pick not in known]:
        raise ValueError(f"{source.path.name} has no question {unknown[0]!r}. It has: {listed}.")
    return replace(source, sections=[known[pick] for pick in picks])


def stock_source(lesson: int) -> Source:
    """A lesson's sheet. Its opening and closing words are about practice, so they are left out."""
    return replace(read_source(course.notebook("solutions", lesson)), opening=[], closing=[])


def read_source(path: Path) -> Source:
    """Read a solution notebook."""
    cells = _cells(path)
    asks = [i for i, cell in enumerate(cells) if asked_in([cell])]
    setups = [i for i, c in enumerate(cells) if c.cell_type == "code" and "Sheet(" in c.source]
    if not asks or len(setups) != 1 or setups[0] >= asks[0]:
        raise ValueError(
            f"{path} needs one cell with sheet = zc.Sheet(student_id, ...), and below it a cell "
            'with sheet.question("name") for each question.'
        )
    setup, problems, lesson = _setup(path, cells[setups[0]].source)
    own = load_problems(problems) if problems else {}
    starts = [_start(cells, after, ask) for after, ask in zip([setups[0], *asks], asks)]
    ends = (i for i in range(asks[-1] + 1, len(cells)) if _is_summary(cells[i]))
    end = next(ends, len(cells))
    sections = []
    for ask, start, stop in zip(asks, starts, [*starts[1:], end]):
        name, *others = asked_in([cells[ask]])
        if others:
            raise ValueError(f"In {path}, ask {name} and {others[0]} in cells of their own.")
        sections.append(Section(*_find(path, name, own, lesson), cells[start:stop]))
    opening = [cell for i, cell in enumerate(cells[: starts[0]]) if i != setups[0]]
    title = path.stem
    if opening and opening[0].cell_type == "markdown" and opening[0].source.startswith("# "):
        title, _, opening[0].source = opening[0].source[2:].partition("\n")
    opening = [cell for cell in opening if cell.source.strip()]
    closing = [cell for cell in cells[end:] if cell.source.strip() and not _is_summary(cell)]
    return Source(path, title.strip(), opening, setup, sections, closing, problems)


def _cells(path: Path) -> list[NotebookNode]:
    if not path.is_file():
        raise ValueError(f"There is no notebook {path}.")
    try:
        notebook = nbformat.reader.reads(json.dumps(parse_json(path.read_bytes())))
        cells = nbformat.convert(notebook, 4).cells
        for cell in cells:
            cell.source = cell.source.replace("\r\n", "\n")
    except Exception as error:  # nbformat raises whatever a missing field leads to
        raise ValueError(f"{path} cannot be read as a notebook. {error}") from None
    return cells


def _is_summary(cell: NotebookNode) -> bool:
    if cell.cell_type == "code":
        return cell.source.strip() == "sheet.summary()"
    return cell.source.startswith("## Your marks")


def _start(cells: list[NotebookNode], after: int, ask: int) -> int:
    """A section starts at its heading, or failing that with the text just above its numbers."""
    text = [i for i in range(after + 1, ask) if cells[i].cell_type == "markdown"]
    for heading in (r"#+ +\d+\.", r"#+ "):
        if found := [i for i in text if re.match(heading, cells[i].source.lstrip())]:
            return found[-1]
    return ask - 1 if ask - 1 in text else ask


def _setup(path: Path, source: str) -> tuple[list[str], Path | None, int | None]:
    magics = re.findall(r"^[%!].*", source, re.MULTILINE)
    source = re.sub(r"^[%!].*", "", source, flags=re.MULTILINE)
    statements, options = [], None
    try:
        for node in ast.parse(source).body:
            text = ast.get_source_segment(source, node) or ""
            if isinstance(node, ast.Assign) and re.match(r"sheet\s*=\s*(\w+\.)?Sheet\(", text):
                keywords = getattr(node.value, "keywords", [])
                options = {k.arg: ast.literal_eval(k.value) for k in keywords}
            elif not re.match(r"student_id\s*=", text):
                statements.append(ast.unparse(node) if getattr(node, "decorator_list", 0) else text)
    except (SyntaxError, ValueError) as error:
        raise ValueError(f"The set-up cell of {path} cannot be read: {error}") from None
    if options is None:
        raise ValueError(
            f"The set-up cell of {path} needs the line sheet = zc.Sheet(student_id, ...)."
        )
    problems = path.parent / options["problems"] if "problems" in options else None
    return magics + statements, problems, options.get("lesson")


def _find(
    path: Path, name: str, own: dict[str, Question], lesson: int | None
) -> tuple[Question, int | None]:
    """A question is private unless it is the very one that a lesson has."""
    question = own.get(name)
    if question and question.answer.__module__ not in course.modules(course.ANSWERS).values():
        return question, None
    for number in [lesson] if lesson and name in stock(lesson) else stock_lessons():
        if name in stock(number):
            return stock(number)[name], number
    raise ValueError(f"{path} asks {name!r}, which is neither in its problem file nor in a lesson.")
