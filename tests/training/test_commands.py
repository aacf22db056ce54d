import re
from itertools import chain

from solderlife_training.cli import COMMANDS
from solderlife_training.cli.options import TimeLeft


def test_the_help_loads_and_lists_every_command(solderlife_train):
    listed = solderlife_train("--help").stdout.partition("For your own parts:")[2]
    assert re.findall(r"^  (\S+)", listed, re.MULTILINE) == list(chain(*COMMANDS.values()))
    assert "..." not in listed


def test_time_left_counts_only_the_work_of_this_run():
    left = TimeLeft(iter([0, 0, 5, 120, 600]).__next__)
    said = [left.words(done, 100) for done in (50, 51, 60, 100)]
    assert said == ["", "", "about 8 min left", ""]
