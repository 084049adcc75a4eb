"""From the marked class to every file that the lecturer gets."""

from dataclasses import dataclass
from pathlib import Path

from ..assigning.key import Key
from ..files import read_stored, write_stored, write_whole
from .adjust_file import Line
from .adjusting import Directory, adjust
from .batch import STATE
from .copies import Copies
from .gradebooks.book import Gradebook
from .gradebooks.owners import find_owners
from .gradebooks.upload import fill
from .originals import look_over
from .pages import moodle_feedback, write_feedback
from .report import write_report
from .rows import Row, grades_csv
from .submissions import Submission
from .to_mark import write_to_mark

GRADES, REPORT, FEEDBACK, NOTEBOOKS = "grades.csv", "report.html", "feedback", "report-notebooks"
UPLOAD, MOODLE_FEEDBACK = "upload.csv", "moodle-feedback.zip"
ADJUSTED, FORMAT = "adjusted", 1  # which tables the last runs used


@dataclass(frozen=True)
class Inputs:
    """What the lecturer gave, besides the submissions. ``lines`` are those of the ``tables``."""

    assignment: Path | None
    key: Key | None
    book: Gradebook | None
    tables: list[Path]
    lines: list[Line]


def outputs(out: Path) -> list[Path]:
    """What each run writes over."""
    names = (STATE, GRADES, REPORT, FEEDBACK, NOTEBOOKS, UPLOAD, MOODLE_FEEDBACK)
    return [out / name for name in names]


def write_results(
    submissions: list[Submission], rows: list[Row], out: Path, given: Inputs
) -> tuple[dict[str, str], list[str]]:
    """Write the outputs. Return what each one is, by name, and warnings."""
    key, book = given.key, given.book
    owners = find_owners(book, rows) if book else None
    directory = Directory(rows, owners)
    adjust(given.lines, directory, key)
    warnings = _forgotten(out, given.tables)
    write_feedback(rows, out / FEEDBACK)
    warnings += look_over(submissions, rows, Copies(key, given.assignment), out / NOTEBOOKS)
    write_whole(out / GRADES, grades_csv(rows, list(key.questions) if key else []))
    write_report(rows, out / REPORT, key.title if key else "Exercise sheets", directory.handle)
    written = {
        GRADES: "a row for each submission",
        REPORT: "the class report",
        FEEDBACK: "a page for each student",
    }
    if pages := moodle_feedback(rows, out):
        write_whole(out / MOODLE_FEEDBACK, pages)
        written[MOODLE_FEEDBACK] = "the same pages, to upload to Moodle"
    table, unused = write_to_mark(rows, directory, out, given.tables)
    if table:
        written[table.name] = f"give points there, and run this again with --adjust {table} added"
    if waiting := sum(bool(row.waiting) for row in rows):
        warnings += [f"Submissions with no total until you mark their written answers: {waiting}."]
    warnings += unused
    if owners:
        book, filled = owners.book, fill(owners, again=(out / UPLOAD).exists())
        write_whole(out / UPLOAD, filled.content)
        written[UPLOAD] = (
            f"marks for {filled.count} of {len(book.students)} students in {book.platform}, "
            f"in the column “{book.rows[0][book.grade].strip()}”"
        )
        warnings += filled.warnings
    warnings += [
        f"{out / name} is from an earlier run, and its marks may be out of date."
        for name in (UPLOAD, MOODLE_FEEDBACK)
        if name not in written and (out / name).exists()
    ]
    return written, warnings


def _forgotten(out: Path, tables: list[Path]) -> list[str]:
    """Warn of each table that an earlier run used and this one lacks, for as long as it exists."""
    path, now = out / STATE / ADJUSTED, [str(table.resolve()) for table in tables]
    try:
        earlier = [str(name) for name in read_stored(path, FORMAT)["tables"]]
    except (OSError, ValueError, KeyError, TypeError):
        earlier = []
    missing = [name for name in earlier if name not in now and Path(name).is_file()]
    if now or earlier:
        write_stored(path, FORMAT, {"tables": missing + now})
    return [f"These marks lack your earlier adjustments. Add --adjust {name}." for name in missing]
