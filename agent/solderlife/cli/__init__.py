"""The `solderlife` command: one module per subcommand, which parses, calls and prints."""

from solderlife.cli.shell import dispatch

SUMMARY = "Predict which solder joints of a board will crack first, and when."
COMMANDS = {
    "For a design": ("ui", "board", "plan", "compare", "heat"),
    "For logs": ("replay",),
    "For live readings": ("init", "doctor", "run", "status", "report", "fleet"),
    "To look after a running agent": ("import", "publish", "reset", "backup"),
    "Others": ("demo", "models"),
}


def main() -> None:
    dispatch("solderlife", __name__, COMMANDS, SUMMARY)
