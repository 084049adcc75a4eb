"""Whose notebook this is, read from its code without running it."""

import ast
import re
from collections.abc import Iterable

from ...grading.questions import normal_id
from .steps import Step

# An id without its quotes, or on a line that is not Python for some other reason.
LOOSE = re.compile(r"""student_id\s*=\s*["'“”‘’]*([\w@.+/ -]+?)["'“”‘’]*\s*(?:#.*)?""")


def find_ids(steps: Iterable[Step], bad_lines: Iterable[str]) -> list[str]:
    """Return every id in the notebook. The first is the one that gave the student their numbers."""
    values: dict[str, str] = {}
    typed = [match[1] for line in bad_lines if (match := LOOSE.fullmatch(line))]
    used = []
    for step in steps:
        node = step.node
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            text = _text(node.value, values)
            if "student_id" in step.binds:
                if text is None and (loose := LOOSE.fullmatch(step.source)):
                    text = loose[1].replace(" ", "").strip(".")
                typed.append(text or "")
            values |= dict.fromkeys(step.binds, text) if text is not None else {}
        for part in ast.walk(node) if "Sheet(" in step.source else ():
            if isinstance(part, ast.Call) and ast.unparse(part.func).endswith("Sheet"):
                arguments = [*part.args, *(k.value for k in part.keywords if k.arg == "student_id")]
                used += [_text(argument, values) or "" for argument in arguments[:1]]
    return list(dict.fromkeys(filter(None, map(normal_id, [*used[::-1], *typed[::-1]]))))


def _text(node: ast.expr, values: dict[str, str]) -> str | None:
    match node:
        case ast.Constant(value=str() | int() | float() as value):
            return str(value)
        case ast.Name(id=name):
            return values.get(name)
        case ast.JoinedStr(values=parts):
            texts = [_text(part, values) for part in parts]
            return None if None in texts else "".join(map(str, texts))[:1000]
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return _text(ast.JoinedStr([left, right]), values)
        case (
            ast.FormattedValue(value=inner, format_spec=None)
            | ast.Call(func=ast.Name(id="str"), args=[inner])
            | ast.Call(func=ast.Attribute(value=inner, attr="strip" | "lower" | "upper"), args=[])
        ):
            return _text(inner, values)
    return None
