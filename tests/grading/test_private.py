"""A private question's check says when it is given something other than what will be marked."""

import pytest

SHEET = """import numpy as np, sympy, zcourse as zc
entry = {"title": "A pole", "points": 1, "given": {}}
q = zc.Sheet("sample-1", questions={"pole": entry}).question("pole")
"""


@pytest.mark.parametrize(
    "code, warned",
    [
        ("pole = 0.5; said = q.check(pole)", False),
        ("pole = np.array([1, 2]); said = q.check(pole.copy())", False),
        ("pole = sympy.Symbol('n') + 1; said = q.check(1 + sympy.Symbol('n'))", False),
        ("def pole(): pass\nsaid = (lambda: q.check(pole))()", False),
        ("pole = 0.5; said = q.check(0.6)", True),
        ("pole = ...; said = q.check(0.6)", True),
        ("said = q.check(0.6)", True),
        ("def pole(): pass\nsaid = q.check(lambda: 1)", True),
        ("pole = sympy.Symbol('n') + 1; said = q.check(pole + 1)", True),
    ],
)
def test_the_check_warns_of_anything_but_the_variable(code, warned):
    names = {}
    exec(SHEET + code, names)
    assert ("not in pole" in repr(names["said"])) == warned
    assert "after you hand in" in repr(names["said"])
