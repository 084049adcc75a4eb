"""Direct synthesis and ringing: the worked examples, random processes and the awkward cases."""

import control as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import zcourse as zc
from zcourse.numerics.cancellation import cancel
from zcourse.numerics.loop_poles import loop_poles

s = ct.tf("s")
TWO_LAGS = 1 / ((5 * s + 1) * (3 * s + 1))
HG = zc.zoh(TWO_LAGS, 1)
DESIGNS = {
    "minimal prototype": zc.minimal_prototype,
    "deadbeat": zc.deadbeat,
    "Dahlin": lambda HG: zc.dahlin(HG, 1),
    "Vogel-Edgar": lambda HG: zc.vogel_edgar(HG, 1),
}
each_design = pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
seeds = pytest.mark.parametrize("seed", range(40))
may_warn = pytest.mark.filterwarnings("ignore::zcourse.DesignWarning")


def assert_coefficients(H, b, a, atol=1e-6):
    for found, expected in zip(zc.coefficients(H), (b, a)):
        assert_allclose(found, expected, atol=atol)


def random_process(seed):
    """Return a stable process of order 1 to 4, and its 0 to 50 whole samples of dead time."""
    rng = np.random.default_rng(seed)
    poles = list(-1 / rng.uniform(0.7, 8, 1 + seed % 4))
    if len(poles) > 1 and rng.random() < 0.4:
        poles[:2] = poles[0] + np.array([1j, -1j]) * rng.uniform(0.1, 1)
    den = np.poly(poles).real
    gain = rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 2)
    N = [0, 50][seed % 2] if seed < 8 else int(rng.integers(51))
    return zc.Process(ct.tf([gain * den[-1]], den), N + rng.choice([0, rng.random()])), N


def first_order_step(samples, N, lam):
    return 1 - np.exp(-np.maximum(np.arange(samples) - N, 0) / lam)


def test_example_26_3():
    process = zc.Process(1 / (s + 1), 0.2)
    Gc = zc.minimal_prototype(zc.zoh(process, 0.2))
    assert_coefficients(Gc, [5.516656, -4.516656], [1, 0, -1])
    assert_allclose(zc.simulate(process, Gc, 1).uk, [5.516656, 1, 1, 1, 1, 1], atol=1e-6)
    load = zc.simulate(process, Gc, 0.8, setpoint=0, load=1)
    assert_allclose(load.yk, [0, 0, 0.181269, 0.329680, 0.269919], atol=1e-6)
    ramp = zc.simulate(process, Gc, 3, setpoint=np.arange(11) / 10)
    assert_allclose(ramp.yk[2:], ramp.rk[:-2], atol=1e-12)


def test_example_26_4_rings_at_the_process_zero():
    assert_coefficients(HG, [0, 0.027970, 0.023414], [1, -1.535262, 0.586646])
    assert_allclose(zc.ringing_poles(zc.minimal_prototype(HG)), [-0.837111], atol=1e-6)
    assert_allclose(zc.ringing_poles(zc.dahlin(HG, 1)), [-0.837111], atol=1e-6)
    assert_allclose(zc.ringing_poles(zc.vogel_edgar(HG, 1)), [-0.288037], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "y", "u", "peak"),
    [
        ("minimal prototype", [1, 1, 1], [35.752486, -49.065759, 42.910613], 1.4185),
        ("deadbeat", [0.544333, 1, 1], [19.461252, -10.416870, 1], 1),
        ("Dahlin", [0.632121, 0.864665, 0.950213], [22.599881, -22.701443, 18.773286], 1.0983),
        ("cured", [0.344084, 0.857811, 1.095664], [12.301857, 1.484268, -1.937709], 1.1184),
        ("Vogel-Edgar", [0.344084, 0.758702, 0.911231], [12.301857, -2.059117, -0.125386], 1),
    ],
)
def test_the_five_designs(name, y, u, peak):
    Gc = zc.remove_ringing(zc.dahlin(HG, 1), HG) if name == "cured" else DESIGNS[name](HG)
    run = zc.simulate(TWO_LAGS, Gc, 20)
    assert_allclose(run.yk[1:4], y, atol=1e-6)
    assert_allclose(run.uk[:3], u, atol=1e-6)
    assert run.y.max() == pytest.approx(peak, abs=1e-4)


def test_a_dahlin_loop_closed_with_feedback_has_no_offset_or_overshoot():
    loop = ct.feedback(zc.dahlin(HG, 1) * HG)
    assert loop.dcgain() == pytest.approx(1)
    assert_allclose(ct.step_response(loop, np.arange(30)).outputs, first_order_step(30, 0, 1))


