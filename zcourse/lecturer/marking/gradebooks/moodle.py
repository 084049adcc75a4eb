"""Moodle's grading worksheet. Its headers are in the lecturer's language, so other than in
English the order and the content of the columns decide."""

import re
from collections import Counter, defaultdict

from ....datafiles.tables import Table
from ..cells import folded
from .book import Gradebook, index_of, to_number

FEEDBACK = r"feedback|comm?ent|komment|retroalim|opmerking|отзыв|komentar|フィードバック|反馈"
GROUP = r"gr(ou|oe|u)p|груп|skupin|ryhmä|csoport|ομάδα|グループ|小组|群組|그룹"
NO = r"no|false|nein|non|não|ne[eijm]?|nie|ei|nu|hayır|tidak|нет|ні|όχι|いいえ|否|아니[오요]"
LATE = r"\blate\b|zu spät|verspätet|en retard|\btarde\b|retraso|atrasad|te laat|in ritardo"


def read_worksheet(table: Table, rows: list[list[str]], column: str | None) -> Gradebook | None:
    """Read the rows, if the first is the header of a worksheet."""
    header = [folded(cell) for cell in rows[0]]
    english = "identifier" in header
    if (where := _identifiers(header, rows)) is None:
        return None
    numbers = (re.search(r"\d+$", folded(row[where])) for row in rows[1:])
    students = index_of([match[0] if match else "" for match in numbers])
    columns = [{i: folded(rows[i][c]) for i in students.values()} for c in range(len(header))]
    grade, most = _grade_and_maximum(rows[0], columns, where, column)

    def named(pattern: str, among: range = range(len(header))) -> list[int]:
        return [c for c in among if c < len(header) and re.search(pattern, header[c])]

    if english:
        comments, groups = named("^feedback comments$"), named("^group$")
        aliases, status = named(r"id number|user ?name|email"), named("^status$")
        locks, dates = named("^grade can be changed$"), named(r"^last modified \(grade\)$")
    else:  # after the grade come the maximum, a yes or no, two dates, and the comments
        before = range(where + 1, grade)
        comments, groups = named(FEEDBACK, range(grade + 5, len(header))), named(GROUP, before)
        aliases = [c for c in before if c not in groups]
        status = aliases[1:]
        locks, dates = named("", range(grade + 2, grade + 4)), []

    def holding(pattern: str, among: list[int]) -> dict[int, str]:
        cells = ((i, c) for c in among for i in students.values() if "@" not in rows[i][c])
        return {i: rows[i][c] for i, c in cells if re.search(pattern, columns[c][i])}

    members = defaultdict(list)
    for i, group in holding(".", groups[:1]).items():
        members[group].append(i)
    full_name = (named("^full name$") or [min(where + 1, len(header) - 1)])[0]
    return Gradebook(
        "Moodle",
        table,
        rows,
        students,
        aliases,
        grade,
        most,
        # In blind marking everyone's folder is called Participant.
        {i: [rows[i][full_name], re.sub(r"\d", "", rows[i][where])] for i in students.values()},
        comment=comments[-1] if comments else None,
        groups=dict(members),
        barred=dict.fromkeys(holding(f"^({NO})$", locks), "the grade is locked in Moodle"),
        late=holding(LATE, status),
        marked=set(holding(r"\d", [grade, *dates])),
    )


def _identifiers(header: list[str], rows: list[list[str]]) -> int | None:
    """The column in which nearly all cells are one word and a number, as in Participant 12."""
    if "identifier" in header:
        return header.index("identifier")
    if sum(map(bool, header)) < 5 or any(re.search(r"\d", cell) for cell in header):
        return None
    for i in range(len(header)):
        cells = [folded(row[i]) for row in rows[1:]]
        words = Counter(m[1] for cell in cells if (m := re.fullmatch(r"(\D{3,})\d+", cell)))
        if 2 * max(words.values(), default=0) > len(set(cells)) > len(cells) / 2:
            return i
    return None


def _grade_and_maximum(
    titles: list[str], columns: list[dict[int, str]], where: int, column: str | None
) -> tuple[int, str]:
    """The maximum is the last number that is the same for all, and follows the grade."""
    header, cells = [folded(title) for title in titles], [[*c.values()] for c in columns]
    english = "identifier" in header
    constant = [
        i for i, c in enumerate(cells) if len({*map(to_number, c)}) == 1 and to_number(c[0])
    ]
    if english:
        constant = [i for i in constant if header[i].startswith("max")]
    if not constant and (not english or {"scale", "maximum grade"} & set(header)):
        stated = cells[header.index("maximum grade")] if "maximum grade" in header else []
        found = " and ".join(repr(cell[:20]) for cell in list(dict.fromkeys(stated))[:3])
        raise ValueError(
            "It needs one maximum grade, the same number in every row"
            f"{f', but has {found}' * bool(found)}. In Moodle, set the grade type to Point, and "
            "download it again."
        )
    chosen = [i for i, cell in enumerate(header) if cell == folded(column or "grade")]
    if not chosen and not column and not english and constant[-1] > where + 1:
        marks = cells[constant[-1] - 1]
        chosen = [constant[-1] - 1] * all(c in ("", "-") or to_number(c) is not None for c in marks)
    if len(chosen) != 1:
        raise ValueError(f"Say with --column which holds the grade: {'; '.join(titles)}.")
    return chosen[0], cells[constant[-1]][0] if constant else ""
