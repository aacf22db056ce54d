"""Which column holds the readings."""

import re
from collections.abc import Callable

import numpy as np

from solderlife.core.errors import InputError
from solderlife.inputs import names
from solderlife.inputs.logs.numbers import written_number
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import find_column, listed, matching, quoted, words
from solderlife.inputs.units import (
    DISPLAY_SETTING,
    cell_unit,
    is_unit,
    marked_unit,
    may_be_temperature,
    name_unit,
    names_temperature,
    other_unit,
    to_celsius,
)

_UNIT_NAME = re.compile(r"units?( of measure\w*)?|uom|einheit|unité|unidad|scale|measurement")
_CHARGING = re.compile(r"charg(e|ing) ?time|ladezeit")


def choose_value_column(sheet: Sheet, kind: str, taken: set[int], *, any_name: bool) -> int:
    """The one column that is most like a reading of this kind; if several are, the user says.

    Something must mark it as a temperature, unless `any_name` says that this is known already.
    """
    numeric = [at for at in range(len(sheet.names)) if at not in taken and sheet.is_numeric(at)]
    numeric = [at for at in numeric if not _numbers_the_readings(sheet, at)] or numeric
    tiers = _temperature_tiers(sheet) if kind == "temperature" else _charge_time_tiers(sheet)
    for fits in tiers:
        found = [at for at in numeric if fits(at)]
        if len(found) > 1 and kind == "temperature":
            found = _without_copies(sheet, found)
        if len(found) == 1 and (any_name or fits is not tiers[-1] or _is_hinted(sheet, found[0])):
            return found[0]
        if len(found) > 1:
            noun = "temperature" if kind == "temperature" else "charging time"
            raise InputError(
                f"{len(found)} columns could be the {noun}: "
                f"{listed(sheet.names[at] for at in found)}. Choose one with --column"
            )
        if late := _empty_so_far(sheet, kind, taken):
            return late[0]
    for at, name in enumerate(sheet.names):  # a long file may open with a series of words
        if at not in taken and len(sheet.head) and words(name) in ("value", "state"):
            return at
    if kind == "temperature" and (timed := [at for at in numeric if _is_charging(sheet, at)]):
        raise InputError(
            f"column {quoted(sheet.names[timed[0]])} holds charging times, not temperatures; "
            "give --kind charge-time"
        )
    if numeric:
        other_units = all(has_other_unit(sheet, at) for at in numeric)
        raise InputError(
            f"no column looks like a {kind.replace('-', ' ')}. Those with numbers are "
            f"{listed(map(sheet.about, numeric))}"
            + ("" if other_units else "; if one is after all, name it with --column")
        )
    if not len(sheet.head):
        raise InputError(f"it holds no readings, only the header {listed(sheet.names)}")
    raise InputError(
        f"it holds no readings: no column of numbers among {listed(sheet.names)} "
        f"(line {sheet.head.lines[0]} is {quoted(' '.join(sheet.head.row(0)))})"
    )


def given_value_column(sheet: Sheet, kind: str, wanted: str) -> int:
    """The column of `--column`. Of several by that name, one alone may be a temperature."""
    found = matching(sheet.names, wanted)
    if len(found) > 1 and kind == "temperature":
        marked = [at for at in found if names_temperature(sheet.about(at))]
        if len(marked) == 1 and all(
            sheet.units[at] or other_unit(sheet.names[at]) for at in found if at not in marked
        ):
            sheet.notes.append(
                f"Columns: {len(found)} are named {quoted(wanted)}; "
                f"only {quoted(sheet.about(marked[0]))} is a temperature."
            )
            return marked[0]
    return find_column(sheet.names, wanted, sheet.notes)


def _is_hinted(sheet: Sheet, at: int) -> bool:
    """Whether a column has no name or that of a sensor's place, or the file mentions degrees."""
    said = words(names.stem(sheet.names[at]))
    placed = names.SENSOR.search(said) or names.MEASURING_POINT.search(said)
    in_degrees = _suffix(sheet, at) == "°" or unit_column(sheet, at) is not None
    # A formula or markup names no other quantity, so it counts as no name.
    unnamed = re.fullmatch(r"(column )?\d+", said) or re.search(r"^[=+@]|[<>]", sheet.names[at])
    return bool(unnamed or placed or in_degrees or any(map(names_temperature, sheet.preamble)))


def _numbers_the_readings(sheet: Sheet, at: int) -> bool:
    """Whether a column with a name such as `reading` only counts 1, 2, 3."""
    if not names.VALUE.fullmatch(words(sheet.names[at])):
        return False
    values = sheet.numbers(at)
    return len(values) > 5 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_charging(sheet: Sheet, at: int) -> bool:
    about = sheet.about(at)
    return bool(_CHARGING.search(words(about))) and not names_temperature(about)


def _empty_so_far(sheet: Sheet, kind: str, taken: set[int]) -> list[int]:
    """Columns that are named as the reading but begin without one, as when a probe is off."""
    pattern = names.TEMPERATURE if kind == "temperature" else names.CHARGE_TIME
    return [
        at
        for at, name in enumerate(map(words, sheet.names))
        if at not in taken and pattern.search(name) and not names.DERIVED.search(name)
        if len(sheet.head) and len(set(sheet.sample(at))) <= 1 and not sheet.is_numeric(at)
    ]


