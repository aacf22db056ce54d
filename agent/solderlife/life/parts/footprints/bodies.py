"""The size of a body that has no standard outline, from its name, its drawing and its pads."""

import re
from collections.abc import Iterable, Iterator

from solderlife.life.parts.footprints import NotRecognisedError, PartKeys
from solderlife.life.parts.footprints.components import Component
from solderlife.life.parts.footprints.names import Clues, Named, with_sizes
from solderlife.life.parts.footprints.pads import Pair, Size, envelope

#: Length and width in mm, and the height if it is known.
Body = tuple[float, ...]
#: EIA's codes in hundredths of an inch, each with its metric code and its size in mm.
CHIP_SIZES = {
    "01005": ("0402", (0.4, 0.2)), "0201": ("0603", (0.6, 0.3)), "0402": ("1005", (1.0, 0.5)),
    "0603": ("1608", (1.6, 0.8)), "0805": ("2012", (2.0, 1.25)), "1008": ("2520", (2.5, 2.0)),
    "1206": ("3216", (3.2, 1.6)), "1210": ("3225", (3.2, 2.5)), "1806": ("4516", (4.5, 1.6)),
    "1808": ("4520", (4.5, 2.0)), "1812": ("4532", (4.5, 3.2)), "1825": ("4564", (4.5, 6.4)),
    "2010": ("5025", (5.0, 2.5)), "2220": ("5750", (5.7, 5.0)), "2225": ("5664", (5.7, 6.4)),
    "2512": ("6332", (6.3, 3.2)), "2816": ("7142", (7.1, 4.2)), "3640": ("9110", (9.1, 10.2)),
    "4020": ("10251", (10.2, 5.1)),
    # With the terminals on the long sides.
    "0306": ("0816", (0.8, 1.6)), "0508": ("1220", (1.25, 2.0)), "0612": ("1632", (1.6, 3.2)),
    "0815": ("2038", (2.0, 3.75)), "1020": ("2550", (2.5, 5.0)), "1218": ("3246", (3.2, 4.6)),
    "1225": ("3264", (3.2, 6.4)),
}  # fmt: skip
_METRIC = dict(CHIP_SIZES.values())
#: IPC-7351: two sides and the height in hundredths of a mm, or the sides together in tenths.
_IPC_HUNDREDTHS = re.compile(r"[A-Z](\d{3,4})X(\d{3,4})X(\d{2,4})(?![\d.]|MM)")
_IPC_TENTHS = re.compile(r"[A-Z](\d\d)(\d\d)X(\d{2,3})(?![\d.]|MM)")
#: Where nothing tells a part's size.
_COMMONEST: dict[Component | None, Size] = {
    "LED": (3.5, 2.8), "crystal": (3.2, 2.5), "inductor": (6.0, 6.0), "module": (25.5, 18.0),
    "diode": (2.7, 1.6), "tantalum capacitor": (3.5, 2.8), "electrolytic capacitor": (6.6, 6.6),
}  # fmt: skip
#: How far a usual pad reaches beyond an edge that solder climbs.
_TOE_MM = 0.3


def chip_sizes(name: str) -> tuple[list[Size], bool]:
    """What a chip's code in the name can mean, the likeliest first, and whether that is certain."""
    if metric := re.search(
        r"(?:RES|CAP|IND|LED|DIO|FUS)C(\d{4})(?!\d)|(?<!\d)(\d{4})_?METRIC", name
    ):
        code = metric[1] or metric[2]
        return [_METRIC.get(code, (int(code[:2]) / 10, int(code[2:]) / 10))], True
    codes = re.findall(r"(?<![\d.])\d{4,5}(?![\d.])", name)
    sizes = [CHIP_SIZES[code][1] for code in codes if code in CHIP_SIZES]
    sizes += [_METRIC[code] for code in codes if code in _METRIC]
    if sides := re.search(r"^(?:RES|CAP)-SMD_L(\d\.\d+)-W(\d\.\d+)$", name):
        sizes.append((float(sides[1]), float(sides[2])))
    likeliest = sorted(dict.fromkeys(sizes), key=sizes.count, reverse=True)
    return likeliest, len(likeliest) == 1 or len(likeliest) < len(sizes)


