from solderlife_training.cli import COMMANDS


def test_the_help_loads_and_lists_every_command(solderlife_train):
    listed = solderlife_train("--help").stdout.partition("Commands:")[2]
    assert [line.split()[0] for line in listed.strip().splitlines()] == list(COMMANDS)
