"""What the map says of a part: its signature, and how far each guess moves its life."""

import math
from collections.abc import Collection
from functools import cache, partial

import msgspec
import numpy as np

from solderlife.life.parts import Part
from solderlife.life.parts.elastic.solids import solid
from solderlife.life.parts.fatigue import BOARD_ERROR_PPM, PLASTIC_ERROR_PPM, life_law
from solderlife.life.parts.guesses import LogLife, expansion_unknowns
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.network import FOLDER, map_in
from solderlife.life.parts.quantities import coordinates
from solderlife.life.parts.signature_map import CHAMBER, ELASTIC, HARD_DAY, PROBES, SignatureMap
from solderlife.life.temperature.model.card import Alternative
from solderlife.life.temperature.model_folder import shipped_folder

#: A kind that lives this many times as long as the other never matters, and nor does more.
_MOST_FACTOR = 1000.0
#: A hot spot in a cool board acts as a board that expands by this share. It was chosen on the runs
#: of `benchmarks/gradient.py`. A hot disc in a thin plate grows by (1 + Poisson's ratio) / 2: 0.58.
_HOT_SPOT_SHARE = 0.42


class Estimate(msgspec.Struct, frozen=True):
    #: The part that is modelled, and the other kind that it may be.
    part: Part
    alternative: Alternative | None
    signature: list[float]
    unknowns: dict[str, float]
    #: The map's own error in ln life.
    error: float
    own_heat_factor: float


def estimate(part: Part, mounting: Mounting, assumed: Collection[str]) -> Estimate:
    """`assumed` are the keys that were guessed."""
    known = map_in(shipped_folder() / FOLDER, part.family)
    life = cache(partial(log_life, known))
    part, alternative = _either(life, part, mounting, assumed)
    at, step_ppm = coordinates(part, mounting), BOARD_ERROR_PPM[mounting.core]
    unknowns = expansion_unknowns(life, part, mounting, (step_ppm, -step_ppm), PLASTIC_ERROR_PPM)
    unknowns |= {
        key: error
        for key, error in known.size_errors(at).items()
        if key in assumed and np.any(getattr(part, key))
    }
    # About half of the damage is steady creep, and half is primary creep.
    error = (known.regressions[HARD_DAY].error + known.regressions[ELASTIC].error) / 2
    own_heat = _own_heat_factor(life, part, mounting)
    return Estimate(part, alternative, known(at).tolist(), unknowns, error, own_heat)


def _own_heat_factor(life: LogLife, part: Part, mounting: Mounting) -> float:
    """Only a shorter life counts. A metal core spreads the heat, and so has no hot spot."""
    if mounting.core != "fr4":
        return 1.0
    held = msgspec.structs.replace(mounting, cte_ppm_per_k=_HOT_SPOT_SHARE * mounting.expansion_ppm)
    return float(f"{math.exp(min(life(part, held) - life(part, mounting), 0)):.3g}")


def _either(
    life: LogLife, part: Part, mounting: Mounting, assumed: Collection[str]
) -> tuple[Part, Alternative | None]:
    """The part to model, and the other that it may be. At even odds, the weaker is modelled."""
    if not (doubt := part.doubt) or doubt.key not in assumed:
        return part, None
    key, stated, value, chance = doubt.key, doubt.stated, doubt.other, doubt.chance
    other = msgspec.structs.replace(part, **{key: value})
    factor = math.exp(life(other, mounting) - life(part, mounting))
    if chance >= 0.5 and factor < 1:
        part, stated, value, chance, factor = other, value, stated, 1 - chance, 1 / factor
    factor = float(f"{min(max(factor, 1 / _MOST_FACTOR), _MOST_FACTOR):.3g}")
    return part, Alternative(key, stated, value, chance, factor, doubt.question)


def log_life(known: SignatureMap, part: Part, mounting: Mounting) -> float:
    """Midway between a hard day and a chamber."""
    signature = known(coordinates(part, mounting))
    law = life_law(part, mounting.alloy, math.exp(signature[ELASTIC]))
    cycles = (law.cycles(math.exp(signature[n]), *PROBES[n][:2]) for n in (HARD_DAY, CHAMBER))
    return math.log(math.prod(cycles)) / 2


def release_memory() -> None:
    """Forget the maps and the last solids, which take some MiB and are only needed to estimate."""
    map_in.cache_clear()
    solid.cache_clear()
