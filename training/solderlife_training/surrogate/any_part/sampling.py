"""Random parts and boards, spread over the ranges that the map covers."""

import msgspec
import numpy as np
from numpy.random import Generator

from solderlife.life.parts import FAMILIES, Part
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.quantities import BOARD_RANGES, quantities
from solderlife_training.packages.draws import Keys, log_uniform, pick, rounded, some
from solderlife_training.packages.families import FAMILY_FILES

#: Ordinary FR-4 expands by at least this. That share of laminates is drawn from the whole range.
_LEAST_USUAL_PPM, _LOW_EXPANSION_SHARE = 11, 0.5


def sample(family: str, seed: int, number: int) -> tuple[Part, Mounting]:
    """The same arguments always give the same part."""
    random = np.random.default_rng([seed, list(FAMILIES).index(family), number])
    own = FAMILY_FILES[family]
    while True:
        try:
            part: Part = msgspec.convert(rounded(own.draw(random)) | {"family": family}, Part)
        except msgspec.ValidationError:
            continue
        mounting = msgspec.convert(rounded(_mounting(random, own.metal_core_share)), Mounting)
        if all(quantity.covered for quantity in quantities(part, mounting)):
            return part, mounting


def _mounting(random: Generator, metal: float) -> Keys:
    core = pick(random, {"fr4": 1 - metal, "aluminium": 0.75 * metal, "copper": 0.25 * metal})
    expansions, moduli = BOARD_RANGES[core]
    if core == "fr4" and random.random() > _LOW_EXPANSION_SHARE:
        expansions = _LEAST_USUAL_PPM, expansions[1]
    stated = some(
        random, cte_ppm_per_k=random.uniform(*expansions), modulus_gpa=log_uniform(random, *moduli)
    )
    return stated | {
        "core": core,
        "thickness_mm": 1.6 if random.random() < 0.3 else log_uniform(random, 0.5, 3.2),
        "alloy": pick(random, {"sac305": 0.75, "sn63pb37": 0.25}),
    }
