"""The marking of sheet 10."""

import control as ct
import pytest

import zcourse as zc
from zcourse.lessons.lesson10.questions import needed_moves, prototype_load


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


@pytest.mark.parametrize("student_id", ["sample-1", "sample-2", "sample-3"])
def test_the_response_to_a_load_is_that_of_a_simulated_loop(student_id):
    q = prototype_load.given(student_id)
    process, path = zc.Process(ct.tf([2], [7, 1]), q.N), ct.tf([q.KL], [q.tauL, 1])
    Gc = zc.minimal_prototype(zc.zoh(process, 1))
    run = zc.simulate(process, Gc, 7, setpoint=0, load=1, load_path=path)
    assert prototype_load.check(student_id, run.yk).share == 1
