"""From the text of a cell to its statements, and the names that each one reads and sets.

None of this decides what runs first. It tells when to read an answer, and how to rescue a notebook.
"""

import ast
import re
import symtable
import textwrap
from dataclasses import dataclass, field
from typing import NamedTuple

from IPython.core.inputtransformer2 import TransformerManager

MAX_REPAIRS = 20
TIMING = re.compile(r"\A\s*%%(?:time|capture|prun)\b.*|^([ \t]*)%time[ \t]+", re.MULTILINE)
CONTINUES = re.compile(r"[\s)\]}#]|$|(else|elif|except|finally)\b")
SETS = re.compile(r"^[ \t]*(?:def +(\w+)|(\w+) *=(?!=))", re.MULTILINE)
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


@dataclass
class Step:
    """One statement.

    Attributes
    ----------
    binds, changes, reads : set of str
        The names that it sets, may alter in place, and needs when it runs.
    reads_later : set of str
        The names that the function it defines needs when that is called.
    asks, checks : set of str
        The questions that it asks, and the names that it passes to a check.
    """

    source: str
    node: ast.stmt
    binds: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    reads: set[str] = field(default_factory=set)
    reads_later: set[str] = field(default_factory=set)
    asks: set[str] = field(default_factory=set)
    checks: set[str] = field(default_factory=set)

    @property
    def is_placeholder(self) -> bool:
        """Say whether this is still the three dots of the handout."""
        node = self.node
        if isinstance(node, ast.FunctionDef):
            body = node.body[bool(ast.get_docstring(node)) :]
            return len(body) == 1 and isinstance(body[0], ast.Return) and _dots(body[0].value)
        return isinstance(node, ast.Assign) and _dots(node.value)


class BadLine(NamedTuple):
    """A line that is not Python, with the names that its statement seems to set."""

    line: str
    reason: str
    names: list[str]


def _dots(node: ast.expr | None) -> bool:
    if isinstance(node, ast.Dict):
        return bool(node.values) and all(map(_dots, node.values))
    return isinstance(node, ast.Constant) and node.value is ...


def split(source: str) -> tuple[list[Step], list[BadLine], str]:
    """Return a cell's statements, its bad lines, and its text without those and without timers."""
    untimed = TIMING.sub(lambda match: match[1] or "", source)
    lines = textwrap.dedent(untimed).split("\n")
    faults: list[BadLine] = []
    for _ in range(MAX_REPAIRS):
        try:
            text = "\n".join(lines)
            return [analyse(node) for node in _parse(text)], faults, text if faults else untimed
        except SyntaxError as error:
            at = min(max((error.lineno or 1) - 1, 0), len(lines) - 1)
            line = lines[at].strip()
            cut = _cut(lines, at, unfinished=error.msg.startswith("expected an indented block"))
            faults.append(BadLine(line, f"SyntaxError: {error.msg}", sorted(names_set(cut))))
        except (ValueError, RuntimeError, MemoryError) as error:
            return [], [BadLine(lines[0], f"{type(error).__name__}: {error}", [])], ""
    return [], faults[:1], ""


def names_set(text: str) -> set[str]:
    """The names that code seems to set, even if it is not Python."""
    return {function or variable for function, variable in SETS.findall(text)}


def code_in_text(source: str) -> list[Step]:
    """The statements of a text cell, if all of it is Python."""
    try:
        return [analyse(node) for node in ast.parse(source).body]
    except (SyntaxError, ValueError, RuntimeError, MemoryError):
        return []


def _parse(source: str) -> list[ast.stmt]:
    try:
        return ast.parse(source).body
    except SyntaxError:
        # IPython drops blank lines at the top, and errors must keep their line numbers.
        top = re.match(r"(?:[ \t]*\n)*", source)
        return ast.parse((top[0] if top else "") + TransformerManager().transform_cell(source)).body


def _cut(lines: list[str], at: int, *, unfinished: bool) -> str:
    """Take out the whole top-level statement round a line, or the unfinished one before it."""
    start = at - 1 if unfinished and at else at
    while start > 0 and CONTINUES.match(lines[start]):
        start -= 1
    stop = start + 1
    while stop < len(lines) and CONTINUES.match(lines[stop]):
        stop += 1
    cut, lines[start:stop] = lines[start:stop], [""] * (stop - start)
    return "\n".join(cut)


def analyse(node: ast.stmt) -> Step:
    """Find what a statement reads and sets."""
    step = Step(ast.unparse(node), node)
    try:
        table = symtable.symtable(step.source, "cell", "exec")
    except SyntaxError:  # such as a stray return: running it says so
        return step
    for symbol in table.get_symbols():
        if symbol.is_assigned() or symbol.is_imported():
            step.binds.add(symbol.get_name())
        elif symbol.is_referenced():
            step.reads.add(symbol.get_name())
    inner, scopes = set(), table.get_children()
    while scopes:
        scope = scopes.pop()
        scopes += scope.get_children()
        inner |= {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
    if isinstance(node, DEFINITIONS) or isinstance(getattr(node, "value", None), ast.Lambda):
        step.reads_later = inner
        return step
    step.reads |= inner - step.binds
    for part in ast.walk(node):
        match part:
            case ast.Call(func=ast.Attribute(attr="check"), args=[ast.Name(id=name)]):
                step.checks.add(name)
            case ast.Call(func=ast.Attribute(attr="question"), args=[ast.Constant(str(name))]):
                step.asks.add(name)
            case (
                ast.Expr(value=ast.Call(func=ast.Attribute(value=ast.Name(id=name))))
                | ast.Subscript(value=ast.Name(id=name), ctx=ast.Store())
                | ast.Attribute(value=ast.Name(id=name), ctx=ast.Store())
            ):
                step.changes.add(name)
    return step
