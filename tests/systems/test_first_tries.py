"""What people try first works, or says what to do."""

import re
import subprocess
import sys
import textwrap

import control as ct
import numpy as np
import pytest
import simple_pid
import sympy as sp
from numpy.testing import assert_allclose
from scipy.signal import cont2discrete, lfilter, tf2ss

import zcourse as zc
from zcourse import symbolic as sym

s, z = ct.tf("s"), ct.tf("z")
LAG = 1 / (5 * s + 1)
PROCESS = zc.Process(LAG, delay=2)
HG = zc.zoh(PROCESS, 1)


@pytest.mark.parametrize("seed", range(8))
def test_the_plain_loop_in_the_docstring_agrees_with_the_fast_one(seed):
    rng = np.random.default_rng(seed)
    G, N, dt = ct.tf(rng.normal(size=2), np.poly(-rng.uniform(0, 2, 3))), seed % 4, 0.3
    Phi, Gamma, C, *_ = cont2discrete(tf2ss(G.num[0][0], G.den[0][0]), dt)
    r, noise, load = rng.normal(size=(3, 40))
    pid = zc.PID(0.8, 3, 0.2, dt=dt)
    options = {"setpoint": r, "noise": noise, "load": load, "limits": (-1, 2)}
    run = zc.simulate(zc.Process(G, N * dt), pid, 39 * dt, **options)
    names = {"np": np, "samples": 40, "controller": pid, "N": N, "low": -1, "high": 2, "r": r}
    names |= {"Phi": Phi, "Gamma": Gamma[:, 0], "C": C[0], "x": np.zeros(3), **options}
    names |= {"y": np.zeros(40), "u": np.zeros(40)}
    exec(textwrap.dedent(zc.simulate.__doc__.split("::\n\n")[1].split("\n\n")[0]), names)
    assert_allclose([run.yk, run.uk], [names["y"], names["u"]], atol=1e-9)


class OnError:
    def step(self, error, dt):
        return 2 * error


def optional_y(r, y=0.0):
    return 2 * (r - y)


def swapped(measurement, setpoint):
    return 2 * (setpoint - measurement)


def thermostat(measured):
    return 2 * (1 - measured)


@pytest.mark.parametrize(
    "controller", [OnError(), optional_y, swapped, thermostat, simple_pid.PID(2, setpoint=1)]
)
def test_a_doubtful_calling_form_warns_with_a_wrapper_that_works(controller):
    with pytest.warns(zc.DesignWarning, match="in doubt") as caught:
        zc.simulate(LAG, controller, 9, dt=0.5)
    getattr(controller, "reset", int)()
    wrapper = eval(str(caught[0].message).split("wrapper: ")[1], globals() | locals())
    assert_allclose(zc.simulate(LAG, wrapper, 9, dt=0.5).yk, zc.simulate(LAG, 2, 9, dt=0.5).yk)


@pytest.mark.parametrize(
    "controller",
    [
        lambda e: 2 * e,
        lambda x: 2 * x,
        lambda e_n, K=2: K * e_n,
        lambda x, gain=2: gain * x,
        lambda tracking_error, bias=0: 2 * tracking_error,
        lambda a, b: 2 * (a - b),
        lambda r=0, y=0: 2 * (r - y),
        lambda setPoint, temperature, K=2: K * (setPoint - temperature),
        lambda *signals: 2 * (signals[0] - signals[1]),
    ],
)
def test_a_clear_calling_form_is_silent(controller):
    assert_allclose(zc.simulate(LAG, controller, 9, dt=1).yk, zc.simulate(LAG, 2, 9, dt=1).yk)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"load_sensor": 0.5}, "does nothing"),
        ({"load_sensor": zc.zinv([0, 1], [1], 1)}, "does nothing"),
        ({"setpoint": np.ones(31)}, "setpoint has 31 values.*t_end=30"),
        ({"load": np.ones(12)}, "load has 12 values"),
        ({"sensor": LAG, "noise": lambda t: np.sin(300 * t)}, "larger points="),
    ],
)
def test_what_is_not_used_is_named(options, words):
    with pytest.warns(zc.DesignWarning, match=words):
        zc.simulate(LAG, 1, 10, dt=1, **options)


