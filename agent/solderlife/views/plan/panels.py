"""The blocks that the report, the comparison and the workbench share."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from solderlife.life.board.layout import BoardLayout
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.lifetimes import PartLoad
from solderlife.views.html.axes import linear_axis
from solderlife.views.html.board_picture import PartMark, board_picture
from solderlife.views.html.chart import Chart
from solderlife.views.html.markup import Content, Html, facts, table, tag
from solderlife.views.html.page import heading
from solderlife.views.missing_parts import missing_groups
from solderlife.views.parts import FAILS_FIRST, refs_words
from solderlife.views.plan import comparison, words
from solderlife.views.plan.parts import FAILS, missing_parts, package_words
from solderlife.views.plan.use import use_words
from solderlife.views.words import NBSP, counted, percent, share_words

_CURVES = ("risk", "used", "pcmd", "good", "thin.warning", "thin.unknown")


def block(title: str, *children: Content, classes: str = "") -> Html:
    """A panel that may run on over a printed page's end."""
    return tag(f"section.block{classes}", tag("h3", title), *children)


def note(*sentences: str) -> Html:
    return tag("p.note", _with_code(" ".join(sentences)))


def bullets(sentences: Iterable[str], element: str = "ul") -> Html:
    return tag(f"{element}.points", (tag("li", _with_code(sentence)) for sentence in sentences))


def _with_code(sentence: str) -> Content:
    """Messages set keys and commands in backticks. A figure stays with its per cent sign."""
    sentence = sentence.replace(" %", f"{NBSP}%")
    pieces = sentence.split("`") if sentence.count("`") % 2 == 0 else [sentence]
    return (tag("code", piece) if place % 2 else piece for place, piece in enumerate(pieces))


def section_block(section: words.Section, stacks: bool = False, classes: str = ".whole") -> Html:
    title, sentences, (head, *rows) = section
    text = tag("div.sentences", (tag("p", _with_code(sentence)) for sentence in sentences))
    return block(title, text, table(head, rows, stacks), classes=classes)


def verdict_card(plan: Assessment, *more: Content) -> Html:
    severity, label = words.LABELS[words.outcome(plan)]
    figures = (
        tag("div", tag("dt", f.label), tag("dd", tag("b", f.value), tag("span", f.note)))
        for f in words.figures(plan)
    )
    fault = plan.summary.health_cause
    return tag(
        f"section.verdict.{severity}",
        tag("header", heading(plan.summary), tag(f"span.badge.{severity}", label)),
        note(f"The goal: {words.goal_words(plan.goal)}. The use: {use_words(plan.use)}."),
        tag("p.headline", words.headline(plan)),
        tag("p.banner.critical", fault) if fault else None,
        tag("dl.figures", figures),
        *more,
    )


def wear_picture(plan: Assessment, most: float | None = None) -> Html:
    """`most` is the damage of the darkest shade, for pictures that are to be compared."""
    assert plan.board
    marks = {
        each.ref: PartMark(None, f"not assessed: {each.reason}", each.out_of_scope)
        for each in missing_parts(plan)
    }
    for load in plan.lifetimes.loads:
        tip = f"{package_words(plan.board, load)}, {percent(load.damage)} of life used"
        marks |= dict.fromkeys(
            load.refs, PartMark(load.damage, tip, share=load.first_failure_share)
        )
    layout = plan.new.state.assembly.layout or BoardLayout()
    return board_picture(layout, marks, percent, most)


def picture_block(plan: Assessment) -> Html:
    layout = plan.new.state.assembly.layout or BoardLayout()
    unplaced = (plan.summary.assessed or 0) + (plan.summary.not_assessed or 0) - len(layout.spots)
    undrawn = note(f"Not drawn, for lack of a position: {counted(unplaced, 'part')}.")
    title = "Life used within the goal's years"
    return block(title, wear_picture(plan), undrawn if unplaced and layout.spots else None)


def short_name(load: PartLoad) -> Html:
    return tag("b", refs_words([*load.refs], 2))


def parts_table(
    plan: Assessment,
    loads: Sequence[PartLoad],
    name: Callable[[PartLoad], Content] = short_name,
    more: Callable[[PartLoad], Content] = lambda _: None,
    stacks: bool = False,
) -> Html:
    assert plan.board
    rows = [
        [
            [name(load), tag("small", package_words(plan.board, load)), more(load)],
            share_words(load.first_failure_share),
            words.chance_words(load.risk),
        ]
        for load in loads
    ]
    return table(["Part", "Fails first", "Fails"], rows, stacks)


PARTS_NOTE = note(FAILS_FIRST, FAILS)


def missing_blocks(plan: Assessment) -> list[Html]:
    groups = missing_groups(missing_parts(plan))
    return [block(title, facts(listed), classes=".missing") for title, listed in groups.items()]


def failures_chart(designs: Sequence[comparison.Compared], height: int = 190) -> Html:
    goal = designs[0].plan.goal
    life_years = max(plan.life_days for _, plan in designs) / 365.25
    x = linear_axis(0, 1.5 * min(max(goal.years, life_years), 4 * goal.years))
    years, allowed = np.linspace(x.high / 200, x.high, 200), 100 * (1 - goal.reliability)
    curves = []
    for _, plan in designs:
        logs = np.log(np.maximum(plan.lifetimes.failed, 1e-300))
        failed = np.interp(np.log(years * 365.25), np.log(plan.lifetimes.days), logs)
        curves.append(100 * np.exp(failed))
    y = linear_axis(0, min(max(1.5 * allowed, *(curve[-1] for curve in curves)), 100))
    chart = Chart("The share that has failed, by years of service", x, y, height)
    for place, ((name, _), curve) in enumerate(zip(designs, curves, strict=True)):
        legend = name[:40] if len(designs) > 1 else None
        chart.line(years, curve, _CURVES[place % len(_CURVES)], legend)
    chart.level(allowed, "allowed")
    chart.event(goal.years, "goal")
    said = "By years from new, with the scatter of joints, the model's error and the use to come."
    return block("Share that has failed", chart.html("%"), note(said), classes=".whole")


def comparison_table(designs: Sequence[comparison.Compared]) -> Content:
    """Under each name stands how that design differs from the first."""
    head, *rows = comparison.rows(designs)
    changes = dict(comparison.changes(designs))
    cells: list[list[Content]] = []
    for (name, *figures, label), (_, plan) in zip(rows, designs, strict=True):
        named = [tag("b", name), tag("small", changes[name]) if name in changes else None]
        severity = words.LABELS[words.outcome(plan)][0]
        cells.append([named, *figures, tag(f"span.toned.{severity}", label)])
    return [tag("div.compared", table(head, cells, stacks=True)), note(comparison.LEGEND)]
