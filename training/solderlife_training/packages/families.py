"""The table of families."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.random import Generator

from solderlife.life.parts.materials import BoardPlate
from solderlife_training.packages import bga, chip, gull_wing, leadless, power, qfn
from solderlife_training.packages.blocks import Geometry
from solderlife_training.packages.draws import Keys


class FamilyFile(NamedTuple):
    """What training needs of a family."""

    geometry: Callable[[Any, BoardPlate], Geometry]
    #: Draws the keys of a random part, which may be impossible.
    draw: Callable[[Generator], Keys]
    #: How often a random part's board has a metal core.
    metal_core_share: float = 0.12


FAMILY_FILES = {
    "chip": FamilyFile(chip.geometry, chip.draw),
    "bga": FamilyFile(bga.geometry, bga.draw),
    "qfn": FamilyFile(qfn.geometry, qfn.draw),
    "gull-wing": FamilyFile(gull_wing.geometry, gull_wing.draw),
    "leadless": FamilyFile(leadless.geometry, leadless.draw, leadless.METAL_CORE_SHARE),
    "power": FamilyFile(power.geometry, power.draw, power.METAL_CORE_SHARE),
}
