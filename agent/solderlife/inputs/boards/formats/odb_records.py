"""The line records of ODB++'s files, as its specification 8.1 describes them. Lengths are in mm."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    MOST_PARTS,
    MOST_SHAPES,
    Line,
    arc,
    arc_between,
    box_around,
    check_count,
    number,
    rectangle,
)
from solderlife.life.parts.board import Point
from solderlife.life.parts.footprints.pads import Pad

#: Of one file, without the nets.
MOST_RECORDS = 3_000_000
_UNITS = re.compile(r"^(?:UNITS\s*=\s*|U\s+)(MM|INCH)", re.MULTILINE | re.IGNORECASE)
_OUTLINES = ("RC", "CR", "SQ", "OB", "OS", "OC")


class Pin(NamedTuple):
    pad: Pad
    #: E if it is electrical, M if it is mechanical, U if that is not known.
    use: str
    is_bare_hole: bool


class Package(NamedTuple):
    name: str
    outline: tuple[Line, ...]
    pins: list[Pin]


class Placed(NamedTuple):
    package: int
    place: Point
    #: Clockwise.
    degrees: float
    ref: str
    part: str
    attributes: dict[str, str]
    properties: dict[str, str]
    #: Where each pin of its package lies on the board.
    pins: dict[int, Point]


def scale_mm(text: str, default: float) -> float:
    unit = _UNITS.search(text[:4096])
    return default if not unit else 1.0 if unit[1].upper() == "MM" else 25.4


def settings(text: str) -> dict[str, str]:
    """The lines `name = value`, with the names in lower case."""
    pairs = (line.partition("=") for line in text[: 1 << 16].splitlines())
    return {name.strip().lower(): value.strip() for name, _, value in pairs}


def outlines(text: str, scale: float) -> list[Line]:
    """Those of a profile."""
    lines: list[list[Point]] = []
    for words, _ in _records(text, _OUTLINES):
        _draw(lines, words, scale)
        check_count(len(lines) + len(lines[-1]), MOST_PARTS, "lines in its outline")
    return [tuple(line) for line in lines]


def packages(text: str, scale: float) -> list[Package]:
    """The PKG records of eda/data, which follow its nets."""
    text = text[max(text.find("\nPKG"), 0) :]
    check_count(text.count("\nPKG"), MOST_PARTS, "packages")
    check_count(text.count("\nPIN") + text.count("\nO"), MOST_SHAPES, "pads and lines")
    drawn: list[tuple[list[str], list[list[Point]], list[str]]] = []
    for words, _ in _records(text, ("PKG", "PIN", *_OUTLINES)):
        if words[0] in ("PKG", "PIN"):
            drawn.append((words, [], []))
        elif drawn:
            _draw(drawn[-1][1], words, scale)
            drawn[-1][2].append(words[0])
    found: list[Package] = []
    for words, lines, kinds in drawn:
        if words[0] == "PKG":
            name = " ".join(words[1:-5]) or _word(words, 1)
            found.append(Package(name, tuple(map(tuple, lines)), []))
        elif found:
            found[-1].pins.append(_pin(words, lines, kinds, scale))
    return found


def _pin(words: list[str], lines: list[list[Point]], kinds: list[str], scale: float) -> Pin:
    """PIN name type x y hole use mounting."""
    points = [point for line in lines for point in line] or [_point(words, 3, scale)]
    box = box_around(points, _word(words, 1))
    use, mounting = [*words[6:8], "U", "U"][:2]
    is_round = set(kinds) in ({"CR"}, {"OB", "OC"}) and abs(box.width - box.height) < 0.01
    x, y, width, height = (round(each, 4) for each in box[1:5])
    drilled = _word(words, 2) in ("T", "B")
    return Pin(
        Pad(box.number, x, y, width, height, is_round, drilled), use, mounting == "H" and use != "E"
    )


def components(text: str, scale: float) -> list[Placed]:
    """CMP package x y rotation mirror ref part, and then its PRP and TOP records."""
    check_count(text.count("\nCMP"), MOST_PARTS, "parts")
    check_count(text.count("\nTOP"), MOST_SHAPES, "pads and lines")
    head = text[: max(text.find("\nCMP"), 0)][: 1 << 22]
    names, texts = (dict(re.findall(rf"(?m)^{sign}(\d+)[ \t]+(.*\S)", head)) for sign in "@&")
    found: list[Placed] = []
    for words, line in _records(text, ("CMP", "PRP", "TOP")):
        if words[0] == "CMP":
            pairs = (each.partition("=") for each in [*line.split(";"), ""][1].split(","))
            attributes = {names.get(key.strip(), ""): value.strip() for key, _, value in pairs}
            if ".comp_variant_list" in attributes:
                attributes[".comp_variant_list"] = texts.get(attributes[".comp_variant_list"], "")
            place, degrees = _point(words, 2, scale), _number(words, 4)
            index, ref, part = int(_number(words, 1)), _word(words, 6), " ".join(words[7:])
            found.append(Placed(index, place, degrees, ref, part, attributes, {}, {}))
        elif found and words[0] == "TOP":
            found[-1].pins[int(_number(words, 1))] = _point(words, 2, scale)
        elif found:
            name, _, rest = line[4:].partition("'")
            found[-1].properties[name.strip()] = rest.rpartition("'")[0]
    return found


def feature_points(text: str, scale: float) -> list[Point]:
    """The middle of each pad, line and surface of a layer."""
    check_count(text.count("\n"), MOST_SHAPES, "pads and lines")
    points, lines = [], list[list[Point]]()
    for words, _ in _records(text, ("P", "L", "A", "OB", "OS", "OC")):
        if words[0] == "P":
            points.append(_point(words, 1, scale))
        elif words[0] in ("L", "A"):
            lines.append([_point(words, 1, scale), _point(words, 3, scale)])
        elif words[0] == "OB" or not lines:
            lines.append([_point(words, 1, scale)])
        else:
            lines[-1].append(_point(words, 1, scale))
    return points + [(box.x, box.y) for box in map(box_around, lines)]


def _records(text: str, kinds: tuple[str, ...]) -> Iterator[tuple[list[str], str]]:
    """The words of each record before its attributes, and its whole line."""
    check_count(text.count("\n"), MOST_RECORDS, "lines")
    for found in re.finditer(rf"(?m)^(?:{'|'.join(kinds)})[ \t].*", text):
        line = found[0][:4096]
        yield line.partition(";")[0].split(), line


def _draw(lines: list[list[Point]], words: list[str], scale: float) -> None:
    kind, (x, y) = words[0], _point(words, 1, scale)
    if kind == "RC":
        width, height = _point(words, 3, scale)
        lines.append([*rectangle((x, y), (x + width, y + height))])
    elif kind == "SQ":
        half = scale * _number(words, 3)
        lines.append([*rectangle((x - half, y - half), (x + half, y + half))])
    elif kind == "CR":
        lines.append([*arc((x, y), (x + scale * _number(words, 3), y), 360)])
    elif kind == "OB" or not lines:
        lines.append([(x, y)])
    elif kind == "OS":
        lines[-1].append((x, y))
    else:
        clockwise = _word(words, 5).upper() == "Y"
        lines[-1] += arc_between(lines[-1][-1], (x, y), _point(words, 3, scale), clockwise)[1:]


def _word(words: list[str], at: int) -> str:
    if at >= len(words):
        raise InputError(f"the record {' '.join(words)[:60]!r} is cut off")
    return words[at]


def _number(words: list[str], at: int) -> float:
    return number(_word(words, at), f"word {at + 1} of a {words[0]} record")


def _point(words: list[str], at: int, scale: float) -> Point:
    return scale * _number(words, at), scale * _number(words, at + 1)
