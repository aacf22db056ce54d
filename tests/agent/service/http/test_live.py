"""The live page and `solderlife report`, over the database of a real agent."""

import http.client
import json
import socket
import threading
from contextlib import ExitStack
from urllib.parse import urlencode

import pytest
from msgspec.structs import replace
from prometheus_client.parser import text_string_to_metric_families

from solderlife.core.errors import SolderlifeError
from solderlife.life.charge_time.generator import Scenario, simulate
from solderlife.life.forecast.remaining import Percentiles
from solderlife.service.http import server
from solderlife.service.http.routes import ROUTES
from solderlife.service.http.stored import MOST_SNAPSHOTS, StoredChannels
from solderlife.service.tracking.reader import Reader
from support.broker import HOST, Broker, free_port, wait_for
from support.service import Service
from support.views import PHONE, START, cabinet, layout_faults

pytestmark = pytest.mark.broker

NAMES = ("<script>", "a&b=c?d %41 温")
TABLES = """
[http]
port = {port}
[[channel]]
name = "{{1}}"
topic = "in/+"
[[channel]]
name = "rc"
topic = "rc"
kind = "charge-time"
temperature_channel = "<script>"
baseline_periods = 40
"""


def message(topic, times, values):
    pairs = zip(times.tolist(), values.tolist(), strict=True)
    return topic, json.dumps([{"time": t, "value": v if v == v else None} for t, v in pairs])


def get(port, path, method="GET"):
    connection = http.client.HTTPConnection(HOST, port, timeout=120)
    try:
        connection.request(method, path)
        answer = connection.getresponse()
        return answer.status, answer.read().decode(), answer.headers
    finally:
        connection.close()


def samples(port):
    channels = json.loads(get(port, "/api/channels")[1])["channels"]
    return {channel["channel"]: channel["samples"] for channel in channels}


@pytest.fixture(scope="module")
def agent(tmp_path_factory):
    """Two temperature channels, and a crack on the joint of the first."""
    folder, port = tmp_path_factory.mktemp("live"), free_port()
    run = simulate(Scenario(readings=2000, start_time=START, interval_s=1800, per_k=0), seed=1)
    with (
        Broker(folder) as broker,
        broker.client() as client,
        Service(folder, broker.port, TABLES.format(port=port)).start() as service,
    ):
        client.send_all([message(f"in/{name}", *cabinet(40)) for name in NAMES])
        client.send(*message("rc", run.times[:1700], run.values[:1700]))
        wait_for(lambda: samples(port) == {"rc": 1700, **dict.fromkeys(NAMES, 1920)}, every=0.3)
        service.http_port, service.client = port, client
        yield service
        service.stop()


class Fleet(Reader):
    """The agent's database, listed as if it had a thousand channels."""

    def __init__(self, database):
        super().__init__(database)
        self.one = self.channel(NAMES[1]).summary

    def summaries(self):
        for n in range(1000):
            days = Percentiles(*[5000 - 5 * n] * 3)
            alarm = "critical" if n >= 997 else "ok"
            yield replace(self.one, channel=f"unit-{n:03}", rul_days=days, alarm=alarm)


@pytest.fixture
def served(agent):
    """Starts a server of its own in this process, and gives its port."""
    with ExitStack() as stack:

        def start(reader=None, health=dict):
            source = StoredChannels(reader or Reader(agent.database), health)
            return stack.enter_context(server.serve(source, HOST, 0))[1]

        start.stop = stack.close
        yield start


def test_the_list_leads_to_each_channel_and_names_stay_text(agent, page):
    page.goto(f"http://{HOST}:{agent.http_port}/")
    assert page.locator(".name").all_inner_texts() == ["<script>", "rc", NAMES[1]]
    assert page.locator("script").count() == 1
    page.get_by_role("link", name=NAMES[1]).click()
    assert page.locator("h2").inner_text() == NAMES[1]
    assert page.locator(".plot").count() == 4
    page.get_by_role("link", name="All channels").click()
    page.get_by_role("link", name="<script>").click()
    assert "A crack shows" in page.locator(".verdict .banner").inner_text()
    page.set_viewport_size(PHONE)
    assert layout_faults(page) == []
    page.get_by_role("link", name="Same joint: rc").click()
    assert "Predicted" not in page.locator(".figures").inner_text()
    assert "Plan on" in page.locator(".figures").inner_text()


def test_the_page_refreshes_itself_and_says_when_the_agent_is_gone(agent, served, page):
    state = {"ok": True, "connected": True}
    port = served(health=lambda: state)
    page.clock.install()
    page.goto(f"http://{HOST}:{port}/channel?{urlencode({'name': NAMES[1]})}")
    page.get_by_text("Training range", exact=True).click()
    state |= {"ok": False, "connected": False}
    page.clock.run_for(15_000)
    page.get_by_text("not connected to its broker").wait_for()
    assert page.locator("details[open]").count() == 1
    assert page.locator("#lost").is_hidden()
    assert get(port, "/healthz")[0] == 503
    served.stop()
    page.clock.run_for(15_000)
    page.locator("#lost").wait_for()
    assert page.locator("h2").inner_text() == NAMES[1]


