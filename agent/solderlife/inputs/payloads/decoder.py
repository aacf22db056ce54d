"""One channel's view of a message: which records are its own, and their times and readings."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import msgspec

from solderlife.inputs.payloads import formats, paths, values
from solderlife.inputs.payloads.formats import MAX_BYTES
from solderlife.inputs.payloads.paths import Found
from solderlife.inputs.payloads.reading_quality import has_bad_quality
from solderlife.inputs.payloads.reading_time import stamp_of
from solderlife.inputs.payloads.reading_unit import unit_of
from solderlife.inputs.payloads.samples import Metrics, Reason, Record, Rejected, Sample, quoted
from solderlife.inputs.payloads.selection import Selection
from solderlife.inputs.payloads.times import LARGEST_SECONDS, TimeFormat, read_time
from solderlife.inputs.units import from_register, to_celsius
from solderlife.monitoring.config.schema import ChannelConfig

#: A selection is reported when it has matched none of this many messages, or ten times as many.
FIRST_REPORT = 5
_INDEX = re.compile(r"(?<![^.])[0-9]+(?=\.)")


class _Native(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    time: float | str
    value: float


_decode_native = msgspec.json.Decoder(_Native | list[_Native] | float).decode


class Decoder:
    """Reads the payloads of one `[[channel]]`. No reading depends on an earlier message.

    `report` is called once with each warning about the config that rejects no reading.
    """

    def __init__(self, channel: ChannelConfig, report: Callable[[str], object] = id) -> None:
        self._channel, self._selection, self._tell = channel, Selection(channel), report
        zone = None
        if channel.timezone:
            from zoneinfo import ZoneInfo  # only its users pay the memory

            zone = ZoneInfo(channel.timezone)
        self._time_format = TimeFormat(channel.time_unit, zone, channel.date_order)
        self._raw = channel.signed or channel.scale != 1
        self._native = (
            channel.field in (None, "value")
            and channel.time_field is True
            and channel.time_unit is None
            and channel.unit in (None, "C")
            and not (channel.select or channel.unit_field or self._raw)
        )
        self._reported: set[str] = set()
        self._matched = self._unmatched = 0
        self._next_report = FIRST_REPORT

    def decode(
        self, payload: bytes | Metrics, now: float, last_time: float | None = None
    ) -> list[Sample]:
        """The message's samples, temperatures in °C; none if it is about another sensor.

        `now` is the time of arrival and `last_time` that of the sample decoded before this one;
        together they place a local time in the repeated autumn hour. Raises only `Rejected`.
        """
        if self._native and not isinstance(payload, Metrics) and len(payload) <= MAX_BYTES:
            try:
                native = _decode_native(payload)
                if isinstance(native, float):
                    return [(None, native)]
                samples: list[Sample] = []
                time = last_time
                for one in native if isinstance(native, list) else (native,):
                    stamp = one.time
                    if isinstance(stamp, float) and 0 <= stamp < LARGEST_SECONDS:
                        time = stamp
                    else:
                        time = read_time(stamp, self._time_format, now, time)
                    samples.append((time, one.value))
                if samples:
                    return samples
            except (ValueError, Rejected):
                pass  # the general path says what is wrong, and keeps what is not
        return self._decode_any(payload, now, last_time)

    def sources(self, payload: bytes | Metrics, now: float) -> list[dict[str, object]]:
        """The identity of each sensor that this channel would read from the message."""
        found: list[dict[str, object]] = []
        for record in self._records(payload, now):
            with suppress(Rejected):
                found += map(paths.source, self._selection.readings(record) or ())
        return found

    def _records(self, payload: bytes | Metrics, now: float) -> list[Record]:
        if isinstance(payload, Metrics):
            return self._selection.metrics(payload) if payload.records else []
        return formats.records(payload, now)

    def _decode_any(
        self, payload: bytes | Metrics, now: float, last_time: float | None
    ) -> list[Sample]:
        records = self._records(payload, now)
        samples: list[Sample] = []
        read, lacking = list[Found](), None
        fault: tuple[Reason, str] | None = None  # the first, which is reported for them all
        faults = 0
        for record in records:
            try:
                readings = self._selection.readings(record)
            except Rejected as error:
                fault, faults = fault or (error.reason, str(error)), faults + 1
                continue
            lacking = record if readings == [] else lacking
            for reading in readings or ():
                try:
                    time = self._time(reading, now, last_time)
                    samples.append((time, self._value(reading)))
                except Rejected as error:
                    fault, faults = fault or (error.reason, str(error)), faults + 1
                    continue
                read.append(reading)
                last_time = last_time if time is None else time
        if len(read) > 1:
            _refuse_several_sensors(read, [time for time, _ in samples])
        if read and self._matched < FIRST_REPORT:
            self._look_for_batch(read[0], now)
        if read or lacking or faults:
            self._matched += 1
        elif not self._matched:
            self._count_unmatched(payload.records if isinstance(payload, Metrics) else records)
        if isinstance(payload, Metrics) and payload.fault and not samples:
            fault, faults = fault or (payload.fault.reason, str(payload.fault)), faults + 1
        if fault:
            raise Rejected(*fault, count=faults, samples=samples)
        if lacking is not None and not samples and not self._channel.field_optional:
            raise self._selection.missing(lacking)
        return samples

    def _time(self, reading: Found, now: float, last_time: float | None) -> float | None:
        stamp = stamp_of(reading, self._channel.time_field)
        return read_time(stamp.value, self._time_format, now, last_time) if stamp else None

    def _value(self, reading: Found) -> float:
        channel = self._channel
        if has_bad_quality(channel, reading, self._report):
            if channel.kind != "temperature":  # there NaN would count as an open circuit
                raise Rejected("unavailable", "the source marks the reading as bad")
            return math.nan
        value, written = values.read_value(reading.value)
        if value in channel.ignore_values:
            return value  # unconverted, so that the screen knows it
        if self._raw:
            value = from_register(value, signed=channel.signed, scale=channel.scale)
        if channel.kind != "temperature":
            return value
        return to_celsius(value, unit_of(channel, reading, written, self._report))

    def _count_unmatched(self, records: list[Record]) -> None:
        self._unmatched += bool(records)
        if self._unmatched == self._next_report:
            self._next_report *= 10
            self._tell(f"of {self._unmatched:,} messages, {self._selection.unmatched(records)}")

    def _look_for_batch(self, reading: Found, now: float) -> None:
        """Warn if `field` picks one element of an array of timed readings, and loses the rest."""
        for field in self._selection.fields:
            if (wide := _INDEX.sub(paths.EVERY, field)) != field:
                with suppress(Rejected):
                    batch = paths.every(Found(reading.scopes[-1], ""), wide)[: paths.MOST_KEYS]
                    times = {self._time(each, now, None) for each in batch}
                    if len(times) > 1 == len({repr(paths.source(each)) for each in batch}):
                        self._report(
                            f"{quoted(field)} takes one reading of a batch, and loses the others; "
                            f"write {quoted(wide)}"
                        )

    def _report(self, doubt: str) -> None:
        if doubt not in self._reported and len(self._reported) < 10:
            self._reported.add(doubt)
            self._tell(doubt)


def _refuse_several_sensors(readings: list[Found], times: list[float | None]) -> None:
    """Readings of two sensors, taken as one series, would count as temperature swings."""
    marks = paths.source(readings[0])
    for reading, (earlier, time) in zip(readings[1:], pairwise(times), strict=True):
        before, marks = marks, paths.source(reading)
        row = type(marks.get("id")) is int and "model" not in marks and time not in (None, earlier)
        if before != (marks | {"id": before.get("id")} if row and "id" in before else marks):
            both = f"{quoted(before)}, {quoted(marks)}"
            raise Rejected("ambiguous", f"several sensors ({both}): pick one with `select`")
    unlabelled = marks == paths.identity(readings[-1].scopes[-1])
    if readings[0].places and unlabelled and len(set(times)) == 1:
        raise Rejected(
            "ambiguous",
            f"{len(times)} readings of an array have no times of their own, so they may be "
            "several sensors: number one in `field`, or give `select` or `time_field`",
        )
