"""Lesson 19: its PI in C against its PI in Python, and its demos against other methods."""

import re
import shutil
import subprocess

import control as ct
import nbformat
import numpy as np
import pytest
from pytest import approx
from scipy import signal

import zcourse as zc
from zcourse import course
from zcourse.lessons.lesson19.demos import print_head
from zcourse.lessons.lesson19.questions import SAFE_KD, STIFFEST, delayed_pd, fixed_point_moves

CELLS = [c.source for c in nbformat.read(course.notebook("notebooks", 19), as_version=4).cells]
SPINDLE = ct.tf([1], [0.2, 1])
MAIN = """
#include <stdio.h>
int main(void)
{
    int32_t integral = 0;
    int r, y;
    while (scanf("%d %d", &r, &y) == 2) {
        int u = pi_step(&integral, (int16_t)r, (int16_t)y);
        printf("%d %ld\\n", u, (long)integral);
    }
    return 0;
}
"""


def python_pi():
    names = {}
    exec(next(cell for cell in CELLS if cell.startswith("class FixedPointPI")), names)
    return names["FixedPointPI"]()


def compile_pi(folder, compiler, *flags):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    (source,) = re.findall(r"```c\n(.*?)```", "\n".join(CELLS), re.DOTALL)
    (folder / "pi.c").write_text(source + MAIN, encoding="ascii")
    strict = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-pedantic"]
    command = [compiler, *strict, *flags, folder / "pi.c", "-o", folder / "pi.exe"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stderr
    return folder / "pi.exe"


def test_the_c_matches_the_python_sample_for_sample(tmp_path):
    program = compile_pi(tmp_path, "gcc", "-ftrapv")  # an overflow stops the program
    run = zc.simulate(SPINDLE, python_pi(), 2, setpoint=1000, load=[0] * 1000 + [-400], adc=1)
    rng = np.random.default_rng(0)
    pairs = [(1000, round(y)) for y in run.measured]
    pairs += [(4095, 0)] * 150 + [(0, 4095)] * 150  # the worst case, into each limit
    pairs += rng.integers(0, 4096, (2000, 2)).tolist()
    pairs += (2000 + rng.integers(-3, 4, (2000, 2))).tolist()

    pi = python_pi()
    wanted = [[pi.step(r, y), pi.integral] for r, y in pairs]
    text = "\n".join(f"{r} {y}" for r, y in pairs)
    done = subprocess.run([program], input=text, capture_output=True, text=True, check=True)
    assert [list(map(int, line.split())) for line in done.stdout.splitlines()] == wanted
    assert [0, 0] in wanted and [4095, 4095 * 2**16] in wanted


def test_the_c_compiles_where_an_int_has_16_bits(tmp_path):
    assert compile_pi(tmp_path, "avr-gcc", "-mmcu=atmega328p", "-c").exists()


def test_the_fixed_point_pi_is_the_pi_that_was_designed():
    fixed, exact = python_pi(), zc.PID(2, 0.2, dt=0.001)
    for e in [300] * 200 + [1] * 500 + [-2] * 500:
        assert fixed.step(1000 + e, 1000) == approx(exact.step(e, 0), abs=0.5 + 0.4)


@pytest.mark.parametrize("delay", [0, 0.0035, 0.01])
def test_with_a_steady_clock_the_print_head_is_the_simulators(delay):
    reads = 0.01 * np.arange(40)
    t, y, _, _ = print_head(reads, np.zeros(40, bool), delay, stamps=False)
    head = zc.Process(ct.tf([1000], [1, 0, 0]), delay)
    run = zc.simulate(head, zc.zinv([4.6, -4], [1], 0.01), 0.39)
    assert np.interp(reads, t, 100 * t - y) == approx(1 - run.yk, abs=1e-9)


def test_time_stamps_mend_jitter_and_losses():
    demo = zc.demos.late_and_uneven()
    for fault in ({"jitter": 2.0}, {"loss": 10}):
        demo.jump(fault)
        assert float(demo.shown["rms error after 0.5 s"].split()[0]) > 0.1
        demo.jump(fault | {"stamps": True})
        assert demo.shown["rms error after 0.5 s"] == "0.000 mm"


def test_the_rounded_filters_are_scipys():
    poles = np.exp(signal.butter(4, 2 * np.pi * 20, analog=True, output="zpk")[1] / 1000)
    whole, sections = np.poly(poles), signal.zpk2sos([], poles, 1)[:, 3:]
    shown = zc.demos.bits_and_poles().shown
    for name, parts in [("one equation", [whole]), ("sections", sections)]:
        stored = np.round(np.multiply(parts, 2**14)) / 2**14
        assert shown[f"{name}: gain"] == f"{whole.sum() / stored.sum(axis=1).prod():.3f}"


def test_a_fine_dac_or_a_dead_zone_stops_the_limit_cycle():
    demo = zc.demos.limit_cycle()

    def moves(**settings):
        demo.jump(settings)
        return demo.shown["changes of u in the last second"]

    for setpoint in (1027, 1035, 1041):
        assert moves(setpoint=setpoint) and moves(setpoint=setpoint, bits=11)
        assert moves(setpoint=setpoint, bits=13) == moves(setpoint=setpoint, zone=8) == 0


def test_the_example_on_the_sheet():
    assert fixed_point_moves.posed("")[0].right(24, 1, 4, 100, 5, [3, -8, 90]) == [10, -7, 100]


def test_the_hints_of_the_pd_design_rest_on_true_limits():
    HG = zc.zoh(zc.Process(ct.tf([1], [1, 0, 0]), 1), 1)

    def margin(Kp, Kd):
        return zc.margins(zc.zinv([Kp + Kd, -Kd], [1], 1), HG).phase

    assert all(margin(Kp, SAFE_KD) >= 45 for Kp in np.linspace(0.005, STIFFEST, 8))
    assert all(margin(1.01 * STIFFEST, Kd) < 45 for Kd in np.linspace(0.02, 1, 50))


def test_the_pd_designs_that_pass_are_one_region():
    q = delayed_pd.given("sample-1")
    for Kp in q.stiffness * np.array([1, 3, 30]):
        gains = np.geomspace(0.01, 10, 40) / (q.gain * q.dt)
        shares = [delayed_pd.check("sample-1", {"Kp": Kp, "Kd": Kd}).share for Kd in gains]
        passed = np.flatnonzero(np.equal(shares, 1))
        assert set(np.diff(passed)) == ({1} if Kp == q.stiffness else set())


def test_a_pole_that_rounding_puts_exactly_at_one_is_marginal():
    poles = np.exp(signal.buttap(6)[1] * 2 * np.pi * 19 / 1000)
    assert np.round(np.poly(poles).real * 2**13).sum() == 0
    demo = zc.demos.bits_and_poles()
    demo.jump({"bits": 13, "cutoff": 19, "order": 6})
    assert demo.shown["one equation: largest pole"] == "1.000 (marginal)"
