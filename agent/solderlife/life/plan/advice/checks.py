"""Which guess is most worth checking: the board's life if each turns out badly, and well."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from solderlife.life.forecast.evidence import OtherKind
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.lifetimes import PartLoad
from solderlife.life.temperature.model.card import MIRRORED, OUT_OF_RANGE, Alternative

#: The unknowns that are the same for every part of a board.
OF_THE_BOARD = ("board", "dielectric")
#: So many guesses are worked through. They are chosen by their error and their parts' risk.
_MOST_TRIED = 5
#: No datasheet settles these.
_UNCHECKABLE = (OUT_OF_RANGE, MIRRORED)
#: A guess that moves the board's life by less than this factor is not worth the time.
_LEAST_FACTOR = 1.1


class Check(NamedTuple):
    #: A key of `Card.unknowns`, or the key of `alternative`.
    key: str
    #: The like parts that it is about. Empty for the whole board.
    refs: tuple[str, ...]
    alternative: Alternative | None
    #: The board's life once it is known: off by one error either way, or of either kind.
    shortest_days: float
    longest_days: float


class _Guess(NamedTuple):
    key: str
    refs: tuple[str, ...]
    alternative: Alternative | None
    #: Roughly how far it moves ln of the board's life.
    weight: float
    #: A kind of part, once the guess has turned out one way (−1) or the other (+1).
    settled: Callable[[PartLoad, int], PartLoad]


def checks(assessed: Assessment) -> list[Check]:
    """The one that moves life most comes first."""
    lifetimes, found = assessed.lifetimes, []
    for guess in sorted(_guesses(lifetimes.loads), key=lambda each: -each.weight)[:_MOST_TRIED]:
        boards = ([guess.settled(load, way) for load in lifetimes.loads] for way in (-1, 1))
        days = [lifetimes.curve_of(loads).days_at(assessed.goal.reliability) for loads in boards]
        if max(days) >= _LEAST_FACTOR * min(days):
            found.append(Check(*guess[:3], min(days), max(days)))
    return sorted(found, key=lambda check: check.shortest_days / check.longest_days)


def _guesses(loads: list[PartLoad]) -> Iterator[_Guess]:
    for key in OF_THE_BOARD:
        sizes = (x.first_failure_share * abs(dict(x.member.shared).get(key, 0)) for x in loads)
        if weight := sum(sizes):
            yield _Guess(key, (), None, weight, partial(_with_shared_known, key))
    for load in loads:
        card, share = load.model.card, load.first_failure_share
        # A part with a hot spot has that as its other kind, and no datasheet settles it.
        if (other := card.alternative) and load.member.alternative == OtherKind(
            other.chance, other.life_factor
        ):
            weight = share * min(abs(math.log(other.life_factor)), 2.0)
            yield _Guess(other.key, load.refs, other, weight, partial(_of_known_kind, load.refs))
        if card.calibrated or (card.correction and card.correction.model_error is not None):
            continue
        for key, size in card.unknowns.items():
            if key not in (*OF_THE_BOARD, *_UNCHECKABLE):
                known = partial(_with_own_known, load.refs, size)
                yield _Guess(key, load.refs, None, share * size, known)


def _with_shared_known(key: str, load: PartLoad, way: int) -> PartLoad:
    shared = dict(load.member.shared)
    size = shared.pop(key, 0.0)
    member = load.member._replace(shared=tuple(shared.items()))
    return _with_own_known(load.refs, size, load._replace(member=member), way)


def _with_own_known(refs: tuple[str, ...], size: float, load: PartLoad, way: int) -> PartLoad:
    if load.refs != refs or not size:
        return load
    # Two digits, so that many parts share the forecast's tables.
    error = round(math.sqrt(max(load.member.model_error**2 - size**2, 0.0)), 2)
    member = load.member._replace(model_error=error)
    return load._replace(member=member, paths=load.paths * math.exp(-way * size))


def _of_known_kind(refs: tuple[str, ...], load: PartLoad, way: int) -> PartLoad:
    if load.refs != refs or not (other := load.member.alternative):
        return load
    paths = load.paths / other.life_factor if way > 0 else load.paths
    return load._replace(member=load.member._replace(alternative=None), paths=paths)
