"""Finds the family of a footprint by its name and pads, and has that family describe it."""

import re
from collections.abc import Callable

from solderlife.core.errors import InputError
from solderlife.inputs.boards.description import HEIGHT, Description
from solderlife.inputs.boards.design import Component, Footprint
from solderlife.life.parts import FAMILIES, Chip, Leadless, Power
from solderlife.life.parts.footprints import NotRecognisedError, PartKeys, components
from solderlife.life.parts.footprints.grids import Grid
from solderlife.life.parts.footprints.names import WORD_START, Clues, Named, pins_beside, plain_name
from solderlife.life.parts.footprints.pads import PadRows, Pair, drawn_body, joints_of, measure
from solderlife.life.parts.footprints.rows import choose_family, nearest_family
from solderlife.life.parts.footprints.stand_ins import stand_in
from solderlife.life.parts.footprints.uneven_rows import uneven_rows
from solderlife.life.parts.mounting import Mounting

_PIN_KINDS = [family.PIN_KIND for family in FAMILIES.values() if family.PIN_KIND]
#: Keys that a part can do without, should they contradict the rest.
_DETAILS = (HEIGHT, "pad_mm", "ball_mm", "exposed_pad_mm", "lead_length_mm", "land_mm")
#: Only so much of a value and a description is read.
_MOST_WORDS = 400
#: A stated height that is outside this range, in mm, is a library's placeholder.
_LOWEST_MM, _HIGHEST_MM = 0.15, 8.0


def recognise(
    footprint: Footprint,
    ref: str = "",
    value: str = "",
    *,
    description: str = "",
    height_mm: float | None = None,
) -> Description:
    """A description that is possible, or `NotRecognisedError` with the reason.

    Each reading is tried in turn. One that the shipped network covers goes before any other.
    """
    clues = _clues(footprint, ref, value, description)
    uncovered, reasons = [], []
    for reading in _READINGS:
        try:
            if not (found := reading(clues)):
                continue
            if height_mm and _LOWEST_MM <= height_mm <= _HIGHEST_MM and HEIGHT not in found.keys:
                found = found.adding(height_mm=height_mm, sure=False)
            possible, covered = _possible(Description(*found))
        except NotRecognisedError as error:
            reasons.append(error)
            continue
        if covered:
            return possible
        uncovered.append(possible)
    if uncovered:
        return uncovered[0]
    raise next(iter(reasons), NotRecognisedError(_nothing_known(clues)))


def holds_no_part(component: Component) -> bool:
    """A hole, a logo, or bare copper such as a fiducial or a solder jumper."""
    pads, name = component.footprint.pads, plain_name(component.footprint.name)
    if component.bare or pads == ():
        return True
    return components.is_no_part(name, component.ref, pads) and not _read_name(name)


def _clues(footprint: Footprint, ref: str, value: str, description: str) -> Clues:
    name, said = plain_name(footprint.name), f"{value} {description}"[:_MOST_WORDS].upper().strip()
    named = _read_name(name)
    has_package = bool(named or Power.named_in(name))
    component = components.component_of(name, ref, said, has_package)
    if not (component or has_package):
        library = footprint.name.rpartition(":")[0][:_MOST_WORDS].upper()
        component = components.component_of(library, "", "", has_package)
    if component in components.OUT_OF_SCOPE:
        raise components.out_of_scope(component)
    joints = joints_of(footprint.pads) if footprint.pads else None
    pads = measure(joints) if joints else None
    if not named and component in (None, "IC", "transistor") and not isinstance(pads, Pair):
        # In a sentence, a word such as SON is a package only beside its number of pins.
        worded = _read_name(description[:_MOST_WORDS].upper())
        named = worded if worded and worded.pins else None
    drawn = drawn_body(footprint.drawing)
    return Clues(name, ref, value, said, component, named, joints, pads, drawn)


def _possible(found: Description) -> tuple[Description, bool]:
    """With as many details as it can have, and whether the shipped network covers it."""
    optional = ("pitch_mm", "rows") if found.keys["family"] == "leadless" else ()
    details = [key for key in (*_DETAILS, *optional) if key in found.keys]
    uncovered, problem = None, None
    for dropped in ([], *([key] for key in details), details):
        try:
            part = (attempt := found.without(dropped)).complete().part
        except InputError as error:
            problem = error
            continue
        if all(quantity.excess <= 1 for quantity in part.quantities(Mounting())):
            return attempt, True
        uncovered = uncovered or attempt
    if uncovered:
        return uncovered, False
    raise NotRecognisedError(f"its sizes make no {found.keys['family']} part: {problem}")


def _nothing_known(clues: Clues) -> str:
    if clues.joints:
        return "it has one pad" if len(clues.joints) == 1 else "its pads are of no known package"
    return "its name is of no known package, and the file has no pads"


def _by_package(clues: Clues) -> PartKeys | None:
    """A part on balls or rows of pins, by the word in its name or by its pads."""
    named, pads = clues.named, clues.pads
    if isinstance(pads, Grid) and (not named or named.family != "qfn"):
        return FAMILIES["bga"].recognise(clues._replace(named=_if_of(named, "bga")))
    if clues.joints and not isinstance(pads, PadRows) and named:
        pads = uneven_rows(clues.joints)
    if isinstance(pads, PadRows) and not _if_of(named, "bga"):
        chosen, sure = choose_family(_PIN_KINDS, pads, named, clues.drawn_body)
        clues = clues._replace(named=_if_of(named, chosen), pads=pads)
        return FAMILIES[chosen].recognise(clues).adding(family=chosen, sure=sure)
    if not named or isinstance(pads, Pair):
        return None
    return FAMILIES[named.family].recognise(clues._replace(pads=None))


def _by_pads_alone(clues: Clues) -> PartKeys | None:
    """Whatever else has pads goes as the family that is nearest to them."""
    if not clues.joints or len(clues.joints) < 2:
        return None
    pads = clues.pads if isinstance(clues.pads, PadRows) else uneven_rows(clues.joints)
    if not pads or not (family := nearest_family(_PIN_KINDS, pads, clues.drawn_body)):
        return None
    found = FAMILIES[family].recognise(clues._replace(named=None, pads=pads))
    return found.adding(family=family, sure=False).adding(stands_for=_unknown(clues))


def _as_a_body(clues: Clues) -> PartKeys | None:
    if not clues.joints or len(clues.joints) < 2:
        return None
    found = Leadless.described(clues._replace(component=None))
    return found.adding(family="leadless", sure=False).adding(stands_for=_unknown(clues))


def _unknown(clues: Clues) -> str:
    return f"{clues.component or 'part'} of unknown package"


_READINGS: tuple[Callable[[Clues], PartKeys | None], ...] = (
    stand_in,
    Power.claim,
    Chip.claim,
    Leadless.claim,
    _by_package,
    _by_pads_alone,
    _as_a_body,
)


def _if_of(named: Named | None, family: str) -> Named | None:
    return named if named and named.family == family else None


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
