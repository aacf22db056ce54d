"""A charge-time channel in words: its headline, its figures and its caveats."""

from solderlife.life.forecast import span_words
from solderlife.life.summary import ChargeTimeSummary
from solderlife.views.figures import Figure, date_words
from solderlife.views.words import is_dated, moment, number, percent


def stage_headline(summary: ChargeTimeSummary) -> str:
    if summary.reference:
        state = "has failed" if summary.stage == "failure" else "shows the sensor's drift"
        return f"This reference circuit {state}. It watches no joint."
    dated = is_dated(summary)
    if summary.stage == "failure":
        doubt = "; that time is provisional" if summary.failure_provisional else ""
        return f"The joint failed at about {moment(summary.failure_time, dated)}{doubt}."
    if summary.stage == "crack_propagation":
        return f"A crack has grown since about {moment(summary.crack_initiation_time, dated)}."
    if summary.stage == "learning":
        return "Still learning the healthy baseline; no stage can be given yet."
    if summary.sensor_drift:
        return "The sensor has drifted, in a way that a crack does not explain; no crack is seen."
    return "Charging times match the healthy baseline: strain accumulates, with no sign of a crack."


def stage_figures(summary: ChargeTimeSummary) -> list[Figure]:
    baseline, dated = summary.baseline, is_dated(summary)
    learning = summary.stage == "learning"
    progress = f"{baseline.periods} of {baseline.periods_needed} periods" if learning else ""
    figures = [Figure("Observed stage", summary.stage.replace("_", " "), progress)]
    if summary.pcmd is not None:
        figures.append(Figure("Health index (PCMD)", number(summary.pcmd), "about 1 when sound"))
    if summary.failure_time:
        figures.append(Figure("Crack began", moment(summary.crack_initiation_time, dated)))
    joint = summary.joint
    # A forecast in days knows nothing of usage, so the one in damage takes its place.
    if (forecast := summary.failure_forecast) and not (joint and joint.in_forecast):
        low, middle, high = (
            when and date_words(summary, when)
            for when in (forecast.p10, forecast.p50, forecast.p90)
        )
        note = f"p10 to p90: {low} to {high or 'over 100 years'}" if low else "bounds unknown"
        value = "overdue" if forecast.overdue else middle or "over 100 years"
        figures.append(Figure("Failure expected", value, note))
    if joint and joint.stage != "failure":
        days, of = joint.rul_days, f", {joint.part}" if joint.part else ""
        label = "Time left by the model alone" if summary.overruled else f"Plan on{of}"
        median = f"median {span_words(days.p50)}; " if days else ""
        note = f"{median}{percent(joint.damage)} used, from {joint.temperature_channel}"
        figures.append(Figure(label, span_words(days.p10) if days else "unknown", note))
    elif summary.stage == "crack_propagation" and not (forecast or summary.reference):
        needs = "it needs the joint's temperature, or a stage calibration"
        figures.append(Figure("Time left", "unknown", needs))
    return figures
