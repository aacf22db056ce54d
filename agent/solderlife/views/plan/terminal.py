"""A plan and a comparison as text."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import Console
from rich.text import Text

from solderlife.life.plan.study import Plan
from solderlife.views.plan import comparison, words
from solderlife.views.plan.advice import checks_section, help_section
from solderlife.views.plan.chamber import profiles_section, proof_section
from solderlife.views.plan.parts import parts_section
from solderlife.views.plan.use import lines_section, use_words
from solderlife.views.tables import aligned
from solderlife.views.terminal import COLOURS, heading, text_of, wrapped

_LEAST_ROOM = 40


def print_plan(plan: Plan) -> None:
    _print(lambda width: _plan_lines(plan, width))


def print_comparison(designs: Sequence[comparison.Compared]) -> None:
    _print(lambda width: _comparison_lines(designs, width))


def _print(lines: Callable[[int], Iterator[Text]]) -> None:
    console = Console(highlight=False, soft_wrap=True)
    for line in (*lines(min(console.width, 100) if console.is_terminal else 100), Text()):
        console.print(line)


def _plan_lines(plan: Plan, width: int) -> Iterator[Text]:
    severity, label = words.LABELS[words.outcome(plan)]
    name, goal = heading(plan.summary), words.goal_words(plan.goal)
    yield Text.assemble(name, ": ", (label, COLOURS[severity]), f" (the goal: {goal})")
    yield wrapped("  ", words.headline(plan), width)
    figures = words.figures(plan)
    widest = max(len(figure.label) for figure in figures)
    yield from (
        wrapped(f"    {f.label:{widest}}  ", f"{f.value} ({f.note})", width) for f in figures
    )
    yield from (wrapped("  ! ", caveat, width, "yellow") for caveat in words.caveats(plan))
    sections = [proof_section(plan), profiles_section(plan), _names_last(help_section(plan))]
    sections += [_names_last(checks)] if (checks := checks_section(plan)) else []
    sections += [parts_section(plan)] if plan.board else []
    sections += [lines_section(plan)] if plan.use.kind != "log" else []
    for title, sentences, rows in sections:
        yield from (Text(), text_of(title, "bold"))
        yield from (wrapped("  ", sentence, width) for sentence in sentences)
        yield from _table(rows, width)


def _comparison_lines(designs: Sequence[comparison.Compared], width: int) -> Iterator[Text]:
    first = designs[0].plan
    goal, use = words.goal_words(first.goal), use_words(first.use)
    yield wrapped("", f"The goal: {goal}. The use: {use}.", width)
    yield from (wrapped("  ", comparison.headline(designs), width), Text())
    yield from (
        *_table(comparison.rows(designs), width),
        Text(),
        wrapped("  ", comparison.LEGEND, width),
    )
    yield from (Text(), text_of(f"What differs from {designs[0].name}", "bold"))
    yield from (
        wrapped("  - ", f"{name}: {text}", width) for name, text in comparison.changes(designs)
    )
    yield Text()
    yield from (wrapped("  ! ", caveat, width, "yellow") for caveat in comparison.caveats(designs))


def _table(rows: list[list[str]], width: int) -> Iterator[Text]:
    """The last column is wrapped, unless it has little room."""
    for *cells, last in aligned(rows):
        start = "    " + "".join(cells)
        yield wrapped(start, last, max(width, len(start) + _LEAST_ROOM)) if last else text_of(start)


def _names_last(section: words.Section) -> words.Section:
    """Long names would push the figures out of their columns."""
    return section._replace(rows=[[*row[1:], row[0]] for row in section.rows])
