"""`solderlife replay`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from solderlife.cli.flag_groups import with_options
from solderlife.cli.log_options import progress_bar
from solderlife.cli.replay_many import LogFiles, ManyOptions, replay_many
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.inputs.options import ReplayOptions

if TYPE_CHECKING:
    from solderlife.monitoring.player import Player


@with_options
def command(
    files: LogFiles, options: ReplayOptions, many: ManyOptions, as_json: JsonFlag = False
) -> None:
    """Work out the life consumed, or the degradation stage, from a log. Many logs are ranked."""
    from solderlife.replaying import replay_log

    if options.temperature_column and options.kind == "temperature":
        raise InputError("--temperature-column needs --kind charge-time")
    if len(files) > 1 or (files[0] and Path(files[0]).is_dir()) or many.table or many.scheduler:
        return replay_many(files, options, many, as_json)
    with progress_bar() as progress:
        player = replay_log(files[0], options, progress)
    print_result(player, as_json)


def print_result(player: "Player", as_json: bool) -> None:
    """The notes say how the file was read; beside JSON they go to stderr as well."""
    if as_json:
        print_json({"channels": player.summaries(), "notes": player.notes})
    else:
        from solderlife.views.terminal import print_channels

        print_channels(player.summaries())
        print(flush=True)
    for note in player.notes:
        print(note, file=sys.stderr if as_json else sys.stdout)
