"""The table of families."""

from collections.abc import Callable
from typing import Any

from solderlife.life.parts.materials import BoardPlate
from solderlife_training.packages import bga, chip, gull_wing, leadless, qfn
from solderlife_training.packages.blocks import Geometry

#: One file of geometry for each family.
GEOMETRIES: dict[str, Callable[[Any, BoardPlate], Geometry]] = {
    "chip": chip.geometry,
    "bga": bga.geometry,
    "qfn": qfn.geometry,
    "gull-wing": gull_wing.geometry,
    "leadless": leadless.geometry,
}
