"""Reading zips in place. Nothing is ever unpacked to disk."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from ..notebook_file import MAX_BYTES

MAX_UNPACKED = 5_000_000_000
MAX_FILES = 50_000
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, UnicodeError)


class Refused(ValueError):
    """The file is past a limit, or unsafe."""


def open_zip(source: Path | bytes) -> zipfile.ZipFile:
    """Open a zip, after a look at its list of files. One within another has tighter limits."""
    outer = isinstance(source, Path)
    files, size = (MAX_FILES, MAX_UNPACKED) if outer else (MAX_FILES // 10, MAX_UNPACKED // 10)
    try:
        archive = zipfile.ZipFile(source if isinstance(source, Path) else io.BytesIO(source))
    except DAMAGE:
        raise ValueError("The zip is damaged or cut short.") from None
    members, fault = archive.infolist(), ""
    outside = re.compile(r"^[/\\]|^[A-Za-z]:[/\\]|(^|[/\\])\.\.([/\\]|$)")
    if len(members) > files:
        fault = f"The zip is over the limit of {files:,} files."
    elif sum(member.file_size for member in members) > size:
        fault = f"The zip unpacks to over the limit of {size // 10**6:,} MB."
    elif climbing := [m.filename for m in members if outside.search(m.filename)]:
        fault = f"The zip has a path that leads out of its folder: {climbing[0]!r:.100}."
    if fault:
        archive.close()
        raise Refused(fault)
    return archive


def member_name(member: zipfile.ZipInfo) -> str:
    """The path of a file in a zip. Many programs write UTF-8 there without saying so."""
    name = member.filename.replace("\\", "/")
    try:
        return name if member.flag_bits & 0x800 else name.encode("cp437").decode()
    except UnicodeError:
        return name


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, size: int = MAX_BYTES) -> bytes:
    """Read at most ``size`` bytes, whatever the zip claims."""
    if member.flag_bits & 1:
        raise ValueError("The zip has a password.")
    # With the other methods, Python cannot bound what one read unpacks.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("The zip is packed in an unusual way. Unpack it, and give the folder.")
    try:
        with archive.open(member) as stream:
            return stream.read(size)
    except DAMAGE:
        raise ValueError("The file is damaged inside its zip.") from None
