import datetime

import numpy as np
import openpyxl
import pytest

from zcourse.datafiles.step_test import read_step_test
from zcourse.design.step_data import StepTest

T = [0, 10, 20, 20, 35, 40, 50, 65, 70, 80, 90, 100]
U = [1500] * 3 + [1200] * 9
Y = [4.5, 4.25, 4.5, 4.5, 3.0, 2.25, 1.0, -0.5, -1.25, -1.5, -1.75, -2.0]
START = datetime.datetime(2025, 2, 1, 23, 59, 30)


def log(header, row="{t},{u},{y}", comma=False):
    lines = [
        row.format(t=t, u=u, y=y, i=i, at=START + span, span=span)
        for i, (t, u, y) in enumerate(zip(T, U, Y))
        for span in [datetime.timedelta(seconds=t)]
    ]
    body = "\n".join(lines)
    return f"{header}\n{body.replace('.', ',') if comma else body}\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "log.csv").write_bytes(text.encode(encoding))
        return read_step_test(tmp_path / "log.csv", **options)

    return read


def columns(data):
    return data.t.tolist(), data.u.tolist(), data.y.tolist()


CLEAN = log("t,u,y")
ORDINARY = {
    "clean": CLEAN,
    "no header": log(""),
    "numbered header": log("0,1,2"),
    "semicolons": log("Zeit [s];Heizung [W];Temperatur [°C]", "{t};{u};{y}", comma=True),
    "thousands": log("t;u;y", "{t};{u:_};{y}", comma=True).replace("_", "."),
    "quoted decimal commas": log("t,u,y", '{t},{u},"{y}"', comma=True),
    "tabs, other order": log("Temperature\tTime\tValve", "{y}\t{t}\t{u}"),
    "spaces": log("t u y", "{t:4} {u:6} {y:8}"),
    "numpy header": log("# time,u,y", "{t:.6e},{u:.6e},{y:.6e}"),
    "titles": log("Rig 2\nDate,2025-02-01,10:00\nGain,3\n\n,,\nTime (s),u (W),y (°C)"),
    "settings": log("5,6,7\nt,u,y"),
    "row of units": log("Time,A,B\ns,%,°C"),
    "empty rows": log("t,u,y", "{t},{u},{y}\n,,\n"),
    "index": log(",t,u,y", "{i},{t},{u},{y}"),
    "two indexes": log(",Unnamed: 0,t,A,B", "{i},{i},{t},{u},{y}"),
    "time as the index": log(",A,B"),
    "unnamed signals": log("Time,T1,Q1", "{t},{y},{u}"),
    "heater temperature": log("Time,Heater temperature,Q1", "{t},{y},{u}"),
    "notes": log("t,u,y,note", "{t},{u},{y},ok") + "Mean,1275,1.4\nEnd of log\n",
    "header again": CLEAN.replace("\n40,", "\nt,u,y\n# paused\n40,"),
    "units in cells": log("t,u,y", "{t} s,{u}W,{y} °C").replace("-", "−"),
    "newest first": "t,u,y\n" + "\n".join(CLEAN.splitlines()[:0:-1]),
    "midnight": log("Time,u,y", "{at:%H:%M:%S},{u},{y}"),
    "twelve hours": log("Time,u,y", "{at:%I:%M:%S %p},{u},{y}"),
    "minutes": log("Time,u,y", "{at:%M:%S}.0,{u},{y}"),
    "minutes by header": log("Time (mm:ss),u,y", "{at:%M:%S},{u},{y}"),
    "ISO": log("stamp,u,y", "{at:%Y-%m-%dT%H:%M:%S}.250+02:00,{u},{y}"),
    "day first": log("Time,u,y", "{at:%d.%m.%Y %H:%M:%S},{u},{y}"),
    "month first": log("Time,u,y", "{at:%m/%d/%y %H:%M:%S},{u},{y}"),
    "ctime": log("Time,u,y", "{at:%a %b %d %H:%M:%S %Y},{u},{y}"),
    "date and time": log("Date,Time,A,B", "{at:%d/%m/%Y,%H:%M:%S},{u},{y}"),
    "numpy header, spaces": log("# t u y", "{t:.6e} {u:.6e} {y:.6e}"),
    "numpy header, commas over spaces": log("# Time,T1,Q1", "{t} {y} {u}"),
    "spaces and units": log("Time (s)  Temp [deg C]  Heater (%)", "{t}  {y}  {u} "),
    "spaces and a counter": log("# t u y", "{i} {t} {u} {y}"),
    "serial monitor": log("23:59:29.000 -> Starting", "{at:%H:%M:%S}.125 -> {u},{y}"),
    "serial monitor, header": log("23:59:29.000 -> t,u,y", "{at:%H:%M:%S}.125 -> {t},{u},{y}"),
    "serial plotter": log("Starting\nReady", "{at:%H:%M:%S}.125 -> T1:{y},Q1:{u}"),
    "labelled": log("", "t={t} u={u} y={y}"),
    "room temperature": log("Time,Q1,Room temperature"),
    "dashes for units": log("Time,A,B\n-,-,-"),
    "durations from pandas": log("t,u,y", "0 days {span},{u},{y}"),
    "counter and unnamed time": log("Nr,Czas,A,B", "{i},{t},{u},{y}"),
    "channels over units": log("Source,CH1,CH2\nSecond,Volt,Volt"),
    "clock and seconds": log("Clock,Time (s),u,y", "{at:%H:%M},{t},{u},{y}"),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(read, name):
    assert columns(read(ORDINARY[name])) == (T, U, Y)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_name_may_leave_off_its_unit(read, encoding):
    text = log("Durée (min),Débit (l/h),Température (°C),x", "{t},{u},{y},{y}")
    data = read(text, encoding, time="durée", input="Débit", output="Température (°C)")
    assert (columns(data), data.time_unit) == ((T, U, Y), "min")


@pytest.mark.parametrize(
    "header, unit",
    [(f"{name},u,y", "ms") for name in ("ms", "millis()", "timeMs", "time ms", "Time [msec]")]
    + [("t_us,u,y", "µs"), ("time_mins,u,y", "min"), ("Hours run,u,y", "h")]
    + [("Time (-),u,y", "s"), ("t,u,y\n-,-,-", "s")]
    + [("TIME (S),U,Y", "s"), ("Time (s),u,y\n(s),(W),(K)", "s"), ("t (10 ms),u,y", "10 ms")],
)
def test_the_unit_of_time(read, header, unit):
    data = read(log(header))
    assert (data.t.tolist(), data.time_unit) == (T, unit)


def test_names_with_spaces_do_not_shift_onto_other_columns(read):
    with pytest.warns(UserWarning, match="more words than there are columns"):
        assert columns(read(log("Time Heater power Temp", "{t} {y} {u}"))) == (T, U, Y)


def test_a_garbled_line_among_labelled_ones_is_left_out_with_a_warning(read):
    with pytest.warns(UserWarning, match="1 of 12 rows.*line 7"):
        data = read(log("", "t:{t},u:{u},y:{y}").replace("2.25", "2,25"))
    assert data.y.tolist() == Y[:5] + Y[6:]


def test_the_repr_shows_a_step_that_is_taken_back():
    assert "u from 0 to 50 and back" in repr(StepTest([0, 1, 2], [0, 50, 0], [1, 2, 3]))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes"
    sheet = book.create_sheet("first")
    for row in [["Step test"], [], [None, "Time", "u", "y"]]:
        sheet.append(row)
    for t, u, y in zip(T, U, Y):
        sheet.append([None, START + datetime.timedelta(seconds=t), u, y])
    book.save(tmp_path / "one.xlsx")
    assert columns(read_step_test(tmp_path / "one.xlsx")) == (T, U, Y)

    book.copy_worksheet(sheet).title = "second"
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(ValueError, match='"first", "second"(?s:.*)sheet="first"'):
        read_step_test(tmp_path / "two.xlsx")
    assert columns(read_step_test(tmp_path / "two.xlsx", sheet="second")) == (T, U, Y)


def test_the_log_of_tclab(tmp_path):
    from tclab import Historian, TCLabModel

    lab = TCLabModel(synced=False)
    historian = Historian(lab.sources)
    for t in range(60):
        lab.update(t)
        lab.Q1(50 * (t >= 10))
        historian.update(t)
    historian.to_csv(tmp_path / "log.csv")
    with pytest.raises(ValueError, match='"T1", "T2", "Q1", "Q2"(?s:.*)input="Q1", output="T1"'):
        read_step_test(tmp_path / "log.csv")
    data = read_step_test(tmp_path / "log.csv", input="Q1", output="T1")
    assert list(zip(*columns(data))) == [(row[0], row[3], row[1]) for row in historian.log]


@pytest.mark.parametrize(
    "text, message, options, last",
    [
        ("t;u;y\n0;0;1,234\n1;1;2,345", "decimal=", {"decimal": ","}, (1, 2.345)),
        ("t;u;y\n0;0;1.234\n1;1;2.345", "decimal=", {"decimal": ","}, (1, 2345)),
        ("t,u,y\n12:30,0,1\n12:31,1,2", "%M:%S", {"time_format": "%H:%M"}, (60, 2)),
        (
            "t,u,y\n01/02/2025,0,1\n01/03/2025,1,2",
            "month first",
            {"time_format": "%m/%d/%Y"},
            (86400, 2),
        ),
        ("t,A,B\n0,3,1\n1,4,2", '"t", "A", "B"', {"input": "A"}, (1, 2)),
        (log("t,u,Ambient temp,T1", "{t},{u},2{i},{y}"), "output=", {"output": "T1"}, (100, -2)),
        (log("t,Output,B"), "steps like the input", {"input": "Output", "output": "B"}, (100, -2)),
    ],
)
def test_an_ambiguous_file_says_what_to_pass(read, text, message, options, last):
    with pytest.raises(ValueError, match=message):
        read(text)
    data = read(text, **options)
    assert (data.t[-1], data.y[-1]) == last


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("", {}, "three columns"),
        (log("t,u", "{t},{u}"), {"input": "u"}, "No column is left to be the output"),
        (CLEAN, {"output": "T1"}, "does not name one column"),
        (CLEAN, {"input": "y", "output": "y"}, "different columns"),
        (CLEAN, {"decimal": ";"}, "decimal must be"),
        (CLEAN.replace("2.25", "#DIV/0!"), {}, "Line 7, column 'y'"),
        (CLEAN.replace("\n40,", "\n#REF!,"), {}, "Line 7, column 't'"),
        (CLEAN.replace("2.25", "2.2S"), {}, "Line 7.*unit"),
        (CLEAN.replace("2.25", "1e999"), {}, "Line 7.*too large"),
        (CLEAN.replace("\n0,", "\nabout 0,"), {}, "Line 2, column 't'"),
        (CLEAN.replace("\n50,", "\n5,"), {}, "Line 8.*earlier"),
        (log("t,u,y", "{t:9},{u},{y}").replace("2.25", "2.\x0025"), {}, "Line 7 holds a character"),
        (CLEAN, {"dt": 0}, "dt must be greater than zero"),
        (CLEAN, {"step": (5, 5)}, "two different levels"),
        (CLEAN, {"time_unit": "weeks"}, "time_unit must be one of"),
        (log("t,u,y", comma=True), {}, "decimal commas"),
    ],
)
def test_a_faulty_file_is_refused(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    "row, line", [(0, ",1500,4.5"), (0, "0,1500"), (5, "40,1200,NaN"), (11, "100,12")]
)
def test_a_row_with_a_gap_is_left_out_with_a_warning(read, row, line):
    lines = CLEAN.splitlines()
    lines[row + 1] = line
    with pytest.warns(UserWarning, match=f"1 of 12 rows.*line {row + 2}"):
        assert read("\n".join(lines)).y.tolist() == Y[:row] + Y[row + 1 :]


def test_day_numbers_become_seconds(read):
    rows = [f"{45689.5 + t / 86400},{u},{y}" for t, u, y in zip(T, U, Y)]
    with pytest.warns(UserWarning, match="day numbers"):
        assert columns(read("\n".join(["Time,u,y", *rows]))) == (T, U, Y)
    assert read("\n".join(["Time (s),u,y", *rows])).t[0] == 45689.5


def test_times_rounded_to_the_minute_give_a_warning(read):
    with pytest.warns(UserWarning, match="share one time"):
        read(log("Time,u,y", "{at:%Y-%m-%d %H:%M},{u},{y}"))


@pytest.mark.parametrize(
    "arrays, message",
    [((T, U, Y[1:]), "12, 12 and 11"), ((Y, U, T), "backwards"), ((T, U, [np.nan] * 12), "NaN")],
)
def test_bad_arrays_are_refused(arrays, message):
    with pytest.raises(ValueError, match=message):
        StepTest(*arrays)
