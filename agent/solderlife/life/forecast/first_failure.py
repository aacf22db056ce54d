"""The first failure among many parts that live through one and the same usage."""

from collections.abc import Sequence

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast import remaining
from solderlife.life.forecast.errors import board_hazard, member_hazard
from solderlife.life.forecast.evidence import Member, watched_hazards
from solderlife.life.forecast.remaining import Fan, Futures, Outlook, Percentiles, Survival
from solderlife.life.forecast.shares import first_failure_shares, steady_shares

#: The past of a board, as shares of today's damage.
_PAST = np.append(0.0, np.geomspace(1e-3, 1, 37)[:-1])
#: A forecast that never gets this far is of a board at rest, and its past says more.
_SPENT_DAMAGE = 30.0


class FirstFailure:
    """The first member is the worst.

    A family with a watched joint learns its error from that, and is taken apart from the rest of
    the board.
    """

    def __init__(self, members: Sequence[Member], now: float | None) -> None:
        self.members, self._now = members, now
        #: Of each member; none while the history is too short.
        self.futures: list[Futures] = remaining.futures_of(members, now)
        #: Of the board, and of one part of each member; none while the history is too short.
        self._board: Survival | None = None
        self._each: list[Survival] = []
        watched = dict.fromkeys(member.family for member in members if member.evidence)
        self._families = [[n for n, m in enumerate(members) if m.family == f] for f in watched]
        self._others = [n for n, member in enumerate(members) if member.family not in watched]
        #: In the mean future: each member's damage, and each watched family's members' hazards.
        self._paths: list[Floats] = []
        self._watched: dict[int, Floats] = {}
        if not self.futures:
            return
        worst, lead = members[0], self.futures[0]
        paths = [futures.paths() for futures in self.futures]
        self._paths = [lead.weights @ path for path in paths]
        each = {n: member_hazard(members[n], paths[n], 1) for n in self._others}
        hazard = np.zeros_like(paths[0])
        if self._others:
            hazard += board_hazard(
                [members[n] for n in self._others], [paths[n] for n in self._others]
            )
        for family in self._families:
            *alone, together = watched_hazards(
                [members[n] for n in family], [paths[n] for n in family]
            )
            hazard += together
            each.update(zip(family, alone, strict=True))
            parts = [members[n].parts * lead.weights @ each[n] + 1e-300 for n in family]
            whole = lead.weights @ together / sum(parts)
            self._watched.update((n, part * whole) for n, part in zip(family, parts, strict=True))
        self._each = [Survival.of(lead.weights, each[n]) for n in range(len(members))]
        single = len(members) == 1 and worst.parts == 1
        self._board = self._each[0] if single else Survival.of(lead.weights, hazard)

    def outlook(self, horizon_days: float) -> Outlook:
        usage = self.members[0].usage
        if self.futures and self._board and self._now is not None:
            return remaining.outlook(
                self.members, self.futures, self._board, self._now, horizon_days
            )
        so_far = board_hazard(self.members, [np.array([m.damage]) for m in self.members])[0]
        return remaining.early_outlook(usage, so_far, horizon_days)

    def rul_days(self, place: int) -> Percentiles | None:
        """Of one part of this member, taken alone."""
        return self._each[place].rul_days() if self._each else None

    def fan(self, alone: int) -> Fan | None:
        """With the curves of the first `alone` members, each for one part."""
        return self._board and remaining.fan(self.futures[0], self._board, self._each[:alone])

    def shares(self, chamber_damages: Sequence[float]) -> list[float]:
        """For each member, the chance that the board's first failure is one of its parts.

        It counts from new, so that it does not change as a board ages in the same use. Only what
        was seen on a watched joint makes it count from now. A board that has no damage yet goes by
        `chamber_damages`.
        """
        members = self.members
        failed = [m.evidence is not None and m.evidence.state == "failed" for m in members]
        if len(members) == 1 or any(failed):
            shares = np.array(failed if any(failed) else [True], float)
        elif self._watched:
            order, others = [*self._others, *self._watched], self._others
            shares = np.empty(len(members))
            shares[order] = first_failure_shares(
                [members[n] for n in others],
                [self._paths[n] for n in others],
                [*self._watched.values()],
            )
        elif self._paths and max(path[-1] for path in self._paths) > _SPENT_DAMAGE:
            shares = first_failure_shares(
                members, [np.append(p[0] * _PAST, p) for p in self._paths]
            )
        else:
            damages = [member.damage for member in members]
            shares = steady_shares(members, damages if max(damages) > 0 else chamber_damages)
        return [float(share) for share in shares / shares.sum()]
