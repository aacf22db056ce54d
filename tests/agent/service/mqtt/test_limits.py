"""Every command against brokers that limit or refuse: it works, or says exactly why not."""

import http.client
import json
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from solderlife.cli.commissioning import survey
from solderlife.cli.commissioning.doctor import examine
from solderlife.cli.commissioning.probe import BrokerError, ProbeConnection
from solderlife.cli.commissioning.publisher import PublishOptions, publish_log
from solderlife.inputs.logs import LogOptions
from solderlife.monitoring.config import Mqtt, load_config
from support.broker import HOST, Broker, free_port, wait_for
from support.proxy import Answer, Proxy, disconnect, packet, without_mqtt_5
from support.service import BOARD, Service, differences, mission, native, replayed, state

pytestmark = pytest.mark.broker

TIMES, VALUES = mission(600)
TWELVE = "".join(f'[[channel]]\nname = "c{n}"\ntopic = "in/c{n}"\n' for n in range(12))


class Site:
    """A broker with these settings, perhaps behind a proxy, and an agent with its page on."""

    def __init__(self, stack, folder, *settings, front=None, tables=BOARD, acl=None):
        self.acl, self.http_port, self.log_file = folder / "acl", free_port(), folder / "log.csv"
        if acl is not None:
            self.acl.write_text(acl)
            settings = (*settings, f"acl_file {self.acl}")
        self.broker = stack.enter_context(Broker(folder, *settings))
        self.front = stack.enter_context(front(self.broker)) if front else self.broker
        tables += f"[http]\nport = {self.http_port}\n"
        self.service = stack.enter_context(Service(folder, self.front.port, tables))
        self.client = stack.enter_context(self.broker.client("out/#"))
        self.mqtt = Mqtt(port=self.front.port)

    def publish(self, topic="in/board", batch=1000):
        rows = (f"{t},{v}" for t, v in zip(TIMES.tolist(), VALUES.tolist(), strict=True))
        self.log_file.write_text("\n".join(["time,temperature", *rows]))
        options = PublishOptions(topic, batch)
        return publish_log(str(self.log_file), LogOptions(), self.mqtt, options)

    def counted(self, name="board"):
        wait_for(lambda: self.service.status()[name]["samples"] == len(TIMES), every=0.1)
        return differences(self.service.status()[name], replayed(TIMES, VALUES, name)) == {}

    def health(self, wanted):
        def fetch():
            connection = http.client.HTTPConnection(HOST, self.http_port, timeout=60)
            connection.request("GET", "/healthz")
            answer = connection.getresponse()
            found = json.load(answer)
            assert answer.status == (200 if found["ok"] else 503)
            return wanted in ("ok" if found["ok"] else " ".join(found["broker_faults"])) and found

        return wait_for(fetch, seconds=60, every=0.05)

    def doctor(self, check):
        findings = examine(load_config(self.service.config), 0.1)
        return " ".join(f"{f.level}: {f.message}" for f in findings if f.check == check)

    def init_finds(self):
        with ThreadPoolExecutor(1) as pool:
            listening = pool.submit(survey.listen, self.mqtt, "cab/#", 1.5)
            while not listening.done():
                self.client.paho.publish("cab/temperature", "41.3")
                time.sleep(0.05)
        return [entry.value for entry in listening.result().channels()] == [41.3]


@pytest.fixture
def site(tmp_path):
    with ExitStack() as stack:
        yield lambda *settings, **options: Site(stack, tmp_path, *settings, **options)


def test_a_receive_maximum_of_10(site):
    site = site(front=lambda broker: Proxy(broker, ReceiveMaximum=10), tables=TWELVE)
    site.service.start()
    for number in range(12):
        state(site.client, f"c{number}", "alarm")
    assert site.publish("in/c3", batch=10).samples == len(TIMES)
    assert site.counted("c3") and site.health("ok")
    assert site.doctor("publishing").startswith("ok") and site.init_finds()
    assert site.front.most_in_flight == 10
    assert "was lost" not in site.service.log


