"""The tracks of a board's sources of heat, saved and restored, also after an edit of the board."""

import copy
from collections.abc import Iterable, Iterator, Mapping

from solderlife.core.errors import InputError
from solderlife.core.state import Versioned, pack, unpack
from solderlife.life.board.causes import BoardSpectrum
from solderlife.life.board.groups import SavedGroup
from solderlife.life.board.heating.record import HeatRecord
from solderlife.life.board.part_kinds import Assembly
from solderlife.life.board.recount import UsualCycle
from solderlife.life.board.track import Track
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.heat_source import HeatSource

FORMAT_VERSION = 1


class _SavedTracks(Versioned):
    """The part that changes when a half-cycle closes."""

    tracks: list[tuple[HeatSource, BoardSpectrum, HeatRecord, bytes]]


_Counters = list[tuple[HalfCycleCounter, dict[float, list[float]]]]


def save_tracks(tracks: Iterable[Track]) -> dict[str, bytes]:
    saved, counters = _SavedTracks(FORMAT_VERSION, []), []
    for track in tracks:
        if track.source and track.record:
            saved.tracks.append((track.source, track.causes, track.record, track.outline))
            counters.append((track.counter, track.integrals))
    return {"heat_tracks": pack(saved), "heat_counters": pack(counters)}


def restored_tracks(
    assembly: Assembly, sensor: Track, parts: Mapping[str, bytes], saved_states: list[SavedGroup]
) -> Iterator[tuple[Track, list[UsualCycle]]]:
    """One for each source. An edited one comes with its recorded cycles as they would be now.

    A source with new figures goes on from the saved one with the same signals. For any other, the
    signals were not recorded, so they count as missing until now.
    """
    saved = _saved_tracks(parts)
    for source in assembly.sources:
        if source in saved:
            yield saved[source], []
            continue
        refs = {ref for kind in assembly.kinds if kind.source == source for ref in kind.refs}
        earlier = [x.label.source for x in saved_states if refs.intersection(x.label.refs)]
        alike = [
            old
            for old in (*earlier, *saved)
            if old in saved and (old.load, old.sensor) == (source.load, source.sensor)
        ]
        origin = saved[alike[0]] if alike else sensor
        counter, causes, record = copy.deepcopy((origin.counter, origin.causes, origin.record))
        track = Track(source, counter, causes, record or HeatRecord(), origin.outline)
        assert track.record
        days, cycles = saved_states[0].usage.observed_days if saved_states else 0.0, []
        if not alike:
            track.record.set_missing(1.0, days)
        elif source.load and origin.source:
            cycles = track.usual_cycles(days, track.residue, origin.source)
        yield track, cycles


def _saved_tracks(parts: Mapping[str, bytes]) -> dict[HeatSource, Track]:
    if "heat_tracks" not in parts:
        return {}
    if (version := unpack(parts, "heat_tracks", Versioned).format_version) > FORMAT_VERSION:
        raise InputError(f"the saved heat has format {version}; upgrade solderlife")
    saved = unpack(parts, "heat_tracks", _SavedTracks).tracks
    counters = unpack(parts, "heat_counters", _Counters)
    if len(saved) != len(counters):
        raise InputError("the saved state is damaged: its sources of heat do not add up")
    tracks = {}
    for (source, causes, record, outline), (counter, integrals) in zip(
        saved, counters, strict=True
    ):
        tracks[source] = Track(source, counter, causes, record, outline)
        tracks[source].integrals = integrals
    return tracks
