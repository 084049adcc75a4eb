import datetime
import io

import openpyxl
import pytest

from zcourse.datafiles import tables
from zcourse.datafiles.tables import parse_tables, read_tables

ROWS = [["Größe", "T (°C)", "note"], ["1", "21,5", "a; b, c"], ["2", "22,5", 'say "é"']]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "encoding, mark",
    [(name, "\ufeff") for name in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le")]
    + [(name, "") for name in ("utf-8", "utf-16-le", "utf-16-be", "cp1252")],
)
def test_a_file_is_read_and_written_back_byte_for_byte(separator, encoding, mark):
    def quoted(cell):
        return '"' + cell.replace('"', '""') + '"' if separator in cell or '"' in cell else cell

    data = (mark + "".join(separator.join(map(quoted, r)) + "\n" for r in ROWS)).encode(encoding)
    (table,) = parse_tables(data)
    assert (table.rows, table.separator, table.encoding) == (ROWS, separator, encoding)
    assert table.to_bytes(table.rows) == data


@pytest.mark.parametrize(
    "header, encoding",
    [("Время,Мощность нагревателя,Температура", "cp1251"), ("時間,ヒーター出力,温度", "cp932")],
)
def test_other_code_pages(header, encoding):
    (table,) = parse_tables((header + "\n" + "1,2,3\n" * 50).encode(encoding))
    assert table.rows[0] == header.split(",")


@pytest.mark.parametrize(
    "text, last",
    [
        ("Rig 2; heater\nt,u,y\n0,0,1\n1,1,2\n", ["1", "1", "2"]),
        ("Rig, 2\nt, s;u;y\n0;0;1,5\n1;1;2,5\n", ["1", "1", "2,5"]),
        ("t  u  y\n 0  0  1.5\n 1  1  2.5\n", ["1", "1", "2.5"]),
        ("sep=;\na,b;c,d\n", ["a,b", "c,d"]),
        ("t,u\r\r\n1,2\r\r\n\0\0", ["1", "2"]),
        ("t,u\r1,2\r", ["1", "2"]),
    ],
)
def test_separators_and_line_ends(text, last):
    assert parse_tables(text.encode())[0].rows[-1] == last


def test_line_numbers_count_the_lines_inside_a_cell():
    assert parse_tables(b'sep=,\na,"b\nc"\n\nd,e\n')[0].lines == [2, 4, 5]


def workbook():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append([datetime.datetime(2025, 2, 1, 9, 30), datetime.timedelta(hours=25), 0.07])
    book.active["C1"].number_format = "0%"
    book.create_sheet("secret").sheet_state = "hidden"
    book.save(out)
    return out.getvalue()


def test_workbook_cells_become_text():
    (table,) = parse_tables(workbook())
    assert table.rows == [["2025-02-01 09:30:00", "25:00:00.000000", "7%"]]


@pytest.mark.parametrize(
    "data, message",
    [
        (b"\xd0\xcf\x11\xe0rest", "old .xls"),
        (b"PK\x03\x04rest", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01", "Save it as CSV"),
        (b'a,b\n"' + b"1,2\n" * 40_000, "Line 2 .* stray"),
    ],
    ids=["xls", "zip", "picture", "quote"],
)
def test_other_files_are_refused(data, message):
    with pytest.raises(ValueError, match=message):
        parse_tables(data)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_UNPACKED_BYTES", "MAX_CELLS"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(tables, limit, 2)
    with pytest.raises(ValueError, match="limit"):
        parse_tables(workbook())


def test_a_missing_file_says_where_to_put_it(tmp_path):
    with pytest.raises(FileNotFoundError, match="Put it in"):
        read_tables(tmp_path / "log.csv")