def stated_sizes(name: str) -> Iterator[Body]:
    """The sizes that a name spells out, as in 3.2x2.5mm or OSCCC320X250X80."""
    for pattern, unit_mm in ((_IPC_HUNDREDTHS, 0.01), (_IPC_TENTHS, 0.1)):
        if found := pattern.search(name):
            sides = [round(unit_mm * int(side), 2) for side in found.groups()[:2]]
            # Some libraries give the height in tenths too.
            in_tenths = len(found[3]) == 2 and int(found[3]) < 12 * min(sides)
            yield *sides, int(found[3]) / (10 if in_tenths else 100)
    named = with_sizes(Named("", ""), re.sub(r"_(PAD|EP)[\d.X]+MM", "", name))
    if named.body and 0.3 <= min(named.body) <= max(named.body) <= 60:
        yield *sorted(named.body, reverse=True), *([named.height] if named.height else [])


def codes(name: str) -> Iterator[tuple[int, int]]:
    """The two halves of each number of four digits, or of the first four of six."""
    for found in re.finditer(r"(?<![\d.])(\d\d)(\d\d)(?:\d\d)?(?![\d.])", name):
        yield int(found[1]), int(found[2])


def inch_codes(name: str) -> list[Body]:
    """Such numbers as hundredths of an inch, as in a 2726 shunt."""
    return [(round(0.254 * a, 1), round(0.254 * b, 1)) for a, b in codes(name) if 0 < b <= 2 * a]


def sized(clues: Clues, coded: Iterable[Body] = (), leads: bool = False) -> PartKeys:
    """`body_mm` and `height_mm`. The length runs along two pads, or is the longer side.

    The first size that suits the pads is taken: from the name, then from the sizes that a code in
    it may mean, from the part's own words, and from the drawing. `leads` stand beside the body.
    """
    stated = [*stated_sizes(clues.name)]
    drawn = [tuple(sorted(clues.drawn_body, reverse=True))] if clues.drawn_body else []
    coded = [body for body in coded if min(body) > 0 and (not drawn or near(body, drawn[0]))]
    bodies = [
        body for body in (*stated, *coded, *stated_sizes(clues.said), *drawn) if min(body) > 0
    ]
    turn, body = 0.0, next(iter(bodies), None)
    if clues.joints:
        around = envelope(clues.joints)
        along_y = clues.pads.along_y if isinstance(clues.pads, Pair) else around[1] > around[0]
        turn, span = (90.0, around[::-1]) if along_y else (0.0, around)
        both_ways = (each for b in bodies for each in (b, (b[1], b[0], *b[2:])))
        body = next((b for b in both_ways if _covers(b, span, clues, leads)), None)
        body = body or _usual_body(span, leads)
    if not body:
        if not (usual := _COMMONEST.get(clues.component)):
            raise NotRecognisedError("its name gives no size, and the file has no pads")
        unknown = PartKeys({"stands_for": f"{clues.component} of unknown size"})
        return unknown.adding(body_mm=usual, sure=False)
    found = PartKeys({}, turn=turn).adding(body_mm=body[:2], sure=body in stated)
    return found.adding(height_mm=body[2], sure=body in stated) if body[2:] else found


def near(body: Body, other: Body) -> bool:
    return all(0.8 < a / b < 1.25 for a, b in zip(sorted(body[:2]), sorted(other[:2]), strict=True))


def _covers(body: Body, span: Size, clues: Clues, leads: bool) -> bool:
    """Pads may be long for soldering by hand, and a body may reach well beyond them."""
    gap_mm = clues.pads.gap_mm if isinstance(clues.pads, Pair) else 0.0
    shortest = 0.35 * span[0] if leads else max(gap_mm, 0.6 * span[0] - 0.5)
    widest = 1.25 * max(span) + 1 if len(clues.joints or ()) == 2 else 1.6 * span[1] + 1
    return shortest <= body[0] <= 1.5 * span[0] + 0.5 and 0.6 * span[1] - 0.5 <= body[1] <= widest


def _usual_body(span: Size, leads: bool) -> Body:
    length = 0.65 * span[0] if leads else max(span[0] - 2 * _TOE_MM, 0.75 * span[0])
    return round(length, 2), round(max(0.9 * span[1], 0.5 * length), 2)
