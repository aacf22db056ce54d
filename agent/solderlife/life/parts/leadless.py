"""A stiff body on pads at its underside or edge: LEDs, crystals, chip carriers and arrays."""

from typing import Annotated, Literal

from msgspec import Meta

from solderlife.life.parts.outline import (
    LEAST_GAP_MM,
    Length,
    Rows,
    Standoff,
    require,
    require_inside,
)

_Pair = Meta(min_length=2, max_length=2)
#: The usual height of the stiff part of the body. That of an LED leaves out its silicone.
_HEIGHTS_MM = {"aln": 0.45, "alumina": 0.7, "ferrite": 2.0, "laminate": 0.8, "lead-frame": 0.7}
#: The thickness of a lead frame, which lies in the underside of the body.
FRAME_MM = 0.2
#: LEDs are made of these. Their pads are on the underside only, and fill most of it.
_UNDERSIDE_ONLY = ("aln", "lead-frame")
_INSET_MM, _GAP_SHARE, _LEAST_USUAL_GAP_MM = 0.05, 0.16, 0.25
#: A part with this many pins has them on all four sides, unless it is long and narrow.
_FOUR_ROWS_FROM = 16


class Leadless(Rows, frozen=True, kw_only=True, tag="leadless"):
    """Two pins are at the ends of the length, as a chip's are. An odd pin is a middle pad."""

    pitch_mm: Length = 0.0
    material: Literal["aln", "alumina", "ferrite", "laminate", "lead-frame"] = "alumina"
    #: A pad's length, measured inward from its side of the body, and its width.
    land_mm: Annotated[tuple[Length, ...], _Pair] = ()
    #: The soldered pad in the middle; [0, 0] for none.
    exposed_pad_mm: Annotated[tuple[Annotated[float, Meta(ge=0, le=100)], ...], _Pair] = ()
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
        require_inside(
            "exposed_pad_mm", self.exposed_pad_mm, (length, width), "the space between the pads"
        )
        require(
            not any(self.exposed_pad_mm) or min(self.exposed_pad_mm) >= 0.1,
            "`exposed_pad_mm` must be [0, 0] for none, or at least 0.1 mm each way",
        )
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
            return min(0.28 * min(length, width), 1.6 * self.pitch_mm, 1.2), 0.6 * self.pitch_mm
        width = min(width, self.pitch_mm - LEAST_GAP_MM)
        if self.material in _UNDERSIDE_ONLY:
            return (length - (self.pins - 1) * self._gap_mm) / self.pins, width
        return 0.22 * length, 0.7 * width

    def _usual_middle_mm(self, length: float, width: float) -> tuple[float, float]:
        """A stripe between two pads, or a rectangle among more."""
        if self.pins % 2 == 0:
            return 0.0, 0.0
        if self.pins == 3:
            return max(length - 2 * (self._gap_mm - LEAST_GAP_MM), length / 3), min(
                self.land_mm[1], width
            )
        return 0.6 * length, 0.6 * width
