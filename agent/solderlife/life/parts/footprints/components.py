"""What kind of component a part is, by its footprint's name, its reference and its own words."""

import re
from typing import Literal

from solderlife.life.parts.footprints import NotRecognisedError
from solderlife.life.parts.footprints.pads import Pad

Component = Literal[
    "through-hole part", "socket", "connector", "switch or relay", "shield", "holder", "test point",
    "resistor", "capacitor", "bead", "array", "inductor", "transformer", "crystal", "LED", "diode",
    "tantalum capacitor", "electrolytic capacitor", "MELF", "fuse", "transistor", "module", "IC",
]  # fmt: skip
#: Their joints fail by being pulled and shaken, or do not matter in service.
OUT_OF_SCOPE: tuple[Component, ...] = (
    "through-hole part", "socket", "connector", "switch or relay", "shield", "holder", "test point",
)  # fmt: skip


def words(pattern: str) -> re.Pattern[str]:
    """Any of these at the start of a word; `$` stands for the end of the word's letters."""
    return re.compile(f"(?<![A-Z])(?:{pattern.replace('$', '(?![A-Z])')})")


_NO_PART = words(
    r"MOUNT(ING)?[-_ ]?(HOLE|PAD)|^MH_|^HOLE$|^MTG$|STAND-?OFF$|FIDUCIAL|FID$|LOGO|OSHW"
    r"|NET[-_ ]?TIE|SOLDER[-_ ]?(JUMPER|BRIDGE|CONNECTION|WIRE)|^SJ$|^SHORT$"
    r"|TEST[-_ ]?(POINT[-_ ])?PAD|MOUSE[-_ ]?BITE"
)
#: What a footprint with one pad is, unless a loop or a pin is soldered to it.
_LONE_PAD, _SOLDERED = words(r"TEST[-_ ]?POINT|^TP$|MOUNT|^M\d|PAD$"), words("KEYSTONE|LOOP")

#: The words of a footprint's name. The first that is found counts.
_BY_NAME: dict[Component, re.Pattern[str]] = {
    "socket": words("SOCKET"),
    "switch or relay": words("SW$|SWITCH|BUTTON|PUSHBUTTON|TACT|RELAY|ROTARYENCODER"),
    "through-hole part": words(
        r"THT$|TH$|PTH$|[PC]?DI[PL]$(?!.*(SM[DT]|GULL))|SI[PL]$|AXIAL|RADIAL|TO-?(92|126|220|247)"
    ),
    "holder": words("[A-Z]*HOLDER|BATT(?!.*SEIKO)|KEYSTONE|SPACER|HEAT-?SINK"),
    "test point": words("TEST[-_ ]?POINT"),
    "connector": words(
        r"CONN|(PIN)?HEADER|PINHEAD|HDR|^BUS_|(CARD|PCB)[-_]?EDGE"
        r"|USB|JST|MOLEX|HIROSE|SAMTEC|AMPHENOL|TERMINAL(?!.*\d{4})|RJ\d|JACK"
        r"|RECEPTACLE|FFC|FPC|HDMI|D-?SUB"
        r"|U\.?FL$|(MICRO)?SD_?CARD|MICRO_?SD|SIM$|\dX\d\d(-\dMP)?_P\d"
    ),
    "shield": words("(RF|EMI)?SHIELD(?!ED)"),
    "array": words(
        r"(R|C|RES|CAP)[-_]?(ARRAY|PACK|CAT\d)|(RES|CAP)CA[VXF]|\dX0[2468]0[1-5]"
        r"|0[46]0[23][X_]4(?!\d)|EXB|CA[YT]1[067]|YC[123]\d\d"
    ),
    "crystal": words(
        r"CRYSTAL|XTAL|OSC$|OSC(CC|SC|SF|L)|OSCILLATOR|RESONATOR|[TV]CXO|NX\d{4}|HC-?49"
    ),
    "electrolytic capacitor": words(
        r"CP?_ELEC|CAPAE|CAP-SMD_BD|ELEC$|ELECTROLYTIC|ELKO|E-?CAP$|PANASONIC_[A-K]$"
    ),
    "tantalum capacitor": words(
        r"CP$|CAP(MP|PM)|TANT|POLAR|C?POL$|EIA-?\d{4}|CASE[-_][A-E]$|^CT\d{4}"
    ),
    "LED": words("(CHIP-?)?LED|WS28|SK68|APA10|CREE|LUXEON|OSLON"),
    "MELF": words(r"(MINI|MICRO)?-?MELF|(RES|DIO)MELF|SOD-?80$|LL-?(34|41)(?!\d)|DO-?213"),
    "diode": words(r"^D_|SOD[-_]?\d|SODFL|DO[-_]?2\d\d|SM[ABC]F?J?$(?![-_]?\d{4})|DIO[MC]|DIODE$"),
    "fuse": words("(POLY)?FUS[ECM]|PPTC|POLYSWITCH"),
    "module": words(
        r"MODULE|BREAKOUT|ESP-?(32\S*-(W|MINI)|\d\d[A-Z]?$)|WROOM|WROVER|RFM\d\d|UBLOX"
    ),
    "transformer": words("TRANSFORMER|XFMR"),
    "inductor": words(r"^L_|IND$|IND[CMP]$|INDUCTOR|COMMON_?MODE|CHOKE|IHLP|X[AFG]L\d{4}"),
}  # fmt: skip
#: Reference designators of IEEE 315, and those in common use beside them.
_BY_REF: dict[Component, str] = {
    "connector": "J P CN CON CONN JP XP XS USB HDR TB",
    "switch or relay": "S SW K RLY BTN",
    "holder": "BT BAT",
    "test point": "TP",
    "resistor": "R RS RSH",
    "capacitor": "C",
    "bead": "FB FER TH RT NTC RV",
    "array": "RN RA RP",
    "inductor": "L FL",
    "transformer": "TR",
    "crystal": "Y XTAL OSC XT",
    "LED": "LED DS LD",
    "diode": "D ZD TVS CR DZ",
    "fuse": "F",
    "transistor": "Q",
    "module": "A MOD",
    "IC": "U IC",
}
_REFS = {letters: kind for kind, all_ in _BY_REF.items() for letters in all_.split()}
#: The words of a value, or of a description as distributors write it.
_BY_WORDS: dict[Component, re.Pattern[str]] = {
    "connector": words("CONN$|CONNECTOR|HEADER|RECEPTACLE|TERM(INAL)? BL"),
    "switch or relay": words("^SWITCH|TACTILE|^RELAY"),
    "test point": words("TEST POINT"),
    "IC": words("^IC$"),
    "bead": words("BEAD|THERMISTOR|VARISTOR|[NP]TC$(?! RESET)"),
    "array": words("(RES(ISTOR)?|CAP(ACITOR)?) (ARRAY|NETWORK)"),
    "crystal": words("CRYSTAL|XTAL|OSC$|OSCILLATOR|RESONATOR"),
    "tantalum capacitor": words("TANT"),
    "electrolytic capacitor": words("ALUM|ELECTROLYTIC"),
    "LED": words("LED$(?! DR)"),
    "diode": words("DIODE|SCHOTTKY|ZENER|RECTIFIER|TVS$"),
    "fuse": words("FUSE"),
    "transistor": words("MOSFET|TRANS(ISTOR)?$|IGBT"),
    "inductor": words(r"IND$|INDUCTOR|CHOKE|[\d.]+ ?[NUΜM]H$"),
    "resistor": words(r"^RES(ISTOR)?$|SHUNT|[\d.]+ ?[KMR]? ?(Ω|OHMS?$)(?!.*HZ)"),
    "capacitor": words(r"^CAP(ACITOR)?$|MLCC|[\d.]+ ?[PNUΜ]F$"),
}
#: A word in a description can narrow what the reference says, but not overrule it.
_NARROWER: dict[Component, tuple[Component, ...]] = {
    "capacitor": ("tantalum capacitor", "electrolytic capacitor", "array"),
    "resistor": ("bead", "array"),
    "inductor": ("bead",),
    "diode": ("LED",),
    "IC": ("crystal", "LED"),
    "transistor": ("crystal",),
}
_LED_SIZE = re.compile(r"(?<!\d)(1616|2835|3014|3030|3528|3535|5050|5630|5730|7070)(?!\d)")
_FREQUENCY = re.compile(r"\d ?[KM]HZ")
_SIZE_ALONE = re.compile(r"(SMD[-_]?)?(\d\.\dX\d\.\d|(1612|2016|2520|3215|3225|5032|7050)(?!\d))")


