"""Groups of like parts with the same damage, and how they continue when the board is edited.

Saved damage belongs to a part's reference. A new reference is assumed to have been on the board
from the start. It takes the damage of a like part, or an estimate from the recorded use.
An edited part keeps its damage, and its forecast is that of the new part under the recorded use.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.core.state import pack, unpack
from solderlife.life.board.causes import outline_at
from solderlife.life.board.heat import Heat
from solderlife.life.board.new_law import PastUse, law_has_changed
from solderlife.life.board.part_kinds import Assembly, PartKind
from solderlife.life.forecast.usage import Usage
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.fatigue.rainflow import Leg
from solderlife.life.temperature.fatigue.swap import Totals, identity
from solderlife.life.temperature.heat_source import HeatSource
from solderlife.life.temperature.joint import JointState, SolderJoint

_JOINT_PARTS = ("joint", "usage", "usage_days")


class GroupLabel(msgspec.Struct, frozen=True):
    """What is saved of a group beside its joint."""

    refs: tuple[str, ...]
    family: str | None
    heat: Heat
    #: Its share of the channel's `initial_damage`, which is that of the shortest-lived part.
    initial_share: float
    #: Whether some of its damage was worked out from another part's.
    estimated: bool = False
    source: HeatSource | None = None

    @property
    def ref(self) -> str | None:
        """The first of its references. A single joint has none."""
        return self.refs[0] if self.refs else None


class Group(NamedTuple):
    label: GroupLabel
    kind: PartKind
    joint: SolderJoint


class SavedGroup(NamedTuple):
    """A group as it was saved."""

    label: GroupLabel
    parts: Mapping[str, bytes]
    totals: Totals
    #: Whether it has been absent, so that its residue and its memory must be made anew.
    returned: bool = False

    @property
    def state(self) -> JointState:
        return unpack(self.parts, "joint", JointState)

    @property
    def usage(self) -> Usage:
        usage = Usage()
        usage.restore(self.parts)
        return usage


class Past(NamedTuple):
    """What is known of the path that some kinds of part follow."""

    counter_at: Callable[[Heat], HalfCycleCounter]
    #: A board's residue.
    outline: list[Leg] | None
    use: PastUse
    #: The damage that this path has roughly done to a kind; 0 if nothing is known.
    rough_damage: Callable[[PartKind], float]
    #: The most worn group that has followed this path, if any has.
    follower: SavedGroup | None


#: Makes a new joint of this kind, with this share of the initial damage.
MakeJoint = Callable[[PartKind, float], SolderJoint]


def new_groups(assembly: Assembly, make: MakeJoint) -> list[Group]:
    rates = [reference(kind.model).cycle_damage * kind.heat.gain for kind in assembly.kinds]
    shares = [rate / max(rates) if max(rates) > 0 else 1.0 for rate in rates]
    return [
        Group(
            GroupLabel(kind.refs, kind.family, kind.heat, share, source=kind.source),
            kind,
            make(kind, share),
        )
        for kind, share in zip(assembly.kinds, shares, strict=True)
    ]


def save_groups(groups: list[Group], totals: Iterable[Totals]) -> dict[str, bytes]:
    """Parts that change at one rate go together."""
    joints = [group.joint.save() for group in groups]
    parts = {f"board_{name}": pack([joint[name] for joint in joints]) for name in _JOINT_PARTS}
    labels = [group.label for group in groups]
    return parts | {"board_labels": pack(labels), "board_totals": pack([*totals])}


def saved_groups(parts: Mapping[str, bytes]) -> list[SavedGroup]:
    labels = unpack(parts, "board_labels", list[GroupLabel])
    each = unpack(parts, "board_totals", list[Totals])
    joints = {name: unpack(parts, f"board_{name}", list[bytes]) for name in _JOINT_PARTS}
    if not labels or {len(each), *map(len, joints.values())} != {len(labels)}:
        raise InputError("the saved state is damaged: its parts of the board do not add up")
    return [
        SavedGroup(label, {name: joints[name][place] for name in joints}, each[place])
        for place, label in enumerate(labels)
    ]


def restored_groups(
    assembly: Assembly,
    saved_states: list[SavedGroup],
    make: MakeJoint,
    pasts: Mapping[HeatSource | None, Past],
) -> tuple[list[Group], bool]:
    """The groups, and whether the board has changed."""
    known = {ref: place for place, saved in enumerate(saved_states) for ref in saved.label.refs}
    groups, changed = [], False
    for new_label, kind, _ in new_groups(assembly, make):
        for (place, estimate), refs in _refs_by_saved_state(kind, saved_states, known).items():
            saved, named = saved_states[place], replace(new_label, refs=tuple(refs))
            group, swapped = _continued(saved, named, kind, estimate, make, pasts[kind.source])
            changed |= group.label != saved.label or swapped
            groups.append(group)
    return groups, changed or len(groups) != len(saved_states)


def _continued(
    saved: SavedGroup, new: GroupLabel, kind: PartKind, estimate: bool, make: MakeJoint, past: Past
) -> tuple[Group, bool]:
    """The group that goes on from `saved`, and whether its model is another.

    With `estimate`, the saved state is that of another kind of part.
    """
    state = saved.state
    new_law = law_has_changed(state, kind.model.card, saved.label.family is not None)
    chamber_factor = _factor(kind, saved) if estimate else 1.0
    share = new.initial_share if new_law else chamber_factor * saved.label.initial_share
    label = replace(new, initial_share=share, estimated=estimate or saved.label.estimated)
    joint, totals = make(kind, share).restored(saved.parts), saved.totals
    moved = estimate or (kind.heat, kind.source) != (saved.label.heat, saved.label.source)
    swapped = joint.outdated and not joint.only_corrected
    recounted = 0.0
    if (moved or swapped) and totals.damage > 0 and not new_law:
        if kind.source != saved.label.source and past.follower and past.follower.totals.damage > 0:
            _take_record(joint, totals.damage, past.follower)
        recounted = joint.state.recount_factor * past.rough_damage(kind)
    if estimate:
        factor = recounted / totals.damage if recounted else chamber_factor
        totals = totals.times(factor)
        joint.scale(factor)
        joint.state.fleet_factor = kind.model.card.fleet_factor  # `factor` has it already
    converted = past.use.damage(joint, kind.heat) if new_law and totals.damage > 0 else 0.0
    if converted:
        totals = joint.convert(totals, converted)
    legs, outline = None, past.outline
    if outline is not None and (moved or saved.returned or not _same_legs(joint, outline)):
        legs = outline_at(joint, kind.heat.legs(outline))
    counter = past.counter_at(kind.heat)
    if moved or joint.outdated or legs is not None:
        listed = moved or swapped or (saved.returned and label.estimated)
        totals = joint.take_over(counter, totals, legs, listed, converted > 0)
    if recounted or converted:
        joint.restate(totals.damage, recounted or converted)
    return Group(label, kind, joint), swapped


def _take_record(joint: SolderJoint, damage: float, other: SavedGroup) -> None:
    """Spread this damage over the days as the other group's is."""
    state, theirs = other.state, other.totals.damage
    factor = damage / max(theirs + state.restated, 1e-300)
    joint.usage, joint.state.restated = other.usage, 0.0
    joint.usage.scale(factor)
    joint.usage.shift(damage - factor * theirs)
    joint.state.recount_factor = state.recount_factor


