import copy

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import zcourse as zc
from tests.firmware.compiling import build, output
from zcourse import PID
from zcourse.systems.difference import DifferenceEquation

CLOSE = {"float": 2e-4, "double": 1e-10}
FULL = {"tau_f": 0.2, "p_weight": 0.7, "d_weight": 0.3, "setpoint_rate": 3, "bias": 0.5}
PIDS = [
    PID(2, dt=0.5),
    PID(2, dt=0.5, limits=(0, None), form="velocity"),
    PID(-2, None, 1, dt=0.5, limits=(None, 1), manual=0.5),
    PID(2, 4, 1, dt=0.5, derivative_on="measurement", limits=(-2, 3)),
    PID(2, 4, 1, dt=0.5, form="velocity", limits=(-2, 3), integral="trapezoidal", **FULL),
    PID(2, 4, dt=0.5, form="velocity", limits=(-2, 3), anti_windup="none"),
    PID(2, 4, dt=0.5, limits=(-2, 3), anti_windup="tracking", tau_t=1),
    PID(2, 4, 1, dt=0.5, limits=(-2, 3), anti_windup="back-calculate"),
    *(
        PID(-2, 4, 1, dt=0.5, limits=(-2, 3), anti_windup=cure, integral="trapezoidal", **FULL)
        for cure in ("none", "limit", "suspend", "back-calculate", "tracking")
    ),
]
FILTERS = [
    ([2.5], [1]),
    ([0], [1]),
    ([10.5, -9.5], [1, -1]),
    ([0, 0, 0, -0.2, 1e-60], [2, -1.2, 0.5]),
    ([3, -2.7], [1, -0.6, *[0] * 40, -0.4]),
]


def to_c(b, a, name="f", dt=0.5, **options):
    return DifferenceEquation(zc.zinv(b, a, dt)).to_c(name, **options)


@pytest.mark.parametrize("precision", CLOSE)
def test_difference_equations_match_sample_for_sample(tmp_path, precision):
    names = [f"f{i}" for i in range(len(FILTERS))]
    source = "".join(to_c(*f, name, precision=precision) for f, name in zip(FILTERS, names))
    source += "#include <stdio.h>\nint main(void) { double e;\n"
    source += "".join(f"{n}_state {n}; {n}_init(&{n});\n" for n in names)
    source += 'while (scanf("%lf", &e) == 1) {\n'
    source += "".join(f'printf("%.17g ", {n}_step(&{n}, e));\n' for n in names)
    source += 'puts(""); } return 0; }\n'
    e = np.random.default_rng(0).normal(size=300)
    u = output(build(tmp_path, "gcc", source, "-O2"), np.insert(e, 100, np.nan))
    assert_allclose(u[100], u[99])
    for column, (b, a) in zip(np.delete(u, 100, axis=0).T, FILTERS):
        assert_allclose(column, lfilter(b, a, e), atol=CLOSE[precision])


@pytest.mark.parametrize("precision", CLOSE)
@pytest.mark.parametrize("pid", PIDS, ids=range(len(PIDS)))
def test_a_pid_matches_sample_for_sample(tmp_path, pid, precision):
    source = pid.to_c("pid", precision=precision)
    source += r"""
    #include <stdio.h>
    int main(void) {
        double r, y, f;
        pid_state s;
        pid_init(&s);
        for (int k = 0; scanf("%lf %lf %lf", &r, &y, &f) == 3; k++) {
            if (k == 100) pid_manual(&s, 1.25);
            if (k == 110) pid_manual(&s, 50);
            if (k == 10 || k == 120) pid_automatic(&s);
            if (k == 150 && (pid_tune(&s, 1, -1, 0) || pid_manual(&s, NAN))) return 1;
            if (k == 200 && !pid_tune(&s, 1.5, 3, 0.25)) return 1;
            if (k == 300) pid_reset(&s, y);
            double u = f != 0 ? pid_step_feedforward(&s, r, y, f) : pid_step(&s, r, y);
            printf("%.17g %d\n", u, s.fault);
        }
        return 0;
    }
    """
    rng = np.random.default_rng(2)
    r = np.repeat(rng.normal(size=20), 20)
    y, f = 0.4 * rng.normal(size=(2, 400))
    f[:50], y[70] = 0, np.nan
    pid, expected = copy.deepcopy(pid), []
    for k in range(400):
        pid.manual = {10: None, 100: 1.25, 110: 50, 120: None}.get(k, pid.manual)
        if k == 200:
            pid.Kc, pid.tau_i, pid.tau_d = 1.5, 3, 0.25
        if k == 300:
            pid.reset(y[k])
        expected.append(expected[-1] if k == 70 else pid.step(r[k], y[k], f[k]))
    u, fault = output(build(tmp_path, "gcc", source), np.column_stack([r, y, f])).T
    assert_allclose(u, expected, atol=CLOSE[precision])
    assert np.flatnonzero(fault).tolist() == [70]
    assert pid.limits is None or set(pid.limits) & set(expected)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("Kc", "left"), [(1, 20), (4, 0)])
