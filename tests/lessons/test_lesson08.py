"""What the demos of lesson 8 report, and the fairness of its sheet."""

import itertools

import pytest

from zcourse import demos
from zcourse.grading import Given
from zcourse.lessons.lesson08.questions import calm_pid, engineering_gain, handover, kick_sizes


@pytest.mark.parametrize("question", [kick_sizes, handover], ids=lambda q: q.name)
def test_no_numbers_make_two_answers_alike(question):
    for values in itertools.product(*question.options.values()):
        q = Given(**dict(zip(question.options, values)))
        for part in question.answer(q).parts.values():
            for a, b in itertools.combinations([part.right, *part.mistakes.values()], 2):
                assert a != pytest.approx(b, rel=part.rtol), q


def test_a_filter_solved_for_the_limit_may_be_rounded_to_four_figures():
    for student_id in (f"sample-{i}" for i in range(12)):
        q = calm_pid.given(student_id)
        floor = q.Kc * q.tau_d / (q.jump - q.Kc * (1 + q.dt / q.tau_i)) - q.dt
        for tau_f, mark in [(float(f"{floor:.4g}"), "✓"), (0.99 * floor, "✗")]:
            verdict = calm_pid.check(student_id, {"tau_f": tau_f, "p_weight": 0.5})
            assert f"{mark} jump in u" in str(verdict), student_id


@pytest.mark.parametrize("method", ["limit", "suspend", "back-calculate", "tracking", "velocity"])
def test_every_method_turns_the_power_down_at_once(method):
    figure = demos.windup_cures()
    figure.jump({"r": 115, "method": method})
    assert figure.shown["full power after the drop"] == "0 s"


def test_a_sum_left_running_in_manual_takes_every_error():
    figure = demos.manual_to_automatic()
    figure.jump(figure.presets["Summing for long"])
    assert figure.shown["I term just before it"] == f"{3 / 40 * 10 * 120:.0f} %"


def test_two_mistakes_that_give_one_value_are_both_named():
    """With a gain of 4, dividing by it is the same as leaving out the 16 mA."""
    mistakes = engineering_gain.answer(Given(gain=4, low=100, high=300)).mistakes
    (words,) = [words for words, value in mistakes.items() if value == pytest.approx(0.02)]
    assert "span in mA" in words and "You divided by it" in words
