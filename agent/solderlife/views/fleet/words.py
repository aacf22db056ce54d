"""The sentences and rows of a fleet, for the terminal and the page alike."""

from collections import Counter
from collections.abc import Sequence

from solderlife.life.forecast import span_words
from solderlife.life.forecast.spares import Failures
from solderlife.monitoring.agents import AgentState
from solderlife.views.fleet.ranking import Advice, Fleet
from solderlife.views.fleet.units import Unit
from solderlife.views.words import chance, counted, moment, percent

UNIT_HEAD = ("Unit", "Verdict", "Fails in a year", "Plan on", "Life used", "Fails first")
DESIGN_HEAD = ("Design", "Units", "Median failures", "80 % bounds", "Spares")
AGENT_HEAD = ("Agent", "Channels", "Last sample, UTC", "State")
SWAP_NOTE = "Cracked units come first, then those most likely to fail within a year."
SPARES_NOTE = (
    "The spares are enough with a chance of 90 %, if no unit is swapped before it fails. The "
    "year counts from each unit's last sample."
)
WIDE_NOTE = (
    "The bounds are wide because like units share their model's error. A life test narrows them, "
    "and so do the failures that you have had: see `solderlife-train calibrate`."
)
_COMMONEST = 5


def tally(advice: Advice) -> str:
    fleet, labels = advice.fleet, Counter(unit.verdict for unit in advice.units)
    if fleet.source_key == "agent":
        whose = f"of {counted(len(fleet.agents), 'agent')}"
    else:
        whose = f"in {counted(len(fleet.sources), 'log')}"
    counts = ", ".join(f"{count:,} {label.lower()}" for label, count in labels.items())
    return f"{counted(len(advice.units), 'channel')} {whose}{': ' if counts else ''}{counts}."


def headline(advice: Advice) -> str:
    failures = advice.failures
    if not failures.units:
        return "No unit has a forecast yet, so nothing can be said of spares."
    units = counted(failures.units, "unit")
    if not failures.spares:
        return f"Most likely none of {units} fails within a year, so no spare is needed."
    return (
        f"Of {units}, {bounds(failures)} will fail within a year "
        f"({100 * failures.chance_within:.0f} % sure). "
        f"Stock {counted(spares_in_all(advice), 'spare')} to be 90 % sure of having enough."
    )


def spares_in_all(advice: Advice) -> int:
    """A spare fits only its own design. Many small groups may need some between them."""
    return max(sum(each.spares for each in advice.designs.values()), advice.failures.spares)


def bounds(failures: Failures) -> str:
    low, high = failures.low, failures.high
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def swap_title(advice: Advice) -> str:
    due = any(unit.cracked or (unit.risk and unit.risk.chance >= 0.1) for unit in advice.swap)
    return "Swap first" if due else "Most at risk; none is likely to fail within a year"


def unit_cells(fleet: Fleet, unit: Unit) -> list[str]:
    risk = chance(unit.risk.chance) if unit.risk and unit.days else "-"
    return [
        fleet.name_of(unit),
        f"{unit.verdict} (silent)" if unit.silent else unit.verdict,
        risk,
        span_words(unit.days.p10) if unit.days else "-",
        "-" if unit.damage is None else percent(unit.damage),
        unit.fails_first or "-",
    ]


def design_cells(name: str, failures: Failures) -> list[str]:
    units, spares = f"{failures.units:,}", f"{failures.spares:,}"
    return [name, units, f"{failures.median:,}", bounds(failures), spares]


def troubled_agents(fleet: Fleet) -> list[AgentState]:
    """The silent ones first."""
    troubled = [agent for agent in fleet.agents if agent.problem or agent.missing]
    return sorted(troubled, key=lambda agent: not agent.silent)


def agent_cells(agent: AgentState) -> list[str]:
    missing = f"{counted(agent.missing, 'result')} missing or unreadable" if agent.missing else None
    problem = f"silent: {agent.problem}" if agent.silent else agent.problem
    state = "; ".join(filter(None, (problem, missing)))
    return [agent.agent, f"{agent.channels:,}", moment(agent.last_time), state]


def warnings(advice: Advice) -> list[str]:
    """What the figures leave out."""
    fleet, found = advice.fleet, []
    if silent := [agent for agent in fleet.agents if agent.silent]:
        channels = counted(sum(agent.channels for agent in silent), "channel")
        found.append(
            f"Silent: {counted(len(silent), 'agent')} with {channels}. Those channels count as "
            "they were last published, and may have worn since."
        )
    if lacking := sum(agent.missing for agent in fleet.agents):
        found.append(f"Missing or unreadable, and in no figure: {counted(lacking, 'channel')}.")
    if fleet.bad_logs:
        found.append(f"Not read, and in no figure: {counted(len(fleet.bad_logs), 'file')}.")
    if advice.without_forecast and advice.failures.units:
        units = counted(advice.without_forecast, "unit")
        found.append(f"Without a forecast, and not in the count of spares: {units}.")
    if faulty := sum(unit.health != "ok" for unit in advice.units):
        found.append(
            f"Check the sensor of {counted(faulty, 'channel')}: wear may have gone unseen."
        )
    return found


def spares_notes(advice: Advice) -> list[str]:
    failures = advice.failures
    wide = failures.spares >= 5 and failures.spares > 3 * failures.low
    return [SPARES_NOTE, WIDE_NOTE] if wide else [SPARES_NOTE]


def remarks(fleet: Fleet) -> list[str]:
    """The commonest caveats of the channels, and the commonest notes on how logs were read."""
    ranked = sorted(fleet.remarks.items(), key=lambda item: (-item[1], item[0]))
    found: list[str] = []
    for about in ("channel", "log"):
        own = [(remark.words, count) for remark, count in ranked if remark.about == about]
        found += [f"{counted(count, about)}: {words}" for words, count in own[:_COMMONEST]]
    return found


def and_more(listed: Sequence[object], shown: int) -> str | None:
    return f"And {len(listed) - shown:,} more; --json lists all." if len(listed) > shown else None
