"""What the name of a part with leads, lands or balls states, in the schemes that libraries use."""

import re
from typing import NamedTuple

from solderlife.life.parts.footprints.components import Component
from solderlife.life.parts.footprints.grids import Grid
from solderlife.life.parts.footprints.pads import Pad, PadRows, Pair, Size

_N = r"(\d{1,3}(?:\.\d+)?)"
WORD_START = r"(?<![A-Z])"
#: IPC-7351: pitch, lead span or body, height and pins, all lengths in hundredths of a mm.
_IPC_ROWS = re.compile(r"([A-Z]+?)(\d{2,3})P(\d{3,4})(?:X(\d{3,4}))?X(\d{2,3})-(\d{1,3})")


class Named(NamedTuple):
    """Only what the name says. Lengths are in mm."""

    family: str
    #: Which of its family's packages it is, such as "tssop".
    style: str
    pins: int | None = None
    pitch: float | None = None
    #: For two rows, across them and along them, if the name keeps to its scheme.
    body: tuple[float, float] | None = None
    height: float | None = None
    #: From tip to tip of the leads.
    span: tuple[float, float] | None = None
    exposed_pad: tuple[float, float] | None = None
    grid: tuple[int, int] | None = None
    ball: float | None = None
    pad: float | None = None
    wide: bool = False
    #: Between the rows of a grid, if that differs.
    row_pitch: float | None = None


class Clues(NamedTuple):
    """All that a design file tells about one part."""

    name: str
    ref: str
    value: str
    #: The value and the description, in upper case.
    said: str
    component: Component | None
    #: None if neither name nor description has a word for a package.
    named: Named | None
    #: None if the file has names only.
    joints: tuple[Pad, ...] | None
    #: The pattern that they make, if any.
    pads: Pair | Grid | PadRows | None
    drawn_body: Size | None


def plain_name(name: str) -> str:
    """Without its library, and in upper case."""
    return name.rpartition(":")[2][:200].upper().replace("×", "X").strip()


def pins_beside(word: re.Match[str]) -> int | None:
    """The number of pins that stands before or after the word for a package."""
    before, after = word.string[: word.start()], word.string[word.end() :]
    count = r"(\d{1,4})(?![\d.]|X\d|EP|MM|MIL)"
    found = (
        re.match(r"-?\d{4}[A-Z]?[-_](\d{1,2})(?![\d.]|X\d|EP)", after)
        or re.match(rf"[-_ ]?(?:[A-Z]{{1,2}}-|N)?{count}", after)
        or re.search(r"(?:^|[-_ ])(\d{1,3})(?:L|LD|-?PIN)?[-_ ]?$", before)
        or re.search(r"(?<![\d.])(\d{1,3})[-_]?(?:PINS?|LD|LEADS?)(?![A-Z])", before + " " + after)
    )
    return int(found[1]) or None if found else None


def with_sizes(named: Named, name: str, has_grid: bool = False) -> Named:
    """KiCad writes 3.9x4.9mm_P1.27mm, and EasyEDA L4.9-W3.9-P1.27-LS6.0.

    A bare 8x8 is the body in mm. For a part that `has_grid`, it is the columns and rows.
    """
    name = re.sub(r"(?<=[X_]\d)P(?=\d+(?:X|MM))", ".", name)  # 0P55MM

    def find(pattern: str) -> list[float]:
        found = re.search(pattern, name)
        return [float(each) for each in found.groups() if each] if found else []

    def one(pattern: str) -> float | None:
        return next(iter(find(pattern)), None)

    grid = find(r"LAYOUT(\d+)X(\d+)(?![\dX])") or find(r"-R(\d+)-C(\d+)")[::-1]
    sizes = (
        find(rf"(?<![A-Z\d.]){_N}(?:MM)?X{_N}(?:(?:MM)?X{_N})?MM")
        or find(rf"_L{_N}-W{_N}")[::-1]
        or find(r"_(\d+\.\d+)X(\d+\.\d+)_")
        or (find(rf"(?<![A-Z\d.]){_N}X{_N}(?:X{_N})?(?![\d.])") if not has_grid else [])
    )
    if has_grid and not grid:
        grid = find(r"(?<![A-Z\d.])(\d+)X(\d+)(?![\d.]|MM|X)")
    exposed = find(rf"{WORD_START}EP{_N}(?:X{_N})?(?![\d.]*_)|{WORD_START}EP{_N}X{_N}")
    span = one(rf"-LS{_N}")
    return named._replace(
        pitch=one(r"(?<![A-Z\d])P(?:ITCH)?[-_]?(\d\.\d+|\d(?=MM))")
        or one(r"(?<![\d.X])(\d\.\d+)(?:MM)?[-_]?PITCH")
        or one(r"[-_](0\.(?:4|5|65|8)0?)(?:MM)?(?![\dX])"),
        body=(sizes[0], sizes[1]) if sizes else named.body,
        height=sizes[2] if len(sizes) > 2 else one(rf"-H{_N}"),
        span=(span, span) if span else None,
        exposed_pad=(exposed[0], exposed[-1]) if exposed else None,
        grid=(int(grid[0]), int(grid[1])) if grid else None,
        row_pitch=one(r"_P\d\.\d+X(\d\.\d+)MM"),
        ball=one(rf"BALL{_N}"),
        pad=one(rf"_PAD{_N}MM"),
    )


def read_ipc_rows(name: str, family: str, styles: dict[str, str]) -> Named | None:
    """A name such as SOP65P640X120-20N, if its word is one of `styles`. Its sizes go in `span`."""
    found = _IPC_ROWS.search(name)
    for style, words in styles.items():
        if found and re.fullmatch(words, found[1]):
            pitch, x, y, height = (int(each or found[3]) / 100 for each in found.groups()[1:5])
            return Named(family, style, int(found[6]), pitch, None, height, (x, y))
    return None
