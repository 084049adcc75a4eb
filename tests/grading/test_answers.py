"""Equal forms pass, near misses do not, and each gets the diagnosis that fits."""

import json
import math

import control as ct
import numpy as np
import pytest
import sympy

import zcourse as zc
from zcourse.grading import (
    Choice,
    Design,
    Expression,
    Function,
    Number,
    Numbers,
    Parts,
    Transfer,
    at_least,
    at_most,
    stable,
)
from zcourse.grading.as_json import Unusable, decode
from zcourse.grading.probing import collect

z, n, dt = sympy.symbols("z n dt")


def mark(answer, attempt):
    """As the grader does it: through JSON."""
    probe = json.loads(json.dumps(answer.probe(np.random.RandomState(0))))
    return answer.judge(decode(json.loads(json.dumps(collect(attempt, probe)))), probe)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (-12.5, "sign"),
        (12.5 * 2 * math.pi, "2π"),
        (12500, "power of ten"),
        (12.4, "Close"),
        ("12.5 Hz", "Leave out the quotes"),
        ((12, 5), "with a point"),
        (True, "one number"),
        (math.inf, "division by zero"),
        (10**400, "could not be read"),
    ],
)
def test_a_wrong_number_is_diagnosed(attempt, words):
    verdict = mark(Number(12.5), attempt)
    assert verdict.share == 0
    assert words in verdict.diagnosis


def test_a_count_must_be_exact():
    assert [mark(Number(1000), x).share for x in (1000, 1000.0, 1001)] == [1, 1, 0]


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        ([0, 1, 3, 4, 9], "one sample late"),
        ([3, 4, 9, 7, 0], "one sample early"),
        ([7, 9, 4, 3, 1], "reverse"),
        ([2, 6, 8, 18, 14], "factor"),
        ([1, 3, 4], "number of values"),
    ],
)
def test_a_wrong_sequence_is_diagnosed(attempt, words):
    assert words in mark(Numbers([1, 3, 4, 9, 7]), attempt).diagnosis


def test_poles_may_come_in_any_order():
    poles = Numbers([0.5 + 0.2j, 0.5 - 0.2j, -0.8], ordered=False)
    assert mark(poles, {-0.8, 0.5 - 0.2j, 0.5 + 0.2j}).share == 1
    assert mark(poles, [-0.8, 0.5 + 0.2j, 0.5 + 0.2j]).share == 0


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (zc.zinv([0, 0, 2, -1], [1, -0.7, -0.3], 1), "one sample late"),
        (zc.zinv([2, -1], [1, -0.7, -0.3], 1), "one sample early"),
        (zc.zinv([-1, 2, 0], [-0.3, -0.7, 1], 1), "powers of z, not"),
        (zc.zinv([0, 4, -2], [1, -0.7, -0.3], 1), "the gain is not"),
        (zc.zinv([0, 2, -1], [1, 0.7, 0.3], 1), "signs are reversed"),
        (zc.zinv([0, 2, -1], [1, -0.7, -0.28], 1), "integrator is lost"),
        (zc.zinv([0, 2, -1], [1, -0.7, -0.3], 2), "sample time is 2"),
        (ct.tf([2, -1], [1, -0.7, -0.3]), "continuous"),
        (ct.tf([1, 0, 0], [1, -1], 1), "not causal"),
    ],
)
def test_a_wrong_transfer_function_is_diagnosed(attempt, words):
    verdict = mark(Transfer(zc.zinv([0, 2, -1], [1, -0.7, -0.3], 1)), attempt)
    assert verdict.share == 0
    assert words in verdict.diagnosis


def test_rounding_that_cancels_the_integrator_is_refused():
    answer = Transfer(ct.tf([10.001, -9.999], [1, -1], 0.001))
    assert "integrator is lost" in mark(answer, ct.tf([10, -10], [1, -1], 0.001)).diagnosis
    assert mark(answer, ct.tf([10.01, -9.999], [1, -1], 0.001)).share == 0
    assert mark(answer, (10.001 - 9.999 / z) / (1 - 1 / z)).share == 1


