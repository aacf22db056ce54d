"""What the shipped map knows of a part: a few quantities, and the range that it covers of each.

A quantity without a range is derived from the others. It is there, as the elastic stresses are,
because life depends on it in a simpler way. Each family lists its own quantities.
"""

import math

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts import Part
from solderlife.life.parts.elastic import joint_stresses
from solderlife.life.parts.materials import plate_of
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Quantity, flag

#: Solder as it acts in a small swing, in a day, and in a chamber, where it creeps most.
_SHEAR_MODULI_MPA = 10_000, 2000, 300
#: How many coordinates describe the load: the stress with each modulus, and the alloy.
LOAD = 4
#: The place of the "metal core" flag among the coordinates.
METAL_CORE = 7
#: By core: the range of the board's expansion in ppm/K, and of its modulus in GPa.
BOARD_RANGES = {
    "fr4": ((11, 21), (14, 42)),
    "aluminium": ((22, 25), (65, 75)),
    "copper": ((16, 18), (110, 130)),
}


def quantities(part: Part, mounting: Mounting) -> list[Quantity]:
    expansions, moduli = BOARD_RANGES[mounting.core]
    return [
        flag("tin-lead", mounting.alloy == "sn63pb37"),
        Quantity("the board's thickness_mm", mounting.thickness_mm, 0.5, 3.2),
        Quantity("the board's cte_ppm_per_k", mounting.expansion_ppm, *expansions, linear=True),
        Quantity("the board's modulus_gpa", mounting.stiffness_gpa, *moduli),
        flag("metal core", mounting.core != "fr4"),
        *part.quantities(mounting),
    ]


def coordinates(part: Part, mounting: Mounting) -> Floats:
    """Where the map has this part. The first `LOAD` say how hard its worst joint is loaded."""
    stresses = joint_stresses(part, plate_of(mounting), _SHEAR_MODULI_MPA)
    stiff, middling, soft = np.linalg.norm(stresses, axis=2).max(axis=1)
    load = np.log([middling, stiff / middling, soft / middling])
    described = [q.value if q.linear else math.log(q.value) for q in quantities(part, mounting)]
    return np.concatenate([load, described, stresses[1].max(axis=0) / middling])
