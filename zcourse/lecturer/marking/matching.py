"""Which sheet a notebook is, from the names in it. Its file name and metadata count for nothing."""

import re
from functools import cache

from ...grading.questions import edition, stock, stock_lessons
from ...grading.sheet import FORMAT
from ..assigning.key import Key
from ..blanking import ASKS
from ..notebook_file import Cell
from ..running.steps import names_set

VERSION = re.compile(r"Sheet\([^)]{0,200}?\bversion *= *(\d{1,6})")


class WrongAssignment(ValueError):
    """The notebook is not this assignment."""


def match_key(cells: list[Cell], key: Key | None) -> Key:
    """Return the key for a notebook: the one given, or without one, that of a stock sheet."""
    code = "\n".join(cell.source for cell in cells if cell.is_code)
    if any(int(version) > FORMAT for version in VERSION.findall(code)):
        raise WrongAssignment("This sheet was made by a newer zcourse. Please update the course.")
    asked = set(ASKS.findall(code))
    names = asked | names_set(code)
    if key is None:
        from ..assigning.assign import stock_key  # it needs nbformat, which takes seconds to load

        if re.search(r"Sheet\([^)]{0,200}?\bquestions *=", code):
            raise WrongAssignment("This is a handout. Name its folder with --assignment.")
        stated = re.search(r"Sheet\([^)]{0,200}?\blesson *= *(\d\d?)\b", code)
        lesson = int(stated[1]) if stated else None
        if lesson not in stock_lessons():
            lesson = max(
                _names(), key=lambda n: (len(asked & _names()[n]), len(names & _names()[n]))
            )
            if not asked and 2 * len(names & _names()[lesson]) < len(_names()[lesson]):
                raise WrongAssignment("This is none of the course's exercise sheets.")
        key = stock_key(lesson, len(edition(lesson, list(stock(lesson)), asked or names)))
    ours = key.questions.keys()
    foreign = sorted(asked - ours)
    if foreign and 2 * len(asked & ours) <= len(ours):
        raise WrongAssignment(f"This is another sheet: it asks {', '.join(foreign[:3])[:200]}.")
    if not names & ours:
        raise WrongAssignment("It has none of this assignment's questions or answers.")
    return key


@cache
def _names() -> dict[int, set[str]]:
    return {lesson: set(stock(lesson)) for lesson in stock_lessons()}
