"""A part as a block of a few boxes, and the joints that tie it to the board."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts.elastic.bars import compliance
from solderlife.life.parts.elastic.solids import Box, Solid, solid
from solderlife.life.parts.materials import Material, Materials
from solderlife.life.parts.sizes import DIE_ATTACH_MM

MATERIALS = Materials().by_name()
MOULD_PPM = MATERIALS["mould"].cte_ppm_per_k
#: What gives way under a joint acts as a bar this long, beside the root of the joint's area.
_LOCAL = 0.15


class Joints(NamedTuple):
    """Like joints. In their own frame, x points outward and the origin is on the board."""

    #: (joints, 2). For `turned` joints, which point along y, x and y are swapped.
    places_mm: Floats
    section_mm: tuple[float, float]
    height_mm: float
    #: The compliance from the solder to the part's body, where it meets it, and its expansion.
    lead: Floats
    reach_mm: tuple[float, float, float]
    lead_ppm: float = 0.0
    turned: bool = False
    #: For a patch of a large pad, whose own stress is left out: the width of that pad.
    pad_mm: float = 0.0


#: The body, whose z is measured from its underside, and its joints.
Layout = tuple[Solid, list[Joints]]


def give(material: Material, section_mm: Sequence[float], z_mm: float, way: int) -> Floats:
    """The compliance of a surface close around a joint, which smooth functions leave out."""
    _, through, shear, through_shear = material.moduli_mpa
    length_mm = way * _LOCAL * math.sqrt(math.prod(section_mm))
    moduli = through, math.sqrt(shear * through_shear)
    return compliance((0, 0, z_mm), 2, length_mm, section_mm, moduli)


def bare_joints(
    places_mm: Floats, section_mm: Any, height_mm: float, under: str, **keys: Any
) -> Joints:
    lead = give(MATERIALS[under], section_mm, height_mm, 1)
    return Joints(places_mm, section_mm, height_mm, lead, (0, 0, height_mm), **keys)


def gull_wing_joints(
    metal: str,
    foot_mm: tuple[float, float],
    standoff_mm: float,
    length_mm: float,
    thickness_mm: float,
    top_mm: float,
) -> Joints:
    """Leads that reach `length_mm` from the body, which they leave `top_mm` above the board."""
    material, thick, (long, wide) = MATERIALS[metal], thickness_mm, foot_mm
    beyond_mm, moduli = length_mm - long / 2, material.moduli_mpa[::2]
    # The leg is free from the top of the foot, and the shoulder some way into the mould.
    leg, foot = (thick - long) / 2, standoff_mm + thick
    lead = compliance((leg, 0, foot), 2, top_mm - foot, (thick, wide), moduli)
    lead += compliance((leg, 0, top_mm), 0, -beyond_mm - leg - thick, (wide, thick), moduli)
    reach_mm = -beyond_mm, 0, top_mm
    return Joints(np.empty(0), foot_mm, standoff_mm, lead, reach_mm, material.cte_ppm_per_k)


def box(name: str, plan_mm: Sequence[float], low: float, high: float, within: str = "") -> Box:
    spans = (0, plan_mm[0] / 2), (0, plan_mm[1] / 2), (low, high)
    return Box(MATERIALS[name], spans, MATERIALS.get(within))


def die_boxes(die_mm: Sequence[float], seat_mm: float, mould: str) -> list[Box]:
    glued = seat_mm + DIE_ATTACH_MM
    return [
        box("die_attach", die_mm, seat_mm, glued, mould),
        box("silicon", die_mm, glued, glued + die_mm[2], mould),
    ]


def body_of(boxes: list[Box], inner_mm: Sequence[float], level_mm: float = 0) -> Solid:
    """The first box is the whole body. Knots gather at its edge and at that of `inner_mm`."""
    *plan, (_, height) = boxes[0].spans_mm
    lines = []
    for (_, edge), inner in zip(plan, inner_mm, strict=False):
        at = min(max(inner / 2 / edge, 0.2), 0.85)
        lines.append(tuple(edge * share for share in (0, 0.65 * at, at, (1 + at) / 2, 1)))
    levels = [z for each in boxes[1:] for z in each.spans_mm[2]] or [height / 3, 2 * height / 3]
    return solid((*lines, (0, *levels, height)), tuple(boxes), level_mm)


def middle_pad(size_mm: Sequence[float], standoff_mm: float, under: str) -> list[Joints]:
    if not all(size_mm):
        return []
    patch = np.array(size_mm) / 10
    places = (np.indices((5, 5)).reshape(2, -1).T + 0.5) * patch
    return [bare_joints(places, patch, standoff_mm, under, pad_mm=min(size_mm))]
