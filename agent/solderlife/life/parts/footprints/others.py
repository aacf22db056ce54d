"""Footprints that hold no part, and parts of kinds that no family describes."""

import re

from solderlife.life.parts.footprints import NotRecognisedError
from solderlife.life.parts.footprints.pads import Pad


def _words(pattern: str) -> re.Pattern[str]:
    """Any of these at the start of a word; `$` stands for the end of the word's letters."""
    return re.compile(f"(?<![A-Z])(?:{pattern.replace('$', '(?![A-Z])')})")


_NO_PART = _words(
    r"MOUNT(ING)?[-_ ]?(HOLE|PAD)|^HOLE$|^MTG$|STAND-?OFF$|FIDUCIAL|FID$|LOGO|OSHW|NET[-_ ]?TIE"
    r"|SOLDER[-_ ]?(JUMPER|BRIDGE|CONNECTION)|^SJ$|^SHORT$"
    r"|TEST[-_ ]?(POINT[-_ ])?PAD|MOUSE[-_ ]?BITE"
)
#: What a footprint with one pad is, unless a loop or a pin is soldered to it.
_LONE_PAD, _SOLDERED = _words(r"TEST[-_ ]?POINT|^TP$|MOUNT|^M\d"), _words("KEYSTONE|LOOP")

#: These are refused even if they contain a family's word: a PowerPAK SO-8 is not an SO-8.
_LOOKALIKES = {
    "a power package with a tab": _words(
        r"POWER[-_ ]?(PAK|FLAT|DI|SO|SSO)|LFPAK|[DI]D?2?PAK|PQFN|T[SD]DSON|TDSON|HSOF|DIRECTFET"
        r"|TO-?(252|263|268|269|277|279)|SOT-?(223|89|669|428|404)(?!\d)|SO-?8-?FL|NEXFET"
    ),
    "a part on J-leads or castellations": _words(r"T?SOJ|[PC]?LCC$|TSOC|J-LEAD"),
    "a part on flat leads": _words(
        r"SOT-?(5[4-6X]3|66[356]|723|883|9[56]3|23[FW]|383F)(?!\d)|SC-?(89|70-?8?F)|SO[TD]FL"
    ),
    "a part with staggered pins": _words("STAGGER|AQFN|DRQFN"),
    "a socket": _words("SOCKET"),
    "an array of chips": _words(r"[RC]_(ARRAY|PACK|CAT\d)|(RES|CAP)CA[VXF]|\dX0[2468]0[1-5]|EXB"),
}
_KINDS = {
    "a switch or relay": _words("SW$|SWITCH|BUTTON|TACT|RELAY"),
    "a through-hole part": _words(r"THT$|TH$|PTH$|[PC]?DI[PL]$|SIP$|AXIAL|RADIAL|TO-?(92|220|247)"),
    "a connector": _words(
        r"CONN|(PIN)?HEADER|HDR|USB|JST|MOLEX|HIROSE|SAMTEC|TERMINAL|RJ\d|JACK|RECEPTACLE"
        r"|FFC|FPC|HDMI|D-?SUB|U\.FL|(MICRO)?SD_?CARD|\dX\d\d_P\d"
    ),
    "a crystal or oscillator": _words("CRYSTAL|XTAL|OSC$|OSCILLATOR|RESONATOR"),
    "an electrolytic or tantalum capacitor": _words(
        r"CP$|C_ELEC|CAP(AE|MP|PM|C?P)|CAP-SMD_BD|TANT|POLAR|POL$|ELEC$|ELKO|EIA-?\d{4}|PANASONIC_[A-G]$|CASE-[A-E]"
    ),
    "an LED": _words("(CHIP-?)?LED|WS28"),
    "a diode with two leads": _words(r"^D_|SOD-?\d|DO-?2\d\d|SM[ABC]$|DIO[MC]|DIODE$"),
    "a MELF part": _words(r"(MINI|MICRO)?-?MELF|RESMELF|^M\d{4}"),
    "a fuse": _words("(POLY)?FUS[EC]|PPTC"),
    "a trimmer": _words("POT$|POTENTIOMETER|TRIM"),
    "a shield": _words("SHIELD(?!ED)"),
    "a module or battery": _words("MODULE|BREAKOUT|BATT|ESP-?(32-W|\\d\\d$)"),
    "a transformer or choke": _words("TRANSFORMER|XFMR|COMMONMODE|CHOKE"),
}
#: Reference designators of IEEE 315, and those in common use beside them.
_KINDS_BY_REF = {
    "a connector": "J P CN CON CONN JP X XP XS USB",
    "a switch or relay": "S SW K RLY",
    "a crystal or oscillator": "Y XTAL OSC",
    "an LED or diode": "LED DS",
    "a fuse": "F",
    "an array of chips": "RN RA RP",
    "a transformer or choke": "L FL TR",
    "a module or battery": "A BT BAT MOD",
    "a test point": "TP",
}
_OUT_OF_SCOPE = {"a connector", "a socket", "a switch or relay", "a through-hole part", "a shield"}


def is_no_part(name: str, ref: str, pads: tuple[Pad, ...] | None) -> bool:
    """Whether the name or reference is that of a hole, a logo or bare copper."""
    lone = pads is not None and len({pad.number for pad in pads}) == 1
    return not _SOLDERED.search(name) and bool(
        _NO_PART.search(name)
        or (lone and (_LONE_PAD.search(name) or ref_letters(ref) in ("TP", "H", "MH")))
        or ref_letters(ref) in ("FID", "LOGO")
    )


def ref_letters(ref: str) -> str:
    """R for R15 and R15A, and nothing for a reference in free text."""
    match = re.fullmatch(r"([A-Z]+)\d\S*", ref.upper())
    return match[1] if match else ""


def refuse_by_name(name: str, has_family: bool) -> None:
    for kind, pattern in (_LOOKALIKES if has_family else _LOOKALIKES | _KINDS).items():
        if pattern.search(name):
            raise no_family(kind)


def refuse_by_ref(ref: str) -> None:
    for kind, letters in _KINDS_BY_REF.items():
        if ref_letters(ref) in letters.split():
            raise no_family(kind)


def no_family(kind: str) -> NotRecognisedError:
    return NotRecognisedError(f"there is no model of {kind}", out_of_scope=kind in _OUT_OF_SCOPE)
