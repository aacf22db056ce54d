"""What a design file says, in one form for all tools. Lengths are in mm."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from solderlife.core.errors import InputError
from solderlife.life.parts.board import Point, Side
from solderlife.life.parts.footprints.pads import Pad
from solderlife.life.parts.mounting import Core

MOST_PARTS = 50_000
MOST_VARIANTS = 100
#: Of all parts together. Some formats state a footprint once, and place it many times.
MOST_SHAPES = 1_000_000
#: No board is 100 m long.
FARTHEST_MM = 1e5

Line = tuple[Point, ...]

_UNFITTED = re.compile(
    r"(?<![a-z0-9])(dn[pfim]|do[ _-]?not[ _-]?(populate|place|fit|mount|install|stuff)"
    r"|not?[ _-]?(pop(ulated)?|fit(ted)?|mount(ed)?|stuff(ed)?|placed|installed))(?![a-z0-9])"
    r"|^(n[./]?[cfmp]\.?|不贴)$|[/(]n[cfm]\)?$|^n[acfm] ?\(.*\)$",
    re.IGNORECASE,
)
_DESCRIBES = re.compile(
    r"descr|comment|package|^case|mpn|(part|mfr|mfg|manf|manufacturer)[\W_]*(n[ou]|#|p/?n|name|type)"
    r"|device|^mfr_nbr|^comp_type|^libref|描述|型号"
)
_LONGEST_TEXT = 250
_NOTES_ON_FITTING = {
    "config", "assembly", "assemblyinfo", "assemblynote", "assemblynotes", "assemblyoption",
    "bomoption", "variation", "population", "mounting", "install", "installed", "status",
}  # fmt: skip
_YES = {"1", "y", "yes", "true", "x"}
_NO = {"0", "n", "no", "false"}


class Footprint(NamedTuple):
    name: str
    #: None where the file has names only.
    pads: tuple[Pad, ...] | None = None
    #: The lines of the assembly drawing.
    drawing: tuple[Line, ...] = ()
    #: A line around the part, which may include its leads. It serves only the picture.
    bounds: Line = ()


class Component(NamedTuple):
    ref: str
    value: str
    footprint: Footprint
    x_mm: float
    y_mm: float
    rotation: float
    side: Side
    fitted: bool = True
    #: Copper alone, as the file tells: it gets no paste, and is on no BOM.
    bare: bool = False
    #: The part's and the BOM's own words, such as a description or a part number, joined by "; ".
    description: str = ""
    height_mm: float | None = None
    #: The file says so. Its pads, if it has any, say more.
    through_hole: bool = False


#: By a variant's name: the components that it changes, by their place in the design's list.
Variants = dict[str, dict[int, Component]]


class Design(NamedTuple):
    components: list[Component]
    thickness_mm: float | None = None
    #: The thickness is from a setting that designers seldom touch.
    thickness_guessed: bool = False
    edges: tuple[Line, ...] = ()
    y_down: bool = False
    #: References that only the BOM has.
    unplaced: tuple[str, ...] = ()
    core: Core = "fr4"
    #: What the user should know of how the file was read.
    notes: tuple[str, ...] = ()
    variants: Variants | None = None
    #: The one that `components` are of.
    variant: str | None = None


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it has more than the limit of {limit:,} {what}")


def says_unfitted(text: str) -> bool:
    """A value or a footprint's name carries one of the usual marks, such as DNP."""
    return bool(_UNFITTED.search(text.strip()[:200]))


def field_says_unfitted(name: str, text: str) -> bool:
    """For a part's field, or a BOM's column, of this name."""
    name, text = re.sub(r"[^a-z]", "", name.lower()), text.strip().lower()
    if name in ("dnp", "dnf", "dni", "donotpopulate", "donotplace", "donotfit", "nopop"):
        return text in _YES or says_unfitted(text)
    if name in ("populate", "populated", "fitted", "fit", "mount", "mounted", "stuff", "assemble"):
        return text in _NO or says_unfitted(text)
    return name in _NOTES_ON_FITTING and says_unfitted(text)


def describing(fields: Iterable[tuple[str, str]]) -> str:
    """The texts of those fields or columns that say what a part is."""
    texts = (text.strip() for name, text in fields if _DESCRIBES.search(name[:80].lower()))
    return "; ".join(dict.fromkeys(text[:_LONGEST_TEXT] for text in texts if len(text) > 1))[
        : 4 * _LONGEST_TEXT
    ]


def number(text: str | None, what: str) -> float:
    try:
        value = float(text or "")
    except ValueError:
        value = math.nan
    if not abs(value) <= 100 * FARTHEST_MM:
        raise InputError(f"{what} must be a number, not {(text or '')[:40]!r}")
    return value


def upright(width: float, height: float, degrees: float) -> tuple[float, float]:
    """The sides along x and y of a pad that is turned by about a multiple of 90°."""
    return (height, width) if 45 < degrees % 180 < 135 else (width, height)


def turned(point: Point, degrees: float, about: Point = (0.0, 0.0)) -> Point:
    """From the x axis towards the y axis."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    x, y = point[0] - about[0], point[1] - about[1]
    return about[0] + x * cos - y * sin, about[1] + x * sin + y * cos


def arc(centre: Point, start: Point, degrees: float) -> Line:
    steps = min(max(1, math.ceil(abs(degrees) / 10)), 36)
    return tuple(turned(start, degrees * step / steps, centre) for step in range(steps + 1))


def arc_between(start: Point, end: Point, centre: Point, clockwise: bool) -> Line:
    """A whole circle if the two points are the same."""
    first, last = (math.atan2(y - centre[1], x - centre[0]) for x, y in (start, end))
    sign = -1 if clockwise else 1
    return arc(centre, start, sign * (math.degrees(sign * (last - first)) % 360 or 360))


def on_board(component: Component, point: Point, y_down: bool = False) -> Point:
    """Where a point of its footprint lies. KiCad has mirrored the bottom's footprints already."""
    flip = -1 if component.side == "bottom" and not y_down else 1
    x, y = turned((flip * point[0], point[1]), component.rotation * (-1 if y_down else 1))
    return component.x_mm + x, component.y_mm + y


def bowed(start: Point, end: Point, degrees: float) -> Line:
    """The arc between two points that turns by `degrees`."""
    if not 1 < abs(degrees) < 359.99:
        return start, end
    reach = 0.5 / math.tan(math.radians(degrees / 2))
    (x0, y0), (x1, y1) = start, end
    centre = (x0 + x1) / 2 - reach * (y1 - y0), (y0 + y1) / 2 + reach * (x1 - x0)
    return arc(centre, start, degrees)


def box_around(points: Iterable[Point], name: str = "") -> Pad:
    xs, ys = zip(*points, strict=True)
    left, right, low, high = min(xs), max(xs), min(ys), max(ys)
    return Pad(name, (left + right) / 2, (low + high) / 2, right - left, high - low)


def outline_of(box: Pad) -> Line:
    across, up = box.width / 2, box.height / 2
    return rectangle((box.x - across, box.y - up), (box.x + across, box.y + up))


def rectangle(corner: Point, opposite: Point) -> Line:
    return corner, (opposite[0], corner[1]), opposite, (corner[0], opposite[1]), corner
