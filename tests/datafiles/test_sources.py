"""Whatever holds the readings, and whatever it leaves out, they come out the same."""

import datetime
import io
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

import zcourse as zc
from zcourse.numerics import pasteable

N = np.arange(50)
T = 0.5 * N
U = np.where(N >= 6, 40.0, 10.0)
Y = (20 + 9 * -np.expm1(-np.maximum(T - 4, 0) / 3)).round(5)  # K = 0.3, tau = 3, theta = 1
AT = [datetime.datetime(2025, 3, 1, 23, 59, 50) + datetime.timedelta(seconds=t) for t in T]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(header, row, name="log.csv", rows=N):
    lines = [row.format(n=n, t=T[n], u=U[n], y=Y[n], at=AT[n], flat=20 + n % 2 / 9) for n in rows]
    Path(name).write_text("\n".join([header, *lines]), encoding="utf-8")
    return name


def check(data, t=T, u=U, y=Y):
    assert np.array([data.t, data.u, data.y]) == pytest.approx(np.array([t, u, y]), abs=1e-9)


def model(data):
    fit = zc.fit_fopdt(data)
    return pytest.approx((fit.K, fit.tau, fit.theta), rel=1e-3)


def pasted(source, **options):
    """Return the last line of the message, and what it gives when it is run."""
    with pytest.raises(ValueError) as caught:
        zc.read_step_test(source, **options)
    line = str(caught.value).splitlines()[-1].strip()
    return line, eval(line, {"zc": zc, "source": source})


@pytest.mark.parametrize(
    "header, row, start",
    [
        ("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-3e0,5e-1", "{n},{u},{y},", -3),
        ("CH1,CH2,Start,Increment,\nVolt,Volt,-3e0,5e-1", "{u},{y},", -3),
        ("CH1V,CH2V,t0 =-3.0e+00, tInc = 5.0e-01,", "{u},{y},,", -3),
        ("Sample Interval,500 ms\nIndex,A,B", "{n},{u},{y}", 0),
        ("Sampling period (ms);500\nA;B", "{u};{y}", 0),
        ("# Sample rate: 2 Hz\n# u y", "{u} {y}", 0),
        ("Sample Rate,0.002,kHz\nA,B", "{u},{y}", 0),
        ("Samples\t50\t50\nX0\t1\t1\nDelta_X\t0.5\t0.5\n***\nX_Value\tA\tB", "\t{u}\t{y}", 1),
        ("Sample Interval,7\nt,u,y", "{t},{u},{y}", 0),
    ],
)
def test_a_stated_interval_times_the_rows(header, row, start):
    check(zc.read_step_test(write(header, row)), t=T + start)


def test_a_channel_goes_by_its_name_or_by_the_row_below():
    log = write("Source,CH1,CH2\nSecond,Volt,Volt", "{t},{u},{y}")
    check(zc.read_step_test(log, input="CH1", output="CH2"))
    check(zc.read_step_test(log, time="Second", output="Volt (column 3)"))


@pytest.mark.parametrize(
    "name", ["", "X", "Sample", "index", "#", "k", "Scan no.", "Time (samples)"]
)
@pytest.mark.parametrize("number", ["{n}", "{n}.0", "{n:.6e}"])
def test_a_row_counter_is_not_seconds(name, number):
    log = write(f'"{name}",u,y'.replace('"#"', "#"), number + ",{u},{y}")
    with pytest.raises(ValueError, match="only counts the rows"):
        zc.read_step_test(log)
    check(zc.read_step_test(log, dt=0.5))


@pytest.mark.parametrize(
    "header, options", [("", {}), ("Pomiar,u,y", {}), ("n,u,y", {"time": "n"})]
)
def test_what_may_be_a_counter_is_read_with_a_warning(header, options):
    with pytest.warns(zc.DesignWarning, match="may count rows") as caught:
        check(zc.read_step_test(write(header, "{n},{u},{y}"), **options), t=N)
    check(eval(str(caught[0].message).splitlines()[-1].replace("dt=1", "dt=0.5")))


@pytest.mark.parametrize("header, row", [("n,u,y", "{n},{u},{y}"), ("u,y", "{u},{y}")])
def test_a_lost_reading_does_not_shift_the_later_ones(header, row):
    log = Path(write(header, row))
    log.write_text(log.read_text().replace(str(Y[20]), "nan"))
    with pytest.warns(UserWarning, match="Left out 1"):
        check(zc.read_step_test(log, dt=0.5), *(np.delete(x, 20) for x in (T, U, Y)))


