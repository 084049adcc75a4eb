"""A slip that no list holds is named when it reproduces the answer, and only then."""

import math
import sys
import warnings

import numpy as np
import pytest
import sympy
from scipy.signal import lfilter

import zcourse as zc
from zcourse.grading import Expression, Function, Number, Numbers, Parts, Transfer, question
from zcourse.grading.questions import stock

GIVEN = {"K": [3.0], "tau": [7.0], "dt": [0.4]}
z, n = sympy.symbols("z n")


def rise(K=3, tau=7, dt=0.4):
    return K + math.exp(-dt / tau) / (1 + tau)


KINDS = {
    Number: rise,
    Numbers: lambda **v: [rise(**v), 2 * rise(**v) ** 2, 1],
    Transfer: lambda **v: zc.zinv([1, rise(**v)], [1, -0.1 * rise(**v)], 1),
    Expression: lambda **v: z / (z + rise(**v)),
    lambda right: Parts(a=Number(right["a"])): lambda **v: {"a": rise(**v)},
    lambda right: Function(right, lambda rng: [(2.0,), (3.0,)]): (
        lambda **v: lambda x: x ** rise(**v)
    ),
}


@pytest.mark.parametrize(("kind", "working"), KINDS.items())
@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"tau": 1}, "`tau` is left out"),
        ({"tau": 1 / 7}, "`tau` is inverted"),
        ({"K": 7, "tau": 3}, "`K` and `tau` change places"),
        ({"K": 6 * math.pi}, "`K` is multiplied by 2π"),
    ],
)
def test_a_slip_is_named_for_every_kind(kind, working, slip, words):
    made = question(given=GIVEN)(lambda q: kind(working(**vars(q))))
    verdict = made.check("sample-1", working(**slip))
    assert verdict.share == 0
    assert words in repr(verdict)


def test_a_listed_mistake_is_found_beneath_a_wrong_unit():
    made = question()(lambda q: Number(1.2345, {"That is the other one.": 7.6543}))
    assert "other one.\nThere is a second fault too." in repr(made.check("", 7654.3))


def test_a_number_at_random_is_seldom_explained():
    made = question(given=GIVEN)(lambda q: Number(rise(**vars(q))))
    guesses = np.random.default_rng(0).uniform(1, 10, 60)
    assert sum(not made.check("", float(f"{x:.4g}")).vague for x in guesses) <= 3


def test_altered_values_that_raise_print_or_never_end_do_no_harm(capsys):
    @question(given=GIVEN)
    def awkward(q):
        if q.K != 3:
            print("noise")
            warnings.warn("noise", stacklevel=1)
            raise SystemExit
        while q.dt < 0:
            pass
        return Number(rise(**vars(q)))

    before = sys.gettrace()
    assert "`tau` is inverted" in repr(awkward.check("", rise(tau=1 / 7)))
    assert capsys.readouterr() == ("", "")
    assert sys.gettrace() is before


@pytest.mark.parametrize(("lesson", "name"), [(2, "slowest_computer"), (10, "prototype_load")])
def test_the_slowest_stock_questions_try_every_slip(lesson, name):
    """So what they say cannot depend on where the work was cut off."""
    answer, probe = stock(lesson)[name].posed("sample-1")
    answer.next_step = ""  # with one, an unnamed mistake is no longer called vague
    assert answer.judge(np.add(answer.right, 987.654321) ** 3, probe).vague
    assert answer.setting.budget.steps > 0


@pytest.mark.parametrize(
    ("answer", "attempt"),
    [
        (
            Transfer(zc.zinv([0, 0, 1.9149, -1.4851], [1, -0.67032], 2)),
            zc.zinv([0, 0, 1.91, -1.49], [1, -0.670], 2),
        ),
        (Numbers([1.2345, 0.1234, 7.77]), [1.23, 0.12, 7.8]),
        (Number(0.12345), 0.123),
    ],
)
def test_rounding_is_called_rounding(answer, attempt):
    assert "but for rounding" in question()(lambda q: answer).check("", attempt).diagnosis


@pytest.mark.parametrize("choices", [[2, 2.5], [2, 3], [2.0, 3.0]])
def test_tolerance_does_not_hang_on_the_type_of_a_given_value(choices):
    made = question(given={"K": choices})(lambda q: Number(6 * q.K))
    for student in range(8):
        right = 6 * made.given(student).K
        assert [made.check(student, right * x).share for x in (1.0001, 1.003)] == [1, 0]


@pytest.mark.parametrize(
    ("answer", "shares"),
    [
        (lambda q: Number(math.ceil(q.N * 1.0)), [1, 0, 0]),
        (lambda q: Number(float(q.N), count=True), [1, 0, 0]),
        (lambda q: Number(q.N), [1, 0, 1]),
        (lambda q: Number(q.N, count=False), [1, 1, 1]),
    ],
)
def test_a_count_stays_exact(answer, shares):
    made = question(given={"N": [1000]})(answer)
    assert [made.check("", x).share for x in (1000.0, 1001, 999.9)] == shares


@pytest.mark.parametrize(
    ("right", "wrong", "rounded"),
    [
        (3**n, 3**n + 20, 3.0**n),
        (3**n, 3**n + 0.05, 1.0001 * 3**n),
        (1000 * 0.12346**n, 1000 * 0.12346**n + 0.1, 1000 * 0.1235**n),
        (z**12, z**12 + 5, 1.0001 * z**12),
        (
            5 / 3 * 0.9**n - 5 / 3 * 0.3**n,
            5 / 3 * 0.9**n - 1.66 * 0.3**n,
            1.667 * 0.9**n - 1.6669 * 0.3**n,
        ),
    ],
)
def test_a_large_value_does_not_hide_a_fault_in_a_small_one(right, wrong, rounded):
    made = question()(lambda q: Expression(right))
    assert [made.check("", x).share for x in (wrong, rounded)] == [0, 1]


@pytest.mark.parametrize(
    ("attempt", "words"),
    [(3 / (z + 0.4), "the factor `z - 1` is left out"), (3 / (z + 0.4) / (z + 1), "wrong sign")],
)
def test_a_miscopied_piece_of_an_expression_is_named(attempt, words):
    assert words in repr(
        question()(lambda q: Expression(3 / (z + 0.4) / (z - 1))).check("", attempt)
    )


def test_the_end_of_a_growing_list_does_not_hide_a_fault_at_its_start():
    powers = 3.0 ** np.arange(12)
    assert question()(lambda q: Numbers(powers)).check("", powers + 20).share == 0


def test_a_slip_in_an_argument_is_named():
    def lag(u, K, a):
        return lfilter([0, K * (1 - a)], [1, -a], u)

    made = question()(
        lambda q: Function(lag, lambda rng: [([1, 2, 4, 3], 2.5, a) for a in (0.3, 0.8)])
    )
    assert "`a` is replaced by `1 - a`" in repr(made.check("", lambda u, K, a: lag(u, K, 1 - a)))
