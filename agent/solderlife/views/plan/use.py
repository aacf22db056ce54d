"""A plan's use in words."""

from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.use import CycleLine, LogLine, Recording, Use
from solderlife.views.first_failure import likeliest
from solderlife.views.parts import refs_words
from solderlife.views.plan.words import Section, candidates, extremes_words
from solderlife.views.verdict import rejections
from solderlife.views.words import (
    counted,
    duration,
    is_dated,
    moment,
    percent,
    range_words,
    record_span,
    share_words,
)


def use_words(use: Use) -> str:
    if use.kind == "log":
        log = use.recordings[0].summary
        first, last = record_span(log)
        return f"a log of {duration(last - first)}, {range_words(log)}"
    lows, highs = zip(*map(_extremes_c, use.lines), strict=True)
    lines = counted(len(use.lines), "line")
    return f"{use.name}, a mission profile of {lines}, {extremes_words(min(lows), max(highs))}"


def log_facts(log: Recording) -> list[tuple[str, str]]:
    summary, dated = log.summary, is_dated(log.summary)
    first, last = record_span(summary)
    span = f"{moment(first, dated)} to {moment(last, dated)}{' UTC' if dated else ''}"
    seen = f"{percent(summary.coverage)} of the time observed"
    samples = f"{summary.samples:,} accepted; rejected: {rejections(summary) or 'none'}"
    return [
        ("Column", summary.channel),
        ("Span", f"{span} ({duration(last - first)}; {seen})"),
        ("Range", range_words(summary)),
        ("Samples", samples),
    ]


def lines_section(plan: Assessment) -> Section:
    rows = [["Line", "Temperatures", "In a year", "Ramp", "Dwell", "Damage"]]
    for line, share in zip(plan.use.lines, plan.line_shares, strict=True):
        if isinstance(line, LogLine):
            times = [f"{line.days_per_year:.0f} days", "", ""]
        else:
            often = f"{round(line.per_year, 2 if line.per_year < 10 else 0):,.12g} times"
            times = [often, *(f"{x or 0:.4g} min" for x in (line.ramp_min, line.dwell_min))]
        span = extremes_words(*_extremes_c(line))
        rows.append([line.name[:40], span, *times, share_words(share)])
    whose = refs_words(likeliest(candidates(plan)).refs, 1) or "the joint"
    return Section("The year", [f"Each line's share of the yearly damage of {whose}."], rows)


def _extremes_c(line: CycleLine | LogLine) -> tuple[float, float]:
    if isinstance(line, CycleLine):
        return line.low_c, line.high_c
    return line.recording.summary.min or 0, line.recording.summary.max or 0
