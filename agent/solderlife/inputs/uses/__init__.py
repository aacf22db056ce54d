"""What a plan is made for, from a file: a log, a profile.toml, or a table of cycles."""

import os
from pathlib import Path

from solderlife.inputs.logs import LogOptions, Progress
from solderlife.inputs.logs.tables.source import naming
from solderlife.inputs.uses.cycle_table import read_cycle_table
from solderlife.inputs.uses.profile_file import read_profile
from solderlife.inputs.uses.recording import read_recording
from solderlife.life.plan.use import Use
from solderlife.monitoring.player import ChannelMaker


def read_use(
    file: str | os.PathLike[str],
    options: LogOptions,
    make: ChannelMaker,
    progress: Progress | None = None,
) -> Use:
    """`make` gives the channels that screen the logs."""
    if Path(file).suffix.lower() == ".toml":
        with naming(file):
            return read_profile(Path(file), options, make, progress)
    if Path(file).is_file():  # a pipe cannot be read twice
        with naming(file):
            if table := read_cycle_table(Path(file), options):
                return table
    recording, notes = read_recording(file, options, make, progress)
    return Use.of_log(recording.summary.channel, recording, notes)