@pytest.mark.parametrize("seed", range(20))
def test_any_scaled_unreduced_and_rounded_form_passes(seed):
    rng = np.random.default_rng(seed)
    b = np.r_[np.zeros(rng.integers(4)), rng.uniform(1, 9) * np.poly(rng.uniform(-0.9, 0.8, 2))]
    a = np.poly([1, *rng.uniform(-0.9, 0.8, 2)])
    answer, scale, common = (
        Transfer(zc.zinv(b, a, 0.5)),
        rng.uniform(-9, 9),
        [1, rng.uniform(-1, 1)],
    )
    unreduced = [scale * np.convolve(p, common) for p in (b, a)]
    rounded = [[float(f"{c:.4g}") for c in p] for p in (b, a)]
    assert mark(answer, zc.zinv(*unreduced, 0.5)).share == 1
    assert mark(answer, zc.zinv(*rounded, 0.5)).share == 1
    assert mark(answer, zc.zinv(1.02 * b, a, 0.5)).share == 0


def test_expressions_are_compared_by_value():
    answer = Expression(dt * (z + 1) / (2 * (z - 1)))
    T = sympy.Symbol("T", positive=True)
    assert mark(answer, T / 2 + T / z / (1 - 1 / z)).share == 1
    assert "constant factor" in mark(answer, dt * (z + 1) / (z - 1)).diagnosis
    assert "has q in it" in mark(answer, sympy.Symbol("q") * z).diagnosis
    assert mark(Expression(2 - 0.5**n), (2 - 2**-n) * sympy.Heaviside(n)).share == 1


def test_a_choice_ignores_case_and_lists_its_options():
    answer = Choice("yes", {"Look again.": "no"})
    assert [mark(answer, x).share for x in ("Yes.", True, "no")] == [1, 1, 0]
    assert '"no", "yes"' in mark(answer, "perhaps").diagnosis


def test_parts_share_the_points():
    answer = Parts(a=Number(1.5), b=Number(2.5))
    assert [mark(answer, x).share for x in ({"a": 1.5, "b": ...}, (1.5, 2.5))] == [0.5, 1]
    assert 'no "b"' in mark(answer, {"a": 1.5}).diagnosis


def test_a_function_earns_part_marks_and_its_error_is_quoted():
    answer = Function(abs, lambda rng: [(2.0,), (3.0,), (-1.0,), (-4.0,)])
    assert mark(answer, lambda x: x).share == 0.25
    assert "ZeroDivisionError" in mark(answer, lambda x: x / 0).details[-1]
    assert "not `print`" in mark(answer, print).diagnosis


def test_a_function_that_changes_its_input_does_not_change_the_answer():
    def spoils(values):
        values[:] = [0] * len(values)
        return 0

    assert mark(Function(sum, lambda rng: [([1, 2, 3],)]), spoils).share == 0


def test_a_design_is_marked_against_its_specification():
    def assess(K):
        run = zc.simulate(ct.tf([1], [1, 0]), K, 60, dt=1)  # overshoots by K - 1
        return [at_most("overshoot", run.overshoot, 20, "Lower."), at_least("K", K, 1, "Up."), run]

    answer = Design(1.1, assess, within=(0, 10))
    assert [mark(answer, K).share for K in (1, 1.2, 1.21, 1.5, 0.5)] == [1, 1, 0.5, 0, 0]
    assert mark(answer, 5).diagnosis == "Your loop is unstable."
    assert "between 0 and 10" in mark(answer, 11).diagnosis


def test_a_design_on_its_limit_may_be_rounded_to_four_figures():
    answer = Design(28 / 3, lambda K: [at_least("final value", K / (K + 4), 0.7, "Up.")])
    assert mark(answer, 9.333).share == 1
    assert mark(answer, 9.3).share < 1


def test_a_students_text_stays_text():
    assert "<img" not in mark(Number(1.0), "<img src=x>")._repr_html_()


