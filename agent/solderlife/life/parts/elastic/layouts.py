"""Each family as a block of a few boxes, and the joints that tie it to the board."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts import Bga, Chip, GullWing, Leadless, Part, Qfn
from solderlife.life.parts.elastic.bars import compliance
from solderlife.life.parts.elastic.solids import Box, Solid, solid
from solderlife.life.parts.gull_wing import CLEARANCE_MM
from solderlife.life.parts.leadless import FRAME_MM
from solderlife.life.parts.materials import Material, Materials
from solderlife.life.parts.outline import DIE_ATTACH_MM

_MATERIALS = Materials().by_name()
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
    #: For a patch of a large pad, whose own fatigue does not count: the width of that pad.
    pad_mm: float = 0.0


Layout = tuple[Solid, list[Joints]]


def layout_of(part: Part) -> Layout:
    """The body, whose z is from its underside, and its joints."""
    return _LAYOUTS[part.family](part)


def give(material: Material, section_mm: Sequence[float], z_mm: float, way: int) -> Floats:
    """The compliance of a surface close around a joint, which smooth functions leave out."""
    _, through, shear, through_shear = material.moduli_mpa
    length_mm = way * _LOCAL * math.sqrt(math.prod(section_mm))
    moduli = through, math.sqrt(shear * through_shear)
    return compliance((0, 0, z_mm), 2, length_mm, section_mm, moduli)


def _bare(places_mm: Floats, section_mm: Any, height_mm: float, under: str, **keys: Any) -> Joints:
    lead = give(_MATERIALS[under], section_mm, height_mm, 1)
    return Joints(places_mm, section_mm, height_mm, lead, (0, 0, height_mm), **keys)


def _box(name: str, plan_mm: Sequence[float], low: float, high: float, within: str = "") -> Box:
    spans = (0, plan_mm[0] / 2), (0, plan_mm[1] / 2), (low, high)
    return Box(_MATERIALS[name], spans, _MATERIALS.get(within))


def _die(die_mm: Sequence[float], seat_mm: float, mould: str) -> list[Box]:
    glued = seat_mm + DIE_ATTACH_MM
    return [
        _box("die_attach", die_mm, seat_mm, glued, mould),
        _box("silicon", die_mm, glued, glued + die_mm[2], mould),
    ]


def _body(boxes: list[Box], inner_mm: Sequence[float], level_mm: float = 0) -> Solid:
    """The first box is the whole body. Knots gather at its edge and at that of `inner_mm`."""
    *plan, (_, height) = boxes[0].spans_mm
    lines = []
    for (_, edge), inner in zip(plan, inner_mm, strict=False):
        at = min(max(inner / 2 / edge, 0.2), 0.85)
        lines.append(tuple(edge * share for share in (0, 0.65 * at, at, (1 + at) / 2, 1)))
    levels = [z for box in boxes[1:] for z in box.spans_mm[2]] or [height / 3, 2 * height / 3]
    return solid((*lines, (0, *levels, height)), tuple(boxes), level_mm)


def _chip(part: Chip) -> Layout:
    length, width, height = part.body_mm
    across = (np.arange(3) + 0.5) * width / 6
    places = np.column_stack([np.full(3, (length - part.termination_mm) / 2), across])
    joints = _bare(places, (part.termination_mm, width / 6), part.standoff_mm, part.material)
    inner = length - 2 * part.termination_mm, 0.7 * width
    return _body([_box(part.material, part.body_mm, 0, height)], inner), [joints]


def _bga(part: Bga) -> Layout:
    balls, side = part.balls_mm(), math.sqrt(math.pi) / 4 * (part.pad_mm + part.widest_mm)
    joints = _bare(balls[(balls >= 0).all(axis=1)], (side, side), part.standoff_mm, part.material)
    if not part.moulded:
        whole = _box(part.material, part.body_mm, 0, part.body_mm[2])
        return _body([whole], [0.6 * side for side in part.body_mm]), [joints]
    boxes = [
        _box("bga_mould", part.body_mm, 0, part.body_mm[2]),
        _box(part.material, part.body_mm, 0, part.substrate_mm, "bga_mould"),
        *_die(part.die_mm, part.substrate_mm, "bga_mould"),
    ]
    return _body(boxes, part.die_mm), [joints]


def _rows(part: Qfn | GullWing | Leadless, beyond_mm: float, joints: Joints) -> list[Joints]:
    """`joints` along each side that has a row, their middles that far beyond the body's edge."""
    return [
        joints._replace(
            places_mm=np.array([(part.body_mm[axis] / 2 + beyond_mm, at) for at in row]),
            turned=bool(axis),
        )
        for axis in range(2)
        if len(row := part.row_mm(1 - axis))
    ]


