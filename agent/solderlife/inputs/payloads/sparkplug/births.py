"""Turns Sparkplug messages into named readings, by what each node's births have declared."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal

import msgspec

from solderlife.inputs.payloads.formats import MAX_BYTES
from solderlife.inputs.payloads.samples import Metrics, NamedRecord, Rejected
from solderlife.inputs.payloads.sparkplug import protobuf
from solderlife.inputs.payloads.sparkplug.protobuf import VALUE_TYPES, Metric
from solderlife.monitoring.config.topics import SPARKPLUG

#: Metrics and devices that are remembered, of all nodes together; about 0.3 kB each.
MOST_REMEMBERED = 100_000
MOST_NODES = 10_000

_KINDS = {f"{who}{what}" for who in "ND" for what in ("BIRTH", "DATA", "DEATH", "CMD")}


class Reading(msgspec.Struct, array_like=True, gc=False):
    name: str
    time_ms: int
    value: float | str | None
    unit: str | None


class Device(msgspec.Struct):
    """What a birth declared. A death ends its aliases, which the next birth may reassign."""

    #: The datatype and unit of each name.
    declared: dict[str, tuple[int, str | None]] = {}
    aliases: dict[int, str] = {}
    #: The birth's own values. The history that a node sends after it is older, and goes first.
    held: list[Reading] = []

    @property
    def size(self) -> int:
        return 1 + len(self.declared)


class EdgeNode(msgspec.Struct):
    """A node as it is stored. Its own metrics are those of the device with no name."""

    format_version: Literal[1] = 1
    #: The `bdSeq` that ties a death to its birth.
    session: int | None = None
    devices: dict[str, Device] = {}


class Births:
    """`load` gives a node as it was stored, and `wanted` says which DATA topics matter.

    Without `hold`, a birth's values come at once, as a command that looks at a feed needs them.
    """

    def __init__(
        self,
        load: Callable[[str], EdgeNode | None] = lambda _: None,
        wanted: Callable[[str], object] = lambda _: True,
        *,
        hold: bool = False,
    ) -> None:
        self._load, self._wanted, self._hold = load, wanted, hold
        self._nodes: dict[str, EdgeNode] = {}
        self._size = 0
        #: The DATA topics whose birth this process has seen. Another may have been missed.
        self._birth_seen: set[str] = set()
        #: The nodes to store, by `group/node`; whoever stores them empties this.
        self.changed: dict[str, EdgeNode] = {}
        #: For each node whose births are lacking or unsure: its NCMD topic, and a DATA topic.
        self.unsure: dict[str, str] = {}

    def read(
        self, topic: str, payload: bytes | None, queued: bool = False
    ) -> list[tuple[str, Metrics]] | None:
        """Readings under the DATA topics that they belong to; None if this is no Sparkplug B.

        `payload` is None where it was too large to be held. `queued` says that it came at QoS 1.
        """
        levels = topic.split("/")
        if levels[0] != SPARKPLUG or len(levels) < 4 or levels[2] not in _KINDS:
            return None
        # No protobuf of Sparkplug opens as JSON does, which some gateways send on these topics.
        if len(levels) != 4 + (levels[2][0] == "D") or (payload or b"")[:1] in (b"{", b"["):
            return None
        key, kind, device = f"{levels[1]}/{levels[3]}", levels[2][1:], "".join(levels[4:])
        if kind == "CMD":  # what a host asks for is no reading
            return []
        data_topic = _topic(key, device)
        metrics: list[Metric] = []
        seq = fault = None
        try:
            if payload is None or len(payload) > MAX_BYTES:
                raise Rejected("too_large", f"the limit is {MAX_BYTES} bytes")
            metrics, seq = protobuf.read_payload(payload)
        except Rejected as refusal:
            fault = refusal
        if (node := self._node(key)) is None:
            fault = Rejected("too_large", f"more than {MOST_NODES} Sparkplug nodes")
            return [(data_topic, Metrics([], fault))]
        if self._may_have_missed_birth(key, levels[2], seq, queued):
            self._distrust(key, node)
        found = [] if kind == "DATA" else list(self._end(key, node, device, kind, metrics))
        if fault or not self._wanted(data_topic):
            return (
                [*found, (data_topic, Metrics([], fault))] if fault and kind != "DEATH" else found
            )
        if kind == "BIRTH":
            found.append((data_topic, self._birth(key, node, device, metrics)))
        elif kind == "DATA":
            found.append((data_topic, self._data(key, node, device, metrics)))
        return found

    def messages(self, topic: str, payload: bytes) -> Sequence[tuple[str, bytes | Metrics]]:
        """What decoders are to be given for any message: the same, unless it is Sparkplug B."""
        found = self.read(topic, payload)
        return [(topic, payload)] if found is None else found

    def _may_have_missed_birth(self, key: str, kind: str, seq: int | None, queued: bool) -> bool:
        """Only a subscriber that gets all of a node's messages can tell; see `StoredBirths`."""
        return False

    def _distrust(self, key: str, node: EdgeNode) -> None:
        """Forget the aliases until the next birth. Metrics that come by name still count."""
        for device in node.devices.values():
            if device.aliases:
                device.aliases, self.changed[key] = {}, node

    def _node(self, key: str) -> EdgeNode | None:
        if key not in self._nodes and len(self._nodes) < MOST_NODES:
            node = self._nodes[key] = self._load(key) or EdgeNode()
            self._size += sum(device.size for device in node.devices.values())
        return self._nodes.get(key)

    def _end(
        self, key: str, node: EdgeNode, device: str, kind: str, metrics: list[Metric]
    ) -> Iterator[tuple[str, Metrics]]:
        """A birth or death ends what came before it: a node's does so for all its devices."""
        if not device:
            numbers = (m.value for m in metrics if m.name == "bdSeq" and isinstance(m.value, int))
            session = next(numbers, None)
            # A broker may send the will of a lost connection after the next one's birth.
            known = session is not None and node.session is not None
            if kind == "DEATH" and known and ((node.session or 0) - (session or 0)) % 256 == 1:
                return
            node.session = session if kind == "BIRTH" else None
        for name in [device] if device else node.devices:
            if ended := node.devices.get(name):
                if ended.held:
                    yield _topic(key, name), _records(ended.held)
                ended.aliases, ended.held = {}, []
                self._birth_seen.discard(_topic(key, name))
                self.changed[key] = node

    def _birth(self, key: str, node: EdgeNode, name: str, metrics: list[Metric]) -> Metrics:
        device = Device()
        device.aliases = {m.alias: m.name for m in metrics if m.name and m.alias is not None}
        named = list(_named(metrics, {}))
        device.declared = {path: (m.datatype, m.unit) for path, m in named if path}
        self._size -= node.devices.pop(name).size if name in node.devices else 0
        self.changed[key] = node
        if self._size + device.size > MOST_REMEMBERED:
            return Metrics([], Rejected("too_large", f"more than {MOST_REMEMBERED} metrics in all"))
        node.devices[name], self._size = device, self._size + device.size
        self._birth_seen.add(_topic(key, name))
        self.unsure.pop(command_topic(key), None)
        readings = [each for path, m in named if path and (each := _reading(path, m, device))]
        if self._hold:
            device.held = [each for each in readings if each.time_ms]
            readings = [each for each in readings if not each.time_ms]
        return _records(readings)

    def _data(self, key: str, node: EdgeNode, name: str, metrics: list[Metric]) -> Metrics:
        device, topic = node.devices.get(name) or Device(), _topic(key, name)
        named = list(_named(metrics, device.aliases))
        unknown = any(path is None for path, _ in named)
        misfit = any(path and not m.name and not _fits(m, device, path) for path, m in named)
        if device.aliases and (misfit or (unknown and topic not in self._birth_seen)):
            device.aliases, self.changed[key] = {}, node  # a birth was missed
            named, unknown = list(_named(metrics, {})), True
        if unknown or topic not in self._birth_seen:
            self.unsure[command_topic(key)] = topic
        readings = [each for path, m in named if path and (each := _reading(path, m, device))]
        if device.held:
            live = not all(metric.historical for metric in metrics)
            latest = {each.name: each.time_ms for each in sorted(readings, key=_time)}
            due = [each for each in device.held if live or each.time_ms <= latest.get(each.name, 0)]
            if due:
                gone = set(map(id, due))
                device.held = [each for each in device.held if id(each) not in gone]
                readings, self.changed[key] = due + readings, node
        fault = "it gives metrics by alias, and the birth message that names them has not arrived"
        return _records(readings, Rejected("unknown_alias", fault) if unknown else None)


