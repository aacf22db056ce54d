"""The component layers of Gerber X3. Each file holds one side, and gives no sizes of pads."""

import re

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    MOST_PARTS,
    MOST_SHAPES,
    Component,
    Design,
    Footprint,
    check_count,
    describing,
    number,
)
from solderlife.life.parts.board import Side

_FUNCTION = re.compile(r"TF\.FileFunction,Component,L\d+,(Top|Bot)")
_OPERATION = re.compile(r"(?:G0?[123])?(?:X([+-]?\d+))?(?:Y([+-]?\d+))?(?:[IJ][+-]?\d+)*D0?([123])")
_DESCRIBING = (".CMPN", ".CPgN", ".CPgD", ".CLbD")


def is_component_layer(start: str) -> bool:
    return bool(_FUNCTION.search(start))


def read_gerber(text: str) -> Design:
    """A part is a flash of an aperture with the function `ComponentMain`."""
    check_count(text.count("*") // 2, MOST_SHAPES, "pads and lines")
    function = _FUNCTION.search(text)
    side: Side = "bottom" if function and function[1] == "Bot" else "top"
    scale = _scale(text)
    attributes: dict[str, str] = {}
    main_apertures, aperture = set(), ""
    x = y = 0.0
    components = []
    for statement in text.split("*"):
        # An attribute may stand in a comment, for readers that know none.
        word = statement.strip("%\r\n\t ").removeprefix("G04 #@! ")
        if word[:2] in ("TO", "TA"):
            name, _, value = word[2:].partition(",")
            attributes[name] = _unescaped(value)
        elif word[:2] == "TD":
            attributes = {k: v for k, v in attributes.items() if word[2:] not in ("", k)}
        elif defined := re.match(r"ADD0*(\d+)", word):
            if attributes.get(".AperFunction") == "ComponentMain":
                main_apertures.add(defined[1])
        elif operation := _OPERATION.fullmatch(word):
            x, y = (
                _coordinate(new) * scale if new else old
                for new, old in ((operation[1], x), (operation[2], y))
            )
            if operation[3] == "3" and aperture in main_apertures:
                components.append(_component(attributes, x, y, side))
                check_count(len(components), MOST_PARTS, "parts")
        elif chosen := re.fullmatch(r"(?:G54)?D0*(\d+)", word):
            aperture = chosen[1]
        check_count(len(attributes), 100, "attributes of one object")
    note = f"This file has only the {side} side. Give a folder or a zip with both sides' files."
    return Design(components, notes=(note,))


def _scale(text: str) -> float:
    if not text.rstrip().endswith("M02*"):
        raise InputError("it lacks Gerber's last command, M02: the file is cut off")
    digits, unit = re.search(r"%FSLAX\d(\d)Y\d\1\*", text), re.search(r"%MO(MM|IN)\*", text)
    if not digits or not unit:
        raise InputError("it must state its unit with %MO, and absolute positions with %FSLA")
    return (25.4 if unit[1] == "IN" else 1.0) / 10.0 ** int(digits[1])


def _coordinate(digits: str) -> float:
    if len(digits) > 16:
        raise InputError(f"a coordinate has {len(digits)} digits")
    return float(digits)


def _unescaped(value: str) -> str:
    plain = re.sub(r"\\u([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})", lambda u: chr(int(u[1], 16)), value)
    return plain.strip('"')


def _component(attributes: dict[str, str], x: float, y: float, side: Side) -> Component:
    ref = attributes.get(".C", "")
    return Component(
        ref,
        attributes.get(".CVal", ""),
        Footprint(attributes.get(".CFtp") or attributes.get(".CPgN", "")),
        x,
        y,
        number(attributes.get(".CRot", "0"), f"the rotation of {ref[:40]}"),
        side,
        bare=attributes.get(".CMnt") == "Fiducial",
        description=describing(("description", attributes.get(key, "")) for key in _DESCRIBING),
        through_hole=attributes.get(".CMnt") in ("TH", "Pressfit"),
    )
