"""Hints, given one at a time. They are Markdown, and ``[[Heading]]`` points into the lesson."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import quote

from .. import course

SECTION = re.compile(r"`[^`]*`|\[\[(?:(\d+): *)?([^\[\]]+)\]\]")  # code is passed over
SOLUTION = (
    "Still stuck? The worked solution is in `solutions/{}`. If you have no such folder, start "
    "the course with `python run.py --solutions`, or with `zcourse lab --solutions`."
)
SYMBOLS = {
    "Delta ": "Δ", "Delta": "Δ", "alpha": "α", "beta": "β", "gamma": "γ", "zeta": "ζ",
    "theta": "θ", "lambda": "λ", "pi": "π", "sigma": "σ", "tau": "τ", "omega": "ω", "times": "×",
    "cdot": "·", "le": "≤", "ge": "≥", "approx": "≈", "infty": "∞", "dots": "...", "sqrt": "√",
    "rho": "ρ", "phi": "φ", "Phi": "Φ", "Gamma": "Γ", "delta": "δ", "cos": " cos ", "sin": " sin ",
    "sum": "Σ", "pm": "±", "to": "→", "text": "", "left": "", "right": "", ",": " ",
}  # fmt: skip


def sections(text: str, lesson: int | None) -> list[tuple[int | None, str]]:
    """The lesson and the heading of each section that a hint points to."""
    return [(int(n) if n else lesson, heading) for n, heading in SECTION.findall(text) if heading]


def _plain_maths(match: re.Match[str]) -> str:
    if match[1] is None:
        return match[0]
    text = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", match[1])
    text = re.sub(r"\\(Delta |[a-zA-Z]+|,)", lambda m: SYMBOLS.get(m[1], m[1]), text)
    return re.sub(r"\{(-?\w+)\}", r"\1", text).replace("{", "(").replace("}", ")")


@dataclass(frozen=True, repr=False)
class Shown:
    """A hint as Jupyter shows it. With ``linked``, the lessons are in ../notebooks."""

    text: str
    lesson: int | None = None
    linked: bool = False

    def _worded(self, linked: bool) -> str:
        def section(match: re.Match[str]) -> str:
            lesson, heading = int(match[1]) if match[1] else self.lesson, match[2]
            if not heading:
                return match[0]
            if lesson is None:
                return f"“{heading}”"
            words = f"“{heading}” in lesson {lesson}"
            if not linked:
                return words
            anchor = quote(heading.replace(" ", "-"), safe="',:?")
            return f"[{words}](../notebooks/{course.notebook('notebooks', lesson).name}#{anchor})"

        return SECTION.sub(section, self.text)

    def __repr__(self) -> str:
        text = re.sub(r"^\*\*(.*?)\*\*", r"\1", self._worded(False))
        return re.sub(r"`[^`]*`|\$([^$]+)\$", _plain_maths, text)

    def _repr_markdown_(self) -> str:
        return self._worded(self.linked)


NO_HINTS = Shown("This question has no hints.")


@dataclass
class Tutor:
    """How far one student has got with one question's hints.

    ``in_course`` says that this is a lesson's own sheet, with the lesson and its solution nearby.
    """

    lesson: int | None
    in_course: bool
    seen: int = 0
    misses: int = 0

    def hint(self, texts: Sequence[str], number: int | None, name: str) -> Shown:
        """Give that hint, or the next. ``name`` is the student's variable, such as q1."""
        if not texts:
            return NO_HINTS
        if number is None:
            number = min(self.seen + 1, len(texts))
        if isinstance(number, bool) or number not in range(1, len(texts) + 1):
            return Shown(f"There is no such hint. The last one is `{name}.hint({len(texts)})`.")
        self.seen = number = int(number)
        lines = [f"**Hint {number} of {len(texts)}.** {texts[number - 1]}"]
        if number < len(texts):
            lines.append(f"For the next hint, run `{name}.hint({number + 1})`.")
        elif self.in_course and self.lesson is not None:
            lines.append(SOLUTION.format(course.notebook("solutions", self.lesson).name))
        return Shown("\n\n".join(lines), self.lesson, self.in_course)
