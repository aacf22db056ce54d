"""Counts a recorded past again when its model now has another life law.

No samples are kept, but the spectrum says how many cycles of each range and mean there were. The
two laws differ between parts by a factor of ten, so no single factor would do.
"""

import math
from typing import NamedTuple

from solderlife.core.series import DAY_S
from solderlife.life.board.heat import Heat
from solderlife.life.board.trials import LONGEST_S, SHORTEST_S, half_cycle_damages, like_a_sine
from solderlife.life.temperature.fatigue.rainflow import Leg
from solderlife.life.temperature.fatigue.spectrum import Spectrum, cell_of, cell_spans
from solderlife.life.temperature.joint import JointState, SolderJoint
from solderlife.life.temperature.model.card import EARLIER_LAW, Card
from solderlife.life.temperature.model.network import Model

#: Frequent cycles mostly come while the joint is relaxed. A daily one meets the stress that the
#: last day's change of weather has left.
_RELAXED_S = 30 * DAY_S
_CYCLES = 6


class TypicalCycle(NamedTuple):
    """What stands for one cell of a spectrum."""

    cell: int
    half_cycles: int
    low_c: float
    high_c: float
    period_s: float


def law_has_changed(state: JointState, card: Card, described: bool) -> bool:
    """Whether the state's damage is to be counted again under this card's law.

    That is so for a part that was `described`, and for a model that has kept its name. A `model`
    that was changed by hand keeps its damage, as after any other swap.
    """
    if not (described or state.model == card.name):
        return False
    if card.life_law.primary_mpa_per_k2:
        # The earlier law is linear. The first release's was not, and its damage stays.
        _, mild, harsh = state.identity
        return not state.with_primary and math.isclose(harsh, 100 * mild, rel_tol=1e-6)
    return state.with_primary and card.life_law.name == EARLIER_LAW and bool(card.correction)


class PastUse:
    """A channel's spectrum and its residue, at the sensor's temperatures."""

    def __init__(self, spectrum: Spectrum, residue: list[Leg]) -> None:
        self._spectrum, self._residue = spectrum, residue
        #: Over the joints that were counted again: the damage by cell, and of a chamber cycle.
        self._damages: dict[int, float] = {}
        self._cycle_damage = 0.0

    @property
    def recounted(self) -> bool:
        return bool(self._damages)

    def damage(self, joint: SolderJoint, heat: Heat) -> float:
        """What a restored joint's model makes of it; 0 if nothing is known."""
        assert isinstance(joint.model, Model)
        whole, subjects = self._whole(), ((joint.model, heat),)
        known, total = sum(half_cycles for half_cycles, _ in whole.cells.values()), 0.0
        for cycle in _typical_cycles(whole, joint.usage.observed_days * DAY_S):
            rest_s = _RELAXED_S if cycle.period_s < LONGEST_S else DAY_S
            steps_s = like_a_sine(cycle.period_s)
            each = half_cycle_damages(subjects, cycle.low_c, cycle.high_c, steps_s, rest_s, _CYCLES)
            damage = cycle.half_cycles * float(each[0])
            self._damages[cycle.cell] = self._damages.get(cycle.cell, 0.0) + damage
            total += damage
        self._cycle_damage += joint.cycle_damage
        # A board that took the place of a single joint has no spectrum of the time before.
        return total * max(joint.state.sums.half_cycles / max(known, 1), 1.0)

    def rescale_spectrum(self, cycle_damage: float) -> None:
        """Put the spectrum under the new law too, with that damage for a chamber cycle."""
        if self.recounted:
            scale, cells = cycle_damage / self._cycle_damage, self._whole().cells
            old = {cell: damage for cell, (_, damage) in cells.items() if damage > 0}
            self._spectrum.rescale({cell: scale * self._damages[cell] / old[cell] for cell in old})

    def _whole(self) -> Spectrum:
        return self._spectrum.plus([(leg, 1) for leg in self._residue])


def _typical_cycles(spectrum: Spectrum, observed_s: float) -> list[TypicalCycle]:
    cycles, as_wide = [], 0
    worst = {cell_of(leg): leg for leg, _ in reversed(spectrum.events)}
    for cell, (halves, damage) in sorted(spectrum.cells.items(), reverse=True):
        (least_k, most_k), means_c = cell_spans(cell)
        range_k, mean_c = (least_k + most_k) / 2, min(max(sum(means_c) / 2, -45), 155)
        if (leg := worst.get(cell)) and leg.damage > 0:
            # The worst cycle is known exactly, and damage goes about as the square of the range.
            range_k = leg.range_k * math.sqrt(min(damage / halves / leg.damage, 1.0))
            range_k, mean_c = max(range_k, least_k), (leg.from_c + leg.to_c) / 2
        as_wide += halves
        period_s = min(max(2 * observed_s / as_wide, SHORTEST_S), LONGEST_S)
        cycles.append(
            TypicalCycle(cell, halves, mean_c - range_k / 2, mean_c + range_k / 2, period_s)
        )
    return cycles
