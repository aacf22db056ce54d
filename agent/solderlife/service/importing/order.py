"""An import from end to end: read the log, count it on a copy of the channel, and commit."""

import hashlib
import math
import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import msgspec
import numpy as np
from msgspec.structs import replace

from solderlife.core.errors import InputError, SolderlifeError
from solderlife.core.series import Floats, iso_time
from solderlife.inputs.logs import Log
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.board.joining import Signals, Span
from solderlife.life.channel import Trace
from solderlife.life.screen.timeline import LOOKAHEAD, UNSET_CLOCK_BEFORE
from solderlife.monitoring.config.schema import Config
from solderlife.monitoring.kinds import Settings, build
from solderlife.service.importing import target
from solderlife.service.importing.merge import ImportResult, Merger
from solderlife.service.importing.spool import OrderedSpool, SampleSpool
from solderlife.service.intake.retiming import AGREE_S
from solderlife.service.store import catalog, checksums, history, journal
from solderlife.service.store.catalog import ChannelRow
from solderlife.service.store.database import transaction
from solderlife.service.store.locks import agent_running
from solderlife.service.tracking.journal_consumer import JournalConsumer
from solderlife.service.tracking.settings import settings_for, stored_settings

_KIND = TemperatureChannel.kind
#: A channel remembers its longest gaps and its latest logs, up to these numbers.
MOST_GAPS, MOST_LOGS = 1000, 200


class _Imports(msgspec.Struct):
    """What imports have left of a channel in the table `meta`. The agent never loads it."""

    format_version: int = 1
    gaps: list[Span] = []
    checksums: list[str] = []
    #: When the board went into service, if `--since` has said so.
    since: float | None = None


def import_log(
    config: Config, name: str, log: Log, since: float | None = None, *, dry_run: bool = False
) -> ImportResult:
    """Samples before `since` are an earlier board's; the default is the channel's last reset."""
    if since is not None and since > time.time() + AGREE_S:
        raise InputError(
            f"--since {iso_time(round(since))} is in the future; give the time at which the board "
            "went into service, or check this computer's clock"
        )
    settings, files = settings_for(target.require_importable(config, name))
    with ExitStack() as stack:
        whole, signals = _read(log, stack)
        db = stack.enter_context((target.copied if dry_run else target.opened)(config.database))
        with transaction(db):
            for content in files:
                catalog.keep_asset(db, content)
        is_new = catalog.named(db, name) is None
        row = target.stored_row(db, config, name, settings)
        target.require_temperature(name, stored_settings(row).kind)
        if row.reset_damage is not None:
            settings = replace(settings, initial_damage=row.reset_damage)
        running = agent_running(config.database)
        outcome = _Import(db, row, None if running else settings).run(whole, signals, since, stack)
        if outcome.after and not running and catalog.get(db, "client id", str, ""):
            outcome.notes.append(
                "Queue: the agent is stopped, and the broker may hold samples for "
                "it. Only those after the end of this log will count."
            )
    if is_new:
        outcome.notes.insert(0, f"Channel: the database had no {name!r}, so it is new.")
    elif running and settings != stored_settings(row):
        outcome.notes.append("Settings: those of the running agent, not the config's newer ones.")
    return outcome


