"""What the families with rows of pins share: the rows' keys, ranges and elastic layout."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from solderlife.core.series import Floats
from solderlife.life.parts.elastic.layouts import MATERIALS, Joints
from solderlife.life.parts.elastic.solids import Box
from solderlife.life.parts.outline import Outline, Quantity, flag
from solderlife.life.parts.sizes import LEAST_GAP_MM, Pins, Pitch, Size, require, size_words


class PinRows(Outline, frozen=True, kw_only=True):
    """A part with equal rows of pins on two opposite sides, or on all four."""

    pins: Pins
    pitch_mm: Pitch
    #: How many pins stand along the body's length, and along its width, on each of the two sides.
    rows: Annotated[tuple[Annotated[int, Meta(ge=0)], ...], Meta(min_length=2, max_length=2)] = ()

    def row_mm(self, axis: int) -> Floats:
        """Where the pins stand along x or y, from the middle on."""
        places = self.pitch_mm * (np.arange(self.rows[axis]) - (self.rows[axis] - 1) / 2)
        return np.asarray(places[places >= 0])

    def default_rows(self, pin_mm: float, corner_mm: float, pins: int) -> None:
        """Two rows along the shortest side that holds them, or else four that share the pins.

        Where four rows meet, each stays `corner_mm` away from the body's corner.
        """
        require(pins % 2 == 0, f"`pins` is {pins}, and opposite rows must be equal")
        require(
            pin_mm <= self.pitch_mm - LEAST_GAP_MM,
            f"pins {pin_mm:g} mm wide touch at a `pitch_mm` of {self.pitch_mm:g}",
        )
        half, (length, width) = pins // 2, self.body_mm[:2]

        def room(side_mm: float) -> int:
            return max(0, math.floor((side_mm - pin_mm) / self.pitch_mm + 1e-6) + 1)

        along = round((half + (length - width) / self.pitch_mm) / 2)
        four = (along, half - along)
        in_two = [(half, 0), (0, half)] if length <= width else [(0, half), (half, 0)]

        def fits(rows: tuple[int, ...]) -> bool:
            lost_mm = 2 * corner_mm if all(rows) else 0
            return 0 <= rows[0] <= room(length - lost_mm) and 0 <= rows[1] <= room(width - lost_mm)

        self.default(rows=next(filter(fits, in_two), four))
        require(sum(self.rows) == half, f"`rows` must add up to {half}, half of `pins`")
        require(
            fits(self.rows),
            f"{self.pins} `pins` at a `pitch_mm` of {self.pitch_mm:g} do not fit around a "
            f"`body_mm` of {size_words(self.body_mm[:2])}",
        )

    def row_quantities(self, largest_mm: float, most_pins: int) -> list[Quantity]:
        length, width = self.body_mm[:2]
        # The side that holds the longest row, and the one across it.
        along, across = (length, width) if self.rows[0] >= self.rows[1] else (width, length)
        return [
            Quantity("its longer side in mm", max(length, width), 0.9, largest_mm),
            Quantity("its side along the rows over the other", along / across, 0.4, 3.2),
            Quantity("pitch_mm", self.pitch_mm, 0.35, 2),
            Quantity("pins", self.pins, 4, most_pins),
            Quantity(
                "the share of a side that a row fills",
                max(self.rows) * self.pitch_mm / along,
                0.4,
                1.7,
            ),
            flag("four rows", all(self.rows)),
        ]

    def row_joints(self, beyond_mm: float, joints: Joints) -> list[Joints]:
        """Copies of `joints` along each row, with their middles `beyond_mm` outside the body."""
        return [
            joints._replace(
                places_mm=np.array([(self.body_mm[axis] / 2 + beyond_mm, at) for at in row]),
                turned=bool(axis),
            )
            for axis in range(2)
            if len(row := self.row_mm(1 - axis))
        ]

    def frame_boxes(self, land_mm: Size, rows: list[Joints], levels_mm: Size) -> list[Box]:
        """The copper of each row of lands, spread along the row."""
        long_mm, wide_mm = land_mm
        boxes = []
        for row in rows:
            middle, last = row.places_mm[-1]
            spans = [(middle - long_mm / 2, middle + long_mm / 2), (0, last + wide_mm / 2)]
            filled = wide_mm * self.rows[not row.turned] / (2 * last + wide_mm)
            lands = *spans[:: -1 if row.turned else 1], levels_mm
            boxes.append(Box(MATERIALS["copper"], lands, MATERIALS["mould"], filled))
        return boxes