def test_a_thousand_channels_are_paged_filtered_and_found_on_a_phone(agent, served, page):
    port = served(Fleet(agent.database))
    page.set_viewport_size(PHONE)
    page.goto(f"http://{HOST}:{port}/")
    names = page.locator(".name")
    assert names.all_inner_texts() == [f"unit-{n}" for n in range(999, 949, -1)]
    assert layout_faults(page) == []
    page.get_by_role("link", name="Next").click()
    assert names.first.inner_text() == "unit-949"
    page.get_by_role("link", name="3 critical").click()
    assert names.count() == 3
    page.get_by_role("searchbox").fill("T-04")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert names.count() == 10
    assert list(samples(port)) == [f"unit-{n:03}" for n in range(999, -1, -1)]
    assert "page 20 of 20" in get(port, "/?page=" + "9" * 5000)[1]
    assert "page 1 of 20" in get(port, "/?page=%C2%B2&level=%3Cb%3E")[1]


def test_the_api_metrics_and_health_agree_with_status(agent):
    status = agent.status()
    code, body, headers = get(agent.http_port, "/api/channels")
    assert (code, headers["Content-Type"]) == (200, "application/json")
    assert {one["channel"]: one for one in json.loads(body)["channels"]} == status
    families = text_string_to_metric_families(get(agent.http_port, "/metrics")[1])
    damage = next(family for family in families if family.name == "solderlife_damage_ratio")
    assert {sample.labels["channel"]: sample.value for sample in damage.samples} == pytest.approx(
        {name: status[name]["damage"] for name in NAMES}
    )
    code, body, _ = get(agent.http_port, "/healthz")
    assert (code, json.loads(body)["channels"]) == (200, 3)


@pytest.mark.parametrize(
    ("method", "path", "code"),
    [
        ("HEAD", "/", 200),
        ("POST", "/api/channels", 405),
        ("DELETE", "/channel?name=rc", 405),
        ("GET", "/state.db", 404),
        ("GET", "/channel", 404),
        ("GET", "/channel?name=%3Cimg%3E%00%ff", 404),
    ],
)
def test_it_only_reads_and_only_channels(agent, method, path, code):
    found, body, headers = get(agent.http_port, path, method)
    assert found == code
    assert "<img>" not in body
    assert "default-src 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("sent", "code"),
    [(b"x" * (server.LARGEST_REQUEST_BYTES + 1), b"431"), (b"\xff\xfe not http\r\n\r\n", b"400")],
    ids=["too long", "not HTTP"],
)
def test_a_bad_request_is_refused(agent, sent, code):
    with socket.create_connection((HOST, agent.http_port), 120) as connection:
        connection.sendall(sent)
        assert connection.recv(100).split()[1] == code


def test_connections_are_limited_and_silent_ones_let_go(served, monkeypatch):
    monkeypatch.setattr(server, "MOST_CONNECTIONS", 2)
    monkeypatch.setattr(server, "REQUEST_S", 600)
    port = served()
    with ExitStack() as stack:
        opened = [stack.enter_context(socket.create_connection((HOST, port), 120)) for _ in "abc"]
        assert opened[2].recv(100).split()[1] == b"503"
    monkeypatch.setattr(server, "REQUEST_S", 0.05)
    with socket.create_connection((HOST, served()), 120) as connection:
        connection.sendall(b"GET / HT")
        assert connection.recv(100) == b""


def test_health_answers_while_a_page_is_stuck_and_a_failure_is_only_a_500(agent, served, caplog):
    reading, release, codes = threading.Event(), threading.Event(), []

    class Stuck(Reader):
        def summaries(self):
            reading.set()
            release.wait(120)
            raise OSError("the card has gone")

    port = served(Stuck(agent.database))
    waiting = threading.Thread(target=lambda: codes.append(get(port, "/")[0]))
    waiting.start()
    assert reading.wait(120)
    assert (get(port, "/healthz")[0], codes) == (200, [])
    release.set()
    waiting.join()
    assert codes == [500]
    assert "the card has gone" in caplog.text


@pytest.mark.parametrize("path", ["/api/channels", "/metrics"])
def test_answers_that_are_not_taken_hold_only_a_few_snapshots(agent, path):
    source = StoredChannels(Fleet(agent.database))
    source.fresh_s = 0
    waiting = [ROUTES[path](source, {}) for _ in range(MOST_SNAPSHOTS)]
    taken = source.snapshot().taken
    assert source.snapshot().taken == taken
    assert all(sum(map(len, answer.body)) == answer.size for answer in waiting)
    assert source.snapshot().taken > taken


def test_a_port_in_use_is_named(agent):
    source = StoredChannels(Reader(agent.database))
    with pytest.raises(SolderlifeError, match=f"port {agent.http_port}: Address already in use"):
        server.serve(source, HOST, agent.http_port).__enter__()


def test_the_report_command_reads_beside_the_running_agent(agent, solderlife, tmp_path, page):
    solderlife("report", "--config", agent.config, cwd=tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator("h2").all_inner_texts() == ["<script>", "rc", NAMES[1]]
    solderlife("report", "--config", agent.config, "--channel", "<script>", cwd=tmp_path)
    page.reload()
    assert page.locator(".badge").all_inner_texts() == ["Replace soon"]


def test_the_report_command_refuses_a_wrong_name_and_spares_other_files(agent, solderlife):
    command = ("report", "--config", agent.config)
    assert "did you mean 'rc'" in solderlife(*command, "--channel", "rc1", status=2).stderr
    assert "not a report" in solderlife(*command, "--out", agent.database, status=2).stderr
    assert len(agent.status()) == 3
