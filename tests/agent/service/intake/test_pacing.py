"""The pace of commits, against a model of a broker's window and queue on simulated time."""

from collections import deque
from itertools import islice
from random import Random
from typing import NamedTuple

import pytest

from solderlife.service.intake.pacing import WINDOW, Pacer

QUEUE, COMMIT_S, IDLE_S = 1000, 0.01, 0.1


class Outcome(NamedTuple):
    commits: list[float]
    lost: int
    uncommitted: int
    longest_queue: int


def polls(sensors, every_s, until_s, start_s=1.0, apart_s=0.0):
    count = int((until_s - start_s) / every_s)
    return [start_s + n * every_s + m * apart_s for n in range(count) for m in range(sensors)]


def simulate(times, window=WINDOW, overshoots=False, round_trip_s=0.002, hiccups=0.0, busy_s=0.0):
    """A broker that `overshoots` sends a whole window for each acknowledgement, as Mosquitto 2.0.11
    does. `hiccups` is the share of acknowledgements that it answers up to a second late, and
    `busy_s` a delay of all answers that the handshake did not have."""
    pacer, due, commits, random = Pacer(30, 0.0), deque(times), [], Random(window)
    pacer.connected(0.0, 2 * round_trip_s)
    now = heard = 0.0
    queued = acks = lost = longest = 0
    quota, travelling = window, deque()
    while now < times[-1] + 2.5:
        now = max(now, min([now + IDLE_S, *islice(due, 1), *islice(travelling, 1)]))
        sent = 0
        while travelling and travelling[0] <= now:
            travelling.popleft()
            released = min(queued, window if overshoots else 1)
            quota = max(min(quota + 1, window) - released, 0)
            queued, sent = queued - released, sent + released
        while due and due[0] <= now:
            due.popleft()
            if quota:
                quota, sent = quota - 1, sent + 1
            else:
                queued, lost = min(queued + 1, QUEUE), lost + (queued == QUEUE)
        acks, heard, longest = acks + sent, now if sent else heard, max(longest, queued)
        pacer.window.observe(now, acks)
        if acks and pacer.due(now, now - heard, acks, acks, acks):
            now += COMMIT_S
            pacer.committed(now)
            commits.append(now)
            late_s = random.random() if random.random() < hiccups else 0
            travelling += [now + round_trip_s + busy_s + late_s] * acks
            acks = 0
    return Outcome(commits, lost, queued + acks, longest)


FEEDS = {
    "100 together": polls(100, 1, 90),
    "100 in turn": polls(100, 1, 40, apart_s=0.01),
    "100 every 2 s": polls(100, 2, 200),
    "900 every 10 s": polls(900, 10, 100),
    "100 join 10 slow ones": polls(10, 5, 400) + polls(100, 1, 500, start_s=403),
    "100 join one": polls(1, 2, 400) + polls(100, 1, 500, start_s=411),
}


@pytest.mark.parametrize("feed", FEEDS)
@pytest.mark.parametrize("overshoots", [False, True])
def test_no_window_lets_the_queue_overflow(feed, overshoots):
    for window in (3, 10, 32, 50, 100, 1000):
        assert simulate(FEEDS[feed], window, overshoots).lost == 0, window


@pytest.mark.parametrize("window", [10, 20, 32, 50])
@pytest.mark.parametrize("overshoots", [False, True])
def test_a_broker_that_is_sometimes_slow_to_respond_loses_nothing(window, overshoots):
    hiccups = 0.2 if overshoots else window / 500
    assert simulate(polls(100, 1, 150), window, overshoots, hiccups=hiccups).lost == 0


@pytest.mark.parametrize("busy_s", [0.3, 1.0])
@pytest.mark.parametrize("window", [10, 50])
def test_a_broker_that_has_become_slow_since_its_handshake_loses_nothing(window, busy_s):
    sensors = min(int(0.7 * window / busy_s), 100)
    assert simulate(polls(sensors, 1, 300), window, busy_s=busy_s).lost == 0


def test_a_distant_broker_s_window_is_found():
    assert simulate(polls(30, 1, 300), 20, round_trip_s=0.4).longest_queue < 200


@pytest.mark.parametrize("window", [10, 20, 32, 50, 1000])
@pytest.mark.parametrize("apart_s", [0, 0.1])
def test_ten_channels_at_1_hz_commit_little_more_than_timer_and_window_demand(window, apart_s):
    times = polls(10, 1, 900, apart_s=apart_s)
    least = max(900 / 30, len(times) / window)
    assert least - 2 <= len(simulate(times, window).commits) <= 1.1 * least


@pytest.mark.parametrize("every_s", [0.5, 1.25, 1.4, 1.75, 2, 3, 5, 15])
@pytest.mark.parametrize("sensors", [1, 10])
def test_no_polling_interval_is_mistaken_for_a_small_window_for_long(sensors, every_s):
    """The timer makes two commits a minute. A lasting mistake would make one for each poll."""
    commits = simulate(polls(sensors, every_s, 1800)).commits
    assert sum(time > 900 for time in commits) <= min(5.5 * 15, 900 / every_s)


@pytest.mark.parametrize("backlog", [1, 300, 950])
def test_a_lone_message_or_the_end_of_a_backlog_is_committed_within_two_seconds(backlog):
    outcome = simulate([0.5] + [5.0] * backlog)
    assert outcome.uncommitted == 0 and outcome.commits[-1] < 7


def test_a_backlog_behind_a_small_window_does_not_wait_for_the_timer():
    assert simulate([0.5] * 1000 + [6.0], window=20).uncommitted == 0
