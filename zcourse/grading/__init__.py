"""What a problem file is written with. See docs/questions.md."""

from .answers import Choice, Number, Numbers, Parts
from .designs import Design, Requirement, at_least, at_most, stable
from .designs import Findings as Findings  # the type that a design's assess returns
from .expressions import Expression
from .functions import Function
from .questions import Given, question, steps
from .transfers import Transfer
from .written import Written

__all__ = [
    "Choice",
    "Design",
    "Expression",
    "Function",
    "Given",
    "Number",
    "Numbers",
    "Parts",
    "Requirement",
    "Transfer",
    "Written",
    "at_least",
    "at_most",
    "question",
    "stable",
    "steps",
]