def test_a_time_that_counts_against_a_stated_interval_is_pointed_out():
    with pytest.warns(zc.DesignWarning, match="pass dt=0.5"):
        zc.read_step_test(write("Increment,0.5\nTime,u,y", "{n},{u},{y}"))


def test_dt_overrules_a_column_of_times_aloud():
    log = write("t,u,y", "{t},{u},{y}")
    check(zc.read_step_test(log, dt=0.5))
    with pytest.warns(zc.DesignWarning, match="'t' puts them 0.5 apart"):
        check(zc.read_step_test(log, dt=2), t=2 * N)


def test_time_unit_converts_a_stated_unit_and_names_a_missing_one():
    data = zc.read_step_test(write("time_ms,u,y", "{t},{u},{y}"), time_unit="s")
    check(data, t=T / 1000)
    other = zc.read_step_test(write("t,u,y", "{t},{u},{y}"), time_unit="Minutes")
    check(other)
    assert (data.time_unit, other.time_unit) == ("s", "min")


@pytest.mark.parametrize(
    "header, row, options",
    [
        ("t,T", "{t},{y}", {}),
        ("", "{t} {y}", {}),
        ("Time,Power", "{t},{y}", {}),
        ("t,Temp,Ambient", "{t},{y},{flat}", {}),
        ("t,A,B", "{t},{u},{y}", {}),
        ("T", "{y}", {"dt": 0.5}),
        ("", "{y}", {"dt": 0.5}),
    ],
)
def test_step_stands_in_for_the_input(header, row, options):
    log = write(header, row, rows=N[6:])
    assert model(zc.read_step_test(log, step=(10, 40), **options)) == (0.3, 3, 1)


def test_step_keeps_the_later_steps_of_a_logged_input():
    data = zc.read_step_test(write("t,u,y", "{t},{u},{y}"), step=(0, 10))
    assert data.u.tolist() == [0, *U]


def test_on_and_off_are_one_and_zero():
    log = Path(write("t,relay,y", "{t},[{u}],{y}"))
    log.write_text(log.read_text().replace("[10.0]", "OFF").replace("[40.0]", "On"))
    check(zc.read_step_test(log), u=N >= 6)


def test_one_file_for_each_channel_with_settings_beside_the_readings():
    for name, signal in (("a.csv", U), ("b.csv", Y)):
        notes = ["Length,50", "Sample Interval,0.5", "Source,CH1", "Scale,2"] + [","] * 46
        Path(name).write_text("\n".join(f"{n},,{t},{x}," for n, t, x in zip(notes, T, signal)))
    check(zc.read_step_test(["a.csv", "b.csv"]))
    with pytest.raises(ValueError, match="Line 1, column 'column 4'"):
        zc.read_step_test(
            io.StringIO(Path("b.csv").read_text().replace(",0.0,", ",?!,")), step=(0, 1)
        )
    check(zc.read_step_test((Path("b.csv"), Path("a.csv"))))
    check(zc.read_step_test(["a.csv", "b.csv"], input="b", output="a"), u=Y, y=U)


def test_time_may_have_a_file_of_its_own():
    files = [write("", f"{{{name}}}", f"{name}.txt") for name in "ytu"]
    check(zc.read_step_test(files))
    check(zc.read_step_test(files[::2], dt=0.5))


@pytest.mark.parametrize("time", ["{t}", "{at:%H:%M:%S.%f}", "{at:%Y-%m-%d %H:%M:%S.%f}"])
def test_channels_may_have_their_own_times(time):
    heater = write("Time,Value", time + ",{u}", "a.csv", rows=[0, 6])
    sensor = write("Time,Value", time + ",{y}", "b.csv", rows=N[1::2])
    assert model(zc.read_step_test([heater, sensor])) == (0.3, 3, 1)


def test_channels_of_different_tests_are_refused():
    early, late = write("t,u", "{t},{u}", "a.csv", N[:9]), write("t,y", "{t},{y}", "b.csv", N[20:])
    with pytest.raises(ValueError, match="same test"):
        zc.read_step_test([early, late])


