"""The lecturer's ``present`` command."""

import sys

import click

from .. import course
from .jupyter import ASSETS, CONNECTION, serve, with_defaults

# Voila's page links to icons on the internet. On a dead network it would stay blank while it
# waited for them, so the browser is told not to ask.
POLICY = "style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("lesson", type=int)
@click.argument("flags", metavar="[VOILA FLAGS]...", nargs=-1, type=click.UNPROCESSED)
def present(lesson: int, flags: tuple[str, ...]) -> None:
    """Show the demos of LESSON, a number such as 11, full screen and without code.

    Other flags, such as --no-browser or --port=8870, go to Voila.
    """
    try:
        course.notebook("notebooks", lesson)
    except ValueError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"Presenting lesson {lesson}. Leave this window open; press Ctrl+C to stop.")
    settings = [
        str(ASSETS / "zcourse.ipynb"),
        "--Voila.ip=127.0.0.1",
        "--token",
        f"--Voila.kernel_websocket_connection_class={CONNECTION}",
        f"--Voila.tornado_settings={ {'headers': {'Content-Security-Policy': POLICY}} }",
    ]
    sys.exit(serve("voila", with_defaults(flags, settings), ZCOURSE_PRESENTING=str(lesson)))
