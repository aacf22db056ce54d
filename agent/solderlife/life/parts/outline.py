"""What the families share: a body, a die inside it, and rows of pins along its sides.

A key that is left out holds 0 or () until the family fills in its default, so a part that exists
is complete and possible. Lengths are in mm; their bounds also catch µm and mils.
"""

import math
from typing import Annotated, Any, NamedTuple

import msgspec
import numpy as np
from msgspec import Meta

from solderlife.core.series import Floats

Length = Annotated[float, Meta(ge=0.005, le=100)]
#: Length and width, and the height if it is known.
Size = Annotated[tuple[Length, ...], Meta(min_length=2, max_length=3)]
#: The same, or [] for none.
SizeOrNone = Annotated[tuple[Length, ...], Meta(max_length=3)]
Pitch = Annotated[float, Meta(ge=0.2, le=6)]
Pins = Annotated[int, Meta(ge=2, le=3000)]
Standoff = Annotated[float, Meta(ge=0.005, le=1.5)]

#: The glue under a die, and the least mould above and beside it.
DIE_ATTACH_MM, LEAST_COVER_MM = 0.025, 0.05
#: The least gap between two joints that do not touch.
LEAST_GAP_MM = 0.03


class Doubt(NamedTuple):
    """A key whose guess is a choice between two kinds of part."""

    key: str
    stated: str
    other: str
    #: That `other` is right. An assumption.
    chance: float
    #: The one fact that settles it.
    question: str


class Outline(
    msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="family"
):
    """A part of any family."""

    body_mm: Size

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


def require(possible: bool, otherwise: str) -> None:
    if not possible:
        raise ValueError(otherwise)


def require_inside(
    key: str, size_mm: tuple[float, ...], room_mm: tuple[float, ...], room: str
) -> None:
    """`size_mm` fits in `room_mm` in every direction that both state."""
    require(
        all(size <= most + 1e-9 for size, most in zip(size_mm, room_mm, strict=False)),
        f"`{key}` is {size_words(size_mm)}, and {room} has room for {size_words(room_mm)}",
    )


def size_words(size_mm: tuple[float, ...]) -> str:
    return " × ".join(f"{max(each, 0):.4g}" for each in size_mm) + " mm"


class Rows(Outline, frozen=True, kw_only=True):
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
        in_two = [(half, 0), (0, half)][:: 1 if length <= width else -1]

        def fits(rows: tuple[int, ...]) -> bool:
            lost_mm = 2 * corner_mm * all(rows)
            return 0 <= rows[0] <= room(length - lost_mm) and 0 <= rows[1] <= room(width - lost_mm)

        self.default(rows=next(filter(fits, in_two), four))
        require(sum(self.rows) == half, f"`rows` must add up to {half}, half of `pins`")
        require(
            fits(self.rows),
            f"{self.pins} `pins` at a `pitch_mm` of {self.pitch_mm:g} do not fit around a "
            f"`body_mm` of {size_words(self.body_mm[:2])}",
        )
