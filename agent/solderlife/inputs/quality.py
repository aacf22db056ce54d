"""The quality that gateways and historians write beside a reading, in messages and files alike."""

import re
from functools import lru_cache

from solderlife.inputs.names import words

#: The qualities that OPC Classic and Sparkplug count as good.
OPC_GOOD = range(192, 256)

_QUALITY_KEY = re.compile(r"q|(data |opc |tag )?quality( code)?|(is )?(valid|good)")
#: A status may be about anything, so there only OPC's own words and codes count.
_STATUS_KEY = re.compile(r"status( code)?( symbol)?( code)?")
_BAD_WORD = re.compile(r"(status )?(bad|uncertain)\b")
_FALSE_WORDS = frozenset({"false", "no", "invalid", "stale", "error", "fault", "questionable"})
_CODE = re.compile(r"\b0x[0-9a-f]{8}\b|^[0-9]{10}$", re.IGNORECASE)


@lru_cache(maxsize=256)
def names_quality(key: str) -> bool:
    return bool(_QUALITY_KEY.fullmatch(words(key)) or _is_status(key))


def is_bad(key: str, quality: object) -> bool:
    """Whether a quality is bad or uncertain beyond doubt.

    Small numbers say nothing by themselves: 0 is good in OPC UA, and bad in OPC Classic.
    """
    if isinstance(quality, dict):  # OPC UA's StatusCode as an object (OPC 10000-6, 5.4.2.12)
        quality = quality.get("Code") or quality.get("Symbol")
    if not isinstance(quality, str | int):
        return False
    text = str(quality).strip()[:200]
    if code := _CODE.search(text):
        # The top two bits are the severity. The masked bits are reserved, and so always zero.
        number = int(code[0], 16 if "x" in code[0].lower() else 10)
        return number >> 30 in (1, 2) and not number & 0x3000_3800
    if _BAD_WORD.match(words(text)):
        return True
    if text == "0":
        return "valid" in key.lower()
    return text.lower() in _FALSE_WORDS and not _is_status(key)


def _is_status(key: str) -> bool:
    return bool(_STATUS_KEY.fullmatch(words(key)))
