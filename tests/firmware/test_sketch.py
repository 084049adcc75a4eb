"""Sketches, built against Arduino's own core and run on a simulated Uno."""

import copy
import re
import shutil
import subprocess
from pathlib import Path

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose

import zcourse as zc

ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
CORE = ARDUINO / "cores/arduino"
UNO = ["-mmcu=atmega328p", "-DF_CPU=16000000L", "-DARDUINO=10807", "-DARDUINO_ARCH_AVR", "-Os"]
UNO += ["-ffunction-sections", "-fdata-sections", "-I", CORE]
UNO += ["-I", ARDUINO / "variants/standard"]
CPP = ["avr-g++", "-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics", *UNO]
JITTER = 40  # microseconds

# The plant of board.cpp, in samples, and from per cent of power to per cent of the ADC's range.
GAIN, TAU = 1.5 * 255 / 1023, -1 / np.log(0.875)


def model(dt):
    return zc.zoh(zc.Process(ct.tf([GAIN], [TAU * dt, 1]), delay=2 * dt), dt)


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    if not (CORE.is_dir() and shutil.which("avr-g++") and shutil.which("simavr")):
        pytest.skip("needs arduino-core-avr, gcc-avr and simavr")
    folder = tmp_path_factory.mktemp("core")
    c = ["hooks", "wiring", "wiring_analog", "wiring_digital"]
    cpp = ["main", "abi", "Print", "HardwareSerial", "HardwareSerial0"]
    run("avr-gcc", *UNO, "-c", *(CORE / f"{name}.c" for name in c), folder=folder)
    run(*CPP, "-c", *(CORE / f"{name}.cpp" for name in cpp), folder=folder)
    return sorted(folder.glob("*.o"))


@pytest.fixture
def uno(core, tmp_path):
    def start(sketch, samples=60, hold=(-1, 0), **settings):
        """Return what the sketch printed, and the columns that board.cpp saw."""
        for name, value in settings.items():
            sketch, count = re.subn(rf"\b{name} = \w+;", f"{name} = {value};", sketch)
            assert count == 1
        (tmp_path / "sketch.cpp").write_text("#include <Arduino.h>\n" + sketch, encoding="ascii")
        flags = ["-Wall", "-Wextra", "-Werror", "-Wshadow", f"-DSAMPLES={samples}"]
        flags += [f"-DHOLD_AT={hold[0]}", f"-DHOLD_MILLIS={hold[1]}"]
        flags += ["-Wl,--gc-sections,--wrap=analogRead,--wrap=analogWrite,--wrap=loop"]
        board = Path(__file__).with_name("board.cpp")
        run(*CPP, *flags, "sketch.cpp", board, *core, "-o", "uno.elf", folder=tmp_path)
        shown = run("simavr", "-m", "atmega328p", "-f", "16000000", "uno.elf", folder=tmp_path)
        lines = re.findall(r"\x1b\[32m(.*)\.\.\n", shown)  # the port is green, and CR LF is ".."
        seen = np.array([line[1:].split() for line in lines if line[0] == "@"], dtype=float)
        assert len(seen) == samples, shown
        return "".join(f"{line}\r\n" for line in lines if line[0] != "@"), seen.T

    return start


