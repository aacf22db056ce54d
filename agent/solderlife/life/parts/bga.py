"""Ball grid arrays on laminate, tape or ceramic, and wafer-level parts."""

import math
import re
from itertools import count
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from msgspec import Meta, ValidationError, convert
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.parts import sizes
from solderlife.life.parts.ball_maps import crowding, is_staggered, sparsest_quarter
from solderlife.life.parts.elastic.layouts import Layout, bare_joints, body_of, box, die_boxes
from solderlife.life.parts.footprints import NotRecognisedError, PartKeys
from solderlife.life.parts.footprints.grids import Grid
from solderlife.life.parts.footprints.names import Clues, Named, with_sizes
from solderlife.life.parts.footprints.pads import Size
from solderlife.life.parts.mounting import Core, Mounting
from solderlife.life.parts.outline import Outline, Quantity, flag, mismatch
from solderlife.life.parts.sizes import Length, Pins, Pitch, SizeOrNone, Standoff, require

#: The usual ball for a pitch, and with it the usual thickness of a laminate and of its mould cap.
_PITCHES_MM = (0.3, 0.4, 0.5, 0.65, 0.8, 1.0, 1.27)
_BALLS_MM = (0.18, 0.25, 0.3, 0.4, 0.46, 0.6, 0.75)
_LAMINATES_MM = (0.18, 0.18, 0.21, 0.26, 0.34, 0.4, 0.56)
_MOULD_CAPS_MM = (0.45, 0.45, 0.45, 0.6, 0.7, 0.8, 1.17)
_SUBSTRATES_MM = {"tape": 0.05, "ceramic": 0.8, "silicon": 0.35}
#: Ball and land diameters of IPC-7351B.
_LANDS_MM = ((0.15, 0.3, 0.4, 0.45, 0.5, 0.6, 0.75), (0.13, 0.25, 0.3, 0.35, 0.4, 0.45, 0.55))
#: Four of the five plastic parts in Syed (ECTC 2004) have a die of 0.53 to 0.6 of the body.
_DIE_SHARE, _LARGEST_DIE_MM = 0.6, 12.0
#: A mould cap is at least this much thicker than its dies, to cover their wires.
_WIRE_LOOP_MM = 0.25
#: The solder stands this high in the mask's opening, and its crack runs there (Syed 2004).
NECK_MM = 0.025
#: A body reaches no further than this beyond its outer balls, both sides together.
_WIDEST_RIM_MM = 9.0
#: IPC-7351: balls, pitch, columns and rows, then the body in hundredths of a mm.
_IPC_GRID = re.compile(r"BGA(\d+)[CN]?(\d{2,3})P(\d+)X(\d+)_(\d{2,4})X(\d{2,4})X(\d{2,3})")


