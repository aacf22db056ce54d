"""Whether a channel's figures can be relied on, and if not the likely cause."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from solderlife.life.screen.coverage import Coverage
from solderlife.life.screen.flatline import Flatline
from solderlife.life.screen.placeholders import Placeholders, Suspect
from solderlife.life.screen.tally import ACCEPTED, Tally

#: A channel is `losing` from the first share of all readings, or the second of the last day's.
#: Fewer than `LEAST_LOST` readings are too few to judge by.
LOST_SHARE, LOST_SHARE_OF_DAY, LEAST_LOST = 0.1, 0.25, 8
#: A wrap-round takes just the cold ends of the cycles, so it matters sooner.
WRAPPED_SHARE = 0.01
#: A fault is going on when this long has passed in it without a good reading.
OUTAGE_S = 3600.0

#: Rejecting these loses no reading: they came before, are about something else, or are expected.
_HARMLESS = {"duplicate", "out_of_order", "missing_field", "ignored_value", ACCEPTED}
#: A bad message may be an extra one and not a lost reading. Such count only where the record has
#: gaps to match, or from this share on.
STRAY_SHARE = 1 / 3
_OF_READINGS = {
    "stuck_value",
    "flat",
    "other_unit",
    "erratic",
    "conflicting",
    "spike",
    "fault_value",
    "not_a_number",
    "impossible_value",
    "clock_ahead",
}
_CLOCK = "the device's clock is wrong"
_WRAP = (
    "a wrap-round below 0 °C, since a signed 16-bit register is read as unsigned: "
    "set `signed = true`, or give --signed"
)
_CAUSES = {
    "stuck_value": "the sensor jumps to one fixed value: check its supply and wiring",
    "flat": "the sensor or its gateway repeated one value",
    "other_unit": "the device switches between °C and °F",
    "erratic": "the sensor is faulty or open",
    "conflicting": "two sensors, or one reading in two scales, share the topic or column",
    "ignored_value": "the device sends only a value of `ignore_values`",
    "spike": "the sensor has a loose contact, or picks up interference",
    "fault_value": "the sensor sends its error code: it is disconnected or shorted",
    "not_a_number": "the sensor is faulty or open, and gives no number or one of bad quality",
    "impossible_value": "the sensor is faulty or open, or the unit or scale is wrong",
    "unavailable": "the device reports the sensor as unavailable",
    "missing_field": "the messages lack the configured field",
    "bad_time": f"{_CLOCK}, or its times need `time_field` or `date_order`: see the agent's log",
    "time_outlier": _CLOCK,
    "clock_ahead": "the device's clock ran ahead",
}


class Health(NamedTuple):
    """`state` is `ok`, `empty`, `stuck`, `losing` or `doubtful`. All but `ok` have a cause."""

    state: str = "ok"
    cause: str | None = None


def health(
    coverage: Coverage,
    rejected: Tally,
    flatline: Flatline | None = None,
    placeholders: Placeholders | None = None,
) -> Health:
    """The last two are None for a kind of channel whose readings may well stay equal."""
    found = _health_of_counts(coverage, rejected, flatline)
    if placeholders and (suspect := placeholders.counted):
        state = "doubtful" if found.state == "ok" else found.state
        return Health(state, " ".join(filter(None, (found.cause, _doubt(suspect)))))
    if placeholders and found.cause and _CAUSES["stuck_value"] in found.cause:
        advice = map(_advice, placeholders.known_c[-1:])
        return found._replace(cause=" ".join((found.cause, *advice)))
    return found


def _doubt(suspect: Suspect) -> str:
    if suspect.verdict == "placeholder":
        return (
            "A placeholder was counted as a temperature before it was recognised. "
            f"{_advice(suspect.celsius)}"
        )
    return (
        "The reading jumps to one exact value, which is counted as a temperature. "
        f"{_advice(suspect.celsius)} If it is true, set `spikes = false` or give --keep-spikes."
    )


def _advice(celsius: float) -> str:
    value = f"{round(celsius, 2) + 0.0:g}"
    return (
        f"If the device sends {value} °C when it has no reading, set `ignore_values = [{value}]` "
        f"or give --ignore-value {value}."
    )


def _health_of_counts(coverage: Coverage, rejected: Tally, flatline: Flatline | None) -> Health:
    if coverage.last_time is None:
        if not rejected.counts:
            return Health("empty", "No reading has come: check the device, the topic and `select`.")
        return Health("empty", f"No reading is usable. {_likely(rejected.counts, rejected)}")
    if flatline and flatline.stuck:
        hours = (flatline.end - flatline.start) / 3600
        return Health(
            "stuck",
            f"The reading has been exactly {flatline.value:g} °C for {hours:.0f} hours. "
            "Likely cause: the sensor has stopped, or its gateway repeats the last value.",
        )
    if rejected.latest and rejected.latest[0] - coverage.last_time >= OUTAGE_S:
        time, reason = rejected.latest
        if _last_day(rejected)[reason] >= 3:
            return Health(
                "stuck" if reason == "stuck_value" else "losing",
                f"No reading has been usable for {(time - coverage.last_time) / 3600:.1f} hours. "
                + _likely({reason: 1}, rejected),
            )
    flat = flatline.stuck_samples if flatline else 0
    ever = Counter(rejected.counts) + Counter({"flat": flat, ACCEPTED: coverage.samples - flat})
    limit = WRAPPED_SHARE if rejected.wraps else LOST_SHARE
    for counts, most, which in (
        (ever, limit, "all"),
        (_last_day(rejected), LOST_SHARE_OF_DAY, "the last day's"),
    ):
        losses = _losses(counts, whole=coverage.share > 1 - LOST_SHARE)
        lost = sum(losses.values())
        if lost >= LEAST_LOST and (share := lost / (lost + counts[ACCEPTED])) >= most:
            cause = _likely(losses, rejected)
            return Health("losing", f"{100 * share:.0f} % of {which} readings are lost. {cause}")
    return Health()


def _last_day(rejected: Tally) -> Counter[str]:
    return sum(map(Counter, rejected.periods.values()), Counter[str]())


def _losses(counts: Counter[str], whole: bool) -> dict[str, int]:
    losses = {reason: count for reason, count in counts.items() if reason not in _HARMLESS}
    lost = sum(losses.values())
    if whole and lost < STRAY_SHARE * (lost + counts[ACCEPTED]):
        return {reason: count for reason, count in losses.items() if reason in _OF_READINGS}
    return losses


def _likely(counts: Mapping[str, int], rejected: Tally) -> str:
    reason = max(sorted(counts), key=counts.__getitem__)
    cause = _CAUSES.get(reason, f"the messages cannot be read ({reason}): see the agent's log")
    return f"Likely cause: {_WRAP if reason == 'impossible_value' and rejected.wraps else cause}."
