"""Controllers that are made of filters: limits, rings and sections, against Python under gcc."""

import re

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import zcourse as zc
from tests.firmware.compiling import build, output

s = ct.tf("s")
LIMITS = (-0.5, 1.5)
ONE_LAG = zc.zoh(zc.Process(2 / (10 * s + 1), delay=12), 1)
TWO_LAGS = zc.zoh(zc.Process(1 / ((5 * s + 1) * (3 * s + 1)), delay=4.3), 1)
FEATURES = {"derivative_on": "measurement", "tau_f": 0.4, "p_weight": 0.6, "setpoint_rate": 0.7}
CONTROLLERS = [
    zc.DifferenceEquation(zc.dahlin(ONE_LAG, 2), limits=LIMITS),
    zc.DifferenceEquation(zc.vogel_edgar(TWO_LAGS, 2), limits=(None, 1.5)),
    zc.IMC(ONE_LAG, 0.6, limits=LIMITS),
    zc.IMC(TWO_LAGS, 0.5, limits=LIMITS),
    zc.IMC(zc.zoh((1 - 2 * s) / (3 * s + 1) ** 2, 1), 0.5, allpass=True, limits=(-0.5, None)),
    zc.SmithPredictor(2, ONE_LAG, limits=LIMITS),
    zc.SmithPredictor(zc.PID(1, 10, dt=1).tf(), ONE_LAG, limits=LIMITS),
    zc.SmithPredictor(zc.PID(2, 8, 1, dt=1, limits=LIMITS, bias=0.2, **FEATURES), TWO_LAGS),
    zc.SmithPredictor(
        zc.PID(2, 8, dt=1, limits=(-1, 2), anti_windup="tracking"), TWO_LAGS, limits=LIMITS
    ),
    zc.SmithPredictor(zc.DifferenceEquation(zc.PID(1, 10, dt=1), limits=LIMITS), ONE_LAG),
    zc.SmithPredictor(zc.IMC(zc.zoh(2 / (10 * s + 1), 1), 0.5), ONE_LAG, limits=LIMITS),
    zc.AnalyticalPredictor(TWO_LAGS, 0.6, beta=0.7, limits=LIMITS),
    zc.AnalyticalPredictor(ONE_LAG, Gc=zc.PID(1, 10, dt=1, limits=LIMITS), beta=0.5),
    zc.AnalyticalPredictor(ONE_LAG, Gc=2, load_model=1 / (4 * s + 1), limits=LIMITS),
]


def on_error(controller):
    return isinstance(controller, zc.DifferenceEquation)


def in_c(folder, controllers, r, y, precision="float"):
    """Return a row of moves for each controller. The state starts full of rubbish."""
    source, start, step = "#include <stdio.h>\n#include <string.h>\n", "", ""
    for i, controller in enumerate(controllers):
        source += controller.to_c(f"c{i}", precision=precision)
        start += f"c{i}_state s{i}; memset(&s{i}, 77, sizeof s{i}); c{i}_init(&s{i});\n"
        step += f'printf("%.17g ", c{i}_step(&s{i}, r {"-" if on_error(controller) else ","} y));\n'
    source += f"int main(void) {{ double r, y; {start}"
    source += f'while (scanf("%lf %lf", &r, &y) == 2) {{ {step} puts(""); }} return 0; }}\n'
    return output(build(folder, "gcc", source), np.column_stack([r, y])).T


def in_python(controller, r, y):
    controller.reset()
    step = controller.step
    return np.array([step(a - b) if on_error(controller) else step(a, b) for a, b in zip(r, y)])


@pytest.mark.parametrize(("precision", "close"), [("float", 1e-3), ("double", 1e-11)])
def test_controllers_match_python_through_saturation(tmp_path, precision, close):
    """No loop is closed here, so integral action adds up the rounding of 500 samples."""
    rng = np.random.default_rng(1)
    r, y = np.repeat(rng.normal(size=20), 25), 0.1 * rng.normal(size=500)
    moves = in_c(tmp_path, CONTROLLERS, np.insert(r, 90, 0), np.insert(y, 90, np.nan), precision)
    assert_allclose(moves[:, 90], moves[:, 89])
    for controller, u in zip(CONTROLLERS, np.delete(moves, 90, axis=1)):
        expected = in_python(controller, r, y)
        assert 0 < np.isin(expected, LIMITS).sum() < 480
        assert_allclose(u, expected, atol=close)


def test_they_link_for_the_atmega328p_as_cpp(tmp_path):
    source, calls = "volatile float x;\n", ""
    for i in (0, 3, 7, 10, 12):
        source += CONTROLLERS[i].to_c(f"c{i}")
        calls += f"static c{i}_state s{i}; c{i}_init(&s{i}); "
        calls += f"x = c{i}_step(&s{i}, x{'' if on_error(CONTROLLERS[i]) else ', x'});\n"
    program = build(tmp_path, "avr-g++", f"{source}int main() {{ {calls} }}\n", "-mmcu=atmega328p")
    assert program.stat().st_size


