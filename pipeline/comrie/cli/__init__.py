"""The `comrie` command. Each subcommand is a module here that defines `command`."""

from importlib import import_module
from typing import Any

import click

from comrie.files.atomic import explain
from comrie.model.errors import InputError
from comrie.runtime import tune_for_checking

CANNOT_RUN = 2

# The summaries stand here so that `comrie --help` imports none of the commands.
COMMANDS = {
    "check": "Find the tables in OCR output and check them, with no recipe.",
    "init": "Make a new workspace.",
    "add": "Copy a file into the workspace and write its inferred recipe.",
    "run": "Build the workspace: clean tables and reports.",
    "decide": "Record decisions on flagged cells.",
    "export": "Write the clean tables as CSV, in long form, or as a workbook.",
    "seismo": "Run the printed seismological methods on the clean tables.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"comrie.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        # Before the command's module is imported, since that may load numpy.
        tune_for_checking()
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly, as `comrie ... | head` expects
        except (InputError, OSError) as error:
            click.echo(explain(error), err=True)
            ctx.exit(CANNOT_RUN)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="comrie", prog_name="comrie")
def main() -> None:
    """Turn OCR'd printed tables into data that people can trust."""
