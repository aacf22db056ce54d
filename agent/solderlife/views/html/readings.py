"""What both kinds of channel show: their readings, and how complete those are."""

from solderlife.life.summary import Summary, TemperatureSummary
from solderlife.monitoring.history import AnyView
from solderlife.views.html.axes import Axis, linear_axis, time_axis
from solderlife.views.html.chart import Chart
from solderlife.views.html.markup import Html, facts, panel
from solderlife.views.verdict import rejections
from solderlife.views.words import (
    counted,
    duration,
    is_dated,
    moment,
    percent,
    record_span,
    seconds_of,
)


def whole_time(summary: Summary) -> Axis:
    return time_axis(*record_span(summary), is_dated(summary))


def readings_chart(view: AnyView, description: str, scale: float = 1.0) -> Chart:
    """Every reading since the first, with the longest gaps shaded."""
    times, values = view.history.values.points()
    values = values * scale
    ends = values.tolist()
    if isinstance(view.summary, TemperatureSummary):
        ends += [view.summary.min, view.summary.max]
    y = linear_axis(min(ends, default=0), max(ends, default=1))
    chart = Chart(description, whole_time(view.summary), y)
    gaps = view.details.gaps
    for start, end in gaps:
        chart.band(start, end, "gap", "gap" if len(gaps) == view.summary.gaps else "longest gaps")
    chart.record(times, values, "reading", [(start + end) / 2 for start, end in gaps])
    return chart


def quality_panel(view: AnyView) -> Html:
    summary = view.summary
    first, last, dated = summary.first_time, summary.last_time, is_dated(summary)
    rows: list[tuple[str, str | None]] = [
        ("Samples accepted", f"{summary.samples:,}"),
        ("Rejected", rejections(summary) or "none"),
    ]
    if first and last:
        gaps = f"{counted(summary.gaps, 'gap')}, {duration(summary.gap_seconds)} in all"
        rows += [
            ("Period", f"{moment(first, dated)} to {moment(last, dated)}"),
            ("Length", duration(seconds_of(last) - seconds_of(first))),
            ("Time observed", percent(summary.coverage)),
            ("Gaps", gaps if summary.gaps else "none"),
        ]
    if view.details.gaps:
        start, end = max(view.details.gaps, key=lambda gap: gap[1] - gap[0])
        rows.append(("Longest gap", f"{duration(end - start)} from {moment(start, dated)}"))
    if isinstance(summary, TemperatureSummary):
        beyond = counted(summary.extrapolated, "half-cycle")
        share = f"{beyond}, with {percent(summary.extrapolated_share)} of the damage"
        rows.append(("Outside training", share if summary.extrapolated else "nothing"))
        for each in summary.signals:
            missing = f"missing for {percent(each.missing_share)} of the time"
            rows.append((f"Signal {each.name}", f"{counted(each.samples, 'sample')}, {missing}"))
    return panel("Data quality", facts(rows))
