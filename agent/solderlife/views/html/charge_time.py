"""The pictures of a charge-time channel: its readings, and PCMD with the stages."""

import math

from solderlife.life.summary import ChargeTimeSummary
from solderlife.monitoring.history import ChargeTimeView
from solderlife.monitoring.kinds.charge_time import STAGE_STATUS
from solderlife.views.html.axes import log_axis
from solderlife.views.html.chart import Chart
from solderlife.views.html.markup import Html, facts, panel, tag
from solderlife.views.html.readings import quality_panel, readings_chart, whole_time
from solderlife.views.words import (
    counted,
    degrees,
    is_dated,
    moment,
    number,
    percent,
)

#: A healthy PCMD is about 1; what lies far below says nothing.
_LEAST_PCMD = 0.1
_EVIDENCE = {
    "rise": "a lasting rise",
    "fall": "a lasting fall",
    "scatter": "growing scatter",
    "spikes": "repeated spikes",
    "failure": "the break itself",
}


def charge_time_panels(view: ChargeTimeView) -> list[Html]:
    return [_pcmd_panel(view), _readings_panel(view), quality_panel(view), _baseline_panel(view)]


def _pcmd_panel(view: ChargeTimeView) -> Html:
    title = "Health index (PCMD) and stages"
    times, pcmd = view.history.index.points()
    if not len(times):
        return panel(title, tag("p.empty", "There is no index until the baseline is learnt."))
    chart = Chart(title, whole_time(view.summary), log_axis(_LEAST_PCMD, max(pcmd.max(), 10)))
    stages = view.details.stages
    ends = [start for _, start in stages[1:]] + [chart.x.high]
    for (stage, start), end in zip(stages, ends, strict=True):
        chart.band(start, end, STAGE_STATUS[stage].severity, stage.replace("_", " "))
    chart.line(times, pcmd, "pcmd", breaks=[(a + b) / 2 for a, b in view.details.gaps])
    marks = {"crack_propagation": "crack", "failure": "failure"}
    for row, (stage, start) in enumerate(pair for pair in stages if pair[0] in marks):
        chart.event(start, marks[stage], row=row)
    note = (
        "The distance of each period of ten readings from the healthy baseline, about 1 when sound."
    )
    return panel(title, chart.html(), note=note)


def _readings_panel(view: ChargeTimeView) -> Html:
    _, values = view.history.values.points()
    largest = max(abs(values).max(initial=0), 1e-30) if values.any() else 1.0
    power = 0 if 0.1 <= largest < 1e5 else 3 * math.floor(math.log10(largest) / 3)
    chart = readings_chart(view, "Charging time", 10.0**-power)
    note = "In the sender's unit, before any correction for temperature or drift."
    if opens := view.summary.opens:
        note += f" {counted(opens, 'open reading')}: timeouts are not drawn."
    return panel("Charging time", chart.html(f"×1e{power}" if power else ""), note=note)


def _drift(summary: ChargeTimeSummary) -> str:
    share = summary.sensor_drift_share
    size = "none seen" if not summary.sensor_drift else f"{share:+.2%}" if share else "seen"
    twin = summary.reference_channel
    return f"{size}, with {twin} as reference" if summary.referenced else size


def _baseline_panel(view: ChargeTimeView) -> Html:
    summary, fit = view.summary, view.details.compensation
    baseline, dated = summary.baseline, is_dated(summary)
    source = "loaded from a file" if baseline.source == "file" else "learnt from the start"
    rows = [("Source", f"{source}, {baseline.periods} of {baseline.periods_needed} periods")]
    if baseline.level is not None and baseline.scatter is not None:
        healthy = f"{number(baseline.level, 5)}, scatter {number(baseline.scatter)}"
        rows.append(("Healthy reading", healthy))
        span = f"{degrees(fit.low_c)} to {degrees(fit.high_c)} °C" if fit else None
        corrected = f"removed, as learnt from {span}" if summary.compensated else "not removed"
        rows.append(("Temperature's effect", corrected))
        rows.append(("Sensor drift", _drift(summary)))
    if summary.crack_evidence:
        sign = _EVIDENCE.get(summary.crack_evidence, summary.crack_evidence)
        rows.append(
            ("Crack recognised", f"{moment(summary.crack_detected_time, dated)}, by {sign}")
        )
    elif evidence := view.details.evidence:
        rows.append(
            ("Evidence of a crack", f"{percent(max(evidence.values()))} of the alarm level")
        )
    if summary.failure_detected_time:
        rows.append(("Failure recognised", moment(summary.failure_detected_time, dated)))
    rows += [
        ("Relearnt", f"{moment(old.time, dated)}, at {old.stage.replace('_', ' ')}")
        for old in summary.relearnt
        if old.time
    ]
    note = "The stages assume that the joint was sound while the baseline was learnt."
    return panel("Baseline", facts(rows), note=note)
