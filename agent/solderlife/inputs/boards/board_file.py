"""Reads board.toml."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from solderlife.core.errors import InputError
from solderlife.core.toml_file import convert, entry_place, parse_toml, suggestion, toml_text
from solderlife.inputs.boards.description import HEIGHT, Completed, Description
from solderlife.inputs.boards.design import FARTHEST_MM, MOST_PARTS, Footprint, check_count
from solderlife.inputs.boards.heat_tables import HeatTable, heat_by_ref
from solderlife.life.board.own_model import DescribedModelPart, check_described_alike
from solderlife.life.parts import FAMILIES
from solderlife.life.parts.board import Board, NotAssessed, PlacedPart, Side
from solderlife.life.parts.footprints import NotRecognisedError
from solderlife.life.parts.mounting import Mounting
from solderlife.life.temperature.model.card import EARLIER_LAW, Correction
from solderlife.life.temperature.model_folder import find_model, load_model, shipped_models

FORMAT_VERSION = 1
LARGEST_BYTES = 32 << 20

_Text = Annotated[str, Meta(min_length=1)]
_Position = Annotated[float, Meta(ge=-FARTHEST_MM, le=FARTHEST_MM)]
_Size = Annotated[float, Meta(ge=0, le=FARTHEST_MM)]
PACKAGE_KEYS = {"family", HEIGHT}.union(*(each.__struct_fields__ for each in FAMILIES.values()))


class _Placement(msgspec.Struct, kw_only=True):
    ref: _Text
    #: Only a label; `package` is the name that is interpreted.
    footprint: str = ""
    x_mm: _Position | None = None
    y_mm: _Position | None = None
    rotation: Annotated[float, Meta(ge=-360, le=360)] = 0.0
    side: Side = "top"
    shift_mm: tuple[_Position, _Position] | None = None

    def __post_init__(self) -> None:
        if (self.x_mm is None) != (self.y_mm is None):
            raise ValueError("`x_mm` and `y_mm` go together")

    def placement(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _Placement.__struct_fields__}


class _Part(_Placement, kw_only=True):
    """A [[part]] without the keys of its family."""

    package: _Text | None = None
    model: _Text | None = None
    assumed: tuple[str, ...] = ()
    #: These two are left over from a [[not_assessed]] whose heading was changed, and are not used.
    size_mm: tuple[_Size, _Size] | None = None
    out_of_scope: bool = False
    offset_k: Annotated[float, Meta(ge=-100, le=150)] = 0.0
    gain: Annotated[float, Meta(gt=0, le=10)] = 1.0
    mirrored: bool | None = None


class _NotAssessed(_Placement, kw_only=True):
    reason: _Text
    size_mm: tuple[_Size, _Size] | None = None
    out_of_scope: bool = False


class _Calibration(Correction, frozen=True, kw_only=True):
    refs: Annotated[tuple[_Text, ...], Meta(min_length=1)]
    #: The `model` that its parts named when it was made.
    model: _Text | None = None
    #: The life law that it was measured against. Entries without this key are older than it.
    law: Literal["measured-work", "creep-work"] = "measured-work"


class _File(Mounting, frozen=True, kw_only=True):
    format_version: Literal[1] = 1
    name: str = ""
    variant: _Text | None = None
    notes: tuple[str, ...] = ()
    assumed: tuple[
        Literal["thickness_mm", "core", "cte_ppm_per_k", "modulus_gpa", "alloy"], ...
    ] = ()
    y_down: bool = False
    outline: tuple[tuple[tuple[_Position, _Position], ...], ...] = ()
    left_out: dict[str, tuple[str, ...]] = msgspec.field(default_factory=dict)
    part: tuple[_Part, ...] = ()
    not_assessed: tuple[_NotAssessed, ...] = ()
    calibration: tuple[_Calibration, ...] = ()
    heat: tuple[HeatTable, ...] = ()


TOP_LEVEL_KEYS = _File.__struct_fields__


def load_board_file(path: Path) -> Board:
    """The paths of its models start at its folder."""
    try:
        return board_from(parse_toml(board_file_text(path)), path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def board_file_text(path: Path) -> str:
    with path.open("rb") as file:
        contents = file.read(LARGEST_BYTES + 1)
    if len(contents) > LARGEST_BYTES:
        raise InputError(f"it is over the limit of {LARGEST_BYTES >> 20} MiB")
    text = toml_text(contents)
    check_count(text.count("\n[[part]]") + text.count("\n[[not_assessed]]"), MOST_PARTS, "parts")
    return text


def board_from(document: dict[str, Any], path: Path) -> Board:
    """This takes keys out of the document."""
    if isinstance(version := document.get("format_version"), int) and version > FORMAT_VERSION:
        raise InputError(
            f"it has format {version} and this solderlife reads format {FORMAT_VERSION}; "
            "upgrade solderlife"
        )
    packages = _take_package_keys(document.get("part"))
    file = convert(document, _File)
    _check_refs([each.ref for each in (*file.part, *file.not_assessed)])
    parts = []
    for number, (entry, keys) in enumerate(zip(file.part, packages, strict=True), 1):
        try:
            parts.append(_placed(entry, keys, path.parent))
        except InputError as error:
            raise InputError(f"{entry_place('part', number, entry.ref)}: {error}") from None
    parts += [NotAssessed(**msgspec.structs.asdict(each)) for each in file.not_assessed]
    corrections = _corrections(file.calibration, parts, path.parent)
    keys_of_mounting = Mounting.__struct_fields__
    guessed = {*file.assumed} | ({*keys_of_mounting} - document.keys() - {"core"})
    return Board(
        name=file.name or path.stem,
        mounting=Mounting(**{key: getattr(file, key) for key in keys_of_mounting}),
        assumed=tuple(key for key in keys_of_mounting if key in guessed),
        outline=file.outline,
        y_down=file.y_down,
        parts=tuple(
            _calibrated(each, corrections.get(each.ref))
            for each in parts
            if isinstance(each, PlacedPart)
        ),
        not_assessed=tuple(each for each in parts if isinstance(each, NotAssessed)),
        left_out=file.left_out,
        variant=file.variant,
        notes=file.notes,
        heat=heat_by_ref(file.heat, parts),
    )


def _calibrated(placed: PlacedPart, entry: _Calibration | None) -> PlacedPart:
    if entry is None:
        return placed
    correction = Correction(**{key: getattr(entry, key) for key in Correction.__struct_fields__})
    earlier_law = entry.law == EARLIER_LAW and placed.has_shipped_model
    return msgspec.structs.replace(placed, correction=correction, earlier_law=earlier_law)


def _corrections(
    entries: tuple[_Calibration, ...], parts: list[PlacedPart | NotAssessed], folder: Path
) -> dict[str, _Calibration]:
    """A level is measured against one model, and would be wrong on another."""
    found: dict[str, _Calibration] = {}
    known = {each.ref: _model_named(each) for each in parts}
    for number, entry in enumerate(entries, 1):
        model = _model_path(entry.model, folder).resolve() if entry.model else None
        for ref in entry.refs:
            if ref in found or ref not in known:
                why = "a second time" if ref in found else "and the board has no such part"
                raise InputError(f"[[calibration]] {number} names {ref[:60]!r} {why}")
            if known[ref] != model:
                raise InputError(
                    f"[[calibration]] {number} was made for another model than {ref[:60]!r} has "
                    "now; take that part out of it"
                )
            found[ref] = entry
    return found


def _model_named(placed: PlacedPart | NotAssessed) -> Path | None:
    own = placed.part if isinstance(placed, PlacedPart) else None
    return own.resolve() if isinstance(own, Path) else None


def _model_path(name: str, folder: Path) -> Path:
    return find_model(name) if name in shipped_models() else folder / name


def _take_package_keys(entries: object) -> list[dict[str, Any]]:
    """Move out of each [[part]] the keys that its family is to check."""
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        return []
    known = PACKAGE_KEYS.union(_Part.__struct_fields__)
    for number, entry in enumerate(entries, 1):
        for key in entry:
            if key not in known and (advice := suggestion(key, sorted(known))):
                place = entry_place("part", number, entry.get("ref"))
                raise InputError(f"unknown key {key[:60]!r} in {place}{advice}")
    return [
        {key: entry.pop(key) for key in list(entry) if key in PACKAGE_KEYS} for entry in entries
    ]


def _check_refs(refs: list[str]) -> None:
    if not refs:
        raise InputError("it has no [[part]]")
    check_count(len(refs), MOST_PARTS, "parts")
    ref, count = Counter(refs).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} entries have the ref {ref[:60]!r}; each needs its own")


def _placed(entry: _Part, keys: dict[str, Any], folder: Path) -> PlacedPart | NotAssessed:
    if not entry.model:
        return _described(entry, keys)
    model = find_model(_model_path(entry.model, folder)).absolute()
    own: dict[str, Any] = {"offset_k": entry.offset_k, "gain": entry.gain, "part": model}
    own |= _where(entry)
    described = _described(entry, keys) if entry.package or "family" in keys else None
    if isinstance(described, PlacedPart):
        check_described_alike(described, load_model(model).card)
        return DescribedModelPart(**own, without_model=described)
    if keys:
        key = next(iter(keys))
        raise InputError(f"`{key}` has no effect beside `model`, which holds its own joint")
    return PlacedPart(**own)


def _where(entry: _Part) -> dict[str, Any]:
    return entry.placement() | {"footprint": entry.footprint or entry.package or ""}


def _described(entry: _Part, keys: dict[str, Any]) -> PlacedPart | NotAssessed:
    where = _where(entry)
    heat: dict[str, Any] = {"offset_k": entry.offset_k, "gain": entry.gain}
    if not entry.package and "family" not in keys:
        raise InputError("it needs a `package`, a `family` or a `model`")
    description = Description(keys)
    if entry.package:
        from solderlife.inputs.boards.extent import size_in_name
        from solderlife.inputs.boards.recognition import recognise

        ref = "R1" if "kind" in keys else entry.ref  # a reference only hints at a chip's kind
        try:
            description = recognise(Footprint(entry.package), ref).overridden(keys)
        except NotRecognisedError as error:
            if "family" not in keys:
                size_mm, apart = size_in_name(entry.package), error.out_of_scope
                return NotAssessed(**where, reason=str(error), size_mm=size_mm, out_of_scope=apart)
    try:
        part, assumed, pins = _completed(description, entry.assumed)
    except InputError:
        if not (entry.package and {"family", "body_mm"} <= keys.keys()):
            raise
        # Sizes that the package only suggests must not contradict a full description.
        part, assumed, pins = _completed(Description(keys), entry.assumed)
    return PlacedPart(
        **where, **heat, part=part, assumed=assumed, pins=pins, mirrored=entry.mirrored
    )


def _completed(description: Description, assumed: tuple[str, ...]) -> Completed:
    return description._replace(guessed=description.guessed.union(assumed)).complete()
