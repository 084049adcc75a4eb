"""The cells of a notebook, however it was saved. Ids and kernels are never looked at."""

import json
import re
from typing import Any, NamedTuple

from ..datafiles.tables import detect_encoding

MAX_BYTES = 50_000_000
MAX_CELLS = 2000
MAX_CODE = 1_000_000  # characters
MAX_SHOWN = 10_000  # characters
SHEET_SAYS = re.compile("✓ Right|^Your numbers:")
CONFLICT = re.compile(r"^<{7}(?: .*)?\r?$", re.MULTILINE)


class Cell(NamedTuple):
    """One cell. ``number`` counts from 1; ``run_as`` is the number that Jupyter shows beside it.

    The stored outputs earn nothing. ``shown`` is what the sheet said in them, and ``failed``
    whether they hold an error: both only serve to explain a mark.
    """

    number: int
    is_code: bool
    source: str
    run_as: int | None
    shown: str = ""
    failed: bool = False


def parse_json(data: bytes, wanted: str = "a notebook") -> Any:
    """Read JSON in any usual encoding, or raise a ``ValueError`` that says what the file is."""
    if len(data) > MAX_BYTES:
        raise ValueError(f"The file is over the limit of {MAX_BYTES // 10**6} MB.")
    text = _decode(data).strip("\ufeff\0\x1a \t\r\n")
    if not text:
        raise ValueError("The file is empty.")
    if "<<<<<<<" in text and (conflict := CONFLICT.search(text)):
        line = text.count("\n", 0, conflict.start()) + 1
        raise ValueError(
            f"The file holds a git merge conflict, from line {line}. Keep one of the two versions, "
            "as with `git checkout --ours FILE`, and open it in Jupyter to see that it is whole."
        )
    if not text.startswith("{"):
        kind = {"%": "a PDF", "<": "a web page"}.get(text[0], "something else")
        raise ValueError(f"The file is not {wanted}, but {kind}.")
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise ValueError(f"The file is damaged or cut short, at line {error.lineno}.") from None
    except (RecursionError, ValueError):
        raise ValueError("The file is damaged.") from None


def _decode(data: bytes) -> str:
    """Jupyter writes UTF-8. One damaged byte does not make a notebook something else."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - damaged
    if "\0" not in text[:4] and sound >= damaged:
        return text
    return data.decode(detect_encoding(data), errors="replace")


def read_cells(data: bytes) -> list[Cell]:
    """Return the cells of a notebook in format 3 or 4."""
    notebook = parse_json(data)
    sheets = notebook.get("worksheets")
    pages = [
        page for page in (sheets if isinstance(sheets, list) else []) if isinstance(page, dict)
    ]
    lists = [page["cells"] for page in (notebook, *pages) if isinstance(page.get("cells"), list)]
    if not lists:
        raise ValueError("The file is not a notebook: it has no cells.")
    if sum(map(len, lists)) > MAX_CELLS:
        raise ValueError(f"The notebook is over the limit of {MAX_CELLS:,} cells.")
    raw = [cell for cells in lists for cell in cells if isinstance(cell, dict)]
    cells = [_cell(number, cell) for number, cell in enumerate(raw, start=1)]
    if sum(len(cell.source) for cell in cells if cell.is_code) > MAX_CODE:
        raise ValueError(f"The notebook is over the limit of {MAX_CODE:,} characters of code.")
    # Long text is a pasted picture, and never an answer.
    return [cell for cell in cells if cell.is_code or len(cell.source) < 20_000]


def _cell(number: int, cell: dict[str, Any]) -> Cell:
    source = cell.get("source", cell.get("input"))
    if isinstance(source, list):
        lines = [line for line in source if isinstance(line, str)]
        source = ("" if any("\n" in line for line in lines) else "\n").join(lines)
    text = source if isinstance(source, str) else ""
    text = text.replace("\r\n", "\n").encode(errors="replace").decode()
    count = cell.get("execution_count", cell.get("prompt_number"))
    is_code = str(cell.get("cell_type")).strip().lower() not in ("markdown", "raw", "heading")
    stored = cell.get("outputs")
    outputs = [o for o in stored if isinstance(o, dict)] if isinstance(stored, list) else []
    shown = "\n".join(filter(SHEET_SAYS.search, map(_plain_text, outputs)))
    failed = any(output.get("output_type") in ("error", "pyerr") for output in outputs)
    run_as = count if type(count) is int else None
    return Cell(number, is_code, text, run_as, shown[-MAX_SHOWN:], failed)


def _plain_text(output: dict[str, Any]) -> str:
    data = output.get("data")
    text = data.get("text/plain") if isinstance(data, dict) else output.get("text")
    return "".join(
        part for part in (text if isinstance(text, list) else [text]) if type(part) is str
    )
