"""The fields of the page's forms: what each shows, and the value that its text stands for."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, get_args

from msgspec import inspect
from msgspec.structs import asdict

from solderlife.core.errors import InputError
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import ModelOptions
from solderlife.life.parts import FAMILIES
from solderlife.life.parts.board import Board, PlacedPart
from solderlife.life.parts.mounting import Mounting
from solderlife.life.plan.demonstration import Goal
from solderlife.life.temperature.model.card import Card
from solderlife.views.plan.keys import key_words, unit_of
from solderlife.views.plan.parts import keys_of

#: A checkbox of this name and a key says that its guess is right.
CONFIRM = "confirm:"
CYCLE_COLUMNS = {
    "name": "Name", "low_c": "Low, °C", "high_c": "High, °C", "per_year": "Per year",
    "ramp_min": "Ramp, min", "dwell_min": "Dwell, min",
}  # fmt: skip
#: The flags of `ModelOptions` that are about the log.
_SETTINGS = ("gate", "keep_spikes", "ignore_values", "gap_seconds")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", re.IGNORECASE)
_SWITCH = {"yes": True, "no": False}
_LONGEST_TEXT = 200


class Field(NamedTuple):
    key: str
    label: str
    #: None is shown as an empty field.
    value: Any
    #: `float`, `str`, `bool`, or `list` for several numbers.
    kind: type = float
    choices: tuple[str, ...] = ()
    guessed: bool = False
    hint: str = ""

    @property
    def text(self) -> str:
        if self.value is None:
            return ""
        if self.kind is bool:
            return "yes" if self.value else "no"
        if self.kind is list:
            return " × ".join(f"{each:.6g}" for each in self.value)
        return str(self.value) if self.kind is str else f"{self.value:.10g}"

    def read(self, text: str) -> Any:
        if len(text := text.strip()) > _LONGEST_TEXT:
            raise InputError(f"{self.label}: the text is over {_LONGEST_TEXT} characters long")
        if not text or self.kind is str:
            return text or None
        if self.kind is bool:
            return _SWITCH.get(text)
        if self.kind is list:
            return [number(each, self.label) for each in re.split(r",?[\s;x×*]+", text) if each]
        return number(text, self.label)


HOTTER = Field(
    "hotter_k", "Make all hotter by, K", None, hint="For a log of the air outside the housing."
)


def number(text: str, label: str) -> float:
    """A comma is a decimal mark. "1,000" could mean two things, and is refused."""
    plain = text.strip().replace("−", "-")
    if not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", plain):
        plain = plain.replace(",", ".")
    if len(plain) > 30 or not _NUMBER.fullmatch(plain):
        raise InputError(f"{label}: {text[:40]!r} is not a number such as 1.6 or 1000")
    return int(plain) if plain.lstrip("+-").isdigit() else float(plain)


def values(fields: Iterable[Field], form: Mapping[str, str]) -> dict[str, Any]:
    """Of the fields that are filled in."""
    found = {field.key: field.read(form.get(field.key, "")) for field in fields}
    return {key: value for key, value in found.items() if value is not None}


def changes(fields: Iterable[Field], form: Mapping[str, str]) -> dict[str, Any]:
    """Of the fields that were changed or confirmed. One that was emptied is None."""
    return {
        field.key: field.read(text)
        for field in fields
        if (text := form.get(field.key, field.text).strip()) != field.text
        or CONFIRM + field.key in form
    }


def board_fields(board: Board) -> list[Field]:
    mounting = board.mounting
    shown = {"cte_ppm_per_k": mounting.expansion_ppm, "modulus_gpa": mounting.stiffness_gpa}
    keys = asdict(mounting) | shown
    return [_of_struct(Mounting, key, keys[key], key in board.assumed) for key in keys]


def package_fields(placed: PlacedPart, card: Card | None) -> list[Field]:
    """The guesses that matter most come first. A map of balls is edited in the file."""
    if isinstance(placed.part, Path):
        return []
    keys = {k: x for k, x in keys_of(placed).items() if k not in ("family", "ball_map")}
    if not keys["stands_for"]:
        del keys["stands_for"]
    weights = dict(card.unknowns if card else {}) | {"body_mm": 9.0}
    if card and (other := card.alternative):
        keys[other.key], weights[other.key] = other.modelled, 8.0
    fields = (_of_struct(type(placed.part), k, x, k in placed.assumed) for k, x in keys.items())
    return sorted(fields, key=lambda field: -weights.get(field.key, 0))


def mounting_fields(board: Board, placed: PlacedPart) -> list[Field]:
    hotter = "It is always so much hotter than the log."
    behind = "A like part is straight behind it."
    return [
        Field("offset_k", "Offset, K", placed.offset_k, hint=hotter),
        Field("gain", "Gain", placed.gain, hint="It swings so many times as far from 25 °C."),
        Field("mirrored", "Mirrored", board.is_mirrored(placed), bool, hint=behind),
    ]


def heat_fields(board: Board, placed: PlacedPart) -> list[Field]:
    source = board.heat.get(placed.ref)
    load = source if source and source.load else None
    other = "It follows this column in place of the board's temperature."
    return [
        Field(
            "load", "Load", load and load.load, str, hint="A column of the log, such as current."
        ),
        Field(
            "rise_k", "Rise, K", load and load.rise_k, hint="How much hotter it gets at that load."
        ),
        Field("at_load", "At a load of", load and load.at_load),
        Field(
            "exponent", "Exponent", load and load.exponent, hint="2 for a current, 1 for a power."
        ),
        Field("time_constant_s", "Time constant, s", load and load.time_constant_s),
        Field("sensor", "Other sensor", source and source.sensor, str, hint=other),
        Field("stale_seconds", "Stale after, s", source and source.stale_seconds),
    ]


def description_fields() -> list[Field]:
    return [
        Field("package", "Footprint's name", None, str, hint="Such as R_1206 or TO-252-2."),
        Field("family", "Or a family", None, str, ("", *FAMILIES)),
        Field("body_mm", "Length and width, mm", None, list, hint="Such as 3.2 × 1.6."),
        Field("pins", "Pins", None),
        Field("pitch_mm", "Pitch, mm", None),
    ]


def goal_fields(goal: Goal, cycle: str) -> list[Field]:
    """The last three are for the test."""
    is_usual = goal == Goal.of(goal.years, goal.reliability, goal.confidence, None)
    return [
        Field("years", "Years", goal.years),
        Field("reliability", "Reliability, %", 100 * goal.reliability),
        Field("confidence", "Confidence, %", 100 * goal.confidence),
        Field("units", "Boards in the test", None if is_usual else goal.units),
        Field("cycle", "Cycle", cycle, str, hint="Low °C, high °C, ramp and dwell in minutes."),
    ]


def read_goal(goal: Goal, cycle: str, form: Mapping[str, str]) -> tuple[Goal, str]:
    fields = goal_fields(goal, cycle)
    found = values(fields, form)
    for field in fields:
        if field.key not in found and field.key != "units":
            raise InputError(f"{field.label}: give a value")
        if field.label.endswith("%") and not 50 <= found[field.key] <= 99.9999:
            raise InputError(f"{field.label}: give a value from 50 to 99.9999")
    if not isinstance(units := found.get("units"), int | None):
        raise InputError("Boards in the test: give a whole number")
    shares = (round(found[key] / 100, 12) for key in ("reliability", "confidence"))
    return Goal.of(float(found["years"]), next(shares), next(shares), units), found["cycle"]


def flag_fields(options: LogOptions, settings: ModelOptions) -> list[Field]:
    """Each is labelled with its flag, since the reader's messages name those."""
    own = [(field, options) for field in dataclasses.fields(options) if field.metadata]
    others = [(x, settings) for x in dataclasses.fields(settings) if x.name in _SETTINGS]
    return [_of_flag(field, getattr(group, field.name)) for field, group in (*own, *others)]


