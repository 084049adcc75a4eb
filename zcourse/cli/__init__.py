"""The ``zcourse`` command."""

import click

from .study import init, lab


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="zcourse")
def main() -> None:
    """A course on digital control. Start with: zcourse lab"""


for command in (init, lab):
    main.add_command(command)
