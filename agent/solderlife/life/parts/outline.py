"""The base classes of the families. Each family must add `quantities` and `layout`.

A key that is left out holds 0 or () until the family fills in its default, so a part that exists
is complete and possible. Lengths are in mm.
"""

import math
import re
from typing import Annotated, Any, ClassVar, NamedTuple

import msgspec
import numpy as np
from msgspec import Meta

from solderlife.core.series import Floats
from solderlife.life.parts import sizes
from solderlife.life.parts.elastic.layouts import MATERIALS, Joints
from solderlife.life.parts.elastic.solids import Box
from solderlife.life.parts.footprints import PartKeys
from solderlife.life.parts.footprints.names import Clues, Named, with_sizes
from solderlife.life.parts.footprints.rows import PinKind
from solderlife.life.parts.mounting import Core, Mounting
from solderlife.life.parts.sizes import LEAST_GAP_MM, Pins, Pitch, Size, require, size_words


class Quantity(NamedTuple):
    """An input of the map, and its range. The map takes its logarithm unless it is `linear`."""

    name: str
    value: float
    low: float = -math.inf
    high: float = math.inf
    linear: bool = False

    @property
    def covered(self) -> bool:
        return self.low - 1e-6 <= self.value <= self.high + 1e-6

    @property
    def excess(self) -> float:
        """How far it lies outside: 1 at twice or half a bound, or at half a linear range away."""
        if self.covered:
            return 0.0
        nearest = min(max(self.value, self.low), self.high)
        if self.linear:
            return 2 * abs(self.value - nearest) / (self.high - self.low or 1e-9)
        return abs(math.log2(self.value / nearest))


def flag(name: str, value: bool) -> Quantity:
    return Quantity(name, float(value), linear=True)


def mismatch(mounting: Mounting, part_ppm: float) -> Quantity:
    return Quantity("mismatch", math.hypot(mounting.expansion_ppm - part_ppm, 1.5))


class Doubt(NamedTuple):
    """A key whose guess is a choice between two kinds of part."""

    key: str
    stated: str
    other: str
    #: The assumed chance that `other` is right.
    chance: float
    #: The one fact that settles it.
    question: str


class Outline(
    msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="family"
):
    """A part of any family."""

    body_mm: Size
    #: What the part really is, such as "diode", if this family is only the nearest to it.
    stands_for: Annotated[str, Meta(max_length=40)] = ""

    #: For each style of package, the pattern of its word in a footprint's name.
    STYLES: ClassVar[dict[str, str]] = {}
    #: How it is told from the other families that stand on rows of pads.
    PIN_KIND: ClassVar[PinKind | None] = None

    @property
    def family(self) -> str:
        return str(self.__struct_config__.tag)

    @property
    def terminal(self) -> str | None:
        """The material that a flat joint's solder wets; None for a part on balls."""
        return None

    @property
    def moulded(self) -> bool:
        """Whether its body is mostly plastic."""
        return True

    @property
    def doubt(self) -> Doubt | None:
        """What else it may be, if that key was guessed."""
        return None

    def label(self, pins: int | None, in_doubt: bool) -> str:
        """What a list of parts calls it, such as BGA-144."""
        return f"{self.family}-{pins}"

    def has_measured_lives(self, alloy: str, core: Core) -> bool:
        """Whether the life law was fitted to tests of parts like this one."""
        return False

    @classmethod
    def evened_pins(cls, keys: dict[str, Any]) -> int | None:
        """The number of pins to model, if it differs from the stated one."""
        return None

    @classmethod
    def read_code(cls, name: str, first_word_at: int) -> Named | None:
        """What a name says in a coded scheme, such as IPC-7351. A code goes before a word."""
        return None

    @classmethod
    def read_word(cls, named: Named, word: re.Match[str]) -> Named:
        """`named`, with what the name says around one of the words in `STYLES`."""
        return with_sizes(named, word.string)

    @classmethod
    def recognise(cls, clues: Clues) -> PartKeys:
        """Describe a part whose name has a word of `STYLES`, or whose pads suit the family."""
        raise NotImplementedError

    @classmethod
    def claim(cls, clues: Clues) -> PartKeys | None:
        """Describe a part that is known by what it is or by its outline, and not by such a word."""
        return None

    def default(self, **values: object) -> None:
        """Fill in those of these keys that were left out."""
        for key, value in values.items():
            if not getattr(self, key):
                msgspec.structs.force_setattr(self, key, _rounded(value))

    def default_if_none(self, **values: float) -> None:
        """The same for keys that may be given as 0."""
        for key, value in values.items():
            if getattr(self, key) is None:
                msgspec.structs.force_setattr(self, key, _rounded(value))

    def default_size(self, key: str, *size_mm: float) -> None:
        """Fill in a size, or only its height."""
        given = getattr(self, key)
        require(len(given) != 1, f"`{key}` needs a length and a width")
        msgspec.structs.force_setattr(self, key, (*given, *_rounded(size_mm)[len(given) :]))


def _rounded(value: Any) -> Any:
    """To a tenth of a micrometre, so that a default reads as a person would write it."""
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return round(float(value), 4) if isinstance(value, float) else value


class PinRows(Outline, frozen=True, kw_only=True):
    """A part with equal rows of pins on two opposite sides, or on all four."""

    pins: Pins
    pitch_mm: Pitch
    #: How many pins stand along the body's length, and along its width, on each of the two sides.
    rows: Annotated[tuple[Annotated[int, Meta(ge=0)], ...], Meta(min_length=2, max_length=2)] = ()

    @classmethod
    def evened_pins(cls, keys: dict[str, Any]) -> int | None:
        """The twin needs equal opposite rows, so a SOT-23 or a missing land is evened out."""
        pins, given = keys.get("pins"), keys.get("rows", ())
        if not isinstance(pins, int) or pins < 3:
            return None
        if isinstance(given, list | tuple) and given and all(isinstance(row, int) for row in given):
            full: int = 2 * sum(given)
            return full if 0.75 * full <= pins < full else None
        return pins + 1 if pins % 2 else None

    def row_mm(self, axis: int) -> Floats:
        """Where the pins stand along x or y, from the middle on."""
        return sizes.places_mm(self.rows[axis], self.pitch_mm)

    def default_rows(self, pin_mm: float, corner_mm: float, pins: int) -> None:
        """Two rows along the shortest side that holds them, or else four that share the pins.

        Where four rows meet, each stays `corner_mm` away from the body's corner.
        """
        require(pins % 2 == 0, f"`pins` is {pins}, and opposite rows must be equal")
        require(
            pin_mm <= self.pitch_mm - LEAST_GAP_MM + 1e-4,  # defaults are rounded to that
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

    def row_quantities(
        self, largest_mm: float, pins: tuple[int, int], widest_pitch_mm: float
    ) -> list[Quantity]:
        length, width = self.body_mm[:2]
        # The side that holds the longest row, and the one across it.
        along, across = (length, width) if self.rows[0] >= self.rows[1] else (width, length)
        return [
            Quantity("its longer side in mm", max(length, width), 0.9, largest_mm),
            Quantity("its side along the rows over the other", along / across, 0.4, 3.2),
            Quantity("pitch_mm", self.pitch_mm, 0.35, widest_pitch_mm),
            Quantity("pins", self.pins, *pins),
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

    def frame_boxes(
        self, land_mm: Size, rows: list[Joints], levels_mm: tuple[float, float]
    ) -> list[Box]:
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
