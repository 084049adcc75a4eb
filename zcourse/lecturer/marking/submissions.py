"""Finding the submissions among notebooks, folders and zips. None is read until it is wanted."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from zipfile import ZipInfo

from ..notebook_file import MAX_BYTES
from .archives import Refused, member_name, open_zip, read_member
from .platforms import PATTERNS, Roll, Sender, find_sender, likeliest_first, name_in_receipt

MAX_DEPTH = 3  # zips within zips
MAX_PER_STUDENT = 50  # notebooks and zips in one student's zip
LITTER = re.compile(r"\..*|~\$.*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|index\.html")
OFFICE = re.compile(r".*\.(docx|xlsx|pptx|od[tsp]|npz|whl)", re.IGNORECASE)  # zips in disguise

Reader = Callable[[int], bytes]  # gives the first so many bytes of a file


@dataclass(frozen=True)
class Submission:
    """A notebook, or what came in place of one. Then ``status`` and ``reason`` say what."""

    parts: tuple[str, ...]
    read: Reader | None
    status: str = ""
    reason: str = ""
    sender: Sender | None = None

    @property
    def file(self) -> str:
        """The path, from the folder or zip that the lecturer named."""
        return "/".join(self.parts)


def find_submissions(
    paths: Sequence[Path], stack: ExitStack, skip: Collection[Path] = (), roll: Roll | None = None
) -> list[Submission]:
    """List the submissions, in a fixed order. They can be read for as long as ``stack`` is open."""
    seen = {path.resolve() for path in skip} - {path.resolve() for path in paths}
    found: list[Submission] = []
    names = [path.resolve().name for path in paths]
    for path, name in zip(paths, names):
        label = _text(path.as_posix() if names.count(name) > 1 else name)
        if path.is_dir():
            files = [f for p in _walk(path, seen) for f in _on_disk(p, path, label, stack, seen)]
        else:
            files = list(_on_disk(path, path, label, stack, seen))
        platforms = likeliest_first([file.parts[1:] for file in files])
        sent = [replace(f, sender=_sender(f.parts, platforms, roll)) for f in files]
        found += _one_row_each(sent)
    return _canvas_attempts(found)


def _canvas_attempts(found: list[Submission]) -> list[Submission]:
    """One download from Canvas holds one attempt, which is as late as the last of its files."""
    attempts = defaultdict(list)
    for i, file in enumerate(found):
        if file.sender and file.sender.platform == "Canvas":
            named = (
                j for j, part in enumerate(file.parts) if j and find_sender([part], ["Canvas"])
            )
            attempts[file.sender.person, file.parts[: next(named, 0)]].append((i, file.sender))
    for files in attempts.values():
        time = max(sender.time for _, sender in files)
        for i, sender in files:
            found[i] = replace(found[i], sender=sender._replace(time=time))
    return found


def _text(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def _sender(
    parts: tuple[str, ...], platforms: Iterable[str] = PATTERNS, roll: Roll | None = None
) -> Sender | None:
    """What the lecturer named may look like Canvas's work by chance, as in hw_2026_01_all.zip."""
    outer = find_sender([parts[0].rpartition("/")[2]], roll=roll)
    if outer and (outer.platform != "Canvas" or len(parts) == 1):
        return outer
    return find_sender(parts[1:], platforms, roll)


def _walk(folder: Path, skip: Collection[Path]) -> Iterator[Path]:
    for top, folders, files in os.walk(folder):
        folders[:] = sorted(
            name
            for name in folders
            if not LITTER.fullmatch(name) and Path(top, name).resolve() not in skip
        )
        yield from (Path(top, name) for name in sorted(files) if not LITTER.fullmatch(name))


def _on_disk(
    path: Path, top: Path, label: str, stack: ExitStack, seen: set[Path]
) -> Iterator[Submission]:
    parts = (label, *map(_text, path.relative_to(top).parts))
    if path != top and path.is_symlink() or not path.is_file():
        yield Submission(parts, None, "refused", "This is a link or a device, not a plain file.")
    elif path.resolve() not in seen:
        seen.add(path.resolve())

        def read(size: int) -> bytes:
            try:
                with path.open("rb") as stream:
                    return stream.read(size)
            except OSError as error:
                raise ValueError(f"The file cannot be opened: {error.strerror}.") from None

        # A class's zip stays open. A folder may hold more zips than can be open at once.
        big = path == top or path.stat().st_size > MAX_BYTES
        yield from _file(parts, read, path.stat().st_size, 0, (path, stack) if big else None)


