"""The first failure among many parts that live through one and the same usage.

Joints scatter each on its own. The model's error does not: it is one normal deviate for a whole
family, so a hundred like parts are no surer than one. The families' errors are independent.
"""

import math
from collections.abc import Sequence

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast import remaining
from solderlife.life.forecast.evidence import MOST_LOG, Member, watched_hazards
from solderlife.life.forecast.remaining import Fan, Futures, Outlook, Percentiles, Survival
from solderlife.life.forecast.scatter import deviates, scatter
from solderlife.life.forecast.unseen import UnseenCooling

#: So many hazards are worked out at a time.
_BLOCK = 512


class FirstFailure:
    """The first member is the worst, and says whether and when the usage has changed.

    `cold` is the first member's. The others' is in proportion to their wear.
    """

    def __init__(
        self, members: Sequence[Member], now: float | None, cold: UnseenCooling | None = None
    ) -> None:
        self.members, self._now = members, now
        #: Of each member; none while the history is too short.
        self.futures: list[Futures] = []
        #: Of the board, and of one part of each member; none while the history is too short.
        self._board: Survival | None = None
        self._each: list[Survival] = []
        worst = members[0]
        lead = remaining.futures_of(worst.usage, worst.damage, worst.initial_damage, now, cold)
        if lead is None:
            return
        self.futures = [lead]
        for m in members[1:]:
            own = cold and cold.times(m.recorded / max(worst.recorded, 1e-300))
            futures = remaining.futures_of(m.usage, m.damage, m.initial_damage, now, own, lead)
            assert futures is not None
            self.futures.append(futures)
        paths = [futures.paths() for futures in self.futures]
        hazard, each = np.zeros_like(paths[0]), {}
        for family in self._families():
            *alone, together = _hazards([members[i] for i in family], [paths[i] for i in family])
            hazard += together
            for place, own_hazard in zip(family, alone, strict=True):
                each[place] = Survival.of(lead.weights, own_hazard)
        self._each = [each[place] for place in range(len(members))]
        single = len(members) == 1 and worst.parts == 1
        self._board = self._each[0] if single else Survival.of(lead.weights, hazard)

    def outlook(self, horizon_days: float) -> Outlook:
        usage = self.members[0].usage
        if self.futures and self._board and self._now is not None:
            return remaining.outlook(usage, self.futures[0], self._board, self._now, horizon_days)
        families = [[self.members[place] for place in family] for family in self._families()]
        so_far = sum(family_hazard(f, [np.array([m.damage]) for m in f])[0] for f in families)
        return remaining.early_outlook(usage, so_far, horizon_days)

    def rul_days(self, place: int) -> Percentiles | None:
        """Of one part of this member, taken alone."""
        return self._each[place].rul_days() if self._each else None

    def fan(self, alone: int) -> Fan | None:
        """With the curves of the first `alone` members, each for one part."""
        return self._board and remaining.fan(self.futures[0], self._board, self._each[:alone])

    def _families(self) -> list[list[int]]:
        places: dict[str, list[int]] = {}
        for place, member in enumerate(self.members):
            places.setdefault(member.family, []).append(place)
        return list(places.values())


def _hazards(family: Sequence[Member], paths: Sequence[Floats]) -> list[Floats]:
    """Of one part of each member, and last of the family's first failure."""
    if any(member.evidence for member in family):
        return list(watched_hazards(family, paths))
    laws = (scatter(member.weibull_shape, member.model_error) for member in family)
    alone = [law.hazard(path) for law, path in zip(laws, paths, strict=True)]
    single = len(family) == 1 and family[0].parts == 1
    return [*alone, alone[0] if single else family_hazard(family, paths)]


def family_hazard(members: Sequence[Member], damages: Sequence[Floats]) -> Floats:
    """The cumulative hazard of the first failure, for arrays of each member's damage.

    exp(−hazard) is the mean over a normal z of exp(−Σ parts × (damage × exp(−error × z)) ** shape).
    """
    if len(members) == 1:
        only = members[0]
        as_one = damages[0] * only.parts ** (1 / only.weibull_shape)
        return scatter(only.weibull_shape, only.model_error).hazard(as_one)
    spreads = np.array([member.weibull_shape * member.model_error for member in members])
    normal, weights = deviates(float(spreads.max()), step=1.0)
    errors = -np.exp(np.minimum(np.outer(spreads, -normal), MOST_LOG))
    weibull = np.empty((len(members), damages[0].size))
    for row, member, damage in zip(weibull, members, damages, strict=True):
        np.log(np.maximum(damage.ravel(), 1e-300), out=row)
        row *= member.weibull_shape
        row += math.log(member.parts)
    np.exp(weibull.clip(-MOST_LOG, MOST_LOG, out=weibull), out=weibull)
    alive = np.empty(weibull.shape[1])
    for start in range(0, len(alive), _BLOCK):
        exponents = np.maximum(weibull[:, start : start + _BLOCK].T @ errors, -MOST_LOG)
        alive[start : start + _BLOCK] = np.exp(exponents, out=exponents) @ weights
    return -np.log(np.minimum(alive, 1.0)).reshape(damages[0].shape)
