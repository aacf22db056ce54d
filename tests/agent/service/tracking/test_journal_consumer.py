"""From messages through the journal to figures, without a broker."""

import json
import math
import random
from contextlib import closing

import pytest

from solderlife.core.errors import InputError
from solderlife.core.series import YEAR_S
from solderlife.life.summary import SUMMARY_VERSION
from solderlife.monitoring.config import ChannelConfig, Config
from solderlife.service import reset
from solderlife.service.intake.messages import DUP, Intake
from solderlife.service.intake.pacing import IdleClock
from solderlife.service.intake.routes import Router
from solderlife.service.notices import Throttle
from solderlife.service.startup import start
from solderlife.service.store import catalog, journal
from solderlife.service.tracking import journal_consumer
from solderlife.service.tracking.reader import Reader
from support.service import START, differences, mission, native, replayed

ANY = ChannelConfig("{1}", "in/+")
RC = ChannelConfig("rc", "rc", kind="charge-time", temperature_channel="a", baseline_periods=10)


class Bench:
    """The agent's parts between the socket and the outbox."""

    def __init__(self, folder, *channels):
        config = Config(database=folder / "state.db", channels=channels or (ANY, RC))
        router = Router(config)
        opened = start(config, router)
        self.db, self.clock, self.consumers, *_ = opened
        self.waiting = IdleClock(journal.last_moment(self.db).waited)
        self.intake = Intake(self.db, router, self.clock, self.waiting, Throttle())
        self.intake.locked_until = opened.locked_until
        self.reader = Reader(config.database)

    def commit(self, messages, first_id=0, flags=0):
        for number, (topic, payload) in enumerate(messages):
            packet_id = first_id and (first_id + number - 1) % 65_535 + 1
            self.intake.on_message(flags, packet_id, topic.encode(), payload.encode())
        for kind, size in self.intake.commit([]).items():
            self.consumers[kind].unread += size

    def status(self):
        return {summary.channel: summary.plain() for summary in self.reader.summaries()}

    def close(self):
        self.db.close()


@pytest.mark.parametrize("most_awake", [0, 100])
def test_a_crash_halfway_through_saving_counts_nothing_twice(tmp_path, monkeypatch, most_awake):
    monkeypatch.setattr(journal_consumer, "MOST_AWAKE", most_awake)
    times, values = mission(600)
    for part in range(3):
        with closing(Bench(tmp_path)) as bench:
            share = slice(200 * part, 200 * part + 200)
            for name in "abc":
                bench.commit([*native(times[share], values[share], f"in/{name}"), ("in/a", "?")])
            consumer = bench.consumers["temperature"]
            consumer.catch_up()
            consumer.save(sorted(consumer.unsaved)[: part + 1 if part < 2 else 1])
    status = bench.status()
    for name in "bc":
        assert differences(status[name], replayed(times, values, name)) == {}
    assert status["a"]["rejected"] == {"malformed": 9}
    drawn_times, drawn = bench.reader.channel("a").history.values.points()
    assert (drawn_times[0], drawn.max()) == (times[0], values.max())


def test_a_packet_id_that_comes_round_again_is_not_taken_for_a_redelivery(tmp_path):
    same = [("in/a", "20")]
    with closing(Bench(tmp_path)) as bench:
        bench.commit(same * 10, first_id=1)
        bench.commit([("in/b", "")] * 10, first_id=32_769)
        bench.commit(same * 5, first_id=65_531)
    with closing(Bench(tmp_path)) as bench:
        bench.commit(same * 15, first_id=65_531, flags=DUP)
        assert bench.intake.redelivered_total == 5
    assert bench.status()["a"]["samples"] == 25


@pytest.mark.parametrize("seed", range(4))
def test_hostile_numbers_break_no_stage(tmp_path, seed):
    chance, time = random.Random(seed), START
    odd = ["1e308", "-1e308", "null", "0", "-0.0", "5e-324", "249.9", "-99.9", "85", '"inf"']
    with closing(Bench(tmp_path)) as bench:
        for _ in range(12):
            messages = []
            for _ in range(80):
                time += chance.choices([0, 1e-6, 1, 4e5, -50], [2, 2, 9, 1, 0.2])[0]
                value = chance.choice(odd) if chance.random() < 0.1 * seed else chance.gauss(50, 9)
                stamp = chance.choice([time] * 30 + [4e7, 2.3e9, 9e10])
                payload = f'{{"time":{stamp},"value":{value}}}'
                bare = seed == 3 and chance.random() < 0.2
                messages.append((chance.choice(["in/a", "rc"]), str(value) if bare else payload))
            bench.commit(messages)
            bench.waiting.passed(1.0, 0.0)
            for consumer in bench.consumers.values():
                consumer.catch_up()
                consumer.save(sorted(consumer.unsaved))
    status = bench.status()
    assert math.isfinite(status["a"]["damage"])
    for summary in status.values():
        assert summary["samples"] > 0
        assert "internal_error" not in summary["rejected"]


