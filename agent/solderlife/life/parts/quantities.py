"""What the shipped map knows of a part: a few quantities, and the range that it covers of each.

A quantity without a range follows from the others. It is there because life follows it more
simply than it follows them; so are the stresses of an elastic estimate.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts import Bga, Chip, GullWing, Leadless, Part, Qfn
from solderlife.life.parts.elastic import joint_stresses
from solderlife.life.parts.materials import Materials, plate_of
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Rows

#: Solder as it acts in a small swing, in a day, and in a chamber, where it creeps most.
_SHEAR_MODULI_MPA = 10_000, 2000, 300
#: The stress with each of those, and the alloy.
LOAD = 4
#: The place of that flag among the coordinates.
METAL_CORE = 7
#: By core: the range of the board's expansion in ppm/K, and of its modulus in GPa.
BOARD_RANGES = {
    "fr4": ((11, 21), (14, 42)),
    "aluminium": ((22, 25), (65, 75)),
    "copper": ((16, 18), (110, 130)),
}


class Quantity(NamedTuple):
    """The map works on its logarithm; or, for one that is `linear`, on the value itself."""

    name: str
    value: float
    low: float = -math.inf
    high: float = math.inf
    linear: bool = False

    @property
    def covered(self) -> bool:
        return self.low - 1e-6 <= self.value <= self.high + 1e-6

    @property
    def coordinate(self) -> float:
        return self.value if self.linear else math.log(self.value)


def quantities(part: Part, mounting: Mounting) -> list[Quantity]:
    expansions, moduli = BOARD_RANGES[mounting.core]
    return [
        _flag("tin-lead", mounting.alloy == "sn63pb37"),
        Quantity("the board's thickness_mm", mounting.thickness_mm, 0.5, 3.2),
        Quantity("the board's cte_ppm_per_k", mounting.expansion_ppm, *expansions, linear=True),
        Quantity("the board's modulus_gpa", mounting.stiffness_gpa, *moduli),
        _flag("metal core", mounting.core != "fr4"),
        *_FAMILIES[part.family](part, mounting),
    ]


def coordinates(part: Part, mounting: Mounting) -> Floats:
    """Where the map has this part. The first `LOAD` say how hard its worst joint is loaded."""
    stresses = joint_stresses(part, plate_of(mounting), _SHEAR_MODULI_MPA)
    stiff, middling, soft = np.linalg.norm(stresses, axis=2).max(axis=1)
    load = np.log([middling, stiff / middling, soft / middling])
    described = [quantity.coordinate for quantity in quantities(part, mounting)]
    return np.concatenate([load, described, stresses[1].max(axis=0) / middling])


def _flag(name: str, value: bool) -> Quantity:
    return Quantity(name, float(value), linear=True)


def _mismatch(mounting: Mounting, part_ppm: float) -> Quantity:
    return Quantity("mismatch", math.hypot(mounting.expansion_ppm - part_ppm, 1.5))


def _chip(part: Chip, mounting: Mounting) -> list[Quantity]:
    length, width, height = part.body_mm
    body_ppm = {"resistor": 6.5, "capacitor": 9.5, "shunt": 18.0}[part.kind]
    return [
        Quantity("its length in mm", length, 0.4, 11),
        Quantity("its width over its length", width / length, 0.25, 2.2),
        Quantity("its height in mm", height, 0.12, 3),
        Quantity("termination_mm over its length", part.termination_mm / length, 0.06, 0.4),
        Quantity("standoff_mm", part.standoff_mm, 0.02, 0.08),
        Quantity("fillet_height_mm over its height", part.fillet_height_mm / height, 0.15, 1),
        Quantity("toe_mm", part.toe_mm, 0.1, 1),
        _flag("capacitor", part.kind == "capacitor"),
        _flag("shunt", part.kind == "shunt"),
        _mismatch(mounting, body_ppm),
    ]


def _bga(part: Bga, mounting: Mounting) -> list[Quantity]:
    balls, body = abs(part.balls_mm()), np.array(part.body_mm[:2])
    die = np.array(part.die_mm[:2] or body)
    die_mm = sum(each[2] for each in (part.die_mm, part.top_die_mm) if each)
    # How far the outermost ball lies outside the die, and the one nearest to the die's edge.
    outside = (balls - die / 2).max(axis=1) / part.pitch_mm
    solid_ppm = {"ceramic": 6.5, "silicon": 2.6}.get(part.substrate)
    return [
        Quantity("the longer side of its grid", max(part.grid), 2, 26),
        Quantity("its length over its width", body.max() / body.min(), 1, 1.8),
        Quantity("pitch_mm", part.pitch_mm, 0.35, 1.27),
        Quantity("the share of its grid that has balls", len(balls) / math.prod(part.grid), 0.4, 1),
        Quantity(
            "its margin in pitches", max(body / part.pitch_mm - part.grid) / 2 + 0.5, 0.3, 3.5
        ),
        Quantity("pad_mm over pitch_mm", part.pad_mm / part.pitch_mm, 0.33, 0.65),
        Quantity("standoff_mm over pad_mm", part.standoff_mm / part.pad_mm, 0.6, 1.45),
        Quantity("its height in mm", part.body_mm[2], 0.2, 2.2),
        Quantity("substrate_mm over its height", part.substrate_mm / part.body_mm[2], 0.035, 1),
        Quantity("the die's share of its side", math.sqrt(math.prod(die / body)), 0.25, 1, True),
        Quantity("the dies' share of its height", die_mm / part.body_mm[2], 0, 0.6, True),
        Quantity("a top_die_mm", float(bool(part.top_die_mm)), 0, 0, True),
        *(_flag(name, part.substrate == name) for name in ("tape", "ceramic", "silicon")),
        Quantity("reach", np.hypot(*balls.T).max() / part.standoff_mm),
        Quantity("corner", math.tanh(outside.max() / 2) * part.moulded, linear=True),
        Quantity("hollow", math.tanh(max(outside.min(), -2) / 2) * part.moulded, linear=True),
        _mismatch(
            mounting, solid_ppm or 11 - 10 * die_mm / part.body_mm[2] * math.prod(die / body)
        ),
    ]


def _rows(part: Rows, largest_mm: float, most_pins: int) -> list[Quantity]:
    length, width = part.body_mm[:2]
    # The side that holds the longest row, and the one across it.
    along, across = (length, width) if part.rows[0] >= part.rows[1] else (width, length)
    return [
        Quantity("its longer side in mm", max(length, width), 0.9, largest_mm),
        Quantity("its side along the rows over the other", along / across, 0.4, 3.2),
        Quantity("pitch_mm", part.pitch_mm, 0.35, 2),
        Quantity("pins", part.pins, 4, most_pins),
        Quantity(
            "the share of a side that a row fills", max(part.rows) * part.pitch_mm / along, 0.4, 1.7
        ),
        _flag("four rows", all(part.rows)),
    ]


def _qfn(part: Qfn, mounting: Mounting) -> list[Quantity]:
    area, height = math.prod(part.body_mm[:2]), part.body_mm[2]
    die_share, pad_share = (
        math.prod(size[:2]) / area for size in (part.die_mm, part.exposed_pad_mm)
    )
    framed = part.substrate == "lead-frame"
    return [
        *_rows(part, 12, 100),
        Quantity("its height in mm", height, 0.35, 1.3),
        Quantity("substrate_mm", part.substrate_mm, 0.1, 0.26),
        Quantity("a land's length in mm", part.land_mm[0], 0.15, 0.8),
        Quantity("a land's width over pitch_mm", part.land_mm[1] / part.pitch_mm, 0.28, 0.65),
        Quantity("the exposed pad's share of its side", math.sqrt(pad_share), 0, 0.9, True),
        Quantity("the die's share of its side", math.sqrt(die_share), 0.15, 0.85, True),
        Quantity("the die's share of its height", part.die_mm[2] / height, 0.15, 0.4, True),
        Quantity("standoff_mm", part.standoff_mm, 0.03, 0.08),
        Quantity("fillet_height_mm", part.fillet_height_mm, 0, 0.2, True),
        Quantity("fillet", (part.fillet_height_mm / part.land_mm[0]) ** 0.5, linear=True),
        _flag("lead frame", framed),
        _mismatch(mounting, 10 + 3 * pad_share * framed - 5 * die_share),
    ]


def _gull_wing(part: GullWing, mounting: Mounting) -> list[Quantity]:
    die_share = math.prod(part.die_mm[:2]) / math.prod(part.body_mm[:2])
    alloy_42 = part.lead == "alloy-42"
    return [
        *_rows(part, 28, 208),
        Quantity("its height in mm", part.body_mm[2], 0.5, 3.6),
        Quantity("lead_length_mm", part.lead_length_mm, 0.3, 2),
        Quantity("lead_width_mm over pitch_mm", part.lead_width_mm / part.pitch_mm, 0.15, 0.6),
        Quantity("lead_thickness_mm", part.lead_thickness_mm, 0.1, 0.27),
        Quantity("foot_mm over lead_length_mm", part.foot_mm / part.lead_length_mm, 0.4, 0.8),
        Quantity("the die's share of its side", math.sqrt(die_share), 0.2, 0.85, True),
        Quantity("the die's thickness in mm", part.die_mm[2], 0.05, 0.4),
        Quantity("standoff_mm", part.standoff_mm, 0.02, 0.06),
        _flag("Alloy 42", alloy_42),
        _mismatch(mounting, (8 if alloy_42 else 12) - 4 * die_share),
    ]


def _leadless(part: Leadless, mounting: Mounting) -> list[Quantity]:
    length, width, height = part.body_mm
    # The side that holds the longest row, and the one across it.
    along, across = (length, width) if part.rows[0] > part.rows[1] else (width, length)
    pad_share = math.prod(part.exposed_pad_mm) / (length * width)
    body_ppm = Materials().by_name()[part.material.replace("lead-frame", "mould")].cte_ppm_per_k
    return [
        Quantity("its longer side in mm", max(length, width), 0.9, 16),
        Quantity("its side along the rows over the other", along / across, 0.3, 2.6),
        Quantity("its height in mm", height, 0.25, 5),
        Quantity("pins", part.pins, 2, 32),
        Quantity("a pad's length over the body's", part.land_mm[0] / across, 0.05, 0.45),
        Quantity(
            "the share of a side that pads fill", max(part.rows) * part.land_mm[1] / along, 0.25, 1
        ),
        Quantity("the middle pad's share of its side", math.sqrt(pad_share), 0, 0.7, True),
        Quantity("inset_mm over its side", part.margin_mm / across, 0, 0.2, True),
        Quantity("standoff_mm", part.standoff_mm, 0.02, 0.08),
        Quantity("fillet_height_mm", part.climb_mm, 0, 1, True),
        Quantity("fillet", (part.climb_mm / part.land_mm[0]) ** 0.5, linear=True),
        Quantity("reach", across / part.standoff_mm),
        _flag("four rows", all(part.rows)),
        *(_flag(name, part.material == name) for name in ("ferrite", "laminate", "lead-frame")),
        _mismatch(mounting, body_ppm),
    ]


_FAMILIES: dict[str, Callable[[Any, Mounting], list[Quantity]]] = {
    "chip": _chip,
    "bga": _bga,
    "qfn": _qfn,
    "gull-wing": _gull_wing,
    "leadless": _leadless,
}
