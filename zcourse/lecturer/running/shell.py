"""The IPython shell that stands in for Jupyter's kernel while a notebook is marked."""

import ast
import contextlib
import linecache
import re
from collections.abc import Callable
from functools import cache
from typing import Any

from IPython.core.interactiveshell import ExecutionResult, InteractiveShell
from traitlets.config import Config

from .figures import leave_unpainted

# These install, choose a screen, reload or wait for a person, and none of them changes an answer.
IDLE_MAGICS = (
    "pip conda mamba micromamba uv matplotlib gui debug pdb load_ext reload_ext autoreload aimport"
)
# Without one of these, IPython has nothing to translate, and finding that out takes it long.
ESCAPES = re.compile(r"[%!?]|^\s*[/,;]", re.MULTILINE)
REPEATS = re.compile(r"^((?:\s*-[oqtc]+\b)*)(?:\s*-[nr]\s*\d+)*")


def _nothing(*args: Any, **kwargs: Any) -> None:
    pass


class Shell(InteractiveShell):
    """Runs cells as IPython does. It shows nothing, and runs no ``!`` commands.

    Attributes
    ----------
    may_run : function of (statement, line)
        Is asked before each statement of a cell.
    failed : function of (statement, line, error)
        Is told of each statement that fails.
    rescuing : bool
        Go on with a cell after a failure, and ignore ``%reset``.
    lost_something : bool
        Whether ``rescuing`` would have made a difference.
    """

    may_run: Callable[[ast.stmt, str], bool] = staticmethod(lambda node, line: True)
    failed: Callable[[ast.stmt, str, BaseException], None] = staticmethod(_nothing)
    rescuing = lost_something = False
    _depth = 0  # a magic such as %%capture runs a cell within the cell

    async def run_ast_nodes(
        self,
        nodelist: list[ast.stmt],
        cell_name: str,
        interactivity: str = "last_expr",
        compiler: Any = compile,
        result: Any = None,
    ) -> bool:
        """IPython too compiles and runs a cell's statements one by one."""
        for node in nodelist:
            line = linecache.getline(cell_name, node.lineno).strip()
            if not self._depth and not self.may_run(node, line):
                continue
            last = node is nodelist[-1]
            shown = interactivity if last or interactivity == "all" else "none"
            outcome = ExecutionResult(None)
            self._depth += 1
            try:
                await super().run_ast_nodes([node], cell_name, shown, compiler, outcome)
            finally:
                self._depth -= 1
            if (error := outcome.error_in_exec or outcome.error_before_exec) is not None:
                self.failed(node, line, error)
                if not self.rescuing:
                    self.lost_something |= not last
                    return True
        return False

    def reset(self, *args: Any, **kwargs: Any) -> None:
        """Forget all names, as ``%reset`` asks."""
        if not self.rescuing:
            self.lost_something = True
            super().reset(*args, **kwargs)

    def ask_exit(self) -> None:
        """What ``exit()`` calls."""
        raise SystemExit


@cache
def start_shell() -> Shell:
    """The one shell of this process."""
    config = Config()
    config.HistoryManager.enabled = False
    shell = Shell.instance(config=config)
    vars(shell.display_formatter)["format"] = lambda *args, **kwargs: ({}, {})
    vars(shell).update(
        dict.fromkeys(["system", "showtraceback", "showsyntaxerror"], _nothing),
        showindentationerror=_nothing,
        getoutput=lambda *args, **kwargs: [],
        # IPython 9 would keep all that is printed, and a formatted copy of each traceback.
        _tee=lambda channel: contextlib.nullcontext(),
        _format_exception_for_storage=lambda error: {},
    )
    translate = shell.input_transformer_manager.do_token_transforms
    vars(shell.input_transformer_manager)["do_token_transforms"] = lambda lines: (
        translate(lines) if ESCAPES.search("".join(lines)) else lines
    )
    timeit = shell.find_line_magic("timeit")

    def time_once(line: str, cell: str | None = None) -> Any:
        return timeit(REPEATS.sub(r"-n1 -r1 \1 ", line), cell)

    shell.register_magic_function(time_once, "line_cell", "timeit")
    for name in IDLE_MAGICS.split():
        shell.register_magic_function(_nothing, "line", name)
    leave_unpainted()
    return shell
