"""From a part's description to its model, without the training tools."""

import math
from collections.abc import Collection
from functools import lru_cache

import msgspec

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.life.parts import Part
from solderlife.life.parts.fatigue import BOARD_ERROR_PPM, PLASTIC_ERROR_PPM, fatigue, life_law
from solderlife.life.parts.guesses import GUESS_ERRORS, unknowns_of
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.network import FOLDER, conditioned_model, map_in, network_in
from solderlife.life.parts.quantities import coordinates, quantities
from solderlife.life.parts.signature_map import CHAMBER, ELASTIC, HARD_DAY, PROBES
from solderlife.life.temperature.model.card import Alternative
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import shipped_folder

#: A kind that lives this many times as long as the other never matters, and nor does more.
_MOST_FACTOR = 1000.0


class NoModelError(InputError):
    """The part is possible, but outside what the shipped network covers."""


def part_model(part: Part, mounting: Mounting, assumed: Collection[str] = ()) -> Model:
    """Like parts get the same object. `assumed` are the keys that were guessed."""
    matter = {*GUESS_ERRORS, doubt.key} if (doubt := part.doubt) else GUESS_ERRORS
    return _part_model(part, mounting, frozenset(assumed).intersection(matter))


@lru_cache(maxsize=256)
def _part_model(part: Part, mounting: Mounting, assumed: frozenset[str]) -> Model:
    for name, value, low, high, _ in (q for q in quantities(part, mounting) if not q.covered):
        raise NoModelError(
            f"{name} is {value:.3g}, and the shipped network covers {low:g} to {high:g}; "
            "`solderlife-train rebuild --board FILE --part REF --out FOLDER` builds it a model of "
            "its own"
        )
    part, alternative = _either(part, mounting, assumed)
    folder, signature = shipped_folder() / FOLDER, _signature(part, mounting)
    # A board that expands more is the harmful case, and so the one that the bounds must hold.
    ppm = BOARD_ERROR_PPM[mounting.core], PLASTIC_ERROR_PPM
    regressions = map_in(folder, part.family).regressions
    life = fatigue(
        part,
        mounting.alloy,
        math.exp(signature[ELASTIC]),
        unknowns_of(_log_life, part, mounting, assumed, *ppm),
        (regressions[HARD_DAY].error + regressions[ELASTIC].error)
        / 2,  # damage is about half of each
        network_in(folder)[0].error,
        core=mounting.core,
    )
    return conditioned_model(folder, part, mounting, signature, life, alternative)


def _either(
    part: Part, mounting: Mounting, assumed: Collection[str]
) -> tuple[Part, Alternative | None]:
    """The part to model, and the other that it may be. At even odds, the weaker is modelled."""
    if not (doubt := part.doubt) or doubt.key not in assumed:
        return part, None
    key, stated, value, chance = doubt.key, doubt.stated, doubt.other, doubt.chance
    other = msgspec.structs.replace(part, **{key: value})
    factor = math.exp(_log_life(other, mounting) - _log_life(part, mounting))
    if chance >= 0.5 and factor < 1:
        part, stated, value, chance, factor = other, value, stated, 1 - chance, 1 / factor
    factor = float(f"{min(max(factor, 1 / _MOST_FACTOR), _MOST_FACTOR):.3g}")
    return part, Alternative(key, stated, value, chance, factor, doubt.question)


def _log_life(part: Part, mounting: Mounting) -> float:
    """Midway between a hard day and a chamber."""
    signature = _signature(part, mounting)
    law = life_law(part, mounting.alloy, math.exp(signature[ELASTIC]))
    cycles = (law.cycles(math.exp(signature[n]), *PROBES[n][:2]) for n in (HARD_DAY, CHAMBER))
    return math.log(math.prod(cycles)) / 2


@lru_cache(maxsize=256)
def _signature(part: Part, mounting: Mounting) -> Floats:
    return map_in(shipped_folder() / FOLDER, part.family)(coordinates(part, mounting))
