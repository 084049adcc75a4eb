"""What stands in for Jupyter and for the exercise sheet while a notebook is marked."""

import sys
import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

import matplotlib.pyplot as plt
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import zcourse

from ...grading import sheet
from ...grading.private import Later
from ...grading.verdict import Verdict

# These install, draw, measure or wait, and none of them changes an answer.
IDLE_MAGICS = """pip conda mamba micromamba uv matplotlib gui timeit debug pdb reset
load_ext reload_ext autoreload aimport"""


def _nothing(*args: Any, **kwargs: Any) -> None:
    pass


@cache
def start_shell() -> InteractiveShell:
    """An IPython shell that shows nothing and runs no ``!`` commands."""
    config = Config()
    config.HistoryManager.enabled = False
    shell = InteractiveShell.instance(config=config)
    vars(shell.display_formatter)["format"] = lambda *args, **kwargs: ({}, {})
    vars(shell).update(system=_nothing, getoutput=lambda *args, **kwargs: [])
    shell.user_ns.update(exit=sys.exit, quit=sys.exit)
    for name in IDLE_MAGICS.split():
        shell.register_magic_function(_nothing, "line", name)
    shell.register_magic_function(_nothing, "cell", "timeit")
    plt.switch_backend("agg")
    plt.show = lambda *args, **kwargs: plt.close("all")
    plt.pause = _nothing
    warnings.simplefilter("ignore")
    return shell


def stand_in_sheet(numbers: Mapping[str, Mapping[str, Any]], checked: dict[str, Any]) -> None:
    """Make every ``Sheet`` give these numbers. Its checks only note the answer, in ``checked``."""

    class Sheet:
        __init__ = _nothing

        def summary(self) -> sheet.Summary:
            return sheet.Summary([])

        def question(self, name: str) -> sheet.Asked:
            if name not in numbers:
                raise ValueError(f"This assignment has no question {name!r}.")

            def check(answer: Any) -> Verdict:
                checked[name] = answer
                return Later(0)

            asked = sheet.Asked(**numbers[name])
            asked.check = check
            return asked

    vars(zcourse)["Sheet"] = vars(sheet)["Sheet"] = Sheet
