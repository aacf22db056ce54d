"""Parts that have one kind and one past, and how they carry on when the board is edited.

A part's past goes with its reference. One that has none was on the board all along, for all that is
known: it takes the past of a like part, or else an estimate from the worst of its family.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import msgspec

from solderlife.core.errors import InputError
from solderlife.core.state import pack, unpack
from solderlife.life.board.heat import Heat
from solderlife.life.board.part_kinds import Assembly, PartKind
from solderlife.life.temperature.cycles.half_cycles import Cutter
from solderlife.life.temperature.fatigue.damage import Leg
from solderlife.life.temperature.fatigue.swap import Totals, identity
from solderlife.life.temperature.joint import JointState, SolderJoint

_JOINT_PARTS = ("joint", "usage", "usage_days")


class Label(msgspec.Struct, frozen=True):
    """What is saved of a group beside its joint."""

    refs: tuple[str, ...]
    family: str | None
    heat: Heat
    #: Its share of the channel's `initial_damage`, which is that of the shortest-lived part.
    initial_share: float
    #: Whether some of its damage was worked out from another part's.
    estimated: bool = False

    @property
    def ref(self) -> str | None:
        """The first of its references. A single joint has none."""
        return self.refs[0] if self.refs else None


class Group(NamedTuple):
    label: Label
    kind: PartKind
    joint: SolderJoint


class Past(NamedTuple):
    """A group as it was saved."""

    label: Label
    parts: Mapping[str, bytes]
    totals: Totals

    @property
    def state(self) -> JointState:
        return unpack(self.parts, "joint", JointState)


#: Makes a new joint of this kind, with this share of the initial damage.
MakeJoint = Callable[[PartKind, float], SolderJoint]


def new_groups(assembly: Assembly, make: MakeJoint) -> list[Group]:
    paces = [make(kind, 0.0).cycle_damage * kind.heat.gain for kind in assembly.kinds]
    shares = [pace / max(paces) if max(paces) > 0 else 1.0 for pace in paces]
    return [
        Group(Label(kind.refs, kind.family, kind.heat, share), kind, make(kind, share))
        for kind, share in zip(assembly.kinds, shares, strict=True)
    ]


def save_groups(groups: list[Group], totals: Iterable[Totals]) -> dict[str, bytes]:
    """Parts that change at one rate go together."""
    joints = [group.joint.save() for group in groups]
    parts = {f"board_{name}": pack([joint[name] for joint in joints]) for name in _JOINT_PARTS}
    labels = [group.label for group in groups]
    return parts | {"board_labels": pack(labels), "board_totals": pack([*totals])}


def saved_pasts(parts: Mapping[str, bytes]) -> list[Past]:
    labels = unpack(parts, "board_labels", list[Label])
    each = unpack(parts, "board_totals", list[Totals])
    joints = {name: unpack(parts, f"board_{name}", list[bytes]) for name in _JOINT_PARTS}
    if not labels or {len(each), *map(len, joints.values())} != {len(labels)}:
        raise InputError("the saved state is damaged: its parts of the board do not add up")
    return [
        Past(label, {name: joints[name][place] for name in joints}, each[place])
        for place, label in enumerate(labels)
    ]


def carried_on(
    assembly: Assembly,
    pasts: list[Past],
    make: MakeJoint,
    cutter_at: Callable[[Heat], Cutter],
    outline: list[Leg],
) -> tuple[list[Group], bool]:
    """The groups, and whether the board has changed. `outline` is the sensor's residue."""
    known = {ref: place for place, past in enumerate(pasts) for ref in past.label.refs}
    groups, changed = [], False
    for kind in assembly.kinds:
        # By the past that they take, and whether that is another kind of part's.
        heirs: dict[tuple[int, bool], list[str]] = {} if kind.refs else {(0, False): []}
        stand_in = _stand_in(kind, pasts, known) if not known.keys() >= {*kind.refs} else (0, False)
        for ref in kind.refs:
            heirs.setdefault((known[ref], False) if ref in known else stand_in, []).append(ref)
        for (place, estimate), refs in heirs.items():
            past = pasts[place]
            factor = _factor(make(kind, 0.0), kind, past) if estimate else 1.0
            share, estimated = factor * past.label.initial_share, estimate or past.label.estimated
            label = Label(tuple(refs), kind.family, kind.heat, share, estimated)
            joint = make(kind, share).restored(past.parts)
            moved = estimate or kind.heat != past.label.heat
            changed |= label != past.label or (joint.outdated and not joint.only_corrected)
            if moved or joint.outdated:
                if estimate:
                    joint.scale(factor)
                    joint.state.level = kind.model.card.level  # which `factor` has in it
                lacks = not joint.state.ledger.rainflow.stack
                other = joint.state.identity[0] != kind.model.card.sha256
                legs = kind.heat.legs(outline) if moved or (lacks and other) else None
                joint.take_over(cutter_at(kind.heat), past.totals.times(factor), legs)
            groups.append(Group(label, kind, joint))
    return groups, changed or len(groups) != len(pasts)


def _stand_in(kind: PartKind, pasts: list[Past], known: dict[str, int]) -> tuple[int, bool]:
    """The past for a new reference, and whether it has to be converted."""
    fellows, own = {known.get(ref) for ref in kind.refs}, identity(kind.model.card)

    def fitness(place: int) -> tuple[bool, bool, float]:
        past = pasts[place]
        like = place in fellows or (past.label.heat, past.state.identity) == (kind.heat, own)
        return like, past.label.family == kind.family, past.totals.damage

    best = max(range(len(pasts)), key=fitness)
    return best, not fitness(best)[0]


def _factor(joint: SolderJoint, kind: PartKind, past: Past) -> float:
    """How many times as fast as that past this kind wears, going by a chamber cycle."""
    theirs = past.state.cycle_damage * past.label.heat.gain
    return joint.cycle_damage * kind.heat.gain / theirs if theirs > 0 else 1.0
