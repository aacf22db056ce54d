"""What `reset` does. It goes through the database, so it works with or without a running agent."""

import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.core.toml_file import suggestion
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.monitoring.fleet import Ending, ServiceRecord
from solderlife.service.store import catalog, journal
from solderlife.service.store.catalog import ChannelRow
from solderlife.service.store.database import editing, reading
from solderlife.service.store.locks import agent_running
from solderlife.service.tracking.records import ending_of, note_ending, records_of
from solderlife.service.tracking.settings import stored_settings

#: How long to wait for a running agent to take the order in. It does so later in any case.
PATIENCE_S = 20.0


def start_anew(database: Path, names: Sequence[str], damage: float | None = None) -> None:
    """Keep each channel's record as a survivor's, and put a new channel in its place."""
    _check_damage(damage)
    kind = None if damage is None else TemperatureChannel.kind
    with _order(database, names, kind) as (db, rows, now):
        for row in rows:
            _put_away(db, row, now, Ending(), damage or 0.0)


def retire(database: Path, names: Sequence[str]) -> None:
    """Keep each channel's record as a survivor's, with nothing in its place."""
    with _order(database, names, None) as (db, rows, now):
        for row in rows:
            _put_away(db, row, now, Ending(), None)


def failed(
    database: Path, words: Sequence[str], damage: float | None = None, replaced: bool = True
) -> tuple[ServiceRecord, list[str]]:
    """Record that a board has failed. Returns its record, and the channels that were put away.

    `words` are its temperature channel, its failed parts, and any charge-time channels that go
    with it. A word that could be a part or a channel is a part.
    """
    _check_damage(damage)
    with _order(database, (), None) as (db, _, now):
        row = _failed_channel(db, words)
        record = _worn(db, row)
        parts = [ref for part in record.parts for ref in part.refs]
        rest = [word for word in dict.fromkeys(words) if word != row.name]
        refs = tuple(word for word in rest if word in parts)
        others = [_companion(db, word, parts) for word in rest if word not in refs]
        _put_away(db, row, now, Ending(True, refs), damage or 0.0 if replaced else None)
        for other in others:
            _put_away(db, other, now, Ending(), 0.0 if replaced else None)
    return replace(record, outcome="failed", failed_refs=refs), [r.name for r in (row, *others)]


def relearn(database: Path, names: Sequence[str]) -> None:
    """Have charge-time channels learn a new baseline, from the readings after this moment."""
    with _order(database, names, ChargeTimeChannel.kind) as (db, rows, _):
        entries = np.array([(row.id, journal.RELEARN, 0, 0, 0) for row in rows], journal.ENTRY)
        journal.append(db, ChargeTimeChannel.kind, journal.last_moment(db), entries)


def _check_damage(damage: float | None) -> None:
    if damage is not None and not 0 <= damage <= 1:
        raise InputError(f"--damage is a share of life from 0 to 1, not {damage}")


def _put_away(
    db: sqlite3.Connection, row: ChannelRow, now: float, ending: Ending, next_damage: float | None
) -> None:
    """Without `next_damage`, no board takes its place."""
    catalog.update(db, row.id, retired=now)
    note_ending(db, row, ending)
    if next_damage is not None:
        settings = replace(stored_settings(row), initial_damage=next_damage)
        catalog.create(db, row.name, row.topic, catalog.text(settings), now, next_damage)


def _failed_channel(db: sqlite3.Connection, words: Sequence[str]) -> ChannelRow:
    for word in words:
        row = catalog.named(db, word)
        if row and stored_settings(row).kind == TemperatureChannel.kind:
            return row
    _find(db, words[0], None)
    raise InputError(
        f"--failed records a damage, and {words[0]!r} counts none; name its temperature channel too"
    )


def _worn(db: sqlite3.Connection, row: ChannelRow) -> ServiceRecord:
    """A command that is given twice must not record the failure of a new board."""
    records = records_of(db, [row])
    earlier = [each for each in catalog.channels(db, retired=True) if each.name == row.name]
    ending = ending_of(db, earlier[-1]) if earlier else None
    after_failure = bool(ending and ending.failed)
    if records and any(part.counted for part in records[0].parts):
        first, last = map(datetime.fromisoformat, (records[0].first_time, records[0].last_time))
        if not after_failure or last - first >= timedelta(hours=1):
            return records[0]
    cause = "the failure of its last board is already recorded" if after_failure else "it is new"
    raise InputError(f"{row.name!r} has counted almost no wear: {cause}. Nothing was changed")


def _companion(db: sqlite3.Connection, word: str, parts: list[str]) -> ChannelRow:
    if row := catalog.named(db, word):
        if stored_settings(row).kind == TemperatureChannel.kind:
            raise InputError("--failed takes one temperature channel at a time")
        return row
    if not parts:
        raise InputError(f"that channel has one joint and no board, so leave out {word!r:.80}")
    raise InputError(
        f"the board has no assessed part {word!r:.80}{suggestion(word, parts) or '.'} If what "
        "failed was no solder joint of an assessed part, reset without --failed"
    )


@contextmanager
def _order(
    database: Path, names: Sequence[str], kind: str | None
) -> Iterator[tuple[sqlite3.Connection, list[ChannelRow], float]]:
    with editing(database) as db:
        rows = [_find(db, name, kind) for name in dict.fromkeys(names)]
        yield db, rows, max(time.time(), journal.last_moment(db).clock)
        number = catalog.get(db, "orders", int, 0) + 1
        catalog.put(db, "orders", number)
    deadline = time.monotonic() + PATIENCE_S
    while agent_running(database) and time.monotonic() < deadline:
        with reading(database) as db:
            if catalog.get(db, "orders followed", int, 0) >= number:
                return
        time.sleep(0.05)


def _find(db: sqlite3.Connection, name: str, kind: str | None) -> ChannelRow:
    rows = {row.name: row for row in catalog.channels(db)}
    if name not in rows:
        hint = suggestion(name, list(rows)) or "; `solderlife status` lists them"
        raise InputError(f"no channel is named {name!r:.80}{hint}")
    if kind not in (None, found := stored_settings(rows[name]).kind):
        raise InputError(f"that is for {kind} channels, and {name!r} is a {found} channel")
    return rows[name]
