"""From a solution notebook to the sheet that a student gets.

A cell tagged ``solution`` is left out. In a code cell, the lines from ``### BEGIN SOLUTION`` to
``### END SOLUTION`` become three dots: ``return ...`` inside a function, else ``name = ...``.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ..grading.probing import Probe
from ..grading.questions import Question

if TYPE_CHECKING:  # it takes seconds to load, and marking does not need it
    from nbformat import NotebookNode

BEGIN, END = "### BEGIN SOLUTION", "### END SOLUTION"
REGION = re.compile(rf"^([ \t]*){BEGIN}[ \t]*\n.*?^[ \t]*{END}[ \t]*$", re.MULTILINE | re.DOTALL)
ASKS = re.compile(r"""\.question\(\s*["'](\w+)["']\s*\)""")


def is_solution(cell: NotebookNode) -> bool:
    """Say whether the whole cell is for the solutions only."""
    return "solution" in cell.get("metadata", {}).get("tags", [])


def asked_in(cells: Iterable[NotebookNode]) -> list[str]:
    """The names of the questions that these cells ask, in order."""
    return [name for c in cells if c.cell_type == "code" for name in ASKS.findall(c.source)]


def blank_sheet(solution: NotebookNode, questions: Mapping[str, Question]) -> NotebookNode:
    """Return the student's copy, with no outputs."""
    sheet = copy.deepcopy(solution)
    sheet.cells = [cell for cell in sheet.cells if not is_solution(cell)]
    name = ""
    for cell in sheet.cells:
        name = (asked_in([cell]) or [name])[-1]
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            if name and BEGIN in cell.source:
                if name not in questions:
                    raise ValueError(f"The notebook asks {name!r}, which the problem file lacks.")
                cell.source = _without_solution(cell.source, name, questions[name].posed("")[1])
        if re.search(r"(BEGIN|END) +SOLUTION", cell.source, re.IGNORECASE):
            raise ValueError(
                "A solution would reach the students. In a code cell after sheet.question(...), "
                f"put {BEGIN} and {END} each on a line of its own. The cell is:\n{cell.source}"
            )
    return sheet


def _without_solution(source: str, name: str, probe: Probe) -> str:
    keys = list(probe.get("parts", []))
    value = "{\n" + "".join(f'    "{key}": ...,\n' for key in keys) + "}" if keys else "..."
    if "written" in probe:
        value += '  # your words between r""" and """, or your figure'

    def dots(region: re.Match[str]) -> str:
        if indent := region[1]:
            return f"{indent}return ...  # replace this line with your code"
        return f"{name} = {value}"

    return REGION.sub(dots, source)
