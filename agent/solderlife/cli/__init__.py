"""The `solderlife` command: one module per subcommand, which parses, calls and prints."""

from solderlife.cli.shell import dispatch

COMMANDS = (
    "demo", "board", "replay", "plan", "compare", "ui", "heat", "run", "status", "report",
    "import", "publish", "init", "doctor", "backup", "reset", "models", "fleet",
)  # fmt: skip


def main() -> None:
    dispatch(
        "solderlife",
        __name__,
        {"Commands": COMMANDS},
        "Predict which solder joints of a board will crack first, and when.",
    )
