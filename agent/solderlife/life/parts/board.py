"""A circuit board as plain data: what is soldered where, and what could not be judged."""

import re
from functools import cached_property
from pathlib import Path
from typing import Literal

import msgspec

from solderlife.life.parts import Part
from solderlife.life.parts.mirroring import Seat, mirrored_refs
from solderlife.life.parts.mounting import Mounting
from solderlife.life.temperature.heat_source import HeatSource, signals_of
from solderlife.life.temperature.model.card import Correction
from solderlife.life.temperature.model_folder import shipped_folder

Side = Literal["top", "bottom"]
Point = tuple[float, float]


def ref_order(ref: str) -> list[tuple[int, str]]:
    """A key that puts R2 before R10."""
    return [(len(run) if run.isdigit() else 0, run) for run in re.split(r"(\d+)", ref)]


class Placement(msgspec.Struct, frozen=True, kw_only=True):
    """Positions are in the design file's own axes, and seen from the top for both sides."""

    #: No two on a board are the same.
    ref: str
    footprint: str = ""
    x_mm: float | None = None
    y_mm: float | None = None
    #: Degrees anticlockwise, as drawn, from the x axis to the first side of `body_mm`.
    rotation: float = 0.0
    side: Side = "top"
    #: From its position to its middle, where a footprint's origin is elsewhere, such as at pin 1.
    shift_mm: Point | None = None


class PlacedPart(Placement, frozen=True, kw_only=True):
    """Its joints are at 25 + `gain` × (sensor − 25) + `offset_k`, in °C."""

    #: A description, or a model folder of the user's own.
    part: Part | Path
    #: The keys that were guessed; `height_mm` stands for the third side of `body_mm` alone.
    assumed: tuple[str, ...] = ()
    #: The true count: a part with unequal rows is described with its longer row on both sides.
    pins: int | None = None
    offset_k: float = 0.0
    gain: float = 1.0
    correction: Correction | None = None
    #: Whether that was measured against the earlier life law, whose model the part then keeps.
    earlier_law: bool = False
    #: Whether a like part is straight behind it. None leaves that to the parts' positions.
    mirrored: bool | None = None

    @property
    def has_shipped_model(self) -> bool:
        """A model folder of the user's own stays as it is from one release to the next."""
        return not isinstance(self.part, Path) or self.part.parent == shipped_folder()


class NotAssessed(Placement, frozen=True, kw_only=True):
    """A fitted part that has no life, and so is missing from every figure of the board."""

    reason: str
    #: With its pads, along its own axes. None where the file does not tell.
    size_mm: Point | None = None
    #: A connector, switch, shield or through-hole part.
    out_of_scope: bool = False


def largest_first(part: NotAssessed) -> tuple[object, ...]:
    """A key that also puts the parts outside the scope last."""
    length, width = part.size_mm or (0, 0)
    return part.out_of_scope, -length * width, ref_order(part.ref)


class Board(msgspec.Struct, frozen=True, kw_only=True, dict=True):
    name: str
    mounting: Mounting = Mounting()
    #: The keys of `mounting` that were guessed.
    assumed: tuple[str, ...] = ()
    #: The board's edges, each a line through points; none where the design file has none.
    outline: tuple[tuple[Point, ...], ...] = ()
    #: KiCad's y axis points down the page, and every other tool's up.
    y_down: bool = False
    parts: tuple[PlacedPart, ...] = ()
    not_assessed: tuple[NotAssessed, ...] = ()
    #: The references that have no joints to judge, by cause, such as "not fitted".
    left_out: dict[str, tuple[str, ...]] = {}
    #: The design's assembly variant that these parts are of.
    variant: str | None = None
    #: What the user should know of how the design was read.
    notes: tuple[str, ...] = ()
    #: By reference: the [[heat]] table that names it.
    heat: dict[str, HeatSource] = {}

    @property
    def signals(self) -> dict[str, bool]:
        """The names that its parts' heat needs, and for each whether it is a temperature."""
        return signals_of(self.heat[each.ref] for each in self.parts if each.ref in self.heat)

    def heated(self, offset_k: float, gain: float) -> "Board":
        """With this offset added to every part's own, and its gain multiplied by this one."""
        parts = (
            msgspec.structs.replace(p, offset_k=p.offset_k + offset_k, gain=p.gain * gain)
            for p in self.parts
        )
        return msgspec.structs.replace(self, parts=tuple(parts))

    def is_mirrored(self, placed: PlacedPart) -> bool:
        return placed.ref in self._facing if placed.mirrored is None else placed.mirrored

    @cached_property
    def _facing(self) -> frozenset[str]:
        seats = (
            Seat(each.ref, each.part, each.x_mm + shift[0], each.y_mm + shift[1], each.side)
            for each in self.parts
            if not (isinstance(each.part, Path) or each.x_mm is None or each.y_mm is None)
            for shift in [each.shift_mm or (0, 0)]
        )
        return mirrored_refs(seats, self.mounting)

    @property
    def extent(self) -> tuple[Point, Point] | None:
        """The least and the greatest corner around the outline and every part's position."""
        points = [point for edge in self.outline for point in edge] + [
            (each.x_mm, each.y_mm)
            for each in (*self.parts, *self.not_assessed)
            if each.x_mm is not None and each.y_mm is not None
        ]
        if not points:
            return None
        xs, ys = zip(*points, strict=True)
        return (min(xs), min(ys)), (max(xs), max(ys))
