"""The Python interface. Everything else in the package is internal and may change."""

import copy
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import msgspec
from numpy.typing import ArrayLike

from solderlife.core.errors import ArgumentError, InputError
from solderlife.inputs.arguments import checked, converted, showing
from solderlife.inputs.arrays import is_pandas, timed_temperatures
from solderlife.inputs.logs.tables.frame import Frame
from solderlife.inputs.options import ReplayOptions, TemperatureOptions
from solderlife.monitoring.kinds import channel_factory
from solderlife.replaying import replay_log

#: Samples taken at a time: enough to spread a batch's fixed cost, yet memory stays flat.
BLOCK = 65_536


class Monitor:
    """The life of one joint, or of a board, from temperatures fed in batches of any size.

    Its keywords, but for `name`, are those of `replay` for a temperature.
    """

    @showing(TemperatureOptions)
    def __init__(self, *, name: str = "temperature", **keywords: Any) -> None:
        if not isinstance(name, str | int | None):
            raise ArgumentError(f"name must be text, not the {type(name).__name__}")
        options = checked(TemperatureOptions, keywords)
        with _files_explained():
            make = channel_factory(options.config(), options.read_board())
            self._channel = make(name, "temperature")

    def feed(self, times: ArrayLike, temperatures: ArrayLike | None = None) -> Self:
        """Take times and °C, or one pandas series or frame that has both.

        Times are Unix seconds or dates, in UTC unless they have a zone. Bad samples are counted,
        not raised.
        """
        seconds, celsius = timed_temperatures(times, temperatures)
        for start in range(0, len(seconds), BLOCK):
            self._channel.feed(seconds[start : start + BLOCK], celsius[start : start + BLOCK])
        return self

    def summary(self) -> dict[str, Any]:
        """The channel object that `solderlife replay --json` prints."""
        return self._channel.summary().plain()

    def save(self) -> bytes:
        """The whole state, which every later release can restore."""
        return msgspec.msgpack.encode(self._channel.save())

    def restore(self, state: bytes) -> Self:
        """Continue from a saved state. Under another model or board, its damage is kept."""
        try:
            parts = msgspec.msgpack.decode(state, type=dict[str, bytes])
        except (TypeError, BufferError):
            raise ArgumentError(f"state must be bytes, not the {type(state).__name__}") from None
        except ValueError as error:
            raise InputError(f"this is not a saved monitor: {error}") from None
        channel = copy.copy(self._channel)
        channel.restore(parts)
        self._channel = channel
        return self


@showing(ReplayOptions)
def replay(file: str | os.PathLike[str] | Any, **keywords: Any) -> list[dict[str, Any]]:
    """What `solderlife replay --json` lists under `channels`: one object for each series.

    `file` is a path, or a pandas series or frame. The keywords are the command's flags, with `_`
    for `-`. How the log was read is logged to the `solderlife` logger at INFO.
    """
    options = checked(ReplayOptions, keywords)
    if is_pandas(file):
        file = Frame(file, unnamed=options.kind)
    else:
        file = converted("file", file, str if isinstance(file, str) else Path)
    with _files_explained():
        player = replay_log(file, options)
    for note in player.notes:
        logging.getLogger("solderlife").info("%s", note)
    return [summary.plain() for summary in player.summaries()]


class _FileError(InputError, OSError):
    """A path that cannot be used. The first release let some through as `OSError`."""


@contextmanager
def _files_explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not error.filename:
            raise
        raise _FileError(f"{error.filename!s:.200}: {error.strerror}") from None