def component_of(name: str, ref: str, said: str, has_package: bool) -> Component | None:
    """`name` is plain, and `said` is the value and description in upper case.

    `has_package` says that the name holds a word such as QFN. Such a part is assessed as that
    package whatever it does, since a switch or a USB chip can come in one.
    """
    by_name = next((kind for kind, word in _BY_NAME.items() if word.search(name)), None)
    by_words = next((kind for kind, word in _BY_WORDS.items() if word.search(said)), None)
    by_ref = _REFS.get(letters := ref_letters(ref))
    if has_package and by_name != "socket":
        return next((k for k in (by_name, by_ref, by_words) if k and k not in OUT_OF_SCOPE), None)
    if letters == "X":  # both crystals and connectors go by it
        ticks = _FREQUENCY.search(said) or _SIZE_ALONE.match(name)
        by_ref = "crystal" if ticks or "crystal" in (by_name, by_words) else "connector"
    if by_ref in OUT_OF_SCOPE and by_name not in OUT_OF_SCOPE:
        return by_ref
    if by_ref in ("resistor", "capacitor", "inductor", "bead") and by_name == "connector":
        by_name = None  # such as a choke for USB
    if by_ref == "diode" and _LED_SIZE.search(name):
        by_ref = "LED"
    if by_ref and by_words in _NARROWER.get(by_ref, ()):
        by_ref = by_words
    return by_name or by_ref or by_words


def is_no_part(name: str, ref: str, pads: tuple[Pad, ...] | None) -> bool:
    """Whether the name or reference is that of a hole, a logo or bare copper."""
    lone = pads is not None and len({pad.number for pad in pads}) == 1
    return not _SOLDERED.search(name) and bool(
        _NO_PART.search(name)
        or (lone and (_LONE_PAD.search(name) or ref_letters(ref) in ("TP", "H", "MH")))
        or ref_letters(ref) in ("FID", "LOGO", "MTG", "HOLE")
    )


def ref_letters(ref: str) -> str:
    """R for R15, R15A and R_SENSE, and nothing for a reference in free text."""
    match = re.fullmatch(r"([A-Z]+)[\d_]\S*", ref.upper())
    return match[1] if match else ""


def out_of_scope(component: Component) -> NotRecognisedError:
    return NotRecognisedError(f"there is no model of a {component}", out_of_scope=True)
