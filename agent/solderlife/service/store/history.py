"""Plot history: fine for the recent past, coarser further back, and every extreme kept.

Samples enter as rows of level 0. When a level is full, its oldest rows are thinned into one row of
the next, so the size grows with the logarithm of the number of samples.
"""

import logging
import sqlite3
from contextlib import suppress

import msgspec
import numpy as np

from solderlife.core.series import Floats, extremes
from solderlife.life.channel import NOTHING, Trace
from solderlife.service.store import checksums
from solderlife.service.store.blobs import Damaged, seal, unseal

log = logging.getLogger("solderlife")

SAMPLES_PER_ROW = 4096
#: A row keeps the lowest and the highest point of each of this many runs of samples.
BUCKETS = 192
ROWS_PER_LEVEL, ROWS_MERGED = 32, 8


def append(db: sqlite3.Connection, channel_id: int, trace: Trace) -> None:
    pieces = -(-max(len(trace.times), len(trace.index)) // SAMPLES_PER_ROW)
    if not pieces:
        return
    any_row = "SELECT 1 FROM history WHERE channel = ?"
    if len(trace.times) > 2 * BUCKETS and not db.execute(any_row, (channel_id,)).fetchone():
        # The beginning is kept whole: an import has to take the joint's settling out of it.
        _insert(db, channel_id, 0, Trace(trace.times[:BUCKETS], trace.values[:BUCKETS]))
        trace = trace._replace(times=trace.times[BUCKETS:], values=trace.values[BUCKETS:])
    for piece in zip(*(np.array_split(series, pieces) for series in trace), strict=True):
        _insert(db, channel_id, 0, Trace(*piece))
    level = 0
    while _merge_oldest(db, channel_id, level):
        level += 1


def replace(db: sqlite3.Connection, channel_id: int, points: Trace) -> None:
    """Make these points, which are thinned already, the channel's whole history."""
    db.execute("DELETE FROM history WHERE channel = ?", (channel_id,))
    if count := -(-max(len(points.times), len(points.index)) // (2 * BUCKETS)):
        rows = zip(*(np.array_split(series, count) for series in points), strict=True)
        for number, row in enumerate(rows, 1):
            _insert(db, channel_id, (count - number) // ROWS_PER_LEVEL, Trace(*row))


def read(db: sqlite3.Connection, channel_id: int) -> Trace:
    if checksums.is_kept(db) and not checksums.plots_match(db, channel_id):
        name = checksums.channel_name(db, channel_id)
        log.warning("the plot of channel %s is damaged; restart the agent to mend it", name)
    query = "SELECT points FROM history WHERE channel = ? ORDER BY level DESC, id"
    return _unpacked([blob for (blob,) in db.execute(query, (channel_id,))])


def thinned(trace: Trace, buckets: int = BUCKETS) -> Trace:
    return Trace(*_in_runs(*trace[:2], buckets), *_in_runs(*trace[2:], buckets))


def _in_runs(times: Floats, values: Floats, buckets: int) -> tuple[Floats, Floats]:
    if len(times) <= 2 * buckets + 2:
        return times, values
    width = -(-len(values) // buckets)
    return extremes(times, values, np.arange(0, len(values), width))


def _insert(db: sqlite3.Connection, channel_id: int, level: int, trace: Trace) -> None:
    points = msgspec.msgpack.encode([series.astype("<f8").tobytes() for series in thinned(trace)])
    db.execute(
        "INSERT INTO history (channel, level, points) VALUES (?, ?, ?)",
        (channel_id, level, seal(points)),
    )


def _merge_oldest(db: sqlite3.Connection, channel_id: int, level: int) -> bool:
    query = "SELECT id FROM history WHERE channel = ? AND level = ? ORDER BY id"
    ids = db.execute(query, (channel_id, level)).fetchall()
    starts = range(0, len(ids) - ROWS_PER_LEVEL, ROWS_MERGED)
    for start in starts:
        oldest = ids[start : start + ROWS_MERGED]
        blobs = [
            db.execute("SELECT points FROM history WHERE id = ?", row).fetchone()[0]
            for row in oldest
        ]
        _insert(db, channel_id, level + 1, _unpacked(blobs))
        db.executemany("DELETE FROM history WHERE id = ?", oldest)
    return bool(starts)


def _unpacked(blobs: list[bytes]) -> Trace:
    traces = [Trace(NOTHING, NOTHING)]
    for blob in blobs:
        with suppress(Damaged):  # a hole in a picture is no reason to give up the figures
            columns = msgspec.msgpack.decode(unseal(blob), type=list[bytes])
            traces.append(Trace(*(np.frombuffer(column, "<f8") for column in columns)))
    return Trace.joined(traces)
