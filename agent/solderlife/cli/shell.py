"""What both command lines share: dispatch, exit statuses and JSON output."""

import importlib
import io
import os
import re
import sys
from collections.abc import Mapping, Sequence
from keyword import iskeyword
from typing import Annotated, Any

import msgspec
import typer
from typer.core import TyperGroup

from solderlife.cli.flag_checks import CheckedCommand
from solderlife.core.errors import InputError, SolderlifeError
from solderlife.core.version import __version__
from solderlife.views.words import visible

#: The names of the commands, under the headings that `--help` shows.
Sections = Mapping[str, Sequence[str]]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def print_json(document: object) -> None:
    """Write one JSON document to stdout. NaN and infinities become null."""
    sys.stdout.buffer.write(msgspec.json.format(msgspec.json.encode(document)) + b"\n")
    sys.stdout.flush()


def dispatch(program: str, package: str, commands: Sections, summary: str) -> None:
    """Run the `command` function of the module in `package` that the arguments name.

    Only that module is imported, which keeps the service small and every command quick to start.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):  # an ASCII terminal must not end a command
        sys.stdout.reconfigure(errors="backslashreplace")
    _run(program, application(package, commands, summary, sys.argv[1:2]))


def application(
    package: str, sections: Sections, summary: str, asked: Sequence[str] = ()
) -> typer.Typer:
    """With the command that is asked for, or else with all."""

    class Listing(TyperGroup):
        def format_commands(self, ctx: Any, formatter: Any) -> None:
            for heading, names in sections.items():
                with formatter.section(heading):
                    known = (name for name in names if name in self.commands)
                    formatter.write_dl([(n, self.commands[n].short_help) for n in known])

    app = typer.Typer(
        cls=Listing,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )

    @app.callback(help=summary)
    def options(
        version: Annotated[
            bool,
            typer.Option("--version", help="Print the version.", callback=_version, is_eager=True),
        ] = False,
    ) -> None:
        """Options that come before the command."""

    commands = [name for names in sections.values() for name in names]
    for name in [name for name in commands if name in asked] or commands:
        command = importlib.import_module(f"{package}.{name}{'_' * iskeyword(name)}").command
        first_sentence = re.split(r"(?<=\.)\s", command.__doc__ or "")[0]
        app.command(name, cls=CheckedCommand, short_help=first_sentence)(command)
    return app


def _run(program: str, app: typer.Typer) -> None:
    try:
        app(prog_name=program)
    except SolderlifeError as error:
        print(f"{program}: {visible(str(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(visible(f"{program}: {place}{error.strerror or error}"), file=sys.stderr)
        sys.exit(2 if error.filename else 1)


def _version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit
