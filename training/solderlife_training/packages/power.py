"""A power part: a moulded body on its tab, with leads or lands on the opposite side.

It has one plane of symmetry. So it stands wholly at x > 0, far enough from its mirror image for
the two not to feel each other. Its tab is joint 0.
"""

import msgspec
import numpy as np
from numpy.random import Generator

from solderlife.core.series import Floats
from solderlife.life.parts import Power
from solderlife.life.parts.materials import BoardPlate
from solderlife.life.parts.power import STANDARDS
from solderlife.life.parts.sizes import CLEARANCE_MM, DIE_ATTACH_MM
from solderlife_training.packages import lands
from solderlife_training.packages.blocks import (
    Block,
    Geometry,
    Names,
    PlanGrid,
    board,
    graded,
    grid,
    plate,
)
from solderlife_training.packages.draws import Keys, log_uniform, pick, rounded, some
from solderlife_training.packages.leads import LeadSize, gull_wing_lead

#: How often its board has a metal core.
METAL_CORE_SHARE = 0.2
#: Solder climbs this share of a flat lead's end, from a land that reaches this far beyond it.
_WETTED_SHARE, _TOE_MM = 0.5, 0.3
#: Bricks shrink toward the edges of the tab, where the strain gathers.
_ALONG_TAB = np.array([0, 0.06, 0.2, 0.5, 0.8, 0.94, 1])
_ACROSS_TAB = np.array([0, 0.55, 0.87, 1])


def geometry(part: Power, on: BoardPlate) -> Geometry:
    length = part.body_mm[0]
    behind_mm = 0 if part.seated else part.lead_length_mm
    clear_mm = 2 * (on.thickness_mm + length)
    back = clear_mm + behind_mm
    front, levels_mm = back + length, (on.copper_mm, on.copper_mm + part.standoff_mm)
    underside = levels_mm[1] + (0 if part.seated else CLEARANCE_MM)
    fine, coarse = _plans(part, back)
    heel_mm = part.lead_length_mm - part.foot_mm
    ahead = [_TOE_MM] if part.flat else [heel_mm, part.lead_length_mm]
    around = [
        *(clear_mm - graded(clear_mm, length / 5, 4.0)),
        back - max(heel_mm, 0) * (not part.seated),
        *(front + np.array(ahead)),
    ]
    reach = grid([*fine[0], *around]), fine[1]
    far = grid([*coarse[0], *around]), coarse[1]
    blocks = [*board(on, reach, far, 0.3), *_body(part, back, fine, coarse, underside)]

    sites = [lands.Site(front, y) for y in part.row_mm()]
    shoulder = underside + part.shoulder_mm
    lead = LeadSize(part.lead_length_mm, part.foot_mm, part.lead_width_mm, part.lead_thickness_mm)
    if part.seated:
        under = part.tab_mm[0] * _ALONG_TAB, part.tab_mm[1] / 2 * _ACROSS_TAB
        blocks += lands.soldered(0, lands.Site(back, 0), under, levels_mm)
    else:
        wide = lead._replace(width_mm=part.tab_mm[1])
        site = lands.Site(back, 0, backward=True)
        blocks += gull_wing_lead("copper", wide, 0, site, levels_mm, shoulder)
    for number, site in enumerate(sites, 1):
        if part.flat:
            wetted = underside + _WETTED_SHARE * part.lead_thickness_mm * lands.UP
            under = part.foot_mm * (lands.ALONG - 1), part.lead_width_mm * np.array([-0.5, 0, 0.5])
            toe = lands.Wetted(0, _TOE_MM, wetted)
            blocks += lands.soldered(number, site, under, levels_mm, [toe])
        else:
            blocks += gull_wing_lead("copper", lead, number, site, levels_mm, shoulder)
    middle = back + part.paddle_mm[0] / 2 if part.seated else back
    return Geometry(blocks, np.array([(middle, 0), *(site.position_mm for site in sites)]))