@pytest.mark.parametrize(
    "stored",
    [
        {"t": T[:, None], "u": U[:, None], "y": Y[:, None]},
        {"y": Y, "u": U.astype("uint8"), "t": T, "K": 3, "den": [3, 1], "note": "rig 2"},
        {"data": np.c_[T, U, Y]},
        {"ans": np.array([T, U, Y])},
        {"out": {"time": T, "signals": {"values": np.c_[U, Y], "label": ""}}},
        {"tout": T, "yout": np.c_[Y, U]},
        {"u": U, "y": Y, "Ts": 0.5},
    ],
)
@pytest.mark.parametrize("packed", [False, True])
def test_a_matlab_file(stored, packed):
    savemat("log.mat", stored, do_compression=packed)
    check(zc.read_step_test("log.mat"))


def test_the_oldest_matlab_format():
    savemat("log.mat", {"A": U, "B": Y, "Tinterval": 0.5, "Tstart": -3}, format="4")
    check(zc.read_step_test("log.mat"), t=T - 3)


def test_a_matlab_file_that_cannot_be_read_says_how_to_save_it():
    savemat("log.mat", {"t": T, "u": U, "y": Y})
    savemat("empty.mat", {"note": "nothing"})
    for content, cause in [
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(384) + b"\x89HDF", "7.3"),
        (Path("log.mat").read_bytes()[:300], "damaged"),
        (Path("empty.mat").read_bytes(), "no plain arrays"),
        (b"# Created by Octave 9\n# name: t\n0\n1\n", "Octave"),
    ]:
        with pytest.raises(ValueError, match=rf"{cause}.*save\(.*'-v7'\)"):
            zc.read_step_test(io.BytesIO(content))


