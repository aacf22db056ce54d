"""When the agent may believe a node's aliases. The messages are encoded by pysparkplug."""

import pytest

from solderlife.inputs.payloads.sparkplug.sequence import LEAST_RUN, MOST_GAPS
from solderlife.monitoring.config import ChannelConfig, Config
from solderlife.service.intake.routes import Router
from solderlife.service.intake.sparkplug import StoredBirths
from solderlife.service.mqtt.filters import overlap
from solderlife.service.startup import start
from support.sparkplug import DATA, T, metric, node_birth, psp

OTHER = DATA.replace("oven", "pump")


class Agent:
    def __init__(self, folder):
        channel = ChannelConfig("oven", DATA, field="temp")
        config = Config(database=folder / "state.db", channels=(channel,))
        self.router = Router(config)
        opened = start(config, self.router)
        self.db = opened.db
        self.filters = opened.filters
        self.births = StoredBirths(self.db, self.router)

    def restart(self, session_present=True):
        self.births.store()
        self.births = StoredBirths(self.db, self.router)
        self.births.connected(session_present)

    def born(self, qos):
        metrics = metric("temp", 20.0, alias=1), metric("humidity", 55.0, alias=2)
        self.births.read(*node_birth(0), bool(qos))
        payload = psp.DBirth(T * 1000, 1, metrics).encode()
        self.births.read(DATA.replace("DATA", "BIRTH"), payload, bool(qos))

    def believes(self, seq, topic=DATA, name=None):
        assert any(overlap(each, topic) for each in self.filters)
        payload = psp.DData(T * 1000, seq, (metric(name, 41.0, 1, alias=1),)).encode()
        found = self.births.read(topic, payload, True)
        return any(r["value"] == 41 for _, each in found for r in each.by_name.get("temp", ()))


@pytest.fixture
def agent(tmp_path):
    made = Agent(tmp_path)
    yield made
    made.db.close()


def test_numbers_run_across_devices_and_wrap(agent):
    agent.born(qos=0)
    for number in range(2, 600):
        assert agent.believes(number % 256, OTHER if number % 3 else DATA) == (number % 3 == 0)
    assert agent.births.requests() == []


def test_a_gap_ends_the_aliases_until_the_next_birth_but_names_still_count(agent):
    agent.born(qos=1)
    assert [agent.believes(seq) for seq in (2, 3, 5, 6)] == [True, True, False, False]
    assert [topic for topic, _ in agent.births.requests()] == ["spBv1.0/plant/NCMD/edge"]
    assert agent.believes(7, name="temp")
    agent.restart()
    assert not agent.believes(8)
    agent.born(qos=1)
    assert agent.believes(2)


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize(
    ("qos", "session_present", "seq", "believed"),
    [(1, True, 3, True), (1, True, 9, False), (0, True, 3, False), (1, False, 3, False)],
    ids=["nothing missed", "a gap", "births are not queued", "the session was lost"],
)
def test_aliases_outlive_an_outage_only_if_no_birth_can_have_been_missed(
    agent, restarts, qos, session_present, seq, believed
):
    agent.born(qos)
    assert agent.believes(2)
    (agent.restart if restarts else agent.births.connected)(session_present)
    assert agent.believes(seq) == believed


def test_a_node_that_counts_wrongly_is_not_shut_out_for_ever(agent):
    for _ in range(MOST_GAPS):
        agent.born(qos=1)
        assert not agent.believes(4)
    agent.born(qos=1)
    assert all(map(agent.believes, range(4, 100, 2)))
    assert all(map(agent.believes, range(99, 99 + LEAST_RUN)))
    assert not agent.believes(200)
