"""The pictures of a temperature channel's history and future."""

from itertools import pairwise

import numpy as np

from solderlife.core.series import DAY_S, Floats
from solderlife.life.forecast import CAVEATS
from solderlife.monitoring.history import TemperatureView
from solderlife.views.cracks import crack_note
from solderlife.views.html.axes import linear_axis, time_axis
from solderlife.views.html.chart import Chart
from solderlife.views.html.markup import Html, panel, tag
from solderlife.views.html.readings import readings_chart
from solderlife.views.words import (
    counted,
    degrees,
    is_dated,
    moment,
    percent,
    range_words,
    record_span,
)

_MARKED_EVENTS = 5


def temperature_panel(view: TemperatureView) -> Html:
    summary, dated = view.summary, is_dated(view.summary)
    chart = readings_chart(view, "Temperature over time")
    heated = view.details.heated
    events = [] if heated else view.details.spectrum.events[:_MARKED_EVENTS]
    for rank, (leg, _) in enumerate(events, 1):
        if leg.damage > 0 and leg.to_c != leg.from_c:
            ends = [(leg.to_c, leg.end_time), (leg.from_c, leg.start_time)]
            peak_c, time = max(ends)
            tip = f"Event {rank}: {degrees(peak_c)} °C, {moment(time, dated)}"
            chart.dot(time, peak_c, "hot", tip, "peaks of the most damaging events")
    note = f"{range_words(summary)}, in {counted(summary.half_cycles, 'closed half-cycle')}."
    if heated:
        note = f"The board's sensor: {range_words(summary)}. {heated} has its own temperature."
    return panel("Temperature", chart.html("°C"), note=note, width="wide")


def half_cycles_panel(view: TemperatureView) -> Html:
    """The last turning points, each swing between them shaded by its direction."""
    summary, turns = view.summary, view.details.spectrum.turns[-13:]
    title, dated = "Latest half-cycles", is_dated(summary)
    note = f"A swing ends once the temperature has come back by {summary.gate:g} K."
    if heated := view.details.heated:
        title, note = f"{title} of {heated}", f"Only the turning points are kept. {note}"
    if not turns:
        return panel(title, tag("p.empty", "None has closed yet."), note=note, width="narrow")
    now = record_span(summary)[1]
    points = np.concatenate((turns, np.column_stack(view.history.values.points(turns[0][0], 256))))
    points = points[: len(turns)] if heated else points
    times, values = points[points[:, 0].argsort(kind="stable")].T
    chart = Chart(title, time_axis(turns[0][0], now, dated), linear_axis(min(values), max(values)))
    for (start, from_c), (end, to_c) in pairwise(turns):
        way = "heating" if to_c > from_c else "cooling"
        chart.band(start, end, way, way)
    chart.line(times, values, "reading", breaks=[(a + b) / 2 for a, b in view.details.gaps])
    for time, turn_c in turns:
        chart.dot(time, turn_c, "turn", f"{degrees(turn_c)} °C, {moment(time, dated)}")
    return panel(title, chart.html("°C"), note=note, width="narrow")


def consumed_panel(view: TemperatureView) -> Html:
    summary = view.summary
    times, used = _consumed(view)
    x = time_axis(times[0], times[-1], is_dated(summary))
    floor = 100 * summary.initial_damage
    chart = Chart("Life consumed so far", x, linear_axis(floor, max(used.max(), floor + 1e-4)), 240)
    chart.area(times, np.zeros_like(used), used, "used")
    chart.line(times, used, "used")
    unpaired, note = percent(summary.damage_sequential), None
    if unpaired != percent(summary.damage):
        note = f"Without pairing the half-cycles, the sum is {unpaired}."
    if summary.parts:
        note = "That of whichever part was the worst at the time."
    return panel("Life consumed so far", chart.html("%"), note=note, width="narrow")


def forecast_panel(view: TemperatureView) -> Html:
    summary, fan, title = view.summary, view.details.fan, "Life consumed, and the forecast"
    if worst := summary.worst_part:
        title = f"Life consumed on {worst}, and the board's forecast"
    if fan is None or not (days := summary.rul_days):
        return panel(title, tag("p.empty", CAVEATS["too_short"]), width="wide")
    times, used = _consumed(view)
    now = times[-1]
    ahead = now + np.array(fan.days) * DAY_S
    low, middle, high, failed = 100 * np.array([fan.p10, fan.p50, fan.p90, fan.failed])
    top = max(130.0, used.max(), 1.25 * np.interp(days.p50, fan.days, middle))
    x = time_axis(times[0], ahead[-1], is_dated(summary))
    chart = Chart(title, x, linear_axis(0, top), 240)
    window = (now + days.p10 * DAY_S, now + days.p90 * DAY_S)
    chart.band(*window, "window", f"8 in 10 such {summary.subject}s fail here")
    chart.area(ahead, low, high, "fan", "spread of usage")
    chart.line(times, used, "used", "life consumed")
    # The expected path ends where it leaves the chart.
    within = np.minimum(ahead, np.interp(chart.y.high, middle, ahead, right=np.inf))
    chart.line(within, middle, "expected")
    chart.line(ahead, failed, "risk", "chance of failure")
    chart.level(100, "characteristic life")
    if days.p50 < fan.days[-1]:
        chart.event(now + days.p50 * DAY_S, "median")
    chart.dot(now, used[-1], "used", f"{percent(summary.damage)} at the last sample")
    note = (
        "Joints differ and the model errs, so failure can come well before or after 100 %. "
        "The forecast assumes that the joint still works and that use goes on as recorded."
    )
    note = crack_note(summary) or note
    return panel(title, chart.html("%"), note=note, width="wide")


def _consumed(view: TemperatureView) -> tuple[Floats, Floats]:
    """Per cent of life, from the first sample to the last, with the open half-cycle."""
    summary = view.summary
    times, damage = view.history.index.points(buckets=256)
    first, last = record_span(summary)
    damage = np.concatenate(([summary.initial_damage], damage, [summary.damage]))
    return np.concatenate(([first], times, [last])), 100 * damage
