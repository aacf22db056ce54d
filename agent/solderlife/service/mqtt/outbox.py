"""What the agent publishes. Only the latest payload of a topic waits, however long the broker is
away, and a topic that the broker has refused is remembered until it is accepted."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from solderlife.service.mqtt.answers import Reason
from solderlife.service.mqtt.requests import Publication

#: Alarms that are replaced before they are sent still go out, up to this many.
MOST_REPLACED = 256

#: Large payloads that seldom go out are made when they do.
Payload = bytes | Callable[[], bytes]


class Refusal(NamedTuple):
    reason: Reason
    #: The broker refuses by closing the connection, so each further try is costly.
    hangs_up: bool = False
    #: Not tried yet, but held back because a topic like it was refused in that way.
    untried: bool = False


class Outbox:
    def __init__(self) -> None:
        self.refused: dict[str, Refusal] = {}
        self._latest: dict[str, tuple[Payload, int]] = {}
        self._due: dict[str, None] = {}
        self._replaced: deque[tuple[str, bytes]] = deque(maxlen=MOST_REPLACED)
        #: The highest QoS for each topic that is a request to a device.
        self._requests: dict[str, int] = {}
        #: The topics that the broker has accepted on this connection, and on any.
        self._accepted: set[str] = set()
        self._ever_accepted: set[str] = set()

    def __bool__(self) -> bool:
        return bool(self._due)

    def put(self, topic: str, payload: Payload, qos: int = 0, *, each: bool = False) -> None:
        """Queue a retained result; b"" clears it. With `each`, an unsent payload still goes."""
        previous = self._latest.get(topic, (None, qos))[0]
        if payload != previous:
            if each and topic in self._due and isinstance(previous, bytes):
                self._replaced.append((topic, previous))
            self._latest[topic] = payload, qos
            self._make_due(topic)

    def request(self, topic: str, payload: bytes = b"", most_qos: int = 1) -> None:
        """A message to a device: not retained, and sent even if it is the same as the last."""
        self._requests[topic] = most_qos
        self._latest[topic] = payload, 0
        self._make_due(topic)

    def repeat_all(self) -> None:
        """Send every result again, in the order in which the topics were first put."""
        waiting, self._due, self._accepted = self._due, {}, set()
        for topic in self._latest:
            if topic not in self._requests or topic in waiting:
                self._make_due(topic)

    def retry_refused(self) -> None:
        """Try all again, but only one that may cost the connection: untried ones go first."""
        costly = [topic for topic, refusal in self.refused.items() if refusal.hangs_up]
        for topic in self.refused:
            self._make_due(topic)
        if costly:
            self._due[max(costly, key=lambda topic: self.refused[topic].untried)] = None

    def pop(self) -> Publication:
        """The next to send. Each topic is confirmed until the broker has accepted it once."""
        if self._replaced:
            return Publication(*self._replaced.popleft(), retain=True)
        topic = next(iter(self._due))
        del self._due[topic]
        payload, qos = self._latest[topic]
        content = payload if isinstance(payload, bytes) else payload()
        confirmed, retain = bool(qos) or topic not in self._accepted, topic not in self._requests
        return Publication(topic, content, confirmed, retain, self._requests.get(topic, 1))

    def accept(self, topic: str) -> bool:
        """Returns whether the topic had been refused."""
        self._accepted.add(topic)
        self._ever_accepted.add(topic)
        return self.refused.pop(topic, None) is not None

    def refuse(self, topic: str, refusal: Refusal) -> None:
        """If the broker hung up, hold back topics that end alike: each would cost a connection."""
        self._accepted.discard(topic)
        if refusal.hangs_up:
            if topic in self._ever_accepted:  # the rules have changed
                self._ever_accepted = set()
            ending = "/" + topic.rpartition("/")[2]
            like = [t for t in self._latest if t.endswith(ending) and t not in self._ever_accepted]
            for other in like:
                if other not in self.refused:
                    self.refused[other] = refusal._replace(untried=True)
            held = {topic, *like}
            self._due = {due: None for due in self._due if due not in held}
            self._replaced = deque((p for p in self._replaced if p[0] not in held), MOST_REPLACED)
        self.refused.pop(topic, None)
        self.refused[topic] = refusal

    def refused_results(self) -> dict[str, Refusal]:
        """Safe to call from any thread."""
        return {t: refusal for t, refusal in self.refused.copy().items() if t not in self._requests}

    def _make_due(self, topic: str) -> None:
        if not (topic in self.refused and self.refused[topic].hangs_up):
            self._due[topic] = None
