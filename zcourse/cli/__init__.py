"""The ``zcourse`` command."""

import click

from .present import present
from .study import init, lab
from .teach import assign, grade


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="zcourse")
def main() -> None:
    """A course on digital control. Start with: zcourse lab"""


for command in (init, lab, present, assign, grade):
    main.add_command(command)