def read_flags(form: Mapping[str, str]) -> tuple[LogOptions, ModelOptions]:
    found = values(flag_fields(LogOptions(), ModelOptions()), form)
    settings = {key: found.pop(key) for key in _SETTINGS if key in found}
    return LogOptions(**found), ModelOptions(**settings)


def cycle_fields(signals: Iterable[str]) -> list[Field]:
    own = (Field(key, x, None, str if key == "name" else float) for key, x in CYCLE_COLUMNS.items())
    return [*own, *(Field(f"signal:{name}", name, None) for name in signals)]


def read_cycle(signals: Iterable[str], row: Mapping[str, str]) -> dict[str, Any]:
    """The keys of a [[cycle]]."""
    found = values(cycle_fields(signals), row)
    stated = {key.partition(":")[2]: found.pop(key) for key in [*found] if key not in CYCLE_COLUMNS}
    return found | {"signals": stated} if stated else found


def _of_struct(struct: type, key: str, value: object, guessed: bool) -> Field:
    described = inspect.type_info(struct)
    assert isinstance(described, inspect.StructType)
    own = [field.type for field in described.fields if field.name == key]
    kinds = [
        x for each in own for x in (each.types if isinstance(each, inspect.UnionType) else [each])
    ]
    choices = [
        str(x) for each in kinds if isinstance(each, inspect.LiteralType) for x in each.values
    ]
    kind = str if isinstance(value, str) else list if isinstance(value, tuple) else float
    label = ", ".join(filter(None, (key_words(key).capitalize(), unit_of(key))))
    return Field(key, label, value, kind, (*choices,), guessed)


def _of_flag(field: dataclasses.Field[Any], value: object) -> Field:
    kind = next(iter(get_args(field.type)), field.type)
    kind = list if kind == list[float] else kind
    assert isinstance(kind, type)
    name = field.name.removesuffix("s") if kind is list else field.name
    choices = (field.metadata["metavar"] or "").split("|")
    hint = "The seconds between rows of a log without times." if name == "interval" else ""
    return Field(
        field.name,
        f"--{name.replace('_', '-')}",
        None if value == field.default else value,
        kind,
        ("", "yes") if kind is bool else ("", *choices) if len(choices) > 1 else (),
        hint=hint or field.metadata["help"],
    )
