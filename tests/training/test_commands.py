import re

from solderlife_training.cli import COMMANDS


def test_the_help_loads_and_lists_every_command(solderlife_train):
    listed = solderlife_train("--help").stdout.partition("Commands:")[2]
    assert re.findall(r"^  (\S+)", listed, re.MULTILINE) == list(COMMANDS)
    assert "..." not in listed
