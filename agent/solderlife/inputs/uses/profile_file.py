"""Reads profile.toml."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from solderlife.core.errors import InputError
from solderlife.core.toml_file import convert, entry_place, parse_toml, toml_text
from solderlife.inputs.logs import LogOptions, Progress
from solderlife.inputs.uses.cycle_table import extremes_c
from solderlife.inputs.uses.recording import read_recording
from solderlife.life.plan.use import LONGEST_YEAR_DAYS, MOST_LINES, CycleLine, Line, LogLine, Use
from solderlife.monitoring.player import ChannelMaker

FORMAT_VERSION = 1
LARGEST_BYTES = 1 << 20

_Text = Annotated[str, Meta(min_length=1, max_length=4096)]
_Signals = Annotated[
    dict[str, Annotated[float, Meta(ge=-1e30, le=1e30)]],
    Meta(description="a table of numbers, such as { current = 30 }"),
]


class _Cycle(msgspec.Struct, kw_only=True):
    name: _Text | None = None
    low_c: float | None = None
    high_c: float | None = None
    swing_k: float | None = None
    mean_c: float | None = None
    ramp_min: float | None = None
    dwell_min: float | None = None
    per_year: float
    signals: _Signals = {}


class _Log(msgspec.Struct, kw_only=True):
    """The keys from `column` on are the flags of the same names."""

    file: Path
    name: _Text | None = None
    days_per_year: Annotated[float, Meta(gt=0, le=LONGEST_YEAR_DAYS)] | None = None
    column: _Text | None = None
    time_column: _Text | None = None
    series_column: _Text | None = None
    quality_column: _Text | None = None
    unit: _Text | None = None
    date_order: _Text | None = None
    time_unit: _Text | None = None
    timezone: _Text | None = None
    interval: float | None = None
    decimal: _Text | None = None
    encoding: _Text | None = None
    sheet: _Text | None = None
    scale: float | None = None
    signed: bool | None = None

    def options(self, flags: LogOptions) -> LogOptions:
        own = {key: getattr(self, key) for key in self.__struct_fields__[3:]}
        return replace(flags, **{key: value for key, value in own.items() if value is not None})


class _File(msgspec.Struct, kw_only=True):
    format_version: Literal[1] = 1
    name: str = ""
    cycle: tuple[_Cycle, ...] = ()
    log: tuple[_Log, ...] = ()


def read_profile(
    path: Path, flags: LogOptions, make: ChannelMaker, progress: Progress | None
) -> Use:
    """The paths of its logs start at its folder."""
    file = _parsed(path)
    lines: list[Line] = []
    notes: list[str] = []
    tables: dict[str, tuple[_Cycle | _Log, ...]] = {"cycle": file.cycle, "log": file.log}
    for key, entries in tables.items():
        for number, entry in enumerate(entries, 1):
            try:
                if isinstance(entry, _Cycle):
                    lines.append(_cycle_line(entry, f"cycle {number}"))
                else:
                    lines.append(_log_line(entry, path.parent, flags, make, progress, notes))
            except InputError as error:
                raise InputError(f"{entry_place(key, number, entry.name)}: {error}") from None
    return Use.of_lines(file.name[:200] or path.stem, "profile", lines, notes)


def _parsed(path: Path) -> _File:
    try:
        with path.open("rb") as stream:
            contents = stream.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None
    if len(contents) > LARGEST_BYTES:
        raise InputError(f"it is over the limit of {LARGEST_BYTES >> 20} MiB")
    document = parse_toml(toml_text(contents, "cp1252"))
    if isinstance(version := document.get("format_version"), int) and version > FORMAT_VERSION:
        raise InputError(
            f"it has format {version} and this solderlife reads format {FORMAT_VERSION}; "
            "upgrade solderlife"
        )
    if "part" in document:
        raise InputError("this is a board; give it as --board, beside a log or a mission profile")
    file = convert(document, _File)
    if not (file.cycle or file.log):
        raise InputError("it has no [[cycle]] and no [[log]]")
    if len(file.cycle) + len(file.log) > MOST_LINES:
        raise InputError(f"it has more than the limit of {MOST_LINES} lines")
    return file


def _cycle_line(entry: _Cycle, unnamed: str) -> CycleLine:
    low_c, high_c = extremes_c(entry.low_c, entry.high_c, entry.swing_k, entry.mean_c)
    times_min = entry.ramp_min, entry.dwell_min
    name = entry.name or unnamed
    return CycleLine(name, low_c, high_c, entry.per_year, *times_min, entry.signals).checked()


def _log_line(
    entry: _Log,
    folder: Path,
    flags: LogOptions,
    make: ChannelMaker,
    progress: Progress | None,
    notes: list[str],
) -> LogLine:
    path, name = (folder / entry.file).absolute(), entry.name or entry.file.name
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file")
    recording, said = read_recording(path, entry.options(flags), make, progress)
    days = entry.days_per_year or min(recording.days, 365.25)
    if entry.days_per_year is None:
        said.append(f"Days: no `days_per_year` is given; the default is its own {days:.3g} days.")
    notes += [f"{name}: {note}" for note in said]
    return LogLine(name, recording, days)
