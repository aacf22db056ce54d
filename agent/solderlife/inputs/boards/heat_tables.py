"""The [[heat]] tables of board.toml."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

import msgspec
from msgspec import Meta

from solderlife.core.errors import InputError
from solderlife.core.toml_file import suggestion
from solderlife.life.parts.board import PlacedPart, Placement, ref_order
from solderlife.life.temperature.heat_source import HeatSource

#: Each source costs about as much as the sensor's own path.
MOST_SOURCES = 24

_Name = Annotated[str, Meta(min_length=1, max_length=200)]
_OF_A_LOAD = ("rise_k", "at_load", "exponent", "time_constant_s")


class HeatTable(msgspec.Struct, kw_only=True):
    refs: Annotated[tuple[_Name, ...], Meta(min_length=1)]
    load: _Name | None = None
    rise_k: Annotated[float, Meta(gt=0, le=250)] | None = None
    at_load: Annotated[float, Meta(ge=1e-12, le=1e12)] | None = None
    exponent: Annotated[float, Meta(ge=0.25, le=4)] | None = None
    time_constant_s: Annotated[float, Meta(ge=0, le=86_400)] | None = None
    sensor: _Name | None = None
    stale_seconds: Annotated[float, Meta(gt=0, le=1e9)] | None = None

    def source(self) -> HeatSource:
        keys = {key: getattr(self, key) for key in HeatSource.__struct_fields__}
        if not (self.load or self.sensor):
            raise InputError("it needs a `load` or a `sensor`")
        for key in _OF_A_LOAD:
            if not self.load and keys[key] is not None:
                raise InputError(f"`{key}` has no effect without a `load`")
        if self.load and not (self.rise_k and self.at_load):
            raise InputError("a `load` needs `rise_k`, and the `at_load` that gives this rise")
        return HeatSource(**{key: value for key, value in keys.items() if value is not None})


def heat_by_ref(tables: Sequence[HeatTable], parts: Sequence[Placement]) -> dict[str, HeatSource]:
    """A table may name a part that is not assessed."""
    found: dict[str, HeatSource] = {}
    known = {each.ref: each for each in parts}
    for number, table in enumerate(tables, 1):
        try:
            source = table.source()
            for ref in table.refs:
                _check_ref(ref, known, found)
                found[ref] = source
        except InputError as error:
            raise InputError(f"[[heat]] {number}: {error}") from None
    if len(sources := {*found.values()}) > MOST_SOURCES:
        raise InputError(f"it has more than the limit of {MOST_SOURCES} different [[heat]] tables")
    if both := {each.load for each in sources} & {each.sensor for each in sources} - {None}:
        raise InputError(f"[[heat]] uses {both.pop()!r:.60} both as a `load` and as a `sensor`")
    return found


def heat_keys(heat: Mapping[str, HeatSource]) -> Iterator[dict[str, object]]:
    """The keys of each table, to be written."""
    for source in dict.fromkeys(heat.values()):
        refs = sorted((ref for ref in heat if heat[ref] == source), key=ref_order)
        keys = {"refs": refs} | msgspec.structs.asdict(source)
        unused = () if source.load else _OF_A_LOAD
        yield {key: value for key, value in keys.items() if value is not None and key not in unused}


def _check_ref(ref: str, known: Mapping[str, Placement], heated: Mapping[str, HeatSource]) -> None:
    if (part := known.get(ref)) is None:
        raise InputError(f"the board has no part {ref[:60]!r}{suggestion(ref, known)}")
    if ref in heated:
        raise InputError(f"{ref[:60]!r} is named a second time, and a part has one source of heat")
    if isinstance(part, PlacedPart) and part.gain != 1:
        raise InputError(f"{ref[:60]!r} also has a `gain`, which would count its heat twice")
