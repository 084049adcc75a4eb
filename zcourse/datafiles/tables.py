"""From the bytes of a CSV, TSV or xlsx file to rows of text cells, and back."""

import codecs
import csv
import datetime
import io
import os
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 5_000_000

MARKS = {  # UTF-32 comes first, because its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)]
CODE_PAGES += ["gb18030", "mac_roman", "cp850"]


@dataclass(frozen=True)
class Table:
    """The cells of one text file or worksheet, with its empty rows kept.

    Attributes
    ----------
    rows : list of list of str
    lines : list of int
        The line of the file, or row of the sheet, on which each row starts.
    sheet : str or None
        The name of the worksheet. ``None`` for a text file.
    encoding, separator, newline : str
        How the text was written. A separator of ``" "`` stands for any run of spaces.
    preamble : str
        The byte-order mark and the ``sep=;`` line, where the file has them.
    """

    rows: list[list[str]]
    lines: list[int]
    sheet: str | None = None
    encoding: str = "utf-8"
    separator: str = ","
    newline: str = "\r\n"
    preamble: str = ""

    def to_bytes(self, rows: list[list[str]]) -> bytes:
        """Return ``rows`` as text written in the same way as this table."""
        out = io.StringIO(newline="")
        csv.writer(out, delimiter=self.separator, lineterminator=self.newline).writerows(rows)
        return (self.preamble + out.getvalue()).encode(self.encoding)


def read_tables(path: str | os.PathLike[str], encoding: str | None = None) -> list[Table]:
    """Return the one table of a text file, or one for each visible sheet of a workbook."""
    return parse_tables(read_bytes(path), encoding)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return a file's bytes, up to one past the limit."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f'Give the name of a file, such as "log.csv", not {path!r:.60}.')
    file = Path(path).expanduser()
    if not os.path.isfile(file):
        raise FileNotFoundError(
            f"There is no file {str(path)!r:.200}. Put it in {Path.cwd()}, or give its whole path, "
            'written with forward slashes: "C:/data/log.csv".'
        )
    with file.open("rb") as stream:
        return stream.read(MAX_BYTES + 1)


def parse_tables(data: bytes, encoding: str | None = None) -> list[Table]:
    """Return the tables in the bytes of a file. The content decides the format."""
    check_bytes(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "This is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV."
        )
    return _workbook(data) if data.startswith(b"PK\x03\x04") else [_text(data, encoding)]


def detect_encoding(data: bytes) -> str:
    """Name the encoding. Unicode is certain; an old code page is only the likeliest."""
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Statistics fail on a lone ° or é among digits, so Western text is recognised first.
    western = data.decode("cp1252", errors="replace")
    if not re.search(r"\ufffd|[^\x00-\x7f]{3}|[A-Za-z][¡-¯³¹-¿‡ˆ‰Ÿ][a-z]", western):
        return "cp1252"
    lines = [line for line in data.splitlines() if not line.isascii()]
    best = from_bytes(b"\n".join(lines), cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "latin-1"  # which keeps every byte


def detect_separator(text: str) -> str:
    """Return the separator that splits the most lines into the same number of cells."""
    lines = re.sub(r'"[^"]*"', "x", text[:200_000]).splitlines()

    def agreement(separator: str, lines: list[str]) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    rival = max("\t;|", key=lambda separator: agreement(separator, lines))
    rivals, commas = agreement(rival, lines), agreement(",", lines)
    not_decimal = agreement(",", [re.sub(r"\d,\d", "", line) for line in lines])
    value = r"[-+\d][^\s,;|]*(?:,\d+)?"
    number = r"[-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?"
    row = re.compile(rf" *(?:(?:{value} +){{2,}}{value}|{number} +{number}) *")
    spaced = sum(bool(row.fullmatch(line)) for line in lines)
    if spaced > 2 * max(rivals, not_decimal):
        return " "
    return rival if rivals > 0.6 * commas and rivals >= not_decimal else ","


def _text(data: bytes, encoding: str | None) -> Table:
    encoding = encoding or detect_encoding(data)
    try:
        whole = data.decode(encoding).rstrip("\0\x1a")  # loggers pad the end of a file
    except (UnicodeError, LookupError):
        raise ValueError(f"The file is not text in {encoding}. Save it as CSV UTF-8.") from None
    if stray := re.search(r"[\x00-\x08]", whole):
        if len(re.findall(r"[\x00-\x08]", whole)) < len(whole) / 200:
            line = len(re.split(r"\r*\n|\r", whole[: stray.start()]))
            raise ValueError(
                f"Line {line} holds a character that is not text. Delete it, or the whole line."
            )
        raise ValueError("The file is neither text nor an xlsx workbook. Save it as CSV or xlsx.")
    text = whole.lstrip("\ufeff")
    declared = re.match(r'"?sep=([^\r\n"])"?[^\w\r\n]*(?:\r\n?|\n)', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    preamble = whole[: len(whole) - len(text)]
    # csv.writer doubles the carriage return on Windows, unless it is told not to.
    text = text.replace("\r\r\n", "\r\n")
    ending = re.search(r"\r\n?|\n", text)
    separator = declared[1] if declared else detect_separator(text)
    check_size(sum(map(text.count, (separator.strip() or "\n", "\n"))))

    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, lines = [], [1 + bool(declared)]
    try:
        for row in reader:
            rows.append(row)
            lines.append(reader.line_num + 1 + bool(declared))
    except csv.Error:
        raise ValueError(
            f'Line {lines[-1]} starts a cell that never ends. Look there for a stray " mark.'
        ) from None
    newline = ending[0] if ending else "\r\n"
    return Table(rows, lines[:-1], None, encoding, separator, newline, preamble)


def check_bytes(data: bytes) -> None:
    """Refuse a file that is too large."""
    if len(data) > MAX_BYTES:
        raise TooLarge(f"The file is over the limit of {MAX_BYTES // 10**6} MB. Save part of it.")


def check_size(cells: int) -> None:
    """Refuse a table that is too large."""
    if cells > MAX_CELLS:
        raise TooLarge(f"The file is over the limit of {MAX_CELLS:,} cells. Save part of it.")


class TooLarge(ValueError):
    """The file is sound, but too large."""


def _workbook(data: bytes) -> list[Table]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise TooLarge(
                    f"The workbook unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB, which is the "
                    "limit. Save the rows that you need as CSV."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and charts, which are not read
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            tables, cells = [], 0
            for sheet in book.worksheets:
                if sheet.sheet_state != "visible":
                    continue
                sheet.reset_dimensions()  # some programs record the wrong size
                rows = []
                for row in sheet.iter_rows():
                    cells += len(row) or 1
                    check_size(cells)
                    rows.append([_cell_text(cell) for cell in row])
                tables.append(Table(rows, list(range(1, len(rows) + 1)), sheet.title))
    except TooLarge:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise ValueError(
            "The file is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."
        ) from error
    return tables


def _cell_text(cell: Any) -> str:
    """Write a cell as it would be typed, at full precision and with ISO dates."""
    value = cell.value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if type(value) in (int, float) and re.search(r"[0#]\s?%", cell.number_format or ""):
        return f"{100 * value:.15g}%"
    return "" if value is None else str(value)