def _qfn(part: Qfn) -> Layout:
    long_mm, frame = part.land_mm[0], (0, part.substrate_mm)
    framed = part.substrate == "lead-frame"
    under = "copper+mould" if framed else "laminate"
    joints = _rows(part, -long_mm / 2, _bare(np.empty(0), part.land_mm, part.standoff_mm, under))
    boxes = [
        _box("mould", part.body_mm, 0, part.body_mm[2]),
        _box("copper", part.exposed_pad_mm, *frame, "mould")
        if framed
        else _box("laminate", part.body_mm, *frame, "mould"),
        *_die(part.die_mm, part.substrate_mm, "mould"),
    ]
    boxes += _frame(part, joints, frame) if framed else []
    inner_mm = part.exposed_pad_mm if all(part.exposed_pad_mm) else part.die_mm
    return _body(boxes, inner_mm), joints + _middle_pad(part, "copper")


def _frame(part: Qfn | Leadless, rows: list[Joints], levels_mm: tuple[float, float]) -> list[Box]:
    """The copper of each row of lands, spread along the row."""
    long_mm, wide_mm = part.land_mm
    boxes = []
    for row in rows:
        middle, last = row.places_mm[-1]
        spans = [(middle - long_mm / 2, middle + long_mm / 2), (0, last + wide_mm / 2)]
        filled = wide_mm * part.rows[not row.turned] / (2 * last + wide_mm)
        lands = *spans[:: -1 if row.turned else 1], levels_mm
        boxes.append(Box(_MATERIALS["copper"], lands, _MATERIALS["mould"], filled))
    return boxes


def _middle_pad(part: Qfn | Leadless, under: str) -> list[Joints]:
    if not all(part.exposed_pad_mm):
        return []
    patch = np.array(part.exposed_pad_mm) / 10
    places = (np.indices((5, 5)).reshape(2, -1).T + 0.5) * patch
    return [_bare(places, patch, part.standoff_mm, under, pad_mm=min(part.exposed_pad_mm))]


def _leadless(part: Leadless) -> Layout:
    (long_mm, wide_mm), framed = part.land_mm, part.material == "lead-frame"
    one = _bare(np.empty(0), part.land_mm, part.standoff_mm, part.terminal)
    rows = _rows(part, -long_mm / 2 - part.margin_mm, one)
    boxes = [_box("mould" if framed else part.material, part.body_mm, 0, part.body_mm[2])]
    if framed:
        boxes.append(_box("copper", part.exposed_pad_mm, 0, FRAME_MM, "mould"))
        boxes += _frame(part, rows, (0, FRAME_MM))
    # A wide pad acts along its whole width, so each is cut in four.
    across = np.outer(np.arange(4) - 1.5, (0, wide_mm / 4))
    cut = _bare(np.empty(0), (long_mm, wide_mm / 4), part.standoff_mm, part.terminal)
    joints = []
    for row in rows:
        places = (row.places_mm[:, None] + across).reshape(-1, 2)
        joints.append(cut._replace(places_mm=places[places[:, 1] > 0], turned=row.turned))
    inner_mm = [side - 2 * (long_mm + part.margin_mm) for side in part.body_mm[:2]]
    return _body(boxes, inner_mm), joints + _middle_pad(part, part.terminal)


def _gull_wing(part: GullWing) -> Layout:
    metal, thick, wide = _MATERIALS[part.material], part.lead_thickness_mm, part.lead_width_mm
    frame = (part.body_mm[2] - thick) / 2
    boxes = [
        _box("mould", part.body_mm, 0, part.body_mm[2]),
        _box(f"{part.material}+mould", part.body_mm, frame, frame + thick, "mould"),
        _box(part.material, part.die_mm, frame, frame + thick, f"{part.material}+mould"),
        *_die(part.die_mm, frame + thick, "mould"),
    ]
    beyond_mm, moduli = part.lead_length_mm - part.foot_mm / 2, metal.moduli_mpa[::2]
    # The leg is free from the top of the foot, and the shoulder some way into the mould.
    leg, foot = (thick - part.foot_mm) / 2, part.standoff_mm + thick
    top = part.standoff_mm + CLEARANCE_MM + part.body_mm[2] / 2
    lead = compliance((leg, 0, foot), 2, top - foot, (thick, wide), moduli)
    lead += compliance((leg, 0, top), 0, -beyond_mm - leg - thick, (wide, thick), moduli)
    one = Joints(
        np.empty(0),
        (part.foot_mm, wide),
        part.standoff_mm,
        lead,
        (-beyond_mm, 0, top),
        metal.cte_ppm_per_k,
    )
    return _body(boxes, part.die_mm, part.body_mm[2] / 2), _rows(part, beyond_mm, one)


_LAYOUTS: dict[str, Callable[[Any], Layout]] = {
    "chip": _chip,
    "bga": _bga,
    "qfn": _qfn,
    "gull-wing": _gull_wing,
    "leadless": _leadless,
}
