"""Many channels at a glance, one row each."""

from collections.abc import Callable, Iterable

from solderlife.life.forecast import span_words
from solderlife.life.summary import Summary, TemperatureSummary
from solderlife.views.html.markup import Content, Html, tag
from solderlife.views.verdict import Verdict, verdict
from solderlife.views.words import counted, is_dated, moment, percent


def overview(summaries: Iterable[Summary], link: Callable[[str], str | None]) -> Html:
    """`link` gives the address of a channel's pictures, where it has any."""
    titles = ("Channel", "Verdict", "Life used", "Plan on", "Last sample, UTC")
    head = tag("thead", tag("tr", (tag("th", title, scope="col") for title in titles)))
    rows = (_row(summary, link(summary.channel)) for summary in summaries)
    return tag("table.overview", head, tag("tbody", rows))


def _row(summary: Summary, address: str | None) -> Html:
    said = verdict(summary)
    name, last = summary.channel, summary.last_time
    caveats = tag("small", counted(len(said.caveats), "caveat"), title=" ".join(said.caveats))
    if summary.health_cause and not summary.cracked:
        state: Content = tag("td.stage", f"{said.headline} {said.warning}", colspan=2)
    elif isinstance(summary, TemperatureSummary) and summary.samples and not summary.overruled:
        state = [
            tag("td.used", _used(summary, said.severity)),
            tag("td.left", _left(summary, said)),
        ]
    else:
        state = tag("td.stage", said.headline, colspan=2)
    return tag(
        "tr",
        tag("td.name", tag("a", name, href=address) if address else name),
        tag("td.level", tag(f"span.badge.{said.severity}", said.label)),
        state,
        tag(
            "td.last",
            moment(last, is_dated(summary)),
            caveats if said.caveats else None,
        ),
    )


def _used(summary: TemperatureSummary, severity: str) -> Content:
    filled = tag(f"i.{severity}", style=f"width:{min(max(summary.damage, 0), 1):.1%}")
    worst = f" on {summary.worst_part}" if summary.worst_part else None
    missing = summary.not_assessed
    scope = tag("small", f"{missing:,} not assessed") if missing else None
    return [percent(summary.damage), worst, tag("span.bar", filled), scope]


def _left(summary: TemperatureSummary, said: Verdict) -> Content:
    if not (days := summary.rul_days):
        return tag("small", "too early to tell")
    if said.reason == "overdue":
        return ["overdue", tag("small", "most have failed by now")]
    early, median = span_words(days.p10), span_words(days.p50)
    if said.doubted and said.severity != "critical":
        return ["uncertain", tag("small", f"{early} by these data")]
    return [tag("span", early), tag("small", f"median {median}") if median != early else None]
