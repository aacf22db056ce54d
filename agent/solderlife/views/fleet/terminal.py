"""A fleet as text."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from solderlife.views.fleet import words
from solderlife.views.fleet.ranking import Advice
from solderlife.views.fleet.units import Unit
from solderlife.views.tables import aligned
from solderlife.views.terminal import COLOURS, text_of, wrapped

#: The longest list of designs, agents, files or further units.
MOST_ROWS = 20


def print_fleet(advice: Advice) -> None:
    console = Console(highlight=False, soft_wrap=True)
    for line in _lines(advice, min(console.width, 100) if console.is_terminal else 100):
        console.print(line)


def _lines(advice: Advice, width: int) -> Iterator[Text]:
    fleet = advice.fleet
    yield wrapped("", words.tally(advice), width)
    yield wrapped("", words.headline(advice), width, "bold")
    for warning in words.warnings(advice):
        yield wrapped("! ", warning, width, "bold yellow")
    if advice.swap:
        yield from _units(words.swap_title(advice), advice, advice.swap, len(advice.swap))
    unsure = [u for u in advice.units if u.is_board and (not u.risk or u.health != "ok")]
    if unsure:
        yield from _units("No forecast, or a faulty sensor", advice, unsure, MOST_ROWS)
    if advice.designs:
        rows = [words.design_cells(*each) for each in advice.designs.items()]
        yield from _table("Spares for the next year", words.DESIGN_HEAD, rows)
        yield from (wrapped("  ", note, width) for note in words.spares_notes(advice))
    if agents := words.troubled_agents(fleet):
        rows = [words.agent_cells(agent) for agent in agents]
        yield from _table("Agents to check", words.AGENT_HEAD, rows)
    if fleet.bad_logs:
        yield Text.assemble("\n", ("Not read", "bold"))
        for bad in fleet.bad_logs[:MOST_ROWS]:
            yield wrapped("  ", f"{bad.file}: {bad.error}", width)
        yield from _rest(fleet.bad_logs, MOST_ROWS)
    if remarks := words.remarks(fleet):
        yield Text()
        yield from (wrapped("! ", remark, width, "yellow") for remark in remarks)


def _units(title: str, advice: Advice, units: list[Unit], most: int) -> Iterator[Text]:
    cells = [words.unit_cells(advice.fleet, unit) for unit in units[:most]]
    columns = None if any(unit.fails_first for unit in units[:most]) else -1
    head, *rows = aligned([row[:columns] for row in (words.UNIT_HEAD, *cells)])
    yield Text.assemble("\n", (title, "bold"), "\n  ", text_of("".join(head)))
    for (name, label, *rest), unit in zip(rows, units, strict=False):
        coloured = text_of(label, COLOURS[unit.severity])
        yield Text.assemble("  ", text_of(name), coloured, text_of("".join(rest)))
    yield from _rest(units, most)


def _table(title: str, head: Sequence[str], rows: list[list[str]]) -> Iterator[Text]:
    yield Text.assemble("\n", (title, "bold"))
    yield from (text_of("  " + "".join(row)) for row in aligned([head, *rows[:MOST_ROWS]]))
    yield from _rest(rows, MOST_ROWS)


def _rest(listed: Sequence[object], shown: int) -> Iterator[Text]:
    if more := words.and_more(listed, shown):
        yield text_of(f"  {more}")
