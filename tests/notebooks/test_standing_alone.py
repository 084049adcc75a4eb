"""A student needs no other text. Only the errata page and the start page's credit discuss one."""

import re

import nbformat
import pytest

from zcourse import course

ROOT = course.root()
# Between two words there may be a line break, or the quotes that join two strings.
ANOTHER_TEXT = re.compile(r"\b(the[\s\"']+(lecture\s+)?notes|as[\s\"']+printed)\b", re.IGNORECASE)
FILES = [
    *sorted(ROOT.glob("notebooks/*.ipynb")),
    *sorted(ROOT.glob("solutions/*.ipynb")),
    *sorted(ROOT.glob("exercises/*.ipynb")),
    *sorted(course.LESSONS.rglob("*.py")),
    *sorted(course.PACKAGE.glob("grading/*.py")),
]


def text_of(path):
    if path.suffix == ".py":
        return path.read_text(encoding="utf-8")
    text = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
    if path == ROOT / course.START_PAGE:
        return re.sub(r"^## Sources\n.*?(?=^#)", "", text, flags=re.MULTILINE | re.DOTALL)
    return text


@pytest.mark.parametrize("words", ["The\nnotes say", "the notes' value", 'as "\n    "printed'])
def test_a_mention_is_found(words):
    assert ANOTHER_TEXT.search(words)


def test_nothing_sends_the_student_to_the_chapters():
    files = [path for path in FILES if path.name != "errata.ipynb"]
    assert len(files) > 100
    assert [str(path) for path in files if ANOTHER_TEXT.search(text_of(path))] == []
