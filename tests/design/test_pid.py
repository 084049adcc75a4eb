import copy
import pickle

import control as ct
import numpy as np
import pytest
import simple_pid
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import zcourse as zc
from zcourse import PID

FORMS = ("position", "velocity")
CURES = ("auto", "limit", "suspend", "back-calculate", "tracking")
PROCESS = ct.tf([1], [10, 1])


def drive(pid, r, y):
    return np.array([pid.step(*pair) for pair in zip(*np.broadcast_arrays(r, y))])


@pytest.mark.parametrize("seed", range(24))
def test_the_forms_agree_with_each_other_and_with_tf(seed):
    rng = np.random.default_rng(seed)
    tau_d = rng.uniform(0.1, 2) * (seed % 3 > 0)
    settings = {
        "Kc": rng.uniform(-5, 5),
        "tau_i": rng.uniform(1, 9) if seed % 4 else None,
        "tau_d": tau_d,
        "tau_f": tau_d / 10 * (seed % 3 > 1),
        "dt": rng.uniform(0.05, 1),
        "integral": ("rectangular", "trapezoidal")[seed // 12],
        "bias": 7,
        "limits": (-1e5, 1e5),
    }
    r, y = rng.normal(size=(2, 300))
    position, velocity = (drive(PID(**settings, form=form), r, y) for form in FORMS)
    assert_allclose(position, velocity, rtol=0, atol=1e-10)
    by_tf = 7 + lfilter(*zc.coefficients(PID(**settings).tf()), r - y)
    assert_allclose(position, by_tf, rtol=0, atol=1e-10)


def test_tf_is_the_textbook_formula_at_its_least_order():
    z = 0.3 + 0.8j
    q = 1 / z
    assert PID(2, 4, 0.5, dt=0.1).tf()(z) == pytest.approx(2 * (1 + 0.025 / (1 - q) + 5 * (1 - q)))
    trapezoid = PID(2, 4, dt=0.1, integral="trapezoidal").tf()
    assert trapezoid(z) == pytest.approx(2 * (1 + 0.0125 * (1 + q) / (1 - q)))
    s = (1 - q) / 0.1
    filtered = PID(2, None, 0.5, dt=0.1, tau_f=0.3).tf()
    assert filtered(z) == pytest.approx(2 * (1 + 0.5 * s / (0.3 * s + 1)))
    assert_allclose(filtered.poles(), [0.75])
    assert_allclose(PID(2, None, 0.5, dt=1).tf().poles(), [0])
    assert PID(2, dt=1).tf().poles().size == PID(0, 3, 1, dt=1).tf().poles().size == 0


@pytest.mark.parametrize("derivative_on", ["error", "measurement"])
@pytest.mark.parametrize("limits", [(None, None), (-1, 2)])
def test_matches_simple_pid(derivative_on, limits):
    r, y = np.random.default_rng(1).normal(size=(2, 400)) + [[0.2], [0]]
    r[0] = y[0] = 0  # simple-pid takes no derivative on its first call
    theirs = simple_pid.PID(1.5, 1.5 / 0.4, 1.5 * 0.05, sample_time=None, output_limits=limits)
    theirs.differential_on_measurement = derivative_on == "measurement"
    expected = []
    for theirs.setpoint, measured in zip(r, y):  # noqa: B020
        expected.append(theirs(measured, dt=0.1))
    cure = "auto" if limits[0] is None else "limit"
    ours = PID(1.5, 0.4, 0.05, dt=0.1, derivative_on=derivative_on, limits=limits, anti_windup=cure)
    assert_allclose(drive(ours, r, y), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("options", "last"),
    [
        ({}, 0),
        ({"anti_windup": "suspend"}, 0),
        ({"form": "velocity"}, 0),
        ({"anti_windup": "limit"}, 1),
        ({"anti_windup": "none"}, 1),
        ({"anti_windup": "none", "form": "velocity"}, 1),
    ],
)
def test_a_suspended_sum_lets_go_at_once(options, last):
    pid = PID(1, 1, dt=0.1, limits=(0, 1), **options)
    assert drive(pid, [2.0] * 10 + [0.0], 0.0).tolist() == [1] * 10 + [last]


@pytest.mark.parametrize(("form", "steps"), [("position", 1_000_000), ("velocity", 1000)])
def test_a_saturated_p_controller_accumulates_nothing(form, steps):
    pid = PID(2, dt=0.1, limits=(0, 1), form=form)
    for _ in range(steps):
        pid.step(10.0, 0.0)
    assert pid.terms["I"] == 0
    assert pid.step(0.25, 0.0) == 0.5


def test_back_calculation_finds_the_error_that_just_saturates():
    pid = PID(2, 4, 0.5, dt=1, bias=50, limits=(0, 100), anti_windup="back-calculate")
    assert drive(pid, [10, 10, 10, 40], 0)[-1] == 100  # a past sum of 30, and a last error of 10
    e = 12.857143
    assert pid.terms == pytest.approx({"P": 2 * e, "I": (30 + e) / 2, "D": e - 10}, abs=1e-5)
    assert pid.step(5, 0) == pytest.approx(50 + 2 * (5 + (35 + e) / 4 + 0.5 * (5 - e)))


def test_tracking_settles_where_the_drain_equals_the_sum():
    pid = PID(2, 4, dt=0.5, limits=(0, 1), anti_windup="tracking", tau_t=1.5)
    drive(pid, [3.0] * 200, 0.0)
    wanted = sum(pid.terms.values()) + 2 * 0.5 / 4 * 3
    assert wanted - 1 == pytest.approx(1.5 * 2 / 4 * 3)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("options", [{"anti_windup": c} for c in CURES] + [{"form": "velocity"}])
def test_every_cure_beats_windup(options, sign):
    limits = (-1.2, 1.2)
    wound = zc.simulate(sign * PROCESS, PID(sign * 5, 3, dt=0.5), 120, limits=limits)
    cured = zc.simulate(sign * PROCESS, PID(sign * 5, 3, dt=0.5, limits=limits, **options), 120)
    assert cured.overshoot < wound.overshoot / 2
    assert np.abs(cured.uk).max() == 1.2
    assert cured.yk[-1] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("cure", CURES)
def test_no_cure_leaves_an_offset_with_weights_bias_and_feedforward(cure):
    pid = PID(4, 5, dt=0.5, limits=(0, 1.5), bias=0.4, p_weight=0.2, anti_windup=cure)
    run = zc.simulate(PROCESS, pid, 300, load=0.3, feedforward=2.0)
    assert run.yk[-1] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("form", FORMS)
def test_cures_for_kick(form):
    def first(**options):
        return PID(2, None, 5, dt=0.1, form=form, **options).step(1, 0)

    assert first() == pytest.approx(102)
    assert first(derivative_on="measurement") == pytest.approx(2)
    assert first(p_weight=0.5, d_weight=0.1) == pytest.approx(11)
    assert first(tau_f=0.9) == pytest.approx(12)
    ramped = drive(PID(1, dt=0.5, setpoint_rate=0.8, form=form), [1, 1, 1, 1, 0], 0)
    assert_allclose(ramped, [0.4, 0.8, 1, 1, 0.6])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("spell", [1, 20])
def test_manual_to_automatic_is_bumpless(form, spell):
    pid = PID(3, 6, 2, dt=1, form=form, tau_f=4, limits=(0, 100), bias=10, manual=40)
    assert set(drive(pid, [25] * spell, 21)) == {40}
    pid.manual = None
    assert_allclose(drive(pid, [25, 25], 21), [42, 44])
    pid.manual = 500
    assert pid.step(25, 21) == 100


def test_the_ramp_starts_from_the_measurement():
    pid = PID(1, dt=1, setpoint_rate=2, manual=30)
    pid.step(90, 50)
    pid.manual = None
    assert pid.step(90, 50) == 32


def test_reset_at_a_measurement_gives_no_kick():
    pid = PID(2, 4, 5, dt=1, bias=30, derivative_on="measurement", p_weight=0.5, setpoint_rate=1)
    pid.reset(y=80)
    assert_allclose(drive(pid, [80] * 3, 80), 30)


@pytest.mark.parametrize("form", FORMS)
def test_a_new_gain_gives_no_bump_and_then_acts(form):
    pid = PID(2, 4, dt=1, form=form)
    before = drive(pid, [3] * 5, 1)[-1]
    pid.Kc, pid.tau_i = 10, 5
    assert pid.step(3, 1) == pytest.approx(before + 10 / 5 * 2)
    assert pid.step(3, 3) == pytest.approx(before + 10 / 5 * 2 - 10 * 2)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("Kc", "left"), [(1, 20), (4, 0)])
