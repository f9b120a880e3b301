"""The `pumpaudit` command.

Every click command named in a module's `COMMANDS` list is a subcommand. Those modules import numpy, pandas and the
like inside their commands only, so that `--help` is quick.
"""

import importlib
import pkgutil
import sys

import click

from audit.cli.options import printable
from audit.cli.streams import prepare_for_messages
from audit.core.failures import input_error
from audit.core.faults import log_fault
from audit.core.wording import LANGUAGES, Message

OWN_FAULT, UNUSABLE_INPUT = 1, 2


def build() -> click.Group:
    group = click.Group(
        "pumpaudit",
        help="机井与泵站能效审计。\n\nEnergy audits of motor-pumped wells and pump stations.",
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    for module in pkgutil.iter_modules(__path__):
        for command in getattr(importlib.import_module(f"{__name__}.{module.name}"), "COMMANDS", []):
            group.add_command(command)
    return click.version_option(package_name="pumpaudit")(group)


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status."""
    prepare_for_messages()
    chosen: dict[str, str] = {}
    try:
        build().main(arguments, prog_name="pumpaudit", obj=chosen)
    except Exception as error:
        if refusal := input_error(error):
            _stop(refusal.message, chosen.get("lang"), UNUSABLE_INPUT)
        _stop(log_fault(error), chosen.get("lang"), OWN_FAULT)


def _stop(message: Message, lang: str | None, status: int) -> None:
    for each in [lang] if lang else LANGUAGES:
        click.echo(printable(message.text(each)), err=True)
    sys.exit(status)