def moves(controller, readings, top=1023):
    """What Python does with the same readings."""
    controller, y = copy.deepcopy(controller), readings * 100 / top
    r = np.where(np.arange(len(y)) < len(y) // 2, 65, 20)
    if isinstance(controller, zc.DifferenceEquation):
        return np.array([controller.step(e) for e in r - y])
    if isinstance(controller, zc.PID):
        controller.reset(y[0])
    return np.array([controller.step(*pair) for pair in zip(r, y)])


@pytest.mark.parametrize(
    ("controller", "low"),
    [
        (zc.PID(6, 15, 1, dt=2, limits=(-100, 100), derivative_on="measurement"), -100),
        (zc.DifferenceEquation(zc.dahlin(model(2), 3), limits=(0, 100)), 0),
        (zc.IMC(model(2), 0.5, limits=(-40, 100)), -40),
        (zc.SmithPredictor(zc.PID(8, 15, dt=2, limits=(-100, 100)), model(2)), -100),
    ],
    ids=["PID", "Dahlin", "IMC", "Smith"],
)
def test_a_sketch_keeps_time_across_the_rollover_and_moves_as_python_does(uno, controller, low):
    sketch = controller.to_c("c", sketch=True, time_unit="ms")
    _, (t, reading, duty, missed) = uno(sketch, samples=80)
    assert_allclose(t[1:] - t[1], 2000 * np.arange(79), atol=JITTER)
    assert not missed.any()
    u = moves(controller, reading)
    assert (u.min(), u.max()) == (low, 100)
    assert_allclose(duty, 2.55 * u, atol=0.51)


def test_a_late_sketch_counts_what_it_missed_and_a_negative_u_needs_leave_to_reverse(uno):
    pid = zc.PID(0.5, dt=0.005)
    sketch = pid.to_c("c", sketch=True)
    _, (t, reading, duty, missed) = uno(sketch, samples=20, hold=(5, 17))
    assert_allclose(t[6:] - t[1], 5000 * np.arange(7, 21), atol=JITTER)
    assert (missed[4], missed[-1]) == (0, 2)
    assert_allclose(duty, 2.55 * np.maximum(moves(pid, reading), 0), atol=0.51)

    _, (_, reading, duty, _) = uno(sketch, samples=20, REVERSIBLE="true", ADC_BITS=11, PWM_BITS=7)
    assert_allclose(duty, 1.27 * moves(pid, reading, top=2047), atol=0.51)
    assert duty.min() < 0


@pytest.mark.parametrize(("dt", "row"), [(0.001, 5), (0.008, 8)])
def test_the_log_of_a_step_test_is_read_back_and_leads_to_the_next_sketch(uno, tmp_path, dt, row):
    sketch = zc.PID(1, dt=dt, limits=(0, 100)).to_c("c", sketch=True)
    log, (t, _, duty, missed) = uno(sketch, samples=88, STEP_TEST="true", STEP_ROWS=60)
    assert_allclose(t[1:85] - t[1], 1000 * row * np.arange(84), atol=JITTER)
    assert not missed.any()
    assert duty.tolist() == [0] * 25 + [128] * 60 + [0] * 3

    (tmp_path / "log.csv").write_bytes(log.encode())
    data = zc.read_step_test(tmp_path / "log.csv")
    assert_allclose(data.t, row * np.arange(85))
    fit = zc.fit_fopdt(data)
    assert (fit.K, fit.tau, fit.theta) == pytest.approx((GAIN, TAU * row, 2 * row), rel=0.02)

    (unit,) = re.findall(r'time_unit="(\w+)"', str(fit))
    imc = zc.IMC(zc.zoh(fit, dt=20), 0.5, limits=(0, 100))
    assert "SAMPLE_MICROS = 20000UL" in imc.to_c("c", sketch=True, time_unit=unit)


def test_the_largest_state_that_gets_no_warning_runs_on_an_uno(uno):
    imc = zc.IMC(zc.zinv([0] * 406 + [0.1], [1, -0.9], 0.002), 0.5, limits=(0, 100))
    _, (_, reading, duty, missed) = uno(imc.to_c("c", sketch=True), samples=4)
    assert_allclose(duty, 2.55 * moves(imc, reading), atol=0.51)
    assert not missed.any()


@pytest.mark.parametrize(
    ("dt", "unit", "micros"),
    [(0.5, None, 5e5), (2, "s", 2e6), (250, "µs", 250), (0.5, "Minutes", 3e7), (1, "h", 3.6e9)],
)
def test_the_unit_sets_the_sample_time_and_leaves_the_design_alone(dt, unit, micros):
    sketch = zc.PID(1, 10 * dt, dt=dt).to_c("c", sketch=True, time_unit=unit)
    assert f"SAMPLE_MICROS = {micros:.0f}UL" in sketch
    assert f"c_DT {dt:.1f}f" in sketch and f"tau_i = {10 * dt:.1f}f" in sketch
    assert sketch.isascii()


def test_a_missing_or_unknown_unit_is_named():
    pid = zc.PID(1, dt=1)
    with pytest.warns(zc.DesignWarning, match='time_unit="ms"') as caught:
        assert "SAMPLE_MICROS = 1000000UL" in pid.to_c("c", sketch=True)
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="time_unit must be one of"):
        pid.to_c("c", time_unit="days")


@pytest.mark.parametrize(
    ("limits", "off", "full", "step", "reversible"),
    [
        ((4, 20), 4, 20, 12, None),
        ((0, None), 0, 100, 50, None),
        ((-12, 6), 0, 12, 3, "true"),
        ((-5, 0), 0, 5, -2.5, "true"),
        ((None, 5), 0, 5, 2.5, "false"),
        (None, 0, 100, 50, "false"),
    ],
)
def test_the_limits_set_the_range_of_the_actuator(limits, off, full, step, reversible):
    sketch = zc.PID(1, dt=0.1, limits=limits).to_c("c", sketch=True)
    found = dict(re.findall(r"(U_OFF|U_FULL|STEP_TO|REVERSIBLE) = (true|false|[-\d.]+)", sketch))
    assert found.pop("REVERSIBLE", None) == reversible
    assert [float(value) for value in found.values()] == [off, full, step]
