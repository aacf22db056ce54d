"""Moves the outbox to the broker, and makes sure that no refusal goes unnoticed."""

import logging
import time

from solderlife.service.mqtt import answers
from solderlife.service.mqtt.answers import Reason, ReasonError
from solderlife.service.mqtt.connection import Connection
from solderlife.service.mqtt.explanations import with_advice
from solderlife.service.mqtt.outbox import Outbox, Refusal
from solderlife.service.notices import Throttle

log = logging.getLogger("solderlife")

PUBLISHES_PER_TURN = 100
FIRST_RETRY_S, UNTRIED_RETRY_S, LAST_RETRY_S = 2.0, 10.0, 60.0
#: A connection that ends this soon after a refusal has ended because of it.
HANG_UP_S = 2.0


class Delivery:
    """Some brokers close the connection when they refuse a message, as Mosquitto 2.0.11 does.
    After such a loss, messages go one at a time, which shows the topic to hold back."""

    def __init__(self, outbox: Outbox, throttle: Throttle) -> None:
        self._outbox, self._throttle = outbox, throttle
        self._one_at_a_time = False
        self._retry_s, self._retry_at = FIRST_RETRY_S, 0.0

    def can_send(self, connection: Connection) -> bool:
        held = self._one_at_a_time and connection.in_flight
        return bool(self._outbox) and connection.has_room and not held

    def send(self, connection: Connection) -> None:
        outbox, now = self._outbox, time.monotonic()
        if not (outbox or connection.in_flight):
            self._one_at_a_time = any(refusal.hangs_up for refusal in outbox.refused.values())
            if not outbox.refused:
                self._retry_s, self._retry_at = FIRST_RETRY_S, now + FIRST_RETRY_S
        if outbox.refused and now >= self._retry_at and not connection.in_flight:
            untried = any(refusal.untried for refusal in outbox.refused.values())
            self._retry_s = min(2 * self._retry_s, UNTRIED_RETRY_S if untried else LAST_RETRY_S)
            self._retry_at = now + self._retry_s
            outbox.retry_refused()
        for _ in range(PUBLISHES_PER_TURN):
            if not self.can_send(connection):
                break
            connection.publish(outbox.pop())

    def take_answers(self, connection: Connection) -> None:
        while connection.published:
            topic, reason = connection.published.popleft()
            if reason.is_failure:
                self._refuse(topic, Refusal(reason))
            elif self._outbox.accept(topic):
                if self._one_at_a_time:  # the others that were held back may be allowed too
                    self._retry_s, self._retry_at = FIRST_RETRY_S / 2, 0.0
                if not self._outbox.refused:
                    log.info("the broker accepts every message again")
                    self._throttle.forget("unpublished")

    def lost(self, connection: Connection, failure: BaseException) -> bool:
        """Handle a lost connection, and return whether a refused topic was its cause."""
        self.take_answers(connection)
        reason = Reason(answers.UNSPECIFIED, "it closes the connection at this message")
        reason = failure.reason if isinstance(failure, ReasonError) else reason
        now, last = time.monotonic(), connection.last_refusal
        if reason.code in (answers.SHUTTING_DOWN, answers.TAKEN_OVER):
            return False
        if last and now - last[2] < HANG_UP_S:
            self._outbox.refuse(last[0], Refusal(last[1], hangs_up=True))
        elif connection.in_flight and self._one_at_a_time:
            self._refuse(next(iter(connection.in_flight.values())), Refusal(reason, hangs_up=True))
        else:
            self._one_at_a_time |= bool(connection.in_flight)
            return False
        self._one_at_a_time, self._retry_at = True, now + self._retry_s
        return True

    def _refuse(self, topic: str, refusal: Refusal) -> None:
        self._outbox.refuse(topic, refusal)
        # An alarm has a line of its own, which the refusal of a lesser topic cannot crowd out.
        key = "unpublished alarm" if topic.endswith("/alarm") else "unpublished"
        self._throttle.warn(key, "%s", refusal_message(topic, refusal))


def refusal_message(topic: str, refusal: Refusal) -> str:
    return f"the broker refused a message on {topic!r} {with_advice(refusal.reason)}"