def test_gamma_family():
    run = zc.simulate(TWO_LAGS, zc.minimal_prototype(HG, gamma=0.7), 4)
    assert_allclose(run.yk, [0, 0.7, 1, 1, 1], atol=1e-12)
    run = zc.simulate(TWO_LAGS, zc.minimal_prototype(HG, gamma=[0, 0.2, 0.5, 0.3]), 5)
    assert_allclose(run.yk, [0, 0, 0.2, 0.7, 1, 1], atol=1e-12)
    b, a = zc.coefficients(HG)
    no_ripple = zc.minimal_prototype(HG, gamma=b[1] / b.sum())
    assert_coefficients(no_ripple, a / b.sum(), [1, -0.544333, -0.455667])


@seeds
@may_warn
def test_the_loop_equals_its_target(seed):
    process, N = random_process(seed)
    model = zc.zoh(process, 1)
    b, _ = zc.coefficients(model)
    # A cancelled zero outside the circle multiplies the rounding error at every sample.
    growth = max(np.abs(np.roots(b)).max(initial=0), 1.01)
    n = N + 2 + int(min(N + 20, 12 / np.log(growth)))
    for Gc, expected in [
        (zc.minimal_prototype(model), np.arange(n) > N),
        (zc.dahlin(model, 2.5), first_order_step(n, N, 2.5)),
    ]:
        assert_allclose(zc.simulate(process, Gc, n - 1, points=1).yk, expected, atol=1e-6)


@seeds
def test_any_target_that_keeps_the_zeros_gives_a_least_order_controller(seed):
    process, N = random_process(seed)
    model = zc.zoh(process, 1)
    b, a = zc.coefficients(model)
    top, bottom = np.r_[0, 0.2 * b / b.sum()], [1, -1.1, 0.3]
    Gc = zc.direct_synthesis(model, zc.zinv(top, bottom, 1))
    run = zc.simulate(process, Gc, 2 * N + 30, points=1)
    assert_allclose(run.yk, lfilter(top, bottom, run.rk), atol=1e-7)
    assert [len(p) for p in zc.coefficients(Gc)] == [len(a) + 1, len(top)]


@seeds
def test_deadbeat_is_flat_once_settled_and_nothing_leaves_an_offset(seed):
    process, N = random_process(seed)
    model = zc.zoh(process, 1)
    run = zc.simulate(process, zc.deadbeat(model), 2 * N + 20, points=7)
    assert_allclose(run.y[run.t >= N + 2 + seed % 4 + 1], 1, atol=1e-8)
    load = 1 / process.G.dcgain()
    for Gc in (zc.deadbeat(model), zc.vogel_edgar(model, 3)):
        run = zc.simulate(process, Gc, 2 * N + 250, load=load, points=1)
        assert run.yk[-1] == pytest.approx(1, abs=1e-6)


@seeds
@may_warn
def test_dahlin_integrates_and_tends_to_minimal_prototype(seed):
    model = zc.zoh(random_process(seed)[0], 1)
    limit = zc.minimal_prototype(model)(1.3j)
    gaps = [abs(zc.dahlin(model, lam)(1.3j) / limit - 1) for lam in (0.5, 0.2, 0.05, 0)]
    assert gaps[0] > gaps[1] > gaps[2] > gaps[3] and gaps[2] < 1e-8 and gaps[3] < 1e-14
    a = zc.coefficients(zc.dahlin(model, 2))[1]
    assert abs(a.sum()) < 1e-14 * abs(a).sum()


@pytest.mark.parametrize("N", [0, 1, 3, 17, 50])
def test_vogel_edgar_is_dahlin_for_first_order_with_whole_delay(N):
    model = zc.zoh(zc.Process(-2 / (4 * s + 1), 0.1 * N), 0.1)
    assert_coefficients(zc.vogel_edgar(model, 0.7), *zc.coefficients(zc.dahlin(model, 0.7)), 1e-10)


@each_design
@pytest.mark.parametrize("G", [2 / s, 1 / (s * (s + 1))], ids=["1/s", "with a lag"])
def test_integrating_process(design, G):
    process = zc.Process(G, 2)
    model = zc.zoh(process, 1)
    Gc = design(model)
    assert len(zc.coefficients(Gc)[0]) == len(G.poles())
    assert np.abs(loop_poles(model, Gc)).max(initial=0) < 0.9
    assert zc.simulate(process, Gc, 80).y[-30:] == pytest.approx(1)
    assert np.ptp(zc.simulate(process, Gc, 80, load=1).y[-30:]) < 1e-6


