"""The code of an answer in a form that no renaming, comment or layout changes. It is never run."""

import ast
import hashlib
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

MAX_CELL = 20_000  # characters; a longer cell is pasted data
IGNORED = {"ctx", "annotation", "returns", "type_comment", "kind"}
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
PERSONAL = ("sheet", "student_id")  # each student has their own
NAME, LOCAL, SIGN = range(3)

Token = tuple[int, str]


class Statement(NamedTuple):
    """One statement at the top of a cell.

    ``size`` counts its names, numbers, operators and keywords. ``sets`` are the names that it
    gives a new value, and ``changes`` those that it may alter.
    """

    tokens: tuple[Token, ...]
    size: int
    outline: str
    sets: frozenset[str]
    changes: frozenset[str]
    reads: frozenset[str]


class Fingerprint(NamedTuple):
    """Two answers with one digest differ in nothing but their names."""

    digest: str
    size: int


@lru_cache(maxsize=2000)  # most cells are the handout's
def statements(source: str) -> tuple[Statement, ...]:
    """The statements of a cell, apart from imports. One that is not Python has none."""
    if len(source) > MAX_CELL:
        return ()
    try:
        with warnings.catch_warnings(action="ignore"):
            body = ast.parse(re.sub(r"(?m)^[%!].*", "", source)).body
        return tuple(_statement(n) for n in body if not isinstance(n, ast.Import | ast.ImportFrom))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return ()


def shape(
    code: list[Statement], name: str, others: Collection[str], supplied: Collection[str]
) -> Fingerprint:
    """The statements that lead to ``name``, stopping at the answers to the ``others``.

    Those whose outline is among the ``supplied`` add nothing to the size.
    """
    needed, used = {name}, []
    for statement in reversed(code):
        if needed & statement.changes:
            used.append(statement)
            needed = (needed - statement.sets) | statement.reads.difference(others, PERSONAL)
            needed |= {name} & statement.reads
    own = {name for statement in code for name in statement.changes}
    tokens = [token for statement in reversed(used) for token in statement.tokens]
    size = sum(statement.size for statement in used if statement.outline not in supplied)
    return Fingerprint(_digest(tokens, own), size)


def _digest(tokens: Iterable[Token], own: Collection[str] | None) -> str:
    """Number the notebook's own names, or all names, in the order in which they first appear."""
    numbers: dict[str, int] = {}
    words = (
        f"#{numbers.setdefault(text, len(numbers))}"
        if kind == NAME and (own is None or text in own)
        else text
        for kind, text in tokens
    )
    return hashlib.sha256("\0".join(words).encode(errors="replace")).hexdigest()[:24]


def _statement(node: ast.stmt) -> Statement:
    tokens = tuple(_tokens(node, {}))
    sets, changes = set(), set()
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        sets = changes = {node.name}
    else:
        for part in ast.walk(node):
            match part:
                case (
                    ast.Name(id=name, ctx=ast.Store())
                    | ast.Subscript(value=ast.Name(id=name), ctx=ast.Store())
                    | ast.Attribute(value=ast.Name(id=name), ctx=ast.Store())
                    | ast.Call(func=ast.Attribute(ast.Name(id=name), "append" | "extend"))
                ):
                    changes.add(name)
        if isinstance(node, ast.Assign):
            targets = (t for target in node.targets for t in getattr(target, "elts", [target]))
            sets = {target.id for target in targets if isinstance(target, ast.Name)}
    loaded = {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and type(n.ctx) is ast.Load}
    reads = loaded & {text for kind, text in tokens if kind == NAME}
    size = sum(isinstance(n, ast.expr | ast.stmt) for n in ast.walk(node))
    names = map(frozenset, (sets, changes, reads))
    return Statement(tokens, size, _digest(tokens, None), *names)


def _tokens(node: object, local: dict[str, str]) -> Iterator[Token]:
    if isinstance(node, list):
        for item in node:
            if not (isinstance(item, ast.Expr) and isinstance(item.value, ast.Constant)):
                yield from _tokens(item, local)
        yield SIGN, "]"
    elif isinstance(node, ast.AST):
        yield SIGN, type(node).__name__
        inner = local | _locals(node, len(local)) if isinstance(node, FUNCTIONS) else local
        for field, value in ast.iter_fields(node):
            if field in ("id", "name") or (field == "arg" and isinstance(node, ast.arg)):
                yield (LOCAL, local[value]) if value in local else (NAME, str(value))
            elif field not in IGNORED:
                yield from _tokens(value, inner)
    else:
        yield SIGN, repr(node)


def _locals(function: ast.AST, start: int) -> dict[str, str]:
    names = [
        node.id if isinstance(node, ast.Name) else node.arg
        for node in ast.walk(function)
        if isinstance(node, ast.arg) or isinstance(node, ast.Name) and type(node.ctx) is ast.Store
    ]
    return {name: f"${start + i}" for i, name in enumerate(dict.fromkeys(names))}