def test_track_gives_the_model_the_real_move(tmp_path):
    imc = zc.IMC(TWO_LAGS, 0.5)
    main = r"""
    #include <stdio.h>
    int main(void) {
        c_state s;
        c_init(&s);
        for (int n = 0; n < 40; n++) {
            float u = c_step(&s, 1, 0);
            if (!c_track(&s, u / 2) || c_track(&s, NAN)) return 1;
            printf("%.9g\n", u);
        }
        return 0;
    }
    """
    for u in output(build(tmp_path, "gcc", imc.to_c("c") + main)).ravel():
        assert u == pytest.approx(expected := imc.step(1, 0), abs=1e-4)
        imc.track(expected / 2)


def test_any_pattern_of_lags_matches_lfilter(tmp_path):
    rng = np.random.default_rng(5)
    filters = []
    for size in [*range(2, 14), *rng.integers(14, 60, 12)]:
        b, a = rng.normal(size=(2, size)) * (rng.random((2, size)) < rng.choice([0.2, 0.6, 1]))
        filters.append((b, np.r_[1, 0.8 * a / max(np.abs(a).sum(), 1)]))
    e = rng.normal(size=200)
    equations = [zc.DifferenceEquation(zc.zinv(b, a, 1)) for b, a in filters]
    for u, (b, a) in zip(in_c(tmp_path, equations, e, 0 * e, "double"), filters):
        assert_allclose(u, signal.lfilter(b, a, e), atol=1e-11)


def slow(delay):
    HG = zc.zoh(zc.Process(2 / (10 * s + 1), delay=delay), 1)
    return zc.IMC(HG, 0.5), zc.SmithPredictor(1, HG), zc.DifferenceEquation(zc.dahlin(HG, 2))


def test_a_dead_time_is_never_shifted():
    for controller in slow(300):
        step = controller.to_c("c").split("c_step(c_state")[1]
        assert max(map(int, re.findall(r"for \(int i = (\d+)", step))) == 1


def test_a_state_that_is_too_large_for_an_uno_warns():
    for controller in slow(420):
        with pytest.warns(zc.DesignWarning, match="Uno, which has 2 KB"):
            controller.to_c("c", precision="double")


@pytest.mark.parametrize(
    ("order", "hertz", "kind", "delay"),
    [
        (4, 2, "low", 0),
        (4, 2, "high", 0),
        (3, 3, "low", 40),
        (6, 10, "low", 1),
        (3, [45, 55], "bandstop", 0),
        (3, [10, 20], "bandpass", 0),
    ],
)
def test_sections_hold_what_the_direct_form_cannot(tmp_path, order, hertz, kind, delay):
    b, a = signal.butter(order, hertz, kind, fs=1000)
    equation = zc.DifferenceEquation(zc.zinv(np.r_[np.zeros(delay), b], a, 0.001))
    assert "sections" in equation.to_c("f")
    assert "sections" not in equation.to_c("f", precision="double")
    e = 1 + 0.3 * np.random.default_rng(3).normal(size=4000) * (np.arange(4000) > 2000)
    expected = signal.sosfilt(signal.butter(order, hertz, kind, fs=1000, output="sos"), e)
    (u,) = in_c(tmp_path, [equation], e, 0 * e)
    assert_allclose(u, np.r_[np.zeros(delay), expected][:4000], atol=0.0015)


def test_a_finely_sampled_model_gets_sections_and_keeps_its_limits(tmp_path):
    process = zc.Process(1 / ((5 * s + 1) * (3 * s + 1)), delay=0.5)
    imc = zc.IMC(zc.zoh(process, 0.01), 0.99, limits=(0, 2))
    assert "model_part1" in imc.to_c("c")
    run = zc.simulate(process, imc, 30)
    (u,) = in_c(tmp_path, [imc], run.rk, run.measured)
    assert run.uk.max() == 2
    assert_allclose(u, run.uk, atol=0.005)


def test_what_would_not_match_python_is_refused():
    narrow = zc.zinv(*signal.butter(4, 2, fs=1000), 0.001)
    with pytest.raises(ValueError, match="sections cannot store the limited moves"):
        zc.DifferenceEquation(narrow, limits=(0, 1)).to_c("f")
    assert "f_limit" in zc.DifferenceEquation(narrow, limits=(0, 1)).to_c("f", precision="double")
    with pytest.raises(ValueError, match="already changed it in Python"):
        zc.DifferenceEquation(zc.zinv(*signal.butter(8, 2, fs=1000), 0.001)).to_c("f")
    with pytest.raises(TypeError, match="cannot be turned into C"):
        zc.SmithPredictor(lambda r, y: r - y, ONE_LAG).to_c("f")


def test_every_type_comes_before_the_first_function():
    """The Arduino IDE puts a prototype of every function there."""
    sketch = CONTROLLERS[8].to_c("c", sketch=True, time_unit="s")
    assert sketch.rindex("typedef") < sketch.index("static inline")
