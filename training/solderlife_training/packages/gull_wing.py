"""A moulded body on gull-wing leads, and on an exposed pad if it has one."""

import math

import numpy as np
from numpy.random import Generator

from solderlife.core.series import Floats
from solderlife.life.parts import GullWing
from solderlife.life.parts.materials import BoardPlate
from solderlife.life.parts.sizes import CLEARANCE_MM, DIE_ATTACH_MM
from solderlife_training.packages import lands
from solderlife_training.packages.blocks import (
    Block,
    Geometry,
    Names,
    board,
    grid,
    is_square,
    within,
)
from solderlife_training.packages.draws import Keys, draw_rows, log_uniform, pick, some
from solderlife_training.packages.leads import LeadSize, gull_wing_lead


def geometry(part: GullWing, on: BoardPlate) -> Geometry:
    pad_mm = part.exposed_pad_mm or (0, 0)
    diagonal = is_square(part.body_mm, part.rows, part.die_mm, pad_mm)
    sole = on.copper_mm + part.standoff_mm
    underside = sole + CLEARANCE_MM
    longest_mm = max(part.body_mm[:2]) / 6
    outward = np.array([0, part.lead_length_mm - part.foot_mm, part.lead_length_mm])
    x, y = (
        grid([pad / 2, *(side / 2 + outward)], longest_mm)
        for side, pad in zip(part.body_mm, pad_mm, strict=False)
    )
    blocks = [
        *board(on, (x, y), (x, y), 0.4),
        _body(part, underside, longest_mm),
        *lands.middle_pad((x, y), pad_mm, (on.copper_mm, underside)),
    ]
    sites, shoulder = lands.sites(part), underside + part.frame_mm
    size = LeadSize(part.lead_length_mm, part.foot_mm, part.lead_width_mm, part.lead_thickness_mm)
    for number, site in enumerate(sites):
        blocks += gull_wing_lead(part.material, size, number, site, (on.copper_mm, sole), shoulder)
    return Geometry(blocks, np.array([site.position_mm for site in sites]), diagonal)


def _body(part: GullWing, underside: float, longest_mm: float) -> Block:
    """The die sits on a paddle of the leads' metal; around it, inner leads fill half the frame."""
    thick, (paddle_mm, seat), metal = part.lead_thickness_mm, part.paddle, part.material
    levels = seat + np.cumsum([0, thick, DIE_ATTACH_MM, part.die_mm[2]])

    def fill(x: Floats, y: Floats, z: Floats) -> Names:
        layer = np.searchsorted(levels, z - underside)
        die, paddle = within(x, y, part.die_mm), within(x, y, paddle_mm)
        inner_leads = (abs(z - underside - part.frame_mm - thick / 2) < thick / 2) & ~paddle
        return np.select(
            [(layer == 1) & paddle, (layer == 2) & die, (layer == 3) & die, inner_leads],
            [metal, "die_attach", "silicon", f"{metal}+mould"],
            "mould",
        )

    x, y = (
        grid([die / 2, paddle / 2, max(die / 2, paddle / 2, side / 2 - 0.3), side / 2], longest_mm)
        for die, paddle, side in zip(part.die_mm[:2], paddle_mm, part.body_mm, strict=False)
    )
    z = grid([*levels, part.frame_mm, part.frame_mm + thick, part.body_mm[2]])
    return Block(fill, (x, y, underside + z), host=True)


def draw(random: Generator) -> Keys:
    kind = pick(random, {"four rows": 0.25, "two rows": 0.55, "diode": 0.2})
    four = kind == "four rows"
    side = log_uniform(random, *((5, 28) if four else (1.5, 22)))
    wider = [] if four else [0.65, 0.95, 1.27, 1.27, 1.9, 2.54, 5]
    pitch = random.choice([0.4, 0.5, 0.5, 0.65, 0.8, *wider])
    keys = draw_rows(random, side, pitch, 0.6, four)
    if kind == "diode":
        length = log_uniform(random, 1.2, 11)
        pitch = min(length * random.uniform(0.5, 1), 7)
        keys = {"body_mm": np.array([length, pitch]), "pitch_mm": pitch, "pins": 2, "rows": [0, 1]}
        keys["lead_width_mm"] = pitch * log_uniform(random, 0.1, 0.65)
    body, reach = keys["body_mm"], log_uniform(random, 0.3, 2)
    keys["lead"] = pick(random, {"copper": 0.72, "alloy-42": 0.28})
    if random.random() < 0.5:
        keys |= {"lead_length_mm": reach} | some(random, foot_mm=reach * random.uniform(0.4, 0.8))
    seat = body
    if keys["pins"] >= 8 and random.random() < 0.35:
        seat = keys["exposed_pad_mm"] = body * random.uniform(0.35, 0.85, 1 if four else 2)
        keys["lead"] = "copper"
    return keys | some(
        random,
        body_mm=[*body, math.sqrt(body.min()) * log_uniform(random, 0.25, 1)],
        lead_width_mm=pitch * random.uniform(0.15, 0.6),
        lead_thickness_mm=random.uniform(0.1, 0.27),
        die_mm=seat * random.uniform(0.2, 0.85),
        standoff_mm=log_uniform(random, 0.02, 0.06),
    )
