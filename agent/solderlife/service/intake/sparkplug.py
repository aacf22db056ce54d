"""Keeps the births of Sparkplug nodes in the database, and asks for those that are lacking."""

import logging
import sqlite3
import time

from solderlife.inputs.payloads.sparkplug import Births, EdgeNode, SequenceCheck, rebirth_request
from solderlife.inputs.payloads.sparkplug.births import command_topic
from solderlife.service.intake.routes import Router
from solderlife.service.store import catalog

log = logging.getLogger("solderlife")

#: A birth is large and goes to every host, so a node that does not answer is seldom asked.
ASK_EVERY_S = 600.0
#: A node that has answered may be asked again after this long.
ASK_AGAIN_S = 5.0
_CHECKS_KEY = "sequence checks"


class StoredBirths(Births):
    def __init__(self, db: sqlite3.Connection, router: Router) -> None:
        super().__init__(self._stored, router.readers, hold=True)
        self._db, self._router = db, router
        #: By NCMD topic: when each node was last asked, and those that have not answered.
        self._asked: dict[str, float] = {}
        self._unanswered: set[str] = set()
        self._checks = catalog.get(db, _CHECKS_KEY, dict[str, SequenceCheck], {})
        #: The nodes that have been heard on this connection.
        self._heard: set[str] = set()

    def connected(self, session_present: bool) -> None:
        self._heard.clear()
        self._unanswered.clear()
        if not session_present:
            self._checks.clear()

    def store(self) -> None:
        """In the transaction of the samples, so that no birth is acknowledged and then lost."""
        for key, node in self.changed.items():
            catalog.put(self._db, f"sparkplug {key}", node)
        # Without aliases a gap does no harm, and storing the numbers would only wear the card.
        checks = {key: check for key, check in self._checks.items() if self._has_aliases(key)}
        catalog.put(self._db, _CHECKS_KEY, checks)

    def requests(self) -> list[tuple[str, bytes]]:
        """The topics and payloads to publish now."""
        now, due = time.monotonic(), []
        for topic, data_topic in self.unsure.items():
            allowed = all(entry.rebirth for entry in self._router.readers(data_topic))
            wait_s = ASK_EVERY_S if topic in self._unanswered else ASK_AGAIN_S
            if allowed and now >= self._asked.get(topic, -wait_s) + wait_s:
                log.info("asking for the births of a Sparkplug node on %r", topic)
                self._asked[topic] = now
                self._unanswered.add(topic)
                due.append((topic, rebirth_request(time.time())))
        self.unsure.clear()
        return due

    def _may_have_missed_birth(self, key: str, kind: str, seq: int | None, queued: bool) -> bool:
        """Nodes send births at QoS 0, so an outage loses them unless the broker upgrades them."""
        if kind == "NDEATH":  # the broker sends it, so it has no number
            return False
        check = self._checks.setdefault(key, SequenceCheck())
        after_outage = key not in self._heard and not check.survives_outage()
        self._heard.add(key)
        if kind.endswith("BIRTH"):
            check.births_are_queued = queued
            self._unanswered.discard(command_topic(key))
        if kind == "NBIRTH":  # it ends all aliases by itself
            check.last = seq
            return False
        doubted = check.finds_gap(seq) or after_outage
        if doubted and self._has_aliases(key):
            cause = "the agent was not connected" if after_outage else "messages are missing"
            log.warning("Sparkplug node %r may have reassigned its aliases: %s", key, cause)
        return doubted

    def _has_aliases(self, key: str) -> bool:
        node = self._node(key)
        return node is not None and any(device.aliases for device in node.devices.values())

    def _stored(self, key: str) -> EdgeNode:
        return catalog.get(self._db, f"sparkplug {key}", EdgeNode, EdgeNode())
