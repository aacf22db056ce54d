"""What the shipped map knows of a part: a few quantities, and the range that it covers of each.

A quantity without a range is derived from the others. It is there, as the elastic stresses are,
because life depends on it in a simpler way. Each family lists its own quantities.
Add a new one at the end of its list, since `earlier.py` reads the first ones by their places.
"""

import math

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts import Part
from solderlife.life.parts.elastic import joint_stresses
from solderlife.life.parts.elastic.layouts import MATERIALS
from solderlife.life.parts.materials import plate_of
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Quantity, flag

#: Solder as it acts in a small swing, in a day, and in a chamber, where it creeps most.
_SHEAR_MODULI_MPA = 10_000, 2000, 300
#: How many coordinates describe the load: the stress with each modulus, and the alloy.
LOAD = 4
_STEP_PPM = 2.0
#: By core: the range of the board's expansion in ppm/K, and of its modulus in GPa.
BOARD_RANGES = {
    "fr4": ((6, 21), (14, 42)),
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
    plate = plate_of(mounting)
    stresses = joint_stresses(part, plate, _SHEAR_MODULI_MPA)
    by_joint = np.linalg.norm(stresses, axis=2)
    stiff, middling, soft = by_joint.max(axis=1)
    load = np.log([middling, stiff / middling, soft / middling])
    described = [q.value if q.linear else math.log(q.value) for q in quantities(part, mounting)]
    # Where the loads of part and board nearly cancel, the estimate is least sure. It then changes
    # fast with the board's expansion.
    more = msgspec.structs.replace(plate, cte_ppm_per_k=plate.cte_ppm_per_k + _STEP_PPM)
    on_more = np.linalg.norm(joint_stresses(part, more, _SHEAR_MODULI_MPA)[1], axis=1).max()
    # The estimate leaves out how a terminal and the board strain the solder between them.
    local_ppm = plate.cte_ppm_per_k - MATERIALS[part.terminal or "copper"].cte_ppm_per_k
    corrections = on_more / middling, math.hypot(local_ppm, 1), by_joint[1].mean() / middling
    return np.hstack([load, described, stresses[1].max(axis=0) / middling, np.log(corrections)])