@each_design
@pytest.mark.parametrize(
    ("G", "where"),
    [
        (1 / (s - 0.5), r"pole at z = 1\.64872, outside"),
        ((s + 1) / s**2, "pole at z = 1, on the"),
        ((s + 1) / (s**2 + 1), r"poles at z = 0\.540302 ± 0\.841471j, on the"),
    ],
    ids=["unstable", "double integrator", "undamped"],
)
def test_cancelling_an_unstable_pole_warns(design, G, where):
    with pytest.warns(zc.DesignWarning, match=where) as caught:
        Gc = design(zc.zoh(G, 1))
    assert caught[0].filename == __file__
    assert np.abs(loop_poles(zc.zoh(G, 1), Gc)).max() > 1 - 1e-9


def test_a_target_that_allows_for_the_unstable_pole_stabilises_it():
    p = np.exp(0.5)  # 1 - T = (1 - z^-1) (1 - p z^-1)
    Gc = zc.direct_synthesis(zc.zoh(1 / (s - 0.5), 1), zc.zinv([0, 1 + p, -p], [1], 1))
    assert len(zc.coefficients(Gc)[1]) == 2
    assert zc.simulate(1 / (s - 0.5), Gc, 100, load=1).yk[-1] == pytest.approx(1)


def test_a_fraction_of_delay_can_put_the_zero_outside():
    process = zc.Process(1 / (s + 1), 0.8)
    model = zc.zoh(process, 1)
    zero = -(np.exp(-0.2) - np.exp(-1)) / (1 - np.exp(-0.2))
    for name in ("minimal prototype", "Dahlin"):
        with pytest.warns(zc.DesignWarning, match=f"zero at z = {zero:.6g}, outside"):
            assert zc.simulate(process, DESIGNS[name](model), 60).diverged
    for name in ("deadbeat", "Vogel-Edgar"):
        assert zc.simulate(process, DESIGNS[name](model), 60).y[-1] == pytest.approx(1)


def test_zeros_on_the_circle_warn():
    with pytest.warns(zc.DesignWarning, match="zero at z = -1, on the"):
        zc.dahlin(zc.zoh(zc.Process(1 / s, 0.5), 1), 1)
    with pytest.warns(zc.DesignWarning, match="zero at z = 1, on the"):
        zc.direct_synthesis(zc.zoh(s / (s + 1) ** 2, 1), zc.zinv([0, 1], [1], 1))


def test_unstable_controllers_and_targets_warn():
    with pytest.warns(zc.DesignWarning, match="Gc has the pole at z = 4, outside"):
        zc.deadbeat(zc.zinv([0, 1, -0.8], [1, -0.5], 1))  # 1 - T = (1 - z^-1) (1 - 4 z^-1)
    with pytest.warns(zc.DesignWarning, match="target has the pole at z = 1.5"):
        zc.direct_synthesis(HG, zc.zinv([0, -0.5], [1, -1.5], 1))
    with pytest.warns(zc.DesignWarning, match="too many poles"):
        zc.deadbeat(zc.zinv([0] * 2000 + [1, -0.8], [1, -0.5], 1))


@pytest.mark.parametrize("G", [3, (2 * s + 1) / (5 * s + 1)], ids=["gain", "biproper"])
@pytest.mark.parametrize(("delay", "N"), [(0, 0), (0.4, 0), (2, 1)])
def test_processes_with_no_lag(G, delay, N):
    process = zc.Process(G, delay)
    run = zc.simulate(process, zc.dahlin(zc.zoh(process, 1), 2), 19)
    assert_allclose(run.yk, first_order_step(20, N, 2), atol=1e-10)


def test_long_dead_time():
    process = zc.Process(TWO_LAGS, 5000)
    run = zc.simulate(process, zc.vogel_edgar(zc.zoh(process, 1), 1), 5040, points=1)
    assert_allclose(run.yk[[5000, 5001, -1]], [0, 0.344084, 1], atol=1e-6)


