"""Finds the family of a footprint by its name and pads, and has that family describe it."""

import re

from solderlife.core.errors import InputError
from solderlife.inputs.boards.description import Description
from solderlife.inputs.boards.design import Component, Footprint
from solderlife.life.parts import FAMILIES
from solderlife.life.parts.footprints import NotRecognisedError, PartKeys, others
from solderlife.life.parts.footprints.names import WORD_START, Clues, Named, pins_beside, plain_name
from solderlife.life.parts.footprints.pads import Grid, PadRows, Pair, drawn_body, measure
from solderlife.life.parts.footprints.rows import choose_family

_PIN_KINDS = [family.PIN_KIND for family in FAMILIES.values() if family.PIN_KIND]
#: Why a part is not assessed if its pads do not suit the family in its name.
_CONTRADICTIONS = {
    Pair: "it has two pads, and is no chip",
    Grid: "its pads are a grid, but its name is of a part without balls",
    PadRows: "its name is of a part with balls, but its pads are no grid",
}
#: Keys that a part can do without, should they contradict the rest.
_DETAILS = ("height_mm", "pad_mm", "ball_mm", "exposed_pad_mm", "lead_length_mm")


def recognise(
    footprint: Footprint,
    ref: str = "",
    value: str = "",
    *,
    description: str = "",
    height_mm: float | None = None,
) -> Description:
    """A description that is possible, or `NotRecognisedError` with the reason."""
    found = Description(*_describe(footprint, ref, value))
    details = [key for key in _DETAILS if key in found.keys]
    for dropped in ([], *([key] for key in details), details):
        try:
            (attempt := found.without(dropped)).complete()
        except InputError as error:
            problem = error
        else:
            return attempt
    family = found.keys["family"]
    raise NotRecognisedError(f"its sizes make no {family} part: {problem}")


def holds_no_part(component: Component) -> bool:
    """A hole, a logo, or bare copper such as a fiducial or a solder jumper."""
    pads, name = component.footprint.pads, plain_name(component.footprint.name)
    if component.bare or pads == ():
        return True
    return others.is_no_part(name, component.ref, pads) and not _read_name(name)


def _describe(footprint: Footprint, ref: str, value: str) -> PartKeys:
    name = plain_name(footprint.name)
    named = _read_name(name)
    others.refuse_by_name(name, has_family=named is not None)
    pads = measure(footprint.pads) if footprint.pads else None
    clues = Clues(name, ref, value, named, pads, drawn_body(footprint.drawing))
    if not named and isinstance(pads, Grid | PadRows):
        others.refuse_by_ref(ref)
    on_such_pads = (family for family in FAMILIES.values() if isinstance(pads, family.PADS))
    family = FAMILIES[named.family] if named else next(on_such_pads)
    if pads and not isinstance(pads, family.PADS):
        raise NotRecognisedError(_CONTRADICTIONS[type(pads)])
    if not (isinstance(pads, PadRows) and family.PIN_KIND):
        return family.recognise(clues)
    chosen, sure = choose_family(_PIN_KINDS, pads, named, clues.drawn_body)
    if named and named.family != chosen:
        clues = clues._replace(named=None)
    return FAMILIES[chosen].recognise(clues).adding(family=chosen, sure=sure)


def _read_name(name: str) -> Named | None:
    """None unless the plain name holds a code or a word for a package. The first word counts."""
    words = [
        (Named(tag, style), word)
        for tag, family in FAMILIES.items()
        for style, pattern in family.STYLES.items()
        if (word := re.search(rf"{WORD_START}(?:{pattern})(?![A-Z])", name))
    ]
    words.sort(key=lambda each: (each[1].start(), each[0].style))
    for family in FAMILIES.values():
        if coded := family.read_code(name, words[0][1].start() if words else len(name)):
            return coded
    if not words:
        return None
    named, word = words[0]
    return FAMILIES[named.family].read_word(named._replace(pins=pins_beside(word)), word)
