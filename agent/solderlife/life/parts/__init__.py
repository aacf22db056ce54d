"""Parts as a datasheet describes them. Each family is one class in one file."""

from typing import get_args

from solderlife.life.parts.bga import Bga as Bga
from solderlife.life.parts.chip import Chip as Chip
from solderlife.life.parts.gull_wing import GullWing as GullWing
from solderlife.life.parts.leadless import Leadless as Leadless
from solderlife.life.parts.power import Power as Power
from solderlife.life.parts.qfn import Qfn as Qfn

#: The table of families. Add a new one at the end, since its place seeds its random parts.
Part = Chip | Bga | Qfn | GullWing | Leadless | Power
FAMILIES: dict[str, type[Part]] = {each.__struct_config__.tag: each for each in get_args(Part)}