@pytest.mark.parametrize(("first", "last"), [(50, 40), (0, 3), (1, 0), (-2, 5), (40, 50)])
@pytest.mark.parametrize("zeta", [0.4, 1.5])
def test_overshoot_and_settling_belong_to_the_last_step(first, last, zeta):
    G = 1 / (s**2 + 2 * zeta * s + 1)
    run = zc.simulate(G, lambda r, y: r, 120, dt=0.5, setpoint=[first] * 120 + [last], points=50)
    overshoot = 100 * np.exp(-np.pi * zeta / np.sqrt(1 - zeta**2)) if zeta < 1 else 0
    assert run.overshoot == pytest.approx(overshoot, abs=0.01)
    settling = ct.step_info(G, np.linspace(0, 30, 3001))["SettlingTime"]
    assert run.settling_time == pytest.approx(settling, abs=0.02)


def test_a_ramp_to_the_set_point_counts_as_one_step():
    ramp = [0] * 5 + [0.25, 0.5, 0.75, 1]
    run = zc.simulate(1 / (s**2 + 0.2 * s + 1), lambda r, y: r, 60, dt=0.5, setpoint=ramp)
    assert run.overshoot == pytest.approx(100 * (run.y.max() - 1))


@pytest.mark.parametrize("start", [0, 70])
def test_a_long_ramp_has_not_diverged(start):
    run = zc.simulate(
        1e4 / (s * (s + 1)), lambda r, y: r, 120, dt=0.1, setpoint=lambda t: 12.0 * (t >= start)
    )
    assert not run.diverged
    assert run.yk[-1] == pytest.approx(12e4 * (119 - start))
    assert not zc.simulate(1e3 / s**3, lambda r, y: 12.0, 120, dt=0.1).diverged


def test_a_runaway_has_diverged():
    assert zc.simulate(1000 / (s * (s + 1)), 12, 120, dt=0.1).diverged
    assert zc.simulate(1 / (s - 1), 5, 120, dt=0.1, setpoint=2, limits=(0, 1)).diverged
    assert zc.simulate(zc.zinv([0, 1], [1, -2], 1), None, 120, load=1).diverged


def test_products_with_a_process():
    omega = np.array([0.1, 0.7, 1.0])
    right = np.exp(-2j * omega) / (5j * omega + 1)
    PD = 2 * s + 1
    for product, factor in [
        (PROCESS, 1),
        (-PROCESS, -1),
        (np.float64(2) * PROCESS, 2),
        (PROCESS / 2, 0.5),
        (PROCESS * PROCESS, right),
        (PD * PROCESS, PD(1j * omega)),
        (PROCESS * PD, PD(1j * omega)),
        (ct.ss(LAG) * PROCESS, LAG(1j * omega)),
    ]:
        assert type(product) is zc.Process
        assert_allclose(product.frd(omega).complex, factor * right)
    for controller in (zc.PID(1, dt=1), HG):
        with pytest.raises(ValueError, match="zc.zoh"):
            controller * PROCESS


def test_bode_and_nyquist_with_exact_dead_time():
    omega = np.geomspace(1e-3, 20, 2000)
    phase = ct.bode(PROCESS.frd(omega)).lines[1, 0][0].get_ydata()
    assert phase[-1] == pytest.approx(-np.degrees(40 + np.arctan(100)))
    for gain, turns in ((4, 0), (5, 2)):  # the ultimate gain is 4.59
        assert ct.nyquist_response((gain * PROCESS).frd(omega)).count == turns
    assert ct.nyquist(PROCESS.frd(omega)).lines.size
    with pytest.warns(zc.DesignWarning, match="miss whole turns"):
        PROCESS.frd([1, 10])


@pytest.mark.parametrize(
    "controller", [zc.PID(1, 4, dt=1), zc.IMC(HG, 0.5), zc.DifferenceEquation(zc.dahlin(HG, 2))]
)
def test_a_controller_stands_for_its_transfer_function(controller):
    at = np.exp(0.3j)
    for product in (controller * HG, HG * controller, -controller * -HG):
        assert product(at) == pytest.approx(controller.tf()(at) * HG(at))
    assert (np.float64(2) * controller * controller)(at) == pytest.approx(
        2 * controller.tf()(at) ** 2
    )
    for function in (zc.show, zc.coefficients, zc.ringing_poles, sym.difference_equation):
        assert repr(function(controller)) == repr(function(controller.tf()))
    assert zc.margins(controller, HG).gain == pytest.approx(zc.margins(controller * HG).gain)


