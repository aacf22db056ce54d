"""Chooses one of a design's assembly variants, and says what the others change."""

from solderlife.core.errors import InputError
from solderlife.core.toml_file import suggestion
from solderlife.inputs.boards.design import Component, Design

_MOST_VARIANTS_NAMED, _MOST_PARTS_NAMED = 12, 6


def with_variant(design: Design, wanted: str | None) -> Design:
    """Without a name, or with an empty one, this is the design as it is drawn."""
    variants = design.variants or {}
    if not wanted and not variants:
        return design
    names = list(variants)
    listed = ", ".join(repr(name[:60]) for name in names[:_MOST_VARIANTS_NAMED])
    if not wanted:
        notes = [
            f"This is the design without a variant. It has the variants {listed}; "
            "`solderlife board FILE --variant NAME` ranks one."
        ]
        notes += (_changes(design, name) for name in names[:_MOST_VARIANTS_NAMED])
        return design._replace(notes=(*design.notes, *notes))
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if not alike:
        known = f"its variants are {listed}" if names else "it has no variants"
        raise InputError(f"there is no variant {wanted[:60]!r}: {known}{suggestion(wanted, names)}")
    name = wanted if wanted in alike else alike[0]
    return design._replace(
        components=[variants[name].get(at, each) for at, each in enumerate(design.components)],
        variant=name,
        notes=(
            *design.notes,
            f"This is the variant {name[:60]!r}, of {listed}.",
            _changes(design, name),
        ),
    )


def _changes(design: Design, name: str) -> str:
    groups: dict[str, list[Component]] = {"fits": [], "leaves out": [], "changes the value of": []}
    for at, new in (design.variants or {})[name].items():
        old = design.components[at]
        if new.fitted != old.fitted:
            groups["fits" if new.fitted else "leaves out"].append(new)
        elif new.fitted and new.value != old.value:
            groups["changes the value of"].append(new)
    said = [f"{verb} {_parts(parts)}" for verb, parts in groups.items() if parts]
    return f"The variant {name[:60]!r} {'; '.join(said) or 'changes no part'}."


def _parts(parts: list[Component]) -> str:
    named = (
        f"{each.ref[:20]} ({each.footprint.name.rpartition(':')[2][:40]})"
        for each in parts[:_MOST_PARTS_NAMED]
    )
    more = len(parts) - _MOST_PARTS_NAMED
    return ", ".join(named) + (f" and {more:,} more" if more > 0 else "")
