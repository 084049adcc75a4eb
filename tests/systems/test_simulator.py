import math

import control as ct
import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.signal import tf2ss

import zcourse as zc

s = ct.tf("s")
PROCESSES = {
    "integrating": 1 / (s * (s + 1)),
    "oscillatory": 4 / (s**2 + 0.4 * s + 4),
    "repeated": 1 / (s + 1) ** 3,
    "unstable": 1 / (4 * s - 1),
    "lead": (2 * s + 1) / (3 * s + 1),
    "gain": ct.tf(1.5, 1),
}


def by_solve_ivp(G, delay, dt, uk, t):
    """Integrate the process from each jump of its delayed input to the next."""
    A, B, C, D = tf2ss(G.num[0][0], G.den[0][0])
    x, y = np.zeros(len(A)), np.zeros(len(t))
    for k, u in enumerate(uk):
        start = delay + k * dt
        piece = solve_ivp(
            lambda _, x, u=u: A @ x + B[:, 0] * u,
            (start, start + dt),
            x,
            method="DOP853",
            rtol=1e-12,
            atol=1e-13,
            dense_output=True,
        )
        inside = (t > start - 1e-11) & (t < start + dt - 1e-11)
        if inside.any():
            y[inside] = C[0] @ piece.sol(t[inside]) + D[0, 0] * u
        x = piece.y[:, -1]
    return y


@pytest.mark.parametrize("delay", [0, 0.003, 0.2, 0.3, 0.9, 1.0437])
@pytest.mark.parametrize("name", PROCESSES)
def test_output_between_samples_matches_solve_ivp(name, delay):
    G = PROCESSES[name]
    run = zc.simulate(zc.Process(G, delay), zc.zinv([0.3, -0.2], [1, -1], 0.3), t_end=6)
    assert run.y == pytest.approx(by_solve_ivp(G, delay, 0.3, run.uk, run.t), abs=1e-8)
    e = 1 - run.yk
    assert np.diff(run.uk) == pytest.approx(0.3 * e[1:] - 0.2 * e[:-1], abs=1e-12)
    if delay or name not in ("lead", "gain"):
        assert run.yk == pytest.approx(np.interp(run.tk, run.t, run.y), abs=1e-10)


def test_a_process_without_lag_is_read_before_the_input_changes():
    run = zc.simulate(zc.Process(2), 0.25, t_end=3, dt=1)
    assert run.yk == pytest.approx([0, 0.5, 0.25, 0.375])


@pytest.mark.parametrize("delay", [0, 0.77])
def test_load_path_has_its_own_dynamics_and_delay(delay):
    path = zc.Process(2 / (3 * s + 1), delay)
    run = zc.simulate(1 / (s + 1), None, 5, dt=0.5, load=1.5, load_path=path)
    assert run.y == pytest.approx(3 * (1 - np.exp(-np.maximum(run.t - delay, 0) / 3)), abs=1e-12)


def test_a_load_function_acts_between_samples():
    run = zc.simulate(1 / s, None, 5, dt=1, load=lambda t: 1 if t >= 2.5 else 0)
    assert run.y == pytest.approx(np.maximum(run.t - 2.5, 0), abs=1e-12)


def test_an_unstable_process_under_load_stays_accurate():
    run = zc.simulate(1 / (s - 1), 3, 200, dt=0.1, setpoint=0, load=1)
    assert run.y[-1] == pytest.approx(0.5)


def test_set_points_as_number_array_and_function_agree():
    runs = [
        zc.simulate(1 / (s + 1), 1, 3, dt=0.3, setpoint=r)
        for r in ([0, 0, 0, 2], lambda t: 2.0 * (t >= 0.9), lambda t: 2 if t >= 0.9 else 0)
    ]
    for run in runs:
        assert run.rk.tolist() == [0, 0, 0] + [2] * 8


def test_feedforward_is_added_ahead_of_the_limits():
    options = {"dt": 1, "setpoint": 0, "load": 2, "feedforward": -2, "load_sensor": 0.5}
    assert not zc.simulate(1 / (s + 1), 1, 5, **options).y.round(12).any()
    assert set(zc.simulate(1 / (s + 1), 1, 5, limits=(-1, 1), **options).uk) == {-1}


def test_converters_round_and_noise_is_seeded():
    def run(seed):
        return zc.simulate(1 / (s + 1), 1.3, 20, dt=0.1, adc=0.25, dac=0.5, noise=0.1, seed=seed)

    assert not (run(1).measured % 0.25).any() and not (run(1).uk % 0.5).any()
    assert np.array_equal(run(1).y, run(1).y) and not np.array_equal(run(1).y, run(2).y)


def test_the_callers_controller_is_untouched_and_the_copy_starts_at_rest():
    class Summer:
        dt, total = 1, 99.0

        def reset(self):
            self.total = 0.0

        def step(self, r, y):
            self.total += 0.1 * (r - y)
            return self.total

    mine = Summer()
    run = zc.simulate(1 / (s + 1), mine, 5)
    assert mine.total == 99
    assert run.uk == pytest.approx(zc.simulate(1 / (s + 1), zc.zinv([0.1], [1, -1], 1), 5).uk)


