"""The running totals of a temperature channel."""

import math
from typing import Self

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.fatigue.damage import Counted, Law, Leg, Rainflow
from solderlife.life.temperature.model.creep import Creep


class DamageSums(msgspec.Struct):
    """Sums over the half-cycles entered so far, added one by one so that batching cannot matter."""

    half_cycles: int = 0
    creep: float = 0.0
    sequential: float = 0.0
    extrapolated: int = 0
    extrapolated_sequential: float = 0.0
    rainflow: Rainflow = msgspec.field(default_factory=Rainflow)

    @property
    def extrapolated_share(self) -> float:
        share = self.extrapolated_sequential / self.sequential if self.sequential > 0 else 0.0
        return min(share, 1.0)

    def enter(
        self,
        cycles: HalfCycles,
        creep: Creep,
        outside: NDArray[np.bool_],
        law: Law,
        creep_per_k: float = math.inf,
    ) -> tuple[Floats, list[Counted]]:
        """The paired damage after each half-cycle, and the cycles that they closed."""
        total = creep.weight * creep.total
        each = list(map(law, total.tolist()))
        self._sum(creep.total, np.array(each), outside)
        stack, turns = self.rainflow.stack, cycles.turn_time.tolist()
        since = [stack[-1].end_time] if stack else cycles.start_time[:1].tolist()
        columns = (cycles.from_c, cycles.to_c, total, creep.weight * creep.net)
        legs = map(Leg, since + turns, turns, *(column.tolist() for column in columns), each)
        damages, counted = self.rainflow.extend(legs, law, creep_per_k)
        return np.array(damages), counted

    def enter_unpaired(self, creep: Creep, outside: NDArray[np.bool_], per_creep: float) -> Floats:
        """The damage after each half-cycle under a linear law, which pairing would not change."""
        each = per_creep * (creep.weight * creep.total)
        self._sum(creep.total, each, outside)
        damages = np.concatenate(([self.rainflow.damage], each)).cumsum()
        self.rainflow = Rainflow(counted=float(damages[-1]))
        return damages[1:]

    def _sum(self, strain: Floats, damage: Floats, outside: NDArray[np.bool_]) -> None:
        terms = np.empty((3, len(strain) + 1))
        terms[:, 0] = self.creep, self.sequential, self.extrapolated_sequential
        terms[0, 1:], terms[1, 1:], terms[2, 1:] = strain, damage, damage * outside
        self.creep, self.sequential, self.extrapolated_sequential = terms.cumsum(1)[:, -1].tolist()
        self.extrapolated += int(np.count_nonzero(outside))
        self.half_cycles += len(strain)

    def fork(self) -> Self:
        """A copy, for the half-cycle that is still open."""
        return msgspec.structs.replace(self, rainflow=self.rainflow.fork())