def _plans(part: Power, back: float) -> tuple[PlanGrid, PlanGrid]:
    """A fine grid through the edges of the tab and the lands, and a coarse one for the die."""
    length, width, _ = part.body_mm
    paddle, die = part.paddle_mm, part.die_mm
    inward = part.foot_mm * np.array([1, 0.5]) if part.flat else [_post_mm(part)]
    ends = [paddle[0], *(length - np.array(inward)), length]
    die_ends = (paddle[0] - die[0]) / 2, (paddle[0] + die[0]) / 2
    pins = np.add.outer(part.row_mm(), np.array([-0.5, 0.5]) * part.lead_width_mm).ravel()
    edges = [paddle[1] / 2, width / 2]
    coarse = (
        back + grid([*ends, *die_ends], length / 4),
        grid([*edges, die[1] / 2], width / 4),
    )
    if not part.seated:
        return coarse, coarse
    fine = (
        back + grid([*ends, *(paddle[0] * _ALONG_TAB)]),
        grid([*edges, *(pins if part.flat else paddle[1] / 2 * _ACROSS_TAB)], width / 6),
    )
    return fine, coarse


def _post_mm(part: Power) -> float:
    """How far a gull-wing lead reaches into the body."""
    return 0.15 * part.body_mm[0]


def _body(
    part: Power, back: float, fine: PlanGrid, coarse: PlanGrid, underside: float
) -> list[Block]:
    length, _, height = part.body_mm
    paddle, die, thick = part.paddle_mm, part.die_mm, part.lead_thickness_mm
    seat = np.cumsum([part.seat_mm, DIE_ATTACH_MM, die[2]])
    frame = part.seat_mm - part.tab_thickness_mm
    leads = (0, thick) if part.flat else (part.shoulder_mm, part.shoulder_mm + thick)

    def fill(x: Floats, y: Floats, z: Floats) -> Names:
        x, z = x - back, z - underside
        on_paddle = (x < paddle[0]) & (y < paddle[1] / 2)
        on_die = (abs(x - paddle[0] / 2) < die[0] / 2) & (y < die[1] / 2)
        at_leads = (leads[0] < z) & (z < leads[1])
        on_land = (abs(np.subtract.outer(y, part.row_mm())) < part.lead_width_mm / 2).any(axis=1)
        layer = np.searchsorted(seat, z)
        return np.select(
            [
                on_paddle & (frame < z) & (layer == 0),
                on_die & (layer == 1),
                on_die & (layer == 2),
                at_leads & part.flat & on_land & (x > length - part.foot_mm),
                at_leads & (not part.flat) & (x > length - _post_mm(part)),
            ],
            ["copper", "die_attach", "silicon", "copper", "copper+mould"],
            "mould",
        )

    levels = grid([frame, *seat, *leads, height])
    near = int(np.searchsorted(levels, thick - 0.005)) if part.flat else 1
    return plate(fill, fine, coarse, underside + levels, near)


def draw(random: Generator) -> Keys:
    """A standard package, stretched, and with some of its sizes changed."""
    usual = list(STANDARDS.values())[random.integers(len(STANDARDS))]
    body = np.array(usual.body) * log_uniform(random, 0.75, 1.25) * random.uniform(0.88, 1.12, 3)
    pins = usual.pins
    if usual.tab == "underside" and random.random() < 0.35:
        pins = pick(random, {1: 0.1, 2: 0.1, 3: 0.25, 4: 0.1, 5: 0.2, 7: 0.2, 11: 0.05})
    keys = {"body_mm": body, "pins": pins, "leads": usual.leads, "tab": usual.tab}
    part = msgspec.convert(rounded(keys) | {"family": "power"}, Power)

    def near(size_mm: float) -> float:
        return size_mm * log_uniform(random, 0.72, 1.35)

    return keys | some(
        random,
        tab_mm=part.tab_mm * random.uniform(0.75, 1.15, 2),
        foot_mm=near(part.foot_mm),
        lead_width_mm=near(part.lead_width_mm),
        lead_thickness_mm=near(part.lead_thickness_mm),
        die_mm=[*(part.paddle_mm * random.uniform(0.25, 0.9, 1)), log_uniform(random, 0.06, 0.35)],
        standoff_mm=log_uniform(random, 0.03, 0.1),
        **({"tab_thickness_mm": near(part.tab_thickness_mm)} if part.seated else {}),
        **({} if part.flat else {"lead_length_mm": near(part.lead_length_mm)}),
    )
