"""Who sent a file, from the name that a learning platform gave it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from dateutil import parser

from .cells import name_words, plain_id

PATTERNS = {
    "Moodle": r"(?P<name>[^_]*)_(?P<id>\d+)_assignsubmission_(?:file|onlinetext)(?:_.*)?",
    "Blackboard": r"(?P<title>.*?)_(?P<id>[^_]+)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:[_.].*)?",
    "Brightspace": r"(?P<id>\d+)-\d+ ?- (?P<name>.+?) ?- (?P<time>[^-]*\d{4}[^-]*?)(?: ?- .*)?",
    "Canvas": (
        r"(?:(?:(?P<late>LATE)_)?anon_(?P<anon>[A-Za-z\d]+)|(?P<name>[^\sA-Z.]*?)"
        r"(?P<late2>_LATE|_late)?_(?P<id>\d+))_(?P<time>\d+)_.+"
    ),
}

Roll = Mapping[str, str]  # the gradebook's names, by the platform's id


class Sender(NamedTuple):
    """A student as a platform knows them. Of two attempts, the later has the greater ``time``.

    Canvas gives only the number of the file, which ``submissions`` turns into that of the attempt.
    """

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


def find_sender(
    parts: Sequence[str], platforms: Iterable[str] = PATTERNS, roll: Roll | None = None
) -> Sender | None:
    """Read the parts of a path. The outermost name wins, since students choose the inner ones."""
    for part in parts:
        for platform in platforms:
            if match := re.fullmatch(PATTERNS[platform], part[:300]):
                found = {key: value for key, value in match.groupdict().items() if value}
                anonymous = f"anon_{found['anon']}" if "anon" in found else ""
                who = anonymous or found["id"]
                late = "late" in found or "late2" in found
                time = _sortable(platform, found.get("time", ""))
                sender = Sender(platform, who, found.get("name", who), time, late)
                return _on_the_roll([sender, *_other_readings(sender, match)], roll or {})
    return None


def _other_readings(sender: Sender, match: re.Match[str]) -> Iterator[Sender]:
    """An underscore parts the fields, and may also be in a user name, or a group's: team_1."""
    if sender.platform == "Blackboard":
        words = match["title"].split("_")
        for start in range(len(words) - 1, 0, -1):
            who = "_".join([*words[start:], sender.id])
            yield sender._replace(id=who, name=who)
    if sender.platform == "Canvas" and match["id"] and not sender.late:
        name, rest = match["name"], match.string[match.start("id") :]
        while shifted := re.fullmatch(r"(\d+)_((\d+)_(\d+)_.+)", rest):
            name, rest = f"{name}_{shifted[1]}", shifted[2]
            yield Sender("Canvas", shifted[3], name, _sortable("Canvas", shifted[4]))


def _on_the_roll(readings: list[Sender], roll: Roll) -> Sender:
    """Take the reading that has a student's own id and name, or else the last with a known id."""
    known = [sender for sender in readings if plain_id(sender.id) in roll]

    def letters(name: str) -> list[str]:
        return sorted("".join(name_words(name)))

    own = [sender for sender in known if letters(sender.name) == letters(roll[plain_id(sender.id)])]
    return own[0] if own else known[-1] if known else readings[0]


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
