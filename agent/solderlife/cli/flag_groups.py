"""Turns the fields of an options object into the flags of a command."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import Field, fields, is_dataclass
from typing import Annotated, Any

import typer

from solderlife.inputs.units import SECONDS

Command = Callable[..., None]

_KEYWORD = inspect.Parameter.KEYWORD_ONLY
_SECONDS = SECONDS | {"": 1.0, "m": 60.0}


def with_options(command: Command) -> Command:
    """Each parameter that is a dataclass is filled from flags: its fields that `flag` made."""
    groups: dict[str, tuple[Any, list[str]]] = {}
    parameters: list[inspect.Parameter] = []
    for each in inspect.signature(command, eval_str=True).parameters.values():
        if is_dataclass(each.annotation):
            flags = [field for field in fields(each.annotation) if field.metadata]
            groups[each.name] = each.annotation, [field.name for field in flags]
            parameters += map(_parameter, flags)
        else:
            parameters.append(each.replace(kind=_KEYWORD))

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        for parameter, (kind, names) in groups.items():
            arguments[parameter] = kind(**{name: arguments.pop(name) for name in names})
        command(**arguments)

    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper


def _parameter(field: Field[Any]) -> inspect.Parameter:
    parser = _duration_s if field.name == "interval" else None
    name = field.name.removesuffix("s") if field.type == list[float] | None else field.name
    option = typer.Option(f"--{name.replace('_', '-')}", parser=parser, **field.metadata)
    annotation = Annotated[field.type, option]  # type: ignore[name-defined]
    return inspect.Parameter(field.name, _KEYWORD, default=field.default, annotation=annotation)


def _duration_s(text: str) -> float:
    match = re.fullmatch(r"(-?\d*\.?\d+(?:e-?\d+)?) ?(ms|s|min|m|h|d|)", text.strip().lower())
    if not match:
        raise typer.BadParameter(f"{text!r} is not a time such as 30, 0.5, 10min or 1h")
    return float(match[1]) * _SECONDS[match[2]]
