"""Parts that have left the board file, or are no longer assessed, and the past that they keep.

Such a part is most likely still on the board, so it goes on wearing. It has no model to count with.
It therefore follows a similar part that stays, its proxy: if it wore half as fast as the proxy
before, it goes on doing so. Nothing here changes between two edits of the board.
"""

import math
from collections.abc import Container, Sequence

import msgspec
from msgspec.structs import replace

from solderlife.core.state import pack
from solderlife.life.board.groups import Group, GroupLabel, SavedGroup
from solderlife.life.forecast.usage import Usage
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.sums import DamageSums
from solderlife.life.temperature.fatigue.swap import Totals
from solderlife.life.temperature.joint import JointState

#: As many kinds as a board may have. Beyond that, the least worn are forgotten.
KINDS_KEPT = 500
#: A part is marked as estimated if its absence has added more than this share to its damage.
_NOTABLE_SHARE = 0.01


class Absent(msgspec.Struct, frozen=True):
    """Like parts that left together."""

    label: GroupLabel
    #: The time of the last sample that was counted for them.
    since: float
    #: Which model had counted. It has no memory and no sums.
    state: JointState
    #: As of the last edit of the board: its totals, and its damage on a recorded day.
    totals: Totals
    daily: float
    #: The proxy's reference, or None for a single joint.
    proxy: str | None = None
    #: The proxy's damage at the last edit, before any fleet's correction.
    proxy_damage: float = 0.0
    #: How many times as fast as the proxy it wears; 0 if there was no past to tell.
    rate: float = 0.0

    def growth(self, proxy_damage: float) -> float:
        """The factor by which its damage has grown, now that the proxy has this much."""
        more = self.rate * max(proxy_damage - self.proxy_damage, 0.0)
        return 1 + more / self.totals.damage if more else 1.0

    def damage(self, groups: Sequence[Group], counter: HalfCycleCounter) -> float:
        """The estimate for now, without any initial damage."""
        proxy = next(group for group in groups if _holds(group.label, self.proxy))
        return self.totals.damage * self.growth(_uncorrected(proxy, counter))


def with_returned(
    saved_states: list[SavedGroup], absent: Sequence[Absent], refs: Container[str]
) -> list[SavedGroup]:
    """The saved groups, and one for each absent kind that has some of these references."""
    states = list(saved_states)
    for part in absent:
        back = tuple(ref for ref in part.label.refs if ref in refs)
        if not (back and part.rate):  # without a past, it comes as any new part
            continue
        place, now = _brought_up_to_date(part, saved_states)
        proxy = states[place]
        if _is_alike(now, proxy):
            label = replace(proxy.label, refs=proxy.label.refs + back)
            states[place] = proxy._replace(label=label)
        else:
            states.append(_on_record_of(proxy, now, back))
    return states


def after_edit(
    saved_states: list[SavedGroup],
    absent: Sequence[Absent],
    groups: Sequence[Group],
    counter: HalfCycleCounter,
) -> list[Absent]:
    """All parts that the new `groups` lack, the most worn first, each with a proxy among those."""
    assert counter.last_time is not None
    known = [_brought_up_to_date(part, saved_states)[1] for part in absent]
    for saved in saved_states:
        state = replace(saved.state, memory=[], sums=DamageSums())
        daily = _daily(saved.usage, saved.totals)
        known.append(Absent(saved.label, counter.last_time, state, saved.totals, daily))
    present = {ref for group in groups for ref in group.label.refs}
    missing = [
        replace(part, label=replace(part.label, refs=refs))
        for part in known
        if (refs := tuple(ref for ref in part.label.refs if ref not in present))
    ]
    missing.sort(key=lambda part: -part.totals.damage)
    return [_with_proxy(part, groups, counter) for part in missing[:KINDS_KEPT]]


def _holds(label: GroupLabel, ref: str | None) -> bool:
    return ref in label.refs if ref else not label.refs


def _uncorrected(group: Group, counter: HalfCycleCounter) -> float:
    return group.joint.totals(counter).damage * group.kind.model.card.fleet_factor


def _daily(usage: Usage, totals: Totals) -> float:
    """The days leave out a new joint's settling, which would distort a ratio."""
    days = usage.days(totals.damage).damage
    return float(days.mean()) if len(days) else 0.0


def _brought_up_to_date(part: Absent, saved_states: list[SavedGroup]) -> tuple[int, Absent]:
    """The place of its proxy, and the part with the wear since the last edit."""
    place = next((i for i, saved in enumerate(saved_states) if _holds(saved.label, part.proxy)), 0)
    proxy = saved_states[place]
    growth = part.growth(proxy.totals.damage * proxy.state.fleet_factor)
    label = replace(part.label, estimated=part.label.estimated or growth > 1 + _NOTABLE_SHARE)
    daily = part.rate * proxy.state.fleet_factor * _daily(proxy.usage, proxy.totals)
    return place, replace(part, label=label, totals=part.totals.times(growth), daily=daily)


def _with_proxy(part: Absent, groups: Sequence[Group], counter: HalfCycleCounter) -> Absent:
    """A like part is best. Else one of its family, which has worn about as much."""

    def fitness(group: Group) -> tuple[bool, bool, bool, float]:
        damage = group.joint.totals(counter).damage
        like = (group.label.heat, group.label.source, group.joint.state.identity) == _kind_of(part)
        nearness = min(damage, part.totals.damage) / max(damage, part.totals.damage, 1e-300)
        return damage > 0, like, group.label.family == part.label.family, nearness

    proxy = max(groups, key=fitness)
    damage, rate = _uncorrected(proxy, counter), 0.0
    if damage > 0 and part.totals.damage > 0:
        daily = _daily(proxy.joint.usage, proxy.joint.totals(counter))
        daily *= proxy.kind.model.card.fleet_factor
        rate = part.daily / daily if min(daily, part.daily) > 0 else part.totals.damage / damage
    return replace(part, proxy=proxy.label.ref, proxy_damage=damage, rate=rate)


def _kind_of(part: Absent | SavedGroup) -> tuple[object, ...]:
    return part.label.heat, part.label.source, part.state.identity


def _is_alike(part: Absent, proxy: SavedGroup) -> bool:
    """Whether the proxy's state is exactly the one that the part would have had."""
    return (
        bool(proxy.label.refs)
        and _kind_of(part) == _kind_of(proxy)
        and part.label.initial_share == proxy.label.initial_share
        and math.isclose(part.totals.damage, proxy.totals.damage, rel_tol=1e-6)
    )


def _on_record_of(proxy: SavedGroup, part: Absent, refs: tuple[str, ...]) -> SavedGroup:
    """The part's own damage, spread over the days as the proxy's is."""
    factor, usage, sums = part.rate * proxy.state.fleet_factor, proxy.usage, proxy.state.sums
    usage.scale(factor)
    usage.shift(part.totals.damage - factor * proxy.totals.damage)
    sums.extrapolated_sequential *= factor
    parts = {"joint": pack(replace(part.state, sums=sums)), **usage.save()}
    return SavedGroup(replace(part.label, refs=refs), parts, part.totals, returned=True)