@pytest.mark.parametrize(("form", "tau_i"), [("position", 100), *((form, None) for form in FORMS)])
def test_a_lower_gain_at_a_limit_gives_no_bump_and_no_windup(form, tau_i, Kc, left, sign):
    pid = PID(10, tau_i, dt=1, limits=(-100, 100), form=form)
    assert pid.step(sign * 50, 0, feedforward=sign * 30) == sign * 100
    pid.Kc = 20  # only the last of several changes counts
    pid.Kc = Kc
    assert pid.terms["I"] == sign * left  # just enough to keep u on the limit
    assert pid.step(0, 0) == sign * left


@pytest.mark.parametrize(
    "change",
    [
        {"Kc": -3},
        {"tau_i": None},
        {"tau_d": 2},
        {"dt": 0.25},
        {"integral": "trapezoidal"},
        {"derivative_on": "measurement"},
        {"limits": (0, 1)},
        {"form": "velocity"},
        {"anti_windup": "none"},
        {"bias": 1},
        {"tau_f": 1},
        {"p_weight": 0.5},
        {"d_weight": 0.5},
        {"setpoint_rate": 0.1},
    ],
    ids=str,
)
def test_assigning_a_setting_is_the_same_as_building_with_it(change):
    settings = {"Kc": 2, "tau_i": 4, "tau_d": 0.5, "dt": 1, "limits": (-3, 3)}
    r, y = np.random.default_rng(0).normal(size=(2, 60))
    pid = PID(**settings)
    setattr(pid, *next(iter(change.items())))
    u = drive(pid, r, y)
    assert_allclose(u, drive(PID(**settings | change), r, y))
    assert not np.allclose(u, drive(PID(**settings), r, y))


