"""Formulas. As in Jupyter, they are taken out before Markdown is read, and put back typeset."""

import re

from . import BuildError, downloads

# Code comes first, so that a dollar in it is left alone.
CODE_OR_MATHS = re.compile(
    r"(?P<ticks>`+).+?(?<!`)(?P=ticks)(?!`)|\\\$"
    r"|\$\$(?P<shown>.+?)\$\$|\$(?P<inline>(?:(?!\n\s*\n)[^$`])+?)\$",
    re.DOTALL,
)
MARK = re.compile("\ue000(\\d+)\ue001")
TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|[{}]")
DEPTH = {"{": 1, r"\left": 1, r"\begin": 1, "}": -1, r"\right": -1, r"\end": -1}


def side_by_side(tex: str) -> list[str]:
    """Split a formula at the wide spaces between its parts, where a narrow page may break it."""
    parts, start, depth = [], 0, 0
    for token in TOKEN.finditer(tex):
        depth += DEPTH.get(token[0], 0)
        if not depth and token[0] in (r"\quad", r"\qquad"):
            parts.append(tex[start : token.start()])
            start = token.end()
    return [part for part in [*parts, tex[start:]] if part.strip()]


class Formulas:
    """All those of a build, so that one run of KaTeX does them."""

    def __init__(self) -> None:
        self.found: list[tuple[str, str]] = []  # the TeX, and its page
        self.typeset: list[str] = []

    def _mark(self, tex: str, where: str) -> str:
        self.found.append((tex, where))
        return f"\ue000{len(self.found) - 1}\ue001"

    def displayed(self, tex: str, where: str) -> str:
        """HTML for a formula on a line of its own."""
        parts = (self._mark(rf"\displaystyle {part}", where) for part in side_by_side(tex))
        return f'<span class="formula">{"".join(parts)}</span>'

    def take_out(self, text: str, where: str) -> str:
        """Leave a mark in place of each formula."""

        def replace(found: re.Match[str]) -> str:
            quoted = text[text.rfind("\n", 0, found.start()) + 1] == ">"
            tex = found["shown"] or found["inline"]
            if not tex:
                return found[0]
            tex = re.sub(r"\n> ?", "\n", tex) if quoted else tex
            return self.displayed(tex, where) if found["shown"] else self._mark(tex, where)

        return CODE_OR_MATHS.sub(replace, text)

    def as_text(self, text: str) -> str:
        """Replace each mark with its TeX, in a form to search."""
        return MARK.sub(lambda mark: plain(self.found[int(mark[1])][0]), text)

    def typeset_all(self) -> None:
        """Run KaTeX. A formula that it cannot read stops the build."""
        results = downloads.node("typeset.js", [tex for tex, _ in self.found])
        pairs = zip(self.found, results)
        if wrong := [f"{where}: {r['error']}" for (_, where), r in pairs if "error" in r]:
            raise BuildError("\n".join(["These formulas are broken:", *wrong]))
        self.typeset = [result["html"] for result in results]

    def put_back(self, html: str) -> str:
        """Replace each mark with its formula."""
        return MARK.sub(lambda mark: self.typeset[int(mark[1])], html)


def plain(tex: str) -> str:
    """TeX without its dollars, braces and backslashes."""
    layout = r"\\(displaystyle|boxed|math\w+|text|left|right|q?quad|(begin|end)\{\w+\}|[,;!])"
    return " ".join(re.sub(rf"{layout}|[\\{{}}&]", " ", tex).replace("$", "").split())