def test_parallel_gains_are_those_of_simple_pid():
    theirs = simple_pid.PID(2, 0.7, 0.3, setpoint=1, sample_time=None)
    ours = zc.PID.parallel(2, 0.7, 0.3, dt=0.1, derivative_on="measurement")
    for y in [0, *np.random.default_rng(0).normal(size=20)]:
        assert ours.step(1, y) == pytest.approx(theirs(y, dt=0.1))
    with pytest.raises(TypeError, match="PID.parallel"):
        zc.PID(Kp=2, Ki=1, dt=1)
    for gains, words in (((0, 1), "Kp is 0"), ((1, -1), "differ in sign")):
        with pytest.raises(ValueError, match=words):
            zc.PID.parallel(*gains, dt=1)


def test_z_with_no_sample_time_takes_that_of_the_call():
    loose, timed = 0.5 * (z - 0.8) / (z - 1), zc.zinv([0.5, -0.4], [1, -1], 1)
    for call in [
        lambda Gc: zc.simulate(PROCESS, Gc, 20, dt=1).yk,
        lambda Gc: zc.simulate(HG, 0.1, 20, feedforward=Gc, load=1).yk,
        lambda Gc: zc.simulate(HG, zc.SmithPredictor(Gc, HG), 20).yk,
        lambda Gc: zc.compare(PROCESS, {"a": Gc}, 20, dt=1).poles["a"],
        lambda Gc: zc.margins(Gc, HG).gain,
        lambda Gc: zc.margins(Gc, PROCESS, dt=1).gain,
    ]:
        assert_allclose(call(loose), call(timed))
    assert_allclose(zc.coefficients(zc.direct_synthesis(HG, z**-3))[1], [1, 0, 0, -1])


@pytest.mark.parametrize("delay", [0, 2, 2.4])
def test_a_process_in_z_gives_the_samples_and_says_so(delay):
    process, path = zc.Process(1 / (s * (3 * s + 1)), delay), zc.Process(LAG, 1.5)
    options = {"load": [0] * 9 + [1], "limits": (-0.1, 0.1), "t_end": 40}
    whole = zc.simulate(process, 0.2, dt=1, load_path=path, **options)
    run = zc.simulate(zc.zoh(process, 1), 0.2, load_path=zc.zoh(path, 1), **options)
    assert_allclose([run.y, run.uk], [whole.yk, whole.uk], atol=1e-10)
    assert np.isnan(run.ripple) and "nothing between them" in repr(run)
    assert "samples only" in run.plot().axes[0].get_ylabel()
    table = zc.compare(zc.zoh(process, 1), {"P": 0.2}, 40)
    assert "samples only" in repr(table) and "unknown" in repr(table)
    closed = ct.feedback(0.2 * zc.zoh(process, 1))
    assert np.abs(table.poles["P"]).max() == pytest.approx(np.abs(closed.poles()).max())
    assert_allclose(table.runs["P"].y, lfilter(*zc.coefficients(closed), np.ones(41)), atol=1e-9)


@pytest.mark.parametrize("G", [LAG, 1 / (s - 0.3)])
def test_a_sensor_stands_between_y_and_the_sampler(G):
    H, process, pid = 1 / (0.2 * s + 1) ** 2, zc.Process(G, 0.13), zc.PID(1.2, 6, dt=0.1)
    run = zc.simulate(process, pid, 200, sensor=H, load=0.3)
    assert_allclose(run.measured, zc.simulate(process * H, pid, 200, load=0.3).yk, atol=1e-9)
    replayed = lfilter(*zc.coefficients(zc.zoh(process, 0.1)), run.uk[:100] + 0.3)
    assert_allclose(run.yk[:100], replayed, atol=1e-8)
    assert run.y[-1] == pytest.approx(1, abs=1e-4)  # an unstable process has not crept away