class Bga(Outline, frozen=True, kw_only=True, tag="bga"):
    """The body's height is without the balls. Ceramic and silicon parts are one solid plate."""

    pins: Pins
    pitch_mm: Pitch
    grid: Annotated[
        tuple[Annotated[int, Meta(ge=1, le=80)], ...], Meta(min_length=2, max_length=2)
    ] = ()
    substrate: Literal["laminate", "tape", "ceramic", "silicon"] = "laminate"
    substrate_mm: Length = 0.0
    die_mm: SizeOrNone = ()
    #: A second die, stacked on the first.
    top_die_mm: SizeOrNone = ()
    ball_mm: Length = 0.0
    #: The diameter that the ball wets, on the part and on the board.
    pad_mm: Length = 0.0
    standoff_mm: Standoff = 0.0
    #: The pitch along the width, if it differs from that along the length.
    row_pitch_mm: Annotated[float, Meta(ge=0, le=6)] = 0.0
    #: A string for each row of the grid, with "o" for a ball and "." for none.
    ball_map: Annotated[
        tuple[Annotated[str, Meta(pattern=r"^[o.]{1,80}\Z", description='of "o" and "."')], ...],
        Meta(max_length=80),
    ] = ()

    STYLES: ClassVar = {
        "wlcsp": r"WL-?CSP|WL[PB]|WCSP|DSBGA|UCSP",
        "bga": r"[A-Z]{0,5}BGA|[A-Z]?CSP|(?:C[LPS]|F[BFGHLT]|SB)[GV]A?(?=\d{3})",
    }

    def __post_init__(self) -> None:
        if self.ball_map:
            self._check_map()
        self.default(ball_mm=self._usual(_BALLS_MM))
        self.default(pad_mm=float(np.interp(self.ball_mm, *_LANDS_MM)), grid=self._usual_grid())
        self.default(standoff_mm=NECK_MM + _reflowed_height_mm(self.ball_mm, self.pad_mm))
        self._check_balls()
        if self.moulded:
            self._complete_moulding()
            return
        require(
            not self.die_mm + self.top_die_mm,
            f"`die_mm` has no meaning with a `substrate` of {self.substrate}, a solid plate",
        )
        self.default_size("body_mm", 0, 0, self.substrate_mm or _SUBSTRATES_MM[self.substrate])
        self.default(substrate_mm=self.body_mm[2])
        require(self.substrate_mm == self.body_mm[2], "`substrate_mm` must be the body's height")

    @property
    def moulded(self) -> bool:
        return self.substrate in ("laminate", "tape")

    @property
    def material(self) -> str:
        """Of the substrate."""
        return {"tape": "polyimide", "ceramic": "alumina"}.get(self.substrate, self.substrate)

    @property
    def widest_mm(self) -> float:
        """The diameter of a joint at its bulge."""
        return math.hypot(self.pad_mm, self.standoff_mm - NECK_MM)

    @property
    def pitches_mm(self) -> tuple[float, float]:
        return self.pitch_mm, self.row_pitch_mm or self.pitch_mm

    @property
    def spacing_mm(self) -> float:
        """Between the nearest balls. On a staggered grid, they are in neighbouring rows."""
        along, across = self.pitches_mm
        if self.ball_map and is_staggered(self._mapped()):
            return min(2 * along, 2 * across, math.hypot(along, across))
        return min(along, across)

    def balls_mm(self) -> Floats:
        """(balls, 2). The twin needs them symmetric about both axes."""
        places = sparsest_quarter(self._mapped()) if self.ball_map else self._rings()
        return np.asarray(self.pitches_mm * places)

    def _mapped(self) -> NDArray[np.bool_]:
        return np.array([[place == "o" for place in row] for row in self.ball_map]).T

    def _check_map(self) -> None:
        columns, count = len(self.ball_map[0]), "".join(self.ball_map).count("o")
        require(all(len(row) == columns for row in self.ball_map), "`ball_map` has unequal rows")
        require(count == self.pins, f"`ball_map` has {count} balls, and `pins` is {self.pins}")
        self.default(grid=(shape := (columns, len(self.ball_map))))
        require(
            self.grid == shape,
            "`ball_map` has {} columns and {} rows, unlike `grid`".format(*shape),
        )

    def _rings(self) -> Floats:
        """As many whole outer rows as `pins` fill, and the rest around the middle."""
        places = np.indices(self.grid).reshape(2, -1).T
        ring = np.minimum(places, np.array(self.grid) - 1 - places).min(axis=1)
        outer = ring < np.searchsorted(np.bincount(ring).cumsum(), self.pins, side="right")
        offsets = places - (np.array(self.grid) - 1) / 2
        # Balls at one distance come or go together, which keeps the part symmetric.
        distance = np.where(outer, -1, (offsets**8).sum(axis=1))
        kept = distance < np.append(np.sort(distance), np.inf)[self.pins]
        return np.asarray(offsets[kept])

    def _usual(self, sizes_mm: tuple[float, ...]) -> float:
        return float(np.interp(self.spacing_mm, _PITCHES_MM, sizes_mm))

    def _usual_grid(self) -> tuple[int, int]:
        """A grid that `pins` fill, or whose outer rows they fill, reaching close to the edges."""
        most = [
            max(1, math.floor((side - self.ball_mm) / pitch + 1e-6) + 1)
            for side, pitch in zip(self.body_mm, self.pitches_mm, strict=False)
        ]
        grids = [(most[0] - less, most[1] - less) for less in range(min(most))]
        roomy = [(a, b) for a, b in grids if a * b >= self.pins] or grids[:1]

        def rows_filled(grid: tuple[int, int]) -> int:
            """How many outer rows hold exactly `pins`, or 0."""
            for rows in count(1):
                held = math.prod(grid) - math.prod(max(0, side - 2 * rows) for side in grid)
                if held >= self.pins or 2 * rows >= min(grid):
                    break
            return rows * (held == self.pins)

        full = [grid for grid in roomy[:3] if math.prod(grid) == self.pins]
        close = [grid for grid in full if self.body_mm[0] <= (grid[0] + 2.5) * self.pitch_mm]
        rings = [
            grid for grid in roomy[:4] if rows_filled(grid) >= 3 and math.prod(grid) > self.pins
        ]
        return (close + rings[::-1] + full + roomy[:2][::-1])[0]

    def _check_balls(self) -> None:
        (columns, rows), plan_mm = self.grid, self.body_mm[:2]
        require(
            self.widest_mm <= self.spacing_mm - sizes.LEAST_GAP_MM,
            f"the balls touch: `ball_mm`, `pad_mm` and `standoff_mm` make joints "
            f"{self.widest_mm:.3g} mm wide, at a `pitch_mm` of {self.spacing_mm:g}",
        )
        require(self.standoff_mm >= 2 * NECK_MM, "`ball_mm` is too small to cover `pad_mm`")
        require(
            2 * (columns + rows) - 4 <= max(self.pins, 4)
            or min(self.grid) == 1
            or bool(self.ball_map),
            f"{self.pins} `pins` do not fill the outer row of a `grid` of {columns} × {rows}",
        )
        spans_mm = np.subtract(self.grid, 1) * self.pitches_mm + self.pad_mm
        require(
            self.pins <= columns * rows and all(np.less_equal(spans_mm, plan_mm)),
            f"{self.pins} `pins` on a `grid` of {columns} × {rows} at a `pitch_mm` of "
            f"{self.pitch_mm:g} do not fit under a `body_mm` of {sizes.size_words(plan_mm)}",
        )
        require(len(self.balls_mm()) > 0, f"{self.pins} `pins` are too few for a symmetric grid")

    def _complete_moulding(self) -> None:
        length, width = self.body_mm[:2]
        self.default(substrate_mm=_SUBSTRATES_MM.get(self.substrate) or self._usual(_LAMINATES_MM))
        dies = [die for die in (self.die_mm, self.top_die_mm) if len(die) == 3]
        needed_mm = sum(die[2] + sizes.DIE_ATTACH_MM for die in dies) + _WIRE_LOOP_MM
        self.default_size(
            "body_mm", 0, 0, self.substrate_mm + max(self._usual(_MOULD_CAPS_MM), needed_mm)
        )
        room_mm = self.body_mm[2] - self.substrate_mm - sizes.DIE_ATTACH_MM - sizes.LEAST_COVER_MM
        require(room_mm > 0, "the body's height leaves no room for a die above `substrate_mm`")
        share = min(_DIE_SHARE, _LARGEST_DIE_MM / max(length, width))
        self.default_size("die_mm", share * length, share * width, min(0.3, 0.45 * room_mm))
        sizes.require_covered_die(self.die_mm, self.body_mm, room_mm)
        if self.top_die_mm:
            self.default_size("top_die_mm", 0, 0, self.die_mm[2])
            above_mm = room_mm - self.die_mm[2] - sizes.DIE_ATTACH_MM
            sizes.require_inside(
                "top_die_mm", self.top_die_mm, (*self.die_mm[:2], above_mm), "the first die"
            )

    def label(self, pins: int | None, in_doubt: bool) -> str:
        return f"BGA-{pins}"

    def has_measured_lives(self, alloy: str, core: Core) -> bool:
        return self.substrate != "silicon" and core == "fr4"

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        balls, body = self.balls_mm(), np.array(self.body_mm[:2])
        die, spacing = np.array(self.die_mm[:2] or body), self.spacing_mm
        die_mm = sum(each[2] for each in (self.die_mm, self.top_die_mm) if each)
        # How far the outermost ball lies outside the die, and the one nearest to the die's edge.
        outside = (abs(balls) - die / 2).max(axis=1) / spacing
        filled = len(balls) / math.prod(self.grid)
        margins = (body - np.subtract(self.grid, 1) * self.pitches_mm) / 2 / spacing
        solid_ppm = {"ceramic": 6.5, "silicon": 2.6}.get(self.substrate)
        return [
            Quantity("the longer side of its grid", max(self.grid), 2, 46),
            Quantity("its length over its width", body.max() / body.min(), 1, 2),
            Quantity("pitch_mm", spacing, 0.35, 1.27),
            Quantity("the share of its grid that has balls", filled, 0.2, 1),
            Quantity("its margin in pitches", margins.max(), 0.3, 8),
            Quantity("pad_mm over pitch_mm", self.pad_mm / spacing, 0.33, 0.65),
            Quantity("standoff_mm over pad_mm", self.standoff_mm / self.pad_mm, 0.6, 1.45),
            Quantity("its height in mm", self.body_mm[2], 0.2, 3),
            Quantity("substrate_mm over its height", self.substrate_mm / self.body_mm[2], 0.035, 1),
            Quantity(
                "the die's share of its side", math.sqrt(math.prod(die / body)), 0.25, 1, True
            ),
            Quantity("the dies' share of its height", die_mm / self.body_mm[2], 0, 0.6, True),
            Quantity("a top_die_mm", float(bool(self.top_die_mm)), 0, 0, True),
            *(flag(name, self.substrate == name) for name in ("tape", "ceramic", "silicon")),
            Quantity("reach", np.hypot(*balls.T).max() / self.standoff_mm),
            Quantity("corner", math.tanh(outside.max() / 2) * self.moulded, linear=True),
            Quantity("hollow", math.tanh(max(outside.min(), -2) / 2) * self.moulded, linear=True),
            mismatch(
                mounting, solid_ppm or 11 - 10 * die_mm / self.body_mm[2] * math.prod(die / body)
            ),
            Quantity("its longer side in mm", body.max(), 0, 46),
            Quantity("one pitch over the other", max(self.pitches_mm) / min(self.pitches_mm), 1, 2),
            Quantity("its narrower margin", margins.min()),
            Quantity("its outermost ball's neighbours", crowding(balls, spacing), linear=True),
        ]

    def layout(self) -> Layout:
        balls, side = self.balls_mm(), math.sqrt(math.pi) / 4 * (self.pad_mm + self.widest_mm)
        joints = bare_joints(
            balls[(balls >= 0).all(axis=1)], (side, side), self.standoff_mm, self.material
        )
        if not self.moulded:
            whole = box(self.material, self.body_mm, 0, self.body_mm[2])
            return body_of([whole], [0.6 * side for side in self.body_mm]), [joints]
        boxes = [
            box("bga_mould", self.body_mm, 0, self.body_mm[2]),
            box(self.material, self.body_mm, 0, self.substrate_mm, "bga_mould"),
            *die_boxes(self.die_mm, self.substrate_mm, "bga_mould"),
        ]
        return body_of(boxes, self.die_mm), [joints]

    @classmethod
    def read_code(cls, name: str, first_word_at: int) -> Named | None:
        if not (found := _IPC_GRID.search(name)):
            return None
        pins, pitch, columns, rows, x, y, _ = map(int, found.groups())
        return Named("bga", "bga", pins, pitch / 100, (x / 100, y / 100), grid=(columns, rows))

    @classmethod
    def read_word(cls, named: Named, word: re.Match[str]) -> Named:
        return with_sizes(named, word.string, has_grid=True)

    @classmethod
    def recognise(cls, clues: Clues) -> PartKeys:
        named = clues.named
        if isinstance(clues.pads, Grid):
            return _from_pads(clues.pads, named, clues.drawn_body)
        assert named
        grid, pins = named.grid, named.pins or (named.grid and math.prod(named.grid))
        if not pins:
            raise NotRecognisedError("its name lacks the number of balls, and the file has no pads")
        side = math.ceil(math.sqrt(pins))
        pitch = named.pitch or _usual_pitch(named, grid or (side, side))
        body = named.body or _usual_body(grid or (side, side), (pitch, pitch), named)
        found = _stated(named, pins, (pitch, named.row_pitch or pitch))
        found = found.adding(body_mm=body, sure=bool(named.body))
        if not (named.pitch and (grid or named.body)):
            # One number of balls comes in many sizes.
            found = found.adding(pitch_mm=pitch, sure=bool(named.pitch))
            found = found.adding(stands_for="BGA of unknown size")
        if not grid:
            return found
        turned = (body[0] - body[1]) * (grid[0] - grid[1]) < 0
        return found.adding(grid=grid[::-1] if turned else grid, sure=pins == math.prod(grid))


