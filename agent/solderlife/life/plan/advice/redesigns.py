"""What each design change would buy.

A part's wear does not depend on its neighbours. So the parts of all the designs go through the use
once, on one imagined board, and each design's life is put together from its own.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from solderlife.core.errors import InputError
from solderlife.life.board.assembly import assemble
from solderlife.life.board.part_kinds import Assembly, PartKind
from solderlife.life.parts.board import Board
from solderlife.life.plan.advice.design_changes import (
    DesignChange,
    board_changes,
    combined,
    part_changes,
)
from solderlife.life.plan.assessment import Assessment, lifetimes_of
from solderlife.life.plan.lifetimes import FailureCurve, PartLoad
from solderlife.life.plan.year import ROUGH

#: So many kinds of part limit a board at most. Each but the first has this share of its failures.
_MOST_LIMITING, _LIMITING_SHARE = 3, 0.1
#: A smaller gain in life may come from the draws of the models' errors.
LEAST_GAIN = 1.05


class Redesign(NamedTuple):
    change: DesignChange
    #: At the goal's years.
    reliability: float
    #: Until the reliability has fallen to the goal's.
    days: float
    #: The changes that a combined one is made of.
    steps: tuple[DesignChange, ...] = ()


def limiting(assessed: Assessment) -> list[PartLoad]:
    first, *others = assessed.likeliest_first[:_MOST_LIMITING]
    return [first, *(load for load in others if load.first_failure_share >= _LIMITING_SHARE)]


def redesigns(assessed: Assessment, done: Callable[[float], None]) -> list[Redesign]:
    """The best first, with those that do not help."""
    if not (board := assessed.board):
        return []
    changes, designs = _changes(assessed, board), list[tuple[DesignChange, Assembly]]()
    for number, change in enumerate(changes):
        done(0.6 * number / len(changes))
        if assembly := _assembled(assessed, change.applied(board)):
            designs.append((change, assembly))
    if not designs:
        return []
    done(0.6)
    played = _PlayedKinds(assessed, [assembly for _, assembly in designs])
    found = list[Redesign]()
    for change, assembly in designs:
        done(0.8 + 0.2 * len(found) / len(designs))
        found.append(Redesign(change, *played.life_of(assembly)))
    found.sort(key=lambda each: -each.days)
    if len(steps := _best_for_each_part(found, assessed.life_days)) > 1:
        together = _assembled(assessed, combined(steps).applied(board))
        if together and played.has_all_of(together):
            both = Redesign(combined(steps), *played.life_of(together), steps)
            alone = max(each.days for each in found if each.change in steps)
            found += [both] if both.days >= LEAST_GAIN * alone else []
    return sorted(found, key=lambda each: -each.days)


def _changes(assessed: Assessment, board: Board) -> list[DesignChange]:
    """A part's own model holds its board and its alloy, and would hide a change of those."""
    kinds = [load.refs for load in limiting(assessed)]
    own_models = {placed.ref for placed in board.parts if isinstance(placed.part, Path)}
    changes = [change for refs in kinds for change in part_changes(board, refs)]
    if not any(refs[0] in own_models for refs in kinds):
        changes += board_changes(board)
    return changes


def _assembled(assessed: Assessment, board: Board) -> Assembly | None:
    """A change that takes a part out of the model's range would seem to remove that part's risk."""
    with suppress(InputError):
        assembly = assemble(board)
        if assembly.not_assessed.keys() == assessed.new.state.assembly.not_assessed.keys():
            return assembly
    return None


def _best_for_each_part(best_first: Sequence[Redesign], days: float) -> tuple[DesignChange, ...]:
    """One change alone may gain little, since the next part then fails nearly as soon."""
    best: dict[tuple[str, ...], DesignChange] = {}
    for each in best_first:
        if each.change.refs and each.days > 1.01 * days:
            best.setdefault(each.change.refs, each.change)
    return (*best.values(),)


class _PlayedKinds:
    """They are played roughly, with the board's own parts. The ratio scales its life."""

    def __init__(self, assessed: Assessment, others: Iterable[Assembly]) -> None:
        own, self._goal = assessed.new.state.assembly, assessed.goal
        kinds = {_identity(kind): kind for each in (own, *others) for kind in each.kinds}
        names = {identity: (str(number),) for number, identity in enumerate(kinds)}
        named = tuple(kind._replace(refs=names[identity]) for identity, kind in kinds.items())
        channel = assessed.new.for_board(Assembly(own.name, named, {}, None))
        self._lifetimes = lifetimes_of(channel, assessed.use, self._goal, ROUGH)
        loads = {load.refs: load for load in self._lifetimes.loads}
        self._loads = {identity: loads[name] for identity, name in names.items()}
        self._scale = assessed.life_days / self._curve(own).days_at(self._goal.reliability)

    def has_all_of(self, assembly: Assembly) -> bool:
        return all(_identity(kind) in self._loads for kind in assembly.kinds)

    def life_of(self, assembly: Assembly) -> tuple[float, float]:
        """The reliability at the goal's years, and the days until it has fallen to the goal's."""
        curve, goal = self._curve(assembly), self._goal
        days = self._scale * curve.days_at(goal.reliability)
        return curve.reliability_at(goal.days / self._scale), days

    def _curve(self, assembly: Assembly) -> FailureCurve:
        loads = [(self._loads[_identity(kind)], len(kind.refs)) for kind in assembly.kinds]
        return self._lifetimes.curve_of(
            [load._replace(member=load.member._replace(parts=count)) for load, count in loads]
        )


def _identity(kind: PartKind) -> tuple[object, ...]:
    return msgspec.json.encode(kind.model.card), kind.heat, kind.source
