"""A fleet as one HTML file."""

import time
from collections.abc import Sequence

from solderlife.core.version import __version__
from solderlife.views.fleet import words
from solderlife.views.fleet.ranking import Advice
from solderlife.views.fleet.units import Unit
from solderlife.views.html.markup import Content, Html, panel, table, tag
from solderlife.views.html.page import document, masthead
from solderlife.views.words import counted, moment

#: The longest list. The table and the JSON have every row.
MOST_ROWS = 200


def fleet_page(advice: Advice, origin: str) -> bytes:
    """`origin` says where the figures came from."""
    fleet, panels = advice.fleet, []
    if advice.swap:
        swap = _units(advice, advice.swap)
        panels.append(_panel(words.swap_title(advice), swap, note=words.SWAP_NOTE))
    if advice.designs:
        rows = [words.design_cells(*each) for each in advice.designs.items()]
        note = " ".join(words.spares_notes(advice))
        panels.append(_panel("Spares for the next year", _table(words.DESIGN_HEAD, rows), note))
    if agents := words.troubled_agents(fleet):
        rows = [words.agent_cells(agent) for agent in agents]
        panels.append(_panel("Agents to check", _table(words.AGENT_HEAD, rows)))
    if bad := fleet.bad_logs:
        items = (tag("li", tag("b", each.file), f": {each.error}") for each in bad[:MOST_ROWS])
        panels.append(_panel("Not read", tag("ul", items), words.and_more(bad, MOST_ROWS)))
    if remarks := words.remarks(fleet):
        panels.append(_panel("Caveats and notes", tag("ul", (tag("li", r) for r in remarks))))
    if len(advice.units) > len(advice.swap):
        listed, more = advice.units[:MOST_ROWS], words.and_more(advice.units, MOST_ROWS)
        panels.append(_panel("All channels, most urgent first", _units(advice, listed), more))
    return document(
        f"Fleet of {counted(len(advice.units), 'channel')}",
        masthead("fleet report", f"written {moment(time.time())} UTC"),
        tag("main.fleet", _verdict(advice), panels),
        tag("footer", f"{origin} solderlife {__version__}."),
    )


def _verdict(advice: Advice) -> Html:
    failures, warnings = advice.failures, words.warnings(advice)
    due = sum(u.is_board and u.severity == "critical" for u in advice.units)
    figures = [
        ("Spares to stock", f"{words.spares_in_all(advice):,}", "90 % sure to be enough"),
        ("Failures within a year", words.bounds(failures), f"median {failures.median:,}"),
        ("Critical now", f"{due:,}", f"of {counted(len(advice.units), 'channel')}"),
    ]
    if agents := advice.fleet.agents:
        silent = sum(agent.silent for agent in agents)
        figures.append(("Silent agents", f"{silent:,}", f"of {len(agents):,}"))
    shown = (
        tag("div", tag("dt", label), tag("dd", tag("b", value), tag("span", note)))
        for label, value, note in figures[0 if failures.units else 2 :]
    )
    return tag(
        f"section.verdict.{advice.units[0].severity if advice.units else 'unknown'}",
        tag("p.headline", tag("b", words.headline(advice))),
        tag("p", words.tally(advice)),
        tag("dl.figures", shown),
        tag("ul.caveats", (tag("li", text) for text in warnings)) if warnings else None,
    )


def _panel(title: str, content: Content, note: str | None = None) -> Html:
    return panel(title, content, note=note, width="long")


def _units(advice: Advice, units: list[Unit]) -> Html:
    columns = None if any(unit.fails_first for unit in units) else -1
    rows: list[list[Content]] = []
    for unit in units:
        name, label, *rest = words.unit_cells(advice.fleet, unit)[:columns]
        rows.append([name, tag(f"span.badge.{unit.severity}", label), *rest])
    return table(words.UNIT_HEAD[:columns], rows, stacks=True)


def _table(head: Sequence[str], rows: list[list[str]]) -> Content:
    more = words.and_more(rows, MOST_ROWS)
    return [table(head, rows[:MOST_ROWS], stacks=True), tag("p.note", more) if more else None]
