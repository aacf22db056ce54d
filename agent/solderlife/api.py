"""The Python interface. Everything else in the package is internal and may change."""

import copy
import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from solderlife.core.errors import ArgumentError, InputError
from solderlife.inputs.arguments import checked, converted, showing
from solderlife.inputs.arrays import is_pandas, timed_signals, timed_temperatures, without_columns
from solderlife.inputs.logs.tables.frame import Frame
from solderlife.inputs.options import ReplayOptions, TemperatureOptions
from solderlife.life.board.channel import TemperatureChannel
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
            channel = make(name, "temperature")
        assert isinstance(channel, TemperatureChannel)
        self._channel = channel

    def feed(
        self,
        times: ArrayLike,
        temperatures: ArrayLike | None = None,
        *,
        signals: Mapping[str, ArrayLike] | None = None,
    ) -> Self:
        """Take times and °C, or one pandas series or frame that has both.

        Times are Unix seconds or dates, in UTC unless they have a zone. Bad samples are counted,
        not raised. `signals` has what the board's [[heat]] needs, by name, for the same times. A
        frame may have them as columns. A signal with times of its own is a pandas series or a
        pair of times and values.
        """
        names = [*self._channel.signals]
        if temperatures is None and signals is None:
            times, signals = without_columns(times, names)
        seconds, celsius = timed_temperatures(times, temperatures)
        timed = timed_signals(seconds, {} if signals is None else signals, names)
        # Each signal is given as far as the block of temperatures that it is for.
        reached = {name: np.fmax.accumulate(stamps) for name, (stamps, _) in timed.items()}
        given = dict.fromkeys(timed, 0)
        for start in range(0, max(len(seconds), 1), BLOCK):
            rows, is_last = slice(start, start + BLOCK), start + BLOCK >= len(seconds)
            for name, (stamps, values) in timed.items():
                end = len(stamps) if is_last else int(reached[name].searchsorted(seconds[rows][-1]))
                own = slice(given[name], end := max(end + 1, given[name]))
                self._channel.add_signal(name, stamps[own], values[own])
                given[name] = end
            self._channel.feed(seconds[rows], celsius[rows])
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
