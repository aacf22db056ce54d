"""From a part's description to its model, without the training tools."""

import math
from collections.abc import Collection
from functools import lru_cache

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.life.parts import Part, mirroring
from solderlife.life.parts.estimate_cache import kept_estimate
from solderlife.life.parts.fatigue import fatigue
from solderlife.life.parts.guesses import GUESS_ERRORS
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.network import FOLDER, conditioned_model, network_in
from solderlife.life.parts.quantities import quantities
from solderlife.life.parts.signature_map import ELASTIC
from solderlife.life.temperature.model.card import MIRRORED, OUT_OF_RANGE
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import shipped_folder

#: The error in ln life that is added for a quantity as far outside its range as is allowed.
_EXCESS_ERROR = 0.5


class NoModelError(InputError):
    """The part is possible, but far outside what the shipped network covers."""


def part_model(
    part: Part, mounting: Mounting, assumed: Collection[str] = (), mirrored: bool = False
) -> Model:
    """Like parts get the same object. `assumed` are the keys that were guessed."""
    matter = {*GUESS_ERRORS, doubt.key} if (doubt := part.doubt) else GUESS_ERRORS
    return _part_model(part, mounting, frozenset(assumed).intersection(matter), mirrored)


@lru_cache(maxsize=256)
def _part_model(part: Part, mounting: Mounting, assumed: frozenset[str], mirrored: bool) -> Model:
    unknowns = {OUT_OF_RANGE: _EXCESS_ERROR * _excess(part, mounting)}
    found, folder = kept_estimate(part, mounting, assumed), shipped_folder() / FOLDER
    factor, unknowns[MIRRORED] = mirroring.derating(part, mounting) if mirrored else (1.0, 0.0)
    life = fatigue(
        found.part,
        mounting.alloy,
        math.exp(found.signature[ELASTIC]),
        found.unknowns | unknowns,
        found.error,
        network_in(folder)[0].error,
        core=mounting.core,
    )
    life = msgspec.structs.replace(life, life_factor=factor, own_heat_factor=found.own_heat_factor)
    signature = np.array(found.signature)
    return conditioned_model(folder, found.part, mounting, signature, life, found.alternative)


def _excess(part: Part, mounting: Mounting) -> float:
    """How far the part lies outside the ranges, all told."""
    described = quantities(part, mounting)
    for name, value, low, high, _ in (each for each in described if each.excess > 1):
        raise NoModelError(
            f"{name} is {value:.3g}, and the shipped network covers {low:g} to {high:g}; "
            "`solderlife-train rebuild --board FILE --part REF --out FOLDER` builds it a model of "
            "its own"
        )
    return math.hypot(*(each.excess for each in described))
