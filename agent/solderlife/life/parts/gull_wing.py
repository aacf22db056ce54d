"""Moulded parts on gull-wing leads: QFP, SOIC, TSSOP and TSOP."""

from typing import Literal

import numpy as np

from solderlife.life.parts.outline import (
    DIE_ATTACH_MM,
    LEAST_COVER_MM,
    Doubt,
    Length,
    Rows,
    SizeOrNone,
    Standoff,
    require,
    require_inside,
)

#: The usual width and thickness of a lead, by pitch.
_PITCHES_MM = (0.4, 0.5, 0.65, 0.8, 1.27, 2.54)
_WIDTHS_MM = (0.18, 0.22, 0.26, 0.37, 0.41, 0.7)
_THICKNESSES_MM = (0.125, 0.15, 0.15, 0.15, 0.2, 0.25)
#: The gap between the body and the plane of the feet.
CLEARANCE_MM = 0.1
_DIE_SHARE, _LARGEST_DIE_MM = 0.5, 8.0


class GullWing(Rows, frozen=True, kw_only=True, tag="gull-wing"):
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
        room_mm = (height - self.lead_thickness_mm) / 2 - DIE_ATTACH_MM - LEAST_COVER_MM
        require(
            height >= 3 * self.lead_thickness_mm and room_mm > 0,
            "the body's height must be at least three times `lead_thickness_mm`, and hold a die",
        )
        # Alloy 42 is chosen for memory, whose die nearly fills the body.
        share = (
            0.7
            if self.lead == "alloy-42"
            else min(_DIE_SHARE, _LARGEST_DIE_MM / max(length, width))
        )
        self.default_size("die_mm", share * length, share * width, min(0.28, 0.7 * room_mm))
        beside = 2 * LEAST_COVER_MM
        require_inside(
            "die_mm", self.die_mm, (length - beside, width - beside, room_mm), "the body"
        )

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
