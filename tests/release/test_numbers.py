"""A student id gives the same numbers in every release.

Run as a module, this file records the numbers of new questions. It changes none that are there.
"""

import json
from pathlib import Path

import control as ct
import numpy as np
import pytest

from zcourse.grading.questions import draw, stock, stock_lessons

RECORD = Path(__file__).with_name("numbers.json")
RELEASED = json.loads(RECORD.read_text(encoding="utf-8"))
QUESTIONS = {f"{n}/{name}": q for n in stock_lessons() for name, q in stock(n).items()}


def flat(value):
    """A value as a short list of numbers and texts."""
    if isinstance(value, ct.TransferFunction):
        return flat([value.num[0][0], value.den[0][0], value.dt])
    if isinstance(value, dict):
        return flat(sorted(value.items()))
    if isinstance(value, list | tuple | np.ndarray):
        return [x for item in value[:: 1 + len(value) // 12] for x in flat(item)]
    if isinstance(value, complex):
        return flat([value.real, value.imag])
    if isinstance(value, int | float | np.number):
        return [float(f"{value:.8g}")]
    return [] if callable(value) else [str(value)]


def numbers(question):
    return {
        "options": repr(question.options),
        "given": flat([vars(question.given(f"sample-{i}")) for i in (1, 2)]),
    }


def test_no_released_question_has_gone():
    assert set(RELEASED) <= set(QUESTIONS)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_question_keeps_its_numbers(name):
    now = numbers(QUESTIONS[name])
    assert now["options"] == RELEASED[name]["options"]
    assert now["given"] == pytest.approx(RELEASED[name]["given"])


def test_the_draw_is_a_published_hash_of_the_id():
    # printf 'zcourse 1\nab12\nq\nx' | sha256sum
    for student_id in ("ab12", " AB 12\t", "ａｂ１２"):
        assert draw("q", {"x": range(2**32)}, student_id) == {"x": 0xA9C202F1}


if __name__ == "__main__":
    record = {name: numbers(question) for name, question in QUESTIONS.items()} | RELEASED
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in record.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
