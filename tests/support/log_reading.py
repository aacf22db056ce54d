"""Reading a whole log in one call, for the readers' tests."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from solderlife.inputs.logs import LogOptions, open_log


@dataclass
class Reading:
    channels: dict
    notes: str
    skipped: dict

    @property
    def times(self):
        ((times, _),) = self.channels.values()
        return times.tolist()

    @property
    def values(self):
        ((_, values),) = self.channels.values()
        return [None if np.isnan(value) else round(value, 6) for value in values.tolist()]


def read_log(path, **options):
    log = open_log(path, LogOptions(**options))
    batches = {}
    for channel, times, values in log:
        batches.setdefault(channel, []).append((times, values))
    channels = {name: np.concatenate(parts, axis=1) for name, parts in batches.items()}
    return Reading(channels, "\n".join(log.notes), log._sheet.skipped.counts)


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()
