"""Reads TOML into typed structs, so that an error names the key, its place and the likely fix."""

import codecs
import tomllib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import msgspec
from msgspec import inspect

from solderlife.core.errors import InputError
from solderlife.core.spelling import closest

T = TypeVar("T", bound=msgspec.Struct)
Schema = type[msgspec.Struct]

#: What people write out of habit from other tools, and spelling alone would not lead them from.
_HABITS = {
    "broker": "host", "server": "host", "address": "host", "user": "username",
    "tz": "timezone", "zone": "timezone", "type": "kind", "ssl": "tls", "db": "database",
    "path": "field", "key": "field", "tags": "select", "filter": "select", "match": "select",
}  # fmt: skip


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A clause that proposes the nearest choice, or an empty string where none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    word = word.lower()[:100]
    near = (
        closest(word, by_lower, cutoff=0.75)
        or [choice for choice in by_lower if choice == _HABITS.get(word)]
        or [choice for choice in by_lower if word and word in choice.replace("/", "_").split("_")]
        or closest(word, by_lower, cutoff=0.65)
    )
    return f"; did you mean {by_lower[near[0]]!r}?" if near else ""


def toml_text(content: bytes, legacy_encoding: str | None = None) -> str:
    """Windows editors save with a byte-order mark, as UTF-16, or in a legacy code page."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        if legacy_encoding:
            return content.decode(legacy_encoding, errors="replace")
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8; save the file as UTF-8") from None


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None


def convert(document: dict[str, Any], schema: type[T]) -> T:
    """The document as a `schema`. A `ValueError` from a `__post_init__` is given its place too."""
    check_keys(document, schema)
    try:
        return msgspec.convert(document, schema, dec_hook=_any_path)
    except msgspec.ValidationError as error:
        problem, _, place = str(error).partition(" - at `$.")
        raise InputError(f"in [{place.rstrip('`')}], {problem}" if place else problem) from None


def check_keys(
    document: dict[str, Any], schema: Schema, advice: Mapping[str, str] | None = None
) -> None:
    """Raise `InputError` at the first unknown key, missing key or value out of range.

    `advice` is what to say of particular unknown keys. Where a value's type does not explain
    itself, as with a pattern, `Meta(description=...)` says what it must be.
    """

    def advise(key: str, known: Iterable[str], place: _Place) -> str:
        if advice and key in advice:
            return f"; {advice[key]}"
        if (home := _home_of(key, schema, "", "")) not in (None, place.table):
            return "; it belongs " + (
                f"in {home}" if home else "at the top of the file, above the first table"
            )
        return suggestion(key, known) or f"; the keys here are {', '.join(known)}"

    _check_table(document, [schema], _Place(), advise)


def entry_place(key: str, number: int, name: object) -> str:
    """One table of an array of tables, counted from 1."""
    return f"[[{key}]] {number}" + (f" ({name[:60]!r})" if isinstance(name, str) else "")


class _Place(NamedTuple):
    """A table's dotted name, within the file or within one `entry` of an array of tables."""

    name: str = ""
    entry: str = ""

    @property
    def table(self) -> str:
        return " in ".join(filter(None, (self.name and f"[{self.name}]", self.entry)))

    def of(self, key: str) -> str:
        return f"{key} in {self.table}" if self.table else key


class _Key(NamedTuple):
    annotation: Any
    required: bool
    kind: inspect.Type
    #: The schemas that its value may have as a table, and as an array of tables.
    tables: list[Schema]
    entries: list[Schema]
    #: And as the tables within a table, under names of the user's choice.
    named: list[Schema]


@cache
def _keys(schema: Schema) -> dict[str, _Key]:
    keys = {}
    for field in msgspec.structs.fields(schema):
        kind = inspect.type_info(field.type)
        entries = _schemas(kind.item_type) if isinstance(kind, inspect.CollectionType) else []
        named = _schemas(kind.value_type) if isinstance(kind, inspect.DictType) else []
        tables = _schemas(kind), entries, named
        keys[field.encode_name] = _Key(field.type, field.required, kind, *tables)
    return keys


def _choices(kind: inspect.Type) -> list[inspect.Type]:
    choices = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
    return [choice for choice in choices if not isinstance(choice, inspect.NoneType)]


def _schemas(kind: inspect.Type) -> list[Schema]:
    return [choice.cls for choice in _choices(kind) if isinstance(choice, inspect.StructType)]


def _check_table(
    table: dict[str, Any],
    schemas: list[Schema],
    place: _Place,
    advise: Callable[[str, Iterable[str], _Place], str],
) -> None:
    schema = _chosen(table, schemas, place)
    keys = _keys(schema)
    for name, value in table.items():
        if name == schema.__struct_config__.tag_field:
            continue
        if name not in keys:
            raise InputError(f"unknown key {place.of(repr(name[:60]))}{advise(name, keys, place)}")
        key, inner = keys[name], place._replace(name=f"{place.name}.{name}".lstrip("."))
        if key.entries:
            if not isinstance(value, list) or not all(isinstance(one, dict) for one in value):
                raise InputError(f"each {name} starts with [[{inner.name}]], in double brackets")
            for number, one in enumerate(value, 1):
                entry = entry_place(inner.name, number, one.get("name", one.get("ref")))
                _check_table(one, key.entries, _Place(entry=entry), advise)
        elif key.named and isinstance(value, dict):
            for own, one in value.items():
                named = inner._replace(name=f"{inner.name}.{own[:60]}")
                if not isinstance(one, dict):
                    raise InputError(f"{named.table} must be a table in braces, not {one!r:.60}")
                _check_table(one, key.named, named, advise)
        elif key.tables and isinstance(value, dict):
            _check_table(value, key.tables, inner, advise)
        elif len(key.tables) == len(_choices(key.kind)):
            raise InputError(
                f"{place.of(name)} is a table: write [{inner.name}] on a line of its own"
            )
        else:
            _check_value(value, key, place.of(name))
    for name, key in keys.items():
        if key.required and name not in table:
            raise InputError(f"{place.table or 'the file'} needs the key {name!r}")


def _chosen(table: dict[str, Any], schemas: list[Schema], place: _Place) -> Schema:
    """Of several schemas, the one that the table's tag names."""
    field = schemas[0].__struct_config__.tag_field
    if field is None or (len(schemas) == 1 and field not in table):
        return schemas[0]
    tags = [schema.__struct_config__.tag for schema in schemas]
    if table.get(field) not in tags:
        found = f", not {table[field]!r:.60}" if field in table else ""
        raise InputError(f"{place.of(field)} must be one of {', '.join(map(repr, tags))}{found}")
    return schemas[tags.index(table[field])]


def _home_of(name: str, schema: Schema, path: str, header: str) -> str | None:
    """The header of the first table that has this key; empty for the top of the file."""
    if name in _keys(schema):
        return header
    for inner_name, key in _keys(schema).items():
        inner_path = f"{path}.{inner_name}".lstrip(".")
        inner_header = f"[[{inner_path}]]" if key.entries else f"[{inner_path}]"
        for inner in key.tables + key.entries:
            if home := _home_of(name, inner, inner_path, inner_header):
                return home
    return None


def _check_value(value: object, key: _Key, place: str) -> None:
    try:
        msgspec.convert(value, key.annotation, dec_hook=_any_path)
    except msgspec.ValidationError:
        secret = "password" in place or "key_file" in place  # typed in place of its file
        found = "" if secret else f", not {value!r:.60}"
        raise InputError(f"{place} must be {_describe(key.kind)}{found}") from None


def _any_path(_: type, value: object) -> Path:
    if not isinstance(value, str) or not value or "\0" in value:
        raise TypeError
    return Path(value)


def _describe(kind: inspect.Type) -> str:
    match kind:
        case inspect.Metadata(type=inner, extra_json_schema=notes):
            return str((notes or {}).get("description") or _describe(inner))
        case inspect.UnionType():
            return " or ".join(map(_describe, _choices(kind)))
        case inspect.LiteralType(values=values):
            return "one of " + ", ".join(map(repr, values))
        case inspect.IntType() | inspect.FloatType():
            return _describe_number(kind)
        case inspect.BoolType():
            return "true or false"
        case inspect.CollectionType(item_type=inspect.StrType()):
            return "a list of texts"
        case inspect.CollectionType(item_type=item):
            return f"a list, each item {_describe(item)}"
        case inspect.TupleType(item_types=items):
            return f"a list of {len(items)}: {' and '.join(dict.fromkeys(map(_describe, items)))}"
        case inspect.DictType() | inspect.StructType():
            return "a table"
        case inspect.CustomType():
            return "a path in quotes"
    return "a non-empty text in quotes"


def _describe_number(kind: inspect.IntType | inspect.FloatType) -> str:
    noun = "a whole number" if isinstance(kind, inspect.IntType) else "a number"
    if kind.ge is not None and kind.le is not None:
        return f"{noun} from {kind.ge:g} to {kind.le:g}"
    bounds = {"from": kind.ge, "above": kind.gt, "up to": kind.le, "below": kind.lt}
    limits = " and ".join(f"{word} {at:g}" for word, at in bounds.items() if at is not None)
    return f"{noun} {limits}".rstrip()
