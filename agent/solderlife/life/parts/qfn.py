"""Parts with flat lands at the edge of their underside: QFN, DFN and LGA."""

from typing import Annotated, Literal

from msgspec import Meta

from solderlife.life.parts.outline import (
    DIE_ATTACH_MM,
    LEAST_COVER_MM,
    LEAST_GAP_MM,
    Length,
    Rows,
    SizeOrNone,
    Standoff,
    require,
    require_inside,
)

_Pair = Meta(min_length=2, max_length=2)
#: The usual very thin QFN: its height, its lead frame, and the length of its lands.
_HEIGHT_MM, _FRAME_MM, _LAND_MM = 0.85, 0.2, 0.4
#: From the lands to the exposed pad, and the die's share of the room between the lands.
_CLEARANCE_MM, _DIE_SHARE = 0.35, 0.7


class Qfn(Rows, frozen=True, kw_only=True, tag="qfn"):
    """On a lead frame, lands and exposed pad are copper through the frame's thickness."""

    substrate: Literal["lead-frame", "laminate"] = "lead-frame"
    substrate_mm: Length = 0.0
    #: A land's length from the body's edge, and its width.
    land_mm: Annotated[tuple[Length, ...], _Pair] = ()
    #: The soldered pad in the middle; [0, 0] for none, which is the default on laminate.
    exposed_pad_mm: Annotated[tuple[Annotated[float, Meta(ge=0, le=100)], ...], _Pair] = ()
    die_mm: SizeOrNone = ()
    standoff_mm: Standoff = 0.05
    #: How far solder climbs a wettable flank. A sawn flank is bare copper, and is not wetted.
    fillet_height_mm: Annotated[float, Meta(ge=0, le=1)] = 0.0

    def __post_init__(self) -> None:
        self.default_size("body_mm", 0, 0, _HEIGHT_MM)
        length, width, height = self.body_mm
        land_mm = min(_LAND_MM, min(length, width) / 5), self.pitch_mm / 2
        self.default(land_mm=land_mm, substrate_mm=min(_FRAME_MM, height / 3))
        reach_mm = self.land_mm[0] + LEAST_GAP_MM
        self.default_rows(self.land_mm[1], reach_mm, self.pins)
        # A row along the length takes its room from the width.
        between = (
            length - 2 * reach_mm * bool(self.rows[1]),
            width - 2 * reach_mm * bool(self.rows[0]),
        )
        require(min(between) > 0, "`land_mm` is so long that opposite lands touch")
        padded = self.substrate == "lead-frame"
        self.default(
            exposed_pad_mm=tuple(
                padded * max(side - 2 * _CLEARANCE_MM, side / 2) for side in between
            )
        )
        require_inside(
            "exposed_pad_mm", self.exposed_pad_mm, between, "the space between the lands"
        )
        require(
            not any(self.exposed_pad_mm) or min(self.exposed_pad_mm) >= 0.1,
            "`exposed_pad_mm` must be [0, 0] for none, or at least 0.1 mm each way",
        )
        room_mm = height - self.substrate_mm - DIE_ATTACH_MM - LEAST_COVER_MM
        require(room_mm > 0, "the body's height leaves no room for a die above `substrate_mm`")
        seat = self.exposed_pad_mm if all(self.exposed_pad_mm) else between
        plan_mm = (
            min(_DIE_SHARE * side, 0.9 * pad) for side, pad in zip(between, seat, strict=True)
        )
        self.default_size("die_mm", *plan_mm, min(0.25, 0.5 * room_mm))
        beside = 2 * LEAST_COVER_MM
        require_inside(
            "die_mm", self.die_mm, (length - beside, width - beside, room_mm), "the body"
        )
        require(
            self.fillet_height_mm <= self.substrate_mm,
            "`fillet_height_mm` cannot be above the flank, which is `substrate_mm` high",
        )

    @property
    def terminal(self) -> str:
        return "copper" if self.substrate == "lead-frame" else "laminate"