def test_a_lower_gain_at_a_limit_gives_no_windup(tmp_path, Kc, left, sign):
    source = PID(10, 100, dt=1, limits=(-100, 100)).to_c("pid")
    source += f"""
    #include <stdio.h>
    int main(void) {{
        pid_state s;
        pid_init(&s);
        pid_step_feedforward(&s, {sign * 50}, 0, {sign * 30});
        pid_tune(&s, 20, 100, 0);
        pid_tune(&s, {Kc}, 100, 0);
        printf("%g", pid_step(&s, 0, 0));
        return 0;
    }}
    """
    assert output(build(tmp_path, "gcc", source)).item() == sign * left


@pytest.mark.parametrize("precision", CLOSE)
def test_headers_link_for_the_atmega328p(tmp_path, precision):
    headers = [pid.to_c(f"c{i}", precision=precision) for i, pid in enumerate(PIDS)]
    calls = ["x, x"] * len(PIDS) + ["x"]
    headers.append(to_c(*FILTERS[-1], f"c{len(PIDS)}", precision=precision))
    source = "".join(headers) + "volatile float x;\nint main(void) {\n"
    for i, arguments in enumerate(calls):
        source += f"static c{i}_state s{i}; c{i}_init(&s{i}); x = c{i}_step(&s{i}, {arguments});\n"
    assert build(tmp_path, "avr-gcc", source + "}\n", "-mmcu=atmega328p", "-Os").stat().st_size


def test_the_equation_is_in_a_comment():
    comment = " ".join(to_c([10.5, -9.5], [1, -1]).split("*/")[0].replace("*", "").split())
    assert "u[n] = 10.5 e[n] - 9.5 e[n-1] + 1 u[n-1]" in comment


@pytest.mark.parametrize(
    "name", ["", "2fast", "my pid", "a-b", "a\n", "é", "_x", "x*/", "int", "class", "x" * 41, 3]
)
def test_bad_names_are_refused(name):
    with pytest.raises(ValueError, match="identifier|keyword|characters"):
        to_c([1], [1], name)
    with pytest.raises(ValueError, match="identifier|keyword|characters"):
        PIDS[0].to_c(name)


def test_what_c_cannot_hold_is_refused():
    with pytest.raises(ValueError, match='"double"'):
        PIDS[0].to_c("f", precision="half")
    with pytest.raises(ValueError, match="too large"):
        to_c([1e60], [1])
    with pytest.raises(ValueError, match="limit"):
        to_c([0] * 3000 + [1], [1])
    with pytest.raises(ValueError, match="an hour"):
        PID(1, dt=5000).to_c("f", sketch=True)
    with pytest.warns(zc.DesignWarning, match="whole microseconds"):
        PID(1, dt=62.5e-6).to_c("f", sketch=True)


@pytest.mark.parametrize(
    ("b", "a", "message"),
    [
        ([1e-9], np.poly([0.9999 + 1e-4j, 0.9999 - 1e-4j, 0.5]), "move the pole"),
        ([1e-8], [1, -(1 - 1e-8)], "move the pole"),
        ([1 + 1e-8, -1], [1, -1], "lose the integral action"),
        (
            [1],
            np.convolve(np.poly([1, 0.999, 0.998]), [1, *[0] * 30, 0.1]),
            "lose the integral action",
        ),
        ([1 + 1e-8, -1], [1, -0.5], "steady-state gain"),
    ],
)
def test_single_precision_warns_and_double_does_not(b, a, message):
    with pytest.warns(zc.DesignWarning, match=message):
        to_c(b, a)
    assert "double e" in to_c(b, a, precision="double")


@pytest.mark.parametrize(
    ("pid", "message"),
    [(PID(1, 1e4, dt=1e-4), "integral action"), (PID(1, None, 1e4, dt=1e-4, tau_f=1e3), "pole")],
)
def test_a_pid_warns_in_single_precision(pid, message):
    with pytest.warns(zc.DesignWarning, match=message):
        pid.to_c("f")
    assert "double r" in pid.to_c("f", precision="double")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("b", "a"),
    [
        ([10.001, -9.999], [1, -1]),
        ([1], np.poly([0.7] * 3)),
        ([1], [1, -2, 1]),
        ([1], [1, -2 * np.cos(0.3), 1]),
        ([1, -1], [1, -0.9]),
        ([1, -0.99], [1, -0.97, *[0] * 15, -0.03]),
        zc.coefficients(zc.zoh(ct.tf([1], [15, 8, 1]), 0.2)),
    ],
)
def test_ordinary_filters_do_not_warn(b, a):
    assert "float e" in to_c(b, a)
