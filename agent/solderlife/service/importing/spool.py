"""Timed values in temporary files, so that a log of any length needs little memory."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack

import numpy as np

from solderlife.core.series import Floats, standing
from solderlife.life.board.joining import BLOCK
from solderlife.life.channel import NOTHING
from solderlife.life.screen import Tally, Timeline


class SampleSpool:
    def __init__(self, stack: ExitStack) -> None:
        self._files = [stack.enter_context(tempfile.TemporaryFile()) for _ in range(2)]  # noqa: SIM115
        self.count = 0

    def add(self, times: Floats, values: Floats) -> None:
        for file, column in zip(self._files, (times, values), strict=True):
            file.seek(8 * self.count)
            file.write(column.tobytes())
            file.flush()
        self.count += len(times)

    def add_standing(self, times: Floats, values: Floats) -> None:
        """For accepted samples: a step back in time takes back those after it."""
        times, values = standing(times, values)
        if len(times):
            self.count = int(self.arrays()[0].searchsorted(times[0], "right"))
            self.add(times, values)

    def arrays(self) -> tuple[Floats, Floats]:
        if not self.count:
            return NOTHING, NOTHING
        times, values = (np.memmap(file, np.float64, "r", shape=self.count) for file in self._files)
        return times, values

    def __iter__(self) -> Iterator[tuple[Floats, Floats]]:
        for start in range(0, self.count, BLOCK):
            times, values = (np.array(each[start : start + BLOCK]) for each in self.arrays())
            yield times, values


class OrderedSpool:
    """For a signal: only the samples that have a value, and whose stamps run forward."""

    def __init__(self, stack: ExitStack) -> None:
        self._spool, self._timeline = SampleSpool(stack), Timeline()

    def add(self, times: Floats, values: Floats, final: bool = False) -> None:
        times, values = times[~np.isnan(values)], values[~np.isnan(values)]
        while True:
            self._spool.add_standing(*self._timeline.feed(times, values, Tally(), final))
            if not self._timeline.taken_back:
                return
            times = values = NOTHING

    def finished(self) -> tuple[Floats, Floats]:
        self.add(NOTHING, NOTHING, final=True)
        return self._spool.arrays()