def _reflowed_height_mm(ball_mm: float, pad_mm: float) -> float:
    """The height of the sphere's slice between two pads that holds what the neck leaves."""
    volume = ball_mm**3 - 1.5 * pad_mm**2 * NECK_MM
    half, third = volume / 2, pad_mm**2 / 2
    root = math.sqrt(half**2 + third**3)
    return math.cbrt(half + root) + math.cbrt(half - root)


def _usual_pitch(named: Named, grid: tuple[int, int]) -> float:
    """The widest at which the grid fits the stated body; else that of most such parts."""
    if named.body:
        room = min(
            side / count for side, count in zip(sorted(named.body), sorted(grid), strict=True)
        )
        return max((pitch for pitch in _PITCHES_MM[:-1] if pitch <= room + 1e-6), default=0.35)
    return (
        0.4
        if named.style == "wlcsp"
        else 0.5
        if max(grid) <= 6
        else 0.8
        if max(grid) <= 20
        else 1.0
    )


def _from_pads(pads: Grid, named: Named | None, drawn: Size | None) -> PartKeys:
    if not named and not (
        0.2 <= pads.pitch_mm <= 1.27 and (pads.pins >= 9 or pads.pitch_mm <= 0.5)
    ):
        raise NotRecognisedError("its pads are a grid, but nothing tells that it has balls")
    spans = np.subtract(pads.shape, 1) * pads.pitches_mm

    def covers(body: Size | None) -> bool:
        rims = np.subtract(body or 0, spans)
        return bool(rims.min() >= 0.5 * pads.pitch_mm and rims.max() <= _WIDEST_RIM_MM)

    stated = [named.body, named.body[::-1]] if named and named.body else []
    stated.sort(key=lambda body: np.ptp(np.subtract(body, drawn or spans.tolist())))
    body = next(filter(covers, [*stated, drawn]), None)
    sure, body = body in stated, body or _usual_body(pads.shape, pads.pitches_mm, named)
    found = _stated(named, pads.pins, pads.pitches_mm).adding(grid=pads.shape)
    if not _has_balls_on(pads, found.keys | {"body_mm": body}):
        columns, rows = map(range, pads.shape)
        ball_map = ["".join(".o"[(x, y) in pads.places] for x in columns) for y in rows]
        found = found.adding(ball_map=tuple(ball_map))
    if pads.diameter_mm and 0.35 <= pads.diameter_mm / min(pads.pitches_mm) <= 0.7:
        found = found.adding(pad_mm=pads.diameter_mm)
    if not named and pads.pins < 9:
        found = found.adding(substrate="silicon", sure=False)
    return found.adding(body_mm=body, sure=sure)


