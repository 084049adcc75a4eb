"""The marking of sheet 10."""

import pytest

from zcourse.lessons.lesson10.questions import needed_moves


def inverse(terms=9, wrap=False):
    """The process run backwards in a plain loop, with a choice of slips."""

    def moves(b, a, y):
        u = []
        for n in range(1, len(y)):
            outputs = sum(c * y[n - k] for k, c in enumerate(a[:terms]) if wrap or k <= n)
            earlier = sum(c * u[n - k] for k, c in enumerate(b[:terms]) if 2 <= k <= n)
            u.append((outputs - earlier) / b[1])
        return u

    return moves


def test_a_plain_loop_runs_the_process_backwards():
    assert inverse()([0, 0.5, 0.25], [1, -0.5], [0, 1, 1, 1]) == [2, 0, 1]
    assert needed_moves.check("sample-1", inverse()).share == 1


@pytest.mark.parametrize(
    ("slip", "hint"), [({"wrap": True}, "end of the list"), ({"terms": 3}, "every coefficient")]
)
def test_slips_of_indexing_are_named(slip, hint):
    assert hint in needed_moves.check("sample-1", inverse(**slip)).diagnosis
