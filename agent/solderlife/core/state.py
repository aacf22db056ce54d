"""Saved state as plain data: msgpack of typed structs, never pickle."""

from collections.abc import Mapping
from typing import TypeVar

import msgspec

from solderlife.core.errors import InputError

#: The version of every part that `pack` writes.
STATE_VERSION = 1

T = TypeVar("T")


class Versioned(msgspec.Struct):
    """To read a document's version before the rest, which a later release may have changed."""

    format_version: int


def pack(state: object) -> bytes:
    """One part of a saved state, with the format version in front."""
    return msgspec.msgpack.encode((STATE_VERSION, state))


def unpack(parts: Mapping[str, bytes], name: str, kind: type[T]) -> T:
    """The part that `pack` wrote, checked against its type."""
    if name not in parts:
        raise InputError(f"the saved state has no part {name!r}")
    try:
        version, state = msgspec.msgpack.decode(parts[name], type=tuple[int, msgspec.Raw])
        if version == STATE_VERSION:
            return msgspec.msgpack.decode(state, type=kind)
    except msgspec.DecodeError as error:
        raise InputError(f"part {name!r} of the saved state is damaged: {error}") from None
    raise InputError(
        f"the saved state has format {version} and this solderlife reads format "
        f"{STATE_VERSION}; upgrade solderlife"
    )
