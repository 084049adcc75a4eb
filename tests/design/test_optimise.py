import control as ct
import numpy as np
import pytest

import zcourse as zc
from zcourse.design.optimise import RULES, error_integral
from zcourse.design.tuning import TABLE

PROCESSES = [
    zc.Process(ct.tf([2], [10, 1]), 2.3),
    zc.Process(ct.tf([1], [15, 8, 1])),
    zc.Process(ct.tf([0.1], [1, 0]), 1),
    zc.Process(ct.tf([1, 1], [4, 1])),
    zc.Process(ct.tf([-1, 1], [4, 1]), 0.5),
    zc.Process(0.5, 2),
]


def simulated(process, pid, rule, t_end, points=20):
    criterion, step = rule.split("-")
    load = float(step == "load")
    run = zc.simulate(process, pid, t_end, setpoint=1 - load, load=load, points=points)
    return getattr(run, criterion)


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("rule", RULES)
def test_the_cost_is_what_the_simulator_measures(process, rule):
    cost = error_integral(process, dt=1, rule=rule, t_end=60)
    expected = simulated(process, zc.PID(0.8, 5, 0.3, dt=1), rule, 60)
    assert cost(0.8, 5, 0.3) == pytest.approx(expected, rel=1e-9)
    assert cost(1e4, 5) == np.inf


@pytest.mark.parametrize(("rule", "mode"), TABLE)
@pytest.mark.parametrize(("K", "theta", "dt"), [(2, 1, 0.5), (-0.5, 4.2, 1), (1, 9, 1)])
def test_never_worse_than_the_table(rule, mode, K, theta, dt):
    process = zc.Process(ct.tf([K], [10, 1]), theta)
    table = zc.tune(K, 10, theta, dt=dt, rule=rule, mode=mode)
    best = zc.optimise_pid(process, dt=dt, rule=rule, mode=mode)
    assert simulated(process, best, rule, 400) <= simulated(process, table, rule, 400)


@pytest.mark.parametrize(("rule", "mode"), TABLE)
def test_fast_sampling_comes_close_to_the_continuous_table(rule, mode):
    table = zc.tune(1, 10, 6, dt=0.25, rule=rule, mode=mode)
    best = zc.optimise_pid(zc.Process(ct.tf([1], [10, 1]), 6), dt=0.25, rule=rule, mode=mode)
    assert best.Kc == pytest.approx(table.Kc, rel=0.1)
    assert best.tau_d == pytest.approx(table.tau_d, rel=0.1)
    # The set-point PID rows have an integral time about a fifth longer than the optimum.
    loose = mode == "PID" and rule.endswith("setpoint")
    assert best.tau_i == pytest.approx(table.tau_i, rel=0.25 if loose else 0.05)


@pytest.mark.parametrize("process", [*PROCESSES[:3], zc.Process(ct.tf([1], [10, -1]), 1)])
@pytest.mark.parametrize("mode", ["PI", "PID"])
def test_no_neighbour_is_better(process, mode):
    best = zc.optimise_pid(process, dt=1, rule="iae-load", mode=mode, t_end=100)
    least = simulated(process, best, "iae-load", 100)
    for factors in 1 + 0.05 * np.random.default_rng(0).normal(size=(12, 3)):
        other = zc.PID(*factors * [best.Kc, best.tau_i, best.tau_d], dt=1)
        assert least <= simulated(process, other, "iae-load", 100)


def test_the_search_is_not_caught_in_the_valley_of_short_integral_times():
    process = zc.Process(ct.tf([1], [1, 1]), 0.1)
    best = zc.optimise_pid(process, dt=0.02, rule="itae-setpoint", mode="PID")
    assert best.tau_i == pytest.approx(1, rel=0.1)  # a set-point design cancels the lag


def test_slower_sampling_needs_a_lower_gain():
    gains = [zc.optimise_pid(PROCESSES[0], dt=dt).Kc for dt in (0.25, 1, 4, 10)]
    assert gains == sorted(gains, reverse=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"dt": 1e-5}, "limits"), ({"t_end": 2}, "Run for longer"), ({"rule": "mse"}, "ise-load")],
)
def test_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        zc.optimise_pid(PROCESSES[0], **{"dt": 1} | options)
