"""Reads a log into memory, since a plan plays it several times."""

import os
from collections.abc import Iterator, Mapping

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.logs import LogOptions, Progress, open_log
from solderlife.inputs.logs.tables.source import naming
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Trace
from solderlife.life.plan.use import SHORTEST_YEAR_DAYS, Recording, Samples
from solderlife.monitoring.player import ChannelMaker, OpenLog, Player

#: Each takes about 100 bytes while it is played.
MOST_READINGS = 100_000_000


def read_recording(
    file: str | os.PathLike[str],
    options: LogOptions,
    make: ChannelMaker,
    progress: Progress | None,
) -> tuple[Recording, list[str]]:
    """With the reader's notes."""
    traces: list[Trace] = []
    player = Player(make, on_trace=traces.append)
    with open_log(file, options, progress=progress) as log:
        kept = _KeptLog(log)
        player.play(kept, os.fspath(file), "temperature")
    [played] = player.channels.values()
    assert isinstance(played, TemperatureChannel)
    with naming(file):
        recording = Recording.of(os.fspath(file), kept.batches, played, Trace.joined(traces))
    notes = player.notes
    if recording.has_all_seasons and 7 < recording.elapsed_days % 365.25 < SHORTEST_YEAR_DAYS:
        notes.append("Seasons: the log's last whole years are used, so that none counts twice.")
    return recording, notes


class _KeptLog:
    """A log of one series, whose readings are kept as they go by."""

    def __init__(self, log: OpenLog) -> None:
        self.batches: list[Samples] = []
        self._log, self._count = log, 0

    @property
    def notes(self) -> list[str]:
        return self._log.notes

    def rows(self) -> Iterator[tuple[str, Floats, Floats, Mapping[str, Floats]]]:
        first = None
        for name, times, values, extras in self._log.rows():
            first = name if first is None else first
            if name != first:
                raise InputError(
                    f"a plan is for one series, and the log has {first!r:.60} and {name!r:.60}; "
                    "choose one with --column"
                )
            self._count += len(times)
            if self._count > MOST_READINGS:
                raise InputError(
                    f"the log is over the limit of {MOST_READINGS:,} readings for a plan"
                )
            is_sparse = len(self._log.readings(times, values)[0]) < len(times)
            sensed = ~np.isnan(values) if is_sparse else slice(None)
            self.batches.append(Samples(times.copy(), values.copy(), extras, sensed))
            yield name, times, values, extras

    def readings(self, times: Floats, values: Floats) -> tuple[Floats, Floats]:
        return self._log.readings(times, values)
