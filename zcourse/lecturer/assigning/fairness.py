"""What could make an assignment's marks unfair, found before it is handed out."""

import itertools
import math
import random
import re
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...grading.answers import Answer, Parts
from ...grading.as_json import decode
from ...grading.probing import collect
from ...grading.questions import Given, Question
from ...grading.sheet import brief
from ...grading.written import Written
from ..blanking import is_solution
from .sources import Source

MAX_TRIED = 5000
SECONDS = 10  # of the processor, for one question: a design is simulated each time
WORTH = re.compile(r"(\d+(?:[.,]\d+)?) *(?:points?|pts?|marks?)\b", re.IGNORECASE)


def passing_mistakes(question: Question) -> list[str]:
    """A warning for each listed mistake that earns full marks with some students' numbers."""
    passed: dict[str, list[dict[str, Any]]] = defaultdict(list)
    tried, stop = 0, time.process_time() + SECONDS
    for values in _numbers(question):
        if time.process_time() > stop:
            break
        tried += 1
        try:
            with warnings.catch_warnings(action="ignore"):
                faults = [f"the mistake “{h}” passes" for h in _passing(question, values, tried)]
        except Exception as error:  # a problem file can raise anything
            faults = [f"the check stops with {type(error).__name__}"]
        for fault in faults:
            passed[fault].append(values)
    found = []
    for fault, cases in passed.items():
        example = ", ".join(f"{name} = {brief(value)}" for name, value in cases[0].items())
        where = f" for {len(cases)} of {tried} sets of numbers, such as {example}" * bool(example)
        found.append(f"In {question.name}, {fault}{where}. Change the numbers or the tolerance.")
    if tried < (count := math.prod(map(len, question.options.values()))):
        found.append(f"The mistakes of {question.name} were tried on {tried} of {count:,} sets.")
    return found


def _numbers(question: Question) -> Iterator[dict[str, Any]]:
    """Every set of given numbers, or a sample. The ends of the lists come first."""
    lists, rng = list(question.options.values()), random.Random(0)
    if math.prod(map(len, lists)) <= MAX_TRIED:
        picks = list(itertools.product(*(range(len(choices)) for choices in lists)))
        rng.shuffle(picks)
    else:
        picks = [tuple(rng.randrange(len(choices)) for choices in lists) for _ in range(MAX_TRIED)]
    ends = itertools.islice(itertools.product(*((0, len(c) - 1) for c in lists)), 256)
    for pick in dict.fromkeys([*ends, *picks]):
        values: dict[str, Any] = {}
        for name, choices, i in zip(question.options, lists, pick):
            values |= choices[i] if isinstance(choices[i], dict) else {name: choices[i]}
        yield values


def _passing(question: Question, values: dict[str, Any], seed: int) -> list[str]:
    answer = question.answer(Given(**values))
    probe = answer.probe(np.random.RandomState(seed))
    return [
        hint
        for hint, mistake in answer.mistakes.items()
        if answer.judge(decode(collect(mistake, probe)), probe).share == 1
    ]


def is_written(question: Question) -> bool:
    """Say whether the lecturer marks this question."""

    def holds(answer: Answer) -> bool:
        parts = answer.parts.values() if isinstance(answer, Parts) else ()
        return isinstance(answer, Written) or any(map(holds, parts))

    answer = question.posed("")[0]
    if isinstance(answer, Parts) and holds(answer):
        raise ValueError(f"In {question.name}, make the Written part a question of its own.")
    return isinstance(answer, Written)


def check_headings(source: Source) -> None:
    """Refuse a heading that promises points, unless it is a question's, or part or sum of some."""
    headings = []  # the level, the text, the points that it states, and the question that it opens
    parts = [(source.opening, None), *((s.cells, s.question) for s in source.sections)]
    for cells, question in [*parts, (source.closing, None)]:
        for i, cell in enumerate(cells):
            if cell.cell_type != "markdown" or is_solution(cell):
                continue
            text = re.sub(r"(?s)```.*?```", "", cell.source).strip()
            for match in re.finditer(r"(?m)^ {0,3}(#{1,6}) +(.*)", text):
                worth = WORTH.search(match[2]) if re.search(r"[(\[:,–—-] *\d", match[2]) else None
                points = float(worth[1].replace(",", ".")) if worth else 0
                opens = question if i == match.start() == 0 else None
                headings.append((len(match[1]), match[2], points, opens))
    level, room = 6, 0.0
    for i, (depth, text, points, opens) in enumerate(headings):
        end = next((j for j in range(i + 1, len(headings)) if headings[j][0] <= depth), None)
        if opens:
            level, room = depth, opens.points
        elif depth > level and points <= room + 1e-9:
            room -= points
        elif points and not any(heading[3] for heading in headings[i + 1 : end]):
            raise ValueError(
                f"In {source.path}, “{text}” has points but no question, so they would be missing "
                "from the total. To mark it yourself, add a question that returns "
                'Written("your guide") to the problem file, and ask it with sheet.question(...). '
                "Or take the points out of the heading."
            )