def test_an_anti_alias_filter_weakens_the_hum():
    run = zc.simulate(
        LAG, None, 5, dt=0.1, points=200, sensor=1 / (0.1 * s + 1), noise=lambda t: np.sin(70 * t)
    )
    gain = 1 / (7j + 1)
    assert_allclose(run.measured[20:], (gain * np.exp(70j * run.tk[20:])).imag, atol=1e-4)


@pytest.mark.parametrize(
    ("num", "den"),
    [
        ([2], [1]),
        ([1], [5, 1]),
        ([1, 2], [1, 1]),
        ([1], [1, 1, 0]),
        ([1], [1, 1, 1]),
        ([1], np.poly([-1, -2, -3, -4, -0.5])),
    ],
)
def test_the_symbolic_hold_is_scipys(num, den):
    formula = sym.zoh(ct.tf(num, den))
    b, a, _ = cont2discrete((num, den), 0.3) if len(den) > 1 else ([num], den, 0)
    assert float(formula.subs({sym.dt: 0.3, sym.z: 1.5})) == pytest.approx(
        np.polyval(b[0], 1.5) / np.polyval(a, 1.5)
    )


def test_the_symbolic_hold_of_a_lag_is_the_textbook_one():
    K, tau = sp.symbols("K tau", positive=True)
    a = sp.exp(-sym.dt / tau)
    assert sp.simplify(sym.zoh(K / (tau * sym.s + 1)) - K * (1 - a) / (sym.z - a)) == 0


def test_options_are_matched_in_one_way():
    assert_allclose(zc.discretize(LAG, 1, "Tustin").den[0][0], [1, -9 / 11])
    assert zc.feedforward(HG, 2 * HG, kind="Steady-State").dcgain() == pytest.approx(-2)


def test_a_stable_process_of_high_order_is_right_or_refused():
    from scipy.special import gammainc

    run = zc.simulate(1 / (s + 1) ** 50, None, 100, dt=1, load=1)
    assert_allclose(run.yk, gammainc(50, run.tk), atol=1e-6)
    for order in (95, 150):
        for one, words in ((1, "overflow"), (1.0, "too high")):
            with pytest.raises(ValueError, match=f"order {order}.*{words}"):
                zc.simulate(1 / (s + one) ** order, 0.1, 1000, dt=1)
    with pytest.warns(zc.DesignWarning, match="decimal point"):
        zc.Process(1 / (s + 100_000) ** 4)  # 1e20 has wrapped round to 7.8e18


TOO_LARGE = """
zc.simulate(1 / (ct.tf("s") + 1) ** 20, 0.1, 1.9e7, dt=1, points=1)
zc.simulate(1 / (ct.tf("s") + 1) ** 40, 0.1, 2e6, dt=1, points=1)
zc.simulate(zc.zinv([0, 1], [1, *[0] * 900, 0.5], 1), 0.1, 5e5)
zc.simulate(1, zc.zinv(np.ones(50_000), [1], 1), 1e6, points=1)
zc.margins(1, 1 / (ct.tf("s") + 1) ** 60, dt=1)
tustin(1 / (s + 1) ** 300)
tustin(1 / ((s + 1) ** 200 + 1) ** 200)
tustin(1 / sp.prod(T * s + 1 for T in sp.symbols("T:20")))
zoh(1 / (s + 1) ** 300)
z_transform(n**300)
z_transform(sum(sp.symbols("a:9"), n) ** 15)
inverse_z(z / sp.prod(z - a for a in sp.symbols("a:9")))
long_division(z / sp.prod(z - a for a in sp.symbols("a:3")), 200)
"""


def test_work_past_a_limit_is_refused_before_it_starts():
    """The process has 500 MB and 30 s of processor time to spare. The work would need far more."""
    program = f"""
import resource, psutil, control as ct, numpy as np, sympy as sp, zcourse as zc
from zcourse.symbolic import *
memory = psutil.Process().memory_info().vms + 500_000_000
resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for call in {TOO_LARGE.split(chr(10))[1:-1]}:
    try:
        eval(call)
    except ValueError as error:
        print(error)
"""
    pytest.importorskip("resource")
    said = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    assert len([line for line in said if re.search(r"limit.* is \d", line)]) == 13, said
