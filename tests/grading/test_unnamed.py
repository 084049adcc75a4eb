"""A student whose mistake has no name is still led on."""

import numpy as np
import pytest

import zcourse as zc
from zcourse.grading import Function, question


@pytest.mark.parametrize("hints", [True, False])
def test_an_unnamed_mistake_gets_a_value_to_compare_with(hints):
    q = zc.Sheet("sample-1", lesson=11, hints=hints).question("dahlin_alpha")
    assert ("To find the fault" in repr(q.check(0.6180339))) == hints
    assert "To find the fault" not in repr(q.check(np.exp(q.dt / q.lam)))


@question()
def squares(q):
    """Square each value."""
    return Function(lambda x: np.square(x), lambda rng: [([0.0] * 9 + [1.5] * 6,)])


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda x: [v ^ 2 for v in x], "`**`"),
        (lambda x: np.array(x) ^ 2, "`**`"),
        (lambda x: [x[n] for n in range(len(x) + 1)], "past the end"),
        (lambda x: x * x, "np.array"),
        (lambda x: x(0), "`x[n]`"),
    ],
)
def test_a_common_exception_is_explained(attempt, words):
    assert words in squares.check("sample-1", attempt).diagnosis


def test_a_long_steady_input_is_written_short_and_can_be_pasted():
    (call,) = (line for line in squares.check("sample-1", abs).details if "squares(" in line)
    assert eval(call.strip("`"), {"squares": list}) == [0.0] * 9 + [1.5] * 6
    assert len(call) < 40
