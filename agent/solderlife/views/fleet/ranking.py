"""Gathers a fleet's channels, and works out which to swap and how many spares to stock."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Literal, NamedTuple

import msgspec
from msgspec.structs import replace

from solderlife.life.forecast.spares import Failures, Risk, fleet_failures
from solderlife.life.summary import Summary
from solderlife.monitoring.agents import AgentState
from solderlife.views.fleet.units import Unit
from solderlife.views.verdict import verdict

#: Remarks with a unit's own figures in them never repeat, so only this many are counted.
MOST_REMARKS = 2000


class BadLog(msgspec.Struct, frozen=True):
    file: str
    error: str


class Remark(NamedTuple):
    """A caveat of some channels, or a note on how some logs were read."""

    words: str
    about: Literal["channel", "log"]


class Fleet:
    """Each channel's JSON waits in `spool`, a temporary file, so that memory stays small."""

    def __init__(self, source_key: Literal["file", "agent"], spool: IO[bytes]) -> None:
        self.source_key, self._spool = source_key, spool
        self.agents: list[AgentState] = []
        self.bad_logs: list[BadLog] = []
        self.remarks: Counter[Remark] = Counter()
        #: How many channels each source has.
        self.sources: Counter[str] = Counter()
        self._entries: list[tuple[Unit, int]] = []

    def add_log(self, file: str, summaries: Iterable[Summary], notes: Sequence[str]) -> None:
        self._count(Remark(note, "log") for note in notes)
        for summary in summaries:
            self._add(file, summary, False, {"notes": notes})

    def add_agent(self, agent: AgentState, summaries: Iterable[Summary]) -> None:
        """Any client of a broker can publish a state. One with impossible figures is missing."""
        for summary in summaries:
            try:
                self._add(agent.agent, summary, agent.silent, {"silent": agent.silent})
            except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError):
                agent = replace(agent, channels=agent.channels - 1, missing=agent.missing + 1)
        self.agents.append(agent)

    def units(self) -> list[Unit]:
        """Most urgent first."""
        self._entries.sort(key=lambda entry: (entry[0].urgency[:-1], self.name_of(entry[0])))
        return [unit for unit, _ in self._entries]

    def documents(self) -> Iterator[bytes]:
        """The JSON of each of `units`. Nothing can be added afterwards."""
        self.units()
        for _, place in self._entries:
            self._spool.seek(place)
            yield self._spool.readline()[:-1]

    def name_of(self, unit: Unit) -> str:
        """A log of one series is known by its file, since its column's name says nothing."""
        if self.source_key == "agent":
            return f"{unit.source}/{unit.channel}"
        return unit.source if self.sources[unit.source] == 1 else f"{unit.source}: {unit.channel}"

    def _add(self, source: str, summary: Summary, silent: bool, more: dict[str, object]) -> None:
        said = verdict(summary)
        self._entries.append((Unit.of(source, summary, said, silent), self._spool.tell()))
        self._count(Remark(caveat, "channel") for caveat in said.caveats)
        self.sources[source] += 1
        head = msgspec.json.encode({self.source_key: source} | more)
        self._spool.write(head[:-1] + b"," + msgspec.json.encode(summary)[1:] + b"\n")

    def _count(self, remarks: Iterable[Remark]) -> None:
        self.remarks.update(remarks)
        if len(self.remarks) > MOST_REMARKS:
            self.remarks = Counter(dict(self.remarks.most_common(MOST_REMARKS // 2)))


class Advice(NamedTuple):
    """What is to be done about a fleet."""

    fleet: Fleet
    #: Most urgent first.
    units: list[Unit]
    swap: list[Unit]
    #: Within a year, if nothing is swapped: of all units with a forecast, and by design.
    failures: Failures
    designs: dict[str, Failures]
    #: The units that `failures` cannot count.
    without_forecast: int


def advise(fleet: Fleet, swaps: int) -> Advice:
    """A sensor's fault makes a channel urgent, but is no reason to swap its board."""
    units = fleet.units()
    boards = [unit for unit in units if unit.is_board]
    known = [unit for unit in boards if unit.risk]
    risks = defaultdict[str, list[Risk]](list)
    for unit in known:
        assert unit.risk
        risks[unit.design].append(unit.risk)
    failures, designs = fleet_failures(risks)
    designs = dict(sorted(designs.items(), key=lambda item: (-item[1].spares, -item[1].units)))
    swap = sorted(known, key=_need_to_swap)[:swaps]
    return Advice(fleet, units, swap, failures, designs, len(boards) - len(known))


def _need_to_swap(unit: Unit) -> tuple[bool, float, float]:
    chance = unit.risk.chance if unit.risk else 0.0
    return not unit.cracked, -chance, unit.days.p10 if unit.days else 0.0
