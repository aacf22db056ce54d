"""The types of a part's keys, and checks of them. Bounds in mm also catch µm and mils."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from solderlife.core.series import Floats

Length = Annotated[float, Meta(ge=0.005, le=100)]
#: Length and width, and the height if it is known.
Size = Annotated[tuple[Length, ...], Meta(min_length=2, max_length=3)]
#: The same, or [] for none.
SizeOrNone = Annotated[tuple[Length, ...], Meta(max_length=3)]
LandSize = Annotated[tuple[Length, ...], Meta(min_length=2, max_length=2)]
#: Length and width, or [0, 0] for none.
PadSize = Annotated[
    tuple[Annotated[float, Meta(ge=0, le=100)], ...], Meta(min_length=2, max_length=2)
]
#: The same, or [] for none.
PadSizeOrNone = Annotated[tuple[Annotated[float, Meta(ge=0, le=100)], ...], Meta(max_length=2)]
Pitch = Annotated[float, Meta(ge=0.2, le=20)]
Pins = Annotated[int, Meta(ge=2, le=3000)]
Standoff = Annotated[float, Meta(ge=0.005, le=1.5)]

#: The glue under a die, and the least mould above and beside it.
DIE_ATTACH_MM, LEAST_COVER_MM = 0.025, 0.05
#: The least gap between two joints that do not touch.
LEAST_GAP_MM = 0.03
#: The gap between a body on gull-wing leads and the plane of their feet.
CLEARANCE_MM = 0.1


def places_mm(pins: int, pitch_mm: float) -> Floats:
    """Where the pins of a row stand, from its middle on."""
    places = pitch_mm * (np.arange(pins) - (pins - 1) / 2)
    return np.asarray(places[places >= 0])


def require(possible: bool, otherwise: str) -> None:
    if not possible:
        raise ValueError(otherwise)


def require_inside(key: str, size_mm: Size, room_mm: Size, room: str) -> None:
    """`size_mm` fits in `room_mm` in every direction that both state."""
    require(
        all(size <= most + 1e-9 for size, most in zip(size_mm, room_mm, strict=False)),
        f"`{key}` is {size_words(size_mm)}, and {room} has room for {size_words(room_mm)}",
    )


def size_words(size_mm: tuple[float, ...]) -> str:
    return " × ".join(f"{max(each, 0):.4g}" for each in size_mm) + " mm"


def require_exposed_pad(size_mm: Size, room_mm: Size, pins: str) -> None:
    require_inside("exposed_pad_mm", size_mm, room_mm, f"the space between the {pins}")
    require(
        not any(size_mm) or min(size_mm) >= 0.1,
        "`exposed_pad_mm` must be [0, 0] for none, or at least 0.1 mm each way",
    )


def require_covered_die(die_mm: Size, body_mm: Size, room_mm: float) -> None:
    """The die leaves some mould on each side, and is at most `room_mm` thick."""
    length, width = (side - 2 * LEAST_COVER_MM for side in body_mm[:2])
    require_inside("die_mm", die_mm, (length, width, room_mm), "the body")


def require_foot(foot_mm: float, thickness_mm: float, lead_mm: float) -> None:
    require(
        1.5 * thickness_mm <= foot_mm <= lead_mm - 0.1,
        "`foot_mm` must be at least 1.5 times `lead_thickness_mm`, and 0.1 mm short of "
        "`lead_length_mm`",
    )
