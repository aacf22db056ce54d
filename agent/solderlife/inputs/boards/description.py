"""What is known and what is guessed of a part, and the complete part that follows from it."""

from collections.abc import Collection
from typing import Any, NamedTuple

from solderlife.core.errors import InputError
from solderlife.core.toml_file import convert, suggestion
from solderlife.life.parts import FAMILIES, Part
from solderlife.life.parts.footprints import PartKeys

#: The third side of `body_mm`, which a footprint seldom tells.
HEIGHT = "height_mm"


class Completed(NamedTuple):
    part: Part
    assumed: tuple[str, ...]
    pins: int


class Description(PartKeys):
    """The keys of a part, whether they were recognised or stated."""

    def without(self, dropped: Collection[str]) -> "Description":
        keys = {key: value for key, value in self.keys.items() if key not in dropped}
        return self._replace(keys=keys, guessed=self.guessed.difference(dropped))

    def overridden(self, stated: dict[str, Any]) -> "Description":
        """Stated keys replace recognised ones. Keys derived from the old values are dropped."""
        stale = set(stated)
        if stated.get("family", self.keys["family"]) != self.keys["family"]:
            stale |= self.keys.keys() - {*_family(stated).__struct_fields__, HEIGHT} | {"substrate"}
        if isinstance(body_mm := stated.get("body_mm"), list) and len(body_mm) > 2:
            stale.add(HEIGHT)
        if any(key in stated and stated[key] != self.keys.get(key) for key in ("pins", "family")):
            stale |= {"rows", "grid"}
        kept = self.without(stale)
        if body_mm and "body_mm" in self.keys and _turned(body_mm, self.keys["body_mm"]):
            pairs = kept.keys.keys() & {"rows", "grid", "exposed_pad_mm"}
            stated = {key: kept.keys[key][::-1] for key in pairs} | stated
        return kept._replace(keys=kept.keys | stated)

    def complete(self) -> Completed:
        """Every key that is left out takes its family's usual value, and counts as a guess."""
        family, keys = _family(self.keys), dict(self.keys)
        if HEIGHT in keys and isinstance(body_mm := keys.get("body_mm"), list | tuple):
            if len(body_mm) > 2:
                raise InputError(f"`{HEIGHT}` and the third side of `body_mm` say the same thing")
            height_mm = keys.pop(HEIGHT)
            keys["body_mm"] = [*body_mm, height_mm] if len(body_mm) == 2 else body_mm
        evened = family.evened_pins(keys)
        part = convert(keys | ({"pins": evened} if evened else {}), family)
        usual = {key for key in family.__struct_fields__ if key not in keys and getattr(part, key)}
        assumed = usual | self.guessed
        assumed |= {HEIGHT} if len(keys["body_mm"]) < 3 else set()
        assumed |= {"rows"} if evened else set()
        order = ("family", "body_mm", HEIGHT, *family.__struct_fields__[1:])
        if unknown := sorted(assumed.difference(order)):
            raise InputError(
                f"`assumed` names {unknown[0][:60]!r}, which is no key of a {part.family} part"
                + suggestion(unknown[0], order)
            )
        return Completed(part, tuple(key for key in order if key in assumed), keys.get("pins", 2))


def _family(keys: dict[str, Any]) -> type[Part]:
    name = keys.get("family")
    if not isinstance(name, str) or name not in FAMILIES:
        found = "" if name is None else f", not {name!r:.60}"
        raise InputError(f"family must be one of {', '.join(map(repr, FAMILIES))}{found}")
    return FAMILIES[name]


def _turned(body_mm: Any, other_mm: tuple[float, ...]) -> bool:
    """Whether the two give their longer side in different places."""
    try:
        return bool((body_mm[0] - body_mm[1]) * (other_mm[0] - other_mm[1]) < 0)
    except (TypeError, LookupError):
        return False  # the family refuses it in its own words
