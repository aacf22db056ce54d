"""The report of `solderlife plan`."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from solderlife.core.version import __version__
from solderlife.core.whole_file import write_whole
from solderlife.life.plan.study import Plan
from solderlife.views.html.axes import linear_axis
from solderlife.views.html.chart import Chart
from solderlife.views.html.markup import Html, panel, table, tag
from solderlife.views.html.page import document, heading, masthead
from solderlife.views.html.report import protect
from solderlife.views.plan import words
from solderlife.views.verdict import title_of
from solderlife.views.words import moment

_SCOPE = "Only thermal fatigue of solder is counted: not vibration, shock or faults of manufacture."


def write_plan_report(path: Path, plan: Plan, notes: Sequence[str]) -> None:
    protect(path)
    panels = [_failures(plan)]
    for place, (title, sentences, (head, *rows)) in enumerate(words.sections(plan)):
        text = tag("div.sentences", (tag("p", sentence) for sentence in sentences))
        wide = place == 1 and bool(plan.summary.parts)
        listed = table(head, rows, stacks=wide)
        panels.append(panel(title, text, listed, width="full" if wide else "half"))
    source = tag("ul", (tag("li", note) for note in notes))
    panels.append(panel("Source", source, note=_SCOPE, width="full"))
    page = document(
        title_of(plan.summary)[0],
        masthead("life and test plan", f"written {moment(time.time())} UTC"),
        tag("main", _verdict(plan), tag("div.panels", panels)),
        tag("footer", f"solderlife {__version__}."),
    )
    write_whole(path, page)


def _verdict(plan: Plan) -> Html:
    severity, label = words.LABELS[words.outcome(plan)]
    figures = (
        tag("div", tag("dt", f.label), tag("dd", tag("b", f.value), tag("span", f.note)))
        for f in words.figures(plan)
    )
    goal = tag("span.note", f"the goal: {words.goal_words(plan)}")
    caveats = [tag("li", text) for text in words.caveats(plan)]
    return tag(
        f"section.verdict.{severity}",
        tag("header", heading(plan.summary), tag(f"span.badge.{severity}", label), goal),
        tag("p.headline", words.headline(plan)),
        tag("dl.figures", figures),
        tag("ul.caveats", caveats) if caveats else None,
    )


def _failures(plan: Plan) -> Html:
    goal, lifetimes = plan.goal, plan.lifetimes
    life_years = lifetimes.days_at(goal.reliability) / 365.25
    x = linear_axis(0, 1.5 * min(max(goal.years, life_years), 4 * goal.years))
    years = np.linspace(x.high / 200, x.high, 200)
    logs = np.log(np.maximum(lifetimes.failed, 1e-300))
    failed = 100 * np.exp(np.interp(np.log(years * 365.25), np.log(lifetimes.days), logs))
    allowed = 100 * (1 - goal.reliability)
    y = linear_axis(0, min(max(1.5 * allowed, float(failed[-1])), 100))
    chart = Chart("The share that has failed, by years of service", x, y, height=230)
    chart.line(years, failed, "risk")
    chart.level(allowed, "allowed")
    chart.event(goal.years, "goal")
    note = "By years from new, with the scatter of joints, the model's error and the use to come."
    return panel("Share that has failed", chart.html("%"), note=note)
