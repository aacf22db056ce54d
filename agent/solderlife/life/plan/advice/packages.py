"""Other packages for a part: the next smaller one, and a chip with wide terminals."""

import math
from typing import Any, NamedTuple

import msgspec

from solderlife.life.parts import Bga, Chip, GullWing, Leadless, Part, Power, Qfn
from solderlife.life.parts.board import PlacedPart
from solderlife.life.parts.footprints.bodies import CHIP_SIZES
from solderlife.life.parts.power import STANDARDS

_SMALL_CHIPS = ("0201", "0402", "0603", "0805", "1206", "1210")
_RESISTORS, _CAPACITORS = (*_SMALL_CHIPS, "2010", "2512"), (*_SMALL_CHIPS, "1812", "2220")
_WIDE_CHIPS = ("0306", "0508", "0612", "1020", "1225")
_NEXT_POWER = {
    "D3PAK": "D2PAK", "D2PAK": "DPAK", "DPAK": "LFPAK56", "LFPAK56": "PQFN 3.3", "TOLL": "PQFN 8",
    "PQFN 8": "SO-8FL", "SO-8FL": "PQFN 3.3", "SOT-223": "SOT-89",
}  # fmt: skip
_PITCHES_MM = {Bga: (1.0, 0.8, 0.65, 0.5, 0.4), Qfn: (0.65, 0.5, 0.4), GullWing: (0.65, 0.5, 0.4)}
#: The usual step from one size of crystal, LED or inductor to the next: 3.2, 2.5, 2.0, 1.6 mm.
_LEADLESS_STEP = 0.8
#: The least that a body is longer than its die.
_AROUND_DIE_MM = 0.8
#: What a part is made of stays the same in another package, and so does the order of its pins.
_KEPT = ("kind", "lead", "material", "substrate", "pins", "rows", "grid", "ball_map", "stands_for")


class Package(NamedTuple):
    #: Such as "size 2010".
    name: str
    #: The keys of board.toml that differ from the part's own. All other sizes are usual values.
    keys: dict[str, Any]


def smaller(part: Part) -> Package | None:
    if isinstance(part, Chip):
        return _shorter_chip(part)
    if isinstance(part, Leadless):
        body_mm = [round(_LEADLESS_STEP * side, 1) for side in part.body_mm[:2]]
        is_module = part.material == "fr4"
        return None if is_module else Package(_body_words(body_mm), {"body_mm": body_mm})
    if part.stands_for:
        return None
    return _smaller_power(part) if isinstance(part, Power) else _finer_pitch(part)


def wide_terminals(part: Part) -> Package | None:
    """The same chip, soldered along its long sides."""
    if isinstance(part, Chip) and not part.stands_for:
        for code in _WIDE_CHIPS:
            size = CHIP_SIZES[code][1]
            if _miss(size[::-1], part.body_mm) < 0.1:
                return Package(f"size {code}, with wide terminals", {"body_mm": size})
    return None


def in_package(placed: PlacedPart, package: Package) -> PlacedPart | None:
    """None if no such part is possible."""
    own = msgspec.to_builtins(placed.part)
    kept = () if own["family"] == "power" else _KEPT
    keys = {key: own[key] for key in ("family", *kept) if own.get(key)} | package.keys
    try:
        part: Part = msgspec.convert(keys, Part)
    except msgspec.ValidationError:
        return None
    fields = part.__struct_fields__
    assumed = {key for key in fields if key not in keys and getattr(part, key)}
    assumed |= {*placed.assumed} & {*kept, "die_mm"} & keys.keys()
    order = ("height_mm", *(key for key in fields if key in assumed))
    pins = package.keys.get("pins", placed.pins)
    return msgspec.structs.replace(placed, part=part, assumed=order, pins=pins, footprint="")


def _shorter_chip(chip: Chip) -> Package | None:
    length, width = chip.body_mm[:2]
    usual = _CAPACITORS if chip.kind == "capacitor" else _RESISTORS
    for code in reversed(_WIDE_CHIPS if width > length else usual):
        size = CHIP_SIZES[code][1]
        if size[0] < 0.9 * length and size[1] < 1.05 * width:
            return Package(f"size {code}", {"body_mm": size})
    return None


def _smaller_power(part: Power) -> Package | None:
    own = min(STANDARDS, key=lambda name: _miss(STANDARDS[name].body, part.body_mm))
    if not (name := _NEXT_POWER.get(own)):
        return None
    return Package(name, {"body_mm": STANDARDS[name].body[:2], "pins": STANDARDS[name].pins})


def _finer_pitch(part: Bga | Qfn | GullWing) -> Package | None:
    """It holds the same die. A wafer-level part is its die, and cannot shrink."""
    pitch_mm = next((p for p in _PITCHES_MM[type(part)] if p < 0.95 * part.pitch_mm), None)
    if not pitch_mm or (isinstance(part, Bga) and part.substrate == "silicon"):
        return None
    scale, die_mm = pitch_mm / part.pitch_mm, part.die_mm or (0.0, 0.0)
    body_mm = [
        min(math.ceil(2 * max(scale * side, die + _AROUND_DIE_MM) - 0.1) / 2, side)
        for side, die in zip(part.body_mm[:2], die_mm, strict=False)
    ]
    if math.prod(body_mm) > 0.9 * math.prod(part.body_mm[:2]):
        return None
    keys: dict[str, Any] = {"body_mm": body_mm, "pitch_mm": pitch_mm}
    if part.die_mm:
        keys["die_mm"] = part.die_mm[:2]
    if isinstance(part, Bga):
        keys["row_pitch_mm"] = round(scale * part.row_pitch_mm, 3)
    else:
        keys["exposed_pad_mm"] = [round(scale * side, 2) for side in part.exposed_pad_mm]
    return Package(f"{_body_words(body_mm)} with a pitch of {pitch_mm:g} mm", keys)


def _miss(size_mm: tuple[float, ...], body_mm: tuple[float, ...]) -> float:
    return max(abs(math.log(a / b)) for a, b in zip(size_mm[:2], body_mm[:2], strict=True))


def _body_words(body_mm: list[float]) -> str:
    return "a body of {:g} × {:g} mm".format(*body_mm)