@each_design
@pytest.mark.parametrize("G", [0 * TWO_LAGS, s / (s + 1) ** 2], ids=["zero", "zero at s = 0"])
def test_zero_gain_is_refused(design, G):
    with pytest.raises(ValueError, match="zero gain"):
        design(zc.zoh(G, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: zc.direct_synthesis(HG, zc.zinv([1], [1], 1)), "missing 1 sample of"),
        (lambda: zc.direct_synthesis(HG, ct.tf([1, 0, 0], [1], 1)), "missing 3 samples of"),
        (lambda: zc.direct_synthesis(HG, zc.zinv([0, 1], [1], 2)), "sample times differ"),
        (lambda: zc.direct_synthesis(HG, zc.zinv([0], [1], 1)), "target is zero"),
        (lambda: zc.direct_synthesis(HG, 1 / (s + 1)), "continuous"),
        (lambda: zc.dahlin(TWO_LAGS, 1), "zc.zoh"),
        (lambda: zc.dahlin(HG, -1), "lam cannot be negative"),
        (lambda: zc.dahlin(HG, 1e20), "limit is a million"),
        (lambda: zc.minimal_prototype(HG, gamma=[0.5, 0.4]), "sum to 0.9"),
        (lambda: zc.remove_ringing(zc.dahlin(HG, 1), poles=-0.5), "no pole at -0.5"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_common_factors_go_and_near_misses_stay():
    for shared in ([0.5], [0.5, 0.5], [0.8] * 3, [-3], [1, 1], [0.3 + 0.6j, 0.3 - 0.6j]):
        p, q = cancel(np.poly([*shared, 0.1]), np.poly([*shared, -0.2, 0.9]))
        assert_allclose(p, [1, -0.1], atol=1e-7)
        assert_allclose(q, [1, -0.7, -0.18], atol=1e-7)
    for p, q in [([0.9995], [1]), ([0.995], [0.99] * 4), ([0.5], [0.500001])]:
        assert [len(c) for c in cancel(np.poly(p), np.poly(q))] == [len(p) + 1, len(q) + 1]


def test_cancelling_a_factor_leaves_an_integrator_exact():
    _, q = cancel(np.poly([0.3]), np.poly([0.3 + 1e-10, 1, 0.6]))
    assert len(q) == 3 and abs(q.sum()) < 1e-15


def test_loop_poles_of_a_long_deadbeat_loop_are_only_the_cancelled_ones():
    model = zc.zoh(zc.Process(TWO_LAGS, 40), 1)
    assert_allclose(np.sort(loop_poles(model, zc.deadbeat(model))), np.exp([-1 / 3, -1 / 5]))


@pytest.mark.filterwarnings("ignore:Removing poles")
@pytest.mark.parametrize("seed", range(20))
def test_removing_ringing_keeps_the_integrator_and_the_gain(seed):
    rng = np.random.default_rng(seed)
    pairs = rng.uniform(0.3, 1.2, 1 + seed % 5) * np.exp(1j * rng.uniform(1.7, 3, 1 + seed % 5))
    ringing = np.r_[pairs, pairs.conj(), -rng.uniform(0.1, 3)]
    calm = [1, 0.6, 0.2 + 0.5j, 0.2 - 0.5j]
    Gc = zc.zinv([2, -1], np.poly([*ringing, *calm]), 0.5)
    assert_allclose(np.sort(zc.ringing_poles(Gc)), np.sort(ringing), atol=1e-6)
    assert_coefficients(zc.remove_ringing(Gc), [2, -1] / np.poly(ringing).sum(), np.poly(calm))


@pytest.mark.filterwarnings("ignore:Removing poles")
def test_removing_chosen_poles():
    model = zc.zoh(zc.Process(TWO_LAGS, 30), 1)
    alpha, (b, a) = np.exp(-1 / 3), zc.coefficients(model)
    Gc = zc.remove_ringing(zc.dahlin(model, 3), model, poles=model.zeros())
    assert_coefficients(Gc, (1 - alpha) * a / b.sum(), [1, -alpha, *[0] * 29, alpha - 1])
    twice = zc.zinv([1], np.poly([1, -0.5, -0.5]), 1)
    assert_coefficients(zc.remove_ringing(twice, poles=-0.5), [1 / 2.25], [1, -1])
    assert_coefficients(zc.remove_ringing(twice, poles=[0.3]), *zc.coefficients(twice))


@pytest.mark.filterwarnings("ignore:Gc cancels")
def test_the_cure_warns_when_it_makes_the_loop_unstable():
    process = zc.Process(1 / (s + 1), 8)
    model = zc.zoh(process, 1)
    Gc = zc.minimal_prototype(model)
    for same in (Gc, 1.0 * Gc):
        with pytest.warns(zc.DesignWarning, match=r"not checked.*remove_ringing\(Gc, HG\)"):
            zc.remove_ringing(same)
        with pytest.warns(zc.DesignWarning, match="leaves the loop with"):
            cured = zc.remove_ringing(same, model)
    assert zc.simulate(process, cured, 5000, points=1).diverged
    with pytest.warns(zc.DesignWarning) as caught:
        zc.remove_ringing(zc.zinv([1], [1, *[0] * 60, -1], 1))
    assert "cannot hold the rest" in str(caught[0].message)


@pytest.mark.filterwarnings("error::zcourse.DesignWarning")
def test_the_cure_gives_no_false_alarm_when_sampling_is_fast():
    G = (4 * s + 1) * (2 * s + 1) / (s + 1) * TWO_LAGS
    cured = zc.remove_ringing(zc.dahlin(zc.zoh(G, 0.01), 2), zc.zoh(G, 0.01))
    assert zc.simulate(G, cured, 40, points=1).yk[-1] == pytest.approx(1, abs=1e-5)