def test_the_proxy_does_enforce_its_limit(site):
    site = site(front=lambda broker: Proxy(broker, ReceiveMaximum=10))
    words = "Receive maximum exceeded, 0x93: 'too many in flight'"
    with pytest.raises(BrokerError, match=words), ProbeConnection(site.mqtt) as probe:
        probe._connection.limits = probe.limits._replace(in_flight=99)
        for _ in range(2000):
            probe.send("t", b"")
        probe.flush()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["retain_available false"], "retains nothing"),
        (["max_qos 0"], "only QoS 0"),
        (["retain_available false", "max_qos 0"], "retains nothing"),
    ],
)
def test_no_retained_messages_or_only_qos_0(site, settings, words):
    site = site(*settings)
    site.service.start()
    receipt = site.publish(batch=10)
    assert bool(receipt.notes[-1:] and "QoS 0" in receipt.notes[-1]) == ("max_qos 0" in settings)
    assert state(site.client, samples=len(TIMES)) and state(site.client, leaf="alarm")
    assert site.counted() and site.health("ok") and site.init_finds()
    assert words in site.service.log and "was lost" not in site.service.log
    assert words in site.doctor("limits")
    assert site.doctor("publishing").startswith("ok") and site.doctor("agent").startswith("ok")
    site.service.kill()
    wait_for(lambda: site.client.latest("out/status") == b"offline")


def test_mqtt_311_without_retained_messages(site):
    site = site("retain_available false", front=without_mqtt_5)
    site.service.start()
    site.publish()
    assert state(site.client, samples=len(TIMES)) and site.health("ok")
    assert "retains nothing" in site.service.log


def test_a_small_packet_size(site):
    long_names = TWELVE.replace("in/", "in/" + "x" * 60)
    site = site("max_packet_size 400", tables=BOARD + long_names)
    site.service.start()
    assert site.publish().messages > 30
    assert site.counted() and state(site.client, leaf="alarm") and site.init_finds()
    site.health("/state' (Packet too large, 0x95: ")
    assert "bytes, of 400 allowed" in site.service.log and "was lost" not in site.service.log
    wait_for(lambda: b'"refused_messages":13' in site.client.latest("out/health"))
    assert site.doctor("limits").startswith("failure: the broker takes packets of only 400")
    assert site.doctor("agent").startswith("failure")


def test_a_limit_on_size_that_the_broker_does_not_state(site):
    site = site("message_size_limit 400")
    site.service.start()
    site.health("'out/board/state' (Packet too large")
    with pytest.raises(BrokerError, match=r"too large.*smaller --batch.*taken 0 samples"):
        site.publish()
    assert site.publish(batch=5) and site.counted()


@pytest.mark.parametrize("denied", ["out/#", "out/+/alarm", "out/+/state", "out/c5/alarm"])
def test_refused_results_fail_health_until_they_are_allowed(site, denied):
    site = site(acl=f"topic deny {denied}\ntopic readwrite #\n", tables=TWELVE)
    site.service.start()
    leaf, others = ("state", "alarm") if "state" in denied else ("alarm", "state")
    words = f"/{leaf}' (Not authorized, 0x87); check its access rules"
    assert site.service.logged(words) and site.health(words)
    assert site.publish("in/c5") and site.counted("c5")
    if "#" not in denied:
        assert all(state(site.client, f"c{n}", others) for n in range(12))
    if "c5" in denied:
        assert all(state(site.client, f"c{n}", "alarm") for n in range(12) if n != 5)
    assert site.doctor("publishing" if "#" in denied else "agent").startswith("failure")
    assert site.service.log.count("online at") < 12 and "cloned" not in site.service.log
    site.acl.write_text("topic readwrite #\n")
    site.broker.process.send_signal(signal.SIGHUP)
    assert all(state(site.client, f"c{n}", leaf) for n in range(12)) and site.health("ok")


def test_a_refusal_that_leaves_the_connection_up(site):
    def intercept(whole):
        if b"out/board/alarm" in whole and len(refusals) < 2:
            refusals.append(whole)
            at = whole.index(b"/alarm") + 6
            return Answer(packet(4, whole[at : at + 2] + b"\x97"))

    refusals = []
    site = site(front=lambda broker: Proxy(broker, intercept))
    site.service.start()
    site.health("/alarm' (Quota exceeded")
    assert state(site.client, leaf="alarm") and site.health("ok") and site.front.connections == 1


def test_a_subscription_that_is_granted_but_not_served(site):
    site = site(acl="topic write in/#\ntopic readwrite out/#\n")
    site.client.send("in/board", "20", retain=True)
    assert site.doctor("subscriptions").startswith("warning: nothing came on in/board")


@pytest.mark.parametrize("front", [without_mqtt_5, None], ids=["MQTT 3.1.1", "QoS 0"])
def test_doctor_finds_refusals_that_the_broker_does_not_report(site, front, monkeypatch):
    monkeypatch.setattr("solderlife.cli.commissioning.doctor.ECHO_S", 0.3)
    site = site(*["max_qos 0"] * (front is None), front=front, acl="topic read #\n")
    assert site.doctor("publishing").startswith("failure: cannot publish under out/")