@pytest.mark.parametrize("data", [{"tf": 3}, {"pickle": ""}, {}, {"complex": ["a"]}, {"dict": []}])
def test_forged_data_is_refused(data):
    assert isinstance(decode(data), Unusable)


def test_an_enormous_answer_is_refused():
    assert "over 200,000 items" in mark(Number(1.0), np.zeros(10**6)).diagnosis


def test_keys_and_words_match_whatever_their_case_or_separator():
    way = Choice("vogel-edgar", {"No.": "dahlin"}, also={"vogel-edgar": ["keep the zero"]})
    answer = Parts(Kc=Number(2.0), tau_i=Number(3.0), way=way)
    for key, word in [("Tau I", "vogel_edgar"), ("τ_I", "VogelEdgar"), ("taui", "Keep-the-zero.")]:
        assert mark(answer, {"kc": 2, key: 3, "WAY": word}).share == 1
    assert "more than once" in mark(answer, {"kc": 2, "KC": 1, "tau_i": 3, "way": ""}).diagnosis


def test_what_differs_by_more_than_a_separator_stays_apart():
    answer = Choice("-1", ["-1", "1", "1.5", "15"])
    assert [mark(answer, x).share for x in ("-1", -1, "1")] == [1, 1, 0]
    assert mark(Choice("1.5", ["1.5", "15"]), "15").share == 0
    assert mark(Parts(K=Number(1.0), k=Number(2.0)), {"k": 1, "K": 2}).share == 0


def test_choices_marked_together_give_nothing_away():
    words = ["x", "y"]
    answer = Parts(a=Choice("x", words), b=Choice("y", words), c=Number(1.0)).together("Test each.")
    verdicts = [mark(answer, (a, b, 1)) for a, b in ("xx", "yy", "yx")]
    assert {(v.share, repr(v)) for v in verdicts} == {(1 / 3, repr(verdicts[0]))}
    assert mark(answer, ("x", ..., 1)) == mark(answer, ("y", ..., 1))
    assert mark(answer, ("X", "y", 1)).share == 1


Y, f = sympy.Symbol("Y"), sympy.Function("f")


def test_a_symbol_may_be_written_as_a_function():
    assert mark(Expression(z * Y - z), z * sympy.Function("Y")(z) - z).share == 1
    assert mark(Expression(z**2 + 1), sympy.Poly(z**2 + 1)).share == 1


@pytest.mark.parametrize(
    "form",
    [
        f(z), f(0), f, f(z).diff(z), sympy.IndexedBase("y")[0], sympy.IndexedBase("y"), z > 1,
        sympy.zoo, sympy.I * z, sympy.Integral(f(z), z), sympy.Interval(0, 1), sympy.Lambda(z, z),
        sympy.Piecewise((1, z > 9)), sympy.Matrix([[z, 1]]), sympy.Order(z), sympy.DiracDelta(n),
        sympy.Eq(f(z), f(n)), sympy.MatrixSymbol("A", 2, 2), sympy.AccumBounds(0, 1),
    ],
    ids=str,
)  # fmt: skip
def test_no_sympy_form_gets_a_raw_error(form):
    for answer in (Expression(z * Y + n), Number(7.0), Transfer(zc.zinv([3], [1, -0.5], 1))):
        verdict = mark(answer, form)
        assert verdict.share == 0
        assert "Error" not in verdict.diagnosis


def test_an_unstable_design_is_told_so_and_earns_nothing():
    """With HG = 1 / (z - 1) the pole is 1 - K, and too near the circle for a run to diverge."""
    HG = zc.zinv([0, 1], [1, -1], 1)
    answer = Design(1.0, lambda K: [stable(HG, K, "Lower K."), at_most("K", K, 1.9, "Near.")])
    assert [(v.share, v.diagnosis) for v in (mark(answer, K) for K in (1.99, 2.01))] == [
        (0.5, "Near."),
        (0, "Your loop is unstable. Lower K."),
    ]