def _temperature_tiers(sheet: Sheet) -> list[Callable[[int], object]]:
    def plausible(at: int) -> bool:
        about = sheet.about(at)
        if has_other_unit(sheet, at) or _is_charging(sheet, at):
            return False
        return may_be_temperature(about) and not names.DERIVED.search(words(names.stem(about)))

    def certain(at: int) -> bool:
        said = words(sheet.names[at])
        if re.search(r"humid|\b(rh|pressure|voltage)$", said) and not marked_unit(sheet.about(at)):
            return False
        worded = at + 1 < len(sheet.names) and not sheet.is_numeric(at + 1)
        beside = worded and any(map(cell_unit, set(sheet.sample(at + 1))))
        beside = beside and _gives_units(sheet, at + 1, at)
        return bool(names_temperature(sheet.about(at)) or cell_unit(_suffix(sheet, at)) or beside)

    def named(pattern: re.Pattern[str], at: int) -> bool:
        return bool(pattern.fullmatch(words(names.stem(sheet.names[at]))))

    return [
        lambda at: plausible(at) and certain(at),
        lambda at: plausible(at) and names.THERMOMETER.search(words(sheet.names[at])),
        lambda at: plausible(at) and named(names.VALUE, at),
        lambda at: plausible(at) and not named(names.COUNTER, at),
    ]


def _charge_time_tiers(sheet: Sheet) -> list[Callable[[int], object]]:
    def said(at: int) -> str:
        return words(sheet.names[at])

    def plausible(at: int) -> bool:
        return not names_temperature(sheet.about(at)) and not names.COUNTER.fullmatch(said(at))

    return [
        lambda at: plausible(at) and re.search("charg|ladezeit", said(at)),
        lambda at: plausible(at) and names.CHARGE_TIME.search(said(at)),
        lambda at: plausible(at) and names.VALUE.fullmatch(said(at)),
        plausible,
    ]


def has_other_unit(sheet: Sheet, at: int) -> bool:
    unit = _suffix(sheet, at)
    return unit not in ("", "°") and not cell_unit(unit)


def _suffix(sheet: Sheet, at: int) -> str:
    """The unit written beside a column's numbers."""
    return next((number.unit for number in map(written_number, sheet.sample(at)) if number), "")


def _without_copies(sheet: Sheet, found: list[int]) -> list[int]:
    """Leave out minima and maxima beside a mean, and the same readings again in another unit."""
    central = [at for at in found if not names.EXTREME.search(words(sheet.names[at]))]
    stems = {re.sub(r"\b(min|max|avg|mean)\w*| ", "", words(sheet.about(at))) for at in found}
    if len(central) == 1 and len(stems) == 1:
        return central
    units = {name_unit(sheet.about(at)): at for at in found}
    if len(units) < len(found) or "C" not in units:
        return found

    def celsius(unit: str | None) -> np.ndarray:
        at = units[unit]
        values, _ = sheet.number_format(at, temperature=True).read(sheet.head.column(at))
        return to_celsius(values, unit or "C")

    same = (np.isclose(celsius(unit), celsius("C"), atol=0.6, equal_nan=True) for unit in units)
    return [units["C"]] if all(each.mean() > 0.9 for each in same) else found


def is_display_setting(sheet: Sheet, at: int) -> bool:
    """Whether a column may, as Zigbee2MQTT writes it, give the unit of a display alone."""
    name = sheet.names[at]
    return bool(DISPLAY_SETTING.search(name)) and (
        sheet.is_json
        or "display" in name.lower()
        or set(sheet.sample(at)) <= {"celsius", "fahrenheit"}
    )


def unit_column(sheet: Sheet, value_column: int) -> int | None:
    """The column that gives each row's unit."""
    places = sorted(range(len(sheet.names)), key=lambda at: at != value_column + 1)
    return next((at for at in places if _gives_units(sheet, at, value_column)), None)


def _gives_units(sheet: Sheet, at: int, value_column: int) -> bool:
    """Whether a column holds units. A lone F away from the readings may be a quality flag."""
    name = words(sheet.names[at])
    beside = abs(at - value_column) == 1
    named = _UNIT_NAME.fullmatch(name) or (
        "unit" in name and (beside or names.TEMPERATURE.search(name))
    )
    if not (named or beside) or sheet.is_numeric(at) or is_display_setting(sheet, at):
        return False
    cells = {cell.strip() for cell in sheet.sample(at)}
    if not cells:
        return False
    if named and any(cell_unit(cell) and len(cell) > 1 for cell in cells):
        return True
    foreign = all(is_unit(cell) and (len(cell) > 1 or cell in "%V") for cell in cells)
    if named and foreign and not names_temperature(sheet.about(value_column)):
        return at == value_column + 1
    unnamed = not sheet.has_name[at] and (at > value_column or at + 2 == len(sheet.names))
    units = all(map(is_unit, cells)) and any(map(cell_unit, cells))
    return units and bool(named or unnamed or all(map(marked_unit, cells)))
