"""Runs a command without a new interpreter, which would import matplotlib and SciPy again."""

from contextlib import chdir

import typer
from typer.testing import CliRunner


def printed_by(command, *arguments, cwd):
    app = typer.Typer()
    app.command()(command)
    with chdir(cwd):
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout
