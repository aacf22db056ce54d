"""Python arguments as the types that the command line would have given."""

import dataclasses
import inspect
import math
import numbers
import os
from collections.abc import Callable, Mapping
from datetime import date, timedelta, tzinfo
from decimal import Decimal
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

from solderlife.core.errors import ArgumentError
from solderlife.core.toml_file import suggestion

_Options = TypeVar("_Options")
_Function = TypeVar("_Function", bound=Callable[..., Any])


def showing(options: Any) -> Callable[[_Function], _Function]:
    """Have `help` and `inspect` show this dataclass's fields in place of a last `**keywords`."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        keywords = [
            inspect.Parameter(
                f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default, annotation=f.type
            )
            for f in _keywords(options)
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + keywords)
        return function

    return decorate


def checked(kind: type[_Options], given: Mapping[str, object]) -> _Options:
    """The dataclass with these keywords, each converted to the type of its field."""
    hints = get_type_hints(kind)
    types = {each.name: hints[each.name] for each in _keywords(kind)}
    for unknown in (name for name in given if name not in types):
        raise ArgumentError(f"there is no keyword {unknown!r:.80}{suggestion(unknown, [*types])}")
    return kind(**{name: converted(name, value, types[name]) for name, value in given.items()})


def _keywords(options: Any) -> "list[dataclasses.Field[Any]]":
    """A field that is hidden from `repr` is internal."""
    return [each for each in dataclasses.fields(options) if each.repr]


def converted(name: str, value: object, kind: Any) -> Any:
    kinds = get_args(kind) if isinstance(kind, UnionType) else (kind,)
    if value is None and NoneType in kinds:
        return None
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    convert, wanted = _CONVERTERS[kinds[0]]
    try:
        result = convert(_plain(name, value))
    except (TypeError, ValueError, OverflowError):
        result = None
    if result is None:
        shown = f" {value!r:.40}" if isinstance(value, str | float) else ""
        raise ArgumentError(f"{name} must be {wanted}, not the {type(value).__name__}{shown}")
    return result


def _plain(name: str, value: object) -> object:
    """What Python has a type of its own for, as the flag takes it."""
    if name == "interval" and isinstance(value, timedelta | np.timedelta64):
        return value / np.timedelta64(1, "s")
    if name == "start" and isinstance(value, date | np.datetime64):
        return str(value)
    if name == "timezone" and isinstance(value, tzinfo):
        return str(value)
    if name.endswith("column") and _whole(value) is not None:
        return str(value)
    if name == "model" and isinstance(value, os.PathLike):
        return str(Path(value).absolute())  # a folder, even if a shipped model has its name
    return value


def _number(value: object) -> float | None:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        return None
    return None if math.isnan(value) else float(value)


def _whole(value: object) -> int | None:
    number = _number(value)
    return int(number) if number is not None and number.is_integer() else None


def _switch(value: object) -> bool | None:
    return bool(value) if isinstance(value, int | np.bool_) and value in (0, 1) else None


def _text(value: object) -> str | None:
    if not isinstance(value, str) or "\0" in value:
        return None
    os.fsencode(value)
    return str(value)


def _path(value: Any) -> Path | None:
    text = _text(os.fsdecode(value))
    return Path(text) if text else None


def _texts(value: Any) -> tuple[str, ...] | None:
    is_list = isinstance(value, list | tuple) and all(map(_text, value))
    return tuple(value) if is_list else None


def _numbers(value: Any) -> list[float | None] | None:
    found = [_number(each) for each in (value if np.iterable(value) else [value])]
    return None if None in found or isinstance(value, str | bytes) else found


_CONVERTERS: dict[object, tuple[Callable[[Any], object], str]] = {
    float: (_number, "a number"),
    int: (_whole, "a whole number"),
    bool: (_switch, "True or False"),
    str: (_text, "text"),
    Path: (_path, "a path"),
    list[float]: (_numbers, "a list of numbers"),
    tuple[str, ...]: (_texts, "a list of names"),
}
