"""Two-ended chips: resistors, ceramic capacitors and metal shunts."""

import re
from types import NoneType
from typing import ClassVar, Literal

import numpy as np

from solderlife.life.parts.elastic.layouts import Layout, bare_joints, body_of, box
from solderlife.life.parts.footprints import NotRecognisedError, PartKeys, others
from solderlife.life.parts.footprints.names import Clues
from solderlife.life.parts.footprints.pads import Pair, Size
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Doubt, Outline, Quantity, flag, mismatch
from solderlife.life.parts.sizes import Length, Standoff, require

#: Nominal sizes of thick-film resistors from 0201 to 4020: length, height, the metal under each
#: end, and how far a usual land reaches beyond the end.
_LENGTHS_MM = (0.6, 1.0, 1.6, 2.0, 3.2, 6.3, 10.2)
_HEIGHTS_MM = (0.23, 0.35, 0.45, 0.5, 0.55, 0.6, 0.6)
_TERMINATIONS_MM = (0.15, 0.25, 0.3, 0.35, 0.45, 0.6, 0.9)
_TOES_MM = (0.2, 0.25, 0.35, 0.4, 0.45, 0.5, 0.6)
#: Solder wets this share of the end face, and climbs no higher than a stencil's paste allows.
_WETTED_SHARE, _HIGHEST_FILLET_MM = 0.6, 0.5
#: EIA's codes in hundredths of an inch, each with its metric code and its size in mm.
_SIZES = {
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
_METRIC = dict(_SIZES.values())
#: Pads without a code are taken for one of these only.
_COMMON = ("0201", "0402", "0603", "0805", "1206", "1210", "1812", "2010", "2512")
#: Beads, thermistors, varistors and small inductors are ceramic blocks, as a capacitor is.
_BLOCK = "block"
_KINDS_BY_REF = {"R": "resistor", "RS": "resistor", "C": "capacitor"} | dict.fromkeys(
    ("L", "FB", "FER", "TH", "RT", "NTC", "RV"), _BLOCK
)
_KINDS_BY_NAME = {
    r"(?:^|[-_])(?:R|RES|RESC|RESISTOR|SHUNT)(?![A-Z])": "resistor",
    r"(?:^|[-_])(?:C|CAP|CAPC|CAPACITOR|MLCC)(?![A-Z])": "capacitor",
    r"^(?:L|IND|INDC|INDUCTOR|FB|FERRITE|BEAD|NTC)(?![A-Z])": _BLOCK,
}
_KINDS_BY_VALUE = {
    r"(?i)[\dkmr] ?(Ω|ohms?)(?!.*hz)|^resistor": "resistor",
    r"(?i)\d ?[pnuµμ]F|^capacitor": "capacitor",
}
#: A larger inductor is wound, and a larger capacitor without a code may be a tantalum.
_LONGEST_BLOCK_MM, _LONGEST_SURE_CERAMIC_MM = 3.2, 2.0
#: Up to here resistors are nearly all of solid metal; thick films begin at about 10 mΩ.
_SHUNT_OHM = 0.01


class Chip(Outline, frozen=True, kw_only=True, tag="chip"):
    """The length runs from one terminal to the other: a wide-terminal 0612 is [1.6, 3.2]."""

    kind: Literal["resistor", "capacitor", "shunt"] = "resistor"
    #: The length of the metal under each end.
    termination_mm: Length = 0.0
    standoff_mm: Standoff = 0.035
    fillet_height_mm: Length = 0.0
    #: How far the land reaches beyond the chip's end.
    toe_mm: Length = 0.0

    PADS: ClassVar = (Pair, NoneType)

    def __post_init__(self) -> None:
        length, width = self.body_mm[:2]

        def usual(sizes_mm: tuple[float, ...], at_mm: float = length) -> float:
            return float(np.interp(at_mm, _LENGTHS_MM, sizes_mm))

        stacked = self.kind == "capacitor"
        height = min(length, width, 2.0) if stacked else usual(_HEIGHTS_MM, max(length, width))
        self.default_size("body_mm", length, width, height)
        self.default(
            termination_mm=min(usual(_TERMINATIONS_MM), 0.3 * length),
            fillet_height_mm=min(_WETTED_SHARE * self.body_mm[2], _HIGHEST_FILLET_MM),
            toe_mm=usual(_TOES_MM),
        )
        require(
            self.termination_mm <= 0.45 * length,
            "`termination_mm` must be at most 45 % of the body's length, or the two joints touch",
        )
        require(
            self.fillet_height_mm <= self.body_mm[2],
            "`fillet_height_mm` cannot be above the body's height",
        )

    @property
    def material(self) -> str:
        return {"resistor": "alumina", "capacitor": "titanate", "shunt": "manganin"}[self.kind]

    terminal = material

    @property
    def moulded(self) -> bool:
        return False

    @property
    def doubt(self) -> Doubt | None:
        """Resistors of a few milliohms are made both ways."""
        question = "Is it a strip of metal, or a film on ceramic?"
        return Doubt("kind", "shunt", "resistor", 0.5, question) if self.kind == "shunt" else None

    def label(self, pins: int | None, in_doubt: bool) -> str:
        return "shunt or resistor" if in_doubt else self.kind

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        length, width, height = self.body_mm
        body_ppm = {"resistor": 6.5, "capacitor": 9.5, "shunt": 18.0}[self.kind]
        return [
            Quantity("its length in mm", length, 0.4, 11),
            Quantity("its width over its length", width / length, 0.25, 2.2),
            Quantity("its height in mm", height, 0.12, 3),
            Quantity("termination_mm over its length", self.termination_mm / length, 0.06, 0.4),
            Quantity("standoff_mm", self.standoff_mm, 0.02, 0.08),
            Quantity("fillet_height_mm over its height", self.fillet_height_mm / height, 0.15, 1),
            Quantity("toe_mm", self.toe_mm, 0.1, 1),
            flag("capacitor", self.kind == "capacitor"),
            flag("shunt", self.kind == "shunt"),
            mismatch(mounting, body_ppm),
        ]

    def layout(self) -> Layout:
        length, width, height = self.body_mm
        across = (np.arange(3) + 0.5) * width / 6
        places = np.column_stack([np.full(3, (length - self.termination_mm) / 2), across])
        joints = bare_joints(
            places, (self.termination_mm, width / 6), self.standoff_mm, self.material
        )
        inner = length - 2 * self.termination_mm, 0.7 * width
        return body_of([box(self.material, self.body_mm, 0, height)], inner), [joints]

    @classmethod
    def recognise(cls, clues: Clues) -> PartKeys:
        """The size comes from a code and the pads, and the kind from the reference and value."""
        name, ref, value, _, pads, _ = clues
        assert isinstance(pads, Pair | None)
        sizes, sure = _coded_sizes(name)
        kind = _kind(name, ref, value[:200], bool(sizes or pads))
        fitting = [size for size in sizes if pads is None or _fits(size, pads)]
        if kind == _BLOCK:  # an inductor's part number holds digits that look like a code
            plain = re.match(r"([A-Z]+[-_]?)?\d{4}", name)
            if not (plain and fitting and fitting[0][0] <= _LONGEST_BLOCK_MM):
                raise others.no_family("a wound or moulded inductor, or a large ceramic part")
        if fitting:
            size, sure = fitting[0], sure or (pads is not None and len(fitting) == 1)
        elif pads is None:
            raise NotRecognisedError("its name gives no size, and the file has no pads")
        else:
            size, sure = _nearest_size(pads), False
            if kind == "capacitor" and not sizes and size[0] > _LONGEST_SURE_CERAMIC_MM:
                raise NotRecognisedError("nothing tells whether it is a ceramic capacitor")
        guessed = set() if sure else {"body_mm"}
        if kind == _BLOCK:
            kind, guessed = "capacitor", guessed | {"kind"}
        elif kind == "resistor" and ("SHUNT" in name or 0 < _ohms(value[:200], size) <= _SHUNT_OHM):
            kind, guessed = "shunt", guessed | {"kind"}
        keys = {"family": "chip", "body_mm": size, "kind": kind}
        return PartKeys(keys, frozenset(guessed), 90.0 if pads and pads.along_y else 0.0)


def _coded_sizes(name: str) -> tuple[list[Size], bool]:
    """What the name's code can mean, the likeliest first, and whether that is certain."""
    if metric := re.search(r"(?:RES|CAP|IND)C(\d{4})(?!\d)|(?<!\d)(\d{4})_?METRIC", name):
        code = metric[1] or metric[2]
        return [_METRIC.get(code, (int(code[:2]) / 10, int(code[2:]) / 10))], True
    codes = re.findall(r"(?<![\d.])\d{4,5}(?![\d.])", name)
    sizes = [_SIZES[code][1] for code in codes if code in _SIZES]
    sizes += [_METRIC[code] for code in codes if code in _METRIC]
    if sides := re.search(r"^(?:RES|CAP)-SMD_L(\d\.\d+)-W(\d\.\d+)$", name):
        sizes.append((float(sides[1]), float(sides[2])))
    likeliest = sorted(dict.fromkeys(sizes), key=sizes.count, reverse=True)
    return likeliest, len(likeliest) == 1 or len(likeliest) < len(sizes)


def _kind(name: str, ref: str, value: str, chip_sized: bool) -> str:
    """A bead often stands on a resistor's footprint, so the reference goes first."""
    letters = others.ref_letters(ref)
    if letters in _KINDS_BY_REF:
        return _KINDS_BY_REF[letters]
    if letters in ("D", "ZD", "TVS", "CR") or re.match(r"(?i)LED", value):
        raise others.no_family("an LED or diode")
    others.refuse_by_ref(ref)
    for text, kinds in ((name, _KINDS_BY_NAME), (value, _KINDS_BY_VALUE)):
        for pattern, kind in kinds.items():
            if re.search(pattern, text):
                return kind
    if chip_sized:
        raise NotRecognisedError("nothing tells whether it is a resistor or a ceramic capacitor")
    raise NotRecognisedError("its name is of no known package, and the file has no pads")


def _fits(size: Size, pads: Pair) -> bool:
    """Both ends of the chip lie on the pads, which may be long for soldering by hand."""
    length, width = size
    return (
        0.15 * length <= pads.gap_mm + 0.05
        and pads.gap_mm <= 0.92 * length
        and 0.97 * length <= pads.span_mm <= 1.6 * length + 1.8
        and 0.75 * width <= pads.width_mm <= 1.5 * width + 0.45
    )


def _nearest_size(pads: Pair) -> Size:
    """On usual lands a chip ends near the pads' centres, and is a little narrower than they."""
    centres = (pads.gap_mm + pads.span_mm) / 2
    sizes = [_SIZES[code][1] for code in _COMMON if _fits(_SIZES[code][1], pads)]
    if not sizes:
        raise NotRecognisedError("its two pads fit no standard chip")
    return min(sizes, key=lambda s: abs(centres / s[0] - 1) + abs(pads.width_mm / s[1] - 1.15) / 2)


def _ohms(value: str, size: Size) -> float:
    """Of a value under 1 Ω, or 0. On a small chip, 1m without a unit more likely means 1 MΩ."""
    value = value.replace(",", ".")
    unit = r"\s?(?:[\u03a9\u2126R]|(?i:ohm))" + (r"|\b" if size[0] >= 3 else "")
    if milli := re.search(rf"(?<![\w.])(\d*\.?\d+)\s?m(?:{unit})", value):
        return float(milli[1]) / 1000
    small = re.search(r"(?<![\w.])0?[R.](\d+)(?![\d\s]*[kKMW%])", value)
    return float(f"0.{small[1]}") if small else 0.0
