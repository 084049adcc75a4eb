"""Statements that only draw are left out, and no others."""

import pytest

from zcourse.lecturer.running.drawing import without_drawing
from zcourse.lecturer.running.steps import split

IMPORTS = "import numpy as np\nimport matplotlib.pyplot as plt\nimport zcourse as zc\n"


def left_out(source):
    steps = split(1, IMPORTS + source)[0]
    return len(steps) + 1 - len(without_drawing([*steps, "answer"]))


@pytest.mark.parametrize(
    "source, count",
    [
        ("plt.plot(np.arange(3))\nplt.show()\nanswer = 1", 2),
        ("answer = 1\nzc.plot({n: zc.simulate(G, C, 8) for n, C in designs.items()})", 1),
        ("run = zc.simulate(G, C, 8)\nrun.plot()\nanswer = run.overshoot", 1),
        (
            "fig, axes = plt.subplots(2)\nfor ax, y in zip(axes, ys):\n    ax.plot(y)\n"
            "    ax.set(title='y')\naxes[0].grid()\ny = 2\nanswer = y",
            3,
        ),
    ],
)
def test_drawing_is_left_out(source, count):
    assert left_out(source) == count


@pytest.mark.parametrize(
    "source",
    [
        "answer, bins, bars = plt.hist(y)",
        "plt.plot([pid.step(1, 0)])\nanswer = pid.step(1, 0)",
        "plt.plot(np.random.rand(3))\nanswer = np.random.rand()",
        "def f(r, y):\n    log.append(y)\nzc.simulate(G, f, 8).plot()\nanswer = log",
        "for y in ys:\n    plt.plot(y)\n    answer.append(y)",
        "for y in ys:\n    plt.plot(y)\n    answer[0] = y",
        "for y in ys:\n    plt.plot(y)\n    total = y\ntotal += 1\nanswer = 0\nanswer += total",
        "for K in gains:\n    plt.plot(K)\nanswer = K",
        "def answer():\n    return K\nfor K in gains:\n    plt.plot(K)",
        "fig, axes = plt.subplots(2)\nfor ax, c in zip(axes, pids):\n    ax.plot(c.step(1, 0))",
        "fig, ax = plt.subplots()\nax.plot(y)\nanswer = ax.get_ylim()",
    ],
)
def test_what_an_answer_may_need_is_kept(source):
    assert left_out(source) == 0
