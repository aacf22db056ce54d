"""The unit that a column's header states. A column is found by its name whatever that unit is."""

import re
from pathlib import Path

from solderlife.core.errors import InputError
from solderlife.inputs.names import quoted, words
from solderlife.inputs.units.quantities import UNITS
from solderlife.inputs.units.temperature import cell_unit

#: Scales of temperature differ by more than a factor, so each is a quantity of its own.
_UNITS = UNITS | {letter: (letter, 1.0) for letter in "cfk"}
#: Quantities that people write for one another.
_KINDRED = ({"time", "cycles"}, set("cfk"))


def stated_unit(header: str, like: str) -> str | None:
    """A unit in brackets or after a comma; or a last word, if it may stand in for `like`."""
    for text in reversed(re.findall(r"[(\[,]([^()\[\],]*)", header)):
        if (unit := _spelling(text)) in _UNITS:
            return unit
    last = "%" if header.endswith("%") else re.split(r"[\W_]+", header.casefold())[-1]
    for unit in map(_spelling, (last, words(header).rpartition(" ")[2])):
        quantities = {_UNITS[each][0] for each in (unit, like) if each in _UNITS}
        if unit in _UNITS and (len(quantities) == 1 or any(map(quantities.issubset, _KINDRED))):
            return unit
    return None


def _spelling(text: str) -> str:
    return re.sub(r"[°\s]", "", cell_unit(text) or text).casefold()


def scale_to(unit: str, header: str, path: Path, notes: list[str]) -> float:
    """What to multiply the column by to have it in `unit`; 1 if its header states none."""
    stated = stated_unit(header, unit.casefold())
    if stated is None:
        return 1.0
    (quantity, size), (wanted, wanted_size) = _UNITS[stated], _UNITS[unit.casefold()]
    if quantity != wanted:
        raise InputError(
            f"{path}: by its name, the column {quoted(header)} is not in {unit}; "
            f"convert it to {unit} and rename it"
        )
    if size != wanted_size:
        notes.append(f"The column {quoted(header)} was converted to {unit}.")
    return size / wanted_size