def command_topic(key: str) -> str:
    """Where the node `group/node` takes a request for its births."""
    return _topic(key, "", "NCMD")


def _topic(key: str, device: str, kind: str = "") -> str:
    group, node = key.split("/")
    levels = ["DDATA", node, device] if device else [kind or "NDATA", node]
    return "/".join([SPARKPLUG, group, *levels])


def _named(
    metrics: list[Metric], aliases: dict[int, str], lead: str = ""
) -> Iterator[tuple[str | None, Metric]]:
    """Each metric with its name, None if unknown. A template's members are `instance/member`."""
    for metric in metrics:
        name = metric.name or (None if metric.alias is None else aliases.get(metric.alias))
        path = name and (lead + name)[: protobuf.MAX_NAME_LENGTH]
        yield path, metric
        if path and metric.members:
            yield from _named(metric.members, {}, path + "/")


def _fits(metric: Metric, device: Device, path: str) -> bool:
    """Whether a value is of the type that was declared for it."""
    declared = VALUE_TYPES.get(device.declared.get(path, (0, None))[0])
    return metric.value is None or declared in (None, type(metric.value))


def _reading(path: str, metric: Metric, device: Device) -> Reading | None:
    datatype, unit = device.declared.get(path, (0, None))
    datatype, value = metric.datatype or datatype, metric.value
    if isinstance(value, bool) or metric.members or (datatype and datatype not in VALUE_TYPES):
        return None
    if isinstance(value, int):
        value = float(protobuf.signed(value, datatype))
    return Reading(path, metric.time_ms, value, metric.unit or unit)


def _time(reading: Reading) -> int:
    return reading.time_ms


def _records(readings: list[Reading], fault: Rejected | None = None) -> Metrics:
    records = []
    for reading in sorted(readings, key=_time):
        record = NamedRecord(name=reading.name, value=reading.value)
        record |= {"time": reading.time_ms} if reading.time_ms else {}
        record |= {"unit": reading.unit} if reading.unit else {}
        records.append(record)
    return Metrics(records, fault)
