"""The tables of lessons, in the README and on the start page.

A lesson's title comes from its notebook. ``PART``, ``YOU_LEARN_TO`` and ``FOLLOWS`` come from the
``__init__.py`` of its folder.
"""

import json
import re
from pathlib import Path

from zcourse import course

HEADING = "| Lesson | You learn to | Follows | Practise |"


def table(root: Path, on_start_page: bool) -> str:
    """Return the table in Markdown. The start page leaves itself out."""
    lines, part = [HEADING, "|:--|:--|:--|:--|"], ""
    lessons, sheets = ("", "../exercises/") if on_start_page else ("notebooks/", "exercises/")
    for path in sorted(root.glob("notebooks/[0-9][0-9]_*.ipynb"))[on_start_page:]:
        number = int(path.name[:2])
        try:
            about = course.about(number)
            its_part, aims, follows = about.PART, about.YOU_LEARN_TO, about.FOLLOWS
        except (ImportError, AttributeError):
            raise SystemExit(
                f"{path.name} needs zcourse/lessons/lesson{number:02d}/__init__.py, with PART, "
                "YOU_LEARN_TO and FOLLOWS. Copy the one of another lesson."
            ) from None
        if its_part != part:
            part = its_part
            lines.append(f"| **{part}** | | | |")
        first = json.loads(path.read_text(encoding="utf-8"))["cells"][0]["source"]
        title = "".join(first).splitlines()[0].removeprefix("# ") if number else "0. Start here"
        has_sheet = (root / "solutions" / path.name).exists()
        sheet = f"[sheet {number}]({sheets}{path.name})" if has_sheet else ""
        lines.append(f"| [{title}]({lessons}{path.name}) | {aims} | {follows} | {sheet} |")
    return "\n".join(lines)


def with_table(text: str, root: Path, on_start_page: bool) -> str:
    """Return the text with its table of lessons, if it has one, written afresh."""
    old = re.search(rf"^{re.escape(HEADING)}(\n\|.*)*", text, re.MULTILINE)
    return text.replace(old[0], table(root, on_start_page)) if old else text
