"""Brings the database into line with the config, before the first message is read."""

import logging
import sqlite3
from typing import NamedTuple

from msgspec.structs import replace

from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Channel
from solderlife.life.temperature.model.card import Card
from solderlife.monitoring.config.schema import Config
from solderlife.monitoring.config.topics import with_whole_nodes
from solderlife.monitoring.kinds import KINDS, Settings
from solderlife.service.clock import ArrivalClock
from solderlife.service.intake.routes import ChannelSlot, Router
from solderlife.service.mqtt import discovery
from solderlife.service.mqtt.filters import reduced
from solderlife.service.store import catalog, journal
from solderlife.service.store.catalog import ChannelRow
from solderlife.service.store.database import open_owned, transaction
from solderlife.service.tracking.journal_consumer import JournalConsumer
from solderlife.service.tracking.settings import stored_settings
from solderlife.views.parts import refs_words

log = logging.getLogger("solderlife")


class Opened(NamedTuple):
    db: sqlite3.Connection
    clock: ArrivalClock
    consumers: dict[str, JournalConsumer]
    client_id: str
    filters: list[str]
    obsolete_filters: list[str]

    def locked_until(self, slot: ChannelSlot) -> float | None:
        stored = self.consumers[slot.settings.kind].channels.get(slot.channel_id)
        return stored.locked_until if stored else None


def start(config: Config, router: Router) -> Opened:
    db = open_owned(config.database, router.files)
    try:
        return _prepare(db, config, router)
    except BaseException:
        db.close()
        raise


def _prepare(db: sqlite3.Connection, config: Config, router: Router) -> Opened:
    router.adopt(catalog.channels(db))
    clock = ArrivalClock(journal.last_moment(db).clock)
    filters = [each for topic in config.topics for each in with_whole_nodes(topic)]
    if config.home_assistant:
        filters.append(discovery.birth_topic(config.home_assistant))
    filters = reduced(filters)
    with transaction(db):
        client_id = catalog.client_id(db)
        catalog.put(db, "client id", client_id)
        obsolete = sorted(set(catalog.get(db, "filters", list[str], [])) - set(filters))
        catalog.put(db, "filters", filters + obsolete)
        for content in router.files:
            catalog.keep_asset(db, content)
        for new in router.named.values():
            if not new.channel_id:
                catalog.create(db, new.name, new.topic, catalog.text(new.settings), clock.now())
    rows = catalog.channels(db)
    router.adopt(rows)
    consumers = {kind: JournalConsumer(db, kind) for kind in KINDS}
    for row in rows:
        consumer = consumers[stored_settings(row).kind]
        consumer.changed.add(consumer.get(row.id).id)
    # What was committed under the old settings is counted under them.
    for kind, consumer in consumers.items():
        if not KINDS[kind].slow:
            consumer.catch_up()
    for row in rows:
        if slot := router.named.get(row.name):
            consumer = consumers[slot.settings.kind]
            slot.last_time = consumer.get(row.id).latest_time
            slot.retiming.furthest = slot.last_time or 0.0
            _change_settings(consumer, row, slot.settings)
    return Opened(db, clock, consumers, config.mqtt.client_id or client_id, filters, obsolete)


def _card(channel: Channel) -> Card | None:
    return channel.card if isinstance(channel, TemperatureChannel) else None


def _absent_refs(channel: Channel) -> dict[str, None]:
    """In order, the most worn first."""
    absent = channel.state.absent if isinstance(channel, TemperatureChannel) else []
    return {ref: None for part in absent for ref in part.label.refs}


def _change_settings(consumer: JournalConsumer, row: ChannelRow, settings: Settings) -> None:
    if row.reset_damage is not None:
        settings = replace(settings, initial_damage=row.reset_damage)
    stored = consumer.get(row.id)
    if settings == stored.settings:
        return
    old, was_absent = _card(stored.channel), _absent_refs(stored.channel)
    stored.change_settings(settings)
    consumer.unsaved.add(row.id)
    consumer.save([row.id])
    new = _card(stored.channel)
    if left := [ref for ref in _absent_refs(stored.channel) if ref not in was_absent]:
        log.warning(
            "channel %r no longer assesses %s. Their damage is kept, and comes back if the board "
            "file describes them again",
            row.name,
            refs_words(left, most=50),
        )
    if old and new and new.fleet_factor != old.fleet_factor:
        log.info(
            "channel %r has a new calibration from its fleet. Its damage was rescaled", row.name
        )
    elif "board" in settings.files:
        log.info("channel %r has new settings or a new board. Its damage is kept", row.name)
    elif old and new and new != old:
        log.info(
            "channel %r changes from model %r to %r. Its damage is kept",
            row.name,
            old.name,
            new.name,
        )
