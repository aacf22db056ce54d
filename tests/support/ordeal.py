"""Kills the agent at random moments while a stream flows, and restarts the broker in between."""

import random
import time
from collections import Counter

from support.broker import wait_for


def endure(service, broker, messages, kills, seed=0, restart_every=10):
    """Send all messages, a share of them before each kill. Returns what happened, as counts.

    Most kills come while the agent works through its backlog. The others come while it starts,
    or while it saves its states after SIGTERM.
    """
    chance, events = random.Random(seed), Counter()
    service.start()
    service.kill()
    for number in range(kills):
        share = messages[number * len(messages) // kills : (number + 1) * len(messages) // kills]
        broker.flood(share)
        service.spawn()
        moment = chance.choices(["starting", "working", "stopping"], [1, 7, 2])[0]
        if moment == "starting":
            time.sleep(chance.uniform(0, 0.6))
        else:
            wait_for(lambda: "online at" in service.log or service.process.poll(), every=0.002)
            time.sleep(chance.uniform(0, len(share) / 6000))
        if number % restart_every == restart_every // 2:
            broker.restart()
            events["broker restarts"] += 1
            time.sleep(chance.uniform(0, 0.5))
        assert service.process.poll() is None, service.log
        if moment == "stopping":
            service.process.terminate()
            time.sleep(chance.uniform(0, 0.05))
        service.kill()
        assert "Traceback" not in service.log, service.log
        events[f"kills while {moment}"] += 1
    return events


def drain(service, broker):
    """Run the agent until it has stored all that was sent; a last message shows when that is."""
    broker.flood([("in/end", '{"time": 1700000000, "value": 20}')])
    service.start()
    wait_for(lambda: "end" in service.status(), seconds=600, every=0.5)
    service.stop()
