"""No verdict contradicts its own bounds, and all that show one agree."""

import re

import msgspec
import numpy as np
import pytest

from solderlife.core.series import DAY_S
from solderlife.life.forecast import Usage, span_words
from solderlife.life.forecast.first_failure import FirstFailure, Member
from solderlife.monitoring.alarms import Alarm
from solderlife.monitoring.config.schema import Alarms, ChannelConfig
from solderlife.monitoring.judging import judged, status
from solderlife.monitoring.kinds import prepare
from solderlife.monitoring.thresholds import crossed
from solderlife.views.html.overview import overview
from solderlife.views.metrics import channel_metrics
from solderlife.views.tables import channel_rows
from solderlife.views.verdict import verdict
from support.views import START, cabinet, temperature_view, typed

SETTINGS = prepare(ChannelConfig("a", "t"))[0]
URGENCY = {"ok": (0, 1), "warning": (2,), "critical": (3,)}


@pytest.fixture(scope="module")
def sound():
    return temperature_view("board", *cabinet(5)).summary.plain() | {"extrapolated_share": 0}


def drawn(rng):
    """A real forecast, for one joint or many, of any wear, pace, scatter and horizon."""
    days, rate = rng.integers(5, 90), 10 ** rng.uniform(-7, -2)
    times = START + DAY_S * np.arange(days + 1)
    seen = np.cumsum(rate * rng.lognormal(0, 0.4, days + 1))
    usage, initial = Usage(), rng.uniform(0, 1.2)
    usage.feed(times, np.diff(times, prepend=START), times, seen)
    damage, horizon = initial + seen[-1].item(), rng.choice([30, 365, 365, 3650]).item()
    shape, error = rng.choice([2.0, 4.0, 12.0]), rng.choice([0.1, 0.4, 0.77])
    member = Member(usage, damage, initial, shape, error, "chip", rng.choice([1, 1, 5, 200]))
    keys = msgspec.to_builtins(FirstFailure([member], times[-1]).outlook(horizon))
    return keys | {"damage": damage, "rul": max(1 - damage, 0)}


def test_no_verdict_contradicts_its_bounds(sound):
    rng, labels = np.random.default_rng(14), set()
    for _ in range(500):
        replayed = typed(sound | drawn(rng))
        said, early = verdict(replayed), replayed.rul_days.p10
        labels.add(said.label)
        if said.severity in ("good", "unknown"):
            assert replayed.failure_probability < 0.1001 and early > 180
        elif said.severity == "warning":
            assert early > 30 and (replayed.failure_probability > 0.0999 or early <= 180)
        else:
            assert early <= 30
        if said.label != "Life used up":
            lead = ".* would last" if said.doubted else "(If it still works, p|P)lan on"
            assert re.match(f"{lead} {span_words(early)}[:.]", said.headline)

        live, alarms = judged(replayed, SETTINGS, Alarm(), START, START)
        assert live.verdict == said.label == status(live).label
        assert [alarm.level for alarm in alarms] == [live.alarm] * (live.alarm != "ok")
        urgency = re.search(rb"urgency\{.*\} (\d)", b"".join(channel_metrics([live])))
        assert int(urgency[1]) in URGENCY[live.alarm]
        for table in (str(overview([live], lambda _: None)), str(channel_rows([live], [said]))):
            assert said.label in table and ("overdue" in table) == (said.label == "Life used up")
    assert len(labels) == 5


@pytest.mark.parametrize(
    ("limits", "forecast", "reasons"),
    [
        (Alarms(), True, ()),
        (Alarms(), False, ("critical_rul", "warning_rul")),
        (Alarms(warning_rul=0.3), True, ("warning_rul",)),
        (Alarms(warning_days=12_000), True, ("warning_days",)),
        (Alarms(warning_chance=0.001, critical_chance=0.01), True, ("warning_chance",)),
    ],
)
def test_shares_of_life_decide_without_a_forecast_or_where_set(sound, limits, forecast, reasons):
    ahead = {"rul_days": {"p10": 11_000}, "failure_probability": 0.003}
    summary = sound | {"rul": 0.19} | (ahead if forecast else dict.fromkeys(ahead))
    assert crossed(typed(summary), limits) == reasons


def test_the_first_forecast_clears_an_alarm_on_the_share_and_a_chance_has_hysteresis(sound):
    summary = sound | {"rul": 0.19, "rul_days": {"p10": 11_000}, "failure_probability": 0.009}
    raised = ("critical_rul", "warning_chance")
    assert crossed(typed(summary), Alarms(warning_chance=0.01), raised) == ("warning_chance",)
    assert crossed(typed(summary), Alarms(warning_chance=0.011), raised) == ()
