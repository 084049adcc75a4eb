"""Text on its way out of a spreadsheet, and into one."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence

from ...grading.questions import normal_id


def folded(cell: str) -> str:
    """A cell without its letter case and stray spaces."""
    text = "".join(
        c for c in unicodedata.normalize("NFKC", cell) if unicodedata.category(c) != "Cf"
    )
    return " ".join(text.casefold().replace("_", " ").split())


def plain_id(cell: str) -> str:
    """An id as it was before a spreadsheet took it for a number, or Brightspace gave it a #."""
    text = normal_id(cell).removeprefix("'").removeprefix("#")
    if match := re.fullmatch(r"(\d{1,3}(?:[.,]\d{3})+|\d+)(?:[.,]00?)?", text):
        return re.sub(r"\D", "", match[1]).lstrip("0") or "0"
    return text


def name_words(name: str) -> list[str]:
    """The words of a name, without accents or what a platform drops from the name of a file."""
    text = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return sorted(re.findall(r"[\w?]+", re.sub("['’/]", "", folded(text))))


def as_text(cell: str) -> str:
    """Keep a spreadsheet from taking text for a formula."""
    cell = re.sub(r"[\x00-\x1f\x7f]", " ", cell)
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell


def number(value: float | None) -> str:
    """A mark as it is written, or nothing."""
    return "" if value is None else f"{value:.10g}"


def csv_bytes(lines: Iterable[Sequence[str]]) -> bytes:
    """Excel needs the byte-order mark to show accents, and other readers are better without it."""
    csv.writer(out := io.StringIO(newline="")).writerows(lines)
    return out.getvalue().encode("ascii" if out.getvalue().isascii() else "utf-8-sig", "replace")
