"""Recognition of parts with rows of pins, on leads beside the body or on lands under it."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from solderlife.life.parts.footprints import NotRecognisedError, PartKeys
from solderlife.life.parts.footprints.bodies import near
from solderlife.life.parts.footprints.names import Clues, Named
from solderlife.life.parts.footprints.pads import PadRows, Size

#: A row's outer pins are at least this far inside the body's ends.
_END_MM = 0.15
#: Modules and connectors have rows too, mostly at other pitches. SOT-23's are 1.3 and 1.9.
_PITCHES_MM = (0.35, 0.4, 0.45, 0.5, 0.635, 0.65, 0.8, 0.95, 1.0, 1.27, 1.3, 1.9)
#: Of most parts, and of those with two rows of leads.
_COMMONEST_PITCH_MM = 0.5, 0.65
#: What the pads of a moulded part with lands keep within.
_LONGEST_LAND_PAD_MM, _WIDEST_LAND_PITCH_MM, _LARGEST_LANDED_MM = 1.2, 1.3, 12.5


class Usual(NamedTuple):
    """The nominal sizes of a standard package, in mm."""

    pitch: float
    #: Across the rows and along them.
    body: tuple[float, float]
    height: float | None = None
    #: From the body's side to a lead's tip.
    lead: float = 0.0
    #: A lead's width and thickness, where the pitch does not imply them.
    section: tuple[float, float] | None = None


class PinKind(NamedTuple):
    """How the pins of a family stand on rows of pads."""

    family: str
    #: Whether they are leads, which stand beside the body.
    leads: bool
    #: By style: on how many sides it may have pins if not two, and its pitches, widest first.
    sides: dict[str, tuple[int, ...]]
    pitches_mm: dict[str, tuple[float, ...]]
    #: By name, pins and pitch: the standard packages that it may be, the commonest first.
    standards: Callable[[Named, int, float | None], Iterator[Usual]]
    #: Whether the pads alone suggest this family.
    suggested_by: Callable[[PadRows], bool]
    #: By a pad's length: the least and the most that its centre lies outside the body.
    overhang_mm: Callable[[float], Size]
    #: By the span between the pads' centres, and a pad's length: the usual side of the body.
    side_mm: Callable[[float, float], float]


def describe(kind: PinKind, clues: Clues) -> tuple[PartKeys, Usual | None]:
    """The body, pins, pitch and rows, and the standard package that has them, if any."""
    named, pads = clues.named, clues.pads
    if isinstance(pads, PadRows):
        usual = named and _usual(kind, named, pads.pins, pads.pitch_mm)
        found, usual = _from_pads(kind, pads, named, clues.drawn_body, usual)
    else:
        assert named
        usual = _usual(kind, named, named.pins or 0, named.pitch)
        found = _from_name(kind, named, named.pins or 0, usual)
    if named and named.height:
        found = found.adding(height_mm=named.height)
    elif usual and usual.height:
        found = found.adding(height_mm=usual.height, sure=False)
    return found, usual


def _from_name(kind: PinKind, named: Named, pins: int, usual: Usual | None) -> PartKeys:
    """What the name leaves out is a guess."""
    sides = kind.sides.get(named.style, (2,))
    quad_leads = kind.leads and 4 in sides
    body = named.body or (usual and usual.body) or _body_within(named, pins, quad_leads)
    pitch = named.pitch or _pitch_within(kind, named, pins) or (usual and usual.pitch)
    if pins == 3 and usual:
        pitch = usual.pitch  # a name gives half the distance between the two leads of a row
    if pins < 3:
        raise NotRecognisedError("its name lacks the number of pins, and the file has no pads")
    pitch = pitch or _COMMONEST_PITCH_MM[kind.leads and 4 not in sides]
    body = body or _commonest_body(pins, pitch, 4 in sides and pins > 8, kind.leads)
    half = (pins + 1) // 2
    rows, sure, row_mm = (0, half), True, (half - 1) * pitch + 2 * _END_MM
    if 4 in sides and (row_mm > max(body) if 2 in sides else pins > 8):
        along_x = round((half + (body[0] - body[1]) / pitch) / 2)
        rows, sure = (along_x, half - along_x), body[0] == body[1] and half % 2 == 0
    elif row_mm > body[1]:
        body = body[::-1]
    found = PartKeys({"family": kind.family}).adding(body_mm=body, sure=bool(named.body))
    found = found.adding(pins=pins).adding(pitch_mm=pitch, sure=bool(named.pitch))
    return found.adding(rows=rows, sure=sure)


def _usual(kind: PinKind, named: Named, pins: int, pitch: float | None) -> Usual | None:
    """The first standard package that agrees with the body and the lead span in the name."""
    for usual in kind.standards(named, pins, pitch):
        span_agrees = not named.span or abs(usual.body[0] + 2 * usual.lead - named.span[0]) < 0.45
        if span_agrees and (not named.body or near(named.body, usual.body)):
            return usual
    return None


def _body_within(named: Named, pins: int, four_rows: bool) -> Size | None:
    """The body between leads of the stated span."""
    if not (named.span and named.pitch):
        return None
    leads = min(2.0 if named.pitch < 1 or named.span[0] < 7 else 2.7, 0.42 * named.span[0])
    if four_rows:
        return round(named.span[0] - leads, 1), round(named.span[1] - leads, 1)
    return round(named.span[0] - leads, 1), _usual_length((pins + 1) // 2, named.pitch)


def _commonest_body(pins: int, pitch: float, four_rows: bool, leads: bool) -> Size:
    """Where nothing but the pins is known. Longer parts are wider."""
    if four_rows:
        side = round((math.ceil(pins / 4) - 1) * pitch + 1.5, 1)
        return side, side
    length = _usual_length((pins + 1) // 2, pitch)
    return round(min(max(0.7 * length, 3.0 if leads else 2.0), 10.2), 1), max(length, 2.0)


def _usual_length(row: int, pitch: float) -> float:
    return round((row - 1) * pitch + min(max(pitch, 0.7), 1.1), 1)


def _pitch_within(kind: PinKind, named: Named, pins: int) -> float | None:
    """The widest usual pitch at which the pins fit the stated body."""
    if not named.body or pins < 6:
        return None
    room, steps = min(named.body) - 0.45, pins / 2 - 1
    if 4 in kind.sides.get(named.style, ()):
        room, steps = sum(named.body) - 2.0, pins / 2 - 2
    pitches = kind.pitches_mm.get(named.style, ())
    return next((pitch for pitch in pitches if steps * pitch <= room + 1e-6), None)


def _from_pads(
    kind: PinKind, pads: PadRows, named: Named | None, drawn: Size | None, usual: Usual | None
) -> tuple[PartKeys, Usual | None]:
    """The keys, and `usual` if it fits. A size is taken only if it suits the pads."""
    stated = [named.body, named.body[::-1]] if named and named.body else []
    if pads.rows[0] and not pads.rows[1]:
        stated.reverse()
    if drawn:
        stated.sort(key=lambda body: abs(body[0] - drawn[0]) + abs(body[1] - drawn[1]))
    common = usual and (usual.body if pads.rows[1] else usual.body[::-1])
    # A drawing often shows the greatest size, and the usual outline is the nominal one.
    unstated = (common, drawn) if common and drawn and near(drawn, common) else (drawn, common)
    suited = (each for each in (*stated, *unstated) if each and _suits(each, pads, kind))
    body = next(suited, None) or (_side_over(pads, kind, 0), _side_over(pads, kind, 1))
    found = PartKeys({"family": kind.family}).adding(body_mm=body, sure=body in stated)
    found = found.adding(pins=pads.pins, pitch_mm=pads.pitch_mm, rows=pads.rows)
    return found, usual if common and _suits(common, pads, kind) and near(body, common) else None


def _suits(body: Size, pads: PadRows, kind: PinKind) -> bool:
    least, most = kind.overhang_mm(pads.length_mm)
    for axis in (0, 1):
        row = (pads.rows[axis] - 1) * pads.pitch_mm
        overhang = (pads.span_mm[axis] - body[axis]) / 2
        suits = least <= overhang <= most if axis in pads.across else body[axis] <= 1.6 * row + 3
        if body[axis] < row + 2 * _END_MM or not suits:
            return False
    return True


def choose_family(
    kinds: Sequence[PinKind], pads: PadRows, named: Named | None, drawn: Size | None
) -> tuple[str, bool]:
    """The family, and whether it is certain. Different kinds of pin can stand on like pads."""
    by_pads = next((kind.family for kind in kinds if kind.suggested_by(pads)), None)
    suited = [kind for kind in kinds if drawn and _suits(drawn, pads, kind)]
    by_drawing = suited[0].family if len(suited) == 1 else None
    if named:
        overruled = by_pads not in (None, named.family) and (
            by_drawing == by_pads or (not drawn and all(pads.rows))
        )
        return (by_pads, False) if by_pads and overruled else (named.family, True)
    # A body that is drawn over its pads may as well be a module's, or take in the leads.
    family = by_pads or (by_drawing if by_drawing and suited[0].leads else None)
    usual = any(abs(pads.pitch_mm / pitch - 1) < 0.02 for pitch in _PITCHES_MM)
    if not (family and usual) or by_drawing not in (None, family):
        raise NotRecognisedError("nothing tells whether its rows of pads are for leads or lands")
    return family, family == by_pads == by_drawing


def nearest_family(kinds: Sequence[PinKind], pads: PadRows, drawn: Size | None) -> str | None:
    """For pads that tell no family. None if they are too far apart for lands, as a module's are."""
    if drawn:
        leads = all(pads.span_mm[axis] > drawn[axis] - 0.1 for axis in pads.across)
    else:
        leads = pads.length_mm > _LONGEST_LAND_PAD_MM
    is_module = pads.pitch_mm > _WIDEST_LAND_PITCH_MM or max(pads.span_mm) > _LARGEST_LANDED_MM
    return None if is_module and not leads else next(k.family for k in kinds if k.leads == leads)


def _side_over(pads: PadRows, kind: PinKind, axis: int) -> float:
    if axis in pads.across:
        return round(kind.side_mm(pads.span_mm[axis], pads.length_mm), 1)
    return _usual_length(pads.rows[axis], pads.pitch_mm)