FRAME = pd.DataFrame({"t": T, "u": U, "y": Y})
TABLES = {
    "frame": FRAME,
    "dict": {"Heater": U.tolist(), "Time": T, "T1": Y[:, None], "note": ["ok"] * 50},
    "time as the index": FRAME.set_index("t"),
    "unnamed index": pd.DataFrame({"A": U, "B": Y}, index=T),
    "dates": FRAME.assign(t=AT),
    "zoned index": FRAME[["u", "y"]].set_index(pd.DatetimeIndex(AT, tz="UTC")),
    "durations": pd.DataFrame({"A": U, "B": Y, "C": pd.to_timedelta(T, unit="s")}),
    "nullable": FRAME.convert_dtypes(),
    "numbered columns": pd.DataFrame(np.c_[T, U, Y]),
    "records": FRAME.to_records(index=False),
    "array": np.c_[T, U, Y],
    "lists": [T.tolist(), U.tolist(), Y.tolist()],
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_in_memory(name):
    check(zc.read_step_test(TABLES[name]))


def test_pandas_is_not_needed():
    program = (
        "import sys; sys.modules['pandas'] = None; import zcourse as zc;"
        "print(zc.read_step_test({'t': [0, 2], 'u': [0, 1], 'y': [3, 4]}).y)"
    )
    assert "[3. 4.]" in subprocess.check_output([sys.executable, "-c", program], text=True)


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_open_file_and_the_released_keyword(mode):
    with open(write("t,u,y", "{t},{u},{y}"), mode) as file:
        check(zc.read_step_test(file))
    check(zc.read_step_test(path="log.csv"))
    with pytest.raises(ValueError, match="closed"):
        zc.read_step_test(file)


@pytest.mark.parametrize("source", [None, 5, [], object()])
def test_what_is_no_source_is_refused(source):
    with pytest.raises(TypeError, match="log.csv"):
        zc.read_step_test(source)


@pytest.mark.parametrize(
    "header, row, options, t",
    [
        ("Time,T1,T2,Q1,Q2", "{t},{y},{flat},{u},0", {}, T),
        ("Time,Set point,A,B", "{t},45,{y},{u}", {}, T),
        ('t,"say ""hi""",C:\\new\'s {{x}},Δθ', "{t},{u},{y},{flat}", {}, T),
        ("t,V,V,V", "{t},{flat},{u},{y}", {}, T),
        (f"t,{'a' * 70}1,{'a' * 70}2,c", "{t},{u},{y},0", {}, T),
        ("", "{n},{u},{y},{flat}", {}, N),
        ("", "{u},{y}", {}, N),
        ("Sample,A,B,C", "{n},{y},{flat},{u}", {}, N),
        ("A,B,C", "{u},{y},{t}", {}, T),
        ("Elapsed time,Run time,u,y", "{t},{t},{u},{y}", {"time": "Tim"}, T),
        ("t,A,B,C", "{t},{u},{y},{flat}", {"output": "T9"}, T),
        ("t,Output,B", "{t},{u},{y}", {}, T),
        ("t,u,y", "{t},{u},{y}", {"step": (0, 1)}, T),
        ("t,A,B,C", "7:{n:02},{u},{y},0", {}, N),
        ("t,A,B,C", "75:{n:02},{u},{y},0", {}, N),
        ("t,u,y", "10.30.{n:02},{u},{y}", {}, N),
    ],
)
def test_one_message_is_enough(header, row, options, t):
    check(pasted(write(header, row), **options)[1], t=t)


def test_one_message_settles_sheet_columns_decimals_and_clock():
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Run 2")):
        sheet.append(["Time", "A", "B", "C"])
        for n in N:
            sheet.append([f"12:{n:02}", f"{Y[n]:.3f}".replace(".", ","), U[n], 0])
    book.save("log.xlsx")
    check(pasted("log.xlsx")[1], t=N, y=Y.round(3))


def test_one_message_settles_the_order_of_a_date():
    rows = "".join(f"01/{n + 1:02}/2025 08:00,{U[n]},{Y[n]}\n" for n in range(12))
    check(pasted(io.StringIO("t,u,y\n" + rows))[1], 86400 * N[:12], U[:12], Y[:12])


def test_one_message_asks_for_the_step_too():
    assert model(pasted(write("T", "{y}", rows=N[6:]))[1]) == (9, 6, 2)
    log = write("Time,T1,T2,Q1,Q2", "{t},{y},{flat},{u},0", rows=N[6:])
    assert model(pasted(log)[1]) == (9 / 40, 3, 1)


def test_the_call_names_each_kind_of_source():
    savemat("two.mat", {"a": np.c_[T, U, Y], "b": np.c_[T, U, Y][:30]})
    check(pasted("two.mat")[1])
    check(pasted([write("", "{u}", "a.txt"), Path(write("", "{y}", "b.txt"))])[1], t=N)
    with open(write("u,y", "{u},{y}")) as file:
        assert pasted(file)[0] == 'zc.read_step_test("log.csv", dt=1)'
    rig = FRAME[["u", "y"]]
    with pytest.raises(ValueError, match=r"zc.read_step_test\(rig, dt=1\)$"):
        zc.read_step_test(rig)


def test_the_call_keeps_a_windows_path_whole():
    Path("Users").mkdir()
    name = write("u,y", "{u},{y}", "Users\\new Zoë's.csv")  # one file's name, except on Windows
    check(pasted(name)[1], t=N)
    for path in (r"C:\Users\new\table.csv", r"\\server\x41\Næss.csv"):
        assert eval(pasteable.literal(PureWindowsPath(path))) == path


@pytest.mark.parametrize(
    "imports", ["import zcourse as course", "from zcourse import read_step_test"]
)
def test_the_call_uses_the_names_that_were_imported(imports):
    names = {}
    exec(imports, names)
    function = "course.read_step_test" if " as " in imports else "read_step_test"
    with pytest.raises(ValueError) as caught:
        eval(f"{function}({write('u,y', '{u},{y}')!r})", names)
    check(eval(str(caught.value).splitlines()[-1], names), t=N)


@pytest.mark.parametrize(
    "t",
    [
        AT,
        np.array(AT, dtype="datetime64[ms]"),
        np.array(AT, dtype="datetime64[ns]")[:, None],
        list(np.array(AT, dtype="datetime64[us]")),
        pd.Series(AT),
        pd.Series(AT).dt.tz_localize("UTC"),
        pd.to_timedelta(T, unit="s"),
        [at - AT[0] for at in AT],
        [at.time() for at in AT],
        T[None, :],
    ],
)
def test_dates_and_durations_in_arrays_become_seconds(t):
    check(zc.StepTest(t, U[:, None], pd.Series(Y)))


def test_dates_in_arrays_follow_time_unit_and_must_be_whole():
    check(zc.StepTest(AT, U, Y, time_unit="min"), t=T / 60)
    with pytest.raises(ValueError, match=r"t\[49\] is missing"):
        zc.StepTest(pd.Series([*AT[:-1], None]), U, Y)
    with pytest.raises(TypeError, match="The order is t, u, y"):
        zc.StepTest(T, pd.Series(AT), Y)