@pytest.mark.parametrize(
    ("last", "words"),
    [(disconnect(0x87, "policy\x1b[2J"), r"0x87: 'policy\x1b[2J'"), (b"", "closes the connection")],
    ids=["with a reason", "without"],
)
def test_a_broker_that_refuses_by_hanging_up(site, last, words):
    def intercept(whole):
        return last if b"out/c5/alarm" in whole and not allowed else None

    allowed = []
    site = site(front=lambda broker: Proxy(broker, intercept), tables=TWELVE)
    site.service.start()
    [fault] = [f for f in site.health("out/c5/alarm")["broker_faults"] if "refused" in f]
    assert words in fault
    site.broker.flood(native(TIMES, VALUES, "in/c5"))
    assert state(site.client, "c5", samples=len(TIMES)) and state(site.client, "c11", "alarm")
    allowed.append(True)
    assert state(site.client, "c5", "alarm") and site.health("ok")
    assert "cloned" not in site.service.log and "\x1b" not in site.service.log


def test_a_refused_connection_is_given_in_the_broker_s_words(site):
    moved = packet(2, b"\0\x9d\x0a\x1c\0\7b2:1883")
    site = site(front=lambda broker: Proxy(broker, lambda _: moved))
    words = "(Server moved, 0x9D: use the server 'b2:1883')"
    site.service.spawn().logged(words)
    assert site.health(words) and words in site.doctor("broker")


@pytest.mark.parametrize("code", [b"\x87", b"\x83"], ids=["not authorised", "no standard reason"])
def test_a_will_that_is_not_allowed_and_a_short_session(site, code):
    def intercept(whole):
        return b"\x20\3\0" + code + b"\0" if whole[0] == 0x10 and b"offline" in whole else None

    site = site(front=lambda broker: Proxy(broker, intercept, SessionExpiryInterval=7200))
    site.service.start()
    assert "refuses a last-will" in site.service.log and "only 7,200 s" in site.service.log


def test_a_broker_without_wildcards(site):
    tables = BOARD + '[[channel]]\nname = "{1}"\ntopic = "more/+"\n'
    site = site(front=lambda b: Proxy(b, WildcardSubscriptionAvailable=0), tables=tables)
    site.service.start()
    site.health("'more/+' (Wildcard subscription not supported")
    assert site.publish() and site.counted()
    assert site.doctor("subscriptions").startswith("failure: more/+ was refused")
    with pytest.raises(BrokerError, match="Wildcard"):
        survey.listen(site.mqtt, "#", 0.1)


def test_the_broker_s_keep_alive_through_a_slow_backlog_and_a_dead_line(site):
    """The backlog takes five times the keep-alive, and the answers to pings wait behind it."""
    pings = []

    def intercept(whole):
        if whole == b"\xc0\0":
            pings.append(time.monotonic())

    site = site(front=lambda broker: Proxy(broker, intercept, ServerKeepAlive=1))
    site.service.configure(top="")
    site.service.start().stop()
    site.broker.flood(native(TIMES, VALUES))
    site.front.bytes_per_s = len(TIMES) * 50 / 5
    site.service.start()
    assert site.counted() and len(pings) >= 2
    assert "was lost" not in site.service.log
    site.front.frozen = True
    site.service.logged("it stopped answering")


def test_a_victron_device_is_asked_to_go_on(site):
    site = site(tables='[[channel]]\nname = "v{1}"\ntopic = "N/a1b2/temperature/+/Temperature"\n')
    with site.broker.client("R/#") as device:
        site.service.start()
        wait_for(lambda: device.payloads("R/a1b2/keepalive") == [b""])
        site.doctor("feed")
        wait_for(lambda: len(device.messages) >= 2)
    with site.broker.client("R/#") as late:
        late.send("R/end", "")
        wait_for(lambda: late.messages)
        assert not any(message.retain for message in late.messages)


def test_a_message_that_vanishes_at_qos_0(site, monkeypatch):
    monkeypatch.setattr("solderlife.cli.commissioning.doctor.ECHO_S", 0.3)
    site = site(
        "max_qos 0", front=lambda b: Proxy(b, lambda whole: Answer() if whole[0] == 0x30 else None)
    )
    assert "did not come back" in site.doctor("publishing")


def test_rules_that_change_under_a_broker_of_qos_0(site):
    """Only a broker that hangs up, as Debian's Mosquitto 2.0.11 does, tells of a refusal there."""

    def intercept(whole):
        return b"" if denied and b"/state" in whole else None

    denied = []
    site = site("max_qos 0", front=lambda broker: Proxy(broker, intercept), tables=TWELVE)
    site.service.start()
    assert all(state(site.client, f"c{n}") for n in range(12))
    denied.append(True)
    site.client.paho.publish("in/c3", "20")
    assert site.health("/state' (")["refused_messages"] == 12
    assert site.service.log.count("online at") < 8
