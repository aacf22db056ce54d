"""The stored channel that a log is for. It is made if the agent has not yet made it."""

import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from solderlife.core.errors import InputError
from solderlife.core.toml_file import suggestion
from solderlife.monitoring.config import topics
from solderlife.monitoring.config.schema import ChannelConfig, Config
from solderlife.monitoring.kinds import KINDS, Settings
from solderlife.service.store import catalog, schema
from solderlife.service.store.catalog import ChannelRow
from solderlife.service.store.database import open_owned, reading, transaction, writable
from solderlife.service.store.locks import holding_journal, locked


def require_importable(config: Config, name: str) -> ChannelConfig:
    """The entry of this name, or else the most particular wildcard that can make it."""
    fitting = [entry for entry in config.channels if _can_make(entry, name)]
    if not fitting or topics.name_fault(name):
        names = [entry.name for entry in config.channels]
        hint = suggestion(name, names) or f"; it has {', '.join(names[:10])}"
        raise InputError(f"the config has no channel {name!r:.80}{hint}")
    found = max(fitting, key=lambda entry: len(topics.PLACEHOLDER.sub("", entry.name)))
    require_temperature(name, found.kind)
    return found


def require_temperature(name: str, kind: str) -> None:
    if not KINDS[kind].is_temperature:
        raise InputError(
            f"{name!r} is a {kind} channel, whose readings add up to nothing that could be "
            "imported: each is compared with a healthy baseline. To take that from an old log, "
            f"write it with `solderlife replay LOG --kind {kind} --save-baseline FILE`, and name "
            "it as `baseline_file` in the config"
        )


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """The database is first made, or brought to this format, as the agent does at its start."""
    if not (path.exists() and _is_current(path)):
        with locked(path):
            open_owned(path).close()
    with holding_journal(path), writable(path) as db:
        yield db


@contextmanager
def copied(path: Path) -> Iterator[sqlite3.Connection]:
    """As `opened`, but a temporary copy."""
    with closing(sqlite3.connect("", isolation_level=None)) as copy:
        if path.exists():
            with reading(path) as db:
                db.backup(copy)
            schema.upgrade(copy)
        else:
            schema.create(copy)
        yield copy


def _is_current(path: Path) -> bool:
    with reading(path) as db:
        return schema.version(db) == schema.FORMAT_VERSION


def stored_row(db: sqlite3.Connection, config: Config, name: str, settings: Settings) -> ChannelRow:
    """A wildcard's channel is bound to its topic by the first message."""
    with transaction(db):
        if row := catalog.named(db, name):
            return row
        is_fixed = any(entry.name == name for entry in config.channels)
        if not is_fixed and len(catalog.channels(db)) >= config.max_channels:
            raise InputError(f"there are max_channels = {config.max_channels} already")
        created = catalog.create(db, name, None, catalog.text(settings), time.time())
        return catalog.channel(db, created)


def last_reset(db: sqlite3.Connection, name: str) -> float | None:
    earlier = catalog.channels(db, retired=True)
    return max((row.retired for row in earlier if row.name == name and row.retired), default=None)


def _can_make(entry: ChannelConfig, name: str) -> bool:
    literals = topics.PLACEHOLDER.split(entry.name)[::2]
    return bool(re.fullmatch(".+".join(map(re.escape, literals)), name))
