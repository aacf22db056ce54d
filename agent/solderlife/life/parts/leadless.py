"""A stiff body on pads at its underside or edge: LEDs, crystals, chip carriers and arrays."""

import math
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from solderlife.life.parts import sizes
from solderlife.life.parts.elastic import layouts
from solderlife.life.parts.elastic.layouts import MATERIALS, Layout, box
from solderlife.life.parts.mounting import Core, Mounting
from solderlife.life.parts.outline import PinRows, Quantity, flag, mismatch
from solderlife.life.parts.sizes import LEAST_GAP_MM, Length, Standoff, require

#: The usual height of the stiff part of the body. That of an LED leaves out its silicone.
_HEIGHTS_MM = {"aln": 0.45, "alumina": 0.7, "ferrite": 2.0, "laminate": 0.8, "lead-frame": 0.7}
#: The thickness of a lead frame, which lies in the underside of the body.
FRAME_MM = 0.2
#: LEDs are made of these. Their pads are on the underside only, and fill most of it.
_UNDERSIDE_ONLY = ("aln", "lead-frame")
_INSET_MM, _GAP_SHARE, _LEAST_USUAL_GAP_MM = 0.05, 0.16, 0.25
#: A part with this many pins has them on all four sides, unless it is long and narrow.
_FOUR_ROWS_FROM = 16


