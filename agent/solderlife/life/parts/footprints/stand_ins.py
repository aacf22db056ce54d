"""Parts that no family describes are modelled as the nearest one, and marked with `stands_for`.

Most have bent or flat leads that give way, so they go as gull-wing parts.
"""

import re
from typing import NamedTuple

from solderlife.life.parts.footprints import NotRecognisedError, PartKeys
from solderlife.life.parts.footprints.bodies import Body, chip_sizes, codes, sized
from solderlife.life.parts.footprints.components import words
from solderlife.life.parts.footprints.names import Clues, pins_beside
from solderlife.life.parts.footprints.pads import Pair


class _Outline(NamedTuple):
    """Nominal sizes in mm. The length runs from one row of leads to the other."""

    body: Body
    lead_width: float
    pins: int = 2
    pitch: float = 0.0


_DIODES = {
    r"SOD[-_]?923": _Outline((0.8, 0.6, 0.4), 0.2),
    r"SOD[-_]?[57]23|SC-?79": _Outline((1.2, 0.8, 0.6), 0.3),
    r"SOD[-_]?323|SC-?(76|90)|POWERDI-?323": _Outline((1.7, 1.25, 0.9), 0.3),
    r"SOD[-_]?128|SMAF": _Outline((3.8, 2.5, 1.0), 1.5),
    r"SOD[-_]?123|SMF$|DO[-_]?219|POWERDI-?123": _Outline((2.7, 1.6, 1.1), 0.6),
    r"SMAJ?$|DO[-_]?214[-_]?AC": _Outline((4.3, 2.6, 2.2), 1.45),
    r"SMB[JF]?$|DO[-_]?214[-_]?AA": _Outline((4.3, 3.6, 2.3), 2.0),
    r"SMCJ?$|DO[-_]?214": _Outline((6.9, 5.9, 2.3), 3.0),
}
_FLAT_LEADS = {
    r"SOT-?(5[56X]3|66[56])(?!\d)|SC-?89|DRL$": _Outline((1.2, 1.6, 0.55), 0.22, 6, 0.5),
    r"SOT-?583(?!\d)": _Outline((1.2, 2.1, 0.55), 0.22, 8, 0.5),
    r"SOT-?(543|663|523F)(?!\d)": _Outline((1.2, 1.6, 0.55), 0.27, 4, 1.0),
    r"SOT-?723(?!\d)": _Outline((0.8, 1.2, 0.5), 0.2, 3, 0.8),
    r"SOT-?9[56]3(?!\d)": _Outline((0.8, 1.0, 0.45), 0.15, 6, 0.35),
    r"SOT-?23[FW]": _Outline((1.7, 2.9, 0.9), 0.4, 3, 1.9),
    r"SOT-?383F|SC-?70-?8?F": _Outline((1.7, 2.0, 0.7), 0.22, 8, 0.5),
}
_CASES = {"A": (3.2, 1.6, 1.6), "B": (3.5, 2.8, 1.9), "C": (6.0, 3.2, 2.5), "D": (7.3, 4.3, 2.8)}
_MELFS = {
    "MICRO|0102|MMU": (2.0, 1.15),
    r"MINI|0204|MMA|SOD-?80|LL-?34|213AA": (3.5, 1.45),
    "0207|MMB": (5.8, 2.2),
    "MELF|LL-?41|213AB": (5.0, 2.5),
}
#: A body that is taller than this bends no less, and no gull-wing part is taller.
_TALLEST_MM = 4.0
#: A crystal that is longer has a can or a plastic case, on flat leads.
_LONGEST_CERAMIC_CRYSTAL_MM = 7.6
_LEADED_GAP = 0.2
#: A ceramic capacitor's pads are wider than long. Those of a moulded one are not.
_SQUAT_PAD, _LONGEST_SURE_CERAMIC_MM = 0.8, 3.5


def stand_in(clues: Clues) -> PartKeys | None:
    """None unless it is one of the kinds that are modelled as another."""
    component, two_pads = clues.component, clues.joints is None or len(clues.joints) == 2
    for pattern, outline in _FLAT_LEADS.items():
        if word := words(pattern).search(clues.name):
            pins = len(clues.joints or ()) or pins_beside(word) or outline.pins
            return _flat_leads(
                clues, outline._replace(pins=pins if 3 <= pins <= 8 else outline.pins)
            )
    if not two_pads or clues.named:
        return None
    if component == "MELF":
        return _melf(clues)
    if component == "diode":
        return _diode(clues)
    if component == "electrolytic capacitor":
        return _can(clues)
    if component == "tantalum capacitor" or (component == "capacitor" and _looks_moulded(clues)):
        return _tantalum(clues)
    if component == "crystal":
        found = sized(clues, [(11.4, 4.7, 4.0)] if "49" in clues.name else ())
        is_long = found.keys["body_mm"][0] > _LONGEST_CERAMIC_CRYSTAL_MM
        return _on_two_leads(found, "crystal", 0.8) if is_long else None
    return None


