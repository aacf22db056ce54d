"""Temperature channels and the charge-time channels that name them, which show each other."""

from collections.abc import Mapping

from msgspec.json import encode

from solderlife.life.summary import Summary
from solderlife.service.tracking.journal_consumer import JournalConsumer
from solderlife.service.tracking.stored_channel import StoredChannel


class Partners:
    """At a start, a temperature channel waits for its watchers, so that its alarm does not flap."""

    def __init__(self, consumers: Mapping[str, JournalConsumer]) -> None:
        self._consumers = consumers
        #: By the name of the temperature channel, and then their own. None until first seen.
        self._watchers: dict[str, dict[str, tuple[StoredChannel, Summary | None]]] = {}
        self._watched: dict[str, StoredChannel] = {}
        self.waiting: set[str] = set()
        for consumer in consumers.values():
            for stored in consumer.channels.values():
                if (name := stored.settings.temperature_channel) and not stored.retired:
                    self._watchers.setdefault(name, {})[stored.name] = stored, None

    def note(self, name: str, watcher: StoredChannel, summary: Summary) -> None:
        """Take the own summary of a channel that watches the one of this name."""
        watchers = self._watchers.setdefault(name, {})
        known, before = watchers.get(watcher.name, (None, None))
        if known is not watcher or encode(before) != encode(summary):  # in which NaN equals NaN
            watchers[watcher.name] = watcher, summary
            self._show_again(self._watched.get(name))

    def watchers(self, stored: StoredChannel) -> list[Summary] | None:
        """Their summaries, or None while it must wait for one. They are shown after it."""
        self._watched[stored.name] = stored
        known = [pair for _, pair in sorted(self._watchers.get(stored.name, {}).items())]
        if any(summary is None for _, summary in known):
            self.waiting.add(stored.name)
            return None
        self.waiting.discard(stored.name)
        for watcher, _ in known:
            self._show_again(watcher)
        return [summary for _, summary in known if summary]

    def forget(self, name: str) -> None:
        """For a channel that has been put away, or cannot be shown."""
        self.waiting.discard(name)
        for watched, watchers in self._watchers.items():
            if watchers.pop(name, None):
                self._show_again(self._watched.get(watched))

    def _show_again(self, stored: StoredChannel | None) -> None:
        if stored and not stored.retired:
            self._consumers[stored.settings.kind].changed.add(stored.id)
