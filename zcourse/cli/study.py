"""The student's commands: ``init`` and ``lab``."""

import sys
from importlib import metadata
from pathlib import Path

import click

from .. import course
from .jupyter import ASSETS, CONNECTION, serve, with_defaults

DEFAULT_FOLDER = "my-course"


def _copy(folder: Path, solutions: bool, examples: bool = False) -> course.Copied:
    try:
        copied = course.init(folder, solutions=solutions, examples=examples)
    except OSError as error:
        raise click.ClickException(
            f"Cannot write {error.filename}: {error.strerror}. Choose another folder."
        ) from None
    files = "1 file" if len(copied.added) == 1 else f"{len(copied.added)} files"
    click.echo(f"Added {files} to {folder}." if copied.added else f"{folder} has every file.")
    return copied


def _major(package: str) -> int:
    try:
        return int(metadata.version(package).partition(".")[0])
    except metadata.PackageNotFoundError:
        return 0


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--solutions", is_flag=True, help="Copy the worked solutions too.")
@click.option("--examples", is_flag=True, help="For lecturers: copy the examples of own questions.")
def init(folder: Path, solutions: bool, examples: bool) -> None:
    """Copy the lessons and exercises to DIR. No file is ever overwritten."""
    copied = _copy(folder, solutions, examples)
    if copied.different:
        click.echo("These differ from the course's, through your work or an update. They are kept:")
        for name in copied.different:
            click.echo(f"  {name}")
        click.echo("For a fresh one, rename yours and run this again, or init a new folder.")


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("words", metavar="[DIR] [JUPYTERLAB FLAGS]...", nargs=-1, type=click.UNPROCESSED)
@click.option("--solutions", is_flag=True, help="Copy the worked solutions too.")
def lab(words: tuple[str, ...], solutions: bool) -> None:
    """Open the course in JupyterLab, on a working copy in DIR (default: my-course).

    Other flags, such as --no-browser or --port=8890, go to JupyterLab. Put DIR before them.
    """
    named = bool(words) and not words[0].startswith("-")
    folder = Path(words[0] if named else DEFAULT_FOLDER).expanduser()
    _copy(folder, solutions)
    if _major("ipywidgets") < 8 and _major("jupyterlab") > 3:
        click.secho(
            "This JupyterLab cannot show the sliders of ipywidgets 7. To get them, stop it and "
            "run: python -m pip install --upgrade ipywidgets",
            fg="yellow",
            err=True,
        )
    click.echo("Starting JupyterLab. Leave this window open; press Ctrl+C twice to stop.")
    settings = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--LabApp.default_url=/lab/tree/{course.START_PAGE}",
        "--ContentsManager.pre_save_hook=zcourse.live.still.on_save",
        f"--ServerApp.kernel_websocket_connection_class={CONNECTION}",
        # No news pop-up. The kernel is busy at every slider move, so the sign of that is in the
        # status bar: on the tab it would be loaded anew each time, and in the toolbar laid out.
        f"--LabApp.app_settings_dir={ASSETS}",
    ]
    sys.exit(serve("jupyterlab", with_defaults(words[named:], settings)))