def _file(
    parts: tuple[str, ...],
    read: Reader,
    size: int,
    depth: int,
    on_disk: tuple[Path, ExitStack] | None = None,
) -> Iterator[Submission]:
    """A file is known by its content, whatever it is called."""
    try:
        head, name = read(2000), parts[-1].lower()
        is_zip = head.startswith((b"PK\3\4", b"PK\5\6")) and not OFFICE.fullmatch(name)
        start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
        looks_right = re.match(rb'\{\s*"(cells|metadata|nbformat\w*|worksheets)"', start)
        if is_zip and on_disk:
            yield from _zip(parts, read, depth, on_disk)
        elif not (is_zip or looks_right or name.endswith(".ipynb")):
            yield Submission(parts, read, "no-notebook")
        elif size > MAX_BYTES:
            raise Refused(f"The file is over the limit of {MAX_BYTES // 10**6} MB.")
        elif is_zip:
            yield from _zip(parts, read, depth, None)
        else:
            yield Submission(parts, read)
    except ValueError as error:
        status = "refused" if isinstance(error, Refused) else "unreadable"
        yield Submission(parts, None, status, str(error))


def _zip(
    parts: tuple[str, ...], read: Reader, depth: int, on_disk: tuple[Path, ExitStack] | None
) -> list[Submission]:
    if depth >= MAX_DEPTH:
        raise Refused(f"Zips within zips are opened only {MAX_DEPTH} deep.")
    current = [open_zip(on_disk[0] if on_disk else read(MAX_BYTES))]
    if on_disk:
        on_disk[1].enter_context(current[0])

    def read_inner(member: ZipInfo, size: int) -> bytes:
        return read_member(current[0] if current else open_zip(read(MAX_BYTES)), member, size)

    found: list[Submission] = []
    own = depth > 1 or _sender(parts) is not None
    count = 0
    for member in sorted(current[0].infolist(), key=member_name):
        inner = tuple(
            _text(part) for part in member_name(member).split("/") if part not in ("", ".")
        )
        if member_name(member).endswith("/") or any(map(LITTER.fullmatch, inner)):
            continue
        files = list(_file(parts + inner, partial(read_inner, member), member.file_size, depth + 1))
        found += files
        count += any(file.status != "no-notebook" or file.parts != parts + inner for file in files)
        if own and count > MAX_PER_STUDENT:
            raise Refused(f"The zip is over the limit of {MAX_PER_STUDENT} notebooks and zips.")
    if not on_disk:
        current.clear()  # or the whole class would stay in memory
    return found or [Submission(parts, None, "no-notebook", "The zip is empty.")]


def _one_row_each(files: list[Submission]) -> list[Submission]:
    """Keep every notebook, and one row for each student who handed in none."""
    receipts = {}
    for file in files:
        if file.sender and file.sender.platform == "Blackboard" and file.status == "no-notebook":
            is_receipt = file.read and re.search(r"_attempt_[\d-]+\.txt$", file.parts[-1])
            text = file.read(2000).decode(errors="replace") if file.read and is_receipt else ""
            if receipt := name_in_receipt(text):
                receipts[file.parts[-1].removesuffix(".txt")] = receipt

    def named(file: Submission) -> Submission:
        starts = (re.match(r".*?_attempt_\d{4}(-\d\d){5}", part) for part in file.parts)
        receipt = next((receipts[m[0]] for m in starts if m and m[0] in receipts), None)
        if not receipt or not file.sender:
            return file
        return replace(file, sender=file.sender._replace(name=receipt[0], id=receipt[1]))

    def owner(file: Submission) -> tuple[str, ...]:
        return file.sender.person if file.sender else file.parts[:2]

    files = [named(file) for file in files] if receipts else files
    served = {owner(file) for file in files if file.status != "no-notebook"}
    rows = []
    for file in sorted(files, key=lambda f: bool(re.search(r"_attempt_[\d-]+\.txt$", f.file))):
        if file.status != "no-notebook":
            rows.append(file)
        elif owner(file) not in served:
            served.add(owner(file))
            reason = file.reason or "This is not a notebook, and none came with it."
            rows.append(replace(file, read=None, reason=reason))
    return rows