@pytest.mark.parametrize("controller", [lambda r, y: 2 * (r - y), lambda e: 2 * e, ct.tf(2, 1)])
def test_functions_and_gains_are_controllers(controller):
    assert zc.simulate(1 / s, controller, 0.3, dt=0.1).yk == pytest.approx([0, 0.2, 0.36, 0.488])


def test_measures_match_closed_forms():
    run = zc.simulate(1 / (s + 1), lambda r, y: r, 20, dt=0.1, setpoint=-2)
    assert (run.iae, run.ise, run.itae) == pytest.approx((2, 2, 2), rel=1e-4)
    assert run.settling_time == pytest.approx(math.log(50), rel=1e-4)
    assert (run.overshoot, run.ripple, run.movement) == pytest.approx((0, 0, 2), abs=1e-12)


def test_measures_see_what_the_samples_miss():
    damped = math.sqrt(1 - 0.1**2)
    run = zc.simulate(1 / (s**2 + 0.2 * s + 1), lambda r, y: r, 60, dt=2 * math.pi / damped)
    peak = math.exp(-0.1 * math.pi / damped)
    assert run.yk.max() < 1
    assert run.overshoot == pytest.approx(100 * peak)
    assert run.ripple == pytest.approx(peak + peak**2)

    def error(t):
        return math.exp(-0.1 * t) * (math.cos(damped * t) + 0.1 / damped * math.sin(damped * t))

    assert run.ise == pytest.approx(quad(lambda t: error(t) ** 2, 0, run.t[-1])[0], rel=1e-4)


@pytest.mark.parametrize(("K", "overshoot", "settling"), [(0.1, 11.7, 7.09), (0.17, 38.0, 10.97)])
def test_the_slow_sampling_design(K, overshoot, settling):
    run = zc.simulate(10 / (s * (s + 2)), K, 30, dt=1.5)
    assert run.overshoot == pytest.approx(overshoot, abs=0.05)
    assert run.settling_time == pytest.approx(settling, abs=0.005)


@pytest.mark.parametrize("K", [30, 1e12])
def test_an_unstable_loop_ends_early_and_says_so(K):
    run = zc.simulate(1 / (s + 1), K, 1000, dt=1)
    assert run.diverged and "diverged" in repr(run)
    assert np.isfinite(run.y).all() and run.iae == run.overshoot == run.ripple == math.inf


def test_fast_sampling_of_a_high_order_process_is_exact():
    run = zc.simulate(1 / (s + 1) ** 5, lambda r, y: r, 5, dt=0.001)
    exact = 1 - np.exp(-run.t) * sum(run.t**n / math.factorial(n) for n in range(5))
    assert run.y == pytest.approx(exact, abs=1e-10)


def test_dead_time_longer_than_the_run():
    assert not zc.simulate(zc.Process(2, 50), 1, 5, dt=1, load=1).y.any()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dt": None}, "sample time is missing"),
        ({"dt": True}, "sample time is missing"),
        ({"dt": 0}, "greater than zero"),
        ({"t_end": math.nan}, "finite"),
        ({"t_end": 1e12}, "limit"),
        ({"t_end": 0.5}, "less than one sample"),
        ({"controller": 1 / s}, "discretize"),
        ({"controller": ct.tf([1], [1, 1], 0.5)}, "sample times differ"),
        ({"controller": ct.tf([1], [1, 1], True), "dt": None}, "sample time is missing"),
        ({"controller": ct.tf([1, 0], [1], 1)}, "not causal"),
        ({"controller": "PI"}, "must be a gain"),
        ({"controller": lambda r, y: None}, "return u"),
        ({"controller": lambda r, y: math.nan}, "sample 0 is nan"),
        ({"controller": lambda r, y, K: 1}, "default values"),
        ({"process": ct.tf([1], [1, 1], 7)}, "sample times differ"),
        ({"process": s}, "more zeros than poles"),
        ({"process": ct.rss(2, 2, 2)}, "one input"),
        ({"setpoint": [1, math.nan]}, "NaN"),
        ({"limits": (1, 0)}, "low below high"),
        ({"noise": -1}, "negative"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    arguments = {"process": 1 / (s + 1), "controller": 1, "t_end": 5, "dt": 1} | change
    with pytest.raises((ValueError, TypeError), match=message):
        zc.simulate(**arguments)


def test_passing_through_the_band_at_the_last_sample_is_not_settling():
    process = ct.tf([1], [15, 8, 1])
    run = zc.simulate(process, zc.minimal_prototype(zc.zoh(process, 1)), t_end=12)
    assert abs(run.y[run.t > 11] - 1).max() > 0.02
    assert run.settling_time == np.inf


def test_a_class_in_place_of_a_controller_is_named():
    with pytest.raises(TypeError, match="the class PID itself"):
        zc.simulate(ct.tf([1], [1, 1]), zc.PID, t_end=1, dt=0.1)


def test_a_difference_equation_serves_as_feedforward():
    Gf = zc.zinv([-1, 0.5], [1, -0.5], 1)
    used = zc.DifferenceEquation(Gf)
    used.step(7.0)
    runs = [zc.simulate(ct.tf([1], [1, 1]), None, 5, load=1, feedforward=f) for f in (Gf, used)]
    assert runs[1].uk == pytest.approx(runs[0].uk)
    assert runs[1].uk[0] == -1
