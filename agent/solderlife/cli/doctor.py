"""`solderlife doctor`: check an installation, and say what to do about each fault."""

from typing import Annotated

import typer

from solderlife.cli.run import DEFAULT_CONFIG, ConfigFile
from solderlife.cli.shell import JsonFlag, print_json

_STYLES = {"ok": "green", "warning": "bold yellow", "failure": "bold red"}


def command(
    config: ConfigFile = DEFAULT_CONFIG,
    seconds: Annotated[
        float, typer.Option(min=0.1, max=86_400, help="How long to listen to the feeds.")
    ] = 5,
    as_json: JsonFlag = False,
) -> None:
    """Check the config, models, disk, clock, broker and feeds. The exit status is 1 if any check
    fails.
    """
    from rich.console import Console
    from rich.text import Text

    from solderlife.cli.commissioning.doctor import examine
    from solderlife.core.errors import SolderlifeError
    from solderlife.monitoring.config import load_config
    from solderlife.views.words import visible

    console = Console(highlight=False, soft_wrap=True, quiet=as_json)
    findings = []
    for finding in examine(load_config(config), seconds):
        findings.append(finding)
        level = (f"{finding.level:8}", _STYLES[finding.level])
        console.print(Text.assemble(level, f" {finding.check:14}", visible(finding.message)))
    failed = dict.fromkeys(finding.check for finding in findings if finding.level == "failure")
    if as_json:
        print_json({"ok": not failed, "findings": findings})
    if failed:
        raise SolderlifeError(f"failed: {', '.join(failed)}")
