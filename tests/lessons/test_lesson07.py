"""What the demos of lesson 7 report, against the numbers in its prose."""

import math

import pytest

from zcourse import demos


def shown(demo, preset):
    figure = demo()
    figure.jump(figure.presets[preset])
    return figure.shown


def test_a_plain_gain_keeps_its_offset_and_carries_the_valve():
    readout = shown(demos.pid_terms, "P only")
    assert readout["error at the end"] == f"{1 / (1 + 3):.2f}"
    assert readout["P, I, D at the end"] == "0.75, 0.00, 0.00"


def test_a_loop_that_diverges_has_no_final_terms():
    figure = demos.pid_terms()
    figure.jump({"Kc": 8, "tau_d": 8, "dt": 3})
    assert figure.shown["P, I, D at the end"] == figure.shown["error at the end"] == "diverged"


def test_a_lost_move_stays_as_a_load_when_there_is_no_integral():
    def step_response(t):
        return 1 - 2.5 * math.exp(-t / 5) + 1.5 * math.exp(-t / 3)

    u, errors, moves = 0, [0, 0], []
    for n in range(4):
        errors.append(1 - sum(move * step_response(n - k) for k, move in enumerate(moves)))
        moves.append(6 * errors[-1] - 3 * errors[-2] - u)
        u += moves[-1]
    readout = shown(demos.position_and_velocity, "Lost, with no integral")
    assert readout["error at 50 s, position"] == "0.250"
    assert readout["error at 50 s, velocity"] == f"{(1 + moves[3]) / (1 + 3):.3f}" == "0.145"


def test_a_coarse_valve_stalls_the_velocity_form_alone():
    readout = shown(demos.position_and_velocity, "A coarse valve")
    assert float(readout["error at 50 s, position"]) == pytest.approx(0, abs=0.005)
    assert readout["error at 50 s, velocity"] == f"{1 - 6 * 0.15:.3f}"


def test_an_unstable_loop_that_is_still_on_the_plot_has_no_overshoot():
    """The analogue 15 s^3 + 8 s^2 + 4 s + 3 already fails Routh's test: 8 * 4 < 15 * 3."""
    figure = demos.pid_terms()
    figure.jump({"tau_i": 1, "tau_d": 0, "dt": 0.2})
    assert figure.shown["overshoot"] == "unstable"