class _Import:
    """`settings` replace the stored ones, as they would at the agent's next start."""

    def __init__(self, db: sqlite3.Connection, row: ChannelRow, settings: Settings | None) -> None:
        self._db, self._row, self._key = db, row, f"imports {row.id}"
        with _one_view(db):
            self._consumer = JournalConsumer(db, _KIND, {row.id})
            self._stored = stored = self._consumer.get(row.id)
            self._consumer.catch_up()
            if not checksums.plots_match(db, row.id):
                raise InputError(
                    f"the plot of channel {row.name!r} is damaged; restart the agent to mend it"
                )
            self._plot = Trace.joined([history.read(db, row.id), stored.unsaved_trace])
            self._record = catalog.get(db, self._key, _Imports, _Imports())
        if settings and settings != stored.settings:
            stored.change_settings(settings)

    def run(
        self, whole: SampleSpool, signals: Signals, since: float | None, stack: ExitStack
    ) -> ImportResult:
        stored, record = self._stored, self._record
        record.since = record.since if since is None else since
        since = target.last_reset(self._db, stored.name) if record.since is None else record.since
        log, checksum = _from(-math.inf if since is None else since, whole, stack)
        channel, latest = stored.channel, stored.latest_time
        assert isinstance(channel, TemperatureChannel)
        if lacking := [name for name in channel.signals if name not in signals]:
            raise InputError(
                f"the board of the running agent needs the signal {lacking[0]!r:.60}, and the "
                "config's does not; restart the agent first"
            )
        merger = Merger(channel, self._plot, record.gaps, signals)
        outcome = merger.outcome
        if checksum in record.checksums:
            outcome.damage = outcome.damage_before = channel.summary().damage
            outcome.overlapping = log.count
        else:
            assets = partial(catalog.asset, self._db)
            merger.take(log, partial(build, stored.name, stored.settings, assets))
        outcome.earlier_board = whole.count - log.count
        if outcome.earlier_board and since is not None:
            outcome.notes.append(
                f"Board: this one dates from {iso_time(round(since))}. If it went into service "
                "earlier, give that time as --since."
            )
        if outcome.imported:
            record.checksums = [*record.checksums, checksum][-MOST_LOGS:]
            record.gaps = sorted(merger.gaps, key=lambda gap: gap[0] - gap[1])[:MOST_GAPS]
            times, values = (np.array(column[-1:]) for column in log.arrays())
            is_last = merger.channel.latest_time == times[0] != latest
            stored.adopt(merger.channel, (times, values) if is_last else None)
            self._commit(merger)
            if initial := stored.settings.initial_damage:
                outcome.notes.append(
                    f"Initial damage: {initial:g} still counts. Lower it if it stood for the time "
                    "of this log."
                )
        return outcome

    def _commit(self, merger: Merger) -> None:
        """What the agent has stored meanwhile is counted on top, most of it before it must wait."""
        db, stored = self._db, self._stored
        with _one_view(db):
            self._catch_up()
        with transaction(db):
            row = catalog.channel(db, stored.id)
            expected = stored_settings(self._row), stored.settings
            if row.retired is not None or stored_settings(row) not in expected:
                raise SolderlifeError(
                    f"channel {row.name!r} was reset or given other settings meanwhile; nothing "
                    "was imported"
                )
            mark = np.array([(row.id, journal.IMPORTED, 0, 0, 0)], journal.ENTRY)
            self._catch_up()
            marked = journal.append(db, _KIND, journal.last_moment(db), mark)
            history.replace(db, row.id, merger.history.trace())
            stored.write(marked)
            catalog.put(db, self._key, self._record)

    def _catch_up(self) -> None:
        self._consumer.unread = journal.size_after(self._db, _KIND, self._consumer.cursor)
        self._consumer.catch_up()


def _read(log: Log, stack: ExitStack) -> tuple[SampleSpool, Signals]:
    """The log's one series, and its signals.

    Stamps from the future would shut out the sensor's own.
    """
    spool, series, ahead, now = SampleSpool(stack), None, 0, time.time()
    signals: dict[str, OrderedSpool] = {}
    for name, times, values, extras in log.rows():
        if name != (series := series or name):
            raise InputError(f"the log holds {series!r} and {name!r}; choose one with --column")
        if (ahead := ahead + int((early := times > now + AGREE_S).sum())) > LOOKAHEAD:
            raise InputError(
                f"the log runs into the future, to {iso_time(round(times[early][-1]))} or later; "
                "check --timezone, --date-order and this computer's clock"
            )
        dated = (times >= UNSET_CLOCK_BEFORE) & ~early
        times = np.where(dated, times, np.nan)
        spool.add(*log.readings(times, values))
        for key, column in extras.items():
            signals[key] = signals.get(key) or OrderedSpool(stack)
            signals[key].add(times, column)
    if all(np.isnan(times).all() for times, _ in spool):
        raise InputError("the log has no dates in the past, or only in 1970; give --start")
    return spool, {key: each.finished() for key, each in signals.items()}


def _from(
    since: float, blocks: Iterable[tuple[Floats, Floats]], stack: ExitStack
) -> tuple[SampleSpool, str]:
    """The samples from that time on, and their checksum."""
    spool, checksum = SampleSpool(stack), hashlib.sha256()
    for times, values in blocks:
        own = ~(times < since)
        spool.add(times[own], values[own])
        checksum.update(np.column_stack((times[own], values[own])).tobytes())
    return spool, checksum.hexdigest()[:16]


@contextmanager
def _one_view(db: sqlite3.Connection) -> Iterator[None]:
    db.execute("BEGIN")
    try:
        yield
    finally:
        db.execute("ROLLBACK")