def _stated(named: Named | None, pins: int, pitches: Size) -> PartKeys:
    keys = {"family": "bga", "pins": pins, "pitch_mm": pitches[0]}
    keys |= {"row_pitch_mm": pitches[1]} if pitches[1] != pitches[0] else {}
    if named:
        substrate = "silicon" if named.style == "wlcsp" else None
        stated = {"substrate": substrate, "ball_mm": named.ball, "pad_mm": named.pad}
        keys |= {key: value for key, value in stated.items() if value}
    return PartKeys(keys)


def _usual_body(grid: tuple[int, int], pitches: Size, named: Named | None) -> Size:
    """A bare die ends half a pitch beyond its outer balls, and a laminate a whole one."""
    more = 0 if named and named.style == "wlcsp" else 1
    return round((grid[0] + more) * pitches[0], 2), round((grid[1] + more) * pitches[1], 2)


def _has_balls_on(pads: Grid, keys: dict[str, Any]) -> bool:
    """Whether the family puts its balls where the pads are."""
    try:
        balls_mm = convert(keys, Bga).balls_mm()
    except ValidationError:
        return False
    places = np.rint(balls_mm / pads.pitches_mm + (np.array(pads.shape) - 1) / 2)
    return set(map(tuple, places.astype(int).tolist())) == pads.places
