import io
import sys

import typer
from typer.testing import CliRunner

from solderlife.cli import log_options
from solderlife.cli.flag_groups import with_options
from solderlife.inputs.logs import LogOptions


def test_flags_arrive_as_options():
    app, seen = typer.Typer(), []

    @app.command()
    @with_options
    def command(file: log_options.LogFile, options: LogOptions, gate: float = 1.0):
        seen.append((file, options, gate))

    arguments = "- --gate 2 --unit f --interval 10min --date-order dmy --timezone UTC"
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert seen == [("-", LogOptions(unit="F", interval=600, date_order="dmy", timezone="UTC"), 2)]
    assert CliRunner().invoke(app, "- --interval soon").exit_code == 2


def test_the_bar_shows_only_on_a_terminal(monkeypatch):
    def drawn(terminal):
        monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
        stream.isatty = lambda: terminal
        with log_options.progress_bar("[log]") as progress:
            progress(5_000_000, 9_000_000)
        return stream.getvalue()

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(log_options, "_QUIET_S", 0)
    assert drawn(terminal=False) == ""
    assert "[log]" in drawn(terminal=True) and "5.0/9.0 MB" in drawn(terminal=True)
