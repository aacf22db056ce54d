"""Keeps the births of Sparkplug nodes in the database, and asks for those that are lacking."""

import logging
import sqlite3
import time

from solderlife.inputs.payloads.sparkplug import Births, EdgeNode, rebirth_request
from solderlife.service.intake.routes import Router
from solderlife.service.store import catalog

log = logging.getLogger("solderlife")

#: A birth is large and goes to every host, so a node that does not answer is seldom asked.
ASK_EVERY_S = 600.0


class StoredBirths(Births):
    def __init__(self, db: sqlite3.Connection, router: Router) -> None:
        super().__init__(self._stored, router.routes, hold=True)
        self._db, self._router = db, router
        self._asked: dict[str, float] = {}

    def store(self) -> None:
        """In the transaction of the samples, so that no birth is acknowledged and then lost."""
        for key, node in self.changed.items():
            catalog.put(self._db, f"sparkplug {key}", node)

    def requests(self) -> list[tuple[str, bytes]]:
        """The topics and payloads to publish now."""
        now, due = time.monotonic(), []
        for topic, data_topic in self.unsure.items():
            allowed = all(route.source.config.rebirth for route in self._router.routes(data_topic))
            if allowed and now >= self._asked.get(topic, -ASK_EVERY_S) + ASK_EVERY_S:
                log.info("asking for the births of a Sparkplug node on %r", topic)
                self._asked[topic] = now
                due.append((topic, rebirth_request(time.time())))
        self.unsure.clear()
        return due

    def _stored(self, key: str) -> EdgeNode:
        return catalog.get(self._db, f"sparkplug {key}", EdgeNode, EdgeNode())
