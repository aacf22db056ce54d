"""The pace of commits, against a model of a broker's window and queue on simulated time."""

from collections import deque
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


def simulate(times, window=WINDOW, overshoots=False, round_trip_s=0.002):
    """A broker that `overshoots` answers acknowledgements with its whole queue."""
    pacer, due, commits = Pacer(30, 0.0), deque(times), []
    pacer.connected(0.0, 2 * round_trip_s)
    now = heard = 0.0
    queued = in_flight = acks = lost = longest = 0
    acks_arrive = None
    while now < times[-1] + 2.5:
        now = max(now, min(now + IDLE_S, due[0] if due else 1e9, acks_arrive or 1e9))
        sent = 0
        if acks_arrive and now >= acks_arrive:
            sent = in_flight = queued if overshoots else min(queued, window)
            queued, acks_arrive = queued - sent, None
        while due and due[0] <= now:
            due.popleft()
            if in_flight < window and not queued:
                in_flight, sent = in_flight + 1, sent + 1
            else:
                queued, lost = min(queued + 1, QUEUE), lost + (queued == QUEUE)
        acks, heard, longest = acks + sent, now if sent else heard, max(longest, queued)
        pacer.window.observe(now, acks)
        if acks and pacer.due(now, now - heard, acks, acks, acks):
            now += COMMIT_S
            pacer.committed(now)
            commits.append(now)
            acks, acks_arrive = 0, now + round_trip_s
    return Outcome(commits, lost, queued + acks, longest)


FEEDS = {
    "100 together": polls(100, 1, 120),
    "100 in turn": polls(100, 1, 60, apart_s=0.01),
    "100 every 2 s": polls(100, 2, 200),
    "900 every 10 s": polls(900, 10, 100),
    "100 join 10 slow ones": polls(10, 5, 400) + polls(100, 1, 500, start_s=403),
    "100 join one": polls(1, 2, 400) + polls(100, 1, 500, start_s=411),
}


@pytest.mark.parametrize("feed", FEEDS)
@pytest.mark.parametrize("overshoots", [False, True])
def test_no_window_lets_the_queue_overflow(feed, overshoots):
    for window in (3, 10, 20, 32, 50, 100, 1000):
        assert simulate(FEEDS[feed], window, overshoots).lost == 0, window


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
