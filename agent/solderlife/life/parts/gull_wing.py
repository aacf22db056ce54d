"""Moulded parts on gull-wing leads: QFP, SOIC, TSSOP and TSOP."""

import math
from typing import Any, Literal

import numpy as np

from solderlife.life.parts import sizes
from solderlife.life.parts.elastic import layouts
from solderlife.life.parts.elastic.bars import compliance
from solderlife.life.parts.elastic.layouts import MATERIALS, Joints, Layout, box
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Doubt, Quantity, flag, mismatch
from solderlife.life.parts.rows import PinRows
from solderlife.life.parts.sizes import Length, SizeOrNone, Standoff, require

#: The usual width and thickness of a lead, by pitch.
_PITCHES_MM = (0.4, 0.5, 0.65, 0.8, 1.27, 2.54)
_WIDTHS_MM = (0.18, 0.22, 0.26, 0.37, 0.41, 0.7)
_THICKNESSES_MM = (0.125, 0.15, 0.15, 0.15, 0.2, 0.25)
#: The gap between the body and the plane of the feet.
CLEARANCE_MM = 0.1
_DIE_SHARE, _LARGEST_DIE_MM = 0.5, 8.0


class GullWing(PinRows, frozen=True, kw_only=True, tag="gull-wing"):
    """The leads leave the body at half its height. Their metal is also the frame inside it."""

    lead: Literal["copper", "alloy-42"] = "copper"
    #: From the body's side to the lead's tip: half of what the lead span adds to the body.
    lead_length_mm: Length = 1.0
    lead_width_mm: Length = 0.0
    lead_thickness_mm: Length = 0.0
    #: The soldered length of the lead.
    foot_mm: Length = 0.0
    die_mm: SizeOrNone = ()
    #: The solder under the foot.
    standoff_mm: Standoff = 0.035

    def __post_init__(self) -> None:
        self.default(
            lead_width_mm=float(np.interp(self.pitch_mm, _PITCHES_MM, _WIDTHS_MM)),
            lead_thickness_mm=float(np.interp(self.pitch_mm, _PITCHES_MM, _THICKNESSES_MM)),
            foot_mm=0.6 * self.lead_length_mm,
        )
        self.default_rows(self.lead_width_mm, 0.0, self.pins)
        # An LQFP or a SOIC is 1.4 mm thick, a TSSOP or a TSOP 1 mm.
        self.default_size("body_mm", 0, 0, 1.4 if all(self.rows) or self.pitch_mm > 1 else 1.0)
        length, width, height = self.body_mm
        require(
            1.5 * self.lead_thickness_mm <= self.foot_mm <= self.lead_length_mm - 0.1,
            "`foot_mm` must be at least 1.5 times `lead_thickness_mm`, and 0.1 mm short of "
            "`lead_length_mm`",
        )
        room_mm = (height - self.lead_thickness_mm) / 2 - sizes.DIE_ATTACH_MM - sizes.LEAST_COVER_MM
        require(
            height >= 3 * self.lead_thickness_mm and room_mm > 0,
            "the body's height must be at least three times `lead_thickness_mm`, and hold a die",
        )
        # Alloy 42 is chosen for memory, whose die nearly fills the body.
        usual_share = min(_DIE_SHARE, _LARGEST_DIE_MM / max(length, width))
        share = 0.7 if self.lead == "alloy-42" else usual_share
        self.default_size("die_mm", share * length, share * width, min(0.28, 0.7 * room_mm))
        sizes.require_covered_die(self.die_mm, self.body_mm, room_mm)

    @property
    def material(self) -> str:
        """Of the leads."""
        return self.lead.replace("-", "_")

    @property
    def terminal(self) -> str:
        return self.material

    @property
    def doubt(self) -> Doubt:
        """Alloy 42 is common in small transistors and in memory, and rare elsewhere."""
        question = "Are its leads of copper, or of Alloy 42?"
        if self.lead == "alloy-42":
            return Doubt("lead", "alloy-42", "copper", 0.5, question)
        length, width = self.body_mm[:2]
        # A TSOP has two rows that are far apart, on a thin body.
        apart_mm = 0 if all(self.rows) else width if self.rows[0] else length
        memory = apart_mm >= 10 and self.body_mm[2] <= 1.2
        transistor = self.pins <= 6 and max(length, width) <= 3.2
        chance = 0.5 if memory else 0.3 if transistor else 0.05
        return Doubt("lead", "copper", "alloy-42", chance, question)

    @classmethod
    def evened_pins(cls, keys: dict[str, Any]) -> int | None:
        """The twin needs equal opposite rows, so a SOT-23 gets its longer row twice."""
        pins, rows = keys.get("pins"), keys.get("rows", ())
        if not isinstance(pins, int) or pins < 3:
            return None
        if isinstance(rows, list | tuple) and rows and all(isinstance(row, int) for row in rows):
            full: int = 2 * sum(rows)
            return full if 0.75 * full <= pins < full else None
        return pins + 1 if pins % 2 else None

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        die_share = math.prod(self.die_mm[:2]) / math.prod(self.body_mm[:2])
        alloy_42 = self.lead == "alloy-42"
        return [
            *self.row_quantities(28, 208),
            Quantity("its height in mm", self.body_mm[2], 0.5, 3.6),
            Quantity("lead_length_mm", self.lead_length_mm, 0.3, 2),
            Quantity("lead_width_mm over pitch_mm", self.lead_width_mm / self.pitch_mm, 0.15, 0.6),
            Quantity("lead_thickness_mm", self.lead_thickness_mm, 0.1, 0.27),
            Quantity("foot_mm over lead_length_mm", self.foot_mm / self.lead_length_mm, 0.4, 0.8),
            Quantity("the die's share of its side", math.sqrt(die_share), 0.2, 0.85, True),
            Quantity("the die's thickness in mm", self.die_mm[2], 0.05, 0.4),
            Quantity("standoff_mm", self.standoff_mm, 0.02, 0.06),
            flag("Alloy 42", alloy_42),
            mismatch(mounting, (8 if alloy_42 else 12) - 4 * die_share),
        ]

    def layout(self) -> Layout:
        metal, thick, wide = MATERIALS[self.material], self.lead_thickness_mm, self.lead_width_mm
        frame = (self.body_mm[2] - thick) / 2
        boxes = [
            box("mould", self.body_mm, 0, self.body_mm[2]),
            box(f"{self.material}+mould", self.body_mm, frame, frame + thick, "mould"),
            box(self.material, self.die_mm, frame, frame + thick, f"{self.material}+mould"),
            *layouts.die_boxes(self.die_mm, frame + thick, "mould"),
        ]
        beyond_mm, moduli = self.lead_length_mm - self.foot_mm / 2, metal.moduli_mpa[::2]
        # The leg is free from the top of the foot, and the shoulder some way into the mould.
        leg, foot = (thick - self.foot_mm) / 2, self.standoff_mm + thick
        top = self.standoff_mm + CLEARANCE_MM + self.body_mm[2] / 2
        lead = compliance((leg, 0, foot), 2, top - foot, (thick, wide), moduli)
        lead += compliance((leg, 0, top), 0, -beyond_mm - leg - thick, (wide, thick), moduli)
        section_mm, reach_mm = (self.foot_mm, wide), (-beyond_mm, 0, top)
        one = Joints(np.empty(0), section_mm, self.standoff_mm, lead, reach_mm, metal.cte_ppm_per_k)
        body = layouts.body_of(boxes, self.die_mm, self.body_mm[2] / 2)
        return body, self.row_joints(beyond_mm, one)
