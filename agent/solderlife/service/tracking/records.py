"""Every board that an agent has watched, as `solderlife-train calibrate` takes them."""

import hashlib
import math
import sqlite3
from collections.abc import Collection
from pathlib import Path

from solderlife.life.board.channel import TemperatureChannel
from solderlife.monitoring.fleet import Began, Ending, Outcome, ServiceRecord
from solderlife.service.store import catalog
from solderlife.service.store.catalog import ChannelRow
from solderlife.service.store.database import reading
from solderlife.service.tracking.journal_consumer import JournalConsumer
from solderlife.service.tracking.settings import stored_settings


def note_ending(db: sqlite3.Connection, row: ChannelRow, ending: Ending) -> None:
    catalog.put(db, f"ending {row.id}", ending)


def ending_of(db: sqlite3.Connection, row: ChannelRow) -> Ending | None:
    noted: Ending | None = catalog.get(db, f"ending {row.id}", Ending, None)
    return noted


def read_records(database: Path) -> list[ServiceRecord]:
    """Oldest first."""
    with reading(database) as db:
        rows = sorted([*catalog.channels(db), *catalog.channels(db, retired=True)])
        return records_of(db, rows)


def records_of(db: sqlite3.Connection, rows: Collection[ChannelRow]) -> list[ServiceRecord]:
    """Of those that are temperature channels and have had a sample."""
    rows = [row for row in rows if stored_settings(row).kind == TemperatureChannel.kind]
    consumer = JournalConsumer(db, TemperatureChannel.kind, {row.id for row in rows})
    consumer.catch_up(math.inf if rows else 0)
    agent = catalog.client_id(db)
    records = []
    for row in rows:
        stored = consumer.get(row.id)
        for _ in stored.tick(math.inf, stored.heard):
            pass
        channel = stored.channel
        del consumer.channels[row.id]
        assert isinstance(channel, TemperatureChannel)
        summary, ending = channel.summary(), ending_of(db, row)
        if summary.first_time and summary.last_time:
            record = ServiceRecord(
                id=hashlib.sha256(f"{agent} {row.id} {row.name}".encode()).hexdigest()[:12],
                channel=row.name,
                outcome=_outcome(row, ending),
                failed_refs=ending.refs if ending else (),
                began=_began(row, stored.settings.initial_damage),
                first_time=summary.first_time,
                last_time=summary.last_time,
                coverage=summary.coverage,
                board=summary.board,
                parts=[each.wear() for each in channel.joint_damages()],
                imported=bool(catalog.get(db, f"imports {row.id}", dict[str, object], {})),
            )
            records.append(record)
    return records


def _outcome(row: ChannelRow, ending: Ending | None) -> Outcome:
    if ending:
        return "failed" if ending.failed else "survived"
    return "running" if row.retired is None else "unknown"


def _began(row: ChannelRow, initial_damage: float) -> Began:
    if initial_damage:
        return "used"
    return "unknown" if row.reset_damage is None else "new"
