"""Who sent a file, from the name that a learning platform gave it."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dateutil import parser

PATTERNS = {
    "Moodle": r"(?P<name>[^_]*)_(?P<id>\d+)_assignsubmission_(?:file|onlinetext)(?:_.*)?",
    "Blackboard": r".*?_(?P<id>[^_]+)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:[_.].*)?",
    "Brightspace": r"(?P<id>\d+)-\d+ ?- (?P<name>.+?) ?- (?P<time>[^-]*\d{4}[^-]*?)(?: ?- .*)?",
    "Canvas": (
        r"(?:(?:(?P<late>LATE)_)?anon_(?P<anon>[A-Za-z\d]+)|(?P<name>[^\s_A-Z.]*)"
        r"(?P<late2>_LATE|_late)?_(?P<id>\d+))_(?P<time>\d+)_.+"
    ),
}


class Sender(NamedTuple):
    """A student as a platform knows them. Of two attempts, the later has the greater ``time``."""

    platform: str
    id: str
    name: str
    time: str = ""
    late: bool = False

    @property
    def person(self) -> tuple[str, str]:
        """The same for all of one student's files."""
        return self.platform, self.id


def likeliest_first(paths: Sequence[Sequence[str]]) -> list[str]:
    """The platforms, by how many paths fit each. A student's own file name may mimic another."""
    fits = {name: sum(bool(find_sender(path, [name])) for path in paths) for name in PATTERNS}
    return sorted(PATTERNS, key=lambda name: -fits[name])


def find_sender(parts: Sequence[str], platforms: Iterable[str] = PATTERNS) -> Sender | None:
    """Read the parts of a path. The outermost name wins, since students choose the inner ones."""
    for part in parts:
        for platform in platforms:
            if match := re.fullmatch(PATTERNS[platform], part[:300]):
                found = {key: value for key, value in match.groupdict().items() if value}
                anonymous = f"anon_{found['anon']}" if "anon" in found else ""
                who = anonymous or found["id"]
                late = "late" in found or "late2" in found
                time = _sortable(platform, found.get("time", ""))
                return Sender(platform, who, found.get("name", who), time, late)
    return None


def _sortable(platform: str, time: str) -> str:
    if platform != "Brightspace":
        return time.zfill(20) if time else ""
    try:
        clock = re.sub(r"(?<=\d{4} )(\d\d?)[_:]?(\d\d)(?=\s*[AP]M|$)", r"\1:\2", time)
        return parser.parse(clock).isoformat()
    except (ValueError, OverflowError):  # in another language
        return ""


def name_in_receipt(text: str) -> tuple[str, str] | None:
    """The full name and user name in the text file that Blackboard adds to each attempt."""
    match = re.match(r"\ufeff?[^:\n]{1,20}: *(.+?) *\(([^()\n]+)\)\s*$", text.partition("\n")[0])
    return (match[1], match[2]) if match else None