class Leadless(PinRows, frozen=True, kw_only=True, tag="leadless"):
    """Two pins are at the ends of the length, as a chip's are. An odd pin is a middle pad."""

    pitch_mm: Length = 0.0
    material: Literal["aln", "alumina", "ferrite", "laminate", "lead-frame"] = "alumina"
    #: A pad's length, measured inward from its side of the body, and its width.
    land_mm: sizes.LandSize = ()
    #: The soldered pad in the middle.
    exposed_pad_mm: sizes.PadSize = ()
    #: How far the pads stay inside the body's edge. With 0, solder also climbs the edge.
    inset_mm: Annotated[float, Meta(ge=0, le=10)] | None = None
    standoff_mm: Standoff = 0.04
    fillet_height_mm: Annotated[float, Meta(ge=0, le=3)] | None = None

    def __post_init__(self) -> None:
        self.default_size("body_mm", 0, 0, _HEIGHTS_MM[self.material])
        self._complete_edge()
        self.default(rows=() if self.pitch_mm else self._usual_rows())
        self.default(pitch_mm=self.pitch_mm or self._usual_pitch_mm())
        self.default(land_mm=self._usual_land_mm())
        reach_mm = self.margin_mm + self.land_mm[0] + LEAST_GAP_MM
        self.default_rows(self.land_mm[1], reach_mm, self.pins - self.pins % 2)
        length, width = (
            side - 2 * (reach_mm if row else self.margin_mm)
            for side, row in zip(self.body_mm[:2], self.rows[::-1], strict=True)
        )
        require(min(length, width) > 0, "`land_mm` is so long that opposite pads touch")
        self.default(exposed_pad_mm=self._usual_middle_mm(length, width))
        sizes.require_exposed_pad(self.exposed_pad_mm, (length, width), "pads")
        require(
            self.material != "lead-frame" or self.body_mm[2] >= FRAME_MM + 0.05,
            f"the body's height must be at least {FRAME_MM + 0.05:g} mm, to hold a lead frame",
        )

    @property
    def terminal(self) -> str:
        return "copper" if self.material == "lead-frame" else self.material

    @property
    def moulded(self) -> bool:
        return self.material in ("laminate", "lead-frame")

    @property
    def margin_mm(self) -> float:
        return self.inset_mm or 0.0

    @property
    def climb_mm(self) -> float:
        return self.fillet_height_mm or 0.0

    @property
    def _gap_mm(self) -> float:
        """The usual gap between two pads that fill the underside."""
        return max(_GAP_SHARE * self.body_mm[0], min(_LEAST_USUAL_GAP_MM, self.body_mm[0] / 5))

    def _complete_edge(self) -> None:
        underside = self.material in _UNDERSIDE_ONLY and not self.fillet_height_mm
        self.default_if_none(inset_mm=_INSET_MM if underside else 0.0)
        climbs = not (self.inset_mm or underside)
        self.default_if_none(fillet_height_mm=min(0.5 * self.body_mm[2], 0.4) if climbs else 0.0)
        require(
            not (self.inset_mm and self.fillet_height_mm),
            "solder cannot climb the edge (`fillet_height_mm`) from pads that have an `inset_mm`",
        )
        require(
            self.climb_mm <= self.body_mm[2], "`fillet_height_mm` cannot be above the body's height"
        )

    def _usual_rows(self) -> tuple[int, int]:
        half, (length, width) = self.pins // 2, self.body_mm[:2]
        if self.pins >= _FOUR_ROWS_FROM and max(length, width) < 1.4 * min(length, width):
            along = round(half * length / (length + width))
            return along, half - along
        return (half, 0) if half > 2 and length >= width else (0, half)

    def _usual_pitch_mm(self) -> float:
        """Two rows fill their sides, and four leave the corners free."""
        require(any(self.rows), "`rows` cannot be [0, 0]")
        spare = 2 if all(self.rows) else 0
        return min(
            (side - 2 * self.margin_mm + LEAST_GAP_MM) / (count + spare)
            for side, count in zip(self.body_mm[:2], self.rows, strict=True)
            if count
        )

    def _usual_land_mm(self) -> tuple[float, float]:
        length, width = (side - 2 * self.margin_mm for side in self.body_mm[:2])
        require(min(length, width) >= 0.2, "`inset_mm` leaves no room for the pads")
        if self.pins > 3:
            # Where four rows meet, a longer pad would reach into the next row.
            longest_mm = (0.9 if self.rows and all(self.rows) else 1.6) * self.pitch_mm
            return min(0.28 * min(length, width), longest_mm, 1.2), 0.6 * self.pitch_mm
        width = min(width, self.pitch_mm - LEAST_GAP_MM)
        if self.material in _UNDERSIDE_ONLY:
            return (length - (self.pins - 1) * self._gap_mm) / self.pins, width
        return 0.22 * length, 0.7 * width

    def _usual_middle_mm(self, length: float, width: float) -> tuple[float, float]:
        """A stripe between two pads, or a rectangle among more."""
        if self.pins % 2 == 0:
            return 0.0, 0.0
        if self.pins == 3:
            stripe_mm = max(length - 2 * (self._gap_mm - LEAST_GAP_MM), length / 3)
            return stripe_mm, min(self.land_mm[1], width)
        return 0.6 * length, 0.6 * width

    def has_measured_lives(self, alloy: str, core: Core) -> bool:
        return (self.material, alloy, core) == ("aln", "sac305", "aluminium")

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        length, width, height = self.body_mm
        # The side that holds the longest row, and the one across it.
        along, across = (length, width) if self.rows[0] > self.rows[1] else (width, length)
        pad_share = math.prod(self.exposed_pad_mm) / (length * width)
        filled = max(self.rows) * self.land_mm[1] / along
        body_ppm = MATERIALS[self.material.replace("lead-frame", "mould")].cte_ppm_per_k
        return [
            Quantity("its longer side in mm", max(length, width), 0.9, 16),
            Quantity("its side along the rows over the other", along / across, 0.3, 2.6),
            Quantity("its height in mm", height, 0.25, 5),
            Quantity("pins", self.pins, 2, 32),
            Quantity("a pad's length over the body's", self.land_mm[0] / across, 0.05, 0.45),
            Quantity("the share of a side that pads fill", filled, 0.25, 1),
            Quantity("the middle pad's share of its side", math.sqrt(pad_share), 0, 0.7, True),
            Quantity("inset_mm over its side", self.margin_mm / across, 0, 0.2, True),
            Quantity("standoff_mm", self.standoff_mm, 0.02, 0.08),
            Quantity("fillet_height_mm", self.climb_mm, 0, 1, True),
            Quantity("fillet", (self.climb_mm / self.land_mm[0]) ** 0.5, linear=True),
            Quantity("reach", across / self.standoff_mm),
            flag("four rows", all(self.rows)),
            *(flag(name, self.material == name) for name in ("ferrite", "laminate", "lead-frame")),
            mismatch(mounting, body_ppm),
        ]

    def layout(self) -> Layout:
        (long_mm, wide_mm), framed = self.land_mm, self.material == "lead-frame"
        one = layouts.bare_joints(np.empty(0), self.land_mm, self.standoff_mm, self.terminal)
        rows = self.row_joints(-long_mm / 2 - self.margin_mm, one)
        boxes = [box("mould" if framed else self.material, self.body_mm, 0, self.body_mm[2])]
        if framed:
            boxes.append(box("copper", self.exposed_pad_mm, 0, FRAME_MM, "mould"))
            boxes += self.frame_boxes(self.land_mm, rows, (0, FRAME_MM))
        # A wide pad acts along its whole width, so each is cut in four.
        across = np.outer(np.arange(4) - 1.5, (0, wide_mm / 4))
        cut = layouts.bare_joints(
            np.empty(0), (long_mm, wide_mm / 4), self.standoff_mm, self.terminal
        )
        joints = []
        for row in rows:
            places = (row.places_mm[:, None] + across).reshape(-1, 2)
            joints.append(cut._replace(places_mm=places[places[:, 1] > 0], turned=row.turned))
        inner_mm = [side - 2 * (long_mm + self.margin_mm) for side in self.body_mm[:2]]
        joints += layouts.middle_pad(self.exposed_pad_mm, self.standoff_mm, self.terminal)
        return layouts.body_of(boxes, inner_mm), joints