@pytest.mark.parametrize("ahead_s", [-START, 5 * YEAR_S, 72 * YEAR_S])
def test_a_long_run_of_wrong_stamps_does_not_poison_a_channel(tmp_path, ahead_s):
    times, values = mission(100)
    with closing(Bench(tmp_path)) as bench:
        wrong = times + ahead_s + (bench.clock.now() - START) * (ahead_s > 0)
        for stamps, part in (times, slice(50)), (wrong, slice(30)), (times, slice(50, None)):
            bench.commit(native(stamps[part], values[part], "in/board"))
    found = bench.status()["board"]
    assert differences(found, replayed(times, values)) == {"rejected": ({"bad_time": 30}, {})}


@pytest.mark.parametrize(
    ("wrong", "lost"), [(20, {"clock_ahead": 20}), (300, {"out_of_order": 10})]
)
def test_a_clock_that_was_ahead_from_the_start_does_not_lock_its_channel(tmp_path, wrong, lost):
    """A short run is taken back. After a long one, stamps that agree with the host are moved."""
    times, values = mission(wrong + 100, step_s=1.0)
    with closing(Bench(tmp_path)) as bench:
        times += round(bench.clock.now()) - times[-1]
        times[:wrong] += 30 * 86_400
        for i in range(0, len(times), 10):
            bench.commit(native(times[i : i + 10], values[i : i + 10]))
            bench.consumers["temperature"].catch_up()
    found = bench.status()["board"]
    assert (found["rejected"], found["samples"]) == (lost, len(times) - sum(lost.values()))


def test_orders_and_configs_that_make_no_sense_change_nothing(tmp_path):
    with closing(Bench(tmp_path)) as bench:
        bench.commit(native(*mission(30), "in/board"))
    before, database = bench.status(), bench.reader.database
    with pytest.raises(InputError, match="board"):
        reset.start_anew(database, ["rc", "borad"])
    with pytest.raises(InputError, match="from 0 to 1"):
        reset.start_anew(database, ["board"], math.nan)
    with pytest.raises(InputError, match="for charge-time"):
        reset.relearn(database, ["board"])
    with pytest.raises(InputError, match="stored as temperature"):
        Bench(tmp_path, ChannelConfig("board", "x", kind="charge-time"))
    assert bench.status() == before
    reset.start_anew(database, ["board"])
    assert bench.status()["board"]["samples"] == 0
    assert [old.samples for old in bench.reader.summaries(retired=True)] == [30]


@pytest.mark.parametrize(
    ("version", "used"), [(SUMMARY_VERSION, True), (SUMMARY_VERSION + 1, False)]
)
def test_a_stored_summary_of_another_version_is_worked_out_again(tmp_path, version, used):
    with closing(Bench(tmp_path, ANY)) as bench:
        bench.commit(native(*mission(100), "in/a"))
        consumer = bench.consumers["temperature"]
        consumer.catch_up(math.inf)
        consumer.save(list(consumer.channels))
        stored = json.loads(bench.db.execute("SELECT summary FROM channels").fetchone()[0])
        catalog.update(bench.db, 1, summary=json.dumps(stored | {"samples": 7, "version": version}))
        assert bench.status()["a"]["samples"] == (7 if used else 100)


@pytest.mark.parametrize(
    ("ages_s", "stale"),
    [
        ([range(950_000, 864_000, -600), [864_000]], True),
        ([range(950_000, 0, -600)], False),
        ([[950_000], range(940_000, 864_000, -600)], True),
        ([[18_002], [18_001], [18_000]], False),
    ],
    ids=["a backfill", "one up to now", "one that starts slowly", "live, in a wrong time zone"],
)
def test_old_samples_do_not_make_a_channel_fresh(tmp_path, ages_s, stale):
    with closing(Bench(tmp_path, ANY)) as bench:
        now = round(bench.clock.now())
        for batch in ages_s:
            times = [now - age for age in batch]
            bench.commit(native(times, mission(len(times))[1], "in/a"))
            bench.consumers["temperature"].catch_up()
        assert bench.status()["a"]["stale"] == stale
        bench.consumers["temperature"].save([1])
        assert bench.status()["a"]["stale"] == stale