def _refs_by_saved_state(
    kind: PartKind, saved_states: list[SavedGroup], known: dict[str, int]
) -> dict[tuple[int, bool], list[str]]:
    """By the place of the saved state that they take, and whether that is another kind's."""
    found: dict[tuple[int, bool], list[str]] = {} if kind.refs else {(0, False): []}
    all_known = known.keys() >= {*kind.refs}
    substitute = (0, False) if all_known else _substitute(kind, saved_states, known)
    for ref in kind.refs:
        found.setdefault((known[ref], False) if ref in known else substitute, []).append(ref)
    return found


def _same_legs(joint: SolderJoint, outline: list[Leg]) -> bool:
    """Earlier releases kept no residue for a joint whose law is linear."""
    stack = joint.state.sums.rainflow.stack
    return [leg.end_time for leg in stack] == [leg.end_time for leg in outline]


def _substitute(
    kind: PartKind, saved_states: list[SavedGroup], known: dict[str, int]
) -> tuple[int, bool]:
    """The saved state for a new reference, and whether it has to be converted."""
    same_kind, own = {known.get(ref) for ref in kind.refs}, identity(kind.model.card)

    def fitness(place: int) -> tuple[bool, bool, bool, float]:
        saved = saved_states[place]
        heat = saved.label.heat, saved.label.source
        like = place in same_kind or (*heat, saved.state.identity) == (kind.heat, kind.source, own)
        return (
            like,
            saved.label.source == kind.source,
            saved.label.family == kind.family,
            saved.totals.damage,
        )

    best = max(range(len(saved_states)), key=fitness)
    return best, not fitness(best)[0]


def _factor(kind: PartKind, saved: SavedGroup) -> float:
    """How many times as fast as the saved group this kind wears in a chamber cycle."""
    theirs = saved.state.cycle_damage * saved.label.heat.gain
    return reference(kind.model).cycle_damage * kind.heat.gain / theirs if theirs > 0 else 1.0