def _diode(clues: Clues) -> PartKeys | None:
    """One with a chip's code has no leads, and nor has one whose pads nearly meet."""
    for text in clues.name, clues.said:
        for pattern, usual in _DIODES.items():
            if words(pattern).search(text):
                found = PartKeys({"body_mm": usual.body[:2]}, turn=_turn(clues))
                found = found.adding(height_mm=usual.body[2], sure=False)
                return _on_two_leads(found, "diode", usual.lead_width)
    if chip_sizes(clues.name)[0] or re.search("SOD-?(882|9[6-9]2)", clues.name):
        return None
    pads = clues.pads
    if clues.joints and not (isinstance(pads, Pair) and pads.gap_mm > _LEADED_GAP * pads.span_mm):
        return None
    return _on_two_leads(sized(clues, leads=True), "diode")


def _tantalum(clues: Clues) -> PartKeys:
    case = re.search(
        r"(?:CASE|TANT[A-Z]*|KEMET|AVX)[-_ ]([A-E])(?![A-Z])", f"{clues.name} {clues.said}"
    )
    cased = [_CASES.get(case[1], _CASES["D"])] if case else []
    coded = [*chip_sizes(clues.name)[0], *((a / 10, b / 10) for a, b in codes(clues.name)), *cased]
    what = "moulded capacitor" if clues.component == "capacitor" else "tantalum capacitor"
    return _on_two_leads(sized(clues, coded), what)


def _can(clues: Clues) -> PartKeys:
    """Its name gives the diameter and the height. The plastic base is 0.3 mm wider."""
    found = re.search(r"CAPAE(\d{3,4})X|(?:BD|[-_ ]D?)(\d{1,2}(?:\.\d+)?)(?:X\d|-L|MM)", clues.name)
    side = found and (int(found[1]) / 100 if found[1] else float(found[2]) + 0.3)
    base = sized(clues._replace(name="", said=""), [(side, side)] if side else ())
    base = base.adding(height_mm=_TALLEST_MM, sure=False)
    return _on_two_leads(
        base, "electrolytic capacitor", 0.65 if max(base.keys["body_mm"]) < 8 else 1
    )


def _melf(clues: Clues) -> PartKeys:
    """A cylinder of ceramic or glass with metal caps."""
    usual = [body for pattern, body in _MELFS.items() if re.search(pattern, clues.name)]
    found = sized(clues, usual[:1])
    found = found.adding(family="chip", kind="capacitor", stands_for="MELF")
    return found.adding(height_mm=round(0.8 * found.keys["body_mm"][1], 2), sure=False)


def _looks_moulded(clues: Clues) -> bool:
    pads = clues.pads
    if not isinstance(pads, Pair) or chip_sizes(clues.name)[0] or "CER" in clues.said:
        return False
    pad_length = (pads.span_mm - pads.gap_mm) / 2
    return pads.span_mm > _LONGEST_SURE_CERAMIC_MM and pad_length >= _SQUAT_PAD * pads.width_mm


def _turn(clues: Clues) -> float:
    return 90.0 if isinstance(clues.pads, Pair) and clues.pads.along_y else 0.0


def _leaded(found: PartKeys, what: str, pins: int, pitch_mm: float, width_mm: float) -> PartKeys:
    length, width = found.keys["body_mm"]
    height = min(found.keys.get("height_mm", 0.6 * width), _TALLEST_MM)
    what = found.keys.get("stands_for", what)
    found = found.adding(family="gull-wing", stands_for=what, pins=pins, pitch_mm=pitch_mm)
    return found.adding(rows=(0, (pins + 1) // 2)).adding(
        height_mm=round(max(height, 0.5), 2),
        lead_length_mm=round(min(max(0.22 * length, 0.35), 1.5), 2),
        lead_width_mm=round(width_mm, 2),
        lead_thickness_mm=round(min(0.09 + 0.025 * length, 0.25, 0.15 * max(height, 0.7)), 2),
        sure=False,
    )


def _on_two_leads(found: PartKeys, what: str, width_mm: float = 0.0) -> PartKeys:
    """A lone lead on a side has no pitch, so the body's width is given as one."""
    pitch_mm = min(found.keys["body_mm"][1], 7)
    if pitch_mm < 0.2:
        raise NotRecognisedError(f"it is too small for a {what}")
    return _leaded(found, what, 2, pitch_mm, min(width_mm or 0.55 * pitch_mm, 0.65 * pitch_mm))


def _flat_leads(clues: Clues, usual: _Outline) -> PartKeys:
    row = (usual.pins + 1) // 2
    length, width, height = usual.body
    body = length, max(width, round((row - 1) * usual.pitch + 0.6, 2)) if row > 3 else width
    turned = any(getattr(clues.pads, "rows", (0,))[:1])
    found = PartKeys({"body_mm": body, "height_mm": height}, turn=90.0 if turned else 0.0)
    pitch_mm = min(usual.pitch, round((body[1] - 0.25) / (row - 1), 2))
    return _leaded(found, "part on flat leads", usual.pins, pitch_mm, usual.lead_width)
