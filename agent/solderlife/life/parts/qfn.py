"""Parts with flat lands at the edge of their underside: QFN, DFN and LGA."""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from msgspec import Meta

from solderlife.life.parts import sizes
from solderlife.life.parts.elastic import layouts
from solderlife.life.parts.elastic.layouts import Layout, box
from solderlife.life.parts.footprints import PartKeys, rows
from solderlife.life.parts.footprints.names import Clues, Named, read_ipc_rows, with_sizes
from solderlife.life.parts.footprints.pads import PadRows, Size
from solderlife.life.parts.footprints.rows import PinKind, Usual
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import PinRows, Quantity, flag, mismatch
from solderlife.life.parts.sizes import LandSize, Length, SizeOrNone, Standoff, require

#: The usual very thin QFN: its height, its lead frame, and the length of its lands.
_HEIGHT_MM, _FRAME_MM, _LAND_MM = 0.85, 0.2, 0.4
#: From the lands to the exposed pad, and the die's share of the room between the lands.
_CLEARANCE_MM, _DIE_SHARE = 0.35, 0.7
#: How far a usual pad reaches beyond the body (IPC-7351B), and the shortest land to assume.
_TOE_MM, _SHORTEST_LAND_MM = 0.35, 0.15


def _standards(named: Named, pins: int, pitch: float | None) -> Iterator[Usual]:
    """A QFN is the smallest square that holds its pins."""
    if named.style == "qfn" and pins % 4 == 0 and pins >= 12:
        side = max(3.0, round((pins / 4 - 1) * (pitch or 0.5) + 1.49))
        yield Usual(pitch or 0.5, (side, side))


def _suggests_lands(pads: PadRows) -> bool:
    """Lands need only short pads, and four rows of them come close to the corners."""
    if all(pads.rows):
        small = pads.apart_mm <= 12.5 and pads.pitch_mm <= 0.8
        return small and pads.corner_mm < 1.25 and pads.length_mm <= 1.3
    small = pads.length_mm <= 1.0 and pads.apart_mm <= 6
    return small and all(pads.exposed_pad_mm) and pads.pins >= 6


