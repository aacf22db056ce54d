"""One joint's life as a sequence of labelled half-cycles."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter, HalfCycles
from solderlife.life.temperature.cycles.integrals import INTEGRALS

#: From the next points of a path to the accumulated creep, net creep, work and shear stress.
Respond = Callable[[Floats, Floats], Sequence[Floats]]

#: The agent also predicts the open half-cycle, so the network is shown this many for each closed.
GLIMPSES = 0.06
_LEAST_MPA = 0.01
_PLAIN = len(HalfCycles._fields) - 1
COLUMNS = _PLAIN + INTEGRALS + 5


class History(NamedTuple):
    """`table` has the columns of `HalfCycles`, then creep, net, work, shear stress and closed.

    A row that is not closed is a glimpse of the half-cycle then open; the last row is one. Net
    creep, work and shear stress are NaN where they are not known.
    """

    name: str
    table: Floats

    @property
    def cycles(self) -> HalfCycles:
        return HalfCycles._make([*self.table[:, :_PLAIN].T, self.table[:, _PLAIN:-5]])

    @property
    def creep(self) -> Floats:
        return self.table[:, -5]

    @property
    def net(self) -> Floats:
        return self.table[:, -4]

    @property
    def work_mpa(self) -> Floats:
        return self.table[:, -3]

    @property
    def stress_mpa(self) -> Floats:
        """The mean stress at which each half-cycle crept."""
        return np.maximum(self.work_mpa / np.maximum(self.creep, 1e-300), _LEAST_MPA)

    @property
    def shear_mpa(self) -> Floats:
        return self.table[:, -2]

    @property
    def closed(self) -> NDArray[np.bool_]:
        return self.table[:, -1] > 0

    def as_lived(self) -> "History":
        """The closed half-cycles and the final open one: what a channel's totals count."""
        kept = self.closed
        kept[-1] = True
        return History(self.name, self.table[kept])


def label(
    name: str,
    times: Floats,
    path_c: Floats,
    gate_k: float,
    respond: Respond,
    glimpses: Generator | None = None,
) -> History:
    """Cut a path as the agent would, and give each half-cycle the creep that fell within it."""
    stops = []
    if glimpses:
        count = (
            GLIMPSES * HalfCycleCounter().feed(times, path_c, gate_k).closed.size
            + glimpses.random()
        )
        stops = glimpses.integers(1, len(times), int(count)).tolist()
    cutter, rows = HalfCycleCounter(), []
    since = np.zeros(3)
    for start, stop in pairwise(np.unique([0, *stops, len(times)])):
        cut = cutter.feed(times[start:stop], path_c[start:stop], gate_k)
        response = np.array(respond(cut.times, cut.temperatures_c)).T[[*cut.ends, -1]]
        increments = np.diff(response[:, :3], axis=0, prepend=[since])
        if cut.closed.size:
            since = response[-2, :3]
        cycles = np.vstack(
            [np.column_stack(c) for c in (cut.closed, cutter.open()) if c is not None]
        )
        closed = np.arange(len(cycles)) < cut.closed.size
        rows.append(np.column_stack([cycles, increments, response[:, 3], closed]))
    return History(name, np.vstack(rows))
