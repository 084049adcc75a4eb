"""What a failed function is told, and what it may not use."""

import json
import linecache
import re

import numpy as np
import pytest

from zcourse.grading import Function, question
from zcourse.grading.as_json import decode
from zcourse.grading.probing import collect
from zcourse.grading.questions import stock


def run_cells(*cells):
    names = {"__name__": "__main__"}
    for number, cell in enumerate(cells):
        file = f"<cell {number}>"
        linecache.cache[file] = (len(cell), None, cell.splitlines(keepends=True), file)
        exec(compile(cell, file, "exec"), names)
    return names


@question()
def totals(q):
    cases = [(np.arange(30) / 7, float("nan")), ([1 / 3, *range(1, 9)], 1.5), ([5], 0)]
    return Function(lambda x, _: np.cumsum(x), lambda rng: cases)


def test_the_smallest_failing_call_can_be_pasted_and_a_private_value_is_kept_back():
    verdict = totals.check("", lambda x, _: np.minimum(np.cumsum(x), 9))
    call = re.search(r"`(totals\(.*\))`", repr(verdict))[1]
    assert eval(call, {"totals": lambda *a: a}) == ([1 / 3, *range(1, 9)], 1.5)
    assert "index [4], counting from 0. There it gives 9." in repr(verdict)
    assert "10.33" not in repr(verdict)
    assert verdict.sketch is None


def test_a_stock_question_shows_both_values():
    text = repr(stock(1)["adc"].check("", lambda v, low, high, bits: -5))
    v = float(re.search(r"`adc\((.*), 0.0, 8.0, 3\)`", text)[1])
    assert f"It gives -5, and should give {round(v)}." in text


def test_the_line_of_an_error_is_found_in_another_cell():
    names = run_cells(
        "import numpy as np\ndef g(x):\n  return np.max(x[:0])", "f = lambda x, _: g(x)"
    )
    assert "at the line `return np.max(x[:0])`, with ValueError" in repr(
        totals.check("", names["f"])
    )


def mark(forbid, code):
    answer = Function(lambda x: 2 * x, lambda rng: [(1.0,), (2.0,)], forbid=forbid)
    probe = json.loads(json.dumps(answer.probe(np.random.RandomState(0))))
    names = run_cells(
        "import functools, numpy as np, scipy.signal, scipy.special, zcourse as zc", code
    )
    return answer.judge(decode(json.loads(json.dumps(collect(names["f"], probe)))), probe)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("scipy", "def f(x): return scipy.signal.lfilter([2], [1], [x])"),
        ("scipy", "def f(x):\n  from scipy.signal import lfilter as g\n  return g([2], [1], [x])"),
        ("scipy", "g = functools.partial(scipy.signal.convolve, [2])\ndef f(x): return g([x])"),
        ("scipy", "def f(x): return np.apply_along_axis(scipy.signal.hilbert, 0, [2 * x]).real"),
        ("scipy", "def f(x): return scipy.special.exp2(1) * x"),
        ("zc.PID", "def g(x): return zc.PID(2, dt=1).step(x, 0)\ndef f(x): return g(x)"),
        ("zc.PID", "step = zc.PID(2, dt=1).step\ndef f(x): return step(x, 0)"),
        ("zc", "def f(x): return getattr(zc, 'PID')(2, dt=1).step(x, 0)"),
        ("ct", "import control\nG = control.tf(2, 1)\ndef f(x): return x * G(0).real"),
        ("np", "def f(x): return np.add(x, x)"),
        ("sum", "def f(x): return sum([x, x])"),
    ],
)
def test_a_forbidden_name_is_refused_however_it_is_reached(name, code):
    assert mark([], code).share == 1
    verdict = mark([name], code)
    assert verdict.share == 0
    assert f"uses `{name}`" in verdict.diagnosis


@pytest.mark.parametrize(
    "code",
    [
        "def f(x):\n  'No scipy, and no zc.PID.'\n  print(x)\n  return 2 * x",
        "def f(x):\n  import scipy.datasets\n  from zcourse import PID\n  return 2 * x",
        "def f(x):\n  scipy = PID = sum = x\n  return scipy + PID",
        "class PID:\n  def step(self, x): return 2 * x\nf = PID().step",
        "def f(x, test=False): return zc.PID(2, dt=1).step(x, 0) if test else 2 * x",
        "def f(x): return np.array([x, x]).sum() * np.exp(0)",
        "def f(x): return zc.inverse_z(zc.zinv([2 * x], [1], 1), 1)",
    ],
)
def test_honest_code_is_not_refused(code):
    assert mark(["scipy", "zc.PID", "sum"], code).share == 1


@pytest.mark.parametrize("forbid", [["scypi"], ["zc.pid"], "scipy"])
def test_a_misspelt_name_is_not_passed_over(forbid):
    with pytest.raises((ValueError, TypeError), match="forbid"):
        Function(abs, list, forbid=forbid)


def test_a_stock_question_holds_to_its_wording():
    code = """import zcourse as zc
def f(errors, Kc, tau_i, tau_d, dt, u_start):
    pid = zc.PID(Kc, tau_i, tau_d, dt=dt, bias=u_start)
    return [pid.step(e, 0) for e in errors]"""
    assert "uses `zc.PID`" in repr(stock(7)["velocity_pid"].check("", run_cells(code)["f"]))
