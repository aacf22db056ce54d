"""Declares an option once: as a field of a dataclass, a flag of commands and a Python keyword."""

import dataclasses
from typing import TypeVar

T = TypeVar("T")


def flag(default: T, metavar: str | None, meaning: str, **limits: int) -> T:
    """A field that `cli.flag_groups` makes a flag of. A switch has no `metavar`."""
    described = {"metavar": metavar, "help": meaning} | limits
    return dataclasses.field(default=default, metadata=described)
