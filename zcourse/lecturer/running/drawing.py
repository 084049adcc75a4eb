"""Leaving out statements that only draw. Nobody sees the figures, and they take half of the time.

Whenever there is doubt, the statement runs.
"""

import ast

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .steps import DEFINITIONS, Step

LIBRARIES = {"numpy", "scipy", "math", "control", "zcourse"}
PLOTS = {"plot", "root_locus", "pole_zero_map", "diagram", "bode_plot", "nyquist_plot"}
PURE = {"zip", "enumerate", "range", "len", "abs", "min", "max", "round", "float", "int", "str"}
PURE_METHODS = {"items", "keys", "values", "format"}
WRITES = {"random", "copyto", "put", "place", "putmask", "fill_diagonal", "at", "seterr"}
# In a loop over axes and other things, these tell the axes. A controller has a step too.
OF_AXES = {*dir(pyplot), *dir(Axes), *dir(Figure)} - {
    *dir(list),
    *dir(dict),
    *dir(np.ndarray),
    "step",
}
PLAIN = (ast.Expr, ast.Assign, ast.For, ast.If)


def without_drawing(plan: list[Step | str]) -> list[Step | str]:
    """Drop each statement that draws, changes nothing else, and sets no name that is read later."""
    steps = [step for step in plan if isinstance(step, Step)]
    origins: dict[str, str] = {}  # of each name: a library, "figure", or "own" for a function
    idle, figures = set(), set()
    for step in steps:
        if isinstance(step.node, ast.Import | ast.ImportFrom):
            module = (getattr(step.node, "module", "") or step.node.names[0].name).split(".")[0]
            alone = isinstance(step.node, ast.ImportFrom) or len(step.node.names) == 1
            origin = "figure" if module == "matplotlib" else module if alone else ""
        elif _only_draws(step, origins):
            # A loop's other variables may be anything.
            origin = "figure" if isinstance(step.node, ast.Assign) else ""
            idle.add(id(step))
        else:
            origin = "own" if step.reads_later or isinstance(step.node, DEFINITIONS) else ""
        origins |= dict.fromkeys(step.binds, origin)
        figures |= step.binds if origin == "figure" or id(step) in idle else set()

    always = {name for step in steps for name in step.reads_later}
    needed = set(always)
    kept: list[Step | str] = []
    for item in reversed(plan):
        if isinstance(item, str):
            needed.add(item)
        elif id(item) in idle and not needed & figures:
            continue
        else:
            if isinstance(item.node, ast.Assign | ast.FunctionDef):
                needed -= item.binds - always
            needed |= item.reads if isinstance(item.node, DEFINITIONS) else _loads(item)
        kept.append(item)
    return kept[::-1]


def _loads(step: Step) -> set[str]:
    """The names whose value from before the statement it may see."""
    node, names = step.node, set()
    for part in ast.walk(node):
        match part:
            case ast.Name(id=name, ctx=ast.Load()) | ast.AugAssign(target=ast.Name(id=name)):
                names.add(name)
    if isinstance(node, ast.For):
        names -= _names(node.target) - _names(node.iter)
    return names & (step.reads | step.binds)  # the others belong to comprehensions


def _names(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


def _only_draws(step: Step, origins: dict[str, str]) -> bool:
    known = {origins.get(name) for name in step.reads}
    if "own" in known or "figure" not in known and not any(word in step.source for word in PLOTS):
        return False
    axes: set[str] = set()
    if isinstance(step.node, ast.For) and "figure" in map(origins.get, _names(step.node.iter)):
        axes = _names(step.node.target)
    draws = False
    for node in ast.walk(step.node):
        if isinstance(node, ast.stmt) and not isinstance(node, PLAIN):
            return False
        if isinstance(node, ast.Subscript | ast.Attribute) and isinstance(node.ctx, ast.Store):
            return False
        if not isinstance(node, ast.Call):
            continue
        root, *path = _path(node.func)
        if any(keyword.arg == "out" for keyword in node.keywords) or WRITES & {root, *path}:
            return False
        method = path[-1] if path else ""
        if method in PLOTS or origins.get(root) == "figure" or (root in axes and method in OF_AXES):
            draws = True
        elif not (
            origins.get(root) in LIBRARIES
            or method in PURE_METHODS
            or (root in PURE and root not in origins)
        ):
            return False
    return draws


def _path(node: ast.expr) -> list[str]:
    """The names in ``a[0].b.c``, which are a, b and c."""
    if isinstance(node, ast.Attribute):
        return [*_path(node.value), node.attr]
    if isinstance(node, ast.Subscript):
        return _path(node.value)
    return [node.id if isinstance(node, ast.Name) else ""]
