"""The running sums of one joint's creep and damage."""

import math
from typing import Self

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.fatigue.damage import Law, Load, count
from solderlife.life.temperature.fatigue.rainflow import Pairing, Rainflow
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
        """The share of the damage that comes from half-cycles outside the network's training."""
        return (
            min(self.extrapolated_sequential / self.sequential, 1.0) if self.sequential > 0 else 0.0
        )

    def add(self, strain: Floats, damage: Floats, outside: NDArray[np.bool_]) -> None:
        """Enter half-cycles in all sums but the rainflow's."""
        terms = np.empty((3, len(strain) + 1))
        terms[:, 0] = self.creep, self.sequential, self.extrapolated_sequential
        terms[0, 1:], terms[1, 1:], terms[2, 1:] = strain, damage, damage * outside
        self.creep, self.sequential, self.extrapolated_sequential = terms.cumsum(1)[:, -1].tolist()
        self.extrapolated += int(np.count_nonzero(outside))
        self.half_cycles += len(strain)

    def fork(self) -> Self:
        """A copy, for the half-cycle that is still open."""
        return msgspec.structs.replace(self, rainflow=self.rainflow.fork())


def damages_from_new(
    cycles: HalfCycles, creep: Creep, law: Law, creep_per_k: float = math.inf
) -> Floats:
    """The damage of a new joint after each of these half-cycles."""
    load = Load(Rainflow(), cycles, creep, law, creep_per_k)
    return count(Pairing.of(load.rainflow, cycles), [load])[0].totals