def test_a_bad_assignment_is_refused_and_changes_nothing():
    pid = PID(2, 4, dt=1)
    with pytest.raises(ValueError, match="tau_i"):
        pid.tau_i = -1
    with pytest.raises(AttributeError):
        pid.kc = 3
    assert pid.step(1, 0) == 2.5


@pytest.mark.parametrize("form", FORMS)
def test_feedforward_comes_before_the_limits(form):
    pid = PID(1, 1, dt=1, limits=(0, 10), form=form)
    assert pid.step(1, 0, feedforward=3) == 5
    assert pid.step(1, 0, feedforward=8.5) == 10
    assert pid.terms["I"] < 2


def test_gain_in_engineering_units():
    pid = PID.from_dimensionless(2, 30, dt=1, y_span=200, u_span=16)
    assert pid.terms["P"] == 0 and pid.tau_i == 30
    pid.step(20, 0)  # 10 % of the span of y
    assert pid.terms["P"] == pytest.approx(0.2 * 16)
    assert pid.dimensionless_gain(y_span=200, u_span=16) == pytest.approx(2)


def test_a_run_records_the_terms_and_leaves_the_controller_alone():
    pid = PID(2, 4, 1, dt=1, bias=0.1)
    pid.step(5, 0)
    before = pid.terms
    run = zc.simulate(PROCESS, pid, 30)
    e = run.rk - run.yk
    assert_allclose(run.terms["P"], 2 * e)
    assert_allclose(run.terms["I"], np.cumsum(e) / 2)
    assert_allclose(run.terms["D"], 2 * np.diff(e, prepend=0))
    assert pid.terms == before


@pytest.mark.parametrize("bad", [(1.0, np.nan), (np.inf, 0.0), (1.0, 0.0, np.nan)])
@pytest.mark.parametrize("manual", [None, 1])
def test_a_bad_sample_raises_and_leaves_the_state_whole(bad, manual):
    pid = PID(2, 4, 1, dt=1, tau_f=1, setpoint_rate=0.3, limits=(-9, 9))
    pid.step(1, 0.2)
    twins = copy.deepcopy(pid), pickle.loads(pickle.dumps(pid))
    pid.manual = manual
    with pytest.raises(ValueError, match="finite"):
        pid.step(*bad)
    pid.manual = None
    assert pid.step(1, 0.5) == twins[0].step(1, 0.5) == twins[1].step(1, 0.5)


def test_an_overflow_raises_and_leaves_the_state_whole():
    pid = PID(2, 4, dt=1, limits=(0, 9))
    with pytest.raises(ValueError, match="overflow"):
        pid.step(1.0, 1e308)
    assert pid.step(1, 0) == 2.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dt": 0}, "greater than zero"),
        ({"Kc": np.nan}, "finite"),
        ({"tau_i": 0}, "tau_i=None"),
        ({"tau_d": -1}, "negative"),
        ({"form": "speed"}, '"velocity"'),
        ({"limits": (1, 0)}, "low below high"),
        ({"anti_windup": "suspend"}, "needs to know the limits"),
        ({"anti_windup": "limit", "limits": (0, 1), "tau_i": None}, "no sum"),
        ({"anti_windup": "limit", "limits": (0, 1), "form": "velocity"}, "has none"),
        ({"tau_t": 3, "limits": (0, 1)}, "tracking"),
        ({"tau_t": 0.1, "limits": (0, 1), "anti_windup": "tracking"}, "dt=1 or more"),
        ({"tau_f": 1}, "tau_d is 0"),
        ({"d_weight": 0.5}, "tau_d is 0"),
        ({"tau_d": 1, "d_weight": 0.5, "derivative_on": "measurement"}, "only one"),
        ({"p_weight": 0, "tau_i": None}, "never follow"),
    ],
)
def test_nonsense_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        PID(**{"Kc": 1, "tau_i": 2, "dt": 1} | options)