class Qfn(PinRows, frozen=True, kw_only=True, tag="qfn"):
    """On a lead frame, lands and exposed pad are copper through the frame's thickness."""

    substrate: Literal["lead-frame", "laminate"] = "lead-frame"
    substrate_mm: Length = 0.0
    #: A land's length from the body's edge, and its width.
    land_mm: LandSize = ()
    #: The soldered pad in the middle. A part on laminate has none by default.
    exposed_pad_mm: sizes.PadSize = ()
    die_mm: SizeOrNone = ()
    standoff_mm: Standoff = 0.05
    #: How far solder climbs a wettable flank. A sawn flank is bare copper, and is not wetted.
    fillet_height_mm: Annotated[float, Meta(ge=0, le=1)] = 0.0

    STYLES: ClassVar = {
        "qfn": r"[A-Z]{0,4}QFP?N|LFCSP|[VT]?MLF|MLPQ|AQFN|DRQFN",
        "dfn": r"[A-Z]{0,3}DFP?N|(?:[A-Z]{0,2}[VWUXP]|X[12])?SON|MLPD",
        "lga": r"[A-Z]{0,3}LGA",
    }
    PIN_KIND: ClassVar[PinKind] = PinKind(
        "qfn",
        leads=False,
        sides={"qfn": (4,), "lga": (2, 4)},
        pitches_mm={"qfn": (0.8, 0.65, 0.5, 0.4), "dfn": (1.27, 0.95, 0.65, 0.5, 0.4)},
        standards=_standards,
        suggested_by=_suggests_lands,
        overhang_mm=lambda pad: (-0.5 * pad - 0.2, 0.5 * pad - 0.1),
        side_mm=lambda span, pad: span + pad - 2 * min(_TOE_MM, pad / 3),
    )

    def __post_init__(self) -> None:
        self.default_size("body_mm", 0, 0, _HEIGHT_MM)
        length, width, height = self.body_mm
        land_mm = min(_LAND_MM, min(length, width) / 5), self.pitch_mm / 2
        self.default(land_mm=land_mm, substrate_mm=min(_FRAME_MM, height / 3))
        reach_mm = self.land_mm[0] + sizes.LEAST_GAP_MM
        self.default_rows(self.land_mm[1], reach_mm, self.pins)
        # A row along the length takes its room from the width.
        taken_mm = [2 * reach_mm if row else 0 for row in self.rows]
        between = length - taken_mm[1], width - taken_mm[0]
        require(min(between) > 0, "`land_mm` is so long that opposite lands touch")
        pad_mm = tuple(max(side - 2 * _CLEARANCE_MM, side / 2) for side in between)
        self.default(exposed_pad_mm=pad_mm if self.substrate == "lead-frame" else (0.0, 0.0))
        sizes.require_exposed_pad(self.exposed_pad_mm, between, "lands")
        room_mm = height - self.substrate_mm - sizes.DIE_ATTACH_MM - sizes.LEAST_COVER_MM
        require(room_mm > 0, "the body's height leaves no room for a die above `substrate_mm`")
        seat = self.exposed_pad_mm if all(self.exposed_pad_mm) else between
        plan_mm = (
            min(_DIE_SHARE * side, 0.9 * pad) for side, pad in zip(between, seat, strict=True)
        )
        self.default_size("die_mm", *plan_mm, min(0.25, 0.5 * room_mm))
        sizes.require_covered_die(self.die_mm, self.body_mm, room_mm)
        require(
            self.fillet_height_mm <= self.substrate_mm,
            "`fillet_height_mm` cannot be above the flank, which is `substrate_mm` high",
        )

    @property
    def terminal(self) -> str:
        return "copper" if self.substrate == "lead-frame" else "laminate"

    def label(self, pins: int | None, in_doubt: bool) -> str:
        return f"QFN-{pins}" if all(self.rows) else f"DFN-{pins}"

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        area, height = math.prod(self.body_mm[:2]), self.body_mm[2]
        die_share, pad_share = (
            math.prod(size[:2]) / area for size in (self.die_mm, self.exposed_pad_mm)
        )
        framed = self.substrate == "lead-frame"
        return [
            *self.row_quantities(12, (4, 100), 2),
            Quantity("its height in mm", height, 0.35, 1.3),
            Quantity("substrate_mm", self.substrate_mm, 0.1, 0.26),
            Quantity("a land's length in mm", self.land_mm[0], 0.15, 0.8),
            Quantity("a land's width over pitch_mm", self.land_mm[1] / self.pitch_mm, 0.28, 0.65),
            Quantity("the exposed pad's share of its side", math.sqrt(pad_share), 0, 0.9, True),
            Quantity("the die's share of its side", math.sqrt(die_share), 0.15, 0.85, True),
            Quantity("the die's share of its height", self.die_mm[2] / height, 0.15, 0.4, True),
            Quantity("standoff_mm", self.standoff_mm, 0.03, 0.08),
            Quantity("fillet_height_mm", self.fillet_height_mm, 0, 0.2, True),
            Quantity("fillet", (self.fillet_height_mm / self.land_mm[0]) ** 0.5, linear=True),
            flag("lead frame", framed),
            mismatch(mounting, 10 + 3 * pad_share * framed - 5 * die_share),
        ]

    def layout(self) -> Layout:
        long_mm, frame = self.land_mm[0], (0, self.substrate_mm)
        framed = self.substrate == "lead-frame"
        under = "copper+mould" if framed else "laminate"
        one = layouts.bare_joints(np.empty(0), self.land_mm, self.standoff_mm, under)
        joints = self.row_joints(-long_mm / 2, one)
        boxes = [
            box("mould", self.body_mm, 0, self.body_mm[2]),
            box("copper", self.exposed_pad_mm, *frame, "mould")
            if framed
            else box("laminate", self.body_mm, *frame, "mould"),
            *layouts.die_boxes(self.die_mm, self.substrate_mm, "mould"),
        ]
        boxes += self.frame_boxes(self.land_mm, joints, frame) if framed else []
        inner_mm = self.exposed_pad_mm if all(self.exposed_pad_mm) else self.die_mm
        joints += layouts.middle_pad(self.exposed_pad_mm, self.standoff_mm, "copper")
        return layouts.body_of(boxes, inner_mm), joints

    @classmethod
    def read_code(cls, name: str, first_word_at: int) -> Named | None:
        """IPC-7351 states the body, and counts the exposed pad as a pin."""
        if not (named := read_ipc_rows(name, "qfn", cls.STYLES)):
            return None
        pins = named.pins or 0
        return named._replace(
            pins=pins - pins % 2 if pins > 4 else pins, body=named.span, span=None
        )

    @classmethod
    def read_word(cls, named: Named, word: re.Match[str]) -> Named:
        """A DFN2020 is 2.0 × 2.0 mm."""
        size = re.match(r"-?(\d\d)(\d\d)(?!\d)", word.string[word.end() :])
        if size and named.style != "lga" and min(int(size[1]), int(size[2])) >= 6:
            named = named._replace(body=(int(size[1]) / 10, int(size[2]) / 10))
        return with_sizes(named, word.string)

    @classmethod
    def recognise(cls, clues: Clues) -> PartKeys:
        named, pads = clues.named, clues.pads
        found, _ = rows.describe(cls.PIN_KIND, clues)
        if isinstance(pads, PadRows):
            # Equal rows with gaps are described as closed up, and other rows as full.
            found = found.adding(rows=pads.counts or pads.rows, sure=pads.counts == pads.rows)
            found = found.adding(exposed_pad_mm=pads.exposed_pad_mm)
        elif named and named.exposed_pad:
            found = found.adding(exposed_pad_mm=named.exposed_pad)
        if named and named.style == "lga":
            found = found.adding(substrate="laminate")
        lands = _tight_lands(found.keys)
        return found.adding(land_mm=lands, sure=False) if lands else found


def _tight_lands(keys: dict[str, Any]) -> Size | None:
    """Smaller lands, where the usual ones would touch a corner or the exposed pad."""
    body, counts, pitch = keys["body_mm"], keys["rows"], keys["pitch_mm"]
    exposed = keys.get("exposed_pad_mm", (0, 0))
    spare = [body[axis] - (counts[axis] - 1) * pitch for axis in (0, 1)]
    usual = min(_LAND_MM, min(body) / 5), pitch / 2
    width = min(usual[1], round(min(spare) - 0.05, 2))
    room = min(
        min(spare[axis] - width, body[axis] - exposed[axis]) for axis in (0, 1) if counts[1 - axis]
    )
    lands = min(usual[0], round(room / 2 - 0.04, 2)), width
    return lands if lands != usual and min(lands) >= _SHORTEST_LAND_MM else None
