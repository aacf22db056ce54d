"""Recognises units of temperature in names and cells, and converts readings to °C."""

import re
import unicodedata
from collections.abc import Iterable
from typing import TypeVar

from solderlife.core.series import Floats
from solderlife.inputs.names import OTHER_QUANTITY, TEMPERATURE, words
from solderlife.inputs.units.quantities import UNITS

Readings = TypeVar("Readings", float, Floats)

SYMBOLS = {"C": "°C", "F": "°F", "K": "kelvin", "mC": "thousandths of a °C"}
#: Names under which devices report what their screen shows, while the reading stays in °C.
DISPLAY_SETTING = re.compile(
    r"(?i:display)|(^|\.)temp(erature)?_units?_convert$|(^|\.)temperature_units?$"
)

# The degree sign, and what other code pages and hurried typists make of it.
_DEGREE = r"(?:[°?*'ø¡‹∞度掳\ufffd]|¡[ãÆ]|ï¿1⁄2|(?<![a-z])(?:deg(?:rees?|\.)?|grad))[ _]?"
_MARKED = re.compile(_DEGREE + r"([cfkс])(?![a-z])", re.I)
_SPELT = re.compile(r"(?<![a-z])(celsius|celcius|centigrade|fahrenheit|farenheit|kelvin)", re.I)
_BARE = re.compile(r"[(\[]?\s*(?:o?([cfk])|(c)el)\s*[)\]]?[.,;]?", re.I)
_BRACKETED = re.compile(r"[(\[]\s*o?([cfk])\s*[)\]]|[,/]\s*([cfk])\s*(?:$|\()", re.I)
_RATIO = re.compile(r"/ ?(s|sec|min|h|hr|hour|d|day|w|k?m|deg ?[cfk])(?![a-z])|/ ?°", re.I)
_MILLI = re.compile(r"\b(milli ?(deg\w*|c|celsius)|mdeg\w*|m c|m deg c)\b")
# In "probe F" and "type K" the letter is a label.
_LETTER = re.compile(
    r"(?:(\w+) )?\b(?:\w*temp(?:erature)?|t)?([cfk])(?: (?:avg|mean|min|max|smp|\d+))?$"
    r"|temp\w* ([cfk]) "
)
_LABELLED = {"probe", "sensor", "channel", "ch", "type", "zone", "thermocouple", "tc", "phase"}
_LABELLED |= set("rpnuµ")  # %rF is humidity, and pF a capacitance
# Units that are recognised and never converted. Of time, only those that seldom name a column.
_OTHER = re.compile(
    r"%\s?(?:r[hf])?|rh|[munµμk]?(?:s|v|a|w|wh|hz|pa|m|g|ohms?|ω|bar|n)|hpa|rpm|ppm|lux|lx|volts?"
    r"|dbm?|m/s|w/m\^?2|sec|seconds?|min|minutes?|h|hrs?|hours?|d|days?",
    re.I,
)


def to_celsius(values: Readings, unit: str) -> Readings:
    if unit == "C":
        return values
    if unit == "mC":
        return values / 1000
    # Rounding takes off the conversion's noise, so that 185 °F is exactly the fault value 85 °C.
    celsius = (values - 32) / 1.8 if unit == "F" else values - 273.15
    return round(celsius, 10) if isinstance(celsius, float) else celsius.round(10)


def marked_unit(text: str) -> str | None:
    """The unit of temperature that some text names beyond doubt: `°F`, `deg C`, `Kelvin`."""
    return next(iter(marked_units(text)), None)


def marked_units(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    if _MILLI.search(words(text)):
        return ["mC"]
    spaced = re.sub(r"(?<=[a-z])(?=Deg|Cels|Fahr|Kelv)", " ", text)
    found = _MARKED.findall(spaced) + _SPELT.findall(spaced)
    return list(dict.fromkeys(each[0].upper().replace("С", "C") for each in found))


def cell_unit(cell: str) -> str | None:
    """The unit of temperature in a cell that holds a unit and nothing else; `°C/h` is none."""
    if bare := _BARE.fullmatch(unicodedata.normalize("NFKC", cell).strip()):
        return (bare[1] or bare[2]).upper()
    return None if _RATIO.search(cell) else series_unit(cell)


def name_unit(name: str, siblings: Iterable[str] = ()) -> str | None:
    """The unit in the name of a column or field: `Temp [°F]`, `Dry-bulb (C)`, `tempF`, `board_k`.

    `siblings` are the names beside it, which may show that a closing letter is a label.
    """
    if unit := _written_unit(name):
        return unit
    said = words(name)
    match = _LETTER.search(said) if said != "tc" else None
    foreign = OTHER_QUANTITY.search(said) and not TEMPERATURE.search(said)
    labelled = match and match[1] in _LABELLED and "temp" not in match[0]
    if match and not (labelled or foreign or _is_lettered(name, siblings)):
        return (match[2] or match[3]).upper()
    return None


def series_unit(name: str) -> str | None:
    """The unit in the name of a series, where `rack F` is a place but `rack temp F` is not."""
    return name_unit(name) if TEMPERATURE.search(words(name)) else _written_unit(name)


def _written_unit(name: str) -> str | None:
    match = _BRACKETED.search(unicodedata.normalize("NFKC", name))
    return marked_unit(name) or ((match[1] or match[2]).upper() if match else None)


def is_unit(text: str) -> bool:
    """Whether the text is a unit of any kind, and nothing else."""
    text = text.strip().strip("()[]")
    if _is_other(text) or _BARE.fullmatch(text):
        return True
    rest = _SPELT.sub("", _MARKED.sub("", unicodedata.normalize("NFKC", text.replace("º", "°"))))
    return (
        bool(text) and words(rest) in ("", "deg", "degrees", "m") and (rest != text or text == "°")
    )


def other_unit(name: str) -> bool:
    """Whether a name ends in a unit that is no temperature's: `RH, %`, `CPU Fan [RPM]`."""
    found = re.findall(r"[(\[]([^()\[\]]*)[)\]]|, *(\S+)", name)
    return not name_unit(name) and any(_is_other(a or b) for a, b in found)


def names_temperature(name: str) -> bool:
    return bool(TEMPERATURE.search(words(name)) or name_unit(name))


def may_be_temperature(name: str) -> bool:
    """Whether neither a name nor its unit belongs to another quantity."""
    return not other_unit(name) and (
        names_temperature(name) or not OTHER_QUANTITY.search(words(name))
    )


def _is_other(text: str) -> bool:
    return UNITS.get(text.casefold(), ("time",))[0] != "time" or bool(_OTHER.fullmatch(text))


def _is_lettered(name: str, siblings: Iterable[str]) -> bool:
    """Whether a closing letter only counts the sensors, as in Temp_A to Temp_F."""
    *stem, letter = words(name).split() or [""]
    return len(letter) == 1 and " ".join([*stem, chr(ord(letter) - 1)]) in map(words, siblings)
