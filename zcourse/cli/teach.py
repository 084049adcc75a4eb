"""The lecturer's commands: ``assign`` and ``grade``. Their imports wait, to keep --help quick."""

import contextlib
import math
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

FOLDER = click.Path(file_okay=False, path_type=Path)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
MAX_LISTED = 10
BAR = "{l_bar}{bar}| {n_fmt}/{total_fmt}, {remaining} left"


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    from ..lecturer.running.host import CannotRun

    try:
        yield
    except (ValueError, CannotRun) as error:
        raise click.ClickException(str(error)) from None
    except OSError as error:
        raise click.ClickException(f"Cannot use {error.filename}: {error.strerror}") from None


def _warn(text: str) -> None:
    """Students choose file names, so no control character may reach the terminal."""
    click.secho(re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", text), fg="yellow", err=True)


def _points(context: click.Context, option: click.Option, words: list[str]) -> dict[str, float]:
    try:
        return {name.strip(): float(value) for name, value in (word.split("=") for word in words)}
    except ValueError:
        raise click.BadParameter("write it as QUESTION=POINTS, such as 2=1.5.") from None


def _seconds(context: click.Context, option: click.Option, value: float) -> float:
    if not 0 < value < math.inf:
        raise click.BadParameter("it must be a number of seconds above zero.")
    return value


@click.command()
@click.argument("words", metavar="LESSON...", nargs=-1, required=True)
@click.option("--out", required=True, type=FOLDER, metavar="DIR", help="A new folder.")
@click.option("--title", help="The heading of the handout.")
@click.option(
    "--points",
    multiple=True,
    callback=_points,
    metavar="QUESTION=POINTS",
    help="By a question's name, or its number in the handout. Repeat it for others.",
)
@click.option(
    "--install-from",
    metavar="ADDRESS",
    help="For Colab or a hub: the handout's first cell installs the course from here.",
)
@click.option("--no-hints", is_flag=True, help="The handout gives no hints.")
@click.option("--private-hints", is_flag=True, help="It gives those of your own questions too.")
@click.option("--gradescope", is_flag=True, help="Write the autograder zip too.")
@click.option("--replace", is_flag=True, help="Write over an assignment that is in DIR.")
def assign(
    words: tuple[str, ...],
    out: Path,
    title: str | None,
    points: dict[str, float],
    install_from: str | None,
    no_hints: bool,
    private_hints: bool,
    gradescope: bool,
    replace: bool,
) -> None:
    """Make a handout for the class, its solution and the key.

    \b
    zcourse assign 11 --out hw            a lesson's whole sheet
    zcourse assign 1:2,5 3:1-3 --out hw   questions from several lessons
    zcourse assign own.ipynb --out hw     your own solution notebook
    """
    from ..lecturer.assigning import key as files
    from ..lecturer.assigning.assign import make_assignment
    from ..lecturer.assigning.autograder import autograder_zip
    from ..lecturer.assigning.fairness import is_written, passing_mistakes
    from ..lecturer.files import write_whole
    from ..lecturer.marking.rehearsal import rehearse

    with _plain_errors():
        if no_hints and private_hints:
            raise ValueError("Give --no-hints or --private-hints, not both.")
        hints = "none" if no_hints else "all" if private_hints else "stock"
        old = [out / name for name in files.FILES if (out / name).exists()]
        if old and not (replace and (out / files.KEY).exists()):
            cure = ", or add --replace if it has not been handed out" * (out / files.KEY).exists()
            raise ValueError(f"{old[0]} is there already. Choose another folder{cure}.")
        assignment = make_assignment(words, title, points, install_from=install_from, hints=hints)
        key = assignment.key
        own = [question for name, question in key.questions.items() if name not in key.lessons]
        written = {question.name: question.points for question in own if is_written(question)}
        if any(source.resolve() in map(Path.resolve, old) for source in assignment.sources):
            raise ValueError(
                f"That would write over its own source in {out}. Choose another folder."
            )
        if assignment.sources:
            click.echo("Trying your solution with three ids.")
            rehearse(assignment)
        for path in old:
            path.unlink()
        assignment.save(out)
        if gradescope:
            write_whole(out / files.AUTOGRADER, autograder_zip(out))
    for number, (name, question) in enumerate(key.questions.items(), start=1):
        origin = f"lesson {key.lessons[name]}" if name in key.lessons else "private"
        origin += ", for you to mark" * (name in written)
        click.echo(f"{number:>3}. {name:<28} {question.points:>4g}  {origin}")
    click.echo(f"     {'Total':<28} {key.max_score:>4g}")
    click.echo(f"Give the students {out / files.HANDOUT}. Keep the rest of {out} for grading.")
    if gradescope:
        click.echo(f"Upload {out / files.AUTOGRADER} to Gradescope.")
        if by_hand := sum(written.values()):
            click.echo(
                f"There, give the autograder {key.max_score - by_hand:g} points, and add a "
                f"manually graded question for {' and for '.join(written)}."
            )
    if key.lessons:
        click.echo("The solutions to the lessons' questions come with the course, and are public.")
    if hints == "stock" and any(question.hints for question in own):
        click.echo("Your own questions' hints stay with you. To give them, add --private-hints.")
    for question in own:
        if private_hints and any(map(callable, question.hints)):
            _warn(f"A hint of {question.name} is a function, so it stays with you. Make it a text.")
        for warning in passing_mistakes(question):
            _warn(warning)


@click.command()
@click.argument(
    "paths",
    metavar="SUBMISSIONS...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
)
@click.option("--out", required=True, type=FOLDER, metavar="DIR", help="Where the results go.")
@click.option(
    "--assignment",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder that assign wrote. Without it, the lessons' own sheets are graded.",
)
@click.option(
    "--gradebook",
    type=FILE,
    help="From Moodle, Canvas, Blackboard or Brightspace. A file to upload is written.",
)
@click.option("--column", help="The gradebook's column to fill, if there is a choice.")
@click.option(
    "--adjust",
    multiple=True,
    type=FILE,
    help="Your own marks: a table of student,question,points,comment. Repeat it for others.",
)
@click.option(
    "--timeout",
    default=20.0,
    show_default=True,
    callback=_seconds,
    metavar="SECONDS",
    help="For any one statement. A whole notebook has ten times as long.",
)
@click.option(
    "--memory",
    default=1000,
    show_default=True,
    type=click.IntRange(50, 10**6),
    metavar="MB",
    help="For each notebook.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, 60),
    metavar="N",
    help="Notebooks at once.  [default: all cores]",
)
@click.option(
    "--isolation",
    type=click.Choice(["auto", "sandbox", "fork", "process"]),
    default="auto",
    help="auto takes the best there is; sandbox refuses to start without one.",
)
def grade(
    paths: tuple[Path, ...],
    out: Path,
    assignment: Path | None,
    gradebook: Path | None,
    column: str | None,
    adjust: tuple[Path, ...],
    timeout: float,
    memory: int,
    jobs: int | None,
    isolation: str,
) -> None:
    """Mark notebooks, folders of them, or a learning platform's zip as it was downloaded.

    After an interruption, run the same command again: it goes on where it stopped.
    """
    # Before numpy loads. Each core has a notebook, and further threads would only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from tqdm import tqdm

    from ..lecturer.assigning.key import FILES, load_key
    from ..lecturer.marking import batch, results
    from ..lecturer.marking.adjust_file import read_adjustments
    from ..lecturer.marking.gradebooks.reading import read_gradebook
    from ..lecturer.marking.submissions import find_submissions
    from ..lecturer.marking.to_mark import tables_to_mark
    from ..lecturer.running.host import Conditions

    with _plain_errors(), contextlib.ExitStack() as stack:
        if column and not gradebook:
            raise ValueError("--column is a column of the gradebook. Give that with --gradebook.")
        key = load_key(assignment) if assignment else None
        book = read_gradebook(gradebook, column, key.title if key else "") if gradebook else None
        tables = list({path.resolve(): path for path in adjust}.values())
        for path in (*paths, *tables):
            if {path.resolve(), *path.resolve().parents} & {
                *map(Path.resolve, results.outputs(out))
            }:
                raise ValueError(f"Each run writes over {path}. Move it, or choose another --out.")
        lines = [line for path in tables for line in read_adjustments(path)]
        others = [path for path in (out, assignment, gradebook, *tables) if path]
        ours = [*results.outputs(out), *tables_to_mark(out), *tables]
        ours += [gradebook] if gradebook else []
        ours += [assignment / name for name in FILES] if assignment else []
        found = find_submissions(paths, stack, ours, book.roll if book else None)
        if not found:
            raise ValueError(f"There are no submissions in {', '.join(map(str, paths))}.")
        if len(found) == 1 and found[0].status == "refused" and len(found[0].parts) == 1:
            raise ValueError(f"{found[0].file} is refused. {found[0].reason}")
        isolation, warning = batch.choose_isolation(isolation)
        if warning:
            _warn(warning)
        else:
            click.echo("Students' code runs in a sandbox.")
        (out / batch.STATE).mkdir(parents=True, exist_ok=True)
        conditions = Conditions(isolation, timeout, memory, (*paths, *others))
        tqdm.monitor_interval = 0  # no thread may be running when the workers are forked
        try:
            with tqdm(
                desc="Marking", total=len(found), bar_format=BAR, miniters=1, mininterval=0.5
            ) as bar:
                rows, kept = batch.mark_class(
                    found, out, assignment, key, conditions, jobs, bar.update
                )
        except KeyboardInterrupt:
            _warn("Stopped. Run the same command again to go on from here.")
            raise SystemExit(130) from None
        given = results.Inputs(assignment, key, book, tables, lines)
        written, warnings = results.write_results(found, rows, out, given)

    counts = ", ".join(f"{n} {word}" for word, n in Counter(r.status for r in rows).most_common())
    click.echo(f"Submissions: {counts}." + f" Kept from an earlier run: {kept}." * bool(kept))
    flagged = [row for row in rows if row.notes]
    for row in sorted(flagged, key=lambda row: row.score is not None)[:MAX_LISTED]:
        _warn(f"  {row.file}: {' '.join(row.notes)}")
    if len(flagged) > MAX_LISTED:
        _warn(f"  ... and {len(flagged) - MAX_LISTED} more to look at, in the report.")
    if any(row.status == "no-id" for row in rows):
        click.echo("To accept a no-id mark, put the row NAME,total,0 in a table for --adjust.")
    if tables:
        click.echo(f"Submissions that you adjusted: {sum(bool(row.changes) for row in rows)}.")
    for name, what in written.items():
        click.echo(f"Wrote {out / name}: {what}.")
    for text in warnings:
        _warn(f"  {text}")
